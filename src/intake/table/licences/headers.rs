//! The columns that describe a licence, its holder and its agreement.

use crate::intake::sheet::Line;
use crate::intake::table::headers::Words;
use crate::intake::table::unknown::{self, Bearing, Risk, Sample, is_listed};
use crate::intake::table::{Matches, header_text};
use crate::intake::values::{keyword, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Number,
    Holder,
    Abn,
    Email,
    Starts,
    Expires,
    Conditions,
    Status,
    HasAgreement,
    Reference,
    AgreementStarts,
    AgreementEnds,
    Solution,
    AgreementConditions,
    Impact,
    Renegotiate,
    OperationalTerms,
    Notice,
    /// Only by the user's match, since the holder can read it.
    Note,
}

/// What a list offers beside a transmitter's columns: each match, and how it reads.
pub const DETAIL_CHOICES: [(&str, &str); 20] = [
    ("kept_note", "A note to keep, which the holder and the other side can read"),
    ("licence_number", "Licence number"),
    ("holder", "Holder"),
    ("abn", "Holder's ABN"),
    ("contact_email", "Holder's contact email"),
    ("licence_starts", "Licence starts"),
    ("licence_expires", "Licence expires"),
    ("licence_conditions", "Licence conditions"),
    ("licence_status", "Licence status"),
    ("has_agreement", "Has an agreement (yes or no)"),
    ("agreement_reference", "Agreement's reference"),
    ("agreement_starts", "Agreement starts"),
    ("agreement_ends", "Agreement ends"),
    ("technical_solution", "Agreement's technical solution"),
    ("agreement_conditions", "Agreement's conditions"),
    ("impact", "Impact on radio astronomy"),
    ("renegotiate", "Renegotiated at renewal (yes or no)"),
    ("operational_terms", "Operational terms"),
    ("notice_hours", "Notice of each use (hours)"),
    ("notice_days", "Notice of each use (days)"),
];

/// What the third list of a header's `Words` is for.
#[derive(Clone, Copy, PartialEq)]
enum Third {
    Optional,
    Needed,
    /// Without it, the header could as well be this detail of the agreement.
    Settles(Detail),
}

const START: &str = "start starts started from commence commences commenced commencement effective begins";
const END: &str = "end ends ended to until finish";
const EXPIRY: &str = "expires expiry expiration expire exp";
const OF_A_DATE: &str = "date of the on valid term";
const OF_A_HOLDER: &str = "holder holders licencee client company licence contact";

#[rustfmt::skip]
static HEADERS: [(Detail, Words, Third); 25] = {
    use Detail::*;
    use Third::*;
    [
        (Number, Words("licence lic", "no num number nbr id ref reference acma apparatus", ""), Optional),
        (Holder, Words("holder licencee client organisation organization company operator applicant proponent \
            customer businessname", "licence name", ""), Optional),
        (Abn, Words("abn australianbusinessnumber", OF_A_HOLDER, "no number"), Optional),
        (Email, Words("email", OF_A_HOLDER, "address"), Optional),
        (Reference, Words("ref reference no number id", "mro", "agreement"), Needed),
        (AgreementStarts, Words(START, OF_A_DATE, "agreement"), Needed),
        (AgreementStarts, Words("date dated", "of the", "agreement agreed signed"), Needed),
        (AgreementStarts, Words("signed made", OF_A_DATE, "agreement"), Needed),
        (AgreementEnds, Words(END, OF_A_DATE, "agreement"), Needed),
        (AgreementEnds, Words(EXPIRY, OF_A_DATE, "agreement"), Needed),
        (Starts, Words("issued issue granted grant effect", "date of on first licence", ""), Optional),
        (Starts, Words(START, OF_A_DATE, "licence"), Settles(AgreementStarts)),
        (Expires, Words(EXPIRY, OF_A_DATE, "licence"), Optional),
        (Expires, Words(END, OF_A_DATE, "licence"), Settles(AgreementEnds)),
        (AgreementConditions, Words("conditions condition", "of the special", "agreement agreed mro"), Needed),
        (Conditions, Words("conditions condition", "of the special", "licence"), Settles(AgreementConditions)),
        (Status, Words("status", "licence text", ""), Optional),
        (HasAgreement, Words("agreement agreed", "has an mro with the place status", ""), Optional),
        (Solution, Words("solution mitigation", "technical agreed agreement measures", ""), Optional),
        (Solution, Words("terms details summary", "of the", "agreement agreed"), Needed),
        (Impact, Words("impact", "on the radio astronomy statement agreement", ""), Optional),
        (Renegotiate, Words("renegotiate renegotiated renegotiation", "at on renewal must be required", ""), Optional),
        (OperationalTerms, Words("operational operating", "agreement", "terms conditions restrictions"), Needed),
        (Notice, Words("notice", "advance of each use period required", "hours hrs h days"), Optional),
        (Note, Words("keptnote", "", ""), Optional),
    ]
};

impl Detail {
    pub fn is_date(self) -> bool {
        matches!(self, Self::Starts | Self::Expires | Self::AgreementStarts | Self::AgreementEnds)
    }

    /// Giving it says that there is an agreement.
    pub fn is_agreed(self) -> bool {
        (Self::Reference..=Self::Notice).contains(&self)
    }
}

pub struct DetailColumn {
    pub index: usize,
    pub header: String,
    pub detail: Detail,
    /// The word in its header that settles it, such as `days`.
    pub unit: String,
    could_be: Option<Detail>,
}

impl DetailColumn {
    /// `name` is the header, or what the user has matched it to.
    fn of(index: usize, header: &str, name: &str) -> Option<Self> {
        let letters = keyword(name).replace("license", "licence");
        let hints = ["ddmmyyyy", "ddmmyy", "yyyymmdd", "yesorno", "yesno", "yn"];
        let letters = hints.iter().find_map(|hint| letters.strip_suffix(hint)).unwrap_or(&letters);
        HEADERS.iter().find_map(|(detail, words, third)| {
            let unit = words.unit_in(letters)?.to_owned();
            let could_be = match third {
                Third::Needed if unit.is_empty() => return None,
                Third::Settles(other) if unit.is_empty() => Some(*other),
                Third::Optional | Third::Needed | Third::Settles(_) => None,
            };
            Some(Self { index, header: header.to_owned(), detail: *detail, unit, could_be })
        })
    }

    /// As a list of matches names it.
    pub fn label(&self) -> &'static str {
        let is_own = |name: &str| {
            Self::of(0, "", name)
                .is_some_and(|own| own.detail == self.detail && (own.unit == "days") == (self.unit == "days"))
        };
        DETAIL_CHOICES.iter().find(|(name, _)| is_own(name)).map_or("", |(_, label)| label)
    }
}

pub fn is_header(name: &str) -> bool {
    name.len() < 100 && DetailColumn::of(0, "", name).is_some()
}

/// Folds in an upper row such as `Licence` and `Agreement`, each of which stands over several columns.
pub(in crate::intake::table) fn add_groups(headers: &mut [String], above: Line) {
    // One cell at the left is a title.
    if above.width() < 2 {
        return;
    }
    let mut group = String::new();
    for (index, header) in headers.iter_mut().enumerate() {
        if let Some(first) = words(&header_text(above.cell(index))).first() {
            let is_a_group = is_listed(first, "licence license agreement holder licensee");
            group = if is_a_group { (*first).to_owned() } else { String::new() };
        }
        let both = format!("{group} {header}");
        if !group.is_empty() && !header.is_empty() && !header.starts_with(&group) && is_header(&both) {
            *header = both;
        }
    }
}

#[derive(Default)]
pub struct DetailColumns {
    pub columns: Vec<DetailColumn>,
    /// The place of each that could be two things, or that repeats another, and why.
    unclear: Vec<(usize, String)>,
}

impl DetailColumns {
    /// Takes its columns out of those that are `unknown` as a transmitter's.
    pub(in crate::intake::table) fn take(
        unknown: &mut Vec<usize>,
        headers: &[String],
        matches: Matches,
    ) -> Self {
        let known = unknown.iter().filter_map(|index| {
            let header = &headers[*index];
            DetailColumn::of(*index, header, matches(header).as_deref().unwrap_or(header))
        });
        let mut known: Vec<DetailColumn> = known.collect();
        known.sort_by_key(|column| column.could_be.is_some());
        let has_terms = known.iter().any(|column| column.detail.is_agreed());
        let mut taken = Self::default();
        for column in known {
            let rival = taken.find(column.detail).filter(|_| column.detail != Detail::Note);
            let cause = match (rival, column.could_be) {
                (Some(rival), _) => format!("It gives the same thing as column {}.", rival.header),
                (None, Some(other)) if has_terms && taken.find(other).is_none() => {
                    "It could be the licence's or the agreement's.".to_owned()
                }
                (None, _) => {
                    unknown.retain(|index| *index != column.index);
                    taken.columns.push(column);
                    continue;
                }
            };
            taken.unclear.push((column.index, cause));
        }
        taken.columns.sort_by_key(|column| column.index);
        taken
    }

    pub fn find(&self, detail: Detail) -> Option<&DetailColumn> {
        self.columns.iter().find(|column| column.detail == detail)
    }

    /// The file's header for it, or ours if it has none.
    pub fn header(&self, detail: Detail) -> &str {
        let ours =
            DetailColumn { index: 0, header: String::new(), detail, unit: String::new(), could_be: None };
        self.find(detail).map_or(ours.label(), |column| &column.header)
    }

    pub fn notes(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().filter(|column| column.detail == Detail::Note).map(|column| column.index)
    }

    /// Of a column that is not understood. No list of words could tell which bear on a record, so the user says.
    pub(in crate::intake::table) fn risk(&self, index: usize, header: &str, sample: &Sample) -> Risk {
        let letters = keyword(header);
        let is_of_the_record =
            ["agree", "licen", "date", "condition"].iter().any(|word| letters.contains(word));
        let unclear = self.unclear.iter().find(|(own, _)| *own == index);
        match (unclear, unknown::risk(header, sample)) {
            _ if sample.first.is_empty() => Risk::None,
            (Some((_, cause)), _) => Risk::Stop(Bearing::Screening, cause.clone()),
            (None, stop @ Risk::Stop(..)) => stop,
            (None, _) if unknown::is_harmless(header) && !is_of_the_record => Risk::None,
            (None, _) => Risk::Stop(
                Bearing::Screening,
                "It is not understood, and could bear on the record.".to_owned(),
            ),
        }
    }
}
