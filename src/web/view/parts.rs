//! The smaller parts of pages.

use askama::Template;

use super::{Html, Link};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Kilometres, file_size};
use crate::output::figures::{Marker, zone_map, zone_scale};
use crate::output::text::Block;
use crate::output::text::case::timeline::Told;
use crate::web::request::file_url;
use crate::workflow::StoredFile;

#[derive(Template)]
#[template(path = "parts/blocks.html")]
struct Blocks<'a> {
    blocks: &'a [Block],
}

impl Blocks<'_> {
    /// A figure escapes its own text.
    fn svg(figure: &crate::output::figures::Figure) -> Html {
        Html(figure.svg())
    }
}

pub fn blocks(blocks: &[Block]) -> Html {
    Html::of(&Blocks { blocks })
}

pub fn heading(text: &str) -> Html {
    blocks(&[Block::heading(text)])
}

#[derive(Template)]
#[template(path = "parts/links.html")]
struct Links<'a> {
    links: &'a [Link],
    class: &'static str,
    label: &'a str,
    current: Option<usize>,
}

/// A row of buttons, the first of them the main one.
pub fn buttons(links: &[Link]) -> Html {
    Html::of(&Links { links, class: "buttons", label: "", current: None })
}

pub fn links(links: &[Link]) -> Html {
    Html::of(&Links { links, class: "links", label: "", current: None })
}

/// A choice of views.
pub fn switch(label: &str, links: &[Link], current: usize) -> Html {
    Html::of(&Links { links, class: "switch", label, current: Some(current) })
}

#[derive(Template)]
#[template(path = "parts/panel.html")]
struct Panel<'a> {
    title: &'a str,
    parts: &'a [Html],
}

pub fn panel(title: &str, parts: &[Html]) -> Html {
    Html::of(&Panel { title, parts })
}

#[derive(Template)]
#[template(path = "parts/fold.html")]
struct Fold<'a> {
    summary: &'a str,
    parts: &'a [Html],
    open: bool,
}

/// One that starts `open` is closed by the script on a narrow screen.
pub fn fold(summary: &str, parts: &[Html], open: bool) -> Html {
    Html::of(&Fold { summary, parts, open })
}

/// What someone can do, and why they cannot yet do the rest.
#[derive(Template, Default)]
#[template(path = "parts/choices.html")]
pub struct Choices {
    pub open: Vec<Link>,
    pub blocked: Vec<(&'static str, String)>,
}

impl Choices {
    /// Nothing, if there are none.
    pub fn panel(&self, title: &str) -> Option<Html> {
        (self.open.len() + self.blocked.len() > 0).then(|| panel(title, &[Html::of(self)]))
    }
}

/// Whose turn it is.
#[derive(Template)]
#[template(path = "parts/turn.html")]
pub struct Turn {
    pub own: bool,
    pub whose: String,
    pub text: String,
    pub due: Option<String>,
    pub overdue: bool,
    pub choices: Choices,
}

#[derive(Template)]
#[template(path = "parts/progress.html")]
pub struct Underway<'a> {
    pub label: &'a str,
    pub percent: i64,
}

#[derive(Template)]
#[template(path = "parts/timeline.html")]
struct Timeline<'a> {
    entries: Vec<Told<'a>>,
    under: &'a str,
}

impl Timeline<'_> {
    fn link(&self, file: &StoredFile) -> Link {
        Link::new(format!("{} ({})", file.name, file_size(file.size)), file_url(self.under, file))
    }
}

/// `under` is the URL of the case or licence.
pub fn timeline<'a>(entries: impl Iterator<Item = Told<'a>>, under: &'a str) -> Html {
    Html::of(&Timeline { entries: entries.collect(), under })
}

#[derive(Template)]
#[template(path = "parts/picker.html")]
struct Picker {
    map: Html,
    centre: Position,
    middle: (f64, f64),
    units_per_km: f64,
}

/// The zone's map. With the script, a click on it fills in the page's latitude and longitude.
pub fn picking_map(
    edition: &Edition,
    terrain: Option<&Terrain>,
    sites: &[Marker],
    radius: Option<Kilometres>,
) -> Html {
    let (middle, units_per_km) = zone_scale(edition, sites, radius);
    let map = blocks(&[Block::Figure(zone_map(edition, terrain, sites, radius))]);
    Html::of(&Picker { map, centre: edition.centre, middle, units_per_km })
}
