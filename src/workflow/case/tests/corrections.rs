//! Corrections, reviews and counter-proposals.

use super::fixtures::Run;
use super::samples::Who::*;
use super::samples::*;
use super::states::State;
use crate::workflow::Text;
use crate::workflow::case::ActionKind::*;
use crate::workflow::case::*;
use crate::workflow::{Audience, Correction};

fn correct(grants: impl IntoIterator<Item = Option<Grant>>) -> Action {
    let Action::Decide(to) = decision(grants) else { unreachable!() };
    Action::CorrectDecision(Correction { to, reason: text("A slip") })
}

fn fates(run: &Run, kind: DocumentKind) -> Vec<Option<Fate>> {
    let documents = run.case.documents.iter().enumerate().filter(|(_, document)| document.what.kind == kind);
    documents.map(|(index, _)| run.case.fate_of(index)).collect()
}

#[test]
fn an_officers_correction_waits_for_the_manager_and_a_managers_own_does_not() {
    let expiry = |run: &Run| held_after(&run.case)[0].grant.expires;
    let shorter = correct([Some(grant(date("2027-06-30")))]);
    let waiting = State::Licensed.run().with(Officer, shorter.clone());
    assert_eq!(expiry(&waiting), date("2040-06-30"));
    assert_eq!(waiting.case.tasks()[0].audience, Audience::Manager);

    let declined = waiting.clone().with(Manager, Action::AnswerCorrection(opinion(false)));
    assert_eq!((expiry(&declined), declined.case.tasks()), (date("2040-06-30"), vec![]));
    assert_eq!(fates(&declined, DocumentKind::DecisionNotice), [None]);
    for made in [waiting.then(Manager, AnswerCorrection), State::Licensed.run().with(Manager, shorter)] {
        assert_eq!((expiry(&made), made.case.stage), (date("2027-06-30"), Stage::Licensed));
        assert_eq!(fates(&made, DocumentKind::DecisionNotice), [Some(Fate::Corrected), None]);
    }
}

#[test]
fn a_correction_cannot_turn_a_refusal_into_a_grant_or_renew_past_what_was_asked() {
    let granted = Some(grant(date("2040-06-30")));
    assert_eq!(State::Refused.run().invalid_field(Manager, correct([granted.clone()])), "");
    assert_eq!(State::Licensed.run().invalid_field(Manager, correct([None])), "");
    assert_eq!(State::Licensed.run().invalid_field(Manager, correct([granted.clone()])), "");
    let renewed = State::Renewal.run().submitted().then(Officer, Decide);
    assert_eq!(renewed.invalid_field(Manager, correct([granted])), "expires");
}

#[test]
fn a_decision_can_be_corrected_after_the_term_that_it_should_have_had() {
    let run =
        State::Licensed.run().on("2030-01-01").with(Manager, correct([Some(grant(date("2027-06-30")))]));
    assert_eq!(run.case.corrections.len(), 1);
}

#[test]
fn a_corrected_agreement_is_issued_again_with_any_notice_that_quotes_it() {
    let run = State::Licensed.run().then(Mro, CorrectAgreement).then(Applicant, AnswerCorrection);
    assert_eq!(&*held_after(&run.case)[0].agreement.clone().unwrap().impact, "Slight, corrected");
    for kind in [DocumentKind::Agreement, DocumentKind::DecisionNotice] {
        assert_eq!(fates(&run, kind), [Some(Fate::Corrected), None]);
    }
}

#[test]
fn a_correction_lapses_with_the_agreement_that_it_was_for() {
    let run = State::AgreementToCorrect.run().then(Applicant, Reopen);
    assert!(run.case.correction.is_none() && run.available(Applicant, AnswerCorrection).is_err());
}

#[test]
fn a_decision_that_is_set_aside_grants_nothing_and_is_made_again_under_the_same_rules() {
    let run = State::SubmittedInner.run().then(Manager, Decide).then(Manager, SetAside);
    assert_eq!((held_after(&run.case), run.is_blocked(Officer, Decide)), (vec![], true));
    let again = run.with(Manager, decision([None]));
    assert_eq!(again.case.stage, Stage::Refused);
    assert_eq!(fates(&again, DocumentKind::DecisionNotice), [Some(Fate::SetAside), None]);
}

#[test]
fn a_counter_proposal_becomes_the_next_revision_exactly_and_no_terms_are_recorded_meanwhile() {
    let run = State::Countered.run();
    assert!(run.is_blocked(Mro, RecordAgreement));
    let asked = run.case.counter_proposal.clone().unwrap().what;
    let taken = run.clone().then(Adviser, TakeUpCounterProposal);
    let note = Text::new(&format!("MRO staff's counter-proposal: {}", asked.note.as_ref().unwrap()));
    assert_eq!(taken.case.current().unwrap().frozen.what, Frozen { note, ..asked });
    assert!(!taken.case.has_unfrozen_changes() && taken.case.counter_proposal.is_none());
    assert!(run.clone().edited(&[Sample::Far]).is_blocked(Applicant, TakeUpCounterProposal));
    assert_eq!(run.then(Applicant, DropCounterProposal).case.tasks()[0].audience, Audience::Mro);
}

#[test]
fn a_counter_proposal_takes_the_place_of_terms_that_were_offered() {
    let run = State::TermsOffered.run().then(Mro, CounterPropose);
    assert!(run.available(Applicant, ConfirmAgreement).is_err());
}

#[test]
fn a_statement_of_disagreement_must_give_the_impact() {
    let run = State::Advised.run();
    let Action::RecordNoAgreement(statement) = run.sample(Mro, RecordNoAgreement) else { unreachable!() };
    assert_eq!(
        run.invalid_field(Mro, Action::RecordNoAgreement(Statement { impact: None, ..statement })),
        "impact"
    );
}
