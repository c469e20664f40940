//! What the API takes and gives, beyond the results that the commands also print.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::app::casework::{Listing, Outlined, Parser};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{Entry, Field, Transmitter};
use crate::intake::{self, Purpose};
use crate::output::text::case::entries::{Happening, entries};
use crate::output::text::json::{self, Assessed, Report};

use crate::web::form::{LONGEST_LINE, LONGEST_PASSAGE};
use crate::workflow::case::{Case, Details};
use crate::workflow::{Side, Text};

/// The standard columns by name. Each value is a number, a boolean, or text as a form would take it.
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(example = json!({"name": "Repeater", "latitude": -27.476556, "longitude": 117.832928, "frequency_mhz": 468.6625,
    "bandwidth_khz": 12.5, "power_w": "45 dBm", "height_m": 30, "gain_dbi": 5.15}))]
pub struct Typed(BTreeMap<String, Value>);

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Transmitters {
    pub transmitters: Vec<Typed>,
}

#[derive(Serialize, ToSchema)]
pub struct Problem {
    error: String,
    faults: Vec<Fault>,
}

#[derive(Serialize, ToSchema)]
struct Fault {
    /// From 1.
    transmitter: usize,
    field: String,
    cause: String,
}

impl Problem {
    pub fn new(error: impl Into<String>) -> Self {
        Self { error: error.into(), faults: Vec::new() }
    }
}

fn longest(field: Field) -> usize {
    if field.is_caution() { LONGEST_PASSAGE } else { LONGEST_LINE }
}

/// A misspelt field is a fault, since a program would never read a note that it was ignored.
pub fn parse(
    transmitters: &[Typed],
    purpose: Purpose,
    parser: &Parser,
) -> Result<Vec<(Entry, Transmitter)>, Problem> {
    let mut parsed = Vec::new();
    let mut faults = Vec::new();
    for (number, Typed(values)) in (1..).zip(transmitters) {
        let mut fault = |field: &str, cause: String| {
            faults.push(Fault { transmitter: number, field: field.to_owned(), cause })
        };
        let mut entry = Entry::default();
        for (name, value) in values {
            match (name.parse::<Field>(), value) {
                (Err(_), _) => fault(name, "There is no such field.".to_owned()),
                (_, Value::Null) => {}
                (Ok(field), Value::String(text)) if text.chars().count() <= longest(field) => {
                    entry.set(field, &text.replace('\0', ""))
                }
                (Ok(field), Value::Number(_) | Value::Bool(_)) => entry.set(field, &value.to_string()),
                _ => fault(
                    name,
                    format!("Give a number, a boolean, or text of up to {LONGEST_LINE} characters."),
                ),
            }
        }
        match intake::parse(&entry, &format!("Transmitter {number}"), purpose, &|text| parser.pattern(text)) {
            Ok(transmitter) => parsed.push((entry, transmitter)),
            Err(errors) => errors.into_iter().for_each(|(field, cause)| fault(field.name(), cause)),
        }
    }
    if faults.is_empty() {
        Ok(parsed)
    } else {
        Err(Problem { faults, ..Problem::new("Some transmitters are not valid.") })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewCase {
    title: String,
    purpose: Option<String>,
    client_number: Option<String>,
    application_reference: Option<String>,
    #[serde(default)]
    pub transmitters: Vec<Typed>,
}

impl NewCase {
    pub fn details(&self) -> AppResult<Details> {
        let within = |name: &str, given: Option<&String>, longest: usize| match given {
            Some(text) if text.chars().count() > longest => {
                Err(Failure::invalid(name, format!("{name} must be {longest} characters or fewer.")))
            }
            given => Ok(given
                .and_then(|text| if longest == LONGEST_LINE { Text::line(text) } else { Text::new(text) })),
        };
        Ok(Details {
            title: within("title", Some(&self.title), LONGEST_LINE)?
                .ok_or(Failure::invalid("title", "Give a title."))?,
            purpose: within("purpose", self.purpose.as_ref(), LONGEST_PASSAGE)?,
            client_number: within("client_number", self.client_number.as_ref(), LONGEST_LINE)?,
            application_reference: within(
                "application_reference",
                self.application_reference.as_ref(),
                LONGEST_LINE,
            )?,
        })
    }
}

#[derive(Serialize, ToSchema)]
pub struct CaseList {
    pub cases: Vec<CaseSummary>,
    pub next_page: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct CaseSummary {
    reference: String,
    title: String,
    applicant: String,
    kind: &'static str,
    stage: &'static str,
    /// It is the turn of the token's owner.
    waiting: bool,
    /// A Perth date.
    due: Option<String>,
    updated_at: String,
    /// Of the current revision.
    frequencies_mhz: Vec<f64>,
    /// The least of any transmitter, by the agreed propagation method if there is one.
    worst_margin_db: Option<f64>,
    /// Some result is only indicative, so the margin is no verdict.
    indicative: bool,
}

impl From<Outlined<Listing>> for CaseSummary {
    fn from(Outlined { listing: case, outline }: Outlined<Listing>) -> Self {
        Self {
            reference: case.reference.to_string(),
            title: case.title,
            applicant: case.organisation,
            kind: case.kind.into(),
            stage: case.stage.into(),
            waiting: case.waiting,
            due: case.due.map(|due| due.to_string()),
            updated_at: case.updated.to_rfc3339(),
            frequencies_mhz: outline.frequencies().iter().map(|frequency| frequency.0).collect(),
            worst_margin_db: outline.worst_margin().map(|margin| margin.0),
            indicative: outline.is_indicative(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct CaseDetail<'a> {
    reference: &'a str,
    title: &'a str,
    purpose: Option<&'a str>,
    applicant: &'a str,
    kind: &'static str,
    stage: &'static str,
    /// What the current revision needs, before any exception: nothing, assessment_only or consultation.
    need: Option<&'static str>,
    tasks: Vec<Task>,
    /// The working copy, which only the applicant's side sees.
    draft: Option<Vec<Typed>>,
    revisions: Vec<Revision<'a>>,
    /// Oldest first.
    pub timeline: Vec<Happening>,
}

#[derive(Serialize, ToSchema)]
struct Task {
    whose: &'static str,
    text: String,
    due: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Revision<'a> {
    number: usize,
    transmitters: Vec<Typed>,
    /// By the Annex's method. Null until it is assessed.
    results: Option<Report<'a, Assessed<'a>>>,
    /// Each transmitter's verdict by the method that governs, which is another one if the MRO entity has agreed to it.
    governing_verdicts: Vec<Option<&'static str>>,
}

impl From<&Entry> for Typed {
    fn from(entry: &Entry) -> Self {
        Self(entry.fields().map(|(field, text)| (field.name().to_owned(), text.into())).collect())
    }
}

impl<'a> CaseDetail<'a> {
    /// `transmitters` holds each revision's.
    pub fn new(case: &'a Case, side: Side, transmitters: &'a [Vec<Transmitter>]) -> Self {
        let revisions = case.revisions.iter().zip(transmitters).map(|(revision, transmitters)| Revision {
            number: revision.number,
            transmitters: revision.proposed().iter().map(|proposed| (&proposed.entry).into()).collect(),
            results: revision.assessed().map(|assessed| {
                json::assessment(transmitters, &assessed.results).with_agreed_method(revision.agreed_levels())
            }),
            governing_verdicts: revision
                .standings()
                .iter()
                .map(|standing| standing.verdict.map(Into::into))
                .collect(),
        });
        let tasks = case.tasks().into_iter().map(|task| Task {
            whose: task.audience.into(),
            text: task.step.to_string(),
            due: task.due.map(|due| due.to_string()),
        });
        Self {
            reference: case.reference.as_str(),
            title: &case.details.title,
            purpose: case.details.purpose.as_deref(),
            applicant: &case.organisation.name,
            kind: case.kind().into(),
            stage: case.stage.into(),
            need: case.need().map(Into::into),
            tasks: tasks.collect(),
            draft: (side == Side::Applicant)
                .then(|| case.draft.entries().iter().map(|(_, entry)| entry.into()).collect()),
            revisions: revisions.collect(),
            timeline: (1..)
                .zip(entries(case, Some(side)))
                .map(|(number, (record, told))| Happening::new(number, record, &told, &[]))
                .collect(),
        }
    }
}
