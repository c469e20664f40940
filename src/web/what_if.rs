//! Trying a transmitter out before any case exists. Nothing is stored.

use super::form::Form;
use super::public::as_query;
use super::reply::Reply;
use super::request::Request;
use super::transmitter;
use super::view::{self, Html, Link, Page, Picker};
use crate::app::AppResult;
use crate::app::casework::Parser;
use crate::engine::assessment::{Entry, Field};
use crate::output::text::{Block, Facts, advice, assessment, screening};
use crate::workflow::Role;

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
    let app = request.app;
    let person = request.person()?;
    let parser = Parser::for_person(app, person, app.edition())?;
    let mut form = Form::get(request, "Update");
    form.class = "live";
    let entry = transmitter::all_fields(&mut form, &example(), &parser.choices());
    let parsed = parser.parse(1, &entry).map_err(|errors| transmitter::report(&mut form, errors)).ok();
    let mut page = Page::new("What if")
        .reporting(&form)
        .lead("Change the site, power, height or pointing, and see what it does. Nothing is saved.");
    page.aside = vec![form.html()];
    page.aside_first = true;
    let edition = parser.edition;
    let terrain = app.terrain()?;
    let trial = if form.is_sent() { form.if_sound(parsed) } else { parsed };
    let Some(trial) = trial else {
        return Ok(page.with([Html::of(&Picker::new(edition, terrain.as_deref(), &[], None))]).into());
    };

    let (finding, plots) = app.workbench.assess(&trial, edition, terrain.as_deref());
    let mut answer = assessment::working(&trial, &finding, &plots, edition);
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
    let sites = screening::sites(std::slice::from_ref(&trial));
    let map = Picker::new(edition, terrain.as_deref(), &sites, finding.screening.row.map(|row| row.radius));
    let start = (person.role == Role::Applicant).then(|| {
        view::buttons(&[Link::new(
            "Start a case with this transmitter",
            format!("/cases/new{}", as_query(&entry)),
        )])
    });
    let page = page
        .with_blocks(&answer)
        .with_blocks(&[margins.block()])
        .with_blocks(&advice::blocks(&trial, &finding, None, edition));
    let page =
        page.with([Html::of(&map)]).with(start).with_blocks(&figures).with([view::heading("The working")]);
    Ok(page.with_blocks(&sums).into())
}
