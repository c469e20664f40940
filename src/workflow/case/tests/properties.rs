//! What holds after every step of every random history. The oracles read only the timeline.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use strum::IntoEnumIterator;

use super::fixtures::Run;
use super::samples::{Sample, Who, file};
use super::states::EXCEPTION_STAGES;
use super::walk::{each_step, story};
use crate::common::calendar::{days_after, perth_date};
use crate::workflow::case::*;
use crate::workflow::{Audience, Evidence, Record, Role, Side};

/// What the timeline says has been done about the latest revision.
#[derive(Default)]
struct Facts {
    sites: Vec<(u32, Sample)>,
    measure_taken: bool,
    method_agreed: bool,
    /// The open request's requirement, and whether there is evidence of support.
    request: Option<(Requirement, bool)>,
    lifted: Vec<Requirement>,
    round: Option<Round>,
}

/// A round of consultation.
#[derive(Default)]
struct Round {
    due: NaiveDate,
    mro_spoke: bool,
    offered_until: Option<NaiveDate>,
    agreed: bool,
    disagreed: bool,
}

impl Facts {
    fn of(case: &Case) -> Self {
        let mut facts = Self::default();
        for record in &case.timeline {
            if let (Some(action), Some(by)) = (record.what.action(), &record.by) {
                facts.note(action, by.role, perth_date(record.at));
            }
        }
        facts
    }

    fn note(&mut self, action: &Action, role: Role, day: NaiveDate) {
        let fresh = Round { due: days_after(day, 30), ..Round::default() };
        match action {
            Action::AddRevision(frozen) => {
                self.sites =
                    frozen.transmitters.iter().map(|one| (one.key, Sample::of(&one.entry))).collect();
                self.measure_taken |= frozen.measures.iter().any(|measure| *measure != Measure::Correction);
                (self.method_agreed, self.request, self.lifted) = (false, None, vec![]);
                self.round = self.round.take().map(|round| {
                    if round.agreed || round.disagreed {
                        fresh
                    } else {
                        Round { offered_until: None, ..round }
                    }
                });
            }
            Action::Return { to: Stage::Draft, .. } => self.round = None,
            Action::RequestConsultation(_) | Action::Reopen(_) | Action::Return { .. } => {
                self.round = Some(fresh)
            }
            Action::AnswerMethod(opinion) => self.method_agreed = opinion.in_favour,
            Action::RequestException(asked) => {
                self.request = Some((asked.requirement, !asked.evidence.is_empty()))
            }
            Action::GivePosition(opinion) => self.request.as_mut().unwrap().1 |= opinion.in_favour,
            Action::LodgeException(message) => self.request.as_mut().unwrap().1 |= !message.files.is_empty(),
            Action::WithdrawException(_) => self.request = None,
            Action::DecideException { opinion, .. } => {
                let (requirement, supported) = self.request.take().unwrap();
                assert!(supported && role == Role::Manager);
                self.lifted.extend(opinion.in_favour.then_some(requirement));
            }
            _ => {}
        }
        let Some(round) = &mut self.round else { return };
        match action {
            Action::AnswerDate { date, accepted: true } => round.due = *date,
            Action::RecordAgreement(terms) | Action::RecordNoObjection(terms) => {
                round.offered_until = Some(terms.ends.unwrap_or(NaiveDate::MAX));
                (round.mro_spoke, round.agreed) = (true, action.kind() == ActionKind::RecordNoObjection);
            }
            Action::AskForChanges(_) => round.offered_until = None,
            Action::CounterPropose(_) => (round.offered_until, round.mro_spoke) = (None, true),
            Action::ConfirmAgreement => round.agreed = true,
            Action::RecordNoAgreement(_) => round.disagreed |= round.mro_spoke || day > round.due,
            Action::Write { .. } | Action::AnswerMethod(_) | Action::Reopen(_) => {
                round.mro_spoke |= role == Role::Mro
            }
            _ => {}
        }
    }

    /// The sites that are not on the licence as they stand.
    fn new_sites<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = Sample> + 'a {
        let licensed = case.basis.iter().flat_map(|basis| &basis.held.transmitters);
        let is_new =
            move |(key, site): &&(u32, Sample)| licensed.clone().all(|old| *old != site.proposed(*key));
        self.sites.iter().filter(is_new).map(|(_, site)| *site)
    }

    /// Only what a variation adds or changes counts, but a renewal in the inner zone is still the manager's.
    fn has(&self, case: &Case, sites: &[Sample]) -> bool {
        let is_renewal = self.renewal(case).1;
        self.new_sites(case)
            .chain(self.sites.iter().filter(|_| is_renewal).map(|(_, site)| *site))
            .any(|site| sites.contains(&site))
    }

    /// Whether it is a renewal that must be renegotiated, and whether it is one with nothing changed.
    fn renewal(&self, case: &Case) -> (bool, bool) {
        let Some(Basis { held, renew_until: Some(until), .. }) = &case.basis else { return (false, false) };
        let reopens = held
            .agreement
            .iter()
            .any(|terms| terms.renegotiate_at_renewal || terms.ends.is_some_and(|ends| ends < *until));
        (reopens, self.sites.iter().all(|(key, site)| held.transmitters.contains(&site.proposed(*key))))
    }

    fn needs_consultation(&self, case: &Case, thresholds_apply: bool) -> bool {
        let (reopens, unchanged) = self.renewal(case);
        let calls_for_it = self.new_sites(case).any(|site| match site {
            Sample::Far | Sample::Complies => false,
            Sample::Exceeds => thresholds_apply,
            _ => true,
        });
        reopens || self.method_agreed || (calls_for_it && !unchanged)
    }
}

/// The licence's transmitters changed after the latest revision was made.
fn is_outdated(case: &Case) -> bool {
    let (mut licensed, mut is_outdated) = (None, false);
    for record in &case.timeline {
        match &record.what {
            Event::Opened(opening) => licensed = opening.basis.as_ref().map(|basis| &basis.held.transmitters),
            Event::Rebased(held) => {
                is_outdated |= licensed.replace(&held.transmitters) != Some(&held.transmitters)
            }
            event if matches!(event.action(), Some(Action::AddRevision(_))) => is_outdated = false,
            _ => {}
        }
    }
    is_outdated
}

fn new_action<'a>(before: &Case, run: &'a Run) -> Option<(&'a Action, Role)> {
    let record = run.case.timeline.get(before.timeline.len())?;
    Some((record.what.action()?, record.by.as_ref()?.role))
}

#[test]
fn no_case_reaches_acma_without_the_consultation_or_exception_that_it_needs() {
    let mut routes = BTreeSet::new();
    each_step(|before, run| {
        let with_acma = |case: &Case| matches!(case.stage, Stage::Submitted | Stage::InformationRequested);
        if with_acma(before) || !with_acma(&run.case) {
            return;
        }
        if let Some((Action::SetAside(_), role)) = new_action(before, run) {
            return assert!(role == Role::Manager && before.decision.is_some(), "{}", story(run));
        }
        let Some((Action::Submit(submission), Role::Applicant)) = new_action(before, run) else {
            panic!("nobody submitted {}", story(run))
        };
        let (case, facts) = (&run.case, Facts::of(&run.case));
        let lifted = |requirement| facts.lifted.contains(&requirement);
        let route = match &facts.round {
            Some(round) if round.agreed => (round.offered_until >= Some(run.date())).then_some("agreed"),
            Some(round) if round.disagreed => Some("not agreed"),
            _ if lifted(Requirement::Consultation) => Some("consultation lifted"),
            Some(_) if lifted(Requirement::Agreement) => Some("agreement lifted"),
            None if !facts.needs_consultation(case, true) => Some("not needed"),
            _ if lifted(Requirement::Thresholds) && !facts.needs_consultation(case, false) => {
                Some("thresholds lifted")
            }
            _ => None,
        };
        routes.insert(route.unwrap_or_else(|| panic!("no way through for {}", story(run))));
        assert!(case.assessed().is_some() && facts.request.is_none(), "{}", story(run));
        assert!(!is_outdated(case), "{}", story(run));
        assert!(case.draft.matches(case.current().unwrap().proposed()), "{}", story(run));

        let over = facts.has(case, &[Sample::Exceeds, Sample::OuterExceeds])
            && !facts.method_agreed
            && !lifted(Requirement::Thresholds);
        let excused = facts.renewal(case) == (false, true) || lifted(Requirement::Mitigation);
        if (over || facts.has(case, &[Sample::Inner])) && !excused {
            assert!(facts.measure_taken || submission.no_measure_reasons.is_some(), "{}", story(run));
        }
    });
    assert_eq!(routes.len(), 6, "only {routes:?} were taken");
}

#[test]
fn only_a_case_that_needs_nothing_is_cleared_and_only_a_manager_decides_the_hard_ones() {
    each_step(|before, run| match new_action(before, run) {
        Some((Action::Clear { .. }, _)) => {
            assert_eq!(run.case.opened_as, Kind::NewLicence);
            assert!(
                Facts::of(&run.case).sites.iter().all(|(_, site)| *site == Sample::Far),
                "{}",
                story(run)
            );
        }
        Some((Action::Decide(_), _)) if is_outdated(&run.case) => panic!("outdated: {}", story(run)),
        Some((Action::Decide(_), role)) if role != Role::Manager => {
            let facts = Facts::of(&run.case);
            let (agreed, disagreed) =
                facts.round.as_ref().map_or((false, false), |r| (r.agreed, r.disagreed));
            let easy = agreed || !(disagreed || facts.needs_consultation(&run.case, true));
            assert!(
                role == Role::Officer && easy && !facts.has(&run.case, &[Sample::Inner]),
                "{}",
                story(run)
            );
        }
        _ => {}
    });
}

#[test]
fn every_open_case_has_a_task_that_its_audience_can_do() {
    each_step(|_, run| {
        let tasks = run.case.tasks();
        assert_eq!(
            tasks.is_empty(),
            run.case.stage >= Stage::Licensed && run.case.correction.is_none(),
            "{}",
            story(run)
        );
        // The working copy is private, so tasks ignore it. The applicant can always fill it in or discard it.
        let mut tidied = run.clone();
        match run.case.current() {
            Some(revision) => tidied.case.draft.reset_to(revision.proposed()),
            None => tidied = tidied.edited(&[Sample::Far]),
        }
        for task in tasks {
            let (who, run) = match task.audience {
                Audience::Applicant => (Who::Applicant, &tidied),
                Audience::Mro => (Who::Mro, run),
                Audience::Officer => (Who::Officer, run),
                Audience::Manager => (Who::Manager, run),
            };
            let proxy =
                Who::Mro.person().acting_for(&run.case.organisation).filter(|_| who == Who::Applicant);
            let person = proxy.map_or(who.person(), |proxy| {
                proxy.with_evidence(Evidence { note: None, files: vec![file()] })
            });
            assert!(run.case.side_of(&person).is_some(), "{task:?} in {}", story(run));
            let waiting = task.actions.is_empty() && run.case.current().is_some_and(Revision::is_running);
            let doable =
                task.actions.iter().any(|kind| run.clone().act_as(&person, run.sample(who, *kind)).is_ok());
            assert!(waiting || doable, "{task:?} in {}", story(run));
        }
    });
}

#[test]
fn nothing_that_is_frozen_changes() {
    each_step(|before, run| {
        let after = &run.case;
        assert!(after.timeline.starts_with(&before.timeline));
        assert!(after.documents.starts_with(&before.documents));
        assert!(after.rejected_measures.starts_with(&before.rejected_measures));
        let added = &after.timeline[before.timeline.len()..];
        let is_corrected = added.iter().any(|record| record.what == Event::CorrectionMade);
        let is_set_aside = matches!(new_action(before, run), Some((Action::SetAside(_), _)));
        assert!(after.basis == before.basis || matches!(added, [Record { what: Event::Rebased(_), .. }]));
        assert!(
            before.decision.is_none() || after.decision == before.decision || is_corrected || is_set_aside
        );
        assert!(
            before.stage < Stage::Licensed || after.stage == before.stage || is_set_aside,
            "{}",
            story(run)
        );
        for (index, old) in before.revisions.iter().enumerate() {
            let new = &after.revisions[index];
            assert!(new.number == old.number && new.frozen == old.frozen);
            assert!(old.result.is_none() || (new.result == old.result && !new.failed), "{}", story(run));
            assert!(old.governing_method().is_none_or(|method| new.governing_method() == Some(method)));
        }
        for (index, old) in before.agreements.iter().enumerate() {
            let mut new = after.agreements[index].clone();
            // A signed copy may be added, but never replaced.
            new.terms.what.signed_copy.truncate(old.terms.what.signed_copy.len());
            assert!(new.revision == old.revision && (new.terms == old.terms || is_corrected));
            assert!(old.confirmed.is_none() || new.confirmed == old.confirmed);
            assert!(old.status != AgreementStatus::Superseded || new.status == old.status);
            assert!(new.status == AgreementStatus::Superseded || new.revision == after.revisions.len());
        }
        for (index, old) in before.exceptions.iter().enumerate() {
            let new = &after.exceptions[index];
            assert!(new.request == old.request && new.positions.starts_with(&old.positions));
            assert!(old.decision.is_none() || new.decision == old.decision);
        }
    });
}

#[test]
fn nothing_is_corrected_without_the_consent_that_it_needs_and_its_document_is_issued_again() {
    let mut made = BTreeSet::new();
    each_step(|before, run| {
        let case = &run.case;
        if case.timeline[before.timeline.len()..].iter().all(|record| record.what != Event::CorrectionMade) {
            return;
        }
        let mut roles = Vec::new();
        for record in case.timeline.iter().rev() {
            let (kind, needed): (_, &[Role]) = match record.what.action() {
                Some(Action::AnswerCorrection(opinion)) => {
                    assert!(opinion.in_favour, "{}", story(run));
                    roles.extend(record.by.iter().map(|person| person.role));
                    continue;
                }
                Some(Action::CorrectDecision(_)) => (DocumentKind::DecisionNotice, &[Role::Manager]),
                Some(Action::CorrectAgreement(_)) => (DocumentKind::Agreement, &[Role::Mro, Role::Applicant]),
                _ => continue,
            };
            roles.extend(record.by.iter().map(|person| person.role));
            assert!(needed.iter().all(|role| roles.contains(role)), "{}", story(run));
            assert!(case.documents[before.documents.len()..].iter().any(|issued| issued.what.kind == kind));
            made.insert(kind);
            break;
        }
    });
    assert_eq!(made.len(), 2);
}

#[test]
fn internal_entries_reach_no_other_side() {
    use ActionKind::{AddNote, AssignOwner, Share, Unshare};
    let internal = |event: &Event| {
        event.action().is_some_and(|action| [AddNote, AssignOwner, Share, Unshare].contains(&action.kind()))
    };
    each_step(|before, run| {
        let case = &run.case;
        let Some(record) = case.timeline.get(before.timeline.len()) else { return };
        let author = record.by.as_ref().and_then(|person| person.role.side());
        for side in [Side::Applicant, Side::Mro, Side::Acma] {
            let shown = case.timeline_for(side).any(|seen| std::ptr::eq(seen, record));
            assert_eq!(shown, !internal(&record.what) || author == Some(side), "{record:?}");
        }
        assert!(!case.shared_timeline().any(|record| internal(&record.what)));
        if internal(&record.what) {
            let public =
                |case: &Case| (case.tasks(), case.seen_by_mro, case.seen_by_acma, case.documents.len());
            assert_eq!(public(case), public(before));
        }
    });
}

#[test]
fn the_histories_reach_every_stage_and_action() {
    let (mut stages, mut exception_stages, mut actions) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    each_step(|before, run| {
        stages.insert((run.case.opened_as.label(), run.case.stage));
        exception_stages.extend(run.case.exceptions.iter().map(|exception| exception.stage));
        actions.extend(new_action(before, run).map(|(action, _)| action.kind()));
    });
    for kind in Kind::iter() {
        for stage in Stage::iter() {
            let possible = stage != Stage::Cleared || kind == Kind::NewLicence;
            assert_eq!(stages.contains(&(kind.label(), stage)), possible, "{kind:?}, {stage:?}");
        }
    }
    assert_eq!(exception_stages, BTreeSet::from(EXCEPTION_STAGES));
    assert_eq!(actions, ActionKind::iter().collect());
}
