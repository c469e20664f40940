//! The SMTP server, as the settings describe it. No error here quotes `smtp_url`, which may hold a password.

use std::io::Read;
use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use lettre::transport::smtp::client::{Certificate, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use url::Url;

use super::oauth::Tokens;
use crate::app::settings::Settings;

const LARGEST_AUTHORITY_BYTES: u64 = 1_000_000;
const ESCAPES: &str = "In a user name or password, write / ? # and % as %2F %3F %23 and %25";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encryption {
    None,
    /// By STARTTLS, if the server offers it.
    Opportunistic,
    StartTls,
    FromTheStart,
}

pub enum Login {
    Password { user: String, password: String },
    Token { user: String, tokens: Tokens },
}

pub struct Relay {
    /// An IPv6 address is without its brackets.
    pub host: String,
    pub port: u16,
    pub encryption: Encryption,
    pub trust: TlsParameters,
    pub hello: ClientId,
    pub login: Option<Login>,
    /// The wait after a message's final dot, which the other waits are shares of.
    pub timeout: Duration,
}

fn bare_host(url: &Url) -> &str {
    url.host_str().unwrap_or_default().trim_matches(['[', ']'])
}

/// The URL names this machine.
pub fn is_loopback(url: &str) -> bool {
    Url::parse(url).is_ok_and(|url| {
        let host = bare_host(&url);
        host.eq_ignore_ascii_case("localhost")
            || host.parse::<IpAddr>().is_ok_and(|address| address.to_canonical().is_loopback())
    })
}

impl Relay {
    pub fn new(settings: &Settings) -> Result<Self> {
        let authority = authority(&settings.smtp_authority).with_context(|| {
            format!("smtp_authority cannot be used: {}", settings.smtp_authority.display())
        })?;
        let tokens = Tokens::new(settings, &authority)?;
        Self::parse(settings, &authority, tokens).context("smtp_url cannot be used")
    }

    fn parse(settings: &Settings, authority: &[CertificateDer], tokens: Option<Tokens>) -> Result<Self> {
        let url = Url::parse(&settings.smtp_url).map_err(|error| anyhow::anyhow!("{error}. {ESCAPES}"))?;
        let (encryption, usual_port) = encryption(&url)?;
        let host = bare_host(&url).to_owned();
        ensure!(!host.is_empty(), "it names no server. Write it like smtps://mail.example.org");
        ensure!(url.fragment().is_none(), "what follows its # means nothing. {ESCAPES}");
        let login = login(&url, tokens)?;
        let is_encrypted = matches!(encryption, Encryption::StartTls | Encryption::FromTheStart);
        ensure!(
            is_encrypted || login.is_none() || is_loopback(&settings.smtp_url),
            "its password or token would cross the network in the clear. Use smtps:// or ?tls=required"
        );
        ensure!(
            authority.is_empty() || encryption != Encryption::None,
            "it does not use TLS, so smtp_authority would do nothing. Add ?tls=required, or remove smtp_authority"
        );
        let mut trust = TlsParameters::builder(host.clone());
        for certificate in authority {
            trust = trust.add_root_certificate(Certificate::from_der(certificate.to_vec())?);
        }
        Ok(Self {
            host,
            port: url.port().unwrap_or(usual_port),
            encryption,
            trust: trust.build()?,
            hello: hello(&url)?,
            login,
            timeout: Duration::from_secs(settings.smtp_timeout_seconds.get().into()),
        })
    }

    pub fn name(&self) -> String {
        let Self { host, port, .. } = self;
        if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
    }
}

/// With the port that usually goes with it.
fn encryption(url: &Url) -> Result<(Encryption, u16)> {
    let options: Vec<_> = url.query_pairs().collect();
    ensure!(
        options.len() <= 1 && options.iter().all(|(name, _)| name == "tls"),
        "its only option is tls, given once. {ESCAPES}"
    );
    Ok(match (url.scheme(), options.first().map(|(_, value)| value.as_ref())) {
        ("smtp", None) => (Encryption::None, 25),
        ("smtp", Some("opportunistic")) => (Encryption::Opportunistic, 587),
        ("smtp", Some("required")) => (Encryption::StartTls, 587),
        ("smtps", None | Some("required")) => (Encryption::FromTheStart, 465),
        ("smtp", Some(_)) => bail!("its tls option must be required or opportunistic"),
        ("smtps", Some(_)) => bail!("smtps:// always uses TLS, so remove its tls option"),
        _ => bail!("it must start with smtp:// or smtps://"),
    })
}

/// The path is the name that this machine gives in EHLO.
fn hello(url: &Url) -> Result<ClientId> {
    let name = url.path().trim_matches('/');
    ensure!(
        name.chars().all(|c| c.is_ascii_alphanumeric() || "-._:[]".contains(c)),
        "its path must be the name that this machine greets the server with. {ESCAPES}"
    );
    Ok(if name.is_empty() { ClientId::default() } else { ClientId::Domain(name.to_owned()) })
}

fn login(url: &Url, tokens: Option<Tokens>) -> Result<Option<Login>> {
    let user = Some(unescaped(url.username())).filter(|user| !user.is_empty());
    Ok(match (user, url.password().map(unescaped), tokens) {
        (None, None, None) => None,
        (Some(user), Some(password), None) => Some(Login::Password { user, password }),
        (Some(user), None, Some(tokens)) => Some(Login::Token { user, tokens }),
        (_, Some(_), Some(_)) => {
            bail!("it has a password, and the smtp_oauth settings are given too. Remove one")
        }
        (None, None, Some(_)) => {
            bail!("OAuth needs the mailbox as its user, as in smtp://name%40example.org@host?tls=required")
        }
        (None, Some(_), None) => bail!("it has a password but no user"),
        (Some(_), None, None) => bail!("it has a user, but neither a password nor the smtp_oauth settings"),
    })
}

fn unescaped(text: &str) -> String {
    // These three mean more in a form than they do here.
    let text = text.replace('+', "%2B").replace('&', "%26").replace('=', "%3D");
    form_urlencoded::parse(text.as_bytes()).map(|(name, _)| name).collect()
}

/// Every certificate of a PEM file, or the one that is a DER file.
fn authority(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    if path.as_os_str().is_empty() {
        return Ok(Vec::new());
    }
    let mut content = Vec::new();
    std::fs::File::open(path)?.take(LARGEST_AUTHORITY_BYTES + 1).read_to_end(&mut content)?;
    ensure!(content.len() as u64 <= LARGEST_AUTHORITY_BYTES, "it is over 1 MB");
    let text = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content);
    let pem: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text).collect();
    let mut certificates = pem.ok().context("its PEM is damaged")?;
    let mut cause = "one of its certificates is damaged";
    if certificates.is_empty() {
        certificates.push(content.into());
        cause = "it holds no certificate, in PEM or DER";
    }
    for certificate in &certificates {
        rustls::RootCertStore::empty().add(certificate.clone()).ok().context(cause)?;
    }
    Ok(certificates)
}
