use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook};

use super::*;
use crate::intake::Purpose;
use crate::intake::tests::{CLEAN, faults, rows, table_of};

fn cells(bytes: &[u8]) -> Vec<Vec<String>> {
    let sheet = read(bytes, |_| false).unwrap();
    let row = |line: Line| (0..line.width()).map(|column| line.cell(column).to_owned()).collect();
    sheet.lines().into_iter().map(row).collect()
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes, |_| false).err().unwrap().to_string()
}

fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn xlsx(rows: &str, strings: &str) -> Vec<u8> {
    zipped(&[
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", r#"<R><Relationship Id="a" Type="x/worksheet" Target="s.xml"/></R>"#),
        ("xl/sharedStrings.xml", &format!("<sst>{strings}</sst>")),
        ("xl/s.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

fn ods(rows: &str) -> Vec<u8> {
    zipped(&[(
        "content.xml",
        &format!("<o:spreadsheet><t:table t:name='S'>{rows}</t:table></o:spreadsheet>"),
    )])
}

fn ods_rows(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => {
            format!("<t:table-cell o:value-type='float' o:value='{text}'><x:p>{text}</x:p></t:table-cell>")
        }
        Err(_) => format!("<t:table-cell o:value-type='string'><x:p>{text}</x:p></t:table-cell>"),
    };
    let row =
        |line: &str| format!("<t:table-row>{}</t:table-row>", line.split(',').map(cell).collect::<String>());
    csv.lines().map(row).collect()
}

fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&kind.to_le_bytes()[..], &(body.len() as u16).to_le_bytes(), &body].concat()
}

/// A workbook of one sheet, from its own records and its sheet's.
fn xls(globals: &[u8], cells: &[u8]) -> Vec<u8> {
    let (begin, end) = (record(0x0809, &[&[0, 6, 5, 0]]), record(0x000A, &[]));
    let sheet = |start: usize| record(0x0085, &[&(start as u32).to_le_bytes(), &[0, 0, 1, 0], b"S"]);
    let start = begin.len() + globals.len() + sheet(0).len() + end.len();
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    let stream = [&begin, globals, &sheet(start), &end, &begin, cells, &end].concat();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

fn xls_cells(csv: &str) -> Vec<u8> {
    let mut records = Vec::new();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, text) in (0..).zip(line.split(',')) {
            let place = [row, 0, column, 0, 0, 0];
            let latin = encoding_rs::WINDOWS_1252.encode(text).0;
            records.extend(match text.parse::<f64>() {
                Ok(number) => record(0x0203, &[&place, &number.to_le_bytes()]),
                Err(_) => record(0x0204, &[&place, &[latin.len() as u8, 0, 0], &latin]),
            });
        }
    }
    records
}

fn clean_workbook(change: impl Fn(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row_matrix(0, 0, CLEAN.lines().map(|line| line.split(','))).unwrap();
    change(sheet);
    book.save_to_buffer().unwrap()
}

#[test]
fn each_kind_of_spreadsheet_reads_like_its_csv() {
    for bytes in [clean_workbook(|_| ()), ods(&ods_rows(CLEAN)), xls(&[], &xls_cells(CLEAN))] {
        assert_eq!(rows(bytes), rows(CLEAN));
    }
}

#[test]
fn xlsx_text_is_joined_from_its_runs_and_cells_need_no_references() {
    let strings = "<si><r><t>R &amp; </t></r><r><t>D_x000A_2</t></r><rPh><t>guide</t></rPh></si><si/>";
    let row = "<row><c t='s'><v>0</v></c><c t='s'><v>1</v></c><c t='inlineStr'><is><t>x</t></is></c>\
               <c><v>25.549999999999997</v></c><c t='e'><v>#N/A</v></c><c t='b'><v>0</v></c></row>";
    assert_eq!(cells(&xlsx(row, strings)), [["R & D\n2", "", "x", "25.55", "#N/A", "false"]]);
}

#[test]
fn xls_strings_run_on_into_the_next_record_and_numbers_are_unpacked() {
    let first = record(0x00FC, &[&[1, 0, 0, 0, 1, 0, 0, 0], &[4, 0, 0], b"Cu"]);
    let globals = [first, record(0x003C, &[&[1], &[b'e', 0, 0x32, 0x20]])].concat();
    let shared = record(0x00FD, &[&[0; 6], &[0; 4]]);
    let (hundredths, whole) = ((1250_i32 << 2 | 3).to_le_bytes(), (-27_i32 << 2 | 2).to_le_bytes());
    let packed = record(0x00BD, &[&[0, 0, 1, 0], &[0, 0], &hundredths, &[0, 0], &whole, &[2, 0]]);
    assert_eq!(cells(&xls(&globals, &[shared, packed].concat())), [["Cue′", "12.5", "-27"]]);
}

#[test]
fn a_number_keeps_the_unit_that_its_format_shows() {
    for (value, code, read) in [
        (30.04, r#"0 "dBm""#, "30.04 dBm"),
        (-27.5, r#"0.0"°N";0.0\°\S"#, "-27.5 °S"),
        (468_662_500.0, r#"0.000,, "MHz""#, "468.6625 MHz"),
        (1842.5, r"#,##0.00_);[Red]\(#,##0.00\)", "1842.5"),
        (0.001, "0.00E+00", "0.001"),
        (0.5, "0.0%", "50 %"),
        (100.0, r#"General" ft""#, "100 ft"),
        (27.5 / 24.0, r#"[h]"°"mm"'"ss"#, "27:30:0"),
        (46_154.0, "d mmm", "2026-05-12"),
        (27.2836, r#"00.00"'"00"#, "27.2836 (formatted with marks among its digits)"),
    ] {
        let mut book = Workbook::new();
        book.add_worksheet()
            .write_number_with_format(0, 0, value, &Format::new().set_num_format(code))
            .unwrap();
        assert_eq!(cells(&book.save_to_buffer().unwrap()), [[read]], "{code}");
    }
    for (value, shown, read) in
        [("30.04", "30 dBm", "30.04 dBm"), ("468662500", "468.663 MHz", "468.663 MHz")]
    {
        let cell =
            format!("<t:table-cell o:value-type='float' o:value='{value}'><x:p>{shown}</x:p></t:table-cell>");
        assert_eq!(cells(&ods(&format!("<t:table-row>{cell}</t:table-row>"))), [[read]]);
    }
}

#[test]
fn a_formula_with_no_saved_value_is_a_fault_and_never_an_empty_row() {
    let header: String = ["lat", "long", "freq"].map(|own| format!("<c t='str'><v>{own}</v></c>")).concat();
    let unsaved = xlsx(&format!("<row>{header}</row><row>{}</row>", "<c><f>X1</f><v/></c>".repeat(3)), "");
    let zero = clean_workbook(|sheet| drop(sheet.write_formula(1, 7, Formula::new("=5+10"))));
    let formula = "<t:table-row><t:table-cell/><t:table-cell t:formula='of:=1'/></t:table-row>";
    let blank = record(0x0006, &[&[2, 0, 1, 0, 0, 0], &[3, 0, 0, 0, 0, 0, 0xFF, 0xFF], &[0; 8]]);
    let older = xls(&[], &[xls_cells(CLEAN), blank].concat());
    for bytes in [unsaved, zero, ods(&(ods_rows(CLEAN) + formula)), older] {
        assert!(faults(&bytes)[0].contains("formula with no saved value"), "{:?}", faults(&bytes));
    }
    let saved =
        clean_workbook(|sheet| drop(sheet.write_formula(1, 7, Formula::new("=5.15").set_result("5.15"))));
    assert_eq!(rows(saved), rows(CLEAN));
    let empty = "<row><c t='str'><f>X</f><v></v></c></row><row><c><v>1</v></c></row>";
    assert_eq!(cells(&xlsx(empty, "")), [["1"]]);
}

#[test]
fn a_cell_that_is_merged_down_holds_for_each_row_and_a_comment_is_not_a_value() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 0, 2, 0, "no", &Format::new()).unwrap();
    sheet.write_column(0, 1, [1, 2]).unwrap();
    let merged = "<t:table-row><t:table-cell t:number-rows-spanned='3'><o:annotation><x:p>ask</x:p></o:annotation>\
                  <x:p>no</x:p></t:table-cell><t:table-cell><x:p>1</x:p></t:table-cell></t:table-row>\
                  <t:table-row><t:covered-table-cell/><t:table-cell><x:p>2</x:p></t:table-cell></t:table-row>";
    for bytes in [book.save_to_buffer().unwrap(), ods(merged)] {
        assert_eq!(cells(&bytes), [["no", "1"], ["no", "2"]]);
    }
}

#[test]
fn a_small_file_cannot_expand_past_its_budget() {
    let repeated = |rows: u32, columns: u32, text: &str| {
        format!(
            "<t:table-row t:number-rows-repeated='{rows}'><t:table-cell t:number-columns-repeated='{columns}'>\
             <x:p>{text}</x:p></t:table-cell></t:table-row>"
        )
    };
    let far = ods(&[repeated(1_000_000, 16_000, ""), repeated(1, 1, "x")].concat());
    assert_eq!(read(&far, |_| false).unwrap().lines()[0].number, 1_000_001);
    let note = format!("<si><t>{}</t></si>", "x".repeat(30_000));
    for (bytes, cause) in [
        (ods(&repeated(1_000_000, 1000, "x")), "5000000 filled cells"),
        (ods(&repeated(1, 1001, "x")), "1000 columns"),
        (xlsx(&"<row><c t='s'><v>0</v></c></row>".repeat(2000), &note), "40 MB of text"),
        (xlsx(&"<a>".repeat(100), ""), "nested too deeply"),
        (xlsx(&" ".repeat(2 << 20), ""), "larger than it can be"),
        (format!("a,\"{}", "x\n".repeat(1 << 20)).into_bytes(), "not closed"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{cause}: {}", refusal(&bytes));
    }
}

#[test]
fn another_kind_of_file_is_refused_as_what_it_is() {
    for (bytes, cause) in [
        (zipped(&[("[Content_Types].xml", "")]), "not a spreadsheet"),
        (zipped(&[("doc.kml", "")]), "KMZ"),
        (zipped(&[("xl/workbook.bin", "")]), "XLSB"),
        (zipped(&[("sites.csv", CLEAN)]), "needs unzipping"),
        (zipped(&[("content.xml", "<o:text/>")]), "OpenDocument text"),
        (zipped(&[("content.xml", ""), ("META-INF/manifest.xml", "<m:encryption-data/>")]), "password"),
        (xls(&record(0x002F, &[&[1, 0]]), &[]), "password"),
        (b"<html><table><tr><td>lat</td>".to_vec(), "a web page"),
        (clean_workbook(|_| ())[..2000].to_vec(), "cut short"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{cause}: {}", refusal(&bytes));
    }
}

#[test]
fn a_damaged_spreadsheet_is_read_or_refused() {
    let formatted = clean_workbook(|sheet| {
        sheet.write_number_with_format(1, 6, 30, &Format::new().set_num_format(r#"0.0 "m";[h]:mm"#)).unwrap();
        sheet.merge_range(1, 8, 3, 8, "x", &Format::new()).unwrap();
    });
    let strings = record(0x00FC, &[&[1, 0, 0, 0, 1, 0, 0, 0], &[2, 0, 8, 1, 0], b"Cu", &[0; 4]]);
    let more =
        [record(0x00FD, &[&[1, 0, 9, 0, 0, 0], &[0; 4]]), record(0x00E5, &[&[1, 0, 1, 0, 2, 0, 9, 0, 9, 0]])];
    let repeats =
        "<t:table-row t:number-rows-repeated='9'><t:table-cell t:number-columns-repeated='9'/></t:table-row>";
    let samples = [
        formatted,
        ods(&(ods_rows(CLEAN) + repeats)),
        xls(&strings, &[xls_cells(CLEAN), more.concat()].concat()),
    ];
    crate::common::mutation::survives("spreadsheet", &samples, 400, |bytes| {
        table_of(bytes, Purpose::Update).faults.is_empty()
    });
}
