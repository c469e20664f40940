//! The map. [`Map`] puts it on any page, and the rest are its own pages and what its script fetches.

pub mod admin;
mod component;
pub mod parts;
mod sites;
pub mod zone;

pub use component::Map;

use super::reply::{HTML, Reply};
use crate::app::{self, App};

/// The host that this reply may load pictures from: the tile service's, if one is set and the page has a map.
pub fn tile_host(app: &App, reply: &Reply) -> Option<String> {
    // A user's text cannot pass for the tag, since it is escaped.
    if !matches!(reply, Reply::Text { media_type: HTML, content, .. } if content.contains("<zone-map")) {
        return None;
    }
    app::map::tile_service(app).inspect_err(|error| tracing::error!("{error:#}")).ok()??.origin()
}
