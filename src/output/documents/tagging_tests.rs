//! Reads our PDFs back through their tags, as a screen reader does.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId, decode_text_string};

use super::render;
use super::tests::{numbered_lines, pack, paper};
use crate::intake::attachment::tests::{one_page, stream};
use crate::output::text::{Block, Body, Paper, Part, Table, Tone};

struct Element {
    /// Its name after those of its ancestors: "Document/L/LI".
    path: String,
    entries: Dictionary,
    /// Without that of its children.
    text: String,
}

struct Reader {
    pdf: Document,
    /// The text of each marked piece that the tree has not yet claimed.
    unclaimed: BTreeMap<(ObjectId, i64), String>,
    elements: Vec<Element>,
}

fn reference(entries: &Dictionary, key: &str) -> ObjectId {
    entries.get(key.as_bytes()).unwrap().as_reference().unwrap()
}

impl Reader {
    /// Checks that all that is drawn is an artifact or in the tree once, and that it leads back to its element.
    fn of(paper: &Paper) -> Self {
        let pdf = Document::load_mem(&render(paper).unwrap()).unwrap();
        let mut reader = Self { pdf, unclaimed: BTreeMap::new(), elements: Vec::new() };
        reader.pdf.get_pages().into_values().for_each(|page| reader.read_page(page));
        let root = reference(reader.pdf.catalog().unwrap(), "StructTreeRoot");
        reader.walk(reference(reader.pdf.get_dictionary(root).unwrap(), "K"), root, "");
        assert!(reader.unclaimed.is_empty(), "{:?}", reader.unclaimed);
        reader
    }

    fn read_page(&mut self, page: ObjectId) {
        let fonts = self.pdf.get_page_fonts(page).unwrap();
        let (mut encoding, mut piece, mut depth) = (None, None, 0);
        for operation in self.pdf.get_and_decode_page_content(page).unwrap().operations {
            let operands = &operation.operands;
            match operation.operator.as_str() {
                "BMC" | "BDC" => {
                    let number = operands.get(1).and_then(|more| more.as_dict().unwrap().get(b"MCID").ok());
                    let is_artifact = operands[0].as_name().unwrap() == b"Artifact";
                    assert_eq!(depth == 0, number.is_some() != is_artifact, "{operation:?}");
                    if depth == 0 {
                        piece = number.map(|number| (page, number.as_i64().unwrap()));
                        assert!(piece.and_then(|key| self.unclaimed.insert(key, String::new())).is_none());
                    }
                    depth += 1;
                }
                "EMC" => depth -= 1,
                "Tf" => encoding = fonts[operands[0].as_name().unwrap()].get_font_encoding(&self.pdf).ok(),
                "q" | "Q" | "cm" | "j" => {}
                _ => assert!(depth > 0, "{operation:?} is not marked"),
            }
            if let (Some(key), "Tj" | "TJ") = (piece, operation.operator.as_str()) {
                let strings = operands[0].as_array().map_or(&operands[..], Vec::as_slice);
                for bytes in strings.iter().flat_map(Object::as_str) {
                    let text = Document::decode_text(encoding.as_ref().unwrap(), bytes).unwrap();
                    self.unclaimed.get_mut(&key).unwrap().push_str(&text);
                }
            }
        }
        assert_eq!(depth, 0);
    }

    fn walk(&mut self, id: ObjectId, parent: ObjectId, above: &str) {
        let entries = self.pdf.get_dictionary(id).unwrap().clone();
        assert_eq!(reference(&entries, "P"), parent);
        let path =
            format!("{above}{}", str::from_utf8(entries.get(b"S").unwrap().as_name().unwrap()).unwrap());
        let index = self.elements.len();
        self.elements.push(Element { path: path.clone(), entries: entries.clone(), text: String::new() });
        for kid in entries.get(b"K").unwrap().as_array().unwrap() {
            let (page, number) = match kid {
                Object::Reference(child) => {
                    self.walk(*child, id, &format!("{path}/"));
                    continue;
                }
                Object::Dictionary(link) if link.has(b"Obj") => {
                    assert_eq!(self.parent_of(reference(link, "Obj"), "StructParent"), &Object::from(id));
                    continue;
                }
                Object::Dictionary(piece) => (reference(piece, "Pg"), piece.get(b"MCID").unwrap()),
                number => (reference(&entries, "Pg"), number),
            };
            let number = number.as_i64().unwrap();
            let owners = self.pdf.dereference(self.parent_of(page, "StructParents")).unwrap().1;
            assert_eq!(owners.as_array().unwrap()[number as usize], Object::from(id));
            self.elements[index].text += &self.unclaimed.remove(&(page, number)).unwrap();
        }
    }

    /// What the parent tree has under the number that `holder` gives as `key`.
    fn parent_of(&self, holder: ObjectId, key: &str) -> &Object {
        let number = self.pdf.get_dictionary(holder).unwrap().get(key.as_bytes()).unwrap();
        let root = self.pdf.get_dict_in_dict(self.pdf.catalog().unwrap(), b"StructTreeRoot").unwrap();
        let pairs = self.pdf.get_dict_in_dict(root, b"ParentTree").unwrap().get(b"Nums").unwrap();
        &pairs.as_array().unwrap().chunks(2).find(|pair| pair[0] == *number).unwrap()[1]
    }

    fn named(&self, name: &str) -> Vec<&Element> {
        self.elements.iter().filter(|element| element.path.ends_with(&format!("/{name}"))).collect()
    }

    /// A line for each element after the title block, with any scope.
    fn outline(&self) -> Vec<String> {
        let start = self.elements.iter().position(|element| element.text == "Start").unwrap();
        let line = |Element { path, entries, text }: &Element| {
            let scope = entries.get(b"A").and_then(|all| all.as_dict()?.get(b"Scope")?.as_name());
            let scope = scope.map(|name| format!("({})", String::from_utf8_lossy(name))).unwrap_or_default();
            format!("{}{scope} {text}", path.trim_start_matches("Document/")).trim_end().to_owned()
        };
        self.elements[start + 1..].iter().map(line).collect()
    }
}

fn outline_of(blocks: Vec<Block>, parts: Vec<Part>) -> Vec<String> {
    Reader::of(&paper([vec![Block::paragraph("Start")], blocks].concat(), parts)).outline()
}

fn said(entries: &Dictionary, key: &str) -> String {
    decode_text_string(entries.get(key.as_bytes()).unwrap()).unwrap()
}

#[test]
fn each_block_is_read_as_what_it_is() {
    let mut table = Table::new("Sites", &["Name", "Power"]);
    table.row([String::new(), "5 W".into()]);
    let blocks = vec![
        Block::callout(Tone::Bad, "Exceeds", "By 3 dB"),
        Block::List(vec!["One".into()]),
        Block::Facts(vec![("Zone".into(), "Outer".into())]),
        Block::Facts(vec![]),
        Block::paragraph(""),
        Block::Table(table),
    ];
    let expected = "Div|Div/P Exceeds|Div/P By 3 dB|L|L/LI|L/LI/Lbl •|L/LI/LBody One|\
                    Table|Table/TR|Table/TR/TH(Row) Zone|Table/TR/TD Outer|\
                    Table|Table/Caption Sites|Table/TR|Table/TR/TH(Column) Name|Table/TR/TH(Column) Power|\
                    Table/TR|Table/TR/TD|Table/TR/TD 5 W";
    assert_eq!(outline_of(blocks, vec![]).join("|"), expected);
}

#[test]
fn no_level_of_heading_is_skipped() {
    let (heading, subheading) = (Block::heading, Block::subheading);
    let blocks = vec![subheading("A"), subheading("B"), heading("C"), subheading("D"), heading("E")];
    let parts = vec![
        Part { title: "F".into(), body: Body::Blocks(vec![subheading("G")]) },
        Part { title: "H".into(), body: Body::Attached(one_page("", "", &[])) },
    ];
    let mut outline = outline_of(blocks, parts);
    outline.retain(|line| line.contains('H') && !line.contains("TOC"));
    assert_eq!(outline.join("|"), "H2 A|H2 B|H2 C|H3 D|H2 E|H2 Contents|Sect/H1 F|Sect/H2 G|Sect/H1 H");
}

#[test]
fn text_is_read_as_it_was_written_however_it_wraps() {
    let prose = "The level is 3 dB over, at 26° S. ".repeat(400) + &"Ж".repeat(300) + " end";
    let blocks = vec![Block::paragraph(&prose), Block::paragraph("Dear Ann,\n\nYes.")];
    assert_eq!(outline_of(blocks, vec![]), [format!("P {prose}"), "P Dear Ann, Yes.".into()]);
}

#[test]
fn a_table_over_many_pages_is_one_table_with_one_header() {
    let mut table = Table::new("", &["What", "Who"]);
    table.row([numbered_lines(150), "Ann\nBo".into()]);
    (0..100).for_each(|number| table.row([number.to_string(), "Cy".into()]));
    let mut expected = vec!["Table".to_owned()];
    let mut row = |kind: &str, cells: [&str; 2]| {
        expected.push("Table/TR".into());
        expected.extend(cells.map(|text| format!("Table/TR/{kind} {text}")));
    };
    row("TH(Column)", ["What", "Who"]);
    row("TD", [numbered_lines(150).replace('\n', " ").trim_end(), "Ann Bo"]);
    (0..100).for_each(|number| row("TD", [&number.to_string(), "Cy"]));
    assert_eq!(outline_of(vec![Block::Table(table)], vec![]), expected);
}

#[test]
fn a_pack_has_its_language_title_figures_and_links() {
    let paper = pack();
    let reader = Reader::of(&paper);
    let (pdf, catalogue) = (&reader.pdf, reader.pdf.catalog().unwrap());
    assert_eq!(said(catalogue, "Lang"), "en-AU");
    for (holder, flag) in [("MarkInfo", "Marked"), ("ViewerPreferences", "DisplayDocTitle")] {
        let holder = pdf.get_dict_in_dict(catalogue, holder.as_bytes()).unwrap();
        assert!(holder.get(flag.as_bytes()).unwrap().as_bool().unwrap());
    }
    let title = "Submission pack: RQZ-2026-0001, revision 2 (Indicative, Draft)";
    assert_eq!(said(pdf.get_dict_in_dict(&pdf.trailer, b"Info").unwrap(), "Title"), title);
    let metadata = pdf.get_object(reference(catalogue, "Metadata")).unwrap().as_stream().unwrap();
    assert!(String::from_utf8_lossy(&metadata.content).contains(title));
    assert!(reader.elements.iter().all(|element| !element.text.contains("Not an official")));

    let Block::Figure(map) = &paper.blocks[0] else { panic!("no map") };
    let sheet =
        |number| format!("Sheet {number} of 2 of “Signed letter”. To read it, open the original file.");
    let figures: Vec<String> =
        reader.named("Figure").iter().map(|figure| said(&figure.entries, "Alt")).collect();
    assert_eq!(figures, [map.description.clone(), sheet(1), sheet(2)]);

    let links: Vec<&Dictionary> =
        pdf.page_iter().flat_map(|page| pdf.get_page_annotations(page).unwrap()).collect();
    let entries = reader.named("TOC/TOCI/Link");
    assert!(links.len() > 3 && links.len() == entries.len());
    for (link, entry) in links.into_iter().zip(entries) {
        let (title, page) = entry.text.rsplit_once(' ').unwrap();
        assert_eq!(said(link, "Contents"), format!("{title}, page {page}"));
        let target = &link.get(b"Dest").unwrap().as_array().unwrap()[0];
        assert_eq!(*target, Object::from(pdf.get_pages()[&page.parse::<u32>().unwrap()]));
    }
}

#[test]
fn an_attachment_brings_no_tags_of_its_own() {
    let drawing = stream("", "EMC /P <</MCID 0>> BDC /X Do EMC /P /Named BDC");
    let form =
        stream("/Subtype/Form /BBox [0 0 9 9] /StructParents 0", "/H1 <</MCID 1>> BDC (Theirs) Tj EMC");
    let picture = stream("/Subtype/Image /StructParent 1", "");
    let resources = "/Resources <</XObject <</X 6 0 R /I 7 0 R>> /Properties <</Named <</MCID 2>>>>>>";
    for contents in ["5 0 R", "[4 0 R 5 0 R]"] {
        let page = format!("/StructParents 0 /Contents {contents} {resources}");
        let body = Body::Attached(one_page("", &page, &[&drawing, &form, &picture]));
        let pdf = Reader::of(&paper(vec![], vec![Part { title: "Letter".into(), body }])).pdf;
        let streams = pdf.objects.values().filter_map(|object| object.as_stream().ok());
        let copied: String = (streams.filter(|stream| stream.dict.has(b"Subtype")))
            .map(|stream| format!("{:?} {}", stream.dict, String::from_utf8_lossy(&stream.content)))
            .collect();
        assert!(
            copied.contains("(Theirs)") && copied.contains("Named") && copied.contains("Image"),
            "{copied}"
        );
        assert!(!copied.contains("MCID") && !copied.contains("StructParent"), "{copied}");
        assert_eq!((copied.matches("BMC").count(), copied.matches("EMC").count()), (1, 4));
    }
}
