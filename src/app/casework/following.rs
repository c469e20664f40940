//! Keeps licences and their cases in step, within the transaction that changes either.

use super::licences::start;
use super::{Actor, automatic, notify};
use crate::app::{App, AppResult, Failure};
use crate::output::text::letters::News;
use crate::store::Db;
use crate::workflow::case::{self, Action, Case, Decision, Fix, Grant, Reference, Stage, held_after};
use crate::workflow::licence::{Event, Held, Licence, LicenceId};
use crate::workflow::{Correction, Side, Text};

/// The licences that the case's decision granted, in its order, with what it gave each.
fn granted_by(db: &mut Db, case: &Case) -> AppResult<Vec<(Licence, Held)>> {
    let mut granted = Vec::new();
    for held in held_after(case) {
        let id = match &case.basis {
            Some(basis) => basis.licence,
            None => db.issued_licence(&held.grant.number)?.ok_or(Failure::NotFound)?,
        };
        granted.push((db.licence(id)?.ok_or(Failure::NotFound)?, held));
    }
    Ok(granted)
}

/// What the licences would refuse of an action on `case`.
pub(super) fn check(db: &mut Db, case: &Case, action: &Action) -> AppResult<()> {
    let pending = case.correction.as_ref().map(|proposal| &proposal.correction.what.to);
    if let (Action::Decide(_), Some(basis)) = (action, &case.basis) {
        db.licence(basis.licence)?.ok_or(Failure::NotFound)?.ensure_no_slip_waits()?;
    }
    match (action, pending) {
        (Action::CorrectAgreement(_), _) => ensure_still_held(db, case),
        (Action::AnswerCorrection(opinion), Some(Fix::Agreement(_))) if opinion.in_favour => {
            ensure_still_held(db, case)
        }
        (Action::Decide(decision) | Action::CorrectDecision(Correction { to: decision, .. }), _) => {
            ensure_numbers_are_free(db, case, decision)
        }
        (Action::AnswerCorrection(opinion), Some(Fix::Decision(decision))) if opinion.in_favour => {
            ensure_numbers_are_free(db, case, decision)
        }
        (Action::SetAside(_), _) => granted_by(db, case)?.iter().try_for_each(|(licence, _)| {
            let later = licence.decisions.last().filter(|latest| latest.case != case.reference);
            later.map_or(Ok(()), |later| {
                let why =
                    format!("{} has since varied or renewed the licence. Set that aside first.", later.case);
                Err(Failure::blocked(why))
            })
        }),
        _ => Ok(()),
    }
}

/// The agreement went with the licence, so its old holder has no more say in it.
fn ensure_still_held(db: &mut Db, case: &Case) -> AppResult<()> {
    if granted_by(db, case)?.iter().any(|(licence, _)| licence.organisation.id != case.organisation.id) {
        let why = "The licence has been transferred. Its new holder and MRO staff correct the agreement on its page.";
        return Err(Failure::blocked(why));
    }
    Ok(())
}

fn ensure_numbers_are_free(db: &mut Db, case: &Case, decision: &Decision) -> AppResult<()> {
    // A variation or renewal keeps its licence's number.
    if case.basis.is_some() {
        return Ok(());
    }
    let own: Vec<LicenceId> = granted_by(db, case)?.iter().map(|(licence, _)| licence.id).collect();
    let mut numbers: Vec<String> = Vec::new();
    for (index, Grant { number, .. }) in decision.grants().into_iter().enumerate() {
        let is_taken = db.issued_licence(number)?.is_some_and(|id| own.get(index) != Some(&id));
        if is_taken || numbers.contains(&number.to_lowercase()) {
            return Err(Failure::invalid("number", format!("Licence {number} is already in the register.")));
        }
        numbers.push(number.to_lowercase());
    }
    Ok(())
}

/// Does to the licences what `action` did to their case.
pub(super) fn follow(
    app: &App,
    db: &mut Db,
    actor: Actor,
    before: &Case,
    after: &Case,
    action: &Action,
) -> AppResult<()> {
    check(db, before, action)?;
    if let Action::SetAside(message) = action {
        set_aside(app, db, actor, before, &message.text)
    } else if before.stage.is_open() && !after.stage.is_open() {
        closed_case(app, db, actor, after)
    } else if let Some(made) = after.corrections.get(before.corrections.len()) {
        corrected_case(app, db, actor, before, after, &made.proposal.correction.what.reason)
    } else {
        Ok(())
    }
}

fn corrected_case(
    app: &App,
    db: &mut Db,
    actor: Actor,
    before: &Case,
    after: &Case,
    reason: &Text,
) -> AppResult<()> {
    for ((mut licence, old), new) in granted_by(db, before)?.into_iter().zip(held_after(after)) {
        let mut held = licence.held.clone();
        held.follow(&old, &new);
        if held.grant.expires < held.grant.starts {
            return Err(Failure::blocked(
                "With its later decisions, the licence would expire before it starts.",
            ));
        }
        if held != licence.held {
            let case = after.reference.clone();
            licence.apply(actor.record(
                app,
                Event::CorrectedWithCase { case, held: Box::new(held), reason: reason.clone() },
            ));
            save_with_cases(app, db, &licence)?;
            tell_beyond_case(db, &licence, after, &News::of("Record corrected".to_owned(), actor.person))?;
        }
    }
    Ok(())
}

/// Each licence goes back to what it was without the decision. `case` is as it stood with it.
fn set_aside(app: &App, db: &mut Db, actor: Actor, case: &Case, reason: &Text) -> AppResult<()> {
    let licences = granted_by(db, case)?;
    // To grant it again would undo a transfer, or bring back what has been given up.
    let is_overtaken = licences.iter().any(|(licence, _)| licence.organisation.id != case.organisation.id)
        || (!licences.is_empty() && licences.iter().all(|(licence, _)| licence.ended.is_some()));
    for (mut licence, granted) in licences {
        let restored = case.basis.as_ref().map(|basis| {
            let mut present = licence.held.clone();
            present.follow(&granted, &basis.held);
            Box::new(Held { grant: present.grant, agreement: present.agreement, ..basis.held.clone() })
        });
        if restored.is_none() {
            close_cases(app, db, &mut licence, "The decision that issued the licence was set aside.")?;
        }
        licence.apply(
            actor.record(
                app,
                Event::SetAside { case: case.reference.clone(), restored, reason: reason.clone() },
            ),
        );
        save_with_cases(app, db, &licence)?;
        tell_beyond_case(
            db,
            &licence,
            case,
            &News::of("Its decision was set aside".to_owned(), actor.person),
        )?;
    }
    let why = "The licence has since ended or changed hands.";
    let Some(basis) = &case.basis else {
        return if is_overtaken { overtake(app, db, &case.reference, why) } else { Ok(()) };
    };
    let mut licence = db.licence(basis.licence)?.ok_or(Failure::NotFound)?;
    if licence.ended.is_some() || licence.organisation.id != case.organisation.id {
        return overtake(app, db, &case.reference, why);
    }
    licence.apply(automatic(app, Event::CaseOpened { case: case.reference.clone(), kind: case.opened_as }));
    save_with_cases(app, db, &licence)
}

/// Tells those who see the licence, and whom the case's own letters do not reach.
fn tell_beyond_case(db: &mut Db, licence: &Licence, case: &Case, news: &News) -> anyhow::Result<()> {
    let unreached =
        [(Side::Applicant, licence.organisation.id != case.organisation.id), (Side::Mro, !case.seen_by_mro)];
    let mut sides = unreached.into_iter().filter(|(_, is_unreached)| *is_unreached);
    sides.try_for_each(|(side, _)| {
        notify::of_licence(db, licence, side, news, "Its history shows what changed, and why.")
    })
}

/// Issues, varies or renews what the case granted, and frees its licence for another case.
fn closed_case(app: &App, db: &mut Db, actor: Actor, case: &Case) -> AppResult<()> {
    let mut granted = held_after(case).into_iter().map(|held| Event::Granted {
        organisation: case.organisation.clone(),
        held: Box::new(held),
        case: case.reference.clone(),
        kind: case.kind(),
        seen_by_mro: case.seen_by_mro,
    });
    let Some(basis) = &case.basis else {
        for event in granted {
            let licence = start(app, db, actor, event)?;
            db.save_licence(&licence)?;
        }
        return Ok(());
    };
    let mut licence = db.licence(basis.licence)?.ok_or(Failure::NotFound)?;
    let event = granted.next().unwrap_or(Event::CaseClosed { case: case.reference.clone() });
    licence.apply(actor.record(app, event));
    save_with_cases(app, db, &licence)?;
    // MRO staff agreed to the old parameters, and have heard nothing of this case.
    if case.stage == Stage::Licensed && !case.seen_by_mro && licence.held.agreement.is_some() {
        let news = News::of(format!("{} granted", case.kind().label()), actor.person);
        let next = "MS 32 called for no consultation. Its agreement with you stands as it was.";
        notify::of_licence(db, &licence, Side::Mro, &news, next)?;
    }
    Ok(())
}

/// An open variation or renewal must start from what is licensed now, or its grant would undo the change.
pub(super) fn save_with_cases(app: &App, db: &mut Db, licence: &Licence) -> AppResult<()> {
    db.save_licence(licence)?;
    for open in &licence.open_cases {
        let before = db.case(&open.reference)?.ok_or(Failure::NotFound)?;
        if before.basis.as_ref().is_none_or(|basis| basis.held == licence.held) {
            continue;
        }
        let mut after = before.clone();
        after.apply(automatic(app, case::Event::Rebased(Box::new(licence.held.clone()))));
        db.save_case(&after)?;
        let headline = format!("Licence {} has changed", licence.held.grant.number);
        let news = News {
            sentence: format!("{headline}, and this case now starts from it as it stands."),
            headline,
        };
        notify::of_result(db, &before, &after, &news, app.today().date)?;
    }
    Ok(())
}

/// For a licence that has ended or changed hands, so that nothing can be granted on it.
pub(super) fn close_cases(app: &App, db: &mut Db, licence: &mut Licence, why: &str) -> AppResult<()> {
    for open in licence.open_cases.clone() {
        overtake(app, db, &open.reference, why)?;
        licence.apply(automatic(app, Event::CaseClosed { case: open.reference }));
    }
    Ok(())
}

fn overtake(app: &App, db: &mut Db, reference: &Reference, why: &str) -> AppResult<()> {
    let mut case = db.case(reference)?.ok_or(Failure::NotFound)?;
    case.apply(automatic(app, case::Event::Overtaken(Text::new(why).ok_or(Failure::NotFound)?)));
    db.save_case(&case)?;
    let news =
        News { headline: "Case closed".to_owned(), sentence: format!("{why} This case cannot go on.") };
    Ok(notify::every_side(db, &case, &news, None, app.today().date)?)
}
