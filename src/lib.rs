//! Screening, interference assessment and casework under ACMA's RALI MS 32.
//!
//! [`engine`] screens and assesses transmitters, and [`run`] is the whole `quietzone` program.

mod app;
mod cli;
mod common;
mod demo;
pub mod engine;
#[doc(hidden)]
pub mod harness;
mod intake;
mod output;
mod store;
mod web;
mod workflow;

pub use cli::run;
