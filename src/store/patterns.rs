//! Each antenna pattern is one file. Entries and libraries name it by its checksum, which the chain then covers.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::forms::{self, Stored};
use super::{Db, checksum};
use crate::engine::antenna::{Pattern, sharing_patterns};

/// Those that have been read for one timeline, which all its transmitters share.
#[derive(Default)]
pub(super) struct Patterns {
    by_checksum: HashMap<String, Pattern>,
    /// Before format 5, each transmitter had its own copy.
    copied: Vec<Pattern>,
}

impl Db {
    /// Returns its checksum.
    pub(super) fn add_pattern(&mut self, pattern: &Pattern) -> Result<String> {
        let content = forms::write(pattern)?;
        self.add_file(content.as_bytes())?;
        Ok(checksum(content.as_bytes()))
    }

    pub(super) fn pattern(&mut self, checksum: &str) -> Result<Pattern> {
        let content = self.file(checksum);
        let content = content.map_err(|error| anyhow::anyhow!("it names an antenna pattern, but {error}"))?;
        forms::read(std::str::from_utf8(&content)?).context("its antenna pattern cannot be read")
    }

    /// Stores the patterns within `value`, and returns the text that names them.
    pub(super) fn write_with_patterns(&mut self, value: &impl Stored) -> Result<String> {
        let mut patterns = Vec::new();
        sharing_patterns(&mut patterns, || forms::check(value))?;
        let checksums = patterns.iter().map(|pattern| self.add_pattern(pattern)).collect::<Result<_>>()?;
        sharing_patterns(&mut patterns, || forms::seal(value, checksums))
    }

    pub(super) fn read_with_patterns<T: Stored>(&mut self, text: &str, known: &mut Patterns) -> Result<T> {
        let mark = forms::Mark::of(text);
        if mark.format < 5 {
            return sharing_patterns(&mut known.copied, || mark.open(text));
        }
        let mut patterns = Vec::new();
        for checksum in &mark.patterns {
            if !known.by_checksum.contains_key(checksum) {
                known.by_checksum.insert(checksum.clone(), self.pattern(checksum)?);
            }
            patterns.extend(known.by_checksum.get(checksum).cloned());
        }
        sharing_patterns(&mut patterns, || mark.open(text))
    }
}
