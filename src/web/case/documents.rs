//! A case's issued documents, drafts of the next ones, and its attachments.

use super::{Viewed, load};
use crate::app::AppResult;
use crate::app::casework;
use crate::common::calendar::show_moment;
use crate::engine::units::file_size;
use crate::output::text::Block;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::urls::file_url;
use crate::web::view::{self, Cell, Grid, Html, Link};
use crate::workflow::StoredFile;
use crate::workflow::case::{DocumentKind, Event};

pub(super) fn preview_link(viewed: &Viewed, kind: DocumentKind) -> Link {
    viewed
        .link(format!("Draft {} (PDF)", kind.title().to_lowercase()), &format!("/drafts/{}.pdf", kind.slug()))
}

/// The last of each kind that still stands.
pub(super) fn latest(viewed: &Viewed) -> Vec<Link> {
    let mut links: Vec<Link> = Vec::new();
    for (index, document) in viewed.case.documents.iter().map(|record| &record.what).enumerate().rev() {
        let text = format!("{} (PDF)", document.kind.title());
        if !viewed.case.is_superseded(index) && links.iter().all(|link| link.text != text) {
            links.push(Link::new(text, file_url(&viewed.url, &document.file)));
        }
    }
    links
}

pub(super) fn file_links<'a>(viewed: &Viewed, files: impl Iterator<Item = &'a StoredFile>) -> Html {
    let link = |file: &StoredFile| Link::new(format!("Open {}", file.name), file_url(&viewed.url, file));
    view::links(&files.map(link).collect::<Vec<_>>())
}

pub fn documents(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let issued = viewed.case.documents.iter().enumerate().rev().map(|(index, record)| {
        let document = &record.what;
        let fate = viewed.case.fate_of(index).map(|fate| format!(". {fate}")).unwrap_or_default();
        let link = Link::new(document.kind.title(), file_url(&viewed.url, &document.file));
        vec![
            Cell::Link(link, format!("PDF, {}{}", file_size(document.file.size), fate)),
            Cell::text(document.revision),
            Cell::Text(show_moment(record.at)),
        ]
    });
    let uploaded =
        viewed.case.timeline_for(viewed.side).rev().filter(|record| !matches!(record.what, Event::Issued(_)));
    let uploaded = uploaded
        .flat_map(|record| {
            record.what.files().iter().chain(record.evidence()).map(move |file| (record, file))
        })
        .map(|(record, file)| {
            let seen_by = if record.what.is_internal() { "Only your side" } else { "Everyone on the case" };
            vec![
                Cell::Link(Link::new(&file.name, file_url(&viewed.url, file)), file_size(file.size)),
                Cell::Text(record.signature()),
                Cell::text(seen_by),
            ]
        });
    let drafts: Vec<Link> =
        viewed.case.previews().into_iter().map(|kind| preview_link(&viewed, kind)).collect();
    let parts = [
        view::heading("Issued documents"),
        Grid::html(
            "Issued documents",
            &["Document", "Revision", "Issued"],
            issued,
            "None yet. Each is kept here exactly as it was issued.",
        ),
        view::links(&drafts),
        view::heading("Attachments"),
        Grid::html(
            "Attachments",
            &["File", "Attached by", "Seen by"],
            uploaded,
            "Nothing has been attached.",
        ),
    ];
    Ok(viewed
        .page()
        .with_blocks(&super::ended_early(&viewed.licences()?))
        .with(parts)
        .with(archives(&viewed))
        .into())
}

fn archives(viewed: &Viewed) -> [Html; 2] {
    let mut about = "The zip holds the timeline, results, documents and attachments.".to_owned();
    let mut links = vec![viewed.link("The whole case, as a zip", "/case.zip")];
    if viewed.case.timeline_for(viewed.side).any(|record| record.what.is_internal()) {
        about += " It leaves out your side's internal notes, their attachments, and whom the case was assigned to or \
                  shared with, unless you choose the second link. Keep that one within your side.";
        links.push(viewed.link("The zip with your side's internal notes", "/case.zip?internal=yes"));
    }
    [view::blocks(&[Block::heading("Take a copy"), Block::Paragraph(about)]), view::links(&links)]
}

pub fn file(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let (file, content) =
        casework::case_file(request.app, viewed.person, &viewed.case, request.parameters.get("checksum"))?;
    let is_ours = viewed.case.documents.iter().any(|document| document.what.file == file);
    Ok(if is_ours { Reply::Document { name: file.name, content } } else { (file, content).into() })
}
