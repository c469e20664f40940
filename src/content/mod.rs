//! What the product says, as blocks that both pages and PDFs draw. No I/O and no clock.

mod block;

pub use block::{Block, Body, Column, Facts, Paper, Part, Row, Table, Tone};
