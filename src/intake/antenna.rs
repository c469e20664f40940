//! The columns that describe an antenna, as its peak gain and its shape.

use super::quote;
use super::transmitter::{Purpose, Reader};
use super::values::{self, keyword};
use crate::engine::antenna::{Envelope, Pattern, Shape};
use crate::engine::assessment::{Entry, Field};
use crate::engine::units::{Dbi, Degrees, Megahertz};

/// Finds the pattern that the `antenna` column names, or says why it cannot.
pub type Patterns<'a> = &'a dyn Fn(&str) -> Result<Pattern, String>;

/// For a caller that holds no patterns.
pub fn no_patterns(text: &str) -> Result<Pattern, String> {
    Err(format!("{} is not omni, f699, s465 or a known pattern. Omni is always safe.", quote(text)))
}

/// The `antenna` column would never take this for a pattern's name.
pub fn is_built_in_antenna(name: &str) -> bool {
    Kind::of(&[(Field::Antenna, name)].into_iter().collect()) != Kind::Pattern
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Omni,
    Envelope(Envelope),
    Pattern,
}

impl Kind {
    pub fn of(entry: &Entry) -> Self {
        match keyword(entry.get(Field::Antenna)).trim_start_matches("itur") {
            _ if !entry.has(Field::Antenna) => Self::Omni,
            // The register and ACMA's broadcast lists write OD and ND.
            "omni" | "omnidirectional" | "od" | "nd" | "nondirectional" => Self::Omni,
            "f699" => Self::Envelope(Envelope::F699),
            "s465" => Self::Envelope(Envelope::S465),
            _ => Self::Pattern,
        }
    }
}

impl Reader<'_> {
    /// Every column is read whatever the kind, so that a slip in one is reported.
    pub fn antenna(&mut self, kind: Kind, frequency: Option<Megahertz>) -> (Option<Dbi>, Option<Shape>) {
        let typed = self.optional(Field::GainDbi, values::gain);
        let azimuth = self.optional(Field::AzimuthDeg, values::azimuth).or(self.link_azimuth);
        let elevation = self.optional(Field::ElevationDeg, values::elevation).unwrap_or_default();
        let tilt = self.optional(Field::TiltDeg, values::elevation).unwrap_or_default();
        let vertical_credit = self.optional(Field::VerticalCredit, values::yes_or_no).unwrap_or(false);
        match kind {
            Kind::Omni => (typed, Some(Shape::Omni)),
            Kind::Envelope(envelope) => {
                self.require_azimuth();
                let check = typed.zip(frequency).map(|(peak, frequency)| envelope.check(peak, frequency));
                let fits = check.and_then(|check| self.keep(Field::Antenna, check));
                (typed, fits.and(azimuth).map(|azimuth| Shape::Envelope { envelope, azimuth, elevation }))
            }
            Kind::Pattern => {
                let Some(mut pattern) = self.pattern(elevation) else { return (typed, None) };
                let peak = peak(typed, &mut pattern);
                (peak, azimuth.map(|azimuth| Shape::Pattern { pattern, azimuth, tilt, vertical_credit }))
            }
        }
    }

    fn pattern(&mut self, elevation: Degrees) -> Option<Pattern> {
        let found = (self.patterns)(self.entry.get(Field::Antenna));
        let pattern = match self.purpose {
            Purpose::Screening | Purpose::Update => found.ok()?,
            Purpose::Assessment(_) => self.keep(Field::Antenna, found)?,
        };
        self.require_azimuth();
        let cause = "A pattern takes a tilt, positive downwards, and not an elevation.";
        // A link's elevation is worked out for it, and earns a pattern nothing.
        let is_usable = elevation.0 == 0.0 || self.link_azimuth.is_some();
        self.keep(Field::ElevationDeg, is_usable.then_some(()).ok_or(cause.into()));
        Some(pattern)
    }

    fn require_azimuth(&mut self) {
        if self.link_azimuth.is_none() {
            self.require(Field::AzimuthDeg, "the azimuth that the antenna points along");
        }
    }
}

/// The higher of the two, since the lower could give a false pass.
fn peak(typed: Option<Dbi>, pattern: &mut Pattern) -> Option<Dbi> {
    match (typed, pattern.peak) {
        (Some(typed), Some(stated)) if stated.0 > typed.0 + values::ROUNDED_DB => {
            pattern
                .warnings
                .push(format!("It states a gain of {stated}, which is used in place of the {typed} given."));
            Some(stated)
        }
        (typed, stated) => typed.or(stated),
    }
}
