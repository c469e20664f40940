mod authenticator;
mod browser;
mod mailbox;
mod program;
mod server;
mod tiles;
mod world;

pub use authenticator::Authenticator;
pub use browser::{Browser, Page};
pub use mailbox::{Mailbox, Manner};
pub use program::{Program, Run};
pub use server::Server;
pub use tiles::{Fault, Tiles};
pub use world::*;
