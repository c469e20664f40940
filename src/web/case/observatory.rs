//! Levels that matter to the observatory, and that no verdict rests on.

use super::Viewed;
use crate::app::AppResult;
use crate::app::casework::{self, Station};
use crate::engine::assessment::{Transmitter, level_at};
use crate::engine::terrain::Terrain;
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
    parts.push(view::blocks(&[at_stations(viewed, transmitter, &terrain, &stations)]));
    parts.push(view::links(&[Link::new("Change the stations", "/stations")]));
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
