//! A report on a period, said once for its page, its PDF and its workbook.

mod sections;

use chrono::Datelike;

pub use sections::sections;

use super::Title::{Figures, Words};
use super::{Block, Facts, Paper, Table, Tone};
use crate::common::calendar::{Moment, show_date, show_moment};
use crate::engine::units::{counted, trimmed};
use crate::output::documents::sheet::{Cell, Sheet};
use crate::output::figures::Figure;
use crate::workflow::Side;
use crate::workflow::report::{Flow, Matter, Period, Report, Span, count_subjects};

/// Of each list, on the page and in the PDF.
pub const ROWS_SHOWN: usize = 50;
pub const ROWS_EXPORTED: usize = 20_000;

pub struct Section {
    pub heading: &'static str,
    pub parts: Vec<Part>,
    /// How its figures are counted.
    pub method: String,
}

pub enum Part {
    Chart(Figure),
    Counts(Sheet),
    List(List),
    /// Detail that is only in the workbook.
    Working(List),
}

/// The first rows of a list of cases or licences.
pub struct List {
    pub sheet: Sheet,
    /// What each row is of: a case's reference, or `licence-N`.
    pub subjects: Vec<String>,
    pub total: usize,
}

impl List {
    /// Unless it is whole.
    pub fn shortfall(&self) -> Option<String> {
        let shown = self.subjects.len();
        let more = if shown < ROWS_EXPORTED {
            format!(" The workbook lists up to {ROWS_EXPORTED}.")
        } else {
            String::new()
        };
        (shown < self.total)
            .then(|| format!("{}: these are the first {shown} of {}.{more}", self.sheet.name, self.total))
    }
}

/// "2026", "2026–27", "April to June 2026", or its days.
pub fn period_name(period: Period) -> String {
    let Period { first, last } = period;
    let is = |span: Span| span.around(first) == period;
    if is(Span::Year) {
        first.year().to_string()
    } else if is(Span::FinancialYear) {
        format!("{}–{}", first.year(), last.format("%y"))
    } else if is(Span::Quarter) {
        format!("{} to {}", first.format("%B"), last.format("%B %Y"))
    } else {
        days_of(period)
    }
}

fn days_of(period: Period) -> String {
    format!("{} to {}", show_date(period.first), show_date(period.last))
}

pub fn title(report: &Report) -> String {
    format!("Report for {}", period_name(report.scope.period))
}

fn covers(report: &Report) -> &'static str {
    match report.scope.viewer {
        Side::Mro => "The cases and licences that MRO staff may see",
        Side::Acma | Side::Applicant => "The cases and licences that ACMA may see",
    }
}

pub fn basis(report: &Report) -> Facts {
    let scope = report.scope;
    let unfinished = (scope.as_at < scope.period.last)
        .then(|| format!("{}. The period is not over.", show_date(scope.as_at)));
    Facts::default()
        .with("Period", format!("{}, by Perth dates", days_of(scope.period)))
        .maybe("Counted up to", unfinished)
        .with("Covers", covers(report))
}

pub fn answer(report: &Report) -> Block {
    let flow = Flow::of(report.cases(None), report.scope.period);
    let title = format!("{} received, and {} closed", counted(flow.received, "case"), flow.closed);
    let typical =
        report.turnaround(None).map(|all| format!("The median case took {} days. ", trimmed(all.median, 1)));
    let text = format!(
        "{}Open on {}: {}, with {} overdue. About to end: {} and {}.",
        typical.unwrap_or_default(),
        show_date(report.scope.as_at),
        counted(flow.open_after, "case"),
        count_subjects(report.overdue(None)),
        counted(report.ending(Matter::Agreement).count(), "agreement"),
        counted(report.ending(Matter::Licence).count(), "licence"),
    );
    Block::callout(Tone::Neutral, title, text)
}

pub fn shown(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => text.clone(),
        Cell::Number(number) => trimmed(*number, 1),
        Cell::Date(date) => show_date(*date),
        Cell::Moment(moment) => show_moment(*moment),
        _ => "–".to_owned(),
    }
}

fn table(sheet: &Sheet) -> Table {
    let is_numeric =
        |column: usize| sheet.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Number(_))));
    let titles = sheet.titles.iter().enumerate();
    let titles: Vec<_> = titles
        .map(|(column, title)| if is_numeric(column) { Figures(title) } else { Words(title) })
        .collect();
    let mut table = Table::with_figures(&sheet.name, &titles);
    sheet.rows.iter().for_each(|row| table.row(row.iter().map(shown)));
    table
}

impl Part {
    pub fn blocks(&self) -> Vec<Block> {
        match self {
            Self::Chart(figure) => vec![Block::Figure(figure.clone())],
            Self::Counts(sheet) => vec![Block::Table(table(sheet).ruled())],
            Self::List(list) if list.total == 0 => {
                vec![Block::paragraph(format!("{}: none.", list.sheet.name))]
            }
            Self::List(list) => [Block::Table(table(&list.sheet))]
                .into_iter()
                .chain(list.shortfall().map(Block::SmallPrint))
                .collect(),
            Self::Working(_) => Vec::new(),
        }
    }
}

impl Section {
    pub fn how_it_is_counted(&self) -> Block {
        Block::small_print(format!("How it is counted. {}", self.method))
    }
}

pub fn paper(report: &Report, date: Moment, marks: Vec<&'static str>) -> Paper {
    let mut blocks = vec![answer(report)];
    for section in sections(report, ROWS_SHOWN) {
        blocks.push(Block::heading(section.heading));
        blocks.extend(section.parts.iter().flat_map(Part::blocks));
        blocks.push(section.how_it_is_counted());
    }
    Paper {
        title: title(report),
        subject: "Casework under RALI MS 32".to_owned(),
        reference: String::new(),
        facts: basis(report).0,
        date,
        marks,
        blocks,
        parts: Vec::new(),
    }
}

/// The first says what the rest are, and how they are counted.
pub fn sheets(report: &Report, marks: &[&str]) -> Vec<Sheet> {
    let scope = report.scope;
    let said = |label: &str, words: &str| vec![Cell::Text(label.to_owned()), Cell::Text(words.to_owned())];
    let dates =
        [("First day", scope.period.first), ("Last day", scope.period.last), ("Counted up to", scope.as_at)];
    let mut about = vec![said("Title", &title(report)), said("Covers", covers(report))];
    about.extend(marks.iter().map(|mark| said("Note", mark)));
    about.extend(dates.map(|(label, date)| vec![Cell::Text(label.to_owned()), Cell::Date(date)]));
    let mut sheets = Vec::new();
    for section in sections(report, ROWS_EXPORTED) {
        about.extend(
            section.method.split_inclusive(". ").map(|sentence| said(section.heading, sentence.trim())),
        );
        for part in section.parts {
            match part {
                Part::Chart(_) => {}
                Part::Counts(sheet) => sheets.push(sheet),
                Part::List(list) | Part::Working(list) => {
                    about.extend(list.shortfall().map(|shortfall| said("Left out", &shortfall)));
                    sheets.push(list.sheet);
                }
            }
        }
    }
    sheets.insert(0, Sheet::new("About", &["Subject", "What it is, or how it is counted"], about));
    sheets
}
