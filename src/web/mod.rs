//! The site. A handler reads its request, calls one use case and composes a page.

mod account;
mod admin;
mod assets;
mod body;
mod calendar;
mod case;
mod dispatch;
mod form;
mod licence;
mod lists;
mod public;
mod register;
mod request;
mod routes;
mod terrain;
mod transmitter;
mod view;

use std::net::TcpListener;
use std::sync::Arc;

use actix_web::dev::Server;
use actix_web::middleware::{Compress, DefaultHeaders};
use actix_web::{App, HttpServer, web};

pub use routes::ROUTES;

use crate::service::Service;

/// Nothing loads from another host, and nothing inline runs. Maps carry their relief as `data:` images.
const CONTENT_POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; \
                              connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub fn server(service: Arc<Service>, listener: TcpListener) -> std::io::Result<Server> {
    let service = web::Data::from(service);
    let server = HttpServer::new(move || {
        let headers = DefaultHeaders::new()
            .add(("Content-Security-Policy", CONTENT_POLICY))
            .add(("X-Content-Type-Options", "nosniff"))
            .add(("Referrer-Policy", "same-origin"))
            .add(("Cache-Control", "no-store"));
        let mut app = App::new().app_data(service.clone()).wrap(headers).wrap(Compress::default());
        for route in ROUTES {
            app = app.route(
                route.path,
                web::to(move |service, http, payload| dispatch::serve(route, service, http, payload)),
            );
        }
        app.default_service(web::to(|service, http, payload| {
            dispatch::serve(&routes::UNKNOWN, service, http, payload)
        }))
    });
    Ok(server.listen(listener)?.run())
}
