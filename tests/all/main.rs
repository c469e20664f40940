//! Tests of the built program and the running site. They share one binary, because linking is the slow part.
//!
//! The site's tests use SQLite, or the PostgreSQL server that `TEST_POSTGRES_URL` names.
#![allow(clippy::unwrap_used)]

mod browser;
mod commands;
mod deployment;
mod drills;
mod layers;
mod library;
mod memory;
mod postgres;
mod site;
mod support;
mod tables;
mod terrain;
mod validation;
