//! An exception request, from its reasons to its decision.

use super::parts::{file_names, signed};
use crate::output::text::{Block, Facts, Tone};
use crate::workflow::Side;
use crate::workflow::case::{Case, Exception, ExceptionStage, Opinion, Requirement};

pub(super) const ASKED: &str = "Asks to be excused from";

pub(super) fn effect(requirement: Requirement) -> &'static str {
    match requirement {
        Requirement::Thresholds => {
            "An excess alone no longer calls for consultation or measures. A site in the outer zone still consults."
        }
        Requirement::Consultation => "The applicant may submit to ACMA without consulting.",
        Requirement::Agreement => "The applicant may submit to ACMA before the consultation ends.",
        Requirement::Mitigation => {
            "The applicant may submit with no measure, and no reasons for taking none."
        }
        Requirement::Other => "It stands on the record for the decision, and lifts nothing by itself.",
    }
}

pub fn exception(exception: &Exception) -> Vec<Block> {
    let request = &exception.request;
    let tone = match exception.stage {
        ExceptionStage::Granted => Tone::Good,
        ExceptionStage::Refused => Tone::Bad,
        _ => Tone::Neutral,
    };
    let may_lift = exception.stage <= ExceptionStage::Granted;
    let scope = match may_lift {
        true => {
            format!("It covers revision {}, and only the requirement named (section 5).", exception.revision)
        }
        false => {
            format!("It was for revision {}, and lifts nothing: the requirement stands.", exception.revision)
        }
    };
    let allowed = may_lift.then(|| format!("{} It is not a licence.", effect(request.what.requirement)));
    let asked = Facts::default()
        .with(ASKED, request.what.requirement.label())
        .maybe("What a grant allows", allowed)
        .with("The applicant's reasons", &request.what.reasons)
        .maybe("Evidence of MRO support", file_names(&request.what.evidence))
        .with("Requested by", signed(request));
    let mut blocks = vec![
        Block::callout(tone, exception.stage_label(), scope),
        Block::subheading("The applicant's request"),
        asked.block(),
    ];
    blocks.push(Block::subheading("The MRO entity's position"));
    if exception.is_opposed() {
        blocks.push(Block::callout(
            Tone::Bad,
            "MRO staff object",
            "Their latest position is against this exception.",
        ));
    } else if exception.positions.is_empty() {
        let unconfirmed = exception.files().next().map(|_| " Nor have they confirmed the attached evidence.");
        let text = format!("MRO staff have recorded no position here.{}", unconfirmed.unwrap_or_default());
        blocks.push(Block::Paragraph(text));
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
    for (index, message) in exception.correspondence.iter().enumerate() {
        let next = exception.correspondence.get(index + 1);
        let facts = Facts::default().with("From", signed(message)).with("Message", &message.what.text);
        let is_awaited = exception.stage == ExceptionStage::InformationRequested && next.is_none();
        let is_dropped =
            message.side() == Some(Side::Acma) && next.is_none_or(|next| next.side() == Some(Side::Acma));
        let fate = (is_dropped && !is_awaited)
            .then_some("None was needed: the question was cancelled, or the request ended");
        blocks.push(facts.maybe("Attached", file_names(&message.what.files)).maybe("Answer", fate).block());
    }
    if let Some(record) = &exception.recommendation {
        blocks.push(Block::subheading("The officer's recommendation"));
        blocks.push(
            opinion("Recommends", ["Refusing it", "Granting it"], &record.what)
                .with("Made by", record.signature())
                .block(),
        );
    }
    // The verdict's own reasons come straight after it, so that nobody else's are taken for them.
    if let Some(record) = &exception.decision {
        let facts = Facts::default()
            .with("The manager's reasons", &record.what.opinion.reasons)
            .maybe("Conditions", record.what.conditions.as_ref())
            .with("Decided by", record.signature());
        blocks.splice(1..1, [Block::subheading("The manager's decision"), facts.block()]);
    }
    blocks
}

/// What each granted exception lifts, and on what conditions.
pub fn granted_exceptions(case: &Case) -> Vec<Block> {
    let set_out = |exception: &Exception| {
        let conditions = exception.decision.as_ref().and_then(|decision| decision.what.conditions.as_deref());
        let position = match exception.positions.last() {
            None => "Not recorded here. The applicant attached evidence of support.".to_owned(),
            Some(own) if own.what.in_favour => "Supported it".to_owned(),
            Some(own) => format!("Objected: {}", own.what.reasons),
        };
        Facts::default()
            .with("Exception granted from", exception.request.what.requirement.label())
            .with("Its conditions", conditions.unwrap_or("None"))
            .with("The MRO entity's position", position)
            .block()
    };
    case.granted_exceptions().map(set_out).collect()
}
