//! Whether mail would go, and whether the secret key fits.

use super::State::{Doubtful, Sound};
use super::{Findings, found};
use crate::app::mail::{Mailer, Patience};
use crate::app::secrets;
use crate::app::settings::Settings;

pub fn try_the_server(settings: &Settings) -> Findings {
    found(Mailer::new(settings).and_then(|mailer| {
        mailer.check(Patience::Brief)?;
        Ok(match mailer.server() {
            Some(server) => (Sound, format!("{server} accepts this site as a sender. Nothing was sent")),
            None => {
                (Doubtful, "smtp_url is not set, so nobody receives any. Set it, and mail_from".to_owned())
            }
        })
    }))
}

pub fn try_the_key(settings: &Settings) -> Findings {
    found(secrets::check(settings).map(|warning| match warning {
        Some(warning) => (Doubtful, warning),
        None => (Sound, "secret_key is set, and opens all that is encrypted".to_owned()),
    }))
}
