//! Files that hold other files: zips, and the compound files of Outlook and older Office.

use std::io::{Cursor, Read};

use memchr::memmem;
use zip::{CompressionMethod, ZipArchive};

use super::{Flaw, little_endian, span};

const MOST_MEMBERS: usize = 10_000;
const MOST_INNER_ZIPS: usize = 100;
const MOST_UNPACKED_MB: usize = 500;
const COMPOUND_MARK: [u8; 8] = [0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1];
/// Sector numbers from here up are marks, such as "free".
const FIRST_MARK: usize = 0xFFFF_FFFA;
const FREE: usize = 0xFFFF_FFFF;

/// Every member unpacks and matches its checksum.
pub fn zip(bytes: &[u8]) -> Result<(), Flaw> {
    // The marks are counted first: the zip crate reads a whole directory into memory, for each end that it finds.
    if memmem::find_iter(bytes, b"PK\x01\x02").count() > MOST_MEMBERS {
        return Err(Flaw::TooMany(MOST_MEMBERS, "files in it"));
    }
    let ends = memmem::find_iter(bytes, b"PK\x05\x06").count();
    if ends > MOST_INNER_ZIPS + 1 {
        return Err(Flaw::TooMany(MOST_INNER_ZIPS, "uncompressed zips in it"));
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| match bytes {
        [b'P', b'K', ..] if ends == 0 || !ends_whole(bytes) => Flaw::CutShort,
        [b'P', b'K', ..] => Flaw::Damaged,
        _ => Flaw::Misnamed,
    })?;
    // What was found is then a zip that the lost one had stored.
    if bytes.starts_with(b"PK\x03\x04") && archive.offset() > 0 {
        return Err(Flaw::CutShort);
    }
    let (mut packed, mut unpacked) = (0u64, 0u64);
    let mut readable = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|_| Flaw::Damaged)?;
        if member.encrypted() {
            return Err(Flaw::Locked);
        }
        packed = packed.saturating_add(member.compressed_size());
        unpacked = unpacked.saturating_add(member.size());
        // Other tools open the rarer methods, so such a member is taken on trust.
        if matches!(member.compression(), CompressionMethod::Stored | CompressionMethod::Deflated) {
            readable.push((index, member.size()));
        }
    }
    // Only members that overlap can add up to more than the file.
    if packed > bytes.len() as u64 {
        return Err(Flaw::Damaged);
    }
    if unpacked > (MOST_UNPACKED_MB as u64) << 20 {
        return Err(Flaw::Expands(MOST_UNPACKED_MB));
    }
    for (index, size) in readable {
        let member = archive.by_index(index).map_err(|_| Flaw::Damaged)?;
        if std::io::copy(&mut member.take(size + 1), &mut std::io::sink()).ok() != Some(size) {
            return Err(Flaw::Damaged);
        }
    }
    Ok(())
}

/// The record that ends a zip is 22 bytes long.
fn ends_whole(bytes: &[u8]) -> bool {
    memmem::rfind(bytes, b"PK\x05\x06").is_some_and(|at| at + 22 <= bytes.len())
}

/// Every sector that the allocation table has in use lies within the file (MS-CFB §2.2 to §2.5).
pub fn compound(bytes: &[u8]) -> Result<(), Flaw> {
    if !bytes.starts_with(&COMPOUND_MARK) {
        return Err(Flaw::Misnamed);
    }
    let header = span(bytes, 0, 512)?;
    let size = match little_endian(&header[30..32]) {
        9 => 512,
        12 => 4096,
        _ => return Err(Flaw::Damaged),
    };
    let sector = |number: usize| span(bytes, (number + 1) * size, size);
    let numbers = |list: &[u8]| list.chunks_exact(4).map(little_endian).collect::<Vec<usize>>();
    let sectors = bytes.len().div_ceil(size) - 1;
    let mut tables = numbers(&header[76..]);
    let mut next = little_endian(&header[68..72]);
    while next < FIRST_MARK && tables.len() <= sectors {
        tables.extend(numbers(sector(next)?));
        next = tables.pop().unwrap_or(FREE);
    }
    tables.retain(|table| *table < FIRST_MARK);
    if tables.is_empty() {
        return Err(Flaw::Damaged);
    }
    for (index, table) in tables.into_iter().enumerate() {
        let last_used = numbers(sector(table)?).iter().rposition(|entry| *entry != FREE);
        if last_used.is_some_and(|last| index * size / 4 + last >= sectors) {
            return Err(Flaw::CutShort);
        }
    }
    // Office wraps a document that has a password in a compound file, under this name.
    let locked: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
    let directory = sector(little_endian(&header[48..52]))?;
    let wraps = |entry: &[u8]| entry.starts_with(&locked);
    let is_mail = memmem::find(bytes, b"_\0_\0s\0u\0b\0s\0t\0g\0").is_some();
    if directory[66] != 5 {
        // The first entry must be the root.
        Err(Flaw::Damaged)
    } else if !is_mail && bytes.chunks(128).any(wraps) {
        Err(Flaw::Locked)
    } else {
        Ok(())
    }
}
