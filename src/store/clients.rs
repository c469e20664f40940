//! Organisations that someone else named, and how to reach them while they have no account.

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::listings::organisation_key;
use super::schema::{clients, listings, organisations};
use crate::workflow::case::Reference;
use crate::workflow::{Agent, Organisation, OrganisationId, name_key};

pub struct Client {
    /// As its records name it, without their agent.
    pub organisation: Organisation,
    pub email: Option<String>,
    pub taken_over_by: Option<OrganisationId>,
}

type ClientRow = (i64, String, Option<String>, Option<String>, Option<i64>);

macro_rules! clients {
    () => {
        clients::table
            .inner_join(organisations::table.on(organisations::id.eq(clients::organisation_id)))
            .select((
                organisations::id,
                organisations::name,
                organisations::abn,
                clients::email,
                clients::taken_over_by,
            ))
            .order(organisations::id)
    };
}

fn read((id, name, abn, email, taken_over_by): ClientRow) -> Client {
    let organisation = Organisation { id: OrganisationId(id), name, abn, agent: None };
    Client { organisation, email, taken_over_by: taken_over_by.map(OrganisationId) }
}

fn agent_id(agent: &Agent) -> Option<i64> {
    if let Agent::Consultant { id, .. } = agent { Some(id.0) } else { None }
}

impl Db {
    pub fn organisation(&mut self, id: OrganisationId) -> Result<Organisation> {
        let (name, abn) = organisations::table
            .find(id.0)
            .select((organisations::name, organisations::abn))
            .first(self.sql())?;
        Ok(Organisation { id, name, abn, agent: None })
    }

    pub fn client(&mut self, id: OrganisationId) -> Result<Option<Client>> {
        Ok(clients!().filter(clients::organisation_id.eq(id.0)).first(self.sql()).optional()?.map(read))
    }

    /// Among `agent`'s own clients.
    pub fn client_named(&mut self, agent: &Agent, name: &str, abn: Option<&str>) -> Result<Option<Client>> {
        let alike = clients::name_key.eq(name_key(name)).or(organisations::abn.eq(abn.unwrap_or_default()));
        let query = clients!().filter(alike).into_boxed();
        let query = match agent_id(agent) {
            Some(id) => query.filter(clients::agent_id.eq(id)),
            None => query.filter(clients::agent_id.is_null()),
        };
        let mut found: Vec<Client> = query.load(self.sql())?.into_iter().map(read).collect();
        found.sort_by_key(|client| client.organisation.abn.as_deref() != abn);
        Ok(found.into_iter().find(|client| client.organisation.is_same_body(name, abn)))
    }

    pub fn add_client(&mut self, agent: &Agent, name: &str, abn: Option<&str>) -> Result<Client> {
        let id = self.add_organisation(name, abn)?;
        let row = (
            clients::organisation_id.eq(id.0),
            clients::agent_id.eq(agent_id(agent)),
            clients::name_key.eq(name_key(name)),
        );
        diesel::insert_into(clients::table).values(row).execute(self.sql())?;
        Ok(Client { organisation: self.organisation(id)?, email: None, taken_over_by: None })
    }

    /// Among them are all of its cases. A consultant's namesake may be there too.
    pub fn cases_kept_by(&mut self, client: &Organisation) -> Result<Vec<Reference>> {
        let kept = listings::viewer
            .eq(organisation_key(client.keeper()))
            .and(listings::organisation.eq(&client.name));
        let references: Vec<String> =
            listings::table.filter(kept).select(listings::reference).load(self.sql())?;
        Ok(references.iter().filter_map(|text| Reference::parse(text)).collect())
    }

    pub fn set_client_email(&mut self, id: OrganisationId, email: &str) -> Result<()> {
        diesel::update(clients::table.find(id.0)).set(clients::email.eq(email)).execute(self.sql())?;
        Ok(())
    }

    pub fn hand_over_client(&mut self, id: OrganisationId, to: OrganisationId) -> Result<()> {
        diesel::update(clients::table.find(id.0)).set(clients::taken_over_by.eq(to.0)).execute(self.sql())?;
        Ok(())
    }
}
