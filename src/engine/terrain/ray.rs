//! The ground along a bearing, as far as it is known to either side.

use super::Terrain;
use crate::engine::geo::Position;
use crate::engine::units::{Degrees, Kilometres};

/// Steps that are checked for gaps together.
const STRETCH: usize = 4;

/// Each step out from the start, which is the first.
#[derive(Default)]
pub struct Ray {
    /// Fractional rows and columns.
    pub places: Vec<[f64; 2]>,
    pub heights: Vec<f64>,
}

impl Terrain {
    /// It stops short of any place that is within `berth` of missing terrain, or of the grid's edge.
    pub fn ray(
        &self,
        (start, azimuth, length): (Position, Degrees, Kilometres),
        step: Kilometres,
        berth: Kilometres,
    ) -> Ray {
        let track = self.track(start, azimuth, length);
        let steps = (length.0 / step.0) as u32 + 1;
        let mut places: Vec<[f64; 2]> = (0..steps).map(|index| track.at(f64::from(index) * step.0)).collect();
        let reach = (berth.0 + step.0) / self.lattice.shortest_side().0;
        let whole = places.chunks(STRETCH).take_while(|run| self.is_whole(run[0], run[run.len() - 1], reach));
        let known = whole.count() * STRETCH;
        places.truncate(known);
        let heights = places.iter().map(|place| self.height_at(*place).unwrap_or(f64::NAN)).collect();
        Ray { places, heights }
    }

    /// Whether every place within `reach` cells of the box between `a` and `b` has a height.
    #[inline(always)]
    fn is_whole(&self, a: [f64; 2], b: [f64; 2], reach: f64) -> bool {
        let span = |axis: usize, count: usize| {
            let (first, last) = (a[axis].min(b[axis]) - reach, a[axis].max(b[axis]) + reach);
            (first >= 0.0 && last < (count - 1) as f64)
                .then_some(first as u32 as usize..last as u32 as usize + 2)
        };
        let Some((mut rows, columns)) = span(0, self.lattice.rows).zip(span(1, self.lattice.columns)) else {
            return false;
        };
        self.description.missing_cells == 0
            || rows.all(|row| columns.clone().all(|column| !self.square::<1>(row, column)[0][0].is_nan()))
    }
}
