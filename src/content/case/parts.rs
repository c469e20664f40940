//! Agreements, statements, exceptions and decisions, as both pages and documents set them out.

use super::yes_or_no;
use crate::assessment::Change;
use crate::calendar::show_date;
use crate::content::{Block, Facts, Table, Tone};
use crate::units::{Margin, counted};
use crate::workflow::case::*;
use crate::workflow::{Proposed, Side, StoredFile, Terms};

/// "The MRO entity", from "the MRO entity".
pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map(|first| first.to_uppercase().chain(characters).collect()).unwrap_or_default()
}

pub fn file_names(files: &[StoredFile]) -> Option<String> {
    (!files.is_empty()).then(|| files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join("\n"))
}

pub fn details(details: &Details) -> Facts {
    Facts::default()
        .with("Title", &details.title)
        .maybe("Purpose", details.purpose.as_ref())
        .maybe("ACMA client number", details.client_number.as_ref())
        .maybe("Application reference", details.application_reference.as_ref())
}

pub fn application(case: &Case) -> Facts {
    let basis = case.basis.as_ref();
    let kind = match (case.opened_as, case.kind()) {
        (Kind::Renewal, Kind::Variation) => "Variation: a renewal whose potential to interfere has increased",
        (_, kind) => kind.label(),
    };
    let mut facts = Facts::default()
        .with("Applicant", &case.organisation.name)
        .maybe("ABN", case.organisation.abn.as_ref())
        .with("Kind", kind)
        .maybe("Licence", basis.map(|basis| &basis.held.grant.number))
        .maybe("Present expiry", basis.map(|basis| show_date(basis.held.grant.expires)))
        .maybe("Renewal sought until", basis.and_then(|basis| basis.renew_until).map(show_date));
    facts.0.extend(details(&case.details).0.into_iter().skip(1));
    facts
}

pub fn terms(terms: &Terms) -> Facts {
    let notice =
        terms.notice_hours.map(|hours| format!("{} before each use", counted(hours as usize, "hour")));
    Facts::default()
        .with("Technical solution", &terms.solution)
        .with("Conditions", terms.conditions.as_deref().unwrap_or("None"))
        .with("Impact on radio astronomy", &terms.impact)
        .with("Starts", show_date(terms.starts))
        .with("Ends", terms.ends.map_or("No end date".to_owned(), show_date))
        .with("Renegotiated at renewal", yes_or_no(terms.renegotiate_at_renewal))
        .maybe("Operational terms", terms.operational_terms.as_ref())
        .maybe("Advance notice", notice)
        .maybe("Signed copy", file_names(&terms.signed_copy))
}

pub fn agreement(agreement: &Agreement) -> Vec<Block> {
    let revision = agreement.revision;
    let (tone, title, text) = match agreement.status {
        AgreementStatus::InForce if agreement.no_objection => {
            (Tone::Good, "The MRO entity has no objection", "Every assessed transmitter complies.")
        }
        AgreementStatus::InForce => {
            (Tone::Good, "Agreed by both sides", "It accompanies the application (section 4.6).")
        }
        AgreementStatus::Proposed => {
            (Tone::Caution, "Not yet confirmed", "The applicant has still to confirm these terms.")
        }
        AgreementStatus::ChangesRequested => {
            (Tone::Caution, "Changes requested", "The applicant has not accepted these terms.")
        }
        AgreementStatus::Superseded => {
            (Tone::Neutral, "Superseded", "These terms are kept for the record, and no longer stand.")
        }
    };
    let facts = terms(&agreement.terms.what)
        .with("Recorded by", agreement.terms.signature())
        .maybe("Confirmed by", agreement.confirmed.as_ref().map(|confirmed| confirmed.signature()));
    vec![Block::callout(tone, title, format!("{text} It is for revision {revision} only.")), facts.block()]
}

pub fn statement(statement: &Statement) -> Facts {
    Facts::default()
        .with("Basis of the disagreement", &statement.basis)
        .with("Measures taken to resolve it", &statement.measures_taken)
        .with("Matters agreed", &statement.matters_agreed)
}

pub fn disagreement(case: &Case) -> Vec<Block> {
    let text = "These statements are forwarded to the Manager, Spectrum Engineering Section, ACMA (sections 4 and 4.6).";
    let mut blocks = vec![Block::callout(Tone::Caution, "No agreement was reached", text)];
    for side in [Side::Applicant, Side::Mro] {
        blocks.push(Block::subheading(format!("Statement of {}", side.label())));
        blocks.push(match case.statements.iter().find(|record| record.side() == Some(side)) {
            Some(record) => statement(&record.what).with("Stated by", record.signature()).block(),
            None => Block::paragraph("None has been given."),
        });
    }
    blocks
}

pub fn exception(exception: &Exception) -> Vec<Block> {
    let request = &exception.request;
    let tone = match exception.stage {
        ExceptionStage::Granted => Tone::Good,
        ExceptionStage::Refused => Tone::Bad,
        _ => Tone::Neutral,
    };
    let scope = format!(
        "The request covers revision {}, and lifts only the requirement named (section 5).",
        exception.revision
    );
    let asked = Facts::default()
        .with("Requirement", request.what.requirement.label())
        .with("Reasons", &request.what.reasons)
        .maybe("Evidence of MRO support", file_names(&request.what.evidence))
        .with("Requested by", request.signature());
    let mut blocks = vec![Block::callout(tone, exception.stage.label(), scope), asked.block()];
    blocks.push(Block::subheading("The MRO entity's position"));
    if exception.is_opposed() {
        blocks.push(Block::callout(
            Tone::Bad,
            "MRO staff object",
            "Their latest position is against this exception.",
        ));
    } else if exception.positions.is_empty() {
        blocks.push(Block::paragraph("MRO staff have recorded no position here."));
    }
    let opinion = |label: &str, words: [&str; 2], opinion: &Opinion| {
        Facts::default().with(label, words[usize::from(opinion.in_favour)]).with("Reasons", &opinion.reasons)
    };
    for position in &exception.positions {
        blocks.push(
            opinion("Position", ["Opposes", "Supports"], &position.what)
                .with("Given by", position.signature())
                .block(),
        );
    }
    if !exception.correspondence.is_empty() {
        blocks.push(Block::subheading("Evidence, questions and answers"));
    }
    for message in &exception.correspondence {
        let facts = Facts::default().with("From", message.signature()).with("Message", &message.what.text);
        blocks.push(facts.maybe("Attached", file_names(&message.what.files)).block());
    }
    if let Some(record) = &exception.recommendation {
        blocks.push(Block::subheading("The officer's recommendation"));
        blocks.push(
            opinion("Recommends", ["Refusing it", "Granting it"], &record.what)
                .with("Made by", record.signature())
                .block(),
        );
    }
    if let Some(record) = &exception.decision {
        let facts = opinion("Decision", ["Refused", "Granted"], &record.what.0)
            .maybe("Conditions", record.what.1.as_ref());
        blocks.extend([
            Block::subheading("The manager's decision"),
            facts.with("Decided by", record.signature()).block(),
        ]);
    }
    blocks
}

pub fn grant(grant: &Grant) -> Facts {
    Facts::default()
        .with("Licence number", &grant.number)
        .with("Starts", show_date(grant.starts))
        .with("Expires", show_date(grant.expires))
        .with("Licence conditions", grant.conditions.as_deref().unwrap_or("None"))
}

/// Transmitters with the same ruling are set out together.
pub fn rulings(decision: &Decision, case: &Case) -> Vec<Block> {
    let mut groups: Vec<(&Ruling, Table)> = Vec::new();
    for (ruling, proposed) in decision.rulings.iter().zip(case.current().map_or(&[][..], Revision::proposed))
    {
        if groups.iter().all(|(known, _)| *known != ruling) {
            groups.push((
                ruling,
                Table::new("The transmitters that this covers", &["Transmitter", "Site", ">Frequency"]),
            ));
        }
        let own = &proposed.transmitter;
        for (_, table) in groups.iter_mut().filter(|(known, _)| *known == ruling) {
            table.row([own.name.clone(), own.position.to_string(), own.frequency.to_string()]);
        }
    }
    let refusal_means = match case.opened_as {
        Kind::NewLicence => "",
        Kind::Variation => "Any that is already licensed keeps its present parameters.",
        Kind::Renewal => "It is not renewed, and is not on any renewed licence.",
    };
    let set_out = |(ruling, table): (&Ruling, Table)| {
        let (tone, verb, effect) = if ruling.grant.is_some() {
            (Tone::Good, "Granted", "")
        } else {
            (Tone::Bad, "Refused", refusal_means)
        };
        let mut facts = Facts::default().with("Reasons", &ruling.reasons);
        facts.0.extend(ruling.grant.iter().flat_map(|granted| grant(granted).0));
        [
            Block::callout(tone, format!("{verb} for {}", counted(table.rows.len(), "transmitter")), effect),
            facts.block(),
            Block::Table(table),
        ]
    };
    groups.into_iter().flat_map(set_out).collect()
}

/// What each granted exception lifts, and on what conditions.
pub fn granted_exceptions(case: &Case) -> Vec<Block> {
    let set_out = |exception: &Exception| {
        let conditions = exception.decision.as_ref().and_then(|decision| decision.what.1.as_deref());
        Facts::default()
            .with("Exception granted from", exception.request.what.requirement.label())
            .with("Its conditions", conditions.unwrap_or("None"))
            .block()
    };
    case.granted_exceptions().map(set_out).collect()
}

/// Nothing, unless the case varies or renews a licence that has an agreement.
pub fn licence_agreement(case: &Case) -> Vec<Block> {
    let Some(held) = case.basis.as_ref().and_then(|basis| basis.held.agreement.as_ref()) else {
        return Vec::new();
    };
    let text = "They were agreed for the parameters as licensed. They stay with the licence, unless this case reaches new ones.";
    vec![Block::callout(Tone::Neutral, "The licence has agreed terms", text), terms(held).block()]
}

pub fn claimed_levels(method: &Method, transmitters: &[Proposed]) -> Block {
    let titles = [
        "Transmitter",
        ">Loss to centre",
        ">Centre level",
        ">Centre margin",
        ">Least loss to area",
        ">Gain",
        ">Area level",
        ">Area margin",
        "Verdict",
    ];
    let mut table = Table::new("Results with the applicant's path losses", &titles);
    for (levels, proposed) in method.levels.iter().zip(transmitters) {
        table.rows.extend(levels.iter().map(|levels| crate::content::Row {
            emphasised: false,
            cells: vec![
                proposed.transmitter.name.clone(),
                format!("{:.1}", levels.losses.centre),
                format!("{:.1}", levels.centre_level),
                levels.centre_margin.to_string(),
                format!("{:.1}", levels.losses.area),
                format!("{:.1}", levels.area_gain),
                format!("{:.1}", levels.area_level),
                levels.area_margin.to_string(),
                levels.verdict.label().to_owned(),
            ],
        }));
    }
    Block::Table(table)
}

const GOVERNS: &str = "The MRO entity has agreed to it (Annex). Its path losses are the applicant's, and were not computed here. \
                       Results by the Annex's own method are for comparison only.";

/// Nothing, unless the applicant has proposed another propagation method for this revision.
pub fn other_method(revision: &Revision) -> Vec<Block> {
    let Some(ProposedMethod { proposal, answer }) = &revision.method else { return Vec::new() };
    let (tone, title, text) = match answer.as_ref().map(|answer| answer.what.in_favour) {
        Some(true) if revision.standings().iter().any(Standing::has_negative_margin) => {
            (Tone::Bad, "Another propagation method governs, and by it a threshold is exceeded", GOVERNS)
        }
        Some(true) => (Tone::Caution, "Another propagation method governs", GOVERNS),
        Some(false) => {
            (Tone::Neutral, "Another propagation method was declined", "The Annex's method governs.")
        }
        None => (
            Tone::Neutral,
            "Another propagation method is proposed",
            "The Annex's method governs until the MRO entity agrees to it.",
        ),
    };
    let facts = Facts::default()
        .with("Method", &proposal.what.description)
        .maybe("Report", file_names(&proposal.what.report))
        .with("Proposed by", proposal.signature())
        .maybe(
            "Answer",
            answer.as_ref().map(|answer| format!("{}\n{}", answer.what.reasons, answer.signature())),
        );
    vec![
        Block::callout(tone, title, text),
        facts.block(),
        claimed_levels(&proposal.what, revision.proposed()),
    ]
}

/// What must be read before a revision's own results, because it changes what they mean.
pub fn standing_of_results(case: &Case, revision: &Revision) -> Vec<Block> {
    let is_spared = revision.number == case.revisions.len() && case.renews_as_it_stands();
    let text = "This renewal adds nothing to the interference, so it needs no consultation, whatever the levels (section 4.7).";
    let spared = is_spared.then(|| Block::callout(Tone::Neutral, "These results are for information", text));
    spared.into_iter().chain(other_method(revision)).collect()
}

/// Nothing, unless the case is a renewal that has been assessed.
pub fn renewal(case: &Case) -> Vec<Block> {
    let (Some(basis), Some(revision), Some(assessed)) = (&case.basis, case.current(), case.assessed()) else {
        return Vec::new();
    };
    if basis.renew_until.is_none() {
        return Vec::new();
    }
    let answer = if assessed.has_increase() {
        let text =
            "The potential to interfere has increased, so it follows the path of a new case (section 4.7).";
        Block::callout(Tone::Caution, "This renewal is a variation", text)
    } else if let Some(why) = case.renegotiation() {
        Block::callout(
            Tone::Caution,
            "The agreement must be renegotiated",
            format!("{why} The original edition applies (section 4.7)."),
        )
    } else {
        let agreement = match basis.held.agreement {
            Some(_) => "the agreement covers the renewed term and does not call for renegotiation",
            None => "the licence has no agreement to renegotiate",
        };
        let text = format!("The potential to interfere has not increased, and {agreement} (section 4.7).");
        Block::callout(Tone::Good, "No renegotiation is needed", text)
    };
    let mut table =
        Table::new("Each transmitter against the licence", &["Transmitter", "Comparison", "Increased"]);
    for (proposed, change) in revision.proposed().iter().zip(&assessed.changes) {
        let cells = [
            proposed.transmitter.name.clone(),
            comparison(*change),
            yes_or_no(change.is_increase()).to_owned(),
        ];
        table.row_emphasised_if(change.is_increase(), cells);
    }
    let kept = |held: &&Proposed| revision.proposed().iter().any(|proposed| proposed.key == held.key);
    for dropped in basis.held.transmitters.iter().filter(|held| !kept(held)) {
        table.row([dropped.transmitter.name.clone(), "Removed".to_owned(), "No".to_owned()]);
    }
    let rule = format!(
        "It has increased if a transmitter is added, an emission reaches outside its licensed channel, or the level at \
         the centre or at any cell of the area rises by more than 0.05 dB. Both are computed on the same terrain, under {}.",
        basis.held.edition.name
    );
    vec![answer, Block::Table(table), Block::small_print(rule)]
}

fn comparison(change: Change) -> String {
    match change {
        Change::None => "Every parameter is as licensed".to_owned(),
        Change::Added => "Added: it is not on the licence".to_owned(),
        Change::OutsideChannel => "Its emission reaches outside the licensed channel".to_owned(),
        Change::NotComputable => "It has changed, and the effect cannot be computed".to_owned(),
        Change::Levels { centre, area } => format!(
            "The level changes by {:.2} at the centre, and by at most {:.2} in the area",
            Margin(centre.0),
            Margin(area.0)
        ),
    }
}
