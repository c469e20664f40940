//! Entering and acting on a licence, and what a closed case does to one.

use super::visibility::visible_licence;
use super::{Actor, files, notify, opening};
use crate::app::{App, AppResult, Failure};
use crate::engine::assessment::{self, Entry, Transmitter};
use crate::output::text::letters::News;
use crate::output::text::licence::{action as describe, timeline};
use crate::store::{Db, Subject};
use crate::workflow::case::{Basis, Case, Decision, Details, Draft, Grant, Kind, Stage, held_after};
use crate::workflow::licence::{self, Action, Event, Held, Licence, LicenceId};
use crate::workflow::{Message, Person, Proposed, Refusal, Side, Text};

fn start(app: &App, db: &mut Db, actor: Actor, first: Event) -> AppResult<Licence> {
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
    let held = Box::new(Held { grant, transmitters, edition, agreement: None, outgrew_agreement: false });
    actor.once(app, |db| {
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

/// Returns the licence, or the case that the action opened.
pub fn act_on_licence(app: &App, actor: Actor, id: LicenceId, action: &Action) -> AppResult<Subject> {
    let event = Event::Acted(Box::new(action.clone()));
    actor.once(app, |db| {
        let (mut licence, side) = visible_licence(db, actor.person, id)?;
        actor.ensure_fresh(timeline(&licence, side))?;
        licence::decide(&licence, actor.person, action, app.today())?;
        match action {
            Action::Vary => return open_case(app, db, actor, licence, None),
            Action::Renew { until } => return open_case(app, db, actor, licence, Some(*until)),
            Action::Confirm if db.issued_licence(&licence.held.grant.number)?.is_some() => {
                return Err(Failure::blocked("Another licence in the register has this number."));
            }
            Action::Confirm
            | Action::Reject(_)
            | Action::RecordAgreement(_)
            | Action::ConfirmNoAgreement
            | Action::LodgeNotice(_) => {}
        }
        files::keep(db, actor.person, event.files())?;
        licence.apply(actor.record(app, event));
        db.save_licence(&licence)?;
        announce(db, &licence, actor.person, action)?;
        Ok(Subject::Licence(id))
    })
}

fn announce(db: &mut Db, licence: &Licence, actor: &Person, action: &Action) -> anyhow::Result<()> {
    let (headline, _) = describe(action);
    let news = News::of(headline, actor);
    let (side, next) = match action {
        Action::LodgeNotice(_) if licence.notices.last().is_some_and(|notice| notice.late) => (
            Side::Mro,
            "It gives less notice than the agreement asks for. It is in your calendar, marked late.",
        ),
        Action::LodgeNotice(_) => (Side::Mro, "It is in your calendar."),
        Action::Reject(_) => {
            notify::of_licence(db, licence, Side::Mro, &news, "There is nothing more for you to do.")?;
            (Side::Applicant, "Read the reasons. You can enter the licence again, corrected.")
        }
        Action::Confirm | Action::RecordAgreement(_) | Action::ConfirmNoAgreement => {
            if licence.is_confirmed() {
                (Side::Applicant, "You can now vary it, and renew it in its window.")
            } else {
                (Side::Applicant, "One more confirmation is needed. There is nothing for you to do.")
            }
        }
        // Each opens a draft, which is private.
        Action::Vary | Action::Renew { .. } => return Ok(()),
    };
    notify::of_licence(db, licence, side, &news, next)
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
    let case = opening::open(app, db, actor, kind, details, Some(basis), draft)?;
    licence.apply(actor.record(app, Event::CaseOpened { case: case.clone(), kind }));
    db.save_licence(&licence)?;
    Ok(Subject::Case(case))
}

pub(super) fn ensure_numbers_are_free(db: &mut Db, case: &Case, decision: &Decision) -> AppResult<()> {
    // A variation or renewal keeps its licence's number.
    if case.basis.is_some() {
        return Ok(());
    }
    let mut numbers: Vec<String> = Vec::new();
    for Grant { number, .. } in decision.grants() {
        if db.issued_licence(number)?.is_some() || numbers.contains(&number.to_lowercase()) {
            return Err(Failure::invalid("number", format!("Licence {number} is already in the register.")));
        }
        numbers.push(number.to_lowercase());
    }
    Ok(())
}

/// Issues, varies or renews what the case granted, and frees its licence for another case.
pub(super) fn follow_closed_case(app: &App, db: &mut Db, actor: Actor, case: &Case) -> AppResult<()> {
    if let Some(decision) = &case.decision {
        ensure_numbers_are_free(db, case, &decision.what)?;
    }
    let mut granted = held_after(case).into_iter().map(|held| Event::Granted {
        organisation: case.organisation.clone(),
        held: Box::new(held),
        case: case.reference.clone(),
        kind: case.kind(),
        seen_by_mro: case.seen_by_mro,
    });
    if let Some(basis) = &case.basis {
        let mut licence = db.licence(basis.licence)?.ok_or(Failure::NotFound)?;
        licence.apply(
            actor.record(app, granted.next().unwrap_or(Event::CaseClosed { case: case.reference.clone() })),
        );
        db.save_licence(&licence)?;
        // MRO staff agreed to the old parameters, and have heard nothing of this case.
        if case.stage == Stage::Licensed && !case.seen_by_mro && licence.held.agreement.is_some() {
            let news = News::of(format!("{} granted", case.kind().label()), actor.person);
            notify::of_licence(
                db,
                &licence,
                Side::Mro,
                &news,
                "MS 32 called for no consultation. Its agreement with you stands as it was.",
            )?;
        }
        return Ok(());
    }
    for event in granted {
        let licence = start(app, db, actor, event)?;
        db.save_licence(&licence)?;
    }
    Ok(())
}
