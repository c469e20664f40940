//! Whether the site's user can use its files. Root can use any, so it goes by their owners and modes.

use std::path::Path;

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
    if let Some(site) = Ownership::at(path) {
        if site.mode & 0o007 != 0 {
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
            !may(site, path, needs)
        });
        if let Some((first, _)) = barred.next() {
            let others = match barred.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let mend = format!("chown -R {}:{} {folder} && chmod -R u+rwX {folder}", site.user, site.group);
            findings.push((
                Broken,
                format!("The site's user cannot use {}{others}. Run: {mend}", first.display()),
            ));
        }
        let named = settings.file.iter().chain([&settings.smtp_authority]).filter(|file| file.is_file());
        for file in named.filter(|file| !may(site, file, READ)).map(|file| for_a_shell(file)) {
            let mend = format!("chgrp {} {file} && chmod 640 {file}", site.group);
            findings.push((Doubtful, format!("The site's user may not be able to read {file}. Run: {mend}")));
        }
    }
    or_sound(findings, format!("The site's user can use everything in {folder}"))
}

fn may(site: Ownership, path: &Path, needs: u32) -> bool {
    site.user == Ownership::ROOT
        || Ownership::at(path).is_none_or(|file| {
            let shift = if file.user == site.user {
                6
            } else if file.group == site.group {
                3
            } else {
                0
            };
            (file.mode >> shift) & needs == needs
        })
}
