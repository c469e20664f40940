//! Section 5.

use strum::IntoEnumIterator;

use super::fixtures::Run;
use super::samples::Who::*;
use super::samples::*;
use crate::engine::assessment::Change;
use crate::engine::units::Decibels;
use crate::workflow::Message;
use crate::workflow::case::ActionKind::*;
use crate::workflow::case::*;

/// The requirements whose exception, alone, has this effect.
fn lifting(run: &Run, effect: impl Fn(&Run) -> bool) -> Vec<Requirement> {
    let (open, barred): (Vec<_>, Vec<_>) =
        Requirement::iter().partition(|own| *own != Requirement::Agreement || run.case.stage != Stage::Draft);
    for requirement in barred {
        assert_eq!(run.invalid_field(Applicant, request(requirement, vec![])), "requirement");
    }
    open.into_iter().filter(|requirement| effect(&run.clone().excepted_from(*requirement))).collect()
}

#[test]
fn an_exception_lifts_only_the_requirement_that_it_names() {
    use Requirement::{Agreement, Consultation, Thresholds};
    let over = Run::new(&[Sample::Exceeds]);
    assert_eq!(lifting(&over, Run::may_submit), [Thresholds, Consultation]);
    assert_eq!(lifting(&over.consulting(), Run::may_submit), [Thresholds, Consultation, Agreement]);
    // These must consult for a reason that is not a threshold.
    for site in
        [Sample::OuterExceeds, Sample::Inner, Sample::Indicative, Sample::NonUniform, Sample::Spanning]
    {
        let run = Run::new(&[Sample::Exceeds, site]);
        assert_eq!(lifting(&run, Run::may_submit), [Consultation], "{site:?}");
        assert_eq!(lifting(&run.consulting(), Run::may_submit), [Consultation, Agreement], "{site:?}");
    }
}

#[test]
fn an_exception_from_the_thresholds_does_not_excuse_an_inner_zone_site_from_measures() {
    use Requirement::{Mitigation, Thresholds};
    let excused = |run: &Run| !run.case.must_explain_no_measures();
    assert_eq!(lifting(&Run::new(&[Sample::Exceeds]), excused), [Thresholds, Mitigation]);
    assert_eq!(lifting(&Run::new(&[Sample::Inner]), excused), [Mitigation]);
}

#[test]
fn an_exception_is_lodged_only_with_evidence_of_mro_support() {
    let run = Run::new(&[Sample::Exceeds]).then(Applicant, RequestException);
    let bare = Action::LodgeException(Message { files: vec![], ..message() });
    assert_eq!(run.invalid_field(Applicant, bare), "files");
    let opposed = run.clone().with(Mro, Action::GivePosition(opinion(false)));
    assert!(!opposed.case.seen_by_acma && !opposed.issued(DocumentKind::ExceptionRequest));
    for lodged in [
        run.clone().then(Mro, GivePosition),
        run.then(Applicant, LodgeException),
        Run::new(&[Sample::Exceeds]).with(Applicant, request(Requirement::Other, vec![file()])),
    ] {
        assert!(lodged.case.seen_by_mro && lodged.case.seen_by_acma);
        assert!(lodged.issued(DocumentKind::ExceptionRequest));
    }
}

#[test]
fn an_objection_to_claimed_support_reaches_the_manager() {
    let run = Run::new(&[Sample::Exceeds])
        .with(Applicant, request(Requirement::Thresholds, vec![file()]))
        .then(Officer, RecommendException)
        .with(Mro, Action::GivePosition(opinion(false)));
    assert!(run.case.open_exception().unwrap().is_opposed());
    assert_eq!(run.available(Manager, DecideException), Ok(()));
}

#[test]
fn a_new_revision_supersedes_an_exception_whether_open_or_granted() {
    let run = Run::new(&[Sample::Exceeds]);
    for run in [run.clone().then(Applicant, RequestException), run.excepted_from(Requirement::Consultation)] {
        let run = run.revised(&[Sample::Exceeds]);
        assert_eq!(run.case.exceptions[0].stage, ExceptionStage::Superseded);
        assert!(!run.may_submit());
    }
}

#[test]
fn nobody_is_told_to_submit_while_a_second_exception_is_open() {
    let run = Run::new(&[Sample::Exceeds]).consulting().excepted_from(Requirement::Agreement);
    let to_submit = |run: &Run| run.case.tasks().iter().any(|task| task.actions.contains(&Submit));
    assert!(to_submit(&run));
    assert!(!to_submit(&run.then(Applicant, RequestException)));
}

#[test]
fn levels_on_replaced_terrain_spare_no_case_from_consultation() {
    use Requirement::{Agreement, Thresholds};
    let on_other_terrain = |mut run: Run| {
        assert!(run.may_submit());
        run.case.terrain_is_replaced = true;
        run.may_submit()
    };
    let over = || Run::new(&[Sample::Exceeds]);
    let renewal = || Run::renewal(held(&[Sample::Exceeds], None)).on("2026-06-01");
    let moved = renewal().running(&[Sample::Complies]);
    let mut quieter = moved.results(1);
    quieter.changes = vec![Change::Levels { centre: Decibels(-4.0), area: Decibels(-4.0) }];

    assert!(!on_other_terrain(Run::new(&[Sample::Complies])));
    assert!(!on_other_terrain(over().excepted_from(Thresholds)));
    assert!(!on_other_terrain(over().consulting().excepted_from(Agreement)));
    assert!(!on_other_terrain(moved.assessed_as(quieter)));
    // These rest on an agreement, and on the licence.
    assert!(on_other_terrain(over().agreed()));
    assert!(on_other_terrain(renewal().revised(&[Sample::Exceeds])));
}
