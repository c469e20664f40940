//! ESRI ASCII grids. Line breaks mean nothing after the header, so only a count of the values shows damage.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use super::declared::Declared;
use super::header::Header;
use super::place::Place;
use super::{REWRITE, Summary, Window};
use crate::engine::terrain::Lattice;
use crate::intake::archives::as_text;

/// The most bytes in one value and the space before it.
const LONGEST_WORD: usize = 4096;
const MOST_HEADER_LINES: usize = 20;

struct Words<R> {
    text: BufReader<R>,
    /// Empty at the end of the file.
    word: Vec<u8>,
}

impl<R: Read> Words<R> {
    fn new(text: R) -> Self {
        Self { text: BufReader::with_capacity(1 << 18, text), word: Vec::new() }
    }

    fn step(&mut self) -> Result<()> {
        // DOS programs end a file with Ctrl-Z.
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r' | 0x1a);
        self.word.clear();
        let mut passed = 0;
        loop {
            let bytes = self.text.fill_buf().context("it is damaged or cut short")?;
            let start =
                if self.word.is_empty() { bytes.iter().take_while(|b| is_space(b)).count() } else { 0 };
            let end = start + bytes[start..].iter().take_while(|byte| !is_space(byte)).count();
            self.word.extend_from_slice(&bytes[start..end]);
            let is_whole = end < bytes.len() || bytes.is_empty();
            self.text.consume(end);
            passed += end;
            ensure!(passed <= LONGEST_WORD, "it is not numbers with spaces between them. {REWRITE}");
            if is_whole {
                return Ok(());
            }
        }
    }

    fn shown(&self) -> String {
        String::from_utf8_lossy(&self.word).chars().take(40).collect()
    }

    /// Leaves the first height as the current word.
    fn header(&mut self) -> Result<Header> {
        let mut header = Header::default();
        for _ in 0..MOST_HEADER_LINES {
            self.step()?;
            let name = self.shown();
            if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || name.parse::<f32>().is_ok() {
                break;
            }
            self.step()?;
            header.add(&name, &String::from_utf8_lossy(&self.word))?;
        }
        Ok(header)
    }

    fn number(&mut self, decimal_commas: bool) -> Option<f32> {
        if decimal_commas {
            self.word.iter_mut().filter(|byte| **byte == b',').for_each(|byte| *byte = b'.');
        }
        str::from_utf8(&self.word).ok()?.parse().ok()
    }
}

pub fn summary(bytes: &mut dyn Read, declared: &mut Declared) -> Result<Summary> {
    let header = Words::new(as_text(bytes)).header()?;
    let place = Place::at(header.lattice()?, "its header");
    header.declare(declared)?;
    Ok(Summary { place, is_whole: true, has_own_crs: false })
}

pub fn read(bytes: &mut dyn Read, lattice: Lattice, window: Window<f64>) -> Result<()> {
    let mut words = Words::new(as_text(bytes));
    let header = words.header()?;
    let Lattice { rows, columns, .. } = lattice;
    let decimal_commas = header.has_decimal_commas();
    let mut line = Vec::new();
    for row in 0..rows {
        let wanted = if window.rows.contains(&row) { window.columns.clone() } else { 0..0 };
        line.clear();
        for column in 0..columns {
            ensure!(!words.word.is_empty(), "it is cut short: its heights end in row {} of {rows}", row + 1);
            if wanted.contains(&column) {
                let Some(value) = words.number(decimal_commas) else {
                    bail!("row {}, column {}: “{}” is not a height", row + 1, column + 1, words.shown());
                };
                line.push(f64::from(value));
            }
            words.step()?;
        }
        if !line.is_empty() {
            (window.put)(row, wanted.start, &line)?;
        }
    }
    ensure!(words.word.is_empty(), "it has more heights than the {rows} rows of {columns} in its header");
    Ok(())
}
