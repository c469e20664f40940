//! Runs the tests and reaches a verdict.

use super::advice::Adviser;
use super::area::{Area, Cache};
use super::levels::Source;
use super::{
    AreaMethod, Assessment, Finding, Outcome, Plots, Progress, Results, Screening, TOO_CLOSE_KM, Transmitter,
    Verdict, caution, screen,
};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Margin, trimmed};

/// In a recorded `complies`, a cell has its own profile unless its bound clears every threshold by this much. The
/// allowances in a bound come to 2.5 dB at most.
const CONFIRM_UNDER_DB: f64 = 10.0;

/// Screens every transmitter and assesses those that need it, for the record. The plots are in the same order.
pub fn assess_all(
    transmitters: &[Transmitter],
    edition: &Edition,
    terrain: Option<&Terrain>,
    progress: &Progress,
) -> (Results, Vec<Plots>) {
    let engine = Engine { edition, terrain, cache: &Cache::default(), progress, confirms: true };
    progress.start(transmitters.iter().filter(|t| screen(t, edition).outcome.is_assessed()).count());
    // Those that share their path losses go together, so that the cache need not hold them all.
    let paths = |t: &Transmitter| (t.position, t.equipment.as_ref().map(|e| e.link(t.frequency, edition)));
    let paths: Vec<_> = transmitters.iter().map(paths).collect();
    let mut order: Vec<usize> = (0..transmitters.len()).collect();
    order.sort_by_cached_key(|index| paths.iter().position(|other| *other == paths[*index]));
    let mut assessed = Vec::with_capacity(transmitters.len());
    for index in order {
        let (finding, plots) = engine.assess(&transmitters[index]);
        if finding.assessment.is_some() {
            progress.finish_stage();
        }
        assessed.push((index, (finding, plots)));
    }
    assessed.sort_by_key(|(index, _)| *index);
    let (findings, plots) = assessed.into_iter().map(|(_, pair)| pair).unzip();
    (Results::new(findings, edition, terrain), plots)
}

/// For trying things out: it keeps the latest path losses, and does not confirm a narrow pass.
#[derive(Default)]
pub struct Workbench(pub(super) Cache);

impl Workbench {
    pub fn assess(
        &self,
        transmitter: &Transmitter,
        edition: &Edition,
        terrain: Option<&Terrain>,
    ) -> (Finding, Plots) {
        Engine { edition, terrain, cache: &self.0, progress: &Progress::default(), confirms: false }
            .assess(transmitter)
    }
}

/// The tests alone, from nothing and by one method, so that the two can be compared.
pub fn assess_by(
    method: AreaMethod,
    transmitter: &Transmitter,
    edition: &Edition,
    terrain: &Terrain,
) -> (Finding, Plots) {
    let (cache, progress) = (&Cache::default(), &Progress::default());
    Engine { edition, terrain: Some(terrain), cache, progress, confirms: false }.test_by(
        method,
        Margin(0.0),
        transmitter,
    )
}

#[derive(Clone, Copy)]
pub(super) struct Engine<'a> {
    pub edition: &'a Edition,
    pub terrain: Option<&'a Terrain>,
    pub cache: &'a Cache,
    pub progress: &'a Progress,
    pub confirms: bool,
}

impl Engine<'_> {
    fn assess(&self, transmitter: &Transmitter) -> (Finding, Plots) {
        let (mut finding, plots) = self.test(transmitter);
        let advice = Adviser::new(*self, transmitter, &finding).and_then(|adviser| adviser.advise(&finding));
        if let Some(assessment) = &mut finding.assessment {
            assessment.advice = advice;
        }
        (finding, plots)
    }

    /// The whole assessment but for the advice.
    pub fn test(&self, transmitter: &Transmitter) -> (Finding, Plots) {
        let (finding, plots) = self.test_by(AreaMethod::Bounded, Margin(0.0), transmitter);
        let Some((row, area)) = finding.screening.row.zip(finding.area()) else { return (finding, plots) };
        let stricter_by =
            row.area_threshold.0 - caution::strictest(row, transmitter, self.edition).area_threshold.0;
        let doubt = Margin(CONFIRM_UNDER_DB + stricter_by);
        // Every cell whose bound is under the worst margin has had its own profile already.
        if self.confirms && area.margin < doubt && finding.verdict() == Some(Verdict::Complies) {
            return self.test_by(AreaMethod::Bounded, doubt, transmitter);
        }
        (finding, plots)
    }

    fn test_by(&self, method: AreaMethod, doubt: Margin, transmitter: &Transmitter) -> (Finding, Plots) {
        let mut screening = screen(transmitter, self.edition);
        let mut plots = Plots::default();
        let Some(row) = screening.row.filter(|_| screening.outcome.is_assessed()) else {
            return (Finding { screening, assessment: None }, plots);
        };
        let doubts = doubts_before(&screening, self.edition, self.terrain);
        let mut assessment = Assessment {
            verdict: Verdict::Indicative,
            doubts,
            centre: None,
            area: None,
            smooth_earth: None,
            advice: None,
        };
        match Source::new(transmitter, self.edition, row) {
            Some(source) => self.run_tests((method, doubt), &source, &mut assessment, &mut plots),
            None => {
                assessment.doubts.push("The bandwidth, power, antenna height or gain is not given.".into())
            }
        }
        if let (Some(centre), Some(area), true) =
            (&assessment.centre, &assessment.area, assessment.doubts.is_empty())
        {
            assessment.verdict = Verdict::of(centre.margin, area.margin);
        }
        caution::after_assessment(&mut screening.cautions, transmitter, &assessment, self.edition);
        (Finding { screening, assessment: Some(assessment) }, plots)
    }

    /// Fills in every figure that can be computed, and a doubt for each gap in the terrain.
    fn run_tests(
        &self,
        (method, doubt): (AreaMethod, Margin),
        source: &Source,
        assessment: &mut Assessment,
        plots: &mut Plots,
    ) {
        assessment.smooth_earth = source.is_clear_of_area().then(|| source.smooth_earth());
        let Some(terrain) = self.terrain else { return };
        if source.to_centre.length.0 > TOO_CLOSE_KM {
            match source.centre_test(terrain) {
                Ok((test, plot)) => (assessment.centre, plots.centre_path) = (Some(test), Some(plot)),
                Err(gap) => assessment.doubts.push(format!(
                    "The terrain does not cover the path to the centre: it has no height at {gap}."
                )),
            }
        }
        if source.is_clear_of_area() {
            let survey =
                Area::new(source, terrain, self.cache).confirming(doubt).survey(method, self.progress);
            assessment.doubts.extend(survey.doubt);
            (assessment.area, plots.area_path, plots.area) = (survey.worst, survey.path, survey.map);
        }
    }
}

fn doubts_before(screening: &Screening, edition: &Edition, terrain: Option<&Terrain>) -> Vec<String> {
    let mut doubts = Vec::new();
    if screening.outcome == Outcome::InnerZone {
        doubts.push(
            "The site is in the inner zone, where the Annex's procedure does not apply (section 4.2).".into(),
        );
    }
    match terrain.map(Terrain::description) {
        None => doubts.push(
            "No terrain is installed, so the centre and area tests cannot be run. They need a 9″ or finer \
             elevation model."
                .into(),
        ),
        Some(description) if !description.is_fine_enough() => doubts.push(format!(
            "The terrain's cells are {}″ across, and the Annex asks for 9″ or finer.",
            trimmed(description.cell_size_arcsec, 3)
        )),
        Some(_) => {}
    }
    if screening.distance.0 <= edition.area_radius.0 + TOO_CLOSE_KM {
        let lacks =
            if screening.distance.0 <= TOO_CLOSE_KM { "centre figure, area figure" } else { "area figure" };
        doubts.push(format!("The site is in or at the protected area, so it has no {lacks} or estimate."));
    }
    doubts
}
