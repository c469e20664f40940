//! What a screening means for the person who asked.

use super::cautions::cautions;
use super::schedule::parameters;
use super::{Block, Facts, Table, Tone};
use crate::engine::assessment::{CautionCode, Outcome, Results, Screening, Transmitter};
use crate::engine::rules::{Edition, Row};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Megahertz, counted, fixed, plain};
use crate::output::figures::{self, Marker};
use crate::output::text::Title::{Figures, Words};

pub(super) fn has(screening: &Screening, code: CautionCode) -> bool {
    screening.cautions.iter().any(|caution| caution.code == code)
}

/// The answer in a few words. It reassures only when no caution takes the reassurance away.
pub fn headline(screening: &Screening) -> (Tone, &'static str) {
    match screening.outcome {
        Outcome::InnerZone => (Tone::Bad, "In the inner zone: a licence is unlikely"),
        Outcome::ConsultationRequired => (Tone::Caution, "Assessment and consultation are required"),
        Outcome::AssessmentRequired if screening.must_consult() => {
            (Tone::Caution, "Assessment and consultation are required")
        }
        Outcome::AssessmentRequired => (Tone::Caution, "An assessment is required"),
        _ if screening.must_consult() => (Tone::Caution, "Consultation is required"),
        _ if has(screening, CautionCode::CheckUnit) => (Tone::Caution, "Check the frequency’s unit first"),
        _ if has(screening, CautionCode::CheckSite) => (Tone::Caution, "Check the coordinates first"),
        _ if has(screening, CautionCode::NearBoundary) => {
            (Tone::Caution, "Only just beyond the radius: check the coordinates")
        }
        Outcome::BeyondRadius => (Tone::Good, "No coordination is needed under MS 32"),
        Outcome::OutsideFrequencyRange => (Tone::Good, "MS 32 does not apply at this frequency"),
        Outcome::OutOfScope => (Tone::Neutral, "MS 32 does not apply to this kind of service"),
    }
}

/// The outcome, with anything that takes its reassurance away.
pub fn result(screening: &Screening) -> String {
    format!("{}{}", screening.outcome.label(), rider(screening))
}

pub(super) fn rider(screening: &Screening) -> &'static str {
    match screening.cautions.as_slice() {
        [] => "",
        cautions if cautions.iter().any(|caution| caution.must_consult) => "; must consult",
        _ if has(screening, CautionCode::CheckUnit) => "; check the unit",
        _ if has(screening, CautionCode::CheckSite) => "; check the coordinates",
        _ => "; with a caution",
    }
}

/// Why the outcome is what it is, with its clause.
pub(super) fn reason(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> String {
    let site = format!("The site is {:.3} from the centre", screening.distance);
    let frequency = transmitter.frequency;
    let radius = screening.row.map(|row| row.radius).unwrap_or_default();
    let table = format!("the {radius} coordination radius for {frequency}");
    match screening.outcome {
        Outcome::OutOfScope => format!(
            "The service is given as “{}”, which MS 32 leaves out (section 2.2).",
            transmitter.service.label()
        ),
        Outcome::OutsideFrequencyRange => format!(
            "{frequency} has no row in Table 1, which covers {}{} (section 2.2).",
            edition.frequency_range(),
            if edition.rows.first().is_some_and(|row| row.lower == frequency) {
                " but not that lower limit itself, by footnote 9"
            } else {
                ""
            }
        ),
        Outcome::InnerZone => format!(
            "{site}, inside the {} inner zone. A transmitter there is secondary to radio astronomy (sections 3 \
             and 4.2).",
            edition.inner_radius
        ),
        Outcome::BeyondRadius => format!("{site}, beyond {table} (sections 4.1 and 4.3)."),
        _ if screening.distance > radius => format!(
            "{site}. That is beyond {table}, but section 4.3 clears only services that conform to ACMA’s service \
             models, and this one does not."
        ),
        Outcome::ConsultationRequired => format!(
            "{site}, inside the {} outer zone and within {table} (sections 3 and 4.2).",
            edition.outer_radius
        ),
        Outcome::AssessmentRequired => {
            format!(
                "{site}, outside the {} outer zone but within {table} (section 4.2).",
                edition.outer_radius
            )
        }
    }
}

pub(super) const CONSULT: &str =
    "Consult the MRO entity, which runs the observatory, before you apply to ACMA for a licence.";

fn next_step(screening: &Screening) -> String {
    const ASSESS: &str = "Have the transmitter’s signal levels assessed against the two thresholds.";
    match screening.outcome {
        Outcome::InnerZone => format!("Look for a site further out, or a link that does not use radio. {CONSULT}"),
        outcome if outcome.is_assessed() && screening.must_consult() => {
            format!("{ASSESS} {CONSULT} That applies whatever the assessment finds.")
        }
        outcome if outcome.is_assessed() => format!(
            "{ASSESS} If it exceeds either, you must try to reduce the level, and consult the MRO entity, which \
             runs the observatory."
        ),
        _ if screening.must_consult() => {
            format!("Part of the emission falls in a row of Table 1 that does not clear this site. {CONSULT}")
        }
        _ if has(screening, CautionCode::CheckUnit) => {
            "The frequency had no unit, and MS 32 would cover it in another. Give it again with its unit before \
             you rely on this."
                .into()
        }
        _ if has(screening, CautionCode::CheckSite) => {
            "The coordinates may have been misread. Check them before you rely on this.".into()
        }
        Outcome::BeyondRadius => {
            "If the coordinates are right and the service conforms to ACMA’s service models, as most land mobile \
             and fixed links do, you need no assessment or consultation. Apply to ACMA in the usual way."
                .into()
        }
        _ => "MS 32 asks for no assessment or consultation. Any other licence conditions still apply.".into(),
    }
}

fn callout(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> [Block; 2] {
    let (tone, title) = headline(screening);
    [
        Block::callout(tone, title, reason(transmitter, screening, edition)),
        Block::NextStep(next_step(screening)),
    ]
}

pub(super) fn situation(screening: &Screening, edition: &Edition) -> Facts {
    let zone = match screening.distance {
        distance if distance <= edition.area_radius => {
            format!("Inner zone, and inside the {} protected area", edition.area_radius)
        }
        distance if distance <= edition.inner_radius => {
            format!("Inner zone (within {})", edition.inner_radius)
        }
        distance if distance <= edition.outer_radius => {
            format!("Outer zone ({} to {})", plain(edition.inner_radius.0), edition.outer_radius)
        }
        _ => format!("Beyond the {} outer zone", edition.outer_radius),
    };
    let row = screening.row;
    Facts::default()
        .with("Distance to the centre", format!("{:.3}", screening.distance))
        .with("Bearing to the centre", format!("{:.2} true", screening.azimuth))
        .with("Zone", zone)
        .with("Table 1 row", row.map_or("None".to_owned(), |row| row.to_string()))
        .maybe("Coordination radius", row.map(|row| row.radius))
        .maybe("Threshold at the centre", row.map(|row| row.centre_threshold))
        .maybe(format!("Threshold within {}", edition.area_radius), row.map(|row| row.area_threshold))
}

pub fn answer(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> Vec<Block> {
    let mut blocks = callout(transmitter, screening, edition).to_vec();
    blocks.extend(cautions(screening));
    blocks.push(situation(screening, edition).block());
    if transmitter.bandwidth.is_none() && screening.outcome != Outcome::OutOfScope {
        blocks.push(Block::small_print(
            "No bandwidth was given. An emission wide enough to reach another row of Table 1 can change the answer.",
        ));
    }
    blocks
}

/// What a band was taken as. `row` is the one that it was screened by.
pub fn band(low: Megahertz, high: Megahertz, screened_at: Megahertz, row: Option<Row>) -> Block {
    let band = format!("It is taken as {}–{high}", plain(low.0));
    let text = match row {
        Some(row) => format!(
            "{band}, and screened by the strictest row of Table 1 that it reaches: {row}, as if on {screened_at}. \
             Your own frequency may need less, and cannot need more."
        ),
        None => format!("{band}, which reaches no row of Table 1."),
    };
    Block::callout(Tone::Neutral, "You gave a band, and not a frequency", text)
}

/// One for each place, since several transmitters often share a mast.
pub fn sites(transmitters: &[Transmitter]) -> Vec<Marker> {
    let mut places: Vec<(&Transmitter, usize)> = Vec::new();
    for transmitter in transmitters {
        match places.iter_mut().find(|(first, _)| first.position == transmitter.position) {
            Some((_, others)) => *others += 1,
            None => places.push((transmitter, 0)),
        }
    }
    let site = |(first, others): (&Transmitter, usize)| {
        let label = match others {
            _ if !first.site.is_empty() => first.site.clone(),
            0 => first.name.clone(),
            _ => format!("{} (+{others})", first.name),
        };
        Marker { position: first.position, label, link: None }
    };
    places.into_iter().map(site).collect()
}

/// Shows the Table 1 radius when the transmitters have only one between them.
pub(super) fn map(transmitters: &[Transmitter], results: &Results, terrain: Option<&Terrain>) -> Block {
    let mut radii = results.findings.iter().filter_map(|finding| Some(finding.screening.row?.radius));
    let radius = radii.next().filter(|first| radii.all(|radius| radius == *first));
    Block::Figure(figures::zone_map(&results.edition, terrain, &sites(transmitters), radius))
}

pub fn statement(transmitters: &[Transmitter], results: &Results, terrain: Option<&Terrain>) -> Vec<Block> {
    let screened = || transmitters.iter().zip(results.findings.iter().map(|finding| &finding.screening));
    let several = transmitters.len() > 1;
    let mut blocks = vec![Block::small_print(format!(
        "This statement holds only for the parameters below. It is not a licence. Distances and bearings are \
         geodesic on GRS80, to the centre at {}.",
        results.edition.centre
    ))];
    if several {
        let caption = format!("The outcome for each of {}", counted(transmitters.len(), "transmitter"));
        let mut table = Table::with_figures(
            caption,
            &[
                Figures("No."),
                Words("Transmitter"),
                Figures("MHz"),
                Figures("Distance (km)"),
                Words("Answer"),
            ],
        );
        for (index, (transmitter, screening)) in screened().enumerate() {
            table.row([
                (index + 1).to_string(),
                transmitter.name.clone(),
                plain(transmitter.frequency.0),
                fixed(screening.distance.0, 3),
                headline(screening).1.to_owned(),
            ]);
        }
        blocks.extend([Block::heading("Summary"), Block::Table(table), map(transmitters, results, terrain)]);
    }
    for (index, (transmitter, screening)) in screened().enumerate() {
        blocks.push(numbered_heading(index, transmitter, several));
        blocks.extend(answer(transmitter, screening, &results.edition));
        blocks.extend([Block::subheading("Parameters"), parameters(transmitter).block()]);
    }
    if !several {
        blocks.push(map(transmitters, results, terrain));
    }
    blocks
}

pub(super) fn numbered_heading(index: usize, transmitter: &Transmitter, several: bool) -> Block {
    Block::Heading(if several {
        format!("{}. {}", index + 1, transmitter.name)
    } else {
        transmitter.name.clone()
    })
}
