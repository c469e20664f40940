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
mod server;
mod sign_in;
mod stations;
mod terms;
mod terrain;
mod transmitter;
mod view;
mod what_if;

pub use routes::ROUTES;
pub use server::Server;
