//! The siting map: where a transmitter would pass the centre test, and the exact assessment of any site on it.

use askama::Template;

use super::body::Values;
use super::form::Form;
use super::limits::Limit;
use super::map::{Map, parts};
use super::reply::Reply;
use super::request::Request;
use super::transmitter;
use super::view::{Html, Page, errors};
use crate::app::{self, AppResult, Failure};
use crate::engine::assessment::{Channel, Entry, Field, Finding, Goal, Plots, Siting, Transmitter, Verdict};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbm, Kilohertz, Margin, Watts};
use crate::intake::{self, Purpose, understood};
use crate::output::figures::Shading;
use crate::output::text::{Block, Facts, Tone, assessment};
use crate::workflow::Role;

/// Each field's name in the address, its label and its hint. The site's are apart, since no tile depends on them.
const ASKED: [(Field, &str, &str, &str); 4] = [
    (Field::FrequencyMhz, "frequency", "Frequency", "In MHz, or with a unit"),
    (Field::BandwidthKhz, "bandwidth", "Bandwidth", "In kHz, such as 12.5"),
    (Field::HeightM, "height", "Height", "Metres above ground"),
    (Field::EirpW, "eirp", "EIRP (optional)", "In watts, dBm or dBW"),
];
const SITE: [(Field, &str); 2] = [(Field::Latitude, "Latitude"), (Field::Longitude, "Longitude")];

#[derive(Template)]
#[template(path = "pages/siting.html")]
struct SitingPage<'a> {
    form: &'a Form<'a>,
    /// What the shading shows, or why there is none.
    guide: Vec<Block>,
    /// Empty until a site is chosen.
    answer: Vec<Block>,
    /// Takes the site into a new case. Staff have none.
    case_query: Option<String>,
    map: Html,
}

/// What a sound form asks for.
struct Question {
    /// As it was typed.
    entry: Entry,
    siting: Siting,
    bandwidth: Kilohertz,
    eirp: Option<Dbm>,
    /// At the chosen site, and at 1 W if no EIRP was given.
    trial: Option<Transmitter>,
}

fn ask(form: &mut Form, edition: &Edition) -> Option<Question> {
    let mut entry = Entry::default();
    for (field, name, label, hint) in ASKED {
        entry.set(
            field,
            &form.line(name, label).short().hint(hint).read_as(|text| understood(field, text)).raw(),
        );
    }
    let choices = [("V", "Vertical"), ("H", "Horizontal")];
    let polarisation = form.select("polarisation", "Polarisation", "Not known", choices);
    entry.set(Field::Polarisation, &polarisation.hint("If not known, the worse").short().raw());
    form.fold("Type a site to assess");
    for (field, label) in SITE {
        entry.set(field, &form.line(field.name(), label).short().raw());
    }

    // The parser wants a whole transmitter, so stand-ins fill what the map can do without.
    let has_site = SITE.iter().any(|(field, _)| entry.has(*field));
    let mut whole = entry.clone();
    if !has_site {
        whole.set(Field::Latitude, &edition.centre.latitude.to_string());
        whole.set(Field::Longitude, &edition.centre.longitude.to_string());
    }
    if !entry.has(Field::EirpW) {
        whole.set(Field::EirpW, "1 W");
    }
    let parsed = intake::parse(&whole, "Your site", Purpose::Assessment(edition), &intake::no_patterns);
    let trial = parsed.map_err(|errors| transmitter::report(form, errors)).ok()?;
    let Some(equipment) = &trial.equipment else {
        form.fault("height", "Give the antenna's height above the ground.");
        return None;
    };
    let bandwidth = trial.bandwidth?;
    let Some(siting) =
        Siting::new(trial.frequency, bandwidth, equipment.height, equipment.polarisation, edition)
    else {
        let range = edition.frequency_range();
        form.fault("frequency", format!("{} has no threshold: Table 1 covers {range}.", trial.frequency));
        return None;
    };
    let eirp = entry.has(Field::EirpW).then(|| equipment.eirp());
    form.if_sound(Some(Question { entry, siting, bandwidth, eirp, trial: has_site.then_some(trial) }))
}

fn guide(question: &Question, terrain: &Terrain, edition: &Edition) -> Vec<Block> {
    let shown = match question.eirp {
        Some(eirp) => format!("where {} EIRP towards the centre would pass", eirp.watts()),
        None => "the highest EIRP towards the centre that would pass".to_owned(),
    };
    let mut blocks = vec![
        Block::paragraph(format!(
            "The shading shows {shown}. It is a guide to the centre test alone. Choose a site for the exact \
             assessment of both tests."
        )),
        Block::small_print(format!(
            "Nothing is shaded in the inner zone, where terrain is missing, or beyond the {} coordination radius. A \
             site that is assessed within {} needs consultation even if it passes.",
            question.siting.radius, edition.outer_radius
        )),
    ];
    let channel = Channel::around(question.siting.link.frequency, Some(question.bandwidth));
    let reached = edition.rows.iter().filter(|row| Channel::between(row.lower, row.upper).overlaps(channel));
    let wider = reached.filter(|row| row.radius > question.siting.radius);
    blocks.extend(wider.map(|row| {
        let text = format!("Consultation is required out to that row's radius of {}.", row.radius);
        Block::callout(Tone::Caution, format!("The emission reaches into {row}"), text)
    }));
    if !terrain.description().is_fine_enough() {
        let why =
            format!("MS 32 asks for terrain of 9″ or finer, and this site has {}", terrain.description());
        blocks.insert(0, Block::callout(Tone::Caution, "This map is only indicative", why));
    }
    blocks
}

/// With no EIRP given, it is assessed at the highest that leaves the usual margin, if that is known.
fn assess(request: &Request, trial: &mut Transmitter, finds_highest: bool) -> AppResult<(Finding, Plots)> {
    let app = request.app;
    let terrain = app.terrain()?;
    let run = |trial: &Transmitter| app.workbench.assess(trial, app.edition(), terrain.as_deref());
    let (finding, plots) = run(trial);
    let judged =
        finding.assessment.as_ref().filter(|own| finds_highest && own.verdict != Verdict::Indicative);
    let (Some(Margin(margin)), Some(equipment)) =
        (judged.and_then(|own| own.least_margin()), &mut trial.equipment)
    else {
        return Ok((finding, plots));
    };
    let highest = equipment.power.dbm().0 + margin - Goal::USUAL.margin.0;
    let highest = highest.clamp(*Watts::USABLE_DBM.start(), *Watts::USABLE_DBM.end());
    equipment.power = Dbm(highest).watts().three_figures_less(1.0);
    Ok(run(trial))
}

fn answer(
    trial: &Transmitter,
    finding: &Finding,
    plots: &Plots,
    is_highest: bool,
    edition: &Edition,
    terrain: Option<&Terrain>,
) -> Vec<Block> {
    let mut blocks = assessment::working(trial, finding, plots, edition);
    blocks.truncate(
        blocks.iter().position(|block| matches!(block, Block::Subheading(_))).unwrap_or(blocks.len()),
    );
    let eirp = trial.equipment.as_ref().filter(|_| finding.assessment.is_some()).map(|own| own.power);
    if let Some(eirp) = eirp.filter(|_| is_highest && finding.verdict() == Some(Verdict::Complies)) {
        let title = format!("{eirp} EIRP passes both tests here");
        let text =
            format!("You gave no EIRP, so the result is for the highest that leaves {}.", Goal::USUAL.margin);
        blocks.insert(0, Block::callout(Tone::Neutral, title, text));
    }
    let facts = Facts::default()
        .with("Site", trial.position)
        .maybe("EIRP, in every direction", eirp)
        .maybe("Margin at the centre", finding.centre().map(|test| test.margin))
        .maybe("Least margin in the area", finding.area().map(|test| test.margin))
        .maybe("Terrain", terrain.filter(|_| eirp.is_some()).map(Terrain::description));
    blocks.push(facts.block());
    blocks
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let app = request.app;
    let edition = app.edition();
    let allowance = &request.caller.allowance;
    let mut form = Form::get(request, "Draw the map");
    form.class = "";
    let question = ask(&mut form, edition);
    let terrain = app.terrain()?;
    let mut content = SitingPage {
        form: &form,
        guide: vec![Block::paragraph("Give a frequency, a bandwidth and a height, and the map is shaded.")],
        answer: Vec::new(),
        case_query: None,
        map: Html::default(),
    };
    let mut map = Map::new(request);
    let swept;
    if let Some(question) = &question
        && let Some(trial) = &question.trial
    {
        if !allowance.admit(Limit::SiteCheck) {
            return Ok(errors::too_many(request).into());
        }
        let mut trial = trial.clone();
        let (finding, plots) = assess(request, &mut trial, question.eirp.is_none())?;
        content.answer =
            answer(&trial, &finding, &plots, question.eirp.is_none(), edition, terrain.as_deref());
        if request.signed_in().is_none_or(|account| account.person.role == Role::Applicant) {
            content.case_query = Some(super::public::as_query(&question.entry));
        }
        // The area test's layer is left off, since its shades in the inner zone would be taken for this map's.
        map = Map::of_network(request, edition, &[trial], &[finding]);
    }
    match (&question, &terrain) {
        (_, None) => {
            let why = "No terrain is installed on this site, so nothing can be shaded.";
            content.guide = vec![Block::callout(Tone::Caution, "There is no siting map yet", why)];
        }
        (Some(question), Some(terrain)) => {
            swept = app::map::siting(app, terrain, question.siting, || allowance.admit(Limit::Sweep));
            let Some(swept) = &swept else { return Ok(errors::too_many(request).into()) };
            let asked = ASKED.map(|(_, name, ..)| name).into_iter().chain(["polarisation"]);
            let asked =
                Values(asked.map(|name| (name.to_owned(), request.query.get(name).to_owned())).collect());
            let shading = Shading { map: swept, bandwidth: question.bandwidth, eirp: question.eirp };
            let channel = Channel::around(question.siting.link.frequency, Some(question.bandwidth));
            map = map
                .on_channels([channel].into_iter())
                .with_siting(shading, asked.query_with("v", &parts::version(app, terrain)));
            content.guide = guide(question, terrain, edition);
        }
        (None, Some(_)) => {}
    }
    content.map = map.picking().tall().html()?;
    Ok(Page::new("Where would a transmitter pass?").reporting(&form).showing(&content).into())
}

pub fn tile(request: &Request) -> AppResult<Reply> {
    let question = ask(&mut Form::get(request, ""), request.app.edition()).ok_or(Failure::NotFound)?;
    parts::tile(request, |terrain, tile| {
        let may_sweep = || request.caller.allowance.admit(Limit::Sweep);
        let swept = app::map::siting(request.app, terrain, question.siting, may_sweep);
        let draw = |map| Shading { map, bandwidth: question.bandwidth, eirp: question.eirp }.tile(tile);
        Ok(swept.as_deref().map(draw).transpose()?)
    })
}
