//! Importing licences from a spreadsheet: the form, its preview and its template.

use std::collections::HashMap;

use askama::Template;

use super::confirming::Summary;
use crate::app::casework::importing::{self, Outcome, Plan, Spreadsheet, Step};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{Transmitter, screen};
use crate::engine::units::counted;
use crate::intake::attachment::LARGEST_BYTES;
use crate::intake::licences::{DETAIL_CHOICES, MOST_LICENCES, MOST_ROWS};
use crate::output::documents::licence_template;
use crate::output::documents::results::Export;
use crate::output::text::cautions::input_cautions;
use crate::output::text::importing::{NOT_RECORDED, Tally};
use crate::output::text::{Block, REGISTER_CREDIT, Tone};
use crate::web::columns::{self, Matching};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Html, Link, Page, filters};
use crate::workflow::licence::{Action, LicenceId};
use crate::workflow::{Role, Side};

/// Of the licences that share a remark, in one row of the preview.
const MOST_NAMED: usize = 20;

pub fn template(request: &Request) -> AppResult<Reply> {
    let format = request.parameter("format")?;
    let content = match format {
        Export::Csv => licence_template::csv()?,
        Export::Xlsx => licence_template::xlsx()?,
        _ => return Err(Failure::NotFound),
    };
    Ok(Reply::export("licences-to-import", format, content))
}

pub fn import(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let is_mro = person.role == Role::Mro;
    let mut form = Form::post(request, "Preview the import");
    let hint = format!(
        "CSV, XLSX, XLS or ODS. Up to {MOST_LICENCES} licences, {MOST_ROWS} rows and {} MB.",
        LARGEST_BYTES >> 20
    );
    let file = form.data_file("table", "Spreadsheet", &hint, false);
    let hint = "Such as where the list comes from. Each licence keeps this and the file's name, and its holder can read both.";
    let reason = form.line("reason", "Reason").hint(hint).text();
    let blank_means_none = is_mro
        && form.check("blank", "Where the file says nothing of an agreement, the licence has none", false);
    let matching = Matching::of(request)?;
    let matches = |header: &str| matching.get_for_licences(header);
    let sheet = file.as_ref().map(|(name, content)| Spreadsheet {
        name,
        content,
        matches: &matches,
        reason: reason.as_deref().unwrap_or_default(),
        blank_means_none,
    });
    let mut planned = None;
    if let Some(sheet) = sheet {
        let plan = importing::plan_import(request.app, person, &sheet)?;
        columns::offer(&mut form, "table", sheet.name, &plan.read.table, &DETAIL_CHOICES);
        planned = Some((sheet, plan));
    }
    let page = Page::new("Import licences").back("Licences", "/licences");
    if let Some((sheet, plan)) = planned.as_ref().filter(|_| form.is_sound() && request.step().is_empty()) {
        form.line("previewed", "").holding(&plan.fingerprint()).raw();
        let page = Page { context: sheet.name.to_owned(), ..page };
        return Ok(page.showing(&Preview::of(request, plan, form, is_mro)).into());
    }
    let templates = [Export::Xlsx, Export::Csv].map(|format| {
        Link::new(
            format!("Download the template ({})", format.label()),
            format!("/licences/import/template.{}", <&str>::from(format)),
        )
    });
    let page = page
        .lead(
            "For licences and agreements that predate this site. Give each transmitter a row, with its licence's number. \
             Your own columns will do, and ACMA's register fills gaps. Nothing is stored until you have seen a preview.",
        )
        .with(just_done(request))
        .with([view::links(&templates)]);
    form.finish(page, planned, |(sheet, plan)| {
        let previewed = request.body.as_ref().map_or("", |body| body.values.get("previewed"));
        let tally = importing::import_licences(request.app, request.actor()?, &sheet, plan, previewed)?;
        Ok(done(request, tally))
    })
}

/// Back to the same page, which then says what was done.
pub(super) fn done(request: &Request, Tally { added, confirmed, waiting }: Tally) -> Reply {
    Reply::Redirect(format!("{}?done={added}.{confirmed}.{waiting}", request.path))
}

pub(super) fn just_done(request: &Request) -> Option<Html> {
    let counts: Vec<usize> = request.query.get("done").split('.').flat_map(str::parse).collect();
    let [added, confirmed, waiting] = counts[..] else { return None };
    let other_side = if request.person().ok()?.role == Role::Mro { Side::Acma } else { Side::Mro }.label();
    let (title, next) = match (Tally { added, confirmed, waiting }).headline() {
        _ if request.body.is_some() => return None,
        headline if headline.is_empty() => ("That has been done".to_owned(), String::new()),
        headline if waiting == 0 => (headline, format!("We have told {other_side}.")),
        headline => {
            (headline, format!("We have asked {other_side} to confirm {}.", counted(waiting, "licence")))
        }
    };
    Some(view::blocks(&[Block::callout(Tone::Good, title, next)]))
}

/// Something that is said of some licences.
struct Remark {
    text: String,
    /// Each number, with its rows.
    licences: Vec<String>,
}

impl Remark {
    /// Each is said once, in the order first said.
    fn gathered(steps: &[Step], of: impl Fn(&Step) -> &[String]) -> Vec<Self> {
        let mut remarks: Vec<Self> = Vec::new();
        let mut places: HashMap<&str, usize> = HashMap::new();
        for (step, text) in steps.iter().flat_map(|step| of(step).iter().map(move |text| (step, text))) {
            let place = *places.entry(text).or_insert(remarks.len());
            if place == remarks.len() {
                remarks.push(Self { text: text.clone(), licences: Vec::new() });
            }
            remarks[place].licences.push(format!("{} ({})", step.number, step.rows));
        }
        remarks
    }

    fn named(&self) -> String {
        let (named, rest) = self.licences.split_at(self.licences.len().min(MOST_NAMED));
        named.join(", ") + &if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) }
    }
}

/// A licence that the import leaves as it is.
struct Untouched<'a> {
    step: &'a Step,
    id: Option<LicenceId>,
    why: String,
}

#[derive(Template, Default)]
#[template(path = "pages/import_preview.html")]
struct Preview<'a> {
    is_mro: bool,
    added: Vec<Summary<'a>>,
    confirmed: Vec<Summary<'a>>,
    same: Vec<Untouched<'a>>,
    differing: Vec<Untouched<'a>>,
    waiting: Vec<Untouched<'a>>,
    taken: Vec<Untouched<'a>>,
    doubts: Vec<Remark>,
    contradictions: Vec<Remark>,
    filled: Vec<&'a Step>,
    /// Matched and ignored columns, and cautions on the transmitters.
    cautions: Vec<Block>,
    columns: &'a [(String, &'static str)],
    remarks: &'a [String],
    /// Absent if there is nothing to do.
    form: Option<Html>,
}

impl<'a> Preview<'a> {
    fn of(request: &Request, plan: &'a Plan, form: Form, is_mro: bool) -> Self {
        let mut preview = Self {
            is_mro,
            doubts: Remark::gathered(&plan.steps, |step| &step.doubts),
            contradictions: Remark::gathered(&plan.steps, |step| &step.contradictions),
            filled: plan.steps.iter().filter(|step| !step.filled.is_empty()).collect(),
            cautions: columns::what_was_read(&plan.read.table, ""),
            columns: &plan.read.columns,
            remarks: &plan.read.remarks,
            ..Self::default()
        };
        for step in &plan.steps {
            let untouched =
                |id: Option<&LicenceId>, why: &str| Untouched { step, id: id.copied(), why: why.to_owned() };
            match &step.outcome {
                Outcome::Add { holder, held, .. } => {
                    preview.added.push(Summary::of(held, &holder.name, &step.rows))
                }
                Outcome::Confirm { licence, action } => {
                    let mut summary = Summary::of(&licence.held, &licence.organisation.name, &step.rows);
                    if let Action::RecordAgreement(terms) = &**action {
                        summary.agreement = Some(terms);
                    }
                    preview.confirmed.push(summary);
                }
                Outcome::Same(id) => preview.same.push(untouched(Some(id), "")),
                Outcome::Waits(id, why) => preview.waiting.push(untouched(Some(id), why)),
                Outcome::Differs(id, differences) => {
                    preview.differing.push(untouched(Some(id), &differences.join("\n")))
                }
                Outcome::Taken => preview.taken.push(untouched(None, "Its number is taken.")),
            }
        }
        let added = preview.added.iter().flat_map(|summary| &summary.held.transmitters);
        let transmitters: Vec<&Transmitter> = added.map(|own| &own.transmitter).collect();
        let screenings: Vec<_> = transmitters.iter().map(|own| screen(own, request.app.edition())).collect();
        preview.cautions.extend(input_cautions(transmitters.into_iter().zip(&screenings)));
        let button = match (preview.added.len(), preview.confirmed.len()) {
            (0, 0) => return preview,
            (added, 0) => format!("Import {}", counted(added, "licence")),
            (0, confirmed) => format!("Confirm {}", counted(confirmed, "licence")),
            (added, confirmed) => format!("Import {} and confirm {confirmed}", counted(added, "licence")),
        };
        Self { form: Some(form.for_checking(&button).html()), ..preview }
    }

    fn with_agreement(&self) -> usize {
        self.added.iter().filter(|summary| summary.agreement.is_some()).count()
    }

    fn without_impact(&self) -> usize {
        self.added
            .iter()
            .filter_map(|summary| summary.agreement)
            .filter(|terms| *terms.impact == *NOT_RECORDED)
            .count()
    }

    fn credit(&self) -> &'static str {
        REGISTER_CREDIT
    }
}
