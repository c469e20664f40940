//! The clock, and dates as people in Perth read them.

use std::sync::{Arc, Mutex};

use chrono::{DateTime, Days, NaiveDate, SubsecRound, Utc};
use chrono_tz::Australia::Perth;

use crate::common::lock;

pub type Moment = DateTime<Utc>;

/// The system's time, unless it has been set: the demonstration back-dates its cases, and tests move it.
#[derive(Clone, Default)]
pub struct Clock(Arc<Mutex<Option<Moment>>>);

impl Clock {
    /// Cut to microseconds, which is all that PostgreSQL keeps.
    pub fn now(&self) -> Moment {
        lock(&self.0).unwrap_or_else(Utc::now).trunc_subsecs(6)
    }

    pub fn set(&self, moment: Option<Moment>) {
        *lock(&self.0) = moment;
    }
}

/// For a job's waits and leases, which must run out even while a `Clock` is set.
pub fn real_time() -> Moment {
    Utc::now()
}

pub fn perth_date(moment: Moment) -> NaiveDate {
    moment.with_timezone(&Perth).date_naive()
}

pub fn days_after(date: NaiveDate, days: u32) -> NaiveDate {
    date.checked_add_days(Days::new(days.into())).unwrap_or(NaiveDate::MAX)
}

/// "18 December 2026"
pub fn show_date(date: NaiveDate) -> String {
    date.format("%-d %B %Y").to_string()
}

/// "18 December 2026, 11:50 AWST"
pub fn show_moment(moment: Moment) -> String {
    moment.with_timezone(&Perth).format("%-d %B %Y, %H:%M %Z").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_day_turns_at_midnight_in_perth() {
        let before: Moment = "2026-12-31T15:59:59Z".parse().unwrap();
        let after: Moment = "2026-12-31T16:00:00Z".parse().unwrap();
        assert_eq!(show_date(perth_date(before)), "31 December 2026");
        assert_eq!(show_moment(after), "1 January 2027, 00:00 AWST");
    }
}
