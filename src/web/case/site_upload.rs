//! An uploaded file of sites. One that has the name of a site of the case moves it.

use super::{Viewed, draft};
use crate::app::AppResult;
use crate::app::casework::{DraftChange, Parser};
use crate::engine::assessment::Place;
use crate::engine::geo::Position;
use crate::engine::units::counted;
use crate::intake::network::{change_sites, is_at, site_named, tie_links};
use crate::intake::places::{self, Places};
use crate::output::text::case::parts::capitalised;
use crate::output::text::{Block, Table, Tone};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::view::Page;
use crate::workflow::case::Draft;

pub(super) fn upload(
    viewed: &Viewed,
    page: Page,
    mut form: Form,
    was: &str,
    content: &[u8],
) -> AppResult<Reply> {
    let read = places::read(content).map_err(|fault| form.fault("table", capitalised(&fault.to_string())));
    let parser = Parser::for_case(viewed.request.app, &viewed.case)?;
    let placed = read.ok().map(|places| placed(&viewed.case.draft, &parser, places));
    if placed.as_ref().is_some_and(|(draft, _)| draft.spare_sites().len() > Draft::MOST_TRANSMITTERS) {
        form.fault(
            "table",
            format!("A case can hold {} sites that have no transmitter.", Draft::MOST_TRANSMITTERS),
        );
    }
    match placed {
        Some((_, blocks)) if viewed.request.step().is_empty() && form.is_sound() => {
            Ok(page.with_blocks(&blocks).with_form(&form.for_checking("Save the sites")).into())
        }
        placed => {
            form.finish(page, placed, |(draft, _)| draft::change(viewed, DraftChange::Whole { was, draft }))
        }
    }
}

/// The working copy with the sites, and what becomes of each.
fn placed(saved: &Draft, parser: &Parser, places: Places) -> (Draft, Vec<Block>) {
    let known = parser.sites();
    let mut table =
        Table::new("The file's sites. No height is taken from it.", &["Site", "Position", "What happens"]);
    let mut changes: Vec<(Position, Place)> = Vec::new();
    let mut added = Vec::new();
    for site in places.sites {
        let there = known.iter().find(|own| own.position.is_at(site.position));
        let fate = match (site_named(known, &site.name), there) {
            (Some(from), _) if !from.is_at(site.position) => {
                changes.push((from, site.clone()));
                let count = saved.entries().iter().filter(|(_, entry)| is_at(entry, from)).count();
                format!(
                    "It moves {:.3}, with {}",
                    from.path_to(site.position).length,
                    counted(count, "transmitter")
                )
            }
            (Some(_), _) => "It is in the case already".to_owned(),
            (None, Some(there)) => {
                changes.push((there.position, site.clone()));
                format!("It is the new name of {}", there.name)
            }
            (None, None) => {
                added.push(site.clone());
                "It is added. A transmitter, or a row of a table, then needs only its name.".to_owned()
            }
        };
        table.row([site.name, site.position.to_string(), fate]);
    }
    let mut draft = saved.clone();
    let (entries, spare) = draft.network_mut();
    let moving = changes.iter().filter(|(from, to)| !from.is_at(to.position)).map(|(from, _)| *from);
    tie_links(entries, &moving.collect::<Vec<_>>(), |(key, entry)| parser.parse(*key, entry).ok());
    change_sites(entries, spare, &changes);
    spare.extend(added);
    let left_out = (places.left_out > 0).then(|| {
        let title = format!("Left out: {}", counted(places.left_out, "shape"));
        Block::callout(Tone::Neutral, title, "Only a point is a site, and not a path, track or area.")
    });
    (draft, left_out.into_iter().chain([Block::Table(table)]).collect())
}
