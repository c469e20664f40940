//! Each mention's level at the centre, on the installed terrain and under the edition in force.

use std::collections::HashMap;
use std::sync::Mutex;

use rayon::prelude::*;

use super::mention::{Equipment, Mention};
use crate::app::App;
use crate::common::lock;
use crate::engine::assessment::{Emitter, Entry, Field};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{DbmPerHz, Decibels, Margin, Megahertz};
use crate::intake::{self, Purpose};
use crate::store::Site;

/// Below this the sky wave can far exceed what diffraction gives.
const LOWEST_FREQUENCY: Megahertz = Megahertz(30.0);
/// About 25 MB.
const MOST_KEPT: usize = 250_000;

#[derive(Clone, Debug)]
pub struct Level {
    /// By the agreed propagation method, if there is one.
    pub at_centre: Result<DbmPerHz, Gap>,
    /// Table 1's, at its centre frequency.
    pub threshold: Option<DbmPerHz>,
    pub is_by_agreed_method: bool,
    /// By the Annex's method, where another governs.
    pub by_annex: Option<DbmPerHz>,
    /// What was taken for granted of a row of the register, in sentences.
    pub assumptions: Vec<String>,
}

/// Why there is no level.
#[derive(Clone, Debug, PartialEq, Eq, strum::Display)]
pub enum Gap {
    #[strum(to_string = "No terrain is installed.")]
    NoTerrain,
    #[strum(to_string = "The terrain does not cover its path, or it is within 1 km of the centre.")]
    NoPath,
    #[strum(to_string = "It is below 30 MHz, where the Annex's method could be far too low.")]
    SkyWave,
    #[strum(to_string = "Its bandwidth, power, antenna height or gain is not given.")]
    NotGiven,
    #[strum(to_string = "The register gives no {0}.")]
    NotRegistered(String),
    #[strum(to_string = "A value in the register cannot be used. {0}")]
    Unusable(String),
}

impl Level {
    pub fn margin(&self) -> Option<Margin> {
        Some(Margin(self.threshold?.0 - self.at_centre.as_ref().ok()?.0))
    }
}

/// The bits of a latitude, longitude, frequency and height, and a polarisation.
type Path = ([u64; 4], u8);

/// Path losses to the centre, kept until the terrain or the edition changes.
#[derive(Default)]
pub struct PathLosses(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    basis: Option<(String, Edition)>,
    losses: HashMap<Path, Option<Decibels>>,
}

fn path(mention: &Mention, emitter: &Emitter) -> Path {
    let figures =
        [mention.position.latitude, mention.position.longitude, mention.frequency().0, emitter.height.0];
    (figures.map(f64::to_bits), emitter.polarisation as u8)
}

impl PathLosses {
    /// Those that are not yet known are worked out with the lock free, so that a small question never waits on a large one.
    fn of(
        &self,
        wanted: &[(&Mention, Emitter)],
        edition: &Edition,
        terrain: &Terrain,
    ) -> HashMap<Path, Option<Decibels>> {
        let basis = Some((terrain.description().checksum.clone(), edition.clone()));
        let mut losses = HashMap::new();
        let mut by_site: HashMap<[u64; 2], Vec<&(&Mention, Emitter)>> = HashMap::new();
        let mut kept = lock(&self.0);
        if kept.basis != basis || kept.losses.len() > MOST_KEPT {
            *kept = Kept { basis: basis.clone(), losses: HashMap::new() };
        }
        for one in wanted {
            let path @ ([latitude, longitude, ..], _) = path(one.0, &one.1);
            match kept.losses.get(&path) {
                Some(loss) => drop(losses.insert(path, *loss)),
                None => by_site.entry([latitude, longitude]).or_default().push(one),
            }
        }
        drop(kept);

        let computed = by_site.into_par_iter().flat_map_iter(|(_, sharing)| {
            let profile = Emitter::profile(sharing[0].0.position, edition, terrain);
            sharing.into_iter().map(move |(mention, emitter)| {
                let loss =
                    profile.as_ref().map(|profile| emitter.path_loss(mention.frequency(), profile, edition));
                (path(mention, emitter), loss.filter(|loss| loss.0.is_finite()))
            })
        });
        let computed: Vec<_> = computed.collect();
        let mut kept = lock(&self.0);
        if kept.basis == basis {
            kept.losses.extend(computed.iter().copied());
        }
        losses.extend(computed);
        losses
    }

    /// In the order of `mentions`.
    pub(super) fn levels(
        &self,
        mentions: &[&Mention],
        edition: &Edition,
        terrain: Option<&Terrain>,
    ) -> Vec<Level> {
        let emitters: Vec<_> = mentions.par_iter().map(|mention| emitter(mention, edition)).collect();
        let wanted = mentions
            .iter()
            .zip(&emitters)
            .filter_map(|(mention, emitter)| Some((*mention, *emitter.as_ref().ok()?)));
        let losses = terrain.map(|terrain| self.of(&wanted.collect::<Vec<_>>(), edition, terrain));
        let levels = mentions.iter().zip(emitters).map(|(mention, emitter)| {
            let by_annex = emitter.clone().and_then(|emitter| {
                let loss = losses.as_ref().ok_or(Gap::NoTerrain)?.get(&path(mention, &emitter));
                Ok(emitter.level(loss.copied().flatten().ok_or(Gap::NoPath)?, edition))
            });
            let agreed =
                emitter.ok().zip(mention.agreed_loss()).map(|(emitter, loss)| emitter.level(loss, edition));
            let at_centre = agreed.map_or(by_annex.clone(), Ok);
            Level {
                threshold: edition.row(mention.frequency()).map(|row| row.centre_threshold),
                is_by_agreed_method: agreed.is_some(),
                by_annex: agreed.and(by_annex.ok()),
                assumptions: match &mention.equipment {
                    Equipment::Registered(entry) if at_centre.is_ok() => assumptions(entry),
                    Equipment::Registered(_) | Equipment::Recorded(_) => Vec::new(),
                },
                at_centre,
            }
        });
        levels.collect()
    }
}

/// By the Annex's method. Each is `None` if it cannot be computed, or Table 1 has no threshold for it.
pub fn centre_margins(app: &App, sites: &[&Site], terrain: &Terrain) -> Vec<Option<Margin>> {
    let mentions: Vec<Mention> =
        sites.iter().map(|site| Mention::of_site((*site).clone(), None, None, None, None)).collect();
    let levels = app.path_losses.levels(&mentions.iter().collect::<Vec<_>>(), app.edition(), Some(terrain));
    levels.iter().map(Level::margin).collect()
}

fn emitter(mention: &Mention, edition: &Edition) -> Result<Emitter, Gap> {
    if mention.frequency() < LOWEST_FREQUENCY {
        return Err(Gap::SkyWave);
    }
    let entry = match &mention.equipment {
        Equipment::Recorded(emitter) => return emitter.ok_or(Gap::NotGiven),
        Equipment::Registered(entry) => entry,
    };
    let transmitter =
        intake::parse(entry, "", Purpose::Screening, &intake::no_patterns).map_err(|errors| {
            Gap::Unusable(errors.into_iter().map(|(_, cause)| cause).collect::<Vec<_>>().join(" "))
        })?;
    Emitter::of(&transmitter, edition).ok_or_else(|| {
        let needed = [
            ("bandwidth", entry.has(Field::BandwidthKhz)),
            ("power", entry.has(Field::PowerW) || entry.has(Field::EirpW)),
            ("antenna height", entry.has(Field::HeightM)),
            ("gain", entry.has(Field::GainDbi) || !entry.has(Field::PowerW)),
        ];
        let lacking: Vec<&str> =
            needed.into_iter().filter(|(_, is_given)| !is_given).map(|(name, _)| name).collect();
        Gap::NotRegistered(lacking.join(" or "))
    })
}

fn assumptions(entry: &Entry) -> Vec<String> {
    let assumed = [
        Some("Taken as omnidirectional."),
        (entry.has(Field::PowerW) && !entry.has(Field::FeederLossDb)).then_some("No feeder loss is assumed."),
        (!entry.has(Field::Polarisation)).then_some("The polarisation that loses less is assumed."),
        entry.has(Field::EquipmentCaution).then(|| entry.get(Field::EquipmentCaution)),
    ];
    assumed.into_iter().flatten().map(str::to_owned).collect()
}
