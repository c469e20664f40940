//! Link budgets, with every line lettered so that a reader can redo the sums.

use super::{Block, Table};
use crate::engine::antenna::{self, Shape};
use crate::engine::assessment::{AreaTest, CentreTest, Equipment, Screening, SmoothEarth, Transmitter};
use crate::engine::propagation::PathLoss;
use crate::engine::rules::Edition;
use crate::engine::units::{Dbi, Decibels, Degrees, Kilometres, Margin, fixed, plain};
use crate::output::text::Title::{Figures, Words};

struct Budget(Table);

impl Budget {
    fn new(caption: String) -> Self {
        Self(
            Table::with_figures(
                caption,
                &[Words("Line"), Words("Term"), Words("Working"), Figures("Value"), Words("Unit")],
            )
            .ruled(),
        )
    }

    fn push(&mut self, total: bool, term: &str, working: String, value: String, unit: &str) -> char {
        let letter = char::from(b'A' + self.0.rows.len() as u8);
        self.0.row_emphasised_if(total, [letter.into(), term.into(), working, value, unit.into()]);
        letter
    }

    /// Returns the line's letter, for later lines to cite.
    fn line(&mut self, term: &str, working: impl Into<String>, value: f64, unit: &str) -> char {
        self.push(false, term, working.into(), fixed(value, 2), unit)
    }

    fn total(&mut self, term: &str, working: String, value: f64, unit: &str) -> char {
        self.push(true, term, working, fixed(value, 2), unit)
    }

    fn close(mut self, level: char, column: u8, (threshold, unit): (f64, &str), margin: Margin) -> Block {
        let limit = self.line("Threshold", format!("Table 1, column {column}"), threshold, unit);
        let side = if margin.passes() { "within" } else { "over" };
        let value = format!("{margin:.2}").trim_end_matches(" dB").to_owned();
        self.push(true, "Margin", format!("{limit} − {level}: {side} the threshold"), value, "dB");
        Block::Table(self.0)
    }
}

/// What every budget of one transmitter draws on.
pub struct Sums<'a> {
    pub transmitter: &'a Transmitter,
    pub equipment: &'a Equipment,
    pub screening: &'a Screening,
    pub edition: &'a Edition,
}

impl Sums<'_> {
    pub fn centre(&self, test: &CentreTest) -> Block {
        let mut budget = self.start("Link budget to the centre", self.screening.distance);
        let power = self.power(&mut budget);
        let width = self.transmitter.bandwidth.unwrap_or_default();
        let hertz = format!("10 log({width} / 1 Hz)");
        let bandwidth = budget.line("Bandwidth", hertz, width.decibels().0, "dBHz");
        let gain = self.gain(&mut budget, self.screening.azimuth, test.gain);
        let density = budget.line(
            "Power spectral density",
            format!("{power} − {bandwidth} + {gain}"),
            test.psd.0,
            "dBm/Hz",
        );
        let loss = self.path_loss(&mut budget, self.screening.distance, &test.loss);
        let working = format!("{density} − {loss} − {}", self.offset());
        let level = budget.total("Level at the centre", working, test.level.0, "dBm/Hz");
        budget.close(level, 3, (test.threshold.0, "dBm/Hz"), test.margin)
    }

    pub fn area(&self, test: &AreaTest) -> Block {
        let mut budget = self.start("Link budget to the worst cell", test.distance);
        let power = self.power(&mut budget);
        let gain = self.gain(&mut budget, test.azimuth, test.gain);
        let loss = self.path_loss(&mut budget, test.distance, &test.loss);
        let working = format!("{power} + {gain} − {loss} − {}", self.offset());
        let level = budget.total("Level at the worst cell", working, test.level.0, "dBm");
        budget.close(level, 4, (test.threshold.0, "dBm"), test.margin)
    }

    pub fn smooth_earth(&self, estimate: &SmoothEarth) -> Block {
        let mut budget = self.start("Estimate at the area’s nearest edge", estimate.distance);
        let power = self.power(&mut budget);
        let gain = self.gain(&mut budget, self.screening.azimuth, estimate.gain);
        let free_space = self.free_space(&mut budget, estimate.distance, estimate.free_space);
        let sphere =
            budget.line("Spherical-Earth loss", "With heights above ground", estimate.spherical.0, "dB");
        let adjustment = budget.line("Adjustment", "From the Annex", estimate.adjustment.0, "dB");
        let loss = budget.total(
            "Path loss",
            format!("{free_space} + {sphere} − {adjustment}"),
            estimate.path_loss.0,
            "dB",
        );
        let working = format!("{power} + {gain} − {loss} − {}", self.offset());
        let level = budget.total("Estimated level", working, estimate.level.0, "dBm");
        budget.close(level, 4, (estimate.threshold.0, "dBm"), estimate.margin)
    }

    fn start(&self, title: &str, distance: Kilometres) -> Budget {
        let receiver = self.edition.receiver_height(self.transmitter.frequency);
        Budget::new(format!("{title}: {distance:.3}, to a receiver {receiver} above ground"))
    }

    fn offset(&self) -> String {
        plain(self.edition.level_offset.0)
    }

    fn power(&self, budget: &mut Budget) -> char {
        let Equipment { power, power_is_eirp, feeder_loss, pulsed, .. } = self.equipment;
        let working = match power.given_dbm() {
            Some(_) => "As given".to_owned(),
            None => format!("10 log({power} / 1 mW)"),
        };
        if *power_is_eirp {
            let term = if *pulsed { "Peak EIRP" } else { "EIRP" };
            return budget.line(term, working, power.dbm().0, "dBm");
        }
        let term = if *pulsed { "Peak transmitter power" } else { "Transmitter power" };
        let output = budget.line(term, working, power.dbm().0, "dBm");
        let feeder = budget.line("Feeder loss", "As given", feeder_loss.0, "dB");
        let fed = self.equipment.power_into_antenna();
        budget.line("Power into the antenna", format!("{output} − {feeder}"), fed.0, "dBm")
    }

    fn gain(&self, budget: &mut Budget, bearing: Degrees, gain: Dbi) -> char {
        let antenna = &self.equipment.antenna;
        let frequency = self.transmitter.frequency;
        let mut working = match antenna.shape {
            Shape::Omni if self.equipment.power_is_eirp => {
                "Omnidirectional, and already in the EIRP".to_owned()
            }
            Shape::Omni => format!("Omnidirectional, {}", antenna.peak),
            Shape::Envelope { envelope, azimuth, elevation } => {
                format!("{envelope} at {:.2} off axis", antenna::off_axis(azimuth, elevation, bearing))
            }
            Shape::Pattern { ref pattern, .. } if !pattern.suits(frequency) => {
                format!("{}, as the pattern is for another band", antenna.peak)
            }
            Shape::Pattern { azimuth, .. } => {
                let loss = antenna.pattern_losses(frequency, bearing).horizontal;
                let turn = Degrees((bearing.0 - azimuth.0).rem_euclid(360.0));
                format!("{}, less the pattern’s {loss:.2} at {turn:.2}", antenna.peak)
            }
        };
        if antenna.takes_credit(frequency) {
            let credit = antenna.pattern_losses(frequency, bearing).credit;
            working += &format!(", less a vertical credit of {credit:.2}");
        }
        let notch = antenna.notch_loss(bearing);
        if notch.0 > 0.0 {
            working += &format!(", less a claimed notch of {notch}");
        }
        budget.line(&format!("Gain towards {bearing:.2}"), working, gain.0, "dBi")
    }

    fn free_space(&self, budget: &mut Budget, distance: Kilometres, loss: Decibels) -> char {
        let metres = distance.0 * 1000.0;
        let wavelength = self.transmitter.frequency.wavelength();
        budget.line("Free-space loss", format!("20 log(4π × {metres:.0} m / {wavelength})"), loss.0, "dB")
    }

    fn path_loss(&self, budget: &mut Budget, distance: Kilometres, loss: &PathLoss) -> char {
        let free_space = self.free_space(budget, distance, loss.free_space_db);
        let excess = if loss.obstructed {
            let actual =
                budget.line("Bullington loss", "Over the terrain", loss.bullington_actual_db.0, "dB");
            let smooth = budget.line(
                "Smooth Bullington loss",
                "Over the smooth surface",
                loss.bullington_smooth_db.0,
                "dB",
            );
            let sphere =
                budget.line("Spherical-Earth loss", "Over the smooth surface", loss.spherical_db.0, "dB");
            let working = format!("{actual} + max({sphere} − {smooth}, 0)");
            budget.line("Diffraction loss", working, loss.diffraction_db.0, "dB")
        } else {
            budget.line("Unobstructed path", "From the Annex", self.edition.clear_path_loss.0, "dB")
        };
        budget.total("Path loss", format!("{free_space} + {excess}"), loss.path_loss_db.0, "dB")
    }
}
