//! Things going wrong under the built program: kills, a full disk, and a database or server that goes away.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::support::*;

/// The built program on the world's data, in place of the world's own site.
fn serve(world: &World, program: &Program, data: &std::path::Path) -> Server {
    let mut command = world.command(program, &["serve"]);
    command
        .env("QUIETZONE_DATA_DIR", data)
        .env("QUIETZONE_SMTP_URL", &world.mailbox.url)
        .env("QUIETZONE_MAIL_BURST_SECONDS", "0")
        .stderr(Stdio::null());
    let server = Server::start(command, "listening");
    world.people().iter().for_each(|(_, browser)| browser.move_to(&server.url));
    server
}

fn is_idle(world: &World) -> bool {
    world.admin.get("/admin").text().contains("No job is waiting")
}

/// Says whether the site acknowledged it.
fn write(browser: &Browser, case: &str, text: &str) -> bool {
    let page =
        browser.exchange("GET", &format!("{case}/actions/write"), &[], &[]).filter(|page| page.status == 200);
    let sent = page.and_then(|page| {
        page.fill("Send a message", &[("text", text)])
            .attach("files", &format!("{text}.txt"), text.repeat(2000))
            .exchange()
    });
    sent.is_some_and(|reply| reply.status == 303)
}

fn assert_verified(world: &World, program: &Program, data: &std::path::Path) {
    let mut command = world.command(program, &["verify"]);
    command.env("QUIETZONE_DATA_DIR", data);
    let verified = Run::of(command);
    assert_eq!(verified.status, Some(0), "{verified:?}");
}

#[test]
#[ignore = "takes a minute"]
fn a_hundred_kills_lose_no_acknowledged_action_and_no_email() {
    let (mut world, program) = (World::new(), Program::new());
    let cases = [(); 4].map(|()| world.consulting(&[TRENTON_HILL]));
    world.mail();
    world.stop();
    let (acknowledged, stopping) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let browser = world.applicant.clone();
    thread::scope(|scope| {
        for (writer, case) in cases.iter().enumerate() {
            let (browser, acknowledged, stopping) = (&browser, &acknowledged, &stopping);
            scope.spawn(move || {
                for number in (0..).take_while(|_| !stopping.load(Ordering::Relaxed)) {
                    let text = format!("note-{writer}-{number}-end");
                    if write(browser, case, &text) {
                        acknowledged.lock().unwrap().push(text)
                    } else {
                        thread::sleep(Duration::from_millis(3))
                    }
                }
            });
        }
        for kill in 0..100 {
            let so_far = acknowledged.lock().unwrap().len();
            let _server = serve(&world, &program, world.folder.path());
            wait_until("a write", || acknowledged.lock().unwrap().len() > so_far);
            thread::sleep(Duration::from_micros(kill * 7919 % 20_000));
        }
        stopping.store(true, Ordering::Relaxed);
    });

    let _server = serve(&world, &program, world.folder.path());
    wait_until("the end of the queue", || is_idle(&world));
    let timelines: String =
        cases.iter().map(|case| world.mro.get(&format!("{case}/timeline")).text()).collect();
    let acknowledged = acknowledged.into_inner().unwrap();
    for text in &acknowledged {
        assert_eq!(timelines.matches(text).count(), 2, "{text} and its attachment");
    }
    let (recorded, mail) = (timelines.matches("Message sent").count(), world.mailbox.take());
    assert_eq!(timelines.matches("-end.txt").count(), recorded, "a message lost its attachment");
    assert_eq!(mail.iter().map(|mail| &mail.id).collect::<BTreeSet<_>>().len(), recorded);
    assert_verified(&world, &program, world.folder.path());
    println!("{} acknowledged, {recorded} recorded, {} deliveries", acknowledged.len(), mail.len());
}

#[test]
#[ignore = "needs TEST_SMALL_DISK, a folder on a file system of a few megabytes"]
fn a_full_disk_refuses_writes_keeps_the_text_and_recovers() {
    let disk = tempfile::tempdir_in(std::env::var("TEST_SMALL_DISK").unwrap()).unwrap();
    let (mut world, program) = (World::new(), Program::new());
    let case = world.consulting(&[TRENTON_HILL]);
    world.mail();
    world.stop();
    for file in world.folder.path().read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), disk.path().join(file.file_name())).unwrap();
    }
    let _server = serve(&world, &program, disk.path());
    assert!(write(&world.applicant, &case, "before"));
    wait_until("the first email", || is_idle(&world));
    let mut filler = std::fs::File::create(disk.path().join("filler")).unwrap();
    assert_eq!(
        std::io::copy(&mut std::io::repeat(0), &mut filler).unwrap_err().kind(),
        std::io::ErrorKind::StorageFull
    );

    let refused = world
        .applicant
        .action(&case, "write")
        .complete(&[("text", "Typed on a full disk.")])
        .with_status(503);
    assert_eq!(refused.value("text"), "Typed on a full disk.");
    world.mro.get(&format!("{case}/timeline")).shows("before.txt").lacks("Typed on");
    filler.set_len(0).unwrap();
    refused.complete(&[]).shows("Message sent");
    wait_until("the second email", || {
        world.mailbox.all().iter().filter(|mail| mail.subject.contains("New message")).count() == 2
    });
    assert_verified(&world, &program, disk.path());
}

#[test]
fn a_terminate_signal_lets_a_running_assessment_finish() {
    let (mut world, program) = (World::with_terrain(), Program::new());
    let case = world.draft(&many_sites());
    world.stop();
    let mut server = serve(&world, &program, world.folder.path());
    world.applicant.act(&case, "add-revision", &[]);
    wait_until("the job's start", || !world.admin.get("/admin").text().contains("Waiting"));
    assert!(server.terminate().success());
    world.restart();
    world.applicant.get(&case).shows("Result of revision 1");
}

/// Enough work to be caught in the middle of.
fn many_sites() -> Vec<Fields<'static>> {
    let site = |row: usize| &*changed(TRENTON_HILL, &[("latitude", format!("-27.{row:02}").leak())]).leak();
    (1..=12).map(site).collect()
}

mod on_postgres {
    use super::*;

    #[test]
    #[ignore = "needs TEST_POSTGRES_URL, and TEST_POSTGRES_CONTROL: a command that takes `stop` or `start`"]
    fn the_site_outlives_a_restart_of_its_database() {
        let control = |verb: &str| {
            let command = format!("{} {verb}", std::env::var("TEST_POSTGRES_CONTROL").unwrap());
            assert!(
                std::process::Command::new("sh")
                    .args(["-c", &command])
                    .stdout(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            );
        };
        let world = World::new();
        let case = world.consulting(&[TRENTON_HILL]);
        let form =
            world.applicant.action(&case, "write").fill("Send a message", &[("text", "Sent in the outage.")]);
        world.mail();
        control("stop");
        let statuses = [world.visitor().get("/healthz").status, form.exchange().unwrap().status];
        control("start");
        assert_eq!(statuses, [503, 503]);
        wait_until("recovery", || world.visitor().get("/healthz").status == 200);
        form.send().shows("Message sent");
        assert_eq!(world.told("New message"), ["mro"]);
        assert_verified(&world, &Program::new(), world.folder.path());
    }

    #[test]
    #[ignore = "needs TEST_POSTGRES_URL"]
    fn a_second_server_with_no_files_of_its_own_takes_over_from_one_killed_mid_job() {
        let (mut world, program) = (World::with_terrain(), Program::new());
        assert!(!world.database.is_empty(), "it needs PostgreSQL");
        let (case, talking) = (world.draft(&many_sites()), world.consulting(&[TRENTON_HILL]));
        world.mail();
        world.stop();
        let first = serve(&world, &program, world.folder.path());
        assert!(write(&world.applicant, &talking, "through-the-first"));
        world.applicant.act(&case, "add-revision", &[]);
        wait_until("the job's start", || world.admin.get("/admin").text().contains("Running"));
        drop(first);

        let empty = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let others = empty.each_ref().map(|folder| serve(&world, &program, folder.path()));
        world.applicant.get(&case).shows("Assessing revision 1");
        wait_until("the takeover", || is_idle(&world));
        for server in &others {
            world.applicant.move_to(&server.url);
            assert_eq!(
                world
                    .applicant
                    .get(&format!("{case}/timeline"))
                    .text()
                    .matches("Revision 1 assessed")
                    .count(),
                1
            );
            world.applicant.document(&case, "Assessment report").shows("Generated terrain");
            world
                .applicant
                .get(&format!("{talking}/timeline"))
                .click("through-the-first")
                .shows("through-the-first");
            world.applicant.get("/what-if").shows("Margin at the centre");
        }
        // Both servers work the queue, and each message still goes once.
        world.mailbox.take();
        for number in 0..20 {
            world.applicant.move_to(&others[number % 2].url);
            assert!(write(&world.applicant, &talking, &format!("note-{number}")));
        }
        wait_until("the end of the queue", || is_idle(&world));
        assert_eq!(world.mailbox.take().len(), 20);
        assert_verified(&world, &program, empty[0].path());
    }
}
