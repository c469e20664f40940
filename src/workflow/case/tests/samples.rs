//! People, sites, and a valid value for everything that they can type.

use std::sync::LazyLock;

use chrono::NaiveDate;

use crate::engine::assessment::tests::transmitter;
use crate::engine::assessment::*;
use crate::engine::propagation::PathLoss;
use crate::engine::rules::{Edition, built_in};
use crate::engine::units::*;
use crate::workflow::case::*;
use crate::workflow::licence::Held;
use crate::workflow::*;

pub static EDITION: LazyLock<Edition> = LazyLock::new(built_in);

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter)]
pub enum Who {
    Applicant,
    Colleague,
    /// Another organisation's applicant.
    Stranger,
    /// A consultant who may bind the organisation.
    Agent,
    /// A consultant who may not.
    Adviser,
    Mro,
    Officer,
    Manager,
    Administrator,
}

impl Who {
    pub fn person(self) -> Person {
        let (role, organisation) = match self {
            Self::Applicant | Self::Colleague => (Role::Applicant, Some(organisation(1))),
            Self::Stranger => (Role::Applicant, Some(organisation(2))),
            // The stranger's colleagues, since a case is shared with a person and not their firm.
            Self::Agent | Self::Adviser => (Role::Applicant, Some(organisation(2))),
            Self::Mro => (Role::Mro, None),
            Self::Officer => (Role::Officer, None),
            Self::Manager => (Role::Manager, None),
            Self::Administrator => (Role::Administrator, None),
        };
        Person { id: UserId(self as i64), name: format!("{self:?}"), role, organisation, proxy: None }
    }
}

pub fn organisation(id: i64) -> Organisation {
    Organisation { id: OrganisationId(id), name: format!("Organisation {id}"), abn: None, agent: None }
}

/// A 450 MHz transmitter, whose radius is 165 km, and what its assessment finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
pub enum Sample {
    /// Beyond the radius.
    Far,
    /// Beyond the radius, but reaching into a row whose radius it is within.
    Spanning,
    /// These four are between 150 km and the radius.
    Complies,
    Exceeds,
    Indicative,
    NonUniform,
    /// These two are in the outer zone.
    OuterComplies,
    OuterExceeds,
    Inner,
}

impl Sample {
    pub fn of(entry: &Entry) -> Self {
        entry.get(Field::Name).parse().unwrap()
    }

    pub fn entry(self) -> Entry {
        Entry::from_iter([(Field::Name, <&str>::from(self))])
    }

    pub fn proposed(self, key: u32) -> Proposed {
        let transmitter = match self {
            Self::Far => transmitter(200.0, 450.0),
            Self::Spanning => transmitter(180.0, 520.0),
            Self::Complies => transmitter(160.0, 450.0),
            Self::Exceeds => transmitter(155.0, 450.0),
            Self::Indicative => transmitter(157.0, 450.0),
            Self::NonUniform => Transmitter { uniform_emission: false, ..transmitter(160.0, 450.0) },
            Self::OuterComplies => transmitter(140.0, 450.0),
            Self::OuterExceeds => transmitter(100.0, 450.0),
            Self::Inner => transmitter(60.0, 450.0),
        };
        Proposed { key, entry: self.entry(), transmitter }
    }

    /// The real screening, with a made-up margin.
    pub fn finding(self, transmitter: &Transmitter) -> Finding {
        let screening = screen(transmitter, &EDITION);
        let (verdict, margin) = match self {
            Self::Exceeds => (Verdict::Exceeds, Some(-12.3)),
            Self::OuterExceeds => (Verdict::Exceeds, Some(-30.0)),
            Self::Indicative | Self::Inner => (Verdict::Indicative, None),
            _ => (Verdict::Complies, Some(6.1)),
        };
        let centre = margin.map(centre_test);
        let assessment =
            Assessment { verdict, doubts: vec![], centre, area: None, smooth_earth: None, advice: None };
        Finding { assessment: screening.outcome.is_assessed().then_some(assessment), screening }
    }
}

fn centre_test(margin: f64) -> CentreTest {
    let none = Decibels(0.0);
    let loss = PathLoss {
        obstructed: true,
        free_space_db: none,
        bullington_actual_db: none,
        bullington_smooth_db: none,
        spherical_db: none,
        diffraction_db: none,
        path_loss_db: none,
    };
    let (level, threshold) = (DbmPerHz(-224.0 - margin), DbmPerHz(-224.0));
    CentreTest { gain: Dbi(0.0), psd: DbmPerHz(-1.0), loss, level, threshold, margin: Margin(margin) }
}

pub fn complying_levels() -> ClaimedLevels {
    ClaimedLevels {
        losses: ClaimedLosses { centre: Decibels(230.0), area: Decibels(200.0) },
        centre_level: DbmPerHz(-234.0),
        centre_margin: Margin(10.0),
        area_gain: Dbi(0.0),
        area_level: Dbm(-164.0),
        area_margin: Margin(69.0),
        verdict: Verdict::Complies,
    }
}

pub fn periods() -> Periods {
    Periods { consultation_days: 30, renewal_opens_months: 6, renewal_closes_days: 60, ..Periods::default() }
}

pub fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

pub fn text(words: &str) -> Text {
    Text::new(words).unwrap()
}

pub fn file() -> StoredFile {
    StoredFile { name: "a.pdf".into(), media_type: "application/pdf".into(), size: 1, checksum: "00".into() }
}

pub fn message() -> Message {
    Message { text: text("Words"), files: vec![file()] }
}

pub fn opinion(in_favour: bool) -> Opinion {
    Opinion { in_favour, reasons: text("Reasons") }
}

pub fn details() -> Details {
    Details { title: text("Mine radio"), purpose: None, client_number: None, application_reference: None }
}

/// With no end, and nothing asked at renewal.
pub fn terms() -> Terms {
    Terms {
        solution: text("A notch"),
        conditions: None,
        impact: text("Slight"),
        starts: date("2020-01-01"),
        ends: None,
        renegotiate_at_renewal: false,
        operational_terms: None,
        notice_hours: None,
        signed_copy: vec![],
    }
}

pub fn terms_until(ends: &str) -> Terms {
    Terms { ends: Some(date(ends)), ..terms() }
}

pub fn submission() -> Submission {
    let no_measure_reasons = Some(text("None is reasonable"));
    Submission { cover_note: None, no_measure_reasons, unit_confirmed: false, files: vec![] }
}

pub fn request(requirement: Requirement, evidence: Vec<StoredFile>) -> Action {
    Action::RequestException(ExceptionRequest { requirement, reasons: text("Reasons"), evidence })
}

pub fn grant(expires: NaiveDate) -> Grant {
    Grant { number: "1234/1".into(), starts: date("2021-07-01"), expires, conditions: None }
}

pub fn decision(grants: impl IntoIterator<Item = Option<Grant>>) -> Action {
    let rulings = grants.into_iter().map(|grant| Ruling { reasons: text("Reasons"), grant });
    Action::Decide(Decision { rulings: rulings.collect() })
}

/// A licence that expires on 30 June 2026.
pub fn held(sites: &[Sample], agreement: Option<Terms>) -> Held {
    let transmitters = sites.iter().zip(1..).map(|(site, key)| site.proposed(key)).collect();
    Held {
        grant: grant(date("2026-06-30")),
        transmitters,
        edition: EDITION.clone(),
        agreement,
        outgrew_agreement: false,
        lapsing: vec![],
    }
}
