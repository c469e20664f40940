//! Confirming licences together: the list to tick, and the page that checks what was chosen.

use askama::Template;

use super::import::{done, just_done};
use crate::app::AppResult;
use crate::app::casework::importing::{self, Waiting};
use crate::engine::units::counted;
use crate::output::text::case::parts;
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{Html, Link, Page, Pager, filters};
use crate::workflow::licence::LicenceId;
use crate::workflow::{Held, Role, Terms};

/// A licence in one row of a table.
pub(super) struct Summary<'a> {
    pub held: &'a Held,
    pub holder: &'a str,
    pub agreement: Option<&'a Terms>,
    /// Under its number.
    pub note: String,
    pub id: Option<LicenceId>,
    /// What its holder said in entering it.
    pub claim: Option<&'a str>,
    pub disagreement: Option<&'a str>,
    pub can_be_ticked: bool,
}

impl<'a> Summary<'a> {
    pub fn of(held: &'a Held, holder: &'a str, note: &str) -> Self {
        let agreement = held.agreement.as_ref();
        Self {
            held,
            holder,
            agreement,
            note: note.to_owned(),
            id: None,
            claim: None,
            disagreement: None,
            can_be_ticked: false,
        }
    }

    fn waiting(waiting: &'a Waiting) -> Self {
        let licence = &waiting.licence;
        let note = match waiting.claim() {
            _ if waiting.is_taken => "Another licence has this number",
            Some(_) => "Entered by its holder",
            None if !waiting.is_among_all() => "Imported. Check it, and tick it to confirm it",
            None => "Imported",
        };
        let note = waiting.status_in_the_file().map_or(note.to_owned(), |status| format!("{note}. {status}"));
        let summary = Self::of(&licence.held, &licence.organisation.name, &note);
        Self {
            id: Some(licence.id),
            claim: waiting.claim().map(|text| &**text),
            disagreement: waiting.disagreement(),
            ..summary
        }
    }

    /// Each one's name and frequency, and then its other figures.
    pub fn transmitters(&self) -> Vec<(String, String)> {
        let described = self.held.transmitters.iter().map(|own| {
            let own = &own.transmitter;
            let mut figures = vec![own.position.to_string()];
            figures.extend(own.bandwidth.map(|bandwidth| format!("{bandwidth} wide")));
            figures.extend(own.equipment.as_ref().map(|it| match it.power_is_eirp {
                true => format!("{} EIRP, {} high", it.power, it.height),
                false => format!("{}, {}, {} high", it.power, it.antenna.peak, it.height),
            }));
            (format!("{}, {}", own.name, own.frequency), figures.join(", "))
        });
        described.collect()
    }

    pub fn terms(&self) -> Vec<(String, String)> {
        self.agreement.map(parts::terms).unwrap_or_default().0
    }
}

#[derive(Template)]
#[template(path = "pages/confirm_licences.html")]
struct List<'a> {
    just_done: Option<Html>,
    search_form: Form<'a>,
    search: &'a str,
    total: usize,
    /// How many "all" stands for.
    imported: usize,
    licences: Vec<Summary<'a>>,
    pager: Pager,
    chose_none: bool,
}

#[derive(Template)]
#[template(path = "pages/confirm_chosen.html")]
struct Chosen<'a> {
    is_mro: bool,
    /// For MRO staff, only those with an agreement.
    licences: Vec<Summary<'a>>,
    without_agreement: Vec<Summary<'a>>,
    form: Html,
}

pub fn confirm(request: &Request) -> AppResult<Reply> {
    let mut search_form = Form::get(request, "Filter");
    search_form.class = "filters";
    let search = search_form.line("q", "Search by number, holder or site").raw();
    let mut waiting = importing::licences_to_confirm(request.app, request.person()?, &search)?;
    let choice = request.query.get("choose");
    let ticked = request.query.all("licence");
    let is_chosen = |own: &Waiting| match choice {
        "all" => own.is_among_all(),
        "ticked" => !own.is_taken && ticked.contains(&own.licence.id.to_string().as_str()),
        _ => false,
    };
    if request.body.is_some() || waiting.iter().any(is_chosen) {
        waiting.retain(is_chosen);
        return check(request, &waiting);
    }
    let (shown, pager) = Pager::fetch(request, |window| {
        Ok(waiting.iter().skip(window.offset as usize).take(window.limit as usize).collect())
    })?;
    let licences = shown.iter().map(|own| Summary { can_be_ticked: !own.is_taken, ..Summary::waiting(own) });
    let content = List {
        just_done: just_done(request),
        search: &search,
        total: waiting.len(),
        imported: waiting.iter().filter(|own| own.is_among_all()).count(),
        licences: licences.collect(),
        pager,
        chose_none: !choice.is_empty(),
        search_form,
    };
    let mut page = Page::new("Confirm licences").back("Licences", "/licences");
    page.actions.push(Link::new("Import licences", "/licences/import"));
    Ok(page.showing(&content).into())
}

fn check(request: &Request, chosen: &[Waiting]) -> AppResult<Reply> {
    let is_mro = request.person()?.role == Role::Mro;
    let summaries = chosen.iter().map(Summary::waiting);
    let (without_agreement, licences): (Vec<_>, Vec<_>) =
        summaries.partition(|own| is_mro && own.agreement.is_none());
    let mut form = Form::post(request, "Confirm");
    let shown = form.guard("shown", importing::waiting_fingerprint(chosen));
    let have_none = match without_agreement.len() {
        0 => Some(false),
        count => {
            let question = format!(
                "What do you say of the {} with no agreement on the record?",
                counted(count, "licence")
            );
            let none = "There is no agreement. An unchanged renewal will need no consultation.";
            form.choose(
                "none",
                &question,
                vec![("later", "Leave that waiting for now", false), ("none", none, true)],
            )
        }
    };
    let tally = form.submit(have_none, |have_none| {
        importing::confirm_licences(request.app, request.actor()?, chosen, &shown, have_none)
    })?;
    if let Some(tally) = tally {
        return Ok(done(request, tally));
    }
    let page = Page::new(format!("Confirm {}", counted(chosen.len(), "licence")));
    let page = page.back("Back to the list", "/licences/confirm").reporting(&form);
    Ok(page.showing(&Chosen { is_mro, licences, without_agreement, form: form.html() }).into())
}
