//! For MRO staff: which telescopes observe a case's frequencies, and its levels at their stations.

use super::Viewed;
use crate::app::{AppResult, casework};
use crate::engine::assessment::receptions;
use crate::output::text::Block;
use crate::output::text::stations::{self, Heard};
use crate::web::view::{self, Html, Link};

/// With more transmitters, their table starts folded.
const SHOWN_OPEN: usize = 8;

/// The stations of the transmitter that the query names, or else of the worst.
pub fn levels(viewed: &Viewed) -> AppResult<Vec<Html>> {
    let app = viewed.request.app;
    let Some(revision) = viewed.case.current() else { return Ok(Vec::new()) };
    let transmitters = revision.transmitters();
    let edition = &revision.frozen.what.edition;
    let lists = casework::station_lists(app, viewed.person)?;
    let mut parts = vec![view::heading("At the telescopes")];
    let observers = stations::observers(&transmitters, &casework::telescopes(app)?);
    let change = view::links(&[Link::new("Change the stations", "/stations")]);
    let Some(terrain) = app.relief().filter(|_| !lists.is_empty()) else {
        let why = match lists.is_empty() {
            true => "No telescope station has been imported or named.",
            false => "The levels at their stations need terrain, and none is installed.",
        };
        parts.extend([view::blocks(&[observers, Block::paragraph(why)]), change]);
        return Ok(parts);
    };
    let all: Vec<Heard> = transmitters
        .iter()
        .map(|transmitter| Heard {
            transmitter,
            receptions: receptions(transmitter, edition, &terrain, &lists),
        })
        .collect();
    let asked =
        viewed.request.query.get("transmitter").parse::<usize>().ok().and_then(|own| own.checked_sub(1));
    let worst = (0..all.len()).min_by(|a, b| all[*a].least_margin().total_cmp(&all[*b].least_margin()));
    let Some(index) = asked.filter(|index| *index < all.len()).or(worst) else { return Ok(parts) };

    parts.push(view::blocks(&[stations::answer(&all, edition, terrain.description()), observers]));
    if all.len() > 1 {
        let link = |(number, heard): (usize, &Heard)| {
            viewed.link(&heard.transmitter.name, &format!("/nearby?transmitter={number}"))
        };
        let links: Vec<Link> = (1..).zip(&all).map(link).collect();
        let table = [view::blocks(&[stations::by_transmitter(&all)])];
        parts.push(view::fold("Each transmitter's worst station", &table, all.len() <= SHOWN_OPEN));
        parts.push(view::switch("Stations for", &links, index));
    }
    parts.extend([view::blocks(&stations::worst_stations(&all[index])), change]);
    Ok(parts)
}
