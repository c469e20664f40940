//! Which mentions are of one transmitter. Where that is in doubt they are kept apart, so that no sum is too low.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::mention::{Equipment, Mention, Source};

/// Records of one mast differ by a datum or by rounding, and by no more than this.
const SAME_SITE_KM: f64 = 1.0;
const KM_PER_DEGREE: f64 = 111.0;

/// A transmitter's mentions. There is always one.
type Group = Vec<Mention>;

/// Those that have ended are still among them.
pub(super) fn each_once(mentions: Vec<Mention>, today: NaiveDate) -> Vec<Group> {
    let mut families: BTreeMap<String, Vec<Mention>> = BTreeMap::new();
    let mut groups: Vec<Group> = Vec::new();
    for mention in mentions {
        match &mention.family {
            Some(number) => families.entry(number.clone()).or_default().push(mention),
            None => groups.push(vec![mention]),
        }
    }
    groups.extend(families.into_values().flat_map(|family| of_one_number(family, today)));
    groups.iter_mut().for_each(|group| group.sort_by_key(|mention| mention.source));
    groups
}

fn of_one_number(mut family: Vec<Mention>, today: NaiveDate) -> Vec<Group> {
    // A licence that was set aside gives way to the one that was then issued under its number.
    if family.iter().any(|own| own.source == Source::Licence && own.counted_until.is_some()) {
        family.retain(|own| own.counted_until.is_some());
    }
    let mut groups: Vec<Group> = Vec::new();
    for mut record in by_record(family) {
        match record[0].source {
            Source::Licence | Source::Case => {
                let (keyed, added): (Vec<_>, Vec<_>) = record.into_iter().partition(|own| own.key.is_some());
                keyed.into_iter().for_each(|mention| add_by_key(&mut groups, mention));
                // A variation and a renewal may both add it.
                let is_also_added = |own: &Mention, new: &Mention| own.key.is_none() && is_twin(own, new);
                let mut taken = vec![false; groups.len()];
                let unmatched = pair(&mut groups, &mut taken, added, is_also_added, Vec::push);
                groups.extend(unmatched.into_iter().map(|mention| vec![mention]));
            }
            Source::Unconfirmed | Source::Register => {
                record.retain(|mention| mention.source == Source::Register || mention.counts(today));
                add_account(&mut groups, record, today);
            }
        }
    }
    groups
}

/// Adds another account of a licence: a claim to its number, or the register's rows for it.
fn add_account(groups: &mut Vec<Group>, mut account: Vec<Mention>, today: NaiveDate) {
    let licensed = || groups.iter().flatten().filter(|own| own.source == Source::Licence);
    if licensed().all(|own| !own.counts(today)) {
        // The licence has ended here. Only a later term, granted elsewhere, is news.
        let expiry = licensed().map(|own| own.expires).max();
        account.retain(|mention| expiry.is_none_or(|expiry| mention.expires > expiry));
    }
    let join = |group: &mut Group, mention: Mention| {
        if !group.iter().any(|own| overrules(own, &mention, today)) {
            group.push(mention);
        }
    };
    let mut taken = vec![false; groups.len()];
    let unmatched = pair(groups, &mut taken, account, is_twin, join);
    // A claim that nobody has checked must not stand in for a different transmitter in the register.
    let is_same_by_number = |own: &Mention, new: &Mention| match own.source {
        Source::Licence => !own.is_unnamed(),
        Source::Unconfirmed => new.source == Source::Unconfirmed,
        Source::Case | Source::Register => false,
    };
    let surplus = pair(groups, &mut taken, unmatched, is_same_by_number, join);
    groups.extend(surplus.into_iter().map(|mention| vec![mention]));
}

/// A licence that ACMA has confirmed is the record. Another account only fills in equipment that it lacks, or a
/// later term. But a licence that was typed in may hold a slip, so ACMA's register stands beside it, as does a row
/// on another channel.
fn overrules(own: &Mention, other: &Mention, today: NaiveDate) -> bool {
    if own.source != Source::Licence {
        false
    } else if own.counts(today) {
        let lacks_equipment = matches!(own.equipment, Equipment::Recorded(None));
        let overlaps = own.channel.overlaps(other.channel);
        let stands_beside = other.source == Source::Register && !(own.was_granted_here && overlaps);
        !(own.is_unnamed() || stands_beside || (lacks_equipment && overlaps))
    } else {
        other.expires <= own.expires
    }
}

/// The mentions of each licence, case or the register, in the order of their sources.
fn by_record(mentions: Vec<Mention>) -> Vec<Vec<Mention>> {
    let mut records: BTreeMap<_, Vec<Mention>> = BTreeMap::new();
    for mention in mentions {
        let case =
            mention.case.as_ref().filter(|_| mention.source == Source::Case).map(|(case, _)| case.clone());
        records.entry((mention.source, mention.licence.map(|id| id.0), case)).or_default().push(mention);
    }
    records.into_values().collect()
}

/// A key follows one transmitter through its licence's variations and renewals.
fn add_by_key(groups: &mut Vec<Group>, mut mention: Mention) {
    let is_same = |own: &Mention| own.key == mention.key && own.licence == mention.licence;
    match groups.iter_mut().find(|group| group.iter().any(is_same)) {
        Some(group) => {
            // A method that was agreed for a licensed transmitter still governs it in a case that leaves it alone.
            if group[0].agreed_loss().is_some()
                && mention.agreed_loss().is_none()
                && group[0].is_like(&mention)
            {
                mention.result = group[0].result;
            }
            group.push(mention);
        }
        None => groups.push(vec![mention]),
    }
}

fn is_twin(own: &Mention, other: &Mention) -> bool {
    own.channel.overlaps(other.channel) && kilometres_apart(own, other) <= SAME_SITE_KM
}

/// Near enough to rank sites by, and far quicker than a geodesic.
fn kilometres_apart(own: &Mention, other: &Mention) -> f64 {
    let (a, b) = (own.position, other.position);
    KM_PER_DEGREE
        * (a.latitude - b.latitude).hypot((a.longitude - b.longitude) * a.latitude.to_radians().cos())
}

/// Gives each group at most one of a record's mentions, the likest first. Returns those that are left.
fn pair(
    groups: &mut [Group],
    taken: &mut [bool],
    mentions: Vec<Mention>,
    is_same: impl Fn(&Mention, &Mention) -> bool,
    join: impl Fn(&mut Group, Mention),
) -> Vec<Mention> {
    let mut left: Vec<Option<Mention>> = mentions.into_iter().map(Some).collect();
    for (group, is_taken) in groups.iter_mut().zip(taken).filter(|(_, is_taken)| !**is_taken) {
        let candidates = left.iter().enumerate().filter_map(|(index, mention)| {
            let mention = mention.as_ref()?;
            let own = group.iter().find(|own| is_same(own, mention))?;
            let apart = (own.channel.middle().millihertz() - mention.channel.middle().millihertz()).abs();
            Some((apart, (1000.0 * kilometres_apart(own, mention)) as i64, index))
        });
        if let Some(mention) = candidates.min().and_then(|(.., index)| left[index].take()) {
            join(group, mention);
            *is_taken = true;
        }
    }
    left.into_iter().flatten().collect()
}
