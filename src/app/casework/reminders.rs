//! Reminders of due dates, agreement ends and expiries. A passed date never decides anything.

use anyhow::{Context, Result};
use chrono::TimeDelta;
use strum::IntoEnumIterator;

use super::notify;
use crate::app::App;
use crate::common::calendar::show_date;
use crate::output::text::letters::News;
use crate::store::{Db, Deadline, DeadlineKind, Subject};
use crate::workflow::case::Kind;
use crate::workflow::licence::Licence;
use crate::workflow::{Audience, Periods, Side};

/// The days before its date on which each reminder falls due, in order. The day after is −1.
fn schedule(kind: DeadlineKind, periods: &Periods) -> Vec<i64> {
    match kind {
        DeadlineKind::Consultation | DeadlineKind::Reply | DeadlineKind::Advice => {
            vec![periods.due_reminder_days.into(), -1]
        }
        DeadlineKind::AgreementEnd => vec![periods.agreement_reminder_days.into(), -1],
        DeadlineKind::Expiry => {
            let first = periods.first_renewal_reminder_days;
            let second = periods.second_renewal_reminder_days;
            vec![first.max(second).into(), first.min(second).into(), -1]
        }
    }
}

/// Each is queued in the transaction that marks it sent, so it goes once, whatever restarts.
/// One that fails is logged and tried again in the next round, and holds up no other.
pub fn send_reminders(app: &App) -> Result<()> {
    let today = app.today();
    for kind in DeadlineKind::iter() {
        // Latest first, so that after a long stop only the one that now applies is sent.
        for (index, days) in schedule(kind, today.periods).into_iter().enumerate().rev() {
            let number = index as i64 + 1;
            let until =
                today.date.checked_add_signed(TimeDelta::days(days)).unwrap_or(chrono::NaiveDate::MAX);
            let owed = app.store.db()?.unreminded(kind, until, number)?;
            for deadline in owed {
                let sent = app.write(|db| {
                    if db.mark_reminded(&deadline, number)? { remind(app, db, &deadline) } else { Ok(()) }
                });
                if let Err(error) = sent {
                    tracing::error!("cannot send a reminder for {}: {error:#}", deadline.subject);
                }
            }
        }
    }
    Ok(())
}

fn remind(app: &App, db: &mut Db, deadline: &Deadline) -> Result<()> {
    let today = app.today().date;
    let passed = deadline.date < today;
    let (what, coming, gone) = match deadline.kind {
        DeadlineKind::Consultation => ("The consultation", "is due to end on", "was due to end on"),
        DeadlineKind::Reply => ("The reply to ACMA", "is due on", "was due on"),
        DeadlineKind::Advice => ("The advice to ACMA", "is due on", "was due on"),
        DeadlineKind::AgreementEnd => ("The agreement", "ends on", "ended on"),
        DeadlineKind::Expiry => ("The licence", "expires on", "expired on"),
    };
    let headline = format!("{what} {} {}", if passed { gone } else { coming }, show_date(deadline.date));
    let news = News { sentence: format!("Reminder: {headline} (Perth time)."), headline };
    match &deadline.subject {
        Subject::Case(reference) => {
            let case = db.case(reference)?.context("the case does not exist")?;
            let audiences: &[Audience] = match deadline.kind {
                DeadlineKind::Reply if passed => &[Audience::Applicant, Audience::Officer],
                DeadlineKind::Reply => &[Audience::Applicant],
                DeadlineKind::Advice if passed => &[Audience::Mro, Audience::Officer],
                DeadlineKind::Advice => &[Audience::Mro],
                DeadlineKind::Consultation | DeadlineKind::AgreementEnd | DeadlineKind::Expiry => {
                    &[Audience::Applicant, Audience::Mro]
                }
            };
            if audiences.contains(&Audience::Applicant) && case.organisation.is_carried_by_staff() {
                notify::client(db, &case, &news, today)?;
            }
            let readers = notify::all_responsible(db, &case, audiences)?;
            notify::tell(db, &case, readers, &news, today)
        }
        Subject::Licence(id) => {
            let licence = db.licence(*id)?.context("the licence does not exist")?;
            let expires = licence.held.grant.expires;
            // Old records are imported with their dates, and nothing can be done about those now.
            let (_, closes) = app.settings.periods.renewal_window(deadline.date);
            if today > closes || (deadline.kind == DeadlineKind::AgreementEnd && expires < today) {
                return Ok(());
            }
            if deadline.kind == DeadlineKind::Expiry {
                return notify::of_licence(
                    db,
                    &licence,
                    Side::Applicant,
                    &news,
                    &how_to_renew(app, &licence),
                );
            }
            let next = "To go on past that date the parties need new terms, which a variation or a renewal can record.";
            [Side::Applicant, Side::Mro]
                .into_iter()
                .try_for_each(|side| notify::of_licence(db, &licence, side, &news, next))
        }
    }
}

fn how_to_renew(app: &App, licence: &Licence) -> String {
    let (opens, closes) = app.settings.periods.renewal_window(licence.held.grant.expires);
    let window = format!("Its renewal window is from {} to {}.", show_date(opens), show_date(closes));
    match licence.open_cases.iter().find(|open| open.kind == Kind::Renewal) {
        Some(open) => format!("{window} {} is open to renew it.", open.reference),
        None if licence.organisation.agent.is_some() => window,
        None if licence.open_cases.is_empty() => format!("{window} A renewal starts from its page."),
        None => {
            format!("{window} Its open variation does not renew it: start a renewal from its page as well.")
        }
    }
}
