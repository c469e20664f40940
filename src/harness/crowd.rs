//! A demonstration that has been grown to many cases, for the load benchmark.

use std::path::Path;

use anyhow::{Context, Result};

use crate::app::accounts::{self, Client, Token};
use crate::app::samples::PASSWORD;
use crate::app::settings::{Settings, Sources};
use crate::app::{App, Failure};
use crate::common::calendar::days_after;
use crate::store::{CaseFilter, Db, Store, Window};
use crate::workflow::case::{Case, Event, Reference, Stage};
use crate::workflow::quota::Amounts;
use crate::workflow::{OrganisationId, Person};

const COPIES: &str = "copied cases";
/// PostgreSQL walks every version of a counter that the transaction has made, so more would be slower.
const PER_TRANSACTION: i64 = 20;
/// The demonstration's applicant is one of them.
const ORGANISATIONS: i64 = 101;

pub struct Crowd {
    /// A session's token and cases that it may open, for each role. The applicant is first.
    pub people: Vec<(String, Vec<String>)>,
    /// One of the applicant's that is ready to submit.
    pub agreed: String,
}

impl Crowd {
    /// Copies the samples, with their timelines, until there are `size` copies.
    pub fn grow(folder: &Path, size: i64) -> Result<Self> {
        let flags = vec![("data_dir", folder.to_string_lossy().into_owned())];
        let app = App::for_command(Settings::load(&Sources { flags, ..Sources::of_process(None) })?)?;
        let store = super::open_store(&app)?;
        let person = |who: &str| {
            store
                .db()?
                .account_at(&format!("{who}@example.org"))?
                .map(|own| own.person)
                .context("no such account")
        };
        // Every copy is the work of one applicant.
        let payer = person("applicant")?.payer().context("the applicant has no organisation")?;
        let ample = Some(1 << 50);
        store.write(|db| db.set_quotas(payer, Amounts { bytes: ample, drafts: ample, messages: ample }))?;
        let samples = samples(&app, &store, &person("applicant")?)?;
        while store.db()?.counter(COPIES)? < size {
            store.write(|db| (0..PER_TRANSACTION).try_for_each(|_| copy(db, &samples)))?;
        }
        let mut people = Vec::new();
        for who in ["applicant", "mro", "officer", "manager"] {
            let client = Client { token: &Token::generate()?, agent: "" };
            let token = accounts::sign_in(&app, &format!("{who}@example.org"), PASSWORD, client)
                .map_err(Failure::into_error)?;
            let cases = store.db()?.cases(&person(who)?, &CaseFilter::default(), Window::ALL)?;
            people.push((
                token.reveal().to_owned(),
                cases.iter().map(|case| case.reference.to_string()).collect(),
            ));
        }
        let agreed =
            samples.iter().find(|case| case.stage == Stage::Agreed).context("no sample is agreed")?;
        Ok(Self { people, agreed: agreed.reference.to_string() })
    }
}

/// Those whose copies would not all bring reminders at once.
fn samples(app: &App, store: &Store, applicant: &Person) -> Result<Vec<Case>> {
    let mut db = store.db()?;
    let far_off = days_after(app.today().date, app.settings.periods.due_reminder_days);
    let mut listed = db.cases(applicant, &CaseFilter::default(), Window::ALL)?;
    listed.retain(|case| {
        !case.reference.as_str().starts_with("RQZ-2000") && case.due.is_none_or(|due| due > far_off)
    });
    listed.iter().map(|case| db.case(&case.reference)?.context("a sample is missing")).collect()
}

fn copy(db: &mut Db, samples: &[Case]) -> Result<()> {
    let number = db.next_number(COPIES)?;
    let sample = &samples[number as usize % samples.len()];
    let mut timeline = sample.timeline.clone();
    for (record, place) in timeline.iter_mut().zip(0..) {
        match &mut record.what {
            Event::Opened(opening) => {
                opening.reference = Reference::new(2000, number);
                opening.organisation.id =
                    OrganisationId(opening.organisation.id.0 + 10 * (number % ORGANISATIONS));
            }
            Event::Issued(document) => document.code = format!("{number}-{place}"),
            _ => {}
        }
    }
    let mut records = timeline.into_iter();
    let opened = records.next().and_then(|first| Case::open(first, sample.draft.clone()));
    let mut case = opened.context("a copy does not replay")?;
    records.for_each(|record| case.apply(record));
    db.save_case(&case)
}
