use super::*;

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn period(first: &str, last: &str) -> Period {
    Period { first: date(first), last: date(last) }
}

#[test]
fn years_and_quarters_start_and_end_on_their_days() {
    for (span, day, first, last) in [
        (Span::Year, "2028-12-31", "2028-01-01", "2028-12-31"),
        (Span::FinancialYear, "2027-06-30", "2026-07-01", "2027-06-30"),
        (Span::FinancialYear, "2027-07-01", "2027-07-01", "2028-06-30"),
        (Span::Quarter, "2027-05-31", "2027-04-01", "2027-06-30"),
        (Span::Month, "2028-02-10", "2028-02-01", "2028-02-29"),
        (Span::Decade, "2027-03-01", "2020-01-01", "2029-12-31"),
    ] {
        assert_eq!(span.around(date(day)), period(first, last));
    }
    assert_eq!(Span::Quarter.before(date("2027-01-01")), period("2026-10-01", "2026-12-31"));
}

#[test]
fn a_period_is_divided_with_no_day_lost() {
    let (span, parts) = period("2026-02-15", "2027-04-02").divided(13);
    assert_eq!((span, parts.len()), (Span::Quarter, 6));
    assert_eq!(
        [parts[0], parts[5]],
        [period("2026-02-15", "2026-03-31"), period("2027-04-01", "2027-04-02")]
    );
    assert_eq!(period("1950-01-01", "2200-12-31").divided(13).1.len(), 26);
}

#[test]
fn turnaround_is_over_the_closed_cases_that_waited_on_the_side() {
    let case = |ends: &str, waits: [i64; 3]| Counted {
        subject: String::new(),
        spell: Spell {
            viewer: Side::Acma,
            matter: Matter::Case(Kind::NewLicence),
            title: String::new(),
            organisation: String::new(),
            starts: date("2026-06-01"),
            ends: Some(date(ends)),
            due: None,
            outcome: Some(Outcome::Licensed),
            waits: waits.map(TimeDelta::days),
        },
    };
    let year = period("2027-01-01", "2027-12-31");
    let spells = vec![
        case("2026-12-31", [900; 3]),
        case("2027-01-01", [1, 0, 2]),
        case("2027-05-01", [1, 10, 3]),
        case("2027-12-31", [1, 20, 10]),
        case("2028-01-01", [900; 3]),
    ];
    let report =
        Report::new(Scope { viewer: Side::Acma, period: year, as_at: year.last, horizon: year.last }, spells);
    let turnaround = |cases, median, mean, longest| Some(Turnaround { cases, median, mean, longest });
    assert_eq!(report.turnaround(Some(Side::Mro)), turnaround(2, 15.0, 15.0, 20.0));
    assert_eq!(report.turnaround(Some(Side::Acma)), turnaround(3, 3.0, 5.0, 10.0));
    assert_eq!(report.turnaround(None), turnaround(3, 14.0, 16.0, 31.0));
    assert_eq!(
        Flow::of(report.cases(None), year),
        Flow { open_before: 4, received: 0, closed: 3, open_after: 1 }
    );
}
