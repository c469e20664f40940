//! Drives a case as the service does: decides, records, assesses and issues.

use chrono::{NaiveDate, TimeDelta};

use super::samples::*;
use crate::common::calendar::{Moment, days_after, perth_date};
use crate::engine::assessment::{Change, ENGINE_VERSION, Results};
use crate::engine::units::Decibels;
use crate::workflow::case::*;
use crate::workflow::licence::{Held, LicenceId};
use crate::workflow::{Correction, Person, Record, Refusal, Terms, Today};

#[derive(Clone)]
pub struct Run {
    pub case: Case,
    pub now: Moment,
}

impl Run {
    /// Opened on 1 March 2026, and shared with both consultants.
    pub fn open(kind: Kind, basis: Option<Basis>) -> Self {
        let now: Moment = "2026-03-01T02:00:00Z".parse().unwrap();
        let mut draft = Draft::default();
        draft.reset_to(basis.as_ref().map_or(&[], |basis| &basis.held.transmitters));
        let reference = Reference::new(2026, 1);
        let opening = Opening { reference, kind, organisation: organisation(1), details: details(), basis };
        let by = Some(Who::Applicant.person());
        let case = Case::open(Record { at: now, by, what: Event::Opened(Box::new(opening)) }, draft);
        let share = |who: Who, may_bind| Action::Share(Consultant { person: who.person(), may_bind });
        Self { case: case.unwrap(), now }
            .with(Who::Applicant, share(Who::Agent, true))
            .with(Who::Applicant, share(Who::Adviser, false))
    }

    /// An assessed draft for a new licence.
    pub fn new(sites: &[Sample]) -> Self {
        Self::open(Kind::NewLicence, None).revised(sites)
    }

    pub fn variation(held: Held) -> Self {
        Self::open(Kind::Variation, Some(Basis { licence: LicenceId(1), held, renew_until: None }))
    }

    /// Until 30 June 2031.
    pub fn renewal(held: Held) -> Self {
        let renew_until = Some(date("2031-06-30"));
        Self::open(Kind::Renewal, Some(Basis { licence: LicenceId(1), held, renew_until }))
    }

    pub fn date(&self) -> NaiveDate {
        perth_date(self.now)
    }

    pub fn available(&self, who: Who, kind: ActionKind) -> Result<(), Refusal> {
        self.available_to(&who.person(), kind)
    }

    pub fn available_to(&self, person: &Person, kind: ActionKind) -> Result<(), Refusal> {
        available(
            &self.case,
            person,
            kind,
            Today { date: self.date(), periods: &periods(), edition_since: NaiveDate::MIN },
        )
    }

    pub fn is_blocked(&self, who: Who, kind: ActionKind) -> bool {
        matches!(self.available(who, kind), Err(Refusal::Blocked(_)))
    }

    pub fn may_submit(&self) -> bool {
        self.available(Who::Applicant, ActionKind::Submit).is_ok()
    }

    pub fn act(&mut self, who: Who, action: Action) -> Result<(), Refusal> {
        self.act_as(&who.person(), action)
    }

    pub fn act_as(&mut self, person: &Person, action: Action) -> Result<(), Refusal> {
        let kind = action.kind();
        let events = decide(
            &self.case,
            person,
            action,
            Today { date: self.date(), periods: &periods(), edition_since: NaiveDate::MIN },
        )?;
        let before = self.case.clone();
        for what in events {
            self.case.apply(Record { at: self.now, by: Some(person.clone()), what });
        }
        for kind in self.case.documents_after(&before, kind) {
            self.record(Event::Issued(Document {
                kind,
                revision: self.case.revisions.len(),
                code: self.case.documents.len().to_string(),
                file: file(),
            }));
        }
        Ok(())
    }

    /// The field that an action is refused for.
    #[track_caller]
    pub fn invalid_field(&self, who: Who, action: Action) -> String {
        match self.clone().act(who, action) {
            Err(Refusal::Invalid(field, _)) => field,
            other => panic!("expected an invalid field, not {other:?}"),
        }
    }

    pub fn record(&mut self, what: Event) {
        self.case.apply(Record { at: self.now, by: None, what });
    }

    #[track_caller]
    pub fn with(mut self, who: Who, action: Action) -> Self {
        let kind = action.kind();
        assert_eq!(self.act(who, action), Ok(()), "{who:?} cannot {kind:?}");
        self
    }

    #[track_caller]
    pub fn then(self, who: Who, kind: ActionKind) -> Self {
        let action = self.sample(who, kind);
        self.with(who, action)
    }

    pub fn after_days(mut self, days: i64) -> Self {
        self.now += TimeDelta::days(days);
        self
    }

    pub fn on(self, day: &str) -> Self {
        let days = (date(day) - self.date()).num_days();
        self.after_days(days)
    }

    /// Types over the working copy, keeping the keys of the transmitters that it has.
    pub fn edited(mut self, sites: &[Sample]) -> Self {
        let draft = &mut self.case.draft;
        let keys: Vec<u32> = draft.entries().iter().map(|(key, _)| *key).collect();
        keys.iter().skip(sites.len()).for_each(|key| draft.remove(*key));
        for (index, site) in sites.iter().enumerate() {
            match keys.get(index) {
                Some(key) => draft.replace(*key, site.entry()),
                None => _ = draft.add(site.entry()),
            }
        }
        self
    }

    /// The working copy, frozen with no measure claimed.
    pub fn frozen(&self) -> Frozen {
        let entries = self.case.draft.entries().iter();
        Frozen {
            transmitters: entries.map(|(key, entry)| Sample::of(entry).proposed(*key)).collect(),
            edition: EDITION.clone(),
            measures: self.case.current().map(|_| Measure::Correction).into_iter().collect(),
            note: None,
        }
    }

    /// In a renewal, any transmitter that differs from the licensed one is louder.
    pub fn results(&self, revision: usize) -> Assessed {
        let proposed = self.case.revisions[revision - 1].proposed();
        let findings = proposed.iter().map(|one| Sample::of(&one.entry).finding(&one.transmitter)).collect();
        let renewed = self.case.basis.iter().filter(|basis| basis.renew_until.is_some());
        let changes = renewed.flat_map(|basis| {
            proposed.iter().map(|one| match basis.held.transmitter(one.key) {
                None => Change::Added,
                Some(old) if old == one => Change::None,
                Some(_) => Change::Levels { centre: Decibels(0.0), area: Decibels(0.06) },
            })
        });
        let results = Results {
            edition: EDITION.clone(),
            engine_version: ENGINE_VERSION.into(),
            terrain: None,
            findings,
        };
        Assessed { revision, results, changes: changes.collect(), plots: vec![], as_licensed: vec![] }
    }

    pub fn assessed_as(mut self, assessed: Assessed) -> Self {
        self.record(Event::Assessed(Box::new(assessed)));
        self
    }

    pub fn assessed(self) -> Self {
        let assessed = self.results(self.case.revisions.len());
        self.assessed_as(assessed)
    }

    /// Another case has left the licence with these transmitters.
    pub fn rebased(mut self, sites: &[Sample]) -> Self {
        let agreement = self.case.basis.as_ref().and_then(|basis| basis.held.agreement.clone());
        self.record(Event::Rebased(Box::new(held(sites, agreement))));
        self
    }

    pub fn failed(mut self) -> Self {
        self.record(Event::AssessmentFailed { revision: self.case.revisions.len() });
        self
    }

    pub fn running(self, sites: &[Sample]) -> Self {
        self.edited(sites).then(Who::Applicant, ActionKind::AddRevision)
    }

    pub fn revised(self, sites: &[Sample]) -> Self {
        self.running(sites).assessed()
    }

    pub fn consulting(self) -> Self {
        self.then(Who::Applicant, ActionKind::RequestConsultation)
    }

    pub fn advised(self) -> Self {
        self.consulting().then(Who::Mro, ActionKind::Write)
    }

    pub fn agreed_on(self, terms: Terms) -> Self {
        let offered = self.consulting().with(Who::Mro, Action::RecordAgreement(terms));
        offered.then(Who::Applicant, ActionKind::ConfirmAgreement)
    }

    pub fn agreed(self) -> Self {
        self.agreed_on(terms())
    }

    pub fn submitted(self) -> Self {
        self.then(Who::Applicant, ActionKind::Submit)
    }

    pub fn returned(self, to: Stage) -> Self {
        self.with(Who::Officer, Action::Return { to, reasons: text("Reasons") })
    }

    pub fn excepted_from(self, requirement: Requirement) -> Self {
        self.with(Who::Applicant, request(requirement, vec![file()]))
            .then(Who::Officer, ActionKind::RecommendException)
            .then(Who::Manager, ActionKind::DecideException)
    }

    pub fn issued(&self, kind: DocumentKind) -> bool {
        self.case.documents.iter().any(|document| document.what.kind == kind)
    }

    /// An action of this kind whose content is valid, and favourable where it can be.
    pub fn sample(&self, who: Who, kind: ActionKind) -> Action {
        use ActionKind as K;
        let (case, reasons) = (&self.case, text("Reasons"));
        match kind {
            K::ChangeDetails => Action::ChangeDetails(details()),
            K::AddRevision => Action::AddRevision(self.frozen()),
            K::RejectMeasure => {
                Action::RejectMeasure(RejectedMeasure { measure: Measure::Notch, reason: reasons })
            }
            K::Clear => Action::Clear { unit_confirmed: false },
            K::RequestConsultation => Action::RequestConsultation(message()),
            K::Write => Action::Write { message: message(), keep_turn: false },
            K::ProposeDate => Action::ProposeDate { date: days_after(self.date(), 45), reason: None },
            K::AnswerDate => {
                let proposed = case.consultation.as_ref().and_then(|consultation| consultation.proposed_date);
                Action::AnswerDate { date: proposed.map_or(self.date(), |(_, date)| date), accepted: true }
            }
            K::ProposeMethod => {
                let findings = case.assessed().into_iter().flat_map(|assessed| &assessed.results.findings);
                let levels = findings.map(|finding| finding.verdict().map(|_| complying_levels())).collect();
                Action::ProposeMethod(Method { description: text("P.452"), levels, report: vec![file()] })
            }
            K::AnswerMethod => Action::AnswerMethod(opinion(true)),
            K::RecordAgreement => Action::RecordAgreement(terms()),
            K::RecordNoObjection => Action::RecordNoObjection(terms()),
            K::ConfirmAgreement => Action::ConfirmAgreement,
            K::AskForChanges => Action::AskForChanges(message()),
            K::AddSignedCopy => Action::AddSignedCopy(vec![file()]),
            K::RecordNoAgreement => Action::RecordNoAgreement(Statement {
                basis: reasons,
                measures_taken: text("Two meetings"),
                matters_agreed: text("The site"),
                impact: Some(text("Slight")),
            }),
            K::Reopen => Action::Reopen(reasons),
            K::RequestException => request(Requirement::Other, vec![]),
            K::GivePosition => Action::GivePosition(opinion(true)),
            K::LodgeException => Action::LodgeException(message()),
            K::QueryException => Action::QueryException(message()),
            K::AnswerExceptionQuery => Action::AnswerExceptionQuery(message()),
            K::CancelExceptionQuery => Action::CancelExceptionQuery,
            K::RecommendException => Action::RecommendException(opinion(true)),
            K::DecideException => Action::DecideException { opinion: opinion(true), conditions: None },
            K::WithdrawException => Action::WithdrawException(reasons),
            K::Submit => Action::Submit(submission()),
            K::AskForInformation => Action::AskForInformation { message: message(), reply_by: None },
            K::GiveInformation => Action::GiveInformation(message()),
            K::CancelRequest => Action::CancelRequest,
            K::Return => Action::Return { to: Stage::Consulting, reasons },
            K::Decide => {
                let term = |basis: &Basis| basis.renew_until.unwrap_or(basis.held.grant.expires);
                let grant = grant(case.basis.as_ref().map_or(date("2040-06-30"), term));
                decision(vec![Some(grant); case.current().map_or(0, |revision| revision.proposed().len())])
            }
            K::Withdraw => Action::Withdraw(reasons),
            K::CounterPropose => {
                let other =
                    |now: &Sample| if *now == Sample::Complies { Sample::Far } else { Sample::Complies };
                let current = case.current().map_or(&[][..], Revision::proposed).iter();
                let transmitters =
                    current.map(|one| other(&Sample::of(&one.entry)).proposed(one.key)).collect();
                Action::CounterPropose(Frozen {
                    transmitters,
                    measures: vec![Measure::Other],
                    note: Some(reasons),
                    ..self.frozen()
                })
            }
            K::TakeUpCounterProposal => Action::TakeUpCounterProposal,
            K::DropCounterProposal => Action::DropCounterProposal(reasons),
            K::AskForAdvice => Action::AskForAdvice { message: message(), reply_by: None },
            K::GiveAdvice => Action::GiveAdvice(message()),
            K::CorrectDecision => {
                let mut to =
                    case.decision.as_ref().map_or(Decision { rulings: vec![] }, |made| made.what.clone());
                to.rulings
                    .iter_mut()
                    .for_each(|ruling| ruling.reasons = text(&format!("{}, corrected", ruling.reasons)));
                Action::CorrectDecision(Correction { to, reason: reasons })
            }
            K::CorrectAgreement => {
                let was = case.agreements.last().map_or(terms(), |agreement| agreement.terms.what.clone());
                let to = Terms { impact: text(&format!("{}, corrected", was.impact)), ..was };
                Action::CorrectAgreement(Correction { to, reason: reasons })
            }
            K::AnswerCorrection => Action::AnswerCorrection(opinion(true)),
            K::WithdrawCorrection => Action::WithdrawCorrection(reasons),
            K::SetAside => Action::SetAside(message()),
            K::InviteApplicant => Action::InviteApplicant("applicant@example.org".into()),
            K::AddNote => Action::AddNote(message()),
            K::AssignOwner => Action::AssignOwner(who.person()),
            K::Share => Action::Share(Consultant { person: Who::Adviser.person(), may_bind: false }),
            K::Unshare => Action::Unshare(Who::Adviser.person()),
        }
    }
}
