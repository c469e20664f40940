//! Long random histories, the same on every run.

use strum::IntoEnumIterator;

use super::fixtures::Run;
use super::samples::*;
use crate::common::calendar::days_after;
use crate::workflow::case::*;
use crate::workflow::{Agent, Evidence, Organisation, Record, Terms};

const HISTORIES: u64 = 500;
const STEPS: usize = 150;

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % limit as u64) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn any<T: IntoEnumIterator>(&mut self) -> T {
        T::iter().nth(self.below(T::iter().len())).unwrap()
    }

    fn sites(&mut self) -> Vec<Sample> {
        let count = if self.one_in(3) { 2 + self.below(2) } else { 1 };
        (0..count).map(|_| self.any()).collect()
    }

    fn terms(&mut self, run: &Run) -> Terms {
        let ends = self.one_in(2).then(|| days_after(run.date(), self.below(60) as u32));
        Terms { ends, renegotiate_at_renewal: self.one_in(4), ..terms() }
    }
}

/// Calls `check` with the case before and after every step of every history.
pub fn each_step(mut check: impl FnMut(&Case, &Run)) {
    for seed in 0..HISTORIES {
        let mut dice = Dice(seed);
        let mut run = start(&mut dice);
        for _ in 0..STEPS {
            let before = run.case.clone();
            run = step(run, &mut dice);
            check(&before, &run);
            // A closed case goes on for a while, to show that it stays closed.
            if !run.case.stage.is_open() && dice.one_in(4) {
                break;
            }
        }
    }
}

/// What was done, for a failure's message.
pub fn story(run: &Run) -> String {
    let actions = run.case.timeline.iter().filter_map(|record| record.what.action());
    let kinds: Vec<ActionKind> = actions.map(Action::kind).filter(|kind| !kind.is_internal()).collect();
    format!("{:?} on {} after {kinds:?}", run.case.opened_as, run.date())
}

fn start(dice: &mut Dice) -> Run {
    let fresh = Run::open(Kind::NewLicence, None);
    let agreement = (!dice.one_in(3)).then(|| dice.terms(&fresh));
    let sites = dice.sites();
    let mut run = match dice.any() {
        Kind::NewLicence => fresh.edited(&sites),
        Kind::Variation => Run::variation(held(&sites, agreement)).edited(&dice.sites()),
        Kind::Renewal => Run::renewal(held(&sites, agreement)),
    };
    // MRO staff opened it, for an applicant with no account.
    if dice.one_in(5) {
        run.case.organisation.agent = Some(Agent::Staff);
        run.case.consultants.clear();
        run.case.seen_by_mro = true;
    }
    run
}

fn step(mut run: Run, dice: &mut Dice) -> Run {
    let revisions = run.case.revisions.len();
    if run.case.current().is_some_and(Revision::is_running) && dice.one_in(2) {
        return if dice.one_in(6) { run.failed() } else { run.assessed() };
    }
    match dice.below(40) {
        0..=3 => return run.after_days(dice.below(40) as i64),
        4 if run.case.stage.is_before_submission() => {
            return run.edited(&if dice.one_in(8) { vec![] } else { dice.sites() });
        }
        5..=7 if revisions > 0 => run.case.draft.reset_to(run.case.revisions[revisions - 1].proposed()),
        // A job may report late, or twice, or fail after its twin has finished.
        8 if revisions > 0 => {
            let mut assessed = run.results(1 + dice.below(revisions));
            assessed.plots.push(dice.below(1000).to_string());
            return run.assessed_as(assessed);
        }
        9 if revisions > 0 => run.record(Event::AssessmentFailed { revision: 1 + dice.below(revisions) }),
        10 if run.case.basis.is_some() && run.case.stage.is_open() && dice.one_in(3) => {
            return run.rebased(&dice.sites());
        }
        11 if run.case.organisation.agent.is_some() && dice.one_in(3) => {
            let what = Event::TakenOver(Organisation { agent: None, ..organisation(1) });
            run.case.apply(Record { at: run.now, by: Some(Who::Applicant.person()), what });
        }
        _ => act(&mut run, dice),
    }
    run
}

/// Random people try random actions until one is accepted.
fn act(run: &mut Run, dice: &mut Dice) {
    for _ in 0..300 {
        let (who, kind): (Who, _) = (dice.any(), dice.any());
        let evidence = Evidence { note: None, files: vec![file()] };
        let proxy = who.person().acting_for(&run.case.organisation).filter(|_| dice.one_in(2));
        let person = proxy.map_or(who.person(), |proxy| proxy.with_evidence(evidence));
        if dice.one_in(rarity(kind, run)) && run.available_to(&person, kind).is_ok() {
            let action = vary(run.sample(who, kind), run, dice);
            if run.act_as(&person, action).is_ok() {
                return;
            }
        }
    }
}

/// Actions that are nearly always allowed, or that undo progress, would crowd out the rest.
fn rarity(kind: ActionKind, run: &Run) -> usize {
    use ActionKind::*;
    match kind {
        Withdraw | InviteApplicant => 60,
        AddNote | AssignOwner | ChangeDetails | RejectMeasure | Share | Unshare => 25,
        AddRevision if run.case.has_unfrozen_changes() || run.case.assessed().is_none() => 1,
        AddRevision | WithdrawException => 12,
        Write | ProposeDate | AddSignedCopy | Reopen | RequestException => 6,
        CounterPropose | CorrectAgreement | AskForAdvice | SetAside => 8,
        GivePosition | QueryException | Decide | RequestConsultation => 3,
        _ => 1,
    }
}

fn vary(mut action: Action, run: &Run, dice: &mut Dice) -> Action {
    match &mut action {
        Action::AddRevision(frozen) if dice.one_in(2) => frozen.measures = vec![dice.any()],
        Action::Write { keep_turn: choice, .. } | Action::AnswerDate { accepted: choice, .. } => {
            *choice = dice.one_in(2)
        }
        Action::AnswerMethod(opinion)
        | Action::GivePosition(opinion)
        | Action::AnswerCorrection(opinion)
        | Action::RecommendException(opinion)
        | Action::DecideException { opinion, .. } => opinion.in_favour = !dice.one_in(4),
        Action::RecordAgreement(terms) | Action::RecordNoObjection(terms) => *terms = dice.terms(run),
        Action::RequestException(request) => {
            request.requirement = dice.any();
            request.evidence.extend(dice.one_in(2).then(file));
        }
        Action::LodgeException(message) if dice.one_in(2) => message.files.clear(),
        Action::Submit(submission) if dice.one_in(2) => submission.no_measure_reasons = None,
        Action::Return { to, .. } => *to = [Stage::Draft, Stage::Consulting, dice.any()][dice.below(3)],
        Action::Decide(decision) => {
            decision.rulings.iter_mut().filter(|_| dice.one_in(3)).for_each(|ruling| ruling.grant = None)
        }
        Action::AssignOwner(person) | Action::Unshare(person) => *person = dice.any::<Who>().person(),
        Action::Share(consultant) => {
            *consultant = Consultant { person: dice.any::<Who>().person(), may_bind: dice.one_in(2) }
        }
        _ => {}
    }
    action
}
