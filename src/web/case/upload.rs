//! An uploaded table of transmitters: read, shown back, and saved only once that is confirmed.

use super::{Viewed, draft, load_for_applicant, site_upload};
use crate::app::AppResult;
use crate::app::casework::{
    DraftChange, Merged, Parser, complete_transmitters, fingerprint, merge, name_of, remember_matches,
    updates_any,
};
use crate::engine::antenna::Shape;
use crate::engine::assessment::{Field, Transmitter};
use crate::engine::rules::Edition;
use crate::engine::units::counted;
use crate::intake::{Matches, Table, network, places};
use crate::output::text::case::changes;
use crate::output::text::schedule::schedule;
use crate::output::text::{Block, Tone};
use crate::web::columns::{self, Matching};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Link, Page};
use crate::workflow::Proposed;
use crate::workflow::case::Draft;

const MOST_FAULTS_SHOWN: usize = 500;
/// The step that adds rows even though their names are in use.
const AS_NEW: &str = "as-new";
/// The step that also removes the transmitters that have no row.
const REMOVE: &str = "remove";

/// A table, and its rows as they would be saved.
struct Upload {
    table: Table,
    merged: Vec<Merged>,
    /// The rows say all that is shown of them, and so could be added as they stand.
    is_whole: bool,
}

/// The working copy's transmitters that no row updates, by key and name.
fn missing(draft: &Draft, merged: &[Merged]) -> Vec<(u32, String)> {
    let lacking = draft.entries().iter().filter(|(key, _)| merged.iter().all(|row| row.key != Some(*key)));
    lacking.map(|(key, entry)| (*key, name_of(*key, entry))).collect()
}

fn read_upload(
    form: &mut Form,
    name: &str,
    content: &[u8],
    parser: &Parser,
    matches: Matches,
    draft: &Draft,
) -> Option<Upload> {
    let whole = parser.read_table(content, matches);
    // Only a row can be short of values, so any other fault would be found again.
    let may_be_partial = !whole.faults.is_empty() && whole.faults.iter().all(|fault| fault.column.is_some());
    let partial = (may_be_partial && !draft.entries().is_empty())
        .then(|| parser.read_partial_table(content, matches))
        .filter(|table| table.faults.is_empty())
        .filter(|table| updates_any(draft, parser, table));
    let stands_alone = partial.is_none();
    let table = columns::accepted(form, "table", name, partial.unwrap_or(whole))?;
    match merge(draft, parser, &table) {
        Ok(merged) => {
            let keeps_nothing =
                merged.iter().zip(&table.rows).all(|(row, (_, alone))| row.transmitter == *alone);
            Some(Upload { table, merged, is_whole: stands_alone && keeps_nothing })
        }
        Err(faults) => {
            let cause = format!(
                "“{name}” cannot update the case. Add the columns below; an empty cell clears a value."
            );
            form.fault("table", cause);
            faults.into_iter().take(MOST_FAULTS_SHOWN).for_each(|fault| form.fault("", fault));
            None
        }
    }
}

fn cautions(upload: &Upload) -> Vec<Block> {
    let named = |test: &dyn Fn(&Merged) -> bool| {
        let names = upload.merged.iter().filter(|row| test(row)).map(|row| row.transmitter.name.as_str());
        names.collect::<Vec<_>>().join(", ")
    };
    let is_unaimed = |row: &Merged| {
        let equipment = row.transmitter.equipment.as_ref();
        row.entry.has(Field::AzimuthDeg)
            && equipment.is_some_and(|equipment| equipment.antenna.shape == Shape::Omni)
    };
    let is_in_doubt = |row: &Merged| row.key.is_none() && row.has_namesake;
    let cautions = [
        (
            "These have an azimuth but no antenna pattern, so they count as omnidirectional",
            named(&is_unaimed),
        ),
        (
            "These ends of links have no antenna, so they count as omnidirectional. You can give them the F.699 envelope next.",
            named(&|row| network::lacks_an_envelope(&row.entry, &row.transmitter) && !is_unaimed(row)),
        ),
        (
            "These are new, since their name, site and frequency single out no transmitter",
            named(&is_in_doubt),
        ),
    ];
    let raised = cautions.into_iter().filter(|(_, which)| !which.is_empty());
    raised.map(|(title, which)| Block::callout(Tone::Caution, title, which)).collect()
}

fn updates(viewed: &Viewed, merged: &[Merged]) -> AppResult<[Block; 2]> {
    // Keys start at 1, so 0 matches nothing and shows as added.
    let after = merged.iter().filter(|row| row.is_changed).map(|row| Proposed {
        key: row.key.unwrap_or(0),
        entry: row.entry.clone(),
        transmitter: row.transmitter.clone(),
    });
    let after: Vec<Proposed> = after.collect();
    let mut before = complete_transmitters(viewed.request.app, &viewed.case)?;
    before.retain(|old| after.iter().any(|new| new.key == old.key));
    let added = merged.iter().filter(|row| row.key.is_none()).count();
    let text = format!(
        "Changed: {}. The same: {}. New: {added}. A column that the table lacks stays as it is.",
        after.len() - added,
        merged.len() - after.len()
    );
    let title = "Some rows have the names of transmitters in the case";
    Ok([Block::callout(Tone::Neutral, title, text), changes::between(&before, &after)])
}

fn preview(page: Page, viewed: &Viewed, upload: &Upload, edition: &Edition, form: Form) -> AppResult<Page> {
    let merged = &upload.merged;
    let transmitters: Vec<Transmitter> = merged.iter().map(|row| row.transmitter.clone()).collect();
    let mut blocks = columns::how_it_was_read(&upload.table, &transmitters, edition);
    blocks.extend(cautions(upload));
    let mut form = if merged.iter().all(|row| row.key.is_none()) {
        form.for_checking(&format!("Add {}", counted(merged.len(), "transmitter")))
    } else {
        blocks.extend(updates(viewed, merged)?);
        let mut form = form.for_checking("Update those with the same name");
        if upload.is_whole {
            form.button(AS_NEW, "Add every row as a new transmitter");
        }
        form
    };
    let (_, missing): (Vec<_>, Vec<_>) = missing(&viewed.case.draft, merged).into_iter().unzip();
    if !missing.is_empty() {
        let count = counted(missing.len(), "transmitter");
        let text = format!("{}\nWhatever you keep is assessed, and goes on the licence.", missing.join(", "));
        blocks.insert(0, Block::callout(Tone::Caution, format!("The table lacks {count} of the case"), text));
        if merged.iter().any(|row| row.key.is_some()) {
            form.relabel(&format!("Save the table, and keep the {count} that it lacks"));
        }
        form.button(REMOVE, &format!("Save the table, and remove the {count} that it lacks"));
    }
    blocks.push(schedule(&transmitters));
    Ok(page.with_blocks(&blocks).with_form(&form))
}

pub fn upload(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let mut form = Form::post(request, "Read the table");
    let hint = "CSV, XLSX or ODS, with one transmitter or one link to a row. ACMA's register columns are understood too. \
                Sites alone can come from KML, KMZ or GPX.";
    let parser = Parser::for_case(request.app, &viewed.case)?;
    let was = form.guard("was", fingerprint(&viewed.case.draft));
    let file = form.data_file("table", "Table of transmitters", hint, false);
    let page = viewed.form_page("Upload a table of transmitters", "/transmitters").lead(
        "Nothing changes until you have seen how it was read. A row can update the transmitter of the same name.",
    );
    if let Some((_, content)) = file.as_ref().filter(|(_, content)| places::are_in(content)) {
        return site_upload::upload(&viewed, page, form, &was, content);
    }
    let matching = Matching::of(request)?;
    let upload = file.and_then(|(name, content)| {
        read_upload(&mut form, &name, &content, &parser, &|header| matching.get(header), &viewed.case.draft)
    });
    let step = request.step();
    if step.is_empty()
        && let Some(upload) = &upload
    {
        return Ok(preview(page, &viewed, upload, parser.edition, form)?.into());
    }
    let page = page.with([view::links(&[Link::new("Download a template (CSV)", "/transmitters.csv")])]);
    form.finish(page, upload, |Upload { table, merged, .. }| {
        let change = if step == AS_NEW {
            DraftChange::Add(table.rows.into_iter().map(|(entry, _)| entry).collect())
        } else {
            let lacking = missing(&viewed.case.draft, &merged).into_iter().filter(|_| step == REMOVE);
            let removed = lacking.map(|(key, _)| key).collect();
            let changed = merged.into_iter().filter(|row| row.is_changed);
            DraftChange::Merge {
                was: &was,
                entries: changed.map(|row| (row.key, row.entry)).collect(),
                removed,
            }
        };
        remember_matches(request.app, request.person()?, &table.matchable)?;
        draft::change(&viewed, change)
    })
}
