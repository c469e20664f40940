//! Spreadsheets of licences, and importing one.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{Browser, Fields, Page, changed};

/// An observatory's list from 2017 to 2026. Each licence has a row for each of three yearly terms, and two in three
/// have an agreement.
pub fn ten_years(licences: u16) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let headers = "Licence no.,Licensee,Issued,Expiry,Agreement?,Agreed solution,Agreement ends,Site,Lat (decimal),\
                   Long (decimal),Frequency (MHz),Bandwidth (kHz),Power (W),Height AGL (m),Gain (dBi)";
    sheet
        .write(0, 0, "Licences and agreements in the zone")
        .unwrap()
        .write_row(2, 0, headers.split(','))
        .unwrap();
    let date = Format::new().set_num_format("d mmm yy");
    let terms = (0..licences).flat_map(|licence| (0..3).map(move |term| (licence, term)));
    for (row, (licence, term)) in (3..).zip(terms) {
        let year = 2015 + licence % 10 + term;
        let ends = ExcelDateTime::from_ymd(year + 1, 6, 30).unwrap();
        sheet
            .write_row(
                row,
                0,
                [format!("{}/1", 500_000 + u32::from(licence)), format!("Holder {}", licence % 300)],
            )
            .unwrap();
        sheet
            .write(row, 2, format!("1/7/{year}"))
            .unwrap()
            .write(row, 3, format!("30 Jun {}", year - 1999))
            .unwrap();
        if licence % 3 == 2 {
            sheet.write(row, 4, "No").unwrap();
        } else {
            sheet
                .write_row(row, 4, ["Yes", "It runs at 10 W."])
                .unwrap()
                .write_with_format(row, 6, ends, &date)
                .unwrap();
        }
        let step = f64::from(licence);
        sheet.write(row, 7, format!("Site {licence}")).unwrap();
        sheet
            .write_row(row, 8, [-27.4 - step / 1e4, 117.8, 450.0 + step / 80.0, 12.5, 10.0, 20.0, 2.15])
            .unwrap();
    }
    book.save_to_buffer().unwrap()
}

impl Browser {
    pub fn preview_import(&self, content: impl Into<Vec<u8>>, fields: Fields) -> Page {
        let fields = changed(&[("reason", "Our own list.")], fields);
        self.get("/licences/import")
            .fill("Preview the import", &fields)
            .attach("table", "list", content)
            .send()
    }

    #[track_caller]
    pub fn import(&self, content: impl Into<Vec<u8>>) -> Page {
        self.preview_import(content, &[]).shows("The file can be imported").confirmed().shows("We have")
    }
}
