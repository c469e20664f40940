//! The first pages of the submission pack: its summary, and its checklist against section 4.6.

use super::{margins, parts};
use crate::engine::assessment::{Need, Verdict};
use crate::engine::units::counted;
use crate::output::text::{Block, Facts, Table, Tone};
use crate::workflow::case::*;

pub(super) fn standing_exceptions(case: &Case) -> impl Iterator<Item = &Exception> {
    case.exceptions
        .iter()
        .filter(|exception| exception.revision == case.revisions.len() && exception.decision.is_some())
}

/// Of a case that calls for consultation: an exception lets it go to ACMA without concluding one.
fn is_lifted(case: &Case) -> bool {
    case.is_excepted_from(Requirement::Agreement) || !case.must_consult()
}

pub(super) fn cover(case: &Case, revision: &Revision) -> Vec<Block> {
    let (tone, basis) = match case.agreement(AgreementStatus::InForce) {
        Some(agreement) if agreement.no_objection => (Tone::Good, "The MRO entity has no objection"),
        Some(_) => (Tone::Good, "The applicant and the MRO entity have an agreement"),
        None if !case.statements.is_empty() => {
            (Tone::Caution, "No agreement was reached with the MRO entity")
        }
        None if case.need() != Some(Need::Consultation) => {
            (Tone::Good, "MS 32 does not call for consultation")
        }
        None if is_lifted(case) => (Tone::Caution, "It rests on an exception"),
        None => (Tone::Caution, "The consultation that MS 32 calls for is not complete"),
    };
    let mut text =
        format!("{} for {}.", case.kind().label(), counted(revision.proposed().len(), "transmitter"));
    let existing = case.existing().len();
    if existing > 0 {
        text += &format!(
            " It leaves {existing} of them as licensed, and only the rest decide what is needed (section 2.2)."
        );
    }
    let standings = case.deciding_standings();
    let over = standings.iter().filter(|standing| standing.has_negative_margin()).count();
    if revision.governing_method().is_some() {
        let findings =
            case.deciding(revision.assessed().into_iter().flat_map(|assessed| &assessed.results.findings));
        let by_annex = findings.iter().filter(|finding| Standing::of(finding).has_negative_margin()).count();
        let is_unsure = findings.iter().any(|finding| finding.verdict() == Some(Verdict::Indicative));
        let how_many = |count: usize| {
            if count == 0 { "no transmitter".to_owned() } else { counted(count, "transmitter") }
        };
        text += &format!(
            " By the agreed propagation method, which governs, a Table 1 threshold is exceeded by {}.",
            how_many(over)
        );
        text += &match by_annex {
            0 if is_unsure => " The Annex’s method gives only an indicative result.".to_owned(),
            count => format!(" By the Annex’s method, it is exceeded by {}.", how_many(count)),
        };
    } else if over > 0 {
        text += &format!(" A Table 1 threshold is exceeded by {}.", counted(over, "transmitter"));
        if case.renews_as_it_stands() {
            text += " That does not count against a renewal that adds nothing (section 4.7).";
        }
    }
    let cautioned = standings.iter().filter(|standing| standing.caution.is_some()).count();
    if cautioned > 0 && !case.renews_as_it_stands() {
        text += &format!(" A caution calls for consultation on {}.", counted(cautioned, "transmitter"));
    }
    let submission = case.submission.as_ref();
    let proviso = if submission.is_some() { "" } else { " if it is submitted as it stands" };
    text.extend(
        case.reserved_for_manager().map(|why| format!(" {why}, so the decision is the manager's{proviso}.")),
    );
    let facts = Facts::default()
        .maybe("Purpose", case.details.purpose.as_ref())
        .maybe("Cover note", submission.and_then(|submission| submission.what.cover_note.as_ref()))
        .maybe("Submitted by", submission.map(parts::signed));
    let blocks = [
        Block::heading("Summary"),
        Block::callout(tone, basis, text),
        facts.block(),
        Block::heading("Checklist against section 4.6"),
        checklist(case, revision),
        Block::heading("Margins"),
        margins::governing_margins(case, revision),
    ];
    blocks.into_iter().chain(margins::annex_margins(case, revision)).collect()
}

fn checklist(case: &Case, revision: &Revision) -> Block {
    let agreed = case.agreement(AgreementStatus::InForce).is_some();
    let assessed = revision.assessed().is_some_and(|assessed| assessed.results.any_assessed());
    let indicative = case.deciding_standings().iter().any(|own| own.verdict == Some(Verdict::Indicative));
    let explained =
        case.submission.as_ref().is_some_and(|submission| submission.what.no_measure_reasons.is_some());
    let excepted = |requirement: Requirement| case.is_excepted_from(requirement);
    let assessment = if indicative {
        "Included, but indicative only: see the assessment report"
    } else if assessed {
        "Included: the assessment report"
    } else {
        "Not needed: see the screening statement"
    };
    let consultation = if case.must_consult() && (case.stage == Stage::Draft || case.consultation.is_none()) {
        "Missing"
    } else if case.consultation.as_ref().is_some_and(|own| own.mro_replied) {
        "Included: the consultation record"
    } else if case.consultation.is_some() {
        "Requested, but MRO staff have not replied to this proposal"
    } else if case.need() != Some(Need::Consultation) {
        "Not needed"
    } else {
        "Lifted by an exception"
    };
    let measures = if case.measures_taken().next().is_some() {
        "Included: the mitigation history"
    } else if explained {
        "None taken: the reasons are in the mitigation history"
    } else if excepted(Requirement::Mitigation) || excepted(Requirement::Thresholds) {
        "Lifted by an exception"
    } else if case.calls_for_measures() {
        "Missing"
    } else {
        "Not needed"
    };
    let in_agreement = if agreed {
        Some("Included: the agreement")
    } else if case.agreement(AgreementStatus::Proposed).is_some() {
        Some("Recorded by MRO staff, but not yet confirmed")
    } else if case.terms_that_stand().is_none() {
        None
    } else if case.renews_as_it_stands() && case.basis.iter().all(|own| !own.held.outgrew_agreement) {
        Some("Included: the licence's agreement, in the renewal statement")
    } else {
        Some("None for this proposal. The licence's earlier agreement is included")
    };
    let is_owed = !agreed && case.need() == Some(Need::Consultation);
    let statements = match case.statements.len() {
        0 if is_owed && is_lifted(case) => "Lifted by an exception",
        0 if is_owed => "Missing, unless an agreement is reached",
        0 => "Does not apply",
        1 => "Included: one side's statement. The other has given none",
        _ => "Included: both sides' statements",
    };
    let is_refused = |own: &Exception| own.stage == ExceptionStage::Refused;
    let exception = if standing_exceptions(case).next().is_some() && standing_exceptions(case).all(is_refused)
    {
        "Requested and refused: the decision is included"
    } else if standing_exceptions(case).any(Exception::is_opposed) {
        "Included, but MRO staff object to it"
    } else if standing_exceptions(case).any(|own| own.positions.is_empty()) {
        "Included, with the applicant's evidence, which MRO staff have not confirmed"
    } else if standing_exceptions(case).next().is_some() {
        "Included: the request and decision"
    } else if case.open_exception().is_some() {
        "Requested, and not yet decided"
    } else {
        "Does not apply"
    };
    let mut table = Table::new("What must accompany the application", &["Item", "Section", "In this pack"]);
    for row in [
        ["Assessment of the potential to interfere", "4.2, 4.4", assessment],
        ["Consultation with the MRO entity", "4.2", consultation],
        ["Reasonable measures to reduce the levels", "4.2, 4.5", measures],
        [
            "The agreed technical solution, confirmed and described",
            "4.6",
            in_agreement.unwrap_or("There is no agreement in this case"),
        ],
        [
            "The impact on radio astronomy",
            "4, 4.6",
            if !agreed && case.statements.iter().any(|statement| statement.what.impact.is_some()) {
                "Included: the statement of disagreement"
            } else {
                in_agreement.unwrap_or("Not stated in an agreement: see the margins below")
            },
        ],
        [
            "Without agreement: its basis, the measures taken to resolve it, and the matters agreed",
            "4.6",
            statements,
        ],
        ["Any exception, with evidence of MRO support", "5", exception],
    ] {
        table.row(row.map(str::to_owned));
    }
    Block::Table(table)
}
