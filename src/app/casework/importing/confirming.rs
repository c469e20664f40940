//! Confirming many licences at once, each by the action that would confirm it alone.

use super::{Batch, staff_side};
use crate::app::casework::visibility::visible_licence;
use crate::app::casework::{Actor, fingerprint};
use crate::app::{App, AppResult, Failure};
use crate::output::text::importing::{self as words, Tally};
use crate::store::{Db, LicenceFilter, Window};
use crate::workflow::licence::{Action, Event, Licence, LicenceId};
use crate::workflow::{Person, Side, Terms, Text};

#[derive(Clone)]
pub struct Waiting {
    pub licence: Licence,
    /// Another licence has its number, so ACMA can only decline it.
    pub is_taken: bool,
    /// Before it was read.
    chain_length: i64,
}

impl Waiting {
    fn load(db: &mut Db, person: &Person, id: LicenceId, chain_length: i64) -> AppResult<Self> {
        let (licence, side) = visible_licence(db, person, id)?;
        let is_taken = side == Side::Acma && db.issued_licence(&licence.held.grant.number)?.is_some();
        Ok(Self { licence, is_taken, chain_length })
    }

    /// What its holder said, if that is how it came here.
    pub fn claim(&self) -> Option<&Text> {
        if let Event::Entered { account, .. } = &self.licence.timeline[0].what {
            Some(&account.text)
        } else {
            None
        }
    }

    fn source(&self) -> Option<&str> {
        if let Event::Imported { source, .. } = &self.licence.timeline[0].what { Some(source) } else { None }
    }

    /// Where ACMA's register differed from the file that it was imported from.
    pub fn disagreement(&self) -> Option<&str> {
        words::disagreement(self.source()?)
    }

    pub fn status_in_the_file(&self) -> Option<&str> {
        words::status(self.source()?)
    }

    /// ACMA vouches for the figures, so it confirms by name any that its register disputes. A holder's claim is only
    /// ever confirmed by name.
    pub fn is_among_all(&self) -> bool {
        let is_disputed = !self.licence.confirmed_by_acma && self.disagreement().is_some();
        self.claim().is_none() && !self.is_taken && !is_disputed
    }
}

pub(super) fn confirmation(side: Side, agreement: Option<Terms>) -> Action {
    match agreement {
        _ if side == Side::Acma => Action::Confirm,
        Some(terms) => Action::RecordAgreement(terms),
        None => Action::ConfirmNoAgreement,
    }
}

/// Those that wait for `person`'s side and match `search`, in the order that they came.
pub fn licences_to_confirm(app: &App, person: &Person, search: &str) -> AppResult<Vec<Waiting>> {
    let side = staff_side(person)?;
    let filter = LicenceFilter { waiting: true, search: search.to_owned(), ..LicenceFilter::default() };
    let mut db = app.store.db()?;
    let chain_length = db.chain_length()?;
    let mut listings = db.licences(person, &filter, app.today().date, Window::ALL)?;
    listings.sort_by_key(|listing| listing.id.0);
    let loaded = listings.iter().map(|listing| Waiting::load(&mut db, person, listing.id, chain_length));
    let mut waiting = loaded.collect::<AppResult<Vec<_>>>()?;
    waiting.retain(|own| own.licence.waits_for(side.into()));
    Ok(waiting)
}

/// Changes if any of them does.
pub fn waiting_fingerprint(chosen: &[Waiting]) -> String {
    fingerprint(&chosen.iter().map(|own| (own.licence.id, own.licence.timeline.len())).collect::<Vec<_>>())
}

/// Confirms all or none, if they still have the fingerprint that was `shown`. MRO staff leave those with no
/// agreement waiting, unless they say that they `have_none`.
pub fn confirm_licences(
    app: &App,
    actor: Actor,
    chosen: &[Waiting],
    shown: &str,
    have_none: bool,
) -> AppResult<Tally> {
    let side = staff_side(actor.person)?;
    let mut batch = Batch::default();
    let mut chosen = chosen.to_vec();
    actor.once(app, |db| {
        let chain_length = db.chain_length()?;
        for own in chosen.iter_mut().filter(|own| own.chain_length != chain_length) {
            *own = Waiting::load(db, actor.person, own.licence.id, chain_length)?;
        }
        if waiting_fingerprint(&chosen) != shown {
            return Err(Failure::Stale(vec![
                "The licences that wait have changed. Check them again below.".to_owned(),
            ]));
        }
        for Waiting { licence, .. } in chosen {
            let action = confirmation(side, licence.held.agreement.clone());
            if action != Action::ConfirmNoAgreement || have_none {
                batch.confirm(app, db, actor, licence, action)?;
            }
        }
        batch.announce(db, actor.person, side)
    })?;
    Ok(batch.tally)
}
