//! The spreadsheet that licences are imported from, with two examples in it.

use anyhow::Result;
use rust_xlsxwriter::{Format, Workbook};

use super::sheet::{self, Cell};

/// Each header over its three rows: a licence with an agreement and two transmitters, and one with none.
const COLUMNS: [(&str, [&str; 3]); 27] = [
    ("Licence number", ["EXAMPLE-1/1", "EXAMPLE-1/1", "EXAMPLE-2/1"]),
    ("Holder", ["Example Minerals Pty Ltd", "", "Example Pastoral Co"]),
    ("ABN", ["", "", ""]),
    ("Contact email", ["radio@example.org", "", ""]),
    ("Licence starts", ["2019-07-01", "", "2016-04-03"]),
    ("Licence expires", ["2029-06-30", "", "2021-04-02"]),
    ("Licence conditions", ["Operation must follow the agreement.", "", ""]),
    ("Has agreement", ["yes", "", "no"]),
    ("Agreement starts", ["2019-05-20", "", ""]),
    ("Agreement ends", ["ongoing", "", ""]),
    ("Technical solution", ["The repeater runs at 25 W, on the south side of the hill.", "", ""]),
    ("Agreement conditions", ["The holder tells MRO staff before moving an antenna.", "", ""]),
    ("Impact on radio astronomy", ["Two channels are flagged.", "", ""]),
    ("Renegotiate at renewal", ["no", "", ""]),
    ("Operational terms", ["The base is used only for surveys.", "", ""]),
    ("Notice (hours)", ["48", "", ""]),
    ("Site name", ["Example repeater", "Example base", "Example homestead"]),
    ("Latitude (decimal)", ["27.476556 S", "27.42 S", "26.1 S"]),
    ("Longitude (decimal)", ["117.832928 E", "117.89 E", "115.7 E"]),
    ("Frequency (MHz)", ["468.6625", "459.1625", "160.9"]),
    ("Bandwidth (kHz)", ["12.5", "12.5", "25"]),
    ("Power (W)", ["25", "5", "10"]),
    ("Feeder loss (dB)", ["1.5", "", ""]),
    ("Height above ground (m)", ["30", "10", "12"]),
    ("Gain (dBi)", ["5.15", "2.15", "2.15"]),
    ("Polarisation", ["V", "V", "V"]),
    ("Antenna", ["omni", "omni", "omni"]),
];

pub fn csv() -> Result<Vec<u8>> {
    let rows =
        [0, 1, 2].map(|row| COLUMNS.iter().map(|(_, cells)| Cell::Text(cells[row].to_owned())).collect());
    sheet::csv(&COLUMNS.map(|(header, _)| header), &rows)
}

/// Its columns are formatted as text, so that a spreadsheet makes no date of a number such as 3/1.
pub fn xlsx() -> Result<Vec<u8>> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Licences")?;
    let text = Format::new().set_num_format("@");
    for (column, (header, cells)) in (0..).zip(COLUMNS) {
        sheet.set_column_format(column, &text)?;
        sheet.write_with_format(0, column, header, &text.clone().set_bold())?;
        sheet.write_column_with_format(1, column, cells, &text)?;
    }
    sheet.set_freeze_panes(1, 1)?.autofit();
    Ok(book.save_to_buffer()?)
}
