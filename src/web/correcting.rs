//! The fields that corrections share, on a case or on a licence.

use chrono::NaiveDate;

use super::form::Form;
use super::terms;
use crate::workflow::case::Opinion;
use crate::workflow::{Correction, Grant, Terms, Text};

pub fn with_reason<T>(form: &mut Form, to: Option<T>) -> Option<Correction<T>> {
    form.section("");
    let reason =
        form.passage("reason", "Reason for the correction").hint("What was wrong, and how you know").text();
    Some(Correction { to: to?, reason: reason? })
}

/// Field names end in `suffix`.
pub fn grant(form: &mut Form, suffix: &str, was: &Grant) -> Option<Grant> {
    let name = |field: &str| format!("{field}{suffix}");
    let number = form.line(&name("number"), "Licence number").initial(Some(&was.number)).text();
    let starts = form.date(&name("starts"), "Starts").initial(Some(was.starts)).day();
    let expires = form.date(&name("expires"), "Expires").initial(Some(was.expires)).day();
    let conditions = form
        .passage(&name("conditions"), "Licence conditions")
        .initial(was.conditions.as_ref())
        .optional_text();
    Some(Grant { number: number?.to_string(), starts: starts?, expires: expires?, conditions })
}

/// A signed copy is added to, and never taken away.
pub fn agreement(form: &mut Form, was: Option<&Terms>, starts: NaiveDate) -> Option<Terms> {
    let mut terms = terms::agreement(form, was, starts)?;
    terms.signed_copy.retain(|file| was.is_none_or(|was| !was.signed_copy.contains(file)));
    terms.signed_copy.splice(..0, was.iter().flat_map(|was| was.signed_copy.clone()));
    Some(terms)
}

pub fn answer(form: &mut Form) -> Option<Opinion> {
    let answers = vec![("yes", "Consent to it", true), ("no", "Decline it", false)];
    let in_favour = form.choose("answer", "Your answer", answers);
    let reasons = form.passage("reasons", "Reasons").hint("Needed if you decline it").optional_text();
    if in_favour == Some(false) && reasons.is_none() {
        form.fault("reasons", "Say why you decline it.");
    }
    Some(Opinion { in_favour: in_favour?, reasons: reasons.or(Text::new("Consent is given."))? })
}
