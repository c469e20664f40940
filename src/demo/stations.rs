//! A made-up list of stations, so that each case shows its worst.

use anyhow::Result;

use super::Sample;
use super::story::{Story, Who};
use crate::app::{Failure, casework};
use crate::engine::assessment::{Station, Telescope};
use crate::engine::units::{Degrees, Kilometres, Megahertz};

pub const SAMPLES: &[Sample] = &[(1, spiral)];

/// Three arms, each of which ends outside the protected area.
fn spiral(story: &mut Story) -> Result<()> {
    let centre = story.app.edition().centre;
    let mut stations = Vec::new();
    for (arm, bearing) in [("N", 270.0), ("E", 30.0), ("S", 150.0)] {
        stations.extend(
            (1..=16).map(|step: i32| Station {
                name: format!("{arm}{step}"),
                position: centre
                    .travel(Degrees(bearing + 6.0 * f64::from(step)), Kilometres(0.85 * 1.3_f64.powi(step))),
            }),
        );
    }
    let telescope =
        Telescope { name: "Example Array".to_owned(), low: Megahertz(100.0), high: Megahertz(500.0) };
    casework::put_station_list(story.app, &story.person(Who::Mro)?, &telescope, &stations)
        .map_err(Failure::into_error)
}
