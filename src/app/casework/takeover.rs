//! An applicant with no account takes over its cases and licences, by an emailed link.

use super::{Actor, notify};
use crate::app::accounts::{self, Account, Purpose, Token};
use crate::app::{App, AppResult, Failure};
use crate::output::text::letters::{self, News};
use crate::store::Db;
use crate::workflow::{Organisation, Person, Role, case, licence};

/// Where the applicant is reached. The caller has checked that the person sees one of its records.
pub fn contact_of(app: &App, client: &Organisation) -> AppResult<Option<String>> {
    Ok(notify::contact(&mut app.store.db()?, client)?)
}

/// It replaces any earlier invitation, and its address becomes the one at which the client is told of each step.
pub(super) fn invite(
    app: &App,
    db: &mut Db,
    inviter: &Person,
    client: &Organisation,
    email: &str,
) -> AppResult<()> {
    // Staff cannot become the applicant. A consultant learns nothing here of who has an account.
    let is_staffs = db.account_at(email)?.is_some_and(|account| account.person.role != Role::Applicant);
    if is_staffs && inviter.role != Role::Applicant {
        return Err(Failure::invalid(
            "email",
            "That address is of a staff account. Give the applicant's own.",
        ));
    }
    if let Some(old) = notify::contact(db, client)?.filter(|old| old != email) {
        db.send(letters::contact_changed(&old, inviter, client))?;
    }
    db.set_client_email(client.id, email)?;
    Ok(accounts::invite_to_take_over(app, db, inviter, client, email)?)
}

/// The address that a link was sent to, and whose records it hands over.
pub fn takeover_link(app: &App, token: &Token) -> AppResult<Option<(String, Organisation)>> {
    Ok(match accounts::open_link(app, token)? {
        Some((_, Purpose::TakeOver { client, email, .. })) => Some((email, client)),
        _ => None,
    })
}

/// For someone who has an account already. The records move to their organisation.
pub fn accept_takeover(app: &App, account: &Account, hash: &str) -> AppResult<()> {
    let Purpose::TakeOver { client, .. } = accounts::invitation_to(app, account, hash)? else {
        return Err(Failure::NotFound);
    };
    app.write(|db| {
        db.end_link(hash)?;
        take_over(app, db, &account.person, &client)
    })
}

pub(in crate::app) fn take_over(
    app: &App,
    db: &mut Db,
    person: &Person,
    client: &Organisation,
) -> AppResult<()> {
    let organisation =
        person.organisation.clone().ok_or(Failure::blocked("Only an applicant can take over."))?;
    if db.client(client.id)?.is_none_or(|client| client.taken_over_by.is_some()) {
        return Err(Failure::blocked("These records have been taken over already."));
    }
    let mut licences = Vec::new();
    for id in db.licences_kept_by(client.keeper())? {
        licences.extend(db.licence(id)?.filter(|licence| licence.organisation.id == client.id));
    }
    // Otherwise an invitation would transfer a licence, which only ACMA can do.
    let is_same = client.is_same_body(&organisation.name, organisation.abn.as_deref());
    let is_another = client.abn.is_some() && organisation.abn.is_some() || !licences.is_empty();
    if !is_same && is_another || organisation.id != client.id && organisation.id == client.keeper() {
        return Err(Failure::blocked(format!(
            "Your account belongs to {}, and these are the records of {}. Ask for an invitation to an address with no account.",
            organisation.name, client.name
        )));
    }
    let actor = Actor::from(person);
    let sentence =
        format!("{person} has taken over the records of {}. Nobody acts for it any longer.", client.name);
    let news = News { headline: "Taken over by the applicant".to_owned(), sentence };
    for reference in db.cases_kept_by(client)? {
        let Some(mut case) = db.case(&reference)?.filter(|case| case.organisation.id == client.id) else {
            continue;
        };
        case.apply(actor.record(app, case::Event::TakenOver(organisation.clone())));
        db.save_case(&case)?;
        if case.stage.is_open() {
            notify::every_side(db, &case, &news, Some(person), app.today().date)?;
        }
    }
    // A holder may have hundreds, so staff get one letter.
    for licence in &mut licences {
        licence.apply(actor.record(app, licence::Event::TakenOver(organisation.clone())));
        db.save_licence(licence)?;
    }
    if let Some(licence) = licences.iter().max_by_key(|licence| licence.seen_by_mro) {
        notify::others_of_licence(db, licence, person, &news, "")?;
    }
    Ok(db.hand_over_client(client.id, organisation.id)?)
}
