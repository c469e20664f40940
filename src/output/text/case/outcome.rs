//! Where a case has got to, for its front page and for whoever decides it.

use chrono::NaiveDate;

use super::{changes, exceptions, parts, standing};
use crate::common::calendar::show_date;
use crate::output::text::schedule::schedule;
use crate::output::text::{Block, Facts, Tone, corrections};
use crate::workflow::Terms;
use crate::workflow::case::{
    Action, Agreement, AgreementStatus, Case, Decision, Event, ExceptionStage, Fix, Kind, Revision, Stage,
};

/// With the latest development first.
pub fn so_far(case: &Case, today: NaiveDate) -> Vec<Block> {
    let request = case.information_request.iter().flat_map(|request| {
        [Block::paragraph(request.what.message.text.to_string()), Block::small_print(request.signature())]
    });
    let submission = case.submission.iter().map(|record| parts::submission(&record.what));
    let ungranted = case.exceptions.last().filter(|own| own.stage != ExceptionStage::Granted).map(|own| {
        Facts::default()
            .with(exceptions::ASKED, own.request.what.requirement.label())
            .with("Stage", own.stage_label())
            .block()
    });
    // A decision lists them itself.
    let granted = if case.decision.is_none() { exceptions::granted_exceptions(case) } else { Vec::new() };
    let sections = [
        ("Correction", corrections::waiting_on_case(case)),
        ("Why it closed", overtaken(case)),
        (
            "Decision",
            [set_aside(case), corrections::made(case, |was| matches!(was, Fix::Decision(_))), decision(case)]
                .concat(),
        ),
        ("ACMA's request for advice", advice_request(case)),
        ("Counter-proposal", counter_proposal(case)),
        ("ACMA's request", request.collect()),
        ("Submission", submission.filter(|facts| !facts.0.is_empty()).map(Facts::block).collect()),
        (
            "Agreement",
            [
                corrections::made(case, |was| matches!(was, Fix::Agreement(_))),
                case.agreements.last().map(|last| agreement(last, today)).unwrap_or_default(),
            ]
            .concat(),
        ),
        ("No agreement", parts::disagreement(case)),
        ("Exception", ungranted.into_iter().chain(granted).collect()),
        ("Renewal", standing::renewal(case)),
        ("Changes to the licence", changes::to_licence(case)),
        ("The licence's agreement", parts::licence_agreement(case, today)),
    ];
    sections.into_iter().flat_map(|(title, body)| section(title, body)).collect()
}

fn overtaken(case: &Case) -> Vec<Block> {
    let why = case.timeline.iter().filter(|_| case.stage == Stage::Withdrawn).filter_map(|record| {
        if let Event::Overtaken(why) = &record.what { Some(Block::paragraph(why.to_string())) } else { None }
    });
    why.collect()
}

/// Nothing, unless an earlier decision was set aside.
pub(super) fn set_aside(case: &Case) -> Vec<Block> {
    let Some(record) = &case.set_aside else { return Vec::new() };
    let text = format!(
        "That decision and its notice no longer stand.\n{}\n{}",
        record.what.text,
        record.signature()
    );
    vec![Block::callout(Tone::Caution, "An earlier decision was set aside on review", text)]
}

/// Nothing, unless it is unanswered.
pub fn advice_request(case: &Case) -> Vec<Block> {
    let Some(request) = &case.advice_request else { return Vec::new() };
    vec![Block::paragraph(request.what.message.text.to_string()), Block::small_print(request.signature())]
}

/// Nothing, unless one is open.
pub fn counter_proposal(case: &Case) -> Vec<Block> {
    let Some((counter, revision)) = case.counter_proposal.as_ref().zip(case.current()) else {
        return Vec::new();
    };
    let reasons = counter.what.note.iter().map(|note| Block::paragraph(note.to_string()));
    let changes = changes::between(revision.proposed(), &counter.what.transmitters);
    reasons.chain([changes, Block::small_print(counter.signature())]).collect()
}

/// Terms that once stood are said to have lapsed, so that nobody goes on relying on them.
fn agreement(agreement: &Agreement, today: NaiveDate) -> Vec<Block> {
    let stood = agreement.confirmed.is_some() || agreement.no_objection;
    match agreement.status {
        AgreementStatus::Superseded if stood => {
            let text = "A later revision, a reopening or a return set it aside. It is kept under Documents.";
            vec![Block::callout(Tone::Caution, "The agreement is superseded, and no longer stands", text)]
        }
        AgreementStatus::Superseded => Vec::new(),
        _ => parts::agreement(agreement, today),
    }
}

/// What ACMA has asked since the submission, and the replies. The pack was issued before them.
pub fn since_submission(case: &Case) -> Vec<Block> {
    let set_out = case.since_submission().filter_map(|record| {
        let (label, message) = match record.what.action()? {
            Action::AskForInformation { message, .. } => ("ACMA asked", message),
            Action::GiveInformation(message) => ("The applicant replied", message),
            Action::AskForAdvice { message, .. } => ("ACMA asked MRO staff", message),
            Action::GiveAdvice(message) => ("MRO staff advised", message),
            Action::Write { message, .. } => ("Message", message),
            Action::ChangeDetails(_)
            | Action::AddRevision(_)
            | Action::RejectMeasure(_)
            | Action::Clear { .. }
            | Action::RequestConsultation(_)
            | Action::ProposeDate { .. }
            | Action::AnswerDate { .. }
            | Action::ProposeMethod(_)
            | Action::AnswerMethod(_)
            | Action::RecordAgreement(_)
            | Action::RecordNoObjection(_)
            | Action::ConfirmAgreement
            | Action::AskForChanges(_)
            | Action::AddSignedCopy(_)
            | Action::RecordNoAgreement(_)
            | Action::Reopen(_)
            | Action::RequestException(_)
            | Action::GivePosition(_)
            | Action::LodgeException(_)
            | Action::QueryException(_)
            | Action::AnswerExceptionQuery(_)
            | Action::CancelExceptionQuery
            | Action::RecommendException(_)
            | Action::DecideException { .. }
            | Action::WithdrawException(_)
            | Action::Submit(_)
            | Action::CancelRequest
            | Action::Return { .. }
            | Action::Decide(_)
            | Action::Withdraw(_)
            | Action::AddNote(_)
            | Action::AssignOwner(_)
            | Action::Share(_)
            | Action::CounterPropose(_)
            | Action::TakeUpCounterProposal
            | Action::DropCounterProposal(_)
            | Action::CorrectDecision(_)
            | Action::CorrectAgreement(_)
            | Action::AnswerCorrection(_)
            | Action::WithdrawCorrection(_)
            | Action::SetAside(_)
            | Action::InviteApplicant(_)
            | Action::Unshare(_) => return None,
        };
        Some(Facts::default().with(label, format!("{}\n{}", message.text, record.signature())).0)
    });
    let facts: Vec<_> = set_out.flatten().collect();
    section("Since the submission", (!facts.is_empty()).then_some(Block::Facts(facts)).into_iter().collect())
}

/// Nothing, if there is no body.
pub(super) fn section(title: &str, mut body: Vec<Block>) -> Vec<Block> {
    if !body.is_empty() {
        body.insert(0, Block::heading(title));
    }
    body
}

/// Nothing, until the case is decided.
pub(super) fn decision(case: &Case) -> Vec<Block> {
    let Some(decision) = &case.decision else { return Vec::new() };
    let mut blocks = rulings(&decision.what, case);
    blocks.extend(exceptions::granted_exceptions(case));
    let next = if decision.what.grants().is_empty() {
        "This records ACMA's decision. Ask ACMA about any right of review.".to_owned()
    } else {
        let meanwhile = match case.basis {
            None => "Transmit only once you hold ACMA's licence",
            Some(_) => "Keep to your present licence until ACMA issues the new one",
        };
        let agreement =
            if case.terms_that_stand().is_some() { " and to the agreement with the MRO entity" } else { "" };
        format!(
            "This records ACMA's decision, and is not itself a licence. {meanwhile}, and keep to its conditions{agreement}."
        )
    };
    blocks.extend([
        Block::paragraph(next),
        Block::small_print(format!("Recorded by {}.", decision.signature())),
    ]);
    blocks
}

/// What is decided, and what a grant brings with it that is easily missed.
pub(super) fn rulings(decision: &Decision, case: &Case) -> Vec<Block> {
    let mut blocks = parts::rulings(decision, case.current().map_or(&[], Revision::proposed), case.opened_as);
    let Some(expires) = decision.grants().iter().map(|grant| grant.expires).max() else { return blocks };
    let kept: Vec<_> = decision.kept(case).into_iter().map(|(kept, _)| kept.clone()).collect();
    if !kept.is_empty() {
        let title = "These stay on the licence with their present parameters";
        blocks.push(match decision.departs_from_agreement(case) {
            true => {
                Block::callout(Tone::Bad, title, "That is not the combination that the MRO entity agreed to.")
            }
            false => Block::callout(Tone::Neutral, title, ""),
        });
        blocks.push(schedule(&kept));
    }
    let removed = changes::removed(case).join(", ");
    if !removed.is_empty() {
        let title = match case.opened_as {
            Kind::Renewal => "These leave the licence when its present term ends, as the applicant asked",
            Kind::NewLicence | Kind::Variation => "These leave the licence, as the applicant asked",
        };
        blocks.push(Block::callout(Tone::Caution, title, removed));
    }
    if let Some(Terms { ends: Some(ends), .. }) =
        case.terms_that_stand().filter(|own| own.ends_before(expires))
    {
        let text =
            format!("It ends on {}, and the licence runs to {}.", show_date(*ends), show_date(expires));
        blocks.push(Block::callout(Tone::Caution, "The agreement ends before the licence does", text));
    }
    blocks
}
