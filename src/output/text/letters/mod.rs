//! What each email says, and here those about accounts. None quotes what a party wrote: that stays behind the sign-in.

mod casework;
mod news;

pub use casework::*;
pub use news::News;

use crate::common::calendar::{Moment, show_moment};
use crate::workflow::{AccessChange, Deed, Letter, Organisation, Person, Record, Role};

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
        withheld_link: None,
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
    let text = [&what, "Follow the link within 7 days to set up your account."];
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

/// In place of a reset link, for an account that may have no password.
pub fn no_password(to: &str) -> Letter {
    let text = [
        "Someone asked to reset the password of your quietzone account, but it signs in through your organisation.",
        "Nothing has changed. If you cannot sign in that way, ask the site's administrator for a link.",
    ];
    letter(to, "You sign in through your organisation", &text, "Sign in", "/sign-in")
}

pub fn tie_invitation(to: &str, sender: &Person, employer: &str, path: String) -> Letter {
    let text = [
        &*format!("{} asks you to sign in to quietzone through {employer} from now on.", sender.name),
        "Follow the link within 7 days, and sign in there as yourself. Do not pass it on.",
    ];
    letter(to, "Sign in through your organisation", &text, "Tie your account", path)
}

pub fn tied(to: &str, employer: &str) -> Letter {
    let text = [
        &*format!("Your quietzone account now signs in through {employer}."),
        "Its password and second factor were removed, and its other sessions and its API tokens were ended.",
        "If you did not expect this, tell the site's administrator now.",
    ];
    letter(to, "You now sign in through your organisation", &text, "Open your account", "/account")
}

pub fn account_changed(to: &str, what: &str, effect: &str) -> Letter {
    let text = [
        &*format!("Your quietzone account has changed. {what}. {effect}"),
        "If you did not expect this, reset your password now and tell the site's administrator.",
    ];
    letter(to, what, &text, "Open your account", "/account")
}

pub fn test(to: &str, asked: Moment) -> Letter {
    let text =
        format!("You asked for this at {}. It shows that the site's mail arrives.", show_moment(asked));
    letter(to, "A test message from quietzone", &[&text], "Open the Service page", "/admin")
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
