//! The transmitters of a case or licence in a line, for lists and their exports.

use anyhow::Result;

use super::zone::centre_margins;
use crate::app::App;
use crate::engine::assessment::Verdict;
use crate::engine::units::{Margin, Megahertz};
use crate::store::{Db, LicenceListing, Listing, Site, SiteResult, SitesOf, Subject};

/// A row of a list, with its transmitters.
pub struct Outlined<T> {
    pub listing: T,
    pub outline: Outline,
}

impl<T> std::ops::Deref for Outlined<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.listing
    }
}

/// A case's are those of its current revision.
pub struct Outline(pub Vec<Sketched>);

pub struct Sketched {
    pub site: Site,
    /// A licence's is from the case that granted it.
    pub result: Option<SiteResult>,
    /// Stands in for a result, where one has been asked for and no case gave it.
    estimate: Option<Margin>,
}

impl Sketched {
    pub fn centre_margin(&self) -> Option<Margin> {
        self.result.and_then(|result| result.centre_margin).or(self.estimate)
    }

    pub fn area_margin(&self) -> Option<Margin> {
        self.result?.area_margin
    }

    pub fn least_margin(&self) -> Option<Margin> {
        least(self.centre_margin().into_iter().chain(self.area_margin()))
    }
}

fn least(margins: impl Iterator<Item = Margin>) -> Option<Margin> {
    margins.min_by(|a, b| a.0.total_cmp(&b.0))
}

impl Outline {
    /// Each once, from the lowest.
    pub fn frequencies(&self) -> Vec<Megahertz> {
        let mut frequencies: Vec<Megahertz> = self.0.iter().map(|own| own.site.frequency()).collect();
        frequencies.sort_by(|a, b| a.0.total_cmp(&b.0));
        frequencies.dedup();
        frequencies
    }

    /// The one with the least margin, or else the first.
    pub fn worst(&self) -> Option<&Site> {
        let margin = |own: &Sketched| own.least_margin().map_or(f64::INFINITY, |margin| margin.0);
        self.0.iter().min_by(|a, b| margin(a).total_cmp(&margin(b))).map(|own| &own.site)
    }

    pub fn least(&self, margin: impl Fn(&Sketched) -> Option<Margin>) -> Option<Margin> {
        least(self.0.iter().filter_map(margin))
    }

    pub fn is_indicative(&self) -> bool {
        self.results().any(|result| result.verdict == Verdict::Indicative)
    }

    pub fn is_by_agreed_method(&self) -> bool {
        self.results().any(|result| result.agreed_loss.is_some())
    }

    pub fn has_estimate(&self) -> bool {
        self.0.iter().any(|own| own.estimate.is_some())
    }

    fn results(&self) -> impl Iterator<Item = &SiteResult> {
        self.0.iter().filter_map(|own| own.result.as_ref())
    }
}

/// Gives a centre margin to each transmitter that no case has assessed, such as an entered licence's.
pub fn estimate_margins<T>(app: &App, rows: &mut [Outlined<T>]) {
    let Some(terrain) = app.relief() else { return };
    let all = rows.iter_mut().flat_map(|row| &mut row.outline.0);
    let unassessed: Vec<&mut Sketched> = all.filter(|own| own.result.is_none()).collect();
    let margins = centre_margins(app, &unassessed.iter().map(|own| &own.site).collect::<Vec<_>>(), &terrain);
    unassessed.into_iter().zip(margins).for_each(|(own, margin)| own.estimate = margin);
}

/// The transmitters of some cases and licences, and of the cases behind those licences.
pub(super) struct Outlines {
    own: SitesOf,
    behind: SitesOf,
}

impl Outlines {
    /// The caller has checked that the person may see each.
    pub fn of(db: &mut Db, cases: &[Listing], licences: &[LicenceListing]) -> Result<Self> {
        let licences = || licences.iter().map(|licence| Subject::Licence(licence.id));
        let own =
            db.sites_of(cases.iter().map(|case| Subject::Case(case.reference.clone())).chain(licences()))?;
        let behind = db.sites_behind(licences().flat_map(|licence| own.get(&licence)))?;
        Ok(Self { own, behind })
    }

    pub fn cases(&self, cases: Vec<Listing>) -> Vec<Outlined<Listing>> {
        cases.into_iter().map(|case| self.outlined(Subject::Case(case.reference.clone()), case)).collect()
    }

    pub fn licences(&self, licences: Vec<LicenceListing>) -> Vec<Outlined<LicenceListing>> {
        licences.into_iter().map(|licence| self.outlined(Subject::Licence(licence.id), licence)).collect()
    }

    fn outlined<T>(&self, subject: Subject, listing: T) -> Outlined<T> {
        let with_result = |site: &Site| {
            let result = site.details.result.or_else(|| self.behind.result_of(site));
            Sketched { site: site.clone(), result, estimate: None }
        };
        Outlined { outline: Outline(self.own.get(&subject).iter().map(with_result).collect()), listing }
    }
}
