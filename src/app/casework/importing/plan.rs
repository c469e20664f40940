//! What importing a spreadsheet would do to each licence in it.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::comparing::{self, terms};
use super::numbers::{Namesakes, Numbers};
use crate::app::casework::clients::Holder;
use crate::app::casework::fingerprint;
use crate::app::{App, mail};
use crate::common::calendar::days_after;
use crate::intake::Matches;
use crate::intake::licences::{self, Agreement, CutShort, Known, LicenceTable, Listed, Reading, show_rows};
use crate::output::text::importing as words;
use crate::store::Db;
use crate::workflow::case::Draft;
use crate::workflow::licence::{Action, Dated, Event, Licence, LicenceId};
use crate::workflow::{
    Agent, Grant, Held, Lapsing, Message, Person, Proposed, Side, Text, name_key, unlikely,
};

pub struct Spreadsheet<'a> {
    pub name: &'a str,
    pub content: &'a [u8],
    pub matches: Matches<'a>,
    /// Why it is imported.
    pub reason: &'a str,
    /// The importer has said that a licence with nothing in the agreement's columns has none.
    pub blank_means_none: bool,
}

pub struct Plan {
    /// Its faults, and how it was read. The licences have become `steps`.
    pub read: LicenceTable,
    pub steps: Vec<Step>,
    /// When it was made.
    pub(super) chain_length: i64,
}

pub struct Step {
    pub number: String,
    pub rows: String,
    pub outcome: Outcome,
    /// These two are of ACMA's register, for a licence that is added.
    pub filled: Vec<String>,
    pub contradictions: Vec<String>,
    pub doubts: Vec<String>,
}

pub enum Outcome {
    Add {
        holder: Holder,
        held: Box<Held>,
        source: Text,
        /// Its cancellation or surrender.
        ending: Option<Box<Action>>,
    },
    /// It is on the record as the file has it, and waits for the importer's side.
    Confirm {
        licence: Box<Licence>,
        action: Box<Action>,
    },
    Same(LicenceId),
    /// It waits for the importer's side, and why the file is not enough to confirm it.
    Waits(LicenceId, String),
    Differs(LicenceId, Vec<String>),
    /// The number is that of a licence that the importer may not see.
    Taken,
}

impl Plan {
    pub(super) fn of(
        app: &App,
        db: &mut Db,
        person: &Person,
        side: Side,
        sheet: &Spreadsheet,
    ) -> Result<Self> {
        let today = app.today();
        let numbers = Numbers::seen_by(db, person, today.date)?;
        let reading = Reading {
            matches: sheet.matches,
            edition: app.edition(),
            today: today.date,
            renewable_since: today.periods.renewable_expiries(today.date).0,
            // Their import is their word on each agreement, and "none" must never be said by accident.
            needs_agreements: side == Side::Mro && !sheet.blank_means_none,
            most_transmitters: Draft::MOST_TRANSMITTERS,
            address: mail::address,
            name_key,
        };
        let mut namesakes: HashMap<String, Namesakes> = HashMap::new();
        let mut read = licences::read(sheet.content, &reading, &mut |number| {
            let found = numbers.namesakes(db, number)?;
            let known = match &found.standing {
                Some(Licence { held, .. }) => {
                    let transmitters =
                        held.transmitters.iter().map(|own| (own.entry.clone(), own.transmitter.clone()));
                    Known::recorded(held.grant.starts, held.grant.expires, transmitters)
                }
                None => numbers.in_the_register(db, number)?,
            };
            namesakes.insert(number.to_owned(), found);
            Ok(known)
        })?;
        let mut planner = Planner { app, db, person, side, sheet, holders: HashMap::new() };
        let mut steps = Vec::new();
        for mut listed in std::mem::take(&mut read.licences) {
            let found = namesakes.remove(&listed.number).unwrap_or_default();
            if listed.agreement == Agreement::Unsaid && sheet.blank_means_none {
                listed.agreement = Agreement::None;
            }
            steps.push(planner.step(listed, found)?);
        }
        Ok(Self { read, steps, chain_length: db.chain_length()? })
    }

    /// Of all that it would store.
    pub fn fingerprint(&self) -> String {
        let each = self.steps.iter().filter_map(|step| match &step.outcome {
            Outcome::Add { holder, held, source, ending } => {
                let holder = (&holder.name, &holder.abn, &holder.email);
                Some(fingerprint(&(
                    holder,
                    &held.grant,
                    &held.transmitters,
                    &held.lapsing,
                    &held.agreement,
                    source,
                    ending,
                )))
            }
            Outcome::Confirm { licence, action } => Some(fingerprint(&(licence.id, action))),
            Outcome::Same(_) | Outcome::Waits(..) | Outcome::Differs(..) | Outcome::Taken => None,
        });
        fingerprint(&each.collect::<Vec<_>>())
    }
}

/// Recorded as an expiry, it could be renewed with no consultation.
fn ending(listed: &Listed) -> Option<Action> {
    let message = Message { text: Text::new(words::ENDED_IN_THE_FILE)?, files: Vec::new() };
    let dated = Dated { on: days_after(listed.expires, 1), message };
    Some(match listed.cut_short? {
        CutShort::Cancelled => Action::Cancel(dated),
        CutShort::Surrendered => Action::Surrender(dated),
    })
}

struct Planner<'a> {
    app: &'a App,
    db: &'a mut Db,
    person: &'a Person,
    side: Side,
    sheet: &'a Spreadsheet<'a>,
    /// What is to be checked about each holder, by its name in the file.
    holders: HashMap<String, Option<String>>,
}

impl Planner<'_> {
    fn step(&mut self, mut listed: Listed, found: Namesakes) -> Result<Step> {
        let mut step = Step {
            number: listed.number.clone(),
            rows: show_rows(&listed.rows),
            outcome: Outcome::Taken,
            filled: Vec::new(),
            contradictions: Vec::new(),
            doubts: Vec::new(),
        };
        if found.is_hidden {
            return Ok(step);
        }
        if let Some(licence) = found.standing {
            let is_new = |note: &String| !matches!(&licence.timeline[0].what, Event::Imported { source, .. } if source.contains(note));
            if listed.notes.iter().any(is_new) {
                step.doubts.push(
                    "Its notes and earlier terms are not added, since it is on the record already."
                        .to_owned(),
                );
            }
            step.outcome = comparing::outcome(self.app, self.db, self.person, &listed, licence)?;
            return Ok(step);
        }
        let source = words::source(self.sheet.name, self.sheet.reason, &listed);
        let named = listed.holder.take().context("a new licence has no holder")?;
        let holder = Holder { name: named.name, abn: named.abn, email: named.email };
        let held = self.held(&mut listed);
        let ending = ending(&listed).map(Box::new);
        let is_repeated = |old: &&Licence| {
            (&old.held.grant, &old.held.transmitters, &old.held.agreement)
                == (&held.grant, &held.transmitters, &held.agreement)
                && old.organisation.is_same_body(&holder.name, holder.abn.as_deref())
        };
        // What ACMA has declined comes in again only once it is corrected, or from ACMA itself.
        if let Some(declined) = found.declined.iter().find(is_repeated).filter(|_| self.side == Side::Mro) {
            let why = "ACMA declined to confirm it as the file has it. Correct the file to import it again.";
            step.outcome = Outcome::Differs(declined.id, vec![why.to_owned()]);
            return Ok(step);
        }
        let today = self.app.today().date;
        step.doubts = unlikely::of_grant(&held.grant, today);
        step.doubts.extend(held.agreement.iter().flat_map(|terms| unlikely::of_terms(terms, today)));
        step.doubts.extend(listed.doubts);
        step.doubts.extend(self.doubt_of_holder(&holder)?);
        if found.is_claimed {
            step.doubts.push(
                "A holder has entered a licence with this number. It stays apart, for ACMA to decline."
                    .to_owned(),
            );
        }
        step.filled = listed.filled;
        step.contradictions = listed.contradictions;
        let source = source.context("a source is blank")?;
        step.outcome = Outcome::Add { holder, held: Box::new(held), source, ending };
        Ok(step)
    }

    fn held(&self, listed: &mut Listed) -> Held {
        let conditions = listed.conditions.as_deref().and_then(Text::new);
        let grant = Grant {
            number: listed.number.clone(),
            starts: listed.starts,
            expires: listed.expires,
            conditions,
        };
        let transmitters = (1..).zip(listed.transmitters.drain(..));
        let transmitters: Vec<_> =
            transmitters.map(|(key, (entry, transmitter))| Proposed { key, entry, transmitter }).collect();
        let keys = 1 + transmitters.len() as u32..;
        let lapsing = keys.zip(listed.lapsing.drain(..)).map(|(key, (entry, transmitter, until))| Lapsing {
            proposed: Proposed { key, entry, transmitter },
            until,
        });
        Held {
            lapsing: lapsing.collect(),
            transmitters,
            edition: self.app.editions.in_force(grant.starts).clone(),
            agreement: match &listed.agreement {
                Agreement::Terms(agreed) => terms(agreed, None, grant.starts),
                Agreement::Unsaid | Agreement::None => None,
            },
            grant,
            outgrew_agreement: false,
        }
    }

    /// A mistyped ABN would give the licence to someone else.
    fn doubt_of_holder(&mut self, holder: &Holder) -> Result<Option<String>> {
        if !self.holders.contains_key(&holder.name) {
            let known = self.db.client_named(&Agent::Staff, &holder.name, holder.abn.as_deref())?;
            let doubt = known.and_then(|client| {
                let name = client.organisation.name;
                let is_readdressed =
                    client.email.as_ref().zip(holder.email.as_ref()).is_some_and(|(old, new)| old != new);
                if name_key(&name) != name_key(&holder.name) {
                    Some(format!(
                        "The ABN of {} is on the record for {name}, which becomes the holder.",
                        holder.name
                    ))
                } else if client.taken_over_by.is_some() {
                    Some(format!("{name} has an account, so it will see the licence at once."))
                } else {
                    is_readdressed
                        .then(|| format!("{name} has another contact on the record, which is kept."))
                }
            });
            self.holders.insert(holder.name.clone(), doubt);
        }
        Ok(self.holders[&holder.name].clone())
    }
}
