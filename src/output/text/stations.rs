//! Lists of telescope stations, and a case's levels at them.

use std::collections::HashMap;

use super::Title::{Figures, Words};
use super::{Block, Facts, Table, Tone};
use crate::engine::assessment::{Reception, Station, Telescope, Transmitter};
use crate::engine::rules::Edition;
use crate::engine::terrain::Description;
use crate::engine::units::{counted, plain};

/// Of each telescope's protected stations.
const WORST_LISTED: usize = 5;
/// Staff chose each of these, so more of them are shown.
const WORST_NAMED: usize = 25;
/// Less than this is rounding.
const MOVED_KM: f64 = 0.001;
const UNKNOWN: &str = "Cannot be computed";

/// "50–350 MHz"
pub fn band(telescope: &Telescope) -> String {
    format!("{}–{}", plain(telescope.low.0), telescope.high)
}

/// "506 of 512"
pub fn protected(stations: &[Station], edition: &Edition) -> String {
    format!(
        "{} of {}",
        stations.iter().filter(|station| station.is_protected(edition)).count(),
        stations.len()
    )
}

pub fn list_facts(telescope: &Telescope, stations: &[Station], edition: &Edition) -> Block {
    let mut by_distance: Vec<_> =
        stations.iter().map(|station| (edition.centre.path_to(station.position).length, station)).collect();
    by_distance.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let [nearest, furthest] = [by_distance.first(), by_distance.last()]
        .map(|end| end.map(|(distance, station)| format!("{}, at {distance:.1}", station.name)));
    Facts::default()
        .with("Telescope", &telescope.name)
        .with("Observes", band(telescope))
        .with(format!("Stations within {}", edition.area_radius), protected(stations, edition))
        .maybe("Nearest to the centre", nearest)
        .maybe("Furthest from the centre", furthest)
        .block()
}

pub fn list_table(stations: &[Station], edition: &Edition) -> Block {
    let mut table =
        Table::with_figures("Stations", &[Words("Station"), Words("Site"), Figures("From the centre")]);
    for Station { name, position } in stations {
        table.row([
            name.clone(),
            position.to_string(),
            format!("{:.1}", edition.centre.path_to(*position).length),
        ]);
    }
    Block::Table(table)
}

/// What replacing a list would do to its stations.
pub fn list_changes(before: &[Station], after: &[Station]) -> String {
    let earlier: HashMap<&str, _> =
        before.iter().map(|station| (station.name.as_str(), station.position)).collect();
    let moves = after
        .iter()
        .filter_map(|station| Some(earlier.get(&*station.name)?.path_to(station.position).length));
    let moves: Vec<f64> = moves.map(|distance| distance.0).collect();
    let moved = moves.iter().filter(|distance| **distance > MOVED_KM).count();
    let most = moves.iter().copied().fold(0.0, f64::max);
    format!(
        "New: {}. Removed: {}. Moved: {moved}{}. The same: {}.",
        after.len() - moves.len(),
        before.len() - moves.len(),
        if moved > 0 { format!(", by up to {most:.3} km") } else { String::new() },
        moves.len() - moved
    )
}

/// One transmitter at every station.
pub struct Heard<'a> {
    pub transmitter: &'a Transmitter,
    pub receptions: Vec<Reception<'a>>,
}

impl<'a> Heard<'a> {
    /// Those that the limit applies to come first, and then the loudest. An unknown level may be the worst.
    fn worst_first(&self) -> Vec<&Reception<'a>> {
        let level = |reception: &Reception| reception.level.map_or(f64::INFINITY, |(total, _)| total.0);
        let mut receptions: Vec<&Reception> = self.receptions.iter().collect();
        receptions
            .sort_by(|a, b| b.limit.is_some().cmp(&a.limit.is_some()).then(level(b).total_cmp(&level(a))));
        receptions
    }

    fn limited(&self) -> impl Iterator<Item = &Reception<'a>> {
        self.receptions.iter().filter(|reception| reception.limit.is_some())
    }

    fn over(&self) -> usize {
        self.limited().filter_map(Reception::margin).filter(|margin| !margin.passes()).count()
    }

    fn worst(&self) -> Option<&Reception<'a>> {
        self.worst_first().into_iter().find(|reception| reception.level.is_some())
    }

    /// Infinite if no limit applies.
    pub fn least_margin(&self) -> f64 {
        self.limited().filter_map(Reception::margin).map(|margin| margin.0).fold(f64::INFINITY, f64::min)
    }
}

fn station_name(reception: &Reception) -> String {
    match reception.telescope {
        Some(telescope) => format!("{} ({})", reception.station.name, telescope.name),
        None => reception.station.name.clone(),
    }
}

fn margin(reception: &Reception) -> String {
    match (reception.limit, reception.margin()) {
        (None, _) => "No limit".to_owned(),
        (_, None) => "Unknown".to_owned(),
        (_, Some(margin)) => margin.to_string(),
    }
}

/// The answer for the whole case.
pub fn answer(all: &[Heard], edition: &Edition, terrain: &Description) -> Block {
    let radius = edition.area_radius;
    let limited = || all.iter().flat_map(|heard| heard.limited().map(move |reception| (heard, reception)));
    let unknown = limited().filter(|(_, reception)| reception.level.is_none()).count();
    let margins = limited().filter_map(|(heard, reception)| Some((reception.margin()?, heard, reception)));
    let worst = margins.min_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let mut text = format!(
        "Within {radius} of the centre, the limit in the last column of Table 1 applies to the stations."
    );
    if let Some((margin, heard, reception)) = worst {
        text += &format!(
            " The least margin is {margin}, from {} at {}.",
            heard.transmitter.name,
            station_name(reception)
        );
    }
    if unknown > 0 {
        text +=
            &format!(" {} cannot be computed, for want of terrain or distance.", counted(unknown, "level"));
    }
    if !terrain.is_fine_enough() {
        text += " The terrain is coarser than MS 32 asks for, so the levels are indicative.";
    }
    let (tone, title) = match worst {
        Some((margin, ..)) if !margin.passes() => {
            (Tone::Bad, format!("Over the limit at a station, by {}", margin.size(1)))
        }
        None if unknown == 0 => {
            text += " Here no station is so near, or no transmitter needs an assessment.";
            (Tone::Neutral, "No limit applies at these stations".to_owned())
        }
        _ if unknown > 0 || !terrain.is_fine_enough() => {
            (Tone::Caution, "Not known at every station".to_owned())
        }
        _ => (Tone::Neutral, format!("Under the limit at every station within {radius}")),
    };
    Block::callout(
        tone,
        title,
        text + " The case's verdict rests on the centre and the whole area, as its results show.",
    )
}

/// Worst first.
pub fn by_transmitter(all: &[Heard]) -> Block {
    let titles = [Words("Transmitter"), Words("Worst station"), Figures("Margin"), Figures("Over the limit")];
    let mut table = Table::with_figures("Transmitters, worst first", &titles);
    let mut ranked: Vec<&Heard> = all.iter().collect();
    ranked.sort_by(|a, b| a.least_margin().total_cmp(&b.least_margin()));
    for heard in ranked {
        let worst = heard.worst();
        let over = match heard.limited().count() {
            0 => String::new(),
            limited => format!("{} of {limited}", heard.over()),
        };
        let cells = [
            heard.transmitter.name.clone(),
            worst.map_or(UNKNOWN.to_owned(), station_name),
            worst.map(margin).unwrap_or_default(),
            over,
        ];
        table.row(cells);
    }
    Block::Table(table)
}

pub fn observers(transmitters: &[Transmitter], telescopes: &[Telescope]) -> Block {
    let says = |telescope: &Telescope| {
        let observed = transmitters.iter().filter(|transmitter| telescope.observes(transmitter));
        let mut frequencies: Vec<f64> = observed.map(|transmitter| transmitter.frequency.0).collect();
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup();
        let frequencies: Vec<String> = frequencies.into_iter().map(plain).collect();
        let answer = match frequencies.is_empty() {
            true => "Observes none of this case's frequencies".to_owned(),
            false => format!("Observes {} MHz", frequencies.join(", ")),
        };
        (format!("{}, {}", telescope.name, band(telescope)), answer)
    };
    Block::Facts(telescopes.iter().map(says).collect())
}

/// Of each telescope: the worst that the limit applies to, and the worst of the rest.
pub fn worst_stations(heard: &Heard) -> Vec<Block> {
    let titles = [
        Words("Station"),
        Figures("Distance"),
        Figures("Level"),
        Figures("Level by the hertz"),
        Figures("Margin"),
    ];
    let mut table =
        Table::with_figures(format!("The worst stations for {}", heard.transmitter.name), &titles);
    let limit = heard.limited().find_map(|reception| reception.limit);
    let mut shown: HashMap<_, usize> = HashMap::new();
    for reception in heard.worst_first() {
        let most = match reception.telescope {
            None => WORST_NAMED,
            Some(_) if reception.limit == limit => WORST_LISTED,
            Some(_) => 1,
        };
        let count =
            shown.entry((reception.telescope.map(|own| &own.name), reception.limit.is_some())).or_default();
        *count += 1;
        if *count > most {
            continue;
        }
        let [total, density] =
            reception.level.map_or([UNKNOWN.to_owned(), String::new()], |(total, density)| {
                [format!("{total:.1}"), format!("{density:.1}")]
            });
        let cells = [
            station_name(reception),
            format!("{:.1}", reception.distance),
            total,
            density,
            margin(reception),
        ];
        table.row_emphasised_if(reception.margin().is_some_and(|margin| !margin.passes()), cells);
    }
    let against = limit.map(|limit| {
        format!(
            " The limit is {limit}, and it is exceeded at {} of {}.",
            heard.over(),
            counted(heard.limited().count(), "protected station")
        )
    });
    let basis = format!(
        "Shown: {} of {}.{} Levels are by the Annex's method, whatever other method is agreed.",
        table.rows.len(),
        counted(heard.receptions.len(), "station"),
        against.unwrap_or_default()
    );
    vec![Block::Table(table), Block::small_print(basis)]
}
