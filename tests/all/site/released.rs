//! What a release stored opens in every later one.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection, SqliteConnection};
use serde_json::{Map, Value};
use zip::ZipArchive;

use super::access::seen_by;
use crate::support::*;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// A data directory and its database.
struct Installation {
    program: Program,
    database: String,
}

impl Installation {
    fn empty() -> Self {
        Self { program: Program::new(), database: fresh_database() }
    }

    /// As the release of format 1 left it: its tables, and the rows and files of its backup.
    fn in_format_1() -> Self {
        let site = Self::empty();
        std::fs::create_dir_all(site.program.path("site/terrain")).unwrap();
        site.program.write("site/DEMONSTRATION", "");
        let (kind, bytes_open, bytes_close) = if site.database.is_empty() {
            ("sqlite", "X'", "'")
        } else {
            ("postgres", "decode('", "', 'hex')")
        };
        let migration = format!("{}/migrations/{kind}/0001_first/up.sql", env!("CARGO_MANIFEST_DIR"));
        let mut sql = std::fs::read_to_string(migration).unwrap();
        sql += "CREATE TABLE __diesel_schema_migrations (
                  version VARCHAR(50) PRIMARY KEY NOT NULL, run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP
                );
                INSERT INTO __diesel_schema_migrations (version) VALUES ('0001');";
        for (name, content) in unpacked(&Path::new(SAMPLES).join("format-1-whole.zip")) {
            match name.split_once('/') {
                Some(("data", path)) => site.program.write(&format!("site/{path}"), content),
                Some(("files", checksum)) => {
                    let content = hex::encode(content);
                    sql += &format!(
                        "INSERT INTO files VALUES ('{checksum}', {bytes_open}{content}{bytes_close});"
                    );
                }
                Some((_, table)) => sql += &inserts(table.trim_end_matches(".jsonl"), &content),
                None => {}
            }
        }
        site.execute(&format!("BEGIN; {sql} COMMIT;"));
        site
    }

    fn execute(&self, sql: &str) {
        let file = self.program.path("site/quietzone.sqlite");
        match self.database.as_str() {
            "" => SqliteConnection::establish(file.to_str().unwrap()).unwrap().batch_execute(sql),
            url => PgConnection::establish(url).unwrap().batch_execute(sql),
        }
        .unwrap();
    }

    fn run(&self, arguments: &[&str]) -> Run {
        let mut command = self.program.command(arguments);
        command.env("QUIETZONE_DATABASE_URL", &self.database).env("QUIETZONE_DATA_DIR", "site");
        Run::of(command)
    }

    #[track_caller]
    fn out(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!(run.status, Some(0), "{arguments:?}: {run:?}");
        run.out
    }

    /// The files of a backup of it.
    #[track_caller]
    fn backup(&self, name: &str) -> Vec<(String, Vec<u8>)> {
        self.run(&["backup", name]);
        unpacked(&self.program.path(name))
    }
}

fn unpacked(path: &Path) -> Vec<(String, Vec<u8>)> {
    let mut zip = ZipArchive::new(File::open(path).unwrap()).unwrap();
    let files = (0..zip.len()).map(|index| {
        let mut file = zip.by_index(index).unwrap();
        let mut content = Vec::new();
        file.read_to_end(&mut content).unwrap();
        (file.name().unwrap().into_owned(), content)
    });
    files.collect()
}

fn text_of<'a>(files: &'a [(String, Vec<u8>)], name: &str) -> &'a str {
    std::str::from_utf8(&files.iter().find(|(known, _)| known == name).unwrap().1).unwrap()
}

fn inserts(table: &str, lines: &[u8]) -> String {
    let literal = |value: &Value| match value {
        Value::String(text) => format!("'{}'", text.replace('\'', "''")),
        other => other.to_string(),
    };
    let statements = std::str::from_utf8(lines).unwrap().lines().map(|line| {
        let row: Map<String, Value> = serde_json::from_str(line).unwrap();
        let (columns, values): (Vec<_>, Vec<_>) =
            row.iter().map(|(name, value)| (name.as_str(), literal(value))).unzip();
        format!("INSERT INTO {table} ({}) VALUES ({});", columns.join(", "), values.join(", "))
    });
    statements.collect()
}

#[test]
fn every_whole_sample_restores_verifies_and_reruns() {
    let mut samples: Vec<PathBuf> =
        Path::new(SAMPLES).read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    samples.retain(|path| !path.ends_with("format-1.zip"));
    assert!(!samples.is_empty());
    for sample in samples {
        let site = Installation::empty();
        site.out(&["restore", sample.to_str().unwrap()]);
        let original = unpacked(&sample);
        let manifest: Value = serde_json::from_str(text_of(&original, "manifest.json")).unwrap();
        site.out(&["verify", "--since", manifest["head"].as_str().unwrap()]);
        let licensed =
            text_of(&original, "tables/listings.jsonl").lines().find(|row| row.contains(r#""licensed""#));
        let listing: Value = serde_json::from_str(licensed.unwrap()).unwrap();
        assert!(site.out(&["rerun", listing["reference"].as_str().unwrap()]).contains("; the same"));
    }
}

#[test]
fn a_database_in_format_1_is_checked_and_backed_up_as_it_is_and_then_upgraded() {
    let site = Installation::in_format_1();
    // This also shows that replay still gives the rows that the release derived.
    site.out(&["verify"]);
    let before = site.backup("before.zip");
    assert!(text_of(&before, "manifest.json").starts_with(r#"{"format":1,"schema":"0001""#));
    assert!(text_of(&before, "tables/listings.jsonl").contains("Submit the case to ACMA"));
    let copy = site.program.path("site/quietzone.sqlite.format-1");
    site.run(&["restore", "before.zip"]).failed(2, "the database is not empty");
    assert!(!copy.exists() && site.backup("refused.zip") == before);

    site.out(&["rebuild"]);
    let after = site.backup("after.zip");
    let listings = text_of(&after, "tables/listings.jsonl");
    assert!(listings.contains(r#""task":"submit""#) && !listings.contains("Submit the case"));
    assert!(text_of(&after, "tables/timeline.jsonl").starts_with(text_of(&before, "tables/timeline.jsonl")));
    let sorted = |files| BTreeSet::from_iter(text_of(files, "tables/deadlines.jsonl").lines());
    assert!(!sorted(&before).is_empty());
    assert_eq!(sorted(&after), sorted(&before), "no reminder is sent again");

    // The administrator has never acted, so only the upgrade put their role on the chain.
    site.execute("UPDATE users SET role = 'manager' WHERE email = 'admin@example.org'");
    assert!(site.run(&["verify"]).errors.contains("the chain gives it Administrator"));

    if site.database.is_empty() {
        std::fs::rename(copy, site.program.path("site/quietzone.sqlite")).unwrap();
        assert!(site.backup("rolled-back.zip") == before);
    }
}

#[test]
fn the_upgrade_keeps_held_uploads_and_counts_what_each_organisation_has_stored() {
    let site = Installation::in_format_1();
    let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    let file = format!(r#"{{"name":"held.txt","media_type":"text/plain","size":3,"checksum":"{abc}"}}"#);
    let content = if site.database.is_empty() { "X'616263'" } else { "'abc'" };
    let now: chrono::DateTime<chrono::Utc> = START.parse().unwrap();
    site.execute(&format!(
        "INSERT INTO uploads SELECT id || ':{abc}', id, '{file}', {content}, {} FROM users WHERE role = 'applicant';
         DELETE FROM counters WHERE name = 'DEMONSTRATION'",
        now.timestamp_micros()
    ));
    std::fs::remove_file(site.program.path("site/DEMONSTRATION")).unwrap();
    let flags = vec![
        ("data_dir", site.program.path("site").to_str().unwrap().to_owned()),
        ("database_url", site.database.clone()),
        ("listen", "127.0.0.1:0".to_owned()),
        ("terrain_url", String::new()),
        ("quota_storage_mb", "1".to_owned()),
    ];
    let running = quietzone::harness::RunningSite::start(flags, now).unwrap();
    let browser = Browser::new(running.url());
    browser.sign_in("applicant@example.org", "quiet-zone-demo");
    let case =
        browser.get("/cases").links().into_iter().find(|(_, path)| path.starts_with("/cases/RQZ")).unwrap().1;
    let form = browser.action(&case, "add-note");
    let mut filled = form.fill(&form.button(), &[("text", "From before the upgrade.")]);
    filled.values.push(("held_files".into(), abc.into()));
    filled.send().refused(409, "MB of its storage quota of 1.0 MB");
    let wait = if site.database.is_empty() { "PRAGMA busy_timeout = 9000;" } else { "" };
    site.execute(&format!("{wait} INSERT INTO quotas SELECT id, 100000000, NULL, NULL FROM organisations"));
    filled.send().with_status(200);
    running.set_clock(now + chrono::TimeDelta::days(8)).unwrap();
    browser.sign_in("applicant@example.org", "quiet-zone-demo");
    assert_eq!(browser.get(&format!("{case}/timeline")).click("held.txt").bytes, b"abc");
}

#[test]
fn an_edit_made_in_format_1_is_found_and_the_upgrade_does_not_hide_a_role() {
    let site = Installation::in_format_1();
    site.execute(
        "UPDATE licences SET expires = '2099-01-01'; UPDATE users SET role = 'manager' WHERE role = 'officer'",
    );
    let found = site.run(&["verify"]).errors;
    assert!(found.contains("licence-1 in expires") && found.contains("gives it ACMA officer"), "{found}");
    let left = site.run(&["rebuild"]).errors;
    assert!(left.contains("have 1 fault") && left.contains("gives it ACMA officer"), "{left}");
}

#[test]
fn an_upgrade_that_stops_part_way_has_changed_nothing() {
    let site = Installation::in_format_1();
    let before = site.backup("before.zip");
    // Sites are written after the migration, the accounts and the first listings.
    site.execute("ALTER TABLE sites RENAME COLUMN name TO hidden");
    site.run(&["rebuild"]).failed(1, "column");
    site.execute("ALTER TABLE sites RENAME COLUMN hidden TO name");
    assert!(site.backup("after.zip") == before);
    site.out(&["rebuild"]);
}

#[test]
fn a_backup_in_format_1_restores_and_every_page_of_it_opens() {
    let (program, database) = (Program::new(), fresh_database());
    let command = |arguments: &[&str]| {
        let mut command = program.command(arguments);
        command.env("QUIETZONE_DATABASE_URL", &database).env("QUIETZONE_DATA_DIR", "restored");
        command.env("QUIETZONE_CALCULATIONS_PER_MINUTE", "10000");
        command
    };
    let archive = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/format-1.zip");
    let restored = Run::of(command(&["restore", archive]));
    // The PDFs and terrain were taken out for their size, and must be all that is missed.
    let faults: Vec<&str> = restored.errors.lines().filter(|line| line.starts_with("fault")).collect();
    assert!(restored.errors.contains("Restored, but"), "{restored:?}");
    assert!(!faults.is_empty(), "{restored:?}");
    assert!(faults.iter().all(|fault| fault.contains(".pdf, but") || fault.contains(".grid")), "{faults:#?}");

    // Its results were made on what was then the demonstration's ground, and is now the tests'.
    quietzone::harness::install_generated_terrain(&program.path("restored/terrain")).unwrap();
    let mut demo = command(&["demo"]);
    demo.stderr(std::process::Stdio::null());
    let server = Server::start(demo, "start afresh");
    let seen = ["applicant", "other-applicant", "mro", "manager", "admin"].map(|who| {
        let browser = Browser::new(&server.url);
        browser.sign_in(&format!("{who}@example.org"), "quiet-zone-demo");
        seen_by(&browser, |path| !path.contains(".pdf") && !path.contains(".zip"))
    });
    for kept in [
        "Exceeds the centre threshold by 45.0 dB",
        "One narrow channel may be flagged in long integrations.",
        "Urgent survey after a wall slip.",
        "The use is brief and for safety",
        "Lower the EIRP to 1.45 W",
        "No lower antenna complies",
        "Pattern “Panel”",
    ] {
        assert!(seen.iter().any(|own| own.contains(kept)), "{kept}");
    }
}
