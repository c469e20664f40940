//! The figures of MS 32, as named editions.

mod edition;

use anyhow::bail;
use chrono::NaiveDate;

pub use edition::{Edition, Row, TERRAIN_FRINGE_KM};

const BUILT_IN: &str = include_str!("../../../config/ms32-2014-12.toml");

/// The built-in edition and any later ones that the operator has added.
#[derive(Clone, Debug)]
pub struct Editions {
    built_in: Edition,
    /// In order of effect.
    later: Vec<Edition>,
}

impl Editions {
    pub fn built_in() -> anyhow::Result<Self> {
        Ok(Self { built_in: Edition::parse(BUILT_IN)?, later: Vec::new() })
    }

    /// The built-in one.
    pub fn first(&self) -> &Edition {
        &self.built_in
    }

    pub fn add(&mut self, toml: &str) -> anyhow::Result<()> {
        let edition = Edition::parse(toml)?;
        if edition.effective <= self.built_in.effective {
            bail!("it must take effect after {}", self.built_in.effective);
        }
        let clashes = |known: &&Edition| known.name == edition.name || known.effective == edition.effective;
        if let Some(twin) = self.later.iter().chain([&self.built_in]).find(clashes) {
            bail!("it has the same name or date as “{}”", twin.name);
        }
        self.later.push(edition);
        self.later.sort_by_key(|edition| edition.effective);
        Ok(())
    }

    /// In order of effect.
    pub fn all(&self) -> impl Iterator<Item = &Edition> {
        [&self.built_in].into_iter().chain(&self.later)
    }

    pub fn in_force(&self, date: NaiveDate) -> &Edition {
        self.later.iter().rfind(|edition| edition.effective <= date).unwrap_or(&self.built_in)
    }
}

#[cfg(test)]
pub fn built_in() -> Edition {
    Edition::parse(BUILT_IN).unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::units::{Megahertz, Metres};

    #[test]
    fn a_row_owns_its_upper_limit_but_not_its_lower() {
        let edition = built_in();
        assert!(edition.row(Megahertz(70.0)).is_none());
        assert_eq!(edition.row(Megahertz(520.0)).unwrap().radius.0, 165.0);
        assert_eq!(edition.row(Megahertz(520.000001)).unwrap().radius.0, 190.0);
        assert!(edition.row(Megahertz(25250.000001)).is_none());
    }

    #[test]
    fn at_300_mhz_the_receiver_is_high_and_the_adjustment_is_the_larger() {
        let edition = built_in();
        assert_eq!(edition.receiver_height(Megahertz(299.9)), Metres(1.0));
        assert_eq!(edition.receiver_height(Megahertz(300.0)), Metres(15.0));
        assert_eq!(edition.smooth_earth_adjustment(Megahertz(300.0)).0, 30.0);
        assert_eq!(edition.smooth_earth_adjustment(Megahertz(300.1)).0, 10.0);
    }

    #[test]
    fn a_later_edition_applies_from_its_date() {
        let later = BUILT_IN.replace("December 2014", "2030").replace("2014-12-19", "2030-07-01");
        let mut editions = Editions::built_in().unwrap();
        editions.add(&later).unwrap();
        assert!(editions.in_force("2030-06-30".parse().unwrap()).name.ends_with("2014"));
        assert!(editions.in_force("2030-07-01".parse().unwrap()).name.ends_with("2030"));
    }

    #[test]
    fn an_edition_with_a_slip_is_refused() {
        for (right, wrong, cause) in [
            ("lower_mhz = 230.0", "lower_mhz = 240.0", "must start where"),
            ("-211.0", "211.0", "negative"),
            ("radius_km = 165.0", "radius_km = nan", "radius"),
            ("latitude = -26", "latitude = 26", "centre"),
        ] {
            let error = Edition::parse(&BUILT_IN.replace(right, wrong)).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
