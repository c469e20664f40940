//! The one way in: session, access rule and CSRF check, then the handler, off the async threads.

use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};
use subtle::ConstantTimeEq;

use super::body::{self, Body, Values};
use super::request::{Reply, Request, encode, fingerprint, url_of};
use super::routes::{Access, Route};
use super::view::{errors, frame};
use crate::accounts::{self, Token};
use crate::service::{Failure, Outcome, Service};
use crate::store::Account;

/// What was read from the connection.
struct Incoming {
    path: String,
    query: String,
    parameters: Values,
    token: Token,
    body: Option<Body>,
    /// Found before a POST's body is read, since only someone signed in may send files.
    account: Option<Option<Account>>,
}

/// A reply with its page drawn.
enum Outgoing {
    Html(u16, String),
    Other(Reply),
}

fn cookie_name(service: &Service) -> &'static str {
    if service.is_secure() { "__Host-quietzone" } else { "quietzone" }
}

pub async fn serve(
    route: &'static Route,
    service: web::Data<Service>,
    http: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    try_serve(route, service, &http, payload).await.unwrap_or_else(|error| {
        // The route's pattern is logged and not its path, which may hold a token.
        tracing::error!("{} {}: {error:#}", http.method(), route.path);
        HttpResponse::ServiceUnavailable()
            .content_type("text/html; charset=utf-8")
            .body(errors::bare_failure())
    })
}

async fn try_serve(
    route: &'static Route,
    service: web::Data<Service>,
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
        return Ok(HttpResponse::MethodNotAllowed()
            .insert_header((header::ALLOW, methods.join(", ")))
            .finish());
    }
    let held = http.cookie(cookie_name(&service)).and_then(|cookie| Token::parse(cookie.value()));
    let mut incoming = Incoming {
        path: http.path().to_owned(),
        query: http.query_string().to_owned(),
        parameters: Values(
            http.match_info().iter().map(|(name, value)| (name.into(), value.into())).collect(),
        ),
        token: held.clone().map_or_else(Token::generate, Ok)?,
        body: None,
        account: (held.is_none() || route.access == Access::Anonymous).then_some(None),
    };
    if is_post && allowed {
        let (service, token) = (service.clone(), incoming.token.clone());
        let account = web::block(move || accounts::signed_in(&service, &token)).await??;
        let Some(body) = body::read(http, payload, account.is_some()).await else {
            return Ok(HttpResponse::BadRequest()
                .body("The form did not arrive whole, or is too large. Go back and try again."));
        };
        (incoming.body, incoming.account) = (Some(body), Some(account));
    }
    let fresh = held.is_none().then(|| incoming.token.clone());
    let shared = service.clone();
    let outgoing = web::block(move || handle(route, &shared, incoming)).await??;
    Ok(respond(&service, outgoing, fresh))
}

fn handle(route: &Route, service: &Service, incoming: Incoming) -> anyhow::Result<Outgoing> {
    let Incoming { path, query, parameters, token, body, account } = incoming;
    let account = account.map_or_else(|| accounts::signed_in(service, &token), Ok)?;
    let fingerprint =
        account.as_ref().zip(body.as_ref()).map(|(account, body)| fingerprint(&account.person, &path, body));
    let query = Values::parse(query.as_bytes());
    let request = Request { service, token, account, path, parameters, query, body, fingerprint };
    let mut reply = answer(route, &request).unwrap_or_else(|failure| {
        if let Failure::Internal(error) = &failure {
            tracing::error!("{}: {error:#}", route.path);
        }
        errors::page(&failure, &request).into()
    });
    // The second click of a double click may find its work done, and be refused for that.
    if let (Reply::Page(_), Some(fingerprint)) = (&reply, &request.fingerprint)
        && let Some(subject) = request.db()?.receipt(fingerprint)?
    {
        reply = Reply::Redirect(url_of(&subject));
    }
    Ok(match reply {
        Reply::Page(page) => Outgoing::Html(page.status, frame(&request, &page)?),
        other => Outgoing::Other(other),
    })
}

fn answer(route: &Route, request: &Request) -> Outcome<Reply> {
    if let Some(body) = &request.body
        && !bool::from(body.values.get("csrf").as_bytes().ct_eq(request.token.csrf().as_bytes()))
    {
        return Ok(errors::expired_form(request).into());
    }
    match (route.access, request.account.as_ref().map(|account| account.person.role)) {
        (Access::Anonymous | Access::Public, _) | (Access::SignedIn, Some(_)) => {}
        (_, None) if request.body.is_some() => return Ok(errors::expired_form(request).into()),
        (_, None) => {
            let here = format!("{}{}", request.path, request.query.query_with("", ""));
            return Ok(Reply::Redirect(format!("/sign-in?next={}", encode(&here))));
        }
        (Access::Only(roles) | Access::Record(roles), Some(role)) if roles.contains(&role) => {}
        (Access::Only(_), _) => return Ok(errors::wrong_role().into()),
        (Access::Record(_), _) => return Err(Failure::NotFound),
    }
    (route.handler)(request)
}

fn respond(service: &Service, outgoing: Outgoing, fresh: Option<Token>) -> HttpResponse {
    let cookie = |token: Token| {
        let cookie = Cookie::build(cookie_name(service), token.reveal().to_owned()).path("/").http_only(true);
        cookie.same_site(SameSite::Lax).secure(service.is_secure()).finish()
    };
    let mut response = HttpResponse::Ok();
    let reply = match outgoing {
        Outgoing::Other(reply) => reply,
        Outgoing::Html(status, html) => {
            if let Some(token) = fresh {
                response.cookie(cookie(token));
            }
            let status = StatusCode::from_u16(status).unwrap_or(StatusCode::OK);
            return response.status(status).content_type("text/html; charset=utf-8").body(html);
        }
    };
    match reply {
        Reply::Page(_) => response.finish(),
        Reply::Redirect(to) => redirect(&mut response, &to),
        Reply::Rotate(token, to) => redirect(response.cookie(cookie(token)), &to),
        Reply::Download { name, media_type, content } => {
            let response = response.insert_header(("Content-Security-Policy", "default-src 'none'; sandbox"));
            response.insert_header(disposition("attachment", &name)).content_type(media_type).body(content)
        }
        Reply::Document { name, content } => {
            response.insert_header(disposition("inline", &name)).content_type("application/pdf").body(content)
        }
        Reply::Text { media_type, content } => response.content_type(media_type).body(content),
        Reply::Asset { media_type, content } => {
            response.insert_header((header::CACHE_CONTROL, "public, max-age=31536000, immutable"));
            response.content_type(media_type).body(content)
        }
    }
}

fn redirect(response: &mut HttpResponseBuilder, to: &str) -> HttpResponse {
    response.status(StatusCode::SEE_OTHER).insert_header((header::LOCATION, to)).finish()
}

fn disposition(how: &str, name: &str) -> (header::HeaderName, String) {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_. ".contains(c), "_");
    (header::CONTENT_DISPOSITION, format!("{how}; filename=\"{plain}\"; filename*=UTF-8''{}", encode(name)))
}
