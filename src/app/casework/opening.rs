//! Opens a case, and gives it its reference.

use chrono::Datelike;

use super::clients::{Holder, client_of, unmistaken};
use super::{Actor, drafts, files, notify};
use crate::app::{App, AppResult, Failure, quotas};
use crate::output::text::letters::News;
use crate::store::{Db, Subject};
use crate::workflow::case::{Basis, Case, Details, Draft, Event, Kind, Opening, Reference};
use crate::workflow::quota::Amounts;
use crate::workflow::{Agent, Evidence, Organisation, Proof, Refusal};

/// Starts a case for a new licence.
pub fn open_case(app: &App, actor: Actor, details: Details, draft: Draft) -> AppResult<Subject> {
    drafts::ensure_room(draft.entries().len())?;
    let organisation = actor.person.organisation.clone().ok_or(Refusal::NotYours)?;
    actor.once(app, |db| Ok(Subject::Case(open(app, db, actor, organisation, details, None, draft)?)))
}

/// The same, by staff or a consultant, for an applicant with no account. Only staff give `evidence`.
pub fn open_case_for(
    app: &App,
    actor: Actor,
    applicant: &Holder,
    evidence: Evidence,
    details: Details,
    draft: Draft,
) -> AppResult<Subject> {
    drafts::ensure_room(draft.entries().len())?;
    let agent = match &actor.person.organisation {
        Some(firm) if firm.is_same_body(&applicant.name, applicant.abn.as_deref()) => {
            return Err(Failure::invalid("holder", "That is your own organisation. Start an ordinary case."));
        }
        Some(firm) => Agent::Consultant { id: firm.id, name: firm.name.clone() },
        None => Agent::Staff,
    };
    actor.once(app, |db| {
        let client = client_of(db, agent.clone(), applicant)?;
        if client.agent.is_none() {
            let why = format!("{} has taken over its records, and now starts its own cases.", client.name);
            return Err(Failure::invalid("holder", why));
        }
        unmistaken(db, &agent, applicant)?;
        let person = match agent {
            Agent::Staff => {
                // A case in the name of an applicant that is here already would be hidden from it.
                if applicant
                    .email
                    .as_deref()
                    .map(|email| db.account_at(email))
                    .transpose()?
                    .flatten()
                    .is_some()
                {
                    return Err(Failure::invalid(
                        "email",
                        "That address has an account, so it starts its own cases.",
                    ));
                }
                actor.person.acting_for(&client).ok_or(Refusal::NotYours)?.with_evidence(evidence)
            }
            Agent::Consultant { .. } => actor.person.clone(),
        };
        person.ensure_proof(Proof::NoteOrFile)?;
        files::keep(db, &person, person.evidence())?;
        Ok(Subject::Case(open(app, db, Actor { person: &person, ..actor }, client, details, None, draft)?))
    })
}

pub(super) fn open(
    app: &App,
    db: &mut Db,
    actor: Actor,
    organisation: Organisation,
    details: Details,
    basis: Option<Basis>,
    draft: Draft,
) -> AppResult<Reference> {
    let kind = match &basis {
        None => Kind::NewLicence,
        Some(Basis { renew_until: None, .. }) => Kind::Variation,
        Some(_) => Kind::Renewal,
    };
    if kind != Kind::Renewal {
        let more = Amounts { bytes: quotas::bytes_of(&draft), drafts: 1, messages: 0 };
        quotas::ensure_room(app, db, actor.person, more)?;
    }
    let year = app.today().date.year();
    let number =
        db.unused_number(&format!("cases of {year}"), |number| Subject::Case(Reference::new(year, number)))?;
    let reference = Reference::new(year, number);
    let opening = Opening { reference: reference.clone(), kind, organisation, details, basis };
    let case =
        Case::open(actor.record(app, Event::Opened(Box::new(opening))), draft).ok_or(Failure::NotFound)?;
    db.save_case(&case)?;
    notify::client(
        db,
        &case,
        &News::of("Case opened in your name".to_owned(), actor.person),
        app.today().date,
    )?;
    Ok(reference)
}
