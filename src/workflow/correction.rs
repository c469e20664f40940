//! A slip in the record is mended by adding to it: one person proposes, and others consent.

use serde::{Deserialize, Serialize};

use super::case::Opinion;
use super::{Audience, Record, Text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correction<T> {
    /// What the record should have said.
    pub to: T,
    pub reason: Text,
}

impl<T> Correction<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Correction<U> {
        Correction { to: convert(self.to), reason: self.reason }
    }
}

/// A correction, and who has consented to it so far.
#[derive(Clone, Debug)]
pub struct Proposal<T> {
    pub correction: Record<Correction<T>>,
    pub consents: Vec<Record<Opinion>>,
}

/// What a correction can change.
pub trait Correctable {
    fn needs_consent_of(&self) -> &'static [Audience];
}

impl<T: Correctable> Proposal<T> {
    pub fn new(correction: Record<Correction<T>>) -> Self {
        Self { correction, consents: Vec::new() }
    }

    /// Whoever proposes a correction has consented to it.
    pub fn awaiting(&self) -> Vec<Audience> {
        let consenting = self.consents.iter().map(|consent| &consent.by).chain([&self.correction.by]);
        let roles: Vec<_> = consenting.flatten().map(|person| person.role).collect();
        let needed = self.correction.what.to.needs_consent_of().iter().copied();
        needed.filter(|audience| !roles.iter().any(|role| audience.includes(*role))).collect()
    }
}

/// Consent is added to the open proposal, and a refusal ends it.
pub(super) fn answer<T>(open: &mut Option<Proposal<T>>, opinion: Record<Opinion>) {
    match open {
        Some(proposal) if opinion.what.in_favour => proposal.consents.push(opinion),
        _ => *open = None,
    }
}
