//! A case's timeline as JSON, for the API and the case's zip.

use serde::Serialize;
use utoipa::ToSchema;

use super::timeline::{Told, timeline};
use crate::output::text::Block;
use crate::workflow::case::{Case, Event};
use crate::workflow::{Person, Record, Side, StoredFile};

#[derive(Serialize, ToSchema)]
pub struct Happening {
    /// From 1, among the entries that are given.
    number: usize,
    title: String,
    /// Who and when, in words.
    by: String,
    /// In UTC.
    at: String,
    /// The action's name, as in its URL. Null for an entry that is not an action.
    action: Option<&'static str>,
    /// Null if the service did it.
    person: Option<Signatory>,
    /// Only your side sees it.
    internal: bool,
    /// Everything that the timeline shows under the title.
    words: String,
    files: Vec<File>,
    /// Null unless staff took the step for the applicant.
    on_behalf_of: Option<OnBehalfOf>,
}

#[derive(Serialize, ToSchema)]
struct Signatory {
    name: String,
    /// Their own, even when they act for the applicant.
    role: &'static str,
    organisation: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct OnBehalfOf {
    organisation: Option<String>,
    /// How the applicant asked for the step.
    note: Option<String>,
    evidence: Vec<File>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = TimelineFile)]
struct File {
    name: String,
    media_type: String,
    size: usize,
    sha256: String,
    /// Only in a case's zip: where the file is in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
}

/// What `side` may see, or with `None` what every side may. Oldest first.
pub fn entries(case: &Case, side: Option<Side>) -> Vec<(&Record<Event>, Told<'_>)> {
    let records: Vec<&Record<Event>> = match side {
        Some(side) => case.timeline_for(side).collect(),
        None => case.shared_timeline().collect(),
    };
    records.into_iter().zip(timeline(case, side)).collect()
}

/// An entry's own files, and then the evidence for it.
pub fn files_of(record: &Record<Event>) -> impl Iterator<Item = &StoredFile> {
    record.what.files().iter().chain(record.evidence())
}

impl Happening {
    /// `paths` is empty, or has one for each of `files_of` the record.
    pub fn new(number: usize, record: &Record<Event>, told: &Told, paths: &[String]) -> Self {
        let file = |(place, file): (usize, &StoredFile)| File {
            name: file.name.clone(),
            media_type: file.media_type.clone(),
            size: file.size,
            sha256: file.checksum.clone(),
            path: paths.get(place).cloned(),
        };
        let mut files: Vec<File> = files_of(record).enumerate().map(file).collect();
        let evidence = files.split_off(record.what.files().len());
        let organisation = |person: &Person| person.organisation.as_ref().map(|own| own.name.clone());
        let on_behalf_of = record.by.as_ref().and_then(|person| {
            let note = person.proxy.as_ref()?.evidence.note.as_ref().map(ToString::to_string);
            Some(OnBehalfOf { organisation: organisation(person), note, evidence })
        });
        Self {
            number,
            title: told.title.clone(),
            by: told.signature.clone(),
            at: record.at.to_rfc3339(),
            action: record.what.action().map(|action| action.kind().slug()),
            person: record.by.as_ref().map(Person::themselves).map(|person| Signatory {
                role: person.role.into(),
                organisation: organisation(&person),
                name: person.name,
            }),
            internal: told.internal,
            words: told.blocks.iter().map(Block::text).collect::<String>().trim_end().to_owned(),
            files,
            on_behalf_of,
        }
    }
}
