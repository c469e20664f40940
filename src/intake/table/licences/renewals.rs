//! The rows of one licence number, which may cover several terms. The licence is as its latest term has it.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use super::details::{Details, Value};
use super::headers::Detail::{self, *};
use super::{Listed, show_rows};
use crate::common::calendar::{days_after, show_date};
use crate::engine::assessment::{Entry, Field};
use crate::intake::Fault;
use crate::intake::table::row::Row;

/// More than yearly renewals could come to.
const MOST_TERMS: usize = 100;

#[derive(Default)]
pub struct Term<'a> {
    pub details: Details<'a>,
    pub numbers: Vec<usize>,
    /// Those that give something of a transmitter.
    pub rows: Vec<Row<'a>>,
    /// Of an earlier term that is still running, each with its last day.
    pub lapsing: Vec<(Row<'a>, NaiveDate)>,
}

/// The term of the row above is last.
#[derive(Default)]
pub struct Terms<'a>(Vec<Term<'a>>);

impl<'a> Terms<'a> {
    pub fn add(&mut self, details: Details<'a>, row: Row<'a>, faults: &mut Vec<Fault>) {
        let fits = |term: &Term| {
            [Starts, Expires]
                .into_iter()
                .all(|own| details.date(own).zip(term.details.date(own)).is_none_or(|(a, b)| a == b))
        };
        let mut term = match self.0.iter().rposition(fits) {
            Some(place) => self.0.remove(place),
            None if self.0.len() < MOST_TERMS => Term::default(),
            None => {
                return faults.push(Fault::in_row(
                    row.line.number,
                    format!("its licence has over {MOST_TERMS} terms"),
                ));
            }
        };
        term.details.absorb(details, faults);
        term.numbers.push(row.line.number);
        let tells = |field: Field| !field.is_caution() && !matches!(field, Field::Zone | Field::Service);
        if !row.faults.is_empty() || row.entry.fields().any(|(field, _)| tells(field)) {
            term.rows.push(row);
        }
        self.0.push(term);
    }

    /// The latest term, with what it leaves unsaid taken from those before. What they alone say goes in the notes.
    pub fn into_one(self, listed: &mut Listed, today: NaiveDate, faults: &mut Vec<Fault>) -> Term<'a> {
        let mut terms = self.0;
        listed.rows = terms.iter().flat_map(|term| &term.numbers).copied().collect();
        listed.rows.sort_unstable();
        terms.sort_by_key(|term| (term.details.date(Expires), term.details.date(Starts)));
        terms.iter().for_each(|term| term.check_dates(faults));
        let mut terms = terms.into_iter();
        let first = terms.next().unwrap_or_default();
        let mut spans = vec![first.span()];
        let mut latest = terms.fold(first, |earlier, later| {
            spans.push(later.span());
            later.follow(earlier, listed, today, faults)
        });
        if spans.len() > 1 {
            listed.notes.insert(0, format!("Its terms in the file: {}.", spans.join("; ")));
        }
        let mut seen = BTreeSet::new();
        latest.details.notes.retain(|note| seen.insert(note.clone()));
        latest
    }
}

impl<'a> Term<'a> {
    fn check_dates(&self, faults: &mut Vec<Fault>) {
        let pairs = [(Starts, Expires, "licence"), (AgreementStarts, AgreementEnds, "agreement")];
        for (first, last, what) in pairs {
            if let Some((starts, ends)) = self.details.date(first).zip(self.details.date(last))
                && ends < starts
            {
                let cause = format!(
                    "The {what} ends on {}, before it starts on {}.",
                    show_date(ends),
                    show_date(starts)
                );
                faults.push(self.details.given[&last].fault(cause));
            }
        }
        if self.details.value(HasAgreement) == Some(&Value::Flag(false))
            && let Some(agreed) = self.details.first_agreed().filter(|own| own.value != Value::Unreadable)
        {
            let denial = &self.details.given[&HasAgreement];
            faults.push(agreed.fault(format!("Column {} says that there is no agreement.", denial.header)));
        }
    }

    fn span(&self) -> String {
        let [starts, expires] = [Starts, Expires].map(|own| self.details.date(own).map(show_date));
        let from = starts.unwrap_or("up".to_owned());
        format!("{from} to {} ({})", expires.unwrap_or_default(), show_rows(&self.numbers))
    }

    /// It starts as `earlier` ends, or else runs longer with the same transmitters. Anything else is a slip.
    fn renews(&self, earlier: &Self) -> bool {
        let [starts, expires] = [Starts, Expires].map(|own| self.details.date(own));
        let Some(ended) = earlier.details.date(Expires).filter(|ended| Some(*ended) < expires) else {
            return false;
        };
        let channels = |term: &Self| -> BTreeSet<_> {
            let channel =
                |row: &Row| [Field::FrequencyMhz, Field::Latitude].map(|own| row.entry.get(own).to_owned());
            term.rows.iter().map(channel).collect()
        };
        let repeats = self.rows.is_empty()
            || (!earlier.rows.is_empty() && channels(earlier).is_subset(&channels(self)));
        starts >= Some(ended) || (repeats && (starts.is_none() || starts >= earlier.details.date(Starts)))
    }

    fn follow(
        mut self,
        earlier: Self,
        listed: &mut Listed,
        today: NaiveDate,
        faults: &mut Vec<Fault>,
    ) -> Self {
        if !self.renews(&earlier) {
            let differing = [Expires, Starts].into_iter().find_map(|own| {
                let pair = self.details.given.get(&own).zip(earlier.details.given.get(&own));
                pair.filter(|(new, old)| {
                    new.value != old.value && ![new, old].iter().any(|own| own.value == Value::Unreadable)
                })
            });
            faults.extend(differing.map(|(new, old)| {
                let fix = "A renewal starts as the term before it ends.";
                new.fault(format!("{}, which is of the same licence. {fix}", new.disagreement(old)))
            }));
        }
        let ended = earlier.details.date(Expires);
        let until = ended.map(show_date).unwrap_or_default();
        let running_until = ended.filter(|ended| *ended >= today);
        match self
            .details
            .date(Starts)
            .filter(|starts| Some(*starts) > ended.map(|ended| days_after(ended, 1)))
        {
            Some(starts) if running_until.is_some() => faults.push(self.details.given[&Starts].fault(format!(
                "The term to {until} is still running, and this one starts only on {}. Close the gap, or leave this term out.",
                show_date(starts)
            ))),
            Some(starts) => listed.doubts.push(format!(
                "It lapsed after {until}, so it is recorded as starting on {}.",
                show_date(starts)
            )),
            None => {
                self.details.given.extend(earlier.details.given.get(&Starts).map(|own| (Starts, own.clone())))
            }
        }
        let abns = self.details.text(Abn).zip(earlier.details.text(Abn));
        let names = self.details.holder_key.clone().zip(earlier.details.holder_key.clone());
        if abns.or(names).is_some_and(|(new, old)| new != old) {
            // The new holder reads the notes, so nothing of the old one's stays in them.
            listed.notes = vec![format!("It had another holder until {until}.")];
            listed.doubts.push(format!(
                "It had another holder until {until}, whose agreement, conditions and notes are not kept."
            ));
        } else {
            self.inherit(earlier.details, &until, listed);
        }
        self.lapsing = earlier.lapsing;
        if self.rows.is_empty() {
            self.rows = earlier.rows;
            return self;
        }
        for row in earlier.rows {
            faults.extend(
                row.faults.iter().map(|(column, cause)| Fault::at(row.line.number, &column.header, cause)),
            );
            if self.rows.iter().any(|own| values(&own.entry).eq(values(&row.entry))) {
                continue;
            }
            let number = row.line.number;
            let doubt = format!("The transmitter in row {number} is not renewed as it was, so it");
            if let Some(last_day) = running_until {
                listed.doubts.push(format!("{doubt} stays licensed only until {until}."));
                self.lapsing.push((row, last_day));
            } else {
                listed.doubts.push(format!("{doubt} is only noted."));
                listed.notes.push(format!("Until {until}, row {number} gave {}.", in_words(&row.entry)));
            }
        }
        self
    }

    fn inherit(&mut self, mut earlier: Details<'a>, until: &str, listed: &mut Listed) {
        let details = &mut self.details;
        details.holder_key = details.holder_key.take().or(earlier.holder_key.take());
        details.notes.splice(..0, std::mem::take(&mut earlier.notes));
        // An agreement is taken whole: a new one does not keep the old one's end.
        let is_settled =
            details.first_agreed().is_some() || details.value(HasAgreement) == Some(&Value::Flag(false));
        let is_new = |own: &Detail| details.value(*own).is_some_and(|new| earlier.value(*own) != Some(new));
        let is_replaced = is_settled
            && details.given.keys().any(|own| (own.is_agreed() || *own == HasAgreement) && is_new(own));
        if is_replaced && earlier.first_agreed().is_some() {
            let agreed = earlier.given.iter().filter(|(detail, _)| detail.is_agreed());
            let agreed: Vec<String> =
                agreed.map(|(_, own)| format!("{}: {}", own.header, own.value)).collect();
            listed.notes.push(format!("The agreement in the term to {until} was: {}", agreed.join("; ")));
        }
        if let Some(old) = earlier.text(Conditions).filter(|_| is_new(&Conditions)) {
            listed.notes.push(format!("The conditions until {until} were: {old}"));
        }
        for (detail, given) in earlier.given {
            let is_of_agreement = detail.is_agreed() || detail == HasAgreement;
            if !(matches!(detail, Starts | Status) || (is_of_agreement && is_replaced)) {
                details.given.entry(detail).or_insert(given);
            }
        }
    }
}

fn values(entry: &Entry) -> impl Iterator<Item = (Field, &str)> {
    entry.fields().filter(|(field, _)| !field.is_caution())
}

pub fn in_words(entry: &Entry) -> String {
    values(entry).map(|(field, text)| format!("{} {text}", field.name())).collect::<Vec<_>>().join(", ")
}
