//! The JSON that other programs read, from the commands and the API alike. Numbers are not rounded.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

use super::advice::{describe, lines};
use super::plan::Plan;
use crate::engine::assessment::{
    self, AreaMethod, CautionCode, ClaimedLevels, Field, Finding, Outcome, Results, Screening, Searched,
    SuggestionKind, Transmitter, Verdict, suggestions,
};
use crate::engine::rules::Edition;
use crate::engine::terrain::Description;
use crate::engine::units::{
    Dbi, Dbm, DbmPerHz, Decibels, Degrees, Kilometres, Margin, Megahertz, Metres, Watts,
};

#[derive(Serialize, ToSchema)]
pub struct Report<'a, Item> {
    edition: &'a str,
    terrain: Option<Terrain<'a>>,
    transmitters: Vec<Item>,
    /// Advice on them all at once. Only the command line gives it, with `--advise`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(ignore)]
    plan: Option<serde_json::Value>,
}

#[derive(Serialize, ToSchema)]
struct Terrain<'a> {
    name: &'a str,
    cell_size_arcsec: f64,
    checksum: &'a str,
    credit: Option<&'a str>,
}

#[derive(Serialize, ToSchema)]
pub struct Screened<'a> {
    name: &'a str,
    site: Option<&'a str>,
    latitude: f64,
    longitude: f64,
    frequency_mhz: Megahertz,
    distance_km: Kilometres,
    azimuth_deg: Degrees,
    outcome: Outcome,
    radius_km: Option<Kilometres>,
    /// The outcome or a caution calls for consultation, whatever the verdict.
    must_consult: bool,
    cautions: Vec<Caution<'a>>,
    /// For one end of a link.
    link: Option<Link<'a>>,
}

#[derive(Serialize, ToSchema)]
struct Link<'a> {
    far_site: &'a str,
    far_latitude: f64,
    far_longitude: f64,
    length_km: Kilometres,
    azimuth_deg: Option<Degrees>,
    elevation_deg: Degrees,
}

#[derive(Serialize, ToSchema)]
struct Caution<'a> {
    code: CautionCode,
    message: &'a str,
}

#[derive(Serialize, ToSchema)]
pub struct Assessed<'a> {
    #[serde(flatten)]
    screened: Screened<'a>,
    verdict: Option<Verdict>,
    /// Why the verdict is only indicative.
    doubts: &'a [String],
    centre: Option<Centre>,
    area: Option<Area>,
    smooth_earth: Option<SmoothEarth>,
    /// Only in a case where the MRO entity has agreed to another propagation method. It governs over the rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    agreed_method: Option<AgreedMethod>,
    /// Left out unless it is asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Advice>)]
    advice: Option<Option<Advice>>,
}

#[derive(Serialize, ToSchema)]
struct AgreedMethod {
    verdict: Verdict,
    centre_margin_db: Margin,
    area_margin_db: Margin,
}

#[derive(Serialize, ToSchema)]
struct Advice {
    headroom_db: Margin,
    /// What the rest of the advice leaves in hand.
    target_margin_db: Decibels,
    max_power_w: Option<Watts>,
    max_height_m: Option<Metres>,
    azimuths_deg: Option<Vec<[Degrees; 2]>>,
    /// Single measures.
    suggestions: Vec<Suggestion>,
    /// Measures taken together, cheapest first. A search finds them.
    combined: Vec<Suggestion>,
    /// The most that can be gained, if nothing reaches the target.
    best_partial: Option<Suggestion>,
    summary: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct Suggestion {
    kind: SuggestionKind,
    description: String,
    /// It only ranks one way against another.
    cost: f64,
    #[schema(value_type = BTreeMap<String, String>)]
    changes: BTreeMap<Field, String>,
    centre_margin_db: Option<Margin>,
    area_margin_db: Option<Margin>,
    beyond_radius: bool,
    must_consult: bool,
}

#[derive(Serialize, ToSchema)]
struct Centre {
    gain_dbi: Dbi,
    psd_dbm_hz: DbmPerHz,
    obstructed: bool,
    path_loss_db: Decibels,
    level_dbm_hz: DbmPerHz,
    threshold_dbm_hz: DbmPerHz,
    margin_db: Margin,
}

#[derive(Serialize, ToSchema)]
struct Area {
    latitude: f64,
    longitude: f64,
    gain_dbi: Dbi,
    path_loss_db: Decibels,
    level_dbm: Dbm,
    threshold_dbm: Dbm,
    margin_db: Margin,
    exceeding_fraction: f64,
    method: AreaMethod,
}

#[derive(Serialize, ToSchema)]
struct SmoothEarth {
    path_loss_db: Decibels,
    level_dbm: Dbm,
    margin_db: Margin,
}

pub fn screening<'a>(
    transmitters: &'a [Transmitter],
    screenings: &'a [Screening],
    edition: &'a Edition,
) -> Report<'a, Screened<'a>> {
    let items =
        transmitters.iter().zip(screenings).map(|(transmitter, found)| Screened::new(transmitter, found));
    Report { edition: &edition.name, terrain: None, transmitters: items.collect(), plan: None }
}

pub fn assessment<'a>(transmitters: &'a [Transmitter], results: &'a Results) -> Report<'a, Assessed<'a>> {
    let terrain =
        results.terrain.as_ref().map(|Description { name, cell_size_arcsec, checksum, credit, .. }| {
            Terrain { name, cell_size_arcsec: *cell_size_arcsec, checksum, credit: credit.as_deref() }
        });
    let items = transmitters
        .iter()
        .zip(&results.findings)
        .map(|(transmitter, found)| Assessed::new(transmitter, found));
    Report { edition: &results.edition.name, terrain, transmitters: items.collect(), plan: None }
}

impl<'a> Screened<'a> {
    pub fn new(transmitter: &'a Transmitter, screening: &'a Screening) -> Self {
        let cautions = screening.cautions.iter();
        Self {
            name: &transmitter.name,
            site: Some(transmitter.site.as_str()).filter(|name| !name.is_empty()),
            link: transmitter.far_end.as_ref().map(|far| Link {
                far_site: &far.site,
                far_latitude: far.position.latitude,
                far_longitude: far.position.longitude,
                length_km: transmitter.position.path_to(far.position).length,
                azimuth_deg: transmitter.aim(),
                elevation_deg: far.elevation,
            }),
            latitude: transmitter.position.latitude,
            longitude: transmitter.position.longitude,
            frequency_mhz: transmitter.frequency,
            distance_km: screening.distance,
            azimuth_deg: screening.azimuth,
            outcome: screening.outcome,
            radius_km: screening.row.map(|row| row.radius),
            must_consult: screening.must_consult(),
            cautions: cautions
                .map(|caution| Caution { code: caution.code, message: &caution.message })
                .collect(),
        }
    }
}

impl<'a> Assessed<'a> {
    pub fn new(transmitter: &'a Transmitter, finding: &'a Finding) -> Self {
        let assessment = finding.assessment.as_ref();
        Self {
            screened: Screened::new(transmitter, &finding.screening),
            verdict: finding.verdict(),
            doubts: assessment.map_or(&[], |assessment| &assessment.doubts),
            centre: finding.centre().map(|test| Centre {
                gain_dbi: test.gain,
                psd_dbm_hz: test.psd,
                obstructed: test.loss.obstructed,
                path_loss_db: test.loss.path_loss_db,
                level_dbm_hz: test.level,
                threshold_dbm_hz: test.threshold,
                margin_db: test.margin,
            }),
            area: finding.area().map(|test| Area {
                latitude: test.position.latitude,
                longitude: test.position.longitude,
                gain_dbi: test.gain,
                path_loss_db: test.loss.path_loss_db,
                level_dbm: test.level,
                threshold_dbm: test.threshold,
                margin_db: test.margin,
                exceeding_fraction: test.exceeding_fraction(),
                method: test.method,
            }),
            smooth_earth: assessment.and_then(|assessment| assessment.smooth_earth.as_ref()).map(
                |estimate| SmoothEarth {
                    path_loss_db: estimate.path_loss,
                    level_dbm: estimate.level,
                    margin_db: estimate.margin,
                },
            ),
            agreed_method: None,
            advice: None,
        }
    }
}

impl Report<'_, Assessed<'_>> {
    pub fn with_agreed_method(mut self, agreed: &[Option<ClaimedLevels>]) -> Self {
        for (item, levels) in self.transmitters.iter_mut().zip(agreed) {
            item.agreed_method = levels.as_ref().map(|levels| AgreedMethod {
                verdict: levels.verdict,
                centre_margin_db: levels.centre_margin,
                area_margin_db: levels.area_margin,
            });
        }
        self
    }

    pub fn with_plan(mut self, plan: Option<&Plan>) -> Self {
        self.plan = plan.map(|plan| {
            let changed = plan.listed().map(|own| {
                let changes: BTreeMap<_, _> = own.changes.iter().cloned().collect();
                json!({ "name": own.name, "description": own.describe(), "changes": changes, "headroom_db": own.headroom() })
            });
            json!({ "summary": plan.answer().text().trim_end(), "transmitters": changed.collect::<Vec<_>>() })
        });
        self
    }

    pub fn with_advice(mut self, results: &Results, searched: &[Option<Searched>]) -> Self {
        for (index, (item, finding)) in self.transmitters.iter_mut().zip(&results.findings).enumerate() {
            item.advice = Some(Advice::new(finding, searched.get(index).and_then(Option::as_ref)));
        }
        self
    }
}

impl Advice {
    fn new(finding: &Finding, searched: Option<&Searched>) -> Option<Self> {
        let advice = finding.advice()?;
        let sectors = searched.and_then(|searched| searched.azimuths.as_ref());
        let combined = searched.into_iter().flat_map(|searched| &searched.combined);
        Some(Self {
            headroom_db: advice.headroom,
            max_power_w: advice.max_power,
            max_height_m: searched.and_then(Searched::max_height),
            azimuths_deg: sectors
                .map(|sectors| sectors.iter().map(|sector| [sector.from, sector.to]).collect()),
            target_margin_db: advice.goal.margin,
            suggestions: suggestions(finding, searched).iter().map(Suggestion::new).collect(),
            combined: combined.map(Suggestion::new).collect(),
            best_partial: searched.and_then(|searched| searched.partial.as_ref()).map(Suggestion::new),
            summary: lines(finding, searched),
        })
    }
}

impl Suggestion {
    fn new(suggestion: &assessment::Suggestion) -> Self {
        Self {
            kind: suggestion.kind,
            description: describe(suggestion),
            cost: suggestion.cost,
            centre_margin_db: suggestion.centre_margin,
            area_margin_db: suggestion.area_margin,
            beyond_radius: suggestion.is_beyond_radius(),
            must_consult: suggestion.must_consult,
            changes: suggestion.changes.iter().cloned().collect(),
        }
    }
}
