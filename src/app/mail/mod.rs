//! Email: sent over SMTP when a server is configured, and written to files otherwise.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use askama::Template;
use lettre::message::header::ContentTransferEncoding;
use lettre::message::{Body, Mailbox, MultiPart, SinglePart};
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::{Address, Message, SmtpTransport, Transport};
use sha2::{Digest, Sha256};
use url::Url;

use crate::app::settings::Settings;
use crate::common::characters::{readable, readable_html};
use crate::workflow::Letter;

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

/// The URL names this machine.
pub fn is_loopback(smtp_url: &str) -> bool {
    Url::parse(smtp_url).is_ok_and(|url| matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")))
}

fn transport(text: &str, authority: &Path) -> Result<SmtpTransport> {
    let url = Url::parse(text)?;
    let starts_tls = url.query_pairs().any(|(name, value)| name == "tls" && value == "required");
    let encrypted = url.scheme() == "smtps" || starts_tls;
    ensure!(
        encrypted || url.password().is_none() || is_loopback(text),
        "its password would cross the network in the clear. Use smtps:// or ?tls=required"
    );
    let mut builder = SmtpTransport::from_url(text)?.timeout(Some(TIMEOUT));
    if encrypted && !authority.as_os_str().is_empty() {
        let pem = fs::read(authority).with_context(|| format!("cannot read {}", authority.display()))?;
        let host = url.host_str().unwrap_or_default().to_owned();
        let trusted =
            TlsParameters::builder(host).add_root_certificate(Certificate::from_pem(&pem)?).build()?;
        builder = builder.tls(if starts_tls { Tls::Required(trusted) } else { Tls::Wrapper(trusted) });
    }
    Ok(builder.build())
}

impl Mailer {
    pub fn new(settings: &Settings) -> Result<Self> {
        let route = match settings.smtp_url.as_str() {
            "" => Route::Folder(settings.data_dir.join("mail")),
            url => Route::Smtp(transport(url, &settings.smtp_authority).context("smtp_url cannot be used")?),
        };
        Ok(Self { from: settings.mail_from.parse().context("mail_from is not an email address")?, route })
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
    pub fn send(&self, letter: &Letter, number: i64, base_url: &str) -> Result<()> {
        let url = format!("{base_url}{}", letter.path);
        let plain = Plain { letter, url: &url }.render()?;
        let html = Html { letter, url: &url }.render()?;
        let digest = hex::encode(Sha256::digest(serde_json::to_vec(letter)?));
        let message = Message::builder()
            .from(self.from.clone())
            .to(letter.to.parse()?)
            .subject(readable(&letter.subject).split_whitespace().collect::<Vec<_>>().join(" "))
            .message_id(Some(format!("<{number}.{}@{}>", &digest[..16], self.from.email.domain())))
            .multipart(
                MultiPart::alternative()
                    .singlepart(self.plain_part(readable(&plain).into()))
                    .singlepart(SinglePart::html(readable_html(&html))),
            )?;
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
