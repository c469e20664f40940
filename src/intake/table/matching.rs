//! The user's word on what a column is. A match gives the column a header that we know.

use super::headers::recognise;
use crate::intake::quote;

/// The match that leaves a column out.
pub const IGNORE: &str = "ignore";

/// Gives the header that one of the file's is matched to.
pub type Matches<'a> = &'a dyn Fn(&str) -> Option<String>;

/// A column that the user could match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matchable {
    pub header: String,
    /// It has no header, and is named by its place.
    pub is_unnamed: bool,
    pub first_value: String,
    pub matched: Option<String>,
    /// Why the table cannot be read until it is matched.
    pub cause: Option<String>,
}

/// What a list offers: each match, and how it reads.
pub const MATCH_CHOICES: [(&str, &str); 45] = [
    (IGNORE, "Nothing that is needed: leave it out"),
    ("name", "Name"),
    ("site", "Site's name"),
    ("latitude_deg", "Latitude (decimal degrees)"),
    ("latitude_dms", "Latitude (DD.MMSS)"),
    ("longitude_deg", "Longitude (decimal degrees)"),
    ("longitude_dms", "Longitude (DDD.MMSS)"),
    ("easting", "MGA easting"),
    ("northing", "MGA northing"),
    ("zone", "MGA zone"),
    ("frequency_mhz", "Frequency (MHz)"),
    ("frequency_ghz", "Frequency (GHz)"),
    ("frequency_khz", "Frequency (kHz)"),
    ("frequency_hz", "Frequency (Hz)"),
    ("bandwidth_khz", "Bandwidth (kHz)"),
    ("bandwidth_mhz", "Bandwidth (MHz)"),
    ("bandwidth_hz", "Bandwidth (Hz)"),
    ("emission", "Emission designator"),
    ("power_w", "Transmitter power (W)"),
    ("power_mW", "Transmitter power (mW)"),
    ("power_kw", "Transmitter power (kW)"),
    ("power_dbm", "Transmitter power (dBm)"),
    ("power_dbw", "Transmitter power (dBW)"),
    ("eirp_w", "EIRP (W)"),
    ("eirp_dbm", "EIRP (dBm)"),
    ("eirp_dbw", "EIRP (dBW)"),
    ("erp_w", "ERP (W)"),
    ("erp_kw", "ERP (kW)"),
    ("erp_dbm", "ERP (dBm)"),
    ("feeder_loss_db", "Feeder loss (dB)"),
    ("height_agl_m", "Antenna height above the ground (m)"),
    ("height_agl_ft", "Antenna height above the ground (ft)"),
    ("height_amsl_m", "Antenna height above sea level (m)"),
    ("ground_elevation_m", "Ground height above sea level (m)"),
    ("gain_dbi", "Peak gain (dBi)"),
    ("gain_dbd", "Peak gain (dBd)"),
    ("polarisation", "Polarisation"),
    ("antenna", "Antenna pattern"),
    ("azimuth_deg", "Azimuth (degrees true)"),
    ("elevation_deg", "Elevation of the beam (degrees)"),
    ("tilt_deg", "Mechanical downtilt (degrees)"),
    ("far_site", "Site that a link points at"),
    ("service", "Kind of service"),
    ("conforms", "Conforms to a service model (yes or no)"),
    ("uniform_emission", "Uniform emission (yes or no)"),
];

/// Any header that we know is a match, such as `power_dbm` or `Height (ft)`.
pub fn check_match(text: &str) -> Result<String, String> {
    if text == IGNORE || recognise(text).is_some() {
        return Ok(text.to_owned());
    }
    Err(format!(
        "{} is not a column of ours. Give one with its unit, such as power_dbm, or {IGNORE}.",
        quote(text)
    ))
}

/// As a spreadsheet names it.
pub fn unnamed(index: usize) -> String {
    let letter = |place: usize| char::from(b'A' + (place % 26) as u8);
    let first = (index >= 702).then(|| letter((index - 26) / 676 - 1));
    let second = (index >= 26).then(|| letter(index / 26 - 1));
    first.into_iter().chain(second).chain([letter(index)]).chain(" (no header)".chars()).collect()
}
