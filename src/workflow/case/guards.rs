//! Whether a person may take an action now, before anything that they type is known.

use super::ActionKind::*;
use super::profile::{By, Condition};
use super::*;
use crate::common::calendar::show_date;
use crate::engine::assessment::{Need, Verdict};
use crate::workflow::{Refusal, Today, ensure_ready, ensure_stage};

pub fn available(case: &Case, person: &Person, kind: ActionKind, today: Today) -> Result<(), Refusal> {
    let profile = kind.profile();
    let side = case.side_of(person).ok_or(Refusal::NotYours)?;
    let is_theirs = match profile.by {
        By::Applicant => side == Side::Applicant,
        By::Members => side == Side::Applicant && case.consultant(person).is_none(),
        By::Mro => side == Side::Mro,
        By::Parties => side != Side::Acma,
        By::Acma => side == Side::Acma,
        By::Manager => person.role == Role::Manager,
        By::AnySide => true,
        By::Agent if case.organisation.is_carried_by_staff() => side != Side::Applicant,
        By::Agent => person.belongs_to(&case.organisation),
    };
    // Staff who stand in for the applicant keep their own side's notes and owner, and hand its case to nobody.
    if !is_theirs || (person.proxy.is_some() && kind.is_internal()) {
        return Err(Refusal::NotYours);
    }
    ensure_stage(belongs_to_stage(case, kind, person, side))?;
    profile.only_if.iter().try_for_each(|condition| ensure_met(*condition, case, person, today))
}

pub fn ensure_assessed_as_typed(case: &Case) -> Result<(), Refusal> {
    let why = "The transmitters have changes that are not assessed. Assess them, or discard them.";
    ensure_ready(!case.has_unfrozen_changes(), why)
}

fn belongs_to_stage(case: &Case, kind: ActionKind, person: &Person, side: Side) -> bool {
    let stage = case.stage;
    let consulting = stage == Stage::Consulting;
    let exception = case.open_exception().map(|exception| exception.stage);
    let method = case.current().and_then(|revision| revision.method.as_ref());
    match kind {
        ChangeDetails | Withdraw | AssignOwner => stage.is_open(),
        AddRevision | Submit => stage.is_before_submission(),
        RejectMeasure | RequestException => stage.is_before_submission() && case.current().is_some(),
        Clear => stage == Stage::Draft && case.opened_as == Kind::NewLicence,
        RequestConsultation => stage == Stage::Draft,
        Write => stage.is_open() && case.seen_by_mro,
        ProposeDate | RecordAgreement | RecordNoObjection => consulting,
        AnswerDate => {
            let proposed = case.consultation.as_ref().and_then(|consultation| consultation.proposed_date);
            consulting && proposed.is_some_and(|(by, _)| by != side)
        }
        ProposeMethod => {
            consulting
                && method.is_none_or(|method| method.answer.as_ref().is_some_and(|a| !a.what.in_favour))
        }
        AnswerMethod => consulting && method.is_some_and(|method| method.answer.is_none()),
        ConfirmAgreement | AskForChanges => consulting && case.agreement(AgreementStatus::Proposed).is_some(),
        AddSignedCopy => stage.is_open() && case.agreement(AgreementStatus::InForce).is_some(),
        // One side's silence cannot block the other, so the second statement may follow the submission.
        RecordNoAgreement => {
            let stated = case.statements.iter().any(|statement| statement.side() == Some(side));
            consulting || (stage.is_open() && !case.statements.is_empty() && !stated)
        }
        Reopen => matches!(stage, Stage::Agreed | Stage::NotAgreed),
        GivePosition | WithdrawException => exception.is_some(),
        LodgeException => exception == Some(ExceptionStage::AwaitingSupport),
        QueryException => matches!(exception, Some(ExceptionStage::Lodged | ExceptionStage::Recommended)),
        RecommendException => exception == Some(ExceptionStage::Lodged),
        AnswerExceptionQuery | CancelExceptionQuery => {
            exception == Some(ExceptionStage::InformationRequested)
        }
        DecideException => exception == Some(ExceptionStage::Recommended),
        AskForInformation | Decide => stage == Stage::Submitted,
        GiveInformation | CancelRequest => stage == Stage::InformationRequested,
        Return => matches!(stage, Stage::Submitted | Stage::InformationRequested),
        CounterPropose => consulting,
        TakeUpCounterProposal | DropCounterProposal => case.counter_proposal.is_some(),
        AskForAdvice => {
            let is_with_acma = matches!(stage, Stage::Submitted | Stage::InformationRequested)
                || exception.is_some_and(|exception| exception >= ExceptionStage::Lodged);
            is_with_acma && case.advice_request.is_none()
        }
        GiveAdvice => case.advice_request.is_some(),
        CorrectDecision | SetAside => case.decision.is_some(),
        CorrectAgreement => {
            case.agreement(AgreementStatus::InForce).is_some()
                && (stage.is_open() || stage == Stage::Licensed)
        }
        AnswerCorrection => {
            let mut awaiting = case.correction.iter().flat_map(|proposal| proposal.awaiting());
            awaiting.any(|audience| audience.includes(person.role))
        }
        WithdrawCorrection => {
            case.correction.as_ref().is_some_and(|open| open.correction.side() == Some(side))
        }
        InviteApplicant => case.organisation.agent.is_some(),
        AddNote | Share => true,
        Unshare => !case.consultants.is_empty(),
    }
}

fn ensure_met(condition: Condition, case: &Case, person: &Person, today: Today) -> Result<(), Refusal> {
    match condition {
        Condition::MayBind => {
            let allowed = case.consultant(person).is_none_or(|consultant| consultant.may_bind);
            ensure_ready(
                allowed,
                format!("{} has not allowed you to do this for it.", case.organisation.name),
            )
        }
        Condition::Assessed => {
            let why = match case.current() {
                None if case.draft.entries().is_empty() => "Add the transmitters and assess them first.",
                None => "Assess the transmitters first.",
                Some(revision) if revision.failed => {
                    "The current revision's assessment failed, and must be run again."
                }
                Some(_) => "The current revision is still being assessed.",
            };
            ensure_ready(case.assessed().is_some(), why)
        }
        Condition::AsTyped => ensure_assessed_as_typed(case),
        Condition::NoOpenException => ensure_ready(
            case.open_exception().is_none(),
            "An exception request is open. Wait for it, or withdraw it.",
        ),
        Condition::CurrentEdition => {
            // A result may spare a case from consultation only under the rules of the day, and on its terrain.
            let spares_consultation = case.stage == Stage::Draft && case.kind() != Kind::Renewal;
            let is_current = case
                .assessed()
                .is_some_and(|assessed| assessed.results.edition.effective >= today.edition_since);
            let why = "A later edition of the rules is in force. Assess the transmitters again.";
            ensure_ready(is_current || !spares_consultation, why)?;
            let why = "The site's terrain has been replaced. Assess the transmitters again.";
            ensure_ready(!case.is_spared_on_replaced_terrain(), why)
        }
        Condition::SomethingToAssess => {
            ensure_ready(!case.draft.entries().is_empty(), "Add a transmitter first.")?;
            ensure_ready(
                !case.draft.has_assumed_values(),
                "Some values are assumed. Confirm or correct them first.",
            )?;
            let running = case.current().is_some_and(Revision::is_running);
            ensure_ready(
                !running || case.has_unfrozen_changes(),
                "These transmitters are being assessed now.",
            )
        }
        Condition::NothingNeeded => ensure_ready(
            case.need() == Some(Need::Nothing),
            "MS 32 asks for an assessment or consultation here.",
        ),
        Condition::HasLevels => {
            let assessed = case.assessed().is_some_and(|assessed| assessed.results.any_assessed());
            ensure_ready(assessed, "No transmitter of this revision is assessed.")
        }
        Condition::AllComply => {
            let clean = case
                .deciding_standings()
                .iter()
                .all(|standing| standing.verdict.is_none_or(|v| v == Verdict::Complies));
            ensure_ready(clean, "It needs every assessed transmitter to comply.")
        }
        Condition::TermsNotEnded => {
            let ended =
                case.agreements.last().is_some_and(|agreement| agreement.terms.what.ends_before(today.date));
            ensure_ready(!ended, "These terms have already ended. Ask for changes.")
        }
        Condition::MroHeard => case.consultation.as_ref().map_or(Ok(()), |consultation| {
            let due = show_date(consultation.due);
            let heard =
                consultation.mro_replied || today.date > consultation.due || !case.statements.is_empty();
            let why = if person.role == Role::Mro {
                "Reply to the applicant first.".to_owned()
            } else {
                format!("MRO staff have not replied yet, and have until {due}.")
            };
            ensure_ready(heard, why)
        }),
        Condition::ManagerOnly => {
            ensure_ready(person.role == Role::Manager, "Only the manager may record this.")
        }
        Condition::OnPresentLicence => {
            let next =
                if case.stage.is_before_submission() { "Assess them again." } else { "Return the case." };
            let why = format!("The licence's transmitters have changed since this revision was made. {next}");
            ensure_ready(!case.is_outdated(), why)
        }
        // Otherwise the terms could speak of the counter-proposal's figures, and bind the revision's.
        Condition::NoCounterProposal => ensure_ready(
            case.counter_proposal.is_none(),
            "Your counter-proposal is open. Wait for the applicant to take it up, or withdraw it.",
        ),
        Condition::NoOpenCorrection => {
            ensure_ready(case.correction.is_none(), "Another correction is waiting for consent.")
        }
        Condition::ReadyForAcma => may_submit(case, today),
        Condition::ManagerIfReserved => case.reserved_for_manager().map_or(Ok(()), |why| {
            ensure_ready(person.role == Role::Manager, format!("{why}, so only the manager may decide."))
        }),
    }
}

fn may_submit(case: &Case, today: Today) -> Result<(), Refusal> {
    ready_for_acma(case)?;
    if let Some(agreement) = case.agreement(AgreementStatus::InForce) {
        let why = "The agreement has ended. Reopen the consultation to agree new terms.";
        ensure_ready(!agreement.terms.what.ends_before(today.date), why)?;
    }
    // A renewal that was made in time is not lost because ACMA returned it.
    let made_before =
        case.documents.iter().any(|document| document.what.kind == DocumentKind::SubmissionPack);
    match &case.basis {
        Some(basis) if basis.renew_until.is_some() && !made_before => {
            let (_, closes) = today.periods.renewal_window(basis.held.grant.expires);
            let why = format!("The renewal window closed on {}. Apply for a new licence.", show_date(closes));
            ensure_ready(today.date <= closes, why)
        }
        _ => Ok(()),
    }
}

/// The part of submitting that does not depend on the person or the day.
pub(super) fn ready_for_acma(case: &Case) -> Result<(), Refusal> {
    match case.stage {
        Stage::Draft => {
            let nothing_to_apply = case.opened_as == Kind::NewLicence && case.need() == Some(Need::Nothing);
            ensure_ready(
                !nothing_to_apply,
                "MS 32 asks nothing of this case. Close it with a screening statement.",
            )?;
            ensure_ready(!case.must_consult(), "The MRO entity must be consulted first (section 4.2).")?;
            // Otherwise a return to draft would take the MRO entity's terms or objection out of the decision.
            ensure_ready(
                !case.has_concluded_a_consultation() || case.is_excepted_from(Requirement::Consultation),
                "The return set aside what the consultation came to. Request consultation again.",
            )
        }
        Stage::Consulting => {
            let lifted = case.is_excepted_from(Requirement::Agreement)
                || case.is_excepted_from(Requirement::Consultation)
                || (case.is_excepted_from(Requirement::Thresholds) && !case.must_consult());
            ensure_ready(
                lifted,
                "The consultation must end first, in an agreement or a statement of why there is none.",
            )
        }
        _ => Ok(()),
    }
}
