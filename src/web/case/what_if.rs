//! What-if for a transmitter of a case. The applicant can save the trial back, and MRO staff can propose it.

use super::{Viewed, counter, draft, load};
use crate::app::casework::{Parser, fingerprint, name_of};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::Entry;
use crate::intake::network::position;
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Html, Link};
use crate::web::what_if::Trial;
use crate::workflow::Proposed;
use crate::workflow::case::{ActionKind, Revision};

pub fn what_if(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let key: u32 = request.parameter("key")?;
    let mut form = Form::get(request, "Update");
    let page =
        |entry: &Entry, back: &str| viewed.form_page(&format!("What if: {}", name_of(key, entry)), back);
    let may_edit = viewed.applicant().is_some() && case.stage.is_before_submission();
    if let Some(typed) = case.draft.get(key).filter(|_| may_edit) {
        // A link that carries no guard is taken to be from the transmitter as it stands.
        let was = Some(request.query.get("was").to_owned()).filter(|was| !was.is_empty());
        let was = was.unwrap_or_else(|| fingerprint(typed));
        form.hide("was", &was);
        let trial = Trial { form, parser: Parser::for_case(request.app, case)?, start: typed.clone() };
        return trial
            .show(request, page(typed, "/transmitters"), |entry| saving(&viewed, key, typed, entry, &was));
    }
    // The working copy and the pattern library are the applicant's own.
    let frozen = case.current().map_or(&[][..], Revision::proposed);
    let proposed = frozen.iter().find(|own| own.key == key).ok_or(Failure::NotFound)?;
    let parser = Parser::for_transmitters(frozen, case.edition_for_draft(request.app.edition()));
    let trial = Trial { form, parser, start: proposed.entry.clone() };
    trial.show(request, page(&proposed.entry, "/results"), |entry| proposing(&viewed, proposed, entry))
}

/// It is sent as the transmitter's own form would be.
fn saving(viewed: &Viewed, key: u32, typed: &Entry, entry: &Entry, was: &str) -> Option<Html> {
    if entry == typed {
        return None;
    }
    let mut form =
        Form::aimed_at(viewed.request, format!("{}/transmitters/{key}", viewed.url), "Save this to the case");
    form.hide("was", was);
    entry.fields().for_each(|(field, text)| form.hide(field.name(), text));
    if position(entry) != position(typed) {
        draft::moves_site(&mut form, &viewed.case.draft, key);
    }
    Some(form.html())
}

fn proposing(viewed: &Viewed, proposed: &Proposed, entry: &Entry) -> Option<Html> {
    let mut link = viewed.choices([ActionKind::CounterPropose]).open.pop()?;
    link.href += &counter::as_query(proposed, entry)?;
    Some(view::buttons(&[Link { text: "Counter-propose this".to_owned(), ..link }]))
}
