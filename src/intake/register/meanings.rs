//! What ACMA's register means by its values, whether they come in a table or in the bulk extract.

use crate::engine::assessment::{Entry, Field};
use crate::engine::units::{Dbm, Watts};
use crate::intake::values;

/// The antenna that the register gives where it knows none.
const UNKNOWN_ANTENNA: [&str; 2] = ["1", "1.0"];
/// Nothing is licensed at so little, so it stands for a power that was not recorded.
const PLACEHOLDER: Watts = Watts(1e-5);
/// The register rounds its figures.
const AGREES_DB: f64 = 0.5;
const SAME_DB: f64 = 0.005;

/// Clears what only stands for "unknown", and leaves the higher of two levels. `emission` may be empty.
pub fn settle(entry: &mut Entry, antenna: &str, emission: &str) {
    use Field::*;
    for field in [BandwidthKhz, PowerW, EirpW, HeightM, GainDbi, AzimuthDeg] {
        // 0 dBm is a real power.
        if values::number(entry.get(field), &["W", "mW", "kW", "Hz", "m", "dBi"]) == Ok(0.0) {
            entry.set(field, "");
        }
    }
    if UNKNOWN_ANTENNA.contains(&antenna) {
        entry.set(GainDbi, "");
    }
    settle_bandwidth(entry, emission);
    settle_level(entry);
}

/// The bandwidth is the channel's, and the designator's is the emission's own.
fn settle_bandwidth(entry: &mut Entry, emission: &str) {
    let is_designator = !values::is_bare(emission);
    let Some(own) = values::bandwidth(emission).ok().filter(|_| is_designator) else { return };
    match values::bandwidth(entry.get(Field::BandwidthKhz)) {
        _ if !entry.has(Field::BandwidthKhz) => entry.set(Field::BandwidthKhz, emission),
        Ok(channel) if own.0 < channel.0 / 2.0 => {
            let doubt = format!(
                "The register gives a bandwidth of {channel}, which is used, and an emission {own} wide, which would \
                 be {:.1} dB higher at the centre.",
                10.0 * (channel.0 / own.0).log10()
            );
            entry.add_caution(Field::EquipmentCaution, &doubt);
        }
        _ => {}
    }
}

fn settle_level(entry: &mut Entry) {
    let [power, eirp] = [Field::PowerW, Field::EirpW].map(|field| register_power(entry.get(field)));
    if let Some((power, eirp)) = power.zip(eirp) {
        keep_higher(entry, power, eirp);
    }
    for field in [Field::PowerW, Field::EirpW] {
        if register_power(entry.get(field)).is_some_and(|level| level <= PLACEHOLDER) {
            entry.set(field, "");
        }
    }
}

/// A placeholder can be below any power that could be typed.
fn register_power(text: &str) -> Option<Watts> {
    let tiny = || values::number(text, &["W"]).ok().filter(|watts| (0.0..PLACEHOLDER.0).contains(watts));
    values::power(text).ok().or_else(|| tiny().map(Watts))
}

fn keep_higher(entry: &mut Entry, power: Watts, eirp: Watts) {
    let gain = values::gain(entry.get(Field::GainDbi)).ok();
    let loss = values::feeder_loss(entry.get(Field::FeederLossDb)).unwrap_or_default();
    let implied = Dbm(power.dbm().0 - loss.0 + gain.unwrap_or_default().0);
    let above = eirp.dbm().0 - implied.0;
    let is_eirp_used = above > SAME_DB || (gain.is_none() && above >= -AGREES_DB);
    if !is_eirp_used {
        entry.set(Field::EirpW, "");
    } else if above > AGREES_DB || gain.is_none() {
        entry.set(Field::PowerW, "");
    }
    if above.abs() <= AGREES_DB {
        return;
    }
    let with = match gain {
        Some(_) => format!("which with its gain and loss makes an EIRP of {}", implied.watts()),
        None => "with no gain".to_owned(),
    };
    let used = if is_eirp_used { "The stated EIRP" } else { "The power" };
    let said = format!(
        "The register gives a power of {power}, {with}, and states an EIRP of {eirp}. {used} gives the higher level, \
         and is used."
    );
    entry.add_caution(Field::EquipmentCaution, &said);
    if gain.is_none() && !is_eirp_used && !entry.has(Field::GainDbi) {
        entry.set(Field::GainDbi, "0");
    }
}
