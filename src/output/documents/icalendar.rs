//! A calendar in the form of RFC 5545.

use chrono::{Days, NaiveDate};

use crate::common::calendar::Moment;
use crate::common::characters::visible;

pub const MEDIA_TYPE: &str = "text/calendar; charset=utf-8";
/// RFC 5545 §3.1, without the line break.
const LONGEST_LINE_BYTES: usize = 75;

pub enum When {
    Day(NaiveDate),
    Between(Moment, Moment),
}

pub struct Event {
    /// The same in every export, so that importing again updates the event.
    pub uid: String,
    pub when: When,
    pub summary: String,
    pub description: String,
    pub url: String,
}

pub fn icalendar(name: &str, events: &[Event], now: Moment) -> String {
    let time = |moment: Moment| moment.format("%Y%m%dT%H%M%SZ");
    let mut lines = vec![
        "BEGIN:VCALENDAR".to_owned(),
        "VERSION:2.0".to_owned(),
        "PRODID:-//quietzone//calendar//EN".to_owned(),
        format!("X-WR-CALNAME:{}", escaped(name)),
    ];
    // A calendar must hold at least one component, even with no event.
    if events.is_empty() {
        lines.extend(PERTH.map(str::to_owned));
    }
    for event in events {
        lines.extend([
            "BEGIN:VEVENT".to_owned(),
            format!("UID:{}", escaped(&event.uid)),
            format!("DTSTAMP:{}", time(now)),
        ]);
        lines.extend(match event.when {
            When::Between(starts, ends) => {
                [format!("DTSTART:{}", time(starts)), format!("DTEND:{}", time(ends))]
            }
            // The end is the first day that is not in it.
            When::Day(day) => [("DTSTART", day), ("DTEND", day + Days::new(1))]
                .map(|(property, day)| format!("{property};VALUE=DATE:{}", day.format("%Y%m%d"))),
        });
        lines.extend([
            format!("SUMMARY:{}", escaped(&event.summary)),
            format!("DESCRIPTION:{}", escaped(&event.description)),
            format!("URL:{}", event.url),
            "TRANSP:TRANSPARENT".to_owned(),
            "END:VEVENT".to_owned(),
        ]);
    }
    lines.push("END:VCALENDAR".to_owned());
    lines.iter().map(|line| folded(line)).collect()
}

const PERTH: [&str; 8] = [
    "BEGIN:VTIMEZONE",
    "TZID:Australia/Perth",
    "BEGIN:STANDARD",
    "DTSTART:20090329T030000",
    "TZOFFSETFROM:+0900",
    "TZOFFSETTO:+0800",
    "END:STANDARD",
    "END:VTIMEZONE",
];

/// RFC 5545 §3.3.11.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in visible(text).chars() {
        match character {
            '\\' | ';' | ',' => escaped.extend(['\\', character]),
            '\n' => escaped.push_str("\\n"),
            control if control.is_control() => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}

/// Never within a character.
fn folded(line: &str) -> String {
    let mut folded = String::new();
    let mut length = 0;
    for character in line.chars() {
        if length + character.len_utf8() > LONGEST_LINE_BYTES {
            folded.push_str("\r\n ");
            length = 1;
        }
        folded.push(character);
        length += character.len_utf8();
    }
    folded + "\r\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_escaped_and_folded_by_its_bytes() {
        let event = Event {
            uid: "a@example.org".into(),
            when: When::Day("2027-12-31".parse().unwrap()),
            summary: "é".repeat(100),
            description: "One, two; a\\b\nEND:VEVENT".into(),
            url: "https://example.org/".into(),
        };
        let calendar = icalendar("Dates", &[event], "2027-03-01T02:00:00Z".parse().unwrap());
        assert!(calendar.split("\r\n").all(|line| line.len() <= 75 && !line.contains('\n')));
        let unfolded = calendar.replace("\r\n ", "");
        assert!(unfolded.contains(&format!("\r\nSUMMARY:{}\r\n", "é".repeat(100))));
        assert!(unfolded.contains("\r\nDESCRIPTION:One\\, two\\; a\\\\b\\nEND:VEVENT\r\n"));
        assert!(unfolded.contains("DTSTART;VALUE=DATE:20271231\r\nDTEND;VALUE=DATE:20280101\r\n"));
    }
}
