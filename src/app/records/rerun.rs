//! Runs a stored assessment again from its recorded inputs, and compares.

use anyhow::Result;

use crate::app::App;
use crate::engine::assessment::{Finding, Progress, assess_all};
use crate::engine::units::Margin;
use crate::workflow::case::{Reference, Standing};

/// Another processor may round differently, but never by this much.
const SAME_WITHIN_DB: f64 = 0.001;

pub struct Rerun {
    pub revision: usize,
    pub transmitter: String,
    pub recorded: Standing,
    pub now: Standing,
    pub agrees: bool,
}

/// Every transmitter of every assessed revision, on the terrain and under the edition that it used.
/// `None` if there is no such case.
pub fn rerun(app: &App, reference: &Reference) -> Result<Option<Vec<Rerun>>> {
    let Some(case) = app.store.db()?.case(reference)? else { return Ok(None) };
    let mut compared = Vec::new();
    for (revision, assessed) in
        case.revisions.iter().filter_map(|revision| Some((revision, revision.assessed()?)))
    {
        let transmitters = revision.transmitters();
        let recorded = &assessed.results;
        let terrain = recorded.terrain.as_ref().map(|used| app.terrain_with(&used.checksum)).transpose()?;
        let (again, _) =
            assess_all(&transmitters, &recorded.edition, terrain.as_deref(), &Progress::default());
        for ((transmitter, before), now) in
            transmitters.into_iter().zip(&recorded.findings).zip(&again.findings)
        {
            let recorded = Standing::of(before);
            let agrees = agree(before, now);
            compared.push(Rerun {
                revision: revision.number,
                transmitter: transmitter.name,
                recorded,
                now: Standing::of(now),
                agrees,
            });
        }
    }
    Ok(Some(compared))
}

fn agree(before: &Finding, now: &Finding) -> bool {
    let close = |a: Option<Margin>, b: Option<Margin>| {
        a.zip(b).map_or(a == b, |(a, b)| (a.0 - b.0).abs() < SAME_WITHIN_DB)
    };
    let a = Standing::of(before);
    let b = Standing::of(now);
    (a.outcome, a.verdict, before.need()) == (b.outcome, b.verdict, now.need())
        && close(a.centre_margin, b.centre_margin)
        && close(a.area_margin, b.area_margin)
}
