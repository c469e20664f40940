//! Where pages use ACMA's register. Each use carries ACMA's credit.

use std::collections::BTreeSet;

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::urls::encode;
use super::view::{self, Html, Link};
use crate::app::casework;
use crate::app::register::{self, RegisterImport};
use crate::app::{AppResult, Failure};
use crate::common::calendar::{perth_date, show_date, show_moment};
use crate::engine::assessment::{CautionCode, Entry, Field, Transmitter};
use crate::engine::units::counted;
use crate::intake::register::Registration;
use crate::intake::{self, Purpose};
use crate::output::documents::sheet::{self, Cell};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::cautions::caution_title;
use crate::output::text::{Block, Facts, REGISTER_CREDIT, Table, Tone};
use crate::workflow::case::Draft;

pub fn credit(import: &RegisterImport) -> Block {
    Block::small_print(format!("{REGISTER_CREDIT} Imported on {}.", show_date(perth_date(import.imported))))
}

/// For the administrator's front page.
pub fn state(request: &Request) -> AppResult<Vec<Block>> {
    let command = request.app.settings.command_line("register import spectra_rrl.zip");
    let mut blocks = vec![Block::heading("ACMA's register")];
    match register::last_import(request.app)? {
        None => blocks.push(Block::callout(
            Tone::Neutral,
            "The register has not been imported",
            format!(
                "It fills in existing licences, and shows what is licensed nearby. Run this on the server, as root or as the site's own user:\n{command}"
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

/// A licence number that has been looked up. It stays in the page's address while the form is filled in.
#[derive(Default)]
pub struct LookUp {
    /// Empty unless the number was found.
    registrations: Vec<Registration>,
    /// The form that asks for a number, and its answer. Empty if the register has not been imported.
    pub parts: Vec<Html>,
}

impl LookUp {
    pub fn new(request: &Request) -> AppResult<Self> {
        let Some(import) = register::last_import(request.app)? else { return Ok(Self::default()) };
        let mut form = Form::get(request, "Look it up");
        let hint = "Such as 263703/1. It fills in the form below.";
        let number = form.line("lookup", "Look up a licence number").hint(hint).short().raw();
        let mut registrations = register::look_up(request.app, request.query.get("lookup"))?;
        let within = format!("within {} of the zone's centre", request.app.edition().reach());
        let count = counted(registrations.len(), "transmitter");
        let answer = match registrations.len() {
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
                registrations.clear();
                let text = format!(
                    "It has {count} {within}, and a licence here holds {}.",
                    Draft::MOST_TRANSMITTERS
                );
                Some(Block::callout(Tone::Caution, format!("Licence {number} is too large to fill in"), text))
            }
        };
        let mut blocks: Vec<Block> = answer.into_iter().collect();
        let mut download = None;
        if registrations.len() > 1 {
            blocks.push(schedule(&registrations));
            blocks.extend(cautions(&registrations));
            let url = format!("/licences/new/transmitters.csv?lookup={}", encode(&number));
            download = Some(view::links(&[Link::new("Download these as a table to correct (CSV)", url)]));
        }
        let parts = [form.html(), view::blocks(&blocks)].into_iter().chain(download);
        Ok(Self { registrations, parts: parts.chain([view::blocks(&[credit(&import)])]).collect() })
    }

    /// Each of a licence's transmitters has its number and dates.
    pub fn licence(&self) -> Option<&Registration> {
        self.registrations.first()
    }

    /// Several transmitters do not fit the form's fields, so they are taken as the register has them.
    pub fn has_several(&self) -> bool {
        self.registrations.len() > 1
    }

    /// Refuses a form that was made before the register last changed this licence.
    pub fn guard(&self, form: &mut Form) {
        let entries: Vec<&Entry> =
            self.registrations.iter().map(|registration| &registration.entry).collect();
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
        for (row, Registration { entry, .. }) in (1..).zip(&self.registrations) {
            match intake::parse(entry, &format!("Transmitter {row}"), purpose, &intake::no_patterns) {
                Ok(transmitter) => transmitters.push((entry.clone(), transmitter)),
                Err(errors) => {
                    errors
                        .iter()
                        .for_each(|(_, cause)| form.fault("", format!("Transmitter {row}: {cause}")));
                }
            }
        }
        if transmitters.len() < self.registrations.len() {
            form.fault(
                field,
                "The register's details are not enough. Download them, correct them and choose the file.",
            );
        }
        form.is_sound().then_some(transmitters)
    }
}

fn cautions(registrations: &[Registration]) -> Option<Block> {
    let doubtful =
        (1..).zip(registrations).filter(|(_, registration)| registration.entry.has(Field::EquipmentCaution));
    let lines: Vec<String> = doubtful
        .map(|(row, registration)| format!("No. {row}: {}", registration.entry.get(Field::EquipmentCaution)))
        .collect();
    let title = caution_title(CautionCode::CheckEquipment);
    (!lines.is_empty()).then(|| Block::callout(Tone::Caution, title, lines.join("\n")))
}

fn schedule(registrations: &[Registration]) -> Block {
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
    for (row, Registration { transmitter, entry, .. }) in (1..).zip(registrations) {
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
    let registrations = register::look_up(request.app, request.query.get("lookup"))?;
    if registrations.is_empty() {
        return Err(Failure::blocked("Look up a licence number that is in the register first."));
    }
    let given = <Field as strum::IntoEnumIterator>::iter()
        .filter(|field| registrations.iter().any(|registration| registration.entry.has(*field)));
    let fields: BTreeSet<Field> =
        given.chain([BandwidthKhz, PowerW, HeightM, GainDbi, Antenna, AzimuthDeg]).collect();
    let cell = |text: &str| text.parse().map_or_else(|_| Cell::Text(text.to_owned()), Cell::Number);
    let row = |registration: &Registration| {
        let cells = fields.iter().map(|field| match (field, registration.entry.get(*field)) {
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
        content: sheet::csv(&titles, &registrations.iter().map(row).collect::<Vec<_>>())?.into(),
    })
}
