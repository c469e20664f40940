//! The frequencies in use nearby, in words.

use crate::engine::units::Kilometres;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::{Block, REGISTER_CREDIT, Table};
use crate::workflow::case::InUse;

pub const NEARBY: Kilometres = Kilometres(100.0);

impl InUse {
    pub fn describe(&self) -> String {
        format!("Move to {}, which is already in use nearby.", self.frequency)
    }
}

pub fn frequencies(in_use: &[InUse]) -> Vec<Block> {
    if in_use.is_empty() {
        return vec![Block::paragraph(format!(
            "No other frequency near this one is known to be licensed or agreed within {NEARBY}."
        ))];
    }
    let titles =
        [Figures("Frequency"), Words("Result on it"), Figures("Centre margin"), Figures("Area margin")];
    let mut table =
        Table::with_figures(format!("Frequencies that are licensed or agreed within {NEARBY}"), &titles);
    for own in in_use {
        table.row([
            own.frequency.to_string(),
            own.verdict.label().to_owned(),
            own.centre_margin.to_string(),
            own.area_margin.to_string(),
        ]);
    }
    let credit = if in_use.iter().any(|own| own.registered) { REGISTER_CREDIT } else { "" };
    let why = "Sharing one adds little to what the telescopes have already lost (section 4.5). It seldom changes the verdict, but may help you reach agreement. ACMA's \
               other coordination rules still apply.";
    vec![Block::Table(table), Block::small_print(format!("{why} {credit}"))]
}
