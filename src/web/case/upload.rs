//! Tables of a case's transmitters: handed out, read, shown back, and saved only once that is confirmed.

use strum::IntoEnumIterator;

use super::{Viewed, draft, load};
use crate::antenna::Shape;
use crate::assessment::{Entry, Field, Transmitter};
use crate::casework::{DraftChange, Parser, complete_transmitters, fingerprint, merge, name_of};
use crate::content::case::changes;
use crate::content::case::papers::{in_full, schedule};
use crate::content::{Block, Tone};
use crate::documents::results::Export;
use crate::documents::sheet::{self, Cell};
use crate::intake::{Table, pasted_pair};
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
    let mut entries = viewed.case.draft.entries().to_vec();
    for (_, entry) in &mut entries {
        if let Some(position) = pasted_pair(entry) {
            entry.set(Field::Latitude, &position.latitude.to_string());
            entry.set(Field::Longitude, &position.longitude.to_string());
        }
    }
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
    let merged = merge(&viewed.case.draft, parser, table);
    let (all, added) = (table.rows.len(), merged.iter().filter(|own| own.key.is_none()).count());
    let same = all - merged.len();
    let mut blocks = cautions(table);
    let form = if added == all {
        let is_taken =
            |name: &&str| viewed.case.draft.entries().iter().any(|(key, old)| name_of(*key, old) == *name);
        let taken: Vec<&str> = table.rows.iter().map(|(_, own)| own.name.as_str()).filter(is_taken).collect();
        let title = "These could each be several transmitters of the case, so they update none";
        blocks.extend((!taken.is_empty()).then(|| Block::callout(Tone::Caution, title, taken.join(", "))));
        form.for_checking(&format!("Add {}", counted(all, "transmitter")))
    } else {
        let before = complete_transmitters(viewed.request.service, &viewed.case)?;
        // Keys start at 1, so 0 matches nothing and shows as added.
        let after = merged.into_iter().map(|own| Proposed {
            key: own.key.unwrap_or(0),
            entry: own.entry,
            transmitter: own.transmitter,
        });
        let after: Vec<Proposed> = after.collect();
        let before = before.into_iter().filter(|old| after.iter().any(|new| new.key == old.key));
        let text = format!(
            "Changed: {}. The same: {same}. New: {added}. A column that the table lacks stays as it is.",
            after.len() - added
        );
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
            let entries = merge(&viewed.case.draft, &parser, &table).into_iter();
            DraftChange::Merge { was: &was, entries: entries.map(|own| (own.key, own.entry)).collect() }
        };
        draft::change(&viewed, change)
    })
}
