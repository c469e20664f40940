//! What each action on a licence is called, and what it is said to do.

use crate::workflow::licence::ActionKind::{self, *};
use crate::workflow::licence::{Action, Licence};

/// The last button's words, where the action's own would not say which way it goes.
pub fn confirmation(action: &Action) -> Option<&'static str> {
    let Action::AnswerCorrection(opinion) = action else { return None };
    Some(if opinion.in_favour { "Consent to the correction" } else { "Decline the correction" })
}

pub fn of(kind: ActionKind, licence: &Licence) -> (&'static str, &'static str) {
    match kind {
        Confirm => (
            "Confirm the licence",
            "You confirm that ACMA issued this licence to this holder, with these parameters. Renewals are compared with them.",
        ),
        Reject => ("Decline to confirm it", "Whoever recorded it is told why, and can record it again."),
        RecordAgreement => (
            "Confirm its agreement",
            "Record the terms that the MRO entity and the holder agreed. They decide whether a renewal must be renegotiated.",
        ),
        ConfirmNoAgreement => {
            ("Confirm that it has no agreement", "An unchanged renewal will then need no consultation.")
        }
        LodgeNotice => (
            "Lodge a notice of use",
            "MRO staff are told, and see it in their calendar. One that gives less notice than agreed is marked late.",
        ),
        Vary => (
            "Start a variation",
            "This opens a draft with the licence's parameters. The licence stays as it is until the variation is granted.",
        ),
        Renew => (
            "Start a renewal",
            "This opens a draft. It needs no consultation if nothing adds to the interference and the agreement still holds (section 4.7).",
        ),
        Transfer => (
            "Record a transfer",
            "The new holder sees the licence and its agreement, and none of the old holder's cases. The old holder loses the licence, and any variation or renewal that it has open is closed.",
        ),
        Surrender => (
            "Record a surrender",
            "Its transmitters are no longer licensed from that day, and any open variation or renewal is closed. This is the record here, and does not replace ACMA's own steps.",
        ),
        Suspend => (
            "Record a suspension",
            "Nothing may transmit under it until it is reinstated. Its transmitters stay in the zone's sums, and it can still be renewed.",
        ),
        Cancel => (
            "Record a cancellation",
            "Its transmitters are no longer licensed from that day, and any open variation or renewal is closed.",
        ),
        Reinstate if licence.ended.is_some() => (
            "Reinstate the licence",
            "For a cancellation that was set aside on review, or an ending that was recorded in error. It holds again for the rest of its term.",
        ),
        Reinstate => ("Lift the suspension", "The licence holds again for the rest of its term."),
        CorrectLicence => (
            "Correct the number, dates or conditions",
            "For a slip in this record, and not for a change to the licence. It takes effect once an ACMA manager consents.",
        ),
        CorrectTransmitters => (
            "Correct a transmitter",
            "For a slip in this record. A real change needs a variation. It takes effect once an ACMA manager and MRO staff consent.",
        ),
        CorrectAgreement => (
            "Correct the agreement",
            "For a slip in the record of what was agreed. It takes effect once the holder and MRO staff have both consented.",
        ),
        AnswerCorrection => {
            ("Answer the correction", "It changes the record only once everyone that it needs has consented.")
        }
        WithdrawCorrection => ("Withdraw the correction", "The record stays as it is."),
        InviteHolder => (
            "Invite the holder to take over",
            "Whoever follows the link gets all of the holder's cases and licences, and nobody acts for it after that.",
        ),
    }
}
