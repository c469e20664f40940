//! Writes an invented extract in the layout of ACMA's register, for measuring `quietzone register import`.
//!
//! `cargo run --release --example register_extract -- OUT.zip [DEVICE_ROWS]`

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const SITES: u64 = 130_000;
const LICENCES: u64 = 165_000;
const ANTENNAS: u64 = 8_000;

const SITE: &str =
    "SITE_ID,LATITUDE,LONGITUDE,NAME,STATE,LICENSING_AREA_ID,POSTCODE,SITE_PRECISION,ELEVATION,HCIS_L2";
const LICENCE: &str = "LICENCE_NO,CLIENT_NO,SV_ID,SS_ID,LICENCE_TYPE_NAME,LICENCE_CATEGORY_NAME,DATE_ISSUED,\
    DATE_OF_EFFECT,DATE_OF_EXPIRY,STATUS,STATUS_TEXT,AP_ID,AP_PRJ_IDENT,SHIP_NAME,BSL_NO,AWL_TYPE";
const ANTENNA: &str = "ANTENNA_ID,GAIN,FRONT_TO_BACK,H_BEAMWIDTH,V_BEAMWIDTH,BAND_MIN_FREQ,BAND_MIN_FREQ_UNIT,\
    BAND_MAX_FREQ,BAND_MAX_FREQ_UNIT,ANTENNA_SIZE,ANTENNA_TYPE,MODEL,MANUFACTURER";
const DEVICE: &str = "SDD_ID,LICENCE_NO,DEVICE_REGISTRATION_IDENTIFIER,FORMER_DEVICE_IDENTIFIER,AUTHORISATION_DATE,\
    CERTIFICATION_METHOD,GROUP_FLAG,SITE_RADIUS,FREQUENCY,BANDWIDTH,CARRIER_FREQ,EMISSION,DEVICE_TYPE,\
    TRANSMITTER_POWER,TRANSMITTER_POWER_UNIT,SITE_ID,ANTENNA_ID,POLARISATION,AZIMUTH,HEIGHT,TILT,FEEDER_LOSS,\
    LEVEL_OF_PROTECTION,EIRP,EIRP_UNIT,SV_ID,SS_ID,EFL_ID,EFL_FREQ_IDENT,EFL_SYSTEM,LEQD_MODE,RECEIVER_THRESHOLD,\
    AREA_AREA_ID,CALL_SIGN,AREA_DESCRIPTION,AP_ID,CLASS_OF_STATION_CODE,SUPPLIMENTAL_FLAG,EQ_FREQ_RANGE_MIN,\
    EQ_FREQ_RANGE_MAX,NATURE_OF_SERVICE_ID,HOURS_OF_OPERATION,SA_ID,RELATED_EFL_ID,EQP_ID,ANTENNA_MULTI_MODE,\
    POWER_IND,LPON_CENTER_LONGITUDE,LPON_CENTER_LATITUDE,TCS_ID,TECH_SPEC_ID,DROPTHROUGH_ID,STATION_TYPE,STATION_NAME";

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().context("give the zip to write")?;
    let devices = arguments.next().map_or(Ok(2_150_000), |count| count.parse())?;
    let mut zip = ZipWriter::new(File::create(path)?);
    let tables = [
        ("site.csv", SITE, SITES, site as fn(u64) -> String),
        ("licence.csv", LICENCE, LICENCES, licence),
        ("antenna.csv", ANTENNA, ANTENNAS, antenna),
        ("device_details.csv", DEVICE, devices, device),
    ];
    for (name, header, count, row) in tables {
        zip.start_file(name, SimpleFileOptions::default())?;
        let mut out = BufWriter::new(&mut zip);
        write!(out, "{header}\r\n")?;
        (0..count).try_for_each(|id| write!(out, "{}\r\n", row(id)))?;
        out.flush()?;
    }
    zip.finish()?;
    Ok(())
}

/// Below `limit`, and always the same for one `id` and `salt`.
fn pick(id: u64, salt: u64, limit: u64) -> u64 {
    let bits = (id * 16 + salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((bits ^ (bits >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 24) % limit
}

/// Spread evenly over the continent's box, which puts far more near the zone than there really are.
fn site(id: u64) -> String {
    let (south, east) =
        (10.0 + pick(id, 0, 34_000_000) as f64 / 1e6, 113.0 + pick(id, 1, 41_000_000) as f64 / 1e6);
    format!(
        "{id},-{south:.6},{east:.6},\"Invented site {id}, 8 km from town\",WA,4,6640,Within 10 meters,450,BT1A"
    )
}

fn licence(id: u64) -> String {
    let status = if id.is_multiple_of(20) { "10,Expired" } else { "1,Granted" };
    let issued = format!("20{:02}-{:02}-15", 5 + pick(id, 2, 21), 1 + pick(id, 3, 12));
    format!(
        "{}/1,{id},3,304,Land Mobile,Land Mobile System,{issued},{issued},2028-06-30,{status},,,,,",
        100_000 + id
    )
}

fn antenna(id: u64) -> String {
    format!(
        "{id},{}.2,0,360,30,400,MHz,520,MHz,,Colinear,\"Model {id}, 12\"\" mount\",Invented",
        pick(id, 4, 12)
    )
}

fn device(id: u64) -> String {
    let licence = pick(id, 5, LICENCES);
    let (site, antenna) = (pick(licence, 6 + id % 2, SITES), pick(id, 8, ANTENNAS));
    let (hertz, kind) = (400_000_000 + 12_500 * pick(id, 9, 9600), ["T", "R"][pick(id, 10, 2) as usize]);
    let area = if id.is_multiple_of(50) { "\"Within 40 km of the site,\r\nexcept at sea\"" } else { "" };
    format!(
        "{id},{}/1,{},,2021-03-04,,,,{hertz},12500,{hertz},10K1F3E,{kind},{},W,{site},{antenna},V,{},{},-2,1.5,,83,W,3,\
         304,{id},{},,,,,VZ{},{area},,FB,,,,CV,00:00-23:59,,,,,Mean,,,,,,,Base station",
        100_000 + licence,
        9_000_000 + id,
        1 + pick(id, 11, 50),
        pick(id, 12, 360),
        5 + pick(id, 13, 60),
        pick(id, 14, 9_999_999),
        pick(id, 15, 9999),
    )
}
