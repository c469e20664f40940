//! What else is around a case: near its sites, and on its channels.

use super::{Viewed, channel, load, observatory};
use crate::app::AppResult;
use crate::app::casework::Extent;
use crate::app::casework::zone::{self, InZone, Mention, Source};
use crate::engine::assessment::{Channel, Transmitter};
use crate::engine::geo::{Bounds, Position};
use crate::engine::units::{Kilometres, counted};
use crate::output::text::{Block, REGISTER_CREDIT};
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::spectrum::words;
use crate::web::view::{self, Cell, Grid, Html};
use crate::workflow::Side;

pub(super) const NEARBY: Kilometres = Kilometres(50.0);
pub(super) const MOST_LISTED: usize = 100;

pub(super) fn transmitters(viewed: &Viewed) -> Vec<Transmitter> {
    viewed.case.current().map(|revision| revision.transmitters()).unwrap_or_default()
}

/// A box that holds everywhere that is near any of them.
pub(super) fn surroundings(transmitters: &[Transmitter]) -> Option<Bounds> {
    transmitters.iter().map(|own| Bounds::around(own.position, NEARBY)).reduce(|a, b| Bounds {
        north: a.north.max(b.north),
        south: a.south.min(b.south),
        west: a.west.min(b.west),
        east: a.east.max(b.east),
    })
}

/// From the nearest of them that is within `NEARBY`.
pub(super) fn distance_if_near(transmitters: &[Transmitter], other: Position) -> Option<Kilometres> {
    let close = transmitters.iter().filter(|own| Bounds::around(own.position, NEARBY).holds(other));
    nearest(close, other).filter(|distance| *distance <= NEARBY)
}

fn nearest<'a>(transmitters: impl Iterator<Item = &'a Transmitter>, other: Position) -> Option<Kilometres> {
    transmitters.map(|own| own.position.path_to(other).length.0).reduce(f64::min).map(Kilometres)
}

/// The transmitters that are no part of this case, nearest first. `distance` leaves out those that it has none for.
fn others(
    viewed: &Viewed,
    title: &str,
    extent: Option<Extent>,
    distance: impl Fn(&Mention, Position) -> Option<Kilometres>,
) -> AppResult<[Html; 3]> {
    let everything =
        extent.map(|extent| zone::in_zone(viewed.request.app, viewed.person, extent)).transpose()?;
    let others = everything.iter().flatten().filter(|other| !other.is_in(&viewed.case.reference));
    let measured = others.filter_map(|other| {
        other
            .mentions()
            .iter()
            .find_map(|mention| Some((distance(mention, mention.position()?)?, mention, other)))
    });
    let mut measured: Vec<(Kilometres, &Mention, &InZone)> = measured.collect();
    // In a town the register alone could fill the list.
    measured.sort_by(|(a, ..), (b, ..)| a.0.total_cmp(&b.0));
    let (registered, recorded): (Vec<_>, Vec<_>) =
        measured.iter().partition(|(_, mention, _)| mention.source == Source::Register);
    let listed = || recorded.iter().take(MOST_LISTED).chain(registered.iter().take(MOST_LISTED));

    let rows = listed().map(|(distance, mention, other)| {
        let also =
            other.mentions().iter().filter(|own| !std::ptr::eq(*own, *mention) && own.subject.is_some());
        let also: Vec<String> = also.map(|own| format!("Also in {}.", words::record(own))).collect();
        vec![
            words::record_cell(mention),
            Cell::Noted(mention.name.clone(), also.join(" ")),
            Cell::text(mention.frequency()),
            Cell::Text(format!("{distance:.1}")),
        ]
    });
    let titles = ["Record", "Transmitter", "Frequency", "Distance"];
    let mut notes = Vec::new();
    if listed().count() < measured.len() {
        let all = counted(measured.len(), "transmitter");
        notes.push(Block::paragraph(format!("These are the nearest {} of {all}.", listed().count())));
    }
    notes.extend((!registered.is_empty()).then(|| Block::small_print(REGISTER_CREDIT)));
    Ok([
        view::heading(title),
        Grid::html(title, &titles, rows, "There are none that you can see."),
        view::blocks(&notes),
    ])
}

pub fn nearby(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let own = transmitters(&viewed);
    let around = surroundings(&own).map(|bounds| Extent { bounds, ..Extent::ALL });
    let near = others(&viewed, &format!("Other transmitters within {NEARBY}"), around, |_, position| {
        distance_if_near(&own, position)
    })?;
    let channels =
        own.iter().map(Channel::of).reduce(Channel::with).map(|channel| Extent { channel, ..Extent::ALL });
    let sharing =
        others(&viewed, "Other transmitters on the same frequency", channels, |other, position| {
            nearest(own.iter().filter(|own| Channel::of(own).overlaps(other.channel)), position)
        })?;
    let mut page = viewed.page().with(near).with(sharing);
    if viewed.side == Side::Mro {
        page = page.with(observatory::levels(&viewed)?).with(channel::total(&viewed)?);
    }
    Ok(page.into())
}
