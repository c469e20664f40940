//! What goes wrong only with PostgreSQL: silent peers, a silent network, a pooler, and a database that will not do.

use std::fs::{self, File};
use std::process::Command;
use std::thread;

use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::sql_types::BigInt;
use diesel::{Connection, PgConnection, RunQueryDsl};

use crate::support::*;

fn connect(database: &str) -> PgConnection {
    assert!(!database.is_empty(), "it needs PostgreSQL");
    PgConnection::establish(database).unwrap()
}

fn number(database: &str, query: &str) -> i64 {
    diesel::select(sql::<BigInt>(query)).get_result(&mut connect(database)).unwrap()
}

/// With a data directory of its own, and short waits.
fn impatient(program: &Program, database: &str, arguments: &[&str]) -> Command {
    let mut command = program.command(arguments);
    command.env("QUIETZONE_DATABASE_URL", database).env("QUIETZONE_DATABASE_WAIT_SECONDS", "2");
    command
}

fn serve(program: &Program, database: &str) -> Server {
    let mut command = impatient(program, database, &["serve"]);
    command.stderr(File::create(program.path("log")).unwrap());
    Server::start(command, "listening")
}

fn has_logged(program: &Program, words: &str) -> bool {
    fs::read_to_string(program.path("log")).is_ok_and(|log| log.contains(words))
}

fn assert_will_not_serve(database: &str, cause: &str) {
    let refused = Run::of(impatient(&Program::new(), database, &["serve", "--listen", "127.0.0.1:0"]));
    refused.failed(1, cause);
    assert!(!refused.errors.contains("waiting"), "{refused:?}");
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn a_silent_holder_of_the_lock_is_named_and_thrown_off() {
    let (mut world, program) = (World::new(), Program::new());
    world.stop();
    let server = serve(&program, &world.database);
    world.applicant.move_to(&server.url);
    let mut holder = LockHolder::of(&world);
    wait_until("the end of the holder", || has_logged(&program, "threw off"));
    assert!(
        has_logged(&program, "The lock is held by PostgreSQL's process")
            && has_logged(&program, "\"a drill\"")
    );
    assert!(!holder.speak());
    world.draft(&[]);
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn a_server_whose_network_goes_silent_mid_write_holds_up_nobody_and_recovers() {
    let (mut world, program) = (World::new(), Program::new());
    let case = world.consulting(&[TRENTON_HILL]);
    world.settle();
    world.stop();
    let relay = Relay::to(&world.database);
    let mut server = serve(&program, &relay.url);
    world.applicant.move_to(&server.url);
    let health = || world.applicant.get("/healthz").status;
    let form =
        world.applicant.action(&case, "write").fill("Send a message", &[("text", "Into the silence.")]);
    relay.fall_silent_at("Into the silence.");
    form.send().with_status(503).shows("reloading sends it again");
    assert_eq!(health(), 503);
    // The relay still has its connection open, so it was PostgreSQL that let go of the lock.
    drop(LockHolder::of(&world));

    relay.set_silent(false);
    wait_until("recovery", || health() == 200);
    form.send().shows("Message sent");
    let mail = program.path("quietzone-data/mail");
    wait_until("its email", || mail.read_dir().is_ok_and(|mut files| files.next().is_some()));
    assert_eq!(number(&world.database, "count(*) FROM timeline WHERE record LIKE '%Into the silence%'"), 1);
    assert!(has_logged(&program, "unanswered") && server.terminate().success());
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn a_heartbeat_passes_a_long_write_until_its_job_is_removed() {
    let mut world = World::new();
    let case = world.assessed(&[TRENTON_HILL]).replace("/cases/", "");
    world.settings.push(("database_wait_seconds", "255"));
    world.restart();
    let of_job =
        |what: &str| number(&world.database, &format!("coalesce(max({what}), 0) FROM jobs WHERE id = 9999"));
    // The job cannot read its case until the write lock is held.
    let mut gate = connect(&world.database);
    gate.batch_execute("BEGIN; LOCK TABLE drafts").unwrap();
    world.tamper(&format!(
        r#"INSERT INTO jobs (id, lane, subject, payload, attempts, run_at, failed, progress)
           VALUES (9999, 'assessment', '', '{{"assess":{{"case":"{case}","revision":1}}}}', 0, 0, false, 0)"#
    ));
    wait_until("the job's start", || of_job("attempts") == 1);
    let holder = LockHolder::of(&world);
    drop(gate);
    wait_until("the end of its work", || of_job("progress") == 100);
    let lease = of_job("run_at");
    wait_until("a later heartbeat", || of_job("run_at") > lease);
    assert_eq!(of_job("attempts"), 1);
    drop(holder);
    wait_until("its removal", || of_job("id") == 0);
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn terrain_is_shared_without_the_lock_and_never_by_halves() {
    let (mut world, program) = (World::new(), Program::new());
    world.stop();
    fs::create_dir_all(program.path("quietzone-data/terrain")).unwrap();
    program.write("quietzone-data/terrain/large.grid", " ".repeat(9 << 20) + &"Its third piece.".repeat(2));
    let pieces = || number(&world.database, "count(*) FROM shared_files");
    let _holder = LockHolder::of(&world);
    let relay = Relay::to(&world.database);
    relay.fall_silent_at("Its third piece.");
    let mut sharer = impatient(&program, &relay.url, &["verify"]).spawn().unwrap();
    let writers = "FROM pg_stat_activity WHERE datname = current_database() AND backend_xid IS NOT NULL";
    wait_until("the first piece", || number(&world.database, &format!("count(*) {writers}")) == 1);
    assert_eq!(pieces(), 0);
    sharer.kill().unwrap();
    sharer.wait().unwrap();
    world.tamper(&format!("SELECT pg_terminate_backend(pid) {writers}"));
    Run::of(impatient(&program, &world.database, &["verify"])).failed(0, "");
    assert_eq!(pieces(), 3);

    let relay = Relay::to(&world.database);
    relay.fall_silent_at("shared_files");
    Run::of(impatient(&program, &relay.url, &["verify"])).failed(1, "has stopped answering");
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn a_command_may_be_slower_than_any_request() {
    let (mut world, program) = (World::new(), Program::new());
    world.stop();
    // Past the usual limit of a statement, and past the time when its silence would be noticed.
    world.tamper(
        "CREATE FUNCTION dawdle() RETURNS trigger AS 'BEGIN PERFORM pg_sleep(8); RETURN NEW; END' LANGUAGE plpgsql;
         CREATE TRIGGER slow BEFORE UPDATE ON counters FOR EACH ROW EXECUTE FUNCTION dawdle()",
    );
    Run::of(impatient(&program, &world.database, &["rebuild"])).failed(0, "");
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL"]
fn serve_waits_for_a_database_that_is_not_up_and_refuses_one_that_will_not_do() {
    let (database, program) = (fresh_database(), Program::new());
    let check = |database: &str| Run::of(impatient(&program, database, &["check"])).out;
    assert!(check(&database).contains("PostgreSQL is empty"));
    assert_eq!(number(&database, "count(*) FROM pg_tables WHERE schemaname = 'public'"), 0);

    let (server, name) = database.rsplit_once('/').unwrap();
    assert_will_not_serve(&format!("{database}_mistyped"), "does not exist");
    let create = format!("CREATE DATABASE {name}_latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    connect(&database).batch_execute(&create).unwrap();
    let latin = format!("{server}/{name}_latin");
    assert_will_not_serve(&latin, "createdb --encoding=UTF8");
    Run::of(impatient(&program, &latin, &["restore", "any.zip"])).failed(1, "LATIN1");
    assert_will_not_serve(&format!("{database}?options=-cdefault_transaction_read_only%3Don"), "read-only");
    connect(&database)
        .batch_execute(&format!("CREATE ROLE {name}; REVOKE CREATE ON SCHEMA public FROM PUBLIC"))
        .unwrap();
    assert_will_not_serve(&format!("{database}?options=-crole%3D{name}"), "GRANT ALL ON SCHEMA public");

    let relay = Relay::to(&database);
    relay.set_silent(true);
    thread::scope(|scope| {
        let starting = scope.spawn(|| serve(&program, &relay.url));
        wait_until("a line in the log", || has_logged(&program, "waiting for the database"));
        relay.set_silent(false);
        Browser::new(&starting.join().unwrap().url).get("/healthz").shows("ok");
    });
    assert!(check(&database).contains("can be written"));
}

#[test]
#[ignore = "needs TEST_POSTGRES_URL, and PgBouncer"]
fn the_site_works_behind_pgbouncer_in_transaction_mode() {
    let (mut world, program) = (World::new(), Program::new());
    let bouncer = PgBouncer::before(&world.database);
    let mut pooled = bouncer.url(&world.database);
    world.database = pooled.to_string();
    world.restart();
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let case = world.consulting(&[&changed(TRENTON_HILL, &[("name", "Wajarri 塔 №1")])]);
                world.mro.get(&case).shows("Wajarri 塔 №1");
            });
        }
    });
    world.mro.get("/cases?q=%E5%A1%94").shows("Haul road radio");
    assert!(Run::of(world.command(&program, &["check"])).out.contains("through a pooler"));
    Run::of(world.command(&program, &["backup", "site.zip"])).failed(0, "");
    world.stop();
    Run::of(impatient(&program, bouncer.url(&fresh_database()).as_str(), &["restore", "site.zip"]))
        .failed(0, "");
    // Nothing is left in a session, for whoever has it next.
    let mut next = connect(&world.database);
    next.set_prepared_statement_cache_size(diesel::connection::CacheSize::Disabled);
    let left = "count(*) + (SELECT count(*) FROM pg_prepared_statements) FROM pg_settings
                WHERE name LIKE '%timeout' AND source = 'session'";
    assert_eq!(diesel::select(sql::<BigInt>(left)).get_result::<i64>(&mut next), Ok(0));

    pooled.set_password(Some("mistyped")).unwrap();
    assert_will_not_serve(pooled.as_str(), "authentication failed");
    drop(bouncer);
}
