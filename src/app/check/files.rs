//! Whether the site's user can use its files. Root can use any, so it goes by their owners and modes.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::State::{Broken, Doubtful};
use super::{Findings, or_sound};
use crate::app::folder;
use crate::app::settings::{Settings, for_a_shell};
use crate::intake::files::{Ownership, walk};

const READ: u32 = 0o4;
const WRITE: u32 = 0o2;
const ENTER: u32 = 0o1;

pub fn try_them(settings: &Settings) -> Findings {
    if let Err(error) = folder::ensure_reachable(settings) {
        return vec![(Broken, error.to_string())];
    }
    let (path, folder) = (&settings.data_dir, for_a_shell(&settings.data_dir));
    if !path.exists() {
        return vec![(
            Doubtful,
            format!(
                "{folder} does not exist. `serve` makes it. For a site that has run, give its --data-dir"
            ),
        )];
    }
    if let Err(error) =
        tempfile::tempfile_in(path).and_then(|mut file| std::io::Write::write_all(&mut file, &[0; 4096]))
    {
        return vec![(
            Broken,
            format!(
                "Nothing can be written in {folder}: {error}. Give it to the site's user, and see that its disk has room"
            ),
        )];
    }
    let mut findings = Findings::new();
    if let Some(owner) = Ownership::at(path) {
        let site = &User::new(owner);
        if owner.mode & 0o007 != 0 {
            findings.push((Doubtful, format!("Anyone can look in {folder}. Run: chmod 700 {folder}")));
        }
        let own = folder::own_paths(settings).into_iter().flat_map(|path| walk(&path));
        let mut barred = own.filter(|(path, metadata)| {
            let is_database = metadata.is_file() && path.parent() == Some(&settings.data_dir);
            let needs = if metadata.is_dir() {
                READ | WRITE | ENTER
            } else if is_database {
                READ | WRITE
            } else {
                READ
            };
            !site.may(path, needs)
        });
        if let Some((first, _)) = barred.next() {
            let others = match barred.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let mend = format!("chown -R {}:{} {folder} && chmod -R u+rwX {folder}", site.id, site.groups[0]);
            findings.push((
                Broken,
                format!("The site's user cannot use {}{others}. Run: {mend}", first.display()),
            ));
        }
        for (file, needs) in named_files(settings).into_iter().filter(|(file, needs)| !site.may(file, *needs))
        {
            let file = for_a_shell(&file);
            let mend = format!(
                "chgrp {} {file} && chmod g+{} {file}",
                site.groups[0],
                if needs == READ { "r" } else { "rw" }
            );
            findings.push((Broken, format!("The site's user cannot use {file}. Run: {mend}")));
        }
    }
    or_sound(findings, format!("The site's user can use everything in {folder}"))
}

/// Those that the settings name, each with what the site must do with it.
fn named_files(settings: &Settings) -> Vec<(PathBuf, u32)> {
    let read = settings
        .file
        .iter()
        .chain([&settings.smtp_authority])
        .chain(settings.providers.iter().map(|provider| &provider.authority))
        .cloned();
    let read = read.chain([settings.privacy_notice.clone().into()]).map(|file| (file, READ));
    read.chain([(settings.clamd.clone().into(), READ | WRITE)]).collect()
}

/// Whoever owns the data directory.
struct User {
    id: u32,
    /// Their own is first.
    groups: Vec<u32>,
}

impl User {
    /// The directory's group need not be its owner's, so it serves only if the system cannot say.
    fn new(owner: Ownership) -> Self {
        let said = Command::new("id").args(["-G", &owner.user.to_string()]).output().map(|said| said.stdout);
        let said = String::from_utf8(said.unwrap_or_default()).unwrap_or_default();
        let groups: Vec<u32> = said.split_whitespace().filter_map(|group| group.parse().ok()).collect();
        Self { id: owner.user, groups: if groups.is_empty() { vec![owner.group] } else { groups } }
    }

    /// What is not there is for another trial to report.
    fn may(&self, path: &Path, needs: u32) -> bool {
        self.id == Ownership::ROOT
            || Ownership::at(path).is_none_or(|file| {
                let shift = match (file.user == self.id, self.groups.contains(&file.group)) {
                    (true, _) => 6,
                    (false, true) => 3,
                    (false, false) => 0,
                };
                (file.mode >> shift) & needs == needs
            })
    }
}
