//! The sites on a map, each with what is there.

use serde::Serialize;

use crate::engine::antenna::BEAM_EDGE_DB;
use crate::engine::assessment::{Finding, Network, Transmitter, Verdict};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::units::{Degrees, Megahertz};
use crate::output::figures::{Mark, Marker};
use crate::output::text::{Tone, assessment};

#[derive(Serialize)]
pub struct Site {
    pub at: Position,
    pub name: String,
    pub href: Option<String>,
    /// None for the far end of a link, if it only receives.
    pub items: Vec<Item>,
}

/// A transmitter, or several that are alike.
#[derive(Serialize)]
pub struct Item {
    pub words: String,
    pub mark: Mark,
    pub band: String,
    /// Its azimuth and its width.
    pub beam: Option<[Degrees; 2]>,
    /// The far end of its link.
    pub to: Option<Position>,
    /// The label of its link or its beam.
    pub aim: Option<String>,
}

impl Site {
    pub fn marker(&self) -> Marker {
        Marker { position: self.at, label: self.name.clone(), link: self.href.clone() }
    }

    pub fn mark(&self) -> Mark {
        self.items.iter().map(|item| item.mark).max().unwrap_or(Mark::Unassessed)
    }

    pub fn links(&self) -> impl Iterator<Item = [Position; 2]> {
        self.items.iter().filter_map(|item| Some([self.at, item.to?]))
    }
}

/// Its row of Table 1.
pub fn band_of(frequency: Megahertz, edition: &Edition) -> String {
    edition.row(frequency).map_or("Outside Table 1".to_owned(), |row| row.to_string())
}

/// A mark reassures only when no caution takes the reassurance away.
fn mark(finding: &Finding) -> Mark {
    let screening = &finding.screening;
    match finding.verdict() {
        Some(Verdict::Complies) if screening.cautions.iter().any(|caution| caution.must_consult) => {
            Mark::Doubtful
        }
        None if !screening.outcome.is_assessed() => match assessment::headline(finding).0 {
            Tone::Good | Tone::Neutral => Mark::Clear,
            Tone::Caution | Tone::Bad => Mark::Doubtful,
        },
        verdict => verdict.into(),
    }
}

fn beam(transmitter: &Transmitter) -> Option<[Degrees; 2]> {
    let antenna = &transmitter.equipment.as_ref()?.antenna;
    let azimuth = antenna.shape.azimuth()?;
    let gain =
        |turn: f64| antenna.gain(transmitter.frequency, Degrees((azimuth.0 + turn).rem_euclid(360.0))).0;
    let edge = gain(0.0) - BEAM_EDGE_DB;
    let reach = |way: f64| (1..=180).take_while(|step| gain(way * f64::from(*step)) >= edge).count() as f64;
    let (left, right) = (reach(-1.0), reach(1.0));
    Some([Degrees(azimuth.0 + (right - left) / 2.0), Degrees(left + right)])
}

pub fn of_network(transmitters: &[Transmitter], findings: &[Finding], edition: &Edition) -> Vec<Site> {
    let network = Network::of(transmitters);
    let item = |index: &usize| {
        let transmitter = &transmitters[*index];
        let finding = findings.get(*index);
        let to = network.far_site(*index).map(|far| far.position);
        let result =
            finding.map(|finding| format!(": {}", assessment::headline(finding).1)).unwrap_or_default();
        let beam = beam(transmitter).filter(|_| to.is_none());
        let length = to.map(|to| format!("{:.1}", transmitter.position.path_to(to).length));
        Item {
            aim: length.or_else(|| Some(format!("{:.0}", transmitter.aim().filter(|_| beam.is_some())?))),
            words: format!("{}, {}{result}", transmitter.name, transmitter.frequency),
            mark: finding.map_or(Mark::Unassessed, mark),
            band: band_of(transmitter.frequency, edition),
            beam,
            to,
        }
    };
    let site = |at: Position, name: &str, items| Site { at, name: name.to_owned(), href: None, items };
    let sites = network.sites.iter();
    let mut sites: Vec<Site> =
        sites.map(|own| site(own.position, &own.name, own.transmitters.iter().map(item).collect())).collect();
    for far in network.links.iter().map(|link| &link.far) {
        if !sites.iter().any(|known| known.at.is_at(far.position)) {
            sites.push(site(
                far.position,
                if far.name.is_empty() { "Far end" } else { &far.name },
                Vec::new(),
            ));
        }
    }
    sites
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::antenna::{Cut, Pattern, Shape};
    use crate::engine::assessment::FarEnd;
    use crate::engine::assessment::tests::{PLAIN, finding, transmitter};
    use crate::engine::rules::built_in;

    #[test]
    fn a_site_takes_its_worst_result_and_shows_its_links_and_beams() {
        let mut quiet = transmitter(120.0, 450.0);
        quiet.equipment.as_mut().unwrap().feeder_loss.0 = 150.0;
        let mut sector = transmitter(120.0, 450.0);
        let cut = Cut::new([(0.0, 0.0), (40.0, 3.0), (180.0, 6.0), (340.0, 3.0)]).unwrap();
        let equipment = sector.equipment.as_mut().unwrap();
        equipment.feeder_loss.0 = -80.0;
        equipment.antenna.shape = Shape::Pattern {
            pattern: Pattern::new("Panel".into(), cut, None),
            azimuth: Degrees(90.0),
            tilt: Degrees(0.0),
            vertical_credit: false,
        };
        let mut link = transmitter(250.0, 7500.0);
        let camp = link.position.travel(Degrees(0.0), crate::engine::units::Kilometres(9.0));
        link.far_end = Some(FarEnd { site: "Camp".into(), position: camp, elevation: Degrees(0.0) });
        let all = [quiet, sector, link];
        let findings = all.each_ref().map(|own| finding(own, Some(&PLAIN)));

        let sites = of_network(&all, &findings, &built_in());
        assert_eq!(
            sites.iter().map(Site::mark).collect::<Vec<_>>(),
            [Mark::Exceeds, Mark::Clear, Mark::Unassessed]
        );
        assert_eq!(sites[0].items[0].mark, Mark::Complies);
        let [azimuth, width] = sites[0].items[1].beam.unwrap();
        assert!((azimuth.0 - 100.0).abs() <= 1.0 && (width.0 - 60.0).abs() <= 2.0, "{azimuth} {width}");
        assert_eq!(sites[1].links().collect::<Vec<_>>(), [[all[2].position, camp]]);
        assert_eq!(sites[2].name, "Camp");
        let aims = sites.iter().flat_map(|site| &site.items).map(|item| item.aim.as_deref());
        assert_eq!(aims.collect::<Vec<_>>(), [None, Some("90°"), Some("9.0 km")]);
        assert!(of_network(&all, &[], &built_in()).iter().all(|site| site.mark() == Mark::Unassessed));
    }

    #[test]
    fn a_caution_takes_away_a_mark_that_would_reassure() {
        let edge = transmitter(165.1, 450.0);
        assert_eq!(mark(&finding(&edge, None)), Mark::Doubtful);
        assert_eq!(mark(&finding(&transmitter(120.0, 450.0), None)), Mark::Doubtful);
    }
}
