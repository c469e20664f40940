//! The providers that staff sign in through, and the privacy notice.

use super::State::{Broken, Doubtful, Sound};
use super::{Findings, found, or_sound};
use crate::app::oidc::Providers;
use crate::app::privacy::{self, Notice};
use crate::app::settings::Settings;
use crate::common::calendar::Clock;

pub fn try_providers(settings: &Settings) -> Findings {
    let providers = match Providers::new(&settings.providers) {
        Ok(providers) => providers,
        Err(error) => return found(Err(error)),
    };
    // A wrong base_url is reported with the settings.
    let base_url = crate::app::base_url(settings, "").unwrap_or(format!("http://{}", settings.listen));
    let mut findings = Findings::new();
    for provider in providers.all() {
        let employer = provider.employer();
        findings.push(match provider.try_it(&base_url, Clock::default().now()) {
            Ok(state) => {
                (Sound, format!("{state}. Its redirect URI must be {}", employer.redirect_uri(&base_url)))
            }
            Err(error) => (Broken, format!("Staff cannot sign in through {}: {error:#}", provider.label())),
        });
        if provider.demand().is_none() {
            let doubt = format!("{employer}_oidc_demands is empty, so a password alone may do there. Set it");
            findings.push((Doubtful, doubt));
        }
    }
    or_sound(findings, "No provider is set up, so staff use a password and a code".to_owned())
}

pub fn try_notice(settings: &Settings) -> Findings {
    found(privacy::notice(settings).map(|notice| match notice {
        Notice::Absent => {
            (Doubtful, "There is no notice. Set privacy_notice to its address, or to a text file".to_owned())
        }
        Notice::Elsewhere(address) => (Sound, format!("Pages link to {address}, which was not fetched")),
        Notice::Text(_) => (Sound, format!("/privacy shows {}", settings.privacy_notice)),
    }))
}
