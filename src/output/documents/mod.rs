//! The files that the product hands out: PDFs and spreadsheets.

mod attached;
mod finishing;
mod flow;
mod font;
mod furniture;
pub mod geodata;
pub mod geotiff;
mod grid;
pub mod icalendar;
mod installed;
mod lettering;
pub mod licence_template;
mod line;
mod outline;
mod pages;
mod painter;
mod pdf;
pub mod results;
pub mod sheet;
mod structure;
mod style;
mod tags;

pub use attached::Room;
pub use pdf::render;

#[cfg(test)]
mod tagging_tests;
#[cfg(test)]
pub mod tests;
