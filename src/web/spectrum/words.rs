//! What is said of the zone's transmitters and their sum, wherever they are shown.

use super::{Shown, figure};
use crate::app::AppResult;
use crate::app::casework::Subject;
use crate::app::casework::zone::{Level, Mention, Source, Spectrum};
use crate::common::calendar::{perth_date, show_date};
use crate::engine::assessment::Channel;
use crate::engine::units::{counted, trimmed};
use crate::output::text::{Block, REGISTER_CREDIT, Tone};
use crate::web::request::Request;
use crate::web::urls::url_of;
use crate::web::view::{Cell, Link, Tag};
use crate::workflow::Role;
use crate::workflow::licence::Status;

/// "RQZ-2027-0001", or "Licence 1234/1".
pub fn record(mention: &Mention) -> String {
    match (&mention.subject, &mention.number) {
        (Some(Subject::Case(reference)), _) => reference.to_string(),
        (_, Some(number)) => format!("Licence {number}"),
        (_, None) => "A licence".to_owned(),
    }
}

/// Where it stands: "Consulting", "Current" or "ACMA's register".
pub fn standing(mention: &Mention) -> String {
    match &mention.case {
        Some((_, stage)) if mention.source == Source::Case => {
            Tag::of_case(*stage, mention.exception_is_open).text
        }
        _ => mention.status.map_or(mention.source.label(), Status::label).to_owned(),
    }
}

pub fn record_cell(mention: &Mention) -> Cell {
    match (&mention.subject, &mention.holder) {
        (Some(subject), Some(holder)) => Cell::Link(
            Link::new(record(mention), url_of(subject)),
            format!("{holder}. {}", standing(mention)),
        ),
        _ if mention.is_unnamed() => Cell::Noted(record(mention), "Not shared with MRO staff".to_owned()),
        _ => Cell::Noted(record(mention), standing(mention)),
    }
}

pub fn level(level: &Level) -> String {
    level.at_centre.as_ref().map_or("Not known".to_owned(), |level| format!("{level:.1}"))
}

pub fn method(level: &Level) -> Option<&'static str> {
    level.at_centre.is_ok().then_some(if level.is_by_agreed_method { "agreed" } else { "annex" })
}

/// In sentences.
pub fn notes(shown: &Shown) -> Vec<String> {
    let mut notes = shown.level.assumptions.clone();
    match &shown.level.at_centre {
        Err(gap) => notes.push(gap.to_string()),
        Ok(_) if shown.level.threshold.is_none() => {
            notes.push("Indicative: it is outside Table 1.".to_owned())
        }
        Ok(_) if shown.is_in_inner_zone() => notes.push("Indicative: it is in the inner zone.".to_owned()),
        Ok(_) => {}
    }
    if shown.level.is_by_agreed_method {
        notes.push("By the agreed propagation method, which governs.".to_owned());
        notes.extend(shown.level.by_annex.map(|level| format!("The Annex's method gives {level:.1}.")));
    }
    for (other, its) in shown.counted.0.iter().filter(|(other, _)| !std::ptr::eq(other, shown.mention)) {
        let place =
            if other.source == Source::Register { "ACMA's register".to_owned() } else { record(other) };
        let level = its.at_centre.as_ref().map_or("no known level".to_owned(), |level| format!("{level:.1}"));
        notes.push(format!("{place} also has it, at {} with {level}.", other.frequency()));
    }
    notes.extend(shown.counted.missing_on().map(|_| "It is missing from the sum.".to_owned()));
    notes
}

/// The answer, with whatever could make it too low.
pub fn total(spectrum: &Spectrum) -> Vec<Block> {
    let (count, missing) = (spectrum.transmitters.len(), spectrum.missing());
    let place = match spectrum.channel {
        Channel::ALL => "in the zone".to_owned(),
        channel if channel.is_one_frequency() => format!("on {channel}"),
        channel => format!("in {channel}"),
    };
    let all = counted(count, "transmitter");
    let answer = match spectrum.worst() {
        None if count == 0 => {
            let scope = "A case that has not been shared with your side is not counted.";
            Block::callout(Tone::Neutral, format!("No transmitter is known {place}"), scope)
        }
        None => {
            let why = if spectrum.terrain.is_none() { ", because no terrain is installed" } else { "" };
            let text = format!("It has {all}, and no level can be computed{why}.");
            Block::callout(Tone::Caution, format!("The total level {place} is not known"), text)
        }
        Some(worst) => {
            let level = format!("{}{:.1}", if missing > 0 { "at least " } else { "" }, worst.level);
            let mut title = if spectrum.channel.is_one_frequency() || spectrum.channel == worst.channel {
                format!("The total level {place} is {level}")
            } else {
                format!("The worst total level {place} is {level}, at {}", worst.channel.middle())
            };
            if spectrum.is_indicative() {
                title = format!("Indicative only. {title}");
            }
            let mut text =
                format!("That is at the centre, from {}", counted(worst.transmitters, "transmitter"));
            text += &match worst.margin().zip(worst.threshold) {
                Some((margin, threshold)) => {
                    let side = if margin.passes() { "under" } else { "over" };
                    format!(
                        ". It is {} {side} Table 1's threshold for one transmitter, {threshold}.",
                        margin.size(1)
                    )
                }
                None => ". Table 1 has no threshold there.".to_owned(),
            };
            if missing > 0 {
                let verb = if missing == 1 { "is" } else { "are" };
                text += &format!(
                    "\n{missing} of the {all} {verb} missing from the sum, with no level that can be computed. \
                     The true total may be much higher."
                );
            }
            let is_over = worst.margin().is_some_and(|margin| !margin.passes());
            let tone = if is_over || missing > 0 || spectrum.is_indicative() {
                Tone::Caution
            } else {
                Tone::Neutral
            };
            Block::callout(tone, title, text)
        }
    };
    [answer].into_iter().chain(doubts(spectrum).into_iter().map(Block::paragraph)).collect()
}

fn doubts(spectrum: &Spectrum) -> Vec<String> {
    let coarse = spectrum.terrain.as_ref().filter(|_| spectrum.is_indicative()).map(|terrain| {
        format!(
            "The terrain's cells are {}″ across, and the Annex asks for 9″ or finer.",
            trimmed(terrain.cell_size_arcsec, 3)
        )
    });
    let register = match (&spectrum.register, spectrum.expired_in_register) {
        (None, _) => {
            Some("ACMA's register has not been imported, so only this site's records are counted.".to_owned())
        }
        (Some(_), 0) => None,
        (Some(import), expired) => Some(format!(
            "Left out as expired: {} in ACMA's register, as imported on {}. Import it again to count any renewal.",
            counted(expired, "transmitter"),
            show_date(perth_date(import.imported))
        )),
    };
    coarse.into_iter().chain(register).collect()
}

/// Says so if the `channel` that holds a frequency is overlapped by more than is on the frequency itself.
pub fn beside(spectrum: &Spectrum, channel: Channel, around: &Spectrum) -> Option<Block> {
    let overlapping = around
        .transmitters
        .iter()
        .filter(|own| own.0.iter().any(|(mention, _)| mention.channel.overlaps(channel)));
    let more = overlapping.count().checked_sub(spectrum.transmitters.len()).filter(|more| *more > 0)?;
    let (highest, missing) = around.on(channel);
    let least = if missing > 0 { "at least " } else { "" };
    let reaches = highest.map(|level| format!(" The highest total in it is {least}{level:.1}."));
    let more = counted(more, "more transmitter");
    Some(Block::paragraph(format!(
        "The rest of this channel, {channel}, has {more}.{}",
        reaches.unwrap_or_default()
    )))
}

/// What the sum holds, and what it rests on.
pub fn basis(request: &Request, spectrum: &Spectrum) -> AppResult<Vec<Block>> {
    let mut lines = vec![
        "The sum takes every transmitter to be on at once, with its power spread evenly over its channel. MS 32 sets no \
         limit on it, and no verdict rests on it."
            .to_owned(),
        "It holds licences, including those that are unconfirmed, suspended or yet to start, and the open cases that you \
         can see. A transmitter that is in several records counts once, at the highest level that they give it."
            .to_owned(),
    ];
    if request.person()?.role == Role::Mro {
        lines.push("A licence that needed no consultation is counted, but not named.".to_owned());
    }
    let observing =
        figure::telescopes(request)?.into_iter().filter(|(_, band)| band.overlaps(spectrum.channel));
    let observing: Vec<String> = observing.map(|(name, band)| format!("{name} ({band})")).collect();
    lines.push(match &observing[..] {
        [] => "No telescope's band takes in these frequencies.".to_owned(),
        _ => format!("Telescopes that observe here: {}.", observing.join(", ")),
    });
    lines.extend(spectrum.terrain.as_ref().map(|terrain| {
        format!(
            "Levels are by the Annex of {}, unless another method is agreed. Terrain: {terrain}",
            request.app.edition().name
        )
    }));
    lines.extend(spectrum.register.as_ref().map(|import| {
        format!(
            "Each antenna in ACMA's register is taken to have its peak gain towards the centre, which overstates a \
             directional one. {REGISTER_CREDIT} Imported on {}.",
            show_date(perth_date(import.imported))
        )
    }));
    Ok(vec![Block::List(lines)])
}
