//! While another writer holds the database's lock, reading goes on, and writing waits or is refused in good order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::json;

use crate::support::*;

fn world_that_waits(seconds: &'static str) -> World {
    let mut world = World::new();
    world.settings.push(("database_wait_seconds", seconds));
    world.restart();
    world
}

#[test]
fn nothing_that_reads_waits_for_a_writer() {
    let (mut world, program) = (world_that_waits("255"), Program::new());
    let case = world.draft(&[TRENTON_HILL]);
    let token = world.applicant.api_token();
    let form = world.other.get("/cases/new");
    let form = form.fill(&form.button(), &[("title", "One of a crowd")]);
    world.settle();
    // Each session's use is now due to be recorded.
    world.set_clock("2027-03-01T02:50:00Z");
    let holder = LockHolder::of(&world);
    thread::scope(|scope| {
        // More than there are connections, or threads for reading on two cores.
        let writers = [(); 40].map(|()| scope.spawn(|| form.exchange().unwrap().status));
        Run::of(world.command(&program, &["verify"])).failed(0, "");
        Run::of(world.command(&program, &["backup", "site.zip"])).failed(0, "");
        let second = Server::start(world.command(&program, &["serve"]), "listening");
        Browser::new(&second.url).get("/healthz").shows("ok");
        world.applicant.get(&case).shows("Haul road radio");
        world.mro.get("/queue").titled("Waiting for you");
        let site =
            json!({ "transmitters": [{ "latitude": -27.4, "longitude": 117.8, "frequency_mhz": 468 }] });
        world.applicant.api(&token, "/screen", Some(site)).with_status(200).json();
        assert!(writers.iter().all(|writer| !writer.is_finished()));
        drop(holder);
        assert_eq!(writers.map(|writer| writer.join().unwrap()), [303; 40]);
    });

    // The use that could not be written at the time still keeps the session alive.
    world.set_clock("2027-03-01T03:40:00Z");
    world.restart();
    world.mro.get("/queue").titled("Waiting for you");
    world.officer.get("/queue").diverted_to("/sign-in");
}

#[test]
fn a_writer_that_gives_up_loses_nothing_typed_and_the_health_check_says_so() {
    let world = world_that_waits("2");
    let case = world.draft(&[TRENTON_HILL]);
    let token = world.applicant.api_token();
    world.settle();
    let note = world.applicant.action(&case, "add-note");
    let note = note.fill(&note.button(), &[("text", "Typed while it was busy.")]);
    let health = |query: &str| world.visitor().get(&format!("/healthz{query}")).status;
    let mut holder = LockHolder::of(&world);
    let is_done = AtomicBool::new(false);
    let refused = thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) && holder.speak() {
                thread::sleep(Duration::from_millis(50));
            }
        });
        // Nobody has tried to write, and still it knows.
        wait_until("the health check's failure", || health("") == 503);
        let new_case = json!({ "title": "By a program" });
        let answers = [
            scope.spawn(|| note.send()),
            scope.spawn(|| note.clone().attach("files", "plan.txt", "A plan.").send()),
            scope.spawn(|| world.applicant.get("/account").send("Sign out", &[])),
            scope.spawn(|| world.applicant.api(&token, "/cases", Some(new_case))),
        ];
        let answers = answers.map(|answer| answer.join());
        let reading = health("?only=reads");
        is_done.store(true, Ordering::Relaxed);
        assert_eq!(reading, 200);
        answers.map(|answer| answer.unwrap().with_status(503))
    });
    assert_eq!([0, 1].map(|form| refused[form].value("text")), ["Typed while it was busy."; 2]);
    drop(holder);
    wait_until("the health check's recovery", || health("") == 200);
    refused[0].complete(&[]).shows("Internal note");
    assert_eq!(world.applicant.get(&format!("{case}/timeline")).text().matches("Typed while").count(), 1);
}

#[test]
fn a_nul_is_never_a_fault_of_ours() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let token = world.applicant.api_token();
    let bearer = format!("Bearer {token}");
    let is_handled = |page: Page| assert!(page.status < 500, "{}: {}", page.path, page.status);
    for (route, reads, writes) in quietzone::harness::routes() {
        let parts: Vec<&str> = route.split(['{', '}']).collect();
        for with_nul in (1..parts.len()).step_by(2) {
            let part = |(index, part): (usize, &&str)| match *part {
                _ if index == with_nul => "a%00b".to_owned(),
                words if index % 2 == 0 => words.to_owned(),
                "reference" => case.replace("/cases/", ""),
                _ => "1".to_owned(),
            };
            let path: String = parts.iter().enumerate().map(part).collect();
            for browser in [&world.applicant, &world.mro, &world.admin] {
                if reads {
                    is_handled(browser.exchange("GET", &path, &[("Authorization", &bearer)], &[]).unwrap());
                }
                if writes {
                    let mut form = browser.get("/account").fill("Sign out", &[]);
                    form.path = path.clone();
                    is_handled(form.exchange().unwrap());
                }
            }
        }
    }
    world.applicant.get("/resume/%00").with_status(404);
    world.applicant.get("/cases?q=%00&%00=%00").with_status(200);
    let stranger = world.visitor();
    stranger.set_cookie(&format!("quietzone={}", "%00".repeat(64)));
    stranger.get("/queue").diverted_to("/sign-in");

    let transmitter =
        TRENTON_HILL.iter().map(|(name, value)| (name.to_string(), json!(format!("{value}\0"))));
    let transmitter: serde_json::Map<_, _> = transmitter.collect();
    let new_case =
        json!({ "title": "A\0B", "purpose": "\0", "client_number": "1\0", "transmitters": [transmitter] });
    let made = world.applicant.api(&token, "/cases", Some(new_case)).with_status(201).json();
    let made = format!("/cases/{}", made["reference"].as_str().unwrap());
    world.assess(&made, &[]).shows("Result of revision 1");

    let send = |browser: &Browser, path: &str, fields: Fields, name: &str, content: &str| {
        let page = browser.get(path);
        let field = page.source().split("type=\"file\"").nth(1).unwrap().to_owned();
        let field = field.split("name=\"").nth(1).unwrap().split('"').next().unwrap();
        is_handled(page.fill(&page.button(), fields).attach(field, name, content).send().confirmed());
    };
    let layer = r#"{"type":"Feature","properties":{"name":"A\u0000B"},"geometry":{"type":"Point","coordinates":[117,-27]}}"#;
    send(&world.admin, "/admin/map/import", &[("name", "A\0"), ("credit", "B\0")], "a.geojson", layer);
    let table = "name,latitude,longitude,frequency_mhz,n\0te\nA\0B,-27.4,117.8,468,\0\n";
    send(&world.applicant, &format!("{made}/transmitters/upload"), &[], "a.csv", table);
    send(&world.mro, "/stations/import", &[], "a.csv", table);
    send(
        &world.applicant,
        "/antennas/new",
        &[],
        "a.msi",
        "NAME A\0B\nGAIN 5 dBi\nHORIZONTAL 1\n0 0\nVERTICAL 1\n0 0\n",
    );
    send(&world.applicant, &format!("{case}/actions/write"), &[("text", "A\0B")], "a%00.txt", "A\0B");
}
