use std::ops::RangeInclusive;

use chrono::NaiveDate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    Unconfirmed,
    Rejected,
    Future,
    Current,
    Suspended,
    Expired,
    Surrendered,
    Cancelled,
    /// With the decision that issued it.
    SetAside,
}

impl Status {
    /// `halt` is a suspension, or whatever ended the licence early.
    pub fn of(
        rejected: bool,
        confirmed: bool,
        halt: Option<Self>,
        term: RangeInclusive<NaiveDate>,
        today: NaiveDate,
    ) -> Self {
        if rejected {
            Self::Rejected
        } else if let Some(ended) = halt.filter(|halt| *halt != Self::Suspended) {
            ended
        } else if !confirmed {
            Self::Unconfirmed
        } else if *term.end() < today {
            Self::Expired
        } else if halt.is_some() {
            Self::Suspended
        } else if today < *term.start() {
            Self::Future
        } else {
            Self::Current
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Unconfirmed => "To be confirmed",
            Self::Rejected => "Not confirmed",
            Self::Future => "Not yet started",
            Self::Current => "Current",
            Self::Suspended => "Suspended",
            Self::Expired => "Expired",
            Self::Surrendered => "Surrendered",
            Self::Cancelled => "Cancelled",
            Self::SetAside => "Set aside",
        }
    }
}
