//! What each event does to a case. Nothing here refuses anything: what is recorded has happened.
//!
//! Stored timelines are replayed through this module, so what an existing event does must never change.
//! A new effect needs a new event, and anything that weighs the facts belongs in `judgement.rs`.

mod changes;
mod consulting;

use super::*;
use crate::workflow::correction;

impl Case {
    /// `None` unless `first` is the case being opened.
    pub fn open(first: Record<Event>, draft: Draft) -> Option<Self> {
        let Event::Opened(opening) = first.what.clone() else { return None };
        let opener = first.by.as_ref().map(Person::themselves);
        let carrier = first.by.as_ref().and_then(Person::proxy_side);
        Some(Self {
            reference: opening.reference,
            opened_as: opening.kind,
            organisation: opening.organisation,
            basis: opening.basis,
            details: opening.details,
            stage: Stage::Draft,
            owners: opener.into_iter().map(|person| (carrier.unwrap_or(Side::Applicant), person)).collect(),
            timeline: vec![first],
            judgements: vec![Judgement::default()],
            conclusion: None,
            terrain_is_replaced: false,
            draft,
            revisions: Vec::new(),
            rejected_measures: Vec::new(),
            consultation: None,
            agreements: Vec::new(),
            statements: Vec::new(),
            exceptions: Vec::new(),
            submission: None,
            information_request: None,
            decision: None,
            documents: Vec::new(),
            consultants: Vec::new(),
            seen_by_mro: carrier == Some(Side::Mro),
            seen_by_acma: carrier == Some(Side::Acma),
            counter_proposal: None,
            advice_request: None,
            correction: None,
            corrections: Vec::new(),
            set_aside: None,
            outdated_revisions: 0,
        })
    }

    /// Adds a new event, judged by today's rules.
    pub fn apply(&mut self, record: Record<Event>) {
        // The working copy is stored as it stands, so replaying must leave it alone.
        match (&record.what, &self.counter_proposal, &self.basis) {
            (Event::Acted(action), Some(counter), _) if **action == Action::TakeUpCounterProposal => {
                self.draft.reset_to(&counter.what.transmitters)
            }
            (Event::Rebased(held), _, Some(basis)) => {
                self.draft.rebase(&basis.held.transmitters, &held.transmitters)
            }
            _ => {}
        }
        self.apply_judged(record, Self::judge);
    }

    /// `judge` is shown the case with the event applied. For a stored event it gives what was recorded.
    pub fn apply_judged(&mut self, record: Record<Event>, judge: impl FnOnce(&Self) -> Judgement) {
        self.follow(&record);
        self.timeline.push(record);
        let judgement = judge(self);
        if judgement.reply_lapsed {
            self.with_consultation(|consultation| consultation.mro_replied = false);
        }
        if judgement.conclusion.is_some() {
            self.conclusion = judgement.conclusion.clone();
        }
        self.judgements.push(judgement);
    }

    fn follow(&mut self, record: &Record<Event>) {
        match &record.what {
            Event::Opened(_) => {}
            Event::Acted(action) => self.act(record, (**action).clone()),
            Event::ConsultationDue(due) => {
                if let Some(consultation) = &mut self.consultation {
                    consultation.due = *due;
                    consultation.due_agreed = false;
                }
            }
            Event::Assessed(assessed) => {
                if let Some(revision) = self.unassessed(assessed.revision) {
                    revision.result = Some(record.of((**assessed).clone()));
                    revision.failed = false;
                    // A case can be withdrawn while it is being assessed, and is then concluded again.
                    self.conclusion = None;
                }
            }
            Event::AssessmentFailed { revision } => {
                if let Some(revision) = self.unassessed(*revision) {
                    revision.failed = true;
                }
            }
            Event::Issued(document) => self.documents.push(record.of(document.clone())),
            Event::Rebased(held) => self.rebase(held),
            Event::Overtaken(reason) => self.act(record, Action::Withdraw(reason.clone())),
            Event::TakenOver(organisation) => self.take_over(record, organisation),
            Event::CorrectionMade => self.make_correction(),
        }
    }

    fn act(&mut self, record: &Record<Event>, action: Action) {
        let side = record.side().unwrap_or(Side::Applicant);
        match action {
            Action::ChangeDetails(details) => self.details = details,
            Action::AddRevision(frozen) => self.add_revision(record, frozen),
            Action::RejectMeasure(measure) => self.rejected_measures.push(record.of(measure)),
            Action::Clear { .. } => self.stage = Stage::Cleared,

            Action::RequestConsultation(_) => {
                self.consultation = None;
                self.consult(record, Side::Mro);
            }
            Action::Write { keep_turn, .. } => self.spoke(side, !keep_turn),
            Action::ProposeDate { date, .. } => {
                self.with_consultation(|consultation| consultation.proposed_date = Some((side, date)));
            }
            Action::AnswerDate { date, accepted } => self.with_consultation(|consultation| {
                consultation.proposed_date = None;
                if accepted {
                    consultation.due = date;
                    consultation.due_agreed = true;
                }
            }),
            Action::ProposeMethod(method) => {
                if let Some(revision) = self.revisions.last_mut() {
                    revision.method = Some(ProposedMethod { proposal: record.of(method), answer: None });
                }
                self.spoke(side, true);
            }
            Action::AnswerMethod(opinion) => {
                // Having agreed to a method, MRO staff still owe their view of its result.
                self.spoke(side, !opinion.in_favour);
                if let Some(method) = self.revisions.last_mut().and_then(|revision| revision.method.as_mut())
                {
                    method.answer = Some(record.of(opinion));
                }
            }
            Action::CounterPropose(frozen) => {
                self.supersede_agreements();
                self.counter_proposal = Some(record.of(frozen));
                self.spoke(side, true);
            }
            // Its revision is the next entry.
            Action::TakeUpCounterProposal => {}
            Action::DropCounterProposal(_) => {
                self.counter_proposal = None;
                self.with_consultation(|consultation| consultation.awaiting = Side::Mro);
            }

            Action::RecordAgreement(terms) => self.record_agreement(record.of(terms), false),
            Action::RecordNoObjection(terms) => self.record_agreement(record.of(terms), true),
            Action::ConfirmAgreement => {
                self.stage = Stage::Agreed;
                self.with_agreement(|agreement| {
                    agreement.status = AgreementStatus::InForce;
                    agreement.confirmed = Some(record.of(()));
                });
            }
            Action::AskForChanges(_) => {
                self.with_agreement(|agreement| agreement.status = AgreementStatus::ChangesRequested);
                self.spoke(side, true);
            }
            Action::AddSignedCopy(files) => self.with_agreement(|a| a.terms.what.signed_copy.extend(files)),
            Action::RecordNoAgreement(statement) => {
                self.statements.push(record.of(statement));
                if self.stage == Stage::Consulting {
                    self.supersede_agreements();
                    self.stage = Stage::NotAgreed;
                    self.seen_by_acma = true;
                }
            }
            Action::Reopen(_) => self.consult(record, side.counterpart()),

            Action::RequestException(request) => self.request_exception(record.of(request)),
            Action::GivePosition(opinion) => self.with_exception(|exception| {
                if opinion.in_favour && exception.stage == ExceptionStage::AwaitingSupport {
                    exception.stage = ExceptionStage::Lodged;
                }
                exception.positions.push(record.of(opinion));
            }),
            Action::LodgeException(message) | Action::AnswerExceptionQuery(message) => {
                self.with_exception(|exception| {
                    exception.stage = ExceptionStage::Lodged;
                    exception.correspondence.push(record.of(message));
                })
            }
            Action::QueryException(message) => self.with_exception(|exception| {
                exception.stage = ExceptionStage::InformationRequested;
                exception.correspondence.push(record.of(message));
            }),
            Action::CancelExceptionQuery => {
                self.with_exception(|exception| exception.stage = ExceptionStage::Lodged)
            }
            Action::RecommendException(opinion) => self.with_exception(|exception| {
                exception.stage = ExceptionStage::Recommended;
                exception.recommendation = Some(record.of(opinion));
            }),
            Action::DecideException { opinion, conditions } => self.with_exception(|exception| {
                exception.stage =
                    if opinion.in_favour { ExceptionStage::Granted } else { ExceptionStage::Refused };
                exception.decision = Some(record.of(ExceptionDecision { opinion, conditions }));
            }),
            Action::WithdrawException(_) => {
                self.with_exception(|exception| exception.stage = ExceptionStage::Withdrawn)
            }

            Action::Submit(submission) => {
                // Terms that were offered and never confirmed are not an agreement.
                if self.stage != Stage::Agreed {
                    self.supersede_agreements();
                }
                self.submission = Some(record.of(submission));
                self.stage = Stage::Submitted;
                self.seen_by_acma = true;
            }
            Action::AskForInformation { message, reply_by } => {
                self.information_request = Some(record.of(InformationRequest { message, reply_by }));
                self.stage = Stage::InformationRequested;
            }
            Action::GiveInformation(_) | Action::CancelRequest => {
                self.stage = Stage::Submitted;
                self.information_request = None;
            }
            Action::Return { to, .. } => {
                self.submission = None;
                self.information_request = None;
                self.advice_request = None;
                if to == Stage::Consulting {
                    self.consult(record, Side::Applicant);
                } else {
                    self.supersede_agreements();
                    self.statements.clear();
                    self.stage = to;
                }
            }
            Action::Decide(decision) => {
                self.stage = if decision.grants().is_empty() { Stage::Refused } else { Stage::Licensed };
                self.decision = Some(record.of(decision));
                self.advice_request = None;
                self.correction.take_if(|_| self.stage == Stage::Refused);
            }
            Action::Withdraw(_) => {
                self.with_exception(|exception| exception.stage = ExceptionStage::Withdrawn);
                self.stage = Stage::Withdrawn;
                self.information_request = None;
                self.advice_request = None;
                self.counter_proposal = None;
                self.correction = None;
            }
            Action::AskForAdvice { message, reply_by } => {
                self.advice_request = Some(record.of(InformationRequest { message, reply_by }));
                self.seen_by_mro = true;
            }
            Action::GiveAdvice(_) => self.advice_request = None,

            Action::CorrectDecision(typed) => {
                self.correction = Some(Proposal::new(record.of(typed.map(Fix::Decision))))
            }
            Action::CorrectAgreement(typed) => {
                self.correction = Some(Proposal::new(record.of(typed.map(Fix::Agreement))))
            }
            Action::AnswerCorrection(opinion) => correction::answer(&mut self.correction, record.of(opinion)),
            Action::WithdrawCorrection(_) => self.correction = None,
            Action::SetAside(message) => {
                self.set_aside = Some(record.of(message));
                self.stage = Stage::Submitted;
                self.decision = None;
                self.conclusion = None;
                self.correction = None;
                self.corrections.retain(|made| !matches!(made.was, Fix::Decision(_)));
            }
            Action::InviteApplicant(_) => {}

            Action::AddNote(_) => {}
            Action::AssignOwner(person) => drop(self.owners.insert(side, person)),
            Action::Share(consultant) => {
                self.consultants.retain(|known| known.person.id != consultant.person.id);
                self.consultants.push(consultant);
            }
            Action::Unshare(person) => {
                self.consultants.retain(|known| known.person.id != person.id);
                if let Some(by) = &record.by {
                    self.owners.values_mut().filter(|o| o.id == person.id).for_each(|o| *o = by.clone());
                }
            }
        }
    }

    /// A revision's first result stands, even if its job runs twice.
    fn unassessed(&mut self, number: usize) -> Option<&mut Revision> {
        self.revisions.iter_mut().find(|revision| revision.number == number && revision.result.is_none())
    }

    fn add_revision(&mut self, record: &Record<Event>, frozen: Frozen) {
        let number = self.revisions.len() + 1;
        self.revisions.push(Revision {
            number,
            frozen: record.of(frozen),
            result: None,
            failed: false,
            method: None,
        });
        // An exception covers one revision.
        for exception in
            self.exceptions.iter_mut().filter(|exception| exception.stage <= ExceptionStage::Granted)
        {
            exception.stage = ExceptionStage::Superseded;
        }
        if self.stage != Stage::Draft {
            self.consult(record, Side::Mro);
        }
    }

    fn request_exception(&mut self, request: Record<ExceptionRequest>) {
        self.seen_by_mro = true;
        let lodged = !request.what.evidence.is_empty();
        self.seen_by_acma |= lodged;
        self.exceptions.push(Exception {
            revision: self.revisions.len(),
            request,
            stage: if lodged { ExceptionStage::Lodged } else { ExceptionStage::AwaitingSupport },
            positions: Vec::new(),
            correspondence: Vec::new(),
            recommendation: None,
            decision: None,
        });
    }

    /// Changes the open exception, if there is one. ACMA sees the case once it is lodged.
    fn with_exception(&mut self, change: impl FnOnce(&mut Exception)) {
        if let Some(exception) = self.exceptions.last_mut().filter(|exception| exception.stage.is_open()) {
            change(exception);
            self.seen_by_acma |= exception.stage == ExceptionStage::Lodged;
        }
    }
}
