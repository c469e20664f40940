//! What an assessment found: the answer first, then the working.

use super::cautions::cautions;
use super::schedule::parameters;
use super::screening::{self, CONSULT};
use super::{Block, Facts, Tone, budget};
use crate::engine::antenna::Shape;
use crate::engine::assessment::{
    AreaMethod, Assessment, CautionCode, Equipment, Finding, Need, Outcome, Plots, Results, Transmitter,
    Verdict,
};
use crate::engine::rules::Edition;
use crate::engine::units::{Margin, counted};
use crate::output::figures;

pub(super) const FIRST_ESTIMATE: &str = "This is the Annex’s first estimate, at the nearest edge of the area. It ignores the \
    terrain and can be 50 dB below the full result, so it never decides a verdict.";

/// "the centre threshold by 16.6 dB", if either test fails.
pub(super) fn excess(finding: &Finding) -> Option<String> {
    let by = |margin: Option<Margin>| margin.filter(|margin| !margin.passes()).map(|margin| margin.size(1));
    match (by(finding.centre().map(|test| test.margin)), by(finding.area().map(|test| test.margin))) {
        (Some(centre), Some(area)) => {
            Some(format!("the centre threshold by {centre} and the area threshold by {area}"))
        }
        (Some(centre), None) => Some(format!("the centre threshold by {centre}")),
        (None, Some(area)) => Some(format!("the area threshold by {area}")),
        (None, None) => None,
    }
}

pub fn headline(finding: &Finding) -> (Tone, String) {
    let Some(assessment) = &finding.assessment else {
        let (tone, words) = screening::headline(&finding.screening);
        return (tone, words.to_owned());
    };
    match (assessment.verdict, excess(finding), assessment.least_margin()) {
        _ if finding.screening.outcome == Outcome::InnerZone => {
            (Tone::Bad, "In the inner zone: a licence is unlikely, and any figures are indicative".into())
        }
        (Verdict::Indicative, Some(excess), _) => {
            (Tone::Caution, format!("Indicative only: exceeds {excess}"))
        }
        (_, Some(excess), _) => (Tone::Bad, format!("Exceeds {excess}")),
        (Verdict::Complies, None, Some(margin)) => {
            let thin = screening::has(&finding.screening, CautionCode::Marginal);
            let words = match margin.0 < 0.05 {
                true => "Complies by under 0.1 dB".to_owned(),
                false => format!("Complies by {}{}", if thin { "only " } else { "" }, margin.size(1)),
            };
            match finding.need() {
                Need::Consultation => (Tone::Caution, format!("{words}, but consultation is still required")),
                _ if finding.screening.cautions.is_empty() => (Tone::Good, words),
                _ => (Tone::Caution, words),
            }
        }
        _ => (Tone::Caution, "Indicative only: compliance has not been shown".into()),
    }
}

/// The least margin, for someone who does not think in decibels.
fn in_plain_words(finding: &Finding) -> Option<String> {
    let margin = finding.assessment.as_ref().filter(|own| own.verdict == Verdict::Exceeds)?.least_margin()?;
    let times = 10f64.powf(-margin.0 / 10.0);
    let step = 10f64.powf(times.log10().floor() - 1.0);
    let size = match times {
        ..2.0 => format!("{}% over", ((times - 1.0) * 100.0).ceil()),
        ..10.0 => format!("about {times:.1} times"),
        ..1e6 => format!("about {} times", grouped(((times / step).round() * step) as usize)),
        _ => "over a million times".to_owned(),
    };
    Some(format!("Its signal would be {size} the strongest that is allowed."))
}

/// With commas between the thousands.
pub(super) fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// A result never stands without the applicant's claims that it rests on.
pub fn with_claims(result: String, transmitter: &Transmitter, verdict: Option<Verdict>) -> String {
    let notched = transmitter.equipment.as_ref().is_some_and(|own| !own.antenna.notches.is_empty());
    if notched && verdict.is_some() { format!("{result} (with a claimed notch)") } else { result }
}

fn next_step(finding: &Finding, verdict: Verdict) -> String {
    match verdict {
        Verdict::Exceeds => format!(
            "Take reasonable measures to lower the level, such as less power, a lower or directional antenna, or \
             another site (section 4.5). {CONSULT}"
        ),
        Verdict::Indicative => format!("This result cannot clear the transmitter. {CONSULT}"),
        Verdict::Complies if finding.need() == Need::Consultation => {
            format!("Both tests pass, but that does not clear it. {CONSULT}")
        }
        Verdict::Complies => {
            "Both tests pass, so MS 32 asks for no consultation. Send this assessment with the licence application."
                .into()
        }
    }
}

/// The verdict, or the outcome if there is none, with anything that takes its reassurance away.
pub fn result(finding: &Finding) -> String {
    match finding.verdict() {
        None => screening::result(&finding.screening),
        Some(verdict) => {
            let rider = match finding.need() {
                _ if finding.screening.outcome == Outcome::InnerZone => "; inner zone",
                Need::Consultation => "; must consult",
                _ => screening::rider(&finding.screening),
            };
            format!("{}{rider}", verdict.label())
        }
    }
}

pub fn overall_headline(results: &Results) -> (Tone, String) {
    let findings = &results.findings;
    let count = |test: &dyn Fn(&Finding) -> bool| findings.iter().filter(|finding| test(finding)).count();
    let of_all = |count: usize| format!("{count} of {}", counted(findings.len(), "transmitter"));
    let exceeding = count(&|finding| excess(finding).is_some());
    let inner = count(&|finding| finding.screening.outcome == Outcome::InnerZone);
    let indicative = count(&|finding| finding.verdict() == Some(Verdict::Indicative));
    let consulting = count(&|finding| finding.need() == Need::Consultation);
    let cautioned = count(&|finding| !finding.screening.cautions.is_empty());
    let unit_in_doubt = results.has_caution(CautionCode::CheckUnit);
    match (findings.as_slice(), results.need()) {
        ([only], _) => headline(only),
        _ if results.any(Verdict::Exceeds) => {
            (Tone::Bad, format!("A threshold is exceeded by {}", of_all(exceeding)))
        }
        _ if inner > 0 => (Tone::Bad, format!("In the inner zone: {}", of_all(inner))),
        _ if indicative > 0 => (Tone::Caution, format!("Indicative only for {}", of_all(indicative))),
        (_, Need::Consultation) => {
            (Tone::Caution, format!("Consultation is required for {}", of_all(consulting)))
        }
        _ if unit_in_doubt => (Tone::Caution, "Check the frequencies’ units first".into()),
        _ if cautioned > 0 => (Tone::Caution, format!("Read the cautions on {}", of_all(cautioned))),
        (_, Need::AssessmentOnly) => {
            (Tone::Good, "Every transmitter that needs an assessment complies".into())
        }
        (_, Need::Nothing) => (Tone::Good, "No coordination is needed under MS 32".into()),
    }
}

pub fn overall(results: &Results) -> [Block; 2] {
    let (tone, title) = overall_headline(results);
    let next = match results.need() {
        Need::Consultation => CONSULT,
        _ if results.has_caution(CautionCode::CheckUnit) => {
            "A frequency had no unit, and MS 32 would cover it in another. Give it again with its unit."
        }
        _ if results.has_caution(CautionCode::CheckSite) => {
            "Some coordinates may have been misread. Check them before you rely on this."
        }
        Need::AssessmentOnly => {
            "MS 32 asks for no consultation. Send the assessment with the licence application."
        }
        Need::Nothing => "With these parameters, MS 32 asks for no assessment or consultation.",
    };
    let text = if let [only] = results.findings.as_slice() { in_plain_words(only) } else { None };
    [Block::callout(tone, title, text.unwrap_or_default()), Block::NextStep(next.to_owned())]
}

pub fn working(transmitter: &Transmitter, finding: &Finding, plots: &Plots, edition: &Edition) -> Vec<Block> {
    let screening = &finding.screening;
    let Some(assessment) = &finding.assessment else {
        let mut blocks = screening::answer(transmitter, screening, edition);
        blocks.extend([Block::subheading("Parameters"), parameters(transmitter).block()]);
        return blocks;
    };
    let (tone, title) = headline(finding);
    let reason =
        in_plain_words(finding).into_iter().chain([screening::reason(transmitter, screening, edition)]);
    let reason = reason.collect::<Vec<_>>().join(" ");
    let mut blocks =
        vec![Block::callout(tone, title, reason), Block::NextStep(next_step(finding, assessment.verdict))];
    blocks.extend(warnings(transmitter, finding));
    blocks.extend([
        Block::subheading("Parameters"),
        parameters(transmitter).block(),
        Block::subheading("Screening"),
        screening::situation(screening, edition).block(),
    ]);
    if let Some(equipment) = &transmitter.equipment {
        let sums = budget::Sums { transmitter, equipment, screening, edition };
        blocks.extend(tests(&sums, assessment, plots));
        blocks.push(Block::subheading("Antenna"));
        let plot = figures::antenna_plot(&equipment.antenna, transmitter.frequency, screening, edition);
        blocks.push(Block::Figure(plot));
        if let Shape::Pattern { pattern, .. } = &equipment.antenna.shape {
            blocks.push(Block::Figure(figures::pattern_plot(pattern)));
        }
    }
    blocks
}

fn tests(sums: &budget::Sums, assessment: &Assessment, plots: &Plots) -> Vec<Block> {
    let mut blocks = Vec::new();
    if let Some(centre) = &assessment.centre {
        blocks.extend([Block::subheading("Centre test"), sums.centre(centre)]);
        let profile =
            |plot| figures::path_profile(plot, &centre.loss, sums.transmitter.frequency, "the centre");
        blocks.extend(plots.centre_path.as_ref().map(profile).map(Block::Figure));
    }
    if let Some(area) = &assessment.area {
        let survey = format!(
            "Terrain cells within {} of the centre: {}. Over the threshold: {}. The worst cell is at {}. {}",
            sums.edition.area_radius,
            grouped(area.cells),
            match area.exceeding_cells {
                0 => "none".to_owned(),
                count if area.exceeding_fraction() < 0.001 => format!("{} (under 0.1%)", grouped(count)),
                count => format!("{} ({:.1}%)", grouped(count), 100.0 * area.exceeding_fraction()),
            },
            area.position,
            match area.method {
                AreaMethod::EveryCell =>
                    "These figures are by the every-cell method: each cell had its own profile.",
                AreaMethod::Bounded => {
                    "These figures are by the bounded method: each cell that could affect them had its own profile."
                }
            }
        );
        blocks.extend([Block::subheading("Area test"), Block::Paragraph(survey), sums.area(area)]);
        let profile =
            |plot| figures::path_profile(plot, &area.loss, sums.transmitter.frequency, "the worst cell");
        let map = |plot| figures::area_map(plot, area, sums.transmitter.position, sums.edition);
        blocks.extend(plots.area_path.as_ref().map(profile).map(Block::Figure));
        blocks.extend(plots.area.as_ref().map(map).map(Block::Figure));
    }
    if let Some(estimate) = &assessment.smooth_earth {
        blocks.extend([
            Block::subheading("Smooth Earth estimate"),
            Block::paragraph(FIRST_ESTIMATE),
            sums.smooth_earth(estimate),
        ]);
    }
    blocks
}

/// A callout for each doubt, caution and claim that a result comes with.
pub(super) fn warnings(transmitter: &Transmitter, finding: &Finding) -> Vec<Block> {
    let assessment = finding.assessment.as_ref();
    let doubts = assessment
        .filter(|own| !own.doubts.is_empty())
        .map(|own| Block::callout(Tone::Caution, "Why this is only indicative", own.doubts.join("\n")));
    let claims = assessment.and(transmitter.equipment.as_ref()).and_then(notches);
    doubts.into_iter().chain(cautions(&finding.screening)).chain(claims).collect()
}

fn notches(equipment: &Equipment) -> Option<Block> {
    let claims: Vec<String> = equipment.antenna.notches.iter().map(|notch| format!("{notch} true")).collect();
    (!claims.is_empty()).then(|| {
        let text = format!(
            "The result relies on the antenna radiating less in these directions, which has not been verified: {}. An \
             ordinary whip or collinear has no notch. Be ready to show the antenna’s pattern.",
            claims.join("; ")
        );
        Block::callout(Tone::Caution, "Notches claimed by the applicant", text)
    })
}

pub fn basis(results: &Results) -> Facts {
    Facts::default()
        .with("Edition", &results.edition.name)
        .with("Terrain", results.terrain.as_ref().map_or("None".to_owned(), ToString::to_string))
        .with("Engine version", &results.engine_version)
}

pub fn marks(results: &Results) -> Vec<&'static str> {
    results.any(Verdict::Indicative).then_some("Indicative").into_iter().collect()
}
