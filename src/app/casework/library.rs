//! Antenna libraries, and reading transmitters with the patterns that they hold.

use anyhow::Result;

use super::name_of;
use crate::app::{App, AppResult, Failure, quotas};
use crate::engine::antenna::{Pattern, Shape};
use crate::engine::assessment::{Entry, Field, Place, Transmitter};
use crate::engine::rules::Edition;
use crate::intake::{self, Matches, Purpose, Reading, Table, network};
use crate::workflow::case::{Case, Draft, Revision};
use crate::workflow::licence::Licence;
use crate::workflow::quota::Charge;
use crate::workflow::{OrganisationId, Person, Proposed, Refusal};

const MOST_PATTERNS: usize = 500;

/// The library of `person`'s organisation, with each pattern's id.
pub fn antennas(app: &App, person: &Person) -> AppResult<Vec<(i64, Pattern)>> {
    let organisation = person.organisation.as_ref().ok_or(Failure::NotFound)?;
    Ok(app.store.db()?.antennas(organisation.id)?)
}

/// A pattern is never changed or removed, so that a draft that names one always means the same.
pub fn add_antenna(app: &App, person: &Person, pattern: &Pattern) -> AppResult<i64> {
    let organisation = person.organisation.as_ref().ok_or(Refusal::NotYours)?;
    app.write(|db| {
        let library = db.antennas(organisation.id)?;
        match library.iter().find(|(_, known)| known.name.to_lowercase() == pattern.name.to_lowercase()) {
            Some((id, known)) if known == pattern => Ok(*id),
            Some(_) => Err(Failure::invalid("name", "Another pattern in your library has that name.")),
            None if library.len() >= MOST_PATTERNS => {
                Err(Failure::blocked(format!("A library holds {MOST_PATTERNS} patterns.")))
            }
            None => {
                quotas::admit(app, db, person, Charge::Storage, quotas::bytes_of(pattern))?;
                Ok(db.add_antenna(organisation.id, pattern)?)
            }
        }
    })
}

/// Reads typed transmitters. A pattern comes only from a library, and never from the file system.
pub struct Parser<'a> {
    pub edition: &'a Edition,
    patterns: Vec<Pattern>,
    /// Those that a row of a table can name.
    sites: Vec<Place>,
}

/// Tells apart patterns of one name in two libraries.
fn full_name(pattern: &Pattern) -> String {
    format!("{} [{}]", pattern.name, pattern.checksum())
}

impl<'a> Parser<'a> {
    fn of(
        app: &App,
        organisations: impl Iterator<Item = OrganisationId>,
        edition: &'a Edition,
    ) -> Result<Self> {
        let mut patterns = Vec::new();
        for organisation in organisations {
            patterns.extend(app.store.db()?.antennas(organisation)?.into_iter().map(|(_, pattern)| pattern));
        }
        Ok(Self { edition, patterns, sites: Vec::new() })
    }

    pub fn for_person(app: &App, person: &Person, edition: &'a Edition) -> Result<Self> {
        Self::of(app, person.organisation.iter().map(|own| own.id), edition)
    }

    /// With the libraries of the applicant and its consultants, and any pattern that the case has used.
    pub fn for_case(app: &'a App, case: &'a Case) -> Result<Self> {
        let consultants =
            case.consultants.iter().filter_map(|consultant| consultant.person.organisation.as_ref());
        let libraries = consultants.map(|firm| firm.id).chain([case.organisation.keeper()]);
        let sites =
            network::sites(case.draft.entries().iter().map(|(_, entry)| entry), case.draft.spare_sites());
        let parser = Self { sites, ..Self::of(app, libraries, case.edition_for_draft(app.edition()))? };
        let licensed = case.basis.iter().flat_map(|basis| &basis.held.transmitters);
        Ok(parser.knowing(licensed.chain(case.revisions.iter().flat_map(Revision::proposed))))
    }

    /// With only the patterns that these transmitters use, for someone who may not see the applicant's library.
    pub fn for_transmitters(transmitters: &[Proposed], edition: &'a Edition) -> Self {
        Self { edition, patterns: Vec::new(), sites: Vec::new() }.knowing(transmitters.iter())
    }

    pub fn for_licence(licence: &'a Licence) -> Self {
        Self::for_transmitters(&licence.held.transmitters, &licence.held.edition)
    }

    fn knowing<'p>(mut self, transmitters: impl Iterator<Item = &'p Proposed>) -> Self {
        for used in transmitters {
            if let Some(Shape::Pattern { pattern, .. }) =
                used.transmitter.equipment.as_ref().map(|equipment| &equipment.antenna.shape)
                && !self.patterns.contains(pattern)
                && self
                    .patterns
                    .iter()
                    .all(|known| known.name != pattern.name || known.checksum() != pattern.checksum())
            {
                self.patterns.push(pattern.clone());
            }
        }
        self
    }

    /// Each pattern's value in a form, and its name.
    pub fn choices(&self) -> Vec<(String, String)> {
        self.patterns.iter().map(|pattern| (full_name(pattern), pattern.name.clone())).collect()
    }

    pub fn sites(&self) -> &[Place] {
        &self.sites
    }

    pub fn pattern(&self, text: &str) -> Result<Pattern, String> {
        let is_named = |pattern: &&Pattern| {
            pattern.name.to_lowercase() == text.to_lowercase()
                || (text.starts_with(&pattern.name) && full_name(pattern) == text)
        };
        match &self.patterns.iter().filter(is_named).collect::<Vec<_>>()[..] {
            [] => intake::no_patterns(text),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => Ok((*first).clone()),
            _ => Err(
                "More than one pattern has that name. Choose it from the list, or give yours another name."
                    .to_owned(),
            ),
        }
    }

    pub fn parse(&self, key: u32, entry: &Entry) -> Result<Transmitter, Vec<(Field, String)>> {
        intake::parse(entry, &name_of(key, entry), Purpose::Assessment(self.edition), &|text| {
            self.pattern(text)
        })
    }

    /// For rows that update transmitters, and so need only a site and a frequency of their own.
    pub fn read_partial_table(&self, content: &[u8], matches: Matches) -> Table {
        self.read_for(Purpose::Update, content, matches)
    }

    pub fn read_table(&self, content: &[u8], matches: Matches) -> Table {
        self.read_for(Purpose::Assessment(self.edition), content, matches)
    }

    fn read_for(&self, purpose: Purpose, content: &[u8], matches: Matches) -> Table {
        let patterns = &|text: &str| self.pattern(text);
        intake::read_table(
            content,
            Reading { purpose, patterns, matches, sites: &self.sites, most_rows: Draft::MOST_TRANSMITTERS },
        )
    }
}
