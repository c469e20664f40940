//! What else reaches the centre on a channel.

use crate::app::{App, AppResult, ensure_role};
use crate::engine::assessment::{Transmitter, level_at};
use crate::engine::terrain::Terrain;
use crate::engine::units::DbmPerHz;
use crate::store::Subject;
use crate::workflow::case::{Case, Revision};
use crate::workflow::licence::Status;
use crate::workflow::{Person, Proposed, Role};

pub struct Contribution {
    /// The transmitter and its case or licence, as far as this person may know.
    pub source: String,
    pub level: Option<DbmPerHz>,
}

/// Current licences, and the open cases that `person` may see, with `case` itself among them.
pub fn on_same_channel(
    app: &App,
    person: &Person,
    case: &Case,
    proposal: &Transmitter,
    terrain: &Terrain,
) -> AppResult<Vec<Contribution>> {
    ensure_role(person, &[Role::Mro])?;
    let edition = app.edition();
    let (low, high) = proposal.channel();
    let mut db = app.store.db()?;
    let mut contributions = Vec::new();
    let mut add = |transmitters: &[Proposed], source: &dyn Fn(&str) -> String| {
        for Proposed { transmitter, .. } in transmitters {
            let (bottom, top) = transmitter.channel();
            if bottom < high && top > low {
                let level =
                    level_at(transmitter, edition, terrain, edition.centre).map(|(_, density)| density);
                contributions.push(Contribution { source: source(&transmitter.name), level });
            }
        }
    };
    let mut pending = Vec::new();
    let mut licences = Vec::new();
    for subject in db.on_channel((low, high))? {
        match subject {
            Subject::Case(reference) => pending.extend(
                db.case(&reference)?.filter(|other| other.stage.is_open() && other.side_of(person).is_some()),
            ),
            Subject::Licence(id) => licences.extend(db.licence(id)?.filter(|licence| {
                matches!(licence.status(app.today().date), Status::Future | Status::Current)
            })),
        }
    }
    for other in &pending {
        let whose = if other.reference == case.reference {
            "this case".to_owned()
        } else {
            format!("{}, pending", other.reference)
        };
        add(other.current().map_or(&[], Revision::proposed), &|name| format!("{name} ({whose})"));
    }
    // A variation or renewal would replace its licence, so only one of them is counted.
    licences.retain(|licence| {
        pending.iter().all(|other| other.basis.as_ref().is_none_or(|basis| basis.licence != licence.id))
    });
    for licence in &licences {
        add(&licence.held.transmitters, &|name| match licence.side_of(person) {
            Some(_) => format!("{name} (licence {})", licence.held.grant.number),
            None => "A transmitter that was licensed without consultation".to_owned(),
        });
    }
    Ok(contributions)
}
