//! How mail is faring, on all servers together, and a message to test it with.

use anyhow::Result;

use super::fault::{Blame, Fault, Trouble};
use super::{Patience, queue};
use crate::app::accounts::Account;
use crate::app::{App, AppResult, ensure_role};
use crate::common::calendar::{Moment, real_time};
use crate::output::text::letters;
use crate::store::Lane;
use crate::workflow::Role;

pub struct Status {
    pub sent_at: Option<Moment>,
    pub outage: Option<Outage>,
    /// This server has not yet had an answer, good or bad, since it started.
    pub is_untried: bool,
    pub waiting: i64,
    /// Those of the waiting letters that have been put off, or have been due for over a minute.
    pub late: i64,
    pub failed: i64,
    /// Those that were given up since a letter last went.
    pub newly_failed: i64,
}

pub struct Outage {
    pub since: Moment,
    pub cause: String,
    pub advice: &'static str,
    /// Only sending a letter can show that it is over.
    pub needs_letter: bool,
}

/// It holds no case's content. Only an administrator is shown an outage's cause.
pub fn status(app: &App) -> Result<Status> {
    let is_untried = !app.mailer.pace().has_tried;
    let mut db = app.store.db()?;
    let state = db.mail_state()?;
    let outage = state.fault.zip(state.fault_since).map(|(fault, since)| Outage {
        since,
        advice: fault.trouble.parse().unwrap_or(Trouble::Server).advice(),
        cause: fault.cause,
        needs_letter: fault.needs_letter,
    });
    Ok(Status {
        sent_at: state.sent_at,
        outage,
        is_untried,
        waiting: db.count_jobs(Lane::Mail, false)?,
        late: db.count_late_letters()?,
        failed: db.count_jobs(Lane::Mail, true)?,
        newly_failed: db.count_letters_failed_since(state.sent_at.unwrap_or_default())?,
    })
}

/// Writes to the administrator's own address at once, ahead of the queue. If it goes, the queue follows.
pub fn send_test(app: &App, administrator: &Account) -> AppResult<Result<(), Fault>> {
    ensure_role(&administrator.person, &[Role::Administrator])?;
    let number = app.store.write(|db| db.next_number("jobs"))?;
    let letter = letters::test(&administrator.email, real_time());
    let mut outcome = app.mailer.send(&letter, number, &app.base_url, Patience::Brief);
    // Service must not say that all is well just after a test has had no answer.
    if let Err(Fault { blame: blame @ Blame::Interrupted { .. }, .. }) = &mut outcome {
        let was_sent = *blame == Blame::Interrupted { was_sent: true };
        *blame = if was_sent { Blame::Unconfirmed } else { Blame::Site(Trouble::Connection) };
    }
    queue::note(app, &outcome, false);
    app.bell.ring();
    Ok(outcome)
}
