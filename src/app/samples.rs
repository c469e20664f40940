//! The demonstration's accounts, and the count of its samples. None of this works on a real site.

use anyhow::{Context, Result, ensure};

use crate::app::accounts::hash_password;
use crate::app::{App, Mode};
use crate::workflow::{Person, Role};

pub const PASSWORD: &str = "quiet-zone-demo";
/// Counts the samples that are finished, so that an interrupted start carries on.
const PROGRESS: &str = "samples";

pub struct SampleAccount {
    pub email: &'static str,
    pub name: &'static str,
    role: Role,
    organisation: Option<&'static str>,
}

const fn account(
    email: &'static str,
    name: &'static str,
    role: Role,
    organisation: Option<&'static str>,
) -> SampleAccount {
    SampleAccount { email, name, role, organisation }
}

pub const ACCOUNTS: [SampleAccount; 7] = [
    account("applicant@example.org", "Demo applicant", Role::Applicant, Some("Example Minerals")),
    account("other-applicant@example.org", "Other demo applicant", Role::Applicant, Some("Example Pastoral")),
    account("consultant@example.org", "Demo consultant", Role::Applicant, Some("Example Radio Engineering")),
    account("mro@example.org", "Demo MRO staff", Role::Mro, None),
    account("officer@example.org", "Demo officer", Role::Officer, None),
    account("manager@example.org", "Demo manager", Role::Manager, None),
    account("admin@example.org", "Demo administrator", Role::Administrator, None),
];

fn ensure_demonstration(app: &App) -> Result<()> {
    ensure!(app.mode == Mode::Demonstration, "only a demonstration has samples");
    Ok(())
}

/// Adds those that are not yet there.
pub fn add_accounts(app: &App) -> Result<()> {
    ensure_demonstration(app)?;
    app.write(|db| {
        for account in &ACCOUNTS {
            if db.account_at(account.email)?.is_none() {
                let organisation =
                    account.organisation.map(|name| db.add_organisation(name, None)).transpose()?;
                let hash = hash_password(PASSWORD)?;
                db.add_account(account.email, account.name, account.role, organisation, &hash)?;
            }
        }
        Ok(())
    })
}

/// Someone for a sample to act as, with no signing in.
pub fn person(app: &App, email: &str) -> Result<Person> {
    ensure_demonstration(app)?;
    Ok(app.store.db()?.account_at(email)?.context("a sample account is missing")?.person)
}

pub fn finished(app: &App) -> Result<usize> {
    Ok(app.store.db()?.counter(PROGRESS)? as usize)
}

pub fn finish_one(app: &App) -> Result<()> {
    ensure_demonstration(app)?;
    app.write(|db| db.next_number(PROGRESS)).map(drop)
}
