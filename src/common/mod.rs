//! What every layer needs, and has nothing to do with radio or casework.

pub mod calendar;
pub mod characters;
pub mod line;
#[cfg(test)]
pub mod mutation;
