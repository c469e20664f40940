//! Where pages use ACMA's register. Each use carries ACMA's credit.

use std::collections::BTreeSet;

use super::form::Form;
use super::request::{Reply, Request, encode};
use super::view::{self, Html, Link};
use crate::app::casework;
use crate::app::{AppResult, Failure};
use crate::common::calendar::{perth_date, show_date, show_moment};
use crate::engine::assessment::{CautionCode, Entry, Field, Transmitter};
use crate::engine::units::counted;
use crate::intake::register::Registration;
use crate::intake::{self, Purpose};
use crate::output::documents::sheet::{self, Cell};
use crate::output::figures::Marker;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::screening::caution_title;
use crate::output::text::{Block, Facts, REGISTER_CREDIT, Table, Tone};
use crate::store::RegisterImport;
use crate::workflow::case::Draft;

const SITES_MAPPED: i64 = 3000;

fn credit(import: &RegisterImport) -> Block {
    Block::small_print(format!("{REGISTER_CREDIT} Imported on {}.", show_date(perth_date(import.imported))))
}

/// For the Service page.
pub fn state(request: &Request) -> AppResult<Vec<Block>> {
    let command = request.app.settings.command_line("register import spectra_rrl.zip");
    let mut blocks = vec![Block::heading("ACMA's register")];
    match request.db()?.register_import()? {
        None => blocks.push(Block::callout(
            Tone::Neutral,
            "The register has not been imported",
            format!(
                "It fills in existing licences, and shows what is licensed nearby. Import it on the server with:\n{command}"
            ),
        )),
        Some(import) => {
            let facts = Facts::default()
                .with("Imported", show_moment(import.imported))
                .maybe("Newest licence in it", import.latest_issue.map(show_date))
                .with("Transmitters near the zone", import.transmitters)
                .with("To bring it up to date", command);
            blocks.extend([facts.block(), Block::small_print(REGISTER_CREDIT)]);
        }
    }
    Ok(blocks)
}

/// The map's layer of licensed sites, which is empty while it is switched off.
#[derive(Default)]
pub struct Layer {
    pub sites: Vec<Marker>,
    pub switch: Option<Html>,
    pub notes: Vec<Block>,
}

pub fn layer(request: &Request) -> AppResult<Layer> {
    let Some(import) = request.db()?.register_import()? else { return Ok(Layer::default()) };
    let is_on = request.query.get("register") == "yes";
    let views = [("Cases only", ""), ("With ACMA's register", "yes")]
        .map(|(text, value)| Link::new(text, format!("/map{}", request.query.query_with("register", value))));
    let switch = Some(view::switch("Layers", &views, usize::from(is_on)));
    if !is_on {
        return Ok(Layer { switch, ..Layer::default() });
    }
    let found = request.db()?.register_sites(SITES_MAPPED)?;
    let which = if found.len() as i64 == SITES_MAPPED { "The busiest " } else { "" };
    let count =
        format!("{which}{} in ACMA's register, shown as squares.", counted(found.len(), "licensed site"));
    let sites = found.into_iter().map(|site| Marker {
        position: site.position,
        label: format!("{}: {}", site.name, counted(site.transmitters, "licensed transmitter")),
        link: None,
    });
    Ok(Layer { sites: sites.collect(), switch, notes: vec![Block::paragraph(count), credit(&import)] })
}

/// A licence number that has been looked up. It stays in the page's address while the form is filled in.
#[derive(Default)]
pub struct LookUp {
    /// Empty unless the number was found.
    found: Vec<Registration>,
    /// The form that asks for a number, and its answer. Empty if the register has not been imported.
    pub parts: Vec<Html>,
}

fn registrations(request: &Request) -> AppResult<Vec<Registration>> {
    let number: String = request.query.get("lookup").split_whitespace().collect();
    Ok(if number.is_empty() { Vec::new() } else { request.db()?.registrations(&number)? })
}

impl LookUp {
    pub fn new(request: &Request) -> AppResult<Self> {
        let Some(import) = request.db()?.register_import()? else { return Ok(Self::default()) };
        let mut form = Form::get(request, "Look it up");
        let hint = "Such as 263703/1. It fills in the form below.";
        let number = form.line("lookup", "Look up a licence number").hint(hint).short().raw();
        let mut found = registrations(request)?;
        let within = format!("within {} of the zone's centre", request.app.edition().reach());
        let count = counted(found.len(), "transmitter");
        let answer = match found.len() {
            _ if number.is_empty() => None,
            0 => Some(Block::callout(
                Tone::Caution,
                "That number was not found",
                format!(
                    "The register has no current licence {number} with a transmitter {within}. Check the number, \
                     with the part after its stroke, or fill in the form yourself."
                ),
            )),
            1..=Draft::MOST_TRANSMITTERS => Some(Block::callout(
                Tone::Good,
                format!("Licence {number} has {count} {within}"),
                "Check what is filled in against your licence, and add what the register lacks. Each antenna is \
                 taken as omnidirectional.",
            )),
            _ => {
                found.clear();
                let text = format!(
                    "It has {count} {within}, and a licence here holds {}.",
                    Draft::MOST_TRANSMITTERS
                );
                Some(Block::callout(Tone::Caution, format!("Licence {number} is too large to fill in"), text))
            }
        };
        let mut blocks: Vec<Block> = answer.into_iter().collect();
        let mut download = None;
        if found.len() > 1 {
            blocks.push(schedule(&found));
            blocks.extend(cautions(&found));
            let url = format!("/licences/new/transmitters.csv?lookup={}", encode(&number));
            download = Some(view::links(&[Link::new("Download these as a table to correct (CSV)", url)]));
        }
        let parts = [form.html(), view::blocks(&blocks)].into_iter().chain(download);
        Ok(Self { found, parts: parts.chain([view::blocks(&[credit(&import)])]).collect() })
    }

    /// Each of a licence's transmitters has its number and dates.
    pub fn licence(&self) -> Option<&Registration> {
        self.found.first()
    }

    /// Several transmitters do not fit the form's fields, so they are taken as the register has them.
    pub fn has_several(&self) -> bool {
        self.found.len() > 1
    }

    /// Refuses a form that was made before the register last changed this licence.
    pub fn guard(&self, form: &mut Form) {
        let entries: Vec<&Entry> = self.found.iter().map(|found| &found.entry).collect();
        let shown = casework::fingerprint(&entries);
        if self.has_several() && form.guard("registered", &shown) != shown {
            form.fault("", "The register has changed since you looked this licence up. Look it up again.");
        }
    }

    /// Their faults go on the form's `field`.
    pub fn transmitters(
        &self,
        form: &mut Form,
        field: &str,
        purpose: Purpose,
    ) -> Option<Vec<(Entry, Transmitter)>> {
        let mut transmitters = Vec::new();
        for (row, Registration { entry, .. }) in (1..).zip(&self.found) {
            match intake::parse(entry, &format!("Transmitter {row}"), purpose, &intake::no_patterns) {
                Ok(transmitter) => transmitters.push((entry.clone(), transmitter)),
                Err(errors) => {
                    errors
                        .iter()
                        .for_each(|(_, cause)| form.fault("", format!("Transmitter {row}: {cause}")));
                }
            }
        }
        if transmitters.len() < self.found.len() {
            form.fault(
                field,
                "The register's details are not enough. Download them, correct them and choose the file.",
            );
        }
        form.is_sound().then_some(transmitters)
    }
}

fn cautions(found: &[Registration]) -> Option<Block> {
    let doubtful = (1..).zip(found).filter(|(_, own)| own.entry.has(Field::EquipmentCaution));
    let lines: Vec<String> =
        doubtful.map(|(row, own)| format!("No. {row}: {}", own.entry.get(Field::EquipmentCaution))).collect();
    let title = caution_title(CautionCode::CheckEquipment);
    (!lines.is_empty()).then(|| Block::callout(Tone::Caution, title, lines.join("\n")))
}

fn schedule(found: &[Registration]) -> Block {
    let titles = [
        Figures("No."),
        Words("Site"),
        Figures("Frequency"),
        Figures("Bandwidth"),
        Figures("Power"),
        Figures("Height"),
        Figures("Peak gain"),
    ];
    let mut table = Table::with_figures("In the register", &titles);
    for (row, Registration { transmitter, entry, .. }) in (1..).zip(found) {
        let given =
            |field: Field, unit: &str| entry.has(field).then(|| format!("{}{unit}", entry.get(field)));
        let cells = [
            Some(format!("{row}")),
            Some(transmitter.site.clone()),
            Some(transmitter.frequency.to_string()),
            transmitter.bandwidth.map(|bandwidth| bandwidth.to_string()),
            given(Field::PowerW, "").or(given(Field::EirpW, " EIRP")),
            given(Field::HeightM, " m"),
            given(Field::GainDbi, " dBi"),
        ];
        table.row(cells.map(|cell| cell.unwrap_or("Not given".to_owned())));
    }
    Block::Table(table)
}

/// A licence's transmitters, as a table that the form reads back.
pub fn table(request: &Request) -> AppResult<Reply> {
    use Field::*;
    let found = registrations(request)?;
    if found.is_empty() {
        return Err(Failure::blocked("Look up a licence number that is in the register first."));
    }
    let given = <Field as strum::IntoEnumIterator>::iter()
        .filter(|field| found.iter().any(|own| own.entry.has(*field)));
    let fields: BTreeSet<Field> =
        given.chain([BandwidthKhz, PowerW, HeightM, GainDbi, Antenna, AzimuthDeg]).collect();
    let cell = |text: &str| text.parse().map_or_else(|_| Cell::Text(text.to_owned()), Cell::Number);
    let row = |own: &Registration| {
        let cells = fields.iter().map(|field| match (field, own.entry.get(*field)) {
            (Name, name) => Cell::Text(name.to_owned()),
            // A spreadsheet would take `-10 dBW` for a formula.
            (PowerW | EirpW, level) => Cell::Text(level.replacen('-', "−", 1)),
            (_, value) => cell(value),
        });
        cells.chain([Cell::Text(REGISTER_CREDIT.to_owned())]).collect()
    };
    let titles: Vec<&str> = fields.iter().map(|field| field.name()).chain(["credit"]).collect();
    Ok(Reply::Download {
        name: "transmitters.csv".to_owned(),
        media_type: "text/csv; charset=utf-8".to_owned(),
        content: sheet::csv(&titles, &found.iter().map(row).collect::<Vec<_>>())?,
    })
}
