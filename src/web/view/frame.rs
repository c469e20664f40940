//! What surrounds every page: the head, the navigation and the foot.

use askama::Template;

use super::{Html, Link, Page, blocks};
use crate::app::{Mode, privacy};
use crate::common::characters::readable_html;
use crate::output::text::glossary;
use crate::web::assets::VERSION;
use crate::web::request::Request;
use crate::workflow::{Person, Role};

#[derive(Template)]
#[template(path = "page.html")]
struct Framed<'a> {
    page: &'a Page,
    content: &'a Html,
    path: &'a str,
    navigation: Vec<Link>,
    terms: Option<Html>,
    person: Option<&'a Person>,
    csrf: String,
    demonstration: bool,
    privacy_notice: Option<String>,
    version: &'a str,
}

/// The columns of a page that has no template of its own.
#[derive(Template)]
#[template(path = "parts/columns.html")]
struct Columns<'a> {
    page: &'a Page,
}

impl Framed<'_> {
    /// The link is the nearest of `links` to this page.
    fn is_here(&self, link: &Link, links: &[Link]) -> bool {
        let leading = links.iter().filter(|link| self.path.starts_with(&link.href));
        leading.max_by_key(|link| link.href.len()).is_some_and(|nearest| nearest.href == link.href)
    }
}

/// Explains whichever terms the page uses.
fn terms(page: &Page, content: &Html) -> Option<Html> {
    let runs = content.words().chain([page.lead.as_str()]).map(str::trim_ascii).filter(|run| !run.is_empty());
    let used = glossary::used_in(&runs.collect::<Vec<_>>().join(" "));
    (!used.0.is_empty() && !page.is_plain).then(|| blocks(&[used.block()]))
}

pub fn frame(request: &Request, page: &Page) -> askama::Result<String> {
    let person = request.signed_in().map(|account| &account.person);
    let work = [
        ("Waiting for you", "/queue"),
        ("Cases", "/cases"),
        ("Licences", "/licences"),
        ("Map", "/map"),
        ("Calendar", "/calendar"),
        ("What if", "/what-if"),
    ];
    let mut links: Vec<(&str, &str)> = match person.map(|person| person.role) {
        None => Vec::new(),
        Some(Role::Administrator) => {
            vec![
                ("Service", "/admin"),
                ("Terrain", "/admin/terrain"),
                ("Map", "/admin/map"),
                ("People", "/admin/people"),
                ("Quotas", "/admin/quotas"),
                ("Access log", "/access-log"),
            ]
        }
        Some(Role::Applicant) => {
            [&work[..], &[("Antennas", "/antennas"), ("Organisation", "/organisation")]].concat()
        }
        Some(Role::Mro) => {
            [&work[..], &[("Spectrum", "/spectrum"), ("Reports", "/reports"), ("Stations", "/stations")]]
                .concat()
        }
        Some(Role::Officer | Role::Manager) => {
            [&work[..], &[("Spectrum", "/spectrum"), ("Reports", "/reports")]].concat()
        }
    };
    links.extend([("Screen a site", "/screen"), ("Siting map", "/siting"), ("Method", "/method")]);
    let content = page.content.clone().unwrap_or_else(|| Html::of(&Columns { page }));
    let framed = Framed {
        page,
        content: &content,
        path: &request.path,
        navigation: links.into_iter().map(|(text, href)| Link::new(text, href)).collect(),
        terms: terms(page, &content),
        person,
        csrf: request.caller.token.csrf(),
        demonstration: request.app.mode == Mode::Demonstration,
        privacy_notice: privacy::link(&request.app.settings),
        version: &VERSION,
    };
    Ok(readable_html(framed.render()?))
}
