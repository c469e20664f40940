//! Runs of whole days in Perth.

use chrono::{Datelike, Days, Months, NaiveDate};

/// Both days are in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    Month,
    Quarter,
    Year,
    /// From 1 July.
    FinancialYear,
    Decade,
}

impl Span {
    /// The one that `date` is in.
    pub fn around(self, date: NaiveDate) -> Period {
        let (length, offset) = match self {
            Self::Month => (1, 0),
            Self::Quarter => (3, 0),
            Self::Year => (12, 0),
            Self::FinancialYear => (12, 6),
            Self::Decade => (120, 0),
        };
        let gone = (12 * date.year_ce().1 + date.month0() - offset) % length;
        let first = date - Days::new(date.day0().into()) - Months::new(gone);
        Period { first, last: first + Months::new(length) - Days::new(1) }
    }

    /// The one before that.
    pub fn before(self, date: NaiveDate) -> Period {
        self.around(self.around(date).first - Days::new(1))
    }
}

impl Period {
    pub fn holds(self, date: NaiveDate) -> bool {
        (self.first..=self.last).contains(&date)
    }

    /// Into the shortest spans that give at most `most`, or else decades. The first and last may be cut short.
    pub fn divided(self, most: usize) -> (Span, Vec<Period>) {
        let parts = |span: Span| {
            let next = |part: &Period| (part.last < self.last).then(|| span.around(part.last + Days::new(1)));
            let whole = std::iter::successors(Some(span.around(self.first)), next);
            let cut =
                |part: Period| Period { first: part.first.max(self.first), last: part.last.min(self.last) };
            (span, whole.map(cut).collect::<Vec<_>>())
        };
        let mut fine = [Span::Month, Span::Quarter, Span::Year].into_iter().map(parts);
        fine.find(|(_, parts)| parts.len() <= most).unwrap_or_else(|| parts(Span::Decade))
    }
}
