//! What the spectrum's figure is drawn from.

use super::Shown;
use crate::app::AppResult;
use crate::app::casework::{self, zone::Spectrum};
use crate::engine::assessment::Channel;
use crate::output::figures::{Plotted, spectrum_plot};
use crate::output::text::Block;
use crate::web::request::Request;

/// Each telescope's name and band.
pub fn telescopes(request: &Request) -> AppResult<Vec<(String, Channel)>> {
    let telescopes = casework::telescopes(request.app)?.into_iter();
    Ok(telescopes.map(|own| (own.name, Channel::between(own.low, own.high))).collect())
}

pub fn of(request: &Request, spectrum: &Spectrum, shown: &[Shown]) -> AppResult<Block> {
    let edition = request.app.edition();
    let telescopes = telescopes(request)?;
    let table = edition.rows.iter().map(|row| Channel::between(row.lower, row.upper));
    let occupied = spectrum.transmitters.iter().flat_map(|own| &own.0).map(|(mention, _)| mention.channel);
    let everything =
        table.chain(telescopes.iter().map(|(_, band)| *band)).chain(occupied).reduce(Channel::with);
    // A range with an open end stops where there is no more to see.
    let asked = spectrum.channel;
    let span = everything
        .filter(|everything| everything.overlaps(asked))
        .map_or(asked, |all| Channel { low: all.low.max(asked.low), high: all.high.min(asked.high) });
    let plotted = shown.iter().map(|Shown { mention, level, .. }| Plotted {
        name: mention.name.clone(),
        frequency: mention.frequency(),
        level: level.at_centre.as_ref().ok().copied(),
        is_over: level.margin().is_some_and(|margin| !margin.passes()),
    });
    Ok(Block::Figure(spectrum_plot(span, &plotted.collect::<Vec<_>>(), &spectrum.sums, &telescopes, edition)))
}
