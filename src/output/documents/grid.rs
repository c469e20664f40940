//! Tables and labelled values as strips.

use std::rc::Rc;

use super::font::Faces;
use super::pages::{Strip, bind};
use super::style::{BODY, CELL, HAIRLINE, Style, words};
use super::tags::{Role, Tag};
use crate::output::figures::scene::{
    Anchor, Colour, MUTED, NAVY, PALE_BLUE, Paint, Rect, Shape, WASH, WHITE,
};
use crate::output::text::{Span, Table};

const LABEL_WIDTH: f64 = 150.0;
/// A row of more lines than this may be split between pages.
const WHOLE_ROW_LINES: usize = 10;
/// A table no taller than this is kept on one page.
const WHOLE_TABLE: f64 = 0.4 * BODY.height;

#[derive(Clone, Copy)]
struct Spacing {
    style: Style,
    across: f64,
    down: f64,
    /// A wider word is cut, so that it cannot starve the other columns.
    widest_word: f64,
}

const OPEN: Spacing = Spacing { style: CELL, across: 5.0, down: 2.4, widest_word: 90.0 };
const DENSE: Spacing =
    Spacing { style: Style { size: 7.6, leading: 9.0, ..CELL }, across: 3.0, down: 1.2, widest_word: 48.0 };
/// For a dense table whose figures would otherwise be cut.
const TIGHT: Spacing =
    Spacing { style: Style { size: 6.6, ..DENSE.style }, across: 2.0, down: 1.2, widest_word: 48.0 };

struct Cell<'a> {
    text: &'a str,
    style: Style,
    width: f64,
    numeric: bool,
    tag: Tag,
}

pub fn facts(faces: &'static Faces, facts: &[(String, String)], parent: &Tag) -> Vec<Strip> {
    let table = parent.child(Role::Table);
    let rows = facts.iter().flat_map(|(label, value)| {
        let tag = table.child(Role::Row);
        let cell =
            |text, style, width, role| Cell { text, style, width, numeric: false, tag: tag.child(role) };
        let label = cell(label, CELL.coloured(MUTED), LABEL_WIDTH, Role::RowHeader);
        let value = cell(value, CELL, BODY.width - LABEL_WIDTH, Role::Cell);
        row(faces, &[label, value], None, OPEN)
    });
    let mut strips: Vec<Strip> = rows.collect();
    bind(&mut strips, WHOLE_TABLE);
    strips
}

/// `tag` is the table's own, which its caption shares.
pub fn table(faces: &'static Faces, table: &Table, tag: &Tag) -> Vec<Strip> {
    let fits = |spacing| wanted(faces, table, spacing).0.iter().sum::<f64>() <= BODY.width;
    let spacing = match table.is_dense {
        false => OPEN,
        true if fits(DENSE) => DENSE,
        true => TIGHT,
    };
    let style = spacing.style;
    let widths = widths(wanted(faces, table, spacing));
    let lay = |texts: &[String], style: Style, fill: Option<Colour>, role: fn() -> Role| {
        let tag = tag.child(Role::Row);
        let cells = table.columns.iter().zip(&widths).enumerate().map(|(index, (column, width))| Cell {
            text: texts.get(index).map_or("", String::as_str),
            style,
            width: *width,
            numeric: column.numeric,
            tag: tag.child(role()),
        });
        row(faces, &cells.collect::<Vec<_>>(), fill, spacing)
    };
    let across = |text: &str, style: Style, fill: Option<Colour>| {
        let role = Role::Across { columns: widths.len(), is_header: style.bold };
        let cell =
            Cell { text, style, width: BODY.width, numeric: false, tag: tag.child(Role::Row).child(role) };
        row(faces, &[cell], fill, spacing)
    };
    let titles: Vec<String> = table.columns.iter().map(|column| column.title.clone()).collect();
    let mut strips = lay(&titles, style.bold_if(true).coloured(WHITE), Some(NAVY), || Role::ColumnHeader);
    let mut headers = Vec::from_iter(strips.first().cloned().map(Rc::new));
    for row in &table.rows {
        let mut laid = match row.span {
            None => {
                lay(&row.cells, style.bold_if(row.emphasised), row.emphasised.then_some(WASH), || Role::Cell)
            }
            Some(Span::Group) => {
                across(&row.cells.concat(), style.bold_if(true).coloured(NAVY), Some(PALE_BLUE))
            }
            Some(Span::Note) => across(&row.cells.concat(), style.coloured(MUTED), None),
        };
        let is_group = row.span == Some(Span::Group);
        if is_group {
            headers.truncate(1);
            laid.iter_mut().for_each(|strip| strip.keep_with_next = true);
        }
        if let (Some(Span::Note), Some(above)) = (row.span, strips.last_mut()) {
            above.keep_with_next = true;
        }
        let title = laid.first().filter(|_| is_group).cloned();
        strips.extend(laid.into_iter().map(|strip| Strip { headers: headers.clone(), ..strip }));
        headers.extend(title.map(Rc::new));
    }
    // What is read down its columns is no use in halves.
    bind(&mut strips, if table.is_ruled && table.is_dense { BODY.height } else { WHOLE_TABLE });
    strips
}

/// One strip, or for a tall row one to each line.
fn row(faces: &'static Faces, cells: &[Cell], fill: Option<Colour>, spacing: Spacing) -> Vec<Strip> {
    let Spacing { style: Style { leading, .. }, across, down, .. } = spacing;
    let wrapped: Vec<Vec<String>> = cells
        .iter()
        .map(|cell| faces.wrap_spaced(cell.text, cell.style, cell.width - 2.0 * across))
        .collect();
    let count = wrapped.iter().map(Vec::len).max().unwrap_or(1);
    let per_strip = if count <= WHOLE_ROW_LINES { count } else { 1 };
    let strip = |first: usize| {
        let last = first + per_strip == count;
        let top = if first == 0 { down } else { 0.0 };
        let height = top + per_strip as f64 * leading + if last { down } else { 0.0 };
        let band = Rect::new(0.0, 0.25, BODY.width, if last { height - 0.25 } else { height + 0.8 });
        let mut decoration: Vec<Shape> =
            fill.map(|colour| band.painted(Paint::fill(colour))).into_iter().collect();
        let mut content = Vec::new();
        let mut left = 0.0;
        for (cell, lines) in cells.iter().zip(&wrapped) {
            let (x, anchor) = match cell.numeric {
                true => (left + cell.width - across, Anchor::End),
                false => (left + across, Anchor::Start),
            };
            let lines = lines.iter().skip(first).take(per_strip).enumerate();
            let shapes = lines.map(|(n, line)| cell.style.line(x, top + n as f64 * leading, anchor, line));
            content.push(cell.tag.piece(shapes.collect()));
            left += cell.width;
        }
        decoration.extend(last.then(|| Shape::Line(vec![(0.0, height), (BODY.width, height)], HAIRLINE)));
        Strip { height, decoration, content, ..Strip::default() }
    };
    let mut strips: Vec<Strip> = (0..count).step_by(per_strip).map(strip).collect();
    bind(&mut strips, 0.0);
    strips
}

/// Every column gets the least that it can do with, and the rest goes first to those that need little more.
fn widths((least, most): (Vec<f64>, Vec<f64>)) -> Vec<f64> {
    let mut spare = BODY.width - least.iter().sum::<f64>();
    let mut widths = least.clone();
    let mut order: Vec<usize> = (0..widths.len()).collect();
    order.sort_by(|a, b| (most[*a] - least[*a]).total_cmp(&(most[*b] - least[*b])));
    for (served, index) in order.iter().enumerate() {
        let more = (most[*index] - least[*index]).min(spare.max(0.0) / (order.len() - served) as f64);
        widths[*index] += more;
        spare -= more;
    }
    let stretch = BODY.width / widths.iter().sum::<f64>();
    widths.into_iter().map(|width| width * stretch).collect()
}

fn wanted(faces: &'static Faces, table: &Table, spacing: Spacing) -> (Vec<f64>, Vec<f64>) {
    (0..table.columns.len()).map(|index| wants(faces, table, index, spacing)).unzip()
}

/// The narrowest that a column can be, and the width at which nothing in it wraps.
fn wants(faces: &'static Faces, table: &Table, index: usize, spacing: Spacing) -> (f64, f64) {
    let Spacing { style, across, widest_word, .. } = spacing;
    let column = &table.columns[index];
    let rows = table.rows.iter().filter(|row| row.span.is_none());
    let cells = rows.filter_map(|row| Some((row.cells.get(index)?, row.emphasised, column.numeric)));
    let (mut least, mut most) = (style.size, style.size);
    for (text, bold, unbroken) in cells.chain([(&column.title, true, false)]) {
        let width = |text: &str| faces.width(text, style.bold_if(bold));
        for line in text.lines() {
            let word = || words(line).into_iter().map(width).fold(0.0, f64::max).min(widest_word);
            least = least.max(if unbroken { width(line).min(BODY.width / 2.0) } else { word() });
            most = most.max(width(line));
        }
    }
    // Side by side, figures are what is read, and their titles can wrap.
    let most = if table.is_ruled && table.is_dense && column.numeric { least } else { most };
    (least + 2.0 * across, most + 2.0 * across)
}
