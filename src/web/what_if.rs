//! Trying changes to one transmitter: a new one, or one of a case or a licence. Nothing is stored.

use super::body::Values;
use super::form::Form;
use super::map::Map;
use super::public::as_query;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Html, Link, Page};
use super::{goal, transmitter};
use crate::app::casework::{self, Parser};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{Entry, Field, Finding, Goal, Searched, Transmitter};
use crate::output::text::{Block, Facts, advice, assessment, qualified};
use crate::workflow::Role;
use crate::workflow::licence::LicenceId;

const LEAD: &str = "Change the site, power, height or pointing, and see what it does.";

fn example() -> Entry {
    use Field::*;
    let fields = [
        (Name, "Trial site"),
        (Latitude, "-27.4766"),
        (Longitude, "117.8329"),
        (FrequencyMhz, "468"),
        (BandwidthKhz, "12.5"),
        (PowerW, "25"),
        (HeightM, "30"),
        (GainDbi, "5"),
    ];
    fields.into_iter().collect()
}

pub fn what_if(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let parser = Parser::for_person(request.app, person, request.app.edition())?;
    let page = Page::new("What if").lead(format!("{LEAD} Nothing is saved."));
    let trial = Trial { form: Form::get(request, "Update"), parser, start: example() };
    trial.show(request, page, |entry| {
        let start = Link::new("Start a case with this transmitter", format!("/cases/new{}", as_query(entry)));
        (person.role == Role::Applicant).then(|| view::buttons(&[start]))
    })
}

pub fn of_licence(request: &Request) -> AppResult<Reply> {
    let id = LicenceId(request.parameter("id")?);
    let (licence, _) = casework::view_licence(request.app, request.person()?, id)?;
    let licensed = licence.held.transmitter(request.parameter("key")?).ok_or(Failure::NotFound)?;
    let page = Page::new(format!("What if: {}", licensed.transmitter.name))
        .back(format!("Licence {}", licence.held.grant.number), format!("/licences/{id}"))
        .lead(format!("{LEAD} Nothing is saved: a change needs a variation."));
    let parser = Parser::for_transmitters(&licence.held.transmitters, request.app.edition());
    Trial { form: Form::get(request, "Update"), parser, start: licensed.entry.clone() }.show(
        request,
        page,
        |_| None,
    )
}

pub struct Trial<'a> {
    pub form: Form<'a>,
    pub parser: Parser<'a>,
    /// What the form holds until it is sent.
    pub start: Entry,
}

impl Trial<'_> {
    /// `onward` gives what can be done with the transmitter as it has been typed.
    pub fn show(
        self,
        request: &Request,
        page: Page,
        onward: impl FnOnce(&Entry) -> Option<Html>,
    ) -> AppResult<Reply> {
        let Self { mut form, parser, start } = self;
        form.class = "live";
        let entry = transmitter::all_fields(&mut form, &start, &parser.choices());
        form.fold("What advice may change");
        let goal = goal::fields(&mut form);
        let parsed = parser.parse(1, &entry).map_err(|errors| transmitter::report(&mut form, errors)).ok();
        let page = Page { aside: vec![form.html()], aside_first: true, ..page.reporting(&form) };
        let edition = parser.edition;
        let terrain = request.app.terrain()?;
        let Some(trial) = (if form.is_sent() { form.if_sound(parsed) } else { parsed }) else {
            return Ok(page.with([Map::new(request).picking().html()?]).into());
        };
        let (mut finding, plots) = request.app.workbench.assess(&trial, edition, terrain.as_deref());
        let searched = advise(request, goal, &parser, &trial, &mut finding)?;

        let mut answer = assessment::working(&trial, &finding, &plots, edition);
        if start.assumed().iter().any(|field| entry.get(*field) == start.get(*field)) {
            answer = qualified(answer, "With typical values");
        }
        let mut sums = Vec::new();
        if let Some(start) = answer.iter().position(|block| matches!(block, Block::Subheading(_))) {
            sums = answer.split_off(start);
        }
        let (figures, mut sums): (Vec<Block>, Vec<Block>) =
            sums.into_iter().partition(|block| matches!(block, Block::Figure(_)));
        sums.pop_if(|last| matches!(last, Block::Subheading(_)));
        let margins = Facts::default()
            .maybe("Margin at the centre", finding.centre().map(|test| test.margin))
            .maybe("Least margin in the area", finding.area().map(|test| test.margin));
        let map = Map::of_one(request, edition, &trial, &finding, &plots).picking().html()?;
        let ways = advice::offered(&finding, searched.as_ref());
        let tries: Vec<Link> = ways.iter().map(|way| trying(request, &way.applied_to(&entry))).collect();
        let advised = advice::blocks(&trial, &finding, searched.as_ref(), edition);

        let page = page.with_blocks(&answer).with_blocks(&[margins.block()]).with(onward(&entry));
        let page = page.with(advised.into_iter().map(|block| with_links(block, &tries)));
        let page = page.with([map]).with_blocks(&figures).with([view::heading("The working")]);
        Ok(page.with_blocks(&sums).into())
    }
}

fn advise(
    request: &Request,
    goal: Goal,
    parser: &Parser,
    trial: &Transmitter,
    finding: &mut Finding,
) -> AppResult<Option<Searched>> {
    let terrain = request.app.terrain()?;
    let planner = request.app.workbench.planner(goal, parser.edition, terrain.as_deref(), false);
    planner.aim(trial, finding);
    Ok(planner.combine(trial, finding))
}

/// This page again, with other values.
fn trying(request: &Request, entry: &Entry) -> Link {
    let fields = entry.fields().map(|(field, text)| (field.name().to_owned(), text.to_owned()));
    let kept =
        goal::typed(&request.query).into_iter().chain([("was".into(), request.query.get("was").into())]);
    Link::new(
        "Try this",
        format!("{}{}", request.path, Values(fields.chain(kept).collect()).query_with("", "")),
    )
}

/// Gives each row of the table of advice its link.
fn with_links(block: Block, links: &[Link]) -> Html {
    let Block::Table(table) = block else { return view::blocks(&[block]) };
    let titles: Vec<&str> =
        table.columns.iter().map(|column| column.title.as_str()).chain(["Action"]).collect();
    let rows = table.rows.iter().zip(links).map(|(row, link)| {
        row.cells.iter().map(Cell::text).chain([Cell::Links(vec![link.clone()])]).collect()
    });
    Html::joined([
        view::blocks(&[Block::paragraph(&table.caption)]),
        Grid::html(&table.caption, &titles, rows, ""),
    ])
}
