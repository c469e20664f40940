//! Forms keep what was typed, refuse stale pages, and act once.

use std::thread;

use crate::support::*;

#[test]
fn a_bad_transmitter_is_named_field_by_field_and_what_was_typed_is_kept() {
    let world = World::new();
    let case = world.draft(&[]);
    let typed = changed(TRENTON_HILL, &[("latitude", "27.4 N"), ("bandwidth_khz", "0"), ("power_w", "")]);
    let page = world.applicant.get(&format!("{case}/transmitters/new")).send("Save", &typed);
    let page =
        page.refused(422, "north").refused(422, "bandwidth").refused(422, "Give the transmitter power");
    assert!(typed.iter().all(|(name, value)| page.value(name) == *value));
    assert!(page.links().iter().any(|(_, path)| path == "#field-latitude"));

    page.send("Save, to finish later", &[]).shows("Incomplete");
    world
        .applicant
        .action(&case, "add-revision")
        .complete(&[])
        .refused(409, "Trenton Hill UHF is not complete");
}

#[test]
fn a_table_is_shown_back_with_every_error_and_added_only_when_confirmed() {
    let world = World::new();
    let case = world.draft(&[]);
    let upload = |content: &[u8]| {
        world
            .applicant
            .get(&format!("{case}/transmitters/upload"))
            .fill("Read the table", &[])
            .attach("table", "sites.csv", content)
            .send()
    };
    let header = "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi,colour\n";
    let faulty = format!("{header}A,-27.4,117.8,468,0,5,10,2,red\nB,-27.4,117.8,468,25,5,tall,2,red\n");
    upload(faulty.as_bytes())
        .refused(422, "Row 2, column bandwidth_khz")
        .refused(422, "Row 3, column height_m");
    upload(&[0, 159, 146, 150, 0, 1]).refused(422, "neither text nor a spreadsheet");

    let rows: String = (1..=50)
        .map(|row| format!("Site {row} {},-27.{row:02},117.8,468,25,5,10,2,red\n", "long".repeat(40)))
        .collect();
    let preview = upload(format!("{header}{rows}").as_bytes()).shows("Some columns were ignored colour");
    world.applicant.get(&format!("{case}/transmitters")).shows("no transmitters yet");
    preview.send("Add 50 transmitters", &[]).shows("Site 50");
    world.assess(&case, &[]);
    world.applicant.document(&case, "Assessment report").shows("Site 50");
    upload(&world.applicant.get("/transmitters.csv").bytes).shows("Example repeater");
}

#[test]
fn a_bad_attachment_is_refused_with_the_reason_and_the_message_is_kept() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let whole = pdf("Report");
    let mut locked = lopdf::Document::load_mem(&whole).unwrap();
    locked.trailer.set("ID", vec![lopdf::Object::string_literal("0123456789abcdef"); 2]);
    let lock = lopdf::EncryptionVersion::V2 {
        document: &locked,
        owner_password: "a",
        user_password: "b",
        key_length: 128,
        permissions: lopdf::Permissions::all(),
    };
    locked.encrypt(&lock.try_into().unwrap()).unwrap();
    let mut encrypted = Vec::new();
    locked.save_to(&mut encrypted).unwrap();

    for (name, content, reason) in [
        ("cut.pdf", whole[..whole.len() / 2].to_vec(), "damaged"),
        ("locked.pdf", encrypted, "encrypted"),
        ("huge.txt", vec![b'a'; 21 << 20], "larger than 20 MB"),
        ("empty.pdf", Vec::new(), "empty"),
        ("page.html", b"<script></script>".to_vec(), "not a kind that can be attached"),
    ] {
        let form = world
            .applicant
            .action(&case, "write")
            .fill("Send a message", &[("text", "Two files.\nPlease read them.")]);
        let page = form
            .attach("files", "good.pdf", whole.clone())
            .attach("files", name, content)
            .send()
            .refused(422, reason);
        assert_eq!(page.value("text"), "Two files.\nPlease read them.");
        world.mro.get(&format!("{case}/consultation")).lacks("Two files.");
        if name == "page.html" {
            page.send("Send a message", &[]);
        }
    }
    let download = world.mro.get(&format!("{case}/consultation")).shows("Two files.").click("good.pdf");
    assert_eq!(download.bytes, whole);
    assert!(download.header("Content-Disposition").starts_with("attachment"));
}

#[test]
fn a_stale_page_is_refused_with_what_changed_and_its_text_is_kept() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let form = world.mro.action(&case, "record-agreement");
    world.edit(&case, &[("power_w", "500")]);
    world.assess(&case, &[("measures", "correction")]);

    // A slip in the form must not use up the warning.
    let form = form.complete(&[("solution", "As assessed.")]).refused(422, "Fill in “Impact");
    let refused = form.complete(&[("impact", "Slight.")]).refused(409, "Revision 2 added");
    assert_eq!(refused.value("solution"), "As assessed.");
    world.applicant.get(&case).lacks("Slight.");
    refused.complete(&[]).shows("It is for revision 2 only");

    let confirmation = world.applicant.action(&case, "confirm-agreement");
    world.mro.act(&case, "record-agreement", &[("conditions", "Daylight only.")]);
    confirmation.complete(&[]).refused(409, "Agreement recorded").shows("Daylight only.");
    world.applicant.get(&case).shows("Not yet confirmed");
}

#[test]
fn another_sides_internal_note_does_not_make_a_page_stale() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let form = world.applicant.action(&case, "write");
    world.mro.act(&case, "add-note", &[("text", "Private.")]);
    form.complete(&[("text", "Any news?")]).with_status(200).shows("Message sent");
}

#[test]
fn two_people_editing_one_transmitter_cannot_overwrite_each_other_unknowingly() {
    let world = World::new();
    let case = world.draft(&[TRENTON_HILL]);
    let (first, assessing) = (
        world.applicant.get(&format!("{case}/transmitters/1")),
        world.applicant.action(&case, "add-revision"),
    );
    world.edit(&case, &[("height_m", "12")]);
    let refused = first.send("Save", &[("power_w", "7")]).refused(409, "This transmitter was edited");
    let refused = refused.shows("Its height_m is now “12”");
    assert_eq!(refused.value("power_w"), "7");
    assert_eq!(world.applicant.get(&first.path).value("height_m"), "12");
    assessing.complete(&[]).refused(409, "The transmitters were edited");
}

#[test]
fn a_double_click_acts_once() {
    let world = World::new();
    let twice = |page: Page, fields: Fields| {
        let form = page.fill(&page.button(), fields);
        let pages: Vec<Page> = thread::scope(|scope| {
            [(); 2].map(|()| scope.spawn(|| form.send())).map(|sent| sent.join().unwrap()).into()
        });
        for page in pages.into_iter().chain([form.send()]) {
            assert!(!page.with_status(200).path.contains("/actions/"));
        }
    };
    let case = "/cases/RQZ-2027-0001";
    twice(world.applicant.get("/cases/new"), &[("title", "Once")]);
    world.applicant.get("/cases").shows("RQZ-2027-0001").lacks("RQZ-2027-0002");
    twice(world.applicant.get(&format!("{case}/transmitters/new")), TRENTON_HILL);
    twice(world.applicant.action(case, "add-revision"), &[]);
    world.settle();
    twice(world.applicant.action(case, "request-consultation"), &[("text", "Please advise.")]);
    assert_eq!(world.told("Consultation requested"), ["mro"]);
    twice(world.applicant.action(case, "write"), &[("text", "One more thing.")]);
    let timeline =
        world.applicant.get(&format!("{case}/timeline")).shows("1 transmitter").lacks("Revision 2");
    assert_eq!(timeline.text().matches("One more thing.").count(), 1);
}

#[test]
fn twenty_conflicting_actions_at_once_have_exactly_one_winner() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    let forms: Vec<_> = (0..20)
        .map(|index| {
            let (number, reasons) = (format!("L{index}"), format!("Reason {index}."));
            let checking = match index % 3 {
                0 => world
                    .applicant
                    .action(&case, "withdraw")
                    .send("Check your answers", &[("reasons", &reasons)]),
                1 => world
                    .officer
                    .action(&case, "return")
                    .send("Check your answers", &[("to", "draft"), ("reasons", &reasons)]),
                _ => world.manager.action(&case, "decide").send(
                    "Check your answers",
                    &[
                        ("outcome", "grant"),
                        ("reasons", &reasons),
                        ("number", &number),
                        ("expires", "2028-01-01"),
                    ],
                ),
            };
            checking.fill(&checking.button(), &[])
        })
        .collect();
    let mut statuses: Vec<u16> = thread::scope(|scope| {
        let sending: Vec<_> =
            forms.iter().map(|form| scope.spawn(|| form.exchange().unwrap().status)).collect();
        sending.into_iter().map(|sent| sent.join().unwrap()).collect()
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [&[303][..], &[409; 19]].concat());
    assert_eq!(world.applicant.get(&format!("{case}/timeline")).text().matches("Reason ").count(), 1);
}

#[test]
fn answers_can_be_changed_from_the_checking_page() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let typed = [
        ("solution", "Line one.\nLine two."),
        ("impact", "Slight."),
        ("renegotiate", "yes"),
        ("notice_hours", "24"),
    ];
    let form = world.mro.action(&case, "record-agreement").fill("Check your answers", &typed).attach(
        "files",
        "signed.pdf",
        pdf("Signed"),
    );
    let checking = form.send().shows("24 hours before each use").shows("signed.pdf");
    world.applicant.get(&case).lacks("Line one.");
    let form = checking.send("Go back and change", &[]).with_status(200);
    assert!(typed.iter().all(|(name, value)| form.value(name) == *value));
    form.complete(&[("impact", "Very slight.")]).shows("Very slight.").shows("signed.pdf");
}

#[test]
fn what_people_type_stays_text_everywhere() {
    let world = World::new();
    let hostile = "=1+1 <script>alert(\"x\")</script> %_'\\ ° ′ − ≤";
    let case = world.draft(&[&changed(TRENTON_HILL, &[("name", hostile)])]);
    world.applicant.act(&case, "change-details", &[("title", &format!("{hostile}\r\nBcc: x@example.org\0"))]);
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", hostile)]);
    for path in ["", "/results", "/consultation", "/revisions"] {
        let page = world.mro.get(&format!("{case}{path}")).shows(hostile);
        assert!(!page.source().contains("<script>alert"));
    }
    assert!(!world.mro.get("/map").source().contains("<script>alert"));
    world.mro.document(&case, "Assessment report").shows("° ′ − ≤");
    assert!(world.mro.get("/cases.csv").source().contains("\"'=1+1 <script>"));
    world.mro.get("/cases?q=%25_%27%5C").shows("RQZ-2027-0001");
    world.mro.get("/cases?q=h%25l").lacks("RQZ-2027-0001");
    let mail = world.mail().pop().unwrap();
    assert!(mail.to == "mro@example.org" && mail.text.contains(hostile));
    assert!(mail.html.contains("alert(") && !mail.html.contains("<script>"));
}
