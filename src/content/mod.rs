//! What the product says, as blocks that both pages and PDFs draw. No I/O and no clock.

pub mod assessment;
mod block;
mod budget;
pub mod json;
pub mod method;
pub mod screening;

pub use block::{Block, Body, Column, Facts, Paper, Part, Row, Table, Tone};

#[cfg(test)]
mod verdict_tests;
