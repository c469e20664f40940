//! A revision's transmitters in a list, with the one that needs most first.

use std::cmp::Reverse;

use super::Viewed;
use crate::engine::assessment::{Need, Verdict};
use crate::engine::units::Megahertz;
use crate::output::text::Tone;
use crate::output::text::assessment::with_claims;
use crate::output::text::case::margins::{ADDED, as_licensed};
use crate::output::text::case::revisions::{margin, verdict};
use crate::output::text::case::standing::is_for_information;
use crate::output::text::cautions::caution_title;
use crate::web::view::{Link, Tag};
use crate::workflow::Side;
use crate::workflow::case::{AgreementStatus, Case, Revision, Standing};

/// Each transmitter's place in the revision, and its result.
fn ranked(revision: &Revision) -> Vec<(usize, Standing)> {
    let findings = revision.assessed().map_or(&[][..], |assessed| &assessed.results.findings);
    let mut ranked: Vec<_> = revision.standings().into_iter().enumerate().collect();
    let least = |standing: &Standing| standing.least_margin().map_or(f64::INFINITY, |margin| margin.0);
    ranked.sort_by(|(_, a), (_, b)| least(a).total_cmp(&least(b)));
    ranked.sort_by_key(|(index, standing)| {
        let verdict = if standing.has_negative_margin() { Some(Verdict::Exceeds) } else { standing.verdict };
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

/// One transmitter's result.
pub(super) struct Row {
    /// Its place in the revision.
    pub index: usize,
    pub link: Link,
    pub frequency: Megahertz,
    pub verdict: Option<Verdict>,
    pub tag: Tag,
    pub notes: String,
    pub centre_margin: String,
    pub area_margin: String,
}

/// Of a transmitter that calls for it.
fn consultation(case: &Case, revision: &Revision) -> &'static str {
    if revision.number != case.revisions.len() {
        "Called for consultation"
    } else if case.agreement(AgreementStatus::InForce).is_some() || !case.statements.is_empty() {
        "Consulted on"
    } else if !case.must_consult() && case.granted_exceptions().next().is_some() {
        "Consultation lifted by an exception"
    } else {
        "Calls for consultation"
    }
}

/// Worst first.
pub(super) fn rows(viewed: &Viewed, revision: &Revision) -> Vec<Row> {
    let case = &viewed.case;
    let findings = revision.assessed().map_or(&[][..], |assessed| &assessed.results.findings);
    let is_live = revision.number == case.revisions.len() && case.stage.is_before_submission();
    let mut ranked = ranked(revision);
    ranked.sort_by_key(|(index, _)| is_for_information(case, revision, *index));
    let rows = ranked.into_iter().map(|(index, standing)| {
        let proposed = &revision.proposed()[index];
        let transmitter = &proposed.transmitter;
        let finding = &findings[index];
        let is_edited = is_live
            && viewed.side == Side::Applicant
            && case.draft.get(proposed.key) != Some(&proposed.entry);
        let step = if is_edited {
            Some("You have changed it since")
        } else if is_for_information(case, revision, index) {
            Some("Already licensed, so this is for information")
        } else {
            (finding.need() == Need::Consultation).then(|| consultation(case, revision))
        };
        let cautions = finding.screening.cautions.iter().map(|caution| caution_title(caution.code));
        let mut notes: Vec<&str> = step.into_iter().chain(cautions).collect();
        notes.dedup();
        let licensed =
            as_licensed(case, revision, proposed.key).filter(|_| !is_for_information(case, revision, index));
        let licensed = licensed.map(|margins| match &*margins {
            ADDED => margins,
            _ => format!("As licensed: {margins}"),
        });
        notes.extend(licensed.as_deref());
        let path = format!("/results?revision={}&transmitter={}", revision.number, index + 1);
        Row {
            index,
            link: viewed.link(&transmitter.name, &path),
            frequency: transmitter.frequency,
            verdict: standing.verdict,
            tag: match is_for_information(case, revision, index) {
                true => Tag::new(Tone::Neutral, verdict(&standing)),
                false => tag(&standing),
            },
            notes: with_claims(notes.join(". "), transmitter, standing.verdict),
            centre_margin: margin(standing.centre_margin),
            area_margin: margin(standing.area_margin),
        }
    });
    rows.collect()
}
