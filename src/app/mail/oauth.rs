//! Access tokens for XOAUTH2, by the client credentials grant of RFC 6749 §4.4.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustls::pki_types::CertificateDer;
use serde_json::Value;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use url::Url;

use super::fault::without_secrets;
use super::relay::is_loopback;
use crate::app::settings::Settings;
use crate::common::lock;

const TIMEOUT: Duration = Duration::from_secs(30);
const LARGEST_ANSWER_BYTES: u64 = 100_000;
/// For a token that comes with no lifetime.
const ASSUMED_SECONDS: u64 = 300;
const LONGEST_SECONDS: u64 = 86_400;

pub struct Tokens {
    url: String,
    client_id: String,
    secret: String,
    scope: String,
    /// One that trusts the public authorities, and then one for any private authority.
    agents: Vec<ureq::Agent>,
    /// With the time at which to replace it.
    kept: Mutex<Option<(String, Instant)>>,
}

fn agent(url: &str, roots: RootCerts) -> ureq::Agent {
    #[allow(deprecated, reason = "ring is the provider that SMTP uses too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots);
    let mut config = ureq::Agent::config_builder()
        .tls_config(tls.build())
        .http_status_as_error(false)
        // A redirect could carry the secret anywhere.
        .max_redirects(0)
        .max_idle_connections(0)
        .timeout_global(Some(TIMEOUT));
    if is_loopback(url) {
        config = config.proxy(None);
    }
    config.build().into()
}

impl Tokens {
    /// Nothing, if the settings do not ask for OAuth.
    pub fn new(settings: &Settings, authority: &[CertificateDer]) -> Result<Option<Self>> {
        let url = &settings.smtp_oauth_token_url;
        let needed = [
            ("smtp_oauth_token_url", url),
            ("smtp_oauth_client_id", &settings.smtp_oauth_client_id),
            ("smtp_oauth_client_secret", &settings.smtp_oauth_client_secret),
        ];
        if needed.iter().all(|(_, value)| value.is_empty()) && settings.smtp_oauth_scope.is_empty() {
            return Ok(None);
        }
        for (name, value) in needed {
            ensure!(!value.is_empty(), "OAuth for mail needs {name} too");
        }
        let parsed = Url::parse(url).context("smtp_oauth_token_url is not a URL")?;
        ensure!(
            parsed.scheme() == "https" || (parsed.scheme() == "http" && is_loopback(url)),
            "smtp_oauth_token_url must start with https://, or the secret would cross the network in the clear"
        );
        ensure!(
            parsed.username().is_empty() && parsed.password().is_none() && parsed.fragment().is_none(),
            "smtp_oauth_token_url must have no user, password or # part"
        );
        let mut agents = vec![agent(url, RootCerts::WebPki)];
        if !authority.is_empty() && parsed.scheme() == "https" {
            let private = authority.iter().map(|der| Certificate::from_der(der).to_owned());
            agents.push(agent(url, private.into()));
        }
        Ok(Some(Self {
            url: parsed.into(),
            client_id: settings.smtp_oauth_client_id.clone(),
            secret: settings.smtp_oauth_client_secret.clone(),
            scope: settings.smtp_oauth_scope.clone(),
            agents,
            kept: Mutex::default(),
        }))
    }

    /// The last token, while it has time left.
    pub fn kept(&self) -> Option<String> {
        let kept = lock(&self.kept).clone();
        kept.filter(|(_, until)| Instant::now() < *until).map(|(token, _)| token)
    }

    pub fn forget(&self) {
        *lock(&self.kept) = None;
    }

    pub fn fetch(&self) -> Result<String> {
        let asked = Instant::now();
        let mut response = self.post().context("the token service cannot be reached")?;
        let status = response.status();
        let body = response.body_mut().with_config().limit(LARGEST_ANSWER_BYTES).read_to_vec();
        let answer: Value =
            serde_json::from_slice(&body.context("the token service's answer cannot be read")?)
                .unwrap_or_default();
        let text = |name: &str| answer[name].as_str().unwrap_or_default();
        if !status.is_success() {
            let said = format!("{} {} {}", status.as_u16(), text("error"), text("error_description"));
            let escaped: String = form_urlencoded::byte_serialize(self.secret.as_bytes()).collect();
            bail!("the token service answered {}", without_secrets(&said, &[self.secret.clone(), escaped]));
        }
        let token = text("access_token");
        ensure!(
            !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic()),
            "the token service's answer holds no access token"
        );
        // Some services give the number as text.
        let seconds = answer["expires_in"].as_u64().or_else(|| text("expires_in").parse().ok());
        let life = Duration::from_secs(seconds.unwrap_or(ASSUMED_SECONDS).min(LONGEST_SECONDS));
        *lock(&self.kept) = Some((token.to_owned(), asked + life * 4 / 5));
        Ok(token.to_owned())
    }

    fn post(&self) -> Result<ureq::http::Response<ureq::Body>, ureq::Error> {
        let form = [
            ("grant_type", "client_credentials"),
            ("client_id", &self.client_id),
            ("client_secret", &self.secret),
            ("scope", &self.scope),
        ];
        let given = || form.into_iter().filter(|(_, value)| !value.is_empty());
        let mut outcome = Err(ureq::Error::ConnectionFailed);
        for agent in &self.agents {
            outcome = outcome.or_else(|_| agent.post(&self.url).send_form(given()));
        }
        outcome
    }
}
