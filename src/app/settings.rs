//! Settings: the built-in defaults, then a TOML file, then `QUIETZONE_*` variables, then flags.

use std::collections::HashMap;
use std::net::IpAddr;
use std::num::{NonZeroU8, NonZeroU32};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use config::{Config, File, FileFormat};
use ipnet::IpNet;
use serde::Deserialize;

use crate::app::oidc::ProviderSettings;
use crate::engine::rules::Editions;
use crate::intake::terrain::{Shelf, Source};
use crate::workflow::Periods;
use crate::workflow::case::Room;

const DEFAULTS: &str = include_str!("../../config/defaults.toml");
const USUAL_FILE: &str = "quietzone.toml";

/// Not `Debug`, because the URLs hold passwords.
#[derive(Clone, Deserialize)]
pub struct Settings {
    pub listen: String,
    pub data_dir: PathBuf,
    pub database_url: String,
    pub database_wait_seconds: NonZeroU8,
    pub base_url: String,
    pub smtp_url: String,
    pub mail_from: String,
    pub smtp_oauth_token_url: String,
    pub smtp_oauth_client_id: String,
    pub smtp_oauth_client_secret: String,
    pub smtp_oauth_scope: String,
    pub smtp_timeout_seconds: NonZeroU32,
    pub mail_retry_ms: NonZeroU32,
    pub mail_burst_seconds: u32,
    pub secret_key: String,
    pub old_secret_key: String,
    pub session_idle_minutes: u32,
    pub session_hours: u32,
    pub second_factor_for_all: bool,
    #[serde(skip)]
    pub providers: Vec<ProviderSettings>,
    pub privacy_notice: String,
    pub trusted_proxies: String,
    pub sign_ins_per_minute: NonZeroU32,
    pub mail_requests_per_hour: NonZeroU32,
    pub calculations_per_minute: NonZeroU32,
    pub tiles_per_minute: NonZeroU32,
    pub siting_maps_per_minute: NonZeroU32,
    pub siting_checks_per_minute: NonZeroU32,
    pub transfer_megabytes: usize,
    pub quota_storage_mb: NonZeroU32,
    pub quota_drafts: NonZeroU32,
    pub quota_messages_per_day: NonZeroU32,
    pub quota_contact: String,
    pub clamd: String,
    pub clamd_timeout_ms: NonZeroU32,
    pub smtp_authority: PathBuf,
    pub metrics_token: String,
    pub log_format: LogFormat,
    /// Where they were read from.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    #[serde(skip)]
    pub is_database_from_variable: bool,
    /// Those that start like ours, and name no setting.
    #[serde(skip)]
    pub stray_variables: Vec<String>,
    #[serde(skip)]
    pub periods: Periods,
    #[serde(skip)]
    pub room: Room,
    #[serde(skip)]
    pub terrain_source: Source,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LogFormat {
    Text,
    Json,
}

/// What stands over the defaults, from weakest to strongest.
#[derive(Default)]
pub struct Sources {
    pub file: Option<PathBuf>,
    pub variables: HashMap<String, String>,
    /// By the setting's name.
    pub flags: Vec<(&'static str, String)>,
}

impl Sources {
    /// This process's variables, and `file` or else a `quietzone.toml` in the working directory.
    pub fn of_process(file: Option<PathBuf>) -> Self {
        let variables = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        let usual = || Some(PathBuf::from(USUAL_FILE)).filter(|path| path.exists());
        Self { file: file.or_else(usual), variables: variables.collect(), flags: Vec::new() }
    }
}

impl Settings {
    pub fn load(sources: &Sources) -> anyhow::Result<Self> {
        let known: toml::Table = toml::from_str(DEFAULTS)?;
        let mut builder = Config::builder().add_source(File::from_str(DEFAULTS, FileFormat::Toml));
        if let Some(path) = &sources.file {
            let text = read_file(path, &known).with_context(|| path.display().to_string())?;
            builder = builder.add_source(File::from_str(&text, FileFormat::Toml));
        }
        for name in known.keys() {
            let variable = sources.variables.get(&format!("QUIETZONE_{}", name.to_uppercase()));
            builder = builder.set_override_option(name, variable.cloned())?;
        }
        for (name, value) in &sources.flags {
            builder = builder.set_override(name, value.clone())?;
        }
        let merged = builder.build()?;
        let providers = ProviderSettings::read(&merged).context("a setting is not valid")?;
        let periods = merged.clone().try_deserialize().context("a setting is not valid")?;
        let room = merged.clone().try_deserialize().context("a setting is not valid")?;
        let terrain_source = merged.clone().try_deserialize().context("a setting is not valid")?;
        let is_stray = |name: &&String| {
            name.strip_prefix("QUIETZONE_").is_some_and(|name| !known.contains_key(&name.to_lowercase()))
        };
        Ok(Self {
            providers,
            periods,
            room,
            terrain_source,
            file: sources.file.clone(),
            is_database_from_variable: sources.variables.contains_key("QUIETZONE_DATABASE_URL"),
            stray_variables: sources.variables.keys().filter(is_stray).cloned().collect(),
            ..merged.try_deserialize().context("a setting is not valid")?
        })
    }

    pub fn proxies(&self) -> anyhow::Result<Vec<IpNet>> {
        let network = |text: &str| {
            let parsed = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
            parsed.with_context(|| format!("trusted_proxies: {text} is not an address or a network"))
        };
        self.trusted_proxies.split(',').map(str::trim).filter(|text| !text.is_empty()).map(network).collect()
    }

    pub fn editions(&self) -> anyhow::Result<Editions> {
        let folder = self.data_dir.join("editions");
        let mut editions = Editions::built_in()?;
        if !folder.exists() {
            return Ok(editions);
        }
        for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
                let added =
                    std::fs::read_to_string(&path).map_err(Into::into).and_then(|text| editions.add(&text));
                added.with_context(|| format!("{} is not a usable edition", path.display()))?;
            }
        }
        Ok(editions)
    }

    /// A command line that works on this site, whichever directory it is typed in.
    pub fn command_line(&self, words: &str) -> String {
        let config = self.file.as_ref().map(|file| format!(" --config {}", for_a_shell(file)));
        format!("quietzone {words} --data-dir {}{}", for_a_shell(&self.data_dir), config.unwrap_or_default())
    }

    pub fn command_to_install_terrain(&self) -> String {
        self.command_line(if self.terrain_source.host().is_ok() {
            "terrain fetch"
        } else {
            "terrain import FILE"
        })
    }

    pub fn terrain_shelf(&self) -> Shelf {
        Shelf::new(self.data_dir.join("terrain"))
    }
}

/// Absolute, and quoted if it needs to be.
pub fn for_a_shell(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path.to_string_lossy();
    match path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        true => path.into_owned(),
        false => format!("'{}'", path.replace('\'', r"'\''")),
    }
}

/// A misspelt name would otherwise leave its default in force unnoticed.
fn read_file(path: &Path, known: &toml::Table) -> anyhow::Result<String> {
    let text = std::fs::read_to_string(path)?;
    // The parser's own message quotes the line, which may hold a password.
    let given: toml::Table = toml::from_str(&text).map_err(|error| {
        let line = text[..error.span().map_or(0, |span| span.start)].matches('\n').count() + 1;
        anyhow::anyhow!("line {line}: {}", error.message())
    })?;
    for name in given.keys() {
        ensure!(known.contains_key(name), "there is no setting called {name}");
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_file(text: &str, mut sources: Sources) -> anyhow::Result<Settings> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), text).unwrap();
        sources.file = Some(file.path().to_owned());
        Settings::load(&sources)
    }

    #[test]
    fn each_source_stands_over_the_one_before() {
        let variables = [("QUIETZONE_LISTEN", "variable"), ("QUIETZONE_CONSULTATION_DAYS", "45")];
        let sources = Sources {
            file: None,
            variables: variables.map(|(name, value)| (name.into(), value.into())).into(),
            flags: vec![("listen", "flag".into())],
        };
        let file = "listen = 'file'\nconsultation_days = 10\nrenewal_closes_days = 5";
        let settings = with_file(file, sources).unwrap();
        assert_eq!(settings.listen, "flag");
        assert_eq!(settings.periods.consultation_days, 45);
        assert_eq!(settings.periods.renewal_closes_days, 5);
        assert_eq!(settings.periods.renewal_opens_months, 6);
    }

    #[test]
    fn a_slip_in_the_file_is_named_without_quoting_a_password() {
        for (text, cause) in [
            ("lisen = 'x'", "no setting called lisen"),
            ("consultation_days = 'soon'", "consultation_days"),
            ("\nsmtp_url = smtps://me:secret@example.org", "line 2"),
        ] {
            let error = format!("{:#}", with_file(text, Sources::default()).err().unwrap());
            assert!(error.contains(cause) && !error.contains("secret"), "{error}");
        }
    }
}
