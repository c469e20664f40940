//! Coordinates that could be packed degrees, minutes and seconds, where their headers do not say so.

use std::collections::BTreeSet;

use super::columns::{Column, Layout, Unit};
use super::headers::{Meaning, Notation};
use super::titles::has_lone_numbers;
use crate::engine::assessment::Field;
use crate::intake::decimals::Decimals;
use crate::intake::sheet::Line;
use crate::intake::{Fault, coordinates};

pub fn check_both_are_labelled(layout: &Layout, lines: &[Line], header_row: usize) -> Result<(), Fault> {
    let is_packed = |column: &Column| matches!(column.notation, Notation::Packed(_));
    for (one, other) in [(Field::Latitude, Field::Longitude), (Field::Longitude, Field::Latitude)] {
        let mut others = layout.all(Meaning::Value(other));
        if layout.all(Meaning::Value(one)).any(|column| is_packed(column) && has_lone_numbers(column, lines))
            && !others.clone().any(is_packed)
            && let Some(column) = others
                .find(|column| column.notation == Notation::Unlabelled && has_lone_numbers(column, lines))
        {
            let cause = "Only the other coordinate's header says DMS. Add DMS or decimal to this one.";
            return Err(Fault::at(header_row, &column.header, cause));
        }
    }
    Ok(())
}

/// Whether coordinates under plain headers could all be `DD.MMSS`. One round figure is no sign of it.
pub fn looks_packed(layout: &Layout, lines: &[Line], decimals: Decimals) -> bool {
    let columns: Vec<_> = layout.columns.iter().filter(|column| column.is_coordinate()).collect();
    let is_labelled = |column: &&Column| {
        column.notation != Notation::Unlabelled
            || !column.parts.is_empty()
            || matches!(column.unit, Unit::InColumn(_))
    };
    if layout.is_ours || layout.register.is_some() || columns.iter().any(is_labelled) {
        return false;
    }
    let mut most_places = 0;
    let mut distinct = BTreeSet::new();
    for cell in lines.iter().flat_map(|line| columns.iter().map(|column| line.cell(column.index))) {
        let text = decimals.normalise(cell).unwrap_or_default();
        let Some(number) = coordinates::lone_number(&text) else { continue };
        if !number.could_be_packed() {
            return false;
        }
        most_places = most_places.max(number.fraction.len());
        if distinct.len() < 3 {
            distinct.insert(cell);
        }
    }
    most_places > 2 || (most_places == 2 && distinct.len() > 2)
}
