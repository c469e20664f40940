//! A service that gives the map pictures of the ground, and what its address may be.

use serde::Serialize;
use url::{Host, Url};

const LONGEST_ADDRESS: usize = 1000;
const PLACEHOLDERS: [&str; 4] = ["{z}", "{x}", "{y}", "{-y}"];

#[derive(Serialize)]
pub struct TileService {
    pub name: String,
    pub url: String,
    pub credit: String,
    pub deepest: u8,
}

impl TileService {
    /// As the content policy names it.
    pub fn origin(&self) -> Option<String> {
        origin(&self.url).ok()
    }

    pub fn address(typed: &str) -> Result<String, String> {
        if typed.len() > LONGEST_ADDRESS || typed.contains(|c: char| !c.is_ascii_graphic()) {
            return Err(format!(
                "Give one address, of up to {LONGEST_ADDRESS} plain characters with no spaces."
            ));
        }
        origin(typed)?;
        let [zoom, column, row, row_from_south] = PLACEHOLDERS.map(|placeholder| typed.contains(placeholder));
        let filled =
            PLACEHOLDERS.iter().fold(typed.to_owned(), |text, placeholder| text.replace(placeholder, ""));
        if !(zoom && column && (row || row_from_south)) || filled.contains(['{', '}']) {
            return Err(
                "The address must hold {z}, {x} and {y} or {-y}, and nothing else in braces.".to_owned()
            );
        }
        Ok(typed.to_owned())
    }

    pub fn zoom(typed: &str) -> Result<u8, String> {
        let zoom = typed.parse().ok().filter(|zoom| (1..=22).contains(zoom));
        zoom.ok_or("Give a whole number from 1 to 22.".to_owned())
    }
}

/// It goes into a header, so the host is held to the characters that the content policy takes.
fn origin(address: &str) -> Result<String, String> {
    let url = Url::parse(address).map_err(|_| "Give a whole address, starting with https://.")?;
    let is_loopback = match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Domain(name))
            if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte)) =>
        {
            name == "localhost"
        }
        _ => {
            return Err(
                "The address must name one host. In place of {s}, give one of its letters.".to_owned()
            );
        }
    };
    if url.scheme() != "https" && !(url.scheme() == "http" && is_loopback) {
        return Err("The address must start with https://.".to_owned());
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err("Every visitor can read the address, so it cannot hold a user or a password.".to_owned());
    }
    Ok(url.origin().ascii_serialization())
}
