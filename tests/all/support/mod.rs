mod authenticator;
mod browser;
mod form;
mod mailbox;
mod page;
mod program;
mod reading;
mod server;
mod tiles;
mod world;

pub use authenticator::Authenticator;
pub use browser::Browser;
pub use mailbox::{Mail, Mailbox, Manner};
pub use page::Page;
pub use program::{Program, Run};
pub use server::Server;
pub use tiles::{Fault, Tiles};
pub use world::*;
