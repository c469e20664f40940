//! An OAuth token service on loopback. Its tokens are `token-1`, `token-2` and so on.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use serde_json::json;

#[derive(Clone)]
pub struct Issuer {
    pub url: String,
    issued: Arc<AtomicUsize>,
    lifetime: Arc<AtomicUsize>,
}

impl Issuer {
    pub const SECRET: &str = "a~b+c&d=e";

    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/token", listener.local_addr().unwrap());
        let issuer = Self { url, issued: Arc::default(), lifetime: Arc::new(3600.into()) };
        let server = issuer.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                server.answer(stream);
            }
        });
        issuer
    }

    fn answer(&self, mut stream: TcpStream) -> Option<()> {
        let mut reader = BufReader::new(&stream);
        let head: Vec<String> =
            (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let length =
            head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length?];
        reader.read_exact(&mut body).ok()?;
        let form: HashMap<String, String> = form_urlencoded::parse(&body).into_owned().collect();
        let given = ["grant_type", "client_id", "client_secret", "scope"].map(|name| form[name].as_str());
        let (status, answer) = if given
            == ["client_credentials", "site", Self::SECRET, "https://example.org/.default"]
        {
            let token = format!("token-{}", self.issued.fetch_add(1, SeqCst) + 1);
            (
                200,
                json!({ "access_token": token, "token_type": "Bearer", "expires_in": self.lifetime.load(SeqCst) }),
            )
        } else {
            (401, json!({ "error": "invalid_client", "error_description": format!("{} is wrong", given[2]) }))
        };
        let answer = answer.to_string();
        write!(stream, "HTTP/1.1 {status} Answer\r\nContent-Length: {}\r\n\r\n{answer}", answer.len()).ok()
    }

    pub fn issued(&self) -> usize {
        self.issued.load(SeqCst)
    }

    pub fn set_lifetime(&self, seconds: usize) {
        self.lifetime.store(seconds, SeqCst);
    }
}
