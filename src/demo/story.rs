//! The steps that the samples are told in. Each moves the clock on, so that timelines read naturally.

use anyhow::{Context, Result, bail};
use chrono::{NaiveDate, NaiveTime, TimeDelta};

use crate::app::casework::{self, DraftChange, Holder, Subject, fingerprint};
use crate::app::{App, Failure, jobs, samples};
use crate::common::calendar::Clock;
use crate::engine::assessment::{Entry, Field};
use crate::intake::attachment::PDF;
use crate::output::documents;
use crate::output::text::{Block, Paper};

use crate::workflow::case::*;
use crate::workflow::licence::{self, LicenceId};
use crate::workflow::{Evidence, Message, Person, StoredFile, Terms, Text};

/// Each is the start of a sample account's address.
#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Who {
    Applicant,
    OtherApplicant,
    Consultant,
    Mro,
    Officer,
    Manager,
}

pub struct Story<'a> {
    pub app: &'a App,
    /// Whose case it is, or who acts for its `client`.
    pub applicant: Who,
    pub client: Option<Holder>,
    reference: Option<Reference>,
}

pub fn text(words: &str) -> Result<Text> {
    Text::new(words).context("a sample has no text")
}

pub fn message(words: &str) -> Result<Message> {
    Ok(Message { text: text(words)?, files: Vec::new() })
}

pub fn opinion(in_favour: bool, reasons: &str) -> Result<Opinion> {
    Ok(Opinion { in_favour, reasons: text(reasons)? })
}

/// From "name, latitude, longitude, frequency, bandwidth, power, height, gain", then any pattern and azimuth.
pub fn transmitter(values: &str) -> Entry {
    use Field::*;
    let fields = [
        Name,
        Latitude,
        Longitude,
        FrequencyMhz,
        BandwidthKhz,
        PowerW,
        HeightM,
        GainDbi,
        Antenna,
        AzimuthDeg,
    ];
    fields.into_iter().zip(values.split(',')).chain([(Polarisation, "V")]).collect()
}

impl<'a> Story<'a> {
    pub fn starting(app: &'a App, days_ago: i64) -> Result<Self> {
        let morning = NaiveTime::from_hms_opt(1, 5, 0).context("no such time")?;
        app.clock.set(Some(
            (Clock::default().now() - TimeDelta::days(days_ago)).date_naive().and_time(morning).and_utc(),
        ));
        Ok(Self { app, applicant: Who::Applicant, client: None, reference: None })
    }

    pub fn wait(&self, time: TimeDelta) {
        self.app.clock.set(Some((self.app.clock.now() + time).min(Clock::default().now())));
    }

    pub fn in_days(&self, days: i64) -> NaiveDate {
        self.app.today().date + TimeDelta::days(days)
    }

    pub fn person(&self, who: Who) -> Result<Person> {
        samples::person(self.app, &format!("{}@example.org", <&str>::from(who)))
    }

    pub fn case(&self) -> Result<Case> {
        let reference = self.reference.as_ref().context("no case is open")?;
        let (case, _) = casework::view_case(self.app, &self.person(self.applicant)?, reference)
            .map_err(Failure::into_error)?;
        Ok(case)
    }

    pub fn open(&mut self, title: &str, purpose: &str, transmitters: &[&str]) -> Result<()> {
        let details = Details {
            title: text(title)?,
            purpose: Text::new(purpose),
            client_number: None,
            application_reference: None,
        };
        let mut draft = Draft::default();
        for values in transmitters {
            draft.add(transmitter(values));
        }
        let actor = &self.person(self.applicant)?;
        let opened = match &self.client {
            Some(client) => {
                casework::open_case_for(self.app, actor.into(), client, self.evidence()?, details, draft)
            }
            None => casework::open_case(self.app, actor.into(), details, draft),
        };
        self.follow(opened.map_err(Failure::into_error)?)
    }

    fn evidence(&self) -> Result<Evidence> {
        let files =
            self.attachment(self.applicant, "Letter from the applicant", "Please go ahead as we discussed.")?;
        Ok(Evidence { note: None, files })
    }

    /// By the applicant, or by whoever acts for it.
    pub fn act_as_applicant(&self, action: Action) -> Result<()> {
        let case = self.case()?;
        let Some(proxy) = self.person(self.applicant)?.acting_for(&case.organisation) else {
            return self.act(self.applicant, action);
        };
        self.wait(TimeDelta::hours(20));
        let proxy = proxy.with_evidence(self.evidence()?);
        casework::act(self.app, (&proxy).into(), &case, &action).map_err(Failure::into_error)
    }

    fn follow(&mut self, subject: Subject) -> Result<()> {
        let Subject::Case(reference) = subject else { bail!("no case was opened") };
        self.reference = Some(reference);
        Ok(())
    }

    pub fn open_assessed(&mut self, title: &str, purpose: &str, transmitters: &[&str]) -> Result<()> {
        self.open(title, purpose, transmitters)?;
        self.assess(Vec::new(), "")
    }

    pub fn may(&self, who: Who, kind: ActionKind) -> Result<bool> {
        Ok(available(&self.case()?, &self.person(who)?, kind, self.app.today()).is_ok())
    }

    /// Staff take a day or so to answer, and the applicant less.
    pub fn act(&self, who: Who, action: Action) -> Result<()> {
        self.wait(TimeDelta::minutes(if matches!(who, Who::Mro | Who::Officer | Who::Manager) {
            24 * 60 + 11
        } else {
            37
        }));
        let done = casework::act(self.app, (&self.person(who)?).into(), &self.case()?, &action);
        done.map_err(Failure::into_error).with_context(|| format!("a sample cannot {}", action.kind().slug()))
    }

    pub fn act_on_licence(&mut self, who: Who, id: LicenceId, action: licence::Action) -> Result<()> {
        self.wait(TimeDelta::minutes(52));
        match casework::act_on_licence(self.app, (&self.person(who)?).into(), id, &action)
            .map_err(Failure::into_error)?
        {
            Subject::Licence(_) => Ok(()),
            case => self.follow(case),
        }
    }

    pub fn assess(&self, measures: Vec<Measure>, note: &str) -> Result<()> {
        let case = self.case()?;
        let frozen = casework::freeze(self.app, &case, &fingerprint(&case.draft), measures, Text::new(note));
        self.act_as_applicant(Action::AddRevision(frozen.map_err(Failure::into_error)?))?;
        jobs::run_assessments(self.app)
    }

    pub fn add(&self, values: &str) -> Result<()> {
        self.add_all(vec![transmitter(values)])
    }

    pub fn add_all(&self, entries: Vec<Entry>) -> Result<()> {
        let change = DraftChange::Add(entries);
        casework::edit_draft(
            self.app,
            (&self.person(self.applicant)?).into(),
            &self.case()?.reference,
            change,
        )
        .map_err(Failure::into_error)
    }

    /// Changes the first transmitter.
    pub fn edit(&self, changes: &[(Field, &str)]) -> Result<()> {
        let case = self.case()?;
        let (key, before) = case.draft.entries().first().context("the case has no transmitter")?;
        let mut entry = before.clone();
        changes.iter().for_each(|(field, value)| entry.set(*field, value));
        let change = DraftChange::Replace { key: *key, was: &fingerprint(before), entry };
        casework::edit_draft(self.app, (&self.person(self.applicant)?).into(), &case.reference, change)
            .map_err(Failure::into_error)
    }

    pub fn consult(&self, words: &str) -> Result<()> {
        self.act_as_applicant(Action::RequestConsultation(message(words)?))
    }

    pub fn write(&self, who: Who, words: &str) -> Result<()> {
        self.act(who, Action::Write { message: message(words)?, keep_turn: false })
    }

    pub fn terms(&self, solution: &str, impact: &str) -> Result<Terms> {
        Ok(Terms {
            solution: text(solution)?,
            conditions: Text::new(
                "The licensee tells MRO staff before changing the antenna or its pointing.",
            ),
            impact: text(impact)?,
            starts: self.in_days(1),
            ends: None,
            renegotiate_at_renewal: false,
            operational_terms: None,
            notice_hours: None,
            signed_copy: Vec::new(),
        })
    }

    pub fn agree(&self, terms: Terms) -> Result<()> {
        self.act(Who::Mro, Action::RecordAgreement(terms))?;
        self.act(self.applicant, Action::ConfirmAgreement)
    }

    /// No objection where the terrain in use allows it, and otherwise an agreement.
    pub fn settle(&self) -> Result<()> {
        let is_over = self.case()?.standings().iter().any(|own| own.has_negative_margin());
        let impact =
            if is_over { "Its channels will be flagged." } else { "No effect on observations is expected." };
        let terms = self.terms("The transmitters operate with the parameters that were assessed.", impact)?;
        if self.may(Who::Mro, ActionKind::RecordNoObjection)? {
            return self.act(Who::Mro, Action::RecordNoObjection(Terms { conditions: None, ..terms }));
        }
        self.agree(terms)
    }

    /// Consults first if the terrain in use calls for it.
    pub fn submit(&self) -> Result<()> {
        if !self.may(self.applicant, ActionKind::Submit)? {
            self.consult("Please review this proposal.")?;
            self.settle()?;
        }
        let reasons =
            "The service needs this coverage for safety, and no lower power or other site gives it.";
        let no_measure_reasons =
            if self.case()?.must_explain_no_measures() { Text::new(reasons) } else { None };
        self.act(
            self.applicant,
            Action::Submit(Submission {
                cover_note: None,
                no_measure_reasons,
                unit_confirmed: false,
                files: Vec::new(),
            }),
        )
    }

    pub fn decide(&self, who: Who, reasons: &str, grant: Option<Grant>) -> Result<()> {
        let ruling = Ruling { reasons: text(reasons)?, grant };
        self.act(who, Action::Decide(Decision { rulings: vec![ruling; self.case()?.standings().len()] }))
    }

    /// A one-page PDF, uploaded by `who`.
    pub fn attachment(&self, who: Who, title: &str, words: &str) -> Result<Vec<StoredFile>> {
        let content = documents::render(&Paper {
            title: title.to_owned(),
            subject: "A sample attachment".to_owned(),
            reference: "Sample".to_owned(),
            facts: Vec::new(),
            date: self.app.clock.now(),
            marks: vec!["Demonstration data"],
            blocks: vec![Block::paragraph(words)],
            parts: Vec::new(),
        })?;
        let name = format!("{title}.pdf");
        let held = casework::hold_upload(self.app, self.person(who)?.id, &name, PDF, &content, None);
        Ok(vec![held.map_err(Failure::into_error)?])
    }
}
