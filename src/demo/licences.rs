//! Sample licences: granted here and entered, with notices of use, a variation and renewals.

use anyhow::{Context, Result, bail};
use chrono::{Months, TimeDelta};

use super::Sample;
use super::story::{Story, Who, message, text, transmitter};
use crate::app::Failure;
use crate::app::casework::{self, Subject};
use crate::engine::assessment::Field;
use crate::intake::{self, Purpose};

use crate::workflow::Text;
use crate::workflow::case::Grant;
use crate::workflow::licence::{Action, LicenceId, Notice};

pub const SAMPLES: &[Sample] = &[
    (300, licensed_with_notices),
    (40, renewal_submitted),
    (20, variation_consulting),
    (4, awaiting_confirmation),
];

pub fn grant(story: &Story, number: &str, starts_in_days: i64, expires_in_days: i64) -> Grant {
    Grant {
        number: number.to_owned(),
        starts: story.in_days(starts_in_days),
        expires: story.in_days(expires_in_days),
        conditions: None,
    }
}

fn licensed_with_notices(story: &mut Story) -> Result<()> {
    story.open_assessed(
        "Survey base station",
        "Corrections for drone surveys of the stockpiles.",
        &["Survey base,-27.15,117.7,464.8,25,5,8,2.15"],
    )?;
    story.consult("We survey about twice a month, for a few hours.")?;
    let mut terms = story.terms(
        "The base is switched on only for surveys.",
        "Small, since observations can be planned around each survey.",
    )?;
    terms.operational_terms = Text::new("Daylight use only, for at most six hours at a time.");
    terms.notice_hours = Some(48);
    terms.ends = Some(story.in_days(345));
    story.agree(terms)?;
    story.submit()?;
    let conditions = Text::new("Operation must follow the agreement with the MRO entity.");
    story.decide(
        Who::Officer,
        "The parties have agreed terms that protect radio astronomy.",
        Some(Grant { conditions, ..grant(story, "DEMO-1001/1", 1, 365) }),
    )?;

    let licences = casework::licences_of(story.app, &story.person(story.applicant)?, &story.case()?);
    let id = licences.map_err(Failure::into_error)?.first().context("the licence is missing")?.id;
    *story = Story::starting(story.app, 2)?;
    for (days_ahead, purpose) in [(1, "Urgent survey after a wall slip."), (7, "Monthly stockpile survey.")] {
        let starts = story.app.clock.now() + TimeDelta::days(days_ahead);
        let starts = chrono::DurationRound::duration_trunc(starts, TimeDelta::hours(1))?;
        story.act_on_licence(
            Who::Applicant,
            id,
            Action::LodgeNotice(Notice {
                starts,
                ends: starts + TimeDelta::hours(4),
                purpose: text(purpose)?,
            }),
        )?;
    }
    Ok(())
}

pub fn enter(story: &Story, number: &str, expires_in_days: i64, values: &str) -> Result<LicenceId> {
    let entry = transmitter(values);
    let parsed = intake::parse(&entry, "", Purpose::Assessment(story.app.edition()), &intake::no_patterns)
        .ok()
        .context("a sample does not parse")?;
    let account = message("This licence was issued before this site was in use.")?;
    let holder = story.person(story.applicant)?;
    let grant = grant(story, number, -1500, expires_in_days);
    match casework::enter_licence(story.app, (&holder).into(), grant, vec![(entry, parsed)], account)
        .map_err(Failure::into_error)?
    {
        Subject::Licence(id) => Ok(id),
        Subject::Case(_) => bail!("no licence was entered"),
    }
}

/// An entered licence with no agreement, which both sides have confirmed.
pub fn confirmed(story: &mut Story, number: &str, expires_in_days: i64, values: &str) -> Result<LicenceId> {
    let id = enter(story, number, expires_in_days, values)?;
    story.act_on_licence(Who::Officer, id, Action::Confirm)?;
    story.act_on_licence(Who::Mro, id, Action::ConfirmNoAgreement)?;
    Ok(id)
}

fn renewal_submitted(story: &mut Story) -> Result<()> {
    let id = enter(story, "DEMO-0417/1", 85, "Workshop base,-27.42,117.9,471.5,12.5,10,15,2.15")?;
    story.act_on_licence(Who::Officer, id, Action::Confirm)?;
    let mut terms = story
        .terms("The base operates at no more than 10 W.", "One channel is flagged during working hours.")?;
    terms.starts = story.in_days(-1500);
    story.act_on_licence(Who::Mro, id, Action::RecordAgreement(terms))?;
    story.act_on_licence(Who::Applicant, id, Action::Renew { until: story.in_days(85) + Months::new(12) })?;
    story.assess(Vec::new(), "")?;
    story.submit()
}

fn variation_consulting(story: &mut Story) -> Result<()> {
    let id = confirmed(story, "DEMO-0522/1", 700, "Village base,-27.55,117.5,469.3,12.5,5,12,2.15")?;
    story.act_on_licence(Who::Applicant, id, Action::Vary)?;
    story.edit(&[(Field::PowerW, "15"), (Field::HeightM, "18")])?;
    story.assess(Vec::new(), "")?;
    story.consult("The village has grown, and the base no longer reaches its southern end.")
}

fn awaiting_confirmation(story: &mut Story) -> Result<()> {
    story.applicant = Who::OtherApplicant;
    enter(story, "DEMO-0388/2", 150, "Shearing shed base,-26.1,115.7,160.9,12.5,25,15,2.15").map(drop)
}
