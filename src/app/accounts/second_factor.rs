//! Time-based codes (RFC 6238), and recovery codes for a lost device. Each works once.

use anyhow::{Context, Result};
use totp_rs::{Builder, Secret, Totp};

use super::attempts::{self, LOCK_MINUTES};
use super::sessions::must_have_second_factor;
use super::{Client, Token, random_bytes, random_code, sessions, tidy_code};
use crate::app::{App, AppResult, Failure, secrets};
use crate::output::text::letters;
use crate::store::{Account, Db, checksum};

const SECRET_BYTES: usize = 20;
const RECOVERY_CODES: usize = 10;
/// 120 bits, which is enough for a plain hash to protect.
const RECOVERY_GROUPS: usize = 6;

/// A secret that is shown for an authenticator app to take.
pub struct Offer {
    /// In base 32.
    pub secret: String,
    pub url: String,
}

impl Offer {
    /// Of `shown` if that is a sound secret, and otherwise of a new one.
    pub fn new(account: &Account, shown: &str) -> Result<Self> {
        let sound = Secret::try_from_base32(shown).ok().filter(|secret| secret.len() == SECRET_BYTES);
        let secret = sound.map_or_else(|| random_bytes(SECRET_BYTES).map(Secret::from), Ok)?.to_base32();
        let url = generator(&secret, account)?.to_url()?;
        Ok(Self { secret, url })
    }
}

fn generator(secret: &str, account: &Account) -> Result<Totp> {
    let builder = Builder::new().with_secret(Secret::try_from_base32(secret)?).with_skew(1);
    Ok(builder.with_issuer(Some("quietzone")).with_account_name(account.email.replace(':', "")).build()?)
}

/// The time step that `code` belongs to, if it is about now.
fn step_of(app: &App, secret: &str, account: &Account, code: &str) -> Result<Option<i64>> {
    let now = u64::try_from(app.clock.now().timestamp())?;
    Ok(generator(secret, account)?.check(&code.replace(' ', ""), now).map(|step| step as i64))
}

/// Finishes signing in.
pub fn give_code(app: &App, account: &Account, code: &str, client: Client) -> AppResult<Token> {
    attempts::ensure_unlocked(app, account)?;
    let user = account.person.id;
    let mut is_unreadable = false;
    let token = app.write(|db| {
        let Some(known) = attempts::begin(app, db, account)? else { return Ok(None) };
        let stored = known.totp_secret.as_deref().context("the account has no second factor")?;
        // Without its key no code is right, and only a recovery code will do.
        let secret = app.keys.open(&secrets::of_second_factor(user), stored).ok();
        is_unreadable = secret.is_none();
        let step = secret.map_or(Ok(None), |secret| step_of(app, &secret, account, code))?;
        if let Some(step) = step.filter(|step| *step > known.totp_step) {
            db.change_credentials(user, |credentials| credentials.totp_step = step)?;
        } else if db.use_recovery_code(user, &checksum(tidy_code(code).as_bytes()))? {
            let left = format!("You have {} left.", db.recovery_codes_left(user)?);
            db.send(letters::account_changed(&account.email, "A recovery code was used to sign in", &left))?;
        } else {
            return attempts::failed(db, account, &known).map(|()| None);
        }
        sessions::start(app, db, account, client, true).map(Some)
    })?;
    let why = if is_unreadable {
        "The site cannot check your app's codes. Give a recovery code, or ask an administrator to reset your second factor."
    } else {
        "That code is wrong, or has been used."
    };
    let cause = format!("{why} Five failures lock the account for {LOCK_MINUTES} minutes.");
    token.ok_or(Failure::invalid("code", cause))
}

/// Sets the second factor up, or replaces it. `current` is the password, unless it has only just been given.
/// Returns the new session and the recovery codes.
pub fn enrol(
    app: &App,
    account: &Account,
    offer: &Offer,
    code: &str,
    current: Option<&str>,
    client: Client,
) -> AppResult<(Token, Vec<String>)> {
    current.map_or(Ok(()), |current| attempts::confirm_password(app, account, current))?;
    let wrong = Failure::invalid(
        "code",
        "That is not the app's present code. Check the device's clock, and try again.",
    );
    let step = step_of(app, &offer.secret, account, code)?.ok_or(wrong)?;
    let codes = (0..RECOVERY_CODES).map(|_| random_code(RECOVERY_GROUPS)).collect::<Result<Vec<_>>>()?;
    let user = account.person.id;
    let sealed = app.keys.seal(&secrets::of_second_factor(user), &offer.secret)?;
    app.write(|db| {
        if db.tie(user)?.is_some() {
            return Err(Failure::blocked("This account now signs in through its organisation."));
        }
        // A password alone may set up the first factor, and never replace one.
        if current.is_none() && db.credentials(user)?.totp_secret.is_some() {
            return Err(Failure::blocked("This account already has a second factor."));
        }
        db.change_credentials(user, |credentials| {
            credentials.totp_secret = Some(sealed);
            credentials.totp_step = step;
        })?;
        db.replace_recovery_codes(
            user,
            &codes.iter().map(|code| checksum(code.as_bytes())).collect::<Vec<_>>(),
        )?;
        db.end_access(user)?;
        db.send(letters::account_changed(
            &account.email,
            "A second factor was set up",
            "Signing in now needs a code from your app. Its other sessions and its API tokens were ended.",
        ))?;
        Ok((sessions::start(app, db, account, client, true)?, codes))
    })
}

pub fn recovery_codes_left(app: &App, account: &Account) -> Result<i64> {
    app.store.db()?.recovery_codes_left(account.person.id)
}

pub fn withdraw_second_factor(app: &App, account: &Account, current: &str) -> AppResult<()> {
    if must_have_second_factor(app, account) {
        return Err(Failure::blocked("Your account must have a second factor."));
    }
    attempts::confirm_password(app, account, current)?;
    Ok(app.write(|db| remove(db, account))?)
}

pub(super) fn remove(db: &mut Db, account: &Account) -> Result<()> {
    db.change_credentials(account.person.id, |credentials| credentials.totp_secret = None)?;
    db.replace_recovery_codes(account.person.id, &[])?;
    db.send(letters::account_changed(
        &account.email,
        "Your second factor was removed",
        "Its recovery codes no longer work.",
    ))
}
