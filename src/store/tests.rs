//! A stored case comes back as it was judged, whatever the rules have since become.

use strum::IntoEnumIterator;
use tempfile::TempDir;

use super::*;
use crate::engine::assessment::{Equipment, Need};
use crate::workflow::Record;
use crate::workflow::case::tests::fixtures::Run;
use crate::workflow::case::tests::samples::{Sample, Who};
use crate::workflow::case::tests::walk::{each_step, story};
use crate::workflow::case::{Action, ActionKind, Case, Conclusion, Event, Judgement, Measure, Reservation};

fn store() -> (Store, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (
        Store::open(
            Location::Sqlite(folder.path().join("test.sqlite")),
            Waits(std::time::Duration::from_secs(10)),
        )
        .unwrap(),
        folder,
    )
}

/// `judge` is shown the case after each entry, and what today's rules made of that entry.
fn judged_by(case: &Case, judge: impl Fn(&Case, &Judgement) -> Judgement) -> Case {
    let mut again = Case::open(case.timeline[0].clone(), case.draft.clone()).unwrap();
    for (record, today) in case.timeline.iter().zip(&case.judgements).skip(1) {
        let mut record: Record<Event> = record.clone();
        if let Event::Issued(document) = &mut record.what {
            document.code = again.timeline.len().to_string();
        }
        again.apply_judged(record, |case| judge(case, today));
    }
    again
}

/// The case as it loads, with nothing left in the store.
fn reloaded(store: &Store, case: &Case) -> Case {
    let mut loaded = None;
    let undone = store.write(|db| -> Result<()> {
        db.save_case(case).unwrap();
        db.rebuild().unwrap();
        assert!(db.compare_derived(FORMAT).unwrap().is_empty());
        loaded = db.case(&case.reference).unwrap();
        anyhow::bail!("undo")
    });
    assert!(undone.is_err());
    loaded.unwrap()
}

#[test]
fn changing_a_rule_leaves_a_closed_case_as_it_was() {
    let submitted = Run::new(&[Sample::Complies]).submitted();
    let today = submitted.then(Who::Officer, ActionKind::Decide).case;
    let answers = |case: &Case| (case.need(), case.must_consult(), case.reserved_for_manager());
    assert_eq!(answers(&today), (Some(Need::AssessmentOnly), false, None));

    // Suppose that when it closed, every assessed transmitter needed consultation. Today's rule differs.
    let then = judged_by(&today, |_, today| {
        let stricter = |conclusion| Conclusion {
            need: Some(Need::Consultation),
            must_consult: true,
            reserved_for_manager: Some(Reservation::NoAgreement),
            ..conclusion
        };
        Judgement { conclusion: today.conclusion.clone().map(stricter), ..today.clone() }
    });
    let (store, _folder) = store();
    let loaded = reloaded(&store, &then);
    assert_eq!(answers(&loaded), (Some(Need::Consultation), true, Some(Reservation::NoAgreement)));
}

#[test]
fn changing_a_rule_leaves_a_reply_standing_that_stood() {
    let today = Run::new(&[Sample::Exceeds]).advised().revised(&[Sample::OuterExceeds]).case;
    let has_reply = |case: &Case| case.consultation.as_ref().unwrap().mro_replied;
    assert!(!has_reply(&today));
    let (store, _folder) = store();
    assert!(has_reply(&reloaded(&store, &judged_by(&today, |_, _| Judgement::default()))));
}

#[test]
fn every_history_loads_as_it_was_stored() {
    let (store, _folder) = store();
    each_step(|before, run| {
        if before.stage.is_open() && !run.case.stage.is_open() {
            let case = judged_by(&run.case, |_, today| today.clone());
            assert!(format!("{:?}", reloaded(&store, &case)) == format!("{case:?}"), "{}", story(run));
        }
    });
}

/// Since format 1, only a variation's unchanged transmitters have come to be judged otherwise.
#[test]
fn the_frozen_rules_of_format_1_agree_with_todays() {
    let mut closed = 0;
    each_step(|before, run| {
        let has_existing = run
            .case
            .judgements
            .iter()
            .flat_map(|entry| &entry.conclusion)
            .any(|end| !end.existing.is_empty());
        if !has_existing && (before.stage != run.case.stage || !run.case.stage.is_open()) {
            let frozen = judged_by(&run.case, |case, _| format_1::judge_case(case));
            assert_eq!(frozen.judgements, run.case.judgements, "{}", story(run));
            closed += usize::from(frozen.conclusion.is_some());
        }
    });
    assert!(closed > 100);
}

#[test]
fn the_frozen_rules_of_format_1_count_only_the_measures_that_a_revision_shows() {
    type Edit = fn(&mut Equipment);
    let edits: [(Edit, &[Measure]); 4] = [
        (|equipment| equipment.power.0 /= 2.0, &[Measure::Power]),
        (|equipment| equipment.power.0 *= 2.0, &[]),
        (|equipment| equipment.height.0 /= 2.0, &[Measure::Height]),
        // Its margin is no better, so the other antenna was in vain.
        (|equipment| equipment.antenna.peak.0 -= 3.0, &[]),
    ];
    for (edit, shown) in edits {
        let mut run = Run::new(&[Sample::Exceeds]);
        let mut frozen = run.frozen();
        edit(frozen.transmitters[0].transmitter.equipment.as_mut().unwrap());
        frozen.measures = Measure::iter().collect();
        run.record(Event::Acted(Box::new(Action::AddRevision(frozen))));
        let closed = run.assessed().then(Who::Applicant, ActionKind::Withdraw).case;
        let taken: Vec<Measure> =
            judged_by(&closed, |case, _| format_1::judge_case(case)).measures_taken().collect();
        assert_eq!(taken, [shown, &[Measure::OtherCarriage, Measure::Operational, Measure::Other]].concat());
    }
}

#[test]
fn askers_take_turns_and_each_has_one_job_running_in_a_lane() {
    use crate::workflow::case::Reference;
    use crate::workflow::{Person, Role, UserId};
    let (store, _folder) = store();
    let mut db = store.db().unwrap();
    let case = Reference::parse("RQZ-2026-0001").unwrap();
    // A job is known here by its revision, whose tens are its asker.
    for (revision, transmitters) in [(11, 30), (12, 30), (13, 30), (21, 30), (31, 30), (14, 5)] {
        let id = UserId(revision as i64 / 10);
        let person = Person { id, name: String::new(), role: Role::Mro, organisation: None, proxy: None };
        db.enqueue_for(&person, &Job::Assess { case: case.clone(), revision }, transmitters).unwrap();
    }
    let claim = |db: &mut Db, lane| {
        let claimed = db.claim_job(lane, chrono::TimeDelta::hours(1)).unwrap()?;
        let Some(Job::Assess { revision, .. }) = claimed.job else { panic!() };
        Some((revision, claimed.id))
    };
    let long = |db: &mut Db| claim(db, Lane::LongAssessment).map(|(revision, _)| revision);
    let (first, id) = claim(&mut db, Lane::LongAssessment).unwrap();
    assert_eq!((first, long(&mut db)), (11, Some(21)));
    assert_eq!(claim(&mut db, Lane::Assessment).unwrap().0, 14);
    db.remove_job(id).unwrap();
    assert_eq!([(); 3].map(|()| long(&mut db)), [Some(31), Some(12), None]);
}
