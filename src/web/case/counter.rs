//! A counter-proposal's form: for each transmitter, only the values that should change.

use super::Viewed;
use crate::app::AppResult;
use crate::app::casework::{self, Parser};
use crate::engine::assessment::{Entry, Field};
use crate::intake::network::{Keyed, settle};
use crate::intake::understood;
use crate::output::text::Block;
use crate::output::text::case::margins;
use crate::web::body::Values;
use crate::web::form::Form;
use crate::web::transmitter;
use crate::workflow::Proposed;
use crate::workflow::case::{Frozen, Measure};

/// In whichever way the applicant gave the power and the site.
fn offered(entry: &Entry) -> Vec<Field> {
    use Field::*;
    let power = [PowerW, EirpW, ErpW].into_iter().filter(|field| entry.has(*field));
    let site = if entry.has(Easting) { [Easting, Northing] } else { [Latitude, Longitude] };
    power
        .chain([HeightM, FrequencyMhz, BandwidthKhz, GainDbi, Antenna, AzimuthDeg, Notches])
        .chain(site)
        .collect()
}

/// Fills in the form with how `tried` differs. `None` if nothing does, or if it differs in what the form cannot say.
pub(super) fn as_query(proposed: &Proposed, tried: &Entry) -> Option<String> {
    let changes = tried.changes_from(&proposed.entry).into_iter().map(|(field, text)| {
        let text = if field == Field::Antenna && text.is_empty() { "omni".to_owned() } else { text };
        let can_say = offered(&proposed.entry).contains(&field) && !text.is_empty();
        can_say.then(|| (format!("{}_{}", field.name(), proposed.key), text))
    });
    let changes: Vec<(String, String)> = changes.collect::<Option<_>>()?;
    (!changes.is_empty()).then(|| Values(changes).query_with("", ""))
}

pub(super) fn read(form: &mut Form, viewed: &Viewed) -> Option<Frozen> {
    let case = &viewed.case;
    let current = case.current()?.proposed();
    let edition = viewed.request.app.edition();
    let parser = Parser::for_transmitters(current, case.edition_for_draft(edition));
    let mut after = Vec::new();
    for Proposed { key, entry, transmitter: was } in current {
        if current.len() > 1 {
            form.fold(format!("Change {}", was.name));
        }
        let mut changed = entry.clone();
        for field in offered(entry) {
            let name = format!("{}_{key}", field.name());
            let hint = match entry.get(field) {
                "" => "Not given now".to_owned(),
                now => format!("Now {}", understood(field, now).unwrap_or(now.to_owned())),
            };
            let input = transmitter::another(form, &name, field, &[]).hint(&hint);
            let typed = input.initial(Some(viewed.request.query.get(&name))).raw();
            if !typed.is_empty() {
                changed.set(field, &typed);
            }
        }
        after.push((*key, changed));
    }
    let before: Vec<Keyed> = current.iter().map(|own| (own.key, own.entry.clone())).collect();
    settle(&before, &mut after, &[], viewed.request.app.relief().as_deref());
    let mut transmitters = Vec::new();
    for (Proposed { entry, transmitter: was, .. }, (key, changed)) in current.iter().zip(after) {
        let parsed = if changed == *entry { Ok(was.clone()) } else { parser.parse(key, &changed) };
        match parsed {
            Ok(transmitter) => transmitters.push(Proposed { key, entry: changed, transmitter }),
            Err(errors) => errors.into_iter().for_each(|(field, cause)| {
                form.fault(&format!("{}_{key}", field.name()), format!("{}: {cause}", was.name))
            }),
        }
    }
    form.section("");
    let note = form.passage("reasons", "Reasons").hint("What the change would do for the telescopes").text();
    let mut measures = case.measures_shown_by(&transmitters);
    if measures.is_empty() {
        measures.push(Measure::Other);
    }
    let frozen = Frozen { transmitters, edition: edition.clone(), measures, note: Some(note?) };
    Some(frozen).filter(|frozen| frozen.transmitters.len() == current.len())
}

/// What it would do to the margins.
pub(super) fn effect(viewed: &Viewed, frozen: &Frozen) -> AppResult<Vec<Block>> {
    let tried = casework::try_changes(viewed.request.app, viewed.person, &viewed.case, &frozen.transmitters)?;
    Ok(margins::tried(&viewed.case, &tried))
}
