//! How much each side may attach to one case.

use serde::Deserialize;

use super::{Action, ActionKind, Case};
use crate::engine::units::{counted, file_size};
use crate::workflow::{Person, Refusal, Side, StoredFile};

/// Each side has its own, so none can crowd out another, and a refusal counts only files that this side can see.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct Room {
    pub case_files_per_side: usize,
    pub case_megabytes_per_side: usize,
}

/// Staff who stand in for the applicant use their own side's room.
fn whose_room(person: &Person) -> Option<Side> {
    person.proxy_side().or(person.role.side())
}

impl Room {
    /// A step that brings no file is never refused, however full the case is.
    pub fn ensure_for(self, case: &Case, person: &Person, action: &Action) -> Result<(), Refusal> {
        let is_carried_over = |file: &&StoredFile| {
            action.kind() == ActionKind::CorrectAgreement
                && case.agreements.last().is_some_and(|last| last.terms.what.signed_copy.contains(file))
        };
        let brought: Vec<&StoredFile> = action.files().iter().filter(|file| !is_carried_over(file)).collect();
        // Staff cannot take some steps for the applicant without one file of evidence.
        if brought.is_empty() && person.evidence().len() <= 1 {
            return Ok(());
        }
        let own = case.timeline.iter().filter(|record| {
            record.what.action().is_some() && record.by.as_ref().and_then(whose_room) == whose_room(person)
        });
        let attached: Vec<&StoredFile> =
            own.flat_map(|record| record.what.files().iter().chain(record.evidence())).collect();
        let field = if brought.is_empty() { "evidence" } else { "files" };
        let brought: Vec<&StoredFile> = brought.into_iter().chain(person.evidence()).collect();
        let bytes = |files: &[&StoredFile]| files.iter().map(|file| file.size).sum::<usize>();
        if attached.len() + brought.len() <= self.case_files_per_side
            && bytes(&attached) + bytes(&brought) <= self.case_megabytes_per_side.saturating_mul(1_000_000)
        {
            return Ok(());
        }
        let amount =
            |files: &[&StoredFile]| format!("{} ({})", counted(files.len(), "file"), file_size(bytes(files)));
        let why = format!(
            "Each side can attach {} and {} MB to a case. Yours has attached {}, and this would add {}. Untick \
             some files and send the form again, or ask the administrator to raise the limit.",
            counted(self.case_files_per_side, "file"),
            self.case_megabytes_per_side,
            amount(&attached),
            amount(&brought),
        );
        Err(Refusal::Invalid(field.to_owned(), why))
    }
}
