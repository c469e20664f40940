//! What the product says, as blocks that both pages and PDFs draw. No I/O and no clock.

pub mod assessment;
mod block;
mod budget;
pub mod case;
pub mod json;
pub mod letters;
pub mod licence;
pub mod method;
pub mod screening;
pub mod terrain;

pub use block::{Block, Body, Facts, Paper, Part, Row, Table, Tone, without_next_steps};

#[cfg(test)]
mod verdict_tests;
