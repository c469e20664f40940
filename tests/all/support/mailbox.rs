//! An SMTP server on loopback that keeps what it is sent.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Clone, Debug)]
pub struct Mail {
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
}

#[derive(Default)]
struct State {
    unread: Vec<Mail>,
    all: Vec<Mail>,
    /// The reply to every recipient, in place of accepting them.
    refusal: Option<&'static str>,
}

#[derive(Clone)]
pub struct Mailbox {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Mail {
    /// The path of its link.
    pub fn link(&self) -> String {
        let url = self.text.lines().find(|line| line.starts_with("http")).unwrap();
        assert!(self.html.contains(url), "the HTML part has another link");
        url::Url::parse(url).unwrap().path().to_owned()
    }
}

impl Mailbox {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mailbox =
            Self { url: format!("smtp://{}", listener.local_addr().unwrap()), state: Arc::default() };
        let server = mailbox.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = server.clone();
                thread::spawn(move || server.converse(stream));
            }
        });
        mailbox
    }

    fn converse(&self, mut stream: TcpStream) -> Option<()> {
        stream.set_nodelay(true).ok()?;
        let mut lines = BufReader::new(stream.try_clone().ok()?).lines().map_while(Result::ok);
        let mut reply = |text: &str| stream.write_all(format!("{text}\r\n").as_bytes()).ok();
        let mut to = String::new();
        reply("220 example.org")?;
        while let Some(line) = lines.next() {
            if let Some(address) = line.strip_prefix("RCPT TO:") {
                to = address.trim_matches(['<', '>']).to_owned();
                let refusal = self.state.lock().unwrap().refusal;
                reply(refusal.unwrap_or(if to.ends_with("@example.org") {
                    "250 OK"
                } else {
                    "550 only example.org"
                }))?;
            } else if line == "DATA" {
                reply("354 Go on")?;
                let mut content = String::new();
                for line in
                    std::iter::repeat_with(|| lines.next()).take_while(|line| line.as_deref() != Some("."))
                {
                    let line = line?;
                    content += &format!("{}\r\n", line.strip_prefix('.').unwrap_or(&line));
                }
                self.keep(&to, &content);
                reply("250 Kept")?;
            } else {
                reply(if line == "QUIT" { "221 Bye" } else { "250 OK" })?;
            }
        }
        Some(())
    }

    fn keep(&self, to: &str, content: &str) {
        let message = mail_parser::MessageParser::new().parse(content.as_bytes()).unwrap();
        let (text, html) =
            (message.body_text(0).unwrap().into_owned(), message.body_html(0).unwrap().into_owned());
        let mail = Mail { to: to.to_owned(), subject: message.subject().unwrap().to_owned(), text, html };
        let mut state = self.state.lock().unwrap();
        state.unread.push(mail.clone());
        state.all.push(mail);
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
