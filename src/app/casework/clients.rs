//! Applicants and holders that have no account, and are named by staff or by their consultant.

use anyhow::Result;

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::store::{Client, Db};
use crate::workflow::{Agent, Organisation, OrganisationId, Person, Role, name_key};

/// Of a client that has been named on a form, and is not yet stored.
const UNSTORED: OrganisationId = OrganisationId(0);

/// As someone else typed it.
#[derive(Clone, Debug)]
pub struct Holder {
    pub name: String,
    pub abn: Option<String>,
    pub email: Option<String>,
}

/// Anyone can register under any name, so an organisation with an account is found only once it has taken over.
pub(super) fn client_of(db: &mut Db, agent: Agent, holder: &Holder) -> Result<Organisation> {
    let abn = holder.abn.as_deref();
    let client = match db.client_named(&agent, &holder.name, abn)? {
        Some(known) => known,
        None => db.add_client(&agent, &holder.name, abn)?,
    };
    if let Some(id) = client.taken_over_by {
        return db.organisation(id);
    }
    // An address that is known changes only by an invitation, which is on the record.
    if let (None, Some(email)) = (&client.email, &holder.email) {
        db.set_client_email(client.organisation.id, email)?;
    }
    Ok(Organisation { agent: Some(agent), ..client.organisation })
}

/// The client that `holder` names, unless that is in doubt. Two applicants that were taken for one would be sent, and
/// could take over, each other's records.
pub(super) fn unmistaken(db: &mut Db, agent: &Agent, holder: &Holder) -> AppResult<Option<Client>> {
    let Some(known) = db.client_named(agent, &holder.name, holder.abn.as_deref())? else { return Ok(None) };
    let name = &known.organisation.name;
    if name_key(name) != name_key(&holder.name) {
        let why = format!("This ABN is on the record for {name}. Check it, or give that name.");
        return Err(Failure::invalid("abn", why));
    }
    if known.email.as_ref().zip(holder.email.as_ref()).is_some_and(|(old, new)| old != new) {
        let why = format!(
            "{name} is on the record with another address. If this is the same applicant, give that address, which its \
             cases and licences show. If it is another, add its place or trading name to tell the two apart."
        );
        return Err(Failure::invalid("email", why));
    }
    Ok(Some(known))
}

/// For staff: `client` is one that they carry, and an organisation with its name or ABN has an account.
pub fn has_a_namesake(app: &App, person: &Person, client: &Organisation) -> AppResult<bool> {
    Ok(person.acting_for(client).is_some() && app.store.db()?.has_accounts_like(client)?)
}

pub(super) fn staff_client(db: &mut Db, holder: &Holder) -> Result<Organisation> {
    client_of(db, Agent::Staff, holder)
}

/// Whom ACMA would transfer a licence to: the organisation of the account at that address, or else a client.
pub fn new_holder(app: &App, person: &Person, holder: &Holder) -> AppResult<Organisation> {
    ensure_role(person, &[Role::Officer, Role::Manager])?;
    let mut db = app.store.db()?;
    let abn = holder.abn.as_deref();
    if let Some(account) = holder.email.as_deref().map(|email| db.account_at(email)).transpose()?.flatten() {
        let own = account.person.organisation.filter(|own| own.is_same_body(&holder.name, abn));
        let why = "That address has an account, but not of an applicant with this name or ABN. Check both.";
        return own.ok_or(Failure::invalid("email", why));
    }
    let client = unmistaken(&mut db, &Agent::Staff, holder)?;
    if let Some(id) = client.as_ref().and_then(|client| client.taken_over_by) {
        return Ok(db.organisation(id)?);
    }
    let unstored =
        Organisation { id: UNSTORED, name: holder.name.clone(), abn: holder.abn.clone(), agent: None };
    Ok(Organisation { agent: Some(Agent::Staff), ..client.map_or(unstored, |client| client.organisation) })
}
