//! Results as rows, and in every format that they can be exported in.

use anyhow::{Context, Result};

use super::geodata::{self, Feature};
pub use super::sheet::Record;
use super::sheet::{self, Cell};
use crate::engine::assessment::{ClaimedLevels, Finding, Plots, Results, Screening, Transmitter};
use crate::engine::propagation::Profile;
use crate::output::text::{assessment, json};

/// Without it, Excel reads a CSV file as Windows-1252.
const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// Each is named by its file name's ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Export {
    Csv,
    Xlsx,
    Json,
    Kml,
    GeoJson,
}

impl Export {
    pub fn label(self) -> String {
        <&str>::from(self).to_uppercase().replace("GEO", "Geo")
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Json => "application/json",
            Self::Kml => "application/vnd.google-earth.kml+xml",
            Self::GeoJson => "application/geo+json",
        }
    }

    /// `None` if it is not a spreadsheet's format.
    pub fn of_table(self, titles: &[&str], rows: &[Vec<Cell>]) -> Result<Option<Vec<u8>>> {
        Ok(match self {
            Self::Csv => Some([UTF8_MARK, &sheet::csv(titles, rows)?].concat()),
            Self::Xlsx => Some(sheet::xlsx(titles, rows)?),
            _ => None,
        })
    }

    /// `None` if it is not a map's format.
    pub fn of_features(self, features: &[Feature]) -> Result<Option<Vec<u8>>> {
        Ok(match self {
            Self::Kml => Some(geodata::kml(features)?),
            Self::GeoJson => Some(geodata::geojson(features)?),
            _ => None,
        })
    }

    /// `agreed` is empty unless another propagation method governs.
    pub fn of_results(
        self,
        transmitters: &[Transmitter],
        results: &Results,
        plots: &[Plots],
        agreed: &[Option<ClaimedLevels>],
    ) -> Result<Vec<u8>> {
        let records =
            transmitters.iter().zip(&results.findings).enumerate().map(|(index, (own, finding))| {
                let record = assessed(own, finding, results);
                agreed.get(index).into_iter().fold(record, by_agreed_method)
            });
        let content = match self {
            Self::Json => Some(serde_json::to_vec_pretty(
                &json::assessment(transmitters, results).with_agreed_method(agreed),
            )?),
            Self::Kml | Self::GeoJson => {
                self.of_features(&geodata::of_results(transmitters, results, plots, records))?
            }
            Self::Csv | Self::Xlsx => {
                let (titles, rows) = tabulate(records);
                self.of_table(&titles, &rows)?
            }
        };
        content.context("the format cannot hold results")
    }
}

/// The columns' names, and the rows.
pub fn tabulate(records: impl IntoIterator<Item = Record>) -> (Vec<&'static str>, Vec<Vec<Cell>>) {
    let mut titles = Vec::new();
    let row = |record: Record| {
        let (names, cells) = record.into_iter().unzip();
        titles = names;
        cells
    };
    let rows = records.into_iter().map(row).collect();
    (titles, rows)
}

/// With every digit, so that `path-loss` gives the same loss from it.
pub fn profile_csv(profile: &Profile) -> Result<Vec<u8>> {
    let rows: Vec<Vec<Cell>> =
        profile.points().iter().map(|&(distance, height)| vec![number(distance), number(height)]).collect();
    sheet::csv(&["distance_km", "height_m"], &rows)
}

pub fn number(value: impl Into<Option<f64>>) -> Cell {
    value.into().map_or(Cell::Empty, Cell::Number)
}

pub fn text(value: Option<impl ToString>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Text(value.to_string()))
}

pub fn screened(transmitter: &Transmitter, screening: &Screening, answer: &str) -> Record {
    let codes: Vec<&str> = screening.cautions.iter().map(|caution| caution.code.into()).collect();
    vec![
        ("name", text(Some(&transmitter.name))),
        ("latitude", number(transmitter.position.latitude)),
        ("longitude", number(transmitter.position.longitude)),
        ("frequency_mhz", number(transmitter.frequency.0)),
        ("distance_km", number(screening.distance.0)),
        ("azimuth_deg", number(screening.azimuth.0)),
        ("outcome", text(Some(<&str>::from(screening.outcome)))),
        ("radius_km", number(screening.row.map(|row| row.radius.0))),
        ("cautions", text(Some(codes.join(" ")))),
        ("answer", text(Some(answer))),
        ("must_consult", text(Some(screening.must_consult()))),
    ]
}

fn by_agreed_method(mut record: Record, levels: &Option<ClaimedLevels>) -> Record {
    let levels = levels.as_ref();
    if let Some((levels, (_, answer))) = levels.zip(record.iter_mut().find(|(name, _)| *name == "answer")) {
        *answer = Cell::Text(format!(
            "{}, by the agreed propagation method, which governs",
            levels.verdict.label()
        ));
    }
    record.extend([
        ("agreed_method_verdict", text(levels.map(|levels| <&str>::from(levels.verdict)))),
        ("agreed_method_centre_margin_db", number(levels.map(|levels| levels.centre_margin.0))),
        ("agreed_method_area_margin_db", number(levels.map(|levels| levels.area_margin.0))),
    ]);
    record
}

pub fn assessed(transmitter: &Transmitter, finding: &Finding, results: &Results) -> Record {
    let (centre, area, assessment) = (finding.centre(), finding.area(), finding.assessment.as_ref());
    let estimate = assessment.and_then(|assessment| assessment.smooth_earth.as_ref());
    let equipment = transmitter.equipment.as_ref();
    let in_parts = equipment.filter(|own| !own.power_is_eirp);
    let mut record = screened(transmitter, &finding.screening, &assessment::headline(finding).1);
    record.extend([
        ("verdict", text(finding.verdict().map(<&str>::from))),
        ("doubts", text(assessment.map(|assessment| assessment.doubts.join(" ")))),
        ("centre_gain_dbi", number(centre.map(|test| test.gain.0))),
        ("centre_psd_dbm_hz", number(centre.map(|test| test.psd.0))),
        ("centre_obstructed", text(centre.map(|test| test.loss.obstructed))),
        ("centre_path_loss_db", number(centre.map(|test| test.loss.path_loss_db.0))),
        ("centre_level_dbm_hz", number(centre.map(|test| test.level.0))),
        ("centre_threshold_dbm_hz", number(centre.map(|test| test.threshold.0))),
        ("centre_margin_db", number(centre.map(|test| test.margin.0))),
        ("area_latitude", number(area.map(|test| test.position.latitude))),
        ("area_longitude", number(area.map(|test| test.position.longitude))),
        ("area_gain_dbi", number(area.map(|test| test.gain.0))),
        ("area_path_loss_db", number(area.map(|test| test.loss.path_loss_db.0))),
        ("area_level_dbm", number(area.map(|test| test.level.0))),
        ("area_threshold_dbm", number(area.map(|test| test.threshold.0))),
        ("area_margin_db", number(area.map(|test| test.margin.0))),
        ("area_exceeding_fraction", number(area.map(|test| test.exceeding_fraction()))),
        ("area_method", text(area.map(|test| <&str>::from(test.method)))),
        ("smooth_earth_path_loss_db", number(estimate.map(|estimate| estimate.path_loss.0))),
        ("smooth_earth_level_dbm", number(estimate.map(|estimate| estimate.level.0))),
        ("smooth_earth_margin_db", number(estimate.map(|estimate| estimate.margin.0))),
        ("bandwidth_khz", number(transmitter.bandwidth.map(|width| width.0))),
        ("power_w", number(in_parts.map(|own| own.power.0))),
        ("feeder_loss_db", number(in_parts.map(|own| own.feeder_loss.0))),
        ("eirp_w", number(equipment.map(|own| own.eirp().watts().0))),
        ("height_m", number(equipment.map(|own| own.height.0))),
        ("peak_gain_dbi", number(in_parts.map(|own| own.antenna.peak.0))),
        (
            "advice_max_power_w",
            number(finding.advice().and_then(|advice| advice.max_power).map(|power| power.0)),
        ),
        ("edition", text(Some(&results.edition.name))),
        ("terrain", text(results.terrain.as_ref())),
        ("advice_target_margin_db", number(finding.advice().map(|advice| advice.goal.margin.0))),
    ]);
    record
}
