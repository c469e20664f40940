//! From a licence's latest term to all that the record needs of it.

use std::collections::HashMap;

use super::details::{Details, Value};
use super::headers::Detail::{self, *};
use super::headers::DetailColumns;
use super::renewals::Term;
use super::{Agreed, Agreement, CutShort, EXAMPLE, Known, Listed, Reading, STATUS_NOTE};
use crate::common::calendar::show_date;
use crate::intake::table::row::{Row, Rows};
use crate::intake::table::unknown::is_listed;
use crate::intake::values::{keyword, words};
use crate::intake::{Fault, Purpose, no_patterns, quote};

const IN_FORCE: &str = "current active granted issued valid renewed licensed inforce live";
const RAN_OUT: &str = "expired lapsed ended notrenewed inactive";
const CUT_SHORT: &str = "cancelled canceled surrendered revoked suspended terminated";

impl Listed {
    pub(super) fn first_row(&self) -> usize {
        self.rows.first().copied().unwrap_or_default()
    }

    pub(super) fn complete(
        &mut self,
        term: Term,
        known: Known,
        table: &Rows,
        reading: &Reading,
        faults: &mut Vec<Fault>,
    ) {
        let Term { details, rows, numbers, lapsing } = term;
        let row = numbers.first().copied().unwrap_or_default();
        let at = |detail: Detail, cause: String| Fault::at(row, table.layout.details.header(detail), cause);
        if self.number.to_uppercase().starts_with(EXAMPLE) {
            return faults.push(at(Number, "This is the template's example. Delete its rows.".to_owned()));
        }
        if let Some(fuller) = &known.fuller_number {
            return faults.push(at(
                Number,
                format!("{} may be licence {fuller}. Give the number in full.", self.number),
            ));
        }
        let holder = |name| super::Holder { name, abn: details.text(Abn), email: details.text(Email) };
        self.holder = details.text(Holder).map(holder);
        if details.value(Holder).is_none() && !known.is_record {
            faults.push(at(Holder, "Give the holder's name.".to_owned()));
        }
        let [starts, expires] = [(Starts, known.starts, "start"), (Expires, known.expires, "expiry")].map(
            |(detail, theirs, what)| {
                match (details.value(detail), theirs) {
                    (None, None) => faults.push(at(
                        detail,
                        format!("Give the licence's {what}, which the register does not have."),
                    )),
                    (None, Some(_)) => {
                        self.filled.push(format!("Its {what} date."));
                        self.is_undated = true;
                    }
                    // The register may give the day on which it was last renewed.
                    (Some(Value::Date(ours)), Some(theirs))
                        if detail == Starts && !known.is_record && *ours < theirs => {}
                    (Some(Value::Date(ours)), Some(theirs)) if *ours != theirs => {
                        self.contradictions.push(format!(
                            "Its {what}: {} in the file, and {} in {}.",
                            show_date(*ours),
                            show_date(theirs),
                            known.name()
                        ))
                    }
                    (Some(_), _) => {}
                }
                details.date(detail).or(theirs)
            },
        );
        self.starts = starts.unwrap_or_default();
        // With no expiry to go by, the equipment is not asked for as well.
        self.expires = expires.unwrap_or_default();
        if self.is_undated && expires.is_some_and(|expires| expires < self.starts) {
            let cause = format!(
                "With the date from {}, the licence would end before it starts. Give both dates.",
                known.name()
            );
            faults.push(at(Expires, cause));
        }
        self.conditions = details.text_or_none(Conditions);
        self.agreement = agreement(&details);
        if self.agreement == Agreement::Unsaid
            && reading.needs_agreements
            && !known.is_record
            && details.value(HasAgreement).is_none()
        {
            let cause = "Say whether the licence has an agreement: give its terms or “no”, or tick the box on this page.";
            faults.push(at(HasAgreement, cause.to_owned()));
        }
        if details.date(AgreementStarts).is_none()
            && details.date(AgreementEnds).is_some_and(|ends| ends < self.starts)
        {
            faults.push(at(
                AgreementStarts,
                "Give the agreement's start, since it ended before the licence began.".to_owned(),
            ));
        }
        if expires.is_some() {
            faults.extend(self.weigh_status(&details, reading));
        }
        self.keep_notes(details);
        let most = reading.most_transmitters;
        if rows.len().max(lapsing.len()) <= most {
            let count = rows.len();
            faults.extend(self.read_transmitters(rows, lapsing, known, table, reading));
            if count + self.unlisted <= most {
                return;
            }
        }
        faults.push(at(
            Number,
            format!("Licence {} has over {most} transmitters, which is the limit.", self.number),
        ));
    }

    /// The record works a status out from the term, so the file's must fit it.
    fn weigh_status(&mut self, details: &Details, reading: &Reading) -> Option<Fault> {
        let status = details.text(Status)?;
        let word = keyword(&status);
        let expires = show_date(self.expires);
        let has_expired = self.expires < reading.today;
        let cause = if is_listed(&word, IN_FORCE) {
            let doubt = || format!("The file calls it {}, but it expired on {expires}.", quote(&status));
            self.doubts.extend(has_expired.then(doubt));
            return None;
        } else if word == "suspended" && !has_expired {
            self.notes.push(format!("{STATUS_NOTE} {status}."));
            self.doubts.push("It comes in as current. ACMA can then record its suspension.".to_owned());
            return None;
        } else if !is_listed(&word, RAN_OUT) && !is_listed(&word, CUT_SHORT) {
            format!(
                "{} is not the status of an issued licence. Use current, suspended, expired, cancelled or surrendered.",
                quote(&status)
            )
        } else if !has_expired {
            format!("It is {}, but runs until {expires}. Give its last day as its expiry.", quote(&status))
        } else {
            self.notes.extend(is_listed(&word, CUT_SHORT).then(|| format!("{STATUS_NOTE} {status}.")));
            self.cut_short = match word.as_str() {
                "surrendered" => Some(CutShort::Surrendered),
                "suspended" => None,
                other => is_listed(other, CUT_SHORT).then_some(CutShort::Cancelled),
            };
            let doubt = || format!("The file calls it {}, so it cannot be renewed.", quote(&status));
            self.doubts.extend(self.cut_short.map(|_| doubt()));
            return None;
        };
        Some(details.given[&Status].fault(cause))
    }

    fn keep_notes(&mut self, details: Details) {
        let mut said = details.notes.iter().flat_map(|note| words(note));
        if let Some(word) = said.find(|word| is_listed(word, CUT_SHORT) || is_listed(word, "transferred")) {
            self.doubts
                .push(format!("A note says {}, which changes neither its term nor its holder.", quote(word)));
        }
        self.notes.extend(details.text(Reference).map(|own| format!("The agreement's reference: {own}")));
        self.notes.extend(details.notes);
    }
}

fn agreement(details: &Details) -> Agreement {
    let flag =
        |detail| if let Some(Value::Flag(is_so)) = details.value(detail) { Some(*is_so) } else { None };
    match (flag(HasAgreement), details.first_agreed()) {
        (Some(false), _) => Agreement::None,
        (None, None) => Agreement::Unsaid,
        (Some(true), _) | (None, Some(_)) => Agreement::Terms(Agreed {
            solution: details.text(Solution),
            conditions: details.text_or_none(AgreementConditions),
            impact: details.text(Impact),
            starts: details.date(AgreementStarts),
            ends: details.value(AgreementEnds).map(|_| details.date(AgreementEnds)),
            renegotiate_at_renewal: flag(Renegotiate),
            operational_terms: details.text_or_none(OperationalTerms),
            notice_hours: details
                .value(Notice)
                .map(|value| if let Value::Hours(hours) = value { *hours } else { 0 }),
        }),
    }
}

/// Of a row whose licence is not known: what is wrong with the values that it has.
pub fn faults_of_a_stray(row: Row, table: &Rows) -> Vec<Fault> {
    let line = row.line;
    let mut faults = table.parse(row, "", Purpose::Update, &no_patterns).err().unwrap_or_default();
    faults.retain(|fault| line.filled().any(|(index, _)| table.headers.get(index) == fault.column.as_ref()));
    faults
}

/// Gives each holder one name, ABN and address throughout: those of its latest licence that has them.
pub fn settle_holders(
    licences: &mut [Listed],
    columns: &DetailColumns,
    reading: &Reading,
    faults: &mut Vec<Fault>,
) {
    let mut latest_first: Vec<&Listed> = licences.iter().collect();
    latest_first.sort_by_key(|listed| std::cmp::Reverse(listed.expires));
    let mut settled: HashMap<String, super::Holder> = HashMap::new();
    let mut names: HashMap<String, String> = HashMap::new();
    for (listed, holder) in latest_first.into_iter().filter_map(|own| Some((own, own.holder.as_ref()?))) {
        let one = settled.entry((reading.name_key)(&holder.name)).or_insert_with(|| holder.clone());
        one.email = one.email.take().or(holder.email.clone());
        let Some(abn) = &holder.abn else { continue };
        let first = one.abn.get_or_insert_with(|| abn.clone());
        let name = names.entry(abn.clone()).or_insert_with(|| one.name.clone());
        let cause = if first != abn {
            format!(
                "{} has the ABN {first} in another row. If they are two holders, name them apart.",
                quote(&holder.name)
            )
        } else if *name != one.name {
            format!("This is the ABN of {} in another row. Give one holder one name.", quote(name))
        } else {
            continue;
        };
        faults.push(Fault::at(listed.first_row(), columns.header(Abn), cause));
    }
    for listed in licences {
        let Some(holder) = listed.holder.take() else { continue };
        listed.holder = settled.get(&(reading.name_key)(&holder.name)).cloned();
        let used = listed.holder.as_ref().and_then(|own| own.email.as_ref());
        if let Some((own, used)) = holder.email.as_ref().zip(used).filter(|(own, used)| own != used) {
            listed.doubts.push(format!(
                "A holder has one contact, so {used} from its latest licence is used, and not {own}."
            ));
        }
    }
}
