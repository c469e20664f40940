//! How a transmitter could comply, or how much room it has.

use super::{Block, Table, Tone};
use crate::engine::assessment::{
    Advice, DEEPEST_CUT, Finding, LOWEST_ANTENNA, Measure, SITE_REACH, Searched, Sector, Suggestion,
    SuggestionKind, Transmitter, Verdict, suggestions,
};
use crate::engine::rules::Edition;
use crate::engine::units::{DIPOLE_DBI, Dbm, Margin, Watts, plain};
use crate::output::figures;
use crate::output::text::Title::{Figures, Words};

const NOTCH_IS_A_CLAIM: &str = "A notch means that the antenna sends less towards the telescopes, which an ordinary \
    whip or collinear cannot. Take it only if you will fit one that does: MRO staff and ACMA see it as your claim.";

pub fn describe(suggestion: &Suggestion) -> String {
    match suggestion.measure {
        Measure::Power(eirp) if suggestion.power_is_eirp => {
            format!("Lower the EIRP to {eirp}, which is an ERP of {}.", erp(eirp.dbm()))
        }
        Measure::Power(power) => format!("Lower the transmitter power to {power}."),
        Measure::Height(height) => format!("Lower the antenna to {height} above the ground."),
        Measure::Azimuth(azimuth) => format!("Turn the antenna to an azimuth of {azimuth}."),
        Measure::Notch(notch) => format!("Fit an antenna or a screen with a notch of {notch} true."),
        Measure::Site { position, distance, bearing } => {
            let escape = match suggestion.is_beyond_radius() {
                true => ", which is cleared only because it is beyond the radius and is not assessed",
                false => "",
            };
            let (south, east) = (plain(-position.latitude), plain(position.longitude));
            format!(
                "Move the site {distance:.1} on a bearing of {bearing:.0}, to {south}° S, {east}° E{escape}."
            )
        }
    }
}

/// The headroom of a transmitter that is within every threshold.
fn headroom(advice: &Advice) -> String {
    let rise = format!("The level could rise by {} before it reached a threshold.", advice.headroom.size(1));
    let power = advice.max_power.map(|power| match advice.max_eirp {
        Some(_) => format!("The highest transmitter power that complies is {power}."),
        None => {
            format!("The highest EIRP that complies is {power}, which is an ERP of {}.", erp(power.dbm()))
        }
    });
    [rise].into_iter().chain(power).chain(radiated(advice)).collect::<Vec<_>>().join(" ")
}

/// A transmitter power that is mistaken for an ERP can be too high.
fn radiated(advice: &Advice) -> Option<String> {
    let (power, eirp) = advice.max_power.zip(advice.max_eirp)?;
    Some(format!(
        "With this antenna, {power} is an EIRP of {}, or an ERP of {}.",
        rounded_down(eirp),
        erp(eirp)
    ))
}

fn erp(eirp: Dbm) -> Watts {
    rounded_down(Dbm(eirp.0 - DIPOLE_DBI))
}

/// The nudge keeps a power that is exactly three figures from losing one to the logarithm.
fn rounded_down(power: Dbm) -> Watts {
    Dbm(power.0 + 1e-9).watts().three_figures_less(0.0)
}

/// That there is no suggestion, if so, and what is left to do.
fn last_resort(
    advice: &Advice,
    suggestions: &[Suggestion],
    searched: bool,
) -> Option<(&'static str, String)> {
    let title = if searched { "Nothing practical complies" } else { "No practical power or notch complies" };
    let text = format!(
        "The level must fall by {}. Halving the power gains 3 dB, and a lower or more directional antenna may add to \
         that. Reduce it as far as you reasonably can, and then consult the MRO entity: section 4.2 lets it agree to \
         a level that is over a threshold.",
        advice.headroom.size(1)
    );
    suggestions.is_empty().then_some((title, text))
}

/// What the suggestions leave unsaid: the kinds that found nothing, and the azimuths.
fn notes(advice: &Advice, suggestions: &[Suggestion], searched: Option<&Searched>) -> Vec<String> {
    let lacks = |kind| !suggestions.iter().any(|suggestion| suggestion.kind == kind);
    let mut notes: Vec<String> = match lacks(SuggestionKind::Power) {
        true => vec![format!("No cut in power of up to {DEEPEST_CUT} complies.")],
        false => radiated(advice).into_iter().collect(),
    };
    if lacks(SuggestionKind::Notch) {
        notes.push(format!("No notch of up to {DEEPEST_CUT} complies."));
    }
    let Some((searched, map)) = searched.and_then(|searched| Some((searched, searched.map.as_ref()?))) else {
        return notes;
    };
    if lacks(SuggestionKind::Height) {
        notes.push(format!("No lower antenna complies, down to {LOWEST_ANTENNA}."));
    }
    notes.extend(searched.azimuths.as_deref().map(azimuths));
    match (lacks(SuggestionKind::Site), map.exhaustive) {
        (true, true) => {
            notes.push(format!("No site within {SITE_REACH} complies, of those tried about 500 m apart."))
        }
        (_, false) => {
            notes.push(format!("The search stopped before it had tried every site within {SITE_REACH}."))
        }
        (false, true) => {}
    }
    notes
}

fn azimuths(sectors: &[Sector]) -> String {
    let words =
        |Sector { from, to }: &Sector| if from == to { from.to_string() } else { format!("{from} to {to}") };
    match sectors.iter().map(words).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => "No azimuth complies.".to_owned(),
        some => format!("The whole degrees of azimuth that comply, clockwise: {some}."),
    }
}

/// All the advice as sentences, for where there are no tables.
pub fn lines(finding: &Finding, searched: Option<&Searched>) -> Vec<String> {
    let Some(advice) = finding.advice() else { return Vec::new() };
    if !finding.needs_advice() {
        return vec![headroom(advice)];
    }
    let suggestions = suggestions(finding, searched);
    let warning =
        last_resort(advice, &suggestions, searched.is_some()).map(|(title, text)| format!("{title}. {text}"));
    warning
        .into_iter()
        .chain(suggestions.iter().map(describe))
        .chain(notes(advice, &suggestions, searched))
        .collect()
}

/// Empty when there is no verdict, or an indicative one.
pub fn blocks(
    transmitter: &Transmitter,
    finding: &Finding,
    searched: Option<&Searched>,
    edition: &Edition,
) -> Vec<Block> {
    let Some(advice) = finding.advice() else { return Vec::new() };
    if !finding.needs_advice() {
        return vec![Block::subheading("Headroom"), Block::Paragraph(headroom(advice))];
    }
    let suggestions = suggestions(finding, searched);
    let mut blocks = vec![Block::subheading("How to comply")];
    if finding.verdict() == Some(Verdict::Complies) {
        blocks.push(Block::paragraph(
            "It complies with its own row of Table 1, but exceeds a threshold of another that the emission reaches. \
             This advice meets both.",
        ));
    }
    let warning = last_resort(advice, &suggestions, searched.is_some());
    let caption = "Each of these would comply by itself. Most only just do, so allow some margin.";
    blocks.extend(warning.map(|(title, text)| Block::callout(Tone::Bad, title, text)));
    if !suggestions.is_empty() {
        blocks.push(Block::Table(table(caption, &suggestions)));
    }
    let mut notes = notes(advice, &suggestions, searched);
    if suggestions.iter().any(|own| own.kind == SuggestionKind::Notch) {
        notes.insert(0, NOTCH_IS_A_CLAIM.to_owned());
    }
    blocks.extend((!notes.is_empty()).then_some(Block::List(notes)));
    if let Some(map) = searched.and_then(|searched| searched.map.as_ref()) {
        let sites = (1..).zip(&suggestions).filter_map(|(number, suggestion)| match suggestion.measure {
            Measure::Site { position, .. } => Some((number, position)),
            _ => None,
        });
        let sites: Vec<_> = sites.collect();
        blocks.push(Block::Figure(figures::site_map(
            map,
            transmitter.position,
            &sites,
            &finding.screening,
            edition,
        )));
    }
    blocks
}

fn table(caption: &str, suggestions: &[Suggestion]) -> Table {
    let mut table = Table::with_figures(
        caption,
        &[Words("Change"), Figures("Centre margin"), Figures("Area margin"), Words("Consultation")],
    );
    let shown = |margin: Option<Margin>| margin.map_or("–".to_owned(), |margin| format!("{margin:.2}"));
    for (number, suggestion) in (1..).zip(suggestions) {
        table.row([
            format!("{number}. {}", describe(suggestion)),
            shown(suggestion.centre_margin),
            shown(suggestion.area_margin),
            if suggestion.must_consult { "Still needed" } else { "Not needed" }.to_owned(),
        ]);
    }
    table
}
