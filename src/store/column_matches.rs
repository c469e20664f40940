//! What each organisation has said that the columns of its own tables mean.

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::schema::column_matches::dsl::*;
use crate::workflow::OrganisationId;

/// For one organisation. Past this, the oldest are forgotten.
const MOST_KEPT: i64 = 500;

impl Db {
    /// Each header with its meaning, oldest first.
    pub fn column_matches(&mut self, organisation: OrganisationId) -> Result<Vec<(String, String)>> {
        let matches = column_matches.filter(organisation_id.eq(organisation.0)).order(position);
        Ok(matches.select((header, meaning)).load(self.sql())?)
    }

    /// Takes headers with their meanings. An empty meaning forgets its header.
    pub fn remember_column_matches(
        &mut self,
        organisation: OrganisationId,
        matches: &[(String, String)],
    ) -> Result<()> {
        let kept = column_matches.filter(organisation_id.eq(organisation.0));
        let newest_first = kept.select(position).order(position.desc());
        let last: i64 = newest_first.first(self.sql()).optional()?.unwrap_or(0);
        for (next, (its_header, its_meaning)) in (last + 1..).zip(matches) {
            diesel::delete(kept.filter(header.eq(its_header))).execute(self.sql())?;
            if !its_meaning.is_empty() {
                let key = (organisation_id.eq(organisation.0), header.eq(its_header));
                let row = (key, meaning.eq(its_meaning), position.eq(next));
                diesel::insert_into(column_matches).values(row).execute(self.sql())?;
            }
        }
        if let Some(too_old) = newest_first.offset(MOST_KEPT).first::<i64>(self.sql()).optional()? {
            diesel::delete(kept.filter(position.le(too_old))).execute(self.sql())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Location, Store, Waits};

    #[test]
    fn matches_are_replaced_forgotten_limited_and_kept_apart() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(
            Location::Sqlite(folder.path().join("test.sqlite")),
            Waits(std::time::Duration::from_secs(10)),
        )
        .unwrap();
        let mut db = store.db().unwrap();
        let [ours, theirs] = ["Ours", "Theirs"].map(|name| db.add_organisation(name, None).unwrap());
        let pair = |a: &str, b: &str| (a.to_owned(), b.to_owned());
        db.remember_column_matches(theirs, &[pair("Ht", "height_m")]).unwrap();
        db.remember_column_matches(ours, &[pair("Ht", "name"), pair("Pwr", "power_w")]).unwrap();
        db.remember_column_matches(ours, &[pair("Ht", ""), pair("Pwr", "gain_dbi")]).unwrap();
        assert_eq!(db.column_matches(ours).unwrap(), [pair("Pwr", "gain_dbi")]);

        let many: Vec<_> = (0..MOST_KEPT).map(|number| pair(&number.to_string(), "name")).collect();
        db.remember_column_matches(ours, &many).unwrap();
        assert_eq!(db.column_matches(ours).unwrap(), many);
        assert_eq!(db.column_matches(theirs).unwrap(), [pair("Ht", "height_m")]);
    }
}
