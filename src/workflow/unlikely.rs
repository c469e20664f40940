//! Values that are allowed, but are more often a slip of the hand. Each is shown before it is recorded.

use chrono::{Datelike, Months, NaiveDate};

use super::{Grant, Terms};
use crate::common::calendar::{days_after, show_date};

/// The Radiocommunications Act allows an apparatus licence up to 20 years, and most have five or fewer.
const USUAL_TERM_YEARS: u32 = 5;
const LONGEST_TERM_YEARS: u32 = 20;
const SHORTEST_USUAL_TERM_DAYS: u32 = 7;
const USUAL_AGREEMENT_YEARS: u32 = 30;
const USUAL_NOTICE_HOURS: u32 = 90 * 24;
const FIRST_LIKELY_YEAR: i32 = 1950;

fn years_after(date: NaiveDate, years: u32) -> NaiveDate {
    date.checked_add_months(Months::new(12 * years)).unwrap_or(NaiveDate::MAX)
}

fn years_between(first: NaiveDate, last: NaiveDate) -> String {
    let years = ((last - first).num_days() as f64 / 36.525).round() / 10.0;
    format!("{years} years")
}

pub(super) fn of_start(what: &str, starts: NaiveDate, today: NaiveDate) -> Option<String> {
    let is_odd = starts > years_after(today, 1) || starts.year() < FIRST_LIKELY_YEAR;
    is_odd.then(|| format!("{what} starts on {}. Check the year.", show_date(starts)))
}

/// A term that is granted at one time, from `starts`.
pub fn of_term(number: &str, starts: NaiveDate, expires: NaiveDate) -> Option<String> {
    let dates = format!("from {} to {}", show_date(starts), show_date(expires));
    let long = format!("Licence {number} would run for {}, {dates}.", years_between(starts, expires));
    if expires > years_after(starts, LONGEST_TERM_YEARS) {
        Some(format!("{long} No apparatus licence is issued for more than {LONGEST_TERM_YEARS} years."))
    } else if expires > years_after(starts, USUAL_TERM_YEARS) {
        Some(format!("{long} Most run for {USUAL_TERM_YEARS} years or fewer."))
    } else {
        let is_short = starts <= expires && expires < days_after(starts, SHORTEST_USUAL_TERM_DAYS);
        is_short.then(|| format!("Licence {number} would run only {dates}. Check the year."))
    }
}

/// A licence may have been renewed many times since it started, so only what it has left is weighed.
pub fn of_grant(grant: &Grant, today: NaiveDate) -> Vec<String> {
    let start = of_start(&format!("Licence {}", grant.number), grant.starts, today);
    let is_ending = grant.expires < years_after(today, 1);
    let from = if is_ending { grant.starts } else { grant.starts.max(today) };
    let is_long_held = is_ending && years_after(grant.starts, 1) < grant.expires;
    let term = if is_long_held { None } else { of_term(&grant.number, from, grant.expires) };
    start.into_iter().chain(term).collect()
}

pub fn of_terms(terms: &Terms, today: NaiveDate) -> Vec<String> {
    let long =
        terms.ends.filter(|ends| *ends > years_after(terms.starts, USUAL_AGREEMENT_YEARS)).map(|ends| {
            let length = years_between(terms.starts, ends);
            format!(
                "The agreement would run for {length}, to {}. One with no end needs no date.",
                show_date(ends)
            )
        });
    let brief = terms.ends.filter(|ends| *ends == terms.starts);
    let brief =
        brief.map(|_| "The agreement would end on the day that it starts. Check the year.".to_owned());
    let notice = terms
        .notice_hours
        .filter(|hours| *hours > USUAL_NOTICE_HOURS)
        .map(|hours| format!("Each use would need {hours} hours' notice, which is {} days.", hours / 24));
    [of_start("The agreement", terms.starts, today), long, brief, notice].into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workflow::case::tests::samples::{date, terms};

    fn warned(starts: &str, expires: &str) -> String {
        let grant =
            Grant { number: "1/1".into(), starts: date(starts), expires: date(expires), conditions: None };
        of_grant(&grant, date("2026-03-01")).join(" ")
    }

    #[test]
    fn a_slip_in_a_year_is_noticed_and_an_ordinary_term_is_not() {
        assert!(warned("2026-03-01", "2072-03-01").contains("46 years"));
        assert!(warned("2026-03-01", "2032-03-01").contains("Most run for 5 years"));
        assert!(warned("2026-03-01", "2026-03-01").contains("only from"));
        assert!(warned("2062-03-01", "2063-03-01").contains("starts on 1 March 2062"));
        for (starts, expires) in [
            ("2026-03-01", "2031-03-01"),
            ("1998-07-01", "2026-03-02"),
            ("1998-07-01", "2028-06-30"),
            ("2009-07-01", "2019-06-30"),
        ] {
            assert_eq!(warned(starts, expires), "", "{starts} to {expires}");
        }
    }

    #[test]
    fn an_agreements_length_and_notice_are_weighed() {
        let warned = |terms: Terms| of_terms(&terms, date("2026-03-01")).join(" ");
        assert_eq!(warned(Terms { ends: Some(date("2040-01-01")), notice_hours: Some(48), ..terms() }), "");
        assert!(warned(Terms { ends: Some(date("2206-01-01")), ..terms() }).contains("186 years"));
        assert!(warned(Terms { notice_hours: Some(4800), ..terms() }).contains("200 days"));
    }
}
