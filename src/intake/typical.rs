//! Typical equipment, for someone who knows only what kind they want.

use super::{bands, values};
use crate::engine::assessment::{Entry, Field};

pub struct Typical {
    pub code: &'static str,
    pub label: &'static str,
    /// In the order of `FIELDS`.
    values: [&'static str; 5],
}

/// The antenna is left omnidirectional, with no feeder loss and the worse polarisation, which is safe.
const FIELDS: [Field; 5] =
    [Field::FrequencyMhz, Field::BandwidthKhz, Field::PowerW, Field::HeightM, Field::GainDbi];

#[rustfmt::skip]
pub static TYPICAL: [Typical; 7] = [
    Typical { code: "uhf-repeater", label: "UHF two-way repeater", values: ["465 MHz", "12.5 kHz", "25 W", "15 m", "8.15 dBi"] },
    Typical { code: "cb-repeater", label: "UHF CB repeater", values: ["476.5 MHz", "12.5 kHz", "5 W", "15 m", "6 dBi"] },
    Typical { code: "vhf-repeater", label: "VHF two-way repeater", values: ["160 MHz", "12.5 kHz", "50 W", "15 m", "5.15 dBi"] },
    Typical { code: "telemetry", label: "Bore or tank telemetry", values: ["452 MHz", "12.5 kHz", "5 W", "6 m", "9 dBi"] },
    Typical { code: "mobile-cell", label: "Mobile phone or LTE cell", values: ["763 MHz", "10 MHz", "40 W", "30 m", "16 dBi"] },
    Typical { code: "microwave-link", label: "One end of a microwave link", values: ["7.5 GHz", "28 MHz", "24 dBm", "30 m", "37 dBi"] },
    Typical { code: "fm-broadcast", label: "Local FM broadcast", values: ["104 MHz", "200 kHz", "100 W", "30 m", "3 dBi"] },
];

/// The words of a band's name that suggest a kind, most telling first.
#[rustfmt::skip]
const SUGGESTED: [(&str, &str); 7] = [
    ("tv television hf", ""), ("cb", "cb-repeater"), ("lte 3g 4g 5g cellular mobile", "mobile-cell"),
    ("microwave", "microwave-link"), ("fm", "fm-broadcast"), ("vhf", "vhf-repeater"), ("uhf", "uhf-repeater"),
];

impl Typical {
    pub fn coded(code: &str) -> Option<&'static Self> {
        TYPICAL.iter().find(|own| own.code == code)
    }

    /// The kind that a band's name suggests, or for a range, the first whose frequency is in it.
    pub fn in_band(text: &str) -> Option<&'static Self> {
        if bands::named(text).is_some() {
            let text = text.to_lowercase();
            let is_said = |names: &str| names.split(' ').any(|name| values::words(&text).contains(&name));
            return SUGGESTED
                .iter()
                .find(|(names, _)| is_said(names))
                .and_then(|(_, code)| Self::coded(code));
        }
        let band = bands::band(text)?.ok()?;
        TYPICAL.iter().find(|own| {
            values::frequency(own.values[0]).is_ok_and(|own| (band.low..=band.high).contains(&own))
        })
    }

    /// `known`, with a typical value wherever it has none, and each of those marked as assumed.
    pub fn completing(&self, known: &Entry) -> Entry {
        let is_known = |field: Field| match field {
            Field::FrequencyMhz => known.has(field) && bands::band(known.get(field)).is_none(),
            Field::PowerW => [Field::PowerW, Field::EirpW, Field::ErpW].iter().any(|own| known.has(*own)),
            _ => known.has(field),
        };
        let mut entry = known.clone();
        let lacking = || FIELDS.into_iter().zip(self.values).filter(|(field, _)| !is_known(*field));
        lacking().for_each(|(field, value)| entry.set(field, value));
        entry.set_assumed(lacking().map(|(field, _)| field).chain(known.assumed()));
        if !known.has(Field::Name) {
            entry.set(Field::Name, self.label);
        }
        entry
    }
}
