//! A case's documents, ready to be drawn.

use super::found::frequencies;
use super::outcome::{decision, section};
use super::{changes, exceptions, pack, parts, revisions, standing};
use crate::common::calendar::Moment;
use crate::engine::antenna::Shape;
use crate::engine::assessment::{Equipment, Plots, Transmitter};
use crate::engine::terrain::Terrain;
use crate::output::text::report::report;
use crate::output::text::{Block, Facts, Paper, Table, assessment, screening};
use crate::workflow::StoredFile;
use crate::workflow::case::{AgreementStatus, Assessed, Case, DocumentKind, Found, Revision};

const SET_OUT_SINGLY: usize = 3;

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
        blocks: body(kind, &dossier),
        parts: if kind == DocumentKind::SubmissionPack { pack::parts(dossier) } else { Vec::new() },
    }
}

pub(super) fn body(kind: DocumentKind, dossier: &Dossier) -> Vec<Block> {
    let Dossier { case, revision, assessed, terrain, .. } = *dossier;
    let transmitters = revision.transmitters();
    let covered = || {
        vec![
            Block::heading("The transmitters, as proposed"),
            schedule(&transmitters),
            revisions::margins(revision),
        ]
    };
    let searched: Vec<_> =
        dossier.searches.iter().map(|found| found.as_ref().map(|found| found.searched.clone())).collect();
    let sections = match kind {
        DocumentKind::ScreeningStatement => {
            vec![screening::statement(&transmitters, &assessed.results, terrain)]
        }
        DocumentKind::AssessmentReport => vec![
            standing::standing_of_results(case, revision),
            standing::in_case(
                case,
                revision,
                report(
                    &transmitters,
                    &standing::advisable(revision, &assessed.results),
                    &dossier.plots,
                    &searched,
                    terrain,
                ),
            ),
            frequencies_in_use(dossier),
        ],
        DocumentKind::Agreement => {
            let mut parameters =
                vec![Block::heading("The parameters that it binds"), revisions::margins(revision)];
            parameters.extend(in_full(&transmitters));

            vec![
                case.agreements.last().map(parts::agreement).unwrap_or_default(),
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
            vec![standing::renewal(case), parts::licence_agreement(case), comparison]
        }
        DocumentKind::DecisionNotice => {
            let agreed =
                case.agreement(AgreementStatus::InForce).map(|own| parts::terms(&own.terms.what).block());
            let earlier = if agreed.is_some() { Vec::new() } else { parts::licence_agreement(case) };
            vec![
                decision(case),
                section("Changes to the licence", changes::to_licence(case)),
                section("The agreement with the MRO entity", agreed.into_iter().collect()),
                section("The disagreement with the MRO entity", parts::disagreement(case)),
                section("The licence's earlier agreement", earlier),
                covered(),
            ]
        }
        DocumentKind::SubmissionPack => vec![pack::cover(case, revision)],
    };
    sections.concat()
}

fn frequencies_in_use(dossier: &Dossier) -> Vec<Block> {
    let searched = dossier.revision.proposed().iter().zip(&dossier.searches);
    let searched = searched.filter(|_| dossier.revision.governing_method().is_none());
    let found =
        searched.filter_map(|(proposed, found)| Some((&proposed.transmitter.name, &found.as_ref()?.in_use)));
    found
        .flat_map(|(name, in_use)| {
            [vec![Block::heading(format!("Frequencies in use near {name}"))], frequencies(in_use)].concat()
        })
        .collect()
}

/// Every parameter. With many transmitters each takes one row, and what they all share is said once.
pub fn in_full(transmitters: &[Transmitter]) -> Vec<Block> {
    let all: Vec<Facts> = transmitters.iter().map(screening::parameters).collect();
    if all.len() <= SET_OUT_SINGLY {
        return transmitters
            .iter()
            .zip(all)
            .flat_map(|(own, facts)| [Block::subheading(&own.name), facts.block()])
            .collect();
    }
    let shared: Vec<(String, String)> =
        all[0].0.iter().filter(|fact| all.iter().all(|other| other.0.contains(fact))).cloned().collect();
    let mut table = Table::new("What differs between them", &["Transmitter", "Parameters"]);
    for (transmitter, facts) in transmitters.iter().zip(&all) {
        let own = facts.0.iter().filter(|fact| !shared.contains(fact) && fact.1 != transmitter.name);
        table.row([
            transmitter.name.clone(),
            own.map(|(label, value)| format!("{label}: {value}")).collect::<Vec<_>>().join("; "),
        ]);
    }
    let shared =
        (!shared.is_empty()).then(|| [Block::subheading("What they all share"), Block::Facts(shared)]);
    shared.into_iter().flatten().chain([Block::Table(table)]).collect()
}

/// The main parameters of each transmitter, on one line.
pub fn schedule(transmitters: &[Transmitter]) -> Block {
    let titles = ["Transmitter", "Site", ">Frequency", ">Bandwidth", ">Power", ">Height", "Antenna"];
    let mut table = Table::new("Parameters", &titles);
    for transmitter in transmitters {
        let equipment = transmitter.equipment.as_ref();
        let optional = [
            transmitter.bandwidth.map(|bandwidth| bandwidth.to_string()),
            equipment.map(|own| format!("{}{}", own.power, if own.power_is_eirp { " EIRP" } else { "" })),
            equipment.map(|equipment| equipment.height.to_string()),
            equipment.map(antenna),
        ];
        let known =
            [transmitter.name.clone(), transmitter.position.to_string(), transmitter.frequency.to_string()];
        table.row(known.into_iter().chain(optional.map(|value| value.unwrap_or("–".to_owned()))));
    }
    Block::Table(table)
}

fn antenna(equipment: &Equipment) -> String {
    let antenna = &equipment.antenna;
    let shape = match &antenna.shape {
        Shape::Omni => "omnidirectional".to_owned(),
        Shape::Envelope { envelope, azimuth, .. } => format!("{envelope} towards {azimuth}"),
        Shape::Pattern { pattern, azimuth, .. } => format!("“{}” towards {azimuth}", pattern.name),
    };
    let notches = antenna.notches.iter().map(|notch| format!(", with a notch of {notch}"));
    let gain = if equipment.power_is_eirp { "Gain not given".to_owned() } else { antenna.peak.to_string() };
    format!("{gain}, {shape}{}", notches.collect::<String>())
}
