//! What each action is called, and what it is said to do.

use crate::workflow::case::ActionKind::{self, *};
use crate::workflow::case::{Action, AgreementStatus, Case};
use crate::workflow::{Person, Role};

pub struct Wording {
    pub label: &'static str,
    pub effect: &'static str,
}

/// The last button's words, where the action's own would not say which way it goes.
pub fn confirmation(action: &Action) -> Option<&'static str> {
    let (in_favour, [yes, no]) = match action {
        Action::AnswerMethod(opinion) => (opinion.in_favour, ["Agree to the method", "Decline the method"]),
        Action::GivePosition(opinion) => {
            (opinion.in_favour, ["Support the exception", "Oppose the exception"])
        }
        Action::RecommendException(opinion) => {
            (opinion.in_favour, ["Recommend granting it", "Recommend refusing it"])
        }
        Action::DecideException { opinion, .. } => {
            (opinion.in_favour, ["Grant the exception", "Refuse the exception"])
        }
        Action::AnswerCorrection(opinion) => {
            (opinion.in_favour, ["Consent to the correction", "Decline the correction"])
        }
        Action::Decide(decision) if decision.rulings.iter().all(|ruling| ruling.grant.is_some()) => {
            return Some("Record the grant");
        }
        Action::Decide(decision) => {
            (decision.grants().is_empty(), ["Record the refusal", "Record the grant in part"])
        }
        Action::ChangeDetails(_)
        | Action::AddRevision(_)
        | Action::RejectMeasure(_)
        | Action::Clear { .. }
        | Action::RequestConsultation(_)
        | Action::Write { .. }
        | Action::ProposeDate { .. }
        | Action::AnswerDate { .. }
        | Action::ProposeMethod(_)
        | Action::RecordAgreement(_)
        | Action::RecordNoObjection(_)
        | Action::ConfirmAgreement
        | Action::AskForChanges(_)
        | Action::AddSignedCopy(_)
        | Action::RecordNoAgreement(_)
        | Action::Reopen(_)
        | Action::RequestException(_)
        | Action::LodgeException(_)
        | Action::QueryException(_)
        | Action::AnswerExceptionQuery(_)
        | Action::CancelExceptionQuery
        | Action::WithdrawException(_)
        | Action::Submit(_)
        | Action::AskForInformation { .. }
        | Action::GiveInformation(_)
        | Action::CancelRequest
        | Action::Return { .. }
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
        | Action::WithdrawCorrection(_)
        | Action::SetAside(_)
        | Action::InviteApplicant(_)
        | Action::Unshare(_) => return None,
    };
    Some(if in_favour { yes } else { no })
}

pub fn of(kind: ActionKind, case: &Case, person: &Person) -> Wording {
    let (label, effect) = match kind {
        ChangeDetails => (
            "Change the details",
            "The title, purpose and ACMA's numbers. Everyone who can see the case sees them.",
        ),
        AddRevision if case.current().is_none() && person.proxy.is_some() => (
            "Assess the transmitters",
            "This freezes their parameters as revision 1 and assesses it. It can be revised afterwards.",
        ),
        Write if person.proxy.is_some() => {
            ("Record a message from the applicant", "It is part of the consultation record, which ACMA sees.")
        }
        Write if case.organisation.is_carried_by_staff() => (
            "Send a message",
            "The applicant cannot read it here, so send it by your own email too. It is part of the consultation record, which ACMA sees.",
        ),
        ConfirmAgreement if person.proxy.is_some() => (
            "Confirm the agreement",
            "Only if the applicant has accepted exactly these terms in writing. Attach that. The agreement is then issued.",
        ),
        AddRevision if case.current().is_none() => (
            "Assess the transmitters",
            "This freezes their parameters as revision 1 and assesses it. The case stays private, and you can revise it afterwards.",
        ),
        AddRevision => (
            "Assess a new revision",
            "This freezes the transmitters as the next revision. Any agreement or exception covers only the revision before, and is superseded.",
        ),
        RejectMeasure => (
            "Record a rejected measure",
            "Say what you considered to reduce the levels, and why it is not reasonable (section 4.5). It goes in the pack.",
        ),
        Clear => (
            "Close with a screening statement",
            "MS 32 asks for no assessment or consultation here. You get a statement to keep with your licence application, and the case closes.",
        ),
        RequestConsultation => (
            "Request consultation",
            "Staff of the observatory (the MRO entity) will see the case, with every revision and result, and are emailed now. Your internal notes stay private.",
        ),
        Write => (
            "Send a message",
            "The other side is emailed. Messages are part of the consultation record, which ACMA sees.",
        ),
        ProposeDate => (
            "Propose a completion date",
            "It becomes the due date once the other side accepts it. Use this for an extension too.",
        ),
        AnswerDate => ("Answer the proposed date", "If you accept it, it becomes the due date."),
        ProposeMethod => (
            "Propose another propagation method",
            "The Annex allows another method if the MRO entity agrees. Its result stands beside ours, and governs this revision once agreed.",
        ),
        AnswerMethod => (
            "Answer the proposed method",
            "If you agree, the applicant's path losses govern this revision in place of those by the Annex's method.",
        ),
        RecordAgreement if case.agreement(AgreementStatus::Proposed).is_some() => (
            "Change the proposed agreement",
            "These terms replace the ones that the applicant has yet to confirm.",
        ),
        RecordAgreement => (
            "Record an agreement",
            "It binds the current revision, and takes effect when the applicant confirms it.",
        ),
        RecordNoObjection => (
            "Record no objection",
            "It is issued at once as a short agreement, and the applicant can then submit.",
        ),
        ConfirmAgreement => (
            "Confirm the agreement",
            "You accept these terms for your organisation. The agreement is then issued, and you can submit the case to ACMA.",
        ),
        AskForChanges => ("Ask for changes", "The terms go back to MRO staff with your message."),
        AddSignedCopy => ("Add a signed copy", "It is kept with the agreement."),
        RecordNoAgreement if !case.statements.is_empty() => (
            "Give your statement of the disagreement",
            "It goes to the ACMA manager beside the other side's (section 4.6).",
        ),
        RecordNoAgreement => (
            "State that no agreement was reached",
            "Your statement is forwarded to the ACMA manager, who can then see the case. The other side is asked for its own (section 4.6).",
        ),
        Reopen => ("Reopen the consultation", "Any agreement is kept on the record, marked as superseded."),
        RequestException => (
            "Request an exception",
            "Only the ACMA manager can grant one, and only with evidence of the MRO entity's support (section 5). It covers the current revision. MRO staff will see the case.",
        ),
        GivePosition => (
            "Support or oppose the exception",
            "Your support lodges the request with ACMA. The manager sees any objection.",
        ),
        LodgeException => (
            "Attach evidence of MRO support",
            "This lodges the request with ACMA. MRO staff are told, and can object.",
        ),
        QueryException => ("Ask about the exception", "The request waits for the applicant's answer."),
        AnswerExceptionQuery => ("Answer ACMA's question", "The request goes back to the officer."),
        CancelExceptionQuery => ("Cancel the question", "The request goes back to review without an answer."),
        RecommendException => (
            "Recommend on the exception",
            "It goes to the manager, who decides. The applicant and MRO staff can read your recommendation.",
        ),
        DecideException => (
            "Decide the exception",
            "A grant lifts only the requirement named, for this revision. Every party is told.",
        ),
        WithdrawException => ("Withdraw the exception request", "The case goes on without it."),
        Submit => (
            "Submit to ACMA",
            "This issues the submission pack and puts the case in ACMA's queue. You cannot change it unless ACMA returns it.",
        ),
        AskForInformation => (
            "Ask for information",
            "The case waits for the applicant's reply. MRO staff can read the request if they are on the case.",
        ),
        GiveInformation => ("Reply to ACMA", "The case goes back to ACMA's queue."),
        CancelRequest => {
            ("Cancel the request for information", "The case goes back to review without a reply.")
        }
        Return => (
            "Return the case",
            "The applicant can change it and submit it again. Any agreement is marked as superseded.",
        ),
        Decide => (
            "Record the decision",
            "This closes the case, issues the decision notice and adds what is granted to the register. After that it can only be corrected, or set aside on review.",
        ),
        Withdraw => (
            "Withdraw the case",
            "This closes it for good. Its record is kept, and everyone who can see it is told.",
        ),
        CounterPropose => (
            "Make a counter-proposal",
            "Give only the values that should change. The applicant can take them up as its next revision in one step, and you can then agree to that.",
        ),
        TakeUpCounterProposal => (
            "Take up the counter-proposal",
            "Its values become the next revision, exactly as they are, and are assessed. MRO staff can then record an agreement on them.",
        ),
        DropCounterProposal if person.role == Role::Mro => {
            ("Withdraw the counter-proposal", "You can then record an agreement on the current revision.")
        }
        DropCounterProposal => {
            ("Decline the counter-proposal", "The case goes back to MRO staff with your reasons.")
        }
        AskForAdvice => (
            "Ask MRO staff for advice",
            "They will see the whole case. The applicant can read your question and their answer. You can decide without waiting.",
        ),
        GiveAdvice => ("Advise ACMA", "The applicant can read it too."),
        CorrectDecision if person.role == Role::Manager => (
            "Correct the decision",
            "For a slip in how it was recorded. The licence follows, the notice is issued again, and the old one is marked.",
        ),
        CorrectDecision => (
            "Correct the decision",
            "For a slip in how it was recorded. Once the manager consents, the licence follows, the notice is issued again, and the old one is marked.",
        ),
        CorrectAgreement => (
            "Correct the agreement",
            "For a slip in the record of what was agreed. Once the other side consents, it is issued again, and the old one is marked.",
        ),
        AnswerCorrection => {
            ("Answer the correction", "If you consent, the record changes and its document is issued again.")
        }
        WithdrawCorrection => ("Withdraw the correction", "The record stays as it is."),
        SetAside => (
            "Record the decision as set aside",
            "For a decision that a review has set aside. What it granted no longer stands, its notice is marked, and the case comes back to be decided again.",
        ),
        InviteApplicant if person.role == Role::Applicant => (
            "Invite your client to take over",
            "Whoever follows the link gets all of its cases and licences, with your side's internal notes. You stay on the cases as its consultant, but cannot bind it until it allows that.",
        ),
        InviteApplicant => (
            "Invite the applicant to take over",
            "Whoever follows the link gets all of the applicant's cases and licences, and nobody acts for it after that.",
        ),
        AddNote => ("Add an internal note", "Only your own side sees it. It is in no document or email."),
        AssignOwner => (
            "Change the owner",
            "The owner gets your side's email about this case. Anyone on your side can still act on it.",
        ),
        Share => (
            "Give a consultant access",
            "They see this case alone, with your side's internal notes, until you remove them.",
        ),
        Unshare => ("Remove a consultant", "They lose access at once. What they did stays on the record."),
    };
    Wording { label, effect }
}
