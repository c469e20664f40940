//! The OpenID Connect providers that staff sign in through: their settings, and which serves each role.

mod demand;
mod http;
mod protocol;

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use config::Config;
use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use crate::workflow::Role;
use demand::Demand;
pub use protocol::{Identity, Secrets};

/// An organisation that staff work for. Its name starts its settings, and is in its routes.
#[derive(
    Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumIter, strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Employer {
    Acma,
    Mro,
}

impl Employer {
    pub fn label(self) -> &'static str {
        match self {
            Self::Acma => "ACMA",
            Self::Mro => "the observatory",
        }
    }

    /// Where its provider sends people back. Each has its own, so that one's answer cannot pass for the other's.
    pub fn redirect_uri(self, base_url: &str) -> String {
        format!("{base_url}/sign-in/{self}/callback")
    }
}

/// One employer's settings. Not `Debug`, because it holds a secret.
#[derive(Clone)]
pub struct ProviderSettings {
    employer: Employer,
    serves_administrators: bool,
    issuer: String,
    client_id: String,
    client_secret: String,
    demands: String,
    is_required: bool,
    pub authority: PathBuf,
    timeout_seconds: NonZeroU32,
}

impl ProviderSettings {
    pub fn read(config: &Config) -> Result<Vec<Self>> {
        let administrators: Employer =
            config.get("oidc_for_administrators").context("oidc_for_administrators must be acma or mro")?;
        let read = |employer: Employer| {
            let name = |setting: &str| format!("{employer}_oidc_{setting}");
            Ok(Self {
                employer,
                serves_administrators: employer == administrators,
                issuer: config.get(&name("issuer"))?,
                client_id: config.get(&name("client_id"))?,
                client_secret: config.get(&name("client_secret"))?,
                demands: config.get(&name("demands"))?,
                is_required: config.get(&name("required"))?,
                authority: config.get(&name("authority"))?,
                timeout_seconds: config.get("oidc_timeout_seconds")?,
            })
        };
        Employer::iter().map(read).collect()
    }
}

pub struct Provider {
    settings: ProviderSettings,
    demand: Demand,
    http: http::Client,
    discovered: Mutex<Option<protocol::Discovered>>,
    /// Why it last refused this site's own credentials, until it next takes them.
    last_refusal: Mutex<Option<String>>,
}

impl Provider {
    /// Checks the settings, and sends nothing: the site must start while a provider is down.
    fn new(settings: &ProviderSettings) -> Result<Option<Self>> {
        let ProviderSettings { employer, issuer, client_id, client_secret, demands, .. } = settings;
        if issuer.is_empty() {
            ensure!(
                !settings.is_required && [client_id, client_secret, demands].iter().all(|set| set.is_empty()),
                "{employer}_oidc_issuer is empty. Give it, or remove the other {employer}_oidc settings"
            );
            return Ok(None);
        }
        ensure!(
            !client_id.is_empty() && !client_secret.is_empty(),
            "{employer}_oidc_issuer needs {employer}_oidc_client_id and {employer}_oidc_client_secret"
        );
        Ok(Some(Self {
            demand: demands.parse().with_context(|| format!("{employer}_oidc_demands cannot be used"))?,
            http: http::Client::new(settings)?,
            settings: settings.clone(),
            discovered: Mutex::default(),
            last_refusal: Mutex::default(),
        }))
    }

    pub fn employer(&self) -> Employer {
        self.settings.employer
    }

    pub fn label(&self) -> &'static str {
        self.employer().label()
    }

    pub fn issuer(&self) -> &str {
        &self.settings.issuer
    }

    /// The staff that it serves may not use passwords.
    pub fn is_required(&self) -> bool {
        self.settings.is_required
    }

    /// What each sign-in must show of how it was made, if anything.
    pub fn demand(&self) -> Option<String> {
        Some(self.demand.to_string()).filter(|words| !words.is_empty())
    }

    pub fn serves(&self, role: Role) -> bool {
        match role {
            Role::Applicant => false,
            Role::Mro => self.employer() == Employer::Mro,
            Role::Officer | Role::Manager => self.employer() == Employer::Acma,
            Role::Administrator => self.settings.serves_administrators,
        }
    }
}

/// Those that the settings name.
pub struct Providers(Vec<Provider>);

impl Providers {
    pub fn new(settings: &[ProviderSettings]) -> Result<Self> {
        settings.iter().filter_map(|own| Provider::new(own).transpose()).collect::<Result<_>>().map(Self)
    }

    pub fn all(&self) -> &[Provider] {
        &self.0
    }

    pub fn of(&self, employer: Employer) -> Option<&Provider> {
        self.0.iter().find(|provider| provider.employer() == employer)
    }

    pub fn serving(&self, role: Role) -> Option<&Provider> {
        self.0.iter().find(|provider| provider.serves(role))
    }

    pub fn bar_passwords_of(&self, role: Role) -> bool {
        self.serving(role).is_some_and(Provider::is_required)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::settings::{Settings, Sources};

    fn providers(changes: &[(&'static str, &str)]) -> Result<Providers> {
        let sound = [
            ("mro_oidc_issuer", "https://id.example.org/realms/staff"),
            ("mro_oidc_client_id", "quietzone"),
            ("mro_oidc_client_secret", "hush"),
        ];
        let flags = sound.iter().chain(changes).map(|(name, value)| (*name, value.to_string())).collect();
        Providers::new(&Settings::load(&Sources { flags, ..Sources::default() })?.providers)
    }

    #[test]
    fn a_slip_in_a_providers_settings_is_named() {
        for (name, value, cause) in [
            ("mro_oidc_issuer", "http://id.example.org", "must be https"),
            ("mro_oidc_issuer", "id.example.org", "mro_oidc_issuer"),
            ("mro_oidc_issuer", "https://id.example.org/.well-known/openid-configuration", "Leave out"),
            ("mro_oidc_issuer", "", "mro_oidc_issuer is empty"),
            ("mro_oidc_client_secret", "", "needs mro_oidc_client_id and"),
            ("mro_oidc_demands", "phr", "such as acr=phr"),
            ("mro_oidc_demands", "role=manager", "such as acr=phr"),
            ("mro_oidc_authority", "Cargo.toml", "holds no certificate"),
            ("acma_oidc_required", "true", "acma_oidc_issuer is empty"),
            ("oidc_for_administrators", "csiro", "must be acma or mro"),
        ] {
            let error = format!("{:#}", providers(&[(name, value)]).err().unwrap());
            assert!(error.contains(cause) && !error.contains("hush"), "{error}");
        }
    }

    #[test]
    fn a_provider_serves_its_own_staff_and_administrators_only_if_told_to() {
        let served = |changes| {
            let providers = providers(changes).unwrap();
            Role::iter().filter(|role| providers.serving(*role).is_some()).collect::<Vec<_>>()
        };
        assert_eq!(served(&[]), [Role::Mro]);
        assert_eq!(served(&[("oidc_for_administrators", "mro")]), [Role::Mro, Role::Administrator]);
    }
}
