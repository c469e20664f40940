//! Sample corrections, counter-proposals, advice and reviews, and licences that ended or changed hands.

use anyhow::{Context, Result};
use chrono::Months;

use super::Sample;
use super::licences::{confirmed, grant};
use super::story::{Story, Who, message, opinion, text};
use crate::app::Failure;
use crate::app::casework::{self, Parser};
use crate::engine::assessment::Field;
use crate::workflow::case::{Action, Frozen, Measure};
use crate::workflow::licence::{self, Dated};
use crate::workflow::{Correction, Grant};

pub const SAMPLES: &[Sample] = &[
    (90, corrected_and_transferred),
    (45, set_aside_and_advice_asked),
    (33, suspended_surrendered_and_cancelled),
    (14, varied_beside_its_renewal),
    (8, counter_proposal),
];

fn dated(story: &Story, reasons: &str) -> Result<Dated> {
    Ok(Dated { on: story.in_days(0), message: message(reasons)? })
}

fn corrected_and_transferred(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Borefield telemetry",
        "Pump control.",
        &["Borefield base,-27.7,117.6,452.3,12.5,1,6,2.15"],
    )?;
    story.submit()?;
    let right = grant(story, "DEMO-1002/1", 1, 365);
    let mistyped = Grant { expires: right.expires + Months::new(45 * 12), ..right.clone() };
    story.decide(Who::Officer, "The parties have agreed.", Some(mistyped))?;
    let mut to = story.case()?.decision.context("the sample is not decided")?.what;
    to.rulings.iter_mut().for_each(|ruling| ruling.grant = Some(right.clone()));
    let reason = text("The year of expiry was mistyped. The licence is for one year.")?;
    story.act(Who::Officer, Action::CorrectDecision(Correction { to, reason }))?;
    story.act(Who::Manager, Action::AnswerCorrection(opinion(true, "It matches the licence as issued.")?))?;

    let licences = casework::licences_of(story.app, &story.person(Who::Officer)?, &story.case()?);
    let id = licences.map_err(Failure::into_error)?.first().context("the licence is missing")?.id;
    let to = story.person(Who::OtherApplicant)?.organisation.context("the buyer has no organisation")?;
    let dated = dated(story, "The borefield was sold with the lease.")?;
    story.act_on_licence(Who::Officer, id, licence::Action::Transfer { to, contact: None, dated })
}

fn set_aside_and_advice_asked(story: &mut Story) -> Result<()> {
    story.applicant = Who::OtherApplicant;
    story.open_assessed(
        "Airstrip base",
        "Contact with mustering aircraft.",
        &["Airstrip base,-27.8,117.2,122.7,25,5,6,2.15"],
    )?;
    story.submit()?;
    story.decide(Who::Manager, "The need for the service was not shown.", None)?;
    story.act(
        Who::Manager,
        Action::SetAside(message("Reconsidered: the flight records had been overlooked.")?),
    )?;
    let message = message("Would use in daylight only make a difference to you?")?;
    story.act(Who::Officer, Action::AskForAdvice { message, reply_by: Some(story.in_days(60)) })
}

fn suspended_surrendered_and_cancelled(story: &mut Story) -> Result<()> {
    let id = confirmed(story, "DEMO-0611/1", 400, "Crusher base,-27.35,117.95,473.2,12.5,5,9,2.15")?;
    let action = licence::Action::Suspend(dated(story, "It was found to run above its licensed power.")?);
    story.act_on_licence(Who::Officer, id, action)?;
    let id = confirmed(story, "DEMO-0612/1", 400, "Old camp base,-27.3,117.85,474.1,12.5,5,9,2.15")?;
    story.act_on_licence(
        Who::Applicant,
        id,
        licence::Action::Surrender(dated(story, "The camp has closed.")?),
    )?;
    let id = confirmed(story, "DEMO-0613/1", 400, "Drill rig base,-27.1,117.9,474.6,12.5,5,6,2.15")?;
    story.act_on_licence(Who::Manager, id, licence::Action::Cancel(dated(story, "The tax was not paid.")?))
}

fn varied_beside_its_renewal(story: &mut Story) -> Result<()> {
    let id = confirmed(story, "DEMO-0730/1", 100, "Ridge repeater,-27.48,117.83,467.1,12.5,25,30,5.15")?;
    story.act_on_licence(Who::Applicant, id, licence::Action::Vary)?;
    story.add("Town link end,-28.06,117.85,7500,28000,1,20,35,f699,0")?;
    story.assess(Vec::new(), "")?;
    story.submit()?;
    let until = story.in_days(100) + Months::new(12);
    story.act_on_licence(Who::Applicant, id, licence::Action::Renew { until })?;
    story.assess(Vec::new(), "")
}

fn counter_proposal(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Pit voice repeater",
        "Contact within the pit.",
        &["Pit repeater,-27.25,117.6,469.9,12.5,50,30,5.15"],
    )?;
    story.consult("We have not yet bought the equipment, and can change it.")?;
    let case = story.case()?;
    let mut transmitters = case.current().context("the sample has no revision")?.proposed().to_vec();
    let parser = Parser::for_transmitters(&transmitters, story.app.edition());
    for proposed in &mut transmitters {
        proposed.entry.set(Field::PowerW, "5");
        proposed.entry.set(Field::HeightM, "10");
        proposed.transmitter =
            parser.parse(proposed.key, &proposed.entry).ok().context("a sample does not parse")?;
    }
    let note = Some(text("A low mast on the pit's rim covers it, and keeps the signal below the skyline.")?);
    let measures = vec![Measure::Power, Measure::Height];
    story.act(
        Who::Mro,
        Action::CounterPropose(Frozen { transmitters, edition: story.app.edition().clone(), measures, note }),
    )
}
