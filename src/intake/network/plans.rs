//! Taking advice: its changes are made to what was typed, so that the result is read and assessed like any other.

use super::{Keyed, change_sites, settle, sites, tie_links};
use crate::engine::assessment::{Measure, Place, SitePlan, Transmitter};
use crate::engine::geo::Position;
use crate::engine::terrain::Terrain;

/// Gives the moves that were made, each after its site's name.
pub fn take_plans(
    entries: &mut [Keyed],
    spare: &mut Vec<Place>,
    plans: &[SitePlan],
    read: impl Fn(&Keyed) -> Option<Transmitter>,
    terrain: Option<&Terrain>,
) -> Vec<(String, Measure)> {
    let before = entries.to_vec();
    let known = sites(before.iter().map(|(_, entry)| entry), spare);
    let mut moves = Vec::new();
    let mut changes: Vec<(Position, Place)> = Vec::new();
    for plan in plans {
        let site = known.iter().find(|site| site.position.is_at(plan.site));
        if let (Some(site), Some(moved @ Measure::Site { position, .. })) = (site, plan.moved) {
            moves.push((site.name.clone(), moved));
            changes.push((plan.site, Place { name: site.name.clone(), position }));
        }
    }
    tie_links(entries, &changes.iter().map(|(from, _)| *from).collect::<Vec<_>>(), read);
    change_sites(entries, spare, &changes);
    for (key, step) in plans.iter().flat_map(|plan| &plan.steps) {
        if let Some((_, entry)) = entries.iter_mut().find(|(own, _)| own == key) {
            *entry = step.applied_to(entry);
        }
    }
    settle(&before, entries, spare, terrain);
    moves
}
