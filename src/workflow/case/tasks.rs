//! Whose turn it is. Every open case has at least one task.

use super::guards::ready_for_acma;
use super::*;
use crate::assessment::Need;
use crate::calendar::show_date;
use crate::workflow::Audience;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub audience: Audience,
    pub text: String,
    pub due: Option<NaiveDate>,
    /// The actions that do it, most likely first.
    pub actions: &'static [ActionKind],
}

fn task(audience: Audience, text: impl Into<String>, actions: &'static [ActionKind]) -> Task {
    Task { audience, text: text.into(), due: None, actions }
}

impl Case {
    pub fn tasks(&self) -> Vec<Task> {
        if !self.stage.is_open() {
            return Vec::new();
        }
        // A draft that is waiting on an exception has nothing else to do.
        let main =
            (self.open_exception().is_none() || self.stage == Stage::Consulting).then(|| self.main_task());
        let mut tasks: Vec<Task> = self.exception_task().into_iter().chain(main).collect();
        // It holds nothing up, but support that is claimed in the MRO entity's name should not pass unread.
        if self
            .open_exception()
            .is_some_and(|own| own.stage >= ExceptionStage::Lodged && own.positions.is_empty())
        {
            let text = "Confirm or dispute the MRO support that the applicant claims for an exception";
            tasks.push(task(Audience::Mro, text, &[ActionKind::GivePosition]));
        }
        if let Some(consultation) = self.consultation.as_ref().filter(|_| self.stage == Stage::Consulting) {
            if let Some((by, date)) = consultation.proposed_date {
                let text = format!("Accept or decline {} as the completion date", show_date(date));
                tasks.push(task(by.counterpart().into(), text, &[ActionKind::AnswerDate]));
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
            let text = "Give the MRO entity's statement of the disagreement";
            tasks.push(task(Audience::Mro, text, &[ActionKind::RecordNoAgreement]));
        }
        tasks
    }

    fn main_task(&self) -> Task {
        use ActionKind::*;
        let applicant = |text: &str, actions: &'static [ActionKind]| task(Audience::Applicant, text, actions);
        let Some(revision) = self.current() else {
            return applicant("Enter the transmitters and assess them", &[AddRevision]);
        };
        match self.stage {
            _ if revision.failed => applicant("The assessment failed: run it again", &[AddRevision]),
            _ if revision.is_running() => applicant("Wait for the assessment", &[]),
            // The second action is the way on once the agreement has ended or the renewal window has closed.
            Stage::Agreed => applicant("Submit the case to ACMA", &[Submit, Reopen]),
            Stage::Draft | Stage::Consulting
                if ready_for_acma(self).is_ok() && self.open_exception().is_none() =>
            {
                let renewal = self.opened_as == Kind::Renewal;
                applicant("Submit the case to ACMA", if renewal { &[Submit, Withdraw] } else { &[Submit] })
            }
            Stage::Draft if self.opened_as == Kind::NewLicence && self.need() == Some(Need::Nothing) => {
                applicant("Close the case with a screening statement", &[Clear])
            }
            Stage::Draft if self.could_comply_instead() => {
                applicant("Change the proposal to comply, or request consultation", &[RequestConsultation])
            }
            Stage::Draft => applicant("Request consultation with the MRO entity", &[RequestConsultation]),
            Stage::Consulting => self.consultation_task(revision),
            Stage::NotAgreed
                if self.statements.iter().all(|statement| statement.side() != Some(Side::Applicant)) =>
            {
                applicant(
                    "Give your statement of the disagreement, then submit or revise",
                    &[RecordNoAgreement, Submit, Reopen],
                )
            }
            Stage::NotAgreed => {
                applicant("Submit without agreement, or revise the proposal", &[Submit, Reopen])
            }
            Stage::InformationRequested => Task {
                due: self.information_request.as_ref().and_then(|request| request.what.1),
                ..applicant("Answer ACMA's request for information", &[GiveInformation])
            },
            _ => {
                let (audience, text) = match self.reserved_for_manager() {
                    Some(_) => (Audience::Manager, "Decide the submission, as only the manager may"),
                    None => (Audience::Officer, "Review the submission and record the decision"),
                };
                task(audience, text, &[Decide, AskForInformation, Return])
            }
        }
    }

    fn consultation_task(&self, revision: &Revision) -> Task {
        use ActionKind::*;
        let number = revision.number;
        if self.agreement(AgreementStatus::Proposed).is_some() {
            task(
                Audience::Applicant,
                "Confirm the agreement, or ask for changes",
                &[ConfirmAgreement, AskForChanges],
            )
        } else if revision.method.as_ref().is_some_and(|method| method.answer.is_none()) {
            task(Audience::Mro, "Agree to the proposed propagation method, or decline it", &[AnswerMethod])
        } else if self.consultation.as_ref().is_some_and(|consultation| consultation.awaiting == Side::Mro) {
            let text = format!("Advise on revision {number}, or record an agreement");
            task(Audience::Mro, text, &[RecordAgreement, RecordNoObjection, Write])
        } else {
            task(Audience::Applicant, "Reply to the MRO entity, or revise the proposal", &[Write])
        }
    }

    fn exception_task(&self) -> Option<Task> {
        use ActionKind::*;
        let exception = self.open_exception()?;
        Some(match exception.stage {
            ExceptionStage::AwaitingSupport if exception.is_opposed() => task(
                Audience::Applicant,
                "MRO staff oppose the exception: withdraw it, or attach evidence of support",
                &[WithdrawException, LodgeException],
            ),
            ExceptionStage::AwaitingSupport => {
                task(Audience::Mro, "Support or oppose the exception", &[GivePosition])
            }
            ExceptionStage::Lodged => task(
                Audience::Officer,
                "Review the exception and recommend",
                &[RecommendException, QueryException],
            ),
            ExceptionStage::InformationRequested => task(
                Audience::Applicant,
                "Answer ACMA's question about the exception",
                &[AnswerExceptionQuery],
            ),
            _ => task(Audience::Manager, "Grant or refuse the exception", &[DecideException]),
        })
    }
}
