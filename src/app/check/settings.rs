//! Settings that can be read, but would not work.

use std::net::ToSocketAddrs;

use super::State::{Broken, Doubtful};
use super::{Findings, or_sound};
use crate::app::settings::{Settings, for_a_shell};
use crate::intake::files::Ownership;

pub fn try_them(settings: &Settings) -> Findings {
    let mut findings = Findings::new();
    for name in &settings.stray_variables {
        findings.push((
            Doubtful,
            format!("The variable {name} names no setting, and is ignored. Check its spelling"),
        ));
    }
    if let Err(error) = settings.listen.to_socket_addrs() {
        findings
            .push((Broken, format!("listen must be an address and port, such as 127.0.0.1:8080: {error}")));
    }
    let faults = [settings.proxies().err(), settings.editions().err()];
    findings.extend(faults.into_iter().flatten().map(|error| (Broken, format!("{error:#}"))));
    let doubt = match crate::app::base_url(settings, "http://localhost") {
        Err(error) => {
            findings.push((Broken, error.to_string()));
            None
        }
        Ok(_) if settings.base_url.is_empty() => Some(
            "base_url is not set, so links in email lead to the address that the site listens on. Set it",
        ),
        Ok(url) if !url.starts_with("https:") => Some(
            "base_url is not https, so passwords travel in the clear. Put the site behind a proxy that serves HTTPS",
        ),
        Ok(_) if settings.trusted_proxies.is_empty() => Some(
            "trusted_proxies is empty, so everyone shares the proxy's rate limits. Set it to the proxy's address",
        ),
        Ok(_) => None,
    };
    findings.extend(doubt.map(|doubt| (Doubtful, doubt.to_owned())));
    let Some(file) = &settings.file else {
        return or_sound(
            findings,
            "No file was given, so they are the defaults and the variables".to_owned(),
        );
    };
    if Ownership::at(file).is_some_and(|file| file.mode & 0o007 != 0) {
        let file = for_a_shell(file);
        findings.push((
            Doubtful,
            format!(
                "Anyone can read any secret in {file}. Give it the site's group, and run: chmod 640 {file}"
            ),
        ));
    }
    or_sound(findings, format!("Read from {}", file.display()))
}
