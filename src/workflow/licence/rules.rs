//! Who may do what to a licence.

use super::{Action, ActionKind, Licence};
use crate::common::calendar::{perth_date, show_date};
use crate::workflow::{Person, Refusal, Side, Today, ensure_ready, ensure_stage, ensure_valid};

const LONGEST_USE_DAYS: i64 = 366;

pub fn available(licence: &Licence, person: &Person, kind: ActionKind, today: Today) -> Result<(), Refusal> {
    use ActionKind::*;
    let side = match kind {
        Confirm | Reject => Side::Acma,
        RecordAgreement | ConfirmNoAgreement => Side::Mro,
        LodgeNotice | Vary | Renew => Side::Applicant,
    };
    if licence.side_of(person) != Some(side) {
        return Err(Refusal::NotYours);
    }
    if side != Side::Applicant {
        return ensure_stage(licence.waits_for(side.into()));
    }
    ensure_stage(!licence.rejected && (kind != LodgeNotice || licence.notice_hours().is_some()))?;
    ensure_ready(licence.confirmed_by_acma, "ACMA has yet to confirm this licence.")?;
    ensure_ready(
        licence.confirmed_by_mro,
        "MRO staff have yet to confirm its agreement, or that it has none.",
    )?;
    if let Some(case) = licence.open_case.as_ref().filter(|_| kind != LodgeNotice) {
        return Err(Refusal::Blocked(format!("{case} is already open for this licence.")));
    }
    let expires = licence.held.grant.expires;
    if kind != Renew {
        return ensure_ready(
            today.date <= expires,
            format!("The licence expired on {}.", show_date(expires)),
        );
    }
    let (opens, closes) = today.periods.renewal_window(expires);
    ensure_ready(today.date >= opens, format!("The renewal window opens on {}.", show_date(opens)))?;
    ensure_ready(today.date <= closes, format!("The renewal window closed on {}.", show_date(closes)))
}

pub fn decide(licence: &Licence, person: &Person, action: &Action, today: Today) -> Result<(), Refusal> {
    available(licence, person, action.kind(), today)?;
    let grant = &licence.held.grant;
    match action {
        Action::RecordAgreement(terms) => terms.check(),
        Action::LodgeNotice(notice) => {
            ensure_valid(notice.starts < notice.ends, "ends", "The use must end after it starts.")?;
            let why = format!("One notice covers at most {LONGEST_USE_DAYS} days.");
            ensure_valid((notice.ends - notice.starts).num_days() < LONGEST_USE_DAYS, "ends", why)?;
            ensure_valid(
                perth_date(notice.starts) >= grant.starts,
                "starts",
                format!("The licence starts on {}.", show_date(grant.starts)),
            )?;
            let why = format!("The licence expires on {}.", show_date(grant.expires));
            ensure_valid(perth_date(notice.ends) <= grant.expires, "ends", why)
        }
        Action::Renew { until } => {
            let why = format!("The renewal must run past the present expiry, {}.", show_date(grant.expires));
            ensure_valid(*until > grant.expires, "until", why)?;
            ensure_valid(*until > today.date, "until", "The renewal must run past today.")
        }
        Action::Confirm | Action::Reject(_) | Action::ConfirmNoAgreement | Action::Vary => Ok(()),
    }
}
