//! The parameters of one transmitter, and of several side by side.

use super::{Block, Facts, Table, yes_or_no};
use crate::engine::antenna::{self, Shape};
use crate::engine::assessment::{Equipment, Transmitter};
use crate::engine::propagation::Polarisation;
use crate::output::text::Title::{Figures, Words};

const SET_OUT_SINGLY: usize = 3;

/// Revisions are compared by these labels, so none of them may depend on a value.
/// Every field is named, so that a new one cannot be left out of what is agreed and licensed.
pub fn parameters(transmitter: &Transmitter) -> Facts {
    let Transmitter {
        name,
        position,
        frequency,
        bandwidth,
        service,
        conforms,
        uniform_emission,
        equipment,
        site: _,
        far_end: _,
        unit_assumed: _,
        input_cautions: _,
    } = transmitter;
    let facts = Facts::default()
        .with("Name", name)
        .with("Site", position)
        .with("Frequency", frequency)
        .with("Bandwidth", bandwidth.map_or("Not given".to_owned(), |width| width.to_string()));
    let facts = match equipment {
        Some(equipment) => with_equipment(facts, equipment),
        None => facts,
    };
    facts
        .with("Service", service.label())
        .with("Conforms to ACMA’s models", yes_or_no(*conforms))
        .with("Uniform emission", yes_or_no(*uniform_emission))
}

fn with_equipment(facts: Facts, equipment: &Equipment) -> Facts {
    let Equipment { power, power_is_eirp, pulsed, feeder_loss, height, polarisation, antenna } = equipment;
    let (kind, details) = match &antenna.shape {
        Shape::Omni => ("Omnidirectional".to_owned(), Facts::default()),
        Shape::Envelope { envelope, elevation, .. } => {
            (format!("{envelope} envelope"), Facts::default().with("Elevation", elevation))
        }
        Shape::Pattern { pattern, tilt, vertical_credit, .. } => (
            format!("Pattern “{}” (checksum {})", pattern.name, pattern.checksum()),
            Facts::default()
                .with("Mechanical downtilt", tilt)
                .with("Vertical credit asked for", yes_or_no(*vertical_credit))
                .maybe("Pattern’s stated gain", pattern.peak)
                .maybe("Pattern measured at", pattern.frequency),
        ),
    };
    let polarisation = match polarisation {
        Polarisation::Horizontal => "Horizontal",
        Polarisation::Vertical => "Vertical",
        Polarisation::Other => "Other, or not given",
    };
    let notches: Vec<String> = antenna.notches.iter().map(antenna::Notch::to_string).collect();
    let power = power.in_both_units();
    let is_known = !power_is_eirp;
    let mut facts = facts
        .with(if is_known { "Transmitter power" } else { "EIRP" }, power)
        .with("Pulsed", if *pulsed { "Yes, and the power is the peak" } else { "No" })
        .maybe("Feeder loss", is_known.then_some(feeder_loss))
        .with("Height above ground", height)
        .with("Polarisation", polarisation)
        .with("Antenna", kind)
        .with(
            "Peak gain",
            if is_known { antenna.peak.to_string() } else { "Not given: the EIRP includes it".to_owned() },
        )
        .maybe("Azimuth", antenna.shape.azimuth().map(|azimuth| format!("{azimuth} true")));
    facts.0.extend(details.0);
    facts.with("Notches claimed", if notches.is_empty() { "None".to_owned() } else { notches.join("\n") })
}

/// Every parameter. With many transmitters each takes one row, and what they all share is said once.
pub fn in_full(transmitters: &[Transmitter]) -> Vec<Block> {
    let all: Vec<Facts> = transmitters.iter().map(parameters).collect();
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
