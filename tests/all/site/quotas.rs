//! Drills: one organisation cannot fill the database, and a quota stops nothing that must go through.

use serde_json::json;

use super::storing::{back_up_and_restore, note, number, succeed};
use crate::support::*;

const FULL: &str = "of its storage quota of 1.0 MB";
const LICENCE: &str = "/licences/1";
const ENTERED: Fields =
    &[("number", "900/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "An old one.")];
const PANEL: Fields = &[("name", "Panel"), ("table", "0 0\n90 10\n180 20\n270 10")];

/// For the applicant's organisation.
fn set(world: &World, quotas: Fields) {
    world.admin.get("/admin/quotas").click("Example Minerals").complete(quotas).shows("The quotas are saved");
}

fn stored(world: &World, organisation: i64) -> i64 {
    number(world, &format!("SELECT bytes FROM usage WHERE organisation_id = {organisation}"))
}

/// Leaves the applicant's organisation over its storage quota.
fn overfill(world: &World, case: &str) {
    note(&world.applicant.action(case, "add-note"), "Big.", &[("big.txt", &[b'a'; 1_100_000])])
        .with_status(200);
    set(world, &[("storage_mb", "1")]);
}

#[test]
fn a_file_that_does_not_fit_is_refused_unstored_until_an_administrator_raises_the_quota() {
    let mut world = World::new();
    world.settings.push(("quota_storage_mb", "1"));
    world.restart();
    let case = world.draft(&[]);
    let second = ("second.txt", &[b'b'; 600_000][..]);
    let form = note(
        &world.applicant.action(&case, "add-note"),
        "Two surveys.",
        &[("first.txt", &[b'a'; 600_000]), second],
    )
    .refused(422, "“second.txt” was not kept. Example Minerals has used 60")
    .refused(422, "of its storage quota of 1.0 MB, and this needs 600 kB")
    .refused(422, "ask this site's administrator (admin@example.org)");
    assert_eq!(form.value("text"), "Two surveys.");
    assert_eq!(number(&world, "SELECT sum(length(content)) FROM files"), 600_000);
    world.applicant.get("/organisation").shows("of 1.0 MB").shows("600 kB, freed within a week");

    world
        .other
        .get("/cases/for-client")
        .complete(&[("title", "Secret bore"), ("holder", "Secret Downs"), ("email", "downs@example.org")])
        .with_status(200);
    let list = world.admin.get("/admin/quotas").shows_in("tbody tr:first-child", "Example Minerals");
    let page = list.shows("Example Pastoral").lacks("Secret").lacks("Haul road").click("Example Minerals");
    world.admin.get("/admin/quotas/3").with_status(404);
    world.manager.get("/admin/quotas/1").refused(403, "not for your role").lacks("Example Minerals");
    for wrong in ["0", "-1", "1.5", "lots", "99999999999999999999"] {
        page.complete(&[("storage_mb", wrong)]).refused(422, "must be a whole number");
    }
    set(&world, &[("storage_mb", "2")]);
    note(&form, "Two surveys.", &[second]).with_status(200);
    world.applicant.get(&format!("{case}/timeline")).shows("first.txt").shows("second.txt");
    world.applicant.get("/organisation").shows("1.2 MB of 2.0 MB").lacks("freed within");
    world.other.get("/organisation").shows("of 1.0 MB");
}

#[test]
fn every_way_of_storing_more_is_refused_once_the_storage_is_full() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.edit(&case, &[("power_w", "20.5")]);
    let token = world.applicant.api_token();
    let theirs =
        world.other.get("/cases/new").complete(&[("title", "Bore")]).path.replace("/transmitters/new", "");
    world.other.act(&theirs, "share", &[("email", "applicant@example.org")]);
    world.applicant.get(&world.mail().pop().unwrap().link()).send("Accept", &[]).with_status(200);
    overfill(&world, &case);
    let size = |world: &World| {
        ["timeline", "files", "uploads", "antennas", "drafts", "organisations"]
            .map(|table| number(world, &format!("SELECT count(*) FROM {table}")))
    };
    let before = size(&world);

    let applicant = world.applicant.clone();
    for (path, fields) in [
        (format!("{case}/actions/write"), &[("text", "More words.")][..]),
        (format!("{case}/actions/add-note"), &[("text", "More words.")]),
        (format!("{theirs}/actions/add-note"), &[("text", "As a consultant.")]),
        (format!("{case}/actions/change-details"), &[("title", "Another title")]),
        (format!("{case}/actions/add-revision"), &[("note", "Lower.")]),
        ("/antennas/new".into(), PANEL),
        ("/cases/new".into(), &[("title", "Another")]),
        (
            "/cases/for-client".into(),
            &[("title", "Another"), ("holder", "Example Downs"), ("email", "downs@example.org")],
        ),
        ("/licences/new".into(), &changed(ENTERED, TRENTON_HILL)),
    ] {
        let form = applicant.get(&path).complete(fields).refused(409, FULL);
        assert_eq!(form.value(fields[0].0), fields[0].1, "{path}");
    }
    let form =
        applicant.get(&format!("{case}/transmitters/new")).send("Save", TRENTON_HILL).refused(409, FULL);
    assert_eq!(form.value("power_w"), "35.8");
    let form = applicant.get(&format!("{case}/transmitters/upload"));
    form.fill(&form.button(), &[]).attach("table", "more.csv", "name\nMore").send().refused(422, FULL);
    applicant
        .api(&token, "/cases", Some(json!({ "title": "Another", "transmitters": [] })))
        .refused(422, FULL);
    // A change that takes no more room is let through.
    world.edit(&case, &[("power_w", "20")]);

    let form = applicant.action(&case, "write");
    world.set_clock("2027-03-01T05:00:00Z");
    form.complete(&[("text", "After lunch.")]).refused(403, "has expired").shows("After lunch.");
    assert_eq!(size(&world), before);
}

#[test]
fn no_quota_stops_staff_a_withdrawal_an_agreement_or_a_renewal() {
    let world = World::new();
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, ENTERED));
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "record-agreement", &[("solution", "As licensed."), ("impact", "Slight.")]);
    let case = world.consulting(&[TRENTON_HILL]);
    world.draft(&[]);
    overfill(&world, &case);
    set(&world, &[("drafts", "1"), ("messages", "1")]);

    let before = stored(&world, 1);
    note(&world.mro.action(&case, "write"), "Ours.", &[("big.txt", &[b'm'; 1_100_000])]).with_status(200);
    assert_eq!(stored(&world, 1), before);
    world.agree(&case, &[]);
    world.applicant.act(&case, "withdraw", &[("reasons", "Not needed.")]).tagged("Withdrawn");

    world.applicant.action(LICENCE, "vary").complete(&[]).refused(409, FULL);
    let renewal = world.applicant.act(LICENCE, "renew", &[]).path.replace("/transmitters", "");
    world.edit(&renewal, &[("name", "Trenton Hill UHF, renewed")]);
    world.assess(&renewal, &[]);
    world
        .applicant
        .action(&renewal, "add-note")
        .complete(&[("text", "Aside.")])
        .refused(409, "quota of 1 message");
    let form = world.applicant.action(&renewal, "submit").fill("Check your answers", &[]);
    form.attach("files", "cover.pdf", pdf("Cover")).send().confirmed().tagged("Submitted");
    world.officer.document(&renewal, "Submission pack").shows("cover.pdf");

    // Its uploads are not a way to store without end.
    world.tamper("UPDATE uploads SET spared = 210000000 WHERE spared > 0");
    note(&world.applicant.action(&renewal, "add-note"), "", &[("more.txt", b"More")]).refused(422, FULL);
}

#[test]
fn drafts_are_freed_by_withdrawing_and_messages_by_the_next_day() {
    let mut world = World::new();
    world.settings.extend([
        ("quota_drafts", "2"),
        ("quota_messages_per_day", "2"),
        ("quota_contact", "the help desk"),
    ]);
    world.restart();
    let case = world.draft(&[]);
    let for_client = || {
        world.applicant.get("/cases/for-client").complete(&[
            ("title", "Bore"),
            ("holder", "Downs"),
            ("email", "downs@example.org"),
        ])
    };
    for_client().with_status(200);
    for_client().refused(409, "has used 2 of its quota of 2 drafts").refused(409, "ask the help desk");
    world.applicant.act(&case, "withdraw", &[("reasons", "Not needed.")]);
    for_client().with_status(200);

    let write = |world: &World| world.applicant.action(&case, "add-note").complete(&[("text", "Again.")]);
    write(&world).with_status(200);
    write(&world).with_status(200);
    world.travel_to("2027-03-01T15:59:00Z");
    write(&world).refused(409, "has used 2 of its quota of 2 messages a day");
    world.set_clock("2027-03-01T16:00:00Z");
    write(&world).with_status(200);
    world.applicant.get("/organisation").shows("1 of 2");
}

#[test]
fn use_follows_what_is_stored_and_is_the_same_after_a_rebuild_and_a_restore() {
    let mut world = World::with_terrain();
    world.applicant.get("/antennas/new").complete(PANEL).with_status(200);
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, ENTERED)).with_status(200);
    let case = world.consulting(&[&changed(TRENTON_HILL, &[("power_w", ""), ("eirp_w", "11.7")])]);
    world
        .applicant
        .get(&format!("{case}/results"))
        .send("Search for heights, directions, sites and frequencies", &[])
        .with_status(200);
    world.settle();
    world.share(&case);
    let before = stored(&world, 1);
    note(&world.other.action(&case, "add-note"), "Ours.", &[("survey.txt", &[b'a'; 70_000])])
        .with_status(200);
    assert!(stored(&world, 1) == before && stored(&world, 2) > 70_000, "whoever acts pays");
    set(&world, &[("drafts", "7")]);

    let actual = number(&world, "SELECT sum(length(content)) FROM files")
        + number(&world, "SELECT sum(length(found)) FROM searches")
        + number(
            &world,
            "SELECT sum(length(record)) FROM timeline WHERE subject NOT IN ('access', 'accounts')",
        );
    let counted = [1, 2].map(|organisation| stored(&world, organisation));
    println!("{actual} bytes of files, advice and entries were counted as {counted:?}");
    assert!((actual..actual + 20_000).contains(&counted.iter().sum()), "{actual} {counted:?}");

    let page = world.applicant.get("/organisation").shows("0 of 7").shows("2 of 500").text();
    world.tamper("UPDATE usage SET bytes = 1, messages = 99");
    succeed(&world, &["rebuild"]);
    assert_eq!([1, 2].map(|organisation| stored(&world, organisation)), counted);
    back_up_and_restore(&mut world);
    assert_eq!([1, 2].map(|organisation| stored(&world, organisation)), counted);
    assert_eq!(world.applicant.get("/organisation").text(), page);
}

#[test]
fn room_for_an_assessment_is_needed_before_it_runs() {
    let world = World::new();
    let case = world.draft(&[TRENTON_HILL]);
    note(&world.applicant.action(&case, "add-note"), "Big.", &[("big.txt", &[b'a'; 930_000])])
        .with_status(200);
    set(&world, &[("storage_mb", "1")]);
    world.applicant.action(&case, "add-revision").complete(&[]).refused(409, "1.0 MB, and this needs 100 kB");
}
