//! Email: sent over SMTP when a server is configured, and written to files otherwise.

mod fault;
mod oauth;
mod pace;
mod queue;
mod relay;
mod smtp;
mod status;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use askama::Template;
use lettre::message::header::ContentTransferEncoding;
use lettre::message::{Body, Mailbox, MultiPart, SinglePart};
use lettre::{Address, Message};
use sha2::{Digest, Sha256};

pub use fault::Fault;
pub(super) use queue::{MOST_TRIES, Rejected, deliver, is_ready, put_off, tend};
pub use smtp::Patience;
pub use status::{Status, send_test, status};

use crate::app::settings::Settings;
use crate::common::characters::{readable, readable_html};
use crate::common::lock;
use crate::workflow::Letter;
use fault::{Blame, Stage, Trouble};
use pace::Pace;
use relay::{Relay, is_loopback};
use smtp::Parcel;

#[derive(Template)]
#[template(path = "mail/letter.txt")]
struct Plain<'a> {
    letter: &'a Letter,
    url: &'a str,
}

#[derive(Template)]
#[template(path = "mail/letter.html")]
struct Html<'a> {
    letter: &'a Letter,
    url: &'a str,
}

pub struct Mailer {
    from: Mailbox,
    route: Route,
    pace: Mutex<Pace>,
}

enum Route {
    Smtp(Arc<Relay>),
    Folder(PathBuf),
}

/// An address in the form that accounts are kept under.
pub fn address(typed: &str) -> Result<String, String> {
    let text = typed.trim().to_lowercase();
    let plain = text.len() <= 254 && !text.contains(|c: char| c.is_whitespace() || "\"<>,;[]".contains(c));
    match text.parse::<Address>() {
        Ok(address) if plain && address.domain().contains('.') => Ok(text),
        _ => Err("Give an email address, such as name@example.org.".to_owned()),
    }
}

/// Has mail written to the data directory, if sending it would reach any other machine.
pub fn keep_on_this_machine(settings: &mut Settings) {
    let token_url = &settings.smtp_oauth_token_url;
    if !is_loopback(&settings.smtp_url) || !(token_url.is_empty() || is_loopback(token_url)) {
        settings.smtp_url.clear();
    }
}

impl Mailer {
    pub fn new(settings: &Settings) -> Result<Self> {
        let route = match settings.smtp_url.as_str() {
            "" => Route::Folder(settings.data_dir.join("mail")),
            _ => Route::Smtp(Arc::new(Relay::new(settings)?)),
        };
        let pace = Pace::new(Duration::from_millis(settings.mail_retry_ms.get().into()), Instant::now());
        let from = settings.mail_from.parse().context("mail_from is not an email address")?;
        Ok(Self { from, route, pace: Mutex::new(pace) })
    }

    /// Connects to any SMTP server, signs in and names the sender. It sends nothing.
    pub fn check(&self, patience: Patience) -> Result<(), Fault> {
        match &self.route {
            Route::Smtp(relay) => smtp::converse(relay, &self.from.email, None, patience),
            Route::Folder(_) => Ok(()),
        }
    }

    /// The SMTP server's host and port.
    pub fn server(&self) -> Option<String> {
        if let Route::Smtp(relay) = &self.route { Some(relay.name()) } else { None }
    }

    fn pace(&self) -> MutexGuard<'_, Pace> {
        lock(&self.pace)
    }

    /// Where mail is written, if it is not sent.
    pub fn folder(&self) -> Option<&PathBuf> {
        if let Route::Folder(folder) = &self.route { Some(folder) } else { None }
    }

    /// A file may be read in an editor, where the usual encoding would break its link across lines.
    fn plain_part(&self, text: String) -> SinglePart {
        match self.route {
            Route::Smtp(_) => SinglePart::plain(text),
            Route::Folder(_) => {
                let lines = text.replace('\n', "\r\n").into_bytes();
                SinglePart::plain(Body::dangerous_pre_encoded(lines, ContentTransferEncoding::EightBit))
            }
        }
    }

    /// `number` is the same on each attempt, so a letter that is sent twice is recognised as one.
    fn send(&self, letter: &Letter, number: i64, base_url: &str, patience: Patience) -> Result<(), Fault> {
        let parcel = self.compose(letter, number, base_url).map_err(|error| Fault {
            blame: Blame::Letter { is_final: true },
            stage: Stage::Greeting,
            cause: format!("it cannot be written: {error:#}"),
        })?;
        match &self.route {
            Route::Smtp(relay) => smtp::converse(relay, &self.from.email, Some(parcel), patience),
            Route::Folder(folder) => write_file(folder, number, &parcel.content).map_err(|error| {
                let cause = format!("cannot write to {}: {error:#}", folder.display());
                Fault::of_site(Trouble::Folder, Stage::Greeting, cause)
            }),
        }
    }

    fn compose(&self, letter: &Letter, number: i64, base_url: &str) -> Result<Parcel> {
        let to: Mailbox = letter.to.parse()?;
        let url = format!("{base_url}{}", letter.path);
        let plain = Plain { letter, url: &url }.render()?;
        let html = Html { letter, url: &url }.render()?;
        let digest = hex::encode(Sha256::digest(serde_json::to_vec(letter)?));
        let message = Message::builder()
            .from(self.from.clone())
            .to(to.clone())
            .subject(readable(&letter.subject).split_whitespace().collect::<Vec<_>>().join(" "))
            .message_id(Some(format!("<{number}.{}@{}>", &digest[..16], self.from.email.domain())))
            .multipart(
                MultiPart::alternative()
                    .singlepart(self.plain_part(readable(&plain).into()))
                    .singlepart(SinglePart::html(readable_html(html))),
            )?;
        Ok(Parcel { to: to.email, content: message.formatted() })
    }
}

fn write_file(folder: &Path, number: i64, content: &[u8]) -> Result<()> {
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(folder.join(format!("{number:06}.eml")))?;
    Ok(())
}

#[cfg(test)]
mod tests;
