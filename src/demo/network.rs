//! A small mine with sites, a link and sectors, left for the applicant to take advice on.

use anyhow::Result;

use super::Sample;
use super::story::{Story, transmitter};
use crate::engine::assessment::{Entry, Field};
use crate::intake::network::sectors;

pub const SAMPLES: &[Sample] = &[(2, mine)];

fn mine(story: &mut Story) -> Result<()> {
    story.open(
        "Mine network",
        "A link to the bore field, private LTE in the pit, and two repeaters.",
        &[],
    )?;
    let at = |site: &str, far_site: &str, values: &str| -> Entry {
        transmitter(values).fields().chain([(Field::Site, site), (Field::FarSite, far_site)]).collect()
    };
    let entries = [
        at("Pit", "Bore field", "Pit to bore field,-27.4,117.72,5945.2,29.6 MHz,24 dBm,30,37,f699"),
        at("Bore field", "Pit", "Bore field to pit,-27.48,117.82,6197.24,29.6 MHz,24 dBm,25,37,f699"),
        at("Pit", "", "LTE,-27.4,117.72,1815,10 MHz,43 dBm,30,17.5,f699,0/120/240"),
        at("Pit", "", "Pit repeater,-27.4,117.72,463.225,12.5,10,20,5.15"),
        at("Bore field", "", "Bore field repeater,-27.48,117.82,451.2,12.5,10,20,5.15"),
    ];
    story.add_all(entries.into_iter().flat_map(sectors).collect())?;
    story.assess(Vec::new(), "")
}
