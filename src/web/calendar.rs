//! Notices of use and the days on which things are due or end: by month, and as iCalendar.

use std::ops::RangeInclusive;

use askama::Template;
use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta};

use super::reply::Reply;
use super::request::Request;
use super::urls::url_of;
use super::view::{Cell, Grid, Html, Link, Page, filters};
use crate::app::AppResult;
use crate::app::casework::{self, DeadlineKind, KeyDate, Subject};
use crate::common::calendar::{Moment, perth_date, show_date, show_moment};
use crate::output::documents::icalendar::{self, Event, When};
use crate::workflow::Person;
use crate::workflow::licence::{Licence, LodgedNotice};

const MOST_DATES_SHOWN: usize = 200;
/// How far back the export goes.
const EXPORTED_PAST: Months = Months::new(12);

#[derive(Default)]
struct Day {
    /// Absent for the days of another month.
    number: Option<u32>,
    is_today: bool,
    uses: Vec<Link>,
    /// How many things are due or end.
    dates: usize,
}

#[derive(Template)]
#[template(path = "pages/calendar.html")]
struct Month<'a> {
    /// The one before, this one and the next.
    months: [Link; 3],
    days: Vec<Day>,
    notices: Vec<(&'a Licence, &'a LodgedNotice)>,
    dates: Html,
    dates_left_out: usize,
}

/// The days in Perth. Use that ends at midnight does not touch the next day.
fn days_of(lodged: &LodgedNotice) -> RangeInclusive<NaiveDate> {
    perth_date(lodged.notice.what.starts)..=perth_date(lodged.notice.what.ends - TimeDelta::seconds(1))
}

fn notices<'a>(licences: &'a [Licence], person: &Person) -> Vec<(&'a Licence, &'a LodgedNotice)> {
    let mut notices = Vec::new();
    for licence in licences {
        let lodged = licence.side_of(person).into_iter().flat_map(|side| licence.notices_for(side));
        let ended = licence.ended.as_ref().map(|ending| ending.record.what.on);
        let lodged = lodged.filter(|lodged| ended.is_none_or(|ended| *days_of(lodged).start() < ended));
        notices.extend(lodged.map(|lodged| (licence, lodged)));
    }
    notices.sort_by_key(|(_, lodged)| lodged.notice.what.starts);
    notices
}

/// Before `date` begins in Perth.
fn eve_of(date: NaiveDate) -> Moment {
    date.and_time(NaiveTime::MIN).and_utc() - TimeDelta::days(1)
}

fn what_falls(date: &KeyDate) -> &'static str {
    match date.kind {
        DeadlineKind::Consultation => "Consultation due to end",
        DeadlineKind::Reply => "Reply to ACMA due",
        DeadlineKind::Advice => "Advice to ACMA due",
        DeadlineKind::AgreementEnd => "Last day of the agreement",
        DeadlineKind::Expiry => "Last day of the licence",
    }
}

fn record_name(date: &KeyDate) -> String {
    match &date.subject {
        Subject::Case(reference) => format!("{reference}, {}", date.title),
        Subject::Licence(_) => date.title.clone(),
    }
}

fn dates_grid(dates: &[KeyDate]) -> Html {
    let rows = dates.iter().take(MOST_DATES_SHOWN).map(|date| {
        let link = Link::new(record_name(date), url_of(&date.subject));
        vec![
            Cell::Link(link, date.organisation.clone()),
            Cell::Text(show_date(date.date)),
            Cell::text(what_falls(date)),
        ]
    });
    Grid::html("Dates", &["Case or licence", "Date", "What"], rows, "Nothing is due or ends in this month.")
}

pub fn month(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let today = request.app.today().date;
    let asked = crate::intake::date(&format!("{}-01", request.query.get("month")));
    let first = asked.unwrap_or(today.with_day(1).unwrap_or(today));
    let next = first + Months::new(1);

    let licences = casework::licences_in_use_after(request.app, person, eve_of(first))?;
    let mut notices = notices(&licences, person);
    notices.retain(|(_, lodged)| {
        let days = days_of(lodged);
        *days.start() < next && *days.end() >= first
    });
    let dates = casework::key_dates(request.app, person, first, next - TimeDelta::days(1))?;

    let mut days: Vec<Day> = (0..first.weekday().num_days_from_monday()).map(|_| Day::default()).collect();
    for date in first.iter_days().take_while(|date| *date < next) {
        let in_use = notices.iter().filter(|(_, lodged)| days_of(lodged).contains(&date));
        let uses = in_use.map(|(licence, lodged)| {
            let text = format!("{}{}", licence.held.grant.number, if lodged.late { " (late)" } else { "" });
            Link::new(text, format!("/licences/{}", licence.id))
        });
        let dates = dates.iter().filter(|own| own.date == date).count();
        days.push(Day { number: Some(date.day()), is_today: date == today, uses: uses.collect(), dates });
    }
    days.resize_with(days.len().next_multiple_of(7), Day::default);

    let months = [first - Months::new(1), first, next];
    let months = months
        .map(|date| Link::new(date.format("%B %Y"), format!("/calendar?month={}", date.format("%Y-%m"))));
    let mut page = Page::new("Calendar").lead(
        "When licensees have given notice that they will transmit, and what is due or ends, in Perth time.",
    );
    page.actions.push(Link::new("Download as iCalendar", "/calendar.ics"));
    let dates_left_out = dates.len().saturating_sub(MOST_DATES_SHOWN);
    Ok(page.showing(&Month { months, days, notices, dates: dates_grid(&dates), dates_left_out }).into())
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let app = request.app;
    let person = request.person()?;
    let first = app.today().date - EXPORTED_PAST;
    let host = app.base_url.split_once("://").map_or("", |(_, host)| host);
    let url = |subject: &Subject| format!("{}{}", app.base_url, url_of(subject));

    let licences = casework::licences_in_use_after(app, person, eve_of(first))?;
    let recent = notices(&licences, person).into_iter().filter(|(_, lodged)| *days_of(lodged).end() >= first);
    let uses = recent.map(|(licence, lodged)| {
        let subject = Subject::Licence(licence.id);
        let notice = &lodged.notice.what;
        let late = if lodged.late { " (late notice)" } else { "" };
        Event {
            // Not by its place on the timeline, which would tell of entries that this side does not see.
            uid: format!(
                "{subject}-notice-{}@{host}",
                &casework::fingerprint(&(lodged.notice.at, notice))[..16]
            ),
            when: When::Between(notice.starts, notice.ends),
            summary: format!("In use: {}{late}", licence.held.grant.number),
            description: format!(
                "{}\n{}\nLodged {}",
                lodged.holder,
                notice.purpose,
                show_moment(lodged.notice.at)
            ),
            url: url(&subject),
        }
    });
    let dates = casework::key_dates(app, person, first, NaiveDate::MAX)?.into_iter().map(|date| Event {
        uid: format!("{}-{}@{host}", date.subject, <&str>::from(date.kind)),
        when: When::Day(date.date),
        summary: format!("{}: {}", what_falls(&date), record_name(&date)),
        url: url(&date.subject),
        description: date.organisation,
    });
    let mut events: Vec<Event> = uses.chain(dates).collect();
    // The same notice, lodged twice in one moment, is one event.
    events.dedup_by(|a, b| a.uid == b.uid);
    Ok(Reply::Download {
        name: "quietzone.ics".to_owned(),
        media_type: icalendar::MEDIA_TYPE.to_owned(),
        content: icalendar::icalendar("quietzone", &events, app.clock.now()).into_bytes().into(),
    })
}
