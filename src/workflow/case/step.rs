//! The things that someone can be asked to do next. Lists store each by its code.

use std::fmt;

use chrono::NaiveDate;

use crate::common::calendar::show_date;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Step {
    /// On this revision.
    Advise(usize),
    AnswerDate(NaiveDate),
    EnterTransmitters,
    AssessAgain,
    WaitForAssessment,
    CloseWithStatement,
    ComplyOrConsult,
    Consult,
    ReplyOrRevise,
    AnswerMethod,
    ConfirmAgreement,
    GiveApplicantStatement,
    GiveMroStatement,
    Submit,
    SubmitWithoutAgreement,
    GiveInformation,
    Decide,
    DecideAsManager,
    GivePosition,
    ConfirmClaimedSupport,
    AnswerOpposition,
    RecommendException,
    AnswerExceptionQuery,
    DecideException,
    /// Under an agreement that ends on this day.
    SubmitAgreed(NaiveDate),
    /// The same, once that day has passed.
    AgreeAgain(NaiveDate),
    FollowLicence,
    ReturnOutdated,
    AnswerCounterProposal,
    GiveAdvice,
    AnswerCorrection,
}

impl Step {
    /// Such as `submit` or `advise:2`.
    pub fn code(self) -> String {
        let name: &str = self.into();
        match self {
            Self::Advise(revision) => format!("{name}:{revision}"),
            Self::AnswerDate(date) | Self::SubmitAgreed(date) | Self::AgreeAgain(date) => {
                format!("{name}:{date}")
            }
            _ => name.to_owned(),
        }
    }

    pub fn from_code(code: &str) -> Option<Self> {
        let (name, detail) = code.split_once(':').unwrap_or((code, ""));
        Some(match name.parse().ok()? {
            Self::Advise(_) => Self::Advise(detail.parse().ok()?),
            Self::AnswerDate(_) => Self::AnswerDate(detail.parse().ok()?),
            Self::SubmitAgreed(_) => Self::SubmitAgreed(detail.parse().ok()?),
            Self::AgreeAgain(_) => Self::AgreeAgain(detail.parse().ok()?),
            plain => plain,
        })
    }

    /// As it reads on that day. Lists are not written again when a day passes.
    pub fn on(self, today: NaiveDate) -> Self {
        match self {
            Self::SubmitAgreed(ends) if ends < today => Self::AgreeAgain(ends),
            step => step,
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Advise(revision) => {
                return write!(f, "Advise on revision {revision}, or record an agreement");
            }
            Self::AnswerDate(date) => {
                return write!(f, "Accept or decline {} as the completion date", show_date(*date));
            }
            Self::SubmitAgreed(ends) => {
                return write!(
                    f,
                    "Submit the case to ACMA, before its agreement ends on {}",
                    show_date(*ends)
                );
            }
            Self::AgreeAgain(ended) => {
                return write!(f, "The agreement ended on {}: reopen the consultation", show_date(*ended));
            }
            Self::FollowLicence => "The licence has changed: check the transmitters, and assess them again",
            Self::ReturnOutdated => "The licence has changed since this was assessed: return the case",
            Self::AnswerCounterProposal => "Take up the counter-proposal, or decline it",
            Self::GiveAdvice => "Give ACMA the advice that it asked for",
            Self::AnswerCorrection => "Consent to the correction, or decline it",
            Self::EnterTransmitters => "Enter the transmitters and assess them",
            Self::AssessAgain => "The assessment failed: run it again",
            Self::WaitForAssessment => "Wait for the assessment",
            Self::CloseWithStatement => "Close the case with a screening statement",
            Self::ComplyOrConsult => "Change the proposal to comply, or request consultation",
            Self::Consult => "Request consultation with the MRO entity",
            Self::ReplyOrRevise => "Reply to the MRO entity, or revise the proposal",
            Self::AnswerMethod => "Agree to the proposed propagation method, or decline it",
            Self::ConfirmAgreement => "Confirm the agreement, or ask for changes",
            Self::GiveApplicantStatement => "Give your statement of the disagreement, then submit or revise",
            Self::GiveMroStatement => "Give the MRO entity's statement of the disagreement",
            Self::Submit => "Submit the case to ACMA",
            Self::SubmitWithoutAgreement => "Submit without agreement, or revise the proposal",
            Self::GiveInformation => "Answer ACMA's request for information",
            Self::Decide => "Review the submission and record the decision",
            Self::DecideAsManager => "Decide the submission, as only the manager may",
            Self::GivePosition => "Support or oppose the exception",
            Self::ConfirmClaimedSupport => {
                "Confirm or dispute the MRO support that the applicant claims for an exception"
            }
            Self::AnswerOpposition => {
                "MRO staff oppose the exception: withdraw it, or attach evidence of support"
            }
            Self::RecommendException => "Review the exception and recommend",
            Self::AnswerExceptionQuery => "Answer ACMA's question about the exception",
            Self::DecideException => "Grant or refuse the exception",
        })
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn every_step_reads_back_from_its_code() {
        for step in Step::iter().chain([Step::Advise(12), Step::AnswerDate("2027-03-31".parse().unwrap())]) {
            assert_eq!(Step::from_code(&step.code()), Some(step));
        }
    }
}
