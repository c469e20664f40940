//! Sample cases of applicants that have no account.

use anyhow::Result;

use super::Sample;
use super::story::{Story, Who};
use crate::app::casework::Holder;
use crate::workflow::case::Action;

pub const SAMPLES: &[Sample] = &[(16, carried_by_staff), (5, filed_for_a_client)];

fn holder(name: &str, email: &str) -> Holder {
    Holder { name: name.to_owned(), abn: None, email: Some(email.to_owned()) }
}

fn carried_by_staff(story: &mut Story) -> Result<()> {
    story.applicant = Who::Mro;
    story.client = Some(holder("Example Downs Station", "downs@example.org"));
    story.open_assessed(
        "Homestead repeater",
        "Contact with the bore runner.",
        &["Homestead repeater,-27.62,116.1,476.425,12.5,5,12,2.15"],
    )?;
    story.consult("The station's manager wrote to ask for the observatory's view.")?;
    let terms = story.terms("The repeater runs as assessed.", "One channel is flagged while it is keyed.")?;
    story.act(Who::Mro, Action::RecordAgreement(terms))?;
    story.act_as_applicant(Action::ConfirmAgreement)
}

fn filed_for_a_client(story: &mut Story) -> Result<()> {
    story.applicant = Who::Consultant;
    story.client = Some(holder("Example Shire Council", "shire@example.org"));
    story.open_assessed(
        "Road crew base",
        "Contact with the graders on the northern road.",
        &["Depot base,-27.9,116.3,163.1,12.5,25,15,2.15"],
    )?;
    story.consult("We act for the shire, which will hold the licence.")
}
