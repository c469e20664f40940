//! Text reads the same on a page, in an email and in a document, and breaks no file.

use std::io::Cursor;

use crate::support::*;

const TRICK: &str = "5\u{202e}01\u{2067} W\u{200f}\u{ffff}";

#[track_caller]
fn assert_plain(text: &str) {
    assert!(text.contains("501 W"), "{text}");
    assert!(
        !text.contains(['\u{202e}', '\u{2067}', '\u{200f}', '\u{ffff}']) && !text.contains("[U+"),
        "{text}"
    );
}

#[test]
fn typed_direction_controls_reach_no_page_email_or_export() {
    let world = World::with_terrain();
    let case = world.assessed(&[&changed(TRENTON_HILL, &[("name", TRICK)])]);
    world.applicant.act(&case, "request-consultation", &[("text", TRICK)]);
    assert_plain(&world.mro.get(&case).source());
    assert_plain(&world.applicant.get(&format!("{case}/transmitters/1")).source());
    assert_plain(&world.applicant.document(&case, "Assessment report").text());
    for format in ["csv", "kml"] {
        assert_plain(&world.applicant.get(&format!("{case}/results.{format}")).source());
    }
    let form = world.applicant.get("/cases/new");
    form.complete(&[("title", "\u{202e}")]).refused(422, "nothing that can be shown");
}

#[test]
fn direction_controls_that_are_already_stored_are_not_shown() {
    let world = World::with_terrain();
    let case = world.draft(&[TRENTON_HILL]);
    world.tamper(&format!("UPDATE timeline SET record = replace(record, 'Haul road radio', '{TRICK}')"));
    world.assess(&case, &[]);
    world.mail();
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    assert_plain(&world.mro.get(&case).source());
    assert_plain(&world.applicant.document(&case, "Assessment report").text());
    let mail = world.mail().remove(0);
    assert_plain(&format!("{} {}", mail.subject, mail.text));
    assert_plain(&mail.html);
    let archive = world.applicant.get(&format!("{case}/documents")).click("The whole case");
    assert!(archive.text().contains(TRICK), "case.json no longer has the record as it was stored");
}

#[test]
fn every_member_of_a_case_s_zip_can_be_extracted_anywhere() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let long = format!("{}.txt", "山".repeat(100));
    let form = world.mro.action(&case, "write").fill("Send a message", &[("text", "Our advice.")]);
    let names = [&long, "a:b*c?<d>|.txt", "Plan.txt", "PLAN.txt"];
    names.iter().fold(form, |form, name| form.attach("files", name, *name)).send().with_status(200);

    let archive = world.applicant.get(&format!("{case}/documents")).click("The whole case");
    let archive = zip::ZipArchive::new(Cursor::new(archive.bytes)).unwrap();
    let members = archive.file_names().map(|name| name.unwrap().to_lowercase());
    let attached: std::collections::BTreeSet<String> =
        members.filter_map(|name| Some(name.strip_prefix("attachments/")?.to_owned())).collect();
    assert_eq!(attached.len(), names.len());
    for name in attached {
        assert!(
            name.len() <= 255 && name.ends_with(".txt") && !name.contains([':', '*', '?', '<', '>', '|'])
        );
    }
}
