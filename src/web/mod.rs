//! The site. A handler reads its request, calls use cases and queries in `app`, and fills a template.

mod account;
mod admin;
mod antennas;
mod api;
mod assets;
mod body;
mod calendar;
mod case;
mod columns;
mod correcting;
mod dispatch;
mod form;
mod invitations;
mod licence;
mod limits;
mod lists;
mod metrics;
mod on_behalf;
mod people;
mod public;
mod register;
mod reply;
mod request;
mod response;
mod routes;
mod server;
mod sign_in;
mod stations;
mod terms;
mod terrain;
mod transmitter;
mod urls;
mod view;
mod what_if;

pub use routes::ROUTES;
pub use server::Server;
