//! What a decision leaves licensed.

use super::Held;
use crate::assessment::Service;
use crate::workflow::case::{Case, Kind};

/// One for each licence that the case's decision grants.
pub fn held_after(case: &Case) -> Vec<Held> {
    let (Some(decision), Some(revision), Some(assessed)) = (&case.decision, case.current(), case.assessed())
    else {
        return Vec::new();
    };
    let before = case.basis.as_ref().map(|basis| &basis.held);
    // MS 32 §4.7: a renewal stays under the edition that the licence was granted under.
    let renewed = before.filter(|_| case.kind() == Kind::Renewal);
    let edition = renewed.map_or(&assessed.results.edition, |held| &held.edition);
    let grants = decision.what.grants().into_iter().map(|grant| {
        let ruled = revision.proposed().iter().zip(&decision.what.rulings);
        let transmitters = ruled.filter_map(|(proposed, ruling)| match &ruling.grant {
            Some(own) if own != grant => None,
            // “Already licensed” is a claim in one case, and not a kind of service to license.
            Some(_) if proposed.transmitter.service == Service::Existing => before?.transmitter(proposed.key),
            Some(_) => Some(proposed),
            // A refused variation leaves that transmitter as it was. A refused renewal lets it lapse.
            None => before.filter(|_| case.opened_as == Kind::Variation)?.transmitter(proposed.key),
        });
        Held {
            grant: grant.clone(),
            transmitters: transmitters.cloned().collect(),
            edition: edition.clone(),
            agreement: case.terms_that_stand().cloned(),
        }
    });
    grants.collect()
}
