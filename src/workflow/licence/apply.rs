//! What each event does to a licence.
//!
//! Stored timelines are replayed through this file, so what an existing event does must never change.

use chrono::TimeDelta;

use super::*;
use crate::common::calendar::perth_date;
use crate::workflow::correction;

impl Licence {
    /// `None` unless `first` is the licence being entered, imported or granted.
    pub fn open(id: LicenceId, first: Record<Event>) -> Option<Self> {
        let (Event::Entered { organisation, held, .. }
        | Event::Imported { organisation, held, .. }
        | Event::Granted { organisation, held, .. }) = &first.what
        else {
            return None;
        };
        let mut licence = Self {
            id,
            organisation: organisation.clone(),
            held: (**held).clone(),
            timeline: Vec::new(),
            judgements: Vec::new(),
            confirmed_by_acma: false,
            confirmed_by_mro: false,
            rejected: false,
            seen_by_mro: false,
            open_cases: Vec::new(),
            decisions: Vec::new(),
            notices: Vec::new(),
            holder_since: 0,
            suspended: None,
            ended: None,
            correction: None,
        };
        licence.apply(first);
        Some(licence)
    }

    /// Adds a new event, judged by today's rules.
    pub fn apply(&mut self, record: Record<Event>) {
        let needed = TimeDelta::hours(self.notice_hours().unwrap_or(0).into());
        let late = record.what.notice().is_some_and(|notice| notice.starts - record.at < needed);
        self.apply_judged(record, Judgement { late });
    }

    pub fn apply_judged(&mut self, record: Record<Event>, judgement: Judgement) {
        match record.what.clone() {
            Event::Entered { .. } => self.seen_by_mro = true,
            Event::Imported { .. } => {
                self.seen_by_mro = true;
                self.confirmed_by_mro = record.side() == Some(Side::Mro);
                self.confirmed_by_acma = record.side() == Some(Side::Acma);
            }
            Event::Granted { held, seen_by_mro, case, .. } => {
                let had = self.held.agreement.as_ref().filter(|_| !self.timeline.is_empty());
                let made_agreement = held.agreement.as_ref() != had;
                let is_renewal =
                    self.open_cases.contains(&OpenCase { reference: case.clone(), kind: Kind::Renewal });
                self.open_cases.retain(|open| open.reference != case);
                self.decisions.push(Granting { case, is_renewal, made_agreement });
                self.held = *held;
                self.confirmed_by_acma = true;
                self.confirmed_by_mro = true;
                self.seen_by_mro |= seen_by_mro;
                if made_agreement {
                    self.correction = None;
                }
            }
            Event::CaseOpened { case, kind } => self.open_cases.push(OpenCase { reference: case, kind }),
            Event::CaseClosed { case } => self.open_cases.retain(|open| open.reference != case),
            Event::Acted(action) => self.act(&record, *action, judgement),
            Event::TakenOver(organisation) => self.organisation = organisation,
            Event::CorrectionMade => match self.correction.take().map(|made| made.correction.what.to) {
                Some(Fix::Licence(grant)) => self.held.grant = grant,
                Some(Fix::Transmitters(transmitters)) => self.held.transmitters = transmitters,
                Some(Fix::Agreement(terms)) => self.held.agreement = terms,
                None => {}
            },
            Event::CorrectedWithCase { held, .. } => self.held = *held,
            Event::SetAside { case, restored, reason } => {
                self.decisions.retain(|decision| decision.case != case);
                self.correction = None;
                match restored {
                    Some(held) => self.held = *held,
                    None => {
                        let message = Message { text: reason, files: Vec::new() };
                        self.end(&record, Status::SetAside, Dated { on: perth_date(record.at), message });
                    }
                }
            }
        }
        self.timeline.push(record);
        self.judgements.push(judgement);
    }

    fn act(&mut self, record: &Record<Event>, action: Action, judgement: Judgement) {
        let propose = |correction| Some(Proposal::new(record.of(correction)));
        match action {
            Action::Confirm => self.confirmed_by_acma = true,
            Action::Reject(_) => {
                self.rejected = true;
                self.correction = None;
            }
            Action::RecordAgreement(terms) => {
                self.held.agreement = Some(terms);
                self.confirmed_by_mro = true;
            }
            Action::ConfirmNoAgreement => {
                self.held.agreement = None;
                self.confirmed_by_mro = true;
            }
            Action::LodgeNotice(notice) => {
                let entry = self.timeline.len();
                let holder = self.organisation.name.clone();
                self.notices.push(LodgedNotice {
                    notice: record.of(notice),
                    holder,
                    late: judgement.late,
                    entry,
                });
            }
            Action::Vary | Action::Renew { .. } | Action::InviteHolder(_) => {}

            Action::Transfer { to, .. } => {
                self.organisation = to;
                self.holder_since = self.timeline.len();
                self.correction = None;
                // The agreement goes with the licence, and the case that reached it does not.
                self.decisions.iter_mut().for_each(|decision| decision.made_agreement = false);
            }
            Action::Surrender(dated) => self.end(record, Status::Surrendered, dated),
            Action::Cancel(dated) => self.end(record, Status::Cancelled, dated),
            Action::Suspend(dated) => self.suspended = Some(record.of(dated)),
            Action::Reinstate(_) => {
                self.suspended = None;
                self.ended = None;
            }

            Action::CorrectLicence(correction) => self.correction = propose(correction.map(Fix::Licence)),
            Action::CorrectTransmitters(correction) => {
                self.correction = propose(correction.map(Fix::Transmitters))
            }
            Action::CorrectAgreement(correction) => self.correction = propose(correction.map(Fix::Agreement)),
            Action::AnswerCorrection(opinion) => correction::answer(&mut self.correction, record.of(opinion)),
            Action::WithdrawCorrection(_) => self.correction = None,
        }
    }

    fn end(&mut self, record: &Record<Event>, status: Status, dated: Dated) {
        self.ended = Some(Ending { status, record: record.of(dated) });
    }
}
