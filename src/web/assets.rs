//! The stylesheet, script and icon, which are built into the binary.

use std::sync::LazyLock;

use super::request::{Reply, Request};
use crate::app::{AppResult, Failure};
use crate::store::checksum;

const ASSETS: [(&str, &str, &str); 3] = [
    ("style.css", "text/css; charset=utf-8", include_str!("../../static/style.css")),
    ("site.js", "text/javascript; charset=utf-8", include_str!("../../static/site.js")),
    ("icon.svg", "image/svg+xml", include_str!("../../static/icon.svg")),
];

/// In each asset's URL, so that browsers can keep them for good.
pub static VERSION: LazyLock<String> =
    LazyLock::new(|| checksum(ASSETS.map(|(_, _, content)| content).concat().as_bytes())[..10].to_owned());

pub fn asset(request: &Request) -> AppResult<Reply> {
    let wanted = request.parameters.get("name");
    let (_, media_type, content) =
        ASSETS.into_iter().find(|(name, ..)| *name == wanted).ok_or(Failure::NotFound)?;
    Ok(Reply::Asset { media_type, content })
}
