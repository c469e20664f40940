//! Drills: a file or a pattern is stored once, and tidying takes nothing that a record has.

use diesel::dsl::sql;
use diesel::sql_types::BigInt;
use diesel::{Connection, PgConnection, RunQueryDsl, SqliteConnection};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::support::*;

/// What a query for one number gives.
pub fn number(world: &World, query: &str) -> i64 {
    let cast = format!("CAST(COALESCE(({query}), 0) AS BIGINT)");
    let file = world.folder.path().join("quietzone.sqlite");
    match world.database.as_str() {
        "" => diesel::select(sql::<BigInt>(&cast))
            .get_result(&mut SqliteConnection::establish(file.to_str().unwrap()).unwrap()),
        url => diesel::select(sql::<BigInt>(&cast)).get_result(&mut PgConnection::establish(url).unwrap()),
    }
    .unwrap()
}

pub fn run(world: &World, arguments: &[&str]) -> Run {
    Run::of(world.command(&Program::new(), arguments))
}

#[track_caller]
pub fn succeed(world: &World, arguments: &[&str]) -> String {
    let run = run(world, arguments);
    assert_eq!(run.status, Some(0), "{run:?}");
    run.out
}

/// Moves the site to a new database, by a backup.
pub fn back_up_and_restore(world: &mut World) {
    let folder = tempfile::tempdir().unwrap();
    let archive = folder.path().join("site.zip");
    succeed(world, &["backup", archive.to_str().unwrap()]);
    world.stop();
    (world.folder, world.database) = (tempfile::tempdir().unwrap(), fresh_database());
    succeed(world, &["restore", archive.to_str().unwrap()]);
    world.restart();
    world.sign_in("applicant", &world.applicant);
}

/// With no `text`, the form comes back and the files stay held.
pub fn note(form: &Page, text: &str, files: &[(&str, &[u8])]) -> Page {
    let filled = form.fill(&form.button(), &[("text", text)]);
    files.iter().fold(filled, |filled, (name, content)| filled.attach("files", name, *content)).send()
}

fn checksum(content: &[u8]) -> String {
    hex::encode(Sha256::digest(content))
}

fn copies(world: &World, content: &[u8]) -> i64 {
    number(world, &format!("SELECT count(*) FROM files WHERE checksum = '{}'", checksum(content)))
}

fn database_bytes(world: &World) -> i64 {
    number(
        world,
        match world.database.as_str() {
            "" => "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size",
            _ => "SELECT pg_database_size(current_database())",
        },
    )
}

#[test]
fn the_database_grows_by_the_size_of_an_attachment_however_often_it_is_sent() {
    let world = World::new();
    let case = world.draft(&[]);
    world.share(&case);
    // PostgreSQL would pack anything regular.
    let mut random = fastrand::Rng::with_seed(32);
    let content: Vec<u8> = (0..4_000_000).map(|_| random.alphanumeric() as u8).collect();
    let before = database_bytes(&world);
    for browser in [&world.applicant, &world.other] {
        note(&browser.action(&case, "add-note"), "Survey.", &[("survey.txt", &content)]).with_status(200);
    }
    let growth = database_bytes(&world) - before;
    println!("4,000,000 bytes, attached twice, grew the database by {growth}");
    assert!((3_900_000..4_800_000).contains(&growth), "{growth}");
    assert!(world.applicant.get(&format!("{case}/timeline")).click("survey.txt").bytes == content);
}

#[test]
fn tidying_takes_only_files_that_no_record_has_and_nobody_holds() {
    let mut world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    let theirs =
        world.other.get("/cases/new").complete(&[("title", "Bore")]).path.replace("/transmitters/new", "");
    let hold = |browser: &Browser, case: &str, name: &str, content: &[u8]| {
        note(&browser.action(case, "add-note"), "", &[(name, content)]).refused(422, "Fill in")
    };
    let attach = |name: &str, content: &[u8]| {
        note(&world.applicant.action(&case, "add-note"), "Kept.", &[(name, content)]).with_status(200)
    };
    hold(&world.other, &theirs, "a.txt", b"held, then attached");
    attach("first.txt", b"held, then attached");
    attach("second.txt", b"attached, then held");
    hold(&world.other, &theirs, "b.txt", b"attached, then held");
    hold(&world.other, &theirs, "c.txt", b"abandoned");
    hold(&world.other, &theirs, "d.txt", b"held by two");
    let report = world.applicant.document(&case, "Assessment report");
    hold(&world.other, &theirs, "report.pdf", &report.bytes);

    world.travel_to("2027-03-05T02:00:00Z");
    let form = hold(&world.applicant, &case, "third.txt", b"held by two");
    let held = form.value("held_files");
    world.travel_to("2027-03-09T02:00:00Z");
    assert_eq!([b"abandoned".as_slice(), b"held by two"].map(|content| copies(&world, content)), [0, 1]);
    let mut form = world.applicant.action(&case, "add-note").fill(&form.button(), &[("text", "At last.")]);
    form.values.push(("held_files".into(), held));
    form.send().with_status(200);
    hold(&world.other, &theirs, "e.txt", b"unfinished");

    world.set_clock("2027-03-13T02:00:00Z");
    back_up_and_restore(&mut world);
    assert_eq!(copies(&world, b"unfinished"), 0);
    world.travel_to("2027-04-01T02:00:00Z");
    let timeline = world.applicant.get(&format!("{case}/timeline"));
    for (name, content) in [
        ("first.txt", "held, then attached"),
        ("second.txt", "attached, then held"),
        ("third.txt", "held by two"),
    ] {
        assert_eq!(timeline.click(name).bytes, content.as_bytes());
    }
    assert!(world.applicant.get(&report.path).bytes == report.bytes);

    world.tamper(&format!("INSERT INTO loose_files VALUES ('{}')", checksum(b"held by two")));
    run(&world, &["verify"]).failed(1, "listed to be tidied away");
    succeed(&world, &["rebuild"]);
}

#[test]
fn a_checksum_neither_attaches_nor_reveals_the_file_of_another() {
    let world = World::new();
    let case = world.draft(&[]);
    let form = world.applicant.action(&case, "add-note");
    note(&form, "Ours.", &[("ours.txt", b"attached")]).with_status(200);
    note(&world.applicant.action(&case, "add-note"), "", &[("ours.txt", b"held")]).refused(422, "Fill in");
    let theirs =
        world.other.get("/cases/new").complete(&[("title", "Bore")]).path.replace("/transmitters/new", "");
    let answers = ["attached", "held", "unknown"].map(|content| {
        let checksum = checksum(content.as_bytes());
        world.other.get(&format!("/resume/{checksum}")).with_status(404);
        world.other.get(&format!("{theirs}/files/{checksum}/ours.txt")).with_status(404);
        let mut claim = world.other.action(&theirs, "add-note").fill(&form.button(), &[("text", "Mine.")]);
        claim.values.push(("held_files".into(), checksum));
        claim.send().refused(422, "no longer held").text()
    });
    assert!(answers.iter().all(|answer| *answer == answers[2]));

    let costs = ["attached", "held", "unknown"].map(|content| {
        let held = || number(&world, "SELECT sum(counted) FROM uploads WHERE organisation_id = 2");
        let before = held();
        note(&world.other.action(&theirs, "add-note"), "", &[("guess.txt", content.as_bytes())]);
        held() - before
    });
    assert_eq!(costs, [50_000; 3]);
}

#[test]
fn a_pattern_is_stored_once_and_is_verified_backed_up_and_rerun() {
    let mut world = World::with_terrain();
    let mut file = "NAME Fine\nGAIN 5.15 dBi\nHORIZONTAL 3600\n".to_owned();
    for step in 0..3600 {
        file += &format!("{:.1} {:.3}\n", f64::from(step) / 10.0, f64::from(step.min(3600 - step)) / 71.0);
    }
    let form = world.applicant.get("/antennas/new").fill("Add the pattern", &[("name", "Fine")]);
    form.attach("files", "fine.msi", file).send().with_status(200).shows("Checksum");
    let named = "checksum IN (SELECT pattern FROM antennas)";
    let pattern_bytes = number(&world, &format!("SELECT length(content) FROM files WHERE {named}"));

    // The first is assessed, and the rest are beyond the zone.
    let pointed = changed(TRENTON_HILL, &[("antenna", "Fine"), ("azimuth_deg", "126.05")]);
    let transmitters = (0..20).map(|index| {
        let name = format!("Panel {index}");
        let fields = changed(
            &pointed,
            &[("name", &name), ("longitude", if index == 0 { "117.832928" } else { "121" })],
        );
        fields
            .into_iter()
            .map(|(name, value)| (name.to_owned(), json!(value)))
            .collect::<Map<String, Value>>()
    });
    let new = json!({ "title": "Panels", "transmitters": transmitters.collect::<Vec<_>>() });
    world.applicant.api(&world.applicant.api_token(), "/cases", Some(new)).with_status(201);
    let case = "/cases/RQZ-2027-0001";
    world.assess(case, &[]);
    let revision_bytes =
        number(&world, "SELECT length(record) FROM timeline WHERE record LIKE '%add_revision%'");
    println!("20 uses of a pattern of {pattern_bytes} bytes made a revision of {revision_bytes}");
    assert!(pattern_bytes > 20_000 && revision_bytes < pattern_bytes, "{pattern_bytes} {revision_bytes}");
    assert_eq!(
        number(&world, &format!("SELECT count(*) FROM files WHERE length(content) = {pattern_bytes}")),
        1
    );

    let results = world.applicant.get(&format!("{case}/results.json")).json();
    let gain = results["transmitters"][0]["centre"]["gain_dbi"].as_f64().unwrap();
    assert!((gain - (5.15 - 1800.0 / 71.0)).abs() < 0.05, "{gain}");
    back_up_and_restore(&mut world);
    assert_eq!(world.applicant.get(&format!("{case}/results.json")).json(), results);
    assert!(succeed(&world, &["rerun", "RQZ-2027-0001"]).contains("; the same"));

    for (tampering, finding) in [
        ("UPDATE files SET content = substr(content, 2)", "has been changed"),
        ("DELETE FROM files", "is missing"),
    ] {
        world.tamper(&format!("{tampering} WHERE {named}"));
        let found = run(&world, &["verify"]);
        found.failed(1, "of RQZ-2027-0001 cannot be read: it names an antenna pattern, but stored file");
        found.failed(1, "antenna 1 of a library");
        found.failed(1, finding);
        world.applicant.get(&format!("{case}/results")).with_status(500);
    }
}
