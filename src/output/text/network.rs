//! A network's links, and the sums on the channels that its sectors share.

use super::{Block, Table};
use crate::engine::assessment::{Finding, Network, Transmitter, summed_at_centre};
use crate::output::text::Title::{Figures, Words};

/// `findings` are in the transmitters' order. A table with no rows is left out.
pub fn tables(transmitters: &[Transmitter], findings: &[Option<&Finding>]) -> Vec<Block> {
    let network = Network::of(transmitters);
    let site =
        |own: &Transmitter| network.site_at(own.position).map(|site| site.name.clone()).unwrap_or_default();
    let titles = [Words("From"), Words("To"), Figures("Length"), Words("Out"), Words("Back")];
    let mut links = Table::with_figures("Links, with each end's azimuth and elevation", &titles);
    for link in &network.links {
        let out = &transmitters[link.out];
        let length = format!("{:.2}", out.position.path_to(link.far.position).length);
        let far =
            if link.far.name.is_empty() { link.far.position.to_string() } else { link.far.name.clone() };
        links.row([
            site(out),
            far,
            length,
            end(out),
            link.back.map_or("Receives only".into(), |back| end(&transmitters[back])),
        ]);
    }
    let titles = [
        Words("Site"),
        Figures("Frequency"),
        Figures("Transmitters"),
        Figures("Sum"),
        Figures("Against the threshold"),
    ];
    let caption = "Transmitters on one channel, summed at the centre. This is for information: MS 32 tests each by itself.";
    let mut sums = Table::with_figures(caption, &titles);
    for group in &network.shared_channels {
        let found: Option<Vec<&Finding>> = group.iter().map(|index| findings[*index]).collect();
        if let Some((level, margin)) = found.and_then(summed_at_centre) {
            let first = &transmitters[group[0]];
            sums.row([
                site(first),
                first.frequency.to_string(),
                group.len().to_string(),
                format!("{level:.1}"),
                margin.to_string(),
            ]);
        }
    }
    [links, sums].into_iter().filter(|table| !table.rows.is_empty()).map(Block::Table).collect()
}

fn end(transmitter: &Transmitter) -> String {
    let elevation =
        transmitter.far_end.as_ref().map(|far| format!(", {}", far.elevation)).unwrap_or_default();
    format!("{} at {}{elevation}", transmitter.frequency, transmitter.aim().unwrap_or_default())
}
