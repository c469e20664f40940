//! Bounds on every cell's path loss, from narrow wedges of ground that fan out from the site.
//!
//! All paths from a site are sampled at the same distances, so the cells of a wedge share its lowest and
//! highest profiles.

use std::sync::atomic::{AtomicU16, Ordering};

use rayon::prelude::*;

use super::disc::{Disc, Span};
use super::step;
use crate::engine::geo::{Curve, Path};
use crate::engine::propagation::{Corridor, Link, Profile, Side};
use crate::engine::terrain::{Cover, Terrain, Wedge};
use crate::engine::units::{Decibels, Degrees, Kilometres};

/// A wedge's greatest width, in cells. Narrower ones give closer bounds, and take longer.
const WEDGE_WIDTH: f64 = 0.95;
/// Wedges in one task, which share the radials between them.
const BATCH: usize = 8;
/// More than the error of a cell's distance.
const SLACK_KM: f64 = 5e-6;
/// The width of the slices of bearing in which the antenna's gain is bounded.
const SLICE_DEGREES: f64 = 0.004;

/// Hundredths of a dB.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound(u16);

impl Bound {
    const NO_PATH: Self = Self(u16::MAX);
    const NONE: Self = Self(0);

    fn new(loss: Decibels, side: Side) -> Self {
        let hundredths = (loss.0 * 100.0) as u16;
        match side {
            Side::Least => Self(hundredths.min(u16::MAX - 1)),
            Side::Most if hundredths < u16::MAX - 1 && loss.0 > 0.0 => Self(hundredths + 1),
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

/// The area's cells as the site sees them.
pub struct Fan {
    to_centre: Path,
    /// For each row: how far ahead of the site, and to its right, each cell is when it faces the centre.
    rows: Vec<Curve>,
    km_per_column: f64,
    /// The area reaches this many radians either side of the centre.
    half_angle: f64,
    wedge_angle: f64,
    /// The cells of each wedge, from the left.
    wedges: Vec<Vec<u32>>,
    /// Each cell's slice of bearing.
    pub slices: Vec<u16>,
}

/// The end of a path.
struct Target {
    cell: u32,
    distance: Kilometres,
    ground: Cover<f64>,
}

impl Fan {
    /// The site must be outside the area.
    pub fn new(to_centre: Path, radius: Kilometres, disc: &Disc, terrain: &Terrain) -> Self {
        let km_per_column = 111.4 * to_centre.end.latitude.to_radians().cos() * disc.lattice.column_step;
        let rows = disc.rows.par_iter().map(|span| {
            Curve::new(Kilometres(span.cells.len() as f64 * km_per_column), |along| {
                let mut place = disc.lattice.centre(span.row as i64, span.first_column as i64);
                place.longitude += along / km_per_column * disc.lattice.column_step;
                let path = to_centre.start.path_to(place);
                let (right, ahead) = (path.azimuth.0 - to_centre.azimuth.0).to_radians().sin_cos();
                [ahead * path.length.0, right * path.length.0]
            })
        });
        // The Earth's curve makes the area look a little wider than it would on a plane.
        let half_angle = (1.03 * radius.0 / to_centre.length.0).min(1.0).asin();
        let wedge_angle = WEDGE_WIDTH * terrain.lattice().shortest_side().0 / (to_centre.length.0 + radius.0);
        let rows = rows.collect();
        let wedges = Vec::new();
        let slices = Vec::new();
        let mut fan = Self { to_centre, rows, km_per_column, half_angle, wedge_angle, wedges, slices };
        fan.sort_cells(disc);
        fan
    }

    fn sort_cells(&mut self, disc: &Disc) {
        let mut wedges = vec![Vec::new(); (2.0 * self.half_angle / self.wedge_angle) as usize + 1];
        let mut slices = Vec::with_capacity(disc.cells());
        let per_wedge = 1.0 / self.wedge_angle;
        let per_slice = 1.0 / SLICE_DEGREES.to_radians();
        let row = |span: &Span| -> Vec<(u32, u16)> {
            let angles = span.cells.clone().map(|cell| {
                let [ahead, right] = self.offsets(span, cell);
                (right / ahead).atan() + self.half_angle
            });
            angles.map(|angle| ((angle * per_wedge) as u32, (angle * per_slice) as u16)).collect()
        };
        // A band at a time, because fine terrain leaves little memory to spare.
        for band in disc.rows.chunks(512) {
            for (wedge, slice) in band.par_iter().map(row).collect::<Vec<_>>().into_iter().flatten() {
                wedges[wedge as usize].push(slices.len() as u32);
                slices.push(slice);
            }
        }
        wedges.iter_mut().for_each(Vec::shrink_to_fit);
        (self.wedges, self.slices) = (wedges, slices);
    }

    #[inline(always)]
    fn offsets(&self, span: &Span, cell: usize) -> [f64; 2] {
        self.rows[span.row].at(f64::from((cell - span.cells.start) as u32) * self.km_per_column)
    }

    fn bearing(&self, from_left: f64) -> Degrees {
        Degrees(self.to_centre.azimuth.0 + (from_left - self.half_angle).to_degrees())
    }

    /// The bearing at which the first slice starts, a slice's width, and how many there are.
    pub fn slicing(&self) -> (Degrees, Degrees, usize) {
        let count = (2.0 * self.half_angle.to_degrees() / SLICE_DEGREES) as usize + 1;
        (self.bearing(0.0), Degrees(SLICE_DEGREES), count)
    }

    /// The outer edges of the first and last wedges that have a cell that is `wanted`.
    pub fn bearings_of(&self, wanted: impl Fn(usize) -> bool + Sync) -> Option<[Degrees; 2]> {
        let has_one = |cells: &Vec<u32>| cells.par_iter().any(|cell| wanted(*cell as usize));
        let edges = [self.wedges.iter().position(has_one)?, self.wedges.iter().rposition(has_one)? + 1];
        Some(edges.map(|edge| self.bearing(edge as f64 * self.wedge_angle)))
    }

    pub fn sweep(&self, side: Side, link: &Link, disc: &Disc, terrain: &Terrain) -> Vec<Bound> {
        let Some(site) = terrain.height(self.to_centre.start) else {
            return vec![Bound::NO_PATH; disc.cells()];
        };
        let step = step(terrain);
        let sphere = link.sphere();
        let bounds: Vec<AtomicU16> = (0..disc.cells()).map(|_| AtomicU16::new(0)).collect();
        self.wedges.par_chunks(BATCH).enumerate().for_each(|(batch, wedges)| {
            let wedges: Vec<Vec<Target>> =
                wedges.iter().map(|cells| self.targets(cells, disc, terrain)).collect();
            let farthest = wedges.iter().filter_map(|targets| targets.last());
            let Some(steps) = farthest.map(|target| Profile::steps(target.distance, step)).max() else {
                return;
            };
            let radial = |edge: usize| {
                let bearing = self.bearing((batch * BATCH + edge) as f64 * self.wedge_angle);
                terrain.radial(self.to_centre.start, bearing, step, steps)
            };
            let mut left = radial(0);
            for (index, targets) in wedges.iter().enumerate() {
                let right = radial(index + 1);
                if let Some(nearest) = targets.first() {
                    let wedge = terrain.wedge(&left, &right);
                    let mut corridor =
                        Corridor::new((link, &sphere), side, (&wedge.ground, step), site, nearest.distance);
                    for target in targets {
                        let Bound(bound) = target.bound(&wedge, &mut corridor, side, step);
                        bounds[target.cell as usize].store(bound, Ordering::Relaxed);
                    }
                }
                left = right;
            }
        });
        bounds.into_iter().map(|bound| Bound(bound.into_inner())).collect()
    }

    /// Nearest first.
    fn targets(&self, cells: &[u32], disc: &Disc, terrain: &Terrain) -> Vec<Target> {
        let mut row = cells.first().map_or(0, |cell| disc.span_of(*cell as usize).row);
        let targets = cells.iter().map(|&cell| {
            while disc.rows[row].cells.end <= cell as usize {
                row += 1;
            }
            let span = &disc.rows[row];
            let [ahead, right] = self.offsets(span, cell as usize);
            let column = disc.corner.1 + span.column(cell as usize) as i64;
            let ground = terrain.cell_height(disc.corner.0 + row as i64, column);
            Target { cell, distance: Kilometres((ahead * ahead + right * right).sqrt()), ground }
        });
        let mut targets: Vec<Target> = targets.collect();
        targets.sort_by_key(|target| target.distance.0.to_bits());
        targets
    }
}

impl Target {
    #[inline(always)]
    fn bound(&self, wedge: &Wedge, corridor: &mut Corridor, side: Side, step: Kilometres) -> Bound {
        let steps = |slack: f64| Profile::steps(Kilometres(self.distance.0 + slack), step);
        let fewest = steps(-SLACK_KM);
        match self.ground {
            Cover::Missing => Bound::NO_PATH,
            _ if wedge.cut_at.is_some_and(|cut| cut < fewest) => Bound::NO_PATH,
            // Otherwise it is too close to call whether the path keeps its last sample.
            Cover::Known(ground) if fewest == steps(SLACK_KM) => {
                corridor.loss(self.distance, ground).map_or(Bound::NONE, |loss| Bound::new(loss, side))
            }
            _ => Bound::NONE,
        }
    }
}
