//! The decision's form: one ruling for all transmitters, and a fold for each that differs.

use chrono::NaiveDate;

use crate::intake;
use crate::web::correcting;
use crate::web::form::Form;
use crate::workflow::Text;
use crate::workflow::case::{AgreementStatus, Case, Decision, Grant, Ruling};

const SUGGESTED: &str =
    "Filled in from the licence as held, the agreement and any exception. Change what you need to.";

/// A ruling as far as it is typed.
#[derive(Clone, Default)]
struct Typed {
    granted: Option<bool>,
    reasons: Option<Text>,
    number: Option<Text>,
    starts: Option<NaiveDate>,
    expires: Option<NaiveDate>,
    conditions: Option<Text>,
}

impl Typed {
    /// Field names end in `suffix`.
    fn read_licence(mut self, form: &mut Form, suffix: &str, initial: &Typed) -> Self {
        let number = form.line(&format!("number{suffix}"), "Licence number").initial(initial.number.as_ref());
        let parse = number.text_parser();
        self.number = number.read(parse);
        self.starts =
            form.date(&format!("starts{suffix}"), "Starts").initial(initial.starts).read(intake::date);
        self.expires =
            form.date(&format!("expires{suffix}"), "Expires").initial(initial.expires).read(intake::date);
        self.conditions = form
            .passage(&format!("conditions{suffix}"), "Licence conditions")
            .hint(if initial.conditions.is_some() { SUGGESTED } else { "" })
            .initial(initial.conditions.as_ref())
            .optional_text();
        self
    }

    fn or(self, all: &Typed) -> Self {
        let all = all.clone();
        Self {
            granted: self.granted.or(all.granted),
            reasons: self.reasons.or(all.reasons),
            number: self.number.or(all.number),
            starts: self.starts.or(all.starts),
            expires: self.expires.or(all.expires),
            conditions: self.conditions.or(all.conditions),
        }
    }

    fn ruling(self) -> Option<Ruling> {
        let grant = match self.granted? {
            true => Some(Grant {
                number: self.number?.to_string(),
                starts: self.starts?,
                expires: self.expires?,
                conditions: self.conditions,
            }),
            false => None,
        };
        Some(Ruling { reasons: self.reasons?, grant })
    }
}

pub fn read(form: &mut Form, case: &Case, today: NaiveDate) -> Option<Decision> {
    let transmitters = case.current()?.proposed();
    let granted =
        form.choose("outcome", "Decision", vec![("grant", "Grant", true), ("refuse", "Refuse", false)]);
    let all = Typed { granted, reasons: form.passage("reasons", "Reasons").text(), ..Typed::default() };
    form.section("The licence, if it is granted");
    let all = all.read_licence(form, "", &suggested(case, today));

    let mut typed = Vec::new();
    for proposed in transmitters {
        let mut differing = Typed::default();
        if transmitters.len() > 1 {
            let suffix = format!("_{}", proposed.key);
            form.fold(format!("Decide differently for {}", proposed.transmitter.name));
            let outcome = form.select(
                &format!("outcome{suffix}"),
                "Decision",
                "As above",
                [("grant", "Grant"), ("refuse", "Refuse")],
            );
            differing.granted =
                outcome.hint("Anything left empty here is as above.").read(|typed| match typed {
                    "grant" | "refuse" => Ok(typed == "grant"),
                    _ => Err("Choose a decision from the list.".to_owned()),
                });
            differing.reasons = form.passage(&format!("reasons{suffix}"), "Reasons").optional_text();
            if differing.granted.is_some_and(|granted| Some(granted) != all.granted)
                && differing.reasons.is_none()
            {
                form.fault(
                    &format!("reasons{suffix}"),
                    format!("Give the reasons for {}.", proposed.transmitter.name),
                );
            }
            differing = differing.read_licence(form, &suffix, &Typed::default());
        }
        typed.push(differing.or(&all));
    }
    let granted = || typed.iter().filter(|typed| typed.granted == Some(true));
    for (missing, name, what) in [
        (granted().any(|typed| typed.number.is_none()), "number", "a number"),
        (granted().any(|typed| typed.starts.is_none()), "starts", "a start date"),
        (granted().any(|typed| typed.expires.is_none()), "expires", "an expiry date"),
    ] {
        if missing {
            form.fault(name, format!("A licence that is granted needs {what}."));
        }
    }
    Some(Decision { rulings: typed.into_iter().map(Typed::ruling).collect::<Option<_>>()? })
}

/// The decision as it stands, with each licence and each set of reasons once.
pub fn corrected(form: &mut Form, case: &Case) -> Option<Decision> {
    let decision = &case.decision.as_ref()?.what;
    let suffix = |index: usize| if index == 0 { String::new() } else { format!("_{}", index + 1) };
    let old_grants = decision.grants();
    let mut grants = Vec::new();
    for (index, grant) in old_grants.iter().enumerate() {
        form.section(format!("Licence {}", grant.number));
        grants.push(correcting::grant(form, &suffix(index), grant));
    }
    form.section("");
    let mut old_reasons: Vec<&Text> = Vec::new();
    for ruling in &decision.rulings {
        if !old_reasons.contains(&&ruling.reasons) {
            old_reasons.push(&ruling.reasons);
        }
    }
    let mut reasons = Vec::new();
    for (index, old) in old_reasons.iter().enumerate() {
        let ruled = case
            .current()?
            .proposed()
            .iter()
            .zip(&decision.rulings)
            .filter(|(_, ruling)| ruling.reasons == **old);
        let names: Vec<&str> = ruled.map(|(proposed, _)| proposed.transmitter.name.as_str()).collect();
        let hint = if old_reasons.len() > 1 { format!("For {}", names.join(", ")) } else { String::new() };
        let field = form.passage(&format!("reasons{}", suffix(index)), "Reasons for the decision");
        reasons.push(field.hint(&hint).initial(Some(old)).text());
    }
    let rulings = decision.rulings.iter().map(|ruling| {
        let grant = match &ruling.grant {
            Some(old) => Some(grants[old_grants.iter().position(|known| *known == old)?].clone()?),
            None => None,
        };
        Some(Ruling {
            reasons: reasons[old_reasons.iter().position(|known| **known == ruling.reasons)?].clone()?,
            grant,
        })
    });
    Some(Decision { rulings: rulings.collect::<Option<_>>()? })
}

/// The licence being varied or renewed, as the case asks for it, with the conditions of its agreement and exceptions.
fn suggested(case: &Case, today: NaiveDate) -> Typed {
    let licence = case.basis.as_ref().map(|basis| &basis.held.grant);
    let of_exceptions = case
        .granted_exceptions()
        .filter_map(|exception| exception.decision.as_ref()?.what.conditions.as_deref());
    let agreement = case.agreement(AgreementStatus::InForce);
    let agreed = agreement.and_then(|agreement| agreement.terms.what.conditions.as_deref());
    // A new agreement takes the place of the old one, and so of the lines that the licence took from it.
    let old = case.basis.as_ref().and_then(|basis| basis.held.agreement.as_ref()?.conditions.as_deref());
    let replaced = if agreement.is_some() { old.unwrap_or_default() } else { "" };
    let licensed = licence.and_then(|grant| grant.conditions.as_deref()).unwrap_or_default().lines();
    let mut conditions: Vec<&str> =
        licensed.filter(|line| replaced.lines().all(|old| old != *line)).collect();
    for condition in agreed.into_iter().chain(of_exceptions) {
        if !conditions.join("\n").contains(condition) {
            conditions.push(condition);
        }
    }
    Typed {
        number: licence.and_then(|grant| Text::new(&grant.number)),
        starts: Some(licence.map_or(today, |grant| grant.starts)),
        expires: case
            .basis
            .as_ref()
            .and_then(|basis| basis.renew_until)
            .or(licence.map(|grant| grant.expires)),
        conditions: Text::new(&conditions.join("\n")),
        ..Typed::default()
    }
}
