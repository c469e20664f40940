//! A draft of a document, and the page that a browser shows while a large one is drawn.

use super::load;
use crate::app::AppResult;
use crate::app::casework::{self, Preview};
use crate::output::text::Block;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Link, Page, frame};
use crate::workflow::case::DocumentKind;

pub fn preview(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let kind = request.parameter::<DocumentKind>("kind")?;
    let is_waiting = request.query.get("waiting") == "yes";
    let is_browser = request.caller.is_browser;
    let url = format!("{}/drafts/{}.pdf", viewed.url, kind.slug());
    let page = |title: &str, lead: &str, link: &str, to: &str| {
        viewed.form_page(title, "/documents").lead(lead).with([view::links(&[Link::new(link, to)])])
    };
    let refreshing = |page: Page, seconds: u32, to: &str| {
        let content = frame(request, &page).map_err(anyhow::Error::from)?;
        Ok(Reply::Refreshing { content, seconds, to: to.to_owned() })
    };
    match casework::preview(request.app, viewed.person, &viewed.case, kind, is_waiting)? {
        // A browser that saves PDFs stays on its page, which must not go on saying that it is being prepared.
        Preview::Ready(_) if is_browser && is_waiting => {
            let lead = "It opens or downloads by itself.";
            refreshing(page("The draft pack is ready", lead, "Open the draft pack (PDF)", &url), 0, &url)
        }
        Preview::Ready(content) => Ok(Reply::Document {
            name: format!("{}-draft-{}.pdf", viewed.case.reference, kind.slug()),
            content,
        }),
        Preview::Preparing => {
            let again = format!("{url}?waiting=yes");
            if !is_browser {
                return Ok(Reply::NotYet);
            }
            let lead = "It is a large one. This page checks every few seconds, and then gives you the PDF.";
            let note =
                "You can leave, and come back for it. It is kept for an hour, or until the case changes.";
            let page = page("The draft pack is being prepared", lead, "Check now", &again);
            refreshing(page.with_blocks(&[Block::paragraph(note)]), 3, &again)
        }
        Preview::Failed => {
            let lead = "The fault is ours, and the administrator can see it. The case has not changed.";
            Ok(Page { status: 500, ..page("The draft pack could not be prepared", lead, "Try again", &url) }
                .into())
        }
    }
}
