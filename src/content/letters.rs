//! What each email says. None quotes what a party wrote: that stays behind the sign-in.

use serde::{Deserialize, Serialize};

use crate::calendar::show_date;
use crate::workflow::case::{Case, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{Person, Role};

/// What happened, what to do, and where.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Letter {
    pub to: String,
    pub subject: String,
    pub paragraphs: Vec<String>,
    pub link_text: String,
    /// On this site. The base URL is added when the letter is sent.
    pub path: String,
}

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
         If you have forgotten your password, you can reset it from the sign-in page.",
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

pub fn reset(to: &str, path: String) -> Letter {
    let text = [
        "Someone asked to reset the password of your quietzone account.",
        "If it was you, follow the link within an hour. If not, your password stays as it is.",
    ];
    letter(to, "Reset your password", &text, "Choose a new password", path)
}

pub fn password_changed(to: &str) -> Letter {
    let text = [
        "The password of your quietzone account was changed, and its other sessions were ended.",
        "If you did not do this, reset it now and tell the site's administrator.",
    ];
    letter(to, "Your password was changed", &text, "Reset it", "/reset")
}

/// `news` is a headline and the sentence that goes with it.
pub struct News {
    pub headline: String,
    pub sentence: String,
}

/// `own` holds the reader's tasks.
pub fn about_case(to: &str, case: &Case, news: &News, own: &[&Task]) -> Letter {
    let which = format!("{} is “{}”, for {}.", case.reference, case.details.title, case.organisation.name);
    let by_when = |task: &Task| task.due.map(|due| format!(" It is due by {} (Perth time).", show_date(due)));
    let steps =
        own.iter().map(|task| format!("Your turn: {}.{}", task.text, by_when(task).unwrap_or_default()));
    let next = match (own, case.tasks().first()) {
        ([], Some(task)) => {
            format!("It is now with {}. There is nothing for you to do.", task.audience.label())
        }
        ([], None) => "The case is closed. Its documents stay on its page.".to_owned(),
        _ => steps.collect::<Vec<_>>().join(" "),
    };
    let subject = format!("{}: {}", case.reference, news.headline);
    letter(
        to,
        &subject,
        &[&news.sentence, &next, &which],
        "Open the case",
        format!("/cases/{}", case.reference),
    )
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
