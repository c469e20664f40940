//! Each organisation's quotas: checking one before it is spent, and seeing and changing them.

use anyhow::Result;

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::engine::units::{counted, file_size};
use crate::store::{Db, Holding, Usage, Window};
use crate::workflow::quota::{Amounts, Charge};
use crate::workflow::{OrganisationId, Person, Role, StoredFile};

pub const MEGABYTE: i64 = 1_000_000;
/// So that an organisation's held files are few enough to add up at once.
const LEAST_UPLOAD_BYTES: i64 = 50_000;
/// Beyond its quota, in a week. It is one form's worth of the largest files.
const RENEWAL_UPLOAD_BYTES: i64 = 210 * MEGABYTE;

pub struct Standing {
    pub usage: Usage,
    /// Its own, or else the site's.
    pub quotas: Amounts,
}

pub fn usual(app: &App) -> Amounts {
    let settings = &app.settings;
    Amounts {
        bytes: i64::from(settings.quota_storage_mb.get()) * MEGABYTE,
        drafts: settings.quota_drafts.get().into(),
        messages: settings.quota_messages_per_day.get().into(),
    }
}

pub fn size(bytes: i64) -> String {
    file_size(bytes.max(0) as usize)
}

/// About what it takes to store.
pub(super) fn bytes_of(value: &impl serde::Serialize) -> i64 {
    serde_json::to_vec(value).map_or(0, |stored| stored.len() as i64)
}

impl Standing {
    fn new(app: &App, usage: Usage) -> Self {
        let usual = usual(app);
        let quotas = Amounts {
            bytes: usage.quotas.bytes.unwrap_or(usual.bytes),
            drafts: usage.quotas.drafts.unwrap_or(usual.drafts),
            messages: usage.quotas.messages.unwrap_or(usual.messages),
        };
        Self { usage, quotas }
    }

    fn of(app: &App, db: &mut Db, id: OrganisationId) -> Result<Self> {
        Ok(Self::new(app, db.usage(id, app.today().date)?))
    }

    /// Of whichever quota is fullest.
    pub fn percent_used(&self) -> i64 {
        let (used, quotas) = (self.usage.used, self.quotas);
        let percent = |used: i64, quota: i64| used * 100 / quota.max(1);
        percent(used.bytes, quotas.bytes)
            .max(percent(used.drafts, quotas.drafts))
            .max(percent(used.messages, quotas.messages))
    }

    /// Why there is no room for `more`.
    fn shortfall(&self, more: Amounts) -> Option<String> {
        let Usage { name, used, held_bytes, .. } = &self.usage;
        let quotas = self.quotas;
        if more.drafts > 0 && used.drafts + more.drafts > quotas.drafts {
            return Some(format!(
                "{name} has used {} of its quota of {}. Withdrawing or sending {} makes room.",
                used.drafts,
                counted(quotas.drafts as usize, "draft"),
                match used.drafts + more.drafts - quotas.drafts {
                    1 => "one".to_owned(),
                    over => format!("{over} of them"),
                }
            ));
        }
        if more.messages > 0 && used.messages + more.messages > quotas.messages {
            return Some(format!(
                "{name} has used {} of its quota of {} a day. It starts again at midnight in Perth.",
                used.messages,
                counted(quotas.messages as usize, "message")
            ));
        }
        if used.bytes + more.bytes < quotas.bytes {
            return None;
        }
        let mut why =
            format!("{name} has used {} of its storage quota of {}", size(used.bytes), size(quotas.bytes));
        why +=
            &if more.bytes > 0 { format!(", and this needs {}.", size(more.bytes)) } else { ".".to_owned() };
        if *held_bytes > 0 {
            why += &format!(" Uploads that are on no record use {}, for a week.", size(*held_bytes));
        }
        Some(why)
    }
}

fn whom_to_ask(app: &App, db: &mut Db) -> Result<String> {
    if !app.settings.quota_contact.is_empty() {
        return Ok(app.settings.quota_contact.clone());
    }
    let first = db.staff(Role::Administrator)?.into_iter().min_by_key(|account| account.person.id);
    Ok(format!(
        "this site's administrator{}",
        first.map(|own| format!(" ({})", own.email)).unwrap_or_default()
    ))
}

/// Refuses to let `person` store anything once their storage is full, or `more` if it would not fit.
pub(super) fn ensure_room(app: &App, db: &mut Db, person: &Person, more: Amounts) -> AppResult<()> {
    let Some(payer) = person.payer() else { return Ok(()) };
    match Standing::of(app, db, payer)?.shortfall(more) {
        Some(why) => {
            Err(Failure::blocked(format!("{why} To have it raised, ask {}.", whom_to_ask(app, db)?)))
        }
        None => Ok(()),
    }
}

/// The same, for a step that stores about `bytes`.
pub(super) fn admit(app: &App, db: &mut Db, person: &Person, charge: Charge, bytes: i64) -> AppResult<()> {
    match charge {
        Charge::Spared => Ok(()),
        Charge::Storage => ensure_room(app, db, person, Amounts { bytes, drafts: 0, messages: 0 }),
        Charge::Message => ensure_room(app, db, person, Amounts { bytes, drafts: 0, messages: 1 }),
    }
}

/// An upload costs the same whether or not anyone else has stored it, or its cost would give that away.
pub(super) fn admit_upload(
    app: &App,
    db: &mut Db,
    person: &Person,
    file: &StoredFile,
    is_for_renewal: impl FnOnce(&mut Db) -> Result<bool>,
) -> AppResult<Holding> {
    let Some(payer) = person.payer() else { return Ok(Holding::default()) };
    let bytes = LEAST_UPLOAD_BYTES.max(file.size as i64);
    let more = bytes - db.upload_bytes(person.id, &file.checksum)?;
    let is_spared = match admit(app, db, person, Charge::Storage, more) {
        Ok(()) => false,
        Err(Failure::Refused(_))
            if db.spared_bytes(payer)? + more <= RENEWAL_UPLOAD_BYTES && is_for_renewal(db)? =>
        {
            true
        }
        Err(failure) => return Err(failure),
    };
    Ok(Holding { payer: Some(payer), bytes, is_spared })
}

/// That of `person`'s own organisation, and whom they ask for more.
pub fn own(app: &App, person: &Person) -> AppResult<(Standing, String)> {
    let mut db = app.store.db()?;
    let standing = Standing::of(app, &mut db, person.payer().ok_or(Failure::NotFound)?)?;
    Ok((standing, whom_to_ask(app, &mut db)?))
}

/// The organisations that have accounts, nearest to a quota first.
pub fn list(app: &App, person: &Person, search: &str, window: Window) -> AppResult<Vec<Standing>> {
    ensure_role(person, &[Role::Administrator])?;
    let search = search.to_lowercase();
    let all = app.store.db()?.all_usage(app.today().date)?.into_iter();
    let found = all.filter(|usage| usage.name.to_lowercase().contains(&search));
    let mut found: Vec<Standing> = found.map(|usage| Standing::new(app, usage)).collect();
    found.sort_by_key(|own| (-own.percent_used(), -own.usage.used.bytes, own.usage.id.0));
    Ok(found.into_iter().skip(window.offset as usize).take(window.limit as usize).collect())
}

pub fn view(app: &App, person: &Person, id: OrganisationId) -> AppResult<Standing> {
    ensure_role(person, &[Role::Administrator])?;
    let mut db = app.store.db()?;
    if db.members(id)?.is_empty() {
        return Err(Failure::NotFound);
    }
    Ok(Standing::of(app, &mut db, id)?)
}

/// A quota that is not given follows the site's.
pub fn set(app: &App, person: &Person, id: OrganisationId, given: Amounts<Option<i64>>) -> AppResult<()> {
    view(app, person, id)?;
    app.store.write(|db| db.set_quotas(id, given))?;
    tracing::info!("account {} set the quotas of organisation {} to {given:?}", person.id.0, id.0);
    Ok(())
}
