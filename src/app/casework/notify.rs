//! Who is told what. A change of turn tells whoever must act, and an outcome tells every party.
//! Nobody is told of what they did themselves.

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use super::visibility::{accounts_on, colleagues};
use crate::app::App;
use crate::output::text::letters::{self, News};
use crate::store::{Account, Db};
use crate::workflow::case::{Action, ActionKind, Addressee, Case, Consultant, ExceptionStage, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{Audience, Letter, Organisation, Person, Role, Side};

/// Whoever asked for an assessment that ends this soon has seen it on the page.
const WATCHED: TimeDelta = TimeDelta::minutes(1);

pub(super) fn of_action(
    app: &App,
    db: &mut Db,
    before: &Case,
    after: &Case,
    actor: &Person,
    action: &Action,
) -> Result<()> {
    let today = app.today().date;
    let news = News::of_action(before, after, action, actor);
    let is_outcome = action.kind().profile().addressee == Addressee::Everyone;
    let mut audiences = newly_tasked(before, after);
    let addressed = addressed(before, action, actor).into_iter().filter(|side| after.is_seen_by(*side));
    audiences.extend(addressed.map(|side| match side {
        // MS 32 §4: statements of disagreement go to the manager.
        Side::Acma if action.kind() == ActionKind::RecordNoAgreement => Audience::Manager,
        side => side.into(),
    }));
    let awaits_manager = after.open_exception().is_some_and(|open| open.stage == ExceptionStage::Recommended);
    if awaits_manager && action.kind() == ActionKind::GivePosition {
        audiences.push(Audience::Manager);
    }
    let mut readers = all_responsible(db, after, &audiences)?;
    if let Action::AssignOwner(person) | Action::Share(Consultant { person, .. }) = action {
        readers.extend(db.account(person.id)?.filter(|account| account.active));
    }
    if let Action::Unshare(person) = action
        && let Some(removed) = db.account(person.id)?
    {
        db.end_burst(after.reference.as_str(), &removed.email)?;
    }
    if is_outcome {
        readers.extend(colleagues(db, after, Side::Applicant)?);
    }
    readers.retain(|reader| reader.person.id != actor.id);
    let send = |db: &mut Db, letter: Letter, has_account: bool| {
        if action.kind() != ActionKind::Write {
            return db.send(letter);
        }
        let gap = TimeDelta::seconds(app.settings.mail_burst_seconds.into());
        let later = letters::more_messages(&letter.to, has_account, after);
        db.send_in_burst(after.reference.as_str(), gap, letter, later)
    };
    for letter in letters_to(readers, after, &news, today) {
        send(db, letter, true)?;
    }
    // An applicant that staff carry hears of every step in its name, so that none is taken unnoticed.
    let concerns_it = actor.proxy.is_some() || audiences.contains(&Audience::Applicant);
    let has_own_letter = action.kind() == ActionKind::InviteApplicant;
    if !has_own_letter
        && (is_outcome || (concerns_it && after.organisation.is_carried_by_staff()))
        && let Some(address) = contact(db, &after.organisation)?
    {
        send(db, letters::to_client_about_case(&address, after, &news, today), false)?;
    }
    Ok(())
}

/// For what no person did, such as an assessment that has ended.
pub(super) fn of_result(
    db: &mut Db,
    before: &Case,
    after: &Case,
    news: &News,
    today: NaiveDate,
) -> Result<()> {
    let mut readers = all_responsible(db, after, &newly_tasked(before, after))?;
    let assessed = after.current().filter(|_| before.assessed().is_none());
    if let Some((frozen, result)) =
        assessed.and_then(|revision| Some((&revision.frozen, revision.result.as_ref()?)))
        && let Some(asker) = frozen.by.as_ref().filter(|_| result.at - frozen.at < WATCHED)
    {
        readers.retain(|reader| reader.person.id != asker.id);
    }
    tell(db, after, readers, news, today)
}

pub(super) fn every_side(
    db: &mut Db,
    case: &Case,
    news: &News,
    but: Option<&Person>,
    today: NaiveDate,
) -> Result<()> {
    let sides: Vec<Audience> =
        Side::ALL.into_iter().filter(|side| case.is_seen_by(*side)).map(Into::into).collect();
    let mut readers = all_responsible(db, case, &sides)?;
    readers.retain(|reader| but.is_none_or(|actor| actor.id != reader.person.id));
    tell(db, case, readers, news, today)?;
    client(db, case, news, today)
}

/// The sides that an action is meant for, even when it leaves the turn where it was.
fn addressed(before: &Case, action: &Action, actor: &Person) -> Vec<Side> {
    let actors_side = actor.role.side();
    let is_under_review = before.open_exception().is_some_and(|open| open.stage >= ExceptionStage::Lodged);
    match action.kind().profile().addressee {
        Addressee::Counterpart => actors_side.map(Side::counterpart).into_iter().collect(),
        Addressee::OtherSides => Side::ALL.into_iter().filter(|side| Some(*side) != actors_side).collect(),
        Addressee::ApplicantAlone => vec![Side::Applicant],
        Addressee::Reviewers if is_under_review => vec![Side::Acma],
        Addressee::Everyone => Side::ALL.into(),
        Addressee::Nobody | Addressee::Reviewers => Vec::new(),
    }
}

fn newly_tasked(before: &Case, after: &Case) -> Vec<Audience> {
    let old = before.tasks();
    let is_new =
        |task: &Task| old.iter().all(|known| (known.audience, known.step) != (task.audience, task.step));
    let tasks = after.tasks().into_iter().filter(|task| !task.actions.is_empty() && is_new(task));
    tasks.map(|task| task.audience).collect()
}

pub(super) fn all_responsible(db: &mut Db, case: &Case, audiences: &[Audience]) -> Result<Vec<Account>> {
    let mut readers = Vec::new();
    for audience in audiences {
        let carrier = case.carrier().filter(|_| *audience == Audience::Applicant);
        readers.extend(responsible(db, case, carrier.map_or(*audience, Into::into))?);
    }
    Ok(readers)
}

/// The side's owner if they can do what is needed, and otherwise everyone who can.
fn responsible(db: &mut Db, case: &Case, audience: Audience) -> Result<Vec<Account>> {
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

fn letters_to(mut readers: Vec<Account>, case: &Case, news: &News, today: NaiveDate) -> Vec<Letter> {
    readers.sort_by_key(|reader| reader.person.id);
    readers.dedup_by_key(|reader| reader.person.id);
    readers.retain(|reader| case.side_of(&reader.person).is_some());
    let write = |reader: &Account| letters::about_case(&reader.email, reader.person.role, case, news, today);
    readers.iter().map(write).collect()
}

pub(super) fn tell(
    db: &mut Db,
    case: &Case,
    readers: Vec<Account>,
    news: &News,
    today: NaiveDate,
) -> Result<()> {
    letters_to(readers, case, news, today).into_iter().try_for_each(|letter| db.send(letter))
}

/// Where an organisation is reached while it has no account.
pub(super) fn contact(db: &mut Db, organisation: &Organisation) -> Result<Option<String>> {
    if organisation.agent.is_none() {
        return Ok(None);
    }
    Ok(db.client(organisation.id)?.and_then(|client| client.email))
}

/// Tells an applicant that has no account.
pub(super) fn client(db: &mut Db, case: &Case, news: &News, today: NaiveDate) -> Result<()> {
    let Some(address) = contact(db, &case.organisation)? else { return Ok(()) };
    db.send(letters::to_client_about_case(&address, case, news, today))
}

pub(super) fn holders_addresses(db: &mut Db, holder: &Organisation) -> Result<Vec<String>> {
    let members = accounts_on(db, Side::Applicant, holder)?.into_iter().filter(|account| account.active);
    Ok(members.map(|account| account.email).chain(contact(db, holder)?).collect())
}

fn accounts_of_licence(
    db: &mut Db,
    licence: &Licence,
    side: Side,
    but: Option<&Person>,
    news: &News,
    next: &str,
) -> Result<()> {
    let awaiting: Vec<Audience> =
        licence.correction.iter().flat_map(|proposal| proposal.awaiting()).collect();
    for Account { person, email, active, .. } in accounts_on(db, side, &licence.organisation)? {
        if active && licence.side_of(&person).is_some() && but.is_none_or(|actor| actor.id != person.id) {
            let must_answer = awaiting.iter().any(|audience| audience.includes(person.role));
            let turn = if must_answer { " Your turn: consent to the correction, or decline it." } else { "" };
            db.send(letters::about_licence(&email, licence, news, format!("{next}{turn}").trim()))?;
        }
    }
    Ok(())
}

/// For what means nothing to a holder with no account.
pub(super) fn members_of_licence(db: &mut Db, licence: &Licence, news: &News, next: &str) -> Result<()> {
    accounts_of_licence(db, licence, Side::Applicant, None, news, next)
}

pub(super) fn side_of_licence(
    db: &mut Db,
    licence: &Licence,
    side: Side,
    but: Option<&Person>,
    news: &News,
    next: &str,
) -> Result<()> {
    if let Some(address) = contact(db, &licence.organisation)?.filter(|_| side == Side::Applicant) {
        db.send(letters::to_client_about_licence(&address, licence, news, next))?;
    }
    accounts_of_licence(db, licence, side, but, news, next)
}

/// Tells everyone on `side` who may see the licence.
pub(super) fn of_licence(db: &mut Db, licence: &Licence, side: Side, news: &News, next: &str) -> Result<()> {
    side_of_licence(db, licence, side, None, news, next)
}

/// Tells everyone but `actor` who may see the licence.
pub(super) fn others_of_licence(
    db: &mut Db,
    licence: &Licence,
    actor: &Person,
    news: &News,
    next: &str,
) -> Result<()> {
    Side::ALL.into_iter().try_for_each(|side| side_of_licence(db, licence, side, Some(actor), news, next))
}
