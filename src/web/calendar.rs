//! Advance notices of use, by month.

use askama::Template;
use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta};

use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Html, Link, Page, Tag};
use crate::app::AppResult;
use crate::app::casework;
use crate::common::calendar::{perth_date, show_moment};
use crate::output::text::Tone;
use crate::store::{LicenceFilter, Window};
use crate::workflow::licence::{Licence, LodgedNotice};

#[derive(Default)]
struct Day {
    /// Absent for the days of another month.
    number: Option<u32>,
    is_today: bool,
    uses: Vec<Link>,
}

#[derive(Template)]
#[template(path = "parts/calendar.html")]
struct Month {
    days: Vec<Day>,
}

/// The first and last days in Perth. Use that ends at midnight does not touch the next day.
fn days_of(lodged: &LodgedNotice) -> (NaiveDate, NaiveDate) {
    (perth_date(lodged.notice.what.starts), perth_date(lodged.notice.what.ends - TimeDelta::seconds(1)))
}

pub fn notices_grid(notices: &[(&Licence, &LodgedNotice)], empty: &str) -> Html {
    let rows = notices.iter().map(|(licence, lodged)| {
        let notice = &lodged.notice.what;
        let timing = if lodged.late { Tag::new(Tone::Bad, "Late") } else { Tag::new(Tone::Good, "In time") };
        vec![
            Cell::Link(
                Link::new(&licence.held.grant.number, format!("/licences/{}", licence.id)),
                licence.organisation.name.clone(),
            ),
            Cell::Text(show_moment(notice.starts)),
            Cell::Text(show_moment(notice.ends)),
            Cell::text(&notice.purpose),
            Cell::Tag(timing, format!("Lodged {}", show_moment(lodged.notice.at))),
        ]
    });
    Grid::html("Notices of use", &["Licence", "From", "Until", "Purpose", "Notice"], rows, empty)
}

pub fn month(request: &Request) -> AppResult<Reply> {
    let (person, today) = (request.person()?, request.app.today().date);
    let asked = crate::intake::date(&format!("{}-01", request.query.get("month")));
    let first = asked.unwrap_or(today.with_day(1).unwrap_or(today));
    let next = first + Months::new(1);

    let in_use_after = Some(first.and_time(NaiveTime::MIN).and_utc() - TimeDelta::days(1));
    let listed = request.db()?.licences(
        person,
        &LicenceFilter { in_use_after, ..LicenceFilter::default() },
        today,
        Window::ALL,
    )?;
    let licences = listed.iter().map(|listed| Ok(casework::view_licence(request.app, person, listed.id)?.0));
    let licences: Vec<Licence> = licences.collect::<AppResult<_>>()?;
    let mut notices: Vec<_> = licences
        .iter()
        .flat_map(|licence| licence.notices.iter().map(move |lodged| (licence, lodged)))
        .collect();
    notices.retain(|(_, lodged)| days_of(lodged).0 < next && days_of(lodged).1 >= first);
    notices.sort_by_key(|(_, lodged)| lodged.notice.what.starts);

    let mut days: Vec<Day> = (0..first.weekday().num_days_from_monday()).map(|_| Day::default()).collect();
    for date in first.iter_days().take_while(|date| *date < next) {
        let in_use =
            notices.iter().filter(|(_, lodged)| (days_of(lodged).0..=days_of(lodged).1).contains(&date));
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
    let list = notices_grid(&notices, "No use is notified for this month.");
    Ok(page.with([view::switch("Month", &months, 1), Html::of(&Month { days }), list]).into())
}
