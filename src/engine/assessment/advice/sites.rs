//! The nearest sites that comply, and the margin around the proposed one.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Adviser, Measure, Suggestion};
use crate::engine::assessment::verdicts::Engine;
use crate::engine::assessment::{AreaPlot, CautionCode, Outcome, Screening, Transmitter, area, screen};
use crate::engine::geo::{Bounds, Path, Position};
use crate::engine::terrain::Lattice;
use crate::engine::units::{Degrees, Kilometres, Margin};

pub const SITE_REACH: Kilometres = Kilometres(10.0);
/// About 500 m, in thousandths of a degree so that a site's coordinates are short.
const SPACING: f64 = 5.0;
const MOST_SITES: usize = 3;
/// Sites closer together than this are much the same choice.
const APART: Kilometres = Kilometres(2.0);
/// Sites that are assessed in full before the search gives up.
const MOST_TRIES: usize = 40;
/// If the area's margin is this far above every centre margin nearby, other places' worst cells are not sought.
const AREA_MATTERS_DB: f64 = 20.0;

/// The margin that the transmitter would have at each place nearby, from the centre test and the cells that
/// were worst from some of those places. The full area test can only lower it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SiteMap {
    pub margins: AreaPlot,
    /// Every place within reach was either ruled out or assessed, until enough were found.
    pub exhaustive: bool,
}

struct Place {
    path: Path,
    transmitter: Transmitter,
    screening: Screening,
    /// Absent in the inner zone, at sea, and where terrain is missing.
    margin: Option<Margin>,
}

fn moving_along(path: &Path) -> Measure {
    Measure::Site { position: path.end, distance: path.length, bearing: path.azimuth }
}

impl Adviser<'_> {
    pub(super) fn sites(&self, worst: Position) -> (Vec<Suggestion>, SiteMap) {
        let site = self.transmitter.position;
        let lattice = lattice_around(site);
        let places = (0..lattice.rows * lattice.columns).into_par_iter().map(|index| {
            let Position { latitude, longitude } =
                lattice.centre((index / lattice.columns) as i64, (index % lattice.columns) as i64);
            let [latitude, longitude] =
                [latitude, longitude].map(|degrees| (degrees * 1000.0).round() / 1000.0);
            self.place(site.path_to(Position { latitude, longitude }))
        });
        let mut places: Vec<Place> = places.collect();
        let best =
            places.iter().filter_map(|place| place.margin).fold(0.0, |best, margin| margin.0.max(best));
        let own =
            self.source(self.transmitter).and_then(|source| area::margin_at(&source, self.terrain, worst));
        let mut exposed = vec![worst];
        if own.is_none_or(|margin| margin.0 < best + AREA_MATTERS_DB) {
            for cell in self.worst_cells_from_around() {
                if !exposed.contains(&cell) {
                    exposed.push(cell);
                }
            }
        }
        exposed.into_iter().for_each(|cell| self.lower(&mut places, cell));
        let (found, exhaustive) = self.nearest(&mut places);
        let margin =
            |row: usize, column: usize| Some(self.in_hand(places[row * lattice.columns + column].margin?));
        let margins = AreaPlot::of(&lattice, margin);
        (found, SiteMap { margins, exhaustive })
    }

    fn place(&self, path: Path) -> Place {
        let transmitter = moving_along(&path).taken_by(self.transmitter);
        let screening = screen(&transmitter, self.engine.edition);
        let on_land = self.terrain.height(path.end).is_some_and(|height| height > 0.0);
        let source = self.source(&transmitter).filter(|_| on_land && screening.outcome != Outcome::InnerZone);
        let margin = source.and_then(|source| self.centre_margin(&source));
        Place { path, transmitter, screening, margin }
    }

    fn worst_cells_from_around(&self) -> impl Iterator<Item = Position> {
        let site = self.transmitter.position;
        let quick = Engine { confirms: false, ..self.engine };
        (0..6).filter_map(move |sixth| {
            let position = site.travel(Degrees(f64::from(sixth) * 60.0), Kilometres(0.7 * SITE_REACH.0));
            // As if it did not conform, so that it is assessed beyond the radius too.
            let moved = Transmitter { position, conforms: false, ..self.transmitter.clone() };
            Some(quick.test(&moved).0.area()?.position)
        })
    }

    /// Takes one more cell of the area into every place's margin.
    fn lower(&self, places: &mut [Place], cell: Position) {
        places.par_iter_mut().for_each(|place| {
            place.margin = place.margin.and_then(|margin| {
                let there = area::margin_at(&self.source(&place.transmitter)?, self.terrain, cell)?;
                Some(Margin(margin.0.min(there.0)))
            });
        });
    }

    fn nearest(&self, places: &mut [Place]) -> (Vec<Suggestion>, bool) {
        let mut order: Vec<usize> =
            (0..places.len()).filter(|index| places[*index].path.length <= SITE_REACH).collect();
        order.sort_by_key(|index| places[*index].path.length.0.to_bits());
        let mut found = Vec::new();
        let mut tries = 0;
        for index in order {
            if found.len() == MOST_SITES {
                break;
            }
            if !places[index].is_promising(&found) {
                continue;
            }
            if tries == MOST_TRIES {
                return (found, false);
            }
            self.engine.progress.finish_part(tries, MOST_TRIES);
            tries += 1;
            match self.check(moving_along(&places[index].path)) {
                Ok(suggestion) => found.push(suggestion),
                Err(finding) => finding.area().into_iter().for_each(|area| self.lower(places, area.position)),
            }
        }
        (found, true)
    }
}

impl Place {
    fn is_promising(&self, found: &[Suggestion]) -> bool {
        let Self { path, screening, margin, .. } = self;
        let crowded = found.iter().any(|other| {
            matches!(other.measure, Measure::Site { position, .. } if position.path_to(path.end).length < APART)
        });
        let on_boundary = screening.cautions.iter().any(|caution| caution.code == CautionCode::NearBoundary);
        let could_do = if screening.outcome.is_assessed() {
            margin.is_some_and(Margin::passes)
        } else {
            // One site beyond the radius is enough to make the point.
            margin.is_some() && !screening.must_consult() && !found.iter().any(Suggestion::is_beyond_radius)
        };
        could_do && !crowded && !on_boundary
    }
}

fn lattice_around(site: Position) -> Lattice {
    let step = SPACING / 1000.0;
    let unit = Lattice { north: 0.0, west: 0.0, row_step: step, column_step: step, rows: 0, columns: 0 };
    let (rows, columns) = unit.span(Bounds::around(site, Kilometres(1.05 * SITE_REACH.0)));
    unit.part(rows, columns)
}
