//! A timeline as spells: each a stretch of days for which one thing that a report counts was so, and in a side's sight.

use chrono::{Days, NaiveDate, TimeDelta};

use crate::common::calendar::perth_date;
use crate::workflow::case::{AgreementStatus, Case, Draft, ExceptionStage, Kind, Requirement, Stage, Step};
use crate::workflow::licence::{Event, Licence};
use crate::workflow::{Audience, Side};

const STAFF: [Side; 2] = [Side::Mro, Side::Acma];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matter {
    /// It was open, and of this kind when it came.
    Case(Kind),
    /// The request was open.
    Exception(Requirement),
    /// A step was awaited, by the spell's due date.
    Task(Audience, Step),
    /// It stood, with the due date as its last day.
    Agreement,
    Licence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Outcome {
    Licensed,
    LicensedInPart,
    Granted,
    Refused,
    Cleared,
    Withdrawn,
    Superseded,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spell {
    pub viewer: Side,
    pub matter: Matter,
    /// The case's title or the licence's number.
    pub title: String,
    pub organisation: String,
    pub starts: NaiveDate,
    /// The day on which it stopped being so.
    pub ends: Option<NaiveDate>,
    pub due: Option<NaiveDate>,
    /// Of a case or an exception that has ended.
    pub outcome: Option<Outcome>,
    /// How long a case that has ended waited on each of `Side::ALL`.
    pub waits: [TimeDelta; 3],
}

/// Something that is so, after one entry.
#[derive(Clone, Copy, PartialEq)]
struct Fact {
    matter: Matter,
    due: Option<NaiveDate>,
    /// The last day on which it can be so.
    lapses: Option<NaiveDate>,
    /// Which of the case's exceptions it is.
    place: usize,
}

impl Fact {
    fn of(matter: Matter) -> Self {
        Self { matter, due: None, lapses: None, place: 0 }
    }

    fn until(matter: Matter, last_day: NaiveDate) -> Self {
        Self { due: Some(last_day), lapses: Some(last_day), ..Self::of(matter) }
    }

    fn continues(&self, earlier: &Self) -> bool {
        self == earlier || matches!((self.matter, earlier.matter), (Matter::Case(_), Matter::Case(_)))
    }
}

/// One side's spells so far.
struct Ledger {
    viewer: Side,
    spells: Vec<(Fact, Spell)>,
}

impl Ledger {
    fn for_staff() -> [Self; 2] {
        STAFF.map(|viewer| Self { viewer, spells: Vec::new() })
    }

    /// Ends whatever is not among `facts`.
    fn end(&mut self, day: NaiveDate, facts: &[Fact], waits: [TimeDelta; 3]) {
        for (earlier, spell) in self.spells.iter_mut().filter(|(_, spell)| spell.ends.is_none()) {
            if !facts.iter().any(|fact| fact.continues(earlier)) {
                spell.ends = Some(day);
                if matches!(spell.matter, Matter::Case(_)) {
                    spell.waits = waits;
                }
            }
        }
    }

    /// Starts whichever of `facts` are new.
    fn start(&mut self, day: NaiveDate, facts: &[Fact], title: &str, organisation: &str) {
        for fact in facts {
            if !self.spells.iter().any(|(earlier, spell)| spell.ends.is_none() && fact.continues(earlier)) {
                let spell = Spell {
                    viewer: self.viewer,
                    matter: fact.matter,
                    title: title.to_owned(),
                    organisation: organisation.to_owned(),
                    starts: day,
                    ends: None,
                    due: fact.due,
                    outcome: None,
                    waits: Default::default(),
                };
                self.spells.push((*fact, spell));
            }
        }
    }

    /// Without those that no report would count.
    fn finish(self) -> impl Iterator<Item = Spell> {
        self.spells.into_iter().filter_map(|(fact, mut spell)| {
            let lapsed = fact.lapses.and_then(|last_day| last_day.checked_add_days(Days::new(1)));
            spell.ends = spell.ends.into_iter().chain(lapsed).min();
            let counts = spell.ends.is_none_or(|ends| match spell.matter {
                Matter::Case(_) | Matter::Exception(_) => true,
                Matter::Task(..) => spell.due < Some(ends),
                Matter::Agreement | Matter::Licence => spell.starts < ends,
            });
            counts.then_some(spell)
        })
    }
}

fn facts_of(case: &Case) -> Vec<Fact> {
    if !case.stage.is_open() {
        return Vec::new();
    }
    let mut facts = vec![Fact::of(Matter::Case(case.kind()))];
    facts.extend(case.open_exception().map(|exception| Fact {
        place: case.exceptions.len() - 1,
        ..Fact::of(Matter::Exception(exception.request.what.requirement))
    }));
    let tasks = case.tasks();
    for side in Side::ALL {
        let mut theirs = tasks.iter().filter(|task| task.audience.side() == side);
        let task = theirs.find(|task| task.due.is_some() && task.step != Step::WaitForAssessment);
        facts.extend(
            task.map(|task| Fact { due: task.due, ..Fact::of(Matter::Task(task.audience, task.step)) }),
        );
    }
    let ends = case.agreement(AgreementStatus::InForce).and_then(|agreement| agreement.terms.what.ends);
    facts.extend(ends.map(|ends| Fact::until(Matter::Agreement, ends)));
    facts
}

fn awaited_side(case: &Case) -> Option<Side> {
    let side = case.tasks().first().filter(|_| case.stage.is_open())?.audience.side();
    Some(if side == Side::Acma && case.advice_request.is_some() { Side::Mro } else { side })
}

fn outcome_of(case: &Case) -> Option<Outcome> {
    let mut rulings = case.decision.iter().flat_map(|decision| &decision.what.rulings);
    Some(match case.stage {
        Stage::Licensed if rulings.any(|ruling| ruling.grant.is_none()) => Outcome::LicensedInPart,
        Stage::Licensed => Outcome::Licensed,
        Stage::Refused => Outcome::Refused,
        Stage::Cleared => Outcome::Cleared,
        Stage::Withdrawn => Outcome::Withdrawn,
        Stage::Draft
        | Stage::Consulting
        | Stage::Agreed
        | Stage::NotAgreed
        | Stage::Submitted
        | Stage::InformationRequested => return None,
    })
}

fn outcome_of_exception(stage: ExceptionStage) -> Outcome {
    match stage {
        ExceptionStage::Granted => Outcome::Granted,
        ExceptionStage::Refused => Outcome::Refused,
        ExceptionStage::Withdrawn => Outcome::Withdrawn,
        _ => Outcome::Superseded,
    }
}

/// Nothing starts, and no time is counted, while the case is the applicant's private draft.
pub fn spells_of_case(whole: &Case) -> Vec<Spell> {
    let is_shared = |case: &Case| STAFF.iter().any(|side| case.is_seen_by(*side));
    let first = whole.timeline.first().filter(|_| is_shared(whole));
    let Some(mut case) = first.and_then(|first| Case::open(first.clone(), Draft::default())) else {
        return Vec::new();
    };
    let mut ledgers = Ledger::for_staff();
    let mut waits = [TimeDelta::zero(); 3];
    let mut turn = None;
    for (index, (record, judgement)) in whole.timeline.iter().zip(&whole.judgements).enumerate() {
        if index > 0 {
            case.apply_judged(record.clone(), |_| judgement.clone());
        }
        if !is_shared(&case) || record.what.is_internal() {
            continue;
        }
        if let Some((place, since)) = turn {
            waits[place] += TimeDelta::max(record.at - since, TimeDelta::zero());
        }
        let whose = awaited_side(&case);
        turn = Side::ALL.iter().position(|side| Some(*side) == whose).map(|place| (place, record.at));

        let day = perth_date(record.at);
        let facts = facts_of(&case);
        for ledger in ledgers.iter_mut().filter(|ledger| case.is_seen_by(ledger.viewer)) {
            ledger.end(day, &facts, waits);
            ledger.start(day, &facts, &case.details.title, &case.organisation.name);
            for (fact, spell) in ledger.spells.iter_mut().filter(|(_, spell)| spell.ends.is_some()) {
                if matches!(spell.matter, Matter::Exception(_)) && spell.outcome.is_none() {
                    spell.outcome =
                        case.exceptions.get(fact.place).map(|own| outcome_of_exception(own.stage));
                }
            }
            // A corrected decision says what the outcome was all along.
            let latest = ledger.spells.iter_mut().rfind(|(_, spell)| matches!(spell.matter, Matter::Case(_)));
            if let Some((_, spell)) = latest {
                spell.outcome = outcome_of(&case);
            }
        }
        if !case.stage.is_open() {
            waits = Default::default();
        }
    }
    let spells = ledgers.into_iter().flat_map(Ledger::finish);
    spells
        .map(|spell| Spell { waits: spell.waits.map(|wait| TimeDelta::seconds(wait.num_seconds())), ..spell })
        .collect()
}

fn terms_of(licence: &Licence) -> Vec<Fact> {
    if !licence.is_confirmed() || licence.rejected || licence.ended.is_some() {
        return Vec::new();
    }
    let expires = licence.held.grant.expires;
    let ends = licence.held.agreement.as_ref().and_then(|terms| terms.ends);
    let agreement =
        ends.map(|ends| Fact { lapses: Some(ends.min(expires)), ..Fact::until(Matter::Agreement, ends) });
    [Fact::until(Matter::Licence, expires)].into_iter().chain(agreement).collect()
}

pub fn spells_of_licence(whole: &Licence) -> Vec<Spell> {
    let Some(first) = whole.timeline.first() else { return Vec::new() };
    let Some(mut licence) = Licence::open(whole.id, first.clone()) else { return Vec::new() };
    let mut ledgers = Ledger::for_staff();
    let mut named = None;
    for (index, (record, judgement)) in whole.timeline.iter().zip(&whole.judgements).enumerate() {
        if index > 0 {
            licence.apply_judged(record.clone(), *judgement);
        }
        let day = perth_date(record.at);
        let facts = terms_of(&licence);
        let name = (licence.held.grant.number.clone(), licence.organisation.name.clone());
        let unchanged = if named.as_ref() == Some(&name) { &facts[..] } else { &[] };
        for ledger in ledgers.iter_mut().filter(|ledger| ledger.viewer == Side::Acma || licence.seen_by_mro) {
            // One that was entered or imported had stood since its term began.
            let is_older = ledger.spells.is_empty() && !matches!(first.what, Event::Granted { .. });
            let starts = if is_older { day.min(licence.held.grant.starts) } else { day };
            ledger.end(day, unchanged, Default::default());
            ledger.start(starts, &facts, &name.0, &name.1);
            // A surrender or cancellation can be recorded after its day.
            if let Some(ending) = &licence.ended {
                let ends = ledger.spells.iter_mut().filter_map(|(_, spell)| spell.ends.as_mut());
                ends.for_each(|ends| *ends = ending.record.what.on.min(*ends));
            }
        }
        named = Some(name);
    }
    ledgers.into_iter().flat_map(Ledger::finish).collect()
}
