mod browser;
mod mailbox;
mod program;
mod server;
mod tiles;
mod world;

pub use browser::{Browser, Page};
pub use mailbox::Mailbox;
pub use program::Program;
pub use server::Server;
pub use tiles::{Fault, Tiles};
pub use world::*;
