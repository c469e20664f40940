//! Rays from the centre, under a cell apart. Each cell takes its nearest ray's ground, and its own foreground.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Siting, is_between};
use crate::engine::assessment::levels::CENTRE_STEP;
use crate::engine::propagation::Outward;
use crate::engine::rules::Edition;
use crate::engine::terrain::{Lattice, Terrain};
use crate::engine::units::{Degrees, Kilometres};

/// The gap between rays at the radius, in cells. A ray then has a step inside each cell that is nearest to it.
const GAP: f64 = 0.9;
/// The least and greatest gap. Closer rays take longer, and those farther apart miss too many hills.
const GAPS_KM: [f64; 2] = [0.07, 0.18];
/// The steps from a cell at which its own path is sampled, since the nearest ground matters most.
const FOREGROUND: [f64; 10] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 12.0, 15.0, 18.0];
/// Where the ray's ground takes over.
const FOREGROUND_KM: f64 = 0.475;
/// More than the error of a cell's distance.
const SLACK_KM: f64 = 0.005;
const SECTORS: usize = 16;

struct Sweep<'a> {
    siting: &'a Siting,
    edition: &'a Edition,
    lattice: &'a Lattice,
    rays: usize,
    /// The bits of each cell's value.
    densities: Vec<AtomicU32>,
}

pub fn densities(siting: &Siting, edition: &Edition, terrain: &Terrain, lattice: &Lattice) -> Vec<f32> {
    let gap = (GAP * terrain.lattice().shortest_side().0).clamp(GAPS_KM[0], GAPS_KM[1]);
    let rays = (std::f64::consts::TAU * siting.radius.0 / gap).ceil() as usize;
    let densities = (0..lattice.rows * lattice.columns).map(|_| AtomicU32::new(f32::NAN.to_bits())).collect();
    let sweep = Sweep { siting, edition, lattice, rays, densities };
    for sector in 0..SECTORS {
        // Terrain that is read on demand then holds one sector's ground at a time.
        let afresh = terrain.afresh();
        let rays = sector * rays / SECTORS..(sector + 1) * rays / SECTORS;
        rays.into_par_iter().for_each(|ray| sweep.follow(ray, afresh.as_ref().unwrap_or(terrain)));
    }
    sweep.densities.into_iter().map(|bits| f32::from_bits(bits.into_inner())).collect()
}

impl Sweep<'_> {
    fn follow(&self, ray: usize, terrain: &Terrain) {
        let Self { siting, edition, lattice, .. } = self;
        let (grid, step) = (terrain.lattice(), CENTRE_STEP.0);
        // A little over half, so that no cell falls between two rays.
        let half_angle = 0.51 * std::f64::consts::TAU / self.rays as f64;
        let cell_km = 112.0 * lattice.row_step.max(lattice.column_step);
        let course = (
            edition.centre,
            Degrees(360.0 * ray as f64 / self.rays as f64),
            Kilometres(siting.radius.0 + cell_km),
        );
        let ray = terrain.ray(course, CENTRE_STEP, Kilometres(half_angle * siting.radius.0));
        if ray.heights.is_empty() {
            return;
        }
        let mut outward = Outward::new(&siting.link, &ray.heights, CENTRE_STEP);
        let corner = <[f64; 2]>::from(grid.locate(lattice.centre(0, 0)));
        let stride = (lattice.row_step / grid.row_step).round();
        let radii = [edition.inner_radius, siting.radius];
        let mut last = [u32::MAX; 2];
        for index in (((radii[0].0 - cell_km) / step) as usize).max(1)..ray.places.len() {
            let here = ray.places[index];
            let cell = [0, 1].map(|axis| ((here[axis] - corner[axis]) / stride + 0.5) as u32);
            if cell == last || cell[0] as usize >= lattice.rows || cell[1] as usize >= lattice.columns {
                continue;
            }
            last = cell;
            let position = lattice.centre(cell[0].into(), cell[1].into());
            let place = [0, 1].map(|axis| corner[axis] + f64::from(cell[axis]) * stride);
            // Over a cell the ground is flat, so the cell's offset from the ray is a matter of two products.
            let km = [110.8 * grid.row_step, 111.4 * position.latitude.to_radians().cos() * grid.column_step];
            let heading = [0, 1].map(|axis| here[axis] - ray.places[index - 1][axis]);
            let along = [0, 1].map(|axis| heading[axis] * km[axis] / step);
            let offset = [0, 1].map(|axis| (place[axis] - here[axis]) * km[axis]);
            let distance = index as f64 * step + offset[0] * along[0] + offset[1] * along[1];
            if (offset[0] * along[1] - offset[1] * along[0]).abs() > half_angle * distance {
                continue;
            }
            let slack = SLACK_KM + 0.01 * cell_km;
            let is_inside = distance > radii[0].0 + slack && distance < radii[1].0 - slack;
            let is_known = distance < (ray.places.len() - 1) as f64 * step;
            if !is_known || !(is_inside || is_between(radii, edition.centre, position)) {
                continue;
            }
            let back = |steps: f64| {
                let height = terrain.height_at([0, 1].map(|axis| place[axis] - steps * heading[axis]));
                (steps * step, height.unwrap_or(f64::NAN))
            };
            let (site, foreground) = (back(0.0).1, FOREGROUND.map(back));
            if site.is_nan() || foreground.iter().any(|(_, height)| height.is_nan()) {
                continue;
            }
            outward.advance(Kilometres(distance - FOREGROUND_KM));
            let loss = outward.loss(Kilometres(distance), site, &foreground);
            let density = (siting.threshold.0 + loss.0 + edition.level_offset.0) as f32;
            // Two rays may both reach a cell, in either order, and the lower value is kept.
            self.densities[cell[0] as usize * lattice.columns + cell[1] as usize].update(
                Relaxed,
                Relaxed,
                |bits| f32::from_bits(bits).min(density).to_bits(),
            );
        }
    }
}
