//! Sample cases for new licences, in the order that they were opened.

use anyhow::{Context, Result};

use super::story::{Story, Who, message, text};
use super::{Sample, exceptions};
use crate::engine::assessment::{ClaimedLosses, Field};
use crate::engine::units::Decibels;
use crate::workflow::case::*;
use crate::workflow::{Message, Text};

pub const SAMPLES: &[Sample] = &[
    (70, refused_in_inner_zone),
    (62, exceptions::granted),
    (58, withdrawn),
    (52, cleared),
    (48, submitted_without_agreement),
    (44, not_agreed),
    (36, overdue_with_mro),
    (30, information_requested),
    (26, submitted_with_agreement),
    (22, exceptions::with_manager),
    (18, agreed),
    (15, exceptions::with_officer),
    (12, terms_to_confirm),
    (9, other_method_proposed),
    (7, exceptions::awaiting_support),
    (6, advice_to_answer),
    (3, assessed_draft),
    (2, unfinished_draft),
];

fn refused_in_inner_zone(story: &mut Story) -> Result<()> {
    story.applicant = Who::OtherApplicant;
    story.open_assessed(
        "Outstation base",
        "Voice contact with mustering crews.",
        &["Outstation base,-27.2,116.9,162.4,12.5,25,18,2.15"],
    )?;
    story.consult("We know that this is in the inner zone, but crews here have no other contact.")?;
    story.write(Who::Mro, "At this distance no VHF base is compatible with observing. Satellite handsets would avoid the problem.")?;
    disagree(
        story,
        Who::Mro,
        "The level at the centre would blind the low-frequency array in this channel.",
    )?;
    story.submit()?;
    story.decide(Who::Manager, "The site is in the inner zone, the harm to radio astronomy is severe, and satellite service is available.", None)
}

fn withdrawn(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Camp to plant link",
        "Data for the accommodation camp.",
        &["Camp mast,-27.05,117.72,7.5 GHz,28 MHz,0.5,35,37,f699,265"],
    )?;
    story.consult("This link points close to the observatory. We would like your view.")?;
    story.write(Who::Mro, "Could the camp use the fibre that is being laid along the haul road?")?;
    story.act(Who::Applicant, Action::Withdraw(text("The camp will be connected by fibre.")?))
}

fn cleared(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Port yard radios",
        "Loader and gate traffic at the port.",
        &["Port yard base,-28.776,114.6,473.2,12.5,10,15,5.15"],
    )?;
    story.act(Who::Applicant, Action::Clear { unit_confirmed: false })
}

fn disagree(story: &Story, who: Who, basis: &str) -> Result<()> {
    let measures_taken = text("We discussed lower power, a lower mast and other sites.")?;
    let statement = Statement {
        basis: text(basis)?,
        measures_taken,
        matters_agreed: text("The calculated levels are not in dispute.")?,
        impact: Some(text(match who {
            Who::Mro => "The channel would be lost to every observation while the transmitter is on.",
            _ => "One channel, which we understand can be flagged.",
        })?),
    };
    story.act(who, Action::RecordNoAgreement(statement))
}

fn submitted_without_agreement(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Ridge repeater",
        "Emergency channel for the northern pits.",
        &["Ridge repeater,-26.87,117.58,165.3,12.5,50,40,6"],
    )?;
    story.consult("The ridge is the only site that reaches both pits.")?;
    story.write(
        Who::Mro,
        "From the ridge this is far over the centre threshold. We cannot accept it at this height.",
    )?;
    story.edit(&[(Field::PowerW, "20")])?;
    story.assess(vec![Measure::Power], "The least power that still reaches the pit floors.")?;
    disagree(story, Who::Applicant, "Any further reduction leaves the pits without an emergency channel.")?;
    disagree(
        story,
        Who::Mro,
        "The remaining excess would make this channel unusable for observing at all times.",
    )?;
    story.submit()
}

fn not_agreed(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Camp television",
        "Rebroadcast for the camp.",
        &["Camp television,-26.62,117.74,592.5,7 MHz,20,25,8"],
    )?;
    story.consult("We would like to rebroadcast one television channel to the camp.")?;
    story.write(
        Who::Mro,
        "A continuous 7 MHz signal takes a large part of the band from us. Please consider cable.",
    )?;
    let rejected = RejectedMeasure {
        measure: Measure::OtherCarriage,
        reason: text("The rooms are relocatable, and cabling would not survive each move.")?,
    };
    story.act(Who::Applicant, Action::RejectMeasure(rejected))?;
    disagree(story, Who::Applicant, "The MRO entity asks for cable, which we have found impractical.")
}

fn overdue_with_mro(story: &mut Story) -> Result<()> {
    story.applicant = Who::OtherApplicant;
    story.open_assessed(
        "Homestead repeater",
        "Contact with vehicles across the lease.",
        &["Homestead repeater,-27.42,117.75,468.6625,12.5,25,20,5.15"],
    )?;
    story.consult("This replaces a CB repeater that no longer reaches our eastern bores.")
}

fn information_requested(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Rail siding telemetry",
        "Signals from the siding to the control room.",
        &["Siding telemetry,-28.1,116.4,451.2,25,0.5,6,2.15"],
    )?;
    story.submit()?;
    let message =
        message("Please confirm the antenna's height, which differs from the one in your application form.")?;
    story.act(Who::Officer, Action::AskForInformation { message, reply_by: Some(story.in_days(35)) })
}

fn submitted_with_agreement(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Haul road repeater",
        "Voice for road trains on the haul road.",
        &["Haul road repeater,-27.476556,117.832928,468.6625,12.5,35.8,30,5.15"],
    )?;
    story.consult("We propose one repeater for the whole haul road.")?;
    story.write(Who::Mro, "Please look at a lower mast, and a notch towards the observatory.")?;
    story.edit(&[(Field::PowerW, "20"), (Field::HeightM, "20"), (Field::Notches, "280-335:12")])?;
    story.assess(
        vec![Measure::Power, Measure::Height, Measure::Notch],
        "A reflector behind the dipoles gives the notch.",
    )?;
    let mut terms = story.terms(
        "20 W at 20 m, with a reflector that gives 12 dB towards the observatory.",
        "One narrow channel may be flagged in long integrations.",
    )?;
    terms.signed_copy = story.attachment(
        Who::Mro,
        "Signed agreement",
        "This page stands in for a signed copy of the agreement.",
    )?;
    story.agree(terms)?;
    story.submit()?;
    story.act(
        Who::Officer,
        Action::AddNote(message(
            "The notch is the applicant's claim. Consider making it a licence condition.",
        )?),
    )
}

fn agreed(story: &mut Story) -> Result<()> {
    let ends = [
        "Bore field end,-27.44,117.12,7.4 GHz,28 MHz,0.1,15,37,f699,62",
        "Plant end,-27.36,117.29,7.56 GHz,28 MHz,0.1,12,37,f699,242",
    ];
    story.open_assessed("Bore field link", "Pump control between the bore field and the plant.", &ends)?;
    story.consult("Both ends are low and use narrow beams.")?;
    story.settle()
}

fn terms_to_confirm(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Exploration camp base",
        "Daily schedules with drill crews.",
        &["Exploration base,-25.95,117.5,472.1,12.5,25,15,5.15"],
    )?;
    story.act(
        Who::Applicant,
        Action::Share(Consultant { person: story.person(Who::Consultant)?, may_bind: false }),
    )?;
    story.act(
        Who::Consultant,
        Action::RequestConsultation(message(
            "We act for the applicant. The camp is occupied for two seasons.",
        )?),
    )?;
    let mut terms = story.terms(
        "The base operates as assessed, for the life of the drilling programme.",
        "Occasional flagging of one channel in daylight hours.",
    )?;
    terms.ends = Some(story.in_days(540));
    story.act(Who::Mro, Action::RecordAgreement(terms))
}

fn other_method_proposed(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "In-pit private LTE",
        "Fleet management inside the pit.",
        &["Pit cell,-26.95,117.65,1815,10 MHz,20,12,15"],
    )?;
    story.consult("The antenna is below the pit's rim, which the terrain model does not show.")?;
    let case = story.case()?;
    let (revision, assessed) = case.current().zip(case.assessed()).context("the sample is not assessed")?;
    let claim = |proposed: &crate::workflow::Proposed| {
        ClaimedLosses { centre: Decibels(232.0), area: Decibels(201.0) }
            .apply(&proposed.transmitter, &assessed.results.edition)
            .ok()
    };
    let report = story.attachment(
        Who::Applicant,
        "Propagation report",
        "This page stands in for a consultant's propagation report.",
    )?;
    let description = text("ITU-R P.452 at 50% of the time, on a survey of the pit.")?;
    story.act(
        Who::Applicant,
        Action::ProposeMethod(Method {
            description,
            levels: revision.proposed().iter().map(claim).collect(),
            report,
        }),
    )
}

fn advice_to_answer(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Processing plant base",
        "Voice for the plant's operators.",
        &["Plant base,-27.25,117.6,463.5,12.5,40,30,8"],
    )?;
    story.consult("We would like to start transmitting in three months.")?;
    story.act(Who::Mro, Action::AssignOwner(story.person(Who::Mro)?))?;
    story.act(
        Who::Mro,
        Action::AddNote(message("The haul road repeater is on a nearby channel. Check the two together.")?),
    )?;
    let files = story.attachment(
        Who::Mro,
        "Siting advice",
        "This page stands in for the observatory's advice on siting.",
    )?;
    let advice = Message { text: text("The plant is small. Would 5 W from a 10 m mast cover it?")?, files };
    story.act(Who::Mro, Action::Write { message: advice, keep_turn: false })?;
    story.act(
        Who::Mro,
        Action::ProposeDate { date: story.in_days(45), reason: Text::new("To allow for a coverage trial.") },
    )
}

fn assessed_draft(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Western lease repeater",
        "Voice for the western lease.",
        &["Western repeater,-27.3,115.6,466.2,12.5,50,35,8"],
    )
}

fn unfinished_draft(story: &mut Story) -> Result<()> {
    story.open(
        "Tailings dam monitors",
        "Readings from the dam's piezometers.",
        &["Dam wall gateway,-27.52,117.9,922,200"],
    )
}
