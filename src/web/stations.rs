//! The telescope stations whose levels MRO staff want to see.

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Page};
use crate::app::AppResult;
use crate::app::casework::{self, Station};
use crate::engine::geo::Position;
use crate::intake;

pub fn stations(request: &Request) -> AppResult<Reply> {
    let centre = request.app.edition().centre;
    let rows = casework::stations(request.app, request.person()?)?.into_iter().map(|station| {
        let mut remove = Form::aimed_at(request, "/stations/remove".to_owned(), "Remove");
        remove.carry("name", &station.name);
        let distance = format!("{:.1}", centre.path_to(station.position).length);
        vec![
            Cell::Text(station.name),
            Cell::text(station.position),
            Cell::Text(distance),
            Cell::Html(remove.html()),
        ]
    });
    let grid = Grid::html(
        "Stations",
        &["Station", "Site", "From the centre", "Action"],
        rows,
        "No station has been named.",
    );
    let mut form = Form::post(request, "Save the station");
    let name = form.line("name", "Name").hint("Using a name again moves that station").text();
    let latitude = form.line("latitude", "Latitude").short().required(intake::latitude);
    let longitude = form.line("longitude", "Longitude").short().required(intake::longitude);
    let page = Page::new("Telescope stations")
        .lead("Each case's Nearby tab shows you its level at these. It is information, and never part of a verdict.")
        .with([grid, view::heading("Add a station")]);
    form.finish(page, name.zip(latitude.zip(longitude)), |(name, (latitude, longitude))| {
        let station = Station { name: name.to_string(), position: Position::new(latitude, longitude) };
        casework::put_station(request.app, request.person()?, &station)?;
        Ok(Reply::Redirect("/stations".to_owned()))
    })
}

pub fn remove(request: &Request) -> AppResult<Reply> {
    let name = request.body.as_ref().map_or("", |body| body.values.get("name"));
    casework::remove_station(request.app, request.person()?, name)?;
    Ok(Reply::Redirect("/stations".to_owned()))
}
