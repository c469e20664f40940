//! Entering and acting on a licence.

use super::clients::{Holder, staff_client};
use super::visibility::visible_licence;
use super::{Actor, automatic, files, following, notify, opening, takeover};
use crate::app::{App, AppResult, Failure, quotas};
use crate::common::calendar::show_date;
use crate::engine::assessment::{self, Entry, Transmitter};
use crate::output::text::letters::{self, News};
use crate::output::text::licence::{action as describe, timeline};
use crate::store::{Db, Subject};
use crate::workflow::case::{Basis, Details, Draft, Grant, Kind};
use crate::workflow::licence::{self, Action, Event, Fix, Held, Licence, LicenceId};
use crate::workflow::quota::Charge;
use crate::workflow::{Message, Person, Proposed, Refusal, Side, Text};

pub(super) fn start(app: &App, db: &mut Db, actor: Actor, first: Event) -> AppResult<Licence> {
    let id = LicenceId(db.unused_number("licences", |number| Subject::Licence(LicenceId(number)))?);
    Licence::open(id, actor.record(app, first)).ok_or(Failure::NotFound)
}

/// Records a licence that predates the system, for ACMA and MRO staff to confirm.
pub fn enter_licence(
    app: &App,
    actor: Actor,
    grant: Grant,
    transmitters: Vec<(Entry, Transmitter)>,
    account: Message,
) -> AppResult<Subject> {
    let organisation = actor.person.organisation.clone().ok_or(Refusal::NotYours)?;
    if grant.expires < grant.starts {
        return Err(Failure::invalid("expires", "The licence cannot expire before it starts."));
    }
    if grant.starts > app.today().date {
        return Err(Failure::invalid(
            "starts",
            "A licence that has not started does not predate the system.",
        ));
    }
    if !(1..=Draft::MOST_TRANSMITTERS).contains(&transmitters.len()) {
        return Err(Failure::blocked(format!(
            "A licence holds from 1 to {} transmitters.",
            Draft::MOST_TRANSMITTERS
        )));
    }
    if let Some((_, transmitter)) =
        transmitters.iter().find(|(_, transmitter)| transmitter.service == assessment::Service::Existing)
    {
        return Err(Failure::blocked(format!(
            "Give the kind of service that {} is licensed as, such as a terrestrial station.",
            transmitter.name
        )));
    }
    let transmitters =
        (1..).zip(transmitters).map(|(key, (entry, transmitter))| Proposed { key, entry, transmitter });
    let edition = app.editions.in_force(grant.starts).clone();
    let transmitters = transmitters.collect();
    let held = Box::new(Held {
        grant,
        transmitters,
        edition,
        agreement: None,
        outgrew_agreement: false,
        lapsing: Vec::new(),
    });
    actor.once(app, |db| {
        quotas::admit(app, db, actor.person, Charge::Message, 0)?;
        files::keep(db, actor.person, &account.files)?;
        let licence = start(app, db, actor, Event::Entered { organisation, held, account })?;
        db.save_licence(&licence)?;
        let sentence = format!("{} entered a licence that predates this system.", actor.person);
        let news = News { headline: "to be confirmed".to_owned(), sentence };
        notify::of_licence(
            db,
            &licence,
            Side::Acma,
            &news,
            "Your turn: check it against ACMA's records, and confirm it.",
        )?;
        notify::of_licence(
            db,
            &licence,
            Side::Mro,
            &news,
            "Your turn: confirm its agreement, or that it has none.",
        )?;
        Ok(Subject::Licence(licence.id))
    })
}

/// Hands `action` back if it would be accepted. Nothing is stored.
pub fn check_on_licence(app: &App, actor: Actor, licence: &Licence, action: Action) -> AppResult<Action> {
    decided(app, &mut app.store.db()?, actor, licence, &action).map(|_| action)
}

fn decided(
    app: &App,
    db: &mut Db,
    actor: Actor,
    licence: &Licence,
    action: &Action,
) -> AppResult<Vec<Event>> {
    let side = licence.side_of(actor.person).ok_or(Failure::NotFound)?;
    actor.ensure_fresh(timeline(licence, side))?;
    let events = licence::decide(licence, actor.person, action, app.today())?;
    quotas::admit(app, db, actor.person, action.kind().charge(), 0)?;
    let pending = licence.correction.as_ref().map(|proposal| &proposal.correction.what.to);
    let number = match (action, pending) {
        (Action::Confirm, _) => &licence.held.grant.number,
        // Only ACMA may learn which numbers are taken.
        (Action::CorrectLicence(correction), _) if side == Side::Acma => &correction.to.number,
        (Action::AnswerCorrection(opinion), Some(Fix::Licence(grant))) if opinion.in_favour => &grant.number,
        _ => return Ok(events),
    };
    if db.issued_licence(number)?.is_some_and(|id| id != licence.id) {
        return Err(Failure::blocked("Another licence in the register has this number."));
    }
    Ok(events)
}

/// Returns the licence, or the case that the action opened.
pub fn act_on_licence(app: &App, actor: Actor, id: LicenceId, action: &Action) -> AppResult<Subject> {
    actor.once(app, |db| {
        let (before, side) = visible_licence(db, actor.person, id)?;
        let mut action = action.clone();
        if let Action::Transfer { to, contact, .. } = &mut action
            && to.is_carried_by_staff()
        {
            *to = staff_client(
                db,
                &Holder { name: to.name.clone(), abn: to.abn.clone(), email: contact.clone() },
            )?;
        }
        let events = decided(app, db, actor, &before, &action)?;
        let known: Vec<_> = before.files_for(side).collect();
        files::keep(db, actor.person, &files::new_among(actor.person, action.files(), &known))?;
        let mut licence = before.clone();
        let number = &before.held.grant.number;
        let mut close = |what: &str, on| {
            let why = format!("Licence {number} was {what} on {}.", show_date(on));
            following::close_cases(app, db, &mut licence, &why)
        };
        match &action {
            Action::Vary => return open_case(app, db, actor, before, None),
            Action::Renew { until } => return open_case(app, db, actor, before, Some(*until)),
            Action::Transfer { dated, .. } => close("transferred to another holder", dated.on)?,
            Action::Surrender(dated) => close("surrendered", dated.on)?,
            Action::Cancel(dated) => close("cancelled", dated.on)?,
            Action::InviteHolder(email) => {
                takeover::invite(app, db, actor.person, &before.organisation, email)?
            }
            Action::Confirm
            | Action::Reject(_)
            | Action::RecordAgreement(_)
            | Action::ConfirmNoAgreement
            | Action::LodgeNotice(_)
            | Action::Suspend(_)
            | Action::Reinstate(_)
            | Action::CorrectLicence(_)
            | Action::CorrectTransmitters(_)
            | Action::CorrectAgreement(_)
            | Action::AnswerCorrection(_)
            | Action::WithdrawCorrection(_) => {}
        }
        for event in events {
            licence.apply(if event.action().is_some() {
                actor.record(app, event)
            } else {
                automatic(app, event)
            });
        }
        following::save_with_cases(app, db, &licence)?;
        announce(db, &before, &licence, actor.person, &action)?;
        Ok(Subject::Licence(id))
    })
}

fn announce(
    db: &mut Db,
    before: &Licence,
    licence: &Licence,
    actor: &Person,
    action: &Action,
) -> anyhow::Result<()> {
    let is_corrected = licence.timeline.last().is_some_and(|last| last.what == Event::CorrectionMade);
    let headline = if is_corrected { "Record corrected".to_owned() } else { describe(action, before).0 };
    let news = News::of(headline, actor);
    let next = match action {
        Action::LodgeNotice(_) => {
            let next = match licence.notices.last().is_some_and(|notice| notice.late) {
                true => {
                    "It gives less notice than the agreement asks for. It is in your calendar, marked late."
                }
                false => "It is in your calendar.",
            };
            if actor.proxy.is_some() {
                notify::side_of_licence(db, licence, Side::Applicant, Some(actor), &news, "")?;
            }
            return notify::side_of_licence(db, licence, Side::Mro, Some(actor), &news, next);
        }
        Action::Reject(_) => {
            notify::of_licence(db, licence, Side::Mro, &news, "There is nothing more for you to confirm.")?;
            let next = "Read the reasons. You can enter the licence again, corrected.";
            return notify::members_of_licence(db, licence, &news, next);
        }
        Action::Confirm | Action::RecordAgreement(_) | Action::ConfirmNoAgreement => {
            let next = match licence.is_confirmed() {
                true => "You can now vary it, and renew it in its window.",
                false => "One more confirmation is needed. There is nothing for you to do.",
            };
            return notify::members_of_licence(db, licence, &news, next);
        }
        // Each opens a draft, which is private.
        Action::Vary | Action::Renew { .. } => return Ok(()),
        Action::InviteHolder(_) => {
            let mut staff =
                [Side::Mro, Side::Acma].into_iter().filter(|side| Some(*side) != actor.role.side());
            return staff.try_for_each(|side| notify::of_licence(db, licence, side, &news, ""));
        }
        Action::Transfer { .. } => {
            for address in notify::holders_addresses(db, &before.organisation)? {
                db.send(letters::transferred_away(&address, before, &news))?;
            }
            "Its conditions, and any agreement with the MRO entity, go with it."
        }
        Action::Surrender(_) | Action::Cancel(_) => "Its transmitters are no longer licensed.",
        Action::Suspend(_) => "Nothing may transmit under it until it is reinstated.",
        Action::Reinstate(_) => "It holds again for the rest of its term.",
        _ if is_corrected => "Its history shows what changed, and why.",
        Action::CorrectLicence(_)
        | Action::CorrectTransmitters(_)
        | Action::CorrectAgreement(_)
        | Action::AnswerCorrection(_)
        | Action::WithdrawCorrection(_) => "The record stands as it was.",
    };
    notify::others_of_licence(db, licence, actor, &news, next)
}

fn open_case(
    app: &App,
    db: &mut Db,
    actor: Actor,
    mut licence: Licence,
    renew_until: Option<chrono::NaiveDate>,
) -> AppResult<Subject> {
    let kind = if renew_until.is_some() { Kind::Renewal } else { Kind::Variation };
    let title = Text::new(&format!("{} of licence {}", kind.label(), licence.held.grant.number))
        .ok_or(Failure::NotFound)?;
    let details = Details { title, purpose: None, client_number: None, application_reference: None };
    let mut draft = Draft::default();
    draft.reset_to(&licence.held.transmitters);
    let basis = Basis { licence: licence.id, held: licence.held.clone(), renew_until };
    let case = opening::open(app, db, actor, licence.organisation.clone(), details, Some(basis), draft)?;
    licence.apply(actor.record(app, Event::CaseOpened { case: case.clone(), kind }));
    db.save_licence(&licence)?;
    Ok(Subject::Case(case))
}
