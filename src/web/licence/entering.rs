//! Entering a licence that predates the site.

use crate::app::AppResult;
use crate::app::casework::{self, Parser};
use crate::engine::assessment::{Entry, Transmitter};
use crate::intake::{Purpose, Table};
use crate::output::text::case::parts;
use crate::output::text::{Block, REGISTER_CREDIT, corrections, schedule};
use crate::web::columns::{self, Matching};
use crate::web::form::Form;
use crate::web::register::LookUp;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::transmitter;
use crate::web::urls::url_of;
use crate::web::view::Page;
use crate::workflow::case::Grant;
use crate::workflow::{Message, unlikely};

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
            let mut shown = vec![Block::heading("Check your answers")];
            shown.extend(corrections::unlikely(&unlikely::of_grant(&grant, request.app.today().date)));
            shown.push(facts.block());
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
