//! Importing 2,000 licences into an empty site, importing them again, and confirming them all, through HTTP.
//!
//! It uses SQLite, or a new database on the server that `TEST_POSTGRES_URL` names.
#![allow(clippy::unwrap_used)]

#[path = "../tests/all/support/mod.rs"]
#[allow(dead_code, unused_imports)]
mod support;

use std::time::Instant;

use support::{Page, World, ten_years};

const LICENCES: u16 = 2000;

fn timed(step: &str, work: impl FnOnce() -> Page) -> Page {
    let started = Instant::now();
    let page = work();
    println!(
        "{step}: {:.1} s, and a page of {} kB",
        started.elapsed().as_secs_f64(),
        page.bytes.len() / 1000
    );
    page
}

fn main() {
    let world = World::new();
    let file = ten_years(LICENCES);
    println!("{LICENCES} licences in {} rows, {} kB", 3 * LICENCES, file.len() / 1000);
    let preview = timed("upload and preview", || world.mro.preview_import(file.clone(), &[]));
    let form = preview.fill(&format!("Import {LICENCES} licences"), &[]);
    timed("import", || form.send()).shows(&format!("{LICENCES} licences imported"));
    timed("preview again", || world.mro.preview_import(file.clone(), &[])).shows("would change nothing");
    let list = timed("list to confirm", || world.officer.get("/licences/confirm"));
    let form = list.fill(&format!("Confirm all that were imported ({LICENCES})"), &[]);
    let form = timed("check all", || form.send()).fill("Confirm", &[]);
    timed("confirm all", || form.send()).shows(&format!("{LICENCES} licences confirmed"));
    println!("{} emails", world.mail().len());
}
