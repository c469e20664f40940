//! Whether a table writes 12.5 or 12,5. Where it does both, `1,250` and `1.250` are refused.

use super::quote;
use super::values::Parsed;

#[derive(Clone, Copy)]
pub struct Decimals {
    comma: bool,
    point: bool,
}

impl Decimals {
    /// Judges by the cells that can be read only one way. Semicolons suggest decimal commas.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, delimiter: Option<u8>) -> Self {
        let mut seen = Self { comma: delimiter == Some(b';'), point: false };
        for cell in cells.filter(|cell| !could_be_thousands(cell)) {
            match decimal_mark(cell) {
                Some(',') => seen.comma = true,
                Some(_) => seen.point = true,
                None => {}
            }
        }
        seen
    }

    /// The cell with a point for its decimal mark.
    pub fn normalise(self, cell: &str) -> Parsed<String> {
        if !self.comma {
            return Ok(cell.to_owned());
        }
        // In a table of decimal points, `1.250` is plain. In one of decimal commas, `1,250` is.
        if could_be_thousands(cell) && cell.contains(',') == self.point {
            return Err(format!(
                "{} could be a decimal or thousands in this file. Write it without a thousands separator, or with \
                 more or fewer decimals.",
                quote(cell)
            ));
        }
        Ok(match decimal_mark(cell) {
            Some(',') => cell.replace('.', "").replace(',', "."),
            None => cell.replace('.', ","),
            Some(_) => cell.to_owned(),
        })
    }
}

/// The last comma or point, unless it is repeated and so must be separating thousands.
fn decimal_mark(cell: &str) -> Option<char> {
    cell.chars().rfind(|c| matches!(c, ',' | '.')).filter(|mark| cell.matches(*mark).count() == 1)
}

/// One mark, with one to three digits before it and exactly three after.
fn could_be_thousands(cell: &str) -> bool {
    let Some((before, after)) = cell.split_once([',', '.']) else { return false };
    (1..=3).contains(&before.len())
        && before.bytes().all(|byte| byte.is_ascii_digit())
        && !before.starts_with('0')
        && after.bytes().take_while(u8::is_ascii_digit).count() == 3
        && !after.contains([',', '.'])
}
