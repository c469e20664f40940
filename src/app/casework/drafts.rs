//! The applicant's working copy of the transmitters, and freezing it as a revision.

use super::visibility::{view_case, visible_case};
use super::{Actor, Parser};
use crate::app::{App, AppResult, Failure, quotas};
use crate::engine::assessment::Entry;
use crate::engine::terrain::Terrain;
use crate::intake::network;
use crate::store::{Subject, checksum};
use crate::workflow::case::{Case, Draft, Frozen, Measure, Reference, name_of};
use crate::workflow::quota::Charge;
use crate::workflow::{Proposed, Refusal, Side, Text};

/// `was` is the fingerprint of what the person's page showed.
pub enum DraftChange<'a> {
    Add(Vec<Entry>),
    Replace {
        key: u32,
        was: &'a str,
        entry: Entry,
    },
    /// The same. If that moves it, the rest of its site moves too.
    ReplaceWithSite {
        key: u32,
        was: &'a str,
        entry: Entry,
    },
    Whole {
        was: &'a str,
        draft: Draft,
    },
    /// Each entry replaces the one with its key, or is added.
    Merge {
        was: &'a str,
        entries: Vec<(Option<u32>, Entry)>,
        removed: Vec<u32>,
    },
    Remove {
        key: u32,
        was: &'a str,
    },
    /// Goes back to the current revision, or to the licence.
    Discard {
        was: &'a str,
    },
}

/// Of an entry or a whole draft.
pub fn fingerprint(shown: &impl serde::Serialize) -> String {
    checksum(&serde_json::to_vec(shown).unwrap_or_default())
}

pub fn edit_draft(app: &App, actor: Actor, reference: &Reference, change: DraftChange) -> AppResult<()> {
    let terrain = app.relief();
    // Finding a site's links needs their patterns, which are read before the write begins.
    let (shown, _) = view_case(app, actor.person, reference)?;
    let parser = &Parser::for_case(app, &shown)?;
    let edit = |db: &mut crate::store::Db| {
        let (mut case, side) = visible_case(db, actor.person, reference)?;
        if side != Side::Applicant {
            return Err(Refusal::NotYours.into());
        }
        if !case.stage.is_before_submission() {
            let stage = case.stage.label().to_lowercase();
            return Err(Failure::blocked(format!(
                "The transmitters cannot change now: the case's stage is “{stage}”."
            )));
        }
        let before = (!matches!(change, DraftChange::Discard { .. })).then(|| case.draft.clone());
        apply(&mut case, change, parser)?;
        before.iter().for_each(|before| settle(before, &mut case.draft, parser, terrain.as_deref()));
        let growth = before.map_or(0, |before| quotas::bytes_of(&case.draft) - quotas::bytes_of(&before));
        if growth > 0 && !case.is_open_renewal() {
            quotas::admit(app, db, actor.person, Charge::Storage, growth)?;
        }
        db.save_case(&case)?;
        Ok(Subject::Case(reference.clone()))
    };
    actor.once(app, edit).map(drop)
}

/// Keeps the links of an edited working copy aimed. A site that now has a transmitter is no longer spare.
pub fn settle(before: &Draft, after: &mut Draft, parser: &Parser, terrain: Option<&Terrain>) {
    let (entries, spare) = after.network_mut();
    network::keep_links(before.entries(), entries, |(key, entry)| parser.parse(*key, entry).ok());
    network::settle(before.entries(), entries, spare, terrain);
    spare.retain(|site| !entries.iter().any(|(_, entry)| network::is_at(entry, site.position)));
}

fn apply(case: &mut Case, change: DraftChange, parser: &Parser) -> AppResult<()> {
    match change {
        DraftChange::Add(entries) => {
            ensure_room(case.draft.entries().len() + entries.len())?;
            for entry in entries {
                case.draft.add(entry);
            }
        }
        DraftChange::Replace { key, was, entry } => {
            ensure_as_shown(&case.draft, key, was, Some(&entry))?;
            case.draft.replace(key, entry);
        }
        DraftChange::ReplaceWithSite { key, was, entry } => {
            ensure_as_shown(&case.draft, key, was, Some(&entry))?;
            let (entries, spare) = case.draft.network_mut();
            network::replace_with_site(entries, spare, (key, entry), |(key, entry)| {
                parser.parse(*key, entry).ok()
            });
        }
        DraftChange::Whole { was, draft } => {
            ensure_draft_is(case, was)?;
            ensure_room(draft.entries().len())?;
            case.draft = draft;
        }
        DraftChange::Merge { was, entries, removed } => {
            ensure_draft_is(case, was)?;
            removed.into_iter().for_each(|key| case.draft.remove(key));
            for (key, entry) in entries {
                match key {
                    Some(key) => case.draft.replace(key, entry),
                    None => _ = case.draft.add(entry),
                }
            }
            ensure_room(case.draft.entries().len())?;
        }
        DraftChange::Remove { key, was } => {
            ensure_as_shown(&case.draft, key, was, None)?;
            case.draft.remove(key);
        }
        DraftChange::Discard { was } => {
            ensure_draft_is(case, was)?;
            if case.is_outdated() {
                return Err(Failure::blocked(
                    "The licence has changed since the current revision, and going back to it would undo that.",
                ));
            }
            let licensed = case.basis.as_ref().map(|basis| &basis.held.transmitters[..]);
            let kept = case
                .current()
                .map(|revision| revision.proposed())
                .or(licensed)
                .ok_or(Refusal::NotNow)?
                .to_vec();
            case.draft.reset_to(&kept);
        }
    }
    Ok(())
}

/// Names what sending `typed` again would write over.
fn ensure_as_shown(draft: &Draft, key: u32, was: &str, typed: Option<&Entry>) -> AppResult<()> {
    let Some(now) = draft.get(key) else {
        return Err(Failure::Stale(vec!["This transmitter was removed.".to_owned()]));
    };
    if fingerprint(now) == was {
        return Ok(());
    }
    let differing = typed.into_iter().flat_map(|typed| typed.changes_from(now)).map(|(field, typed)| {
        format!("Its {} is now “{}”, and this form has “{typed}”.", field.name(), now.get(field))
    });
    Err(Failure::Stale(["This transmitter was edited.".to_owned()].into_iter().chain(differing).collect()))
}

pub(super) fn ensure_room(transmitters: usize) -> AppResult<()> {
    let most = Draft::MOST_TRANSMITTERS;
    if transmitters <= most {
        Ok(())
    } else {
        Err(Failure::blocked(format!("A case can hold {most} transmitters.")))
    }
}

fn ensure_draft_is(case: &Case, was: &str) -> AppResult<()> {
    if fingerprint(&case.draft) == was {
        Ok(())
    } else {
        Err(Failure::Stale(vec!["The transmitters were edited.".to_owned()]))
    }
}

/// Those of the working copy that have nothing missing.
pub fn complete_transmitters(app: &App, case: &Case) -> anyhow::Result<Vec<Proposed>> {
    let parser = Parser::for_case(app, case)?;
    let parsed = case.draft.entries().iter().filter_map(|(key, entry)| {
        Some(Proposed { key: *key, entry: entry.clone(), transmitter: parser.parse(*key, entry).ok()? })
    });
    Ok(parsed.collect())
}

/// The draft as a revision, if every transmitter is complete.
pub fn freeze(
    app: &App,
    case: &Case,
    was: &str,
    measures: Vec<Measure>,
    note: Option<Text>,
) -> AppResult<Frozen> {
    ensure_draft_is(case, was)?;
    let parser = Parser::for_case(app, case)?;
    let transmitters = case.draft.entries().iter().map(|(key, entry)| match parser.parse(*key, entry) {
        Ok(transmitter) => Ok(Proposed { key: *key, entry: entry.clone(), transmitter }),
        Err(errors) => {
            let name = name_of(*key, entry);
            let causes: Vec<String> = errors.into_iter().map(|(_, cause)| cause).collect();
            Err(Failure::blocked(format!("{name} is not complete. {}", causes.join(" "))))
        }
    });
    Ok(Frozen {
        transmitters: transmitters.collect::<AppResult<_>>()?,
        edition: app.edition().clone(),
        measures,
        note,
    })
}
