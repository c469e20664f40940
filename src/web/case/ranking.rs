//! A revision's transmitters in a list, with the one that needs most first.

use std::cmp::Reverse;

use super::Viewed;
use crate::engine::assessment::{Need, Verdict};
use crate::output::text::Tone;
use crate::output::text::assessment::with_claims;
use crate::output::text::case::revisions::{margin, verdict};
use crate::output::text::screening::caution_title;
use crate::web::view::{Cell, Grid, Html, Link, Tag};
use crate::workflow::Side;
use crate::workflow::case::{Revision, Standing};

/// Each transmitter's place in the revision, and its result.
pub(super) fn ranked(revision: &Revision) -> Vec<(usize, Standing)> {
    let findings = revision.assessed().map_or(&[][..], |assessed| &assessed.results.findings);
    let mut ranked: Vec<_> = revision.standings().into_iter().enumerate().collect();
    let least = |standing: &Standing| standing.least_margin().map_or(f64::INFINITY, |margin| margin.0);
    ranked.sort_by(|(_, a), (_, b)| least(a).total_cmp(&least(b)));
    ranked.sort_by_key(|(index, own)| {
        let verdict = if own.has_negative_margin() { Some(Verdict::Exceeds) } else { own.verdict };
        Reverse((findings[*index].need() == Need::Consultation, verdict))
    });
    ranked
}

pub(super) fn tag(standing: &Standing) -> Tag {
    let tone = match standing.verdict {
        Some(Verdict::Exceeds) => Tone::Bad,
        Some(Verdict::Indicative) => Tone::Caution,
        _ if standing.caution.is_some() => Tone::Caution,
        Some(Verdict::Complies) => Tone::Good,
        None => Tone::Neutral,
    };
    Tag::new(tone, verdict(standing))
}

pub(super) fn link(viewed: &Viewed, text: impl ToString, revision: &Revision, index: usize) -> Link {
    viewed.link(text, &format!("/results?revision={}&transmitter={}", revision.number, index + 1))
}

/// The first `limit` of them.
pub(super) fn grid(viewed: &Viewed, revision: &Revision, limit: usize) -> Html {
    let case = &viewed.case;
    let findings = revision.assessed().map_or(&[][..], |assessed| &assessed.results.findings);
    let is_live = revision.number == case.revisions.len() && case.stage.is_before_submission();
    let rows = ranked(revision).into_iter().take(limit).map(|(index, standing)| {
        let (proposed, finding) = (&revision.proposed()[index], &findings[index]);
        let own = &proposed.transmitter;
        let is_edited = is_live
            && viewed.side == Side::Applicant
            && case.draft.get(proposed.key) != Some(&proposed.entry);
        let step = if is_edited {
            Some("You have changed it since")
        } else {
            (finding.need() == Need::Consultation).then_some("Calls for consultation")
        };
        let cautions = finding.screening.cautions.iter().map(|caution| caution_title(caution.code));
        let mut notes: Vec<&str> = step.into_iter().chain(cautions).collect();
        notes.dedup();
        vec![
            Cell::Link(link(viewed, &own.name, revision, index), own.frequency.to_string()),
            Cell::Tag(tag(&standing), with_claims(notes.join(". "), own, standing.verdict)),
            Cell::Text(margin(standing.centre_margin)),
            Cell::Text(margin(standing.area_margin)),
        ]
    });
    Grid::html("Results, worst first", &["Transmitter", "Result", "Centre margin", "Area margin"], rows, "")
}
