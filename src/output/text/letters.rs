//! What each email says. None quotes what a party wrote: that stays behind the sign-in.

use super::assessment::overall_headline;
use super::case::timeline::title;
use crate::common::calendar::show_date;
use crate::workflow::case::{Action, Assessed, Case, Grant, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{AccessChange, Letter, Person, Record, Role, Side};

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
    let (link, path) = if reader == Role::Applicant {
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
    pub fn of_action(case: &Case, action: &Action, actor: &Person) -> Self {
        let news = Self::of(title(action, case.revisions.len()), actor);
        match action {
            Action::Write { .. } => Self {
                headline: format!("New message from {}", actor.role.side().map_or("", Side::label)),
                sentence: format!("{actor} has sent a message. Read it on the case's page."),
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
            | Action::Unshare(_) => news,
        }
    }

    pub fn of_result(assessed: &Assessed) -> Self {
        let headline = format!("Revision {} assessed", assessed.revision);
        // A renewal's levels may not count against it, which only its page explains.
        let (_, result) = overall_headline(&assessed.results);
        let sentence = if assessed.changes.is_empty() {
            format!("{headline}. {result}.")
        } else {
            format!("{headline}.")
        };
        Self { headline, sentence }
    }
}

/// `own` holds the reader's tasks.
pub fn about_case(to: &str, case: &Case, news: &News, own: &[&Task]) -> Letter {
    let which = format!("{} is “{}”, for {}.", case.reference, case.details.title, case.organisation.name);
    let by_when = |task: &Task| task.due.map(|due| format!(" It is due by {} (Perth time).", show_date(due)));
    let steps =
        own.iter().map(|task| format!("Your turn: {}.{}", task.step, by_when(task).unwrap_or_default()));
    let next = match (own, case.tasks().first()) {
        ([], Some(task)) => {
            vec![format!("It is now with {}. There is nothing for you to do.", task.audience.label())]
        }
        ([], None) => vec!["The case is closed. Its documents stay on its page.".to_owned()],
        _ => steps.collect(),
    };
    let subject = format!("{}: {} ({})", case.reference, news.headline, case.details.title);
    let text: Vec<&str> =
        [&news.sentence].into_iter().chain(&next).chain([&which]).map(String::as_str).collect();
    letter(to, &subject, &text, "Open the case", format!("/cases/{}", case.reference))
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
