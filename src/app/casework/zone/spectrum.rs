//! For staff: what reaches the centre on a channel, and its sum. No verdict rests on it.

use super::{Level, Mention, Sight, census};
use crate::app::{App, AppResult, Failure, ensure_role};
use crate::engine::assessment::{Channel, Summed, sum_levels};
use crate::engine::terrain::Description;
use crate::engine::units::DbmPerHz;
use crate::store::{Extent, RegisterImport};
use crate::workflow::{Person, Role};

/// A whole register, and half as many again.
const MOST_TRANSMITTERS: usize = 150_000;

pub struct Spectrum {
    pub channel: Channel,
    /// By frequency.
    pub transmitters: Vec<Counted>,
    /// By frequency.
    pub sums: Vec<Summed>,
    pub terrain: Option<Description>,
    pub register: Option<RegisterImport>,
    /// Left out, though they may have been renewed since the import.
    pub expired_in_register: usize,
    /// The lower and the upper edges of what is missing from the sum, each in order.
    missing_edges: [Vec<i64>; 2],
}

/// One transmitter's mentions on the channel with their levels, the highest first. There is always one.
pub struct Counted(pub Vec<(Mention, Level)>);

impl Counted {
    /// Where the sum may lack it: nothing gives its level as it is licensed, or a case's proposal for it has none.
    pub fn missing_on(&self) -> Option<Channel> {
        let is_known_from_another = |unknown: &Mention| {
            self.0.iter().any(|(own, level)| {
                level.at_centre.is_ok() && !own.is_proposal() && own.channel.overlaps(unknown.channel)
            })
        };
        let unknown = self.0.iter().filter(|(_, level)| level.at_centre.is_err()).map(|(mention, _)| mention);
        let missing = unknown.filter(|mention| mention.is_proposal() || !is_known_from_another(mention));
        missing.map(|mention| mention.channel).reduce(Channel::with)
    }

    fn levels(&self) -> Vec<(Channel, DbmPerHz)> {
        self.0
            .iter()
            .filter_map(|(mention, level)| Some((mention.channel, *level.at_centre.as_ref().ok()?)))
            .collect()
    }
}

impl Spectrum {
    pub fn missing(&self) -> usize {
        self.missing_edges[0].len()
    }

    /// The highest sum on part of the spectrum, and how many transmitters may be missing from it.
    pub fn on(&self, part: Channel) -> (Option<DbmPerHz>, usize) {
        let later = &self.sums[self.sums.partition_point(|sum| sum.channel.high <= part.low)..];
        let levels = later.iter().take_while(|sum| sum.channel.low < part.high).map(|sum| sum.level.0);
        let [lows, highs] = &self.missing_edges;
        let missing =
            lows.partition_point(|low| *low < part.high) - highs.partition_point(|high| *high <= part.low);
        (levels.reduce(f64::max).map(DbmPerHz), missing)
    }

    pub fn worst(&self) -> Option<Summed> {
        Summed::worst(&self.sums)
    }

    /// The terrain is too coarse for the Annex.
    pub fn is_indicative(&self) -> bool {
        self.terrain.as_ref().is_some_and(|terrain| !terrain.is_fine_enough())
    }
}

pub fn spectrum(app: &App, person: &Person, channel: Channel) -> AppResult<Spectrum> {
    ensure_role(person, &[Role::Mro, Role::Officer, Role::Manager])?;
    let census = census(app, Sight::ForSums(person), Extent { channel, ..Extent::ALL })?;
    if census.transmitters.len() > MOST_TRANSMITTERS {
        let why = format!(
            "That holds over {MOST_TRANSMITTERS} transmitters. Give a narrower range of frequencies."
        );
        return Err(Failure::invalid("frequency", why));
    }
    let (edition, terrain) = (app.edition(), app.terrain()?);
    let mentions: Vec<&Mention> = census.transmitters.iter().flat_map(|own| own.mentions()).collect();
    let mut levels = app.path_losses.levels(&mentions, edition, terrain.as_deref()).into_iter();
    let counted = census.transmitters.into_iter().map(|transmitter| {
        let mut mentions: Vec<(Mention, Level)> = transmitter.0.into_iter().zip(&mut levels).collect();
        let height = |level: &Level| level.at_centre.as_ref().map_or(f64::NEG_INFINITY, |level| level.0);
        mentions.sort_by(|(_, a), (_, b)| height(b).total_cmp(&height(a)));
        Counted(mentions)
    });
    let mut transmitters: Vec<Counted> = counted.collect();
    transmitters.sort_by_key(|Counted(mentions)| mentions[0].0.frequency().millihertz());
    let levels: Vec<_> = transmitters.iter().map(Counted::levels).collect();
    let missing = transmitters.iter().filter_map(Counted::missing_on);
    let mut missing_edges: [Vec<i64>; 2] = missing.map(|channel| (channel.low, channel.high)).unzip().into();
    missing_edges.iter_mut().for_each(|edges| edges.sort_unstable());
    Ok(Spectrum {
        missing_edges,
        channel,
        sums: sum_levels(&levels, channel, edition),
        transmitters,
        terrain: terrain.map(|terrain| terrain.description().clone()),
        register: app.store.db()?.register_import()?,
        expired_in_register: census.expired_in_register,
    })
}
