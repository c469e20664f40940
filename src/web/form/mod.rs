//! Forms. One function both declares a form's fields and reads them, so the two cannot drift apart.

mod files;
mod input;

use askama::Template;

pub use input::{Control, Field, Input, LONGEST_LINE, LONGEST_PASSAGE, parse_moment};

use super::body::Values;
use super::reply::Reply;
use super::request::Request;
use super::view::{Html, Page};
use crate::app::accounts::Token;
use crate::app::scanner::Unclean;
use crate::app::{AppResult, Failure, privacy};
use crate::workflow::Refusal;

pub struct Form<'a> {
    request: &'a Request<'a>,
    /// Absent until it has been sent.
    sent: Option<&'a Values>,
    is_post: bool,
    /// Where it is sent. Empty for the page's own URL.
    pub target: String,
    /// `narrow` suits a form that is a page's whole purpose, and `filters` one above a list.
    pub class: &'static str,
    /// Controls that the page has drawn itself. They come after the sections.
    held: Html,
    sections: Vec<Section>,
    guards: Vec<Guard>,
    hidden: Vec<(String, String)>,
    /// The first is the main one.
    buttons: Vec<Button>,
    /// A field's name, if one is at fault, and the cause.
    errors: Vec<(String, String)>,
    /// What has happened since the page was made.
    stale: Option<Vec<String>>,
    /// Once the scanner has failed to answer, the other files do not each wait for it.
    scanner_outage: Option<Unclean>,
    status: u16,
}

#[derive(Default)]
struct Section {
    legend: String,
    folded: bool,
    inputs: Vec<Input>,
}

struct Button {
    /// Sent as `step`, unless it is empty.
    step: &'static str,
    label: String,
}

/// What the page knew, to be checked against what is so.
struct Guard {
    name: &'static str,
    known: String,
    current: String,
}

#[derive(Template)]
#[template(path = "parts/form.html")]
struct Drawn<'a> {
    form: &'a Form<'a>,
    hidden: Vec<(String, String)>,
    multipart: bool,
}

#[derive(Template)]
#[template(path = "parts/problems.html")]
struct Problems<'a> {
    form: &'a Form<'a>,
}

impl<'a> Form<'a> {
    pub fn post(request: &'a Request<'a>, button: &str) -> Self {
        Self {
            request,
            sent: request.body.as_ref().map(|body| &body.values),
            is_post: true,
            target: String::new(),
            class: "narrow",
            held: Html::default(),
            sections: vec![Section::default()],
            guards: Vec::new(),
            hidden: Vec::new(),
            buttons: vec![Button { step: "", label: button.to_owned() }],
            errors: Vec::new(),
            stale: None,
            scanner_outage: None,
            status: 200,
        }
    }

    /// A form that changes nothing, so its result can be shared as a link.
    pub fn get(request: &'a Request<'a>, button: &str) -> Self {
        let sent = Some(&request.query).filter(|query| !query.0.is_empty());
        Self { sent, is_post: false, ..Self::post(request, button) }
    }

    /// A form to be sent to another page.
    pub fn aimed_at(request: &'a Request<'a>, target: String, button: &str) -> Self {
        Self { sent: None, target, ..Self::post(request, button) }
    }

    pub fn button(&mut self, step: &'static str, label: &str) {
        self.buttons.push(Button { step, label: label.to_owned() });
    }

    pub fn relabel(&mut self, button: &str) {
        self.buttons[0].label = button.to_owned();
    }

    pub fn section(&mut self, legend: impl Into<String>) {
        self.sections.push(Section { legend: legend.into(), ..Section::default() });
    }

    /// A section that stays closed unless it holds something.
    pub fn fold(&mut self, legend: impl Into<String>) {
        self.sections.push(Section { legend: legend.into(), folded: true, inputs: Vec::new() });
    }

    pub fn holding(&mut self, controls: Html) {
        self.held = controls;
    }

    /// A value that the form sends unseen, whatever was sent before.
    pub fn hide(&mut self, name: &str, value: &str) {
        self.hidden.push((name.to_owned(), value.to_owned()));
    }

    /// A value that the form carries unseen. Returns what was sent, or else `initial`.
    pub fn carry(&mut self, name: &str, initial: &str) -> String {
        let value = self.sent.map_or(initial, |sent| sent.get(name)).to_owned();
        self.hide(name, &value);
        value
    }

    /// What the page knew of `current`. The form keeps that until the person has been told what changed.
    pub fn guard(&mut self, name: &'static str, current: impl ToString) -> String {
        let current = current.to_string();
        let known = self.sent.map_or(current.clone(), |sent| sent.get(name).to_owned());
        self.guards.push(Guard { name, known: known.clone(), current });
        known
    }

    /// How many of a timeline's `entries` the page knew of.
    pub fn seen(&mut self, entries: usize) -> Option<usize> {
        Some(self.guard("seen", entries).parse().unwrap_or(usize::MAX))
    }

    pub fn is_sent(&self) -> bool {
        self.sent.is_some()
    }

    /// It has been sent to be acted on, and nothing is wrong with it.
    pub fn is_sound(&self) -> bool {
        self.is_sent() && self.errors.is_empty() && self.request.step() != "change"
    }

    /// What was read from it, unless it is unsent or has errors.
    pub fn if_sound<V>(&self, value: Option<V>) -> Option<V> {
        if self.is_sound() { value } else { None }
    }

    /// Every fault, for an answer that has no form to show them on.
    pub fn causes(&self) -> String {
        self.errors.iter().map(|(_, cause)| cause.as_str()).collect::<Vec<_>>().join(" ")
    }

    pub fn has_inputs(&self) -> bool {
        self.inputs().next().is_some()
    }

    /// An empty `name`, or one that no field has, faults the whole form.
    pub fn fault(&mut self, name: &str, cause: impl Into<String>) {
        if self.is_sent() {
            self.errors.push((name.to_owned(), cause.into()));
            self.status = self.status.max(422);
        }
    }

    /// Runs `work` on a sound form's `value`. A refusal is shown on the form, which keeps what was typed.
    pub fn submit<V, T>(
        &mut self,
        value: Option<V>,
        work: impl FnOnce(V) -> AppResult<T>,
    ) -> AppResult<Option<T>> {
        let Some(value) = self.if_sound(value) else { return Ok(None) };
        match work(value) {
            Ok(done) => return Ok(Some(done)),
            Err(Failure::Refused(Refusal::Invalid(name, cause))) => {
                self.fault(&name, cause);
                return Ok(None);
            }
            Err(Failure::Refused(Refusal::Blocked(why))) => self.fault("", why),
            Err(Failure::Refused(Refusal::NotNow)) => {
                self.fault("", "This cannot be done at the present stage.")
            }
            Err(Failure::Stale(changes)) => self.stale = Some(changes),
            Err(Failure::Internal(error)) => {
                tracing::error!("a form could not be saved: {error:#}");
                self.fault(
                    "",
                    "The service could not save this. What you typed is kept below: try again shortly.",
                );
                self.status = 503;
                return Ok(None);
            }
            Err(other) => return Err(other),
        }
        self.status = 409;
        Ok(None)
    }

    /// Redirects to where `work` says, or else shows the form on `page`.
    pub fn finish<V>(
        mut self,
        page: Page,
        value: Option<V>,
        work: impl FnOnce(V) -> AppResult<Reply>,
    ) -> AppResult<Reply> {
        Ok(self.submit(value, work)?.unwrap_or_else(|| page.with_form(&self).into()))
    }

    /// The same answers with no field showing, for a check-your-answers page.
    pub fn for_checking(mut self, button: &str) -> Self {
        let answers: Vec<(String, String)> = self.inputs().flat_map(Input::answers).collect();
        self.hidden.extend(answers);
        self.sections.clear();
        self.buttons.clear();
        self.button("confirm", button);
        self.button("change", "Go back and change");
        self
    }

    fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.sections.iter().flat_map(|section| &section.inputs)
    }

    pub fn has_field(&self, name: &str) -> bool {
        self.inputs().any(|input| input.name == name)
    }

    fn errors_of(&self, input: &Input) -> Vec<&str> {
        self.errors.iter().filter(|(name, _)| *name == input.name).map(|(_, cause)| cause.as_str()).collect()
    }

    fn is_open(&self, section: &Section) -> bool {
        section.inputs.iter().any(|input| {
            input.values.iter().any(|value| !value.is_empty()) || !self.errors_of(input).is_empty()
        })
    }

    /// Any words or file that are sent to be kept may be about a person, so no form has to remember to ask for this.
    fn privacy_notice(&self) -> Option<String> {
        let takes_words = |input: &Input| match input.control {
            Control::Line("password" | "date", _) | Control::Line(_, "one-time-code") => false,
            Control::Select(_) | Control::Radios(_) | Control::Checks(_) => false,
            Control::Line(..) | Control::Passage | Control::Files { .. } => true,
        };
        let collects = self.is_post && (self.inputs().any(takes_words) || !self.held.is_empty());
        collects.then(|| privacy::link(&self.request.app.settings)).flatten()
    }

    /// The error summary, which goes at the top of the page.
    fn problems(&self) -> Option<Html> {
        (!self.errors.is_empty() || self.stale.is_some()).then(|| Html::of(&Problems { form: self }))
    }

    pub fn html(&self) -> Html {
        let mut hidden = self.hidden.clone();
        for guard in &self.guards {
            hidden.push((
                guard.name.to_owned(),
                if self.stale.is_some() { &guard.current } else { &guard.known }.clone(),
            ));
        }
        if self.is_post {
            let once = Token::generate().map(|token| token.reveal()[..16].to_owned()).unwrap_or_default();
            hidden.extend([("csrf".to_owned(), self.request.caller.token.csrf()), ("once".to_owned(), once)]);
        }
        let multipart = self.inputs().any(|input| matches!(input.control, Control::Files { .. }));
        Html::of(&Drawn { form: self, hidden, multipart })
    }
}

impl Page {
    pub fn with_form(self, form: &Form) -> Self {
        self.reporting(form).with([form.html()])
    }

    /// Takes the form's errors and status, wherever on the page it is put.
    pub fn reporting(mut self, form: &Form) -> Self {
        self.status = form.status;
        self.problems = form.problems();
        self
    }
}
