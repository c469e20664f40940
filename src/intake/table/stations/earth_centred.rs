//! Positions as X, Y and Z from the Earth's centre, which is how interferometers keep them.

use std::ops::RangeInclusive;

use proj4rs::Proj;

use super::figure;
use crate::engine::geo::Position;
use crate::intake::decimals::Decimals;
use crate::intake::sheet::Line;
use crate::intake::values::keyword;
use crate::intake::{Fault, quote};

/// Above the ellipsoid. No ground within reach of the centre is outside it, so a wrong digit mostly is.
const GROUND_M: RangeInclusive<f64> = -100.0..=1500.0;
pub const AXES: [&str; 3] = ["X", "Y", "Z"];

/// Which of the three a header such as `X (m)` or `ITRF_Z` names.
pub fn axis(header: &str) -> Option<usize> {
    let words = ["ecef", "itrf", "geocentric", "wgs84", "metres", "meters", "m"];
    let rest = words.iter().fold(keyword(header), |rest, word| rest.replace(word, ""));
    AXES.iter().position(|axis| axis.eq_ignore_ascii_case(&rest))
}

/// The columns of X, Y and Z, if there is just one of each.
pub fn axes(headers: &[String]) -> Option<[usize; 3]> {
    let only = |wanted| {
        let mut columns = (0..headers.len()).filter(|index| axis(&headers[*index]) == Some(wanted));
        columns.next().filter(|_| columns.next().is_none())
    };
    Some([only(0)?, only(1)?, only(2)?])
}

pub fn position(line: Line, axes: [usize; 3], decimals: Decimals) -> Result<Position, Vec<Fault>> {
    let read = |axis: usize| {
        let cell = line.cell(axes[axis]);
        let cause = || format!("{} is not a number of metres.", quote(cell));
        figure(cell, decimals).ok_or_else(|| Fault::at(line.number, AXES[axis], cause()))
    };
    match [0, 1, 2].map(read) {
        [Ok(x), Ok(y), Ok(z)] => {
            on_the_ground(x, y, z).map_err(|cause| vec![Fault::in_row(line.number, cause)])
        }
        some => Err(some.into_iter().filter_map(Result::err).collect()),
    }
}

fn on_the_ground(x: f64, y: f64, z: f64) -> Result<Position, String> {
    if x.hypot(y).hypot(z) < 1e6 {
        return Err(
            "X, Y and Z are too small to be metres from the Earth's centre. Offsets from a local origin are \
                    not read: give Earth-centred metres, or latitude and longitude"
                .to_owned(),
        );
    }
    let convert = || {
        let from = Proj::from_proj_string("+proj=geocent +ellps=GRS80")?;
        let mut point = (x, y, z);
        proj4rs::transform::transform(
            &from,
            &Proj::from_proj_string("+proj=longlat +ellps=GRS80")?,
            &mut point,
        )?;
        Ok::<_, proj4rs::errors::Error>(point)
    };
    match convert() {
        Ok((east, north, height)) if GROUND_M.contains(&height) => {
            Ok(Position::new(north.to_degrees(), east.to_degrees()))
        }
        _ => Err("as metres from the Earth's centre, X, Y and Z are not on the ground. Check each digit"
            .to_owned()),
    }
}
