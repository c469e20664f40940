//! Turns a reply into HTTP.

use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::{StatusCode, header};
use actix_web::{HttpResponse, HttpResponseBuilder};

use super::heavy::send;
use super::reply::{HTML, Reply};
use super::urls::encode;
use crate::app::App;
use crate::app::accounts::Token;

pub fn cookie_name(app: &App) -> &'static str {
    if app.is_secure() { "__Host-quietzone" } else { "quietzone" }
}

/// Nothing inline runs, and nothing loads from another host but the pictures of `tile_host`. Figures carry their own
/// as `data:` images.
pub fn content_policy(tile_host: Option<&str>) -> String {
    format!(
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:{}; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        tile_host.map(|origin| format!(" {origin}")).unwrap_or_default()
    )
}

/// `reply` has had any page drawn. `token` is one that the browser does not yet hold.
pub fn respond(app: &App, reply: Reply, token: Option<Token>, tile_host: Option<String>) -> HttpResponse {
    let mut response = HttpResponse::Ok();
    if tile_host.is_some() {
        response.insert_header((header::CONTENT_SECURITY_POLICY, content_policy(tile_host.as_deref())));
    }
    if let Some(token) = token {
        let cookie = Cookie::build(cookie_name(app), token.reveal().to_owned()).path("/").http_only(true);
        response.cookie(cookie.same_site(SameSite::Lax).secure(app.is_secure()).finish());
    }
    if app.is_secure() {
        response.insert_header((header::STRICT_TRANSPORT_SECURITY, "max-age=31536000"));
    }
    match reply {
        Reply::Page(_) | Reply::Rotate(..) => response.status(StatusCode::INTERNAL_SERVER_ERROR).finish(),
        Reply::Redirect(to) => {
            response.status(StatusCode::SEE_OTHER).insert_header((header::LOCATION, to)).finish()
        }
        Reply::Download { name, media_type, content } => {
            response.insert_header(("Content-Security-Policy", "default-src 'none'; sandbox"));
            send(disposed(&mut response, "attachment", &name), &media_type, content)
        }
        Reply::Document { name, content } => {
            send(disposed(&mut response, "inline", &name), "application/pdf", content)
        }
        Reply::Refreshing { content, seconds, to } => {
            response.insert_header(("Refresh", format!("{seconds}; url={to}")));
            response.status(StatusCode::ACCEPTED).content_type(HTML).body(content)
        }
        Reply::NotYet => {
            response.insert_header((header::RETRY_AFTER, "10")).status(StatusCode::SERVICE_UNAVAILABLE);
            response.body("The file is still being prepared. Ask for it again.")
        }
        Reply::Text { status, media_type, content } => {
            match status {
                401 => response.insert_header((header::WWW_AUTHENTICATE, "Bearer")),
                429 => response.insert_header((header::RETRY_AFTER, "120")),
                _ => &mut response,
            };
            response
                .status(StatusCode::from_u16(status).unwrap_or(StatusCode::OK))
                .content_type(media_type)
                .body(content)
        }
        Reply::Asset { media_type, content, is_lasting } => {
            if is_lasting {
                response.insert_header((header::CACHE_CONTROL, "public, max-age=31536000, immutable"));
            }
            response.content_type(media_type).body(content)
        }
    }
}

fn disposed<'a>(response: &'a mut HttpResponseBuilder, how: &str, name: &str) -> &'a mut HttpResponseBuilder {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_. ".contains(c), "_");
    response.insert_header((
        header::CONTENT_DISPOSITION,
        format!("{how}; filename=\"{plain}\"; filename*=UTF-8''{}", encode(name)),
    ))
}
