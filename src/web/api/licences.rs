//! Licences, as their pages show them.

use serde::Serialize;
use utoipa::ToSchema;

use super::bodies::Typed;
use super::{Paging, given, reply};
use crate::app::AppResult;
use crate::app::casework::{self, LicenceFilter, LicenceListing, Outlined};
use crate::output::text::licence::timeline;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::workflow::LicenceId;
use crate::workflow::Proposed;

const PAGE_SIZE: usize = 100;

#[derive(Serialize, ToSchema)]
struct LicenceList {
    licences: Vec<LicenceSummary>,
    next_page: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct LicenceSummary {
    id: i64,
    number: String,
    holder: String,
    status: &'static str,
    /// The last day of its term, in Perth.
    expires: String,
    /// Null until MRO staff have said.
    has_agreement: Option<bool>,
    agreement_ends: Option<String>,
    frequencies_mhz: Vec<f64>,
}

#[derive(Serialize, ToSchema)]
struct LicenceDetail<'a> {
    id: i64,
    number: &'a str,
    holder: &'a str,
    status: &'static str,
    starts: String,
    expires: String,
    conditions: Option<&'a str>,
    transmitters: Vec<LicensedTransmitter<'a>>,
    agreement: Option<Agreement<'a>>,
    /// Oldest first.
    timeline: Vec<LicenceEntry>,
}

#[derive(Serialize, ToSchema)]
struct LicenceEntry {
    title: String,
    /// Who and when, in words.
    by: String,
}

#[derive(Serialize, ToSchema)]
struct LicensedTransmitter<'a> {
    name: &'a str,
    latitude: f64,
    longitude: f64,
    frequency_mhz: f64,
    bandwidth_khz: Option<f64>,
    /// Its last licensed day, allowing for surrender, cancellation and refusal at renewal. Null if it had none.
    licensed_until: Option<String>,
    /// Every standard column that was given, as it was typed.
    parameters: Typed,
}

#[derive(Serialize, ToSchema)]
struct Agreement<'a> {
    solution: &'a str,
    conditions: Option<&'a str>,
    impact: &'a str,
    starts: String,
    ends: Option<String>,
    has_ended: bool,
    renegotiate_at_renewal: bool,
    operational_terms: Option<&'a str>,
    notice_hours: Option<u32>,
}

impl From<Outlined<LicenceListing>> for LicenceSummary {
    fn from(Outlined { listing, outline }: Outlined<LicenceListing>) -> Self {
        Self {
            id: listing.id.0,
            number: listing.number,
            holder: listing.organisation,
            status: listing.status.into(),
            expires: listing.expires.to_string(),
            has_agreement: listing.has_agreement,
            agreement_ends: listing.agreement_ends.map(|ends| ends.to_string()),
            frequencies_mhz: outline.frequencies().iter().map(|frequency| frequency.0).collect(),
        }
    }
}

/// The licences that the token's owner may see, soonest to expire first, 100 to a page.
#[utoipa::path(get, path = "/api/v1/licences",
    params(("q" = Option<String>, Query, description = "Words, a frequency or a range"),
        ("status" = Option<String>, Query), ("page" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = LicenceList)))]
pub fn list_licences(request: &Request) -> AppResult<Reply> {
    let status = given(request, "status", "There is no such status.")?;
    let filter =
        LicenceFilter { search: request.query.get("q").to_owned(), status, ..LicenceFilter::default() };
    let paging = Paging::read(request, PAGE_SIZE)?;
    let licences = casework::list_licences(request.app, request.person()?, &filter, paging.window())?;
    let (licences, next_page) = paging.cut(licences);
    reply(200, &LicenceList { licences, next_page })
}

/// One licence, with its transmitters, its agreement and what the token's owner may see of its history.
#[utoipa::path(get, path = "/api/v1/licences/{id}", params(("id" = i64, Path)),
    responses((status = 200, body = LicenceDetail)))]
pub fn licence(request: &Request) -> AppResult<Reply> {
    let id = LicenceId(request.parameter("id")?);
    let (licence, side) = casework::view_licence(request.app, request.person()?, id)?;
    let (held, today) = (&licence.held, request.app.today().date);
    let holdings = licence.holdings();
    // A key can be both lapsing and in use again, so each is found by itself.
    let last_day = |own: &Proposed| {
        holdings.iter().find(|holding| std::ptr::eq(holding.proposed, own)).map(|holding| holding.until)
    };
    let lapsing = held.lapsing.iter().map(|lapsing| &lapsing.proposed);
    let transmitters = held.transmitters.iter().chain(lapsing).map(|own| LicensedTransmitter {
        licensed_until: last_day(own).map(|day| day.to_string()),
        name: &own.transmitter.name,
        latitude: own.transmitter.position.latitude,
        longitude: own.transmitter.position.longitude,
        frequency_mhz: own.transmitter.frequency.0,
        bandwidth_khz: own.transmitter.bandwidth.map(|bandwidth| bandwidth.0),
        parameters: (&own.entry).into(),
    });
    let agreement = held.agreement.as_ref().map(|terms| Agreement {
        solution: &terms.solution,
        conditions: terms.conditions.as_deref(),
        impact: &terms.impact,
        starts: terms.starts.to_string(),
        ends: terms.ends.map(|ends| ends.to_string()),
        has_ended: licence.ended.is_some() || terms.ends_before(today),
        renegotiate_at_renewal: terms.renegotiate_at_renewal,
        operational_terms: terms.operational_terms.as_deref(),
        notice_hours: terms.notice_hours,
    });
    let detail = LicenceDetail {
        id: id.0,
        number: &held.grant.number,
        holder: &licence.organisation.name,
        status: licence.status(today).into(),
        starts: held.grant.starts.to_string(),
        expires: held.grant.expires.to_string(),
        conditions: held.grant.conditions.as_deref(),
        transmitters: transmitters.collect(),
        agreement,
        timeline: timeline(&licence, side)
            .into_iter()
            .map(|told| LicenceEntry { title: told.title, by: told.signature })
            .collect(),
    };
    reply(200, &detail)
}
