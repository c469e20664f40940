//! One conversation with the SMTP server, a command at a time, so that a fault is known by its stage.

use std::error::Error as _;
use std::io::ErrorKind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lettre::Address;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS, Mechanism};
use lettre::transport::smtp::client::SmtpConnection;
use lettre::transport::smtp::commands::{Auth, Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{Extension, MailBodyParameter, MailParameter};

use super::fault::{Blame, Fault, Stage, Trouble, blame, without_secrets};
use super::relay::{Encryption, Login, Relay};

/// Less than the minute that a proxy usually waits for a page.
const BRIEF: Duration = Duration::from_secs(45);
/// For a goodbye, and at shutdown for a letter that has not yet been handed over.
const MOMENT: Duration = Duration::from_secs(2);
const LOOK_EVERY: Duration = Duration::from_millis(100);

/// How long the caller can wait.
#[derive(Clone, Copy)]
pub enum Patience<'a> {
    /// Someone is watching.
    Brief,
    /// As long as RFC 5321 §4.5.3.2 asks, unless this says that the site is stopping.
    Until(&'a dyn Fn() -> bool),
}

pub struct Parcel {
    pub to: Address,
    pub content: Vec<u8>,
}

/// Sends the parcel. With none, goes as far as naming the sender.
///
/// The talking is done on a thread of its own, which is left to its time-outs if we stop waiting.
pub fn converse(
    relay: &Arc<Relay>,
    from: &Address,
    parcel: Option<Parcel>,
    patience: Patience,
) -> Result<(), Fault> {
    // Settled by whichever comes first, so that a message is never sent after we have said that it was not.
    let is_sent = Arc::new(OnceLock::new());
    let (report, reports) = mpsc::channel();
    let mut talk =
        Talk { relay: relay.clone(), connection: None, secrets: Vec::new(), is_sent: is_sent.clone() };
    let from = from.clone();
    std::thread::spawn(move || {
        report.send(talk.send(from, parcel)).ok();
        talk.hang_up();
    });
    let started = Instant::now();
    let mut stopping_since = None;
    loop {
        let has_died = match reports.recv_timeout(LOOK_EVERY) {
            Ok(outcome) => return outcome,
            Err(error) => error == RecvTimeoutError::Disconnected,
        };
        let is_interrupted = match patience {
            Patience::Brief => started.elapsed() > BRIEF,
            Patience::Until(is_stopping) => {
                let grace = if is_sent.get().is_some() { MOMENT.max(relay.timeout / 10) } else { MOMENT };
                is_stopping() && stopping_since.get_or_insert_with(Instant::now).elapsed() > grace
            }
        };
        // A server that drips its answer would never trip a time-out.
        if is_interrupted || has_died || started.elapsed() > relay.timeout * 6 {
            let was_sent = *is_sent.get_or_init(|| false);
            let blame = match (is_interrupted, was_sent) {
                (true, _) => Blame::Interrupted { was_sent },
                (false, true) => Blame::Unconfirmed,
                (false, false) => Blame::Site(Trouble::Connection),
            };
            let cause = format!("{} had not answered after {} s", relay.name(), started.elapsed().as_secs());
            return Err(Fault {
                blame,
                stage: if was_sent { Stage::FinalDot } else { Stage::Greeting },
                cause,
            });
        }
    }
}

struct Talk {
    relay: Arc<Relay>,
    connection: Option<SmtpConnection>,
    /// What must be kept out of any answer that is quoted.
    secrets: Vec<String>,
    is_sent: Arc<OnceLock<bool>>,
}

impl Talk {
    fn send(&mut self, from: Address, parcel: Option<Parcel>) -> Result<(), Fault> {
        self.open()?;
        let to = parcel.as_ref().map(|parcel| &parcel.to);
        let options = self.options(&from, to)?;
        self.step(Stage::Sender, |smtp| smtp.command(Mail::new(Some(from), options)))?;
        let Some(Parcel { to, content }) = parcel else { return Ok(()) };
        self.step(Stage::Recipient, |smtp| smtp.command(Rcpt::new(to, Vec::new())))?;
        self.step(Stage::Data, |smtp| smtp.command(Data))?;
        if !*self.is_sent.get_or_init(|| true) {
            // A goodbye here would be read as part of a message.
            self.connection = None;
        }
        let timeout = self.relay.timeout;
        self.step(Stage::FinalDot, |smtp| {
            smtp.set_timeout(Some(timeout)).ok();
            smtp.message(&content)
        })?;
        Ok(())
    }

    /// Connects and signs in.
    fn open(&mut self) -> Result<(), Fault> {
        let relay = self.relay.clone();
        match &relay.login {
            None => self.connect(),
            Some(Login::Password { user, password }) => {
                let plain = STANDARD.encode(format!("\0{user}\0{password}"));
                self.secrets = vec![plain, STANDARD.encode(password), password.clone()];
                self.connect()?;
                let credentials = Credentials::new(user.clone(), password.clone());
                self.ensure_offered(DEFAULT_MECHANISMS, "a password")?;
                self.step(Stage::SignIn, |smtp| smtp.auth(DEFAULT_MECHANISMS, &credentials)).map(drop)
            }
            Some(Login::Token { user, tokens }) => {
                // A token that was kept may have been revoked, so a refusal of it is not yet a fault.
                if let Some(token) = tokens.kept() {
                    match self.open_with_token(user, token) {
                        Err(fault) if fault.stage == Stage::SignIn => self.hang_up(),
                        outcome => return outcome,
                    }
                    tokens.forget();
                }
                let token = tokens
                    .fetch()
                    .map_err(|error| Fault::of_site(Trouble::Token, Stage::Greeting, format!("{error:#}")))?;
                self.open_with_token(user, token).inspect_err(|fault| {
                    if fault.stage == Stage::SignIn {
                        tokens.forget();
                    }
                })
            }
        }
    }

    fn open_with_token(&mut self, user: &str, token: String) -> Result<(), Fault> {
        self.secrets.push(token.clone());
        self.connect()?;
        self.ensure_offered(&[Mechanism::Xoauth2], "OAuth")?;
        self.step(Stage::SignIn, |smtp| {
            let credentials = Credentials::new(user.to_owned(), token);
            let answer = smtp.command(Auth::new(Mechanism::Xoauth2, credentials, None)?)?;
            // XOAUTH2 refuses with a challenge, and gives its reason once that has had an empty line.
            if answer.has_code(334) { smtp.command("\r\n") } else { Ok(answer) }
        })
        .map(drop)
    }

    fn connect(&mut self) -> Result<(), Fault> {
        let relay = self.relay.clone();
        let wrapper = (relay.encryption == Encryption::FromTheStart).then_some(&relay.trust);
        let address = (relay.host.as_str(), relay.port);
        let connection =
            SmtpConnection::connect(address, Some(relay.timeout / 2), &relay.hello, wrapper, None)
                .map_err(|error| self.fault(Stage::Greeting, &error))?;
        let is_offered = connection.can_starttls();
        self.connection = Some(connection);
        match (relay.encryption, is_offered) {
            (Encryption::StartTls | Encryption::Opportunistic, true) => {
                self.step(Stage::StartTls, |smtp| smtp.starttls(&relay.trust, &relay.hello))
            }
            (Encryption::StartTls, false) => {
                let cause = format!("{} does not offer STARTTLS", relay.name());
                Err(Fault::of_site(Trouble::Tls, Stage::StartTls, cause))
            }
            _ => Ok(()),
        }
    }

    fn ensure_offered(&mut self, mechanisms: &[Mechanism], what: &str) -> Result<(), Fault> {
        let (is_offered, wants_tls) = self.step(Stage::Greeting, |smtp| {
            Ok((smtp.server_info().get_auth_mechanism(mechanisms).is_some(), smtp.can_starttls()))
        })?;
        let trouble = if wants_tls { Trouble::Tls } else { Trouble::SignIn };
        let cause = format!("{} does not offer sign-in by {what}", self.relay.name());
        if is_offered { Ok(()) } else { Err(Fault::of_site(trouble, Stage::Greeting, cause)) }
    }

    /// What MAIL FROM must declare. Only an address can make a message need more than ASCII.
    fn options(&mut self, from: &Address, to: Option<&Address>) -> Result<Vec<MailParameter>, Fault> {
        let is_ascii = |address: &Address| address.to_string().is_ascii();
        if is_ascii(from) && to.is_none_or(is_ascii) {
            return Ok(Vec::new());
        }
        if self
            .step(Stage::Sender, |smtp| Ok(smtp.server_info().supports_feature(Extension::SmtpUtfEight)))?
        {
            return Ok(vec![
                MailParameter::SmtpUtfEight,
                MailParameter::Body(MailBodyParameter::EightBitMime),
            ]);
        }
        let blame =
            if is_ascii(from) { Blame::Letter { is_final: true } } else { Blame::Site(Trouble::Sender) };
        let cause = format!("{} takes only addresses that are in ASCII", self.relay.name());
        Err(Fault { blame, stage: Stage::Sender, cause })
    }

    fn step<T>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut SmtpConnection) -> Result<T, Error>,
    ) -> Result<T, Fault> {
        let closed = || Fault::of_site(Trouble::Connection, stage, "the connection is closed");
        work(self.connection.as_mut().ok_or_else(closed)?).map_err(|error| {
            // Only a server that is still answering is owed a goodbye.
            if error.status().is_none() {
                self.connection = None;
            }
            self.fault(stage, &error)
        })
    }

    fn fault(&self, stage: Stage, error: &Error) -> Fault {
        let server = self.relay.name();
        let said =
            without_secrets(&error.source().map(ToString::to_string).unwrap_or_default(), &self.secrets);
        let step = match stage {
            Stage::Greeting => "the connection",
            Stage::StartTls => "STARTTLS",
            Stage::SignIn => "the sign-in",
            Stage::Sender => "the sender",
            Stage::Recipient => "the recipient",
            Stage::Data | Stage::FinalDot => "the message",
        };
        if let Some(code) = error.status().map(u16::from) {
            let cause = format!("{server} refused {step}: {code} {said}");
            return Fault { blame: blame(stage, code, &said), stage, cause };
        }
        let system = error.source().and_then(|source| source.downcast_ref::<std::io::Error>());
        let is_tls =
            system.and_then(|error| error.get_ref()).is_some_and(|inner| inner.is::<rustls::Error>());
        let cause = match system.map(std::io::Error::kind) {
            Some(ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                format!("{server} did not answer {step} in time")
            }
            _ if is_tls => format!("TLS with {server} failed: {said}"),
            _ if said == "incomplete response" => format!("{server} hung up without answering {step}"),
            _ => format!("{server} gave no answer to {step}: {said}"),
        };
        let blame = match stage {
            Stage::FinalDot => Blame::Unconfirmed,
            _ if is_tls => Blame::Site(Trouble::Tls),
            _ => Blame::Site(Trouble::Connection),
        };
        Fault { blame, stage, cause }
    }

    fn hang_up(&mut self) {
        if let Some(mut connection) = self.connection.take() {
            connection.set_timeout(Some(MOMENT)).ok();
            connection.abort();
        }
    }
}
