//! Screening, interference assessment and casework under ACMA's RALI MS 32.
#![allow(dead_code, unused_imports)]

mod antenna;
mod assessment;
mod calendar;
mod cli;
mod content;
mod documents;
mod figures;
mod geo;
mod intake;
mod mail;
mod propagation;
mod rules;
mod settings;
mod store;
mod terrain;
mod units;
mod workflow;

pub use cli::run;
