//! Format 1 did not record what the rules made of an entry, so this works it out as each one is read.
//!
//! It is a frozen copy of the rules that format 1 ran under. It repeats `workflow` on purpose, takes only
//! recorded facts from it, and must not follow it when a rule changes.

use chrono::TimeDelta;

use crate::engine::assessment::{Change, Equipment, Finding, Need, Outcome, Service, Transmitter, Verdict};
use crate::workflow::case::{
    Action, AgreementStatus, Case, Conclusion, Decision, ExceptionStage, Judgement, Kind, Measure,
    Renegotiation, Requirement, Reservation, Revision,
};
use crate::workflow::licence::{self, Licence};
use crate::workflow::{Proposed, Record, Side};

const TOLERANCE_DB: f64 = 0.05;

/// `licence` is as it stood before the entry.
pub fn judge_licence(licence: &Licence, record: &Record<licence::Event>) -> licence::Judgement {
    let hours = licence.held.agreement.as_ref().and_then(|terms| terms.notice_hours).unwrap_or(0);
    let needed = TimeDelta::hours(hours.into());
    licence::Judgement { late: record.what.notice().is_some_and(|notice| notice.starts - record.at < needed) }
}

/// Of the latest entry of `case`.
pub fn judge_case(case: &Case) -> Judgement {
    let has_just_closed = !case.stage.is_open() && case.conclusion.is_none();
    Judgement { reply_lapsed: has_reply_lapsed(case), conclusion: has_just_closed.then(|| conclude(case)) }
}

fn has_reply_lapsed(case: &Case) -> bool {
    let Some(new) = case.just_assessed().and_then(|number| case.revision(number)) else { return false };
    let is_reply = |action: &Action| !matches!(action, Action::AddNote(_) | Action::AssignOwner(_));
    let actions =
        case.timeline.iter().rev().filter_map(|record| Some((record.side(), record.what.action()?)));
    let since_reply = actions.take_while(|(side, action)| *side != Some(Side::Mro) || !is_reply(action));
    let added = since_reply.filter(|(_, action)| matches!(action, Action::AddRevision(_))).count();
    let Some(answered) = case.revision(case.revisions.len().saturating_sub(added)) else { return false };
    new.number > answered.number
        && assessed(new).any(|(key, now)| match assessed(answered).find(|(known, _)| *known == key) {
            Some((_, before)) => now.zip(before).is_some_and(|(now, before)| now < before - TOLERANCE_DB),
            None => true,
        })
}

fn findings(revision: &Revision) -> &[Finding] {
    revision.assessed().map_or(&[], |assessed| &assessed.results.findings)
}

/// The key of each assessed transmitter, and its least margin: by the estimate if it has no centre test.
fn assessed(revision: &Revision) -> impl Iterator<Item = (u32, Option<f64>)> {
    revision.proposed().iter().zip(findings(revision)).filter_map(|(proposed, finding)| {
        let assessment = finding.assessment.as_ref()?;
        let estimate = assessment.smooth_earth.as_ref().map(|estimate| estimate.margin.0);
        let centre = assessment.centre.as_ref().map(|test| test.margin.0).or(estimate);
        let area = assessment.area.as_ref().map(|test| test.margin.0);
        Some((proposed.key, centre.into_iter().chain(area).reduce(f64::min)))
    })
}

fn conclude(case: &Case) -> Conclusion {
    let findings = case.current().map_or(&[][..], findings);
    let changes = case.assessed().into_iter().flat_map(|assessed| &assessed.changes);
    let increases: Vec<bool> = changes.map(is_increase).collect();
    let has_increase = increases.contains(&true) || increases.len() < findings.len();
    let kind = if case.opened_as == Kind::Renewal && has_increase { Kind::Variation } else { case.opened_as };
    let renegotiation = renegotiation(case);

    let has_other_method = case.current().is_some_and(|revision| revision.governing_method().is_some());
    let need_if = |thresholds_lifted: bool| {
        case.assessed()?;
        if renegotiation.is_some() || has_other_method {
            Some(Need::Consultation)
        } else if kind == Kind::Renewal {
            Some(Need::Nothing)
        } else {
            findings.iter().map(|finding| need_of(finding, thresholds_lifted)).max()
        }
    };
    let is_lifted = |requirement: Requirement| {
        let mut granted =
            case.exceptions.iter().filter(|exception| exception.stage == ExceptionStage::Granted);
        granted.any(|exception| exception.request.what.requirement == requirement)
    };
    let need = need_if(false);
    let must_consult = need_if(is_lifted(Requirement::Thresholds))
        .is_none_or(|need| need == Need::Consultation)
        && !is_lifted(Requirement::Consultation);

    let is_inner = findings.iter().any(|finding| finding.screening.outcome == Outcome::InnerZone);
    let is_over = case.current().is_some_and(has_negative_margin) && !is_lifted(Requirement::Thresholds);
    let renews_as_it_stands = kind == Kind::Renewal && renegotiation.is_none();
    let is_agreed = case.agreement(AgreementStatus::InForce).is_some();
    let lacks_agreement = !is_agreed && (!case.statements.is_empty() || need == Some(Need::Consultation));
    Conclusion {
        existing: Vec::new(),
        kind,
        need,
        must_consult,
        increases,
        renegotiation,
        calls_for_measures: (is_over || is_inner)
            && !is_lifted(Requirement::Mitigation)
            && !renews_as_it_stands,
        measures_taken: measures_taken(case),
        reserved_for_manager: if is_inner {
            Some(Reservation::InnerZone)
        } else {
            lacks_agreement.then_some(Reservation::NoAgreement)
        },
        departs_from_agreement: is_agreed
            && case.decision.iter().any(|decision| departs(case, &decision.what)),
    }
}

fn is_increase(change: &Change) -> bool {
    if let Change::Levels { centre, area } = change {
        return centre.0 > TOLERANCE_DB || area.0 > TOLERANCE_DB;
    }
    *change != Change::None
}

fn renegotiation(case: &Case) -> Option<Renegotiation> {
    let basis = case.basis.as_ref()?;
    let until = basis.renew_until?;
    let terms = basis.held.agreement.as_ref()?;
    if terms.renegotiate_at_renewal {
        return Some(Renegotiation::Stipulated);
    }
    (terms.ends? < until).then_some(Renegotiation::EndsFirst)
}

fn need_of(finding: &Finding, thresholds_lifted: bool) -> Need {
    let screening = &finding.screening;
    if matches!(screening.outcome, Outcome::ConsultationRequired | Outcome::InnerZone)
        || screening.cautions.iter().any(|caution| caution.must_consult)
    {
        return Need::Consultation;
    }
    match finding.verdict() {
        None if screening.outcome != Outcome::AssessmentRequired => Need::Nothing,
        Some(Verdict::Complies) => Need::AssessmentOnly,
        Some(Verdict::Exceeds) if thresholds_lifted => Need::AssessmentOnly,
        _ => Need::Consultation,
    }
}

fn has_negative_margin(revision: &Revision) -> bool {
    findings(revision).iter().enumerate().any(|(index, finding)| {
        let margins = match revision.agreed_levels().get(index) {
            Some(Some(levels)) => [Some(levels.centre_margin), Some(levels.area_margin)],
            _ => [finding.centre().map(|test| test.margin), finding.area().map(|test| test.margin)],
        };
        margins.into_iter().flatten().any(|margin| margin.0 < 0.0)
    })
}

fn measures_taken(case: &Case) -> Vec<Measure> {
    let Some(current) = case.current() else { return Vec::new() };
    let mut taken = Vec::new();
    for pair in case.revisions.windows(2) {
        let is_no_better = pair[0].result.is_some()
            && assessed(&pair[0]).all(|(key, before)| {
                let now = assessed(current).find(|(known, _)| *known == key).and_then(|(_, now)| now);
                now.zip(before).is_some_and(|(now, before)| now <= before + TOLERANCE_DB)
            });
        let changes = successors(pair[0].proposed(), current.proposed());
        taken.extend(pair[1].frozen.what.measures.iter().filter(|measure| match measure {
            Measure::OtherCarriage | Measure::Operational | Measure::Other => true,
            Measure::Antenna | Measure::Notch | Measure::Relocation if is_no_better => false,
            _ => changes.iter().any(|(old, new)| shows(**measure, old, new)),
        }));
    }
    taken
}

/// Each transmitter of `before`, with any of `after` that it became or was replaced by.
fn successors<'a>(before: &'a [Proposed], after: &'a [Proposed]) -> Vec<(&'a Transmitter, &'a Transmitter)> {
    let lacks = |all: &[Proposed], key: u32| all.iter().all(|proposed| proposed.key != key);
    let pairs = before.iter().flat_map(|old| after.iter().map(move |new| (old, new)));
    let related = pairs.filter(|(old, new)| {
        let (a, b) = (&old.transmitter, &new.transmitter);
        let is_alike = a.name == b.name || a.frequency == b.frequency || a.position == b.position;
        old.key == new.key || (is_alike && lacks(before, new.key) && lacks(after, old.key))
    });
    related.map(|(old, new)| (&old.transmitter, &new.transmitter)).collect()
}

fn shows(measure: Measure, old: &Transmitter, new: &Transmitter) -> bool {
    match (measure, old.equipment.as_ref().zip(new.equipment.as_ref())) {
        (Measure::Relocation, _) => old.position != new.position,
        (Measure::FrequencyInUse, _) => old.frequency != new.frequency,
        (Measure::Power, Some((old, new))) => {
            new.eirp().0 < old.eirp().0 - 1e-6
                && (old.power_is_eirp
                    || new.power_is_eirp
                    || new.power_into_antenna() < old.power_into_antenna())
        }
        (Measure::Height, Some((old, new))) => new.height < old.height,
        (Measure::Antenna, Some((old, new))) => {
            old.antenna != new.antenna || old.polarisation != new.polarisation
        }
        (Measure::Notch, Some((old, new))) => old.antenna != new.antenna,
        _ => false,
    }
}

/// Part of a variation was granted, and a transmitter that stays as licensed is not within what was agreed.
fn departs(case: &Case, decision: &Decision) -> bool {
    !decision.grants().is_empty()
        && decision.kept(case).into_iter().any(|(kept, agreed)| {
            let mut raised = kept.clone();
            if let (Some(Equipment { power, .. }), Some(limit)) = (&mut raised.equipment, &agreed.equipment) {
                power.0 = power.0.max(limit.power.0);
            }
            agreed.service != Service::Existing && !agreed.is_like(&raised)
        })
}
