//! Which rows of a list are stations, and what its columns hold. Without a header, the values must settle that.

use super::earth_centred::{self, AXES};
use super::{FURTHEST_STATION, MOST_STATIONS, figure, has_a_site, layout, meaning};
use crate::engine::geo::Position;
use crate::intake::decimals::Decimals;
use crate::intake::sheet::{self, Line, Sheet};
use crate::intake::table::{check_shape, headers, headers_of, matching, remarks};
use crate::intake::{Fault, kind, latitude, longitude};

/// Heads the later words of a name, where spaces part the columns.
pub const MORE_OF_THE_NAME: &str = "(continued)";
/// Without a header, the coordinates must start within so many columns.
const LEADING_COLUMNS: usize = 5;
/// So many rows are tried in each arrangement.
const ROWS_TRIED: usize = 60;

pub struct Shape<'a> {
    /// The file's own, or else ours.
    pub headers: Vec<String>,
    pub has_header: bool,
    /// Without a header, the first station's.
    pub header_row: usize,
    /// How many columns a name takes.
    pub name_width: usize,
    pub lines: Vec<Line<'a>>,
    /// Titles, comments and footnotes.
    pub remarks: Vec<Line<'a>>,
    pub decimals: Decimals,
}

pub fn sheet(bytes: &[u8]) -> Result<Sheet, Fault> {
    let is_known = |cell: &str| {
        earth_centred::axis(cell).is_some()
            || meaning(cell) == Some("name")
            || headers::recognise(cell).is_some()
    };
    if sheet::is_spreadsheet(bytes) || kind::of_bytes(bytes).is_some() {
        return sheet::read(bytes, is_known);
    }
    let text = sheet::decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let rows = || text.lines().map(str::trim).filter(|row| !row.is_empty() && !row.starts_with('#'));
    let is_spaced = |row: &&str| {
        let is_earth_centred =
            row.split_whitespace().take(3).all(|word| word.len() > 6 && word.parse::<f64>().is_ok());
        is_earth_centred || !row.contains([',', ';', '|', '\t'])
    };
    if 2 * rows().filter(is_spaced).count() <= rows().count() {
        return sheet::read(bytes, is_known);
    }
    let tabbed =
        |row: &str| row.split_whitespace().collect::<Vec<_>>().join("\t").replacen("#\t", "#", 1) + "\n";
    sheet::read(text.lines().map(tabbed).collect::<String>().as_bytes(), is_known)
}

fn is_comment(line: &Line) -> bool {
    line.cell(0).starts_with('#')
}

impl<'a> Shape<'a> {
    pub fn of(sheet: &'a Sheet, centre: Position) -> Result<Self, Fault> {
        let all = sheet.lines();
        let header = all[sheet.header];
        let mut headers = headers_of(header, sheet.width(header));
        if let Some(first) = headers.first_mut().filter(|first| first.len() > 1) {
            *first = first.trim_start_matches(['#', ' ']).to_owned();
        }
        // A comment may give the observatory's own latitude and longitude.
        let has_header = (has_a_site(&layout(&headers)) || earth_centred::axes(&headers).is_some())
            && header.filled().all(|(_, cell)| cell.parse::<f64>().is_err());
        let (mut remarks, mut lines): (Vec<Line>, Vec<Line>) = all
            .into_iter()
            .filter(|line| !(has_header && line.is_like(header)))
            .filter(|line| !line.filled().all(|(_, cell)| remarks::is_blank(cell)))
            .partition(|line| is_comment(line) || remarks::is_footnote(*line));
        let is_numeric = |cell: &&str| !cell.contains(char::is_alphabetic);
        let cells = lines.iter().flat_map(|line| line.filled().map(|(_, cell)| cell)).filter(is_numeric);
        let decimals = Decimals::of(cells, sheet.delimiter);

        let has_a_coordinate = |line: &Line| {
            let is_one = |cell: &str| {
                decimals.normalise(cell).is_ok_and(|text| latitude(&text).is_ok() || longitude(&text).is_ok())
            };
            line.filled()
                .any(|(_, cell)| is_one(cell) || figure(cell, decimals).is_some_and(|own| own.abs() > 1e5))
        };
        let is_title = |line: &&Line| !has_a_coordinate(line) && (!has_header || line.number < header.number);
        let titles = lines.iter().take_while(is_title).count();
        remarks.extend(lines.drain(..titles));
        remarks.sort_by_key(|line| line.number);
        if has_header
            && let Some(joined) = lines.first().and_then(|below| remarks::with_units(&headers, *below))
        {
            headers = joined;
            lines.remove(0);
        }
        let Some(first) = lines.first().map(|line| line.number) else {
            return Err(Fault::in_file(format!("no station was found. {EXPECTED}")));
        };
        if lines.len() > MOST_STATIONS {
            let count = lines.len();
            return Err(Fault::in_file(format!(
                "the file has {count} stations, and the limit is {MOST_STATIONS}"
            )));
        }
        if has_header && first < header.number {
            return Err(Fault::in_row(first, "it looks like a station, but the header is below it"));
        }
        let header_row = if has_header { header.number } else { first };
        let mut shape = Self { headers, has_header, header_row, name_width: 1, lines, remarks, decimals };
        if !has_header {
            shape.infer_headers(centre)?;
        }
        for (index, header) in shape.headers.iter_mut().enumerate().filter(|(_, header)| header.is_empty()) {
            *header = matching::unnamed(index);
        }
        Ok(shape)
    }

    /// In Australia a longitude is never a latitude, and neither is Earth-centred metres.
    fn infer_headers(&mut self, centre: Position) -> Result<(), Fault> {
        let orders: [&[&str]; 3] = [&["longitude", "latitude"], &["latitude", "longitude"], &AXES];
        let fits = |line: Line, start: usize, order: &[&str]| {
            let text = |name: &str| {
                let place = order.iter().position(|own| *own == name)?;
                self.decimals.normalise(line.cell(start + place)).ok()
            };
            let in_degrees = || {
                Some(Position::new(latitude(&text("latitude")?).ok()?, longitude(&text("longitude")?).ok()?))
            };
            let position = match order.len() {
                2 => in_degrees(),
                _ => earth_centred::position(line, [start, start + 1, start + 2], self.decimals).ok(),
            };
            position.is_some_and(|position| centre.path_to(position).length <= FURTHEST_STATION)
        };
        let mut found = Vec::new();
        for (start, order) in (0..LEADING_COLUMNS).flat_map(|start| orders.map(|order| (start, order))) {
            let fitting: Vec<&Line> =
                self.lines.iter().take(ROWS_TRIED).filter(|line| fits(**line, start, order)).collect();
            found.extend(fitting.get(fitting.len() / 2).map(|example| (start, order, **example)));
        }
        let (start, order, example) = match found[..] {
            [only] => only,
            [] => {
                let cause =
                    format!("no columns hold places within {FURTHEST_STATION} of the centre. {EXPECTED}");
                return Err(Fault::in_file(cause));
            }
            [(.., one), (.., other), ..] => {
                return Err(Fault::in_file(format!(
                    "the columns can be read in two ways, as rows {} and {} show. Put every row in the same order, \
                     under a header",
                    one.number, other.number
                )));
            }
        };
        self.headers = vec![String::new(); example.width()];
        for (header, name) in self.headers[start..].iter_mut().zip(order) {
            *header = (*name).to_owned();
        }
        if start > 0 {
            self.headers[..start].fill(MORE_OF_THE_NAME.to_owned());
            self.headers[0] = "name".to_owned();
            self.name_width = start;
        } else if let Some((index, _)) =
            example.filled().skip(order.len()).find(|(_, cell)| figure(cell, self.decimals).is_none())
        {
            self.headers[index] = "name".to_owned();
        }
        Ok(())
    }

    /// A stray comma shifts the cells, and what is left might still read as a place.
    pub fn check_row(&self, line: Line, delimiter: Option<u8>) -> Result<(), Vec<Fault>> {
        let width = self.headers.len();
        if self.has_header {
            return check_shape(line, width, delimiter);
        }
        let is_whole_degrees = |(index, header): (usize, &String)| {
            header.ends_with("itude") && line.cell(index).parse::<i32>().is_ok()
        };
        let cause = if line.width() != width {
            format!("it has {} cells, and other rows have {width}", line.width())
        } else if self.headers.iter().enumerate().any(is_whole_degrees) {
            "a coordinate is a whole number of degrees, so some of it may be missing".to_owned()
        } else {
            return Ok(());
        };
        Err(vec![Fault::in_row(line.number, cause)])
    }
}

const EXPECTED: &str = "Give each station's name with its latitude and longitude (south is negative), or with X, Y \
    and Z in metres from the Earth's centre. Offsets from a local origin are not read";
