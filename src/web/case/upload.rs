//! A table of transmitters: read, shown back, and added only once it is confirmed.

use super::{draft, load};
use crate::assessment::{Field, Transmitter};
use crate::casework::{DraftChange, Parser};
use crate::content::case::papers::{in_full, schedule};
use crate::content::{Block, Tone};
use crate::documents::sheet::{self, Cell};
use crate::intake::Table;
use crate::service::Outcome;
use crate::units::counted;
use crate::web::form::Form;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Link};
use crate::workflow::case::Draft;

const MOST_FAULTS_SHOWN: usize = 500;

pub fn template(_: &Request) -> Outcome<Reply> {
    use Field::*;
    let example = [
        (Name, "Example repeater"),
        (Latitude, "27.476556 S"),
        (Longitude, "117.832928 E"),
        (FrequencyMhz, "468.6625"),
        (BandwidthKhz, "12.5"),
        (PowerW, "25"),
        (FeederLossDb, "1.5"),
        (HeightM, "30"),
        (GainDbi, "5.15"),
        (Polarisation, "V"),
        (Antenna, "omni"),
        (AzimuthDeg, ""),
        (ElevationDeg, ""),
        (Notches, ""),
        (Service, "terrestrial"),
    ];
    let content = sheet::csv(
        &example.map(|(field, _)| field.name()),
        &[example.map(|(_, value)| Cell::Text(value.to_owned())).into()],
    )?;
    Ok(Reply::Download {
        name: "transmitters.csv".to_owned(),
        media_type: "text/csv; charset=utf-8".to_owned(),
        content,
    })
}

/// Puts every fault on the form's `field`, by row and column.
pub fn read_rows(form: &mut Form, field: &str, name: &str, content: &[u8], parser: &Parser) -> Option<Table> {
    let table = parser.read_table(content);
    if !table.faults.is_empty() {
        form.fault(
            field,
            format!("“{name}” has {}. Correct it and choose it again.", counted(table.faults.len(), "error")),
        );
    } else if table.rows.len() > Draft::MOST_TRANSMITTERS {
        form.fault(
            field,
            format!(
                "“{name}” has {} transmitters, and the limit is {}.",
                table.rows.len(),
                Draft::MOST_TRANSMITTERS
            ),
        );
    }
    for fault in table.faults.iter().take(MOST_FAULTS_SHOWN) {
        form.fault("", crate::content::case::parts::capitalised(&fault.to_string()));
    }
    form.is_sound().then_some(table)
}

pub fn upload(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let mut form = Form::post(request, "Read the table");
    let hint = "CSV, XLSX or ODS, with one transmitter to a row. ACMA's register columns are understood too.";
    let parser = Parser::for_case(request.service, &viewed.case)?;
    let file = form.data_file("table", "Table of transmitters", hint, false);
    let table = file.and_then(|(name, content)| read_rows(&mut form, "table", &name, &content, &parser));
    let page = viewed
        .form_page("Upload a table of transmitters", "/transmitters")
        .lead("Nothing is added until you have seen how it was read.");
    match (request.step(), table) {
        ("", Some(table)) => {
            let transmitters: Vec<Transmitter> =
                table.rows.into_iter().map(|(_, transmitter)| transmitter).collect();
            let ignored = (!table.ignored_columns.is_empty()).then(|| {
                Block::callout(Tone::Caution, "Some columns were ignored", table.ignored_columns.join(", "))
            });
            let button = format!("Add {}", counted(transmitters.len(), "transmitter"));
            Ok(page
                .with_blocks(ignored.as_slice())
                .with_blocks(&[schedule(&transmitters), Block::heading("Every value, as it was read")])
                .with_blocks(&in_full(&transmitters))
                .with_form(&form.for_checking(&button))
                .into())
        }
        (step, table) => {
            let page =
                page.with([view::links(&[Link::new("Download a template (CSV)", "/transmitters.csv")])]);
            form.finish(page, table.filter(|_| step == "confirm"), |table| {
                draft::change(
                    &viewed,
                    DraftChange::Add(table.rows.into_iter().map(|(entry, _)| entry).collect()),
                )
            })
        }
    }
}
