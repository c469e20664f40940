//! Renewals and variations (sections 4.2 and 4.7).

use super::fixtures::Run;
use super::samples::Who::*;
use super::samples::*;
use crate::engine::assessment::{Change, Need, Service};
use crate::engine::rules::built_in;
use crate::engine::units::Decibels;
use crate::workflow::case::ActionKind::*;
use crate::workflow::case::*;
use crate::workflow::licence::Held;
use crate::workflow::{Lapsing, Refusal, Terms};

const LOUD: &[Sample] = &[Sample::OuterExceeds];

fn unchanged(agreement: Option<Terms>) -> Run {
    Run::renewal(held(LOUD, agreement)).revised(LOUD)
}

fn compared(changes: Vec<Change>) -> Run {
    let run = Run::renewal(held(LOUD, Some(terms()))).running(LOUD);
    let assessed = Assessed { changes, ..run.results(1) };
    run.assessed_as(assessed)
}

#[test]
fn an_unchanged_renewal_needs_no_consultation_however_it_assesses() {
    for agreement in [None, Some(terms()), Some(terms_until("2031-06-30"))] {
        let submission = Action::Submit(Submission { no_measure_reasons: None, ..submission() });
        let run = unchanged(agreement.clone()).with(Applicant, submission);
        assert!(run.issued(DocumentKind::RenewalStatement) && !run.case.seen_by_mro);
        let renewed = Held { grant: grant(date("2031-06-30")), ..held(LOUD, agreement) };
        assert_eq!(held_after(&run.then(Officer, Decide).case), [renewed]);
    }
}

#[test]
fn a_renewal_is_renegotiated_if_its_agreement_says_so_or_ends_first() {
    for old in [Terms { renegotiate_at_renewal: true, ..terms() }, terms_until("2031-06-29")] {
        let run = unchanged(Some(old));
        assert_eq!((run.case.kind(), run.case.need()), (Kind::Renewal, Some(Need::Consultation)));
        assert!(!run.may_submit());
        assert_eq!(
            held_after(&run.agreed().submitted().then(Officer, Decide).case)[0].agreement,
            Some(terms())
        );
    }
}

#[test]
fn a_renewal_whose_potential_to_interfere_has_increased_becomes_a_variation() {
    let rise = |centre, area| Change::Levels { centre: Decibels(centre), area: Decibels(area) };
    assert!(compared(vec![rise(0.05, -3.0)]).may_submit());
    for change in [Change::Added, Change::OutsideChannel, Change::NotComputable, rise(-3.0, 0.06)] {
        let run = compared(vec![change]);
        assert_eq!((run.case.kind(), run.may_submit()), (Kind::Variation, false), "{change:?}");
    }
}

#[test]
fn a_renewal_that_was_not_compared_counts_as_an_increase() {
    let run = compared(vec![]);
    assert_eq!((run.case.kind(), run.may_submit()), (Kind::Variation, false));
}

#[test]
fn only_a_renewal_that_qualifies_gets_a_renewal_statement() {
    for run in [compared(vec![Change::Added]), unchanged(Some(terms_until("2027-01-01")))] {
        let run = run.agreed().submitted();
        assert!(run.issued(DocumentKind::SubmissionPack) && !run.issued(DocumentKind::RenewalStatement));
    }
}

#[test]
fn a_later_edition_does_not_count_against_a_renewal_or_the_next_one() {
    let run = Run::renewal(held(&[Sample::Far], None)).running(&[Sample::Far]);
    let mut assessed = run.results(1);
    assessed.results.edition.name = "Later".into();
    assessed.results.findings = Run::new(LOUD).results(1).results.findings;
    let run = run.assessed_as(assessed).submitted().then(Officer, Decide);
    assert_eq!(held_after(&run.case)[0].edition.name, built_in().name);
}

#[test]
fn a_renewal_must_first_be_submitted_within_the_window() {
    let last_day = unchanged(None).on("2026-08-29");
    let late = last_day.clone().after_days(1);
    assert!(late.is_blocked(Applicant, Submit));
    assert!(late.case.tasks()[0].actions.contains(&Withdraw));
    assert!(last_day.submitted().after_days(30).returned(Stage::Draft).may_submit());
}

#[test]
fn a_decision_keeps_to_the_licence_and_the_term_that_the_case_covers() {
    let until = |day: &str| decision([Some(grant(date(day)))]);
    let renewal = unchanged(None).submitted();
    assert_eq!(renewal.invalid_field(Officer, until("2031-07-01")), "expires");
    assert_eq!(renewal.invalid_field(Officer, until("2026-06-30")), "expires");
    let another = Grant { number: "99".into(), ..grant(date("2031-06-30")) };
    assert_eq!(renewal.invalid_field(Officer, decision([Some(another)])), "number");
    let variation = Run::variation(held(LOUD, None)).revised(&[Sample::Far]).submitted();
    assert_eq!(variation.invalid_field(Officer, until("2026-07-01")), "expires");
}

#[test]
fn a_variation_follows_the_path_of_a_new_case_despite_its_old_agreement() {
    let run = Run::variation(held(LOUD, Some(terms_until("2040-01-01")))).revised(&[Sample::Exceeds]);
    assert!(!run.may_submit());
    let varied = held_after(&run.agreed().submitted().then(Officer, Decide).case);
    assert_eq!(varied, [held(&[Sample::Exceeds], Some(terms()))]);
}

#[test]
fn a_variation_whose_only_change_is_refused_leaves_the_agreement_fitting() {
    let old = held(&[Sample::Exceeds, Sample::OuterExceeds], Some(terms()));
    let run = Run::variation(old.clone()).revised(&[Sample::Exceeds, Sample::Complies]).submitted();
    let decided = run.with(Officer, decision([Some(old.grant.clone()), None]));
    assert_eq!(held_after(&decided.case), [old]);
}

#[test]
fn a_variation_keeps_the_old_agreement_and_each_refused_transmitters_old_parameters() {
    let old = held(&[Sample::Exceeds, Sample::OuterExceeds], Some(terms()));
    let run = Run::variation(old.clone()).revised(&[Sample::Complies; 3]).submitted();
    let partly = run.clone().with(Officer, decision([Some(old.grant), None, None]));
    let varied = held(&[Sample::Complies, Sample::OuterExceeds], Some(terms()));
    assert_eq!(held_after(&partly.case), [Held { outgrew_agreement: true, ..varied }]);
    let refused = run.with(Officer, decision([None, None, None]));
    assert_eq!((refused.case.stage, held_after(&refused.case)), (Stage::Refused, vec![]));
}

#[test]
fn a_changed_transmitter_cannot_leave_the_scope_as_already_licensed() {
    let old = held(LOUD, None);
    for (opened, varies) in [(Run::variation(old.clone()), true), (Run::renewal(old.clone()), false)] {
        for (sites, accepted) in
            [(LOUD, varies), (&[Sample::Inner], false), (&[Sample::OuterExceeds; 2], false)]
        {
            let mut run = opened.clone().edited(sites);
            let mut frozen = run.frozen();
            frozen.transmitters.iter_mut().for_each(|one| one.transmitter.service = Service::Existing);
            let outcome = run.act(Applicant, Action::AddRevision(frozen));
            assert!(
                matches!((accepted, &outcome), (true, Ok(())) | (false, Err(Refusal::Blocked(_)))),
                "{sites:?}"
            );
        }
    }
}

#[test]
fn a_transmitter_that_a_variation_leaves_alone_stays_on_the_licence_as_it_was() {
    let old = held(LOUD, None);
    let run = Run::variation(old.clone());
    let mut frozen = run.frozen();
    frozen.transmitters[0].transmitter.service = Service::Existing;
    let run = run.with(Applicant, Action::AddRevision(frozen));
    let results = run.results(1);
    let decided = run.assessed_as(results).submitted().then(Officer, Decide);
    assert_eq!(held_after(&decided.case)[0].transmitters, old.transmitters);
}

#[test]
fn a_renewal_is_due_by_the_day_that_the_licence_expires() {
    assert_eq!(unchanged(None).case.tasks()[0].due, Some(held(LOUD, None).grant.expires));
}

#[test]
fn in_a_variation_only_added_or_changed_transmitters_decide_what_is_needed() {
    use Sample::*;
    let need = |sites: &[Sample]| {
        let run = Run::variation(held(&[Inner, OuterExceeds, Far], Some(terms()))).revised(sites);
        (run.case.need().unwrap(), run.case.calls_for_measures(), run.case.reserved_for_manager().is_some())
    };
    assert_eq!(need(&[Inner, OuterExceeds, Far, Far]), (Need::Nothing, false, false));
    assert_eq!(need(&[Inner, OuterExceeds]), (Need::Nothing, false, false));
    assert_eq!(need(&[Inner, OuterExceeds, Complies]), (Need::AssessmentOnly, false, false));
    assert_eq!(need(&[Inner, OuterExceeds, Exceeds]), (Need::Consultation, true, true));
    // A copy of a licensed transmitter is another transmitter, and so is one that takes its neighbour's values.
    assert_eq!(need(&[Inner, OuterExceeds, Far, OuterExceeds]), (Need::Consultation, true, true));
    assert_eq!(need(&[OuterExceeds, Inner, Far]), (Need::Consultation, true, true));
}

#[test]
fn an_agreement_is_not_outgrown_by_a_change_that_ms_32_asks_nothing_of() {
    let run = Run::variation(held(LOUD, Some(terms()))).revised(&[Sample::OuterExceeds, Sample::Far]);
    assert!(!held_after(&run.submitted().then(Officer, Decide).case)[0].outgrew_agreement);
}

#[test]
fn a_transmitter_that_is_refused_at_renewal_stays_licensed_until_its_term_ends() {
    let sites = [Sample::Complies, Sample::Exceeds];
    let run = Run::renewal(held(&sites, None)).revised(&sites).submitted();
    let renewed =
        held_after(&run.with(Officer, decision([Some(grant(date("2031-06-30"))), None])).case).remove(0);
    assert_eq!(renewed.transmitters, [Sample::Complies.proposed(1)]);
    assert_eq!(
        renewed.lapsing,
        [Lapsing { proposed: Sample::Exceeds.proposed(2), until: date("2026-06-30") }]
    );
}

#[test]
fn an_open_case_follows_its_licence_and_keeps_its_own_changes() {
    use Sample::*;
    let run = Run::variation(held(&[Far, Far], None)).revised(&[Complies, Far, Inner]);
    // The other case changed both, and added one under the key that this case has used.
    let run = run.rebased(&[Spanning, Exceeds, OuterExceeds]);
    let mut typed: Vec<_> =
        run.case.draft.entries().iter().map(|(key, entry)| (*key, Sample::of(entry))).collect();
    typed.sort_by_key(|(key, _)| *key);
    assert_eq!(typed, [(1, Complies), (2, Exceeds), (3, OuterExceeds), (4, Inner)]);
    assert_eq!(run.then(Applicant, AddRevision).assessed().case.existing(), [2, 3]);
}

#[test]
fn a_renewal_that_changes_only_the_term_leaves_an_open_variation_ready_to_decide() {
    let mut run = Run::variation(held(LOUD, None)).revised(&[Sample::Far]).submitted();
    run.record(Event::Rebased(Box::new(Held { grant: grant(date("2031-06-30")), ..held(LOUD, None) })));
    assert_eq!(held_after(&run.then(Officer, Decide).case)[0].grant.expires, date("2031-06-30"));
}
