//! Bounds on every cell's path loss.
//!
//! All paths from a site are sampled at the same distances, so the cells of a wedge share its ground.

use std::sync::atomic::{AtomicU16, Ordering};

use rayon::prelude::*;

use super::disc::Disc;
use super::fan::{BATCH, Fan, split};
use super::step;
use crate::engine::propagation::{Corridor, End, Link, Radio, Side};
use crate::engine::terrain::{Cover, Terrain};
use crate::engine::units::Kilometres;

/// More than the error of a cell's distance.
const SLACK_KM: f64 = 5e-6;

/// Hundredths of a dB.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound(u16);

impl Bound {
    const NO_PATH: Self = Self(u16::MAX);
    const NONE: Self = Self(0);

    #[inline(always)]
    fn new(loss_db: f32, side: Side) -> Self {
        let hundredths = (loss_db * 100.0) as u16;
        match side {
            Side::Least => Self(hundredths.min(u16::MAX - 1)),
            Side::Most if hundredths < u16::MAX - 2 && loss_db > 0.0 => Self(hundredths + 1),
            Side::Most => Self::NONE,
        }
    }

    #[inline(always)]
    pub fn loss(self) -> Cover<f64> {
        match self {
            Self::NO_PATH => Cover::Missing,
            Self::NONE => Cover::Doubtful,
            Self(hundredths) => Cover::Known(f64::from(hundredths) * 0.01),
        }
    }
}

struct Sweep<'a> {
    fan: &'a Fan,
    disc: &'a Disc,
    terrain: &'a Terrain,
    radio: Radio,
    side: Side,
    step: Kilometres,
    /// The transmitting antenna's height above sea level.
    antenna: f64,
    bounds: Vec<AtomicU16>,
}

pub fn bounds(side: Side, link: Link, fan: &Fan, disc: &Disc, terrain: &Terrain) -> Vec<Bound> {
    let Some(site) = terrain.height(fan.to_centre.start) else {
        return vec![Bound::NO_PATH; disc.cells()];
    };
    let antenna = site + link.transmitter_height.0;
    let bounds = (0..disc.cells()).map(|_| AtomicU16::new(Bound::NONE.0)).collect();
    let sweep =
        Sweep { fan, disc, terrain, radio: Radio::new(link), side, step: step(terrain), antenna, bounds };
    (0..fan.batches.len()).into_par_iter().with_max_len(1).for_each(|batch| sweep.batch(batch));
    sweep.bounds.into_iter().map(|bound| Bound(bound.into_inner())).collect()
}

impl Sweep<'_> {
    fn set(&self, cell: u32, bound: Bound) {
        self.bounds[cell as usize].store(bound.0, Ordering::Relaxed);
    }

    fn batch(&self, batch: usize) {
        let Self { fan, terrain, side, step, .. } = *self;
        let (wedges, unsure) = self.ends(batch);
        let Some(steps) = wedges.iter().chain(&unsure).flatten().map(|end| end.inner as usize).max() else {
            return;
        };
        let radial =
            |edge: usize| terrain.radial(fan.to_centre.start, fan.edge(batch * BATCH + edge), step, steps);
        let radials: Vec<_> = (0..=BATCH).map(radial).collect();
        let grounds = terrain.wedges(&radials, self.antenna as f32);
        for ((ends, unsure), wedge) in wedges.iter().zip(&unsure).zip(grounds) {
            let ends = nearest_first(ends);
            let (known, beyond) =
                ends.split_at(ends.partition_point(|end| end.inner as usize <= wedge.ground.low.len()));
            let corridor = Corridor { radio: &self.radio, side, ground: &wedge.ground, step, ends: known };
            for (end, loss) in known.iter().zip(corridor.losses()) {
                self.set(end.cell, Bound::new(loss, side));
            }
            for end in beyond.iter().chain(unsure) {
                if wedge.cut_at.is_some_and(|cut| cut <= end.inner as usize) {
                    self.set(end.cell, Bound::NO_PATH);
                }
            }
        }
    }

    /// For each wedge: the paths that can be bounded, and those that only their own profiles can settle.
    fn ends(&self, batch: usize) -> (Vec<Vec<End>>, Vec<Vec<End>>) {
        let Self { fan, disc, terrain, .. } = *self;
        let place = fan.placer(batch);
        let (per_step, last_edge) = (1.0 / self.step.0, BATCH as f64 - 1e-9);
        let runs = &fan.batches[batch];
        let room = runs.iter().map(|run| run.cells.len()).sum::<usize>() / BATCH * 5 / 4;
        let mut wedges: Vec<Vec<End>> = (0..BATCH).map(|_| Vec::with_capacity(room)).collect();
        let mut unsure = vec![Vec::new(); BATCH];
        for run in runs {
            let span = &disc.rows[run.row as usize];
            for cell in run.cells.clone() {
                let (length, from_left) = place(span, cell as usize);
                let (wedge, across) = split(if from_left < last_edge { from_left } else { last_edge });
                // A sample within half a step of the receiver is dropped.
                let (inner, over) = split(length.0 * per_step - 0.5);
                let end = End { length, inner, across: across as f32, ground: 0.0, cell };
                let column = disc.corner.1 + span.column(cell as usize) as i64;
                match terrain.cell_height(disc.corner.0 + i64::from(run.row), column) {
                    Cover::Missing => self.set(cell, Bound::NO_PATH),
                    // Otherwise it is too close to call whether the path keeps its last sample.
                    Cover::Known(ground) if inner > 0 && (over - 0.5).abs() < 0.5 - SLACK_KM * per_step => {
                        wedges[wedge as usize]
                            .push(End { ground: (f64::from(ground) - self.antenna) as f32, ..end });
                    }
                    _ => unsure[wedge as usize].push(End { inner: inner.saturating_sub(1), ..end }),
                }
            }
        }
        (wedges, unsure)
    }
}

/// A counting sort, by the count of inner points.
fn nearest_first(ends: &[End]) -> Vec<End> {
    let (fewest, most) =
        ends.iter().fold((u32::MAX, 0), |(low, high), end| (low.min(end.inner), high.max(end.inner)));
    let mut starts = vec![0_u32; most.saturating_sub(fewest) as usize + 1];
    ends.iter().for_each(|end| starts[(end.inner - fewest) as usize] += 1);
    let mut before = 0;
    for start in &mut starts {
        (*start, before) = (before, before + *start);
    }
    let mut sorted = vec![End::default(); ends.len()];
    for end in ends {
        let start = &mut starts[(end.inner - fewest) as usize];
        sorted[*start as usize] = *end;
        *start += 1;
    }
    sorted
}
