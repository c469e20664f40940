//! Everything under a case's URL.

pub mod action;
pub mod advice;
mod background;
mod decision;
pub mod documents;
pub mod draft;
pub mod export;
mod fields;
pub mod history;
mod observatory;
pub mod overview;
mod ranking;
pub mod results;
pub mod review;
pub mod tables;
pub mod upload;
mod wording;

use super::request::Request;
use super::view::{Choices, Link, Page, Tag};
use crate::app::casework;
use crate::app::{AppResult, Failure};
use crate::output::text::Tone;
use crate::workflow::case::{ActionKind, Case, Reference, Stage, available};
use crate::workflow::{Person, Refusal, Side};

/// A case as one person sees it.
struct Viewed<'a> {
    request: &'a Request<'a>,
    person: &'a Person,
    case: Case,
    side: Side,
    url: String,
}

fn reference(request: &Request) -> AppResult<Reference> {
    Reference::parse(request.parameters.get("reference")).ok_or(Failure::NotFound)
}

fn load<'a>(request: &'a Request<'a>) -> AppResult<Viewed<'a>> {
    let person = request.person()?;
    let (case, side) = casework::view_case(request.app, person, &reference(request)?)?;
    Ok(Viewed { request, person, url: format!("/cases/{}", case.reference), case, side })
}

pub fn stage_tag(stage: Stage) -> Tag {
    let tone = match stage {
        Stage::Agreed | Stage::Licensed | Stage::Cleared => Tone::Good,
        Stage::NotAgreed | Stage::InformationRequested => Tone::Caution,
        Stage::Refused => Tone::Bad,
        Stage::Draft | Stage::Consulting | Stage::Submitted | Stage::Withdrawn => Tone::Neutral,
    };
    Tag::new(tone, stage.label())
}

impl Viewed<'_> {
    fn link(&self, text: impl ToString, path: &str) -> Link {
        Link::new(text, format!("{}{path}", self.url))
    }

    /// The case's heading and tabs.
    fn page(&self) -> Page {
        let case = &self.case;
        let tabs = [
            ("Overview", "", true),
            (
                "Transmitters",
                "/transmitters",
                self.side == Side::Applicant
                    && (case.stage.is_before_submission() || case.has_unfrozen_changes()),
            ),
            ("Results", "/results", case.current().is_some()),
            ("Revisions", "/revisions", case.current().is_some()),
            ("Consultation", "/consultation", case.seen_by_mro),
            ("Exception", "/exception", !case.exceptions.is_empty()),
            ("Nearby", "/nearby", self.side != Side::Applicant),
            ("Documents", "/documents", true),
            ("Timeline", "/timeline", true),
        ];
        Page {
            context: format!("{} · {}", case.reference, case.organisation.name),
            tags: vec![stage_tag(case.stage), Tag::new(Tone::Neutral, case.kind().label())],
            tabs: tabs
                .into_iter()
                .filter(|(.., shown)| *shown)
                .map(|(text, path, _)| self.link(text, path))
                .collect(),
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
        let mut choices = Choices::default();
        for kind in kinds {
            let label = wording::of(kind, &self.case).label;
            match self.may(kind) {
                Ok(()) => choices.open.push(self.link(label, &format!("/actions/{}", kind.slug()))),
                Err(Refusal::Blocked(why)) => choices.blocked.push((label, why)),
                Err(_) => {}
            }
        }
        choices
    }
}
