//! A case's results in other programs' formats, and the whole case as a zip.

use std::fs::File;
use std::io::{BufWriter, Write};

use strum::IntoEnumIterator;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Viewed, load};
use crate::app::casework;
use crate::app::spool::Spool;
use crate::app::{AppResult, Failure};
use crate::common::characters::{file_name, readable};
use crate::engine::assessment::{PathTo, Transmitter};
use crate::output::documents::results::{Export, profile_csv};
use crate::output::text::Block;
use crate::output::text::case::entries::{Happening, entries, files_of};
use crate::output::text::case::standing::advisable;
use crate::web::api::CaseDetail;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::Link;
use crate::workflow::case::{Event, Revision};

pub(super) fn links(viewed: &Viewed, revision: &Revision, index: Option<usize>) -> Vec<Link> {
    let query = format!("?revision={}", revision.number);
    let formats = Export::iter().map(|format| {
        viewed.link(
            format!("Results as {}", format.label()),
            &format!("/results.{}{query}", <&str>::from(format)),
        )
    });
    let finding = revision.assessed().and_then(|assessed| assessed.results.findings.get(index?));
    let paths =
        PathTo::iter().filter(|to| finding.is_some_and(|finding| to.is_in(finding))).map(<&str>::from);
    let profiles = paths.map(|to| {
        viewed.link(
            format!("Profile to the {to} as CSV"),
            &format!("/profiles/{to}.csv{query}&transmitter={}", index.unwrap_or(0) + 1),
        )
    });
    formats.chain(profiles).collect()
}

fn exported(request: &Request, revision: &Revision, format: Export) -> AppResult<Vec<u8>> {
    let assessed = revision.assessed().ok_or(Failure::NotFound)?;
    let plots = (0..assessed.plots.len())
        .map(|index| casework::plots(request.app, assessed, index))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(format.of_results(
        &revision.transmitters(),
        &advisable(revision, &assessed.results),
        &plots,
        revision.agreed_levels(),
    )?)
}

pub fn results(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let revision = viewed.chosen_revision()?;
    let format = request.parameter("format")?;
    Ok(Reply::export(
        &format!("{}-r{}-results", viewed.case.reference, revision.number),
        format,
        exported(request, revision, format)?,
    ))
}

pub fn profile(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let revision = viewed.chosen_revision()?;
    let to: PathTo = request.parameter("to")?;
    let number: usize = request.query.get("transmitter").parse().unwrap_or(1);
    let results = &revision.assessed().ok_or(Failure::NotFound)?.results;
    let (proposed, finding) = revision
        .proposed()
        .iter()
        .zip(&results.findings)
        .nth(number.wrapping_sub(1))
        .ok_or(Failure::NotFound)?;
    let terrain = request.app.terrain_with(&results.terrain.as_ref().ok_or(Failure::NotFound)?.checksum)?;
    let profile =
        to.profile(&proposed.transmitter, finding, &results.edition, &terrain).ok_or(Failure::NotFound)?;
    let name = format!("{}-r{}-{number}-{}", viewed.case.reference, revision.number, <&str>::from(to));
    Ok(Reply::export(&name, Export::Csv, profile_csv(&profile)?))
}

/// What every side may see. This side's internal entries are added only if the query asks, since a zip gets passed on.
pub fn archive(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let with_internal = request.query.get("internal") == "yes";
    let content =
        Spool::written(&request.app.settings.data_dir, |file| write_zip(&viewed, with_internal, file))?;
    let ending = if with_internal { "-with-internal-notes" } else { "" };
    Ok(Reply::Download {
        name: format!("{}{ending}.zip", viewed.case.reference),
        media_type: "application/zip".to_owned(),
        content,
    })
}

fn write_zip(viewed: &Viewed, with_internal: bool, file: &mut File) -> anyhow::Result<()> {
    let Viewed { request, case, .. } = viewed;
    let mut zip = ZipWriter::new(BufWriter::new(file));
    let mut timeline = Vec::new();
    let mut in_words = String::new();
    for (number, (record, told)) in (1..).zip(entries(case, with_internal.then_some(viewed.side))) {
        let folder = if matches!(record.what, Event::Issued(_)) { "documents" } else { "attachments" };
        let mut paths = Vec::new();
        for (place, file) in (1..).zip(files_of(record)) {
            // Named by the timeline's entry, so that no two clash, even where capitals do not count.
            let path = format!("{folder}/{}", file_name(&format!("{number:03}-{place}-{}", file.name)));
            // Most kinds are packed already, and packing them again would take most of the time.
            let is_text = file.media_type.starts_with("text/");
            let method = if is_text { CompressionMethod::Deflated } else { CompressionMethod::Stored };
            zip.start_file(&path, SimpleFileOptions::default().compression_method(method))?;
            casework::copy_case_file(request.app, viewed.person, case, file, &mut zip)?;
            paths.push(path);
        }
        in_words += &format!(
            "{number}. {}{}\n{}\n{}{}\n",
            told.title,
            if told.internal { " (internal)" } else { "" },
            told.signature,
            told.blocks.iter().map(Block::text).collect::<String>(),
            paths.iter().map(|path| format!("File: {path}\n")).collect::<String>()
        );
        timeline.push(Happening::new(number, record, &told, &paths));
    }
    let mut add = |name: String, content: &[u8]| -> anyhow::Result<()> {
        zip.start_file(name, SimpleFileOptions::default())?;
        Ok(zip.write_all(content)?)
    };
    add("timeline.txt".into(), readable(&in_words).as_bytes())?;
    let transmitters: Vec<Vec<Transmitter>> = case.revisions.iter().map(Revision::transmitters).collect();
    let mut detail = CaseDetail::new(case, viewed.side, &transmitters);
    detail.timeline = timeline;
    add("case.json".into(), &serde_json::to_vec_pretty(&detail)?)?;
    for revision in case.revisions.iter().filter(|revision| revision.result.is_some()) {
        for format in Export::iter() {
            add(
                format!("results/revision-{}.{}", revision.number, <&str>::from(format)),
                &exported(request, revision, format).map_err(Failure::into_error)?,
            )?;
        }
    }
    Ok(zip.finish()?.flush()?)
}
