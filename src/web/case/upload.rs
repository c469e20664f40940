//! Tables of a case's transmitters: handed out, read, shown back, and saved only once that is confirmed.

use strum::IntoEnumIterator;

use super::{Viewed, draft, load};
use crate::antenna::Shape;
use crate::assessment::{Entry, Field, Transmitter};
use crate::casework::{DraftChange, Parser, complete_transmitters, fingerprint, name_of};
use crate::content::case::changes;
use crate::content::case::papers::{in_full, schedule};
use crate::content::{Block, Tone};
use crate::documents::results::Export;
use crate::documents::sheet::{self, Cell};
use crate::intake::Table;
use crate::service::Outcome;
use crate::units::counted;
use crate::web::form::Form;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Link, Page};
use crate::workflow::Proposed;
use crate::workflow::case::Draft;

const MOST_FAULTS_SHOWN: usize = 500;
/// The step that adds rows even though their names are in use.
const AS_NEW: &str = "as-new";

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

/// The working copy, in the columns that an upload reads.
pub fn download(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let entries = viewed.case.draft.entries();
    let is_used = |field: &Field| *field == Field::Name || entries.iter().any(|(_, entry)| entry.has(*field));
    let fields: Vec<Field> = Field::iter().filter(is_used).collect();
    let cell =
        |key: u32, entry: &Entry, field: Field| match (entry.get(field), entry.get(field).parse::<f64>()) {
            _ if field == Field::Name => Cell::Text(name_of(key, entry)),
            ("", _) => Cell::Empty,
            (_, Ok(number)) if number.is_finite() => Cell::Number(number),
            (typed, _) => Cell::Text(typed.to_owned()),
        };
    let rows =
        entries.iter().map(|(key, entry)| fields.iter().map(|field| cell(*key, entry, *field)).collect());
    let titles: Vec<&str> = fields.iter().map(|field| field.name()).collect();
    let content = sheet::xlsx(&titles, &rows.collect::<Vec<_>>())?;
    Ok(Reply::export(&format!("{}-transmitters", viewed.case.reference), Export::Xlsx, content))
}

/// The rows that differ from the working copy, each with the key of the transmitter of its name.
/// Where a name is used more than once, they pair off in order.
fn merged(draft: &Draft, parser: &Parser, table: &Table) -> Vec<(Option<u32>, Entry, Transmitter)> {
    let mut unpaired: Vec<&(u32, Entry)> = draft.entries().iter().collect();
    let differing = table.rows.iter().filter_map(|(entry, new)| {
        let namesake =
            unpaired.iter().position(|(key, old)| entry.has(Field::Name) && name_of(*key, old) == new.name);
        let old = namesake.map(|place| unpaired.remove(place));
        let read = old.and_then(|(key, old)| parser.parse(*key, old).ok());
        let is_same = read.is_some_and(|old| *new == Transmitter { unit_assumed: new.unit_assumed, ..old });
        (!is_same).then(|| (old.map(|(key, _)| *key), entry.clone(), new.clone()))
    });
    differing.collect()
}

fn cautions(table: &Table) -> Vec<Block> {
    let is_omni =
        |own: &Transmitter| own.equipment.as_ref().is_some_and(|own| own.antenna.shape == Shape::Omni);
    let unaimed = table.rows.iter().filter(|(entry, own)| entry.has(Field::AzimuthDeg) && is_omni(own));
    let unaimed: Vec<&str> = unaimed.map(|(_, own)| own.name.as_str()).collect();
    let cautions = [
        ("Some columns were ignored", table.ignored_columns.join(", ")),
        (
            "These have an azimuth but no antenna pattern, so they count as omnidirectional",
            unaimed.join(", "),
        ),
    ];
    let raised = cautions.into_iter().filter(|(_, which)| !which.is_empty());
    raised.map(|(title, which)| Block::callout(Tone::Caution, title, which)).collect()
}

fn preview(page: Page, viewed: &Viewed, parser: &Parser, table: &Table, form: Form) -> Outcome<Page> {
    let merged = merged(&viewed.case.draft, parser, table);
    let (all, added) = (table.rows.len(), merged.iter().filter(|(key, ..)| key.is_none()).count());
    let mut blocks = cautions(table);
    let form = if added == all {
        form.for_checking(&format!("Add {}", counted(all, "transmitter")))
    } else {
        let before = complete_transmitters(viewed.request.service, &viewed.case)?;
        let updated = merged.iter().filter_map(|(key, entry, transmitter)| {
            Some(Proposed { key: (*key)?, entry: entry.clone(), transmitter: transmitter.clone() })
        });
        let after: Vec<Proposed> = updated.collect();
        let before = before.into_iter().filter(|old| after.iter().any(|new| new.key == old.key));
        let text = format!("Changed: {}. The same: {}. New: {added}.", after.len(), all - merged.len());
        blocks.push(Block::callout(
            Tone::Neutral,
            "Some rows have the names of transmitters in the case",
            text,
        ));
        blocks.push(changes::between(&before.collect::<Vec<_>>(), &after));
        let mut form = form.for_checking("Update those with the same name");
        form.button(AS_NEW, "Add every row as a new transmitter");
        form
    };
    let transmitters: Vec<Transmitter> = table.rows.iter().map(|(_, own)| own.clone()).collect();
    blocks.push(schedule(&transmitters));
    let in_full =
        view::fold("Every value, as it was read", &[view::blocks(&in_full(&transmitters))], all < 4);
    Ok(page.with_blocks(&blocks).with([in_full]).with_form(&form))
}

pub fn upload(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let mut form = Form::post(request, "Read the table");
    let hint = "CSV, XLSX or ODS, with one transmitter to a row. ACMA's register columns are understood too.";
    let parser = Parser::for_case(request.service, &viewed.case)?;
    let was = form.guard("was", fingerprint(&viewed.case.draft));
    let file = form.data_file("table", "Table of transmitters", hint, false);
    let table = file.and_then(|(name, content)| read_rows(&mut form, "table", &name, &content, &parser));
    let page = viewed.form_page("Upload a table of transmitters", "/transmitters").lead(
        "Nothing changes until you have seen how it was read. A row can update the transmitter of the same name.",
    );
    let step = request.step();
    if let Some(table) = table.as_ref().filter(|_| step.is_empty()) {
        return Ok(preview(page, &viewed, &parser, table, form)?.into());
    }
    let page = page.with([view::links(&[Link::new("Download a template (CSV)", "/transmitters.csv")])]);
    form.finish(page, table, |table| {
        let change = if step == AS_NEW {
            DraftChange::Add(table.rows.into_iter().map(|(entry, _)| entry).collect())
        } else {
            let entries = merged(&viewed.case.draft, &parser, &table).into_iter();
            DraftChange::Merge { was: &was, entries: entries.map(|(key, entry, _)| (key, entry)).collect() }
        };
        draft::change(&viewed, change)
    })
}
