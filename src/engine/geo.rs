//! Positions and geodesics on GRS80.

use std::fmt;
use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use serde::{Deserialize, Serialize};

use crate::engine::units::{Degrees, Kilometres};

static GRS80: LazyLock<Geodesic> = LazyLock::new(|| Geodesic::new(6_378_137.0, 1.0 / 298.257_222_101));

/// Decimal degrees, with south and west negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

impl Position {
    pub fn new(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude }
    }

    /// To a millionth of a degree, which is a tenth of a metre.
    pub fn spot(self) -> (i64, i64) {
        ((self.latitude * 1e6).round() as i64, (self.longitude * 1e6).round() as i64)
    }

    pub fn rounded(self) -> Self {
        let (latitude, longitude) = self.spot();
        Self::new(latitude as f64 / 1e6, longitude as f64 / 1e6)
    }

    pub fn is_at(self, other: Self) -> bool {
        self.spot() == other.spot()
    }

    pub fn path_to(self, end: Position) -> Path {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) =
            GRS80.inverse(self.latitude, self.longitude, end.latitude, end.longitude);
        Path {
            start: self,
            end,
            length: Kilometres(metres / 1000.0),
            azimuth: Degrees(azimuth.rem_euclid(360.0)),
        }
    }

    pub fn travel(self, azimuth: Degrees, distance: Kilometres) -> Position {
        let (latitude, longitude): (f64, f64) =
            GRS80.direct(self.latitude, self.longitude, azimuth.0, distance.0 * 1000.0);
        Position { latitude, longitude }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let north_south = if self.latitude < 0.0 { 'S' } else { 'N' };
        let east_west = if self.longitude < 0.0 { 'W' } else { 'E' };
        write!(f, "{:.6}° {north_south}, {:.6}° {east_west}", self.latitude.abs(), self.longitude.abs())
    }
}

/// The geodesic between two positions.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub start: Position,
    pub end: Position,
    pub length: Kilometres,
    /// At the start, in degrees true.
    pub azimuth: Degrees,
}

/// Over this length a cubic through four exact points stays within 2 mm of the geodesic.
const CUBIC_SPAN_KM: f64 = 100.0;

/// Two smooth functions of distance as cubics, which are far cheaper to sample than geodesic problems.
pub struct Curve {
    pieces: Vec<[[f64; 4]; 2]>,
    pieces_per_km: f64,
}

impl Curve {
    pub fn new(length: Kilometres, exact: impl Fn(f64) -> [f64; 2]) -> Self {
        let count = (length.0 / CUBIC_SPAN_KM).ceil().max(1.0);
        let node_km = length.0 / count / 3.0;
        let nodes = (0..=3 * count as usize).map(|index| exact(index as f64 * node_km));
        let nodes: Vec<[f64; 2]> = nodes.collect();
        let pieces = nodes.windows(4).step_by(3);
        let pieces =
            pieces.map(|n| [0, 1].map(|part| cubic([n[0][part], n[1][part], n[2][part], n[3][part]])));
        Self { pieces: pieces.collect(), pieces_per_km: count / length.0.max(f64::MIN_POSITIVE) }
    }

    #[inline(always)]
    pub fn at(&self, distance_km: f64) -> [f64; 2] {
        let along = distance_km * self.pieces_per_km;
        let index = (along as u32).min(self.pieces.len() as u32 - 1);
        let t = along - f64::from(index);
        let [a, b] = &self.pieces[index as usize];
        [a[0] + t * (a[1] + t * (a[2] + t * a[3])), b[0] + t * (b[1] + t * (b[2] + t * b[3]))]
    }
}

/// Coefficients of the cubic through four values at 0, 1/3, 2/3 and 1.
fn cubic([a, b, c, d]: [f64; 4]) -> [f64; 4] {
    let (b, c, d) = (b - a, c - a, d - a);
    [a, 9.0 * b - 4.5 * c + d, -22.5 * b + 18.0 * c - 4.5 * d, 13.5 * (b - c) + 4.5 * d]
}

/// A box of latitude and longitude.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub north: f64,
    pub south: f64,
    pub west: f64,
    pub east: f64,
}

impl Bounds {
    pub const AUSTRALIA: Self = Self { north: -9.0, south: -44.0, west: 112.0, east: 154.0 };

    /// A box that holds every point within `radius` of `centre`.
    pub fn around(centre: Position, radius: Kilometres) -> Self {
        // A degree of latitude is never under 110.5 km, nor one of longitude under 111.3 km × cos(latitude).
        let half_height = radius.0 / 110.5;
        let half_width =
            radius.0 / (111.3 * (centre.latitude.abs() + half_height).min(89.0).to_radians().cos());
        Self {
            north: centre.latitude + half_height,
            south: centre.latitude - half_height,
            west: centre.longitude - half_width,
            east: centre.longitude + half_width,
        }
    }

    pub fn holds(&self, position: Position) -> bool {
        (self.south..=self.north).contains(&position.latitude)
            && (self.west..=self.east).contains(&position.longitude)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "latitude {:.3} to {:.3}, longitude {:.3} to {:.3}",
            self.south, self.north, self.west, self.east
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CENTRE: Position = Position { latitude: -26.704167, longitude: 116.658889 };

    #[test]
    fn flinders_peak_to_buninyong_matches_the_gda_technical_manual() {
        let flinders = Position::new(-37.951_033_416_7, 144.424_867_888_9);
        let path = flinders.path_to(Position::new(-37.652_821_138_9, 143.926_495_527_8));
        assert!((path.length.0 - 54.972_271).abs() < 1e-6);
        assert!((path.azimuth.0 - 306.868_159).abs() < 1e-5);
    }

    #[test]
    fn the_curve_stays_within_two_millimetres_of_the_geodesic() {
        for azimuth in (0..360).step_by(25) {
            for length in [0.3, 99.9, 310.0] {
                let path = CENTRE.travel(Degrees(azimuth.into()), Kilometres(length)).path_to(CENTRE);
                let curve = Curve::new(path.length, |distance| {
                    let Position { latitude, longitude } =
                        path.start.travel(path.azimuth, Kilometres(distance));
                    [latitude, longitude]
                });
                for step in 0..=50 {
                    let distance = length * f64::from(step) / 50.0;
                    let exact = path.start.travel(path.azimuth, Kilometres(distance));
                    let [latitude, longitude] = curve.at(distance);
                    assert!(exact.path_to(Position { latitude, longitude }).length.0 < 2e-6);
                }
            }
        }
    }

    #[test]
    fn bounds_hold_the_whole_circle() {
        let bounds = Bounds::around(CENTRE, Kilometres(300.0));
        for azimuth in 0..360 {
            let edge = CENTRE.travel(Degrees(azimuth.into()), Kilometres(300.0));
            assert!((bounds.south..bounds.north).contains(&edge.latitude));
            assert!((bounds.west..bounds.east).contains(&edge.longitude));
        }
    }
}
