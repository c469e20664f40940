//! Whether a database will do, found out without creating, upgrading or waiting for a writer.

use anyhow::{Result, ensure};
use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Text};

use super::connection::{AnyConnection, Connector, Intent};
use super::faults::is_locked;
use super::{FORMAT, Location, Waits, postgres};

/// Describes the database. An error says how to mend it.
pub fn examine(location: Location, waits: Waits) -> Result<String> {
    let mut name = "PostgreSQL".to_owned();
    if let Location::Sqlite(path) = &location {
        name = format!("SQLite in {}", path.display());
        if !path.exists() {
            return Ok(format!("{name} will be made at the first start"));
        }
    }
    let mut connection = Connector { location, waits }.establish()?;
    ensure_utf8(&mut connection)?;
    let mut remark = String::new();
    let mut bar_to_upgrading = None;
    if let AnyConnection::Postgres(connection) = &mut connection {
        bar_to_upgrading = try_rights(connection)?;
        if postgres::is_pooled(connection)? {
            name += ", through a pooler,";
        }
    }
    let format = connection.format()?;
    if format > 0 && matches!(connection, AnyConnection::Sqlite(_)) {
        try_writing(&mut connection, waits)?;
    }
    if let Some(bar) = bar_to_upgrading {
        ensure!(format == FORMAT, "the tables cannot be made or upgraded: {bar}");
        remark = format!(". Before a later version can upgrade it: {bar}");
    }
    Ok(match format {
        0 => format!("{name} is empty, and its tables will be made at the first start"),
        FORMAT => format!("{name} is in format {FORMAT}, and can be written{remark}"),
        older => format!("{name} is in format {older}, and will be upgraded to {FORMAT} at the next start"),
    })
}

/// Any other encoding fails only once somebody types a character that it lacks, or searches in another case.
pub(super) fn ensure_utf8(connection: &mut AnyConnection) -> Result<()> {
    let AnyConnection::Postgres(connection) = connection else { return Ok(()) };
    let encoding: String =
        diesel::select(sql::<Text>("current_setting('server_encoding')")).get_result(connection)?;
    ensure!(
        encoding == "UTF8",
        "the database's encoding is {encoding}, and it must be UTF8. Make another with \
         `createdb --encoding=UTF8 --locale=C.UTF-8 --template=template0 --owner=USER NAME`. \
         If this one holds a site, `quietzone backup` and `quietzone restore` move it"
    );
    Ok(())
}

/// Fails if the role cannot write. Returns whatever would stop it from making or altering tables.
fn try_rights(connection: &mut PgConnection) -> Result<Option<String>> {
    let query = "quote_ident(current_user), quote_ident(current_database()),
        current_setting('transaction_read_only') = 'on',
        coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
        coalesce(has_table_privilege(to_regclass('timeline'), 'INSERT')
          AND has_table_privilege(to_regclass('counters'), 'UPDATE'), true),
        coalesce((SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = to_regclass('timeline')), true)";
    let (user, database, is_read_only, may_create, may_write, owns_tables) = diesel::select(sql::<(
        Text,
        Text,
        Bool,
        Bool,
        Bool,
        Bool,
    )>(query))
    .get_result::<(String, String, bool, bool, bool, bool)>(connection)?;
    ensure!(
        !is_read_only,
        "the database is read-only. Name the primary server in database_url, or turn off default_transaction_read_only"
    );
    let reassign = format!("As a superuser in {database}, run: REASSIGN OWNED BY their_owner TO {user}");
    ensure!(may_write, "{user} may not write to the tables. {reassign}");
    Ok(if !may_create {
        Some(format!(
            "{user} may not create tables. As a superuser in {database}, run: GRANT ALL ON SCHEMA public TO {user}"
        ))
    } else {
        (!owns_tables).then(|| format!("{user} does not own the tables. {reassign}"))
    })
}

fn try_writing(connection: &mut AnyConnection, waits: Waits) -> Result<()> {
    let outcome = connection.begin(Intent::Aside, waits.usual(), waits).and_then(|()| {
        let written = connection.batch_execute("UPDATE counters SET value = value");
        connection.finish(false, waits)?;
        Ok(written?)
    });
    match outcome {
        Err(error) if !is_locked(&error) => {
            Err(error
                .context("the database cannot be written. Let this user write to its file and its folder"))
        }
        Ok(()) | Err(_) => Ok(()),
    }
}
