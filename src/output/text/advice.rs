//! How a transmitter could comply, or how much room it has.

use super::case::parts::capitalised;
use super::{Block, Table, Tone};
use crate::engine::assessment::{
    Advice, DEEPEST_CUT, Finding, LOWEST_ANTENNA, Measure, SITE_REACH, Searched, Sector, Suggestion,
    SuggestionKind, Transmitter, Verdict, ranked,
};
use crate::engine::rules::Edition;
use crate::engine::units::{DIPOLE_DBI, Dbm, Margin, Watts, plain};
use crate::output::figures;
use crate::output::text::Title::{Figures, Words};

const BEST_PARTIAL: &str = "The best partial improvement";
const NOTCH_IS_A_CLAIM: &str = "A notch means that the antenna sends less towards the telescopes, which an ordinary \
    whip or collinear cannot. Take it only if you will fit one that does: MRO staff and ACMA see it as your claim.";

/// As an order, with no capital or full stop.
pub(super) fn clause(measure: Measure, power_is_eirp: bool) -> String {
    match measure {
        Measure::Power(eirp) if power_is_eirp => {
            format!("lower the EIRP to {eirp}, which is an ERP of {}", erp(eirp.dbm()))
        }
        Measure::Power(power) => format!("lower the transmitter power to {power}"),
        Measure::Height(height) => format!("lower the antenna to {height} above the ground"),
        Measure::Azimuth(azimuth) => format!("turn the antenna to an azimuth of {azimuth}"),
        Measure::Notch(notch) => format!("fit an antenna or a screen with a notch of {notch} true"),
        Measure::Directional { gain, azimuth } => {
            let kind = if gain.0 < 15.0 { "a Yagi" } else { "a directional antenna" };
            format!("use {kind} of {gain} that points at {azimuth} and meets ITU-R F.699")
        }
        Measure::Site { position, distance, bearing } => {
            let (south, east) = (plain(-position.latitude), plain(position.longitude));
            format!("move the site {distance:.1} on a bearing of {bearing:.0}, to {south}° S, {east}° E")
        }
    }
}

pub fn describe(suggestion: &Suggestion) -> String {
    let mut clauses: Vec<String> =
        suggestion.measures().map(|own| clause(own, suggestion.power_is_eirp)).collect();
    let last = clauses.pop().unwrap_or_default();
    let all = if clauses.is_empty() { last } else { format!("{}; and {last}", clauses.join("; ")) };
    let escape = match suggestion.is_beyond_radius() {
        true => ", which is cleared only because it is beyond the radius and is not assessed",
        false => "",
    };
    format!("{}{escape}.", capitalised(&all))
}

/// What a way has to do: "complies", or "leaves 3 dB".
fn aim(advice: &Advice) -> String {
    if advice.goal.margin.0 > 0.0 { format!("leaves {}", advice.goal.margin) } else { "complies".to_owned() }
}

/// The headroom of a transmitter that has all the margin that is asked for.
fn headroom(advice: &Advice) -> String {
    let rise = format!("The level could rise by {} before it reached a threshold.", advice.headroom.size(1));
    let aim = aim(advice);
    let power = advice.max_power.map(|power| match advice.max_eirp {
        Some(_) => format!("The highest transmitter power that {aim} is {power}."),
        None => format!("The highest EIRP that {aim} is {power}, which is an ERP of {}.", erp(power.dbm())),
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

/// That nothing reaches the goal, and what is left to do.
fn last_resort(advice: &Advice, searched: Option<&Searched>) -> Block {
    let partial = searched.and_then(|searched| searched.partial.as_ref());
    let can_comply = match searched {
        Some(_) => partial.and_then(Suggestion::least_margin).unwrap_or(advice.headroom).passes(),
        None => -advice.headroom.0 <= DEEPEST_CUT.0,
    };
    let what = if searched.is_some() { "Nothing practical" } else { "No practical power or notch" };
    let fall = format!("The level must fall by {}", advice.headroom.size(1));
    if can_comply && advice.goal.margin.0 > 0.0 {
        let text = match (advice.headroom.passes(), searched) {
            (true, _) => format!("It complies as it is, by {}.", advice.headroom.size(1)),
            (false, Some(_)) => "It can comply, but with less in hand.".to_owned(),
            (false, None) => {
                format!("{fall} to comply at all. Measures that are taken together may do more.")
            }
        };
        return Block::callout(Tone::Caution, format!("{what} {}", aim(advice)), text);
    }
    let text = format!(
        "{fall}. Reduce it as far as you reasonably can, and then consult the MRO entity: section 4.2 lets it agree \
         to a level that is over a threshold."
    );
    Block::callout(Tone::Bad, format!("{what} complies"), text)
}

/// What the ways leave unsaid: the single measures that are not enough, and the azimuths.
fn notes(advice: &Advice, ways: &[Suggestion], searched: Option<&Searched>) -> Vec<String> {
    let lacks = |kind| !ways.iter().any(|way| way.kind == kind && way.also.is_empty());
    let (goal, aim) = (advice.goal, aim(advice));
    let floor = goal.least_power.map(|least| format!(", and to no less than {least},")).unwrap_or_default();
    let mut notes: Vec<String> = match lacks(SuggestionKind::Power) {
        true => vec![format!("No cut in power of up to {DEEPEST_CUT}{floor} {aim} by itself.")],
        false => radiated(advice).into_iter().collect(),
    };
    if lacks(SuggestionKind::Notch) && !goal.keeps_antenna {
        notes.push(format!("No notch of up to {DEEPEST_CUT} {aim} by itself."));
    }
    let Some((searched, map)) = searched.and_then(|searched| Some((searched, searched.map.as_ref()?))) else {
        return notes;
    };
    if lacks(SuggestionKind::Height) {
        let lowest = goal.least_height.unwrap_or(LOWEST_ANTENNA);
        notes.push(format!("No lower antenna {aim} by itself, down to {lowest}."));
    }
    notes.extend(searched.azimuths.as_deref().map(|sectors| azimuths(sectors, &aim)));
    let reach = goal.furthest_move.unwrap_or(SITE_REACH);
    match (lacks(SuggestionKind::Site), map.exhaustive) {
        (true, true) => {
            notes.push(format!("No site within {reach} {aim} by itself, of those tried about 500 m apart."))
        }
        (_, false) => {
            notes.push(format!("The search stopped before it had tried every site within {SITE_REACH}."))
        }
        (false, true) => {}
    }
    notes
}

fn azimuths(sectors: &[Sector], aim: &str) -> String {
    let words =
        |Sector { from, to }: &Sector| if from == to { from.to_string() } else { format!("{from} to {to}") };
    match sectors.iter().map(words).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => format!("No azimuth {aim}."),
        some => format!("Each of these whole degrees of azimuth {aim}, clockwise: {some}."),
    }
}

/// The rows of the table of advice: every way to the goal with the cheapest first, or else the best partial one.
pub fn offered(finding: &Finding, searched: Option<&Searched>) -> Vec<Suggestion> {
    let partial = searched.and_then(|searched| searched.partial.clone());
    ranked(finding, searched).into_iter().chain(partial).collect()
}

/// All the advice as sentences, for where there are no tables.
pub fn lines(finding: &Finding, searched: Option<&Searched>) -> Vec<String> {
    let Some(advice) = finding.advice() else { return Vec::new() };
    if !finding.needs_advice() {
        return vec![headroom(advice)];
    }
    let ways = ranked(finding, searched);
    let warning = ways.is_empty().then(|| last_resort(advice, searched).text().trim_end().to_owned());
    let partial = searched.and_then(|searched| searched.partial.as_ref()).map(|own| {
        let margin = own.least_margin().unwrap_or(advice.headroom);
        format!("{BEST_PARTIAL} gives a margin of {margin}: {}", describe(own))
    });
    warning
        .into_iter()
        .chain(partial)
        .chain(ways.iter().map(describe))
        .chain(notes(advice, &ways, searched))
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
    let ways = ranked(finding, searched);
    let mut blocks =
        vec![Block::subheading(if advice.headroom.passes() { "How to add margin" } else { "How to comply" })];
    if finding.verdict() == Some(Verdict::Complies) && !advice.headroom.passes() {
        blocks.push(Block::paragraph(
            "It complies with its own row of Table 1, but exceeds a threshold of another that the emission reaches. \
             This advice meets both.",
        ));
    }
    blocks.extend(ways.is_empty().then(|| last_resort(advice, searched)));
    let caption = match advice.goal.margin {
        _ if ways.is_empty() => BEST_PARTIAL.to_owned(),
        margin if margin.0 > 0.0 => {
            format!("Each of these would comply with {margin} in hand. The cheapest is first.")
        }
        _ => "Each of these would comply. Most only just do, so allow some margin.".to_owned(),
    };
    let offered = offered(finding, searched);
    blocks.extend((!offered.is_empty()).then(|| Block::Table(table(&caption, &offered))));
    let mut notes = notes(advice, &ways, searched);
    if ways.iter().any(|own| own.kind == SuggestionKind::Notch) {
        notes.insert(0, NOTCH_IS_A_CLAIM.to_owned());
    }
    blocks.extend((!notes.is_empty()).then_some(Block::List(notes)));
    if let Some(map) = searched.and_then(|searched| searched.map.as_ref()) {
        let sites = (1..).zip(&ways).filter_map(|(number, way)| match way.measure {
            Measure::Site { position, .. } if way.also.is_empty() => Some((number, position)),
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
