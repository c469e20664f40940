//! A case's or licence's transmitters, as a list's cells and as a spreadsheet's.

use crate::app::casework::{Outline, Sketched};
use crate::engine::units::{Margin, counted, plain};
use crate::output::documents::sheet::Cell;

/// The first four are of the transmitter with the least margin. The margins are the least of any.
pub const TITLES: [&str; 9] = [
    "Frequency (MHz)",
    "Site",
    "Latitude",
    "Longitude",
    "Centre margin (dB)",
    "Area margin (dB)",
    "Margins are",
    "Number of transmitters",
    "All frequencies (MHz)",
];

impl Outline {
    /// That of the transmitter with the least margin.
    pub fn frequency_text(&self) -> String {
        self.worst().map(|site| site.frequency().to_string()).unwrap_or_default()
    }

    pub fn frequency_note(&self) -> String {
        match self.frequencies().len() {
            0 | 1 => String::new(),
            count => format!("and {}", counted(count - 1, "other")),
        }
    }

    pub fn worst_margin(&self) -> Option<Margin> {
        self.least(Sketched::least_margin)
    }

    pub fn margin_note(&self) -> &'static str {
        match (self.is_indicative(), self.is_by_agreed_method()) {
            (true, true) => "Indicative, by the agreed method",
            (true, false) => "Indicative",
            (false, true) => "By the agreed method",
            (false, false) => "",
        }
    }

    pub fn cells(&self) -> [Cell; TITLES.len()] {
        let worst = self.worst();
        let basis = match self.margin_note() {
            "" if self.has_estimate() => "Indicative, at the centre only",
            "" if self.worst_margin().is_some() => "By the Annex's method",
            "" => "Not assessed",
            note => note,
        };
        let frequencies: Vec<String> =
            self.frequencies().iter().map(|frequency| plain(frequency.0)).collect();
        [
            Cell::number(worst.map(|site| site.frequency().0)),
            Cell::text(worst.map(|site| &site.name)),
            Cell::number(worst.map(|site| site.position.latitude)),
            Cell::number(worst.map(|site| site.position.longitude)),
            Cell::number(self.least(Sketched::centre_margin).map(|margin| margin.0)),
            Cell::number(self.least(Sketched::area_margin).map(|margin| margin.0)),
            Cell::Text(basis.to_owned()),
            Cell::Number(self.0.len() as f64),
            Cell::Text(frequencies.join("; ")),
        ]
    }
}
