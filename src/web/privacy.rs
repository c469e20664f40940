//! The operator's privacy notice.

use super::reply::Reply;
use super::request::Request;
use super::view::Page;
use crate::app::privacy::{self, Notice};
use crate::app::{App, AppResult};
use crate::output::text::{Block, Tone};

pub fn show(request: &Request) -> AppResult<Reply> {
    let page = Page { is_plain: true, ..Page::new("Privacy notice") };
    Ok(match privacy::notice(&request.app.settings)? {
        Notice::Absent => page.lead("Whoever runs this site has not yet supplied one.").into(),
        Notice::Elsewhere(address) => Reply::Redirect(address),
        Notice::Text(text) => {
            let paragraphs = text.split("\n\n").map(str::trim).filter(|words| !words.is_empty());
            page.with_blocks(&paragraphs.map(Block::paragraph).collect::<Vec<_>>()).into()
        }
    })
}

/// For the Service page.
pub fn state(app: &App) -> [Block; 2] {
    let linked = |to: &str| {
        let text =
            format!("The foot of each page, and each form that takes personal details, links to {to}.");
        Block::callout(Tone::Good, "A privacy notice is linked", text)
    };
    let state = match privacy::notice(&app.settings) {
        Ok(Notice::Absent) => Block::callout(
            Tone::Caution,
            "There is no privacy notice",
            "The site collects names, addresses and messages. Give the privacy_notice setting the address of your \
             notice, or a text file.",
        ),
        Ok(Notice::Elsewhere(address)) => linked(&address),
        Ok(Notice::Text(_)) => linked(&format!("the text of {}", app.settings.privacy_notice)),
        Err(error) => Block::callout(Tone::Bad, "The privacy notice cannot be shown", format!("{error:#}.")),
    };
    [Block::heading("Privacy"), state]
}
