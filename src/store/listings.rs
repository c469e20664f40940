//! Cases as lists and queues show them. Each group that may see a case has its own row, holding only
//! what that group may know, so no query has to remember a permission.

use anyhow::{Context, Result};
use chrono::NaiveDate;
use diesel::prelude::*;

use super::schema::{listings, sites};
use super::sites::on_channel;
use super::{Db, NO_DATE, Window, containing, date_text, to_moment};
use crate::common::calendar::Moment;
use crate::intake::search_terms;
use crate::workflow::case::{Case, Kind, Reference, Stage, Step};
use crate::workflow::{Audience, OrganisationId, Person, Role, Side, UserId};

#[derive(Clone, Debug)]
pub struct Listing {
    pub reference: Reference,
    pub title: String,
    pub organisation: String,
    pub kind: Kind,
    pub stage: Stage,
    /// `None` if it has never asked for one.
    pub exception_is_open: Option<bool>,
    /// Who must act next, or nobody.
    pub turn: Option<Audience>,
    pub step: Option<Step>,
    /// It is the viewer's turn.
    pub waiting: bool,
    pub due: Option<NaiveDate>,
    /// On the viewer's side.
    pub owner: Option<String>,
    pub updated: Moment,
}

#[derive(Clone, Debug, Default)]
pub struct CaseFilter {
    pub search: String,
    pub stage: Option<Stage>,
    pub kind: Option<Kind>,
    pub turn: Option<Audience>,
    /// Only those waiting for the viewer, and soonest due first. Otherwise the latest changed come first.
    pub waiting: bool,
    /// `Some(None)` finds those with no owner.
    pub owner: Option<Option<UserId>>,
    pub due_before: Option<NaiveDate>,
}

#[derive(PartialEq, Insertable, Queryable, serde::Serialize)]
#[diesel(table_name = listings, treat_none_as_default_value = false)]
pub(super) struct ListingRow {
    viewer: String,
    reference: String,
    title: String,
    organisation: String,
    kind: String,
    stage: String,
    turn: String,
    task: String,
    waiting: bool,
    due: String,
    owner_id: Option<i64>,
    owner: Option<String>,
    has_exception: bool,
    search: String,
    updated_at: i64,
    has_open_exception: bool,
}

impl ListingRow {
    pub(super) fn read(self) -> Result<Listing> {
        Ok(Listing {
            reference: Reference::parse(&self.reference).context("unknown reference")?,
            title: self.title,
            organisation: self.organisation,
            kind: self.kind.parse()?,
            stage: self.stage.parse()?,
            exception_is_open: self.has_exception.then_some(self.has_open_exception),
            turn: self.turn.parse().ok(),
            step: Step::from_code(&self.task),
            waiting: self.waiting,
            due: self.due.parse().ok().filter(|_| self.due != NO_DATE),
            owner: self.owner,
            updated: to_moment(self.updated_at),
        })
    }
}

pub(super) fn organisation_key(id: OrganisationId) -> String {
    format!("organisation-{}", id.0)
}

fn consultant_key(id: UserId) -> String {
    format!("consultant-{}", id.0)
}

/// The groups that someone is in.
pub(super) fn viewer_keys(person: &Person) -> Vec<String> {
    match &person.organisation {
        Some(organisation) => vec![organisation_key(organisation.id), consultant_key(person.id)],
        None => vec![<&str>::from(person.role).to_owned()],
    }
}

/// The groups that may see a case, and the role that each acts in.
fn viewers(case: &Case) -> Vec<(String, Role, Side)> {
    let consultants = case.consultants.iter().map(|consultant| consultant_key(consultant.person.id));
    let applicants = consultants.chain([organisation_key(case.organisation.keeper())]);
    let staff = [(Role::Mro, Side::Mro), (Role::Officer, Side::Acma), (Role::Manager, Side::Acma)];
    let staff = staff.into_iter().filter(|(_, side)| case.is_seen_by(*side));
    let staff = staff.map(|(role, side)| (<&str>::from(role).to_owned(), role, side));
    applicants.map(|key| (key, Role::Applicant, Side::Applicant)).chain(staff).collect()
}

fn search_text(case: &Case) -> String {
    let details = &case.details;
    let mut words = vec![case.reference.as_str(), &details.title, &case.organisation.name];
    words
        .extend(details.client_number.as_deref().into_iter().chain(details.application_reference.as_deref()));
    words.extend(case.basis.iter().map(|basis| basis.held.grant.number.as_str()));
    words.extend(
        case.decision.iter().flat_map(|decision| decision.what.grants()).map(|grant| grant.number.as_str()),
    );
    let transmitters = case.current().into_iter().flat_map(|revision| revision.proposed());
    words.extend(transmitters.map(|proposed| proposed.transmitter.name.as_str()));
    words.join(" ").to_lowercase()
}

pub(super) fn rows_of(case: &Case) -> Vec<ListingRow> {
    let tasks = case.tasks();
    let search = search_text(case);
    let rows = viewers(case).into_iter().map(|(viewer, role, side)| {
        let theirs = case.task_for(role, &tasks);
        let next = theirs.or(tasks.first());
        let owner = case.owners.get(&side);
        ListingRow {
            viewer,
            reference: case.reference.to_string(),
            title: case.details.title.to_string(),
            organisation: case.organisation.name.clone(),
            kind: <&str>::from(case.kind()).to_owned(),
            stage: <&str>::from(case.stage).to_owned(),
            turn: next.map_or("", |task| task.audience.into()).to_owned(),
            task: next.map(|task| task.step.code()).unwrap_or_default(),
            waiting: theirs.is_some(),
            due: next.and_then(|task| task.due).map_or(NO_DATE.to_owned(), date_text),
            owner_id: owner.map(|owner| owner.id.0),
            owner: owner.map(|owner| owner.name.clone()),
            has_exception: !case.exceptions.is_empty(),
            has_open_exception: case.open_exception().is_some(),
            search: search.clone(),
            updated_at: case.timeline_for(side).next_back().map_or(0, |last| last.at.timestamp_micros()),
        }
    });
    rows.collect()
}

impl Db {
    /// Writes only those that differ from the case's `stored` rows.
    pub(super) fn put_listings(&mut self, stored: &[ListingRow], rows: Vec<ListingRow>) -> Result<()> {
        for old in stored.iter().filter(|row| !rows.contains(row)) {
            let own = listings::reference.eq(&old.reference).and(listings::viewer.eq(&old.viewer));
            directly!(self, |sql| diesel::delete(listings::table.filter(own)).execute(sql))?;
        }
        for row in rows.into_iter().filter(|row| !stored.contains(row)) {
            directly!(self, |sql| diesel::insert_into(listings::table).values(row).execute(sql))?;
        }
        Ok(())
    }

    pub fn cases(&mut self, person: &Person, filter: &CaseFilter, window: Window) -> Result<Vec<Listing>> {
        let rows = match &viewer_keys(person)[..] {
            [only] => self.listings(only, filter, window)?,
            // An index gives one group's in order. Asked for together, all of them would be read and sorted.
            keys => {
                let from_the_start = Window { offset: 0, limit: window.limit.saturating_add(window.offset) };
                let mut rows = Vec::new();
                for key in keys {
                    rows.extend(self.listings(key, filter, from_the_start)?);
                }
                rows.sort_by(|a, b| match filter.waiting {
                    true => (&a.due, a.updated_at, &a.reference).cmp(&(&b.due, b.updated_at, &b.reference)),
                    false => (b.updated_at, &b.reference).cmp(&(a.updated_at, &a.reference)),
                });
                rows.into_iter().skip(window.offset as usize).take(window.limit as usize).collect()
            }
        };
        rows.into_iter().map(ListingRow::read).collect()
    }

    fn listings(&mut self, viewer: &str, filter: &CaseFilter, window: Window) -> Result<Vec<ListingRow>> {
        directly!(self, |sql| {
            let mut query = listings::table.filter(listings::viewer.eq(viewer.to_owned())).into_boxed();
            for term in search_terms(&filter.search) {
                let has_text = listings::search.like(containing(&term.text)).escape('\\');
                query = match term.channel {
                    Some(channel) => {
                        let on_it = sites::table.filter(on_channel(channel)).select(sites::reference);
                        query.filter(has_text.or(listings::reference.eq_any(on_it)))
                    }
                    None => query.filter(has_text),
                };
            }
            if let Some(stage) = filter.stage {
                query = query.filter(listings::stage.eq(<&str>::from(stage)));
            }
            if let Some(kind) = filter.kind {
                query = query.filter(listings::kind.eq(<&str>::from(kind)));
            }
            if let Some(turn) = filter.turn {
                query = query.filter(listings::turn.eq(<&str>::from(turn)));
            }
            if let Some(date) = filter.due_before {
                query = query.filter(listings::due.lt(date_text(date)));
            }
            query = match filter.owner {
                Some(Some(owner)) => query.filter(listings::owner_id.eq(owner.0)),
                Some(None) => query.filter(listings::owner_id.is_null()),
                None => query,
            };
            query = if filter.waiting {
                // It leaves none out. Without a range, PostgreSQL plans the query afresh for every queue.
                let is_due = listings::due.between("", NO_DATE);
                query.filter(listings::waiting.eq(true).and(is_due)).order((
                    listings::due,
                    listings::updated_at,
                    listings::reference,
                ))
            } else {
                query.order((listings::updated_at.desc(), listings::reference.desc()))
            };
            Ok(query.offset(window.offset).limit(window.limit).load(sql)?)
        })
    }
}
