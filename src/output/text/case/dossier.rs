//! What each kind of document says of a case.

use super::found::frequencies;
use super::outcome::{decision, section, set_aside};
use super::{changes, cover, exceptions, margins, parts, revisions, standing};
use crate::common::calendar::{Moment, perth_date};
use crate::engine::assessment::Plots;
use crate::engine::terrain::Terrain;
use crate::output::text::report::report;
use crate::output::text::schedule::{in_full, schedule};
use crate::output::text::{Block, corrections, on_behalf, screening};
use crate::workflow::StoredFile;
use crate::workflow::case::{AgreementStatus, Assessed, Case, DocumentKind, Fix, Found, Revision};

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

pub(super) fn body(kind: DocumentKind, dossier: &Dossier) -> Vec<Block> {
    let Dossier { case, revision, assessed, terrain, .. } = *dossier;
    let transmitters = revision.transmitters();
    let today = perth_date(dossier.date);
    let covered = || {
        let proposed = vec![Block::heading("The transmitters, as proposed"), schedule(&transmitters)];
        [proposed, margins::margins(case, revision)].concat()
    };
    let searched: Vec<_> =
        dossier.searches.iter().map(|found| found.as_ref().map(|found| found.searched.clone())).collect();
    let sections = match kind {
        DocumentKind::ScreeningStatement => {
            vec![screening::statement(&transmitters, &assessed.results, terrain)]
        }
        DocumentKind::AssessmentReport => vec![
            standing::standing_of_results(case, revision),
            report(
                &transmitters,
                &standing::advisable_in(case, revision, &assessed.results),
                &dossier.plots,
                &searched,
                terrain,
                &|index, answers| standing::in_case(case, revision, index, answers),
            ),
            frequencies_in_use(dossier),
        ],
        DocumentKind::Agreement => {
            let mut parameters = vec![Block::heading("The parameters that it binds")];
            parameters.extend(margins::margins(case, revision));
            parameters.extend(in_full(&transmitters));

            vec![
                corrections::made(case, |was| matches!(was, Fix::Agreement(_))),
                case.agreements.last().map(|last| parts::agreement(last, today)).unwrap_or_default(),
                standing::other_method(revision),
                parameters,
            ]
        }
        DocumentKind::Disagreement => {
            vec![parts::disagreement(case), covered(), revisions::mitigation_tried(case)]
        }
        DocumentKind::ExceptionRequest | DocumentKind::ExceptionDecision => {
            vec![
                case.exceptions.last().map(exceptions::exception).unwrap_or_default(),
                covered(),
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
                covered(),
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
    let searched = dossier.revision.proposed().iter().zip(&dossier.searches);
    let found =
        searched.filter_map(|(proposed, found)| Some((&proposed.transmitter.name, &found.as_ref()?.in_use)));
    found
        .flat_map(|(name, in_use)| {
            [vec![Block::heading(format!("Frequencies in use near {name}"))], frequencies(in_use)].concat()
        })
        .collect()
}
