//! The parameters of one transmitter, and the schedule of several.

use super::{Block, Facts, Span, Table, yes_or_no};
use crate::engine::antenna::{self, Shape};
use crate::engine::assessment::{Equipment, Network, Service, Site, Transmitter};
use crate::engine::propagation::Polarisation;
use crate::engine::units::Degrees;
use crate::output::figures::shortened;
use crate::output::text::Title::{Figures, Words};

/// A longer name would take many lines of a narrow column.
pub(super) const LONGEST_NAME: usize = 48;
const UNLESS_NOTED: &str = "Unless a note says otherwise, each is a terrestrial station (apparatus licence) that \
    conforms to ACMA’s models, with a uniform emission that is not pulsed, and no notch is claimed. Heights are above \
    ground, gains are the peak, and azimuths are true. F.699 and S.465 are ITU-R envelopes. Pol. is the polarisation: \
    vertical, horizontal, or other (which includes not given).";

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

/// A transmitter's name, after its number if it is one of several. Names need not differ.
pub(super) fn numbered(transmitters: &[Transmitter], index: usize) -> String {
    let name = &transmitters[index].name;
    if transmitters.len() > 1 { format!("{}. {name}", index + 1) } else { name.clone() }
}

/// Everything that an agreement or a licence binds, site by site.
pub fn schedule(transmitters: &[Transmitter]) -> Block {
    schedule_of(transmitters, |_| true)
}

/// Of only those whose indexes are chosen, each with the number that it has among them all.
pub fn schedule_of(transmitters: &[Transmitter], is_chosen: impl Fn(usize) -> bool) -> Block {
    let titles = [
        Words("Transmitter"),
        Figures("Frequency"),
        Figures("Bandwidth"),
        Figures("Power"),
        Figures("Feeder loss"),
        Figures("Height"),
        Figures("Gain"),
        Words("Antenna"),
        Figures("Azimuth"),
        Figures("Elevation"),
        Words("Pol."),
    ];
    let mut table = Table::with_figures("Schedule of parameters", &titles).dense();
    for site in &Network::of(transmitters).sites {
        let chosen: Vec<usize> =
            site.transmitters.iter().copied().filter(|index| is_chosen(*index)).collect();
        if !chosen.is_empty() {
            table.across(Span::Group, place(site, transmitters));
        }
        for index in chosen {
            let transmitter = &transmitters[index];
            let (mut cells, mut notes) = line(transmitter);
            let name = numbered(transmitters, index);
            cells.insert(0, shortened(&name, LONGEST_NAME));
            if cells[0] != name {
                notes.insert(0, format!("Its name in full is “{}”", transmitter.name));
            }
            cells.resize(titles.len(), String::new());
            table.row(cells);
            if !notes.is_empty() {
                table.across(Span::Note, format!("Note: {}.", notes.join(". ")));
            }
        }
    }
    table.across(Span::Note, UNLESS_NOTED);
    Block::Table(table)
}

/// "Pit, at 27.260000° S, 117.550000° E"
pub(super) fn place(site: &Site, transmitters: &[Transmitter]) -> String {
    match site.transmitters.iter().all(|index| transmitters[*index].site.is_empty()) {
        true => format!("Site at {}", site.position),
        false => format!("{}, at {}", site.name, site.position),
    }
}

/// The cells after the name, and whatever has no column. Every field is named here too.
fn line(transmitter: &Transmitter) -> (Vec<String>, Vec<String>) {
    let Transmitter {
        name: _,
        site: _,
        position: _,
        far_end: _,
        frequency,
        bandwidth,
        service,
        conforms,
        uniform_emission,
        equipment,
        unit_assumed: _,
        input_cautions: _,
    } = transmitter;
    let mut cells =
        vec![frequency.to_string(), bandwidth.map_or("Not given".to_owned(), |width| width.to_string())];
    let mut notes = Vec::new();
    match equipment {
        Some(equipment) => add_equipment(equipment, &mut cells, &mut notes),
        None => notes.push("Its power, height and antenna are not given".to_owned()),
    }
    let unusual = [
        (*service != Service::Terrestrial, service.label()),
        (!conforms, "It does not conform to ACMA’s models"),
        (!uniform_emission, "Its emission is not uniform"),
    ];
    notes.extend(unusual.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()));
    (cells, notes)
}

fn add_equipment(equipment: &Equipment, cells: &mut Vec<String>, notes: &mut Vec<String>) {
    let Equipment { power, power_is_eirp, pulsed, feeder_loss, height, polarisation, antenna } = equipment;
    let antenna::Antenna { peak, shape, notches } = antenna;
    if *power_is_eirp {
        cells.extend([format!("{power}\nEIRP"), String::new(), height.to_string(), String::new()]);
        notes.push("The EIRP includes the feeder loss and the gain, which are not given".to_owned());
    } else {
        cells.extend([power.to_string(), feeder_loss.to_string(), height.to_string(), peak.to_string()]);
    }
    if *pulsed {
        notes.push("It is pulsed, and the power is the peak".to_owned());
    }
    cells.extend(match shape {
        Shape::Omni => ["Omni".to_owned(), String::new(), String::new()],
        Shape::Envelope { envelope, azimuth, elevation } => {
            [envelope.to_string().replace("ITU-R ", ""), azimuth.to_string(), elevation.to_string()]
        }
        Shape::Pattern { pattern, azimuth, tilt, vertical_credit } => {
            let gain = pattern.peak.map(|peak| format!(", stating {peak}")).unwrap_or_default();
            let band = pattern.frequency.map(|band| format!(", measured at {band}")).unwrap_or_default();
            notes.push(format!("Pattern “{}” (checksum {}){gain}{band}", pattern.name, pattern.checksum()));
            let credit = if *vertical_credit { "is" } else { "is not" };
            notes.push(format!("Its mechanical downtilt is {tilt}, and vertical credit {credit} asked for"));
            ["Pattern".to_owned(), azimuth.to_string(), Degrees(-tilt.0).to_string()]
        }
    });
    notes.extend(notches.iter().map(|notch| format!("A notch is claimed of {notch}")));
    let polarisation = match polarisation {
        Polarisation::Horizontal => "H",
        Polarisation::Vertical => "V",
        Polarisation::Other => "Other",
    };
    cells.push(polarisation.to_owned());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::antenna::{Cut, Envelope, Notch, Pattern};
    use crate::engine::assessment::tests::transmitter;
    use crate::engine::units::{Decibels, Kilohertz};

    fn pattern(depth: f64, tilt: f64, vertical_credit: bool) -> Shape {
        let cut = Cut::new([(0.0, 0.0), (120.0, depth), (240.0, depth)]).unwrap();
        let pattern = Pattern::new("Yagi".into(), cut, None);
        Shape::Pattern { pattern, azimuth: Degrees(10.0), tilt: Degrees(tilt), vertical_credit }
    }

    fn dish(azimuth: f64, elevation: f64) -> Shape {
        Shape::Envelope { envelope: Envelope::F699, azimuth: Degrees(azimuth), elevation: Degrees(elevation) }
    }

    #[test]
    fn a_change_to_anything_that_is_bound_changes_the_schedule() {
        let own: [fn(&mut Transmitter); 8] = [
            |_| {},
            |it| it.position.latitude += 1e-6,
            |it| it.frequency.0 += 1e-6,
            |it| it.bandwidth = Some(Kilohertz(12.501)),
            |it| it.service = Service::EarthStation,
            |it| it.conforms = false,
            |it| it.uniform_emission = false,
            |it| it.equipment = None,
        ];
        let equipment: [fn(&mut Equipment); 15] = [
            |it| it.power.0 = 10.000_001,
            |it| it.power_is_eirp = true,
            |it| it.pulsed = true,
            |it| it.feeder_loss.0 = 0.01,
            |it| it.height.0 += 0.01,
            |it| it.polarisation = Polarisation::Horizontal,
            |it| it.antenna.peak.0 = 0.01,
            |it| it.antenna.notches.push(Notch { from: Degrees(1.0), to: Degrees(9.0), loss: Decibels(6.0) }),
            |it| it.antenna.shape = dish(10.0, 0.0),
            |it| it.antenna.shape = dish(10.01, 0.0),
            |it| it.antenna.shape = dish(10.0, 0.01),
            |it| it.antenna.shape = pattern(20.0, 0.0, false),
            |it| it.antenna.shape = pattern(21.0, 0.0, false),
            |it| it.antenna.shape = pattern(20.0, 2.0, false),
            |it| it.antenna.shape = pattern(20.0, 0.0, true),
        ];
        let with = |change: &dyn Fn(&mut Transmitter)| {
            let mut changed = transmitter(100.0, 450.0);
            change(&mut changed);
            schedule(&[changed]).text()
        };
        let mut texts: std::collections::HashSet<String> = own.iter().map(|change| with(change)).collect();
        texts.extend(equipment.iter().map(|change| with(&|it| change(it.equipment.as_mut().unwrap()))));
        assert_eq!(texts.len(), own.len() + equipment.len());
    }

    #[test]
    fn transmitters_are_grouped_by_site_and_keep_their_numbers() {
        let at = |distance, site: &str| Transmitter { site: site.into(), ..transmitter(distance, 450.0) };
        let all = [at(100.0, "Pit"), at(110.0, ""), at(100.0, "")];
        let starts =
            |block: Block| -> Vec<String> { block.text().lines().map(|line| line[..7].to_owned()).collect() };
        assert_eq!(
            starts(schedule(&all)),
            ["Pit, at", "1. Test", "3. Test", "Site at", "2. Test", "Unless "]
        );
        assert_eq!(starts(schedule_of(&all, |index| index == 1)), ["Site at", "2. Test", "Unless "]);
    }
}
