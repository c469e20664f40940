//! Every route, with who may use it. There is no other way to add one.

use super::request::{Reply, Request};
use super::{account, admin, assets, calendar, case, licence, lists, public, register, terrain};
use crate::service::{Failure, Outcome};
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
}

pub struct Route {
    pub path: &'static str,
    pub access: Access,
    pub reads: bool,
    pub writes: bool,
    pub(super) handler: Handler,
}

type Handler = fn(&Request) -> Outcome<Reply>;

const fn get(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: true, writes: false, handler }
}

const fn post(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: false, writes: true, handler }
}

/// Shown by GET and sent by POST.
const fn form(path: &'static str, access: Access, handler: Handler) -> Route {
    Route { path, access, reads: true, writes: true, handler }
}

const PARTIES: &[Role] = &[Role::Applicant, Role::Mro, Role::Officer, Role::Manager];
const STAFF: &[Role] = &[Role::Mro, Role::Officer, Role::Manager];
const APPLICANT: &[Role] = &[Role::Applicant];
const ADMINISTRATOR: &[Role] = &[Role::Administrator];

use Access::*;

pub static UNKNOWN: Route = get("", Public, |_| Err(Failure::NotFound));

pub static ROUTES: &[Route] = &[
    get("/healthz", Anonymous, public::health),
    get("/static/{name}", Anonymous, assets::asset),
    get("/", Public, public::home),
    get("/screen", Public, public::screen),
    get("/method", Public, public::method),
    form("/sign-in", Public, account::sign_in),
    post("/sign-out", Public, account::sign_out),
    form("/register", Public, account::register),
    form("/reset", Public, account::reset),
    get("/check-your-email", Public, account::check_your_email),
    form("/welcome/{token}", Public, account::welcome),
    form("/account", SignedIn, account::own_account),
    form("/organisation", Only(APPLICANT), account::organisation),
    get("/queue", Only(PARTIES), lists::queue),
    get("/cases", Only(PARTIES), lists::cases),
    get("/cases.{format}", Only(PARTIES), lists::export),
    get("/map", Only(PARTIES), lists::map),
    get("/calendar", Only(PARTIES), calendar::month),
    get("/transmitters.csv", Only(APPLICANT), case::upload::template),
    form("/cases/new", Only(APPLICANT), case::draft::new_case),
    get("/cases/{reference}", Record(PARTIES), case::overview::overview),
    get("/cases/{reference}/progress", Record(PARTIES), case::results::progress),
    get("/cases/{reference}/results", Record(PARTIES), case::results::results),
    get("/cases/{reference}/revisions", Record(PARTIES), case::results::revisions),
    get("/cases/{reference}/consultation", Record(PARTIES), case::history::consultation),
    get("/cases/{reference}/timeline", Record(PARTIES), case::history::timeline),
    get("/cases/{reference}/documents", Record(PARTIES), case::documents::documents),
    get("/cases/{reference}/files/{checksum}/{name}", Record(PARTIES), case::documents::file),
    get("/cases/{reference}/drafts/{kind}.pdf", Record(PARTIES), case::documents::preview),
    get("/cases/{reference}/exception", Record(PARTIES), case::review::exception),
    get("/cases/{reference}/nearby", Record(STAFF), case::review::nearby),
    form("/cases/{reference}/actions/{action}", Record(PARTIES), case::action::action),
    get("/cases/{reference}/transmitters", Record(APPLICANT), case::draft::list),
    form("/cases/{reference}/transmitters/new", Record(APPLICANT), case::draft::add),
    form("/cases/{reference}/transmitters/upload", Record(APPLICANT), case::upload::upload),
    form("/cases/{reference}/transmitters/discard", Record(APPLICANT), case::draft::discard),
    form("/cases/{reference}/transmitters/{key}", Record(APPLICANT), case::draft::edit),
    form("/cases/{reference}/transmitters/{key}/remove", Record(APPLICANT), case::draft::remove),
    get("/licences", Only(PARTIES), licence::register::list),
    get("/licences.{format}", Only(PARTIES), licence::register::export),
    form("/licences/new", Only(APPLICANT), licence::forms::enter),
    get("/licences/new/transmitters.csv", Only(APPLICANT), register::table),
    get("/licences/{id}", Record(PARTIES), licence::show),
    get("/licences/{id}/files/{checksum}/{name}", Record(PARTIES), licence::file),
    form("/licences/{id}/actions/{action}", Record(PARTIES), licence::forms::action),
    get("/admin", Only(ADMINISTRATOR), admin::status),
    post("/admin/jobs/{id}/retry", Only(ADMINISTRATOR), admin::retry),
    get("/admin/terrain", Only(ADMINISTRATOR), terrain::show),
    post("/admin/terrain/fetch", Only(ADMINISTRATOR), terrain::fetch),
    get("/admin/terrain/progress", Only(ADMINISTRATOR), terrain::progress),
    get("/admin/people", Only(ADMINISTRATOR), admin::people),
    form("/admin/people/invite", Only(ADMINISTRATOR), admin::invite),
    form("/admin/people/{id}", Only(ADMINISTRATOR), admin::person),
];
