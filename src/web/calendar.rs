//! Advance notices of use, by month.

use std::ops::RangeInclusive;

use askama::Template;
use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta};

use super::reply::Reply;
use super::request::Request;
use super::view::{Link, Page, filters};
use crate::app::AppResult;
use crate::app::casework;
use crate::common::calendar::perth_date;

use crate::workflow::licence::{Licence, LodgedNotice};

#[derive(Default)]
struct Day {
    /// Absent for the days of another month.
    number: Option<u32>,
    is_today: bool,
    uses: Vec<Link>,
}

#[derive(Template)]
#[template(path = "pages/calendar.html")]
struct Month<'a> {
    /// The one before, this one and the next.
    months: [Link; 3],
    days: Vec<Day>,
    notices: Vec<(&'a Licence, &'a LodgedNotice)>,
}

/// The days in Perth. Use that ends at midnight does not touch the next day.
fn days_of(lodged: &LodgedNotice) -> RangeInclusive<NaiveDate> {
    perth_date(lodged.notice.what.starts)..=perth_date(lodged.notice.what.ends - TimeDelta::seconds(1))
}

pub fn month(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let today = request.app.today().date;
    let asked = crate::intake::date(&format!("{}-01", request.query.get("month")));
    let first = asked.unwrap_or(today.with_day(1).unwrap_or(today));
    let next = first + Months::new(1);

    let day_before = first.and_time(NaiveTime::MIN).and_utc() - TimeDelta::days(1);
    let licences = casework::licences_in_use_after(request.app, person, day_before)?;
    let mut notices: Vec<_> = licences
        .iter()
        .flat_map(|licence| licence.notices.iter().map(move |lodged| (licence, lodged)))
        .collect();
    notices.retain(|(_, lodged)| {
        let days = days_of(lodged);
        *days.start() < next && *days.end() >= first
    });
    notices.sort_by_key(|(_, lodged)| lodged.notice.what.starts);

    let mut days: Vec<Day> = (0..first.weekday().num_days_from_monday()).map(|_| Day::default()).collect();
    for date in first.iter_days().take_while(|date| *date < next) {
        let in_use = notices.iter().filter(|(_, lodged)| days_of(lodged).contains(&date));
        let uses = in_use.map(|(licence, lodged)| {
            let text = format!("{}{}", licence.held.grant.number, if lodged.late { " (late)" } else { "" });
            Link::new(text, format!("/licences/{}", licence.id))
        });
        days.push(Day { number: Some(date.day()), is_today: date == today, uses: uses.collect() });
    }
    days.resize_with(days.len().next_multiple_of(7), Day::default);

    let months = [first - Months::new(1), first, next];
    let months = months
        .map(|date| Link::new(date.format("%B %Y"), format!("/calendar?month={}", date.format("%Y-%m"))));
    let page = Page::new("Notices of use")
        .lead("When licensees whose agreements ask for advance notice will be transmitting, in Perth time.");
    Ok(page.showing(&Month { months, days, notices }).into())
}
