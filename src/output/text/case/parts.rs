//! Agreements, statements and decisions, as both pages and documents set them out.

use chrono::NaiveDate;

use crate::common::calendar::show_date;
use crate::engine::units::counted;
use crate::output::text::schedule::schedule_of;
use crate::output::text::{Block, Facts, Tone, on_behalf, yes_or_no};
use crate::workflow::case::*;
use crate::workflow::licence::Held;
use crate::workflow::{Proposed, Record, Side, StoredFile, Terms};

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
        .maybe("Represented by", on_behalf::represented_by(&case.organisation))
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

/// Nothing, unless their last day has passed.
pub fn ended(terms: &Terms, today: NaiveDate) -> Option<Block> {
    let title = format!("The agreement ended on {}", show_date(terms.ends.filter(|ends| *ends < today)?));
    Some(Block::callout(Tone::Caution, title, "Its terms are kept for the record, and no longer hold."))
}

/// Who did it and when, and for a step taken for the applicant what shows that it asked.
pub fn signed<T>(record: &Record<T>) -> String {
    let evidence = record.by.as_ref().and_then(on_behalf::evidence);
    format!(
        "{}{}",
        record.signature(),
        evidence.map(|text| format!("\nEvidence: {text}")).unwrap_or_default()
    )
}

pub fn agreement(agreement: &Agreement, today: NaiveDate) -> Vec<Block> {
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
        .maybe("Confirmed by", agreement.confirmed.as_ref().map(signed));
    let standing = Block::callout(tone, title, format!("{text} It is for revision {revision} only."));
    let ended = ended(&agreement.terms.what, today).filter(|_| agreement.status == AgreementStatus::InForce);
    vec![ended.unwrap_or(standing), facts.block()]
}

pub fn statement(statement: &Statement) -> Facts {
    Facts::default()
        .with("Basis of the disagreement", &statement.basis)
        .with("Measures taken to resolve it", &statement.measures_taken)
        .with("Matters agreed", &statement.matters_agreed)
        .maybe("Impact on radio astronomy", statement.impact.as_ref())
}

/// Nothing, unless a side has stated that there is no agreement.
pub fn disagreement(case: &Case) -> Vec<Block> {
    if case.statements.is_empty() {
        return Vec::new();
    }
    let text = "These statements are forwarded to the Manager, Spectrum Engineering Section, ACMA (sections 4 and 4.6).";
    let mut blocks = vec![Block::callout(Tone::Caution, "No agreement was reached", text)];
    for side in [Side::Applicant, Side::Mro] {
        blocks.push(Block::subheading(format!("Statement of {}", side.label())));
        blocks.push(match case.statements.iter().find(|record| record.side() == Some(side)) {
            Some(record) => statement(&record.what).with("Stated by", signed(record)).block(),
            None => Block::paragraph("None has been given."),
        });
    }
    blocks
}

pub fn submission(submission: &Submission) -> Facts {
    Facts::default()
        .maybe("Cover note", submission.cover_note.as_ref())
        .maybe("Why no measure, or no further one, is reasonable", submission.no_measure_reasons.as_ref())
        .maybe("Frequency", submission.unit_confirmed.then_some("Confirmed to be in MHz"))
}

pub fn grant(grant: &Grant) -> Facts {
    Facts::default()
        .with("Licence number", &grant.number)
        .with("Starts", show_date(grant.starts))
        .with("Expires", show_date(grant.expires))
        .with("Licence conditions", grant.conditions.as_deref().unwrap_or("None"))
}

/// Transmitters with the same ruling are set out together.
pub(super) fn rulings(decision: &Decision, transmitters: &[Proposed], kind: Kind) -> Vec<Block> {
    let transmitters: Vec<_> = transmitters.iter().map(|proposed| proposed.transmitter.clone()).collect();
    let rulings = &decision.rulings;
    let mut distinct: Vec<&Ruling> = Vec::new();
    for ruling in rulings {
        if !distinct.contains(&ruling) {
            distinct.push(ruling);
        }
    }
    let refusal_means = match kind {
        Kind::NewLicence => "",
        Kind::Variation => "Any that is already licensed keeps its present parameters.",
        Kind::Renewal => {
            "What is licensed now is not renewed, and stays licensed until its present term ends."
        }
    };
    let set_out = |ruling: &Ruling| {
        let count = rulings.iter().filter(|own| *own == ruling).count();
        let (tone, verb, effect) = if ruling.grant.is_some() {
            (Tone::Good, "Granted", "")
        } else {
            (Tone::Bad, "Refused", refusal_means)
        };
        let mut facts = Facts::default().with("Reasons", &ruling.reasons);
        facts.0.extend(ruling.grant.iter().flat_map(|granted| grant(granted).0));
        [
            Block::callout(tone, format!("{verb} for {}", counted(count, "transmitter")), effect),
            facts.block(),
            schedule_of(&transmitters, |index| rulings.get(index) == Some(ruling)),
        ]
    };
    // Said first, since a long schedule can push the refusal onto another page.
    let refused = rulings.iter().filter(|ruling| ruling.grant.is_none()).count();
    let in_part = (1..rulings.len()).contains(&refused).then(|| {
        let text = format!(
            "{refused} of the {} transmitters {} refused, as set out below.",
            rulings.len(),
            if refused == 1 { "is" } else { "are" }
        );
        Block::callout(Tone::Caution, "Granted only in part", text)
    });
    in_part.into_iter().chain(distinct.into_iter().flat_map(set_out)).collect()
}

/// Nothing, unless the case varies or renews a licence that has an agreement.
pub fn licence_agreement(case: &Case, today: NaiveDate) -> Vec<Block> {
    let Some((held, agreed)) =
        case.basis.as_ref().and_then(|basis| Some((&basis.held, basis.held.agreement.as_ref()?)))
    else {
        return Vec::new();
    };
    let effect = match case.agreement(AgreementStatus::InForce) {
        Some(_) if case.stage.is_open() => "This case's own agreement takes their place if it is granted.",
        Some(_) if case.stage == Stage::Licensed => "This case's own agreement has taken their place.",
        None if case.stage.is_before_submission() => {
            "They stay with the licence, unless this case reaches new ones."
        }
        _ => "They stay with the licence.",
    };
    let text = format!("They were agreed for the parameters as licensed before this case. {effect}");
    let standing = Block::callout(Tone::Neutral, "The licence has agreed terms", text);
    let warnings: Vec<Block> = ended(agreed, today).into_iter().chain(outgrown(held)).collect();
    [if warnings.is_empty() { vec![standing] } else { warnings }, vec![terms(agreed).block()]].concat()
}

pub fn outgrown(held: &Held) -> Option<Block> {
    let text = "The licence has since been varied to ones that the MRO entity did not agree to, or was not asked about. \
                The terms stay on its record.";
    held.outgrew_agreement
        .then(|| Block::callout(Tone::Caution, "These terms were agreed for other parameters", text))
}
