//! The summed level on the channel of one of a case's transmitters.

use super::Viewed;
use crate::app::AppResult;
use crate::app::casework::zone::{self, Counted};
use crate::engine::assessment::Channel;
use crate::engine::units::counted;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::{Block, REGISTER_CREDIT, Table};
use crate::web::spectrum::{self, words};
use crate::web::view::{self, Html, Link};
use crate::workflow::Proposed;

const MOST_LISTED: usize = 20;

/// For the transmitter that the query names, or else the first.
pub fn total(viewed: &Viewed) -> AppResult<Vec<Html>> {
    let request = viewed.request;
    let index = request.query.get("transmitter").parse().unwrap_or(1_usize).saturating_sub(1);
    let all = viewed.case.current().map_or(&[][..], |revision| revision.proposed());
    let Some(proposed) = all.get(index) else {
        return Ok(Vec::new());
    };
    let channel = Channel::of(&proposed.transmitter);
    let spectrum = zone::spectrum(request.app, viewed.person, channel)?;

    let mut blocks =
        vec![Block::heading(format!("The total on the channel of {}", proposed.transmitter.name))];
    blocks.extend(words::total(&spectrum));
    if let Some(worst) = spectrum.worst() {
        let mut highest: Vec<_> =
            spectrum.transmitters.iter().map(|Counted(mentions)| &mentions[0]).collect();
        let height =
            |level: &zone::Level| level.at_centre.as_ref().map_or(f64::NEG_INFINITY, |level| level.0);
        highest.sort_by(|(_, a), (_, b)| height(b).total_cmp(&height(a)));
        let which = if highest.len() > MOST_LISTED {
            format!("The {MOST_LISTED} highest levels")
        } else {
            "Levels".to_owned()
        };
        let titles = [Words("Transmitter"), Words("Record"), Figures("Level")];
        let mut table = Table::with_figures(format!("{which} at the centre on this channel"), &titles);
        for (mention, level) in highest.into_iter().take(MOST_LISTED) {
            let method = if level.is_by_agreed_method { ", by its agreed method" } else { "" };
            let record = format!("{} ({}){method}", words::record(mention), words::standing(mention));
            table.row([mention.name.clone(), record, words::level(level)]);
        }
        let sum = format!("The sum of {}", counted(worst.transmitters, "level"));
        table.row_emphasised_if(true, [sum, String::new(), format!("{:.1}", worst.level)]);
        blocks.push(Block::Table(table));
    }
    let register = spectrum
        .register
        .map(|_| format!(" Antennas in the register are taken as omnidirectional. {REGISTER_CREDIT}"));
    blocks.push(Block::small_print(format!(
        "It takes them all to be on at once, and no verdict rests on it.{}",
        register.unwrap_or_default()
    )));
    let link = |(number, own): (usize, &Proposed)| {
        viewed.link(&own.transmitter.name, &format!("/nearby?transmitter={number}"))
    };
    let links: Vec<Link> = (1..).zip(all).map(link).collect();
    Ok(vec![
        view::blocks(&blocks),
        if all.len() > 1 { view::switch("The channel of", &links, index) } else { Html::default() },
        view::links(&[Link::new("See this channel in the spectrum", spectrum::url(channel))]),
    ])
}
