//! Acting on a case.

use super::issuing::{self, Issued};
use super::visibility::view_case;
use super::{Actor, automatic, files, following, notify, takeover};
use crate::app::{App, AppResult, Failure, quotas};
use crate::output::text::case::timeline::timeline;
use crate::store::{Db, Job, Subject};
use crate::workflow::case::*;
use crate::workflow::quota::ASSESSMENT_BYTES;

/// The case as it would be after `action`, if there is room for that. Nothing is stored.
pub fn check(app: &App, actor: Actor, before: &Case, action: &Action) -> AppResult<Case> {
    let after = outcome(app, actor, before, action)?;
    admit(app, &mut app.store.db()?, actor, before, &after, action)?;
    Ok(after)
}

/// The case as it would be after `action`.
fn outcome(app: &App, actor: Actor, before: &Case, action: &Action) -> AppResult<Case> {
    let side = before.side_of(actor.person).ok_or(Failure::NotFound)?;
    actor.ensure_fresh(timeline(before, Some(side)))?;
    let mut after = before.clone();
    for event in decide(before, actor.person, action.clone(), app.today())? {
        after.apply(if event.action().is_some() { actor.record(app, event) } else { automatic(app, event) });
    }
    app.settings.room.ensure_for(before, actor.person, action)?;
    following::check(&mut app.store.db()?, before, action)?;
    Ok(after)
}

/// Its attachments have been counted since they were uploaded, so it needs room only for what the service adds.
fn admit(
    app: &App,
    db: &mut Db,
    actor: Actor,
    before: &Case,
    after: &Case,
    action: &Action,
) -> AppResult<()> {
    let revisions = after.revisions.iter().skip(before.revisions.len());
    let results: i64 = revisions.map(|new| ASSESSMENT_BYTES * new.proposed().len() as i64).sum();
    let documents: i64 =
        after.documents.iter().skip(before.documents.len()).map(|new| new.what.file.size as i64).sum();
    quotas::admit(app, db, actor.person, before.charge_for(action.kind()), results + documents)
}

/// `case` is as `view_case` gave it.
pub fn act(app: &App, actor: Actor, case: &Case, action: &Action) -> AppResult<()> {
    act_with(app, actor, case.clone(), |_| Ok(action.clone()))
}

/// `prepare` gives the action, and may first change the draft, in the same transaction.
pub(super) fn act_with(
    app: &App,
    actor: Actor,
    mut before: Case,
    prepare: impl Fn(&mut Case) -> AppResult<Action>,
) -> AppResult<()> {
    let reference = &before.reference.clone();
    // Documents are drawn outside the transaction, so the case may move first. It is then decided afresh.
    loop {
        let side = before.side_of(actor.person).ok_or(Failure::NotFound)?;
        if actor.receipt(app)?.is_some() {
            return Ok(());
        }
        let mut prepared = before.clone();
        let action = &prepare(&mut prepared)?;
        let mut after = outcome(app, actor, &prepared, action)?;
        let attached =
            files::new_among(actor.person, action.files(), &before.files_for(side).collect::<Vec<_>>());
        files::ensure_held(app, actor.person, &attached)?;
        let kinds = after.documents_after(&before, action.kind());
        if !kinds.is_empty() {
            // Before the work of drawing is spent.
            admit(app, &mut app.store.db()?, actor, &before, &after, action)?;
        }
        let Issued(documents) = issuing::issue(app, &mut after, &kinds, None)?;
        let stored = app.write(|db| {
            if !db.is_unchanged(&before)? {
                return Ok(false);
            }
            admit(app, db, actor, &before, &after, action)?;
            files::keep(db, actor.person, &attached)?;
            documents.iter().try_for_each(|content| db.add_file(content))?;
            db.save_change(&before, &after)?;
            if let Some(new) = after.revisions.get(before.revisions.len()) {
                let job = Job::Assess { case: reference.clone(), revision: new.number };
                db.enqueue_for(actor.person, &job, new.proposed().len())?;
            }
            if let Action::InviteApplicant(email) = action {
                takeover::invite(app, db, actor.person, &after.organisation, email)?;
            }
            notify::of_action(app, db, &before, &after, actor.person, action)?;
            following::follow(app, db, actor, &before, &after, action)?;
            actor.acknowledge(app, db, &Subject::Case(reference.clone()))?;
            AppResult::Ok(true)
        })?;
        if stored {
            return Ok(());
        }
        before = view_case(app, actor.person, reference)?.0;
    }
}
