//! A licence in a spreadsheet beside the one on the record. The file can confirm it, and can never change it.

use anyhow::Result;
use chrono::NaiveDate;

use super::Outcome;
use super::confirming::confirmation;
use crate::app::App;
use crate::intake::licences::{Agreed, Agreement, Known, Listed, is_same_text};
use crate::output::text::case::parts;
use crate::output::text::importing::NOT_RECORDED;
use crate::store::Db;
use crate::workflow::licence::{self, Action, Licence};
use crate::workflow::{Person, Side, Terms, Text};

/// What the file gives, and for the rest what was `recorded`.
pub(super) fn terms(agreed: &Agreed, recorded: Option<&Terms>, licence_starts: NaiveDate) -> Option<Terms> {
    let text = |given: &Option<String>, old: Option<&Text>| match (given, old) {
        (Some(new), Some(old)) if is_same_text(new, old) => Some(old.clone()),
        (Some(new), _) => Text::new(new),
        (None, old) => old.cloned(),
    };
    Some(Terms {
        solution: text(&agreed.solution, recorded.map(|old| &old.solution)).or(Text::new(NOT_RECORDED))?,
        conditions: text(&agreed.conditions, recorded.and_then(|old| old.conditions.as_ref())),
        impact: text(&agreed.impact, recorded.map(|old| &old.impact)).or(Text::new(NOT_RECORDED))?,
        starts: agreed.starts.or(recorded.map(|old| old.starts)).unwrap_or(licence_starts),
        ends: agreed.ends.unwrap_or(recorded.and_then(|old| old.ends)),
        renegotiate_at_renewal: agreed
            .renegotiate_at_renewal
            .or(recorded.map(|old| old.renegotiate_at_renewal))
            == Some(true),
        operational_terms: text(
            &agreed.operational_terms,
            recorded.and_then(|old| old.operational_terms.as_ref()),
        ),
        notice_hours: agreed
            .notice_hours
            .or(recorded.and_then(|old| old.notice_hours))
            .filter(|hours| *hours > 0),
        signed_copy: recorded.map(|old| old.signed_copy.clone()).unwrap_or_default(),
    })
}

fn difference(what: &str, file: &str, record: &str) -> String {
    format!("{what}: “{file}” in the file, and “{record}” in the record.")
}

pub(super) fn outcome(
    app: &App,
    db: &mut Db,
    person: &Person,
    listed: &Listed,
    licence: Licence,
) -> Result<Outcome> {
    let side = person.role.side().filter(|side| licence.waits_for((*side).into()));
    let held = &licence.held;
    let mut differences = listed.contradictions.clone();
    let recorded = &licence.organisation;
    if let Some(holder) =
        listed.holder.as_ref().filter(|own| !recorded.is_same_body(&own.name, own.abn.as_deref()))
    {
        let [file, record] = [(&holder.name, &holder.abn), (&recorded.name, &recorded.abn)]
            .map(|(name, abn)| abn.as_ref().map_or(name.clone(), |abn| format!("{name}, ABN {abn}")));
        differences.push(difference("Holder", &file, &record));
    }
    if listed.cut_short.is_some() && licence.ended.is_none() {
        differences
            .push("The file says that it was cancelled or surrendered, and the record does not.".to_owned());
    }
    let conditions = held.grant.conditions.as_deref().unwrap_or("None");
    let changed = listed.conditions.as_deref().map(|own| if own.is_empty() { "None" } else { own });
    let changed = changed.filter(|own| !is_same_text(own, conditions));
    differences.extend(changed.map(|own| difference("Licence conditions", own, conditions)));
    let agreement = match &listed.agreement {
        Agreement::Unsaid => held.agreement.clone(),
        Agreement::None => None,
        Agreement::Terms(agreed) => terms(agreed, held.agreement.as_ref(), held.grant.starts),
    };
    differences.extend(of_agreement(agreement.as_ref(), &licence, side == Some(Side::Mro)));

    let Some(side) = side.filter(|_| differences.is_empty()) else {
        return Ok(if differences.is_empty() {
            Outcome::Same(licence.id)
        } else {
            Outcome::Differs(licence.id, differences)
        });
    };
    let action = confirmation(side, agreement);
    let doubt = match action {
        Action::Confirm if listed.holder.is_none() => Some("The file does not name its holder."),
        Action::Confirm if !is_vouched_for(db, listed)? => {
            Some("Neither the file nor the register gives all of its dates and transmitters.")
        }
        Action::Confirm => None,
        _ if listed.agreement == Agreement::Unsaid => {
            Some("The file does not say whether it has an agreement.")
        }
        _ => licence::decide(&licence, person, &action, app.today())
            .err()
            .map(|_| "Its agreement would end before it starts."),
    };
    Ok(match doubt {
        Some(why) => Outcome::Waits(licence.id, why.to_owned()),
        None => Outcome::Confirm { licence: Box::new(licence), action: Box::new(action) },
    })
}

/// What the file left to the record is in ACMA's register too, so ACMA does not confirm MRO staff's word unseen.
fn is_vouched_for(db: &mut Db, listed: &Listed) -> Result<bool> {
    let register = Known::registered(db.registrations(&listed.number)?);
    let mut unlisted = listed.transmitters.iter().rev().take(listed.unlisted);
    Ok((!listed.is_undated || register.expires() == Some(listed.expires))
        && unlisted.all(|(_, own)| register.has(own)))
}

/// While the licence waits for them, MRO staff `may_supply` whatever the record lacks.
fn of_agreement(given: Option<&Terms>, licence: &Licence, may_supply: bool) -> Vec<String> {
    let (new, old) = match (given, &licence.held.agreement) {
        (Some(new), Some(old)) => (new, old),
        (None, Some(_)) => {
            return vec!["The file says that it has no agreement, and the record has one.".to_owned()];
        }
        (Some(_), None) if !may_supply => {
            return vec!["The file gives an agreement, and the record has none.".to_owned()];
        }
        (_, None) => return Vec::new(),
    };
    let unsaid = terms(&Agreed::default(), None, licence.held.grant.starts).filter(|_| may_supply);
    let gaps = unsaid.map(|terms| parts::terms(&terms).0).unwrap_or_default();
    let old = parts::terms(old).0;
    let new = parts::terms(new).0;
    let dropped = old.iter().filter(|(label, _)| new.iter().all(|(own, _)| own != label));
    let dropped = dropped.map(|(label, _)| (label.clone(), "None".to_owned()));
    let changed = new.iter().filter(|fact| !old.contains(fact)).cloned().chain(dropped);
    let differing = changed.filter_map(|(label, value)| {
        let was = old.iter().find(|(own, _)| *own == label);
        let is_a_gap = may_supply && was.is_none_or(|was| gaps.contains(was));
        let what = format!("Agreement, {}", label.to_lowercase());
        (!is_a_gap).then(|| difference(&what, &value, was.map_or("None", |(_, value)| value)))
    });
    differing.collect()
}
