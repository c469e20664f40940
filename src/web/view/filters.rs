//! Filters for templates, as in `{{ licence.expires|date }}`. A page's module imports this one to use them.

use askama::{Result, Values, filter_fn};
use chrono::NaiveDate;

use crate::common::calendar::{Moment, perth_date, show_date, show_moment};

#[filter_fn]
pub fn date(date: &NaiveDate, _: &dyn Values) -> Result<String> {
    Ok(show_date(*date))
}

#[filter_fn]
pub fn moment(moment: &Moment, _: &dyn Values) -> Result<String> {
    Ok(show_moment(*moment))
}

/// The date in Perth.
#[filter_fn]
pub fn day(moment: &Moment, _: &dyn Values) -> Result<String> {
    Ok(show_date(perth_date(*moment)))
}

/// Short enough for a note in a table's cell.
#[filter_fn]
pub fn shortened(text: &str, _: &dyn Values) -> Result<String> {
    let start: String = text.chars().take(100).collect();
    Ok(if start.len() < text.len() { start + "…" } else { start })
}
