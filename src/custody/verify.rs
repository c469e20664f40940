//! Walks the hash chain, and checks every file and issued document that it names.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use crate::store::{ChainLink, Db, Subject};
use crate::workflow::{Record, case, licence};

#[derive(Default)]
pub struct Verified {
    pub entries: i64,
    pub files: usize,
    /// The last entry's hash. Kept elsewhere, it later shows that the chain was not rebuilt.
    pub head: String,
    /// The checksums of the terrain that results used.
    pub terrains: BTreeSet<String>,
    pub faults: Vec<String>,
}

/// `earlier_head` must be somewhere on the chain.
pub fn verify(db: &mut Db, earlier_head: Option<&str>) -> Result<Verified> {
    let mut walk = Walk { found: Verified::default(), checked: HashSet::new(), documents: 0 };
    let mut head_is_missing = earlier_head.is_some();
    loop {
        let links = db.chain_after(walk.found.entries)?;
        if links.is_empty() {
            break;
        }
        for link in links {
            head_is_missing &= earlier_head != Some(&link.hash);
            walk.step(db, link)?;
        }
    }
    let Walk { mut found, checked, documents } = walk;
    let length = db.chain_length()?;
    if length != found.entries {
        found.faults.push(format!("the chain should end at entry {length}, but ends at {}", found.entries));
    }
    if db.issued_count()? != documents {
        found.faults.push("the index of issued documents does not match the timeline".to_owned());
    }
    if head_is_missing {
        found
            .faults
            .push("the earlier hash is not on the chain, so the chain has been rebuilt or cut".to_owned());
    }
    Ok(Verified { files: checked.len(), ..found })
}

struct Walk {
    found: Verified,
    checked: HashSet<String>,
    documents: i64,
}

impl Walk {
    fn step(&mut self, db: &mut Db, link: ChainLink) -> Result<()> {
        let mut faults = Vec::new();
        if link.sequence != self.found.entries + 1 {
            faults.push(format!(
                "follows a gap: {} earlier entries are missing",
                link.sequence - self.found.entries - 1
            ));
        } else if link.hash != link.hash_after(&self.found.head) {
            faults.push("has been changed".to_owned());
        }
        match self.files_of(db, &link, &mut faults) {
            Ok(files) => {
                for (name, checksum) in
                    files.into_iter().filter(|(_, checksum)| self.checked.insert(checksum.clone()))
                {
                    faults.extend(db.file(&checksum).err().map(|error| format!("names {name}, but {error}")));
                }
            }
            Err(error) => faults.push(format!("cannot be read: {error}")),
        }
        let place = format!("entry {} of {}", link.position, link.subject);
        self.found.faults.extend(faults.into_iter().map(|fault| format!("{place} {fault}")));
        (self.found.entries, self.found.head) = (link.sequence, link.hash);
        Ok(())
    }

    /// Each file's name and checksum.
    fn files_of(
        &mut self,
        db: &mut Db,
        link: &ChainLink,
        faults: &mut Vec<String>,
    ) -> Result<Vec<(String, String)>> {
        let named = |files: &[crate::workflow::StoredFile]| {
            files.iter().map(|file| (file.name.clone(), file.checksum.clone())).collect()
        };
        Ok(match Subject::parse(&link.subject) {
            Some(Subject::Licence(_)) => {
                named(serde_json::from_str::<Record<licence::Event>>(&link.record)?.what.files())
            }
            Some(Subject::Case(_)) => {
                let record: Record<case::Event> = serde_json::from_str(&link.record)?;
                if let case::Event::Issued(document) = &record.what {
                    self.documents += 1;
                    if db.issued_with(&document.file.checksum)? != Some((document.code.clone(), record.at)) {
                        faults.push("is not in the index of issued documents".to_owned());
                    }
                }
                if let case::Event::Assessed(assessed) = &record.what {
                    self.found
                        .terrains
                        .extend(assessed.results.terrain.iter().map(|used| used.checksum.clone()));
                }
                let mut files: Vec<_> = named(record.what.files());
                files.extend(
                    record
                        .what
                        .plots()
                        .iter()
                        .map(|checksum| ("a result's plots".to_owned(), checksum.clone())),
                );
                files
            }
            None => Vec::new(),
        })
    }
}
