//! Screening, interference assessment and casework under ACMA's RALI MS 32.

mod accounts;
mod antenna;
mod assessment;
mod calendar;
mod casework;
mod cli;
mod content;
mod custody;
mod demo;
mod documents;
mod figures;
mod geo;
#[doc(hidden)]
pub mod harness;
mod intake;
mod jobs;
mod mail;
#[cfg(test)]
mod mutation;
mod packed;
mod propagation;
mod register;
mod rules;
mod service;
mod settings;
mod site;
mod store;
mod terrain;
mod text;
mod units;
mod web;
mod workflow;

pub use cli::run;
