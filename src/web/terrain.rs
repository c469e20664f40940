//! The administrator's page for the terrain: what is installed, and downloading it.

use super::form::Form;
use super::map::Map;
use super::reply::Reply;
use super::request::Request;
use super::view::{Html, Page, Underway};
use crate::app::{App, AppResult, operations};
use crate::intake::terrain::Source;
use crate::output::text::case::parts::capitalised;
use crate::output::text::{self, Block, Tone};

const PATH: &str = "/admin/terrain";

/// Whether verdicts can be final.
pub fn state(app: &App) -> Block {
    match app.terrain() {
        Ok(Some(terrain)) if terrain.description().is_fine_enough() => {
            Block::callout(Tone::Good, "Terrain is installed", terrain.description().to_string())
        }
        Ok(Some(terrain)) => Block::callout(
            Tone::Caution,
            "The terrain is too coarse for a final verdict",
            format!("MS 32 asks for 9″ or finer, and this is {}", terrain.description()),
        ),
        Ok(None) => Block::callout(
            Tone::Caution,
            "No terrain is installed",
            "Every assessment is only indicative until there is.",
        ),
        Err(error) => Block::callout(Tone::Bad, "The terrain cannot be read", format!("{error:#}")),
    }
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let app = request.app;
    // Read before the terrain, so that a download which ends in between is not missed by both.
    let job = operations::terrain_download(app, request.person()?)?;
    let mut page = Page::new("Terrain");
    let running = job.as_ref().filter(|job| !job.failed).map(|job| job.percent);
    if let Some(percent) = running {
        let label = format!("Downloading {}", Source::PRODUCT);
        page = page.with([Html::of(&Underway { label, percent, url: format!("{PATH}/progress") })]);
    }
    let failure = job.filter(|job| job.failed).map(|job| {
        let cause = capitalised(&job.error.unwrap_or_default());
        let text = format!("{cause}. Another try carries on from the tiles that arrived.");
        Block::callout(Tone::Bad, "The download failed", text)
    });
    page = page.with_blocks(failure.as_slice()).with_blocks(&[state(app)]);

    let terrain = app.relief();
    if let Some(terrain) = &terrain {
        let edition = app.edition();
        let facts = text::terrain::facts(terrain.description(), terrain.lattice(), edition);
        page = page.with_blocks(&[facts.block()]).with([Map::new(request).html()?]);
        page = page.with_blocks(&[Block::small_print(
            "The installed terrain, lit from the north-west. Blue is at or below sea level, and blank ground has no heights.",
        )]);
    }

    let mut ways = vec![Block::heading(if terrain.is_some() { "Replace it" } else { "Install it" })];
    let host = app.settings.terrain_source.host();
    ways.push(Block::paragraph(match &host {
        Ok(host) => format!(
            "The site can download the zone's {} tiles (3″) from {host}. It keeps running meanwhile, and changes \
             over only once every tile has been checked. Earlier results stay as they are, and name the terrain \
             that they used.",
            Source::PRODUCT
        ),
        Err(cause) => format!("{}.", capitalised(&cause.to_string())),
    }));
    let button = (host.is_ok() && running.is_none())
        .then(|| Form::aimed_at(request, format!("{PATH}/fetch"), "Download the terrain").html());
    let importing = format!(
        "To use files of your own, such as the GEODATA DEM-9S that MS 32 names, run this on the server, as root \
         or as the site's own user:\n{}",
        app.settings.command_line("terrain import FILE")
    );
    Ok(page.with_blocks(&ways).with(button).with_blocks(&[Block::paragraph(importing)]).into())
}

pub fn fetch(request: &Request) -> AppResult<Reply> {
    operations::request_terrain(request.app, request.person()?)?;
    Ok(Reply::Redirect(PATH.to_owned()))
}

pub fn progress(request: &Request) -> AppResult<Reply> {
    let download = operations::terrain_download(request.app, request.person()?)?;
    let percent = download.filter(|job| !job.failed).map(|job| job.percent);
    let state = serde_json::json!({ "done": percent.is_none(), "percent": percent.unwrap_or(0) });
    Ok(Reply::text("application/json", state.to_string()))
}
