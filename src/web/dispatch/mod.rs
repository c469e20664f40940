//! The one way in: rate limit, session, CSRF check and access rule, then the handler, off the async threads.

mod running;

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Instant;

use actix_web::http::{Method, header};
use actix_web::{HttpRequest, HttpResponse, web};
use subtle::ConstantTimeEq;
use tracing::Instrument;

use super::body::{Arrived, Values};
use super::limits::{Allowance, Limit, Limits};
use super::reply::{HTML, Reply};
use super::request::{Caller, Request, fingerprint};
use super::response::{cookie_name, respond};
use super::routes::{Access, Route};
use super::urls::{encode, url_of};
use super::view::{errors, frame};
use super::{api, heavy, metrics, sign_in};
use crate::app::accounts::{self, Presence, Token};
use crate::app::{App, AppResult, Failure};
use running::{Handled, start_transfer};

/// What was read from the connection.
struct Incoming {
    path: String,
    query: String,
    parameters: Values,
    caller: Caller,
    body: Option<Arrived>,
    /// Found before a POST's body is read, since only someone signed in may have files kept.
    presence: Option<Presence>,
    over_limit: bool,
}

pub async fn serve(
    route: &'static Route,
    app: web::Data<App>,
    limits: web::Data<Limits>,
    http: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    let started = Instant::now();
    let id = accounts::random_code(3).unwrap_or_default();
    // The route's pattern is logged and not its path or query, which may hold a token.
    let span = tracing::info_span!("request", id, method = %http.method(), route = route.path);
    let mut response = try_serve(route, app.clone(), limits.into_inner(), &http, payload)
        .instrument(span.clone())
        .await
        .unwrap_or_else(|error| {
            span.in_scope(|| tracing::error!("{error:#}"));
            let page = HttpResponse::ServiceUnavailable().content_type(HTML).body(errors::bare_failure());
            in_kind(&app, &http, page, "The site cannot answer just now. Try again shortly.")
        });
    let status = response.status().as_u16();
    let took = started.elapsed();
    span.in_scope(|| tracing::info!(status, ms = took.as_millis() as u64, "answered"));
    metrics::record(route.path, status, took);
    if let Ok(id) = id.parse() {
        response.headers_mut().insert(header::HeaderName::from_static("x-request-id"), id);
    }
    response
}

/// A refusal as it is, or for the API the same in JSON.
fn in_kind(app: &App, http: &HttpRequest, refusal: HttpResponse, cause: &str) -> HttpResponse {
    if !api::owns(http.path()) {
        return refusal;
    }
    let mut json = respond(app, api::refusal(refusal.status().as_u16(), cause), None, None);
    if let Some(methods) = refusal.headers().get(header::ALLOW) {
        json.headers_mut().insert(header::ALLOW, methods.clone());
    }
    json
}

async fn try_serve(
    route: &'static Route,
    app: web::Data<App>,
    limits: Arc<Limits>,
    http: &HttpRequest,
    payload: web::Payload,
) -> anyhow::Result<HttpResponse> {
    let is_post = http.method() == Method::POST;
    let allowed = if is_post {
        route.writes
    } else {
        route.reads && matches!(*http.method(), Method::GET | Method::HEAD)
    };
    if !allowed && !route.path.is_empty() {
        let methods = [("GET, HEAD", route.reads), ("POST", route.writes)].into_iter().filter(|(_, on)| *on);
        let methods: Vec<&str> = methods.map(|(name, _)| name).collect();
        let methods = methods.join(", ");
        let refusal = HttpResponse::MethodNotAllowed().insert_header((header::ALLOW, &*methods)).finish();
        return Ok(in_kind(&app, http, refusal, &format!("This route takes {methods}.")));
    }
    let said = |name: &str| {
        http.headers().get_all(name).filter_map(|value| value.to_str().ok()).collect::<Vec<_>>().join(",")
    };
    let peer = http.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    let forwarded_for = said("X-Forwarded-For");
    let cookie_token = http.cookie(cookie_name(&app)).and_then(|cookie| Token::parse(cookie.value()));
    let caller = Caller {
        token: cookie_token.clone().map_or_else(Token::generate, Ok)?,
        bearer: said("Authorization")
            .split_once(' ')
            .map(|(_, token)| token.trim().to_owned())
            .unwrap_or_default(),
        agent: said("User-Agent"),
        // Programs send either of these, but not both.
        is_browser: said("Accept").contains("text/html") && said("Upgrade-Insecure-Requests") == "1",
        is_local: peer.to_canonical().is_loopback()
            && forwarded_for.is_empty()
            && said("Forwarded").is_empty(),
        allowance: Allowance { client: limits.client(peer, &forwarded_for), limits },
    };
    let counted = route.limit.filter(|limit| is_post || matches!(limit, Limit::Calculation | Limit::Tile));
    let mut incoming = Incoming {
        path: http.path().to_owned(),
        query: http.query_string().to_owned(),
        // Nothing has a NUL in its name, and PostgreSQL would refuse to look for one.
        parameters: Values(
            http.match_info()
                .iter()
                .map(|(name, value)| (name.into(), value.replace('\0', "\u{fffd}")))
                .collect(),
        ),
        over_limit: counted.is_some_and(|limit| !caller.allowance.admit(limit)),
        presence: (route.access == Access::Anonymous).then_some(Presence::Nobody),
        caller,
        body: None,
    };
    if is_post && allowed {
        let presence = running::identified(route, &app, &incoming.caller).await?;
        let keep_files = matches!(presence, Presence::SignedIn(_));
        let transfer = start_transfer(&incoming.caller, &presence);
        let Some(body) = Arrived::read(http, payload, keep_files, &app.settings.data_dir, transfer).await
        else {
            let cause = "The request did not arrive whole, or is too large.";
            let refusal = HttpResponse::BadRequest().body(format!("{cause} Go back and try again."));
            return Ok(in_kind(&app, http, refusal, cause));
        };
        incoming.body = Some(body);
        incoming.presence = Some(presence);
    }
    let fresh = cookie_token.is_none().then(|| incoming.caller.token.clone());
    // Who asks for a page is found only by its handler, so a large one counts against their address.
    let mut by_address = start_transfer(&incoming.caller, &Presence::Nobody);
    let Handled { reply, rotated, tile_host, transfer } = running::run(route, &app, incoming).await?;
    let is_page = matches!(reply, Reply::Text { media_type: HTML, .. });
    let token = if is_page { rotated.or(fresh) } else { rotated };
    let response = respond(&app, reply, token, tile_host);
    Ok(match (transfer, heavy::size_if_large(&response)) {
        (Some(transfer), _) => heavy::counted(response, transfer),
        (None, Some(_)) if !is_post && !by_address.has_room() => {
            let cause = "Too much is still being sent to you. Try again once it has arrived.";
            let refusal = Reply::Text { status: 429, media_type: "text/plain", content: cause.to_owned() };
            in_kind(&app, http, respond(&app, refusal, None, None), cause)
        }
        (None, Some(size)) => {
            by_address.add(size);
            heavy::counted(heavy::spilled(response, app.settings.data_dir.clone()).await?, by_address)
        }
        (None, None) => response,
    })
}

/// The API takes only tokens, and pages only cookies, so neither can be turned against the other.
fn identify(route: &Route, app: &App, caller: &Caller) -> anyhow::Result<Presence> {
    if !matches!(route.access, Access::Api(_)) {
        return accounts::presence(app, &caller.token);
    }
    let account = Token::parse(&caller.bearer).map_or(Ok(None), |token| accounts::bearer(app, &token))?;
    Ok(account.map_or(Presence::Nobody, Presence::SignedIn))
}

/// Returns the reply with any page drawn, and the browser's new token if it gets one.
fn handle(route: &Route, app: &App, incoming: Incoming) -> anyhow::Result<(Reply, Option<Token>)> {
    let Incoming { path, query, parameters, caller, body, presence, over_limit } = incoming;
    let presence = presence.map_or_else(|| identify(route, app, &caller), Ok)?;
    let query = Values::parse(query.as_bytes());
    let (body, _transfer) = body.map(Arrived::open).transpose()?.unzip();
    let mut request = Request { app, caller, presence, path, parameters, query, body, fingerprint: None };
    if let Access::Api(roles) = route.access {
        return Ok((api::answer(&request, roles, route.handler, over_limit), None));
    }
    request.fingerprint = request
        .signed_in()
        .zip(request.body.as_ref())
        .map(|(account, body)| fingerprint(&account.person, &request.path, body));
    let answered = if over_limit { Ok(errors::too_many(&request).into()) } else { answer(route, &request) };
    let reply = answered.unwrap_or_else(|failure| {
        if let Failure::Internal(error) = &failure {
            tracing::error!("{error:#}");
        }
        errors::page(&failure, &request).into()
    });
    let (reply, rotated) = match reply {
        Reply::Rotate(token, reply) => {
            request.presence = accounts::presence(app, &token)?;
            request.caller.token = token.clone();
            (*reply, Some(token))
        }
        reply => (reply, None),
    };
    let Reply::Page(page) = reply else { return Ok((reply, rotated)) };
    // The second click of a double click may find its work done, and be refused for that.
    let done = request.actor().ok().and_then(|actor| actor.receipt(app).ok()?);
    Ok(match done {
        Some(subject) => (Reply::Redirect(url_of(&subject)), rotated),
        None => {
            (Reply::Text { status: page.status, media_type: HTML, content: frame(&request, &page)? }, rotated)
        }
    })
}

fn answer(route: &Route, request: &Request) -> AppResult<Reply> {
    if let Some(body) = &request.body
        && !bool::from(body.values.get("csrf").as_bytes().ct_eq(request.caller.token.csrf().as_bytes()))
    {
        return Ok(errors::expired_form(request).into());
    }
    let Some(role) = request.signed_in().map(|account| account.person.role) else {
        return match (route.access, &request.presence, &request.body) {
            (Access::Anonymous | Access::Public, ..) => (route.handler)(request),
            (_, Presence::Lapsed(user), Some(body)) => sign_in::interrupted(request, *user, body),
            (_, _, Some(_)) => Ok(errors::expired_form(request).into()),
            (_, presence, None) => Ok(Reply::Redirect(format!(
                "{}?next={}",
                sign_in::next_step(presence),
                encode(&request.address())
            ))),
        };
    };
    match route.access {
        Access::Only(roles) if !roles.contains(&role) => Ok(errors::wrong_role().into()),
        Access::Record(roles) if !roles.contains(&role) => Err(Failure::NotFound),
        _ => (route.handler)(request),
    }
}
