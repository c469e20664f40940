//! The fields of each action on a licence.

use chrono::{Months, NaiveDate};

use crate::app::casework::{self, Parser};
use crate::app::{AppResult, Failure};
use crate::common::calendar::show_date;
use crate::web::form::{Control, Form, parse_moment};
use crate::web::request::Request;
use crate::web::view::{self, Html, Link};
use crate::web::{correcting, on_behalf, terms, transmitter};
use crate::workflow::licence::{Action, ActionKind, Dated, Licence, Notice};
use crate::workflow::{Message, Person, Proposed};

/// The query's word for a transmitter that the record lacks.
const MISSING: &str = "new";

/// `None` while the form is unsent or has errors.
pub(super) fn read(
    form: &mut Form,
    request: &Request,
    kind: ActionKind,
    licence: &Licence,
    person: &Person,
) -> AppResult<Option<Action>> {
    let today = request.app.today().date;
    Ok(match kind {
        ActionKind::InviteHolder => {
            on_behalf::invitation(form, request, &licence.organisation)?.map(Action::InviteHolder)
        }
        ActionKind::CorrectTransmitters => {
            let corrected = corrected_transmitters(form, request, licence)?;
            correcting::with_reason(form, corrected).map(Action::CorrectTransmitters)
        }
        ActionKind::Transfer => {
            let hint = "If it is that of an account, the licence goes to that account's organisation.";
            let holder = on_behalf::holder(form, "The new holder", hint);
            let dated = dated(form, "Transferred on", today);
            let to =
                form.submit(holder.as_ref(), |holder| casework::new_holder(request.app, person, holder))?;
            let contact = holder.and_then(|holder| holder.email);
            to.zip(dated).map(|(to, dated)| Action::Transfer { to, contact, dated })
        }
        _ => plain(form, kind, licence, today),
    })
}

/// The actions that need nothing looked up. Every action is named, so a new one cannot be left without fields.
fn plain(form: &mut Form, kind: ActionKind, licence: &Licence, today: NaiveDate) -> Option<Action> {
    let held = &licence.held;
    Some(match kind {
        ActionKind::Confirm => Action::Confirm,
        ActionKind::ConfirmNoAgreement => Action::ConfirmNoAgreement,
        ActionKind::Vary => Action::Vary,
        ActionKind::Reject => Action::Reject(form.passage("reasons", "Reasons").text()?),
        ActionKind::RecordAgreement => {
            Action::RecordAgreement(terms::agreement(form, held.agreement.as_ref(), held.grant.starts)?)
        }
        ActionKind::Renew => {
            let expires = held.grant.expires;
            let until =
                form.date("until", "Renew until").hint(&format!("It expires on {}", show_date(expires)));
            Action::Renew { until: until.initial(expires.checked_add_months(Months::new(12))).day()? }
        }
        ActionKind::LodgeNotice => {
            let mut moment = |name, label| {
                form.field(name, label, Control::Line("datetime-local", "off"))
                    .hint("Perth time")
                    .short()
                    .required(parse_moment)
            };
            let starts = moment("starts", "From");
            let ends = moment("ends", "Until");
            let purpose = form.passage("purpose", "Purpose").text();
            Action::LodgeNotice(Notice { starts: starts?, ends: ends?, purpose: purpose? })
        }
        ActionKind::Surrender => Action::Surrender(dated(form, "Surrendered from", today)?),
        ActionKind::Suspend => Action::Suspend(dated(form, "Suspended from", today)?),
        ActionKind::Cancel => Action::Cancel(dated(form, "Cancelled from", today)?),
        ActionKind::Reinstate => Action::Reinstate(reasons(form)?),
        ActionKind::CorrectLicence => {
            let grant = correcting::grant(form, "", &held.grant);
            Action::CorrectLicence(correcting::with_reason(form, grant)?)
        }
        ActionKind::CorrectAgreement => {
            let has_none =
                held.agreement.is_some() && form.check("none", "The licence has no agreement at all", false);
            let terms = correcting::agreement(form, held.agreement.as_ref(), held.grant.starts);
            let corrected = if has_none { Some(None) } else { terms.map(Some) };
            Action::CorrectAgreement(correcting::with_reason(form, corrected)?)
        }
        ActionKind::AnswerCorrection => Action::AnswerCorrection(correcting::answer(form)?),
        ActionKind::WithdrawCorrection => {
            Action::WithdrawCorrection(form.passage("reasons", "Reasons").text()?)
        }
        ActionKind::Transfer | ActionKind::CorrectTransmitters | ActionKind::InviteHolder => return None,
    })
}

fn reasons(form: &mut Form) -> Option<Message> {
    let text = form.passage("reasons", "Reasons").text();
    let files = form.attachments("The notice, letter or decision", true);
    Some(Message { text: text?, files })
}

fn dated(form: &mut Form, label: &str, today: NaiveDate) -> Option<Dated> {
    let on = form.date("on", label).initial(Some(today)).day();
    let message = reasons(form);
    Some(Dated { on: on?, message: message? })
}

/// Until the query names the transmitter to correct.
pub(super) fn choice_of_transmitter(request: &Request, kind: ActionKind, licence: &Licence) -> Option<Html> {
    if kind != ActionKind::CorrectTransmitters || !request.query.get("transmitter").is_empty() {
        return None;
    }
    let link = |text: String, which: String| Link::new(text, format!("{}?transmitter={which}", request.path));
    let held = licence.held.transmitters.iter().map(|Proposed { key, transmitter, .. }| {
        link(format!("{}, on {}", transmitter.name, transmitter.frequency), key.to_string())
    });
    let missing = link("One that is missing from the record".to_owned(), MISSING.to_owned());
    Some(view::links(&held.chain([missing]).collect::<Vec<_>>()))
}

/// Every transmitter, with the one that the query names as it is typed.
fn corrected_transmitters(
    form: &mut Form,
    request: &Request,
    licence: &Licence,
) -> AppResult<Option<Vec<Proposed>>> {
    let mut all = licence.held.transmitters.clone();
    let place = match request.query.get("transmitter") {
        MISSING => None,
        key => Some(all.iter().position(|held| held.key.to_string() == key).ok_or(Failure::NotFound)?),
    };
    let is_struck =
        place.is_some() && all.len() > 1 && form.check("remove", "It was never on this licence", false);
    let parser = Parser::for_licence(licence);
    let initial = place.map(|place| all[place].entry.clone()).unwrap_or_default();
    let entry = transmitter::all_fields(form, &initial, &parser.choices());
    form.section("");
    let key = place.map_or(all.iter().map(|held| held.key).max().unwrap_or(0) + 1, |place| all[place].key);
    match (place, parser.parse(key, &entry)) {
        (Some(place), _) if is_struck => _ = all.remove(place),
        (Some(place), Ok(transmitter)) => all[place] = Proposed { key, entry, transmitter },
        (None, Ok(transmitter)) => all.push(Proposed { key, entry, transmitter }),
        (_, Err(errors)) => {
            transmitter::report(form, errors);
            return Ok(None);
        }
    }
    Ok(Some(all))
}
