//! The one way that a person changes a case.

use super::correcting::{check_agreement_fix, check_decision_fix};
use super::granting::check_decision;
use super::*;
use crate::common::calendar::days_after;
use crate::engine::assessment::{Service, Transmitter};
use crate::workflow::{Proposed, Refusal, Text, Today, ensure_ready, ensure_valid};

/// The events that an action causes, or why it is refused.
pub fn decide(case: &Case, person: &Person, action: Action, today: Today) -> Result<Vec<Event>, Refusal> {
    available(case, person, action.kind(), today)?;
    check(case, person, &action, today)?;
    person.ensure_proof(action.kind().proof())?;
    let taken_up =
        case.counter_proposal.as_ref().filter(|_| action.kind() == ActionKind::TakeUpCounterProposal);
    let revision = taken_up.map(|counter| {
        // The applicant signs the revision, but the reasons are not its own.
        let note = counter
            .what
            .note
            .as_ref()
            .and_then(|note| Text::new(&format!("MRO staff's counter-proposal: {note}")));
        Action::AddRevision(Frozen { note, ..counter.what.clone() })
    });
    let mut events: Vec<Event> =
        [action].into_iter().chain(revision).map(|act| Event::Acted(Box::new(act))).collect();
    // Only its state is read, so the time does not matter.
    let mut after = case.clone();
    for what in events.clone() {
        after.apply(Record { at: Default::default(), by: Some(person.clone()), what });
    }
    let starts_round = if case.stage == Stage::Consulting {
        // Otherwise a revision that comes after the due date would leave MRO staff no time at all.
        after.revisions.len() > case.revisions.len()
            && case.consultation.as_ref().is_some_and(|consultation| today.date > consultation.due)
    } else {
        after.stage == Stage::Consulting
    };
    events.extend(
        starts_round.then(|| Event::ConsultationDue(days_after(today.date, today.periods.consultation_days))),
    );
    events.extend(
        after.correction.filter(|proposal| proposal.awaiting().is_empty()).map(|_| Event::CorrectionMade),
    );
    Ok(events)
}

fn check(case: &Case, person: &Person, action: &Action, today: Today) -> Result<(), Refusal> {
    let not_past = |date: NaiveDate, field: &str| {
        ensure_valid(date >= today.date, field, "The date cannot be in the past.")
    };
    let attached = |what: &str| ensure_valid(!action.files().is_empty(), "files", format!("Attach {what}."));
    match action {
        Action::AddRevision(frozen) => check_revision(case, frozen),
        Action::RejectMeasure(rejected) => {
            ensure_valid(rejected.measure != Measure::Correction, "measure", "Choose a measure.")
        }
        Action::Clear { unit_confirmed } => check_unit(case, *unit_confirmed),
        Action::ProposeDate { date, .. } => not_past(*date, "date"),
        Action::AnswerDate { date, .. } => {
            let proposed = case.consultation.as_ref().and_then(|consultation| consultation.proposed_date);
            ensure_ready(
                proposed.is_some_and(|(_, proposed)| proposed == *date),
                "Another date has been proposed.",
            )
        }
        Action::ProposeMethod(method) => {
            let assessed = case.standings().into_iter().map(|standing| standing.verdict.is_some());
            let complete = assessed.eq(method.levels.iter().map(Option::is_some));
            ensure_valid(complete, "description", "Give path losses for every assessed transmitter.")?;
            attached("the report that the path losses come from")
        }
        Action::RecordAgreement(terms) | Action::RecordNoObjection(terms) => check_terms(terms, today),
        Action::AddSignedCopy(_) => attached("the signed copy"),
        Action::RequestException(request) => {
            let granted =
                case.is_excepted_from(request.requirement) && request.requirement != Requirement::Other;
            ensure_valid(!granted, "requirement", "This revision already has that exception.")?;
            // Otherwise it would lift the consultation as well.
            let begun = request.requirement != Requirement::Agreement || case.stage != Stage::Draft;
            ensure_valid(
                begun,
                "requirement",
                "No consultation has begun. Request it first, or ask for it to be lifted.",
            )
        }
        // MS 32 §5: a request needs evidence of the MRO entity's support.
        Action::LodgeException(_) => attached("evidence of the MRO entity's support"),
        Action::DecideException { opinion, conditions } => ensure_valid(
            opinion.in_favour || conditions.is_none(),
            "conditions",
            "A refusal has no conditions. Move this to the reasons, or remove it.",
        ),
        Action::Submit(submission) => {
            check_unit(case, submission.unit_confirmed)?;
            let explained = !case.must_explain_no_measures() || submission.no_measure_reasons.is_some();
            ensure_valid(
                explained,
                "no_measure_reasons",
                "No measure was taken, so say why none is reasonable.",
            )
        }
        Action::AskForInformation { reply_by, .. } | Action::AskForAdvice { reply_by, .. } => {
            reply_by.map_or(Ok(()), |date| not_past(date, "reply_by"))
        }
        Action::Return { to, .. } => ensure_valid(
            matches!(to, Stage::Consulting | Stage::Draft),
            "to",
            "Return it to consulting or to draft.",
        ),
        Action::Decide(decision) => {
            check_decision(case, decision, today.date)?;
            let why = "A transmitter that is refused keeps its licensed parameters, and the MRO entity agreed to the \
                       rest only with its change. Return the case, or leave this decision to the manager.";
            ensure_valid(
                person.role == Role::Manager || !decision.departs_from_agreement(case),
                "outcome",
                why,
            )
        }
        Action::CounterPropose(frozen) => check_counter_proposal(case, frozen),
        // MS 32 §4.6: ACMA must have regard to it.
        Action::RecordNoAgreement(statement) => {
            ensure_valid(statement.impact.is_some(), "impact", "Give the impact on radio astronomy.")
        }
        Action::CorrectDecision(correction) => check_decision_fix(case, &correction.to),
        Action::CorrectAgreement(correction) => check_agreement_fix(case, &correction.to),
        Action::AssignOwner(owner) => ensure_valid(
            case.side_of(owner) == case.side_of(person),
            "owner",
            "Choose someone on your own side.",
        ),
        Action::Share(consultant) => {
            let outsider = consultant.person.role == Role::Applicant
                && !consultant.person.belongs_to(&case.organisation);
            ensure_valid(outsider, "email", "Your colleagues already see this case.")
        }
        Action::Unshare(consultant) => ensure_valid(
            case.consultant(consultant).is_some(),
            "consultant",
            "Choose a consultant of this case.",
        ),
        Action::ChangeDetails(_)
        | Action::RequestConsultation(_)
        | Action::Write { .. }
        | Action::AnswerMethod(_)
        | Action::ConfirmAgreement
        | Action::AskForChanges(_)
        | Action::Reopen(_)
        | Action::GivePosition(_)
        | Action::QueryException(_)
        | Action::AnswerExceptionQuery(_)
        | Action::CancelExceptionQuery
        | Action::RecommendException(_)
        | Action::WithdrawException(_)
        | Action::GiveInformation(_)
        | Action::CancelRequest
        | Action::Withdraw(_)
        | Action::TakeUpCounterProposal
        | Action::DropCounterProposal(_)
        | Action::GiveAdvice(_)
        | Action::AnswerCorrection(_)
        | Action::WithdrawCorrection(_)
        | Action::SetAside(_)
        | Action::InviteApplicant(_)
        | Action::AddNote(_) => Ok(()),
    }
}

fn check_revision(case: &Case, frozen: &Frozen) -> Result<(), Refusal> {
    ensure_ready(
        case.draft.matches(&frozen.transmitters),
        "The transmitters changed while you were checking them.",
    )?;
    frozen.transmitters.iter().try_for_each(|proposed| {
        check_unchanged_claim(case.basis.as_ref(), proposed)?;
        case.basis.iter().try_for_each(|basis| check_stays_in_scope(basis, proposed))
    })?;
    let Some(before) = case.current() else {
        return ensure_valid(
            frozen.measures.is_empty(),
            "measures",
            "A first revision has nothing to mitigate.",
        );
    };
    ensure_valid(!frozen.measures.is_empty(), "measures", "Say what measures this revision takes.")?;
    // A measure that is claimed must show in the parameters, or it would excuse the applicant from section 4.2.
    for measure in &frozen.measures {
        let why = format!(
            "No transmitter's change shows “{}”. Edit it first, or choose another measure.",
            measure.label()
        );
        ensure_valid(measure.is_borne_out(before.proposed(), &frozen.transmitters), "measures", why)?;
    }
    let needs_words = frozen.measures.iter().any(|measure| measure.needs_describing());
    ensure_valid(!needs_words || frozen.note.is_some(), "note", "Describe the measure.")
}

/// It changes values, and neither which transmitters there are nor what kind of service they give.
fn check_counter_proposal(case: &Case, frozen: &Frozen) -> Result<(), Refusal> {
    let current = case.current().map_or(&[][..], Revision::proposed);
    let kind_of = |proposed: &Proposed| (proposed.key, proposed.transmitter.service);
    let is_for_current = current.iter().map(kind_of).eq(frozen.transmitters.iter().map(kind_of));
    ensure_ready(is_for_current, "The transmitters changed while you were typing.")?;
    frozen
        .transmitters
        .iter()
        .try_for_each(|proposed| check_unchanged_claim(case.basis.as_ref(), proposed))?;
    let mut pairs = current.iter().zip(&frozen.transmitters);
    let differs = pairs.any(|(old, new)| !old.transmitter.is_like(&new.transmitter));
    ensure_valid(differs, "", "Nothing differs from the current revision. Give at least one new value.")
}

/// MS 32 §2.2 leaves out a licensed transmitter, but not a new one or a change to one (section 4.2).
fn check_unchanged_claim(basis: Option<&Basis>, proposed: &Proposed) -> Result<(), Refusal> {
    let new = &proposed.transmitter;
    // MS 32 §4.7: a renewal is compared with the licence, and needs its levels for that.
    ensure_ready(
        new.service != Service::Existing || basis.is_none_or(|basis| basis.renew_until.is_none()),
        format!(
            "Leave the kind of service of {} as it is licensed. A renewal finds what is unchanged by itself.",
            new.name
        ),
    )?;
    let unchanged = basis
        .and_then(|basis| basis.held.transmitter(proposed.key))
        .is_some_and(|old| new.is_like(&Transmitter { service: new.service, ..old.transmitter.clone() }));
    let why = format!(
        "{} is not on this case's licence as it stands, so it is not “already licensed, and unchanged”. Choose its kind of service.",
        new.name
    );
    ensure_ready(new.service != Service::Existing || unchanged, why)
}

/// Otherwise naming another kind of service would put any power on a licence, unassessed.
fn check_stays_in_scope(basis: &Basis, proposed: &Proposed) -> Result<(), Refusal> {
    let held = &basis.held;
    let new = &proposed.transmitter;
    let is_out_already = |old: &Proposed| old.transmitter.service == new.service;
    let may = new.service.in_scope()
        || new.service == Service::Existing
        || held
            .transmitter(proposed.key)
            .map_or(held.transmitters.iter().all(is_out_already), is_out_already);
    let why = format!(
        "{} cannot go on licence {} as “{}”, which is another kind of licence. Choose the kind of service that is licensed.",
        new.name,
        held.grant.number,
        new.service.label()
    );
    ensure_ready(may, why)
}

fn check_unit(case: &Case, confirmed: bool) -> Result<(), Refusal> {
    ensure_valid(
        confirmed || !case.has_unit_in_doubt(),
        "unit_confirmed",
        "Confirm that the frequency is in MHz, or correct it.",
    )
}

fn check_terms(terms: &Terms, today: Today) -> Result<(), Refusal> {
    terms.check()?;
    ensure_valid(!terms.ends_before(today.date), "ends", "The end date cannot be in the past.")
}
