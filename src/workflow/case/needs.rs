//! What MS 32 asks of a case, given its current revision. A closed case answers from its `Conclusion`.

use super::*;
use crate::engine::assessment::{CautionCode, Change, Finding, Need, Outcome, Verdict};
use crate::engine::units::Margin;
use crate::workflow::Proposed;

/// One transmitter's result, by the agreed propagation method if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    pub outcome: Outcome,
    pub verdict: Option<Verdict>,
    pub centre_margin: Option<Margin>,
    pub area_margin: Option<Margin>,
    /// A caution that calls for consultation, whatever the verdict.
    pub caution: Option<CautionCode>,
}

impl Standing {
    pub fn of(finding: &Finding) -> Self {
        Self {
            outcome: finding.screening.outcome,
            verdict: finding.verdict(),
            centre_margin: finding.centre().map(|centre| centre.margin),
            area_margin: finding.area().map(|area| area.margin),
            caution: finding.screening.cautions.iter().find(|own| own.must_consult).map(|own| own.code),
        }
    }

    pub fn has_negative_margin(&self) -> bool {
        self.centre_margin.into_iter().chain(self.area_margin).any(|margin| !margin.passes())
    }

    pub fn least_margin(&self) -> Option<Margin> {
        self.centre_margin.into_iter().chain(self.area_margin).min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Revision {
    /// Empty until the revision is assessed.
    pub fn standings(&self) -> Vec<Standing> {
        let findings = self.assessed().map_or(&[][..], |assessed| &assessed.results.findings);
        let mut standings: Vec<Standing> = findings.iter().map(Standing::of).collect();
        for (standing, levels) in standings.iter_mut().zip(self.agreed_levels()) {
            if let Some(levels) = levels {
                standing.verdict = Some(levels.verdict);
                standing.centre_margin = Some(levels.centre_margin);
                standing.area_margin = Some(levels.area_margin);
            }
        }
        standings
    }

    /// How many of its transmitters have a negative margin.
    pub fn over_a_threshold(&self) -> usize {
        self.standings().iter().filter(|standing| standing.has_negative_margin()).count()
    }
}

/// Why a renewal's agreement must be negotiated again (section 4.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
pub enum Renegotiation {
    #[strum(to_string = "The agreement says that it must be renegotiated at renewal.")]
    Stipulated,
    #[strum(to_string = "The agreement ends before the renewed licence would.")]
    EndsFirst,
}

/// Why only a manager may decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
pub enum Reservation {
    #[strum(to_string = "A site is in the inner zone")]
    InnerZone,
    #[strum(to_string = "No agreement with the MRO entity is confirmed for this proposal")]
    NoAgreement,
}

fn need_but_for_excess(finding: &Finding) -> Need {
    match finding.verdict() {
        Some(Verdict::Exceeds) if !finding.screening.must_consult() => Need::AssessmentOnly,
        _ => finding.need(),
    }
}

impl Case {
    /// MS 32 §4.7: a renewal whose potential to interfere has increased is a variation.
    pub fn kind(&self) -> Kind {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.kind;
        }
        // A transmitter that was not compared counts as an increase.
        let is_incomplete = |assessed: &Assessed| assessed.changes.len() < assessed.results.findings.len();
        if self.opened_as == Kind::Renewal
            && (self.increases().contains(&true) || self.assessed().is_some_and(is_incomplete))
        {
            return Kind::Variation;
        }
        self.opened_as
    }

    /// For each transmitter of a renewal, whether its potential to interfere has increased.
    pub fn increases(&self) -> Vec<bool> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.increases.clone();
        }
        let changes = self.assessed().into_iter().flat_map(|assessed| &assessed.changes);
        changes.map(|change| change.is_increase()).collect()
    }

    pub fn standings(&self) -> Vec<Standing> {
        self.current().map(Revision::standings).unwrap_or_default()
    }

    /// The keys of the transmitters that a variation leaves as they are licensed.
    /// MS 32 §2.2 leaves them out, so their results decide nothing.
    pub fn existing(&self) -> Vec<u32> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.existing.clone();
        }
        let (Some(basis), Some(revision), Kind::Variation) = (&self.basis, self.current(), self.kind())
        else {
            return Vec::new();
        };
        let changes = self.assessed().map_or(&[][..], |assessed| &assessed.changes);
        let is_as_licensed = |(index, new): &(usize, &Proposed)| {
            // What made a renewal a variation must count in it.
            let has_increased = self.opened_as == Kind::Renewal
                && changes.get(*index).is_none_or(|change| change.is_increase());
            !has_increased
                && basis
                    .held
                    .transmitter(new.key)
                    .is_some_and(|old| old.transmitter.is_like(&new.transmitter))
        };
        revision
            .proposed()
            .iter()
            .enumerate()
            .filter(is_as_licensed)
            .map(|(_, proposed)| proposed.key)
            .collect()
    }

    /// Of values that go with the current revision's transmitters, those of the ones that decide what it needs.
    pub fn deciding<T>(&self, values: impl IntoIterator<Item = T>) -> Vec<T> {
        let existing = self.existing();
        let keys = self.current().into_iter().flat_map(Revision::proposed).map(|proposed| proposed.key);
        keys.zip(values).filter(|(key, _)| !existing.contains(key)).map(|(_, value)| value).collect()
    }

    pub fn deciding_standings(&self) -> Vec<Standing> {
        self.deciding(self.standings())
    }

    pub fn renegotiation(&self) -> Option<Renegotiation> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.renegotiation;
        }
        let basis = self.basis.as_ref()?;
        let until = basis.renew_until?;
        let terms = basis.held.agreement.as_ref()?;
        if terms.renegotiate_at_renewal {
            Some(Renegotiation::Stipulated)
        } else {
            terms.ends_before(until).then_some(Renegotiation::EndsFirst)
        }
    }

    /// A renewal with no increase and nothing to renegotiate (section 4.7).
    pub fn renews_as_it_stands(&self) -> bool {
        self.kind() == Kind::Renewal && self.renegotiation().is_none()
    }

    /// `None` until the current revision is assessed. Exceptions are not counted.
    pub fn need(&self) -> Option<Need> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.need;
        }
        self.need_if(Finding::need)
    }

    fn need_if(&self, need_of: impl Fn(&Finding) -> Need) -> Option<Need> {
        let (revision, assessed) = (self.current()?, self.assessed()?);
        // Another method stands only as part of a consultation.
        Some(if self.renegotiation().is_some() || revision.governing_method().is_some() {
            Need::Consultation
        } else if self.kind() == Kind::Renewal {
            Need::Nothing
        } else {
            self.deciding(&assessed.results.findings).into_iter().map(need_of).max().unwrap_or(Need::Nothing)
        })
    }

    pub fn is_excepted_from(&self, requirement: Requirement) -> bool {
        self.granted_exceptions().any(|exception| exception.request.what.requirement == requirement)
    }

    /// Whether consultation is still needed once granted exceptions are counted.
    pub fn must_consult(&self) -> bool {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.must_consult;
        }
        let thresholds_lifted = self.is_excepted_from(Requirement::Thresholds);
        let need = if thresholds_lifted { self.need_if(need_but_for_excess) } else { self.need() };
        need.is_none_or(|need| need == Need::Consultation)
            && !self.is_excepted_from(Requirement::Consultation)
    }

    /// It could go to ACMA with no concluded consultation, because of levels that the site would no longer find.
    /// That includes an exception, which was supported and granted for those levels.
    pub fn is_spared_on_replaced_terrain(&self) -> bool {
        let rests_on_levels = || match self.kind() {
            Kind::Renewal if self.renews_as_it_stands() => {
                let mut changes = self.assessed().into_iter().flat_map(|assessed| &assessed.changes);
                changes.any(|change| matches!(change, Change::Levels { .. }))
            }
            _ => self.deciding_standings().iter().any(|standing| standing.verdict.is_some()),
        };
        self.terrain_is_replaced
            && matches!(self.stage, Stage::Draft | Stage::Consulting)
            && super::guards::ready_for_acma(self).is_ok()
            && rests_on_levels()
    }

    pub(super) fn has_concluded_a_consultation(&self) -> bool {
        use ActionKind::*;
        let mut kinds = self.timeline.iter().filter_map(|record| record.what.action()).map(Action::kind);
        kinds.any(|kind| matches!(kind, ConfirmAgreement | RecordNoObjection | RecordNoAgreement))
    }

    /// A frequency was typed with no unit, and MS 32 would cover it in another.
    pub fn has_unit_in_doubt(&self) -> bool {
        self.assessed().is_some_and(|assessed| assessed.results.has_caution(CautionCode::CheckUnit))
    }

    /// Complying would be enough to spare the case a consultation.
    pub fn could_comply_instead(&self) -> bool {
        let but_for_excess = self.need_if(need_but_for_excess);
        self.need() == Some(Need::Consultation)
            && but_for_excess.is_some_and(|need| need < Need::Consultation)
    }

    pub fn is_in_inner_zone(&self) -> bool {
        self.deciding_standings().iter().any(|standing| standing.outcome == Outcome::InnerZone)
    }

    /// The exceptions that stand for the current revision.
    pub fn granted_exceptions(&self) -> impl Iterator<Item = &Exception> {
        self.exceptions.iter().filter(|exception| exception.stage == ExceptionStage::Granted)
    }

    /// MS 32 §4.2: reasonable measures are called for.
    pub fn calls_for_measures(&self) -> bool {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.calls_for_measures;
        }
        let over = self.deciding_standings().iter().any(Standing::has_negative_margin)
            && !self.is_excepted_from(Requirement::Thresholds);
        (over || self.is_in_inner_zone())
            && !self.is_excepted_from(Requirement::Mitigation)
            && !self.renews_as_it_stands()
    }

    /// Measures are called for and none was taken, so the submission must say why.
    pub fn must_explain_no_measures(&self) -> bool {
        self.calls_for_measures() && self.measures_taken().next().is_none()
    }

    pub fn reserved_for_manager(&self) -> Option<Reservation> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.reserved_for_manager;
        }
        let agreed = self.agreement(AgreementStatus::InForce).is_some();
        if self.is_in_inner_zone() {
            Some(Reservation::InnerZone)
        } else if !agreed && (!self.statements.is_empty() || self.need() == Some(Need::Consultation)) {
            Some(Reservation::NoAgreement)
        } else {
            None
        }
    }
}
