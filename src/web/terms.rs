//! The fields of an agreement, for a case or for a licence that predates the system.

use chrono::NaiveDate;

use super::form::Form;
use crate::common::calendar::show_date;
use crate::workflow::{Terms, Text};

const AS_ASSESSED: &str = "The transmitters operate with the parameters that were assessed.";
/// The same, as formats 1 and 2 stored it.
const AS_REVISED: &str = "The transmitters operate with the parameters of this revision.";

/// `was` fills the form with the terms last offered.
pub fn agreement(form: &mut Form, was: Option<&Terms>, starts: NaiveDate) -> Option<Terms> {
    let solution = form
        .passage("solution", "Technical solution")
        .hint("What was agreed, in enough detail to check later");
    let solution = solution.initial(was.map(|was| &was.solution)).text();
    let conditions = form
        .passage("conditions", "Conditions")
        .hint("They do not change the assessed figures. For less power or height, ask for a new revision.")
        .initial(was.and_then(|was| was.conditions.as_ref()))
        .optional_text();
    let impact =
        form.passage("impact", "Impact on radio astronomy").hint("ACMA must have regard to it (section 4.6)");
    let impact = impact.initial(was.map(|was| &was.impact)).text();
    let starts = form.date("starts", "Starts").initial(Some(was.map_or(starts, |was| was.starts))).day();
    let ends = form.date("ends", "Ends").initial(was.and_then(|was| was.ends)).optional_day();
    let renegotiate = was.is_some_and(|was| was.renegotiate_at_renewal);
    let renegotiate_at_renewal =
        form.check("renegotiate", "It must be renegotiated when the licence is renewed", renegotiate);
    form.fold("Operational terms and advance notice");
    let operational =
        form.passage("operational_terms", "Operational terms").hint("Such as when it may be used");
    let operational_terms =
        operational.initial(was.and_then(|was| was.operational_terms.as_ref())).optional_text();
    let notice = form
        .line("notice_hours", "Notice of each use")
        .hint("In hours")
        .short()
        .initial(was.and_then(|was| was.notice_hours));
    let in_range = |typed: &str| typed.parse().ok().filter(|hours| (1..=8760).contains(hours));
    let notice_hours = notice.optional(|typed| {
        in_range(typed).ok_or("Give the notice in whole hours, from 1 to 8760.".to_owned())
    });
    form.section("");
    let signed_copy = form.attachments("Signed copy", true);
    Some(Terms {
        solution: solution?,
        conditions,
        impact: impact?,
        starts: starts?,
        ends,
        renegotiate_at_renewal,
        operational_terms,
        notice_hours,
        signed_copy,
    })
}

/// A licence's agreed terms carry over, since having no objection gives none of them up.
pub fn no_objection(form: &mut Form, today: NaiveDate, licensed: Option<&Terms>) -> Option<Terms> {
    let impact = form
        .passage("impact", "Impact on radio astronomy")
        .hint("ACMA must have regard to it (section 4.6)")
        .text();
    let ends = licensed.and_then(|old| old.ends).and_then(|ends| {
        let hint =
            format!("The licence's agreement was to end on {}. Leave it empty for no end.", show_date(ends));
        form.date("ends", "Ends").hint(&hint).initial(Some(ends)).optional_day()
    });
    let kept = licensed
        .map_or("", |old| old.solution.trim_end_matches(AS_ASSESSED).trim_end_matches(AS_REVISED).trim_end());
    Some(Terms {
        solution: Text::new(&format!("{kept}\n{AS_ASSESSED}"))?,
        conditions: licensed.and_then(|old| old.conditions.clone()),
        impact: impact?,
        starts: today,
        ends,
        renegotiate_at_renewal: licensed.is_some_and(|old| old.renegotiate_at_renewal),
        operational_terms: licensed.and_then(|old| old.operational_terms.clone()),
        notice_hours: licensed.and_then(|old| old.notice_hours),
        signed_copy: Vec::new(),
    })
}
