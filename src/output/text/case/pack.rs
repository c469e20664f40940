//! The submission pack: everything that section 4.6 asks to accompany an application.

use super::papers::{Dossier, body};
use super::{exceptions, parts, revisions, timeline};
use crate::engine::assessment::Need;
use crate::engine::units::counted;
use crate::output::text::{Block, Body, Facts, Part, Table, Tone};
use crate::workflow::StoredFile;
use crate::workflow::case::*;

/// What people attached where every side could see it, each file once.
pub fn attachments(case: &Case) -> Vec<&StoredFile> {
    let uploaded = case.shared_timeline().filter(|record| !matches!(record.what, Event::Issued(_)));
    let mut files: Vec<&StoredFile> = Vec::new();
    for file in uploaded.flat_map(|record| record.what.files()) {
        if files.iter().all(|known| known.checksum != file.checksum) {
            files.push(file);
        }
    }
    files
}

fn standing_exceptions(case: &Case) -> impl Iterator<Item = &Exception> {
    case.exceptions
        .iter()
        .filter(|exception| exception.revision == case.revisions.len() && exception.decision.is_some())
}

/// Of a case that calls for consultation: an exception lets it go to ACMA without concluding one.
fn is_lifted(case: &Case) -> bool {
    case.is_excepted_from(Requirement::Agreement) || !case.must_consult()
}

pub(super) fn cover(case: &Case, revision: &Revision) -> Vec<Block> {
    let (tone, basis) = match case.agreement(AgreementStatus::InForce) {
        Some(agreement) if agreement.no_objection => (Tone::Good, "The MRO entity has no objection"),
        Some(_) => (Tone::Good, "The applicant and the MRO entity have an agreement"),
        None if !case.statements.is_empty() => {
            (Tone::Caution, "No agreement was reached with the MRO entity")
        }
        None if case.need() != Some(Need::Consultation) => {
            (Tone::Good, "MS 32 does not call for consultation")
        }
        None if is_lifted(case) => (Tone::Caution, "It rests on an exception"),
        None => (Tone::Caution, "The consultation that MS 32 calls for is not complete"),
    };
    let (standings, over) = (revision.standings(), revision.over_a_threshold());
    let mut text = format!("{} for {}.", case.kind().label(), counted(standings.len(), "transmitter"));
    if over > 0 {
        text += &format!(" A Table 1 threshold is exceeded by {}.", counted(over, "transmitter"));
    }
    let cautioned = standings.iter().filter(|standing| standing.caution.is_some()).count();
    if cautioned > 0 {
        text += &format!(" A caution calls for consultation on {}.", counted(cautioned, "transmitter"));
    }
    text.extend(case.reserved_for_manager().map(|why| format!(" {why}, so the decision is the manager's.")));
    let submission = case.submission.as_ref();
    let facts = Facts::default()
        .maybe("Purpose", case.details.purpose.as_ref())
        .maybe("Cover note", submission.and_then(|submission| submission.what.cover_note.as_ref()))
        .maybe("Submitted by", submission.map(|submission| submission.signature()));
    vec![
        Block::heading("Summary"),
        Block::callout(tone, basis, text),
        facts.block(),
        Block::heading("Checklist against section 4.6"),
        checklist(case, revision),
        Block::heading("Margins"),
        revisions::margins(revision),
    ]
}

fn checklist(case: &Case, revision: &Revision) -> Block {
    let agreed = case.agreement(AgreementStatus::InForce).is_some();
    let assessed = revision.assessed().is_some_and(|assessed| assessed.results.any_assessed());
    let indicative = revision
        .standings()
        .iter()
        .any(|own| own.verdict == Some(crate::engine::assessment::Verdict::Indicative));
    let explained =
        case.submission.as_ref().is_some_and(|submission| submission.what.no_measure_reasons.is_some());
    let excepted = |requirement: Requirement| case.is_excepted_from(requirement);
    let assessment = match () {
        () if indicative => "Included, but indicative only: see the assessment report",
        () if assessed => "Included: the assessment report",
        () => "Not needed: see the screening statement",
    };
    let consultation = match () {
        () if case.must_consult() && (case.stage == Stage::Draft || case.consultation.is_none()) => "Missing",
        () if case.consultation.as_ref().is_some_and(|own| own.mro_replied) => {
            "Included: the consultation record"
        }
        () if case.consultation.is_some() => "Requested, but MRO staff have not replied to this proposal",
        () if case.need() != Some(Need::Consultation) => "Not needed",
        () => "Lifted by an exception",
    };
    let measures = match () {
        () if case.measures_taken().next().is_some() => "Included: the mitigation history",
        () if explained => "None taken: the reasons are in the mitigation history",
        () if excepted(Requirement::Mitigation) || excepted(Requirement::Thresholds) => {
            "Lifted by an exception"
        }
        () if case.calls_for_measures() => "Missing",
        () => "Not needed",
    };
    let in_agreement = match () {
        () if agreed => Some("Included: the agreement"),
        () if case.terms_that_stand().is_none() => None,
        () if case.renews_as_it_stands() && case.basis.iter().all(|own| !own.held.outgrew_agreement) => {
            Some("Included: the licence's agreement, in the renewal statement")
        }
        () => Some("None for this proposal. The licence's earlier agreement is included"),
    };
    let is_owed = !agreed && case.need() == Some(Need::Consultation);
    let statements = match case.statements.len() {
        0 if is_owed && is_lifted(case) => "Lifted by an exception",
        0 if is_owed => "Missing, unless an agreement is reached",
        0 => "Does not apply",
        1 => "Included: one side's statement. The other has given none",
        _ => "Included: both sides' statements",
    };
    let exception = match () {
        () if standing_exceptions(case).any(Exception::is_opposed) => "Included, but MRO staff object to it",
        () if standing_exceptions(case).any(|own| own.positions.is_empty()) => {
            "Included, with the applicant's evidence, which MRO staff have not confirmed"
        }
        () if standing_exceptions(case).next().is_some() => "Included: the request and decision",
        () => "Does not apply",
    };
    let mut table = Table::new("What must accompany the application", &["Item", "Section", "In this pack"]);
    for row in [
        ["Assessment of the potential to interfere", "4.2, 4.4", assessment],
        ["Consultation with the MRO entity", "4.2", consultation],
        ["Reasonable measures to reduce the levels", "4.2, 4.5", measures],
        [
            "The agreed technical solution, confirmed and described",
            "4.6",
            in_agreement.unwrap_or("There is no agreement in this case"),
        ],
        [
            "The impact on radio astronomy",
            "4, 4.6",
            in_agreement.unwrap_or("Not stated in an agreement: see the margins below"),
        ],
        [
            "Without agreement: its basis, the measures taken to resolve it, and the matters agreed",
            "4.6",
            statements,
        ],
        ["Any exception, with evidence of MRO support", "5", exception],
    ] {
        table.row(row.map(str::to_owned));
    }
    Block::Table(table)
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
    let mut all: Vec<Part> = applying.map(|(kind, _)| part(kind.title(), body(kind, &dossier))).collect();
    all.extend(
        standing_exceptions(case)
            .map(|exception| part("Exception request and decision", exceptions::exception(exception))),
    );
    // A renewal's statement has it already.
    if case.opened_as == Kind::Variation && case.basis.iter().any(|own| own.held.agreement.is_some()) {
        all.push(part("The licence's earlier agreement", parts::licence_agreement(case)));
    }
    all.push(part("Mitigation history", mitigation(case)));
    if case.seen_by_mro {
        all.push(part("Consultation record", consultation(case)));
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
    let mut table = Table::new("Files attached to the case", &["File", ">Bytes", "SHA-256", "In this pack"]);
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
