//! The telescope stations whose levels MRO staff want to see: whole lists, and those named one by one.

use askama::Template;

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::urls::encode;
use super::view::{self, Cell, Grid, Html, Link, Page};
use crate::app::AppResult;
use crate::app::casework;
use crate::engine::assessment::{Station, StationList, Telescope};
use crate::engine::geo::Position;
use crate::engine::units::counted;
use crate::intake::{self, FURTHEST_STATION, LARGEST_STATION_LIST_MB, MOST_STATIONS, StationFile};
use crate::output::text::case::parts::capitalised;
use crate::output::text::stations as text;
use crate::output::text::{Block, Tone};

#[derive(Template)]
#[template(path = "pages/stations.html")]
struct Stations<'a> {
    telescopes: Html,
    named: Html,
    form: &'a Form<'a>,
}

fn back() -> Reply {
    Reply::Redirect("/stations".to_owned())
}

fn list_of<'a>(lists: &'a [StationList], name: &str) -> Option<&'a StationList> {
    lists.iter().find(|list| list.telescope.as_ref().is_some_and(|telescope| telescope.is_called(name)))
}

fn telescopes(request: &Request, lists: &[StationList]) -> AppResult<Html> {
    let edition = request.app.edition();
    let rows = casework::telescopes(request.app)?.into_iter().map(|telescope| {
        let query = format!("?telescope={}", encode(&telescope.name));
        let import = |words: &str| Link::new(words, format!("/stations/import{query}"));
        let (count, links) = match list_of(lists, &telescope.name) {
            Some(list) => (
                text::protected(&list.stations, edition),
                vec![
                    Link::new("See or remove the list", format!("/stations/list{query}")),
                    import("Replace it"),
                ],
            ),
            None => ("No list".to_owned(), vec![import("Import its list")]),
        };
        vec![
            Cell::text(&telescope.name),
            Cell::Text(text::band(&telescope)),
            Cell::Text(count),
            Cell::Links(links),
        ]
    });
    let within = format!("Within {}", edition.area_radius);
    Ok(Grid::html("Telescopes", &["Telescope", "Observes", &within, "Stations"], rows, ""))
}

fn named(request: &Request, lists: &[StationList]) -> Html {
    let centre = request.app.edition().centre;
    let stations = lists.iter().filter(|list| list.telescope.is_none()).flat_map(|list| &list.stations);
    let rows = stations.map(|station| {
        let mut remove = Form::aimed_at(request, "/stations/remove".to_owned(), "Remove");
        remove.carry("name", &station.name);
        let distance = format!("{:.1}", centre.path_to(station.position).length);
        vec![
            Cell::text(&station.name),
            Cell::text(station.position),
            Cell::Text(distance),
            Cell::Html(remove.html()),
        ]
    });
    Grid::html(
        "Stations",
        &["Station", "Site", "From the centre", "Action"],
        rows,
        "No station has been named.",
    )
}

pub fn stations(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let mut form = Form::post(request, "Save the station");
    let name = form.line("name", "Name").hint("Using a name again moves that station").text();
    let latitude = form.line("latitude", "Latitude").short().required(intake::latitude);
    let longitude = form.line("longitude", "Longitude").short().required(intake::longitude);
    let saved = form.submit(name.zip(latitude.zip(longitude)), |(name, (latitude, longitude))| {
        let station = Station { name: name.to_string(), position: Position::new(latitude, longitude) };
        casework::put_station(request.app, person, &station)
    })?;
    if saved.is_some() {
        return Ok(back());
    }
    let lists = casework::station_lists(request.app, person)?;
    let content =
        Stations { telescopes: telescopes(request, &lists)?, named: named(request, &lists), form: &form };
    let mut page = Page::new("Telescope stations").lead(format!(
        "Each case's Nearby tab shows you its worst stations. Within {} of the centre, Table 1's limit applies to them.",
        request.app.edition().area_radius
    ));
    page.actions.push(Link::new("Import a list", "/stations/import"));
    Ok(page.reporting(&form).showing(&content).into())
}

pub fn remove(request: &Request) -> AppResult<Reply> {
    let name = request.body.as_ref().map_or("", |body| body.values.get("name"));
    casework::remove_station(request.app, request.person()?, name)?;
    Ok(back())
}

/// One telescope's list, which can be removed from here.
pub fn list(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let lists = casework::station_lists(request.app, person)?;
    let Some(StationList { telescope: Some(telescope), stations }) =
        list_of(&lists, request.query.get("telescope"))
    else {
        return Ok(back());
    };
    let mut form = Form::post(request, &format!("Remove these {}", counted(stations.len(), "station")));
    if form
        .submit(Some(()), |()| casework::remove_station_list(request.app, person, &telescope.name))?
        .is_some()
    {
        return Ok(back());
    }
    let edition = request.app.edition();
    let page =
        Page::new(format!("The stations of {}", telescope.name)).back("Telescope stations", "/stations");
    let page = page.with_blocks(&[text::list_facts(telescope, stations, edition)]);
    Ok(page.with([every_station(request, stations)]).with_form(&form).into())
}

fn every_station(request: &Request, stations: &[Station]) -> Html {
    let table = view::blocks(&[text::list_table(stations, request.app.edition())]);
    view::fold("Every station", &[table], stations.len() <= 10)
}

fn read_telescope(form: &mut Form, known: &[Telescope], asked: &str) -> Option<Telescope> {
    let find = |name: &str| known.iter().find(|telescope| telescope.is_called(name));
    let hint = "Using a name again replaces that telescope's list";
    let name =
        form.line("telescope", "Telescope").hint(hint).initial(find(asked).map(|own| &own.name)).text();
    let mut edge = |name: &str, label: &str| {
        let hint = "In MHz. Leave it empty to keep a known telescope's.";
        form.line(name, label).hint(hint).short().optional(intake::frequency)
    };
    let (low, high) = (edge("low", "Lowest frequency observed"), edge("high", "Highest frequency observed"));
    let name = name?;
    let before = find(&name);
    match (low.or(before.map(|own| own.low)), high.or(before.map(|own| own.high))) {
        (Some(low), Some(high)) if low < high => {
            return Some(Telescope {
                name: before.map_or(name.to_string(), |own| own.name.clone()),
                low,
                high,
            });
        }
        (Some(_), Some(_)) => form.fault("high", "The highest frequency must be above the lowest."),
        (low, _) => form.fault(
            if low.is_none() { "low" } else { "high" },
            format!("Give the band that {name} observes."),
        ),
    }
    None
}

fn read_file(form: &mut Form, centre: Position) -> Option<StationFile> {
    let hint = format!(
        "Text, CSV or a spreadsheet, with or without a header: names with latitude and longitude, or with Earth-centred \
         X, Y and Z. Up to {MOST_STATIONS} stations within {FURTHEST_STATION} of the centre, and {LARGEST_STATION_LIST_MB} MB."
    );
    let (name, content) = form.data_file("list", "List of stations", &hint, false)?;
    let report = |faults: Vec<intake::Fault>| {
        form.fault(
            "list",
            format!("“{name}” has {}. Correct it and choose it again.", counted(faults.len(), "error")),
        );
        faults.iter().for_each(|fault| form.fault("", capitalised(&fault.to_string())));
    };
    intake::read_stations(&content, centre).map_err(report).ok()
}

pub fn import(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let edition = request.app.edition();
    let mut form = Form::post(request, "Read the list");
    let telescope =
        read_telescope(&mut form, &casework::telescopes(request.app)?, request.query.get("telescope"));
    let file = read_file(&mut form, edition.centre);
    let upload = form.if_sound(telescope.zip(file));
    let page = Page::new("Import a list of stations")
        .back("Telescope stations", "/stations")
        .lead("Nothing changes until you have seen how it was read.");
    let Some((telescope, StationFile { stations, notes })) =
        upload.as_ref().filter(|_| request.step().is_empty())
    else {
        return form.finish(page, upload, |(telescope, file)| {
            casework::put_station_list(request.app, person, &telescope, &file.stations).map(|()| back())
        });
    };

    let lists = casework::station_lists(request.app, person)?;
    let count = counted(stations.len(), "station");
    let (answer, button) = match list_of(&lists, &telescope.name) {
        None => {
            (Block::callout(Tone::Good, format!("{count} can be imported"), ""), format!("Import {count}"))
        }
        Some(list) if list.telescope.as_ref() == Some(telescope) && list.stations == *stations => {
            let answer =
                Block::callout(Tone::Neutral, "This list is here already", "Importing it changes nothing.");
            (answer, "Keep the list".to_owned())
        }
        Some(list) => {
            let title = format!("This replaces the list of {}", telescope.name);
            let changes = text::list_changes(&list.stations, stations);
            (Block::callout(Tone::Caution, title, changes), "Replace the list".to_owned())
        }
    };
    let facts = text::list_facts(telescope, stations, edition);
    let page =
        page.with_blocks(&[answer, facts, Block::heading("How it was read"), Block::List(notes.clone())]);
    Ok(page.with([every_station(request, stations)]).with_form(&form.for_checking(&button)).into())
}
