//! Bounds on an antenna's gain within each thin slice of bearing across the area.

use rayon::prelude::*;

use super::fan::Fan;
use crate::engine::assessment::levels::Source;
use crate::engine::units::Degrees;

/// A beam's tip may fall inside a slice. It cannot stand out from the slice's edges by more than the gain
/// changes nearby, and the narrowest beam that can be entered stands out by less than this.
const HIDDEN_DB: f64 = 1.0;

#[derive(Clone, Copy)]
pub struct Gains {
    pub least: f64,
    pub most: f64,
}

impl Gains {
    fn admit(&mut self, gain: f64) {
        (self.least, self.most) = (self.least.min(gain), self.most.max(gain));
    }
}

pub fn by_slice(source: &Source, fan: &Fan) -> Vec<Gains> {
    let (start, width, count) = fan.slicing();
    let gain = |bearing: f64| source.gain(Degrees(bearing.rem_euclid(360.0))).0;
    // A slice takes in its neighbours too, since a cell's bearing is known only to a few millimetres.
    let edges = (0..count + 3).into_par_iter().with_min_len(512);
    let edges: Vec<f64> = edges.map(|edge| gain(start.0 + (edge as f64 - 1.0) * width.0)).collect();
    let slices = edges.windows(4).map(|edges| {
        let mut gains = Gains { least: edges[0], most: edges[0] };
        edges.iter().for_each(|gain| gains.admit(*gain));
        gains
    });
    let mut slices: Vec<Gains> = slices.collect();
    for edge in source.equipment.antenna.corners() {
        let next = (((edge - start.0) / width.0 + 1.0).rem_euclid(360.0 / width.0)) as usize;
        for gains in slices.iter_mut().take(next + 1).skip(next.saturating_sub(2)) {
            [edge - 1e-9, edge, edge + 1e-9].into_iter().for_each(|bearing| gains.admit(gain(bearing)));
        }
    }
    for gains in &mut slices {
        let hidden = (gains.most - gains.least).min(HIDDEN_DB);
        *gains = Gains { least: gains.least - hidden, most: gains.most + hidden };
    }
    slices
}
