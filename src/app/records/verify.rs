//! Walks the hash chain, and checks everything that follows from it: files, derived tables and accounts.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use super::accounts::Evidence;
use crate::app::App;
use crate::store::{ChainEntry, ChainLink, Db, Mismatch};
use crate::workflow::StoredFile;
use crate::workflow::case::Event;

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

/// Makes the derived tables again, all or nothing, and then checks the records.
pub fn rebuild(app: &App) -> Result<Verified> {
    app.store.write(Db::rebuild)?;
    verify(app, None)
}

/// `earlier_head` must be somewhere on the chain.
pub fn verify(app: &App, earlier_head: Option<&str>) -> Result<Verified> {
    let format = app.store.db()?.format()?;
    app.store.snapshot(|db| verify_in(db, format, earlier_head))
}

pub(super) fn verify_in(db: &mut Db, format: u32, earlier_head: Option<&str>) -> Result<Verified> {
    let mut walk = Walk::default();
    let mut head_is_missing = earlier_head.is_some();
    loop {
        let links = db.chain_after(walk.verified.entries)?;
        if links.is_empty() {
            break;
        }
        for link in links {
            head_is_missing &= earlier_head != Some(&link.hash);
            walk.step(db, link)?;
        }
    }
    let Walk { mut verified, checked, documents, accounts } = walk;
    let faults = &mut verified.faults;
    for (subject, position) in db.rows_before_chain()? {
        faults.push(format!("entry {position} of {subject} is not on the chain"));
    }
    let length = db.chain_length()?;
    if length != verified.entries {
        faults.push(format!("the chain should end at entry {length}, but ends at {}", verified.entries));
    }
    if db.issued_count()? != documents {
        faults.push("the index of issued documents does not match the timeline".to_owned());
    }
    if head_is_missing {
        faults.push("the earlier hash is not on the chain, so the chain has been rebuilt or cut".to_owned());
    }
    faults.extend(db.compare_derived(format)?.into_iter().map(describe));
    for checksum in db.loose_files(format)?.iter().filter(|checksum| checked.contains(*checksum)) {
        faults.push(format!("stored file {checksum} is on a record, but is listed to be tidied away. `quietzone rebuild` keeps it"));
    }
    faults.extend(db.library_faults()?);
    faults.extend(accounts.faults(db)?);
    Ok(Verified { files: checked.len(), ..verified })
}

fn describe(mismatch: Mismatch) -> String {
    match mismatch {
        Mismatch::Differs { subject, table, columns } => {
            let place = if columns.is_empty() { "its number of rows".to_owned() } else { columns.join(", ") };
            format!(
                "the table {table} differs from the timeline of {subject} in {place}. `quietzone rebuild` makes it again"
            )
        }
        Mismatch::NoTimeline { subject } => {
            format!("the derived tables hold {subject}, which has no timeline")
        }
        Mismatch::Unreadable { subject, cause } => format!("{subject} does not open: {cause:#}"),
    }
}

#[derive(Default)]
struct Walk {
    verified: Verified,
    /// The checksums of the files that have been read.
    checked: HashSet<String>,
    documents: i64,
    accounts: Evidence,
}

impl Walk {
    fn step(&mut self, db: &mut Db, link: ChainLink) -> Result<()> {
        let mut faults = Vec::new();
        let missing = link.sequence - self.verified.entries - 1;
        if missing != 0 {
            faults.push(format!("follows a gap: {missing} earlier entries are missing"));
        } else if link.hash != link.hash_after(&self.verified.head) {
            faults.push("has been changed".to_owned());
        }
        match link.read(db) {
            Ok(entry) => faults.extend(self.check(db, entry)?),
            Err(error) => faults.push(format!("cannot be read: {error}")),
        }
        let place = format!("entry {} of {}", link.position, link.subject);
        self.verified.faults.extend(faults.into_iter().map(|fault| format!("{place} {fault}")));
        self.verified.entries = link.sequence;
        self.verified.head = link.hash;
        Ok(())
    }

    fn check(&mut self, db: &mut Db, entry: ChainEntry) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        match entry {
            ChainEntry::Case(record) => {
                self.accounts.add_author(&record);
                if let Event::Issued(document) = &record.what {
                    self.documents += 1;
                    if db.issued_with(&document.file.checksum)? != Some((document.code.clone(), record.at)) {
                        faults.push("is not in the index of issued documents".to_owned());
                    }
                }
                if let Event::Assessed(assessed) = &record.what {
                    let terrain = assessed.results.terrain.iter();
                    self.verified.terrains.extend(terrain.map(|used| used.checksum.clone()));
                    let plots = assessed.plots.iter();
                    faults
                        .extend(plots.filter_map(|checksum| self.fault_of(db, "a result's plots", checksum)));
                }
                faults.extend(self.faults_of(db, &[record.what.files(), record.evidence()].concat()));
            }
            ChainEntry::Licence(record) => {
                self.accounts.add_author(&record);
                faults.extend(self.faults_of(db, &[record.what.files(), record.evidence()].concat()));
            }
            ChainEntry::Access(record) => self.accounts.add_change(record),
            ChainEntry::Enrolment(enrolment) => self.accounts.add_enrolment(enrolment),
        }
        Ok(faults)
    }

    fn faults_of(&mut self, db: &mut Db, files: &[StoredFile]) -> Vec<String> {
        files.iter().filter_map(|file| self.fault_of(db, &file.name, &file.checksum)).collect()
    }

    /// Each file is read only once.
    fn fault_of(&mut self, db: &mut Db, name: &str, checksum: &str) -> Option<String> {
        if !self.checked.insert(checksum.to_owned()) {
            return None;
        }
        db.check_file(checksum).err().map(|error| format!("names {name}, but {error}"))
    }
}
