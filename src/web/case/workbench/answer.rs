//! The top of the workbench: what the working copy comes to, and what to do next.

use super::super::{Viewed, overview, progress};
use super::planning::{Offer, offer};
use crate::app::casework::{Tried, Workbench, fingerprint};
use crate::engine::assessment::Field;
use crate::engine::units::counted;
use crate::intake::network::lacks_an_envelope;
use crate::intake::understood;
use crate::output::text::cautions::input_cautions;
use crate::output::text::{Block, Tone, assessment};
use crate::web::form::Form;
use crate::web::transmitter;
use crate::web::view::{self, Html, Link, Turn, Underway};
use crate::workflow::Audience;
use crate::workflow::Proposed;
use crate::workflow::case::{ActionKind, Measure, Stage};

#[derive(Default)]
pub(super) struct Answer<'a> {
    pub blocks: Vec<Block>,
    pub underway: Option<Underway>,
    /// Each is a reason, and the button that deals with it.
    pub offers: Vec<(Vec<Block>, Form<'a>)>,
    /// What freezing would do, and the way to do it.
    pub freezing: Option<(String, Html)>,
    pub turns: Vec<Turn>,
}

impl<'a> Answer<'a> {
    /// While `is_trial`, what is shown has not been saved, so nothing can be done with it.
    pub fn of(viewed: &Viewed<'a>, bench: &Workbench, shown: &[Tried], is_trial: bool) -> Self {
        let case = &viewed.case;
        let waiting = shown.iter().filter(|own| own.is_waiting()).count();
        let mut answer =
            Self { blocks: verdict(viewed, bench, shown).into_iter().collect(), ..Self::default() };
        // Assumed values have a callout of their own.
        let given = shown.iter().filter(|own| own.entry.assumed().is_empty());
        let screened =
            given.filter_map(|own| Some((own.read.as_ref().ok()?, &own.finding.as_ref()?.screening)));
        answer.blocks.extend(input_cautions(screened));
        answer.blocks.extend(split_site(shown));
        if is_trial {
            let more = if waiting > 0 { " Try them again to work out the rest." } else { "" };
            answer.blocks.push(Block::paragraph(format!("That is with changes that are not saved.{more}")));
            return answer;
        }
        answer.underway = (waiting > 0)
            .then(|| Underway::on_this_page("Working out the margins", 100 - 100 * waiting / shown.len()));
        answer.offers = assumed(viewed, shown).into_iter().chain(envelopes(viewed, shown)).collect();
        if case.has_unfrozen_changes() {
            answer.freezing = freezing(viewed, shown);
        } else if let Some(revision) = case.current() {
            answer.underway = answer.underway.or(progress::of_assessment(viewed, revision).ok().flatten());
            let tasks = case.tasks().into_iter().filter(|task| task.audience == Audience::Applicant);
            let turns =
                tasks.filter(|task| !task.actions.is_empty()).map(|task| overview::turn(viewed, &task));
            answer.turns = turns.collect();
            for turn in &mut answer.turns {
                turn.choices.open.retain(|link| !link.href.starts_with(&viewed.request.path));
            }
        }
        answer
    }
}

fn verdict(viewed: &Viewed, bench: &Workbench, shown: &[Tried]) -> Option<Block> {
    let incomplete = shown.iter().filter(|own| own.read.is_err()).count();
    if incomplete > 0 {
        let title = format!("Incomplete: {incomplete} of {}", counted(shown.len(), "transmitter"));
        return Some(Block::callout(Tone::Bad, title, "Each says below what it lacks."));
    }
    let [Block::Callout { mut tone, mut title, mut text }, _] = assessment::overall(&bench.results(shown)?)
    else {
        return None;
    };
    let case = &viewed.case;
    let mut qualify = |words: &str| {
        title = format!("{words}: {title}");
        tone = if tone == Tone::Good { Tone::Caution } else { tone };
    };
    if shown.iter().any(|own| !own.entry.assumed().is_empty()) {
        qualify("With typical values");
    }
    if case.current().is_some_and(|revision| revision.governing_method().is_some()) {
        qualify("By the Annex, and not by the agreed method");
    }
    if case.basis.is_some() {
        text += " This counts only what differs from the licence.";
    }
    Some(Block::callout(tone, title, text.trim()))
}

/// A table that moves only some of a site's transmitters leaves the rest behind.
fn split_site(shown: &[Tried]) -> Option<Block> {
    let named = || shown.iter().filter_map(|own| own.read.as_ref().ok()).filter(|own| !own.site.is_empty());
    let (one, other) = named().find_map(|one| {
        Some((one, named().find(|other| other.site == one.site && !other.position.is_at(one.position))?))
    })?;
    let apart = one.position.path_to(other.position).length;
    let text = format!("{} and {} are {apart:.2} apart. Check both under Sites.", one.name, other.name);
    Some(Block::callout(Tone::Caution, format!("Two sites are named {}", one.site), text))
}

fn assumed<'a>(viewed: &Viewed<'a>, shown: &[Tried]) -> Option<(Vec<Block>, Form<'a>)> {
    let lines = shown.iter().filter(|own| !own.entry.assumed().is_empty()).map(|own| {
        let value = |field: Field| {
            let typed = own.entry.get(field);
            format!(
                "{} {}",
                transmitter::label(field).to_lowercase(),
                understood(field, typed).unwrap_or(typed.into())
            )
        };
        format!(
            "{}: {}.",
            own.name,
            own.entry.assumed().into_iter().map(value).collect::<Vec<_>>().join(", ")
        )
    });
    let lines: Vec<String> = lines.collect();
    let text = format!(
        "{}\nYour licence would be limited to them. Check them with the radio's supplier, and change any below.",
        lines.join("\n")
    );
    let reason = Block::callout(Tone::Caution, "These values are assumed", text);
    (!lines.is_empty()).then(|| (vec![reason], offer(viewed, Offer::Assumed, "Confirm that they are right")))
}

fn envelopes<'a>(viewed: &Viewed<'a>, shown: &[Tried]) -> Option<(Vec<Block>, Form<'a>)> {
    let lacks = |own: &&Tried| own.read.as_ref().is_ok_and(|read| lacks_an_envelope(&own.entry, read));
    let count = shown.iter().filter(lacks).count();
    let title = format!("No antenna is given for {}", counted(count, "link end"));
    let text = "Each counts as omnidirectional, which is safe but overstates its level. Most dishes are within the \
                envelope of ITU-R F.699.";
    let button = || offer(viewed, Offer::Envelopes, "Use the F.699 envelope for them");
    (count > 0).then(|| (vec![Block::callout(Tone::Neutral, title, text)], button()))
}

/// One click, while the case is private and its parameters show which measures are taken.
fn freezing(viewed: &Viewed, shown: &[Tried]) -> Option<(String, Html)> {
    let case = &viewed.case;
    let link = viewed.applicants_choices([ActionKind::AddRevision]).open.pop()?;
    let proposed = shown.iter().map(|own| {
        Some(Proposed { key: own.key, entry: own.entry.clone(), transmitter: own.read.clone().ok()? })
    });
    let measures = case.measures_shown_by(&proposed.collect::<Option<Vec<_>>>()?);
    let number = case.revisions.len() + 1;
    let is_private = case.stage == Stage::Draft && !case.seen_by_mro && !case.seen_by_acma;
    if !is_private || viewed.proxy.is_some() || (number > 1 && measures.is_empty()) {
        let words = format!(
            "There are changes that are not assessed. Only your side sees them until they are frozen as revision {number}."
        );
        return Some((words, view::buttons(&[link])));
    }
    let mut form = Form::aimed_at(viewed.request, link.href.clone(), &link.text);
    form.seen(case.timeline_for(viewed.side).count());
    form.hide("was", &fingerprint(&case.draft));
    measures.iter().for_each(|measure| form.hide("measures", (*measure).into()));
    let labels: Vec<String> = measures.into_iter().map(Measure::label).map(str::to_lowercase).collect();
    let (with, other) = match number {
        1 => (String::new(), None),
        _ => (
            format!(", with these measures: {}", labels.join("; ")),
            Some(Link::new("Name other measures, or add a note", link.href)),
        ),
    };
    let words = format!(
        "Nothing here is on the record until you freeze it as revision {number}{with}. The case stays private."
    );
    Some((words, Html::joined([form.html(), view::links(other.as_slice())])))
}
