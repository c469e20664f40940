//! The operator's privacy notice: a page of their own, or a text file that this site shows.

use std::fs::File;
use std::io::Read;

use anyhow::{Context, Result, ensure};
use url::Url;

use super::settings::Settings;
use crate::common::characters::is_hidden;

const LARGEST_BYTES: u64 = 200_000;

pub enum Notice {
    Absent,
    Elsewhere(String),
    Text(String),
}

fn web_address(setting: &str) -> Option<String> {
    Url::parse(setting).ok().filter(|url| matches!(url.scheme(), "http" | "https")).map(String::from)
}

/// Where links to it lead. It reads nothing, since every page asks.
pub fn link(settings: &Settings) -> Option<String> {
    let setting = &settings.privacy_notice;
    (!setting.is_empty()).then(|| web_address(setting).unwrap_or("/privacy".to_owned()))
}

/// A file is read each time, so an edit needs no restart. An address is not fetched. The error says what to mend.
pub fn notice(settings: &Settings) -> Result<Notice> {
    let setting = &settings.privacy_notice;
    if setting.is_empty() {
        return Ok(Notice::Absent);
    }
    if let Some(address) = web_address(setting) {
        return Ok(Notice::Elsewhere(address));
    }
    let cause =
        || format!("privacy_notice must be an https:// address or a text file, and {setting} cannot be used");
    read(setting).map(Notice::Text).with_context(cause)
}

fn read(path: &str) -> Result<String> {
    ensure!(std::fs::metadata(path)?.is_file(), "it is not a file");
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LARGEST_BYTES, "it is over {} kB", LARGEST_BYTES / 1000);
    let is_text =
        |text: &String| !text.starts_with("%PDF") && !text.starts_with("{\\rtf") && !text.contains('\0');
    let text = String::from_utf8(bytes).ok().filter(is_text).context("it is not plain text in UTF-8")?;
    let lines: Vec<String> =
        text.lines().map(|line| line.replace('\t', " ").replace(is_hidden, "").trim().to_owned()).collect();
    ensure!(lines.iter().any(|line| !line.is_empty()), "it is empty");
    Ok(lines.join("\n"))
}
