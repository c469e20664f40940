//! Levels that matter to the observatory, and that no verdict rests on.

use super::Viewed;
use crate::app::AppResult;
use crate::app::casework::{self, Contribution, Station};
use crate::engine::assessment::{Transmitter, level_at};
use crate::engine::terrain::Terrain;
use crate::engine::units::{DbmPerHz, Margin, counted};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::{Block, Table, Tone};

use crate::web::view::{self, Html, Link};

const UNKNOWN: &str = "Cannot be computed";

/// For the transmitter that the query names, or else the first.
pub fn levels(viewed: &Viewed) -> AppResult<Vec<Html>> {
    let request = viewed.request;
    let transmitters = viewed.case.current().map(|revision| revision.transmitters()).unwrap_or_default();
    let index = request.query.get("transmitter").parse().unwrap_or(1_usize).saturating_sub(1);
    let note = Block::callout(
        Tone::Neutral,
        "For information only",
        "MS 32 sets no limit on these levels, and no verdict rests on them.",
    );
    let mut parts = vec![view::blocks(&[Block::heading("Levels for the observatory"), note])];
    let (Some(transmitter), Some(terrain)) = (transmitters.get(index), request.app.relief()) else {
        parts.push(view::blocks(&[Block::paragraph("They need terrain, and none is installed.")]));
        return Ok(parts);
    };
    if transmitters.len() > 1 {
        let links: Vec<Link> = (1..)
            .zip(&transmitters)
            .map(|(number, transmitter)| {
                viewed.link(&transmitter.name, &format!("/nearby?transmitter={number}"))
            })
            .collect();
        parts.push(view::switch("Transmitter", &links, index));
    }
    let stations = casework::stations(request.app, viewed.person)?;
    let sharing = casework::on_same_channel(request.app, viewed.person, &viewed.case, transmitter, &terrain)?;
    parts.push(view::blocks(&[at_stations(viewed, transmitter, &terrain, &stations)]));
    parts.push(view::links(&[Link::new("Change the stations", "/stations")]));
    parts.push(view::blocks(&summed(viewed, transmitter, &sharing)));
    Ok(parts)
}

fn at_stations(viewed: &Viewed, transmitter: &Transmitter, terrain: &Terrain, stations: &[Station]) -> Block {
    if stations.is_empty() {
        return Block::paragraph("No telescope station has been named.");
    }
    let mut table = Table::with_figures(
        "At the telescope stations",
        &[Words("Station"), Figures("Distance"), Figures("Level"), Figures("Level by the hertz")],
    );
    for station in stations {
        let level = level_at(transmitter, viewed.request.app.edition(), terrain, station.position);
        let shown = level.map_or([UNKNOWN.to_owned(), String::new()], |(total, density)| {
            [format!("{total:.1}"), format!("{density:.1}")]
        });
        table.row(
            [station.name.clone(), format!("{:.1}", transmitter.position.path_to(station.position).length)]
                .into_iter()
                .chain(shown),
        );
    }
    Block::Table(table)
}

fn summed(viewed: &Viewed, transmitter: &Transmitter, sharing: &[Contribution]) -> Vec<Block> {
    let mut table = Table::with_figures(
        format!("At the centre, from transmitters that share the channel at {}", transmitter.frequency),
        &[Words("Transmitter"), Figures("Level")],
    );
    for contribution in sharing {
        table.row([
            contribution.source.clone(),
            contribution.level.map_or(UNKNOWN.to_owned(), |level| format!("{level:.1}")),
        ]);
    }
    let known: Vec<f64> = sharing
        .iter()
        .filter_map(|contribution| contribution.level)
        .map(|level| 10_f64.powf(level.0 / 10.0))
        .collect();
    if known.is_empty() {
        return vec![Block::paragraph(
            "No licensed or pending transmitter on this channel has a level that can be computed.",
        )];
    }
    let sum = DbmPerHz(10.0 * known.iter().sum::<f64>().log10());
    table.row_emphasised_if(
        true,
        [format!("The sum of {}", counted(known.len(), "level")), format!("{sum:.1}")],
    );
    let threshold = viewed.request.app.edition().row(transmitter.frequency).map(|row| row.centre_threshold);
    let against = threshold.map(|threshold| {
        format!(
            "Against one transmitter's threshold of {threshold}, its margin would be {}. ",
            Margin(threshold.0 - sum.0)
        )
    });
    let basis = "It takes them all to be on at once, and covers only this site's licences and the open cases that you can see.";
    vec![Block::Table(table), Block::small_print(against.unwrap_or_default() + basis)]
}
