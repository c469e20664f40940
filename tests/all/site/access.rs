//! Who can see and do what.

use std::collections::BTreeSet;

use crate::support::*;

const EVERYONE: &str = "visitor applicant other mro officer manager admin";
const SIGNED_IN: &str = "applicant other mro officer manager admin";
const PARTIES: &str = "applicant other mro officer manager";
const APPLICANTS: &str = "applicant other";
const ON_THE_CASE: &str = "applicant mro officer manager";

/// Written from the specification, apart from the routes' own rules. A new route fails until it is here.
fn allowed(route: &str) -> &'static str {
    match route {
        "/healthz"
        | "/static/{name}"
        | "/"
        | "/screen"
        | "/siting"
        | "/siting/{z}/{x}/{y}.png"
        | "/map/relief/{z}/{x}/{y}.png"
        | "/map/layers/{id}"
        | "/map/places"
        | "/method"
        | "/sign-in"
        | "/sign-in/{employer}"
        | "/sign-in/{employer}/callback"
        | "/privacy"
        | "/sign-out"
        | "/register"
        | "/reset"
        | "/check-your-email"
        | "/welcome/{token}"
        | "/take-over/{token}"
        | "/metrics"
        | "/verify"
        | "/sign-in/code"
        | "/api/v1/openapi.json" => EVERYONE,
        "/account"
        | "/account/password"
        | "/account/second-factor-off"
        | "/account/revoke/{hash}"
        | "/second-factor" => SIGNED_IN,
        // Each is one person's own.
        "/resume/{checksum}" | "/consult/{token}" | "/invitations/{hash}" => "",
        // This applicant has an account. `on_behalf.rs` tries them on one that has none.
        "/cases/{reference}/for-applicant/{action}" | "/licences/{id}/for-holder/{action}" => "",
        "/cases/{reference}/actions/share"
        | "/cases/{reference}/actions/invite-applicant"
        | "/licences/{id}/actions/invite-holder" => "applicant",
        "/invitations/{hash}/withdraw" | "/invitations/{hash}/resend" => "applicant other admin",
        "/antennas/{id}" => "applicant",
        "/access-log" | "/account/tie" => "mro officer manager admin",
        "/stations" | "/stations/remove" | "/stations/import" | "/stations/list" => "mro",
        "/map/stations" => "mro",
        "/admin/map" | "/admin/map/import" | "/admin/map/layers/{id}/remove" | "/admin/map/service" => {
            "admin"
        }
        "/admin/quotas" | "/admin/quotas/{id}" => "admin",
        "/reports" | "/reports.pdf" | "/reports.xlsx" => "mro officer manager",
        "/calendar.ics" => PARTIES,
        "/licences/import" | "/licences/import/template.{format}" | "/licences/confirm" => {
            "mro officer manager"
        }
        "/account/token" | "/map.{format}" | "/what-if" | "/api/v1/screen" | "/api/v1/assess"
        | "/api/v1/cases" => PARTIES,
        "/antennas" | "/antennas/new" => APPLICANTS,
        "/cases/{reference}/advice/take" => "applicant",
        "/api/v1/cases/{reference}"
        | "/cases/{reference}/results.{format}"
        | "/cases/{reference}/profiles/{to}.csv"
        | "/cases/{reference}/case.zip"
        | "/cases/{reference}/advice/search" => ON_THE_CASE,
        "/transmitters.csv" | "/cases/new" | "/queue" | "/cases" | "/cases.{format}" | "/map"
        | "/calendar" | "/licences" | "/licences.{format}" => PARTIES,
        "/organisation" | "/cases/for-client" | "/licences/new" | "/licences/new/transmitters.csv" => {
            APPLICANTS
        }
        "/cases/{reference}"
        | "/cases/{reference}/progress"
        | "/cases/{reference}/results"
        | "/cases/{reference}/revisions"
        | "/cases/{reference}/consultation"
        | "/cases/{reference}/timeline"
        | "/cases/{reference}/documents"
        | "/cases/{reference}/files/{checksum}/{name}"
        | "/cases/{reference}/drafts/{kind}.pdf"
        | "/cases/{reference}/exception"
        | "/cases/{reference}/what-if/{key}"
        | "/licences/{id}/what-if/{key}"
        | "/cases/{reference}/actions/{action}"
        | "/licences/{id}"
        | "/licences/{id}/files/{checksum}/{name}" => ON_THE_CASE,
        "/api/v1/licences" => PARTIES,
        "/api/v1/licences/{id}" => ON_THE_CASE,
        "/cases/{reference}/nearby" | "/spectrum" | "/spectrum.{format}" | "/api/v1/spectrum" => {
            "mro officer manager"
        }
        "/cases/{reference}/transmitters"
        | "/cases/{reference}/transmitters/take/{offer}"
        | "/cases/{reference}/transmitters.xlsx"
        | "/cases/{reference}/transmitters/new"
        | "/cases/{reference}/transmitters/upload"
        | "/cases/{reference}/transmitters/discard"
        | "/cases/{reference}/transmitters/{key}"
        | "/cases/{reference}/transmitters/{key}/remove" => "applicant",
        "/licences/{id}/actions/{action}" => "officer manager",
        "/admin"
        | "/admin/jobs/{id}/retry"
        | "/admin/jobs/{id}/discard"
        | "/admin/mail/test"
        | "/admin/terrain"
        | "/admin/terrain/fetch"
        | "/admin/terrain/progress"
        | "/admin/people"
        | "/admin/people/invite"
        | "/admin/people/{id}" => "admin",
        _ => panic!("{route} has no rule in this test"),
    }
}

/// A case and a licence that every side can see. Returns the path of the case's attachment.
fn furnish(world: &World) -> String {
    super::map::import(world, "Bores", super::map::BORES);
    let case = world.consulting(&[TRENTON_HILL]);
    let request = world
        .applicant
        .action(&case, "request-exception")
        .fill("Check your answers", &[("requirement", "agreement"), ("reasons", "Urgent.")]);
    request.attach("files", "letter.pdf", pdf("Support")).send().confirmed();
    let entered = changed(
        TRENTON_HILL,
        &[
            ("number", "77/1"),
            ("starts", "2020-01-01"),
            ("expires", "2028-01-01"),
            ("text", "An old licence."),
        ],
    );
    world
        .applicant
        .get("/licences/new")
        .fill("Check your answers", &entered)
        .attach("files", "letter.pdf", pdf("Support"))
        .send()
        .confirmed();
    world
        .applicant
        .get("/antennas/new")
        .complete(&[("name", "Panel"), ("table", "0 0\n90 10\n180 20\n270 10")])
        .with_status(200);
    world.applicant.get(&format!("{case}/documents")).click("letter.pdf").with_status(200).path
}

fn example(route: &str, checksum: &str) -> String {
    let action = if route.starts_with("/cases") { "add-note" } else { "reject" };
    let parts = [
        ("{reference}", "RQZ-2027-0001"),
        ("static/{name}", "static/style.css"),
        ("{name}", "letter.pdf"),
        ("{checksum}", checksum),
        ("{token}", &"0".repeat(64)),
        ("map.{format}", "map.kml"),
        ("siting/{z}/{x}/{y}.png", "siting/0/0/0.png?frequency=7500&bandwidth=28000&height=10"),
        ("{z}/{x}/{y}", "0/0/0"),
        ("{format}", "csv"),
        ("{to}", "centre"),
        ("{employer}", "acma"),
        ("{hash}", "0"),
        ("{kind}", "submission-pack"),
        ("{action}", action),
        ("{key}", "1"),
        ("{offer}", "assumed"),
        ("{id}", "1"),
    ];
    parts.iter().fold(route.to_owned(), |path, (name, value)| path.replace(name, value))
}

fn post(browser: &Browser, path: &str, csrf: &str) -> Page {
    let form = [("Content-Type", "application/x-www-form-urlencoded")];
    browser.exchange("POST", path, &form, format!("csrf={csrf}").as_bytes()).unwrap()
}

#[test]
fn every_route_admits_exactly_the_roles_that_it_should() {
    let world = World::with_terrain();
    let attachment = furnish(&world);
    let tokens =
        world.people().map(|(who, browser)| if who == "admin" { String::new() } else { browser.api_token() });
    let visitor = world.visitor();
    assert!(!quietzone::harness::routes().is_empty());
    for (route, reads, writes) in quietzone::harness::routes() {
        let path = example(route, attachment.split('/').nth(4).unwrap());
        for ((who, browser), token) in world
            .people()
            .into_iter()
            .chain([("visitor", &visitor)])
            .zip(tokens.iter().chain([&String::new()]))
        {
            let expected = allowed(route).split(' ').any(|name| name == who);
            let turned_away = |page: &Page| {
                matches!(page.status, 401 | 403 | 404) || page.header("Location").starts_with("/sign-in?next")
            };
            if let Some(path) = path.strip_prefix("/api/v1").filter(|_| allowed(route) != EVERYONE) {
                let body = (!reads).then(|| serde_json::json!({}));
                assert_eq!(browser.api("", path, body.clone()).status, 401, "{who}'s cookie opened {path}");
                assert_eq!(turned_away(&browser.api(token, path, body)), !expected, "{who} {path}");
                continue;
            }
            let read = browser.exchange("GET", &path, &[], &[]).unwrap();
            assert!(read.status < 500 && reads == (read.status != 405), "{who} GET {path}: {}", read.status);
            assert!(!reads || turned_away(&read) != expected, "{who} GET {path}: {}", read.status);

            assert_eq!(
                post(browser, &path, "forged").status,
                if writes { 403 } else { 405 },
                "{who} POST {path}"
            );
            if writes && route != "/sign-out" {
                let written = post(browser, &path, &browser.get("/reset").value("csrf"));
                assert!(
                    written.status < 500 && turned_away(&written) != expected,
                    "{who} POST {path}: {}",
                    written.status
                );
            }
        }
    }
}

#[test]
fn a_case_that_someone_may_not_see_answers_exactly_as_one_that_does_not_exist() {
    let world = World::new();
    world.assessed(&[TRENTON_HILL]);
    let mut routes = quietzone::harness::routes();
    routes.retain(|(route, reads, _)| *reads && route.starts_with("/cases/{reference}"));
    assert!(!routes.is_empty());
    world.applicant.get(&example("/cases/{reference}", "0")).shows("Haul road radio");
    for (route, ..) in routes {
        let path = example(route, "0");
        for (who, browser) in world.people().into_iter().skip(1) {
            let hidden = browser.get(&path).with_status(404);
            let absent = browser.get(&path.replace("0001", "0999")).with_status(404);
            assert_eq!(hidden.source(), absent.source(), "{who} {path}");
        }
    }
    for path in ["/cases", "/cases?q=haul", "/cases.csv", "/map", "/map.kml", "/map.geojson", "/queue"] {
        world.applicant.get(path).shows("RQZ-2027-0001");
        for browser in [&world.other, &world.mro, &world.officer, &world.manager] {
            browser.get(path).lacks("RQZ-2027-0001");
        }
        world.admin.get(path).refused(403, "not for your role").lacks("RQZ-2027-0001");
    }
}

/// Everything that can be reached by following links, as text.
pub fn everything_seen_by(browser: &Browser) -> String {
    seen_by(browser, |_| true)
}

pub fn seen_by(browser: &Browser, is_wanted: fn(&str) -> bool) -> String {
    browser.get("/").signed_in();
    let (mut waiting, mut visited, mut seen) = (vec!["/".to_owned()], BTreeSet::new(), String::new());
    while let Some(path) = waiting.pop() {
        if !path.starts_with('/')
            || path.starts_with("/calendar?")
            || path.starts_with("/cases/new?")
            || !is_wanted(&path)
            || !visited.insert(path.clone())
        {
            continue;
        }
        let page = browser.get(&path).with_status(200);
        seen += &page.everything();
        if page.header("Content-Type").starts_with("text/html") {
            waiting.extend(page.links().into_iter().map(|(_, path)| path));
        }
    }
    seen
}

#[test]
fn internal_notes_and_unsent_drafts_reach_no_other_side() {
    let world = World::new();
    furnish(&world);
    let case = "/cases/RQZ-2027-0001";
    let sides = [("applicant", &world.applicant), ("mro", &world.mro), ("acma", &world.officer)];
    let mut attachments = Vec::new();
    for (side, browser) in sides {
        let note = browser
            .action(case, "add-note")
            .fill("Add an internal note", &[("text", &format!("secret-{side}"))]);
        note.attach("files", &format!("secret-{side}.pdf"), pdf(&format!("secret-{side}")))
            .send()
            .shows("Only your side");
        attachments.push(browser.get(&format!("{case}/documents")).click("secret-").path);
    }
    world.applicant.act(case, "withdraw-exception", &[("reasons", "Not needed.")]);
    world.agree(case, &[]);
    world.submit(case);
    world.officer.act(case, "return", &[("to", "consulting"), ("reasons", "Look again.")]);
    world.edit(case, &[("name", "secret-applicant draft")]);

    for (who, browser) in world.people() {
        let own = if matches!(who, "officer" | "manager") { "acma" } else { who };
        let mut seen = everything_seen_by(browser);
        if who != "admin" {
            let status = if who == "other" { 404 } else { 200 };
            seen += &browser.api(&browser.api_token(), case, None).with_status(status).source();
        }
        let is_on_the_case = ON_THE_CASE.contains(who);
        assert_eq!(seen.contains("Haul road radio"), is_on_the_case, "{who}");
        for ((side, _), attachment) in sides.iter().zip(&attachments) {
            assert_eq!(
                seen.contains(&format!("secret-{side}")),
                *side == own,
                "{who} and the note of {side}"
            );
            assert_eq!(browser.get(attachment).status, if *side == own { 200 } else { 404 });
            if is_on_the_case {
                browser.get("/cases?q=haul").shows("RQZ-2027-0001");
                browser
                    .get(&format!("/cases?q=secret-{side}"))
                    .shows("No case matches")
                    .lacks("RQZ-2027-0001");
            }
        }
    }
    let pack = world.applicant.document(case, "Submission pack").lacks("secret-");
    assert!(pack.everything().contains("(Support)"), "the check cannot see into an appended PDF");
    world.settle();
    let mail = format!("{:?}", world.mailbox.all());
    assert!(mail.contains("Returned by ACMA") && !mail.contains("secret-"));
}

#[test]
fn nobody_can_attach_a_file_by_knowing_its_checksum() {
    let world = World::new();
    let attachment = furnish(&world);
    let case =
        world.other.get("/cases/new").complete(&[("title", "Another")]).path.replace("/transmitters/new", "");
    let mut note =
        world.other.action(&case, "add-note").fill("Add an internal note", &[("text", "Mine now.")]);
    note.values.push(("held_files".to_owned(), attachment.split('/').nth(4).unwrap().to_owned()));
    note.send().refused(422, "no longer held");
}

#[test]
fn a_consultant_has_one_case_and_binds_the_organisation_only_if_allowed() {
    let world = World::new();
    let (case, private) = (world.consulting(&[TRENTON_HILL]), world.draft(&[]));
    world.share(&case);
    assert_eq!(world.told("Shared with"), ["other"]);
    world.other.get("/cases").shows("RQZ-2027-0001").lacks("RQZ-2027-0002");
    world.other.get(&private).with_status(404);
    world.other.act(&case, "write", &[("text", "We act for the applicant.")]);
    world.other.action(&case, "share").refused(403, "not for your role");

    world.mro.act(&case, "record-agreement", &[("solution", "As assessed."), ("impact", "Slight.")]);
    assert_eq!(world.told("Agreement recorded"), ["applicant", "other"]);
    world.other.action(&case, "confirm-agreement").refused(409, "has not allowed you");
    world.applicant.act(&case, "share", &[("email", "other@example.org"), ("may_bind", "yes")]);
    world.other.act(&case, "confirm-agreement", &[]);

    let form = world.applicant.action(&case, "unshare");
    let id = form
        .source()
        .split(r#"name="consultant" value=""#)
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .to_owned();
    form.complete(&[("consultant", &id)]).shows("No longer shared");
    world.other.get(&case).with_status(404);
    world.other.get("/cases").lacks("RQZ-");
}
