//! Whose turn it is. Every open case has at least one task.

use super::guards::ready_for_acma;
use super::*;
use crate::engine::assessment::Need;
use crate::workflow::{Audience, Role};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub audience: Audience,
    pub step: Step,
    pub due: Option<NaiveDate>,
    /// The actions that do it, most likely first.
    pub actions: &'static [ActionKind],
}

fn task(audience: Audience, step: Step, actions: &'static [ActionKind]) -> Task {
    Task { audience, step, due: None, actions }
}

impl Case {
    pub fn tasks(&self) -> Vec<Task> {
        let mut tasks = if self.stage.is_open() { self.tasks_while_open() } else { Vec::new() };
        let awaiting = self.correction.iter().flat_map(|proposal| proposal.awaiting());
        tasks.extend(
            awaiting.map(|whose| task(whose, Step::AnswerCorrection, &[ActionKind::AnswerCorrection])),
        );
        tasks
    }

    fn tasks_while_open(&self) -> Vec<Task> {
        // A draft that is waiting on an exception has nothing else to do.
        let main =
            (self.open_exception().is_none() || self.stage == Stage::Consulting).then(|| self.main_task());
        let mut tasks: Vec<Task> = self.exception_task().into_iter().chain(main).collect();
        // It holds nothing up, but support that is claimed in the MRO entity's name should not pass unread.
        if self
            .open_exception()
            .is_some_and(|open| open.stage >= ExceptionStage::Lodged && open.positions.is_empty())
        {
            let step = Step::ConfirmClaimedSupport;
            tasks.push(task(Audience::Mro, step, &[ActionKind::GivePosition]));
        }
        if let Some(consultation) = self.consultation.as_ref().filter(|_| self.stage == Stage::Consulting) {
            if let Some((by, date)) = consultation.proposed_date {
                let step = Step::AnswerDate(date);
                tasks.push(task(by.counterpart().into(), step, &[ActionKind::AnswerDate]));
            }
            for task in tasks.iter_mut().filter(|task| task.audience.side() != Side::Acma) {
                task.due = Some(consultation.due);
            }
        }
        if let Some(Basis { held, renew_until: Some(_), .. }) = &self.basis {
            // A late renewal is accepted for a while, but leaves a gap with no licence.
            for task in tasks.iter_mut().filter(|task| task.audience == Audience::Applicant) {
                task.due = task.due.or(Some(held.grant.expires));
            }
        }
        if let [statement] = &self.statements[..]
            && statement.side() == Some(Side::Applicant)
        {
            let step = Step::GiveMroStatement;
            tasks.push(task(Audience::Mro, step, &[ActionKind::RecordNoAgreement]));
        }
        if let Some(request) = &self.advice_request {
            let advice = task(Audience::Mro, Step::GiveAdvice, &[ActionKind::GiveAdvice]);
            tasks.push(Task { due: request.what.reply_by, ..advice });
        }
        tasks
    }

    /// The staff who opened it, while its applicant has no account.
    pub fn carrier(&self) -> Option<Side> {
        let opener = self.timeline.first()?.by.as_ref()?;
        opener.proxy_side().filter(|_| self.organisation.is_carried_by_staff())
    }

    /// The first of `tasks` that is in this role's queue: its own, or one of the applicant's that it carries.
    pub fn task_for<'a>(&self, role: Role, tasks: &'a [Task]) -> Option<&'a Task> {
        let carries = self.carrier().is_some() && self.carrier() == role.side();
        let carried = || tasks.iter().find(|task| carries && task.audience == Audience::Applicant);
        tasks.iter().find(|task| task.audience.includes(role)).or_else(carried)
    }

    fn main_task(&self) -> Task {
        use ActionKind::*;
        let applicant = |step: Step, actions: &'static [ActionKind]| task(Audience::Applicant, step, actions);
        let Some(revision) = self.current() else {
            return applicant(Step::EnterTransmitters, &[AddRevision]);
        };
        match self.stage {
            _ if revision.failed => applicant(Step::AssessAgain, &[AddRevision]),
            _ if revision.is_running() => applicant(Step::WaitForAssessment, &[]),
            Stage::Submitted if self.is_outdated() => {
                task(Audience::Officer, Step::ReturnOutdated, &[Return])
            }
            stage if stage.is_before_submission() && self.is_outdated() => {
                applicant(Step::FollowLicence, &[AddRevision])
            }
            // The second action is the way on once the agreement has ended or the renewal window has closed.
            Stage::Agreed => {
                let ends = self.agreements.last().and_then(|agreement| agreement.terms.what.ends);
                applicant(ends.map_or(Step::Submit, Step::SubmitAgreed), &[Submit, Reopen])
            }
            Stage::Draft | Stage::Consulting
                if ready_for_acma(self).is_ok() && self.open_exception().is_none() =>
            {
                let renewal = self.opened_as == Kind::Renewal;
                applicant(Step::Submit, if renewal { &[Submit, Withdraw] } else { &[Submit] })
            }
            Stage::Draft if self.opened_as == Kind::NewLicence && self.need() == Some(Need::Nothing) => {
                applicant(Step::CloseWithStatement, &[Clear])
            }
            Stage::Draft if self.could_comply_instead() => {
                applicant(Step::ComplyOrConsult, &[RequestConsultation])
            }
            Stage::Draft => applicant(Step::Consult, &[RequestConsultation]),
            Stage::Consulting => self.consultation_task(revision),
            Stage::NotAgreed
                if self.statements.iter().all(|statement| statement.side() != Some(Side::Applicant)) =>
            {
                applicant(Step::GiveApplicantStatement, &[RecordNoAgreement, Submit, Reopen])
            }
            Stage::NotAgreed => applicant(Step::SubmitWithoutAgreement, &[Submit, Reopen]),
            Stage::InformationRequested => Task {
                due: self.information_request.as_ref().and_then(|request| request.what.reply_by),
                ..applicant(Step::GiveInformation, &[GiveInformation])
            },
            _ => {
                let (audience, step) = match self.reserved_for_manager() {
                    Some(_) => (Audience::Manager, Step::DecideAsManager),
                    None => (Audience::Officer, Step::Decide),
                };
                task(audience, step, &[Decide, AskForInformation, Return])
            }
        }
    }

    fn consultation_task(&self, revision: &Revision) -> Task {
        use ActionKind::*;
        if self.agreement(AgreementStatus::Proposed).is_some() {
            task(Audience::Applicant, Step::ConfirmAgreement, &[ConfirmAgreement, AskForChanges])
        } else if self.counter_proposal.is_some() {
            task(
                Audience::Applicant,
                Step::AnswerCounterProposal,
                &[TakeUpCounterProposal, DropCounterProposal],
            )
        } else if revision.method.as_ref().is_some_and(|method| method.answer.is_none()) {
            task(Audience::Mro, Step::AnswerMethod, &[AnswerMethod])
        } else if self.consultation.as_ref().is_some_and(|consultation| consultation.awaiting == Side::Mro) {
            let step = Step::Advise(revision.number);
            task(Audience::Mro, step, &[RecordAgreement, RecordNoObjection, Write])
        } else {
            task(Audience::Applicant, Step::ReplyOrRevise, &[Write])
        }
    }

    fn exception_task(&self) -> Option<Task> {
        use ActionKind::*;
        let exception = self.open_exception()?;
        Some(match exception.stage {
            ExceptionStage::AwaitingSupport if exception.is_opposed() => {
                task(Audience::Applicant, Step::AnswerOpposition, &[WithdrawException, LodgeException])
            }
            ExceptionStage::AwaitingSupport => task(Audience::Mro, Step::GivePosition, &[GivePosition]),
            ExceptionStage::Lodged => {
                task(Audience::Officer, Step::RecommendException, &[RecommendException, QueryException])
            }
            ExceptionStage::InformationRequested => {
                task(Audience::Applicant, Step::AnswerExceptionQuery, &[AnswerExceptionQuery])
            }
            _ => task(Audience::Manager, Step::DecideException, &[DecideException]),
        })
    }
}
