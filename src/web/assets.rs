//! The stylesheets, scripts and icon, which are built into the binary.

use std::sync::LazyLock;

use sha2::{Digest, Sha256};

use super::reply::Reply;
use super::request::Request;
use crate::app::{AppResult, Failure};

struct Asset {
    name: &'static str,
    media_type: &'static str,
    content: &'static str,
}

const ASSETS: [Asset; 5] = [
    Asset {
        name: "style.css",
        media_type: "text/css; charset=utf-8",
        content: include_str!("../../static/style.css"),
    },
    Asset {
        name: "site.js",
        media_type: "text/javascript; charset=utf-8",
        content: include_str!("../../static/site.js"),
    },
    Asset {
        name: "map.css",
        media_type: "text/css; charset=utf-8",
        content: include_str!("../../static/map.css"),
    },
    Asset {
        name: "map.js",
        media_type: "text/javascript; charset=utf-8",
        content: concat!(
            include_str!("../../static/map/earth.js"),
            include_str!("../../static/map/tiles.js"),
            include_str!("../../static/map/painter.js"),
            include_str!("../../static/map/scene.js"),
            include_str!("../../static/map/gestures.js"),
            include_str!("../../static/map/controls.js"),
            include_str!("../../static/map/map.js"),
        ),
    },
    Asset { name: "icon.svg", media_type: "image/svg+xml", content: include_str!("../../static/icon.svg") },
];

/// In each asset's URL, so that browsers can keep them for good.
pub static VERSION: LazyLock<String> =
    LazyLock::new(|| hex::encode(&Sha256::digest(ASSETS.map(|asset| asset.content).concat())[..5]));

pub fn asset(request: &Request) -> AppResult<Reply> {
    let wanted = request.parameters.get("name");
    let Asset { media_type, content, .. } =
        ASSETS.into_iter().find(|asset| asset.name == wanted).ok_or(Failure::NotFound)?;
    Ok(Reply::Asset { media_type, content: content.as_bytes().into(), is_lasting: true })
}
