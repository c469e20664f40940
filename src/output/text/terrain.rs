//! What the installed terrain is, and whether it will do.

use super::Facts;
use crate::engine::rules::Edition;
use crate::engine::terrain::{Description, Lattice};
use crate::engine::units::{Degrees, trimmed};

pub fn spans_the_zone(lattice: &Lattice, edition: &Edition) -> bool {
    let mut rim =
        (0..360).map(|bearing| edition.centre.travel(Degrees(bearing.into()), edition.largest_radius()));
    rim.all(|position| lattice.bounds().holds(position))
}

pub fn facts(description: &Description, lattice: &Lattice, edition: &Edition) -> Facts {
    let fitness = match description.is_fine_enough() {
        true => "fine enough for MS 32",
        false => "coarser than the 9″ that MS 32 asks for, so every assessment is indicative",
    };
    let radius = edition.largest_radius();
    let reach = match spans_the_zone(lattice, edition) {
        true => format!("all of the {radius} zone"),
        false => format!("only part of the {radius} zone; an assessment that needs more is indicative"),
    };
    let missing = match description.missing_cells {
        0 => "0".to_owned(),
        count => {
            let percent = 100.0 * count as f64 / (lattice.rows * lattice.columns) as f64;
            let share = if percent < 0.1 { "under 0.1".to_owned() } else { trimmed(percent, 1) };
            format!("{count} ({share}%); an assessment whose paths cross one is indicative")
        }
    };
    Facts::default()
        .with("Name", &description.name)
        .with("Cell size", format!("{}″, {fitness}", trimmed(description.cell_size_arcsec, 3)))
        .with("Cells", format!("{} rows of {}", lattice.rows, lattice.columns))
        .with("Extent", lattice.bounds())
        .with("Spans", reach)
        .with("Missing cells", missing)
        .with("Voids filled", description.filled_cells)
        .with("Credit", description.credit.as_deref().unwrap_or("None given"))
        .with("Checksum", &description.checksum)
}
