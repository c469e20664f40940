//! The spectrum: every transmitter's level at the centre, their sum, and the same as a spreadsheet.

mod figure;
mod question;
pub mod words;

use askama::Template;

pub use question::{Question, Shown};

use super::form::Form;
use super::lists::spreadsheet;
use super::reply::Reply;
use super::request::Request;
use super::urls::encode;
use super::view::{Cell, Grid, Html, Link, Page, Pager, Tag};
use crate::app::AppResult;
use crate::app::casework::zone::{self, Source, Spectrum};
use crate::engine::assessment::Channel;
use crate::engine::units::{Megahertz, counted, plain};
use crate::output::documents::sheet::Cell as Value;
use crate::output::text::{Block, REGISTER_CREDIT, Tone};

/// To each side.
const NEIGHBOURS_DRAWN: i64 = 4;

#[derive(Template)]
#[template(path = "pages/spectrum.html")]
struct SpectrumPage<'a> {
    form: Form<'a>,
    /// Absent if the form has a fault.
    answer: Option<Answer>,
}

struct Answer {
    total: Vec<Block>,
    /// To a wider stretch, where there is more to see.
    wider: Option<Link>,
    figure: Option<Block>,
    heading: String,
    table: Html,
    pager: Pager,
    basis: Vec<Block>,
    /// Gives an export the same filters.
    query: String,
}

pub fn url(channel: Channel) -> String {
    let (low, high) = channel.edges();
    let typed =
        if channel.is_one_frequency() { plain(low.0) } else { format!("{}-{}", plain(low.0), plain(high.0)) };
    format!("/spectrum?frequency={}", encode(&typed))
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let (mut form, question) = Question::read(request);
    form.target = "/spectrum".to_owned();
    let answer = match question {
        Some(question) if form.is_sent() => {
            form.submit(Some(question), |question| answer(request, &question))?
        }
        Some(question) => Some(answer(request, &question)?),
        None => None,
    };
    let page = Page::new("Spectrum").lead(
        "What reaches the centre of the zone. Give a frequency to find the total level on its channel.",
    );
    Ok(page.reporting(&form).showing(&SpectrumPage { form, answer }).into())
}

fn answer(request: &Request, question: &Question) -> AppResult<Answer> {
    let person = request.person()?;
    let spectrum = zone::spectrum(request.app, person, question.channel)?;
    let shown = question.shown(&spectrum);
    let mut total = words::total(&spectrum);
    total.extend(question.is_narrowed().then(|| {
        Block::paragraph(
            "The total holds every transmitter on these frequencies, whatever the other filters leave out.",
        )
    }));

    // One frequency has no width to draw, so the figure is of the narrowest channel that holds it, and its neighbours.
    let channels = spectrum.transmitters.iter().flat_map(|own| &own.0).map(|(mention, _)| mention.channel);
    let narrowest =
        channels.min_by_key(|channel| channel.width()).filter(|_| question.channel.is_one_frequency());
    let widened = narrowest.map(|own| own.widened(NEIGHBOURS_DRAWN * own.width()));
    let around = widened.map(|channel| zone::spectrum(request.app, person, channel)).transpose()?;
    let beside = narrowest
        .zip(around.as_ref())
        .and_then(|(own, around)| Some((own, words::beside(&spectrum, own, around)?)));
    let wider = match beside {
        Some((channel, words)) => {
            total.push(words);
            Some(Link::new(format!("See all of {channel}"), url(channel)))
        }
        None => question.channel.is_one_frequency().then(|| {
            Link::new("See 1 MHz to each side", url(question.channel.widened(Megahertz(1.0).millihertz())))
        }),
    };
    let figure = match &around {
        Some(around) => Some(figure::of(request, around, &question.shown(around))?),
        None if question.channel.is_one_frequency() => None,
        None => Some(figure::of(request, &spectrum, &shown)?),
    };

    let (rows, pager) = Pager::fetch(request, |window| {
        Ok(shown.iter().skip(window.offset as usize).take(window.limit as usize).map(row).collect())
    })?;
    let titles = ["Transmitter", "Record", "Frequency", "Level", "Margin", "Notes"];
    Ok(Answer {
        total,
        wider,
        figure,
        heading: counted(shown.len(), "transmitter"),
        table: Grid::html("Transmitters", &titles, rows, "No transmitter matches."),
        pager,
        basis: words::basis(request, &spectrum)?,
        query: request.query.query_with("page", ""),
    })
}

fn row(shown: &Shown) -> Vec<Cell> {
    let Shown { mention, level, .. } = shown;
    let distance = shown.distance().map(|distance| format!("{distance:.0} from the centre"));
    let bandwidth = mention.bandwidth.map(|bandwidth| format!("{bandwidth} wide"));
    let notes = words::notes(shown);
    vec![
        Cell::Noted(mention.name.clone(), distance.unwrap_or_default()),
        words::record_cell(mention),
        Cell::Link(
            Link::new(mention.frequency(), url(Channel::at(mention.frequency()))),
            bandwidth.unwrap_or_default(),
        ),
        Cell::Text(words::level(level)),
        match level.margin() {
            Some(margin) if margin.passes() => Cell::text(margin),
            Some(margin) => Cell::Tag(Tag::new(Tone::Bad, margin), "Over its threshold".to_owned()),
            None => Cell::text(""),
        },
        if notes.is_empty() { Cell::text("") } else { Cell::Noted(String::new(), notes.join(" ")) },
    ]
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let (_, Some(question)) = Question::read(request) else { return show(request) };
    let spectrum = zone::spectrum(request.app, request.person()?, question.channel)?;
    let shown = question.shown(&spectrum);
    spreadsheet(request, "spectrum", &TITLES, shown.iter().map(|shown| exported(shown, &spectrum)))
}

const TITLES: [&str; 22] = [
    "name",
    "source",
    "licence",
    "case",
    "holder",
    "latitude",
    "longitude",
    "distance_km",
    "frequency_mhz",
    "bandwidth_khz",
    "level_dbm_hz",
    "threshold_dbm_hz",
    "margin_db",
    "summed_level_dbm_hz",
    "missing_from_sum",
    "method",
    "indicative",
    "area_margin_db",
    "starts",
    "ends",
    "notes",
    "credit",
];

fn exported(shown: &Shown, spectrum: &Spectrum) -> Vec<Value> {
    let Shown { mention, level, .. } = shown;
    let position = mention.position();
    let (sum, missing) = spectrum.on(mention.channel);
    let is_registered = shown.counted.0.iter().any(|(mention, _)| mention.source == Source::Register);
    let cells: [Value; TITLES.len()] = [
        Value::text(Some(&mention.name)),
        Value::text(Some(<&str>::from(mention.source))),
        Value::text(mention.number.as_ref()),
        Value::text(mention.case.as_ref().map(|(reference, _)| reference)),
        Value::text(mention.holder.as_ref()),
        Value::number(position.map(|position| position.latitude)),
        Value::number(position.map(|position| position.longitude)),
        Value::number(shown.distance().map(|distance| distance.0)),
        Value::Number(mention.frequency().0),
        Value::number(mention.bandwidth.map(|bandwidth| bandwidth.0)),
        Value::number(level.at_centre.as_ref().ok().map(|level| level.0)),
        Value::number(level.threshold.map(|threshold| threshold.0)),
        Value::number(level.margin().map(|margin| margin.0)),
        Value::number(sum.map(|sum| sum.0)),
        Value::Number(missing as f64),
        Value::text(words::method(level)),
        Value::text(level.at_centre.is_ok().then_some(if shown.is_indicative() { "yes" } else { "no" })),
        Value::number(mention.result.and_then(|result| result.area_margin).map(|margin| margin.0)),
        Value::date(mention.starts),
        Value::date(mention.ends),
        Value::Text(words::notes(shown).join(" ")),
        Value::text(is_registered.then_some(REGISTER_CREDIT)),
    ];
    cells.into()
}
