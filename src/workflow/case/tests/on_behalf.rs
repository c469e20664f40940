//! Staff and consultants who act for an applicant with no account.

use strum::IntoEnumIterator;

use super::fixtures::Run;
use super::samples::Who::{self, *};
use super::samples::*;
use super::states::State;
use crate::workflow::case::ActionKind::{self, *};
use crate::workflow::case::{Consultant, Event};
use crate::workflow::{
    Agent as Representative, Evidence, Organisation, OrganisationId, Person, Record, Refusal, Side,
};

const STAFF: [Who; 3] = [Mro, Officer, Manager];

fn with_agent(mut run: Run, agent: Representative) -> Run {
    run.case.organisation.agent = Some(agent);
    run.case.consultants.clear();
    run
}

fn proxy(run: &Run, who: Who, evidence: Evidence) -> Option<Person> {
    Some(who.person().acting_for(&run.case.organisation)?.with_evidence(evidence))
}

fn letter() -> Evidence {
    Evidence { note: None, files: vec![file()] }
}

#[test]
fn staff_who_see_a_carried_case_can_do_what_its_applicant_could_and_nothing_of_another_sides() {
    for state in State::iter() {
        let ordinary = state.run();
        let carried = with_agent(ordinary.clone(), Representative::Staff);
        for who in Who::iter() {
            assert!(
                proxy(&ordinary, who, letter()).is_none(),
                "{who:?} stands in for an applicant with an account"
            );
            let Some(proxy) = proxy(&carried, who, letter()) else {
                assert!(!STAFF.contains(&who) && carried.case.side_of(&who.person()).is_none(), "{who:?}");
                continue;
            };
            let sees = ordinary.case.side_of(&who.person()).is_some();
            for kind in ActionKind::iter() {
                let expected = sees && !kind.is_internal() && ordinary.available(Applicant, kind).is_ok();
                let outcome = carried.clone().act_as(&proxy, carried.sample(Applicant, kind));
                assert_eq!(
                    outcome.is_ok(),
                    expected,
                    "{state:?}, {who:?} for the applicant, {kind:?}: {outcome:?}"
                );
                let in_person =
                    if kind == InviteApplicant { sees } else { ordinary.available(who, kind).is_ok() };
                assert_eq!(carried.available(who, kind).is_ok(), in_person, "{state:?}, {who:?}, {kind:?}");
            }
        }
    }
}

#[test]
fn every_step_for_the_applicant_needs_evidence_and_confirming_terms_needs_a_file() {
    let by_phone = || Evidence { note: Some(text("By telephone")), files: vec![] };
    let run = with_agent(State::TermsOffered.run(), Representative::Staff);
    let attempt = |kind, evidence| {
        run.clone().act_as(&proxy(&run, Mro, evidence).unwrap(), run.sample(Applicant, kind))
    };
    let lacks_evidence = |outcome| matches!(outcome, Err(Refusal::Invalid(field, _)) if field == "evidence");
    assert!(lacks_evidence(attempt(AskForChanges, Evidence::default())));
    assert_eq!(attempt(AskForChanges, by_phone()), Ok(()));
    assert!(lacks_evidence(attempt(ConfirmAgreement, by_phone())));
    assert_eq!(attempt(ConfirmAgreement, letter()), Ok(()));
}

#[test]
fn what_mro_staff_write_for_the_applicant_is_no_reply_of_theirs() {
    let mut run = with_agent(State::Asked.run(), Representative::Staff);
    let proxy = proxy(&run, Mro, letter()).unwrap();
    run.act_as(&proxy, run.sample(Applicant, Write)).unwrap();
    let consultation = run.case.consultation.as_ref().unwrap();
    assert_eq!((consultation.mro_replied, consultation.awaiting), (false, Side::Mro));
    assert!(matches!(
        run.clone().act_as(&proxy, run.sample(Applicant, RecordNoAgreement)),
        Err(Refusal::Blocked(_))
    ));
}

#[test]
fn one_member_of_staff_cannot_give_both_consents_without_the_applicants_own_words() {
    let mut run = with_agent(State::AgreementToCorrect.run(), Representative::Staff);
    assert_eq!(run.available(Mro, AnswerCorrection), Err(Refusal::NotNow));
    let unshown = proxy(&run, Mro, Evidence { note: Some(text("They agree")), files: vec![] }).unwrap();
    assert!(run.act_as(&unshown, run.sample(Applicant, AnswerCorrection)).is_err());
    // A manager who stands in for the applicant is no manager.
    let run = with_agent(State::DecisionToCorrect.run(), Representative::Staff);
    let manager = proxy(&run, Manager, letter()).unwrap();
    assert_eq!(run.clone().act_as(&manager, run.sample(Manager, AnswerCorrection)), Err(Refusal::NotNow));
}

#[test]
fn once_the_applicant_takes_over_nobody_acts_for_it_and_its_consultant_cannot_bind_it() {
    let firm = Representative::Consultant { id: OrganisationId(2), name: "Organisation 2".into() };
    for agent in [Representative::Staff, firm] {
        let mut run = with_agent(State::TermsOffered.run(), agent.clone());
        let is_consultants = agent != Representative::Staff;
        if is_consultants {
            run.case.owners.insert(Side::Applicant, Agent.person());
        }
        let stale = proxy(&run, Mro, letter());
        assert_eq!(stale.is_none(), is_consultants);
        assert_eq!(run.available(Stranger, ConfirmAgreement).is_ok(), is_consultants);
        assert_eq!(run.available(Stranger, InviteApplicant).is_ok(), is_consultants);

        let what = Event::TakenOver(Organisation { agent: None, ..organisation(1) });
        run.case.apply(Record { at: run.now, by: Some(Applicant.person()), what });
        assert_eq!(run.available(Colleague, ConfirmAgreement), Ok(()));
        assert!(stale.iter().chain([&Stranger.person()]).all(|person| run.case.side_of(person).is_none()));
        let kept = is_consultants.then(|| Consultant { person: Agent.person(), may_bind: false });
        assert_eq!(run.case.consultants, Vec::from_iter(kept));
    }
}
