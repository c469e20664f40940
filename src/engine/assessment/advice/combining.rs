//! Measures taken together: a move, a lower mast and a directional antenna, with a cut in power for the rest.

use rayon::prelude::*;

use super::goal::cost_of_losing;
use super::{Adviser, LOWEST_ANTENNA, Measure, SITE_REACH, Suggestion, SuggestionKind};
use crate::engine::antenna::{Envelope, Shape};
use crate::engine::assessment::{CautionCode, Finding, Outcome, Transmitter, Verdict, area, screen};
use crate::engine::geo::Position;
use crate::engine::units::{Dbi, Dbm, Degrees, Kilometres, Metres};

/// Variants that are assessed in full before a search gives up.
const MOST_TRIES: usize = 16;
/// Of the present height.
const HEIGHTS: [f64; 5] = [0.8, 0.65, 0.5, 0.33, 0.2];
/// Of the furthest move.
const MOVES: [f64; 4] = [0.1, 0.3, 0.6, 0.99];
const BEARINGS: u8 = 16;
/// A measure that gains less is not worth naming.
const WORTH_DB: f64 = 1.0;
/// Where nothing can comply, the applicant is not asked for more than this unless it has offered more.
const MODEST_CUT_DB: f64 = 6.0;
const MODEST_HEIGHT: f64 = 0.5;

/// Some measures, at the present power.
struct Variant {
    measures: Vec<Measure>,
    changed: Transmitter,
    cost: f64,
    /// Beyond the margin that is aimed at. Until it is exact it comes from a few paths, and can only fall.
    spare: f64,
    is_exact: bool,
}

struct Trials<'a> {
    adviser: &'a Adviser<'a>,
    variants: Vec<Variant>,
    /// The cells of the area that have been worst for some variant.
    exposed: Vec<Position>,
    tries_left: usize,
}

impl Trials<'_> {
    /// The variant with the least `score`, where `None` rules one out. A lower `spare` must never lower a score.
    fn best(&mut self, score: impl Fn(&Variant) -> Option<f64>) -> Option<usize> {
        loop {
            let usable =
                self.variants.iter().enumerate().filter(|(_, own)| own.is_exact || self.tries_left > 0);
            let scored = usable.filter_map(|(index, variant)| Some((index, score(variant)?)));
            let (index, _) = scored.min_by(|a, b| a.1.total_cmp(&b.1))?;
            if self.variants[index].is_exact {
                return Some(index);
            }
            self.assess(index);
        }
    }

    fn assess(&mut self, index: usize) {
        self.tries_left -= 1;
        let variant = &mut self.variants[index];
        let (finding, _) = self.adviser.engine.test(&variant.changed);
        variant.spare = self.adviser.spare(&finding);
        variant.is_exact = true;
        if let Some(cell) =
            finding.area().map(|area| area.position).filter(|cell| !self.exposed.contains(cell))
        {
            self.exposed.push(cell);
            self.variants.par_iter_mut().filter(|other| !other.is_exact).for_each(|other| {
                other.spare = other.spare.min(self.adviser.most_spare(&other.changed, cell));
            });
        }
    }
}

fn kinds(measures: &[Measure]) -> Vec<SuggestionKind> {
    measures.iter().map(SuggestionKind::from).collect()
}

impl Adviser<'_> {
    /// Up to `most` ways to reach the margin, cheapest first, each with other kinds of measure than the rest.
    pub(super) fn cheapest(&self, finding: &Finding, moves: &[Measure], most: usize) -> Vec<Suggestion> {
        let Some(mut trials) = self.trials(finding, moves) else { return Vec::new() };
        let deepest = self.deepest_cut();
        let cut = |own: &Variant| (-own.spare <= deepest).then(|| (-own.spare).ceil().clamp(0.0, deepest));
        let mut found = Vec::new();
        while found.len() < most
            && let Some(index) = trials.best(|own| Some(own.cost + cost_of_losing(cut(own)?)))
        {
            let best = trials.variants.swap_remove(index);
            let depth = cut(&best).unwrap_or(deepest);
            let measures = self.with_cut(&best.measures, depth);
            let checked = measures.split_first().and_then(|(first, also)| self.check_all(*first, also).ok());
            let Some(way) = checked else { continue };
            found.push(way);
            let taken = kinds(&best.measures);
            trials.variants.retain(|other| {
                let theirs = kinds(&other.measures);
                let adds_to_it = taken.iter().all(|kind| theirs.contains(kind));
                theirs != taken && !(adds_to_it && cut(other).is_none_or(|own| own > depth - WORTH_DB))
            });
        }
        found
    }

    /// The most that can be gained, where nothing reaches the margin.
    pub(super) fn best_partial(&self, finding: &Finding, moves: &[Measure]) -> Option<Suggestion> {
        let mut trials = self.trials(finding, moves)?;
        // Each measure has to gain enough to be worth its trouble.
        let price = |own: &Variant| own.cost / 5.0 + own.measures.len() as f64 * WORTH_DB / 2.0;
        let score = |own: &Variant| own.spare.is_finite().then(|| price(own) - own.spare);
        let deepest = self.deepest_cut();
        let complies = |own: &Variant| own.spare + deepest + self.goal.margin.0 >= 0.0;
        let (best, depth) = match trials.best(|own| score(own).filter(|_| complies(own))) {
            Some(best) => (best, deepest),
            None => {
                let height = self.transmitter.equipment.as_ref()?.height.0;
                let lowest =
                    self.goal.least_height.unwrap_or(Metres((MODEST_HEIGHT * height).floor())).0.min(height);
                let is_modest =
                    |own: &Variant| own.changed.equipment.as_ref().is_some_and(|own| own.height.0 >= lowest);
                let depth =
                    if self.goal.least_power.is_some() { deepest } else { deepest.min(MODEST_CUT_DB) };
                (trials.best(|own| score(own).filter(|_| is_modest(own)))?, depth)
            }
        };
        let measures = self.with_cut(&trials.variants[best].measures, depth);
        let (suggestion, after) = self.try_out(*measures.first()?, &measures[1..]);
        (self.spare(&after) >= self.spare(finding) + WORTH_DB).then_some(suggestion)
    }

    /// The best place at each of a few distances, where that is better than any nearer one.
    pub(super) fn moves(&self, finding: &Finding) -> Vec<Measure> {
        let Some((furthest, worst)) = self.goal.furthest_move.zip(finding.area()) else { return Vec::new() };
        let site = self.transmitter.position;
        let short = |degrees: f64| (degrees * 1e4).round() / 1e4;
        let place = |distance: f64, bearing: u8| {
            let to =
                site.travel(Degrees(f64::from(bearing) * 360.0 / f64::from(BEARINGS)), Kilometres(distance));
            let path = site.path_to(Position::new(short(to.latitude), short(to.longitude)));
            let measure = Measure::Site { position: path.end, distance: path.length, bearing: path.azimuth };
            let moved = measure.taken_by(self.transmitter);
            let screening = screen(&moved, self.engine.edition);
            let is_sound = screening.outcome != Outcome::InnerZone
                && screening.cautions.iter().all(|caution| caution.code != CautionCode::NearBoundary)
                && self.terrain.height(path.end).is_some_and(|height| height > 0.0)
                && self.goal.allows(measure);
            is_sound.then(|| (measure, self.most_spare(&moved, worst.position)))
        };
        let mut best_so_far = self.spare(finding);
        let mut moves = Vec::new();
        for distance in MOVES.map(|share| share * furthest.0.min(SITE_REACH.0)) {
            let ring: Vec<_> =
                (0..BEARINGS).into_par_iter().filter_map(|bearing| place(distance, bearing)).collect();
            let best = ring.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((measure, spare)) = best.filter(|(_, spare)| *spare > best_so_far + WORTH_DB) {
                moves.push(measure);
                best_so_far = spare;
            }
        }
        moves
    }

    fn trials(&self, finding: &Finding, moves: &[Measure]) -> Option<Trials<'_>> {
        let worst = finding.area()?.position;
        let mut combinations = vec![Vec::new()];
        for choices in [moves.to_vec(), self.heights(), self.directional().into_iter().collect()] {
            let with = |measures: &Vec<Measure>| {
                choices.iter().map(|choice| [&measures[..], &[*choice]].concat()).collect::<Vec<_>>()
            };
            let more: Vec<_> = combinations.iter().flat_map(with).collect();
            combinations.extend(more);
        }
        let variants = combinations.into_par_iter().map(|measures| {
            let changed = Measure::all_taken_by(&measures, self.transmitter);
            let is_exact = measures.is_empty();
            Variant {
                cost: measures.iter().map(|measure| measure.cost_to(self.transmitter)).sum(),
                spare: if is_exact { self.spare(finding) } else { self.most_spare(&changed, worst) },
                measures,
                changed,
                is_exact,
            }
        });
        Some(Trials {
            adviser: self,
            variants: variants.collect(),
            exposed: vec![worst],
            tries_left: MOST_TRIES,
        })
    }

    fn heights(&self) -> Vec<Measure> {
        let Some(now) = self.transmitter.equipment.as_ref().map(|own| own.height.0) else {
            return Vec::new();
        };
        let least = self.goal.least_height.unwrap_or(LOWEST_ANTENNA).0;
        let mut heights = HEIGHTS.map(|share| (share * now).floor().max(least)).to_vec();
        heights.extend(self.goal.least_height.map(|least| least.0));
        heights.dedup();
        heights
            .into_iter()
            .filter(|height| *height < now)
            .map(|height| Measure::Height(Metres(height)))
            .collect()
    }

    /// In place of an omni: a link's own dish, or else an ordinary Yagi or panel with its back to the centre.
    fn directional(&self) -> Option<Measure> {
        let Transmitter { equipment, frequency, position, .. } = self.transmitter;
        let antenna = &equipment.as_ref().filter(|own| !own.power_is_eirp)?.antenna;
        let usual = match frequency.0 {
            ..300.0 => 9.0,
            ..1000.0 => 12.0,
            _ => 17.0,
        };
        let away = position.path_to(self.engine.edition.centre).azimuth.0 + 180.0;
        let (gain, azimuth) = match self.transmitter.aim() {
            Some(far_end) => (antenna.peak, far_end),
            None => (Dbi(antenna.peak.0.max(usual)), Degrees((away / 5.0).round() * 5.0 % 360.0)),
        };
        let measure = Measure::Directional { gain, azimuth };
        let fits = antenna.shape == Shape::Omni && Envelope::F699.check(gain, *frequency).is_ok();
        (fits && self.goal.allows(measure)).then_some(measure)
    }

    fn deepest_cut(&self) -> f64 {
        self.transmitter.equipment.as_ref().map_or(0.0, |own| self.goal.deepest_cut(own.power))
    }

    /// The new power is one that someone would type, in dBm if the old one was.
    fn with_cut(&self, measures: &[Measure], depth: f64) -> Vec<Measure> {
        let now = self.transmitter.equipment.as_ref().map(|own| own.power).filter(|_| depth > 0.0);
        let lower = now.map(|now| {
            let exact = now.dbm().0 - depth;
            let typed = match super::suggestion::round_dbm(now) {
                Some(_) => Dbm((exact * 10.0 + 1e-6).floor() / 10.0).watts(),
                None => Dbm(exact + 1e-9).watts().three_figures_less(0.0),
            };
            let is_too_deep = now.dbm().0 - typed.dbm().0 > self.deepest_cut() + 1e-9;
            let power = if is_too_deep { Dbm(exact).watts().three_figures_less(-1.0) } else { typed };
            let least = self.goal.least_power.filter(|least| exact <= least.dbm().0 + 0.05);
            Measure::Power(least.unwrap_or(power))
        });
        measures.iter().copied().chain(lower).collect()
    }

    /// Without limit for one that needs no assessment, and for one that cannot be given a verdict.
    pub(super) fn spare(&self, finding: &Finding) -> f64 {
        match (finding.verdict(), self.headroom(finding)) {
            (None, _) if !finding.screening.must_consult() => f64::INFINITY,
            (Some(Verdict::Complies | Verdict::Exceeds), Some(headroom)) => headroom.0,
            _ => f64::NEG_INFINITY,
        }
    }

    /// From the centre test and one cell, so no less than `spare`.
    fn most_spare(&self, changed: &Transmitter, cell: Position) -> f64 {
        let screening = screen(changed, self.engine.edition);
        if !screening.outcome.is_assessed() {
            return self.spare(&Finding { screening, assessment: None });
        }
        let least = self.source(changed).and_then(|source| {
            Some(self.centre_margin(&source)?.0.min(area::margin_at(&source, self.terrain, cell)?.0))
        });
        least.unwrap_or(f64::NEG_INFINITY)
    }
}
