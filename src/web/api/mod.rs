//! The JSON API. It goes through the same parser, use cases and permissions as the pages.

mod bodies;
pub mod description;
pub mod licences;
pub mod spectrum;

use std::num::NonZeroU32;
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::reply::{Handler, Reply};
use super::request::Request;

use crate::app::casework::{self, Actor, CaseFilter, Parser, Subject};
use crate::app::{AppResult, Failure, Window};
use crate::engine::assessment::{self, Progress, Transmitter};
use crate::intake::Purpose;
use crate::output::text::json::{self, Assessed, Report, Screened};

use crate::workflow::case::{Draft, Reference};
use crate::workflow::{Refusal, Role};
pub use bodies::CaseDetail;
use bodies::{CaseList, NewCase, Problem, Transmitters};

const MOST_SCREENED: usize = 10_000;
const PAGE_SIZE: usize = 100;

fn reply(status: u16, body: &impl Serialize) -> AppResult<Reply> {
    Ok(Reply::Text {
        status,
        media_type: "application/json",
        content: serde_json::to_string(body).map_err(anyhow::Error::from)?,
    })
}

fn problem(status: u16, problem: &Problem) -> Reply {
    Reply::Text {
        status,
        media_type: "application/json",
        content: serde_json::to_string(problem).unwrap_or_default(),
    }
}

/// Whether a request is the API's, even if no route has its path.
pub fn owns(path: &str) -> bool {
    path == "/api" || path.starts_with("/api/")
}

/// For what goes wrong before a handler is reached.
pub fn refusal(status: u16, cause: &str) -> Reply {
    problem(status, &Problem::new(cause))
}

pub fn answer(request: &Request, roles: &[Role], handler: Handler, over_limit: bool) -> Reply {
    let outcome = match request.signed_in() {
        _ if over_limit => return problem(429, &Problem::new("Too many requests. Wait a minute.")),
        None => return problem(401, &Problem::new("Send a live token as Authorization: Bearer TOKEN.")),
        Some(account) if roles.contains(&account.person.role) => handler(request),
        Some(_) => Err(Refusal::NotYours.into()),
    };
    outcome.unwrap_or_else(|failure| match failure {
        Failure::NotFound => problem(404, &Problem::new("Not found.")),
        Failure::Refused(Refusal::NotYours) => problem(403, &Problem::new("That is not for your role.")),
        Failure::Refused(Refusal::Invalid(_, why) | Refusal::Blocked(why)) => {
            problem(422, &Problem::new(why))
        }
        Failure::Refused(Refusal::NotNow) | Failure::Stale(_) => {
            problem(409, &Problem::new("That cannot be done now."))
        }
        Failure::Internal(ref error) => {
            tracing::error!("{error:#}");
            match failure.may_pass() {
                true => problem(503, &Problem::new("The service is busy. Try again shortly.")),
                false => problem(500, &Problem::new("Something went wrong. It has been logged.")),
            }
        }
    })
}

fn body<T: DeserializeOwned>(request: &Request) -> AppResult<T> {
    let raw = request.body.as_ref().map_or(&[][..], |body| &body.raw);
    serde_json::from_slice(raw)
        .map_err(|error| Failure::invalid("", format!("The body is not the JSON expected: {error}.")))
}

/// A parameter of the query, if it is there.
fn given<T: FromStr>(request: &Request, name: &str, otherwise: &str) -> AppResult<Option<T>> {
    let typed = Some(request.query.get(name)).filter(|value| !value.is_empty());
    typed.map(str::parse).transpose().map_err(|_| Failure::invalid("", otherwise))
}

/// The page of a list that is asked for.
struct Paging {
    number: u32,
    size: usize,
}

impl Paging {
    fn read(request: &Request, size: usize) -> AppResult<Self> {
        let number = given(request, "page", "A page is a number from 1.")?.map_or(1, NonZeroU32::get);
        Ok(Self { number, size })
    }

    /// One row more than a page holds, to learn whether there is another.
    fn window(&self) -> Window {
        Window { offset: i64::from(self.number - 1) * self.size as i64, limit: self.size as i64 + 1 }
    }

    /// `rows` start at this page. Returns its own, and the next page's number if there are more.
    fn cut<T: Into<B>, B>(&self, rows: Vec<T>) -> (Vec<B>, Option<u32>) {
        let next_page = (rows.len() > self.size).then(|| self.number + 1);
        (rows.into_iter().take(self.size).map(Into::into).collect(), next_page)
    }
}

fn parser<'a>(request: &Request<'a>) -> AppResult<Parser<'a>> {
    Ok(Parser::for_person(request.app, request.person()?, request.app.edition())?)
}

/// Runs `work` only if every transmitter is sound, so that a partial answer cannot pass for a whole one.
fn with_transmitters(
    request: &Request,
    purpose: Purpose,
    most: usize,
    work: impl FnOnce(Vec<Transmitter>) -> AppResult<Reply>,
) -> AppResult<Reply> {
    let Transmitters { transmitters } = body(request)?;
    if !(1..=most).contains(&transmitters.len()) {
        return Err(Failure::invalid("", format!("Send from 1 to {most} transmitters.")));
    }
    match bodies::parse(&transmitters, purpose, &parser(request)?) {
        Ok(parsed) => work(parsed.into_iter().map(|(_, transmitter)| transmitter).collect()),
        Err(faults) => Ok(problem(422, &faults)),
    }
}

/// Says what MS 32 asks of each transmitter.
#[utoipa::path(post, path = "/api/v1/screen", request_body = Transmitters,
    responses((status = 200, body = Report<Screened>)))]
pub fn screen(request: &Request) -> AppResult<Reply> {
    let edition = request.app.edition();
    with_transmitters(request, Purpose::Screening, MOST_SCREENED, |transmitters| {
        let screenings: Vec<_> =
            transmitters.iter().map(|transmitter| assessment::screen(transmitter, edition)).collect();
        reply(200, &json::screening(&transmitters, &screenings, edition))
    })
}

/// Screens each transmitter, and runs the centre and area tests. Nothing is stored.
#[utoipa::path(post, path = "/api/v1/assess", request_body = Transmitters,
    responses((status = 200, body = Report<Assessed>)))]
pub fn assess(request: &Request) -> AppResult<Reply> {
    let edition = request.app.edition();
    with_transmitters(request, Purpose::Assessment(edition), Draft::MOST_TRANSMITTERS, |transmitters| {
        let terrain = request.app.terrain()?;
        let (results, _) =
            assessment::assess_all(&transmitters, edition, terrain.as_deref(), &Progress::default());
        reply(200, &json::assessment(&transmitters, &results).with_advice(&results, &[]))
    })
}

pub fn cases(request: &Request) -> AppResult<Reply> {
    if request.body.is_some() { create_case(request) } else { list_cases(request) }
}

/// The cases that the token's owner may see, latest changed first, 100 to a page.
#[utoipa::path(get, path = "/api/v1/cases",
    params(("q" = Option<String>, Query, description = "Words, a frequency or a range"),
        ("stage" = Option<String>, Query), ("page" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = CaseList)))]
fn list_cases(request: &Request) -> AppResult<Reply> {
    let stage = given(request, "stage", "There is no such stage.")?;
    let filter = CaseFilter { search: request.query.get("q").to_owned(), stage, ..CaseFilter::default() };
    let paging = Paging::read(request, PAGE_SIZE)?;
    let (cases, next_page) =
        paging.cut(casework::list_cases(request.app, request.person()?, &filter, paging.window())?);
    reply(200, &CaseList { cases, next_page })
}

/// Starts a private draft for a new licence. Only an applicant can.
#[utoipa::path(post, path = "/api/v1/cases", request_body = NewCase,
    responses((status = 201, body = CaseDetail)))]
fn create_case(request: &Request) -> AppResult<Reply> {
    let new: NewCase = body(request)?;
    let mut draft = Draft::default();
    match bodies::parse(&new.transmitters, Purpose::Assessment(request.app.edition()), &parser(request)?) {
        Ok(parsed) => parsed.into_iter().for_each(|(entry, _)| _ = draft.add(entry)),
        Err(faults) => return Ok(problem(422, &faults)),
    }
    let Subject::Case(reference) =
        casework::open_case(request.app, Actor::from(request.person()?), new.details()?, draft)?
    else {
        return Err(Failure::NotFound);
    };
    detail(request, &reference, 201)
}

/// One case, with each revision's results.
#[utoipa::path(get, path = "/api/v1/cases/{reference}", params(("reference" = String, Path)),
    responses((status = 200, body = CaseDetail)))]
pub fn case(request: &Request) -> AppResult<Reply> {
    detail(request, &Reference::parse(request.parameters.get("reference")).ok_or(Failure::NotFound)?, 200)
}

fn detail(request: &Request, reference: &Reference, status: u16) -> AppResult<Reply> {
    let (case, side) = casework::view_case(request.app, request.person()?, reference)?;
    let transmitters: Vec<Vec<Transmitter>> =
        case.revisions.iter().map(|revision| revision.transmitters()).collect();
    reply(status, &CaseDetail::new(&case, side, &transmitters))
}
