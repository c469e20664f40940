//! What each kind of document says of a case.

use super::found::frequencies;
use super::outcome::{decision, section, set_aside};
use super::setting::InCase;
use super::{changes, cover, exceptions, margins, parts, revisions, standing};
use crate::common::calendar::{Moment, perth_date};
use crate::engine::assessment::Plots;
use crate::engine::terrain::Terrain;
use crate::output::text::report::report;
use crate::output::text::schedule::{numbered, schedule};
use crate::output::text::{Block, corrections, on_behalf, screening};
use crate::workflow::StoredFile;
use crate::workflow::case::{AgreementStatus, Assessed, Case, DocumentKind, Fix, Found, Revision};

const PROPOSED: &str = "The transmitters, as proposed";

/// Everything that a document of one assessed revision is made from.
pub struct Dossier<'a> {
    pub case: &'a Case,
    pub revision: &'a Revision,
    pub assessed: &'a Assessed,
    pub plots: Vec<Plots>,
    pub searches: Vec<Option<Found>>,
    /// Only for the relief behind a map.
    pub terrain: Option<&'a Terrain>,
    /// The PDFs that a pack appends, or why it cannot.
    pub attached: Vec<(StoredFile, Result<Vec<u8>, String>)>,
    pub date: Moment,
    pub marks: Vec<&'static str>,
    /// An issued document's code, and where to check it.
    pub check: Option<String>,
}

/// A pack gives the schedule and the margins once, so a document `in_pack` refers to them.
pub(super) fn body(kind: DocumentKind, dossier: &Dossier, in_pack: bool) -> Vec<Block> {
    let Dossier { case, revision, assessed, terrain, .. } = *dossier;
    let transmitters = revision.transmitters();
    let today = perth_date(dossier.date);
    let covered = |heading: &str| {
        let figures = match in_pack {
            true => vec![Block::paragraph(format!(
                "They are those of revision {}, in this pack’s schedule of parameters. Their margins follow the checklist.",
                revision.number
            ))],
            false => [vec![schedule(&transmitters)], margins::margins(case, revision)].concat(),
        };
        section(heading, figures)
    };
    let setting = InCase { case, revision, in_pack };
    let searched: Vec<_> =
        dossier.searches.iter().map(|found| found.as_ref().map(|found| found.searched.clone())).collect();
    let sections = match kind {
        DocumentKind::ScreeningStatement => {
            vec![screening::statement(&transmitters, &assessed.results, terrain)]
        }
        DocumentKind::AssessmentReport => vec![
            standing::standing_of_results(case, revision),
            setting.exceptions(),
            report(
                &transmitters,
                &standing::advisable_in(case, revision, &assessed.results),
                &dossier.plots,
                &searched,
                terrain,
                &setting,
            ),
            frequencies_in_use(dossier),
        ],
        DocumentKind::Agreement => {
            vec![
                corrections::made(case, |was| matches!(was, Fix::Agreement(_))),
                case.agreements.last().map(|last| parts::agreement(last, today)).unwrap_or_default(),
                standing::other_method(revision),
                covered("The parameters that it binds"),
            ]
        }
        DocumentKind::Disagreement => {
            vec![parts::disagreement(case), covered(PROPOSED), revisions::mitigation_tried(case)]
        }
        DocumentKind::ExceptionRequest | DocumentKind::ExceptionDecision => {
            vec![
                case.exceptions.last().map(exceptions::exception).unwrap_or_default(),
                covered(PROPOSED),
                revisions::mitigation_tried(case),
            ]
        }
        DocumentKind::RenewalStatement => {
            let comparison = [vec![Block::heading("Parameters")], revisions::side_by_side(case)].concat();
            vec![standing::renewal(case), parts::licence_agreement(case, today), comparison]
        }
        DocumentKind::DecisionNotice => {
            let agreed = case.agreement(AgreementStatus::InForce).map(|agreement| &agreement.terms.what);
            let earlier = if agreed.is_some() { Vec::new() } else { parts::licence_agreement(case, today) };
            vec![
                corrections::made(case, |_| true),
                decision(case),
                set_aside(case),
                section("Changes to the licence", changes::to_licence(case)),
                section(
                    "The agreement with the MRO entity",
                    agreed
                        .into_iter()
                        .flat_map(|terms| {
                            parts::ended(terms, today).into_iter().chain([parts::terms(terms).block()])
                        })
                        .collect(),
                ),
                section("The disagreement with the MRO entity", parts::disagreement(case)),
                section("The licence's earlier agreement", earlier),
                section("Margins", margins::margins(case, revision)),
                section("Steps taken for the applicant", on_behalf::steps_taken(case).into_iter().collect()),
            ]
        }
        DocumentKind::SubmissionPack => vec![
            cover::cover(case, revision),
            section("Steps taken for the applicant", on_behalf::steps_taken(case).into_iter().collect()),
        ],
    };
    sections.concat()
}

fn frequencies_in_use(dossier: &Dossier) -> Vec<Block> {
    if dossier.revision.governing_method().is_some() {
        return Vec::new();
    }
    let transmitters = dossier.revision.transmitters();
    let searches = dossier.searches.iter().enumerate().take(transmitters.len());
    let mut blocks = Vec::new();
    let mut with_none = Vec::new();
    let mut small_print: Vec<Block> = Vec::new();
    for (index, found) in searches.filter_map(|(index, found)| Some((index, found.as_ref()?))) {
        let name = numbered(&transmitters, index);
        if found.in_use.is_empty() {
            with_none.push(name);
            continue;
        }
        blocks.push(Block::subheading(name));
        for block in frequencies(&found.in_use) {
            let kept = if matches!(block, Block::SmallPrint(_)) { &mut small_print } else { &mut blocks };
            kept.push(block);
        }
    }
    // The longest has the register's credit, if any has.
    blocks.extend(small_print.into_iter().max_by_key(|block| block.text().len()));
    if !with_none.is_empty() {
        blocks.push(Block::paragraph(format!("{}: {}", with_none.join(", "), frequencies(&[])[0].text())));
    }
    section("Frequencies in use nearby", blocks)
}
