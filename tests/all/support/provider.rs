//! A small OpenID Connect provider on loopback, which can also say what a real one never would.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD as BASE64};
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING as P256, EcdsaKeyPair, KeyPair};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::authenticator::Moment;
use super::{Page, World};

pub const CLIENT_SECRET: &str = "the-sites-own-secret";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Conduct {
    #[default]
    Sound,
    /// It closes each connection at once.
    Down,
    /// It holds each connection, and says nothing.
    Silent,
    Redirecting,
    Endless,
    /// It signs with a key that it has not published.
    WrongKey,
    Unsigned,
    SignedWithTheSecret,
}

pub struct ProviderState {
    pub conduct: Conduct,
    pub description: Value,
    pub secret: &'static str,
    /// Every code and token that it has given out.
    pub issued: Vec<String>,
    pub connections: usize,
    key: EcdsaKeyPair,
    /// By code, the PKCE challenge and the claims.
    codes: HashMap<String, (String, Value)>,
}

#[derive(Clone)]
pub struct Provider {
    pub issuer: String,
    state: Arc<Mutex<ProviderState>>,
}

fn new_key() -> EcdsaKeyPair {
    let document = EcdsaKeyPair::generate_pkcs8(&P256, &SystemRandom::new()).unwrap();
    EcdsaKeyPair::from_pkcs8(&P256, document.as_ref(), &SystemRandom::new()).unwrap()
}

fn key_id(key: &EcdsaKeyPair) -> String {
    hex::encode(&key.public_key().as_ref()[1..9])
}

fn parameters(query: &[u8]) -> HashMap<String, String> {
    form_urlencoded::parse(query).into_owned().collect()
}

impl Page {
    /// The provider's address, on the page that sends the browser there.
    #[track_caller]
    pub fn destination(&self) -> url::Url {
        let links = self.clone().titled("Going to").links();
        links.into_iter().find(|(words, _)| words == "Continue").unwrap().1.parse().unwrap()
    }
}

impl World {
    /// From the next start.
    pub fn set(&mut self, name: &str, value: &str) {
        self.settings.push((name.to_owned().leak(), value.to_owned().leak()));
    }

    /// `employer` is `acma` or `mro`.
    pub fn trust(&mut self, employer: &str, issuer: &str, secret: &str) {
        for (name, value) in [("issuer", issuer), ("client_id", "quietzone"), ("client_secret", secret)] {
            self.set(&format!("{employer}_oidc_{name}"), value);
        }
    }
}

impl Provider {
    pub fn start() -> Self {
        Self::serving(None)
    }

    /// Over HTTPS. Also returns its certificate, in PEM form.
    pub fn with_tls() -> (Self, String) {
        let own = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = rustls::pki_types::PrivateKeyDer::Pkcs8(own.signing_key.serialize_der().into());
        #[allow(deprecated, reason = "ring is the only cryptography that is built in")]
        let config =
            rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let config = config.with_single_cert(vec![own.cert.der().clone()], key).unwrap();
        (Self::serving(Some(config.into())), own.cert.pem())
    }

    fn serving(tls: Option<Arc<rustls::ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let issuer = format!("{scheme}://{}/tenant/v2.0", listener.local_addr().unwrap());
        let description = json!({
            "issuer": issuer, "authorization_endpoint": format!("{issuer}/authorize"),
            "token_endpoint": format!("{issuer}/token"), "jwks_uri": format!("{issuer}/keys"),
            "response_types_supported": ["code"], "subject_types_supported": ["pairwise"],
            "id_token_signing_alg_values_supported": ["ES256", "HS256", "none"],
        });
        let state = ProviderState {
            conduct: Conduct::Sound,
            description,
            secret: CLIENT_SECRET,
            issued: Vec::new(),
            connections: 0,
            key: new_key(),
            codes: HashMap::new(),
        };
        let provider = Self { issuer, state: Arc::new(Mutex::new(state)) };
        let server = provider.clone();
        thread::spawn(move || {
            let mut held = Vec::new();
            for stream in listener.incoming().flatten() {
                server.state().connections += 1;
                let conduct = server.state().conduct;
                match (conduct, &tls) {
                    (Conduct::Down, _) => held.clear(),
                    (Conduct::Silent, _) => held.push(stream),
                    (_, None) => drop(server.answer(stream)),
                    (_, Some(tls)) => {
                        let connection = rustls::ServerConnection::new(tls.clone()).unwrap();
                        drop(server.answer(rustls::StreamOwned::new(connection, stream)));
                    }
                }
            }
        });
        provider
    }

    pub fn state(&self) -> MutexGuard<'_, ProviderState> {
        self.state.lock().unwrap()
    }

    pub fn rotate_key(&self) {
        self.state().key = new_key();
    }

    /// Signs `who` in, with `changes` to the usual claims. Returns the path on the site that it sends them back to.
    #[track_caller]
    pub fn admit(&self, leaving: &Page, who: &str, now: Moment, changes: Value) -> String {
        let address = leaving.destination();
        assert!(address.as_str().starts_with(&self.issuer), "{address}");
        let asked = parameters(address.query().unwrap().as_bytes());
        assert_eq!([&asked["response_type"], &asked["code_challenge_method"]], ["code", "S256"]);
        let mut claims = json!({
            "iss": self.issuer, "aud": asked["client_id"], "sub": format!("subject of {who}"),
            "nonce": asked["nonce"], "iat": now.timestamp(), "exp": now.timestamp() + 3600,
            "auth_time": now.timestamp(), "preferred_username": format!("{who}@Example.org"),
        });
        claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let code = format!("code-{:x}", fastrand::u128(..));
        self.state().issued.push(code.clone());
        self.state().codes.insert(code.clone(), (asked["code_challenge"].clone(), claims));
        let back = url::Url::parse(&asked["redirect_uri"]).unwrap();
        format!("{}?code={code}&state={}", back.path(), asked["state"])
    }

    fn answer(&self, stream: impl Read + Write) -> std::io::Result<()> {
        let mut reader = BufReader::new(stream);
        let head: Vec<String> =
            (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| {
            let mut fields = head.iter().filter_map(|line| line.split_once(": "));
            fields.find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
        };
        let mut form = vec![0; header("Content-Length").map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut form)?;
        let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else { return Ok(()) };
        let mut state = self.state();
        let (status, body) = match (state.conduct, path.rsplit('/').next().unwrap()) {
            (Conduct::Redirecting, _) => (302, json!({})),
            (Conduct::Endless, _) => (200, json!("x".repeat(1_100_000))),
            (_, "openid-configuration") => (200, state.description.clone()),
            (_, "keys") => {
                let (x, y) = state.key.public_key().as_ref()[1..].split_at(32);
                let [x, y] = [x, y].map(|half| BASE64.encode(half));
                (
                    200,
                    json!({ "keys": [{ "kty": "EC", "crv": "P-256", "kid": key_id(&state.key), "x": x, "y": y }] }),
                )
            }
            _ => state.redeem(&parameters(&form), header("Authorization")),
        };
        drop(state);
        let body = body.to_string();
        let head =
            format!("HTTP/1.1 {status} Status\r\nLocation: {}/moved\r\nConnection: close", self.issuer);
        let reply = format!(
            "{head}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        reader.get_mut().write_all(reply.as_bytes())?;
        reader.get_mut().flush()
    }
}

impl ProviderState {
    fn redeem(&mut self, form: &HashMap<String, String>, authorization: Option<&str>) -> (u16, Value) {
        let is_known = match self.description["token_endpoint_auth_methods_supported"]
            == json!(["client_secret_post"])
        {
            true => form.get("client_secret").is_some_and(|secret| secret == self.secret),
            false => {
                authorization
                    == Some(&format!("Basic {}", STANDARD.encode(format!("quietzone:{}", self.secret))))
            }
        };
        if !is_known {
            let description = format!("The secret has expired, so {} is refused", form["code"]);
            return (401, json!({ "error": "invalid_client", "error_description": description }));
        }
        // A code is not used up, so that it is the site that must refuse it a second time.
        let challenge = BASE64.encode(Sha256::digest(&form["code_verifier"]));
        let Some((_, claims)) = self.codes.get(&form["code"]).filter(|(own, _)| *own == challenge) else {
            return (400, json!({ "error": "invalid_grant" }));
        };
        let algorithm = match self.conduct {
            Conduct::Unsigned => "none",
            Conduct::SignedWithTheSecret => "HS256",
            _ => "ES256",
        };
        let head = json!({ "alg": algorithm, "kid": key_id(&self.key) });
        let signed = [&head, claims].map(|part| BASE64.encode(part.to_string())).join(".");
        let with =
            |key: &EcdsaKeyPair| BASE64.encode(key.sign(&SystemRandom::new(), signed.as_bytes()).unwrap());
        let signature = match self.conduct {
            Conduct::Unsigned => String::new(),
            Conduct::SignedWithTheSecret => {
                let key = ring::hmac::Key::new(ring::hmac::HMAC_SHA256, self.secret.as_bytes());
                BASE64.encode(ring::hmac::sign(&key, signed.as_bytes()))
            }
            Conduct::WrongKey => with(&new_key()),
            _ => with(&self.key),
        };
        let [token, access] = [format!("{signed}.{signature}"), format!("access-{:x}", fastrand::u128(..))];
        self.issued.extend([token.clone(), access.clone()]);
        (200, json!({ "id_token": token, "access_token": access, "token_type": "Bearer" }))
    }
}
