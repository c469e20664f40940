//! The administrator's pages for the map: its layers, and a tile service.

use askama::Template;

use super::Map;
use crate::app::map::{self, MOST_LAYERS, MapLayer};
use crate::app::{AppResult, Failure};
use crate::intake::layer::{self, MOST_FEATURES, MOST_POINTS, TileService};
use crate::output::text::{Block, Tone};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Cell, Grid, Html, Link, Page};

const PATH: &str = "/admin/map";

#[derive(Template)]
#[template(path = "pages/map_layers.html")]
struct MapLayers {
    layers: Html,
    service: Option<TileService>,
    map: Html,
}

fn back() -> Reply {
    Reply::Redirect(PATH.to_owned())
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let row = |layer: MapLayer| {
        let remove = Link::new("Remove", format!("{PATH}/layers/{}/remove", layer.id));
        vec![
            Cell::Text(layer.name),
            Cell::text(layer.features),
            Cell::Text(layer.credit),
            Cell::Links(vec![remove]),
        ]
    };
    let rows = map::layers(request.app)?.into_iter().map(row);
    let content = MapLayers {
        layers: Grid::html(
            "Layers",
            &["Layer", "Features", "Credit", "Action"],
            rows,
            "No layer has been imported.",
        ),
        service: map::tile_service(request.app)?,
        map: Map::new(request).html()?,
    };
    let page = Page::new("The map").lead("What you add here is on every map, for visitors too.");
    Ok(page.showing(&content).into())
}

pub fn import(request: &Request) -> AppResult<Reply> {
    let region = layer::region(request.app.edition());
    let mut form = Form::post(request, "Import the layer");
    let hint = format!(
        "GeoJSON, KML or KMZ, in latitude and longitude. Up to {} MB, with {MOST_FEATURES} features and \
         {MOST_POINTS} points near the zone.",
        layer::LARGEST_BYTES >> 20
    );
    let read = form.data_file("file", "File", &hint, false).and_then(|(name, content)| {
        let fault = |cause| form.fault("file", format!("“{name}” cannot be imported: {cause}."));
        layer::read(&content, region).map_err(fault).ok()
    });
    let name =
        form.line("name", "Name").hint("Such as Roads. Using a name again replaces that layer.").text();
    let credit = form
        .line("credit", "Credit")
        .hint("Whose data it is, as its licence asks. It shows under the map.")
        .text();
    let imported = form.submit(read.zip(name.zip(credit)), |(layer, (name, credit))| {
        map::put_layer(request.app, request.person()?, &name, &credit, &layer)?;
        Ok(Block::callout(Tone::Good, format!("{name} is on the map"), layer.summary()))
    })?;
    let page = Page::new("Import a layer").back("The map", PATH);
    Ok(match imported {
        Some(done) => {
            let ways = [Link::new("See the layers", PATH), Link::new("Import another", format!("{PATH}/import"))];
            page.with_blocks(&[done]).with([view::buttons(&ways), Map::new(request).html()?])
        }
        None => page
            .lead(format!(
                "Roads, boundaries, airfields or any other points, lines and areas. Anyone can see them, and search \
                 for those with names. There can be {MOST_LAYERS} layers."
            ))
            .with_form(&form),
    }
    .into())
}

pub fn remove(request: &Request) -> AppResult<Reply> {
    let id = request.parameter("id")?;
    let layer =
        map::layers(request.app)?.into_iter().find(|layer| layer.id == id).ok_or(Failure::NotFound)?;
    let page = Page::new(format!("Remove {}?", layer.name))
        .back("The map", PATH)
        .lead("It leaves every map and the search for places. Only importing its file again brings it back.");
    Form::post(request, "Remove the layer").finish(page, Some(()), |()| {
        map::remove_layer(request.app, request.person()?, id)?;
        Ok(back())
    })
}

pub fn service(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    if request.step() == "remove" {
        map::set_tile_service(request.app, person, None)?;
        return Ok(back());
    }
    let now = map::tile_service(request.app)?;
    let now = now.as_ref();
    let mut form = Form::post(request, "Save the service");
    if now.is_some() {
        form.button("remove", "Stop using it");
    }
    let name =
        form.line("name", "Name").hint("Such as Satellite imagery").initial(now.map(|own| &own.name)).text();
    let url = form
        .passage("url", "Address")
        .hint("Such as https://tiles.example.org/{z}/{x}/{y}.jpg, in Web Mercator. Every visitor can read it, and any key in it.")
        .initial(now.map(|own| &own.url))
        .required(TileService::address);
    let credit =
        form.line("credit", "Credit").hint("As its terms ask").initial(now.map(|own| &own.credit)).text();
    let deepest = form
        .line("deepest", "Its deepest zoom")
        .short()
        .initial(Some(now.map_or(18, |own| own.deepest)))
        .required(TileService::zoom);
    let page = Page::new("Tile service").back("The map", PATH).lead(
        "A service such as satellite imagery can take the place of the relief. It learns the address of each person \
         who switches it on, and where they look.",
    );
    form.finish(page, name.zip(url).zip(credit.zip(deepest)), |((name, url), (credit, deepest))| {
        let service = TileService { name: name.to_string(), url, credit: credit.to_string(), deepest };
        map::set_tile_service(request.app, person, Some(&service))?;
        Ok(back())
    })
}
