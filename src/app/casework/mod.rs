//! Use cases for cases and licences: authorise, ask `workflow`, then write in one transaction.

mod advice;
mod assessing;
mod cases;
mod clients;
mod column_matches;
mod consultants;
mod drafts;
mod files;
mod following;
pub mod importing;
mod issuing;
mod library;
mod licences;
mod lists;
mod merging;
mod notify;
mod observatory;
mod opening;
mod outline;
mod previews;
mod reminders;
mod reports;
mod takeover;
mod visibility;
mod workbench;
pub mod zone;

pub(super) use advice::search;
pub use advice::{draft_advice, request_search, search_progress, search_result, take_advice};
pub(super) use assessing::{assess, record_failed_assessment};
pub use assessing::{assessment_progress, try_changes};
pub use cases::{act, check};
pub use clients::{Holder, has_a_namesake, new_holder};
pub use column_matches::{remember_matches, remembered_matches};
pub use consultants::{accept_share, share};
pub use drafts::{DraftChange, complete_transmitters, edit_draft, fingerprint, freeze, settle};
pub use files::{case_file, copy_case_file, held_content, held_upload, hold_upload, licence_file, plots};
pub(super) use issuing::Press;
pub use library::{Parser, add_antenna, antennas};
pub use licences::{act_on_licence, check_on_licence, enter_licence};
pub use lists::{
    CaseLicence, exceptions_within, licences_in_use_after, licences_of, list_cases, list_licences, queue,
};
pub use merging::{Merged, merge, updates_any};
pub use observatory::{
    put_station, put_station_list, remove_station, remove_station_list, station_lists, telescopes,
};
pub use opening::{open_case, open_case_for};
pub use outline::{Outline, Outlined, Sketched, estimate_margins};
pub(super) use previews::prepare_pack;
pub use previews::{Preview, preview};
pub(super) use reminders::send_reminders;
pub use reports::{KeyDate, key_dates, report};
pub(super) use takeover::take_over;
pub use takeover::{accept_takeover, contact_of, takeover_link};
pub use visibility::{possible_owners, view_case, view_licence};
pub(super) use workbench::Kept;
pub use workbench::{Planning, Tried, Workbench};

use crate::app::{App, AppResult, Failure};
use crate::output::text::case::timeline::Told;
use crate::store::Db;
pub use crate::store::{CaseFilter, DeadlineKind, Extent, LicenceFilter, LicenceListing, Listing, Subject};
pub use crate::workflow::case::name_of;
use crate::workflow::{Person, Record};

/// Someone asking for a change.
#[derive(Clone, Copy)]
pub struct Actor<'a> {
    pub person: &'a Person,
    /// Identifies one sending of one form. The same again is a double click, and does nothing more.
    pub fingerprint: Option<&'a str>,
    /// How many entries of the timeline their page knew of.
    pub seen: Option<usize>,
}

impl<'a> From<&'a Person> for Actor<'a> {
    fn from(person: &'a Person) -> Self {
        Self { person, fingerprint: None, seen: None }
    }
}

impl Actor<'_> {
    /// What this form led to, if it has been acted on before.
    pub fn receipt(&self, app: &App) -> anyhow::Result<Option<Subject>> {
        if self.fingerprint.is_none() {
            return Ok(None);
        }
        self.earlier(&mut app.store.db()?)
    }

    fn earlier(&self, db: &mut Db) -> anyhow::Result<Option<Subject>> {
        self.fingerprint.map_or(Ok(None), |fingerprint| db.receipt(fingerprint))
    }

    fn acknowledge(&self, app: &App, db: &mut Db, outcome: &Subject) -> anyhow::Result<()> {
        self.fingerprint.map_or(Ok(()), |fingerprint| db.add_receipt(fingerprint, outcome, app.clock.now()))
    }

    /// Does `work` in one transaction, unless it has been done.
    fn once(&self, app: &App, work: impl FnOnce(&mut Db) -> AppResult<Subject>) -> AppResult<Subject> {
        app.write(|db| {
            if let Some(earlier) = self.earlier(db)? {
                return Ok(earlier);
            }
            let outcome = work(db)?;
            self.acknowledge(app, db, &outcome)?;
            Ok(outcome)
        })
    }

    fn record<T>(&self, app: &App, what: T) -> Record<T> {
        Record { at: app.clock.now(), by: Some(self.person.clone()), what }
    }

    /// Refuses a page that was made before the last of `entries`.
    fn ensure_fresh(&self, entries: Vec<Told>) -> AppResult<()> {
        match self.seen.filter(|seen| *seen != entries.len()) {
            Some(seen) => {
                let missed =
                    entries.iter().skip(seen).map(|entry| format!("{}: {}", entry.title, entry.signature));
                Err(Failure::Stale(missed.collect()))
            }
            None => Ok(()),
        }
    }
}

/// Something that no person did, such as issuing a document.
fn automatic<T>(app: &App, what: T) -> Record<T> {
    Record { at: app.clock.now(), by: None, what }
}
