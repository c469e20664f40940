//! The path losses from one site into the area. They do not depend on power, bandwidth or antenna.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::disc::Disc;
use super::fan::Fan;
use super::sweep::{self, Bound};
use crate::common::lock;
use crate::engine::assessment::levels::Source;
use crate::engine::geo::Position;
use crate::engine::propagation::{Link, Side};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Decibels, Kilometres};

/// About 25 MB, and 60 MB at most: three sites on 3″ terrain. One site is kept however large it is.
const MOST_CELLS: usize = 4_000_000;
const MOST_SITES: usize = 32;
/// Few cells need their own losses, so room for them is made a page at a time.
const PAGE: usize = 128;

#[derive(PartialEq)]
struct Key {
    terrain: String,
    area: (Position, Kilometres),
    site: Position,
    link: Link,
}

/// Each part is worked out when it is first needed.
pub struct Losses {
    key: Key,
    pub disc: Arc<Disc>,
    fan: OnceLock<Fan>,
    bounds: [OnceLock<Vec<Bound>>; 2],
    /// The bits of each cell's own loss: 0 until it is known, and NaN where the terrain is missing.
    exact: Vec<OnceLock<Box<[AtomicU64; PAGE]>>>,
}

impl Losses {
    pub fn fan(&self, source: &Source, terrain: &Terrain) -> &Fan {
        self.fan.get_or_init(|| Fan::new(source.to_centre, source.edition.area_radius, &self.disc, terrain))
    }

    /// The first call sweeps in parallel, so it must not itself come from a parallel loop.
    pub fn bounds(&self, side: Side, source: &Source, terrain: &Terrain) -> &[Bound] {
        self.bounds[side as usize]
            .get_or_init(|| sweep::bounds(side, source.link, self.fan(source, terrain), &self.disc, terrain))
    }

    pub fn exact(&self, cell: usize, work_out: impl FnOnce() -> Option<Decibels>) -> Option<Decibels> {
        let page = self.exact[cell / PAGE].get_or_init(|| Box::new([const { AtomicU64::new(0) }; PAGE]));
        let mut bits = page[cell % PAGE].load(Ordering::Relaxed);
        if bits == 0 {
            bits = work_out().map_or(f64::NAN, |loss| loss.0).to_bits();
            page[cell % PAGE].store(bits, Ordering::Relaxed);
        }
        Some(Decibels(f64::from_bits(bits))).filter(|loss| loss.0.is_finite())
    }
}

/// The losses that were last used, latest first.
#[derive(Default)]
pub struct Cache(Mutex<VecDeque<Arc<Losses>>>);

impl Cache {
    pub fn losses(&self, source: &Source, terrain: &Terrain) -> Arc<Losses> {
        let key = Key {
            terrain: terrain.description().checksum.clone(),
            area: (source.edition.centre, source.edition.area_radius),
            site: source.to_centre.start,
            link: source.link,
        };
        let mut kept = lock(&self.0);
        let known = kept.iter().position(|losses| losses.key == key).and_then(|index| kept.remove(index));
        let losses = known.unwrap_or_else(|| {
            let alike =
                kept.iter().find(|other| other.key.terrain == key.terrain && other.key.area == key.area);
            let disc = match alike {
                Some(other) => other.disc.clone(),
                None => Arc::new(Disc::new(source.edition, terrain.lattice())),
            };
            // Room is made first, because two sites on the finest terrain may not fit in memory.
            let mut cells = disc.cells();
            kept.truncate(MOST_SITES - 1);
            kept.retain(|losses| {
                cells += losses.disc.cells();
                cells <= MOST_CELLS
            });
            let exact = (0..disc.cells().div_ceil(PAGE)).map(|_| OnceLock::new()).collect();
            Arc::new(Losses { key, disc, fan: OnceLock::new(), bounds: Default::default(), exact })
        });
        kept.push_front(losses.clone());
        losses
    }
}
