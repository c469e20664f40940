//! The spectrum, as its page shows it.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Paging, reply};
use crate::app::AppResult;
use crate::app::casework::{Subject, zone};
use crate::output::text::REGISTER_CREDIT;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::spectrum::{Question, Shown, words};

const PAGE_SIZE: usize = 1000;

#[derive(Serialize, ToSchema)]
struct Spectrum<'a> {
    /// The answer in words, with whatever qualifies it.
    summary: String,
    /// The sum where it is worst against Table 1. It holds every transmitter on the frequencies asked for, whatever
    /// the other filters leave out. Null if no level is known.
    total: Option<Total>,
    /// How many transmitters are on those frequencies.
    counted: usize,
    /// How many of them have no level. Unless it is 0, the true total may be much higher.
    missing_from_sum: usize,
    /// The terrain is coarser than the Annex asks for.
    indicative: bool,
    /// To be shown with any use of ACMA's register.
    credit: Option<&'static str>,
    transmitters: Vec<ZoneTransmitter<'a>>,
    next_page: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct Total {
    frequency_mhz: f64,
    level_dbm_hz: f64,
    /// How many levels it adds.
    transmitters: usize,
    /// Table 1's for one transmitter.
    threshold_dbm_hz: Option<f64>,
    margin_db: Option<f64>,
}

#[derive(Serialize, ToSchema)]
struct ZoneTransmitter<'a> {
    name: &'a str,
    /// licence, unconfirmed, case or register.
    source: &'static str,
    licence: Option<&'a str>,
    licence_id: Option<i64>,
    case: Option<&'a str>,
    holder: Option<&'a str>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    frequency_mhz: f64,
    bandwidth_khz: Option<f64>,
    /// At the centre. Null if it cannot be computed, and then the notes say why.
    level_dbm_hz: Option<f64>,
    threshold_dbm_hz: Option<f64>,
    margin_db: Option<f64>,
    /// annex or agreed.
    method: Option<&'static str>,
    indicative: bool,
    notes: Vec<String>,
}

impl<'a> From<&Shown<'a>> for ZoneTransmitter<'a> {
    fn from(shown: &Shown<'a>) -> Self {
        let (mention, level) = (shown.mention, shown.level);
        Self {
            name: &mention.name,
            source: mention.source.into(),
            licence: mention.number.as_deref(),
            licence_id: if let Some(Subject::Licence(id)) = mention.subject { Some(id.0) } else { None },
            case: mention.case.as_ref().map(|(reference, _)| reference.as_str()),
            holder: mention.holder.as_deref(),
            latitude: mention.position().map(|position| position.latitude),
            longitude: mention.position().map(|position| position.longitude),
            frequency_mhz: mention.frequency().0,
            bandwidth_khz: mention.bandwidth.map(|bandwidth| bandwidth.0),
            level_dbm_hz: level.at_centre.as_ref().ok().map(|level| level.0),
            threshold_dbm_hz: level.threshold.map(|threshold| threshold.0),
            margin_db: level.margin().map(|margin| margin.0),
            method: words::method(level),
            indicative: shown.is_indicative(),
            notes: words::notes(shown),
        }
    }
}

/// For staff: each transmitter in the zone once, 1,000 to a page, with its level at the centre and their sum.
#[utoipa::path(get, path = "/api/v1/spectrum",
    params(("frequency" = Option<String>, Query, description = "One frequency, or a range such as 450-470 MHz"),
        ("from_mhz" = Option<f64>, Query), ("to_mhz" = Option<f64>, Query),
        ("q" = Option<String>, Query, description = "A holder, site, licence number or reference"),
        ("source" = Option<String>, Query, description = "licence, unconfirmed, case or register"),
        ("level" = Option<String>, Query, description = "over, missing or agreed"),
        ("order" = Option<String>, Query, description = "margin, for the worst first"), ("page" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = Spectrum)))]
pub fn spectrum(request: &Request) -> AppResult<Reply> {
    let (question, paging) = (Question::checked(request)?, Paging::read(request, PAGE_SIZE)?);
    let spectrum = zone::spectrum(request.app, request.person()?, question.channel)?;
    let shown = question.shown(&spectrum);
    let (transmitters, next_page) = paging.cut(shown.iter().skip(paging.window().offset as usize).collect());
    let summary: String = words::total(&spectrum).iter().map(|block| block.text()).collect();
    let total = spectrum.worst().map(|worst| Total {
        frequency_mhz: worst.channel.middle().0,
        level_dbm_hz: worst.level.0,
        transmitters: worst.transmitters,
        threshold_dbm_hz: worst.threshold.map(|threshold| threshold.0),
        margin_db: worst.margin().map(|margin| margin.0),
    });
    let body = Spectrum {
        summary: summary.trim().to_owned(),
        total,
        counted: spectrum.transmitters.len(),
        missing_from_sum: spectrum.missing(),
        indicative: spectrum.is_indicative(),
        credit: spectrum.register.as_ref().map(|_| REGISTER_CREDIT),
        transmitters,
        next_page,
    };
    reply(200, &body)
}
