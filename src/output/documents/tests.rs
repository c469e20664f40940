use lopdf::{Document, Object, Stream, dictionary};

use super::attached::{self, Layers};
use super::render;
use super::style::{A4, BODY};
use crate::engine::rules::built_in;
use crate::output::figures::scene::Rect;
use crate::output::figures::zone_map;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::{Block, Body, Paper, Part, Span, Table, Tone, method};

/// The text of each page.
pub fn pages(pdf: &[u8]) -> Vec<String> {
    let document = Document::load_mem(pdf).unwrap();
    document.get_pages().keys().map(|page| document.extract_text(&[*page]).unwrap()).collect()
}

pub fn paper(blocks: Vec<Block>, parts: Vec<Part>) -> Paper {
    Paper {
        title: "Submission pack".into(),
        subject: "Bore links".into(),
        reference: "RQZ-2026-0001, revision 2".into(),
        facts: vec![("Edition".into(), built_in().name)],
        date: "2026-12-31T17:00:00Z".parse().unwrap(),
        marks: vec!["Indicative", "Draft"],
        blocks,
        parts,
    }
}

fn text_of(blocks: Vec<Block>) -> Vec<String> {
    pages(&render(&paper(blocks, vec![])).unwrap())
}

pub fn numbered_lines(count: usize) -> String {
    (0..count).map(|number| format!("<{number}>\n")).collect()
}

/// Two pages that inherit their size and font. The second is turned, cropped, signed and scripted.
fn letter() -> Vec<u8> {
    let mut document = Document::with_version("1.5");
    let numbers = |numbers: [i64; 4]| numbers.map(Object::from).to_vec();
    let tree = document.new_object_id();
    let font = dictionary! { "Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Helvetica" };
    let resources =
        document.add_object(dictionary! { "Font" => dictionary! { "A" => font }, "Stray" => tree });
    let script = dictionary! { "S" => "JavaScript", "JS" => Object::string_literal("app.alert(1)") };
    let mut writing = |words: &str, x: i64, y: i64| {
        let entries = dictionary! { "BBox" => numbers([0, 0, 200, 40]), "Resources" => resources };
        document.add_object(Stream::new(entries, format!("BT /A 20 Tf {x} {y} Td ({words}) Tj ET").into()))
    };
    let stamp = |look, flags: i64| {
        Object::from(dictionary! {
            "Subtype" => "Widget", "Rect" => numbers([100, 200, 400, 260]), "F" => flags,
            "AP" => dictionary! { "N" => look }, "A" => script.clone(),
        })
    };
    let annotations = vec![
        stamp(writing("Signed", 5, 10), 4),
        stamp(writing("Withdrawn", 5, 10), 2),
        dictionary! { "Subtype" => "FreeText", "Rect" => numbers([0, 0, 9, 9]) }.into(),
    ];
    let first = dictionary! { "Type" => "Page", "Parent" => tree, "Contents" => writing("Dear", 72, 700) };
    let second = dictionary! {
        "Type" => "Page", "Parent" => tree, "Rotate" => 90, "CropBox" => numbers([50, 100, 450, 700]),
        "Contents" => vec![writing("Yours", 72, 600).into(), writing("truly", 72, 570).into()],
        "Annots" => annotations, "AA" => dictionary! { "O" => script.clone() },
    };
    let kids = vec![document.add_object(first).into(), document.add_object(second).into()];
    let pages = dictionary! {
        "Type" => "Pages", "Count" => 2, "Kids" => kids, "Resources" => resources,
        "MediaBox" => numbers([0, 0, 612, 792]),
    };
    document.set_object(tree, pages);
    let root =
        document.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree, "OpenAction" => script });
    document.trailer.set("Root", root);
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub fn pack() -> Paper {
    let part = |title: &str, body| Part { title: title.into(), body };
    paper(
        vec![Block::Figure(zone_map(&built_in(), None, &[], None))],
        vec![
            part("How it works", Body::Blocks(method::explain(&built_in()))),
            part("Signed letter", Body::Attached(letter())),
            part("Record", Body::Blocks(vec![Block::paragraph("Nothing yet.")])),
        ],
    )
}

#[test]
fn every_page_has_the_reference_marks_date_and_its_number() {
    let pages = pages(&render(&pack()).unwrap());
    for (index, page) in pages.iter().enumerate() {
        let number = format!("1 January 2027 · page {} of {}", index + 1, pages.len());
        for expected in ["RQZ-2026-0001, revision 2", "Indicative", "Draft", "Not an official ACMA", &number]
        {
            assert!(page.contains(expected), "{expected} in {page}");
        }
    }
}

#[test]
fn the_same_paper_gives_the_same_bytes() {
    assert!(render(&pack()).unwrap() == render(&pack()).unwrap());
}

#[test]
fn the_contents_and_bookmarks_lead_to_each_part() {
    let pdf = render(&pack()).unwrap();
    let (pages, bookmarks) = (pages(&pdf), Document::load_mem(&pdf).unwrap().get_toc().unwrap().toc);
    let all = pages.concat();
    for title in ["How it works", "Path loss", "Signed letter", "Record"] {
        let page = bookmarks.iter().find(|bookmark| bookmark.title == title).unwrap().page;
        assert!(pages[page - 1].lines().any(|line| line == title), "{title}");
        assert!(all.contains(&format!("{title} \n{page}\n")), "{title} on {page} in {all}");
    }
}

#[test]
fn symbols_survive_and_a_missing_character_is_spelt_out() {
    let pages = text_of(vec![Block::paragraph("26° 42′ 15″ − ≤ ≥ (é) \\ \u{10fffd}\u{7}!")]);
    assert!(pages[0].contains("26° 42′ 15″ − ≤ ≥ (é) \\ [U+10FFFD]!"), "{}", pages[0]);
}

#[test]
fn a_long_table_repeats_its_header_and_splits_a_tall_cell() {
    let mut table = Table::new("Messages", &["Who wrote", "What"]);
    table.row(["Tall".into(), numbered_lines(150)]);
    (150..250).for_each(|number| table.row(["Short".into(), format!("<{number}>")]));
    let pages = text_of(vec![Block::Table(table)]);
    assert!(pages.len() > 3 && pages.iter().all(|page| page.matches("Who wrote").count() == 1));
    assert!((0..250).all(|number| pages.concat().matches(&format!("<{number}>")).count() == 1));
}

#[test]
fn a_group_that_runs_over_a_page_repeats_its_title() {
    let mut table = Table::new("Schedule", &["Name", "Power"]).dense();
    for site in ["At the pit", "At the bore"] {
        table.across(Span::Group, site);
        (0..100).for_each(|_| table.row([site.to_uppercase(), "5 W".into()]));
    }
    let pages = text_of(vec![Block::Table(table)]);
    assert!(pages.len() > 3);
    for (page, site) in pages.iter().flat_map(|page| [(page, "At the pit"), (page, "At the bore")]) {
        assert_eq!(page.contains(site), page.contains(&site.to_uppercase()), "{page}");
    }
}

#[test]
fn a_heading_stays_with_what_follows() {
    for lines in 30..50 {
        let mut table = Table::new("Caption", &["Title"]);
        table.row(["Follows".into()]);
        let blocks =
            vec![Block::Paragraph(numbered_lines(lines)), Block::heading("Leads"), Block::Table(table)];
        assert!(text_of(blocks).iter().all(|page| page.contains("Leads") == page.contains("Follows")));
    }
}

#[test]
fn nothing_is_lost_or_leaves_the_body_however_long_it_is() {
    let word = "Ж".repeat(200);
    let mut table = Table::with_figures(&word, &[Words("Name"), Figures("Number")]);
    table.row([word.clone(), word.clone()]);
    let blocks = vec![
        Block::heading(&word),
        Block::callout(Tone::Bad, &word, format!("{word} ").repeat(30)),
        Block::Facts(vec![(word.clone(), word.repeat(20))]),
        Block::List(vec![word.clone()]),
        Block::Table(table),
    ];
    let faces = super::font::Faces::get().unwrap();
    let mut flow = super::flow::Flow::new(faces, Default::default());
    flow.blocks(&blocks);
    for page in super::pages::paginate(flow.strips) {
        assert!(page.foot() <= BODY.bottom());
        let pieces = page.strips.iter().flat_map(|(_, strip)| &strip.content);
        for shape in pieces.flat_map(|piece| &piece.shapes) {
            let crate::output::figures::scene::Shape::Text(text) = shape else { continue };
            let width = faces.face(text.bold).width(text.words.trim_end(), text.size);
            let left = text.at.0 - width * text.anchor.share();
            assert!(left >= 0.0 && left + width <= BODY.width + 0.1, "{text:?}");
        }
    }
    assert_eq!(text_of(blocks).concat().matches('Ж').count(), 200 * 57);
}

#[test]
fn an_attachment_keeps_its_look_and_loses_its_scripts() {
    let pdf = render(&pack()).unwrap();
    let mut document = Document::load_mem(&pdf).unwrap();
    document.decompress();
    let mut plain = Vec::new();
    document.save_to(&mut plain).unwrap();
    let plain = String::from_utf8_lossy(&plain);
    for kept in
        ["(Dear)", "(Yours)", "(truly)", "(Signed)", "Helvetica", "1.50000 0 0 1.50000 100.000 200.000"]
    {
        assert!(plain.contains(kept), "{kept}");
    }
    for dropped in ["JavaScript", "app.alert", "Withdrawn", "Widget"] {
        assert!(!plain.contains(dropped), "{dropped}");
    }
    assert_eq!(pages(&pdf).iter().filter(|page| page.contains("See the original file")).count(), 1);
}

#[test]
fn a_turned_and_cropped_sheet_lands_upright_in_its_room() {
    let sheets = attached::import(&letter(), &mut Document::new(), &mut Layers::default()).unwrap();
    let (place, [a, b, c, d, e, f]) = sheets[1].fit(Rect::new(10.0, 20.0, 300.0, 700.0));
    let on_page = |x: f64, y: f64| ((a * x + c * y + e).round(), (A4.height - (b * x + d * y + f)).round());
    assert_eq!((place.width, place.height), (300.0, 200.0));
    // A quarter turn clockwise takes the bottom left corner to the top left.
    assert_eq!((on_page(50.0, 100.0), on_page(450.0, 700.0)), ((10.0, 20.0), (310.0, 220.0)));
}

#[test]
fn an_unreadable_attachment_is_named_and_not_skipped() {
    let parts = vec![Part { title: "Letter".into(), body: Body::Attached(b"%PDF-1.4 torn".to_vec()) }];
    assert!(render(&paper(vec![], parts)).unwrap_err().to_string().contains("Letter"));
}
