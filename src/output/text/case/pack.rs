//! The submission pack: everything that section 4.6 asks to accompany an application.

use super::cover::standing_exceptions;
use super::dossier::{Dossier, body};
use super::{exceptions, parts, revisions, timeline};
use crate::common::calendar::perth_date;
use crate::engine::units::counted;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::schedule::schedule;
use crate::output::text::{Block, Body, Facts, Part, Table, Tone};
use crate::workflow::StoredFile;
use crate::workflow::case::*;

/// What people attached where every side could see it, each file once.
pub fn attachments(case: &Case) -> Vec<&StoredFile> {
    let uploaded = case.shared_timeline().filter(|record| !matches!(record.what, Event::Issued(_)));
    let mut files: Vec<&StoredFile> = Vec::new();
    for file in uploaded.flat_map(|record| record.what.files().iter().chain(record.evidence())) {
        if files.iter().all(|known| known.checksum != file.checksum) {
            files.push(file);
        }
    }
    files
}

pub(super) fn parts(dossier: Dossier) -> Vec<Part> {
    let case = dossier.case;
    let part = |title: &str, blocks: Vec<Block>| Part { title: title.to_owned(), body: Body::Blocks(blocks) };
    let assessed = dossier.assessed.results.any_assessed();
    let documents = [
        (DocumentKind::RenewalStatement, case.opened_as == Kind::Renewal),
        (DocumentKind::Agreement, case.agreement(AgreementStatus::InForce).is_some()),
        (DocumentKind::Disagreement, !case.statements.is_empty()),
        (DocumentKind::ScreeningStatement, !assessed),
        (DocumentKind::AssessmentReport, assessed),
    ];
    let applying = documents.into_iter().filter(|(_, applies)| *applies);
    let mut all = vec![part("Parameters", vec![schedule(&dossier.revision.transmitters())])];
    all.extend(applying.map(|(kind, _)| part(kind.title(), body(kind, &dossier, true))));
    all.extend(
        standing_exceptions(case)
            .map(|exception| part("Exception request and decision", exceptions::exception(exception))),
    );
    // A renewal's statement has it already.
    if case.opened_as == Kind::Variation && case.basis.iter().any(|own| own.held.agreement.is_some()) {
        all.push(part(
            "The licence's earlier agreement",
            parts::licence_agreement(case, perth_date(dossier.date)),
        ));
    }
    all.push(part("Mitigation history", mitigation(case)));
    let record = consultation(case);
    if case.seen_by_mro && !record.is_empty() {
        all.push(part("Consultation record", record));
    }
    if !attachments(case).is_empty() {
        all.push(part("Attachments", attachment_list(&dossier)));
    }
    all.extend(dossier.attached.into_iter().filter_map(|(file, content)| {
        Some(Part { title: format!("Attachment: {}", file.name), body: Body::Attached(content.ok()?) })
    }));
    all
}

fn attachment_list(dossier: &Dossier) -> Vec<Block> {
    let mut table = Table::with_figures(
        "Files attached to the case",
        &[Words("File"), Figures("Bytes"), Words("SHA-256"), Words("In this pack")],
    );
    let mut causes = Vec::new();
    for file in attachments(dossier.case) {
        let place = match dossier.attached.iter().find(|(pdf, _)| pdf.checksum == file.checksum) {
            Some((_, Ok(_))) => "Appended",
            Some((_, Err(cause))) => {
                causes.push(format!("“{}” {cause}.", file.name));
                "Listed only"
            }
            None => "Listed only",
        };
        table.row([file.name.clone(), file.size.to_string(), file.checksum.clone(), place.to_owned()]);
    }
    let mut blocks = Vec::new();
    if !causes.is_empty() {
        let title = format!("{} could not be appended", counted(causes.len(), "PDF"));
        blocks.push(Block::callout(Tone::Caution, title, causes.join("\n")));
    }
    blocks.push(Block::Table(table));
    blocks.push(Block::small_print("Each original can be downloaded from the case's Documents page."));
    blocks
}

fn mitigation(case: &Case) -> Vec<Block> {
    let reasons = case.submission.as_ref().and_then(|submission| submission.what.no_measure_reasons.as_ref());
    let reasons = reasons
        .map(|text| Facts::default().with("Why no measure, or no further one, is reasonable", text).block());
    [revisions::measures_tried(case)]
        .into_iter()
        .chain(reasons)
        .chain(revisions::side_by_side(case))
        .collect()
}

fn consultation(case: &Case) -> Vec<Block> {
    let mut blocks = Vec::new();
    for told in timeline::timeline(case, None).into_iter().filter(|told| told.in_consultation) {
        blocks.extend([Block::subheading(told.title), Block::small_print(told.signature)]);
        blocks.extend(told.blocks);
        blocks.extend(
            parts::file_names(told.files).map(|names| Block::small_print(format!("Attached: {names}"))),
        );
    }
    blocks
}
