//! The demonstration's sample accounts and cases. They are made through the same use cases as real ones.

mod cases;
mod exceptions;
mod licences;
mod story;

use anyhow::Result;

use crate::app::App;
use crate::app::accounts::hash_password;
use crate::workflow::Role;
use story::Story;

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

/// How many days ago it starts, and what happens.
type Sample = (i64, fn(&mut Story) -> Result<()>);

/// Adds whatever is not yet there. `report` is told how many samples are done, and how many there are.
pub fn seed(app: &App, report: impl Fn(usize, usize)) -> Result<()> {
    add_accounts(app)?;
    let samples = [licences::SAMPLES, cases::SAMPLES].concat();
    let done = app.store.db()?.counter(PROGRESS)? as usize;
    for (index, (days_ago, sample)) in samples.iter().enumerate().skip(done) {
        report(index, samples.len());
        sample(&mut Story::starting(app, *days_ago)?)?;
        app.write(|db| db.next_number(PROGRESS))?;
    }
    app.clock.set(None);
    Ok(())
}

fn add_accounts(app: &App) -> Result<()> {
    app.write(|db| {
        for account in &ACCOUNTS {
            if db.account_at(account.email)?.is_none() {
                let organisation =
                    account.organisation.map(|name| db.add_organisation(name, None)).transpose()?;
                db.add_account(
                    account.email,
                    account.name,
                    account.role,
                    organisation,
                    &hash_password(PASSWORD)?,
                )?;
            }
        }
        Ok(())
    })
}
