//! Tests of the built program. They share one binary, because linking is the slow part.
#![allow(clippy::unwrap_used)]

mod commands;
mod program;
mod validation;
