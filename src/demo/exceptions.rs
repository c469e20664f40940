//! Sample exception requests, one in each stage that waits on someone and one that is granted.

use anyhow::Result;

use super::story::{Story, Who, message, opinion, text};
use crate::workflow::case::{Action, ExceptionRequest, Requirement};
use crate::workflow::{StoredFile, Text};

fn request_exception(
    story: &Story,
    requirement: Requirement,
    reasons: &str,
    evidence: Vec<StoredFile>,
) -> Result<()> {
    story.act(
        story.applicant,
        Action::RequestException(ExceptionRequest { requirement, reasons: text(reasons)?, evidence }),
    )
}

pub fn granted(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Airstrip beacon",
        "Pilot-activated lighting for medical evacuations.",
        &["Airstrip radio,-27.31,117.88,126.7,25,10,12,2.15"],
    )?;
    request_exception(
        story,
        Requirement::Consultation,
        "It transmits for seconds, a few times a year, and is needed before the wet season.",
        Vec::new(),
    )?;
    story.act(
        Who::Mro,
        Action::GivePosition(opinion(true, "The use is rare, brief and for safety of life.")?),
    )?;
    story.act(
        Who::Officer,
        Action::RecommendException(opinion(
            true,
            "The MRO entity supports it, and consultation would add nothing.",
        )?),
    )?;
    let conditions = Text::new("The radio is used only for aircraft movements.");
    story.act(
        Who::Manager,
        Action::DecideException {
            opinion: opinion(true, "For the reasons in the recommendation.")?,
            conditions,
        },
    )
}

pub fn with_manager(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Blast warning siren link",
        "Triggers the blast sirens.",
        &["Siren controller,-27.2,117.8,151.4,12.5,5,10,2.15"],
    )?;
    let evidence = story.attachment(
        Who::Applicant,
        "Letter of support",
        "This page stands in for a letter of support from the MRO entity.",
    )?;
    request_exception(
        story,
        Requirement::Consultation,
        "The MRO entity has already reviewed this link in writing, and blasting cannot start without it.",
        evidence,
    )?;
    story.act(
        Who::Officer,
        Action::QueryException(message("How often does it transmit, and for how long?")?),
    )?;
    story.act(
        Who::Applicant,
        Action::AnswerExceptionQuery(message("For under a minute, at most once a day.")?),
    )?;
    story.act(
        Who::Officer,
        Action::RecommendException(opinion(
            true,
            "The use is brief and for safety, and the support is in writing.",
        )?),
    )
}

pub fn with_officer(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Weather station uplink",
        "Hourly readings for flood warning.",
        &["Flood gauge,-27.35,117.7,151.5,12.5,5,6,2.15"],
    )?;
    story.consult("The gauge reports for two seconds each hour.")?;
    request_exception(
        story,
        Requirement::Agreement,
        "Flood season starts before an agreement could be signed.",
        Vec::new(),
    )?;
    story.act(
        Who::Mro,
        Action::GivePosition(opinion(
            true,
            "We can flag two seconds an hour, and the warnings protect our road too.",
        )?),
    )
}

pub fn awaiting_support(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Rescue trailer",
        "A fixed base for the mine rescue team.",
        &["Rescue base,-27.1,117.9,163.1,12.5,25,9,2.15"],
    )?;
    request_exception(
        story,
        Requirement::Consultation,
        "It is switched on only for rescues and a monthly test.",
        Vec::new(),
    )
}
