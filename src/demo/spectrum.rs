//! Two holders on one channel, so that the spectrum has a total to show.

use anyhow::Result;

use super::Sample;
use super::licences::enter;
use super::story::{Story, Who};
use crate::workflow::licence::Action;

pub const SAMPLES: &[Sample] = &[(15, shared_channel)];

fn shared_channel(story: &mut Story) -> Result<()> {
    story.applicant = Who::OtherApplicant;
    for (number, values) in [
        ("DEMO-0741/1", "Homestead base,-26.05,117.55,469.3,12.5,25,20,2.15"),
        ("DEMO-0742/1", "Outcamp repeater,-27.6,116.1,469.3,12.5,10,25,5.15"),
    ] {
        let id = enter(story, number, 900, values)?;
        story.act_on_licence(Who::Officer, id, Action::Confirm)?;
        story.act_on_licence(Who::Mro, id, Action::ConfirmNoAgreement)?;
    }
    Ok(())
}
