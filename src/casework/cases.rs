//! Opening, viewing and acting on a case.

use chrono::Datelike;

use super::issuing::{self, Issued};
use super::{Actor, by_service, drafts, files, licences, notify};
use crate::content::case::timeline::timeline;
use crate::service::{Failure, Outcome, Service};
use crate::store::{Account, Db, Job, Subject};
use crate::workflow::case::*;
use crate::workflow::{Organisation, Person, Refusal, Role, Side};

/// A case that `person` may not see answers exactly as one that does not exist.
pub fn view_case(service: &Service, person: &Person, reference: &Reference) -> Outcome<(Case, Side)> {
    visible(&mut service.store.db()?, person, reference)
}

pub(super) fn visible(db: &mut Db, person: &Person, reference: &Reference) -> Outcome<(Case, Side)> {
    let case = db.case(reference)?.ok_or(Failure::NotFound)?;
    let side = case.side_of(person).ok_or(Failure::NotFound)?;
    Ok((case, side))
}

pub(super) fn accounts_on(db: &mut Db, side: Side, applicant: &Organisation) -> anyhow::Result<Vec<Account>> {
    Ok(match side {
        Side::Applicant => db.members(applicant.id)?,
        Side::Mro => db.staff(Role::Mro)?,
        Side::Acma => [db.staff(Role::Officer)?, db.staff(Role::Manager)?].concat(),
    })
}

/// The active accounts on one side of a case.
pub fn colleagues(db: &mut Db, case: &Case, side: Side) -> anyhow::Result<Vec<Account>> {
    let mut accounts = accounts_on(db, side, &case.organisation)?;
    for consultant in case.consultants.iter().filter(|_| side == Side::Applicant) {
        accounts.extend(db.account(consultant.person.id)?);
    }
    accounts.retain(|account| account.active);
    Ok(accounts)
}

/// Starts a case for a new licence.
pub fn open_case(service: &Service, actor: Actor, details: Details, draft: Draft) -> Outcome<Subject> {
    drafts::ensure_room(draft.entries().len())?;
    actor.once(service, |db| {
        Ok(Subject::Case(open(service, db, actor, Kind::NewLicence, details, None, draft)?))
    })
}

pub(super) fn open(
    service: &Service,
    db: &mut Db,
    actor: Actor,
    kind: Kind,
    details: Details,
    basis: Option<Basis>,
    draft: Draft,
) -> Outcome<Reference> {
    let organisation = actor.person.organisation.clone().ok_or(Refusal::NotYours)?;
    let year = service.today().date.year();
    let reference = Reference::new(year, db.next_number(&format!("cases of {year}"))?);
    let opening = Opening { reference: reference.clone(), kind, organisation, details, basis };
    let case = Case::replay([actor.record(service, Event::Opened(Box::new(opening)))], draft);
    db.save_case(&case.ok_or(Failure::NotFound)?)?;
    Ok(reference)
}

/// The case as it would be after `action`. Nothing is stored.
pub fn check(service: &Service, actor: Actor, before: &Case, action: &Action) -> Outcome<Case> {
    let side = before.side_of(actor.person).ok_or(Failure::NotFound)?;
    actor.ensure_fresh(timeline(before, Some(side)))?;
    let mut after = before.clone();
    for event in decide(before, actor.person, action.clone(), service.today())? {
        after.apply(if event.action().is_some() {
            actor.record(service, event)
        } else {
            by_service(service, event)
        });
    }
    if let Action::Decide(decision) = action {
        licences::ensure_numbers_are_free(&mut service.store.db()?, before, decision)?;
    }
    Ok(after)
}

pub fn act(service: &Service, actor: Actor, reference: &Reference, action: &Action) -> Outcome<()> {
    act_with(service, actor, reference, |_| Ok(action.clone()))
}

/// `prepare` gives the action, and may first change the draft, in the same transaction.
pub(super) fn act_with(
    service: &Service,
    actor: Actor,
    reference: &Reference,
    prepare: impl Fn(&mut Case) -> Outcome<Action>,
) -> Outcome<()> {
    // Documents are drawn outside the transaction, so the case may move first. It is then decided afresh.
    loop {
        let (before, _) = view_case(service, actor.person, reference)?;
        if actor.earlier(&mut service.store.db()?)?.is_some() {
            return Ok(());
        }
        let mut prepared = before.clone();
        let action = &prepare(&mut prepared)?;
        let mut after = check(service, actor, &prepared, action)?;
        files::ensure_held(service, actor.person, action.files())?;
        let kinds = after.documents_after(&before, action.kind());
        let Issued(documents) = issuing::issue(service, &mut after, &kinds, None, Some(actor.person.id))?;
        let stored = service.write(|db| {
            if !db.is_unchanged(&before)? {
                return Ok(false);
            }
            files::keep(db, actor.person, action.files())?;
            documents.iter().try_for_each(|content| db.add_file(content))?;
            db.save_case(&after)?;
            if action.kind() == ActionKind::AddRevision {
                db.enqueue(&Job::Assess { case: reference.clone(), revision: after.revisions.len() })?;
            }
            if !after.stage.is_open() && before.stage.is_open() {
                licences::follow_closed_case(service, db, actor, &after)?;
            }
            notify::of_action(db, &before, &after, actor.person, action)?;
            actor.acknowledge(service, db, &Subject::Case(reference.clone()))?;
            Outcome::Ok(true)
        })?;
        if stored {
            return Ok(());
        }
    }
}
