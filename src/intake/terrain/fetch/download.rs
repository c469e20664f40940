//! One file over HTTP, with retries and resume. It gets its name only once it has passed its check.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use ureq::tls::TlsConfig;
use url::Host;

use super::{Interrupted, Watcher};

/// Tries that get no further than an earlier one, before giving up.
const ATTEMPTS: u32 = 5;
const SILENCE: Duration = Duration::from_secs(30);
/// Ten times the size of a tile.
const LARGEST_BYTES: u64 = 64_000_000;

/// S3 answers 403 for a missing file, where its bucket may not be listed.
#[derive(Debug, thiserror::Error)]
#[error("status {0}")]
pub struct Absent(u16);

pub struct Client {
    agent: ureq::Agent,
    first_wait: Duration,
}

impl Client {
    pub fn new(host: &Host, retry_ms: u32) -> Self {
        #[allow(
            deprecated,
            reason = "mail already uses ring, and the tiles are no secret to keep from quantum computers"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = ureq::Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
            .user_agent(concat!("quietzone/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_resolve(Some(SILENCE))
            .timeout_connect(Some(SILENCE))
            .timeout_per_read(Some(SILENCE));
        let is_loopback = match host {
            Host::Domain(name) => name == "localhost",
            Host::Ipv4(address) => address.is_loopback(),
            Host::Ipv6(address) => address.to_canonical().is_loopback(),
        };
        if is_loopback {
            // What is meant for this machine stays on it, whatever HTTPS_PROXY and the like say.
            config = config.proxy(None).max_redirects(0);
        }
        Self { agent: config.build().into(), first_wait: Duration::from_millis(retry_ms.into()) }
    }

    pub fn download(
        &self,
        url: &str,
        path: &Path,
        check: &dyn Fn(&Path) -> Result<()>,
        watcher: &Watcher,
    ) -> Result<()> {
        if path.exists() && check(path).is_ok() {
            return Ok(());
        }
        let part = path.with_extension("part.tif");
        let mut failures = 0;
        let mut furthest = length(&part);
        loop {
            let outcome = self.carry_on(url, &part, watcher).and_then(|()| {
                check(&part).context("what it sent is not that tile").or_else(|error| discard(&part, error))
            });
            let error = match outcome {
                Ok(()) => return Ok(fs::rename(&part, path)?),
                Err(error) if error.is::<Absent>() || error.is::<Interrupted>() => return Err(error),
                Err(error) => error,
            };
            // A link that keeps dropping is worth staying with, as long as the file grows.
            failures = if length(&part) > furthest { 1 } else { failures + 1 };
            furthest = furthest.max(length(&part));
            if failures == ATTEMPTS {
                return Err(error.context(format!("it was tried {ATTEMPTS} times")));
            }
            (watcher.warn)(format!("{error:#}; trying again"));
            let started = Instant::now();
            let wait = self.first_wait * (1 << (failures - 1));
            while started.elapsed() < wait && !(watcher.is_stopping)() {
                std::thread::sleep(wait.min(Duration::from_millis(50)));
            }
        }
    }

    /// Adds the rest of the file to `part`.
    fn carry_on(&self, url: &str, part: &Path, watcher: &Watcher) -> Result<()> {
        ensure!(!(watcher.is_stopping)(), Interrupted);
        let mut held = length(part);
        let version = part.with_extension("version");
        let mut request = self.agent.get(url);
        if held > 0 {
            request = request.header("Range", format!("bytes={held}-"));
            // The server starts again if its file has changed, so two versions are never spliced.
            if let Some(known) = fs::read_to_string(&version).ok().filter(|known| !known.is_empty()) {
                request = request.header("If-Range", known);
            }
        }
        let response = request.call().context("it cannot be reached")?;
        let header = |name| response.headers().get(name).and_then(|value| value.to_str().ok());
        match response.status().as_u16() {
            200 if response.body().mime_type() == Some("text/html") => {
                bail!("it sent a web page, not a tile")
            }
            200 => {
                File::create(part).with_context(|| format!("cannot write {}", part.display()))?;
                fs::write(&version, header("ETag").or(header("Last-Modified")).unwrap_or_default())?;
                held = 0;
            }
            206 if header("Content-Range")
                .is_some_and(|range| range.starts_with(&format!("bytes {held}-"))) => {}
            206 | 416 => return discard(part, anyhow::anyhow!("it could not carry on from byte {held}")),
            status @ (403 | 404) => bail!(Absent(status)),
            _ => bail!("it answered {}", response.status()),
        }

        let size = response.body().content_length().map(|rest| held.saturating_add(rest));
        let mut file = File::options().append(true).create(true).open(part)?;
        let mut body = response.into_body().into_reader();
        let mut buffer = vec![0; 1 << 16];
        loop {
            if size.unwrap_or(held) > LARGEST_BYTES {
                return discard(part, anyhow::anyhow!("it sent more than {} MB", LARGEST_BYTES / 1_000_000));
            }
            ensure!(!(watcher.is_stopping)(), Interrupted);
            let count = body.read(&mut buffer).context("the connection was cut")?;
            if count == 0 {
                return Ok(());
            }
            file.write_all(&buffer[..count]).with_context(|| format!("cannot write {}", part.display()))?;
            held += count as u64;
            (watcher.advance)(size.map_or(0.0, |size| held as f64 / size as f64));
        }
    }
}

fn length(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

/// Fails with `cause`, leaving nothing to resume from.
fn discard(part: &Path, cause: anyhow::Error) -> Result<()> {
    File::create(part)?;
    Err(cause)
}
