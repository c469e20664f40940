//! Cases with large attachments: the pack as a job, files sent in pieces, and the limits.

use super::on_behalf::carried;
use crate::support::*;

const NAVIGATING: Fields = &[("Accept", "text/html,*/*;q=0.8"), ("Upgrade-Insecure-Requests", "1")];
const PREPARING: &str = "The draft pack is being prepared";

/// As a person's browser asks, and not a program.
fn navigate(browser: &Browser, path: &str) -> Page {
    browser.exchange("GET", path, NAVIGATING, &[]).unwrap()
}

fn refreshed(browser: &Browser, page: &Page) -> Page {
    navigate(browser, page.header("Refresh").split_once("url=").unwrap().1)
}

/// The case, its draft pack's path, and the attachment that makes it large.
fn large_case(world: &World) -> (String, String, Vec<u8>) {
    let case = world.consulting(&[TRENTON_HILL]);
    let file = scan("Site survey", 10_100_000);
    attach_all(&world.applicant, &case, "write", &[("survey.pdf".to_owned(), file.clone())]);
    (case.clone(), format!("{case}/drafts/submission-pack.pdf"), file)
}

fn text_files(names: &[&str], bytes: usize) -> Vec<(String, Vec<u8>)> {
    names.iter().map(|name| (format!("{name}.txt"), name.repeat(bytes / name.len()).into_bytes())).collect()
}

fn write_with(browser: &Browser, case: &str, files: &[(String, Vec<u8>)]) -> Page {
    let form = browser.action(case, "write").fill("Send a message", &[("text", "Typed with care.")]);
    files.iter().fold(form, |form, (name, content)| form.attach("files", name, content.clone())).send()
}

#[test]
fn a_small_pack_comes_straight_back_to_a_browser() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    navigate(&world.applicant, &format!("{case}/drafts/submission-pack.pdf")).shows("Submission pack");
}

#[test]
fn a_large_pack_is_prepared_for_those_on_the_case_and_is_never_stale() {
    let mut world = World::new();
    let (case, pack, _) = large_case(&world);
    attach_all(&world.mro, &case, "add-note", &[("private.pdf".to_owned(), pdf("Between us"))]);
    let waiting = navigate(&world.mro, &pack).with_status(202).titled(PREPARING);
    world.settle();
    let ready = refreshed(&world.mro, &waiting).with_status(202).titled("The draft pack is ready");
    let first = refreshed(&world.mro, &ready).shows("Attachment: survey.pdf").lacks("private.pdf");
    assert_eq!(first.header("Content-Length"), first.bytes.len().to_string());
    for outsider in [&world.other, &world.officer, &world.admin] {
        navigate(outsider, &pack).with_status(404);
        outsider.get(&format!("{pack}?waiting=yes")).with_status(404);
    }

    // Being made to wait again would tell the applicant of the note.
    world.mro.act(&case, "add-note", &[("text", "Another.")]);
    assert!(navigate(&world.applicant, &pack).bytes == first.bytes);

    // A program waits, and is given the PDF.
    world.mro.act(&case, "write", &[("text", "A later message.")]);
    world.applicant.get(&pack).shows("A later message.").shows("Attachment: survey.pdf");

    world.travel_to("2027-03-01T03:30:00Z");
    navigate(&world.applicant, &pack).with_status(202).titled(PREPARING);
    world.settle();
    world.applicant.act(&case, "withdraw", &[("reasons", "No longer needed.")]);
    world.applicant.get(&pack).with_status(404);
}

#[test]
fn a_large_file_is_sent_whole_and_unpacked_or_not_at_all() {
    let world = World::new();
    let (case, pack, file) = large_case(&world);
    let sent = world.mro.get(&format!("{case}/documents")).click("survey.pdf");
    let again = world.mro.exchange("GET", &sent.path, &[("Accept-Encoding", "gzip")], &[]).unwrap();
    assert!(sent.bytes == file && again.bytes == file);
    assert_eq!(again.header("Content-Length"), file.len().to_string());

    world.tamper("UPDATE files SET content = substr(content, 1, 9000000) WHERE length(content) > 10000000");
    world.mro.get(&sent.path).with_status(500);
    world.mro.get(&format!("{case}/case.zip")).with_status(500);
    world.mro.get(&pack).with_status(500).titled("The draft pack could not be prepared");
    world.admin.get("/admin").shows("Draft pack of").shows("has been changed");
    navigate(&world.mro, &pack).with_status(202).titled(PREPARING);
}

#[test]
fn a_slow_reader_uses_up_only_their_own_transfers() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    attach_all(&world.applicant, &case, "write", &[("survey.pdf".to_owned(), scan("Survey", 19_000_000))]);
    world.settings.push(("transfer_megabytes", "5"));
    world.restart();
    let path = world.mro.get(&format!("{case}/documents")).click("survey.pdf").path;
    let stalled = world.applicant.start_reading(&path);
    world.applicant.get(&path).with_status(429);
    let files = text_files(&["late"], 1_000_000);
    let refused = write_with(&world.applicant, &case, &files).refused(503, "could not store “late.txt”");
    assert_eq!(refused.value("text"), "Typed with care.");
    world.mro.get(&path).with_status(200);
    assert_eq!(
        std::io::copy(&mut stalled.into_body().into_reader(), &mut std::io::sink()).unwrap() / 1000,
        19_000
    );
    write_with(&world.applicant, &case, &files).with_status(200);
}

#[test]
fn any_large_reply_counts_until_it_is_read() {
    let mut world = World::new();
    world.settings.push(("transfer_megabytes", "5"));
    world.restart();
    let large = "x".repeat(19_000_000);
    world.tamper(&format!("INSERT INTO map_layers VALUES (1, 'Tracks', '', 'sum', 0, '{large}')"));
    let visitor = world.visitor();
    let mut stalled = visitor.start_reading("/map/layers/1").into_body().into_reader();
    visitor.get("/map/layers/1").with_status(429).shows("still being sent to you");
    visitor.get("/sign-in").with_status(200);
    assert!(std::io::read_to_string(&mut stalled).unwrap() == large);
}

#[test]
fn each_side_has_its_own_room_and_a_full_case_is_still_decided() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    attach_all(&world.mro, &case, "add-note", &text_files(&["w", "x", "y", "z"], 400_000));
    world.settings.extend([("case_files_per_side", "3"), ("case_megabytes_per_side", "1")]);
    world.restart();

    // MRO staff are over the limit, with files that the applicant cannot see.
    write_with(&world.mro, &case, &text_files(&["v"], 10))
        .refused(422, "Yours has attached 4 files (1.6 MB)");
    world.mro.get(&format!("{case}/case.zip?internal=yes")).shows("w.txt").shows("z.txt");
    let files = text_files(&["a", "b"], 600_000);
    let refused = write_with(&world.applicant, &case, &files)
        .refused(422, "Each side can attach 3 files and 1 MB to a case")
        .refused(422, "Yours has attached 0 files (0 kB), and this would add 2 files (1.2 MB)");
    assert_eq!(refused.value("text"), "Typed with care.");
    refused.send("Send a message", &[("held_files", &refused.value("held_files"))]).with_status(200);
    world.mro.get(&format!("{case}/documents")).shows("a.txt").lacks("b.txt");

    // The same file takes room each time, as it does in the zip.
    write_with(&world.applicant, &case, &files[..1]).refused(422, "Yours has attached 1 file (600 kB)");
    write_with(&world.applicant, &case, &text_files(&["c", "d"], 200_000)).with_status(200);
    write_with(&world.applicant, &case, &text_files(&["e"], 1)).refused(422, "attached 3 files (1.0 MB)");

    world.agree(&case, &[]);
    world.submit(&case);
    world.officer.act(&case, "decide", &[("outcome", "refuse"), ("reasons", "Not now.")]).tagged("Refused");
}

#[test]
fn staff_with_no_room_can_still_give_the_evidence_that_a_step_needs() {
    let mut world = World::new();
    world.settings.push(("case_files_per_side", "0"));
    world.restart();
    let case = carried(&world, &world.mro);
    world.mro.act_for(
        &case,
        "request-consultation",
        &[("text", "Please advise."), ("asked", "By telephone")],
    );
    world.mro.act(&case, "record-agreement", &[("solution", "As assessed."), ("impact", "Slight.")]);
    let form =
        world.mro.get(&format!("{case}/for-applicant/confirm-agreement")).fill("Check your answers", &[]);
    let form = form.attach("evidence", "yes.txt", "We accept");
    form.clone().attach("evidence", "more.txt", "And more").send().refused(422, "Each side can attach");
    form.send().confirmed().tagged("Agreed");
}
