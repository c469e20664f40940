//! Files that people attach: on the form, as downloads, and in the pack.

use lopdf::{Document, Object, Stream};

use crate::support::*;

fn send(page: &Page, files: &[(&str, Vec<u8>)]) -> Page {
    let form = page.fill("Send a message", &[("text", "Please read these.")]);
    files.iter().fold(form, |form, (name, content)| form.attach("files", name, content.clone())).send()
}

fn text_file(name: &str) -> (&str, Vec<u8>) {
    (name, name.into())
}

/// The pack of a case that was submitted with these files on it.
fn pack_with(files: &[(&str, Vec<u8>)]) -> Page {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    send(&world.applicant.action(&case, "write"), files).with_status(200);
    world.agree(&case, &[]);
    world.submit(&case);
    world.officer.document(&case, "Submission pack")
}

#[test]
fn no_failed_upload_drops_the_others() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let form = world.applicant.action(&case, "write");
    let failing = [("cut.pdf", pdf("Cut")[..200].to_vec()), ("huge.txt", vec![b'a'; 21 << 20])];
    let form = send(&form, &[&[text_file("first.txt")], &failing[..], &[text_file("second.txt")]].concat())
        .refused(422, "“cut.pdf” is damaged: it is cut short")
        .refused(422, "“huge.txt” is larger than 20 MB");

    let names: Vec<String> = (1..=12).map(|number| format!("part-{number}.txt")).collect();
    let many: Vec<_> = names.iter().map(|name| text_file(name)).collect();
    let form = send(&form, &many).refused(422, "These were left out: part-11.txt, part-12.txt");

    // The store will now refuse a second copy of the file that MRO staff send.
    world.tamper(
        "CREATE UNIQUE INDEX full_up ON uploads (checksum) WHERE substr(checksum, 1, 8) = 'ba7816bf'",
    );
    send(&world.mro.action(&case, "write"), &[("taken.txt", b"abc".into())]).with_status(200);
    let form = send(&form, &[("unlucky.txt", b"abc".into()), text_file("third.txt")])
        .refused(503, "could not store “unlucky.txt”");

    // The store cannot be read for a moment.
    world.tamper("ALTER TABLE uploads RENAME TO away");
    let form = send(&form, &[]).refused(503, "could not store a file that you attached earlier");
    world.tamper("ALTER TABLE away RENAME TO uploads");

    let form = form.send("Send a message", &[("text", "")]).refused(422, "Fill in “Message”");
    // The message from MRO staff has made the page stale.
    let form = send(&form, &[]).refused(409, "Something changed");
    send(&form, &[]).with_status(200);
    let record = world.mro.get(&format!("{case}/consultation"));
    for name in ["first.txt", "second.txt", "part-1.txt", "part-10.txt", "third.txt"] {
        assert_eq!(record.click(name).bytes, name.as_bytes());
    }
}

#[test]
fn files_outlast_checking_going_back_and_a_refusal() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let typed = [("solution", "As assessed."), ("impact", "Slight.")];
    let attach =
        |page: Page, name: &str| page.fill("Check your answers", &typed).attach("files", name, name).send();
    let form = attach(world.mro.action(&case, "record-agreement"), "one.txt").send("Go back and change", &[]);
    let form = attach(form, "two.exe").refused(422, "“two.exe” is not a kind");
    let record = attach(form, "three.txt").confirmed().with_status(200);
    record.shows("one.txt").shows("three.txt").lacks("two.exe");
}

#[test]
fn markup_is_only_ever_a_download_of_plain_text() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let markup = b"<html xmlns='http://www.w3.org/1999/xhtml'><script>alert(1)</script></html>";
    let files = ["a.xml", "b.gpx", "c.xls"].map(|name| (name, [markup, name.as_bytes()].concat()));
    send(&world.applicant.action(&case, "write"), &files).with_status(200);
    for (name, _) in files {
        let download = world.mro.get(&format!("{case}/consultation")).click(name);
        assert!(download.header("Content-Disposition").starts_with("attachment"));
        assert!(download.header("Content-Security-Policy").contains("sandbox"));
        assert_eq!(download.header("Content-Type"), "text/plain");
        assert_eq!(download.header("X-Content-Type-Options"), "nosniff");
    }
}

#[test]
fn a_case_with_a_pdf_that_cannot_be_drawn_is_submitted_and_the_pack_says_so() {
    let mut document = Document::load_mem(&pdf("Swollen")).unwrap();
    let mut blank = Stream::new(lopdf::Dictionary::new(), vec![b' '; 1 << 20]);
    blank.compress().unwrap();
    let (blank, page) = (document.add_object(blank), document.page_iter().next().unwrap());
    document.get_dictionary_mut(page).unwrap().set("Contents", vec![Object::from(blank); 8000]);
    let mut swollen = Vec::new();
    document.save_to(&mut swollen).unwrap();
    pack_with(&[("swollen.pdf", swollen), ("letter.pdf", pdf("Dear"))])
        .shows("1 PDF could not be appended")
        .shows("“swollen.pdf” is too complex to draw")
        .shows("Attachment: letter.pdf")
        .lacks("Attachment: swollen.pdf");
}

#[test]
#[ignore = "needs ../shared and pdftotext"]
fn the_shared_faulty_attachments_read_rightly_in_the_pack() {
    let names = [
        "form-stale-look.pdf",
        "form-choice-lost.pdf",
        "sticky-note.pdf",
        "pdf-no-edit.pdf",
        "pdf-leading-bytes.pdf",
        "scan.tif",
        "expands.pdf",
    ];
    let path = |name: &str| shared(&format!("inputs/faults/{name}"));
    let pack = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&pack, pack_with(&names.map(|name| (name, std::fs::read(path(name)).unwrap()))).bytes)
        .unwrap();
    let text_of = |file: &str| {
        let output = std::process::Command::new("pdftotext").args(["-layout", file, "-"]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let text = text_of(pack.path().to_str().unwrap());
    let page = |name: &str| text.split('\u{c}').rfind(|page| page.contains(&format!("Attachment: {name}")));
    assert!(page(names[0]).is_some_and(|page| page.contains("5 W") && !page.contains("50 W")));
    assert!(page(names[1]).unwrap().contains('✓'));
    assert!(page(names[2]).unwrap().contains("We agree only to 10 W"));
    for name in &names[3..5] {
        let original = text_of(&path(name));
        let first_line = original.trim().lines().next().unwrap();
        assert!(page(name).unwrap().contains(first_line), "{name}");
    }
    for name in &names[5..] {
        assert!(text.lines().any(|line| line.contains(name) && line.contains("Listed")), "{name} in {text}");
    }
}
