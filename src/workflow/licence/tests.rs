use chrono::{NaiveDate, TimeDelta};
use strum::IntoEnumIterator;

use super::ActionKind::*;
use super::*;
use crate::common::calendar::Moment;
use crate::workflow::case::Kind;
use crate::workflow::case::tests::samples::Who::{self, *};
use crate::workflow::case::tests::samples::{
    Sample, date, file, grant, held, message, opinion, organisation, periods, terms, terms_until, text,
};
use crate::workflow::{self, Correction, Evidence, Refusal, Terms, Today};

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

fn opened(mut licence: Licence, kind: Kind) -> Licence {
    licence.apply(happened(Event::CaseOpened { case: Reference::new(2021, 1), kind }));
    licence
}

fn attempt(licence: &Licence, who: Who, action: &Action, date: NaiveDate) -> Result<(), Refusal> {
    events(licence, &who.person(), action, date).map(drop)
}

fn events(
    licence: &Licence,
    person: &Person,
    action: &Action,
    date: NaiveDate,
) -> Result<Vec<Event>, Refusal> {
    decide(licence, person, action, Today { date, periods: &periods(), edition_since: NaiveDate::MIN })
}

fn dated() -> Dated {
    Dated { on: date(START), message: message() }
}

fn slip<T>(to: T) -> Correction<T> {
    Correction { to, reason: text("A slip") }
}

#[track_caller]
fn with(mut licence: Licence, who: Who, action: Action) -> Licence {
    for event in events(&licence, &who.person(), &action, date(START)).unwrap() {
        licence.apply(Record { by: Some(who.person()), ..happened(event) });
    }
    licence
}

fn notice(starts: Moment, hours: i64) -> Action {
    Action::LodgeNotice(Notice { starts, ends: starts + TimeDelta::hours(hours), purpose: text("Blasting") })
}

fn sample(kind: ActionKind) -> Action {
    sample_on(kind, date(START))
}

fn sample_on(kind: ActionKind, on: NaiveDate) -> Action {
    let dated = Dated { on, ..dated() };
    match kind {
        Transfer => Action::Transfer { to: organisation(2), contact: None, dated },
        Surrender => Action::Surrender(dated),
        Suspend => Action::Suspend(dated),
        Cancel => Action::Cancel(dated),
        Reinstate => Action::Reinstate(message()),
        CorrectLicence => Action::CorrectLicence(slip(grant(date("2026-07-31")))),
        CorrectTransmitters => Action::CorrectTransmitters(slip(vec![Sample::Inner.proposed(1)])),
        CorrectAgreement => Action::CorrectAgreement(slip(Some(terms_until("2039-01-01")))),
        AnswerCorrection => Action::AnswerCorrection(opinion(true)),
        WithdrawCorrection => Action::WithdrawCorrection(text("No slip")),
        InviteHolder => Action::InviteHolder("holder@example.org".into()),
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
    VariationOpen,
    RenewalOpen,
    InGrace,
    Lapsed,
    AgreementEnded,
    Suspended,
    Surrendered,
    Cancelled,
    Fallen,
    TermToCorrect,
    PowerToCorrect,
    TermsToCorrect,
}

impl State {
    fn licence(self) -> (Licence, NaiveDate) {
        let agreed = || with(entered(None), Mro, sample(RecordAgreement));
        let confirmed = || with(agreed(), Officer, sample(Confirm));
        let (licence, day) = match self {
            Self::Entered => (entered(None), START),
            Self::AcmaConfirmed => (with(entered(None), Officer, sample(Confirm)), START),
            Self::MroConfirmed => (agreed(), START),
            Self::BothConfirmed => (confirmed(), START),
            Self::Rejected => (with(entered(None), Officer, sample(Reject)), START),
            Self::WithoutMro => (granted(None), START),
            Self::WithoutNotice => (granted(Some(terms())), "2026-06-30"),
            Self::NotStarted => (granted(Some(terms())), "2021-06-30"),
            Self::Early => (granted(Some(with_notice())), "2025-06-01"),
            Self::VariationOpen => (opened(granted(Some(with_notice())), Kind::Variation), START),
            Self::RenewalOpen => (opened(granted(Some(with_notice())), Kind::Renewal), START),
            Self::AgreementEnded => {
                (granted(Some(Terms { ends: Some(date("2026-02-28")), ..with_notice() })), START)
            }
            Self::Suspended => (with(granted(Some(with_notice())), Officer, sample(Suspend)), START),
            Self::Surrendered => (with(granted(Some(with_notice())), Applicant, sample(Surrender)), START),
            Self::Cancelled => (with(granted(Some(with_notice())), Manager, sample(Cancel)), START),
            Self::Fallen => {
                let mut licence = granted(Some(with_notice()));
                licence.apply(happened(Event::SetAside {
                    case: Reference::new(2021, 1),
                    restored: None,
                    reason: text("Review"),
                }));
                (licence, START)
            }
            Self::TermToCorrect => (with(confirmed(), Officer, sample(CorrectLicence)), START),
            Self::PowerToCorrect => (with(confirmed(), Applicant, sample(CorrectTransmitters)), START),
            Self::TermsToCorrect => (with(confirmed(), Mro, sample(CorrectAgreement)), START),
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
        Status::Current => &[
            BothConfirmed,
            WithoutMro,
            WithoutNotice,
            Early,
            VariationOpen,
            RenewalOpen,
            AgreementEnded,
            TermToCorrect,
            PowerToCorrect,
            TermsToCorrect,
        ],
        Status::Suspended => &[Suspended],
        Status::Surrendered => &[Surrendered],
        Status::Cancelled => &[Cancelled],
        Status::SetAside => &[Fallen],
        Status::Expired => &[InGrace, Lapsed],
    }
}

type People = &'static [Who];

/// Whose action it is, and who of them may take it in which states.
fn allowed(kind: ActionKind) -> (People, Vec<(People, Vec<State>)>) {
    use State::*;
    const HOLDERS: &[Who] = &[Applicant, Colleague];
    const ACMA: &[Who] = &[Officer, Manager];
    const PARTIES: &[Who] = &[Applicant, Colleague, Mro];
    const SIDES: &[Who] = &[Applicant, Colleague, Mro, Officer, Manager];
    let all = |people: &'static [Who], states: &[&[State]]| (people, vec![(people, states.concat())]);
    let entered = &[BothConfirmed, TermToCorrect, PowerToCorrect, TermsToCorrect][..];
    let plain = &[WithoutMro, WithoutNotice, AgreementEnded][..];
    let running =
        &[entered, plain, &[AcmaConfirmed, NotStarted, Early, VariationOpen, RenewalOpen]].concat()[..];
    let ever_held = [running, &[Suspended, InGrace, Lapsed]].concat();
    match kind {
        Confirm | Reject => all(ACMA, &[&[Entered, MroConfirmed]]),
        RecordAgreement | ConfirmNoAgreement => all(&[Mro], &[&[Entered, AcmaConfirmed]]),
        LodgeNotice => all(HOLDERS, &[entered, &[Early, VariationOpen, RenewalOpen]]),
        Vary => all(HOLDERS, &[entered, plain, &[NotStarted, Early, RenewalOpen, Suspended]]),
        Renew => all(HOLDERS, &[entered, plain, &[InGrace, VariationOpen, Suspended]]),
        Transfer => {
            let states = [running, &[Suspended, InGrace]].concat().into_iter();
            (
                ACMA,
                vec![(
                    ACMA,
                    states.filter(|state| !matches!(state, TermToCorrect | PowerToCorrect)).collect(),
                )],
            )
        }
        Surrender => (
            &[Applicant, Colleague, Officer, Manager],
            vec![(HOLDERS, [running, &[Suspended]].concat()), (ACMA, ever_held)],
        ),
        Suspend => all(ACMA, &[running]),
        Cancel => (ACMA, vec![(&[Manager], ever_held)]),
        Reinstate => (ACMA, vec![(ACMA, vec![Suspended]), (&[Manager], vec![Surrendered, Cancelled])]),
        CorrectLicence | CorrectTransmitters => {
            all(SIDES, &[&[Entered, AcmaConfirmed, MroConfirmed, BothConfirmed]])
        }
        CorrectAgreement => all(PARTIES, &[&[MroConfirmed, BothConfirmed]]),
        AnswerCorrection => {
            let manager = (&[Manager][..], vec![TermToCorrect, PowerToCorrect]);
            (SIDES, vec![manager, (&[Mro], vec![PowerToCorrect]), (HOLDERS, vec![TermsToCorrect])])
        }
        WithdrawCorrection => (
            SIDES,
            vec![
                (ACMA, vec![TermToCorrect]),
                (HOLDERS, vec![PowerToCorrect]),
                (&[Mro], vec![TermsToCorrect]),
            ],
        ),
        InviteHolder => (HOLDERS, vec![]),
    }
}

#[test]
fn each_role_may_take_exactly_the_specified_actions_on_a_licence() {
    let mut wrong = Vec::new();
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
                let (people, rows) = allowed(kind);
                let outcome = attempt(&licence, who, &sample_on(kind, day), day);
                let theirs = sees && people.contains(&who);
                let listed =
                    rows.iter().any(|(people, states)| people.contains(&who) && states.contains(&state));
                if outcome.is_ok() != (theirs && listed) || (outcome == Err(Refusal::NotYours)) == theirs {
                    wrong.push(format!("{state:?}, {who:?}, {kind:?}: {outcome:?}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn staff_do_for_a_holder_with_no_account_only_what_it_could_ask_of_them() {
    for state in State::iter() {
        let (ordinary, day) = state.licence();
        let mut carried = ordinary.clone();
        carried.organisation.agent = Some(workflow::Agent::Staff);
        for who in [Mro, Officer, Manager] {
            let proxy = who.person().acting_for(&carried.organisation).unwrap();
            let shown = proxy.clone().with_evidence(Evidence { note: None, files: vec![file()] });
            for kind in ActionKind::iter() {
                let action = sample_on(kind, day);
                let expected = ordinary.side_of(&who.person()).is_some()
                    && [LodgeNotice, Vary, Renew, CorrectAgreement, AnswerCorrection, WithdrawCorrection]
                        .contains(&kind)
                    && attempt(&ordinary, Applicant, &action, day).is_ok();
                assert_eq!(
                    events(&carried, &shown, &action, day).is_ok(),
                    expected,
                    "{state:?}, {who:?}, {kind:?}"
                );
                assert!(events(&carried, &proxy, &action, day).is_err(), "{kind:?} needs no evidence");
            }
        }
    }
}

#[test]
fn a_new_holder_sees_the_licence_and_its_signed_agreement_and_nothing_from_before() {
    let signed = Terms { signed_copy: vec![file()], ..with_notice() };
    let licence = with(granted(Some(signed)), Applicant, sample(LodgeNotice));
    let to = Action::Transfer {
        to: organisation(2),
        contact: None,
        dated: Dated { message: Message { files: vec![], ..message() }, ..dated() },
    };
    let licence = with(licence, Officer, to);
    assert_eq!(
        [Applicant, Stranger].map(|who| licence.side_of(&who.person())),
        [None, Some(Side::Applicant)]
    );
    let seen = |side| (licence.timeline_for(side).count(), licence.notices_for(side).count());
    assert_eq!([seen(Side::Applicant), seen(Side::Mro)], [(1, 0), (3, 1)]);
    assert_eq!(licence.files_for(Side::Applicant).collect::<Vec<_>>(), [&file()]);
    // It cannot reach the case that made the agreement, so it corrects that here.
    assert_eq!(attempt(&licence, Stranger, &sample(CorrectAgreement), date(START)), Ok(()));
}

#[test]
fn a_licence_holds_its_transmitters_until_the_day_before_it_is_ended() {
    let last_days =
        |state: State| Vec::from_iter(state.licence().0.holdings().iter().map(|holding| holding.until));
    assert_eq!(last_days(State::Suspended), [date("2026-06-30")]);
    assert_eq!(last_days(State::Surrendered), [date("2026-02-28")]);
    assert_eq!([last_days(State::Fallen), last_days(State::Rejected)], [[], []]);
    let reinstated = with(State::Cancelled.licence().0, Manager, sample(Reinstate));
    assert_eq!(
        (reinstated.status(date(START)), reinstated.holdings()[0].until),
        (Status::Current, date("2026-06-30"))
    );
}

#[test]
fn a_transmitter_is_corrected_only_once_the_manager_and_mro_staff_have_both_consented() {
    let half = with(State::PowerToCorrect.licence().0, Manager, sample(AnswerCorrection));
    assert_eq!(half.held.transmitters, [Sample::Exceeds.proposed(1)]);
    let declined = with(half.clone(), Mro, Action::AnswerCorrection(opinion(false)));
    assert!(declined.correction.is_none() && declined.held == half.held);
    assert_eq!(with(half, Mro, sample(AnswerCorrection)).held.transmitters, [Sample::Inner.proposed(1)]);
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
    let mut licence = opened(granted(Some(terms())), Kind::Variation);
    licence.apply(happened(Event::CaseClosed { case: Reference::new(2021, 1) }));
    assert_eq!((&licence.held, licence.open_cases.len()), (&granted(Some(terms())).held, 0));
    let mut licence = opened(licence, Kind::Variation);
    licence.apply(happened(grant_of(Sample::Far, None)));
    assert_eq!((&licence.held, licence.open_cases.len()), (&held(&[Sample::Far], None), 0));
    assert!(licence.seen_by_mro, "they took part in its first case");
}

#[test]
fn only_the_holder_sees_that_a_variation_or_renewal_was_started() {
    for kind in [Vary, Renew] {
        let licence = opened(with(granted(Some(terms())), Applicant, sample(kind)), Kind::Variation);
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
