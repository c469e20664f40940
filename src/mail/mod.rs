//! Email: sent over SMTP when a server is configured, and written to files otherwise.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use askama::Template;
use lettre::message::{Mailbox, MultiPart};
use lettre::{Address, Message, SmtpTransport, Transport};
use sha2::{Digest, Sha256};

use crate::content::letters::Letter;

const TIMEOUT: Duration = Duration::from_secs(30);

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
}

enum Route {
    Smtp(SmtpTransport),
    Folder(PathBuf),
}

/// The server refused the letter for good, so trying again will not help.
#[derive(Debug, thiserror::Error)]
#[error("the mail server refused it: {0}")]
pub struct Rejected(String);

/// An address in the form that accounts are kept under.
pub fn address(typed: &str) -> Result<String, String> {
    let text = typed.trim().to_lowercase();
    let plain = text.len() <= 254 && !text.contains(|c: char| c.is_whitespace() || "\"<>,;[]".contains(c));
    match text.parse::<Address>() {
        Ok(address) if plain && address.domain().contains('.') => Ok(text),
        _ => Err("Give an email address, such as name@example.org.".to_owned()),
    }
}

impl Mailer {
    /// An empty `smtp_url` sends mail to `folder`.
    pub fn new(smtp_url: &str, from: &str, folder: PathBuf) -> Result<Self> {
        let route = if smtp_url.is_empty() {
            Route::Folder(folder)
        } else {
            let transport =
                SmtpTransport::from_url(smtp_url).map_err(|error| anyhow!("smtp_url: {error}"))?;
            Route::Smtp(transport.timeout(Some(TIMEOUT)).build())
        };
        Ok(Self { from: from.parse().context("mail_from is not an email address")?, route })
    }

    /// Where mail is written, if it is not sent.
    pub fn folder(&self) -> Option<&PathBuf> {
        if let Route::Folder(folder) = &self.route { Some(folder) } else { None }
    }

    /// `number` is the same on each attempt, so a letter that is sent twice is recognised as one.
    pub fn send(&self, letter: &Letter, number: i64, base_url: &str) -> Result<()> {
        let url = format!("{base_url}{}", letter.path);
        let (plain, html) = (Plain { letter, url: &url }.render()?, Html { letter, url: &url }.render()?);
        let digest = hex::encode(Sha256::digest(&plain));
        let message = Message::builder()
            .from(self.from.clone())
            .to(letter.to.parse()?)
            .subject(letter.subject.split_whitespace().collect::<Vec<_>>().join(" "))
            .message_id(Some(format!("<{number}.{}@{}>", &digest[..16], self.from.email.domain())))
            .multipart(MultiPart::alternative_plain_html(plain, html))?;
        match &self.route {
            Route::Smtp(transport) => match transport.send(&message) {
                Err(error) if error.is_permanent() => Err(Rejected(error.to_string()).into()),
                sent => sent.map(drop).context("the mail server did not take it"),
            },
            Route::Folder(folder) => {
                fs::create_dir_all(folder)?;
                let mut file = tempfile::NamedTempFile::new_in(folder)?;
                file.write_all(&message.formatted())?;
                file.as_file().sync_all()?;
                file.persist(folder.join(format!("{number:06}.eml")))?;
                Ok(())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_one_plain_mailbox_in_lower_case() {
        assert_eq!(address(" Someone@Example.org ").unwrap(), "someone@example.org");
        for typed in
            ["", "someone", "a@example.org, b@example.org", "a@example.org\r\nBcc: b@example.org", "a@b"]
        {
            assert!(address(typed).is_err(), "{typed}");
        }
    }
}
