//! Entering a licence, and each action on one.

use chrono::Months;

use crate::app::casework::{self, Actor, Parser, Subject};
use crate::app::{AppResult, Failure};
use crate::common::calendar::show_date;
use crate::engine::assessment::{Entry, Transmitter};
use crate::intake::{Purpose, Table};
use crate::output::text::case::parts;
use crate::output::text::schedule;
use crate::output::text::{Block, REGISTER_CREDIT, licence as words};

use crate::web::columns::{self, Matching};
use crate::web::form::{Control, Form, parse_moment};
use crate::web::register::LookUp;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::urls::url_of;
use crate::web::view::Page;
use crate::web::{terms, transmitter};
use crate::workflow::case::Grant;
use crate::workflow::licence::{Action, ActionKind, Licence, Notice, available, decide};
use crate::workflow::{Message, Refusal};

/// The action's name, and what it does.
pub fn wording(kind: ActionKind) -> (&'static str, &'static str) {
    match kind {
        ActionKind::Confirm => (
            "Confirm the licence",
            "You confirm that ACMA issued this licence to this holder, with these parameters. Renewals are compared with them.",
        ),
        ActionKind::Reject => ("Decline to confirm it", "The holder is told why, and can enter it again."),
        ActionKind::RecordAgreement => (
            "Confirm its agreement",
            "Record the terms that the MRO entity and the holder agreed. They decide whether a renewal must be renegotiated.",
        ),
        ActionKind::ConfirmNoAgreement => {
            ("Confirm that it has no agreement", "An unchanged renewal will then need no consultation.")
        }
        ActionKind::LodgeNotice => (
            "Lodge a notice of use",
            "MRO staff are told, and see it in their calendar. One that gives less notice than agreed is marked late.",
        ),
        ActionKind::Vary => (
            "Start a variation",
            "This opens a private draft with the licence's parameters. The licence stays as it is until the variation is granted.",
        ),
        ActionKind::Renew => (
            "Start a renewal",
            "This opens a private draft. It needs no consultation if nothing adds to the interference and the agreement still holds (section 4.7).",
        ),
    }
}

fn read(form: &mut Form, kind: ActionKind, licence: &Licence) -> Option<Action> {
    Some(match kind {
        ActionKind::Confirm => Action::Confirm,
        ActionKind::ConfirmNoAgreement => Action::ConfirmNoAgreement,
        ActionKind::Vary => Action::Vary,
        ActionKind::Reject => Action::Reject(form.passage("reasons", "Reasons").text()?),
        ActionKind::RecordAgreement => {
            Action::RecordAgreement(terms::agreement(form, None, licence.held.grant.starts)?)
        }
        ActionKind::Renew => {
            let expires = licence.held.grant.expires;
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
    })
}

pub fn action(request: &Request) -> AppResult<Reply> {
    let (licence, side) = super::load(request)?;
    let kind = request.parameter("action")?;
    let person = request.person()?;
    let today = request.app.today();
    match available(&licence, person, kind, today) {
        // A form that was sent is shown again with its text, whatever has changed.
        Err(refusal) if request.body.is_none() || refusal == Refusal::NotYours => return Err(refusal.into()),
        _ => {}
    }
    let (label, effect) = wording(kind);
    let page = Page { context: format!("Licence {}", licence.held.grant.number), ..Page::new(label) };
    let page = page.back("Back to the licence", format!("/licences/{}", licence.id)).lead(effect);

    let needs_check = kind.is_checked_first();
    let mut form = Form::post(request, if needs_check { "Check your answers" } else { label });
    let actor = Actor { seen: form.seen(licence.timeline_for(side).count()), ..request.actor()? };
    let action = read(&mut form, kind, &licence);
    if needs_check && request.step() != "confirm" {
        let checked = form.submit(action, |action| {
            decide(&licence, person, &action, today).map(|()| action).map_err(Failure::from)
        })?;
        return Ok(match checked {
            Some(action) => {
                let (_, answers) = words::action(&action);
                page.with_blocks(&[Block::heading("Check your answers")])
                    .with_blocks(&answers)
                    .with_form(&form.for_checking(label))
            }
            None => page.with_form(&form),
        }
        .into());
    }
    let shown = if form.has_inputs() { Vec::new() } else { words::holding(&licence.held).into() };
    form.finish(page.with_blocks(&shown), action, |action| {
        Ok(Reply::Redirect(match casework::act_on_licence(request.app, actor, licence.id, &action)? {
            case @ Subject::Case(_) => format!("{}/transmitters", url_of(&case)),
            licence => format!("{}?done=1", url_of(&licence)),
        }))
    })
}

pub fn enter(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Check your answers");
    let look_up = LookUp::new(request)?;
    look_up.guard(&mut form);
    let known = look_up.licence();
    let number = form
        .line("number", "Licence number")
        .short()
        .initial(known.map(|registered| &registered.transmitter.licence))
        .text();
    form.section("");
    let starts =
        form.date("starts", "First issued").initial(known.and_then(|registered| registered.issued)).day();
    let expires =
        form.date("expires", "Expires").initial(known.and_then(|registered| registered.expires)).day();
    let conditions = form.passage("conditions", "Licence conditions").optional_text();
    let hint = "Say whether it has an agreement with the MRO entity. ACMA and MRO staff read this.";
    let text = form.passage("text", "About the licence").hint(hint).text();
    let files = form.attachments("The licence, and any agreement", true);
    let edition = request.app.editions.in_force(starts.unwrap_or(request.app.today().date));
    let parser = Parser::for_person(request.app, request.person()?, edition)?;
    let table = licensed_transmitters(&mut form, &look_up, &parser, &Matching::of(request)?);

    let entered = (|| {
        let grant = Grant { number: number?.to_string(), starts: starts?, expires: expires?, conditions };
        Some((grant, table?, Message { text: text?, files }))
    })();
    let page = Page::new("Enter an existing licence")
        .back("Licences", "/licences")
        .lead("For a licence that predates this site. Once ACMA and MRO staff have confirmed it, you can vary and renew it here.");
    match (request.step(), entered) {
        ("", Some((grant, table, account))) if form.is_sound() => {
            let transmitters: Vec<Transmitter> =
                table.rows.iter().map(|(_, transmitter)| transmitter.clone()).collect();
            let facts = parts::grant(&grant)
                .with("About the licence", account.text)
                .maybe("Attached", parts::file_names(&account.files));
            let mut shown = vec![Block::heading("Check your answers"), facts.block()];
            shown.extend(columns::how_it_was_read(&table, &transmitters, edition));
            shown.push(schedule::schedule(&transmitters));
            let page = page.with_blocks(known.map(|_| Block::small_print(REGISTER_CREDIT)).as_slice());
            Ok(page.with_blocks(&shown).with_form(&form.for_checking("Send it to be confirmed")).into())
        }
        (step, entered) => {
            let page = page.with(look_up.parts);
            let confirmed = if step == "confirm" { entered } else { None };
            form.finish(page, confirmed, |(grant, table, account)| {
                casework::remember_matches(request.app, request.person()?, &table.matchable)?;
                let licence =
                    casework::enter_licence(request.app, request.actor()?, grant, table.rows, account)?;
                Ok(Reply::Redirect(format!("{}?done=1", url_of(&licence))))
            })
        }
    }
}

/// From a table if one is given, and otherwise the one that is typed or the several that were looked up.
fn licensed_transmitters(
    form: &mut Form,
    look_up: &LookUp,
    parser: &Parser,
    matching: &Matching,
) -> Option<Table> {
    let (fold, replaced) = match look_up.has_several() {
        true => ("Give a corrected table of transmitters", "those in the register"),
        false => ("The licence has several transmitters", "the fields below"),
    };
    form.fold(fold);
    let hint = format!("CSV or a spreadsheet, in place of {replaced}.");
    let table = form.data_file("table", "Table of transmitters", &hint, true).map(|(name, content)| {
        columns::accepted(form, "table", &name, parser.read_table(&content, &|header| matching.get(header)))
    });
    let entry = match look_up.licence() {
        _ if look_up.has_several() => Entry::default(),
        known => transmitter::all_fields(
            form,
            &known.map(|registered| registered.entry.clone()).unwrap_or_default(),
            &parser.choices(),
        ),
    };
    let rows = match table {
        Some(_) if entry != Entry::default() => {
            form.fault("table", "Give a table or type one transmitter, but not both.");
            return None;
        }
        Some(table) => return table,
        None if look_up.has_several() => {
            look_up.transmitters(form, "table", Purpose::Assessment(parser.edition))?
        }
        None => {
            let parsed = parser.parse(1, &entry).map_err(|errors| transmitter::report(form, errors));
            vec![(entry, parsed.ok()?)]
        }
    };
    Some(Table { rows, ..Table::default() })
}
