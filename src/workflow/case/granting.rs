//! What a decision leaves licensed.

use super::{AgreementStatus, Case, Decision, Grant, Kind};
use crate::common::calendar::days_after;
use crate::engine::assessment::{Equipment, Need, Service, Transmitter};
use crate::workflow::{Held, Lapsing, Proposed};

impl Decision {
    /// Each licensed transmitter whose variation is refused, as it stays and as it was proposed.
    pub fn kept<'a>(&self, case: &'a Case) -> Vec<(&'a Transmitter, &'a Transmitter)> {
        let (Some(basis), Some(revision), Kind::Variation) = (&case.basis, case.current(), case.opened_as)
        else {
            return Vec::new();
        };
        let refused =
            revision.proposed().iter().zip(&self.rulings).filter(|(_, ruling)| ruling.grant.is_none());
        refused
            .filter_map(|(new, _)| Some((&basis.held.transmitter(new.key)?.transmitter, &new.transmitter)))
            .collect()
    }

    /// It grants part of what was agreed, and refuses a change that may have been the price of that part.
    pub fn departs_from_agreement(&self, case: &Case) -> bool {
        if let Some(conclusion) = &case.conclusion {
            return conclusion.departs_from_agreement;
        }
        case.agreement(AgreementStatus::InForce).is_some()
            && !self.grants().is_empty()
            && self.kept(case).into_iter().any(|(kept, agreed)| !is_within(kept, agreed))
    }
}

/// The same but for its name, or less power.
fn is_within(kept: &Transmitter, agreed: &Transmitter) -> bool {
    let raised =
        kept.equipment.clone().zip(agreed.equipment.as_ref()).filter(|(own, limit)| own.power <= limit.power);
    let equipment =
        raised.map(|(own, limit)| Equipment { power: limit.power, ..own }).or(kept.equipment.clone());

    agreed.service == Service::Existing || agreed.is_like(&Transmitter { equipment, ..kept.clone() })
}

/// A renewal decides the next term, and takes nothing from the present one.
fn left_behind(before: &Held, renewed: &[Proposed], case: &Case) -> Vec<Lapsing> {
    let is_left =
        |old: &&Proposed| case.opened_as == Kind::Renewal && renewed.iter().all(|new| new.key != old.key);
    let left = before.transmitters.iter().filter(is_left);
    let left = left.map(|old| Lapsing { proposed: old.clone(), until: before.grant.expires });
    before.lapsing.iter().cloned().chain(left).collect()
}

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
    let outgrew_agreement = match case.agreement(AgreementStatus::InForce) {
        Some(_) => decision.what.departs_from_agreement(case),
        None => before.is_some_and(|held| {
            let matters = case.kind() == Kind::Variation && case.need() != Some(Need::Nothing);
            held.outgrew_agreement || (held.agreement.is_some() && matters)
        }),
    };
    let grants = decision.what.grants().into_iter().map(|grant| {
        let ruled = revision.proposed().iter().zip(&decision.what.rulings);
        let transmitters = ruled.filter_map(|(proposed, ruling)| match &ruling.grant {
            Some(own) if own != grant => None,
            // “Already licensed” is a claim in one case, and not a kind of service to license.
            Some(_) if proposed.transmitter.service == Service::Existing => before?.transmitter(proposed.key),
            Some(_) => Some(proposed),
            // A refused variation leaves that transmitter as it was. A refused renewal leaves it behind.
            None => before.filter(|_| case.opened_as == Kind::Variation)?.transmitter(proposed.key),
        });
        // A renewal that follows on leaves the present term running.
        let followed = before.filter(|held| grant.starts <= days_after(held.grant.expires, 1));
        let starts = followed
            .filter(|_| case.opened_as == Kind::Renewal)
            .map_or(grant.starts, |held| held.grant.starts);
        let transmitters: Vec<Proposed> = transmitters.cloned().collect();
        Held {
            lapsing: before.map(|held| left_behind(held, &transmitters, case)).unwrap_or_default(),
            grant: Grant { starts, ..grant.clone() },
            outgrew_agreement,
            transmitters,
            edition: edition.clone(),
            agreement: case.terms_that_stand().cloned(),
        }
    });
    grants.collect()
}
