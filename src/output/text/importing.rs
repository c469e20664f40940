//! What is said of licences that are imported, or confirmed together.

use super::REGISTER_CREDIT;
use crate::engine::units::counted;
use crate::intake::licences::{Agreement, Listed, STATUS_NOTE, show_rows};
use crate::workflow::{Letter, Person, Text};

/// Stands for a part of an agreement that the spreadsheet did not have.
pub const NOT_RECORDED: &str = "Not recorded";
pub const ENDED_IN_THE_FILE: &str = "The spreadsheet that it was imported from says so.";
const DISAGREES: &str = "ACMA's register disagrees:";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub added: usize,
    pub confirmed: usize,
    /// Of both, those that the other side has yet to confirm.
    pub waiting: usize,
}

impl Tally {
    /// "3 licences imported, and 1 licence confirmed"
    pub fn headline(self) -> String {
        let parts = [(self.added, "imported"), (self.confirmed, "confirmed")]
            .into_iter()
            .filter(|(count, _)| *count > 0);
        parts
            .map(|(count, done)| format!("{} {done}", counted(count, "licence")))
            .collect::<Vec<_>>()
            .join(", and ")
    }
}

/// Where an imported licence came from. Its holder reads this, so it has nothing of any other licence.
pub fn source(file: &str, reason: &str, listed: &Listed) -> Option<Text> {
    let mut lines = vec![format!("From “{file}”, {}.", show_rows(&listed.rows)), format!("Reason: {reason}")];
    if let Agreement::Terms(agreed) = &listed.agreement {
        let assumed = [
            (agreed.starts.is_none(), "The file gives the agreement no start, so the licence's is used."),
            (agreed.ends.is_none(), "The file gives the agreement no end."),
            (
                agreed.renegotiate_at_renewal.is_none(),
                "The file does not say that it is renegotiated at renewal.",
            ),
        ];
        lines.extend(assumed.into_iter().filter(|(is_so, _)| *is_so).map(|(_, line)| line.to_owned()));
    }
    lines.extend(listed.notes.iter().cloned());
    let registered = [("Taken from ACMA's register:", &listed.filled), (DISAGREES, &listed.contradictions)];
    for (title, said) in registered.iter().filter(|(_, said)| !said.is_empty()) {
        lines.push(format!("{title} {}", said.join(" ")));
    }
    if registered.iter().any(|(_, said)| !said.is_empty()) {
        lines.push(REGISTER_CREDIT.to_owned());
    }
    Text::new(&lines.join("\n"))
}

/// The line of a `source` that says where ACMA's register differs.
pub fn disagreement(source: &str) -> Option<&str> {
    source.lines().rfind(|line| line.starts_with(DISAGREES))
}

/// The line of a `source` that says that the licence was suspended, or ended early.
pub fn status(source: &str) -> Option<&str> {
    source.lines().find(|line| line.starts_with(STATUS_NOTE))
}

pub fn to_other_side(to: &str, actor: &Person, tally: Tally) -> Letter {
    let subject = tally.headline();
    let (next, link_text, path) = match tally.waiting {
        0 => ("There is nothing for you to do.".to_owned(), "Open the licences", "/licences"),
        count => (
            format!(
                "Your turn: check and confirm {}. You can confirm many at once.",
                counted(count, "licence")
            ),
            "Confirm licences",
            "/licences/confirm",
        ),
    };
    let paragraphs = vec![format!("{subject}. This was done by {actor}."), next];
    Letter {
        to: to.to_owned(),
        subject,
        paragraphs,
        link_text: link_text.to_owned(),
        path: path.to_owned(),
        withheld_link: None,
    }
}

pub fn to_holder(to: &str, actor: &Person, count: usize) -> Letter {
    let subject = format!("{} of yours confirmed", counted(count, "licence"));
    let paragraphs = vec![
        format!("{subject}. This was done by {actor}."),
        "A licence can be varied and renewed once both ACMA and MRO staff have confirmed it.".to_owned(),
    ];
    Letter {
        withheld_link: None,
        to: to.to_owned(),
        subject,
        paragraphs,
        link_text: "Open your licences".to_owned(),
        path: "/licences".to_owned(),
    }
}
