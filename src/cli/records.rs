//! `backup`, `restore`, `verify`, `rebuild`, `rerun` and `reset-second-factor`: commands on a site's own data.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::input::BadInput;
use super::output;
use crate::app::settings::Settings;
use crate::app::{App, Mode};
use crate::app::{accounts, records, secrets};
use crate::common::calendar::Clock;
use crate::engine::units::{counted, file_size};
use crate::output::text::case::revisions::verdict;
use crate::workflow::case::{Reference, Standing};

/// Never makes a new site by mistake, as a mistyped directory otherwise would.
fn existing(settings: Settings, open: fn(Settings) -> Result<App>) -> Result<App> {
    if !App::exists(&settings)? {
        let folder = settings.data_dir.display();
        return Err(BadInput::because(format!(
            "{folder} holds no site that has been set up. Give its --data-dir"
        ))
        .into());
    }
    open(settings)
}

/// Also checks the installed terrain, and each that a result used.
fn report(app: &App, mut verified: records::Verified, done: &str) -> Result<()> {
    let used = verified.terrains.iter().map(|checksum| app.terrain_with(checksum).err());
    let damaged: BTreeSet<String> =
        used.chain([app.terrain().err()]).flatten().map(|error| format!("{error:#}")).collect();
    verified.faults.extend(damaged);
    verified.faults.iter().for_each(|fault| output::tell("fault", fault));
    ensure!(
        verified.faults.is_empty(),
        "{done}, but the records have {}",
        counted(verified.faults.len(), "fault")
    );
    output::print(format!(
        "{done}: {} timeline entries and {} are intact.\nThe chain's last hash is {}\n",
        verified.entries,
        counted(verified.files, "file"),
        if verified.head.is_empty() { "not yet set" } else { &verified.head }
    ))
}

pub fn verify(settings: Settings, since: Option<&str>) -> Result<()> {
    let since = since.map(|hash| hash.trim().to_lowercase());
    if since.as_ref().is_some_and(|hash| hash.len() != 64 || hex::decode(hash).is_err()) {
        return Err(BadInput::because("--since takes a whole hash: 64 hexadecimal digits").into());
    }
    let app = existing(settings, App::for_reading)?;
    report(&app, records::verify(&app, since.as_deref())?, "Checked")
}

pub fn rebuild(settings: Settings) -> Result<()> {
    let app = existing(settings, App::for_command)?;
    report(&app, records::rebuild(&app)?, "Rebuilt the derived tables")
}

pub fn backup(settings: Settings, file: &Path) -> Result<()> {
    if file.exists() {
        return Err(BadInput::because(format!(
            "{} exists, and a backup never replaces a file",
            file.display()
        ))
        .into());
    }
    let app = existing(settings, App::for_reading)?;
    let verified =
        records::backup(&app, file).with_context(|| format!("cannot back up to {}", file.display()))?;
    let size = file_size(file.metadata()?.len() as usize);
    report(&app, verified, &format!("Backed up to {} ({size})", file.display()))?;
    output::tell(
        "note",
        "it holds the database, terrain and editions, but no settings. Guard it like the database",
    );
    Ok(())
}

pub fn restore(settings: Settings, file: &Path) -> Result<()> {
    // Opening a site upgrades it, which a refused restore must not do.
    if App::exists(&settings)? {
        return Err(BadInput::because(records::NotEmpty).into());
    }
    let app = App::open(settings, Mode::Real, "http://localhost", Clock::default())?;
    let verified = records::restore(&app, file).map_err(|error| match error.is::<records::NotEmpty>() {
        true => BadInput::because(error),
        false => BadInput::because(format!("{}: {error:#}", file.display())),
    })?;
    let start = if app.mark_if_demonstration()? { "demo" } else { "serve" };
    report(&app, verified, "Restored")?;
    if let Err(error) = secrets::check(&app.settings) {
        output::tell("note", format!("it will not start yet, because {error:#}"));
    }
    output::tell("note", format!("start it by: {}", app.settings.command_line(start)));
    Ok(())
}

pub fn rerun(settings: Settings, reference: &str) -> Result<()> {
    let reference = Reference::parse(&reference.to_uppercase())
        .ok_or(BadInput::because("a reference looks like RQZ-2026-0001"))?;
    let app = existing(settings, App::for_reading)?;
    let compared = records::rerun(&app, &reference)?;
    let compared = compared.ok_or_else(|| BadInput::because(format!("there is no case {reference}")))?;
    let shown = |standing: &Standing| {
        let margins = standing
            .centre_margin
            .into_iter()
            .chain(standing.area_margin)
            .map(|margin| format!(", {margin:.3}"));
        format!("{}{}", verdict(standing), margins.collect::<String>())
    };
    for result in &compared {
        let outcome = if result.agrees {
            "the same".to_owned()
        } else {
            format!("DIFFERENT: now {}", shown(&result.now))
        };
        output::print(format!(
            "Revision {}, {}: {}; {outcome}\n",
            result.revision,
            result.transmitter,
            shown(&result.recorded)
        ))?;
    }
    ensure!(!compared.is_empty(), "{reference} has no assessed revision");
    ensure!(compared.iter().all(|result| result.agrees), "a result differs from the one on record");
    Ok(())
}

pub fn reset_second_factor(settings: Settings, email: &str) -> Result<()> {
    accounts::reset_second_factor_from_console(&existing(settings, App::for_command)?, email)
        .map_err(BadInput::because)?;
    output::print("The second factor is reset. The change is in the access log, and is being announced.\n")
}

pub fn reset_sign_in(settings: Settings, email: &str) -> Result<()> {
    let site = match settings.base_url.trim_end_matches('/') {
        "" => format!("http://{}", settings.listen),
        address => address.to_owned(),
    };
    let ways = accounts::reset_sign_in_from_console(&existing(settings, App::for_command)?, email)
        .map_err(BadInput::because)?;
    let links: String = ways.iter().map(|(what, path)| format!("{what}:\n  {site}{path}\n")).collect();
    output::print(format!(
        "{links}A link works once. The change is in the access log, and is being announced.\n"
    ))
}

pub fn give_up_secret_key(settings: Settings) -> Result<()> {
    let factors = secrets::give_up_missing_keys(&existing(settings, App::for_command)?)?;
    let factors = factors.ok_or(BadInput::because("no key is missing, so there is none to give up"))?;
    output::print(format!(
        "The site can start. {} cannot be read, and each owner needs a recovery code or a reset to sign in.\n\
         Links that were waiting to be sent must be asked for again. If the key is found, set it as old_secret_key.\n",
        counted(factors, "second factor")
    ))
}
