//! Tables to fill in and upload: an empty one, and a case's own.

use strum::IntoEnumIterator;

use super::load_for_applicant;
use crate::app::AppResult;
use crate::app::casework::name_of;
use crate::engine::assessment::{Entry, Field};
use crate::intake::pasted_pair;
use crate::output::documents::results::Export;
use crate::output::documents::sheet::{self, Cell};
use crate::web::reply::Reply;
use crate::web::request::Request;

pub fn template(_: &Request) -> AppResult<Reply> {
    use Field::*;
    let example = [
        (Name, "Example repeater"),
        (Latitude, "27.476556 S"),
        (Longitude, "117.832928 E"),
        (FrequencyMhz, "468.6625"),
        (BandwidthKhz, "12.5"),
        (PowerW, "25"),
        (FeederLossDb, "1.5"),
        (HeightM, "30"),
        (GainDbi, "5.15"),
        (Polarisation, "V"),
        (Antenna, "omni"),
        (AzimuthDeg, ""),
        (ElevationDeg, ""),
        (Notches, ""),
        (Service, "terrestrial"),
    ];
    let content = sheet::csv(
        &example.map(|(field, _)| field.name()),
        &[example.map(|(_, value)| Cell::Text(value.to_owned())).into()],
    )?;
    Ok(Reply::Download {
        name: "transmitters.csv".to_owned(),
        media_type: "text/csv; charset=utf-8".to_owned(),
        content: content.into(),
    })
}

/// The working copy, in the columns that an upload reads.
pub fn download(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let mut entries = viewed.case.draft.entries().to_vec();
    for (_, entry) in &mut entries {
        if let Some(position) = pasted_pair(entry) {
            entry.set(Field::Latitude, &position.latitude.to_string());
            entry.set(Field::Longitude, &position.longitude.to_string());
        }
    }
    let is_used = |field: &Field| *field == Field::Name || entries.iter().any(|(_, entry)| entry.has(*field));
    let fields: Vec<Field> = Field::iter().filter(is_used).collect();
    let cell =
        |key: u32, entry: &Entry, field: Field| match (entry.get(field), entry.get(field).parse::<f64>()) {
            _ if field == Field::Name => Cell::Text(name_of(key, entry)),
            ("", _) => Cell::Empty,
            (_, Ok(number)) if number.is_finite() => Cell::Number(number),
            (typed, _) => Cell::Text(typed.to_owned()),
        };
    let rows =
        entries.iter().map(|(key, entry)| fields.iter().map(|field| cell(*key, entry, *field)).collect());
    let titles: Vec<&str> = fields.iter().map(|field| field.name()).collect();
    let content = sheet::xlsx(&titles, &rows.collect::<Vec<_>>())?;
    Ok(Reply::export(&format!("{}-transmitters", viewed.case.reference), Export::Xlsx, content))
}
