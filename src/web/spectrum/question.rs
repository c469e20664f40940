//! What is asked of the spectrum. The page, its exports and the API all read it here.

use strum::IntoEnumIterator;

use crate::app::casework::zone::{Counted, Level, Mention, Source, Spectrum};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::Channel;
use crate::engine::rules::Edition;
use crate::engine::units::Kilometres;
use crate::intake::{self, SearchTerm};
use crate::web::form::Form;
use crate::web::request::Request;

/// The top of a range that gives only its foot.
const HIGHEST: &str = "300 GHz";

#[derive(Clone, Copy, PartialEq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
enum LevelFilter {
    Over,
    Missing,
    Agreed,
}

pub struct Question<'a> {
    pub channel: Channel,
    terms: Vec<SearchTerm>,
    source: Option<Source>,
    level: Option<LevelFilter>,
    is_worst_first: bool,
    edition: &'a Edition,
}

/// A transmitter, by the highest of its mentions that the filters leave.
pub struct Shown<'a> {
    pub mention: &'a Mention,
    pub level: &'a Level,
    pub counted: &'a Counted,
    is_on_coarse_terrain: bool,
    edition: &'a Edition,
}

impl Shown<'_> {
    pub fn distance(&self) -> Option<Kilometres> {
        Some(self.mention.position()?.path_to(self.edition.centre).length)
    }

    pub fn is_in_inner_zone(&self) -> bool {
        self.distance().is_some_and(|distance| distance <= self.edition.inner_radius)
    }

    pub fn is_indicative(&self) -> bool {
        let is_coarse = self.is_on_coarse_terrain && !self.level.is_by_agreed_method;
        is_coarse || self.level.threshold.is_none() || self.is_in_inner_zone()
    }
}

fn choice<T: std::str::FromStr>(typed: &str) -> Result<T, String> {
    typed.parse().map_err(|_| format!("“{typed}” is not one of the choices."))
}

impl<'a> Question<'a> {
    /// `None` if the form has a fault.
    pub fn read(request: &'a Request) -> (Form<'a>, Option<Self>) {
        let mut form = Form::get(request, "Show");
        form.class = "filters";
        let mut field = form.line("frequency", "Frequency or range");
        let [low, high] = ["from_mhz", "to_mhz"].map(|name| request.query.get(name).trim());
        if request.query.get("frequency").is_empty() && !(low.is_empty() && high.is_empty()) {
            let low = if low.is_empty() { "0" } else { low };
            field = field.holding(&if high.is_empty() {
                format!("{low} MHz to {HIGHEST}")
            } else {
                format!("{low} to {high}")
            });
        }
        let channel = field.read(intake::frequency_range);
        let mut terms = intake::search_terms(&form.line("q", "Holder, site or number").raw());
        let sources = Source::iter().map(|source| (source.into(), source.label()));
        let source = form.select("source", "Source", "Any", sources).read(choice);
        let levels =
            [("over", "Over its threshold"), ("missing", "Not known"), ("agreed", "By an agreed method")];
        let level = form.select("level", "Level", "Any", levels).read(choice);
        let is_worst_first =
            form.select("order", "Order", "By frequency", [("margin", "Worst first")]).raw() == "margin";

        // A frequency that is typed as a search asks the same thing, unless it could be part of a licence's number.
        let searched = match &terms[..] {
            [only] if channel.is_none() && only.text.parse::<u64>().is_err() => only.channel,
            _ => None,
        };
        if searched.is_some() {
            terms.clear();
        }
        let channel = channel.or(searched).unwrap_or(Channel::ALL);
        let question = Self { channel, terms, source, level, is_worst_first, edition: request.app.edition() };
        let is_sound = !form.is_sent() || form.is_sound();
        (form, is_sound.then_some(question))
    }

    /// For an answer that has no form to show a fault on.
    pub fn checked(request: &'a Request) -> AppResult<Self> {
        let (form, question) = Self::read(request);
        question.ok_or_else(|| Failure::invalid("", form.causes()))
    }

    /// Some transmitters on the channel may not be shown.
    pub fn is_narrowed(&self) -> bool {
        !self.terms.is_empty() || self.source.is_some() || self.level.is_some()
    }

    pub fn shown<'s>(&'s self, spectrum: &'s Spectrum) -> Vec<Shown<'s>> {
        let is_wanted = |(mention, level): &&(Mention, Level)| {
            self.source.is_none_or(|source| source == mention.source)
                && self.level.is_none_or(|wanted| match wanted {
                    LevelFilter::Over => level.margin().is_some_and(|margin| !margin.passes()),
                    LevelFilter::Missing => level.at_centre.is_err(),
                    LevelFilter::Agreed => level.is_by_agreed_method,
                })
                && mention.matches(&self.terms)
        };
        let shown = spectrum.transmitters.iter().filter_map(|counted| {
            let (mention, level) = counted.0.iter().find(is_wanted)?;
            let is_on_coarse_terrain = spectrum.is_indicative();
            Some(Shown { mention, level, counted, is_on_coarse_terrain, edition: self.edition })
        });
        let mut shown: Vec<Shown> = shown.collect();
        if self.is_worst_first || self.channel.is_one_frequency() {
            let margin = |shown: &Shown| shown.level.margin().map_or(f64::INFINITY, |margin| margin.0);
            shown.sort_by(|a, b| margin(a).total_cmp(&margin(b)));
        }
        shown
    }
}
