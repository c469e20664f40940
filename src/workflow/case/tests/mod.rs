mod exceptions;
pub mod fixtures;
mod paths;
mod properties;
mod renewals;
pub mod samples;
mod states;
mod table;
pub mod walk;
