//! Who may do what to a licence.

use super::ActionKind::{self, *};
use super::{Action, Dated, Event, Fix, Licence, Notice, Status};
use crate::common::calendar::{perth_date, show_date};
use crate::engine::assessment::Service;
use crate::workflow::case::{Draft, Kind};
use crate::workflow::{
    Correction, Person, Record, Refusal, Role, Side, Today, ensure_ready, ensure_stage, ensure_valid,
};

const LONGEST_USE_DAYS: i64 = 366;
const MANAGER_ONLY: &str = "Only the manager may record this.";

fn is_for(licence: &Licence, person: &Person, side: Side, kind: ActionKind) -> bool {
    let is_in_person = person.proxy.is_none();
    match kind {
        Confirm | Reject | Transfer | Suspend | Cancel | Reinstate => side == Side::Acma,
        RecordAgreement | ConfirmNoAgreement => side == Side::Mro,
        LodgeNotice | Vary | Renew => side == Side::Applicant,
        // A licence is surrendered to ACMA, so MRO staff cannot do it in a holder's name.
        Surrender => side != Side::Mro && is_in_person,
        CorrectLicence | CorrectTransmitters => is_in_person,
        CorrectAgreement => side != Side::Acma,
        AnswerCorrection | WithdrawCorrection => true,
        InviteHolder => {
            is_in_person && (side == Side::Applicant) != licence.organisation.is_carried_by_staff()
        }
    }
}

pub fn available(licence: &Licence, person: &Person, kind: ActionKind, today: Today) -> Result<(), Refusal> {
    let side = licence.side_of(person).filter(|side| is_for(licence, person, *side, kind));
    let side = side.ok_or(Refusal::NotYours)?;
    ensure_stage(!licence.rejected && licence.halt() != Some(Status::SetAside))?;
    let expires = licence.held.grant.expires;
    let is_manager = person.role == Role::Manager;
    let is_live = licence.ended.is_none();
    let (_, renewal_closes) = today.periods.renewal_window(expires);
    match kind {
        Confirm | Reject | RecordAgreement | ConfirmNoAgreement => {
            ensure_stage(licence.waits_for(side.into()))
        }
        LodgeNotice | Vary | Renew => ensure_stage(is_live).and_then(|()| may_use(licence, kind, today)),
        Transfer => ensure_stage(is_live && licence.confirmed_by_acma && today.date <= renewal_closes),
        // One that expired long ago may have been given up before that, and the record should say so.
        Surrender | Cancel => {
            ensure_stage(
                is_live && licence.confirmed_by_acma && (side == Side::Acma || today.date <= expires),
            )?;
            ensure_ready(kind == Surrender || is_manager, MANAGER_ONLY)
        }
        Suspend => {
            ensure_stage(licence.halt().is_none() && licence.confirmed_by_acma && today.date <= expires)
        }
        Reinstate => {
            ensure_stage(licence.halt().is_some())?;
            ensure_ready(is_live || is_manager, MANAGER_ONLY)
        }
        CorrectLicence | CorrectTransmitters | CorrectAgreement => may_correct(licence, kind),
        AnswerCorrection => {
            let mut awaiting = licence.correction.iter().flat_map(|proposal| proposal.awaiting());
            ensure_stage(awaiting.any(|audience| audience.includes(person.role)))
        }
        WithdrawCorrection => {
            ensure_stage(licence.correction.as_ref().is_some_and(|open| open.correction.side() == Some(side)))
        }
        InviteHolder => ensure_stage(licence.organisation.agent.is_some()),
    }
}

fn may_use(licence: &Licence, kind: ActionKind, today: Today) -> Result<(), Refusal> {
    ensure_stage(kind != LodgeNotice || licence.notice_hours().is_some())?;
    ensure_ready(licence.confirmed_by_acma, "ACMA has yet to confirm this licence.")?;
    ensure_ready(
        licence.confirmed_by_mro,
        "MRO staff have yet to confirm its agreement, or that it has none.",
    )?;
    // An open variation must not cost a licence its renewal, so there may be one of each.
    let opens = [(Vary, Kind::Variation), (Renew, Kind::Renewal)];
    if let Some(open) = licence.open_cases.iter().find(|open| opens.contains(&(kind, open.kind))) {
        return Err(Refusal::Blocked(format!("{} is already open for this licence.", open.reference)));
    }
    let expires = licence.held.grant.expires;
    if kind == Renew {
        let (opens, closes) = today.periods.renewal_window(expires);
        ensure_ready(today.date >= opens, format!("The renewal window opens on {}.", show_date(opens)))?;
        return ensure_ready(
            today.date <= closes,
            format!("The renewal window closed on {}.", show_date(closes)),
        );
    }
    ensure_ready(today.date <= expires, format!("The licence expired on {}.", show_date(expires)))?;
    if kind == LodgeNotice {
        ensure_ready(licence.suspended.is_none(), "The licence is suspended.")?;
        let ended =
            licence.held.agreement.as_ref().and_then(|terms| terms.ends).filter(|ends| *ends < today.date);
        if let Some(ended) = ended {
            return Err(Refusal::Blocked(format!(
                "The agreement that asked for it ended on {}.",
                show_date(ended)
            )));
        }
    }
    Ok(())
}

impl Licence {
    /// A decision or a transfer would drop the correction. The manager can always answer it first.
    pub fn ensure_no_slip_waits(&self) -> Result<(), Refusal> {
        let waiting = self.correction.as_ref().map(|proposal| &proposal.correction.what.to);
        ensure_ready(
            matches!(waiting, None | Some(Fix::Agreement(_))),
            format!(
                "A correction of licence {} is waiting for consent. It must be answered first.",
                self.held.grant.number
            ),
        )
    }
}

/// What came from a case is corrected there, so that its document is issued again.
fn may_correct(licence: &Licence, kind: ActionKind) -> Result<(), Refusal> {
    ensure_stage(match kind {
        CorrectAgreement => licence.confirmed_by_mro && licence.seen_by_mro && licence.agreed_in().is_none(),
        CorrectLicence => licence.predates_the_site(),
        _ => licence.predates_the_site() && licence.decisions.is_empty(),
    })?;
    ensure_ready(licence.correction.is_none(), "Another correction is waiting for consent.")
}

/// The events that an action causes, or why it is refused.
pub fn decide(
    licence: &Licence,
    person: &Person,
    action: &Action,
    today: Today,
) -> Result<Vec<Event>, Refusal> {
    available(licence, person, action.kind(), today)?;
    check(licence, person, action, today)?;
    person.ensure_proof(action.kind().proof())?;
    let acted = Event::Acted(Box::new(action.clone()));
    let mut after = licence.clone();
    after.apply(Record { at: Default::default(), by: Some(person.clone()), what: acted.clone() });
    let is_made = after.correction.is_some_and(|proposal| proposal.awaiting().is_empty());
    Ok([acted].into_iter().chain(is_made.then_some(Event::CorrectionMade)).collect())
}

fn check(licence: &Licence, person: &Person, action: &Action, today: Today) -> Result<(), Refusal> {
    let held = &licence.held;
    let grant = &held.grant;
    let differs =
        |differs: bool| ensure_valid(differs, "", "Nothing differs from the record. Change what is wrong.");
    match action {
        Action::RecordAgreement(terms) => terms.check(),
        Action::LodgeNotice(notice) => check_notice(licence, notice),
        Action::Renew { until } => {
            let why = format!("The renewal must run past the present expiry, {}.", show_date(grant.expires));
            ensure_valid(*until > grant.expires, "until", why)?;
            ensure_valid(*until > today.date, "until", "The renewal must run past today.")
        }
        Action::Transfer { to, dated, .. } => {
            ensure_valid(
                to.id != licence.organisation.id,
                "holder",
                "That organisation holds the licence already.",
            )?;
            licence.ensure_no_slip_waits()?;
            check_date(licence, dated, today)
        }
        Action::Surrender(dated) => {
            let is_shown = person.role == Role::Applicant || !dated.message.files.is_empty();
            ensure_valid(is_shown, "files", "Attach the holder's letter or email that surrenders it.")?;
            // Otherwise a holder could write its transmitters out of the past.
            let is_fair = person.role != Role::Applicant || dated.on >= today.date;
            ensure_valid(is_fair, "on", "Only ACMA can record a surrender from an earlier day.")?;
            check_date(licence, dated, today)
        }
        Action::Suspend(dated) | Action::Cancel(dated) => check_date(licence, dated, today),
        Action::CorrectLicence(Correction { to, .. }) => {
            ensure_valid(to.starts <= to.expires, "expires", "The licence cannot expire before it starts.")?;
            let is_decided =
                licence.decisions.iter().any(|decision| decision.is_renewal) && to.expires != grant.expires;
            ensure_valid(!is_decided, "expires", "A renewal gave it this expiry. Correct that decision.")?;
            differs(to != grant)
        }
        Action::CorrectTransmitters(Correction { to, .. }) => {
            let most = Draft::MOST_TRANSMITTERS;
            ensure_ready(
                (1..=most).contains(&to.len()),
                format!("A licence holds from 1 to {most} transmitters."),
            )?;
            let has_kinds = to.iter().all(|proposed| proposed.transmitter.service != Service::Existing);
            ensure_valid(has_kinds, "service", "Give the kind of service that is licensed.")?;
            let new = to.iter().map(|proposed| &proposed.transmitter);
            differs(!new.eq(held.transmitters.iter().map(|proposed| &proposed.transmitter)))
        }
        Action::CorrectAgreement(Correction { to, .. }) => {
            to.iter().try_for_each(|terms| terms.check())?;
            differs(*to != held.agreement)
        }
        Action::Confirm
        | Action::Reject(_)
        | Action::ConfirmNoAgreement
        | Action::Vary
        | Action::Reinstate(_)
        | Action::AnswerCorrection(_)
        | Action::WithdrawCorrection(_)
        | Action::InviteHolder(_) => Ok(()),
    }
}

/// The site records what has happened, so nothing is entered ahead of its day.
fn check_date(licence: &Licence, dated: &Dated, today: Today) -> Result<(), Refusal> {
    ensure_valid(dated.on <= today.date, "on", "Record it on or after the day that it takes effect.")?;
    let starts = licence.held.grant.starts;
    ensure_valid(
        dated.on >= starts.min(today.date),
        "on",
        format!("The licence started on {}.", show_date(starts)),
    )
}

fn check_notice(licence: &Licence, notice: &Notice) -> Result<(), Refusal> {
    let grant = &licence.held.grant;
    ensure_valid(notice.starts < notice.ends, "ends", "The use must end after it starts.")?;
    let why = format!("One notice covers at most {LONGEST_USE_DAYS} days.");
    ensure_valid((notice.ends - notice.starts).num_days() < LONGEST_USE_DAYS, "ends", why)?;
    let why = format!("The licence starts on {}.", show_date(grant.starts));
    ensure_valid(perth_date(notice.starts) >= grant.starts, "starts", why)?;
    let why = format!("The licence expires on {}.", show_date(grant.expires));
    ensure_valid(perth_date(notice.ends) <= grant.expires, "ends", why)
}
