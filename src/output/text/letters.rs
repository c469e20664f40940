//! What each email says. None quotes what a party wrote: that stays behind the sign-in.

use chrono::NaiveDate;

use super::case::standing::headline_of;
use super::case::timeline::title;
use crate::common::calendar::show_date;
use crate::workflow::case::{Action, Assessed, Case, Fix, Grant, Stage, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{
    AccessChange, Agent, Audience, Deed, Letter, Organisation, Person, Record, Role, Side,
};

fn letter(to: &str, subject: &str, paragraphs: &[&str], link_text: &str, path: impl Into<String>) -> Letter {
    Letter {
        to: to.to_owned(),
        subject: subject.to_owned(),
        paragraphs: paragraphs
            .iter()
            .filter(|text| !text.is_empty())
            .map(|text| (*text).to_owned())
            .collect(),
        link_text: link_text.to_owned(),
        path: path.into(),
    }
}

pub fn verify_address(to: &str, path: String) -> Letter {
    let text = [
        "Someone asked to register this address with quietzone.",
        "If it was you, follow the link within 24 hours to choose a password. If not, there is nothing to do.",
    ];
    letter(to, "Confirm your email address", &text, "Confirm and choose a password", path)
}

pub fn already_registered(to: &str) -> Letter {
    let text = [
        "Someone tried to register or invite this address, but it already has a quietzone account.",
        "Nothing has changed. An address holds one role in one organisation, so another needs another address. \
         You can reset a forgotten password from the sign-in page, unless the account has been deactivated.",
    ];
    letter(to, "You already have an account", &text, "Sign in", "/sign-in")
}

pub fn invitation(to: &str, inviter: &Person, role: Role, path: String) -> Letter {
    let what = match &inviter.organisation {
        Some(organisation) => {
            format!("{} has invited you to join {} on quietzone.", inviter.name, organisation.name)
        }
        None => format!("{} has invited you to quietzone, with the role {}.", inviter.name, role.label()),
    };
    let text = [&what, "Follow the link within 7 days to choose a password."];
    letter(to, "You are invited to quietzone", &text, "Accept the invitation", path)
}

pub fn consultant_invitation(to: &str, inviter: &Person, path: String) -> Letter {
    let text = [
        &*format!("{inviter} asks you to act as a consultant on a case in quietzone."),
        "Follow the link within 7 days, and sign in with this address. If you have no account, register as an applicant first.",
    ];
    letter(to, "You are invited to act as a consultant", &text, "See the invitation", path)
}

pub fn takeover_invitation(to: &str, inviter: &Person, client: &Organisation, path: String) -> Letter {
    let text = [
        &*format!(
            "{inviter} invites you to take over the cases and licences of {} on quietzone.",
            client.name
        ),
        "You then see them, and act on them yourself. Follow the link within 7 days. If you do nothing, things go on as they are.",
    ];
    letter(to, "You are invited to take over your records", &text, "See the invitation", path)
}

pub fn contact_changed(to: &str, inviter: &Person, client: &Organisation) -> Letter {
    let text = [
        &*format!(
            "{inviter} has invited another address to take over the cases and licences of {}.",
            client.name
        ),
        "This address will hear no more of them. If that is a surprise, tell ACMA.",
    ];
    letter(to, "Your records have another contact", &text, "About this site", "/")
}

pub fn reset(to: &str, path: String) -> Letter {
    let text = [
        "Someone asked to reset the password of your quietzone account.",
        "If it was you, follow the link within an hour. If not, your password stays as it is.",
    ];
    letter(to, "Reset your password", &text, "Choose a new password", path)
}

pub fn account_changed(to: &str, what: &str, effect: &str) -> Letter {
    let text = [
        &*format!("Your quietzone account has changed. {what}. {effect}"),
        "If you did not expect this, reset your password now and tell the site's administrator.",
    ];
    letter(to, what, &text, "Open your account", "/account")
}

pub fn locked(to: &str, minutes: i64) -> Letter {
    let text = [
        &*format!(
            "After five failed attempts to sign in, your quietzone account is locked for {minutes} minutes."
        ),
        "If they were not yours, someone may be guessing. Consider a new password.",
    ];
    letter(to, "Your account is locked for a while", &text, "Reset your password", "/reset")
}

pub fn access_changed(to: &str, reader: Role, record: &Record<AccessChange>) -> Letter {
    let text = [
        &*match record.by {
            Some(_) => format!("{}, by {}.", record.what, record.signature()),
            None => format!("{}, from the server's command line, {}.", record.what, record.signature()),
        },
        "You are told so that nobody gains access to cases unnoticed. If it is a surprise, ask about it.",
    ];
    let (link, path) = if record.what.deed == Deed::Deactivated && record.what.email == to {
        ("About this site", "/")
    } else if reader == Role::Applicant {
        ("Open your organisation", "/organisation")
    } else {
        ("Open the access log", "/access-log")
    };
    letter(to, &format!("Access changed: {}", record.what.email), &text, link, path)
}

/// A headline, and the sentence that goes with it.
pub struct News {
    pub headline: String,
    pub sentence: String,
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
            return Self { sentence: format!("{} {next}", news.sentence), ..news };
        }
        let news = Self::of(title(action, case.revisions.len()), actor);
        match action {
            Action::Write { .. } => Self {
                headline: format!("New message from {}", actor.role.side().map_or("", Side::label)),
                sentence: format!("A message was sent by {actor}."),
            },
            Action::Decide(decision) if !decision.grants().is_empty() => {
                let term = |grant: &Grant| {
                    format!(" Licence {} runs until {}.", grant.number, show_date(grant.expires))
                };
                let terms: String = decision.grants().into_iter().map(term).collect();
                let caution = "The decision notice gives its conditions, and is not itself a licence.";
                Self { sentence: format!("{}{terms} {caution}", news.sentence), ..news }
            }
            Action::Return { .. } if !case.agreements.is_empty() => Self {
                sentence: format!("{} Any agreement reached in this case no longer stands.", news.sentence),
                ..news
            },
            Action::SetAside(_) => Self {
                sentence: format!(
                    "{} Whatever it granted no longer stands, and ACMA will decide again.",
                    news.sentence
                ),
                ..news
            },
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

fn step(task: &Task, today: NaiveDate) -> String {
    let due = task.due.map(|due| {
        format!(" It {} due by {} (Perth time).", if due < today { "was" } else { "is" }, show_date(due))
    });
    format!("{}.{}", task.step.on(today), due.unwrap_or_default())
}

/// For a reader who has no task.
fn where_it_is(case: &Case, reader: Role, today: NaiveDate) -> String {
    let Some(task) = case.tasks().into_iter().next() else {
        return "The case is closed. Its documents stay on its page.".to_owned();
    };
    let whose = task.audience.label();
    match task.due {
        Some(due) if due < today && case.stage == Stage::Consulting && reader.side() != Some(Side::Acma) => {
            format!(
                "It is with {whose}, and is overdue. You can write to them, propose another date, or state that no agreement was reached."
            )
        }
        Some(due) if due < today => format!("It is with {whose}, and is overdue."),
        _ => format!("It is now with {whose}. There is nothing for you to do."),
    }
}

fn case_letter(to: &str, case: &Case, news: &News, next: &[String], link: (&str, String)) -> Letter {
    let which = format!("{} is “{}”, for {}.", case.reference, case.details.title, case.organisation.name);
    let subject = format!("{}: {} ({})", case.reference, news.headline, case.details.title);
    let text: Vec<&str> =
        [&news.sentence].into_iter().chain(next).chain([&which]).map(String::as_str).collect();
    letter(to, &subject, &text, link.0, link.1)
}

pub fn about_case(to: &str, reader: Role, case: &Case, news: &News, today: NaiveDate) -> Letter {
    let carries = case.carrier().is_some() && case.carrier() == reader.side();
    let mut next = Vec::new();
    for task in case.tasks() {
        if task.audience.includes(reader) {
            next.push(format!("Your turn: {}", step(&task, today)));
        } else if carries && task.audience == Audience::Applicant {
            next.push(format!("For the applicant, who has no account: {}", step(&task, today)));
        }
    }
    if next.is_empty() {
        next.push(where_it_is(case, reader, today));
    }
    case_letter(to, case, news, &next, ("Open the case", format!("/cases/{}", case.reference)))
}

/// Why a reader with no account is written to, and whom to ask.
fn no_account(client: &Organisation) -> String {
    let agent = match &client.agent {
        Some(Agent::Consultant { name, .. }) => format!("{name} acts"),
        Some(Agent::Staff) | None => "MRO or ACMA staff act".to_owned(),
    };
    format!(
        "You have no account, so {agent} for you here. Ask them for the details, or for an invitation to take over. \
         If something was done in your name that you did not ask for, tell ACMA."
    )
}

pub fn to_client_about_case(to: &str, case: &Case, news: &News, today: NaiveDate) -> Letter {
    let tasks = case
        .tasks()
        .into_iter()
        .filter(|task| task.audience == Audience::Applicant && !task.actions.is_empty());
    let tasks = tasks.filter(|_| case.organisation.is_carried_by_staff());
    let next =
        tasks.map(|task| format!("Staff need your instructions for the next step: {}", step(&task, today)));
    let next: Vec<String> = next.chain([no_account(&case.organisation)]).collect();
    case_letter(to, case, news, &next, ("About this site", "/".to_owned()))
}

pub fn about_licence(to: &str, licence: &Licence, news: &News, next: &str) -> Letter {
    let number = &licence.held.grant.number;
    let which = format!("Licence {number} is held by {}.", licence.organisation.name);
    let subject = format!("Licence {number}: {}", news.headline);
    letter(
        to,
        &subject,
        &[&news.sentence, next, &which],
        "Open the licence",
        format!("/licences/{}", licence.id),
    )
}

pub fn to_client_about_licence(to: &str, licence: &Licence, news: &News, next: &str) -> Letter {
    let mut letter = about_licence(to, licence, news, next);
    letter.paragraphs.push(no_account(&licence.organisation));
    Letter { link_text: "About this site".to_owned(), path: "/".to_owned(), ..letter }
}

/// `licence` is as it stood with its old holder.
pub fn transferred_away(to: &str, licence: &Licence, news: &News) -> Letter {
    let subject = format!("Licence {}: {}", licence.held.grant.number, news.headline);
    let text = format!("{} no longer holds it. Its past cases stay with you.", licence.organisation.name);
    letter(to, &subject, &[&news.sentence, &text], "Open quietzone", "/")
}
