mod authenticator;
mod browser;
mod database;
mod form;
mod issuer;
mod ledger;
mod mailbox;
mod networks;
mod page;
mod program;
mod provider;
mod reading;
mod scans;
mod server;
mod tiles;
mod world;

pub use authenticator::Authenticator;
pub use browser::Browser;
pub use database::{LockHolder, PgBouncer, Relay};
pub use issuer::Issuer;
pub use ledger::ten_years;
pub use mailbox::{Mail, Mailbox, Manner, SILENCE};
pub use networks::*;
pub use page::Page;
pub use program::{Program, Run};
pub use provider::{CLIENT_SECRET, Conduct, Provider};
pub use scans::{attach_all, scan};
pub use server::Server;
pub use tiles::{Fault, Tiles};
pub use world::*;

pub fn wait_until(what: &str, done: impl Fn() -> bool) {
    for _ in 0..6000 {
        if done() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    panic!("{what} never happened");
}
