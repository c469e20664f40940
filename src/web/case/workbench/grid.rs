//! The workbench's rows: which are shown, in what order, and what each says.

use askama::Template;

use super::super::{Viewed, ranking};
use super::edits::{Edits, cell_name, in_grid};
use super::sites::{self, SiteRow};
use crate::app::casework::Tried;
use crate::engine::assessment::{CautionCode, Field, Finding, Goal, Need, Verdict};
use crate::engine::units::Margin;
use crate::intake::{network, understood};
use crate::output::text::Tone;
use crate::output::text::assessment::with_claims;
use crate::output::text::cautions::caution_title;
use crate::web::form::Form;
use crate::web::transmitter;
use crate::web::view::{Link, Tag};
use crate::workflow::case::{Draft, Standing};

#[derive(Template)]
#[template(path = "parts/editor.html")]
pub(super) struct Editor {
    /// Of the saved transmitters, whatever the filter.
    pub count: usize,
    pub rows: Vec<Row>,
    pub sites: Vec<SiteRow>,
}

impl Editor {
    /// One transmitter's site needs no list of its own.
    fn shows_sites(&self) -> bool {
        self.count != 1 || self.sites.len() > 1
    }
}

pub(super) struct Row {
    key: u32,
    name: String,
    /// Its site, and its part in the network.
    place: String,
    /// Empty for a copy that is not yet saved.
    links: Vec<Link>,
    is_ticked: bool,
    tag: Tag,
    notes: String,
    /// At the centre and in the area, each with what it was before the trial.
    margins: [(String, String); 2],
    cells: Vec<Cell>,
}

/// A value that can be typed over.
pub(super) struct Cell {
    pub stem: String,
    pub name: String,
    pub title: &'static str,
    pub value: String,
    /// What an empty one stands for.
    pub placeholder: String,
    pub note: String,
}

impl Cell {
    pub fn new(stem: String, title: &'static str, holding: &str, edits: &Edits) -> Self {
        Self {
            name: cell_name(&stem, holding),
            value: edits.typed(&stem).unwrap_or(holding).to_owned(),
            stem,
            title,
            placeholder: String::new(),
            note: String::new(),
        }
    }
}

pub(super) struct Filter {
    words: Vec<String>,
    site: String,
    show: String,
}

impl Filter {
    pub fn read(form: &mut Form, draft: &Draft) -> Self {
        form.class = "filters";
        let words = form.line("q", "Name, frequency or azimuth").raw().to_lowercase();
        let known = network::sites(draft.entries().iter().map(|(_, entry)| entry), &[]);
        let site =
            form.select("site", "Site", "Every site", known.iter().map(|own| (&*own.name, &*own.name))).raw();
        let short = format!("Under {} in hand", Goal::USUAL.margin);
        let kinds =
            [("over", "Over a threshold"), ("short", &*short), ("cautions", "With a caution, or incomplete")];
        let show = form.select("show", "Result", "Any result", kinds).raw();
        Self { words: words.split_whitespace().map(str::to_owned).collect(), site, show }
    }

    fn keeps(&self, tried: &Tried, site: &str) -> bool {
        let read = tried.read.as_ref().ok();
        let frequency =
            read.map_or(tried.entry.get(Field::FrequencyMhz).to_owned(), |own| own.frequency.0.to_string());
        let aim = read.and_then(|own| own.aim()).map(|aim| aim.to_string()).unwrap_or_default();
        let text = format!("{} {site} {frequency} {aim}", tried.name).to_lowercase();
        let has =
            |word: &String| text.split([' ', '-']).chain(text.split(' ')).any(|own| own.starts_with(word));
        let is_of_the_kind = match (self.show.as_str(), &tried.finding) {
            ("over", Some(finding)) => least_margin(finding).is_some_and(|margin| !margin.passes()),
            ("short", Some(finding)) => {
                least_margin(finding).is_some_and(|margin| margin.0 < Goal::USUAL.margin.0)
            }
            ("cautions", Some(finding)) => !finding.screening.cautions.is_empty(),
            // What has no result yet could be of any kind.
            _ => true,
        };
        is_of_the_kind && (self.site.is_empty() || self.site == site) && self.words.iter().all(has)
    }
}

fn least_margin(finding: &Finding) -> Option<Margin> {
    finding.advice().map(|advice| advice.headroom).or(Standing::of(finding).least_margin())
}

/// The incomplete come first, then the worst, and last those that are licensed already.
fn urgency(tried: &Tried) -> (bool, u8, f64) {
    let Some(finding) = &tried.finding else { return (false, u8::from(tried.read.is_ok()), 0.0) };
    let margin = least_margin(finding).map_or(f64::INFINITY, |margin| margin.0);
    let rank = match finding.verdict() {
        _ if margin < 0.0 => 2,
        Some(Verdict::Indicative) => 3,
        Some(_) => 4,
        None if finding.need() == Need::Consultation => 3,
        None => 5,
    };
    (tried.is_as_licensed, rank, margin)
}

/// The filter and the order go by what is saved, so that a row stays put while it is being tried.
pub(super) fn rows(
    viewed: &Viewed,
    saved: &[Tried],
    trial: Option<&[Tried]>,
    edits: &Edits,
    filter: &Filter,
) -> Vec<Row> {
    let places = sites::places(saved, &viewed.case.draft);
    let mut listed: Vec<(&Tried, (String, String))> = saved.iter().zip(places).collect();
    let now = |key: u32| trial.unwrap_or(saved).iter().find(|own| own.key == key);
    listed.retain(|(old, (site, _))| {
        filter.keeps(old, site) || now(old.key).is_none_or(|new| new.entry != old.entry)
    });
    listed.sort_by(|a, b| urgency(a.0).partial_cmp(&urgency(b.0)).unwrap_or(std::cmp::Ordering::Equal));
    let old_rows = listed.into_iter().map(|(old, (site, part))| {
        let path = format!("/transmitters/{}", old.key);
        let links = vec![
            viewed.link("Edit", &path),
            viewed.link("What if", &format!("/what-if/{}", old.key)),
            viewed.link("Copy", &format!("/transmitters/new?copy={}", old.key)),
            viewed.link("Remove", &format!("{path}/remove")),
        ];
        let site = if site == old.name { String::new() } else { site };
        let place = [site, part].into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ");
        let cells = cells(old, now(old.key), edits);
        Row { place, links, cells, is_ticked: edits.ticked.contains(&old.key), ..row(old, now(old.key)) }
    });
    let copies = trial.into_iter().flatten().filter(|new| saved.iter().all(|old| old.key != new.key));
    old_rows.chain(copies.map(|new| row(new, Some(new)))).collect()
}

/// `new` is absent if it is to be removed.
fn row(old: &Tried, new: Option<&Tried>) -> Row {
    let margins = |tried: &Tried| {
        let standing = tried.finding.as_ref().map(Standing::of);
        [standing.and_then(|own| own.centre_margin), standing.and_then(|own| own.area_margin)]
    };
    let (was, now) = (margins(old), new.map(margins).unwrap_or_default());
    let shown = |test: usize| {
        let before = was[test].filter(|_| was[test] != now[test]).map(|margin| format!("was {margin}"));
        (now[test].map_or("–".to_owned(), |margin| margin.to_string()), before.unwrap_or_default())
    };
    let (tag, notes) = new.map_or((Tag::new(Tone::Neutral, "To be removed"), String::new()), result);
    Row {
        key: old.key,
        name: old.name.clone(),
        place: String::new(),
        links: Vec::new(),
        is_ticked: false,
        tag,
        notes,
        margins: [shown(0), shown(1)],
        cells: Vec::new(),
    }
}

fn result(tried: &Tried) -> (Tag, String) {
    let (transmitter, finding) = match (&tried.read, &tried.finding) {
        (Ok(transmitter), Some(finding)) => (transmitter, finding),
        (Ok(_), None) => return (Tag::new(Tone::Neutral, "Not worked out yet"), String::new()),
        (Err(errors), _) => {
            let causes: Vec<&str> = errors.iter().map(|(_, cause)| cause.as_str()).collect();
            return (Tag::new(Tone::Bad, "Incomplete"), causes.join(" "));
        }
    };
    let standing = Standing::of(finding);
    let is_assumed = !tried.entry.assumed().is_empty();
    let step = match finding.need() {
        _ if tried.is_as_licensed => Some("Already licensed, so this is for information."),
        Need::Consultation => Some("Consultation required."),
        Need::AssessmentOnly | Need::Nothing => None,
    };
    let cautions = finding.screening.cautions.iter().map(|caution| match caution.code {
        CautionCode::CheckEquipment if is_assumed => "Some values are assumed.".to_owned(),
        code => format!("{}.", caution_title(code)),
    });
    let notes = step.map(str::to_owned).into_iter().chain(cautions);
    let tag = ranking::tag(&standing);
    let tag = match tried.is_as_licensed {
        true => Tag::new(Tone::Neutral, tag.text),
        false if is_assumed && !standing.has_negative_margin() => {
            Tag::new(Tone::Caution, format!("{}, as assumed", tag.text))
        }
        false => tag,
    };
    (tag, with_claims(notes.collect::<Vec<_>>().join(" "), transmitter, standing.verdict))
}

fn cells(old: &Tried, new: Option<&Tried>, edits: &Edits) -> Vec<Cell> {
    let new = new.unwrap_or(old);
    let cell = |(field, now): (Field, Field)| {
        let text = new.entry.get(now);
        let note = if now != field || text != old.entry.get(field) {
            format!(
                "Becomes {}",
                understood(now, text).unwrap_or(if text.is_empty() { "empty" } else { text }.into())
            )
        } else if new.entry.assumed().contains(&field) {
            "Assumed".to_owned()
        } else if matches!(field, Field::EirpW | Field::ErpW) {
            transmitter::label(field).to_owned()
        } else {
            String::new()
        };
        let aim = new.read.as_ref().ok().and_then(|own| own.aim()).filter(|_| field == Field::AzimuthDeg);
        let stem = format!("{}-{}", field.name(), old.key);
        let title = if field == Field::PowerW { "Power" } else { transmitter::label(field) };
        let placeholder = aim.map(|aim| aim.0.to_string()).unwrap_or_default();
        Cell { note, placeholder, ..Cell::new(stem, title, old.entry.get(field), edits) }
    };
    in_grid(&old.entry).into_iter().zip(in_grid(&new.entry)).map(cell).collect()
}
