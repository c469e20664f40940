//! Requests to one provider: over HTTPS, with no redirects, and bounded in time, size and number.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use openidconnect::{HttpRequest, HttpResponse, SyncHttpClient};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use url::{Host, Url};

use super::ProviderSettings;
use crate::common::lock;

const LARGEST_ANSWER_BYTES: u64 = 1_000_000;
/// Each waits on a thread that serves pages, so a silent provider must not be able to take them all.
const MOST_WHILE_FAILING: usize = 3;
const SLOW: Duration = Duration::from_secs(2);

pub struct Client {
    agent: ureq::Agent,
    is_on_loopback: bool,
    traffic: Mutex<Traffic>,
}

#[derive(Default)]
struct Traffic {
    /// When each request that is still waiting began, oldest first.
    waiting: Vec<Instant>,
    last_failed: bool,
}

impl Traffic {
    fn admit(&mut self) -> Result<Instant> {
        let is_failing = self.last_failed || self.waiting.first().is_some_and(|began| began.elapsed() > SLOW);
        ensure!(
            !is_failing || self.waiting.len() < MOST_WHILE_FAILING,
            "it has yet to answer other sign-ins"
        );
        let began = Instant::now();
        self.waiting.push(began);
        Ok(began)
    }

    fn finish(&mut self, began: Instant, has_failed: bool) {
        if let Some(place) = self.waiting.iter().position(|own| *own == began) {
            self.waiting.remove(place);
        }
        self.last_failed = has_failed;
    }
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

/// Only a provider that is itself on this machine may name a plain address on it.
fn ensure_protected(url: &Url, is_on_loopback: bool) -> Result<()> {
    let is_local = is_on_loopback && url.scheme() == "http" && is_loopback(url);
    ensure!(url.scheme() == "https" || is_local, "{url} must be https");
    Ok(())
}

fn issuer(text: &str) -> Result<Url> {
    let url = Url::parse(text)?;
    ensure!(url.username().is_empty() && url.password().is_none(), "it must hold no name or password");
    ensure_protected(&url, true)?;
    ensure!(
        !url.path().contains("/.well-known/") && url.query().is_none() && url.fragment().is_none(),
        "it is more than the issuer. Leave out /.well-known/, ? or #, and all that follows"
    );
    Ok(url)
}

fn roots(settings: &ProviderSettings) -> Result<RootCerts> {
    if settings.authority.as_os_str().is_empty() {
        return Ok(RootCerts::WebPki);
    }
    let mut certificates = Vec::new();
    for item in parse_pem(&std::fs::read(&settings.authority)?) {
        if let PemItem::Certificate(certificate) = item? {
            certificates.push(certificate);
        }
    }
    ensure!(!certificates.is_empty(), "it holds no certificate in PEM form");
    Ok(RootCerts::new_with_certs(&certificates))
}

impl Client {
    pub fn new(settings: &ProviderSettings) -> Result<Self> {
        let unusable = |setting: &str| format!("{}_oidc_{setting} cannot be used", settings.employer);
        let is_on_loopback = is_loopback(&issuer(&settings.issuer).with_context(|| unusable("issuer"))?);
        #[allow(deprecated, reason = "ring is the only cryptography that is built in")]
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(roots(settings).with_context(|| unusable("authority"))?);
        let mut config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .timeout_global(Some(Duration::from_secs(settings.timeout_seconds.get().into())))
            .max_redirects(0)
            // A code works once, so it is not risked on a connection that may have gone stale.
            .max_idle_connections(0)
            .http_status_as_error(false);
        if is_on_loopback {
            config = config.proxy(None);
        }
        Ok(Self { agent: config.build().into(), is_on_loopback, traffic: Mutex::default() })
    }

    pub fn ensure_protected(&self, url: &Url) -> Result<()> {
        ensure_protected(url, self.is_on_loopback)
    }

    fn send(&self, request: HttpRequest) -> Result<HttpResponse> {
        let url = Url::parse(&request.uri().to_string())?;
        self.ensure_protected(&url)?;
        let failed = |error| match error {
            ureq::Error::Timeout(_) => anyhow!("{url} did not answer in time"),
            ureq::Error::BodyExceedsLimit(_) => anyhow!("{url} sent more than 1 MB"),
            other => anyhow!("{url} cannot be reached: {other}"),
        };
        let answer = match request.body().is_empty() {
            true => self.agent.run(request.map(drop)),
            false => self.agent.run(request),
        };
        let (head, mut body) = answer.map_err(failed)?.into_parts();
        ensure!(!head.status.is_redirection(), "{url} answered with a redirect, which is not followed");
        ensure!(!head.status.is_server_error(), "{url} answered {}", head.status);
        let body = body.with_config().limit(LARGEST_ANSWER_BYTES).read_to_vec().map_err(failed)?;
        Ok(HttpResponse::from_parts(head, body))
    }
}

impl SyncHttpClient for Client {
    type Error = io::Error;

    fn call(&self, request: HttpRequest) -> io::Result<HttpResponse> {
        let began = lock(&self.traffic).admit().map_err(io::Error::other)?;
        let answer = self.send(request);
        lock(&self.traffic).finish(began, answer.is_err());
        answer.map_err(io::Error::other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_address_is_allowed_only_from_loopback_to_loopback() {
        for (address, from_loopback, from_afar) in [
            ("https://id.example.org/token", true, true),
            ("http://id.example.org/token", false, false),
            ("http://localhost.example.org/token", false, false),
            ("http://localhost/token", true, false),
            ("http://[::1]/token", true, false),
            ("javascript:void(0)", false, false),
        ] {
            let allowed =
                [true, false].map(|local| ensure_protected(&address.parse().unwrap(), local).is_ok());
            assert_eq!(allowed, [from_loopback, from_afar], "{address}");
        }
    }
}
