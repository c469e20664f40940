//! What has just happened, for the subject and first lines of an email.

use crate::common::calendar::show_date;
use crate::output::text::case::standing::headline_of;
use crate::output::text::case::timeline::title;
use crate::workflow::case::{Action, Assessed, Case, Decision, Fix, Grant};
use crate::workflow::{Person, Side};

/// A headline, and the sentence that goes with it.
pub struct News {
    pub headline: String,
    pub sentence: String,
}

fn terms_of(decision: &Decision) -> String {
    let term = |grant: &Grant| format!(" Licence {} runs until {}.", grant.number, show_date(grant.expires));
    decision.grants().into_iter().map(term).collect()
}

impl News {
    pub fn of(headline: String, actor: &Person) -> Self {
        Self { sentence: format!("{headline}. This was done by {actor}."), headline }
    }

    /// `case` is as the action left it.
    pub fn of_action(before: &Case, case: &Case, action: &Action, actor: &Person) -> Self {
        if let Some(made) = case.corrections.get(before.corrections.len()) {
            let what = if matches!(made.was, Fix::Decision(_)) { "Decision" } else { "Agreement" };
            let news = Self::of(format!("{what} corrected"), actor);
            let next = "Its document has been issued again. Do not rely on the old one.";
            let decision = case.decision.as_ref().filter(|_| matches!(made.was, Fix::Decision(_)));
            let terms = decision.map(|decision| terms_of(&decision.what)).unwrap_or_default();
            return Self { sentence: format!("{}{terms} {next}", news.sentence), ..news };
        }
        let news = Self::of(title(action, case.revisions.len()), actor);
        match action {
            Action::Write { .. } => Self {
                headline: format!("New message from {}", actor.role.side().map_or("", Side::label)),
                sentence: format!("A message was sent by {actor}."),
            },
            Action::Decide(decision) if !decision.grants().is_empty() => {
                let terms = terms_of(decision);
                let caution = "The decision notice gives its conditions, and is not itself a licence.";
                Self { sentence: format!("{}{terms} {caution}", news.sentence), ..news }
            }
            Action::Decide(_) if case.basis.is_some() => {
                let expires = case.basis.iter().map(|basis| show_date(basis.held.grant.expires));
                let next = format!("The licence stays as it is, until {}.", String::from_iter(expires));
                Self { sentence: format!("{} {next}", news.sentence), ..news }
            }
            Action::Return { .. } if !case.agreements.is_empty() => Self {
                sentence: format!("{} Any agreement reached in this case no longer stands.", news.sentence),
                ..news
            },
            Action::SetAside(_) => {
                let granted = before.decision.as_ref().is_some_and(|old| !old.what.grants().is_empty());
                let what = if granted { "What it granted" } else { "The refusal" };
                let next = format!("{what} no longer stands, and ACMA will decide again.");
                Self { sentence: format!("{} {next}", news.sentence), ..news }
            }
            Action::ChangeDetails(_)
            | Action::AddRevision(_)
            | Action::RejectMeasure(_)
            | Action::Clear { .. }
            | Action::RequestConsultation(_)
            | Action::ProposeDate { .. }
            | Action::AnswerDate { .. }
            | Action::ProposeMethod(_)
            | Action::AnswerMethod(_)
            | Action::RecordAgreement(_)
            | Action::RecordNoObjection(_)
            | Action::ConfirmAgreement
            | Action::AskForChanges(_)
            | Action::AddSignedCopy(_)
            | Action::RecordNoAgreement(_)
            | Action::Reopen(_)
            | Action::RequestException(_)
            | Action::GivePosition(_)
            | Action::LodgeException(_)
            | Action::QueryException(_)
            | Action::AnswerExceptionQuery(_)
            | Action::CancelExceptionQuery
            | Action::RecommendException(_)
            | Action::DecideException { .. }
            | Action::WithdrawException(_)
            | Action::Submit(_)
            | Action::AskForInformation { .. }
            | Action::GiveInformation(_)
            | Action::CancelRequest
            | Action::Return { .. }
            | Action::Decide(_)
            | Action::Withdraw(_)
            | Action::AddNote(_)
            | Action::AssignOwner(_)
            | Action::Share(_)
            | Action::CounterPropose(_)
            | Action::TakeUpCounterProposal
            | Action::DropCounterProposal(_)
            | Action::AskForAdvice { .. }
            | Action::GiveAdvice(_)
            | Action::CorrectDecision(_)
            | Action::CorrectAgreement(_)
            | Action::AnswerCorrection(_)
            | Action::WithdrawCorrection(_)
            | Action::InviteApplicant(_)
            | Action::Unshare(_) => news,
        }
    }

    pub fn of_result(case: &Case, assessed: &Assessed) -> Self {
        let headline = format!("Revision {} assessed", assessed.revision);
        // A renewal's levels may not count against it, which only its page explains.
        let sentence = if assessed.changes.is_empty() {
            format!("{headline}. {}.", headline_of(case, assessed))
        } else {
            format!("{headline}.")
        };
        Self { headline, sentence }
    }
}
