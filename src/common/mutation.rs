//! Seeded damage to sample files, to show that a reader answers or refuses and never falls over.
//!
//! `TEST_MUTATIONS=100` runs a hundred times the usual rounds, and `TEST_MUTATION_SEED` picks others.
//! `TEST_MUTATION_KEEP=DIR` writes each input there before it is read, which finds the cause of an abort or a hang.

use std::io::{Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;

const EDGE_BYTES: [u8; 8] = [0, 1, 2, 0x10, 0x7F, 0x80, 0xFE, 0xFF];
const EDGE_NUMBERS: [&str; 12] = [
    "0",
    "-1",
    "1",
    "65536",
    "1048576",
    "2147483647",
    "4294967296",
    "99999999999999999999",
    "1e308",
    "1e-320",
    "NaN",
    "",
];
const MARKS: [&str; 12] = ["\n", "\r", ",", ";", "\t", "\"", " ", "-", ".", "°", "\u{202e}", "İ"];

/// Gives `read` `rounds` damaged copies of each sample. It says whether it accepted one.
pub fn survives(reader: &str, samples: &[impl AsRef<[u8]>], rounds: u64, read: impl Fn(&[u8]) -> bool) {
    let setting = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let rounds = rounds * setting("TEST_MUTATIONS").unwrap_or(1);
    let seed = setting("TEST_MUTATION_SEED").unwrap_or(0);
    let keep = std::env::var_os("TEST_MUTATION_KEEP").map(|folder| Path::new(&folder).join(reader));
    let mut refused = 0;
    for (number, sample) in samples.iter().map(AsRef::as_ref).enumerate() {
        assert!(read(sample), "{reader}: sample {number} is refused before it is damaged");
        for round in 0..rounds {
            let damaged = damage(&mut Rng::with_seed(seed << 48 ^ (number as u64) << 36 ^ round), sample);
            if let Some(path) = &keep {
                std::fs::write(path, &damaged).unwrap();
            }
            match catch_unwind(AssertUnwindSafe(|| read(&damaged))) {
                Ok(accepted) => refused += u64::from(!accepted),
                Err(_) => panic!("{reader}: sample {number} fell over in round {round} of seed {seed}"),
            }
        }
    }
    assert!(refused > 0, "{reader}: no damage was noticed");
}

fn damage(random: &mut Rng, sample: &[u8]) -> Vec<u8> {
    // A zip's checksums would stop most damage before it reached the reader of a member.
    if random.u8(..4) > 0
        && let Some(zipped) = damage_a_member(random, sample)
    {
        return zipped;
    }
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..=4) {
        damage_once(random, &mut bytes);
    }
    bytes
}

fn damage_once(random: &mut Rng, bytes: &mut Vec<u8>) {
    if bytes.is_empty() {
        return;
    }
    // Headers come first, and hold the sizes.
    let reach = if random.bool() { bytes.len() } else { bytes.len().min(600) };
    let start = random.usize(..reach);
    let end = (start + random.usize(1..40)).min(bytes.len());
    match random.u8(..16) {
        0..=2 => bytes[start] ^= 1 << random.u8(..8),
        3..=5 => bytes[start] = EDGE_BYTES[random.usize(..EDGE_BYTES.len())],
        6 => bytes[start..end.min(start + 4)].fill(0xFF),
        7 => bytes.truncate(start),
        8 => drop(bytes.drain(start..end)),
        9 => {
            let piece = bytes[start..end].repeat(random.usize(1..50));
            bytes.splice(start..start, piece);
        }
        10 | 11 => drop(bytes.splice(start..start, MARKS[random.usize(..MARKS.len())].bytes())),
        _ => {
            let start = start + bytes[start..].iter().position(u8::is_ascii_digit).unwrap_or(0);
            let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..end, EDGE_NUMBERS[random.usize(..EDGE_NUMBERS.len())].bytes());
        }
    }
}

fn damage_a_member(random: &mut Rng, sample: &[u8]) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(sample)).ok().filter(|archive| !archive.is_empty())?;
    let chosen = random.usize(..archive.len());
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).ok()?;
        let mut content = Vec::new();
        member.read_to_end(&mut content).ok()?;
        if index == chosen {
            content = damage(random, &content);
        }
        writer.start_file(member.name().ok()?, stored).ok()?;
        writer.write_all(&content).ok()?;
    }
    Some(writer.finish().ok()?.into_inner())
}
