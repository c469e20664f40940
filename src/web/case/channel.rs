//! The summed level on the channel of one of a case's transmitters.

use super::Viewed;
use crate::app::AppResult;
use crate::app::casework::{self, Contribution};
use crate::engine::assessment::Transmitter;
use crate::engine::units::{DbmPerHz, Margin, counted};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::{Block, Table};
use crate::web::view::{self, Html};

const UNKNOWN: &str = "Cannot be computed";

/// For the transmitter that the query names, or else the first.
pub fn total(viewed: &Viewed) -> AppResult<Vec<Html>> {
    let request = viewed.request;
    let transmitters = viewed.case.current().map(|revision| revision.transmitters()).unwrap_or_default();
    let index = request.query.get("transmitter").parse().unwrap_or(1_usize).saturating_sub(1);
    let (Some(transmitter), Some(terrain)) = (transmitters.get(index), request.app.relief()) else {
        return Ok(Vec::new());
    };
    let sharing = casework::on_same_channel(request.app, viewed.person, &viewed.case, transmitter, &terrain)?;
    Ok(vec![view::blocks(&summed(viewed, transmitter, &sharing))])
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
