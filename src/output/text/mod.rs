//! What the product says, as blocks that both pages and PDFs draw. No I/O and no clock.

pub mod advice;
pub mod assessment;
mod block;
mod budget;
pub mod case;
pub mod cautions;
pub mod corrections;
pub mod glossary;
pub mod importing;
pub mod json;
pub mod letters;
pub mod licence;
pub mod method;
pub mod network;
pub mod on_behalf;
pub mod plan;
pub mod report;
pub mod reports;
pub mod schedule;
pub mod screening;
pub mod stations;
pub mod terrain;

pub use block::{Block, Body, Facts, Paper, Part, Span, Table, Title, Tone, qualified, without_next_steps};

/// ACMA's terms require this wherever the register is used.
pub const REGISTER_CREDIT: &str = "Based on Australian Communications and Media Authority information.";

fn yes_or_no(yes: bool) -> &'static str {
    if yes { "Yes" } else { "No" }
}

#[cfg(test)]
mod verdict_tests;
