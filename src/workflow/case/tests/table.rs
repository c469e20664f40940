//! Who may do what, and when, as the specification has it. A new action or stage does not compile without a row.

use strum::IntoEnumIterator;

use super::samples::Who::{self, *};
use super::states::State::{self, *};
use super::states::{EXCEPTION_STAGES, at_exception_stage, at_stage};
use crate::workflow::Refusal;
use crate::workflow::case::ActionKind::{self, *};
use crate::workflow::case::Stage;

const MEMBERS: &[Who] = &[Applicant, Colleague];
const BINDING: &[Who] = &[Applicant, Colleague, Agent];
const APPLICANTS: &[Who] = &[Applicant, Colleague, Agent, Adviser];
const PARTIES: &[Who] = &[Applicant, Colleague, Agent, Adviser, Mro];
const MRO: &[Who] = &[Mro];
const ACMA: &[Who] = &[Officer, Manager];
const SIDES: &[Who] = &[Applicant, Colleague, Agent, Adviser, Mro, Officer, Manager];

const OPEN_EXCEPTION: &[State] = &[AwaitingSupport, Opposed, Lodged, ExceptionQueried, Recommended];
const NO_RESULTS: &[State] = &[Empty, Typed, Running, Failed, Revising];

fn at(stages: &[Stage]) -> Vec<State> {
    stages.iter().flat_map(|stage| at_stage(*stage)).copied().collect()
}

fn except(mut states: Vec<State>, left_out: &[&[State]]) -> Vec<State> {
    states.retain(|state| !left_out.concat().contains(state));
    states
}

fn sees(who: Who, state: State) -> bool {
    let private = [
        Empty,
        Typed,
        Running,
        Failed,
        NeedsNothing,
        NeedsAssessment,
        NeedsConsultation,
        Edited,
        FarVariation,
        Renewal,
        LapsedRenewal,
        RenewalToRenegotiate,
        Outdated,
        Cleared,
    ];
    let not_referred = [
        &private[..],
        &[AwaitingSupport, Opposed, ExceptionWithdrawn, Withdrawn],
        &except(at(&[Stage::Consulting, Stage::Agreed]), &[&[NeedNotConclude]]),
    ];
    match who {
        Applicant | Colleague | Agent | Adviser => true,
        Stranger | Administrator => false,
        Mro => !private.contains(&state) && ![SubmittedAlone, SubmittedOutdated].contains(&state),
        Officer | Manager => !not_referred.concat().contains(&state),
    }
}

/// Who may take an action, and in which states, provided that they see the case.
fn allowed(kind: ActionKind) -> Vec<(&'static [Who], Vec<State>)> {
    let consulting = at(&[Stage::Consulting]);
    let concluded = at(&[Stage::Agreed, Stage::NotAgreed]);
    let unsubmitted = [at(&[Stage::Draft]), consulting.clone(), concluded.clone()].concat();
    let with_acma = at(&[Stage::Submitted, Stage::InformationRequested]);
    let open = [unsubmitted.clone(), with_acma.clone()].concat();
    let heard =
        [Overdue, Advised, MethodAgreed, MethodDeclined, TermsOffered, OfferEnded, ChangesAsked, Countered];
    let agreed = [Agreed, AgreementEnded, SubmittedAgreed, SubmittedInner, Queried, Reviewed];
    let one = |who: &'static [Who], states: &[State]| vec![(who, states.to_vec())];
    match kind {
        ChangeDetails => one(APPLICANTS, &open),
        AddRevision => one(APPLICANTS, &except(unsubmitted, &[&[Empty, Running, Revising]])),
        RejectMeasure => one(APPLICANTS, &except(unsubmitted, &[&[Empty, Typed]])),
        Clear => one(BINDING, &[NeedsNothing]),

        RequestConsultation => {
            one(APPLICANTS, &except(at(&[Stage::Draft]), &[NO_RESULTS, &[Edited, Outdated]]))
        }
        Write => vec![(PARTIES, open.into_iter().filter(|state| sees(Mro, *state)).collect())],
        ProposeDate => one(PARTIES, &consulting),
        AnswerDate => vec![(APPLICANTS, vec![DateFromMro]), (MRO, vec![DateFromApplicant])],
        ProposeMethod => one(APPLICANTS, &except(consulting, &[NO_RESULTS, &[MethodProposed, MethodAgreed]])),
        AnswerMethod => one(MRO, &[MethodProposed]),

        CounterPropose => one(MRO, &except(consulting, &[NO_RESULTS])),
        TakeUpCounterProposal => one(APPLICANTS, &[Countered]),
        DropCounterProposal => one(PARTIES, &[Countered]),

        RecordAgreement => one(MRO, &except(consulting, &[NO_RESULTS, &[Countered]])),
        RecordNoObjection => one(MRO, &[AskedVoluntarily, MethodAgreed]),
        ConfirmAgreement => one(BINDING, &[TermsOffered]),
        AskForChanges => one(APPLICANTS, &[TermsOffered, OfferEnded]),
        AddSignedCopy => one(PARTIES, &[&agreed[..], &[AgreementToCorrect]].concat()),
        RecordNoAgreement => vec![
            (PARTIES, heard.to_vec()),
            (APPLICANTS, vec![MroStated]),
            (MRO, vec![ApplicantStated, SubmittedUnagreed]),
        ],
        Reopen => one(PARTIES, &concluded),

        RequestException => {
            one(APPLICANTS, &except(unsubmitted, &[NO_RESULTS, OPEN_EXCEPTION, &[Edited, Outdated]]))
        }
        GivePosition => one(MRO, OPEN_EXCEPTION),
        LodgeException => one(APPLICANTS, &[AwaitingSupport, Opposed]),
        QueryException => one(ACMA, &[Lodged, Recommended]),
        AnswerExceptionQuery => one(APPLICANTS, &[ExceptionQueried]),
        CancelExceptionQuery => one(ACMA, &[ExceptionQueried]),
        RecommendException => one(ACMA, &[Lodged]),
        DecideException => one(&[Manager], &[Recommended]),
        WithdrawException => one(APPLICANTS, OPEN_EXCEPTION),

        Submit => vec![
            (BINDING, vec![NeedsAssessment, FarVariation, Renewal, ExceptionGranted, NeedNotConclude]),
            (BINDING, except(concluded, &[&[AgreementEnded]])),
        ],
        AskForInformation => one(ACMA, at_stage(Stage::Submitted)),
        GiveInformation => one(APPLICANTS, &[Queried]),
        CancelRequest => one(ACMA, &[Queried]),
        Return => one(ACMA, &with_acma),
        AskForAdvice => vec![
            (ACMA, except(with_acma, &[&[AdviceAsked]])),
            (ACMA, vec![Lodged, ExceptionQueried, Recommended]),
        ],
        GiveAdvice => one(MRO, &[AdviceAsked]),
        Decide => vec![
            (ACMA, vec![SubmittedAlone, SubmittedAgreed, AdviceAsked, Reviewed]),
            (&[Manager], except(at(&[Stage::Submitted]), &[&[SubmittedOutdated]])),
        ],
        Withdraw => one(BINDING, &open),

        CorrectDecision => one(ACMA, &[Licensed, Refused]),
        CorrectAgreement => [BINDING, MRO].map(|who| (who, [&agreed[..], &[Licensed]].concat())).into(),
        AnswerCorrection => vec![(BINDING, vec![AgreementToCorrect]), (&[Manager], vec![DecisionToCorrect])],
        WithdrawCorrection => vec![(MRO, vec![AgreementToCorrect]), (ACMA, vec![DecisionToCorrect])],
        SetAside => one(&[Manager], &[Licensed, Refused, DecisionToCorrect]),
        // `on_behalf.rs` has the same table for an applicant with no account.
        InviteApplicant => Vec::new(),

        AddNote => vec![(SIDES, State::iter().collect())],
        AssignOwner => one(SIDES, &open),
        Share | Unshare => vec![(MEMBERS, State::iter().collect())],
    }
}

/// The stage that each action's sample leads to.
fn leads_to(kind: ActionKind, from: Stage) -> Stage {
    match kind {
        Clear => Stage::Cleared,
        AddRevision if from != Stage::Draft => Stage::Consulting,
        RequestConsultation | Reopen | Return => Stage::Consulting,
        RecordNoObjection | ConfirmAgreement => Stage::Agreed,
        RecordNoAgreement if from == Stage::Consulting => Stage::NotAgreed,
        Submit | GiveInformation | CancelRequest | SetAside => Stage::Submitted,
        AskForInformation => Stage::InformationRequested,
        Decide => Stage::Licensed,
        Withdraw => Stage::Withdrawn,
        _ => from,
    }
}

#[test]
fn the_table_covers_every_stage_of_a_case_and_of_an_exception() {
    assert!(Stage::iter().all(|stage| !at_stage(stage).is_empty()));
    assert!(EXCEPTION_STAGES.iter().all(|stage| !at_exception_stage(*stage).is_empty()));
    for state in State::iter() {
        let case = state.run().case;
        let stages: Vec<Stage> = Stage::iter().filter(|stage| at_stage(*stage).contains(&state)).collect();
        assert_eq!(stages, [case.stage], "{state:?}");
        let listed = EXCEPTION_STAGES.into_iter().find(|stage| at_exception_stage(*stage).contains(&state));
        assert_eq!(listed, case.exceptions.last().map(|exception| exception.stage), "{state:?}");
    }
}

#[test]
fn each_role_may_take_exactly_the_specified_actions_in_each_state() {
    let mut wrong = Vec::new();
    for state in State::iter() {
        let run = state.run();
        for kind in ActionKind::iter() {
            let rows = allowed(kind);
            for who in Who::iter() {
                let listed =
                    rows.iter().any(|(people, states)| people.contains(&who) && states.contains(&state));
                let expected = (listed && sees(who, state)).then(|| leads_to(kind, run.case.stage));
                let mut after = run.clone();
                let outcome = after.act(who, run.sample(who, kind)).map(|()| after.case.stage);
                let offered = run.available(who, kind).is_ok();
                if outcome.clone().ok() != expected || offered != expected.is_some() {
                    wrong.push(format!("{state:?}, {who:?}, {kind:?}: {outcome:?}, not {expected:?}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_case_tells_nothing_to_someone_who_may_not_see_it() {
    for state in State::iter() {
        let run = state.run();
        for who in Who::iter() {
            assert_eq!(run.case.side_of(&who.person()).is_some(), sees(who, state), "{state:?}, {who:?}");
            for kind in ActionKind::iter().filter(|_| !sees(who, state)) {
                assert_eq!(run.available(who, kind), Err(Refusal::NotYours), "{state:?}, {who:?}, {kind:?}");
            }
        }
    }
}
