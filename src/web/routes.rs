//! Every route, with who may use it. There is no other way to add one.

use super::limits::Limit;
use super::reply::Handler;
use super::{
    account, admin, antennas, api, assets, calendar, case, invitations, licence, lists, mail, map, metrics,
    on_behalf, people, privacy, public, quotas, register, reports, sign_in, single_sign_on, siting, spectrum,
    stations, terrain, what_if,
};
use crate::app::Failure;
use crate::workflow::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Anyone, and no session is looked up.
    Anonymous,
    Public,
    SignedIn,
    Only(&'static [Role]),
    /// Under a case's or licence's URL. Any other role is answered as if it did not exist.
    Record(&'static [Role]),
    /// With a bearer token, and answered in JSON.
    Api(&'static [Role]),
}

pub struct Route {
    pub path: &'static str,
    pub access: Access,
    pub reads: bool,
    pub writes: bool,
    /// Even its POST only gives an answer, so it need not queue with writers.
    pub(super) stores_nothing: bool,
    pub(super) limit: Option<Limit>,
    pub(super) handler: Handler,
}

impl Route {
    const fn limited(self, limit: Limit) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// For the rare GET that must write.
    const fn storing(self) -> Self {
        Self { stores_nothing: false, ..self }
    }

    const fn storing_nothing(self) -> Self {
        Self { stores_nothing: true, ..self }
    }
}

const fn get(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: true, writes: false, stores_nothing: true, limit: None, handler }
}

const fn post(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: false, writes: true, stores_nothing: false, limit: None, handler }
}

/// Shown by GET and sent by POST.
const fn form(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: true, writes: true, stores_nothing: false, limit: None, handler }
}

const PARTIES: &[Role] = &[Role::Applicant, Role::Mro, Role::Officer, Role::Manager];
const STAFF: &[Role] = &[Role::Mro, Role::Officer, Role::Manager];
const OVERSEERS: &[Role] = &[Role::Mro, Role::Officer, Role::Manager, Role::Administrator];
const INVITERS: &[Role] = &[Role::Applicant, Role::Administrator];
const MRO: &[Role] = &[Role::Mro];
const APPLICANT: &[Role] = &[Role::Applicant];
const ADMINISTRATOR: &[Role] = &[Role::Administrator];

use Access::*;

pub static UNKNOWN: Route = get("", Public, |request| match api::owns(&request.path) {
    true => Ok(api::refusal(404, "There is no such route. /api/v1/openapi.json lists them.")),
    false => Err(Failure::NotFound),
});

/// They are tried in order, so the busiest come first.
pub static ROUTES: &[Route] = &[
    get("/queue", Only(PARTIES), lists::queue),
    form("/cases/new", Only(PARTIES), case::opening::new_case),
    form("/cases/for-client", Only(APPLICANT), case::opening::for_another).limited(Limit::Mail),
    get("/cases/{reference}", Record(PARTIES), case::overview::overview),
    get("/healthz", Anonymous, public::health),
    get("/static/{name}", Anonymous, assets::asset),
    get("/metrics", Anonymous, metrics::metrics),
    get("/", Public, public::home).limited(Limit::Calculation),
    get("/screen", Public, public::screen).limited(Limit::Calculation),
    get("/siting", Public, siting::show).limited(Limit::Calculation),
    get("/siting/{z}/{x}/{y}.png", Anonymous, siting::tile).limited(Limit::Tile),
    get("/map/relief/{z}/{x}/{y}.png", Anonymous, map::parts::relief).limited(Limit::Tile),
    get("/map/layers/{id}", Anonymous, map::parts::layer).limited(Limit::Tile),
    get("/map/places", Public, map::parts::places).limited(Limit::Calculation),
    get("/map/stations", Only(MRO), map::parts::stations),
    get("/method", Public, public::method),
    get("/privacy", Public, privacy::show),
    form("/verify", Public, public::verify).limited(Limit::SignIn).storing_nothing(),
    form("/sign-in", Public, sign_in::sign_in).limited(Limit::SignIn),
    form("/sign-in/code", Public, sign_in::code).limited(Limit::SignIn),
    post("/sign-in/{employer}", Public, single_sign_on::sign_in).limited(Limit::SignIn),
    get("/sign-in/{employer}/callback", Public, single_sign_on::callback).storing(),
    post("/sign-out", Public, sign_in::sign_out),
    form("/register", Public, sign_in::register).limited(Limit::Mail),
    form("/reset", Public, sign_in::reset).limited(Limit::Mail),
    get("/check-your-email", Public, sign_in::check_your_email),
    form("/welcome/{token}", Public, sign_in::welcome).limited(Limit::SignIn),
    form("/take-over/{token}", Public, on_behalf::take_over).limited(Limit::SignIn),
    form("/second-factor", Public, account::second_factor).limited(Limit::SignIn),
    get("/resume/{checksum}", SignedIn, sign_in::resume),
    get("/account", SignedIn, account::overview),
    form("/account/password", SignedIn, account::password).limited(Limit::SignIn),
    form("/account/second-factor-off", SignedIn, account::second_factor_off).limited(Limit::SignIn),
    form("/account/tie", Only(OVERSEERS), single_sign_on::tie).limited(Limit::SignIn),
    form("/account/token", Only(PARTIES), account::token).limited(Limit::SignIn),
    post("/account/revoke/{hash}", SignedIn, account::revoke),
    form("/organisation", Only(APPLICANT), account::organisation).limited(Limit::Mail),
    post("/invitations/{hash}/withdraw", Only(INVITERS), invitations::withdraw),
    post("/invitations/{hash}/resend", Only(INVITERS), invitations::resend).limited(Limit::Mail),
    form("/consult/{token}", Only(APPLICANT), invitations::consult),
    form("/invitations/{hash}", Only(APPLICANT), invitations::by_hash),
    form("/cases/{reference}/actions/share", Record(APPLICANT), case::action::share).limited(Limit::Mail),
    get("/access-log", Only(OVERSEERS), people::access_log),
    get("/api/v1/openapi.json", Anonymous, api::description::show),
    post("/api/v1/screen", Api(PARTIES), api::screen).limited(Limit::Calculation).storing_nothing(),
    post("/api/v1/assess", Api(PARTIES), api::assess).limited(Limit::Calculation).storing_nothing(),
    form("/api/v1/cases", Api(PARTIES), api::cases),
    get("/api/v1/cases/{reference}", Api(PARTIES), api::case),
    get("/api/v1/licences", Api(PARTIES), api::licences::list_licences),
    get("/api/v1/licences/{id}", Api(PARTIES), api::licences::licence),
    get("/api/v1/spectrum", Api(STAFF), api::spectrum::spectrum).limited(Limit::Calculation),
    get("/cases", Only(PARTIES), lists::cases),
    get("/cases.{format}", Only(PARTIES), lists::export),
    get("/map", Only(PARTIES), map::zone::show),
    get("/calendar", Only(PARTIES), calendar::month),
    get("/calendar.ics", Only(PARTIES), calendar::export),
    get("/reports", Only(STAFF), reports::show).limited(Limit::Calculation),
    get("/reports.pdf", Only(STAFF), reports::pdf).limited(Limit::Calculation),
    get("/reports.xlsx", Only(STAFF), reports::workbook).limited(Limit::Calculation),
    get("/map.{format}", Only(PARTIES), map::zone::export),
    get("/spectrum", Only(STAFF), spectrum::show).limited(Limit::Calculation),
    get("/spectrum.{format}", Only(STAFF), spectrum::export).limited(Limit::Calculation),
    get("/what-if", Only(PARTIES), what_if::what_if).limited(Limit::Calculation),
    get("/antennas", Only(APPLICANT), antennas::list),
    form("/antennas/new", Only(APPLICANT), antennas::add),
    get("/antennas/{id}", Only(APPLICANT), antennas::show),
    form("/stations", Only(MRO), stations::stations),
    post("/stations/remove", Only(MRO), stations::remove),
    form("/stations/import", Only(MRO), stations::import),
    form("/stations/list", Only(MRO), stations::list),
    get("/transmitters.csv", Only(PARTIES), case::tables::template),
    get("/cases/{reference}/progress", Record(PARTIES), case::progress::progress),
    get("/cases/{reference}/results", Record(PARTIES), case::results::results),
    get("/cases/{reference}/results.{format}", Record(PARTIES), case::export::results),
    get("/cases/{reference}/profiles/{to}.csv", Record(PARTIES), case::export::profile),
    get("/cases/{reference}/case.zip", Record(PARTIES), case::export::archive),
    post("/cases/{reference}/advice/search", Record(PARTIES), case::advice::search)
        .limited(Limit::Calculation),
    post("/cases/{reference}/advice/take", Record(APPLICANT), case::advice::take),
    get("/cases/{reference}/revisions", Record(PARTIES), case::results::revisions),
    get("/cases/{reference}/consultation", Record(PARTIES), case::history::consultation),
    get("/cases/{reference}/timeline", Record(PARTIES), case::history::timeline),
    get("/cases/{reference}/documents", Record(PARTIES), case::documents::documents),
    get("/cases/{reference}/files/{checksum}/{name}", Record(PARTIES), case::documents::file),
    get("/cases/{reference}/drafts/{kind}.pdf", Record(PARTIES), case::preview::preview),
    get("/cases/{reference}/exception", Record(PARTIES), case::review::exception),
    get("/cases/{reference}/nearby", Record(STAFF), case::nearby::nearby),
    form("/cases/{reference}/actions/invite-applicant", Record(PARTIES), case::action::invite)
        .limited(Limit::Mail),
    form("/cases/{reference}/actions/{action}", Record(PARTIES), case::action::action),
    form("/cases/{reference}/for-applicant/{action}", Record(STAFF), case::action::for_applicant),
    form("/cases/{reference}/transmitters", Record(PARTIES), case::workbench::workbench)
        .limited(Limit::Calculation),
    post("/cases/{reference}/transmitters/take/{offer}", Record(PARTIES), case::workbench::take)
        .limited(Limit::Calculation),
    get("/cases/{reference}/what-if/{key}", Record(PARTIES), case::what_if::what_if)
        .limited(Limit::Calculation),
    get("/cases/{reference}/transmitters.xlsx", Record(PARTIES), case::tables::download),
    form("/cases/{reference}/transmitters/new", Record(PARTIES), case::draft::add),
    form("/cases/{reference}/transmitters/upload", Record(PARTIES), case::upload::upload),
    form("/cases/{reference}/transmitters/discard", Record(PARTIES), case::draft::discard),
    form("/cases/{reference}/transmitters/{key}", Record(PARTIES), case::draft::edit),
    form("/cases/{reference}/transmitters/{key}/remove", Record(PARTIES), case::draft::remove),
    get("/licences", Only(PARTIES), licence::register::list),
    get("/licences.{format}", Only(PARTIES), licence::register::export),
    form("/licences/new", Only(APPLICANT), licence::entering::enter),
    get("/licences/new/transmitters.csv", Only(APPLICANT), register::table),
    form("/licences/import", Only(STAFF), licence::import::import),
    get("/licences/import/template.{format}", Only(STAFF), licence::import::template),
    form("/licences/confirm", Only(STAFF), licence::confirming::confirm),
    get("/licences/{id}", Record(PARTIES), licence::show),
    get("/licences/{id}/what-if/{key}", Record(PARTIES), what_if::of_licence).limited(Limit::Calculation),
    get("/licences/{id}/files/{checksum}/{name}", Record(PARTIES), licence::file),
    form("/licences/{id}/actions/invite-holder", Record(PARTIES), licence::action::invite)
        .limited(Limit::Mail),
    form("/licences/{id}/actions/{action}", Record(PARTIES), licence::action::action),
    form("/licences/{id}/for-holder/{action}", Record(STAFF), licence::action::for_holder),
    get("/admin", Only(ADMINISTRATOR), admin::status),
    post("/admin/jobs/{id}/retry", Only(ADMINISTRATOR), admin::retry),
    form("/admin/jobs/{id}/discard", Only(ADMINISTRATOR), admin::discard),
    post("/admin/mail/test", Only(ADMINISTRATOR), mail::test).limited(Limit::Mail),
    get("/admin/terrain", Only(ADMINISTRATOR), terrain::show),
    post("/admin/terrain/fetch", Only(ADMINISTRATOR), terrain::fetch),
    get("/admin/terrain/progress", Only(ADMINISTRATOR), terrain::progress),
    get("/admin/quotas", Only(ADMINISTRATOR), quotas::list),
    form("/admin/quotas/{id}", Only(ADMINISTRATOR), quotas::change),
    get("/admin/map", Only(ADMINISTRATOR), map::admin::show),
    form("/admin/map/import", Only(ADMINISTRATOR), map::admin::import),
    form("/admin/map/layers/{id}/remove", Only(ADMINISTRATOR), map::admin::remove),
    form("/admin/map/service", Only(ADMINISTRATOR), map::admin::service),
    get("/admin/people", Only(ADMINISTRATOR), people::list),
    form("/admin/people/invite", Only(ADMINISTRATOR), people::invite),
    form("/admin/people/{id}", Only(ADMINISTRATOR), people::person),
];
