//! The parameters of several transmitters, side by side.

use super::{Block, Facts, Table, screening};
use crate::engine::antenna::Shape;
use crate::engine::assessment::{Equipment, Transmitter};
use crate::output::text::Title::{Figures, Words};

const SET_OUT_SINGLY: usize = 3;

/// Every parameter. With many transmitters each takes one row, and what they all share is said once.
pub fn in_full(transmitters: &[Transmitter]) -> Vec<Block> {
    let all: Vec<Facts> = transmitters.iter().map(screening::parameters).collect();
    if all.len() <= SET_OUT_SINGLY {
        return transmitters
            .iter()
            .zip(all)
            .flat_map(|(own, facts)| [Block::subheading(&own.name), facts.block()])
            .collect();
    }
    let shared: Vec<(String, String)> =
        all[0].0.iter().filter(|fact| all.iter().all(|other| other.0.contains(fact))).cloned().collect();
    let mut table = Table::new("What differs between them", &["Transmitter", "Parameters"]);
    for (transmitter, facts) in transmitters.iter().zip(&all) {
        let own = facts.0.iter().filter(|fact| !shared.contains(fact) && fact.1 != transmitter.name);
        table.row([
            transmitter.name.clone(),
            own.map(|(label, value)| format!("{label}: {value}")).collect::<Vec<_>>().join("; "),
        ]);
    }
    let shared =
        (!shared.is_empty()).then(|| [Block::subheading("What they all share"), Block::Facts(shared)]);
    shared.into_iter().flatten().chain([Block::Table(table)]).collect()
}

/// The main parameters of each transmitter, on one line.
pub fn schedule(transmitters: &[Transmitter]) -> Block {
    let titles = [
        Words("Transmitter"),
        Words("Site"),
        Figures("Frequency"),
        Figures("Bandwidth"),
        Figures("Power"),
        Figures("Height"),
        Words("Antenna"),
    ];
    let mut table = Table::with_figures("Parameters", &titles);
    for transmitter in transmitters {
        let equipment = transmitter.equipment.as_ref();
        let optional = [
            transmitter.bandwidth.map(|bandwidth| bandwidth.to_string()),
            equipment.map(|own| format!("{}{}", own.power, if own.power_is_eirp { " EIRP" } else { "" })),
            equipment.map(|equipment| equipment.height.to_string()),
            equipment.map(antenna),
        ];
        let known =
            [transmitter.name.clone(), transmitter.position.to_string(), transmitter.frequency.to_string()];
        table.row(known.into_iter().chain(optional.map(|value| value.unwrap_or("–".to_owned()))));
    }
    Block::Table(table)
}

fn antenna(equipment: &Equipment) -> String {
    let antenna = &equipment.antenna;
    let shape = match &antenna.shape {
        Shape::Omni => "omnidirectional".to_owned(),
        Shape::Envelope { envelope, azimuth, .. } => format!("{envelope} towards {azimuth}"),
        Shape::Pattern { pattern, azimuth, .. } => format!("“{}” towards {azimuth}", pattern.name),
    };
    let notches = antenna.notches.iter().map(|notch| format!(", with a notch of {notch}"));
    let gain = if equipment.power_is_eirp { "Gain not given".to_owned() } else { antenna.peak.to_string() };
    format!("{gain}, {shape}{}", notches.collect::<String>())
}
