//! A new case's way through assessment, consultation and decision.

use super::fixtures::Run;
use super::samples::Who::*;
use super::samples::*;
use crate::engine::assessment::tests::PLAIN;
use crate::engine::assessment::{Need, Transmitter, Verdict};
use crate::engine::rules::Edition;
use crate::workflow::case::ActionKind::*;
use crate::workflow::case::*;
use crate::workflow::{Audience, Refusal, Side};

fn audiences(run: &Run) -> Vec<Audience> {
    run.case.tasks().iter().map(|task| task.audience).collect()
}

fn unexplained() -> Action {
    Action::Submit(Submission { no_measure_reasons: None, ..submission() })
}

#[test]
fn the_strictest_transmitter_decides_what_a_case_needs() {
    use Sample::*;
    assert_eq!(Run::new(&[Far, Far]).case.need(), Some(Need::Nothing));
    assert_eq!(Run::new(&[Far, Complies]).case.need(), Some(Need::AssessmentOnly));
    for site in [Spanning, Exceeds, Indicative, NonUniform, OuterComplies, OuterExceeds, Inner] {
        let run = Run::new(&[Far, site, Complies]);
        assert_eq!(run.case.need(), Some(Need::Consultation), "{site:?}");
        assert!(run.is_blocked(Applicant, Submit) && run.is_blocked(Applicant, Clear), "{site:?}");
    }
}

#[test]
fn a_late_result_for_an_earlier_revision_clears_nothing() {
    let run = Run::open(Kind::NewLicence, None).running(&[Sample::Far]).running(&[Sample::Exceeds]);
    let late = run.results(1);
    let run = run.assessed_as(late);
    assert_eq!(run.case.need(), None);
    assert!(run.is_blocked(Applicant, Clear));
}

#[test]
fn a_revisions_first_result_stands_whatever_a_repeated_job_reports() {
    let other = Run::new(&[Sample::Far]).results(1);
    let run = Run::new(&[Sample::Exceeds]).assessed_as(other).failed();
    assert_eq!(run.case.need(), Some(Need::Consultation));
    assert_eq!(run.case.tasks()[0].actions, [RequestConsultation]);
}

#[test]
fn a_frequency_with_a_doubtful_unit_must_be_confirmed_before_clearing() {
    let run = Run::open(Kind::NewLicence, None).running(&[Sample::Far]);
    let mut typed = crate::engine::assessment::tests::transmitter(100.0, 5.8);
    typed.unit_assumed = true;
    let mut assessed = run.results(1);
    assessed.results.findings = vec![Sample::Far.finding(&typed)];
    let run = run.assessed_as(assessed);
    assert_eq!(run.invalid_field(Applicant, Action::Clear { unit_confirmed: false }), "unit_confirmed");
    assert!(
        run.with(Applicant, Action::Clear { unit_confirmed: true }).issued(DocumentKind::ScreeningStatement)
    );
}

#[test]
fn a_negative_margin_needs_a_measure_or_reasons_for_none() {
    let run = Run::new(&[Sample::OuterExceeds]).then(Applicant, RejectMeasure);
    assert_eq!(run.clone().agreed().invalid_field(Applicant, unexplained()), "no_measure_reasons");
    let moved = run.edited(&[Sample::Exceeds]);
    let revision = Action::AddRevision(Frozen { measures: vec![Measure::Relocation], ..moved.frozen() });
    assert_eq!(moved.with(Applicant, revision).assessed().agreed().act(Applicant, unexplained()), Ok(()));
}

#[test]
fn a_new_revision_names_measures_that_show_in_it() {
    let run = Run::new(&[Sample::Exceeds]);
    let claiming = |measures| Action::AddRevision(Frozen { measures, ..run.frozen() });
    assert_eq!(run.invalid_field(Applicant, claiming(vec![])), "measures");
    assert_eq!(run.invalid_field(Applicant, claiming(vec![Measure::Power])), "measures");
    assert_eq!(run.invalid_field(Applicant, claiming(vec![Measure::Operational])), "note");
}

#[test]
fn the_due_date_is_the_default_until_the_other_side_accepts_another() {
    let due = |run: &Run| run.case.consultation.as_ref().unwrap().due;
    let run = Run::new(&[Sample::Exceeds]).consulting().then(Mro, ProposeDate);
    assert_eq!(due(&run), date("2026-03-31"));
    let declined = Action::AnswerDate { date: date("2026-04-15"), accepted: false };
    assert_eq!(due(&run.clone().with(Applicant, declined)), date("2026-03-31"));
    let run = run.then(Applicant, AnswerDate).on("2026-04-15");
    assert_eq!(due(&run), date("2026-04-15"));
    assert!(run.is_blocked(Applicant, RecordNoAgreement));
}

#[test]
fn silence_from_the_mro_entity_blocks_the_applicant_only_until_the_due_date() {
    let run = Run::new(&[Sample::Exceeds]).consulting().on("2026-03-31");
    assert!(run.is_blocked(Applicant, RecordNoAgreement));
    let run = run.after_days(1);
    assert!(!run.may_submit(), "a passed date decides nothing");
    let run = run.then(Applicant, RecordNoAgreement);
    assert!(run.issued(DocumentKind::Disagreement) && run.case.side_of(&Manager.person()).is_some());
    assert_eq!(audiences(&run), [Audience::Applicant, Audience::Mro]);
    let run = run.submitted().then(Mro, RecordNoAgreement);
    assert_eq!((run.case.stage, run.case.statements.len()), (Stage::Submitted, 2));
    assert_eq!(audiences(&run), [Audience::Manager]);
}

#[test]
fn silence_from_the_applicant_does_not_keep_the_mro_entitys_statement_from_the_manager() {
    let run = Run::new(&[Sample::Exceeds]).advised().then(Mro, RecordNoAgreement);
    assert_eq!(run.case.side_of(&Manager.person()), Some(Side::Acma));
    assert_eq!(audiences(&run), [Audience::Applicant]);
}

#[test]
fn a_reply_in_an_earlier_round_does_not_let_the_applicant_end_a_new_one() {
    let agreed = Run::new(&[Sample::Complies]).agreed();
    for run in [
        agreed.clone().revised(&[Sample::OuterExceeds]),
        agreed.clone().then(Applicant, Reopen),
        agreed.clone().submitted().returned(Stage::Consulting),
    ] {
        assert!(run.is_blocked(Applicant, RecordNoAgreement));
        assert_eq!(run.after_days(31).available(Applicant, RecordNoAgreement), Ok(()));
    }
    assert_eq!(agreed.then(Mro, Reopen).available(Applicant, RecordNoAgreement), Ok(()));
}

#[test]
fn an_agreement_binds_one_revision_and_is_kept_when_superseded() {
    let run = Run::new(&[Sample::Exceeds]).agreed().revised(&[Sample::OuterExceeds]);
    let kept = &run.case.agreements[0];
    assert_eq!((kept.revision, kept.status, &kept.terms.what), (1, AgreementStatus::Superseded, &terms()));
    assert!(!run.may_submit());
    let run = run.then(Mro, RecordAgreement).revised(&[Sample::Inner]);
    assert_eq!(run.available(Applicant, ConfirmAgreement), Err(Refusal::NotNow));
}

#[test]
fn an_ended_agreement_leaves_the_applicant_the_task_of_reopening() {
    let run = Run::new(&[Sample::Exceeds]).agreed_on(terms_until("2026-03-10")).on("2026-03-11");
    assert!(run.is_blocked(Applicant, Submit));
    assert!(run.case.tasks()[0].actions.contains(&Reopen));
}

#[test]
fn an_inner_zone_site_needs_measures_and_the_manager_even_with_an_agreement() {
    let run = Run::new(&[Sample::Complies, Sample::Inner]);
    assert!(run.clone().consulting().is_blocked(Mro, RecordNoObjection));
    let run = run.agreed();
    assert_eq!(run.invalid_field(Applicant, unexplained()), "no_measure_reasons");
    let run = run.submitted();
    assert!(run.is_blocked(Officer, Decide));
    assert_eq!(run.then(Manager, Decide).case.stage, Stage::Licensed);
}

#[test]
fn another_method_governs_only_once_agreed_and_only_for_its_revision() {
    let verdict = |run: &Run| run.case.standings()[0].verdict.unwrap();
    let run = Run::new(&[Sample::Exceeds]).consulting().then(Applicant, ProposeMethod);
    assert_eq!(verdict(&run), Verdict::Exceeds);
    assert_eq!(verdict(&run.clone().with(Mro, Action::AnswerMethod(opinion(false)))), Verdict::Exceeds);
    let run = run.then(Mro, AnswerMethod);
    assert_eq!(verdict(&run), Verdict::Complies);
    assert!(run.case.assessed().unwrap().results.any(Verdict::Exceeds), "ours stands beside it");
    assert_eq!(verdict(&run.revised(&[Sample::Exceeds])), Verdict::Exceeds);
}

#[test]
fn an_agreed_method_never_removes_the_need_to_consult() {
    let sites = &[Sample::Exceeds];
    for run in [Run::new(sites), Run::renewal(held(sites, None)).revised(sites)] {
        let run = run.consulting().then(Applicant, ProposeMethod).then(Mro, AnswerMethod);
        assert_eq!(run.case.need(), Some(Need::Consultation));
        assert!(!run.then(Mro, RecordNoObjection).submitted().returned(Stage::Draft).may_submit());
    }
}

#[test]
fn another_method_needs_a_report_and_losses_for_every_assessed_transmitter() {
    let run = Run::new(&[Sample::Far, Sample::Exceeds]).consulting();
    let method =
        |levels, report| Action::ProposeMethod(Method { description: text("P.452"), levels, report });
    assert_eq!(run.invalid_field(Applicant, method(vec![None, None], vec![file()])), "description");
    assert_eq!(run.invalid_field(Applicant, method(vec![None, Some(complying_levels())], vec![])), "files");
}

#[test]
fn a_decision_rules_on_every_transmitter_and_licenses_those_granted() {
    let run = Run::new(&[Sample::Complies, Sample::Complies, Sample::Far]).submitted();
    let numbered = |number: &str| Some(Grant { number: number.into(), ..grant(date("2031-06-30")) });
    assert_eq!(run.invalid_field(Officer, decision([numbered("1")])), "outcome");
    assert_eq!(run.invalid_field(Officer, decision([numbered(" "), None, None])), "number");
    let case = run.with(Officer, decision([numbered("1"), None, numbered("2")])).case;
    assert_eq!(case.stage, Stage::Licensed);
    let licensed: Vec<_> = held_after(&case).into_iter().map(|held| held.transmitters).collect();
    assert_eq!(licensed, [[Sample::Complies.proposed(1)], [Sample::Far.proposed(3)]]);
}

#[test]
fn revoking_a_consultant_hides_the_case_and_takes_back_its_ownership() {
    let run = Run::new(&[Sample::Far]).with(Applicant, Action::AssignOwner(Agent.person()));
    let case = run.with(Colleague, Action::Unshare(Agent.person())).case;
    assert_eq!(case.side_of(&Agent.person()), None);
    assert_eq!(case.owners.get(&Side::Applicant), Some(&Colleague.person()));
}

#[test]
fn a_case_cannot_be_given_to_or_shared_with_another_side() {
    let run = Run::new(&[Sample::Far]);
    assert_eq!(run.invalid_field(Applicant, Action::AssignOwner(Stranger.person())), "owner");
    let share = Action::Share(Consultant { person: Officer.person(), may_bind: true });
    assert_eq!(run.invalid_field(Applicant, share), "email");
}

#[test]
fn a_move_that_does_not_help_is_no_measure() {
    let moved = Run::new(&[Sample::Exceeds]).edited(&[Sample::OuterExceeds]);
    let revision = Action::AddRevision(Frozen { measures: vec![Measure::Relocation], ..moved.frozen() });
    let run = moved.with(Applicant, revision).assessed().agreed();
    assert_eq!(run.invalid_field(Applicant, unexplained()), "no_measure_reasons");
}

#[test]
fn a_revision_after_the_due_date_gives_mro_staff_time_again() {
    let run = Run::new(&[Sample::Exceeds]).advised().on("2026-04-01").revised(&[Sample::OuterExceeds]);
    assert!(run.is_blocked(Applicant, RecordNoAgreement));
    assert_eq!(run.case.consultation.unwrap().due, date("2026-05-01"));
}

#[test]
fn a_return_to_draft_is_no_way_around_what_a_voluntary_consultation_came_to() {
    let run = Run::new(&[Sample::Complies]);
    for concluded in [run.clone().agreed(), run.clone().advised().then(Mro, RecordNoAgreement)] {
        let returned = concluded.submitted().returned(Stage::Draft);
        assert!(!returned.may_submit());
        assert!(returned.agreed().may_submit());
    }
    assert!(run.submitted().returned(Stage::Draft).may_submit());
}

#[test]
fn a_result_is_used_again_only_for_the_same_transmitter_edition_and_terrain() {
    let case = Run::new(&[Sample::Far, Sample::Exceeds]).case;
    let own = case.revisions[0].transmitters().remove(1);
    let place = |transmitter: &Transmitter, edition: &Edition, terrain| {
        case.result_for(transmitter, edition, terrain).map(|(_, index)| index)
    };
    assert_eq!(place(&Transmitter { name: "Renamed".into(), ..own.clone() }, &EDITION, None), Some(1));
    assert_eq!(place(&Transmitter { uniform_emission: false, ..own.clone() }, &EDITION, None), None);
    assert_eq!(place(&own, &Edition { name: "Later".into(), ..EDITION.clone() }, None), None);
    assert_eq!(place(&own, &EDITION, Some(PLAIN.description())), None);
}
