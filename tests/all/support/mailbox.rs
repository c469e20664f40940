//! An SMTP server on loopback that keeps what it is sent. It can ask for TLS, and a password or a token.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use base64::Engine;
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

/// An answer that never comes.
pub const SILENCE: &str = "";

#[derive(Clone, Debug)]
pub struct Mail {
    pub id: String,
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Manner {
    #[default]
    Plain,
    /// These two also need the user `quietzone` with the password `p@ss word`.
    StartTls,
    Tls,
    /// Every connection is closed at once.
    Down,
}

#[derive(Default)]
struct State {
    unread: Vec<Mail>,
    all: Vec<Mail>,
    manner: Manner,
    /// Replies in place of the usual ones, by how the command starts.
    answers: HashMap<&'static str, &'static str>,
    heard: Vec<String>,
    /// The only XOAUTH2 token that it admits, for `site@example.org`.
    token: Option<&'static str>,
}

#[derive(Clone)]
pub struct Mailbox {
    pub url: String,
    pub port: u16,
    /// For `localhost`, in PEM.
    pub certificate: String,
    pub certificate_der: Vec<u8>,
    tls: Arc<ServerConfig>,
    state: Arc<Mutex<State>>,
}

trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

impl Mail {
    /// The path of its link.
    pub fn link(&self) -> String {
        let url = self.text.lines().find(|line| line.starts_with("http")).unwrap();
        assert!(self.html.contains(url), "the HTML part has another link");
        url::Url::parse(url).unwrap().path().to_owned()
    }
}

/// Unbuffered, so that nothing is lost when the stream turns to TLS.
fn read_line(stream: &mut dyn Stream) -> Option<String> {
    let (mut line, mut byte) = (Vec::new(), [0]);
    while !line.ends_with(b"\r\n") {
        stream.read_exact(&mut byte).ok()?;
        line.push(byte[0]);
    }
    Some(String::from_utf8_lossy(&line[..line.len() - 2]).into_owned())
}

fn reply(stream: &mut dyn Stream, text: &str) -> Option<()> {
    if text == SILENCE {
        while read_line(stream).is_some() {}
        return None;
    }
    stream.write_all(format!("{text}\r\n").as_bytes()).and_then(|()| stream.flush()).ok()
}

impl Mailbox {
    pub fn start() -> Self {
        Self::start_on("127.0.0.1:0").unwrap()
    }

    /// Nothing, on a machine that lacks the address.
    #[expect(deprecated, reason = "ring is the provider that the product is built with")]
    pub fn start_on(address: &str) -> Option<Self> {
        let listener = TcpListener::bind(address).ok()?;
        let port = listener.local_addr().unwrap().port();
        let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let key = PrivatePkcs8KeyDer::from(identity.signing_key.serialize_der());
        let tls = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![identity.cert.der().clone()], key.into())
            .unwrap();
        let mailbox = Self {
            url: format!("smtp://{}", listener.local_addr().unwrap()),
            port,
            certificate: identity.cert.pem(),
            certificate_der: identity.cert.der().to_vec(),
            tls: Arc::new(tls),
            state: Arc::default(),
        };
        let server = mailbox.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = server.clone();
                thread::spawn(move || server.converse(stream));
            }
        });
        Some(mailbox)
    }

    /// Notes the command, and gives any reply that has been set for it.
    fn hear(&self, line: &str) -> Option<&'static str> {
        let mut state = self.state.lock().unwrap();
        state.heard.push(line.to_owned());
        state.answers.iter().find(|(start, _)| line.starts_with(*start)).map(|(_, answer)| *answer)
    }

    fn converse(&self, socket: TcpStream) -> Option<()> {
        socket.set_nodelay(true).ok()?;
        let manner = Some(self.state.lock().unwrap().manner).filter(|manner| *manner != Manner::Down)?;
        let secured = || {
            Box::new(StreamOwned::new(
                ServerConnection::new(self.tls.clone()).unwrap(),
                socket.try_clone().unwrap(),
            ))
        };
        let mut encrypted = manner == Manner::Tls;
        let mut stream: Box<dyn Stream> =
            if encrypted { secured() } else { Box::new(socket.try_clone().ok()?) };
        let password = format!(
            "AUTH PLAIN {}",
            base64::engine::general_purpose::STANDARD.encode("\0quietzone\0p@ss word")
        );
        let token = self.state.lock().unwrap().token.map(|token| {
            let said = format!("user=site@example.org\x01auth=Bearer {token}\x01\x01");
            format!("AUTH XOAUTH2 {}", base64::engine::general_purpose::STANDARD.encode(said))
        });
        let (mut admitted, mut to) = (manner == Manner::Plain && token.is_none(), String::new());
        reply(&mut stream, self.hear("greeting").unwrap_or("220 example.org"))?;
        loop {
            let line = read_line(&mut stream)?;
            if let Some(answer) = self.hear(&line) {
                reply(&mut stream, answer)?;
                continue;
            }
            let answer = match line.split([' ', ':']).next()? {
                "EHLO" if token.is_some() => "250-example.org\r\n250 AUTH XOAUTH2",
                "AUTH" if token.is_some() => {
                    admitted = token.as_ref() == Some(&line);
                    if admitted { "235 Welcome" } else { "334 e30=" }
                }
                "" => "535 5.7.3 That token will not do",
                "EHLO" if encrypted => "250-example.org\r\n250 AUTH PLAIN",
                "EHLO" if manner == Manner::StartTls => "250-example.org\r\n250 STARTTLS",
                "STARTTLS" => {
                    reply(&mut stream, "220 Go on")?;
                    (stream, encrypted) = (secured(), true);
                    continue;
                }
                "AUTH" => {
                    admitted = encrypted && line == password;
                    if admitted { "235 Welcome" } else { "535 Wrong password" }
                }
                "MAIL" if !admitted => "530 Sign in first",
                "RCPT" => {
                    to = line.split(['<', '>']).nth(1)?.to_owned();
                    if to.ends_with("@example.org") { "250 OK" } else { "550 Only example.org" }
                }
                "DATA" => {
                    reply(&mut stream, "354 Go on")?;
                    self.keep(&to, &mut stream)?
                }
                "QUIT" => return reply(&mut stream, "221 Bye"),
                _ => "250 OK",
            };
            reply(&mut stream, answer)?;
        }
    }

    /// Gives the reply to the message.
    fn keep(&self, to: &str, stream: &mut dyn Stream) -> Option<&'static str> {
        // The client sends nothing more until this is answered, so it can be buffered.
        let (mut lines, mut content) =
            (std::io::BufRead::lines(std::io::BufReader::new(stream)), String::new());
        while let Some(line) = Some(lines.next()?.ok()?).filter(|line| line != ".") {
            content += &format!("{}\r\n", line.strip_prefix('.').unwrap_or(&line));
        }
        let answer = self.hear(".").unwrap_or("250 Kept");
        if answer.starts_with(['4', '5']) {
            return Some(answer);
        }
        let message = mail_parser::MessageParser::new().parse(content.as_bytes()).unwrap();
        let (text, html) =
            (message.body_text(0).unwrap().into_owned(), message.body_html(0).unwrap().into_owned());
        let (id, subject) = (message.message_id().unwrap().to_owned(), message.subject().unwrap().to_owned());
        let mail = Mail { id, to: to.to_owned(), subject, text, html };
        let mut state = self.state.lock().unwrap();
        state.unread.push(mail.clone());
        state.all.push(mail);
        Some(answer)
    }

    pub fn behave(&self, manner: Manner) {
        self.state.lock().unwrap().manner = manner;
    }

    pub fn refuse_with(&self, reply: Option<&'static str>) {
        self.answer("RCPT", reply);
    }

    /// `command` may also be `greeting`, or `.` for the end of a message.
    pub fn answer(&self, command: &'static str, reply: Option<&'static str>) {
        let answers = &mut self.state.lock().unwrap().answers;
        answers.remove(command);
        answers.extend(reply.map(|reply| (command, reply)));
    }

    pub fn heard(&self, command: &str) -> Vec<String> {
        self.state.lock().unwrap().heard.iter().filter(|line| line.starts_with(command)).cloned().collect()
    }

    pub fn admit_token(&self, token: &'static str) {
        self.state.lock().unwrap().token = Some(token);
    }

    /// What has come since the last call.
    pub fn take(&self) -> Vec<Mail> {
        std::mem::take(&mut self.state.lock().unwrap().unread)
    }

    pub fn all(&self) -> Vec<Mail> {
        self.state.lock().unwrap().all.clone()
    }
}
