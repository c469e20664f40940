//! What a decision may grant, and what it leaves licensed.

use chrono::NaiveDate;

use super::{AgreementStatus, Basis, Case, Decision, Grant, Kind};
use crate::common::calendar::{days_after, show_date};
use crate::engine::assessment::{Equipment, Need, Service, Transmitter};
use crate::workflow::{Held, Lapsing, Proposed, Refusal, ensure_valid};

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
            let is_changed = |new: &Proposed| {
                let is_as_it_was = |old: &Proposed| old.transmitter.is_like(&new.transmitter);
                new.transmitter.service != Service::Existing
                    && !held.transmitter(new.key).is_some_and(is_as_it_was)
            };
            let mut ruled = revision.proposed().iter().zip(&decision.what.rulings);
            let matters = case.kind() == Kind::Variation
                && case.need() != Some(Need::Nothing)
                && ruled.any(|(new, ruling)| ruling.grant.is_some() && is_changed(new));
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

/// `day` is that on which it is made.
pub(super) fn check_decision(case: &Case, decision: &Decision, day: NaiveDate) -> Result<(), Refusal> {
    let count = case.current().map_or(0, |revision| revision.proposed().len());
    ensure_valid(decision.rulings.len() == count, "outcome", "Decide every transmitter.")?;
    let grants = decision.grants();
    for (index, grant) in grants.iter().enumerate() {
        let number = &grant.number;
        ensure_valid(!number.trim().is_empty(), "number", "Give each licence its number.")?;
        ensure_valid(
            grant.starts <= grant.expires,
            "expires",
            format!("Licence {number} cannot expire before it starts."),
        )?;
        ensure_valid(
            grant.expires >= day,
            "expires",
            format!("Licence {number} would already have expired."),
        )?;
        let twin = grants[..index].iter().any(|other| other.number == *number);
        ensure_valid(
            !twin,
            "number",
            format!("The transmitters on licence {number} must share its dates and conditions."),
        )?;
        if let Some(Basis { held, renew_until, .. }) = &case.basis {
            let own = &held.grant;
            ensure_valid(
                own.number == *number,
                "number",
                format!("This case is for licence {}.", own.number),
            )?;
            // The agreement was tested against the term that was asked for, and a variation renews nothing.
            let limit = renew_until.unwrap_or(own.expires);
            let why =
                format!("The licence cannot run past {}, the term that this case covers.", show_date(limit));
            ensure_valid(grant.expires <= limit, "expires", why)?;
            // A later start would leave the transmitters that are on the air with no licence meanwhile.
            let unbroken = if renew_until.is_some() { days_after(own.expires, 1) } else { own.starts };
            let latest = unbroken.max(day);
            let why =
                format!("Licence {number} is already held, so it cannot start after {}.", show_date(latest));
            ensure_valid(grant.starts <= latest, "starts", why)?;
            let why =
                format!("Licence {number} started on {}, and cannot be backdated.", show_date(own.starts));
            ensure_valid(grant.starts >= own.starts, "starts", why)?;
            let why = format!("A renewal must run past the present expiry, {}.", show_date(own.expires));
            ensure_valid(renew_until.is_none() || grant.expires > own.expires, "expires", why)?;
        }
    }
    Ok(())
}
