//! Connecting to PostgreSQL, directly or through a pooler, and its write lock.

use std::time::Duration;

use anyhow::{Result, anyhow};
use diesel::connection::{CacheSize, InstrumentationEvent, SimpleConnection};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Double, Integer, Text};

use super::faults::Unavailable;
use super::waits::{Limits, Waits, expect_answer};

/// Every process that shares a database takes the advisory lock of this number to write.
pub const LOCK: u32 = 20141219;
/// The name that a connection goes by while it has the long limits.
const LONG_WORK: &str = "quietzone long work";

/// What libpq, the server or PgBouncer says when trying again may help. libpq gives no code for a failure to connect.
const NOT_UP: [&str; 14] = [
    "Connection refused",
    "Connection reset",
    "timed out",
    "timeout",
    "unreachable",
    "No route to host",
    "No such file or directory",
    "Temporary failure in name resolution",
    "closed the connection",
    "the database system is",
    "too many",
    "connection slots",
    "cannot connect to server",
    "server login has been failing",
];

pub fn connect(url: &str, waits: Waits) -> Result<PgConnection> {
    expect_answer(Some(waits.usual().statement + waits.0));
    let connected = PgConnection::establish(&with_defaults(url, waits));
    expect_answer(None);
    let mut connection = connected.map_err(|error| {
        let said = error.to_string();
        let cause = format!("cannot connect to PostgreSQL: {}", hide_password(said.trim(), url));
        if is_not_up(&said) { Unavailable(cause).into() } else { anyhow!(cause) }
    })?;
    watch(&mut connection, waits.usual(), waits);
    if is_pooled(&mut connection)? {
        // Each transaction may go to another of the server's sessions, so nothing can be left in one.
        connection.set_prepared_statement_cache_size(CacheSize::Disabled);
    } else {
        let limit = waits.usual().statement.as_millis();
        connection.batch_execute(&format!("SET statement_timeout = {limit}"))?;
    }
    Ok(connection)
}

/// With several hosts there is a part for each, and one that refuses the password settles it.
fn is_not_up(said: &str) -> bool {
    let mut parts = said.lines().filter(|line| !line.starts_with('\t'));
    parts.next().into_iter().chain(parts.filter(|part| part.contains("FATAL"))).all(|part| {
        // What is in quotes is a name of the operator's.
        let unquoted: String = part.split('"').step_by(2).collect();
        NOT_UP.iter().any(|words| unquoted.contains(words))
    })
}

/// Ours go first, because libpq takes the last value given. A pooler refuses none of them.
fn with_defaults(url: &str, waits: Waits) -> String {
    let seconds = waits.0.as_secs();
    let ours = format!(
        "client_encoding=UTF8&fallback_application_name=quietzone%20{}&connect_timeout={seconds}\
         &keepalives_idle={seconds}&keepalives_interval={}&keepalives_count=3&tcp_user_timeout={}",
        std::process::id(),
        seconds.div_ceil(3),
        waits.usual().statement.as_millis(),
    );
    // A password may hold a question mark.
    let authority = url.find("://").map_or(0, |at| at + 3);
    let host = authority + url[authority..].find(['@', '/']).unwrap_or(0);
    match url[host..].split_once('?') {
        Some((place, "")) => format!("{}{place}?{ours}", &url[..host]),
        Some((place, theirs)) => format!("{}{place}?{ours}&{theirs}", &url[..host]),
        None => format!("{url}?{ours}"),
    }
}

/// libpq quotes an address that it cannot parse.
fn hide_password(said: &str, url: &str) -> String {
    let credentials =
        url.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@')).map(|(before, _)| before);
    match credentials.and_then(|credentials| credentials.split_once(':')) {
        Some((_, password)) if !password.is_empty() => said.replace(password, "…"),
        _ => said.to_owned(),
    }
}

/// The name that we gave on connecting reaches the server that way only if nothing stands between.
pub fn is_pooled(connection: &mut PgConnection) -> Result<bool> {
    #[derive(QueryableByName)]
    struct Found {
        #[diesel(sql_type = Bool)]
        is_pooled: bool,
    }
    let query = "SELECT source <> 'client' AS is_pooled FROM pg_settings WHERE name = 'application_name'";
    Ok(diesel::sql_query(query).get_result::<Found>(connection)?.is_pooled)
}

/// The server ends a statement at its limit, so an answer that is later still is not coming.
pub fn watch(connection: &mut PgConnection, limits: Limits, waits: Waits) {
    connection.set_instrumentation(move |event: InstrumentationEvent<'_>| match event {
        InstrumentationEvent::StartQuery { .. } => expect_answer(Some(limits.statement + waits.0)),
        InstrumentationEvent::FinishQuery { .. } => expect_answer(None),
        _ => {}
    });
}

/// They last for the transaction, so they hold behind a pooler too.
pub fn set_limits(limits: Limits, waits: Waits) -> String {
    let name = match limits == waits.usual() {
        true => String::new(),
        false => format!("SET LOCAL application_name = '{LONG_WORK} {}';", std::process::id()),
    };
    format!(
        "SET LOCAL statement_timeout = {}; SET LOCAL idle_in_transaction_session_timeout = {}; {name}",
        limits.statement.as_millis(),
        limits.idle.as_millis()
    )
}

/// Says who holds the write lock. The server throws off a holder of ours that is idle, but not one that stopped in
/// the middle of a statement or set no limit, so that is done here.
pub fn challenge_holder(connection: &mut PgConnection, waits: Waits) -> Result<String> {
    let query = format!(
        "pid, coalesce(application_name, ''), coalesce(host(client_addr), 'an unknown address'),
           coalesce(extract(epoch FROM clock_timestamp() - xact_start), 0)::float8,
           coalesce(CASE wait_event_type WHEN 'Client' THEN extract(epoch FROM clock_timestamp() - state_change) END, 0)::float8
         FROM pg_locks JOIN pg_stat_activity USING (pid)
         WHERE locktype = 'advisory' AND granted AND (classid, objid, objsubid) = (0, {LOCK}, 1)
           AND database = datid AND datname = current_database()"
    );
    let found =
        diesel::select(sql::<(Integer, Text, Text, Double, Double)>(&query))
            .get_result::<(i32, String, String, f64, f64)>(connection);
    let Some((pid, name, address, held, silent)) = found.optional()? else {
        return Ok("a writer that has just finished".to_owned());
    };
    let holder = format!("PostgreSQL's process {pid}, for {name:?} at {address}, {held:.0} s into its work");
    let limit = if name.starts_with(LONG_WORK) { waits.long() } else { waits.usual() }.idle;
    if silent > (limit + Duration::from_secs(1)).as_secs_f64() {
        let end = format!(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
             WHERE pid = {pid} AND state_change < clock_timestamp() - interval '{} s'",
            limit.as_secs()
        );
        match connection.batch_execute(&end) {
            Ok(()) => tracing::warn!("threw off the write lock's silent holder: {holder}"),
            Err(error) => return Ok(format!("{holder}, which is silent and cannot be thrown off ({error})")),
        }
    }
    Ok(holder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operators_own_options_stand_over_ours() {
        for (url, start, end) in [
            ("postgres://me:a?b@host/db", "postgres://me:a?b@host/db?client_encoding", "timeout=20000"),
            ("postgres://host/db?", "postgres://host/db?client_encoding", "timeout=20000"),
            ("postgres:///db?host=/run&user=a@b", "postgres:///db?client_encoding", "&host=/run&user=a@b"),
            (
                "postgres://me@host?connect_timeout=3",
                "postgres://me@host?client_encoding",
                "&connect_timeout=3",
            ),
        ] {
            let full = with_defaults(url, Waits(Duration::from_secs(10)));
            assert!(full.starts_with(start) && full.ends_with(end), "{full}");
        }
    }

    #[test]
    fn only_what_may_pass_is_waited_for() {
        let refused =
            "connection to server at \"::1\", port 1 failed: Connection refused\n\tIs it running?\n";
        for (said, waits) in [
            (refused.to_owned(), true),
            ("failed: FATAL:  the database system is starting up".to_owned(), true),
            ("failed: FATAL:  database \"timeout\" does not exist".to_owned(), false),
            (format!("{refused}failed: FATAL:  password authentication failed for user \"me\""), false),
            ("could not translate host name \"x\" to address: Name or service not known".to_owned(), false),
        ] {
            assert_eq!(is_not_up(&said), waits, "{said}");
        }
    }
}
