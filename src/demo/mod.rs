//! The demonstration's sample cases and licences. They are made through the same use cases as real ones.

mod cases;
mod exceptions;
mod importing;
mod keeping_true;
mod licences;
mod network;
mod on_behalf;
mod spectrum;
mod stations;
mod story;

use anyhow::Result;

use crate::app::{App, samples};
use story::Story;

/// How many days ago it starts, and what happens.
type Sample = (i64, fn(&mut Story) -> Result<()>);

/// Adds whatever is not yet there. `report` is told how many samples are done, and how many there are.
pub fn seed(app: &App, report: impl Fn(usize, usize)) -> Result<()> {
    samples::add_accounts(app)?;
    let all = [
        licences::SAMPLES,
        cases::SAMPLES,
        keeping_true::SAMPLES,
        on_behalf::SAMPLES,
        stations::SAMPLES,
        importing::SAMPLES,
        spectrum::SAMPLES,
        network::SAMPLES,
    ]
    .concat();
    let done = samples::finished(app)?;
    for (index, (days_ago, sample)) in all.iter().enumerate().skip(done) {
        report(index, all.len());
        sample(&mut Story::starting(app, *days_ago)?)?;
        samples::finish_one(app)?;
    }
    app.clock.set(None);
    Ok(())
}
