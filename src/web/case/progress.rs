//! How far an assessment or a search has got.

use super::{Viewed, load};
use crate::app::{AppResult, casework};
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::Underway;
use crate::workflow::case::Revision;

/// A bar, while the revision is being assessed.
pub(super) fn of_assessment(viewed: &Viewed, revision: &Revision) -> AppResult<Option<Underway>> {
    revision.is_running().then(|| assessment_bar(viewed, revision.number)).transpose()
}

fn assessment_bar(viewed: &Viewed, number: usize) -> AppResult<Underway> {
    let progress = casework::assessment_progress(viewed.request.app, viewed.person, &viewed.case, number)?;
    let state = if progress.is_waiting { ": waiting for another assessment to finish" } else { "" };
    Ok(Underway {
        label: format!("Assessing revision {number}{state}"),
        percent: progress.percent,
        url: format!("{}/progress?revision={number}", viewed.url),
    })
}

/// A bar, while a search is waiting or running.
pub(super) fn of_search(viewed: &Viewed, revision: &Revision, index: usize) -> AppResult<Option<Underway>> {
    let number = revision.number;
    let percent = casework::search_progress(viewed.request.app, viewed.person, &viewed.case, number, index)?;
    Ok(percent.map(|percent| Underway {
        label: "Searching for heights, directions, sites and frequencies".to_owned(),
        percent,
        url: format!("{}/progress?revision={number}&search={index}", viewed.url),
    }))
}

/// What the script asks for.
pub fn progress(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let revision = viewed.chosen_revision()?;
    let state = if let Ok(index) = request.query.get("search").parse() {
        let bar = of_search(&viewed, revision, index)?;
        serde_json::json!({ "done": bar.is_none(), "percent": bar.map_or(100, |bar| bar.percent) })
    } else {
        let bar = assessment_bar(&viewed, revision.number)?;
        serde_json::json!({ "done": !revision.is_running(), "percent": bar.percent, "label": bar.label })
    };
    Ok(Reply::text("application/json", state.to_string()))
}
