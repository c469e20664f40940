//! A form's fields, and how each kind is read.

use chrono::{NaiveDate, NaiveDateTime, TimeZone, Utc};
use chrono_tz::Australia::Perth;

use super::Form;
use crate::common::calendar::Moment;
use crate::common::characters::visible;
use crate::intake;
use crate::workflow::Text;

pub const LONGEST_LINE: usize = 200;
pub const LONGEST_PASSAGE: usize = 20_000;

/// Each option's value and label.
pub type Options = Vec<(String, String)>;

pub enum Control {
    /// An `<input>`, with its type and what the browser may fill it with.
    Line(&'static str, &'static str),
    Passage,
    Select(Options),
    Radios(Options),
    Checks(Options),
    /// The options are the files that are already held.
    Files {
        held: Options,
        many: bool,
    },
}

pub struct Input {
    pub(super) name: String,
    pub(super) label: String,
    pub(super) hint: String,
    /// How the value was understood.
    pub(super) reading: String,
    pub(super) control: Control,
    pub(super) values: Vec<String>,
    pub(super) optional: bool,
    pub(super) short: bool,
}

impl Input {
    pub(super) fn value(&self) -> &str {
        self.values.first().map_or("", String::as_str)
    }

    pub(super) fn has(&self, value: &str) -> bool {
        self.values.iter().any(|chosen| chosen == value)
    }

    /// What sending it again unchanged would send.
    pub(super) fn answers(&self) -> Vec<(String, String)> {
        let name = if matches!(self.control, Control::Files { .. }) {
            format!("held_{}", self.name)
        } else {
            self.name.clone()
        };
        self.values.iter().map(|value| (name.clone(), value.clone())).collect()
    }
}

/// A field that is being described. Reading it adds it to the form.
#[must_use]
pub struct Field<'f, 'a> {
    pub(super) form: &'f mut Form<'a>,
    pub(super) input: Input,
}

impl<'a> Form<'a> {
    pub fn field(&mut self, name: &str, label: &str, control: Control) -> Field<'_, 'a> {
        let values =
            self.sent.map(|sent| sent.all(name).into_iter().map(str::to_owned).collect()).unwrap_or_default();
        let name = name.to_owned();
        let label = label.to_owned();
        let hint = String::new();
        let reading = String::new();
        Field {
            form: self,
            input: Input { name, label, hint, reading, control, values, optional: false, short: false },
        }
    }

    pub fn line(&mut self, name: &str, label: &str) -> Field<'_, 'a> {
        self.field(name, label, Control::Line("text", "off"))
    }

    pub fn passage(&mut self, name: &str, label: &str) -> Field<'_, 'a> {
        self.field(name, label, Control::Passage)
    }

    pub fn date(&mut self, name: &str, label: &str) -> Field<'_, 'a> {
        self.field(name, label, Control::Line("date", "off")).short()
    }

    pub fn email(&mut self, label: &str) -> Field<'_, 'a> {
        self.field("email", label, Control::Line("email", "email"))
    }

    /// Never sent back to the browser, and never trimmed.
    pub fn password(&mut self, name: &str, label: &str, hint: &str, filled_with: &'static str) -> String {
        let mut field = self.field(name, label, Control::Line("password", filled_with)).hint(hint);
        let typed = field.input.value().to_owned();
        field.input.values.clear();
        field.add();
        typed
    }

    pub fn check(&mut self, name: &str, label: &str, initial: bool) -> bool {
        let field = self.field(name, "", Control::Checks(vec![("yes".to_owned(), label.to_owned())]));
        field.initial(initial.then_some("yes")).raw() == "yes"
    }

    /// One of `choices`, each given as its value, its label and what it stands for.
    pub fn choose<T>(
        &mut self,
        name: &str,
        label: &str,
        choices: Vec<(impl ToString, impl ToString, T)>,
    ) -> Option<T> {
        let options = options(&choices);
        let control = if options.len() > 10 { Control::Select(options) } else { Control::Radios(options) };
        let sent = self.field(name, label, control).raw();
        let chosen = choices.into_iter().find(|(value, ..)| value.to_string() == sent);
        if chosen.is_none() {
            self.fault(name, format!("Choose an answer for “{label}”."));
        }
        chosen.map(|(.., meaning)| meaning)
    }

    pub fn choose_any<T: PartialEq>(
        &mut self,
        name: &str,
        label: &str,
        choices: Vec<(impl ToString, impl ToString, T)>,
        initial: &[T],
    ) -> Vec<T> {
        let mut field = self.field(name, label, Control::Checks(options(&choices)));
        if !field.form.is_sent() {
            let ticked = choices.iter().filter(|(.., meaning)| initial.contains(meaning));
            field.input.values = ticked.map(|(value, ..)| value.to_string()).collect();
        }
        let chosen = choices.into_iter().filter(|(value, ..)| field.input.has(&value.to_string()));
        let chosen = chosen.map(|(.., meaning)| meaning).collect();
        field.add();
        chosen
    }

    /// A drop-down list whose first option, `none`, has no value.
    pub fn select<'o>(
        &mut self,
        name: &str,
        label: &str,
        none: &'o str,
        choices: impl IntoIterator<Item = (&'o str, &'o str)>,
    ) -> Field<'_, 'a> {
        let options = [("", none)]
            .into_iter()
            .chain(choices)
            .map(|(value, label)| (value.to_owned(), label.to_owned()));
        self.field(name, label, Control::Select(options.collect()))
    }
}

fn options<T>(choices: &[(impl ToString, impl ToString, T)]) -> Options {
    choices.iter().map(|(value, label, _)| (value.to_string(), label.to_string())).collect()
}

impl Field<'_, '_> {
    pub fn hint(mut self, hint: &str) -> Self {
        self.input.hint = hint.to_owned();
        self
    }

    /// Half a line wide.
    pub fn short(mut self) -> Self {
        self.input.short = true;
        self
    }

    /// What it holds before the form is sent.
    pub fn initial(mut self, value: Option<impl ToString>) -> Self {
        if !self.form.is_sent() {
            self.input.values = value.iter().map(ToString::to_string).collect();
        }
        self
    }

    /// What it holds, whatever was sent.
    pub fn holding(mut self, value: &str) -> Self {
        self.input.values = vec![value.to_owned()];
        self
    }

    pub fn marked_optional(mut self, optional: bool) -> Self {
        self.input.optional = optional;
        self
    }

    pub fn read_as(mut self, reading: impl FnOnce(&str) -> Option<String>) -> Self {
        self.input.reading = reading(self.input.value()).unwrap_or_default();
        self
    }

    pub(super) fn add(mut self) {
        // A value from a spreadsheet, such as `V`, must survive a list that calls it something else.
        let value = self.input.value().to_owned();
        if let Control::Select(options) = &mut self.input.control
            && options.iter().all(|(known, _)| *known != value)
        {
            options.insert(0, (value.clone(), value));
        }
        if let Some(section) = self.form.sections.last_mut() {
            section.inputs.push(self.input);
        }
    }

    /// The trimmed value, checked only for its length.
    pub fn raw(self) -> String {
        let value = self.input.value().trim().to_owned();
        let longest =
            if matches!(self.input.control, Control::Passage) { LONGEST_PASSAGE } else { LONGEST_LINE };
        if value.chars().count() > longest {
            self.form.fault(
                &self.input.name,
                format!("“{}” must be {longest} characters or fewer.", self.input.label),
            );
        }
        self.add();
        value
    }

    pub fn optional<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        self.marked_optional(true).read(parse)
    }

    pub fn required<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        if self.input.value().trim().is_empty() {
            self.form.fault(&self.input.name, format!("Fill in “{}”.", self.input.label));
        }
        self.read(parse)
    }

    /// Neither required nor marked as optional, for a field that only some answers need.
    pub fn read<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let parsed = Some(self.input.value().trim()).filter(|value| !value.is_empty()).map(parse);
        if let Some(Err(cause)) = &parsed {
            self.form.fault(&self.input.name, cause);
        }
        self.raw();
        parsed?.ok()
    }

    pub fn text(self) -> Option<Text> {
        let parse = self.text_parser();
        self.required(parse)
    }

    pub fn optional_text(self) -> Option<Text> {
        let parse = self.text_parser();
        self.optional(parse)
    }

    /// A line stays one line, whatever was sent.
    pub fn text_parser(&self) -> impl FnOnce(&str) -> Result<Text, String> + use<> {
        let is_line = !matches!(self.input.control, Control::Passage);
        move |typed| {
            let typed = visible(typed);
            let text = if is_line { Text::line(&typed) } else { Text::new(&typed) };
            text.ok_or("It holds nothing that can be shown.".to_owned())
        }
    }

    pub fn day(self) -> Option<NaiveDate> {
        self.required(intake::date)
    }

    pub fn optional_day(self) -> Option<NaiveDate> {
        self.optional(intake::date)
    }
}

/// A date and time in Perth.
pub fn parse_moment(typed: &str) -> Result<Moment, String> {
    let unclear = || "Give a date and a time, such as 2027-03-31 14:30.".to_owned();
    let (date, time) = typed.rsplit_once(['T', ' ']).ok_or_else(unclear)?;
    let local = NaiveDateTime::new(intake::date(date)?, time.parse().map_err(|_| unclear())?);
    Ok(Perth.from_local_datetime(&local).earliest().ok_or_else(unclear)?.with_timezone(&Utc))
}
