//! An SMTP server on loopback that keeps what it is sent. It can ask for TLS and a password.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use base64::Engine;
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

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
    /// The reply to every recipient, in place of accepting them.
    refusal: Option<&'static str>,
}

#[derive(Clone)]
pub struct Mailbox {
    pub url: String,
    pub port: u16,
    /// For `localhost`, in PEM.
    pub certificate: String,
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
    stream.write_all(format!("{text}\r\n").as_bytes()).and_then(|()| stream.flush()).ok()
}

impl Mailbox {
    #[expect(deprecated, reason = "ring is the provider that the product is built with")]
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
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
            url: format!("smtp://127.0.0.1:{port}"),
            port,
            certificate: identity.cert.pem(),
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
        mailbox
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
        let (mut admitted, mut to) = (manner == Manner::Plain, String::new());
        reply(&mut stream, "220 example.org")?;
        loop {
            let line = read_line(&mut stream)?;
            let answer = match line.split([' ', ':']).next()? {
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
                    self.state.lock().unwrap().refusal.unwrap_or(if to.ends_with("@example.org") {
                        "250 OK"
                    } else {
                        "550 Only example.org"
                    })
                }
                "DATA" => {
                    reply(&mut stream, "354 Go on")?;
                    self.keep(&to, &mut stream)?;
                    "250 Kept"
                }
                "QUIT" => return reply(&mut stream, "221 Bye"),
                _ => "250 OK",
            };
            reply(&mut stream, answer)?;
        }
    }

    fn keep(&self, to: &str, stream: &mut dyn Stream) -> Option<()> {
        // The client sends nothing more until this is answered, so it can be buffered.
        let (mut lines, mut content) =
            (std::io::BufRead::lines(std::io::BufReader::new(stream)), String::new());
        while let Some(line) = Some(lines.next()?.ok()?).filter(|line| line != ".") {
            content += &format!("{}\r\n", line.strip_prefix('.').unwrap_or(&line));
        }
        let message = mail_parser::MessageParser::new().parse(content.as_bytes()).unwrap();
        let (text, html) =
            (message.body_text(0).unwrap().into_owned(), message.body_html(0).unwrap().into_owned());
        let (id, subject) = (message.message_id().unwrap().to_owned(), message.subject().unwrap().to_owned());
        let mail = Mail { id, to: to.to_owned(), subject, text, html };
        let mut state = self.state.lock().unwrap();
        state.unread.push(mail.clone());
        state.all.push(mail);
        Some(())
    }

    pub fn behave(&self, manner: Manner) {
        self.state.lock().unwrap().manner = manner;
    }

    pub fn refuse_with(&self, reply: Option<&'static str>) {
        self.state.lock().unwrap().refusal = reply;
    }

    /// What has come since the last call.
    pub fn take(&self) -> Vec<Mail> {
        std::mem::take(&mut self.state.lock().unwrap().unread)
    }

    pub fn all(&self) -> Vec<Mail> {
        self.state.lock().unwrap().all.clone()
    }
}
