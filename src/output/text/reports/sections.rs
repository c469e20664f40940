//! Each part of a report: its figures, and how they are counted.

use chrono::{Datelike, NaiveDate};
use strum::IntoEnumIterator;

use super::{List, Part, Section};
use crate::common::calendar::show_date;
use crate::output::documents::sheet::{Cell, Sheet};
use crate::output::figures::{Series, column_chart};
use crate::output::text::case::parts::capitalised;
use crate::workflow::Side;
use crate::workflow::case::{Kind, Requirement};
use crate::workflow::report::{Counted, Flow, Matter, Outcome, Period, Report, Span, count_subjects, days};

/// So many fit across a chart.
const MOST_GROUPS: usize = 20;
const CASE_OUTCOMES: [Outcome; 5] =
    [Outcome::Licensed, Outcome::LicensedInPart, Outcome::Refused, Outcome::Cleared, Outcome::Withdrawn];
const EXCEPTION_OUTCOMES: [Outcome; 4] =
    [Outcome::Granted, Outcome::Refused, Outcome::Withdrawn, Outcome::Superseded];

/// Each list has at most `most_rows`.
pub fn sections(report: &Report, most_rows: usize) -> Vec<Section> {
    vec![
        cases(report),
        outcomes(report),
        turnaround(report, most_rows),
        overdue(report, most_rows),
        exceptions(report, most_rows),
        ending(report, most_rows),
    ]
}

fn label(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Licensed => "Licensed",
        Outcome::LicensedInPart => "Licensed in part",
        Outcome::Granted => "Granted",
        Outcome::Refused => "Refused",
        Outcome::Cleared => "Cleared",
        Outcome::Withdrawn => "Withdrawn",
        Outcome::Superseded => "Superseded",
    }
}

fn side_name(side: Side) -> &'static str {
    match side {
        Side::Applicant => "The applicant",
        Side::Mro => "MRO staff",
        Side::Acma => "ACMA",
    }
}

fn text(words: impl ToString) -> Cell {
    Cell::Text(words.to_string())
}

fn date(date: Option<NaiveDate>) -> Cell {
    date.map_or(Cell::Empty, Cell::Date)
}

fn counts(name: &str, counts: impl IntoIterator<Item = usize>) -> Vec<Cell> {
    [text(name)].into_iter().chain(counts.into_iter().map(|count| Cell::Number(count as f64))).collect()
}

fn series(name: &str, counts: impl Iterator<Item = usize>) -> Series {
    Series { name: name.to_owned(), amounts: counts.map(|count| count as f64).collect() }
}

/// There is none of nothing.
fn chart(caption: &str, unit: &str, groups: &[String], series: &[Series]) -> Option<Part> {
    let has_any = series.iter().flat_map(|own| &own.amounts).any(|amount| *amount > 0.0);
    has_any.then(|| Part::Chart(column_chart(caption, unit, groups, series)))
}

fn list<'a>(
    name: &str,
    titles: &[&str],
    spells: impl Iterator<Item = &'a Counted>,
    most_rows: usize,
    cells: impl Fn(&Counted) -> Vec<Cell>,
) -> List {
    let mut spells: Vec<&Counted> = spells.collect();
    let total = spells.len();
    spells.truncate(most_rows);
    let subjects = spells.iter().map(|counted| counted.subject.clone()).collect();
    List { sheet: Sheet::new(name, titles, spells.into_iter().map(cells).collect()), subjects, total }
}

fn case_cells(Counted { subject, spell }: &Counted, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    [text(subject), text(&spell.title), text(&spell.organisation)].into_iter().chain(rest).collect()
}

/// What the case, exception or step is.
fn nature(matter: Matter) -> Cell {
    match matter {
        Matter::Case(kind) => text(kind.label()),
        Matter::Exception(requirement) => text(match requirement {
            Requirement::Thresholds => "The thresholds",
            Requirement::Consultation => "Consulting",
            Requirement::Agreement => "Concluding the consultation",
            Requirement::Mitigation => "Mitigation",
            Requirement::Other => "Another requirement",
        }),
        Matter::Task(whose, step) => text(format!("{}: {step}", capitalised(whose.label()))),
        Matter::Agreement | Matter::Licence => Cell::Empty,
    }
}

fn kinds() -> impl Iterator<Item = (&'static str, Option<Kind>)> {
    Kind::iter().map(|kind| (kind.label(), Some(kind))).chain([("All", None)])
}

fn part_name(span: Span, Period { first, .. }: Period) -> String {
    match span {
        Span::Month => first.format("%b %y").to_string(),
        Span::Quarter => format!("Q{} {}", first.month0() / 3 + 1, first.format("%y")),
        Span::Year | Span::FinancialYear => first.year().to_string(),
        Span::Decade => format!("{}s", first.year() / 10 * 10),
    }
}

fn cases(report: &Report) -> Section {
    let period = report.scope.period;
    let rows = kinds().map(|(name, kind)| {
        let flow = Flow::of(report.cases(kind), period);
        counts(name, [flow.open_before, flow.received, flow.closed, flow.open_after])
    });
    let titles = ["Kind", "Open at the start", "Received", "Closed", "Open at the end"];
    let mut parts = vec![Part::Counts(Sheet::new("Cases by kind", &titles, rows.collect()))];

    let (span, stretches) = period.divided(MOST_GROUPS);
    let names: Vec<String> = stretches.iter().map(|stretch| part_name(span, *stretch)).collect();
    let flows: Vec<Flow> = stretches.iter().map(|stretch| Flow::of(report.cases(None), *stretch)).collect();
    let both = [
        series("Received", flows.iter().map(|flow| flow.received)),
        series("Closed", flows.iter().map(|flow| flow.closed)),
    ];
    let quarters = if span == Span::Quarter { " Q1 is January to March." } else { "" };
    parts.extend(chart(
        &format!("Cases received and closed through the period.{quarters}"),
        "Cases",
        &names,
        &both,
    ));
    let rows = stretches.iter().zip(&flows).map(|(stretch, flow)| {
        let amounts = [flow.received, flow.closed].map(|count| Cell::Number(count as f64));
        [[Cell::Date(stretch.first), Cell::Date(stretch.last)], amounts].concat()
    });
    let sheet = Sheet::new("Cases over time", &["From", "To", "Received", "Closed"], rows.collect());
    parts.push(Part::Working(List { sheet, subjects: Vec::new(), total: 0 }));
    let method = format!(
        "A case is received on the day that {} can first see it, and again if its decision is set aside. It keeps the \
         kind that it had that day. Private drafts are never counted, and nor are licences that were entered or \
         imported.",
        side_name(report.scope.viewer)
    );
    Section { heading: "Cases", parts, method }
}

fn outcomes(report: &Report) -> Section {
    let of = |kind: Option<Kind>| {
        CASE_OUTCOMES
            .map(|outcome| report.cases(kind).filter(|case| case.spell.outcome == Some(outcome)).count())
    };
    let titles = [&["Kind"][..], &CASE_OUTCOMES.map(label)].concat();
    let rows = kinds().map(|(name, kind)| counts(name, of(kind))).collect();
    let mut parts = vec![Part::Counts(Sheet::new("Closed cases by outcome", &titles, rows))];
    let closed = Kind::iter().map(|kind| (kind, of(Some(kind)))).filter(|(_, counts)| *counts != [0; 5]);
    let by_kind: Vec<Series> =
        closed.map(|(kind, counts)| series(kind.label(), counts.into_iter())).collect();
    let names = CASE_OUTCOMES.map(|outcome| label(outcome).to_owned());
    parts.extend(chart("How the cases closed, by kind.", "Cases", &names, &by_kind));
    let method = "Each case that closed in the period has the outcome that it closed with, even if that was later set \
                  aside. A decision that was corrected counts as corrected. Licensed in part means that some \
                  transmitters were refused. Cleared means closed with a screening statement.";
    Section { heading: "Outcomes", parts, method: method.to_owned() }
}

fn turnaround(report: &Report, most_rows: usize) -> Section {
    let sides = Side::ALL.map(|side| (side_name(side), Some(side))).into_iter().chain([("Any side", None)]);
    let (names, times): (Vec<String>, Vec<_>) =
        sides.map(|(name, side)| (name.to_owned(), report.turnaround(side))).unzip();
    let rows = names.iter().zip(&times).map(|(name, time)| {
        let figures = [time.map(|own| own.median), time.map(|own| own.mean), time.map(|own| own.longest)];
        let figures = figures.map(|figure| figure.map_or(Cell::Empty, Cell::Number));
        [counts(name, [time.map_or(0, |own| own.cases)]), figures.to_vec()].concat()
    });
    let titles = ["Waiting on", "Cases", "Median days", "Mean days", "Most days"];
    let mut parts = vec![Part::Counts(Sheet::new("Days that closed cases waited", &titles, rows.collect()))];
    let both = [
        Series {
            name: "Median".into(),
            amounts: times.iter().map(|own| own.map_or(0.0, |own| own.median)).collect(),
        },
        Series {
            name: "Mean".into(),
            amounts: times.iter().map(|own| own.map_or(0.0, |own| own.mean)).collect(),
        },
    ];
    parts.extend(chart("How long the closed cases waited on each side.", "Days", &names, &both));

    let titles = [
        "Case",
        "Title",
        "Applicant",
        "Kind",
        "Received",
        "Closed",
        "Outcome",
        "Days on the applicant",
        "Days on MRO staff",
        "Days on ACMA",
    ];
    parts.push(Part::Working(list("Closed cases", &titles, report.closed_cases(), most_rows, |case| {
        let spell = &case.spell;
        let facts = [
            nature(spell.matter),
            Cell::Date(spell.starts),
            date(spell.ends),
            text(spell.outcome.map_or("", label)),
        ];
        case_cells(
            case,
            facts
                .into_iter()
                .chain(spell.waits.map(|wait| Cell::Number((100.0 * days(wait)).round() / 100.0))),
        )
    })));
    let method = "These are the cases that closed in the period, from when each first reached MRO staff or ACMA, even \
                  if that was before the period. Time as a private draft is left out. Each moment counts against the \
                  one side whose turn it was, and an open exception's turn comes first. \
                  Waiting for advice that ACMA has asked for counts against MRO staff. A day is 24 hours, with \
                  weekends and holidays. A side's figures are over the cases that waited on it at all.";
    Section { heading: "Turnaround", parts, method: method.to_owned() }
}

fn overdue(report: &Report, most_rows: usize) -> Section {
    let as_at = report.scope.as_at;
    let rows = [Side::Applicant, Side::Mro].map(|side| {
        counts(
            side_name(side),
            [report.cases_that_ran_late(Some(side)), count_subjects(report.overdue(Some(side)))],
        )
    });
    let titles = ["Waiting on", "Overdue at some time", "Overdue at the end"];
    let by_side = Sheet::new("Overdue cases by side", &titles, rows.to_vec());
    let titles = ["Case", "Title", "Applicant", "Waiting for", "Due", "Days over"];
    let steps = list("Overdue at the end", &titles, report.overdue(None), most_rows, |task| {
        let over = task.spell.due.map_or(Cell::Empty, |due| Cell::Number((as_at - due).num_days() as f64));
        case_cells(task, [nature(task.spell.matter), date(task.spell.due), over])
    });
    let method = format!(
        "A step is overdue from the day after the date that then applied: the end of the consultation, the date for \
         a reply or advice to ACMA, or the expiry of a licence that is being renewed. It counts against the side that had to \
         take it. ACMA's steps have no due date. The end is the close of {}.",
        show_date(as_at)
    );
    Section { heading: "Overdue work", parts: vec![Part::Counts(by_side), Part::List(steps)], method }
}

fn exceptions(report: &Report, most_rows: usize) -> Section {
    let flow = Flow::of(report.exceptions(), report.scope.period);
    let ended = EXCEPTION_OUTCOMES.map(|outcome| {
        (label(outcome), report.exceptions().filter(|own| own.spell.outcome == Some(outcome)).count())
    });
    let rows = [("Open at the start", flow.open_before), ("Received", flow.received)]
        .into_iter()
        .chain(ended)
        .chain([("Open at the end", flow.open_after)]);
    let rows = rows.map(|(name, count)| counts(name, [count])).collect();
    let totals = Sheet::new("Exceptions by outcome", &["Requests", "Number"], rows);
    let titles = ["Case", "Title", "Applicant", "Exception from", "Received", "Outcome", "Ended"];
    let requests = list("Requests for an exception", &titles, report.exceptions(), most_rows, |request| {
        let spell = &request.spell;
        let outcome = text(spell.outcome.map_or("Open", label));
        case_cells(request, [nature(spell.matter), Cell::Date(spell.starts), outcome, date(spell.ends)])
    });
    let method = format!(
        "These are the requests under section 5 that were open at some time in the period, from the day that {} could \
         see each. One is superseded if a new revision came before its decision.",
        side_name(report.scope.viewer)
    );
    Section { heading: "Exceptions", parts: vec![Part::Counts(totals), Part::List(requests)], method }
}

fn ending(report: &Report, most_rows: usize) -> Section {
    let as_at = report.scope.as_at;
    let cells = |Counted { subject, spell }: &Counted| {
        let name = if subject.starts_with("licence-") { &spell.title } else { subject };
        let left = spell.due.map_or(Cell::Empty, |due| Cell::Number((due - as_at).num_days() as f64));
        vec![text(name), text(&spell.organisation), date(spell.due), left]
    };
    let lists = [
        ("Agreements about to end", "Licence or case", Matter::Agreement),
        ("Licences about to expire", "Licence", Matter::Licence),
    ];
    let parts = lists.map(|(name, first, matter)| {
        Part::List(list(
            name,
            &[first, "Holder", "Last day", "Days left"],
            report.ending(matter),
            most_rows,
            cells,
        ))
    });
    let method = format!(
        "These stood on {}, and by what was then recorded would end by {}. A later renewal does not take one off the \
         list. An agreement is listed for each licence or open case that it covers. A licence that was entered or \
         imported counts from the start of its term, once both sides have confirmed it.",
        show_date(as_at),
        show_date(report.scope.horizon)
    );
    Section { heading: "About to end", parts: parts.into(), method }
}
