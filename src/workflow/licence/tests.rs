use chrono::{NaiveDate, TimeDelta};
use strum::IntoEnumIterator;

use super::ActionKind::*;
use super::*;
use crate::common::calendar::Moment;
use crate::workflow::case::Kind;
use crate::workflow::case::tests::samples::Who::{self, *};
use crate::workflow::case::tests::samples::{
    Sample, date, held, message, organisation, periods, terms, text,
};
use crate::workflow::{Refusal, Terms, Today};

const START: &str = "2026-03-01";

/// 10:00 in Perth.
fn moment(day: &str) -> Moment {
    format!("{day}T02:00:00Z").parse().unwrap()
}

fn happened(what: Event) -> Record<Event> {
    Record { at: moment(START), by: None, what }
}

fn with_notice() -> Terms {
    Terms { notice_hours: Some(48), ..terms() }
}

fn grant_of(site: Sample, agreement: Option<Terms>) -> Event {
    Event::Granted {
        organisation: organisation(1),
        seen_by_mro: agreement.is_some(),
        held: Box::new(held(&[site], agreement)),
        case: Reference::new(2021, 1),
        kind: Kind::NewLicence,
    }
}

fn granted(agreement: Option<Terms>) -> Licence {
    Licence::open(LicenceId(1), happened(grant_of(Sample::Complies, agreement))).unwrap()
}

fn entered(agreement: Option<Terms>) -> Licence {
    let held = Box::new(held(&[Sample::Exceeds], agreement));
    let event = Event::Entered { organisation: organisation(1), held, account: message() };
    Licence::open(LicenceId(1), happened(event)).unwrap()
}

fn opened(mut licence: Licence) -> Licence {
    licence.apply(happened(Event::CaseOpened { case: Reference::new(2026, 2), kind: Kind::Variation }));
    licence
}

fn attempt(licence: &Licence, who: Who, action: &Action, date: NaiveDate) -> Result<(), Refusal> {
    decide(licence, &who.person(), action, Today { date, periods: &periods(), edition_since: NaiveDate::MIN })
}

#[track_caller]
fn with(mut licence: Licence, who: Who, action: Action) -> Licence {
    assert_eq!(attempt(&licence, who, &action, date(START)), Ok(()));
    licence.apply(Record { by: Some(who.person()), ..happened(Event::Acted(Box::new(action))) });
    licence
}

fn notice(starts: Moment, hours: i64) -> Action {
    Action::LodgeNotice(Notice { starts, ends: starts + TimeDelta::hours(hours), purpose: text("Blasting") })
}

fn sample(kind: ActionKind) -> Action {
    match kind {
        Confirm => Action::Confirm,
        Reject => Action::Reject(text("Not on the register")),
        RecordAgreement => Action::RecordAgreement(with_notice()),
        ConfirmNoAgreement => Action::ConfirmNoAgreement,
        LodgeNotice => notice(moment("2026-06-30"), 1),
        Vary => Action::Vary,
        Renew => Action::Renew { until: date("2031-06-30") },
    }
}

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumIter)]
enum State {
    Entered,
    AcmaConfirmed,
    MroConfirmed,
    BothConfirmed,
    Rejected,
    WithoutMro,
    WithoutNotice,
    NotStarted,
    Early,
    CaseOpen,
    InGrace,
    Lapsed,
}

impl State {
    fn licence(self) -> (Licence, NaiveDate) {
        let agreed = || with(entered(None), Mro, sample(RecordAgreement));
        let (licence, day) = match self {
            Self::Entered => (entered(None), START),
            Self::AcmaConfirmed => (with(entered(None), Officer, sample(Confirm)), START),
            Self::MroConfirmed => (agreed(), START),
            Self::BothConfirmed => (with(agreed(), Officer, sample(Confirm)), START),
            Self::Rejected => (with(entered(None), Officer, sample(Reject)), START),
            Self::WithoutMro => (granted(None), START),
            Self::WithoutNotice => (granted(Some(terms())), "2026-06-30"),
            Self::NotStarted => (granted(Some(terms())), "2021-06-30"),
            Self::Early => (granted(Some(with_notice())), "2025-06-01"),
            Self::CaseOpen => (opened(granted(Some(with_notice()))), START),
            Self::InGrace => (granted(Some(with_notice())), "2026-07-01"),
            Self::Lapsed => (granted(Some(with_notice())), "2027-01-01"),
        };
        (licence, date(day))
    }
}

fn with_status(status: Status) -> &'static [State] {
    use State::*;
    match status {
        Status::Unconfirmed => &[Entered, AcmaConfirmed, MroConfirmed],
        Status::Rejected => &[Rejected],
        Status::Future => &[NotStarted],
        Status::Current => &[BothConfirmed, WithoutMro, WithoutNotice, Early, CaseOpen],
        Status::Expired => &[InGrace, Lapsed],
    }
}

fn allowed(kind: ActionKind) -> (&'static [Who], &'static [State]) {
    use State::*;
    match kind {
        Confirm | Reject => (&[Officer, Manager], &[Entered, MroConfirmed]),
        RecordAgreement | ConfirmNoAgreement => (&[Mro], &[Entered, AcmaConfirmed]),
        LodgeNotice => (&[Applicant, Colleague], &[BothConfirmed, Early, CaseOpen]),
        Vary => (&[Applicant, Colleague], &[BothConfirmed, WithoutMro, WithoutNotice, NotStarted, Early]),
        Renew => (&[Applicant, Colleague], &[BothConfirmed, WithoutMro, WithoutNotice, InGrace]),
    }
}

#[test]
fn each_role_may_take_exactly_the_specified_actions_on_a_licence() {
    for state in State::iter() {
        let (licence, day) = state.licence();
        assert!(with_status(licence.status(day)).contains(&state), "{state:?}");
        for who in Who::iter() {
            let sees = match who {
                Applicant | Colleague | Officer | Manager => true,
                Mro => state != State::WithoutMro,
                Stranger | Agent | Adviser | Administrator => false,
            };
            assert_eq!(licence.side_of(&who.person()).is_some(), sees, "{state:?}, {who:?}");
            for kind in ActionKind::iter() {
                let (people, states) = allowed(kind);
                let outcome = attempt(&licence, who, &sample(kind), day);
                let theirs = sees && people.contains(&who);
                assert_eq!(
                    outcome.is_ok(),
                    theirs && states.contains(&state),
                    "{state:?}, {who:?}, {kind:?}"
                );
                assert_eq!(outcome == Err(Refusal::NotYours), !theirs, "{state:?}, {who:?}, {kind:?}");
            }
        }
    }
}

#[test]
fn the_renewal_window_runs_from_six_months_before_expiry_to_sixty_days_after() {
    let open = |day| attempt(&granted(None), Applicant, &sample(Renew), date(day)).is_ok();
    assert_eq!(
        ["2025-12-29", "2025-12-30", "2026-08-29", "2026-08-30"].map(open),
        [false, true, true, false]
    );
}

#[test]
fn a_renewal_must_run_past_the_expiry_and_today() {
    for (until, today) in [("2026-06-30", START), ("2026-07-10", "2026-07-10")] {
        let outcome = attempt(&granted(None), Applicant, &Action::Renew { until: date(until) }, date(today));
        assert!(matches!(outcome, Err(Refusal::Invalid(field, _)) if field == "until"), "{until}");
    }
}

#[test]
fn a_notice_with_less_warning_than_agreed_is_kept_and_marked_late() {
    let in_time = moment(START) + TimeDelta::hours(48);
    let mut licence = granted(Some(with_notice()));
    for starts in [in_time, in_time - TimeDelta::minutes(1), moment("2026-02-01")] {
        licence = with(licence, Applicant, notice(starts, 2));
    }
    assert_eq!(licence.notices.iter().map(|notice| notice.late).collect::<Vec<_>>(), [false, true, true]);
}

#[test]
fn a_notice_must_end_after_it_starts_and_within_the_licence() {
    for action in [notice(moment("2026-04-01"), 0), notice(moment("2026-06-30"), 15)] {
        let outcome = attempt(&granted(Some(with_notice())), Applicant, &action, date(START));
        assert!(matches!(outcome, Err(Refusal::Invalid(field, _)) if field == "ends"), "{action:?}");
    }
}

#[test]
fn an_entered_licence_holds_the_agreement_that_mro_staff_confirm() {
    let after = |kind| with(entered(Some(terms())), Mro, sample(kind)).held.agreement;
    assert_eq!(after(RecordAgreement), Some(with_notice()));
    assert_eq!(after(ConfirmNoAgreement), None);
}

#[test]
fn a_licence_keeps_its_parameters_until_a_variation_is_granted() {
    let mut licence = opened(granted(Some(terms())));
    licence.apply(happened(Event::CaseClosed { case: Reference::new(2026, 2) }));
    assert_eq!((&licence.held, &licence.open_case), (&granted(Some(terms())).held, &None));
    let mut licence = opened(licence);
    licence.apply(happened(grant_of(Sample::Far, None)));
    assert_eq!((&licence.held, &licence.open_case), (&held(&[Sample::Far], None), &None));
    assert!(licence.seen_by_mro, "they took part in its first case");
}

#[test]
fn only_the_holder_sees_that_a_variation_or_renewal_was_started() {
    for kind in [Vary, Renew] {
        let licence = opened(with(granted(Some(terms())), Applicant, sample(kind)));
        let seen = [Side::Applicant, Side::Mro, Side::Acma].map(|side| licence.timeline_for(side).count());
        assert_eq!(seen, [3, 1, 1]);
    }
}

#[test]
fn replaying_a_licence_through_json_gives_the_same_licence() {
    for state in State::iter() {
        let (licence, _) = state.licence();
        let stored = serde_json::to_string(&licence.timeline).unwrap();
        let mut records = serde_json::from_str::<Vec<_>>(&stored).unwrap().into_iter();
        let mut replayed = Licence::open(licence.id, records.next().unwrap()).unwrap();
        for (record, judgement) in records.zip(&licence.judgements[1..]) {
            replayed.apply_judged(record, *judgement);
        }
        assert_eq!(format!("{replayed:?}"), format!("{licence:?}"));
    }
}
