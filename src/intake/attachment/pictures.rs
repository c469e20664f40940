//! Pictures are known by their content, and walked to their end. None is decoded, so its dimensions cost nothing.
//!
//! Anything may follow the end: a phone's Motion Photo keeps its video there.

use std::collections::HashSet;

use super::{Flaw, big_endian, little_endian, span};

pub fn check(bytes: &[u8]) -> Result<&'static str, Flaw> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => png(bytes).map(|()| "image/png"),
        [0xFF, 0xD8, 0xFF, ..] => jpeg(bytes).map(|()| "image/jpeg"),
        [b'G', b'I', b'F', b'8', ..] => gif(bytes).map(|()| "image/gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            span(bytes, 8, little_endian(&bytes[4..8])).map(|_| "image/webp")
        }
        [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, 12..=124, 0, 0, 0, ..] => {
            span(bytes, 0, little_endian(&bytes[2..6])).map(|_| "image/bmp")
        }
        [b'I', b'I', 42 | 43, 0, ..] => tiff(bytes, little_endian).map(|()| "image/tiff"),
        [b'M', b'M', 0, 42 | 43, ..] => tiff(bytes, big_endian).map(|()| "image/tiff"),
        [_, _, _, _, b'f', b't', b'y', b'p', b'a', b'v', b'i', ..] => heif(bytes).map(|()| "image/avif"),
        [_, _, _, _, b'f', b't', b'y', b'p', b'h' | b'm', b'e' | b'i' | b's', ..] => {
            heif(bytes).map(|()| "image/heif")
        }
        _ => Err(Flaw::Misnamed),
    }
}

fn png(bytes: &[u8]) -> Result<(), Flaw> {
    let mut at = 8;
    let mut has_pixels = false;
    loop {
        let chunk = span(bytes, at + 4, 4 + big_endian(span(bytes, at, 4)?))?;
        let stated = big_endian(span(bytes, at + 4 + chunk.len(), 4)?);
        let mut sum = flate2::Crc::new();
        sum.update(chunk);
        // A viewer passes over a bad chunk whose name starts with a small letter.
        let is_corrupt = sum.sum() as usize != stated && !chunk[0].is_ascii_lowercase();
        if is_corrupt || (at == 8) != chunk.starts_with(b"IHDR") {
            return Err(Flaw::Damaged);
        }
        has_pixels |= chunk.starts_with(b"IDAT");
        if chunk.starts_with(b"IEND") {
            return if has_pixels { Ok(()) } else { Err(Flaw::Damaged) };
        }
        at += chunk.len() + 8;
    }
}

/// Segments are stepped over, because one may hold a thumbnail with an end marker of its own.
fn jpeg(bytes: &[u8]) -> Result<(), Flaw> {
    let mut at = 2;
    let mut has_scan = false;
    loop {
        match *span(bytes, at, 2)? {
            [0xFF, 0xD9] => return if has_scan { Ok(()) } else { Err(Flaw::Damaged) },
            [0xFF, marker @ (0xC0..=0xCF | 0xDA..=0xFE)] => {
                has_scan |= marker == 0xDA;
                at += 2 + big_endian(span(bytes, at + 2, 2)?);
            }
            _ => at += 1,
        }
    }
}

fn gif(bytes: &[u8]) -> Result<(), Flaw> {
    let byte = |at: usize| span(bytes, at, 1).map(big_endian);
    let palette = |flags: usize| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let mut at = 13 + palette(byte(10)?);
    loop {
        at += match byte(at)? {
            0x3B => return Ok(()),
            0x21 => 2,
            0x2C => 11 + palette(byte(at + 9)?),
            _ => return Err(Flaw::Damaged),
        };
        while byte(at)? > 0 {
            at += 1 + byte(at)?;
        }
        at += 1;
    }
}

/// Every page's strips or tiles lie within the file.
fn tiff(bytes: &[u8], order: fn(&[u8]) -> usize) -> Result<(), Flaw> {
    let number = |at: usize, width: usize| span(bytes, at, width).map(order);
    let (word, count_width) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let entry_width = 4 + 2 * word;
    // No sound file has more tables than bytes, though a hostile one may name the same table many times.
    let mut left = 2 * bytes.len();
    let mut table = |at: usize, count: usize, width: usize| {
        let table = span(bytes, at, count.saturating_mul(width))?;
        left = left.checked_sub(table.len() + 32).ok_or(Flaw::Damaged)?;
        Ok(table.chunks_exact(width))
    };
    let mut seen = HashSet::new();
    let mut page = number(word, word)?;
    while seen.insert(page) {
        let count = number(page, count_width)?;
        let entries = table(page + count_width, count, entry_width)?;
        let mut list = |tags: [usize; 2]| {
            let index = entries.clone().position(|entry| tags.contains(&order(&entry[..2])));
            let entry = page + count_width + entry_width * index.ok_or(Flaw::Damaged)?;
            let width = match number(entry + 2, 2)? {
                3 => 2,
                16 => 8,
                _ => 4,
            };
            let (length, value) = (number(entry + 4, word)?, entry + 4 + word);
            table(if length <= word / width { value } else { number(value, word)? }, length, width)
        };
        // Where the strips or tiles start, and their lengths.
        for (start, length) in list([273, 324])?.zip(list([279, 325])?) {
            span(bytes, order(start), order(length))?;
        }
        page = number(page + count_width + count * entry_width, word)?;
        if page == 0 {
            return Ok(());
        }
    }
    Err(Flaw::Damaged)
}

/// The boxes that describe and hold the picture are whole.
fn heif(bytes: &[u8]) -> Result<(), Flaw> {
    let (mut described, mut held) = (false, false);
    let mut at = 0;
    while let Ok(head) = span(bytes, at, 8) {
        let length = match big_endian(&head[..4]) {
            0 => bytes.len() - at,
            1 => big_endian(span(bytes, at + 8, 8)?),
            length => length,
        };
        match &head[4..] {
            b"meta" | b"moov" => described = span(bytes, at, length).map(|_| true)?,
            b"mdat" => held = span(bytes, at, length).map(|_| true)?,
            _ => {}
        }
        at = at.saturating_add(length.max(8));
    }
    if described && held { Ok(()) } else { Err(Flaw::CutShort) }
}
