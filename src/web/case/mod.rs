//! Everything under a case's URL.

pub mod action;
pub mod advice;
mod background;
mod channel;
mod counter;
mod decision;
pub mod documents;
pub mod draft;
pub mod export;
mod fields;
pub mod history;
pub mod nearby;
mod observatory;
pub mod opening;
pub mod overview;
pub mod preview;
pub mod progress;
mod ranking;
pub mod results;
pub mod review;
mod site_upload;
pub mod tables;
pub mod upload;
pub mod what_if;
mod wording;
pub mod workbench;

use super::request::Request;
use super::view::{self, Choices, Link, Page, Tag};
use crate::app::casework::{self, CaseLicence};
use crate::app::{AppResult, Failure};
use crate::output::text::case::standing;
use crate::output::text::{Block, Tone};
use crate::workflow::case::{ActionKind, Case, Consultation, Reference, Revision, Stage, available};
use crate::workflow::licence::Status;
use crate::workflow::{Person, Refusal, Side};

/// A case as one person sees it.
struct Viewed<'a> {
    request: &'a Request<'a>,
    person: &'a Person,
    case: Case,
    side: Side,
    /// The same person as the applicant, if they are staff and it has no account.
    proxy: Option<Person>,
    url: String,
}

fn reference(request: &Request) -> AppResult<Reference> {
    Reference::parse(request.parameters.get("reference")).ok_or(Failure::NotFound)
}

fn load<'a>(request: &'a Request<'a>) -> AppResult<Viewed<'a>> {
    let person = request.person()?;
    let (case, side) = casework::view_case(request.app, person, &reference(request)?)?;
    let proxy = person.acting_for(&case.organisation);
    Ok(Viewed { request, person, proxy, url: format!("/cases/{}", case.reference), case, side })
}

/// For the pages of the working copy, which answer anyone else as if they did not exist.
fn load_for_applicant<'a>(request: &'a Request<'a>) -> AppResult<Viewed<'a>> {
    Some(load(request)?).filter(|viewed| viewed.applicant().is_some()).ok_or(Failure::NotFound)
}

/// A case keeps its stage and its documents when a licence that it led to ends early.
fn ended_early(licences: &[CaseLicence]) -> Vec<Block> {
    let ended =
        licences.iter().filter(|licence| matches!(licence.status, Status::Surrendered | Status::Cancelled));
    let text = "Any agreement ended with it. This case's documents are kept for the record.";
    let caution = |licence: &CaseLicence| {
        let title = format!("Licence {} was {}", licence.number, licence.status.label().to_lowercase());
        Block::callout(Tone::Caution, title, text)
    };
    ended.map(caution).collect()
}

fn replaced_terrain(case: &Case) -> Option<Block> {
    let next = match case.stage.is_before_submission() {
        true => "To see them, the applicant assesses a new revision.",
        false => "What if tries a transmitter on it, and ACMA can return the case to be assessed again.",
    };
    standing::replaced_terrain(case, next)
}

impl Viewed<'_> {
    /// The person, if they are on the applicant's side or can stand in for it.
    fn applicant(&self) -> Option<&Person> {
        if self.side == Side::Applicant { Some(self.person) } else { self.proxy.as_ref() }
    }

    fn link(&self, text: impl ToString, path: &str) -> Link {
        Link::new(text, format!("{}{path}", self.url))
    }

    /// The case's heading and tabs.
    fn page(&self) -> Page {
        let case = &self.case;
        let is_applicant = self.side == Side::Applicant;
        let mut tabs = vec![self.link("Overview", "")];
        if self.applicant().is_some() && (case.stage.is_before_submission() || case.has_unfrozen_changes()) {
            tabs.push(self.link("Transmitters", "/transmitters"));
        }
        if case.current().is_some() {
            tabs.extend([self.link("Results", "/results"), self.link("Revisions", "/revisions")]);
        }
        if case.seen_by_mro {
            tabs.push(self.link("Consultation", "/consultation"));
        }
        if !case.exceptions.is_empty() {
            tabs.push(self.link("Exception", "/exception"));
        }
        if !is_applicant {
            tabs.push(self.link("Nearby", "/nearby"));
        }
        tabs.extend([self.link("Documents", "/documents"), self.link("Timeline", "/timeline")]);
        Page {
            context: format!("{} · {}", case.reference, case.organisation.name),
            tags: vec![
                Tag::of_case(case.stage, case.exceptions.last().map(|last| last.stage.is_open())),
                Tag::new(Tone::Neutral, case.kind().label()),
            ],
            tabs,
            caution: replaced_terrain(case).map(|caution| view::blocks(&[caution])),
            ..Page::new(&case.details.title)
        }
    }

    /// A page for one form, with a way back.
    fn form_page(&self, title: &str, back: &str) -> Page {
        let context = format!("{} · {}", self.case.reference, self.case.details.title);
        Page { context, ..Page::new(title) }.back("Back to the case", format!("{}{back}", self.url))
    }

    fn may(&self, kind: ActionKind) -> Result<(), Refusal> {
        available(&self.case, self.person, kind, self.request.app.today())
    }

    fn choices(&self, kinds: impl IntoIterator<Item = ActionKind>) -> Choices {
        self.choices_of(self.person, kinds)
    }

    fn applicants_choices(&self, kinds: impl IntoIterator<Item = ActionKind>) -> Choices {
        self.applicant().map(|applicant| self.choices_of(applicant, kinds)).unwrap_or_default()
    }

    fn choices_of(&self, person: &Person, kinds: impl IntoIterator<Item = ActionKind>) -> Choices {
        let way = if person.proxy.is_some() { "for-applicant" } else { "actions" };
        let mut choices = Choices::default();
        for kind in kinds {
            let label = wording::of(kind, &self.case, person).label;
            let available = available(&self.case, person, kind, self.request.app.today());
            choices.offer(label, format!("{}/{way}/{}", self.url, kind.slug()), available);
        }
        choices
    }

    /// The one that the query names, or else the current one.
    fn chosen_revision(&self) -> AppResult<&Revision> {
        let number = self.request.query.get("revision").parse().unwrap_or(self.case.revisions.len());
        self.case.revision(number).ok_or(Failure::NotFound)
    }

    fn licences(&self) -> AppResult<Vec<CaseLicence>> {
        casework::licences_of(self.request.app, self.person, &self.case)
    }

    fn open_consultation(&self) -> Option<&Consultation> {
        if self.case.stage == Stage::Consulting { self.case.consultation.as_ref() } else { None }
    }

    /// The ways to assess or discard the applicant's changes since the current revision, if there are any.
    fn unassessed_changes(&self) -> Option<Vec<Link>> {
        let case = &self.case;
        let may_edit = self.applicant().is_some() && case.stage.is_before_submission();
        if !may_edit || case.current().is_none() || !case.has_unfrozen_changes() {
            return None;
        }
        let mut ways = self.applicants_choices([ActionKind::AddRevision]).open;
        ways.extend((!case.is_outdated()).then(|| self.link("Discard the changes", "/transmitters/discard")));
        Some(ways)
    }
}
