//! What was typed into the workbench, as the working copy that it would give.

use super::sites;
use crate::app::casework::{Workbench, fingerprint, name_of, settle};
use crate::engine::assessment::{Entry, Field};
use crate::engine::units::Dbm;
use crate::intake::{self, network};
use crate::web::body::Values;
use crate::web::form::Form;
use crate::web::request::Request;
use crate::web::transmitter;
use crate::workflow::case::Draft;

const POWERS: [Field; 3] = [Field::PowerW, Field::EirpW, Field::ErpW];
/// Those that can be given to several transmitters at once.
const IN_BULK: [Field; 10] = [
    Field::PowerW,
    Field::HeightM,
    Field::GainDbi,
    Field::Antenna,
    Field::AzimuthDeg,
    Field::FrequencyMhz,
    Field::BandwidthKhz,
    Field::FeederLossDb,
    Field::Notches,
    Field::Site,
];

/// The fields of a row of the grid. Its power is in whichever way that was given.
pub(super) fn in_grid(entry: &Entry) -> [Field; 5] {
    let power = POWERS.into_iter().find(|field| entry.has(*field)).unwrap_or(Field::PowerW);
    [Field::FrequencyMhz, power, Field::HeightM, Field::GainDbi, Field::AzimuthDeg]
}

/// A cell's name ends with a mark of what it held. So a cell that was left alone never undoes a colleague's edit.
pub(super) fn cell_name(stem: &str, holding: &str) -> String {
    format!("{stem}-{}", &fingerprint(&intake::one_line(holding))[..8])
}

pub(super) struct Edits {
    sent: Values,
    pub ticked: Vec<u32>,
    /// The working copy once the edits are made.
    pub draft: Draft,
}

impl Edits {
    /// Adds the fields for a change in bulk to `form`, and reads those and the cells.
    pub fn read(form: &mut Form, request: &Request, bench: &Workbench, saved: &Draft) -> Self {
        let sent = request.body.as_ref().map(|body| body.values.clone()).unwrap_or_default();
        let keys =
            |name: &str| sent.all(name).into_iter().filter_map(|key| key.parse().ok()).collect::<Vec<u32>>();
        let shown = keys("shown");
        let mut edits = Self { ticked: keys("ticked"), sent, draft: saved.clone() };
        sites::change(form, bench, &mut edits);
        for (key, old) in saved.entries() {
            for field in in_grid(old) {
                if let Some(text) = edits.typed(&format!("{}-{key}", field.name())).map(str::to_owned) {
                    edits.change(*key, |entry| set(entry, field, &text));
                }
            }
        }
        if saved.entries().len() > 1 {
            edits.in_bulk(form, bench, shown);
        }
        settle(saved, &mut edits.draft, &bench.parser, bench.terrain.as_deref());
        edits
    }

    /// What has been typed into the cell with this stem, if that is not what it held.
    pub fn typed(&self, stem: &str) -> Option<&str> {
        let is_cell =
            |name: &str| name.strip_prefix(stem).is_some_and(|mark| mark.len() == 9 && mark.starts_with('-'));
        let (name, text) = self.sent.0.iter().find(|(name, _)| is_cell(name))?;
        (*name != cell_name(stem, text)).then_some(text.trim())
    }

    fn change(&mut self, key: u32, edit: impl FnOnce(&mut Entry)) {
        if let Some(mut entry) = self.draft.get(key).cloned() {
            edit(&mut entry);
            self.draft.replace(key, entry);
        }
    }

    fn in_bulk(&mut self, form: &mut Form, bench: &Workbench, shown: Vec<u32>) {
        form.fold("Change, copy or remove several at once");
        let which = form.select("which", "Which", "Those that are ticked", [("shown", "All that are shown")]);
        let chosen = if which.short().raw().is_empty() { self.ticked.clone() } else { shown };
        let others = [("copy", "Copy them, with these changes"), ("remove", "Remove them")];
        let doing = form.select("doing", "What to do", "Change them", others).short().raw();
        let cut = form.line("cut", "Lower the power by").hint("In dB. 3 dB is half.").short().read(|typed| {
            let cut = intake::number(typed, &["dB"])?;
            (cut > 0.0 && cut <= 100.0)
                .then_some(cut)
                .ok_or("Give a cut of above 0, and up to 100 dB.".to_owned())
        });
        let patterns = bench.parser.choices();
        let values = IN_BULK.map(|field| {
            (field, transmitter::another(form, &format!("all_{}", field.name()), field, &patterns).raw())
        });
        let given: Vec<&(Field, String)> = values.iter().filter(|(_, text)| !text.is_empty()).collect();
        let changes_any = cut.is_some() || !given.is_empty();
        if cut.is_some() && given.iter().any(|(field, _)| *field == Field::PowerW) {
            return form.fault("cut", "Give a cut or a new power, and not both.");
        } else if doing == "remove" && changes_any {
            return form.fault("doing", "To remove them, clear the changes that are typed here.");
        } else if chosen.is_empty() && (changes_any || !doing.is_empty()) {
            return form.fault("which", "Tick the transmitters, or choose all that are shown.");
        }
        let known = sites::of(&self.draft);
        let entries = self.draft.entries().to_vec();
        for (key, old) in entries.into_iter().filter(|(key, _)| chosen.contains(key)) {
            let mut entry = old.clone();
            given.iter().for_each(|(field, text)| set(&mut entry, *field, text));
            cut.into_iter().for_each(|cut| lower(&mut entry, cut));
            network::follow_names(&mut entry, &old, &known);
            entry.confirm_changes_from(&old);
            match doing.as_str() {
                "remove" => self.draft.remove(key),
                "copy" => {
                    entry.set(Field::Name, &format!("{} (copy)", name_of(key, &old)));
                    network::sectors(entry).into_iter().for_each(|copy| _ = self.draft.add(copy));
                }
                _ => self.draft.replace(key, entry),
            }
        }
        if self.draft.entries().len() > Draft::MOST_TRANSMITTERS {
            form.fault("doing", format!("A case can hold {} transmitters.", Draft::MOST_TRANSMITTERS));
            let extra: Vec<u32> =
                self.draft.entries()[Draft::MOST_TRANSMITTERS..].iter().map(|(key, _)| *key).collect();
            extra.into_iter().for_each(|key| self.draft.remove(key));
        }
    }
}

/// A new power takes the place of the other ways of giving it.
fn set(entry: &mut Entry, field: Field, text: &str) {
    if POWERS.contains(&field) {
        POWERS.into_iter().for_each(|other| entry.set(other, ""));
    }
    entry.set(field, &intake::one_line(text));
}

/// In dBm if it was in decibels, and otherwise in watts to three figures.
fn lower(entry: &mut Entry, cut: f64) {
    for field in POWERS {
        if let Ok(power) = intake::power(entry.get(field)) {
            let level = power.dbm().0 - cut;
            let text = match entry.get(field).to_lowercase().contains("db") {
                true => format!("{} dBm", (level * 100.0).round() / 100.0),
                false => Dbm(level + 1e-9).watts().three_figures_less(0.0).0.to_string(),
            };
            entry.set(field, &text);
        }
    }
}
