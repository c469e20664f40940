//! Who is told what. A change of turn tells whoever must act, and an outcome tells every party.

use anyhow::Result;

use super::visibility::{accounts_on, colleagues};
use crate::output::text::letters::{self, News};
use crate::store::{Account, Db};
use crate::workflow::case::{Action, ActionKind, Addressee, Case, Consultant, ExceptionStage, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{Audience, Person, Role, Side};

const SIDES: [Side; 3] = [Side::Applicant, Side::Mro, Side::Acma];

pub(super) fn of_action(
    db: &mut Db,
    before: &Case,
    after: &Case,
    actor: &Person,
    action: &Action,
) -> Result<()> {
    let news = News::of_action(after, action, actor);
    let mut readers = newly_tasked(db, before, after)?;
    for side in addressed(before, action, actor).into_iter().filter(|side| after.is_seen_by(*side)) {
        readers.extend(responsible(db, after, side.into())?);
    }
    let awaits_manager = after.open_exception().is_some_and(|open| open.stage == ExceptionStage::Recommended);
    if awaits_manager && action.kind() == ActionKind::GivePosition {
        readers.extend(responsible(db, after, Audience::Manager)?);
    }
    if let Action::AssignOwner(person) | Action::Share(Consultant { person, .. }) = action {
        readers.extend(db.account(person.id)?.filter(|account| account.active));
    }
    readers.retain(|reader| reader.person.id != actor.id);
    if action.kind().profile().addressee == Addressee::Everyone {
        readers.extend(colleagues(db, after, Side::Applicant)?);
        for side in [Side::Mro, Side::Acma].into_iter().filter(|side| after.is_seen_by(*side)) {
            // MS 32 §4: statements of disagreement go to the manager.
            let to_manager = side == Side::Acma && action.kind() == ActionKind::RecordNoAgreement;
            readers.extend(responsible(db, after, if to_manager { Audience::Manager } else { side.into() })?);
        }
        readers.extend(db.account(actor.id)?);
    }
    tell(db, after, readers, &news)
}

/// For an assessment that has ended, one way or the other.
pub(super) fn of_result(db: &mut Db, before: &Case, after: &Case, news: &News) -> Result<()> {
    let readers = newly_tasked(db, before, after)?;
    tell(db, after, readers, news)
}

/// The sides that an action is meant for, even when it leaves the turn where it was.
fn addressed(before: &Case, action: &Action, actor: &Person) -> Vec<Side> {
    let actors_side = actor.role.side();
    let is_under_review = before.open_exception().is_some_and(|open| open.stage >= ExceptionStage::Lodged);
    match action.kind().profile().addressee {
        Addressee::Counterpart => actors_side.map(Side::counterpart).into_iter().collect(),
        Addressee::OtherSides => SIDES.into_iter().filter(|side| Some(*side) != actors_side).collect(),
        Addressee::ApplicantAlone => vec![Side::Applicant],
        Addressee::Reviewers if is_under_review => vec![Side::Acma],
        // An outcome goes more widely, which `of_action` sees to.
        Addressee::Nobody | Addressee::Reviewers | Addressee::Everyone => Vec::new(),
    }
}

fn newly_tasked(db: &mut Db, before: &Case, after: &Case) -> Result<Vec<Account>> {
    let old = before.tasks();
    let is_new =
        |task: &Task| old.iter().all(|known| (known.audience, known.step) != (task.audience, task.step));
    let mut readers = Vec::new();
    for task in after.tasks().iter().filter(|task| !task.actions.is_empty() && is_new(task)) {
        readers.extend(responsible(db, after, task.audience)?);
    }
    Ok(readers)
}

/// The side's owner if they can do what is needed, and otherwise everyone who can.
pub(super) fn responsible(db: &mut Db, case: &Case, audience: Audience) -> Result<Vec<Account>> {
    let mut able = colleagues(db, case, audience.side())?;
    able.retain(|account| audience.includes(account.person.role));
    let owner = case.owners.get(&audience.side());
    // A consultant may not be allowed to confirm or submit, so the organisation is told as well.
    let owner = owner.filter(|owner| case.consultant(owner).is_none());
    if let Some(owner) = owner.filter(|owner| able.iter().any(|account| account.person.id == owner.id)) {
        able.retain(|account| account.person.id == owner.id || case.consultant(&account.person).is_some());
    } else if audience == Audience::Officer && able.iter().any(|account| account.person.role == Role::Officer)
    {
        able.retain(|account| account.person.role == Role::Officer);
    }
    Ok(able)
}

pub(super) fn tell(db: &mut Db, case: &Case, mut readers: Vec<Account>, news: &News) -> Result<()> {
    readers.sort_by_key(|reader| reader.person.id);
    readers.dedup_by_key(|reader| reader.person.id);
    let tasks = case.tasks();
    for reader in readers.iter().filter(|reader| case.side_of(&reader.person).is_some()) {
        let their_tasks: Vec<&Task> =
            tasks.iter().filter(|task| task.audience.includes(reader.person.role)).collect();
        db.send(letters::about_case(&reader.email, case, news, &their_tasks))?;
    }
    Ok(())
}

/// Tells everyone on `side` who may see the licence.
pub(super) fn of_licence(db: &mut Db, licence: &Licence, side: Side, news: &News, next: &str) -> Result<()> {
    let readers = accounts_on(db, side, &licence.organisation)?;
    for reader in readers.iter().filter(|reader| reader.active && licence.side_of(&reader.person).is_some()) {
        db.send(letters::about_licence(&reader.email, licence, news, next))?;
    }
    Ok(())
}
