//! The site. A handler reads its request, calls one use case and composes a page.

mod account;
mod admin;
mod antennas;
mod api;
mod assets;
mod body;
mod calendar;
mod case;
mod columns;
mod dispatch;
mod entry;
mod form;
mod invitations;
mod licence;
mod limits;
mod lists;
mod metrics;
mod people;
mod public;
mod register;
mod request;
mod response;
mod routes;
mod stations;
mod terms;
mod terrain;
mod transmitter;
mod view;
mod what_if;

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

pub fn server(service: Arc<Service>, listener: TcpListener) -> anyhow::Result<Server> {
    let limits = web::Data::new(limits::Limits::new(&service.settings)?);
    let service = web::Data::from(service);
    let server = HttpServer::new(move || {
        let headers = DefaultHeaders::new()
            .add(("Content-Security-Policy", CONTENT_POLICY))
            .add(("X-Content-Type-Options", "nosniff"))
            .add(("Referrer-Policy", "same-origin"))
            .add(("Cache-Control", "no-store"));
        let mut app = App::new()
            .app_data(service.clone())
            .app_data(limits.clone())
            .wrap(headers)
            .wrap(Compress::default());
        for route in ROUTES {
            app = app.route(
                route.path,
                web::to(move |service, limits, http, payload| {
                    dispatch::serve(route, service, limits, http, payload)
                }),
            );
        }
        app.default_service(web::to(|service, limits, http, payload| {
            dispatch::serve(&routes::UNKNOWN, service, limits, http, payload)
        }))
    });
    // Few enough that a flood of sign-ins, at 19 MiB a hash, cannot exhaust memory.
    Ok(server.worker_max_blocking_threads(8).listen(listener)?.run())
}
