//! Whether a revision's measures are real (sections 4.2 and 4.5).

use strum::IntoEnumIterator;

use super::{Case, Measure, Revision};
use crate::engine::assessment::{Equipment, Finding, TOLERANCE_DB, Transmitter};
use crate::workflow::Proposed;

const ROUNDING_DB: f64 = 1e-6;

impl Measure {
    /// Whether going from `old` to `new` takes it. `None` for a measure that parameters cannot show.
    fn shows_in(self, old: &Transmitter, new: &Transmitter) -> Option<bool> {
        let equipment = old.equipment.as_ref().zip(new.equipment.as_ref());
        let in_equipment =
            |test: fn(&Equipment, &Equipment) -> bool| equipment.is_some_and(|(old, new)| test(old, new));
        Some(match self {
            // Less power that more gain makes up for is a change of antenna.
            Self::Power => in_equipment(|old, new| {
                let is_comparable = !old.power_is_eirp && !new.power_is_eirp;
                new.eirp().0 < old.eirp().0 - ROUNDING_DB
                    && (!is_comparable || new.power_into_antenna() < old.power_into_antenna())
            }),
            Self::Height => in_equipment(|old, new| new.height < old.height),
            Self::Antenna => {
                in_equipment(|old, new| (&old.antenna, old.polarisation) != (&new.antenna, new.polarisation))
            }
            Self::Notch => in_equipment(|old, new| old.antenna != new.antenna),
            Self::Relocation => old.position != new.position,
            Self::FrequencyInUse => old.frequency != new.frequency,
            Self::OtherCarriage | Self::Operational | Self::Other | Self::Correction => return None,
        })
    }

    pub(super) fn needs_describing(self) -> bool {
        matches!(self, Self::OtherCarriage | Self::Operational | Self::Other)
    }

    /// The parameters alone do not say which way it moves the levels.
    fn may_help_or_harm(self) -> bool {
        matches!(self, Self::Antenna | Self::Notch | Self::Relocation)
    }

    /// Some transmitter's change bears it out, or it is of a kind that none could.
    pub(super) fn is_borne_out(self, before: &[Proposed], after: &[Proposed]) -> bool {
        let mut pairs = after.iter().flat_map(|new| {
            // A transmitter that was replaced, and not edited, is compared with each like it that has gone.
            let kept = before.iter().any(|old| old.key == new.key);
            let is_gone = |old: &Proposed| after.iter().all(|own| own.key != old.key);
            before
                .iter()
                .filter(move |old| {
                    old.key == new.key
                        || (!kept && is_gone(old) && is_alike(&old.transmitter, &new.transmitter))
                })
                .map(move |old| (old, new))
        });
        self.needs_describing()
            || self == Self::Correction
            || pairs.any(|(old, new)| self.shows_in(&old.transmitter, &new.transmitter) == Some(true))
    }
}

fn is_alike(old: &Transmitter, new: &Transmitter) -> bool {
    old.name == new.name || old.frequency == new.frequency || old.position == new.position
}

/// The least margin, by the estimate if there are no tests.
fn least(finding: &Finding) -> Option<f64> {
    let estimate = finding.assessment.as_ref().and_then(|assessment| assessment.smooth_earth.as_ref());
    let centre = finding.centre().map(|test| test.margin.0);
    let area = finding.area().map(|test| test.margin.0);
    let estimate = estimate.filter(|_| centre.is_none()).map(|estimate| estimate.margin.0);
    [centre, area, estimate].into_iter().flatten().reduce(f64::min)
}

impl Revision {
    fn findings(&self) -> impl Iterator<Item = (u32, &Finding)> {
        let findings = self.assessed().into_iter().flat_map(|assessed| &assessed.results.findings);
        self.proposed().iter().map(|proposed| proposed.key).zip(findings)
    }

    /// It adds an assessed transmitter, or one of its transmitters has less in hand on its tighter test.
    pub(super) fn is_worse_than(&self, earlier: &Revision) -> bool {
        self.findings().filter(|(_, finding)| finding.assessment.is_some()).any(|(key, now)| {
            match earlier.findings().find(|(own, _)| *own == key) {
                Some((_, before)) if before.assessment.is_some() => {
                    least(now).zip(least(before)).is_some_and(|(now, before)| now < before - TOLERANCE_DB)
                }
                _ => true,
            }
        })
    }

    /// Every transmitter of `earlier` is still here, and none has more in hand than it had.
    fn is_no_better_than(&self, earlier: &Revision) -> bool {
        earlier.findings().filter(|(_, finding)| finding.assessment.is_some()).all(|(key, before)| {
            let now = self.findings().find(|(own, _)| *own == key).and_then(|(_, now)| least(now));
            now.zip(least(before)).is_some_and(|(now, before)| now <= before + TOLERANCE_DB)
        })
    }
}

impl Case {
    /// The measures that the working copy plainly takes, to offer with the next revision.
    pub fn measures_shown_by(&self, proposed: &[Proposed]) -> Vec<Measure> {
        let before = self.current().map_or(&[][..], Revision::proposed);
        let notches = |own: &mut Transmitter| {
            own.equipment.as_mut().map(|own| std::mem::take(&mut own.antenna.notches)).unwrap_or_default()
        };
        let mut shown = Vec::new();
        // Only edits, since whether a new transmitter stands for a removed one is for the applicant to say.
        for (old, new) in
            proposed.iter().filter_map(|new| Some((before.iter().find(|old| old.key == new.key)?, new)))
        {
            let (mut old, mut new) = (old.transmitter.clone(), new.transmitter.clone());
            let (had, has) = (notches(&mut old), notches(&mut new));
            shown.extend(has.iter().any(|notch| !had.contains(notch)).then_some(Measure::Notch));
            let plain = [Measure::Power, Measure::Height, Measure::Relocation, Measure::Antenna];
            shown.extend(plain.into_iter().filter(|measure| measure.shows_in(&old, &new) == Some(true)));
        }
        Measure::iter().filter(|measure| shown.contains(measure)).collect()
    }

    /// A measure counts only while the current revision still shows it, and is the better for it.
    pub fn measures_taken(&self) -> impl Iterator<Item = Measure> {
        if let Some(conclusion) = &self.conclusion {
            return conclusion.measures_taken.clone().into_iter();
        }
        let current = self.current().map_or(&[][..], Revision::proposed);
        let taken = self.revisions.windows(2).flat_map(move |pair| {
            let named = pair[1].frozen.what.measures.iter().copied();
            named.filter(move |measure| {
                let in_vain = measure.may_help_or_harm()
                    && pair[0].result.is_some()
                    && self.current().is_some_and(|now| now.is_no_better_than(&pair[0]));
                *measure != Measure::Correction
                    && measure.is_borne_out(pair[0].proposed(), current)
                    && !in_vain
            })
        });
        taken.collect::<Vec<_>>().into_iter()
    }
}
