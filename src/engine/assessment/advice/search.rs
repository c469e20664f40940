//! The searches for a height, an azimuth and a site that comply.

use serde::{Deserialize, Serialize};

use super::{Adviser, Measure, SiteMap, Suggestion};
use crate::engine::assessment::area::{self, Area, Cache};
use crate::engine::assessment::verdicts::Engine;
use crate::engine::assessment::{Finding, Progress, Transmitter};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Degrees, Margin, Metres};

pub const LOWEST_ANTENNA: Metres = Metres(2.0);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Searched {
    /// The greatest height, the nearest azimuth on each side, and the nearest sites: those that there are.
    pub suggestions: Vec<Suggestion>,
    /// The whole degrees of azimuth that comply. Absent for an omni.
    pub azimuths: Option<Vec<Sector>>,
    pub map: Option<SiteMap>,
    /// The cheapest ways that take several measures, or a directional antenna.
    #[serde(default)]
    pub combined: Vec<Suggestion>,
    /// The most that can be gained, if nothing reaches the goal.
    #[serde(default)]
    pub partial: Option<Suggestion>,
}

impl Searched {
    pub fn max_height(&self) -> Option<Metres> {
        self.suggestions.iter().find_map(|suggestion| match suggestion.measure {
            Measure::Height(height) => Some(height),
            _ => None,
        })
    }
}

/// Clockwise, with both ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sector {
    pub from: Degrees,
    pub to: Degrees,
}

/// Finds nothing unless the finding needs advice.
pub fn search(
    transmitter: &Transmitter,
    finding: &Finding,
    edition: &Edition,
    terrain: &Terrain,
    progress: &Progress,
) -> Searched {
    let engine =
        Engine { edition, terrain: Some(terrain), cache: &Cache::default(), progress, confirms: true };
    let adviser = Adviser::new(engine, transmitter, finding)
        .filter(|_| finding.needs_advice() && terrain.description().is_fine_enough());
    let Some((adviser, worst)) = adviser.zip(finding.area()) else { return Searched::default() };
    progress.start(3);
    let height = adviser.greatest_height(worst.position);
    progress.finish_stage();
    let azimuth = transmitter.equipment.as_ref().and_then(|equipment| equipment.antenna.shape.azimuth());
    let complying = azimuth.map(|_| adviser.complying_azimuths());
    // A link that is turned no longer works.
    let turnable = azimuth.filter(|_| transmitter.far_end.is_none());
    let turns =
        turnable.zip(complying.as_ref()).map_or(Vec::new(), |(now, all)| adviser.least_turns(now, all));
    progress.finish_stage();
    let (sites, map) = adviser.sites(worst.position);
    progress.finish_stage();
    let single = Searched {
        suggestions: height.into_iter().chain(turns).chain(sites).collect(),
        azimuths: complying.as_deref().map(sectors),
        map: Some(map),
        ..Searched::default()
    };
    adviser.with_combined(single, finding)
}

impl Adviser<'_> {
    /// Loss does not always fall with height, so each height is tried from the top: by whole metres, and by
    /// half metres under 10 m. One path to a cell that failed before rules out most of them.
    fn greatest_height(&self, worst: Position) -> Option<Suggestion> {
        let halves = (self.transmitter.equipment.as_ref()?.height.0 * 2.0).ceil() as usize;
        let lower =
            ((LOWEST_ANTENNA.0 * 2.0) as usize..halves).rev().filter(|half| *half < 20 || half % 2 == 0);
        let mut failed = vec![worst];
        for measure in lower.map(|half| Measure::Height(Metres(half as f64 / 2.0))) {
            let changed = measure.taken_by(self.transmitter);
            let source = self.source(&changed)?;
            let passes_at =
                |cell: &Position| area::margin_at(&source, self.terrain, *cell).is_some_and(Margin::passes);
            if failed.iter().rev().all(passes_at) && self.centre_margin(&source).is_some_and(Margin::passes) {
                match self.check(measure) {
                    Ok(suggestion) => return Some(suggestion),
                    // Missing terrain is missing at every height.
                    Err(found) if self.headroom(&found)?.passes() => return None,
                    Err(found) => failed.push(found.area()?.position),
                }
            }
        }
        None
    }

    /// For each whole degree from north.
    fn complying_azimuths(&self) -> Vec<bool> {
        let complies = |degrees: usize| {
            self.engine.progress.finish_part(degrees, 360);
            let changed = Measure::Azimuth(Degrees(degrees as f64)).taken_by(self.transmitter);
            self.source(&changed).is_some_and(|source| {
                self.centre_margin(&source).is_some_and(Margin::passes)
                    && Area::new(&source, self.terrain, self.engine.cache).passes()
            })
        };
        (0..360).map(complies).collect()
    }

    /// The least turn each way, the smaller first.
    fn least_turns(&self, Degrees(now): Degrees, complying: &[bool]) -> Vec<Suggestion> {
        let nearest = |way: f64| {
            let azimuths =
                (0..complying.len()).filter(|degrees| complying[*degrees]).map(|degrees| degrees as f64);
            azimuths
                .map(|azimuth| ((way * (azimuth - now)).rem_euclid(360.0), azimuth))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut turns: Vec<(f64, f64)> = [1.0, -1.0].into_iter().filter_map(nearest).collect();
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        turns.dedup_by_key(|(_, azimuth)| *azimuth);
        turns
            .into_iter()
            .filter_map(|(_, azimuth)| self.check(Measure::Azimuth(Degrees(azimuth))).ok())
            .collect()
    }
}

pub(super) fn sectors(complying: &[bool]) -> Vec<Sector> {
    let complies = |degrees: usize| complying[degrees % 360];
    let sector = |from: usize| {
        let to = (from..from + 360).take_while(|degrees| complies(*degrees)).last().unwrap_or(from);
        Sector { from: Degrees(from as f64), to: Degrees((to % 360) as f64) }
    };
    if (0..360).all(complies) {
        return vec![sector(0)];
    }
    (0..360).filter(|degrees| complies(*degrees) && !complies(degrees + 359)).map(sector).collect()
}
