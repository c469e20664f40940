//! A case's documents, ready to be drawn.

pub use super::dossier::Dossier;
use super::dossier::body;
use super::{pack, parts, standing};
use crate::output::text::{Paper, assessment};
use crate::workflow::case::DocumentKind;

pub fn paper(kind: DocumentKind, mut dossier: Dossier) -> Paper {
    let Dossier { case, revision, assessed, date, .. } = dossier;
    let mut facts = parts::application(case);
    facts.0.retain(|(label, _)| label != "Purpose");
    facts.0.extend(assessment::basis(&assessed.results).0);
    let mut marks = std::mem::take(&mut dossier.marks);
    marks.extend(assessment::marks(&assessed.results));
    Paper {
        title: kind.title().to_owned(),
        subject: case.details.title.to_string(),
        reference: format!("{}, revision {}", case.reference, revision.number),
        facts: facts.maybe("Document code", dossier.check.as_ref()).0,
        date,
        marks,
        blocks: standing::replaced_terrain(case, "").into_iter().chain(body(kind, &dossier, false)).collect(),
        parts: if kind == DocumentKind::SubmissionPack { pack::parts(dossier) } else { Vec::new() },
    }
}
