//! Every stage of a case and of an exception, with the states within them that change what can be done.

use super::fixtures::Run;
use super::samples::Who::*;
use super::samples::*;
use crate::workflow::Terms;
use crate::workflow::case::ActionKind::*;
use crate::workflow::case::{Action, ExceptionStage, Kind, Requirement, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter)]
pub enum State {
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
    ReturnedToDraft,
    Outdated,

    AwaitingSupport,
    Opposed,
    Lodged,
    ExceptionQueried,
    Recommended,
    ExceptionGranted,
    ExceptionRefused,
    ExceptionWithdrawn,
    ExceptionSuperseded,

    Asked,
    AskedVoluntarily,
    Overdue,
    Advised,
    Revising,
    DateFromApplicant,
    DateFromMro,
    MethodProposed,
    MethodAgreed,
    MethodDeclined,
    TermsOffered,
    OfferEnded,
    ChangesAsked,
    NeedNotConclude,
    Countered,

    Agreed,
    AgreementEnded,
    AgreementToCorrect,
    ApplicantStated,
    MroStated,
    BothStated,

    SubmittedAlone,
    SubmittedAgreed,
    SubmittedUnagreed,
    SubmittedExcepted,
    SubmittedInner,
    AdviceAsked,
    Reviewed,
    SubmittedOutdated,
    Queried,

    Licensed,
    DecisionToCorrect,
    Refused,
    Cleared,
    Withdrawn,
}

use State::*;

pub fn at_stage(stage: Stage) -> &'static [State] {
    match stage {
        Stage::Draft => &[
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
            ReturnedToDraft,
            Outdated,
            AwaitingSupport,
            Opposed,
            Lodged,
            ExceptionQueried,
            Recommended,
            ExceptionGranted,
            ExceptionRefused,
            ExceptionWithdrawn,
            ExceptionSuperseded,
        ],
        Stage::Consulting => &[
            Asked,
            AskedVoluntarily,
            Overdue,
            Advised,
            Revising,
            DateFromApplicant,
            DateFromMro,
            MethodProposed,
            MethodAgreed,
            MethodDeclined,
            TermsOffered,
            OfferEnded,
            ChangesAsked,
            NeedNotConclude,
            Countered,
        ],
        Stage::Agreed => &[Agreed, AgreementEnded, AgreementToCorrect],
        Stage::NotAgreed => &[ApplicantStated, MroStated, BothStated],
        Stage::Submitted => &[
            SubmittedAlone,
            SubmittedAgreed,
            SubmittedUnagreed,
            SubmittedExcepted,
            SubmittedInner,
            AdviceAsked,
            Reviewed,
            SubmittedOutdated,
        ],
        Stage::InformationRequested => &[Queried],
        Stage::Licensed => &[Licensed, DecisionToCorrect],
        Stage::Refused => &[Refused],
        Stage::Cleared => &[Cleared],
        Stage::Withdrawn => &[Withdrawn],
    }
}

pub const EXCEPTION_STAGES: [ExceptionStage; 8] = {
    use ExceptionStage as E;
    [
        E::AwaitingSupport,
        E::Lodged,
        E::InformationRequested,
        E::Recommended,
        E::Granted,
        E::Refused,
        E::Withdrawn,
        E::Superseded,
    ]
};

pub fn at_exception_stage(stage: ExceptionStage) -> &'static [State] {
    match stage {
        ExceptionStage::AwaitingSupport => &[AwaitingSupport, Opposed],
        ExceptionStage::Lodged => &[Lodged],
        ExceptionStage::InformationRequested => &[ExceptionQueried],
        ExceptionStage::Recommended => &[Recommended],
        ExceptionStage::Granted => &[ExceptionGranted, NeedNotConclude, SubmittedExcepted],
        ExceptionStage::Refused => &[ExceptionRefused],
        ExceptionStage::Withdrawn => &[ExceptionWithdrawn],
        ExceptionStage::Superseded => &[ExceptionSuperseded],
    }
}

impl State {
    pub fn run(self) -> Run {
        let loud = &[Sample::Exceeds];
        let ending = || terms_until("2026-03-10");
        match self {
            Empty => Run::open(Kind::NewLicence, None),
            Typed => Empty.run().edited(loud),
            Running => Empty.run().running(loud),
            Failed => Running.run().failed(),
            NeedsNothing => Run::new(&[Sample::Far]),
            NeedsAssessment => Run::new(&[Sample::Far, Sample::Complies]),
            NeedsConsultation => Run::new(loud),
            Edited => NeedsAssessment.run().edited(loud),
            FarVariation => Run::variation(held(loud, None)).revised(&[Sample::Far]),
            Renewal => Run::renewal(held(loud, Some(terms()))).revised(loud),
            LapsedRenewal => Renewal.run().on("2026-08-30"),
            RenewalToRenegotiate => {
                let terms = Terms { renegotiate_at_renewal: true, ..terms() };
                Run::renewal(held(loud, Some(terms))).revised(loud)
            }
            ReturnedToDraft => SubmittedAgreed.run().returned(Stage::Draft),

            AwaitingSupport => Run::new(loud).with(Applicant, request(Requirement::Consultation, vec![])),
            Opposed => AwaitingSupport.run().with(Mro, Action::GivePosition(opinion(false))),
            Lodged => AwaitingSupport.run().then(Mro, GivePosition),
            ExceptionQueried => Lodged.run().then(Officer, QueryException),
            Recommended => Lodged.run().then(Officer, RecommendException),
            ExceptionGranted => Recommended.run().then(Manager, DecideException),
            ExceptionRefused => {
                let refusal = Action::DecideException { opinion: opinion(false), conditions: None };
                Recommended.run().with(Manager, refusal)
            }
            ExceptionWithdrawn => AwaitingSupport.run().then(Applicant, WithdrawException),
            ExceptionSuperseded => ExceptionGranted.run().revised(loud),

            Asked => Run::new(loud).consulting(),
            AskedVoluntarily => NeedsAssessment.run().consulting(),
            Overdue => Asked.run().after_days(31),
            Advised => Asked.run().then(Mro, Write),
            Revising => Advised.run().running(&[Sample::Complies]),
            DateFromApplicant => Asked.run().then(Applicant, ProposeDate),
            DateFromMro => Asked.run().then(Mro, ProposeDate),
            MethodProposed => Asked.run().then(Applicant, ProposeMethod),
            MethodAgreed => MethodProposed.run().then(Mro, AnswerMethod),
            MethodDeclined => MethodProposed.run().with(Mro, Action::AnswerMethod(opinion(false))),
            TermsOffered => Asked.run().with(Mro, Action::RecordAgreement(ending())),
            OfferEnded => TermsOffered.run().on("2026-03-11"),
            ChangesAsked => TermsOffered.run().then(Applicant, AskForChanges),
            NeedNotConclude => Asked.run().excepted_from(Requirement::Agreement),

            Agreed => Run::new(loud).agreed_on(ending()).on("2026-03-10"),
            AgreementEnded => Agreed.run().after_days(1),
            ApplicantStated => Advised.run().then(Applicant, RecordNoAgreement),
            MroStated => Advised.run().then(Mro, RecordNoAgreement),
            BothStated => MroStated.run().then(Applicant, RecordNoAgreement),

            SubmittedAlone => NeedsAssessment.run().submitted(),
            SubmittedAgreed => Agreed.run().submitted(),
            SubmittedUnagreed => ApplicantStated.run().submitted(),
            SubmittedExcepted => ExceptionGranted.run().submitted(),
            SubmittedInner => Run::new(&[Sample::Inner]).agreed().submitted(),
            Queried => SubmittedAgreed.run().then(Officer, AskForInformation),

            Outdated => Renewal.run().rebased(&[Sample::Complies]),
            Countered => Asked.run().then(Mro, CounterPropose),
            AgreementToCorrect => Agreed.run().then(Mro, CorrectAgreement),
            AdviceAsked => SubmittedAlone.run().then(Officer, AskForAdvice),
            Reviewed => Licensed.run().then(Manager, SetAside),
            SubmittedOutdated => Renewal.run().submitted().rebased(&[Sample::Complies]),
            DecisionToCorrect => Licensed.run().then(Officer, CorrectDecision),

            Licensed => SubmittedAgreed.run().then(Officer, Decide),
            Refused => SubmittedAgreed.run().with(Officer, decision([None])),
            Cleared => NeedsNothing.run().then(Applicant, Clear),
            Withdrawn => Asked.run().then(Applicant, Withdraw),
        }
    }
}
