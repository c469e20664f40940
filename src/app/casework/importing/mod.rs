//! Bringing in licences that predate the site from a spreadsheet, and confirming them together.

mod comparing;
mod confirming;
mod numbers;
mod plan;

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

pub use confirming::{Waiting, confirm_licences, licences_to_confirm, waiting_fingerprint};
pub use plan::{Outcome, Plan, Spreadsheet, Step};

use super::clients::staff_client;
use super::visibility::accounts_on;
use super::{Actor, licences};
use crate::app::{App, AppResult, Failure};
use crate::output::text::importing::{self as words, Tally};
use crate::store::{Db, Deadline, DeadlineKind, Subject};
use crate::workflow::licence::{self, Action, Event, Licence};
use crate::workflow::{Organisation, Person, Refusal, Side};

/// Counts as every reminder that there is.
const LAST_REMINDER: i64 = 99;

fn staff_side(person: &Person) -> AppResult<Side> {
    Ok(person.role.side().filter(|side| *side != Side::Applicant).ok_or(Refusal::NotYours)?)
}

/// What importing the spreadsheet would do. Nothing is stored.
pub fn plan_import(app: &App, person: &Person, sheet: &Spreadsheet) -> AppResult<Plan> {
    let side = staff_side(person)?;
    Ok(app.store.snapshot(|db| Plan::of(app, db, person, side, sheet))?)
}

/// Carries out all of the plan or none, if it is still the one with the fingerprint that was `previewed`.
/// A second sending of the form does nothing, and its tally is empty.
pub fn import_licences(
    app: &App,
    actor: Actor,
    sheet: &Spreadsheet,
    plan: Plan,
    previewed: &str,
) -> AppResult<Tally> {
    let side = staff_side(actor.person)?;
    let mut fingerprint = plan.fingerprint();
    let mut batch = Batch::default();
    actor.once(app, |db| {
        // Reading the file is the slow part, so other writers wait for it only if one of them got in first.
        let mut plan = plan;
        if db.chain_length()? != plan.chain_length {
            plan = Plan::of(app, db, actor.person, side, sheet)?;
            fingerprint = plan.fingerprint();
        }
        if fingerprint != previewed || !plan.read.table.faults.is_empty() {
            return Err(Failure::Stale(vec![
                "The record or the register has changed since the preview.".to_owned(),
            ]));
        }
        let mut holders: HashMap<String, Organisation> = HashMap::new();
        for step in plan.steps {
            match step.outcome {
                Outcome::Add { holder, held, source, ending } => {
                    let organisation = match holders.get(&holder.name) {
                        Some(known) => known.clone(),
                        None => staff_client(db, &holder)?,
                    };
                    holders.insert(holder.name, organisation.clone());
                    let mut licence =
                        licences::start(app, db, actor, Event::Imported { organisation, held, source })?;
                    if let Some(ending) = ending {
                        licence.apply(actor.record(app, Event::Acted(ending)));
                    }
                    batch.tally.added += 1;
                    batch.save(app, db, &licence)?;
                }
                Outcome::Confirm { licence, action } => batch.confirm(app, db, actor, *licence, *action)?,
                Outcome::Same(_) | Outcome::Waits(..) | Outcome::Differs(..) | Outcome::Taken => {}
            }
        }
        batch.announce(db, actor.person, side)
    })?;
    Ok(batch.tally)
}

/// Licences that are changed in one transaction, and told of in one letter to each reader.
#[derive(Default)]
struct Batch {
    tally: Tally,
    /// Any one of them, for the form's receipt and to find the other side by.
    first: Option<Licence>,
    /// How many belong to each organisation that may have accounts, by its id.
    holders: BTreeMap<i64, (Organisation, usize)>,
}

impl Batch {
    fn confirm(
        &mut self,
        app: &App,
        db: &mut Db,
        actor: Actor,
        mut licence: Licence,
        action: Action,
    ) -> AppResult<()> {
        licence::decide(&licence, actor.person, &action, app.today())?;
        let number = &licence.held.grant.number;
        if action == Action::Confirm && db.issued_licence(number)?.is_some() {
            return Err(Failure::blocked(format!("Only one licence can have the number {number}.")));
        }
        licence.apply(actor.record(app, Event::Acted(Box::new(action))));
        self.tally.confirmed += 1;
        Ok(self.save(app, db, &licence)?)
    }

    fn save(&mut self, app: &App, db: &mut Db, licence: &Licence) -> Result<()> {
        db.save_licence(licence)?;
        // Nobody needs reminding of a date that had passed before the licence came here.
        let agreement_ends = licence.held.agreement.as_ref().and_then(|terms| terms.ends);
        let dates = [
            (DeadlineKind::Expiry, Some(licence.held.grant.expires)),
            (DeadlineKind::AgreementEnd, agreement_ends),
        ];
        for (kind, date) in dates {
            if let Some(date) = date.filter(|date| licence.is_confirmed() && *date < app.today().date) {
                db.mark_reminded(
                    &Deadline { subject: Subject::Licence(licence.id), kind, date },
                    LAST_REMINDER,
                )?;
            }
        }
        self.tally.waiting += usize::from(!licence.is_confirmed());
        let holder = &licence.organisation;
        if !holder.is_carried_by_staff() {
            self.holders.entry(holder.keeper().0).or_insert_with(|| (holder.clone(), 0)).1 += 1;
        }
        self.first.get_or_insert_with(|| licence.clone());
        Ok(())
    }

    fn announce(&self, db: &mut Db, actor: &Person, side: Side) -> AppResult<Subject> {
        let first =
            self.first.as_ref().ok_or_else(|| Failure::blocked("There is nothing to add or to confirm."))?;
        let other_side = if side == Side::Mro { Side::Acma } else { Side::Mro };
        for reader in accounts_on(db, other_side, &first.organisation)?.iter().filter(|reader| reader.active)
        {
            db.send(words::to_other_side(&reader.email, actor, self.tally))?;
        }
        for (holder, count) in self.holders.values() {
            for reader in db.members(holder.keeper())?.iter().filter(|reader| reader.active) {
                db.send(words::to_holder(&reader.email, actor, *count))?;
            }
        }
        Ok(Subject::Licence(first.id))
    }
}
