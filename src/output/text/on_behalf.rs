//! What is said of an applicant that has no account, and of a step that was taken for it.

use super::case::timeline::timeline;
use super::{Block, Facts, Table};
use crate::workflow::case::Case;
use crate::workflow::{Agent, Organisation, Person};

/// Nothing, unless staff took the step for the applicant.
pub(super) fn evidence(person: &Person) -> Option<String> {
    let evidence = &person.proxy.as_ref()?.evidence;
    let files = evidence.files.iter().map(|file| format!("“{}”", file.name)).collect::<Vec<_>>().join(", ");
    let attached =
        if files.is_empty() { "Nothing is attached.".to_owned() } else { format!("{files}, attached.") };
    Some(evidence.note.iter().map(|note| format!("{note}\n")).chain([attached]).collect())
}

pub fn how_asked(person: &Person) -> Option<Block> {
    Some(Facts::default().with("Evidence that the applicant asked", evidence(person)?).block())
}

/// Nothing, unless staff took some step of the case for the applicant.
pub(super) fn steps_taken(case: &Case) -> Option<Block> {
    let mut table =
        Table::new("Steps that staff took on the applicant's behalf", &["Step", "Taken by", "Evidence"]);
    for (record, told) in case.shared_timeline().zip(timeline(case, None)) {
        if let Some(evidence) = record.by.as_ref().and_then(evidence) {
            table.row([told.title, told.signature, evidence]);
        }
    }
    (!table.rows.is_empty()).then_some(Block::Table(table))
}

/// Nothing, if it acts for itself.
pub fn represented_by(organisation: &Organisation) -> Option<String> {
    Some(match organisation.agent.as_ref()? {
        Agent::Staff => "MRO or ACMA staff, on its instructions. It has no account.".to_owned(),
        Agent::Consultant { name, .. } => format!("{name}, its consultant. It has no account."),
    })
}
