//! Acting on a case.

use super::issuing::{self, Issued};
use super::visibility::view_case;
use super::{Actor, by_service, files, licences, notify};
use crate::content::case::timeline::timeline;
use crate::service::{Failure, Outcome, Service};
use crate::store::{Job, Subject};
use crate::workflow::case::*;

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
