//! Why a letter did not go, and whose fault that is: the site's, or that one letter's.

use crate::common::characters::visible;

const LONGEST_CAUSE: usize = 500;
/// A word this long, of these characters, may be a token.
const SHORTEST_TOKEN: usize = 40;

/// How far a conversation with the server has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Greeting,
    StartTls,
    SignIn,
    Sender,
    Recipient,
    Data,
    /// The whole message has been sent.
    FinalDot,
}

/// A fault of the site's, by what mends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Trouble {
    Connection,
    Tls,
    Token,
    SignIn,
    Sender,
    Policy,
    Limit,
    Server,
    Key,
    Folder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    Site(Trouble),
    Letter {
        is_final: bool,
    },
    /// The message was sent whole and never answered, so it may have been delivered.
    Unconfirmed,
    /// We stopped waiting, before the message was sent or after.
    Interrupted {
        was_sent: bool,
    },
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}. {}", self.advice())]
pub struct Fault {
    pub blame: Blame,
    pub stage: Stage,
    pub cause: String,
}

impl Fault {
    pub fn of_site(trouble: Trouble, stage: Stage, cause: impl Into<String>) -> Self {
        Self { blame: Blame::Site(trouble), stage, cause: cause.into() }
    }

    pub fn advice(&self) -> &'static str {
        match self.blame {
            Blame::Site(trouble) => trouble.advice(),
            Blame::Letter { .. } => "Check the address that it was sent to.",
            Blame::Unconfirmed | Blame::Interrupted { was_sent: true } => "It may have been delivered.",
            Blame::Interrupted { was_sent: false } => Trouble::Connection.advice(),
        }
    }
}

impl Trouble {
    pub fn advice(self) -> &'static str {
        match self {
            Self::Connection => {
                "Check the host and port in smtp_url, that the mail server is running, and any firewall between."
            }
            Self::Tls => {
                "In smtp_url, use smtps:// for port 465 and ?tls=required for port 587, with the name on the \
                 server's certificate. If a private authority signed that, give it as smtp_authority."
            }
            Self::Token => {
                "Check smtp_oauth_token_url, smtp_oauth_client_id and smtp_oauth_scope, and that \
                 smtp_oauth_client_secret has not expired."
            }
            Self::SignIn => {
                "Check the user in smtp_url, its password or smtp_oauth settings, and that it may use SMTP."
            }
            Self::Sender => {
                "Set mail_from to an address that the user in smtp_url may send as, and whose domain's SPF and DKIM \
                 records allow this mail server."
            }
            Self::Policy => {
                "Ask whoever runs the mail server to let this site send to any address, or give smtp_url a user \
                 that may."
            }
            Self::Limit => {
                "Wait for the mail server's limit to pass, or ask whoever runs it for a higher one."
            }
            Self::Server => "If it lasts, show this to whoever runs the mail server.",
            Self::Key => "Give every server the same secret_key.",
            Self::Folder => "Check that the data directory can be written to, and that its disk has room.",
        }
    }
}

/// The subject and detail of an enhanced status code (RFC 3463), such as 1 and 10 for 5.1.10.
fn enhanced_code(text: &str) -> Option<(u16, u16)> {
    let mut words = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    // It comes first, though some servers put a # before it.
    let word = words.by_ref().take(2).find(|word| !word.is_empty())?;
    match word.split('.').collect::<Vec<_>>()[..] {
        ["4" | "5", subject, detail] => Some((subject.parse().ok()?, detail.parse().ok()?)),
        _ => None,
    }
}

/// Judges a refusal. In doubt it is the site's fault, since that loses no letter.
pub fn blame(stage: Stage, code: u16, text: &str) -> Blame {
    // An address that is quoted back could spell any of the words below.
    let words: Vec<&str> = text.split_whitespace().filter(|word| !word.contains('@')).collect();
    let lower = words.join(" ").to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let enhanced = enhanced_code(text);
    let named = if says(&["starttls", "encryption", "tls required", "requires tls"]) || code == 538 {
        Some(Trouble::Tls)
    } else if says(&["sendas", "send as", "sender", "from address", "not verified", "dmarc", "dkim", "spf"]) {
        Some(Trouble::Sender)
    } else if says(&["quota", "limit", "too many", "throttl", " rate "]) {
        Some(Trouble::Limit)
    } else if says(&["relay", "rcpthosts", "blocked", "listed", "client host"]) {
        Some(Trouble::Policy)
    } else if says(&["authenticat"]) || matches!(code, 530 | 534 | 535) {
        Some(Trouble::SignIn)
    } else {
        None
    };
    let site = |usual| Blame::Site(named.unwrap_or(usual));
    let letter = Blame::Letter { is_final: code >= 500 };
    match stage {
        Stage::Greeting => return site(Trouble::Server),
        Stage::StartTls => return Blame::Site(Trouble::Tls),
        Stage::SignIn if named == Some(Trouble::Tls) => return Blame::Site(Trouble::Tls),
        Stage::SignIn => return Blame::Site(Trouble::SignIn),
        Stage::Sender => return site(if code >= 500 { Trouble::Sender } else { Trouble::Server }),
        Stage::Recipient | Stage::Data | Stage::FinalDot => {}
    }
    let is_recipient = stage == Stage::Recipient;
    let is_content = stage == Stage::FinalDot && says(&["spam", "virus", "content"]);
    match enhanced {
        _ if matches!(code, 421 | 454 | 530 | 534 | 535 | 538) => site(Trouble::Server),
        _ if says(&["greylist", "graylist"]) => letter,
        // Many servers keep their refusal of the sender until they are given a recipient.
        Some((1, _)) if says(&["sender address", "sender verify"]) => Blame::Site(Trouble::Sender),
        Some((1, 7 | 8)) | Some((2, 252)) => Blame::Site(Trouble::Sender),
        Some((1, 1..=6 | 10) | (2, 3) | (3, 4) | (4, 1 | 4)) if !says(&["relay access", "relaying"]) => {
            letter
        }
        Some((1, 90) | (2, 250..) | (4, 5) | (5, 3)) => site(Trouble::Limit),
        // After the message, a full mailbox may be the one that sends.
        Some((2, 1 | 2)) if is_recipient => letter,
        Some((2, _)) if says(&["submission"]) => site(Trouble::Sender),
        Some((7, _)) if is_content && named.is_none() => letter,
        Some((7, _)) => site(Trouble::Policy),
        Some((3 | 4, _)) => site(Trouble::Server),
        None if is_recipient && code == 552 => letter,
        _ if named.is_some() => site(Trouble::Server),
        Some((1 | 2 | 6, _)) => letter,
        _ if is_recipient && matches!(code, 450 | 501 | 550 | 551 | 553) => letter,
        _ if is_content || (stage == Stage::FinalDot && code == 552) => letter,
        _ => site(Trouble::Server),
    }
}

/// What a neighbour said, fit to be stored, shown and logged. It may have quoted a password, a token or a link.
pub fn without_secrets(said: &str, secrets: &[String]) -> String {
    let known = secrets.iter().filter(|secret| !secret.is_empty());
    let text = known.fold(said.to_owned(), |text, secret| text.replace(secret, "…"));
    let is_part = |c: char| c.is_ascii_alphanumeric() || "+=_-".contains(c);
    let pieces = text.split_inclusive(|c| !is_part(c)).map(|piece| {
        let word = piece.trim_end_matches(|c| !is_part(c));
        let may_be_token = word.len() >= SHORTEST_TOKEN && word.contains(|c: char| c.is_ascii_digit());
        if may_be_token { piece.replace(word, "…") } else { piece.to_owned() }
    });
    let line = pieces.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ");
    visible(line.trim_end_matches('.')).chars().take(LONGEST_CAUSE).collect()
}
