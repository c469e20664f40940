//! How long this server leaves the mail server alone after a fault. It is not stored, so a restart tries at once.

use std::time::{Duration, Instant};

use super::fault::{Blame, Fault, Stage, Trouble};

/// These are all in multiples of the `mail_retry_ms` setting, which is a second.
const LONGEST_REST: u32 = 60;
/// Refused sign-ins can lock the account, so no more than four are made in any quarter of an hour.
const RESTS_AFTER_SIGN_IN: [u32; 4] = [30, 120, 480, 900];
const CHECK_EVERY: u32 = 600;

#[derive(Clone, Copy)]
pub struct Pace {
    unit: Duration,
    faults: u32,
    refused_sign_ins: usize,
    rest_until: Instant,
    /// The fault may be that of one letter alone, so the rest does not hold up a letter that has not been tried.
    pub admits_untried: bool,
    check_at: Instant,
    /// This server has had some outcome since it started.
    pub has_tried: bool,
}

impl Pace {
    pub fn new(unit: Duration, now: Instant) -> Self {
        Self {
            unit,
            faults: 0,
            refused_sign_ins: 0,
            rest_until: now,
            admits_untried: false,
            check_at: now,
            has_tried: false,
        }
    }

    pub fn is_resting(&self, now: Instant) -> bool {
        now < self.rest_until
    }

    pub fn is_check_due(&self, now: Instant) -> bool {
        now >= self.check_at
    }

    pub fn succeeded(&mut self, now: Instant) {
        *self =
            Self { check_at: now + self.unit * CHECK_EVERY, has_tried: true, ..Self::new(self.unit, now) };
    }

    /// `is_repeat` says that the same letter has failed before.
    pub fn failed(&mut self, fault: &Fault, is_repeat: bool, now: Instant) {
        let mut rest = (1 << self.faults.min(16)).min(LONGEST_REST);
        if fault.stage == Stage::SignIn && fault.blame == Blame::Site(Trouble::SignIn) {
            rest = RESTS_AFTER_SIGN_IN[self.refused_sign_ins.min(RESTS_AFTER_SIGN_IN.len() - 1)];
            self.refused_sign_ins += 1;
        }
        let needs_letter = fault.stage >= Stage::Recipient;
        self.faults = self.faults.saturating_add(1);
        self.rest_until = now + self.unit * rest;
        self.admits_untried = needs_letter && is_repeat;
        self.check_at = if needs_letter { now + self.unit * CHECK_EVERY } else { now };
        self.has_tried = true;
    }
}
