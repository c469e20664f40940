//! How the library's callers make a transmitter and terrain: by the parsers that the site and the commands use.

use std::path::Path;

use super::transmitter::{Errors, Purpose, parse};
use super::{no_patterns, quote, terrain};
use crate::engine::assessment::{Entry, Field};
use crate::engine::rules::Editions;
use crate::engine::{Error, Terrain, Transmitter};

impl Transmitter {
    /// From the columns of a transmitter table, such as `("frequency_mhz", "7.5 GHz")`, as `docs/formats.md` lists them.
    ///
    /// Screening needs only `latitude`, `longitude` and `frequency_mhz`. The `antenna` is `omni`, `f699` or `s465`.
    /// It fails, naming each fault, on a value that cannot be read, or a column that is unknown or given twice.
    pub fn from_columns<'a>(
        columns: impl IntoIterator<Item = (&'a str, impl ToString)>,
    ) -> Result<Self, Error> {
        let mut entry = Entry::default();
        for (name, value) in columns {
            let field = name.parse::<Field>().ok().filter(|field| !entry.has(*field));
            let field =
                field.ok_or_else(|| Error(format!("{} is not a column, or is given twice", quote(name))))?;
            entry.set(field, &value.to_string());
        }
        let edition = Error::or(Editions::built_in())?.first().clone();
        let read = |purpose| parse(&entry, "", purpose, &no_patterns).map_err(in_words);
        let (checked, incomplete) = match read(Purpose::Assessment(&edition)) {
            Ok(whole) => (whole, None),
            Err(error) => (read(Purpose::Screening)?, Some(error)),
        };
        Ok(Self { checked, edition, incomplete })
    }
}

fn in_words(errors: Errors) -> Error {
    let lines: Vec<String> =
        errors.into_iter().map(|(field, cause)| format!("{}: {cause}", field.name())).collect();
    Error(lines.join("\n"))
}

impl Terrain {
    /// The zone's part of a terrain file, folder or zip, in any form that `docs/terrain.md` lists.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let window = Error::or(Editions::built_in())?.first().terrain_window();
        Error::or(terrain::import(&[path.as_ref().to_owned()], window)).map(Self)
    }
}
