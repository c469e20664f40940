use lopdf::Document;

use super::{Layers, Room, Sheet, import};
use crate::common::mutation::survives;
use crate::intake::attachment::tests::{one_page, pdf_samples, stream};
use crate::output::documents::render;
use crate::output::documents::tests::pages;
use crate::output::figures::scene::{Rect, Shape};
use crate::output::text::{Body, Paper, Part};

const STALE: &str = "/AcroForm <</NeedAppearances true>>";

/// What a sheet shows.
struct Shown {
    sheet: Sheet,
    /// The operations of every form that was copied or drawn.
    drawing: String,
    /// What we wrote over it.
    writing: String,
    notes: String,
}

fn look(words: &str) -> String {
    stream("/BBox [0 0 200 20]", &format!("BT /F 12 Tf 2 5 Td ({words}) Tj ET"))
}

/// Object 5 is a stored look that says "50 W", the annotations follow from 6, and then `more`.
fn annotated(catalogue: &str, annotations: &[&str], more: &[&str]) -> Vec<u8> {
    let list: String = (6..6 + annotations.len()).map(|number| format!("{number} 0 R ")).collect();
    let placed = annotations.iter().map(|entries| format!("<</Rect [250 700 450 720] {entries}>>"));
    let objects: Vec<String> = [look("50 W")].into_iter().chain(placed).collect();
    let objects: Vec<&str> = objects.iter().map(String::as_str).chain(more.iter().copied()).collect();
    one_page(catalogue, &format!("/Annots [{list}]"), &objects)
}

fn shown(pdf: &[u8]) -> Shown {
    let mut target = Document::new();
    let sheet = import(pdf, &mut target, &mut Layers::default()).unwrap().remove(0);
    let streams = target.objects.values().filter_map(|object| object.as_stream().ok());
    let drawing = streams.flat_map(|stream| stream.get_plain_content().unwrap()).map(char::from).collect();
    let words = sheet.shapes.iter().filter_map(|shape| match shape {
        Shape::Text(text) if !text.bold => Some(text.words.as_str()),
        _ => None,
    });
    Shown { drawing, writing: words.collect::<Vec<_>>().join("|"), notes: sheet.notes.join("\n"), sheet }
}

fn field(catalogue: &str, entries: &str, more: &[&str]) -> Shown {
    shown(&annotated(catalogue, &[&format!("/Subtype/Widget /T (limit) {entries}")], more))
}

fn pack(pdf: &[u8]) -> anyhow::Result<Vec<u8>> {
    render(&Paper {
        title: "Pack".into(),
        subject: String::new(),
        reference: String::new(),
        facts: vec![],
        date: "2026-12-31T17:00:00Z".parse().unwrap(),
        marks: vec![],
        blocks: vec![],
        parts: vec![Part { title: "Letter".into(), body: Body::Attached(pdf.to_vec()) }],
    })
}

#[test]
fn a_field_shows_its_value_when_its_look_is_stale_or_missing() {
    let stale = field(STALE, "/FT/Tx /V (5 W) /AP <</N 5 0 R>>", &[]);
    assert!(stale.writing == "5 W" && !stale.drawing.contains("50 W"));
    assert!(stale.notes.ends_with("may look different in some readers. It holds: 5 W"));
    assert!(!field(STALE, "/FT/Tx /AP <</N 5 0 R>>", &[]).drawing.contains("50 W"));
    for (entries, writing) in [
        ("/Parent 7 0 R", "inherited"),
        ("/FT/Tx /V <FEFF00B50057>", "µW"),
        ("/FT/Tx /V (\\265W \\204 \\(a\\))", "µW — (a)"),
        ("/FT/Tx /Ff 4096 /DA (/F 8 Tf) /V (one\\rtwo)", "one|two"),
        ("/FT/Tx /Ff 8192 /V (secret)", "******"),
        ("/FT/Tx /RV (<p>5 &amp; <b>6</b></p>)", "5 & 6"),
        ("/FT/Ch /Ff 131072 /V (b) /Opt [[(a) (Agree)] [(b) (Object)]]", "Object"),
        ("/FT/Ch /DA (/F 8 Tf) /V [(a) (c)] /Opt [(a) (b) (c)]", "a|c"),
        ("/FT/Ch /I [1] /Opt [(a) (b)]", "b"),
        ("/FT/Btn /V/Yes /AS/Yes", "✓"),
        ("/FT/Btn /V/Yes", "✓"),
        ("/FT/Btn /V/Off /AS/Off", ""),
        ("/FT/Btn /Ff 32768 /V/B /AS/B", "●"),
        ("/FT/Btn /Ff 32768 /V/B /AS/Off", ""),
        ("/FT/Btn /Ff 65536 /MK <</CA (Print)>>", "Print"),
    ] {
        let shown = field("", entries, &["<</Parent 8 0 R>>", "<</FT/Tx /V (inherited)>>"]);
        assert_eq!((shown.writing.as_str(), shown.notes.as_str()), (writing, ""), "{entries}");
    }
}

#[test]
fn a_value_that_the_sheet_does_not_show_is_given_in_a_note() {
    let stored = field("", "/FT/Tx /V (5 W) /AP <</N 5 0 R>>", &[]);
    assert!(stored.drawing.contains("50 W"));
    assert_eq!(stored.notes, "[1] The form's field “limit” holds: 5 W");
    assert_eq!(field("", "/FT/Tx /V (50 W) /AP <</N 5 0 R>>", &[]).notes, "");
    assert_eq!(field("", "/FT/Tx /Ff 8192 /V (secret) /AP <</N 5 0 R>>", &[]).notes, "");
    let narrow = field("", "/FT/Tx /V (5000000) /Rect [0 0 12 200]", &[]);
    assert!(narrow.writing == "…" && narrow.notes.ends_with("holds: 5000000"));
    let long = "word ".repeat(200) + "end";
    assert!(field("", &format!("/FT/Tx /V ({long})"), &[]).notes.ends_with(&long));
    assert!(field("", "/FT/Btn /V/Yes /AS/Off /AP <</N <</Yes 5 0 R>>>>", &[]).notes.ends_with("holds: Yes"));
    assert!(field("", "/FT/Btn /V/Yes /AP <</N <</Yes 5 0 R>>>>", &[]).drawing.contains("50 W"));
    assert!(field("", "/FT/Sig /V <<>>", &[]).notes.contains("digital signature"));
}

fn comments() -> Vec<u8> {
    let annotations = [
        "/Subtype/Text /T (Ann) /Contents (Only 10 W) /AP <</N 5 0 R>>",
        "/Subtype/Popup /Parent 6 0 R /Contents (Only 10 W)",
        "/Subtype/Text /IRT 6 0 R /T (Bo) /RC (<body><p>We <i>accept</i></p><p>that</p></body>)",
        "/Subtype/Text /IRT 6 0 R /F 30 /State (Rejected)",
        "/Subtype/Highlight /C [1 1 0] /Contents (Check this)",
        "/Subtype/StrikeOut /C [1 0 0] /QuadPoints [10 30 90 30 10 20 90 20]",
        "/Subtype/Ink /InkList [[1 2 3 4]]",
        "/Subtype/Redact",
        "/Subtype/FreeText /Contents (In a box)",
        "/Subtype/Stamp /Name/NotApproved",
        "/Subtype/FileAttachment /FS <</F (sums.xlsx)>>",
        "/Subtype/Text /F 2 /Contents (Hidden)",
        "/Subtype/Text /F 32 /Contents (Unseen)",
        "/Subtype/Watermark /F 36",
    ];
    annotated("", &annotations, &[])
}

#[test]
fn every_comment_that_a_reader_shows_is_drawn_or_given_in_a_note() {
    let shown = shown(&comments());
    let notes = [
        "[1] Note by Ann: “Only 10 W”",
        "[2] Reply by Bo to “Only 10 W”: “We accept\nthat”",
        "[3] Reply to “Only 10 W”: Status: Rejected.",
        "[4] Highlight: “Check this”",
        "[5] Redaction: This is marked for removal, but has not been removed.",
        "[6] Stamp: Its name is “NotApproved”. It cannot be drawn here. See the original file.",
        "[7] Attached file: It holds the file “sums.xlsx”, which is not shown here. See the original file.",
        "[8] Something here shows only when printed. See the original file.",
    ];
    assert_eq!(shown.sheet.notes, notes);
    assert_eq!(shown.writing, "In a box");
    for path in ["10.00 25.00 m 90.00 25.00 l S", "1.00 2.00 m 3.00 4.00 l S"] {
        assert!(shown.drawing.contains(path), "{path}");
    }
}

#[test]
fn long_notes_follow_their_sheet_whole() {
    let lines: String = (0..120).map(|number| format!("<{number}>\\n")).collect();
    let pages = pages(&pack(&annotated("", &[&format!("/Subtype/Text /Contents ({lines})")], &[])).unwrap());
    assert!(pages[1].contains("notes follow it"));
    assert!((0..120).all(|number| pages[2..].concat().contains(&format!("<{number}>"))));
}

fn layered() -> Vec<u8> {
    let annotations = [
        "/Subtype/Stamp /OC 9 0 R /AP <</N 5 0 R>>",
        "/Subtype/Text /Contents (Off) /OC <</Type/OCMD /OCGs [9 0 R]>>",
        "/Subtype/Text /Contents (On) /OC <</Type/OCMD /VE [/Not 9 0 R]>>",
    ];
    let catalogue = "/OCProperties <</OCGs [9 0 R] /D <</OFF [9 0 R]>>>> /AcroForm <</XFA (x)>> /Collection <<>> \
                     /Names <</EmbeddedFiles <</Kids [<</Names [(a) <</UF (terms.pdf)>>]>>]>>>>";
    annotated(catalogue, &annotations, &["<</Type/OCG /Name (Old plan)>>"])
}

#[test]
fn a_sheet_says_what_else_the_file_holds() {
    let shown = shown(&layered());
    for said in ["portfolio", "“terms.pdf”", "switched off, and so not shown: “Old plan”", "XFA", "“On”"]
    {
        assert!(shown.notes.contains(said), "{said} in {}", shown.notes);
    }
    assert!(!shown.notes.contains("“Off”") && !shown.drawing.contains("50 W"));
    let pack = Document::load_mem(&pack(&layered()).unwrap()).unwrap();
    let layers = pack.get_dict_in_dict(pack.catalog().unwrap(), b"OCProperties").unwrap();
    assert_eq!(
        pack.get_dict_in_dict(layers, b"D").unwrap().get(b"OFF").unwrap().as_array().unwrap().len(),
        1
    );
}

#[test]
fn a_lost_picture_is_owned_up_to() {
    let pdf = one_page("", "/Resources <</XObject <</I 5 0 R>>>>", &["<</Subtype/Image /Width ?>>"]);
    assert!(shown(&pdf).notes.contains("damaged"));
}

#[test]
fn a_value_lands_on_its_field_however_the_page_is_turned_cropped_or_scaled() {
    let widget = "<</Subtype/Widget /FT/Tx /V (5) /Rect [10 20 30 40]>>";
    for (degrees, left, top) in [(0, 0.0, 30.0), (90, 0.0, 0.0), (180, 80.0, 0.0), (-90, 30.0, 80.0)] {
        let page = format!("/Rotate {degrees} /UserUnit 2 /CropBox [10 20 110 70] /Annots [{widget}]");
        let sheet = shown(&one_page("", &page, &[])).sheet;
        let [Shape::Text(text)] = &sheet.shapes[..] else { panic!("{:?}", sheet.notes) };
        assert!(Rect::new(left, top, 20.0, 20.0).holds(Rect::around(text.at, 0.1)), "{degrees}");
        assert_eq!(sheet.scale_in(sheet.fit(Rect::new(0.0, 0.0, 400.0, 400.0)).0), 2.0);
    }
}

#[test]
fn what_is_shared_is_charged_each_time_that_it_is_used() {
    let content = stream("", &" ".repeat(1 << 20));
    let repeated = one_page("", &format!("/Contents [{}]", "5 0 R ".repeat(200)), &[&content]);
    let note = format!("<</Subtype/Text /Contents ({})>>", "a".repeat(10_000));
    let chatty = one_page("", &format!("/Annots [{}]", "5 0 R ".repeat(1000)), &[&note]);
    let list =
        format!("<</Subtype/Widget /FT/Ch /V [{}] /Opt [{}]>>", "(a)".repeat(50_000), "(b)".repeat(50_000));
    for pdf in [repeated, chatty, one_page("", "/Annots [5 0 R]", &[&list])] {
        assert_eq!(Room::default().admit(&pdf), Err("is too complex to draw".to_owned()));
    }
}

#[test]
fn a_pack_has_room_for_only_so_much() {
    let picture = stream("/Filter/DCTDecode", &" ".repeat(19 << 20));
    let scan = one_page("", "/Resources <</XObject <</I 5 0 R>>>>", &[&picture]);
    let mut room = Room::default();
    (0..2).for_each(|_| room.admit(&scan).unwrap());
    assert_eq!(room.admit(&scan), Err("would make this pack too large".to_owned()));
    assert_eq!(room.admit(&comments()), Ok(()));
}

#[test]
fn the_copier_survives_damage() {
    let fields = [
        "/Subtype/Widget /FT/Tx /V (5 W) /DA (/F 9 Tf 0 g) /Q 1 /MK <</BC [0]>> /Ff 4096",
        "/Subtype/Widget /FT/Ch /V (b) /I [1] /Opt [[(a) (A)] [(b) (B)]]",
        "/Subtype/Widget /FT/Btn /V/Yes /F 16 /AP <</N <</Yes 5 0 R>>>>",
    ];
    let samples = [pdf_samples(), vec![comments(), layered(), annotated(STALE, &fields, &[])]].concat();
    survives("copier", &samples, 100, |bytes| {
        import(bytes, &mut Document::new(), &mut Layers::default()).is_ok()
    });
    // What is admitted must then be drawn, or its case could not be submitted.
    survives("pack", &samples[4..], 8, |bytes| {
        let is_admitted = Room::default().admit(bytes).is_ok();
        assert!(!is_admitted || Document::load_mem(&pack(bytes).unwrap()).is_ok());
        is_admitted
    });
}
