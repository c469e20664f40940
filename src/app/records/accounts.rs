//! What the chain says of each account, and whether the table of accounts agrees.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use crate::app::holds_demonstration;
use crate::store::{Account, Db, Enrolment, Window};
use crate::workflow::{AccessChange, Deed, Person, Record, Role, UserId};

#[derive(Default)]
pub struct Evidence {
    /// Each as the chain first shows them. An upgrade enrols an account as it finds it, so what that
    /// account did earlier comes first, and an edit made before the upgrade still shows.
    people: BTreeMap<UserId, Person>,
    /// Empty in a format-1 database, which enrolled nobody.
    enrolled: BTreeMap<UserId, String>,
    /// By address, the role that the access log last gave.
    roles: HashMap<String, Role>,
    /// By address, for those whose access has been ended or given back.
    active: HashMap<String, bool>,
}

impl Evidence {
    pub fn add_author<T>(&mut self, record: &Record<T>) {
        if let Some(person) = &record.by {
            self.people.entry(person.id).or_insert_with(|| person.themselves());
        }
    }

    pub fn add_enrolment(&mut self, Enrolment { person, email }: Enrolment) {
        self.enrolled.entry(person.id).or_insert(email);
        self.people.entry(person.id).or_insert(person);
    }

    pub fn add_change(&mut self, record: Record<AccessChange>) {
        self.add_author(&record);
        let AccessChange { email, role, deed } = record.what;
        match deed {
            Deed::Joined | Deed::MovedFrom(_) => _ = self.roles.insert(email, role),
            Deed::Deactivated => _ = self.active.insert(email, false),
            Deed::Reactivated => _ = self.active.insert(email, true),
            Deed::Invited | Deed::SecondFactorReset | Deed::Tied | Deed::Untied | Deed::GivenSignInLink => {}
        }
    }

    pub fn faults(&self, db: &mut Db) -> Result<Vec<String>> {
        let accounts = match db.search_accounts("", Window::ALL) {
            Ok(accounts) => accounts,
            Err(error) => return Ok(vec![format!("the accounts cannot be read: {error:#}")]),
        };
        let is_demonstration = holds_demonstration(db)?;
        let mut faults = Vec::new();
        let mut missing = self.people.clone();
        for account in &accounts {
            missing.remove(&account.person.id);
            let differences = self.faults_of(account, is_demonstration);
            faults.extend(
                differences.into_iter().map(|fault| format!("the account {} {fault}", account.email)),
            );
        }
        faults.extend(missing.values().map(|person| format!("the account of {person} is missing")));
        Ok(faults)
    }

    fn faults_of(&self, account: &Account, is_demonstration: bool) -> Vec<String> {
        let Account { person, email, .. } = account;
        let mut faults = Vec::new();
        match self.enrolled.get(&person.id) {
            Some(enrolled) if enrolled != email => faults.push(format!("was enrolled as {enrolled}")),
            None if !self.enrolled.is_empty() => faults.push("is not on the chain".to_owned()),
            _ => {}
        }

        let first = self.people.get(&person.id);
        // Staff always join through the access log, but for the demonstration's.
        let unlogged = if is_demonstration { first.unwrap_or(person).role } else { Role::Applicant };
        let role = self.roles.get(email).copied().unwrap_or(unlogged);
        if role != person.role {
            faults.push(format!(
                "has the role {}, but the chain gives it {}",
                person.role.label(),
                role.label()
            ));
        }
        if account.active != self.active.get(email).copied().unwrap_or(true) {
            let state = if account.active { "active" } else { "deactivated" };
            faults.push(format!("is {state}, but not by the access log"));
        }
        if let Some(first) = first {
            if first.organisation != person.organisation {
                let name = first.organisation.as_ref().map_or("none", |organisation| &organisation.name);
                faults.push(format!("has an organisation that differs from the chain's, which is {name}"));
            }
            if first.name != person.name {
                faults.push(format!("is named {}, but the chain names it {}", person.name, first.name));
            }
        }
        faults
    }
}
