//! The operator's privacy notice.

use std::collections::BTreeSet;

use scraper::{Html, Selector};

use crate::support::*;

/// Nothing connects to it: the tests only read the links.
const ADDRESS: &str = "https://example.org/privacy?of=quietzone&for=all";
const TYPED: &str =
    "input[type=email], input[type=file], textarea, input[type=text]:not([autocomplete=one-time-code])";

/// Fails unless the foot, and each form that sends words or files, links to the notice. Says whether there is such a form.
fn check(page: &Page) -> bool {
    let html = Html::parse_document(&page.source());
    let select = |selector: &str| Selector::parse(selector).unwrap();
    let link = format!("a[href='{ADDRESS}']");
    assert_eq!(html.select(&select(&format!("footer {link}"))).count(), 1, "{}", page.path);
    let forms: Vec<_> = html.select(&select("form[method=post]")).collect();
    let collecting: Vec<_> =
        forms.iter().filter(|form| form.select(&select(TYPED)).next().is_some()).collect();
    for form in &collecting {
        assert_eq!(
            form.select(&select(&link)).count(),
            1,
            "a form on {} has no link to the notice",
            page.path
        );
    }
    !collecting.is_empty()
}

#[test]
fn every_form_that_takes_words_or_files_links_to_the_notice() {
    let mut world = World::new();
    world.set("privacy_notice", ADDRESS);
    world.restart();
    let case = world.consulting(&[TRENTON_HILL]);
    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "mro")]);
    let invitation = world.mail().pop().unwrap().link();
    let visitor = world.visitor();
    let mut found = BTreeSet::new();
    let mut visited = BTreeSet::new();
    for browser in [&visitor, &world.applicant, &world.mro, &world.officer, &world.admin] {
        // Each of these differs by role.
        let mut waiting =
            ["/", "/cases/new", "/licences", "/admin", &case, &invitation].map(str::to_owned).to_vec();
        visited.retain(|path| !waiting.contains(path));
        while let Some(path) = waiting.pop() {
            if !path.starts_with('/') || path.contains(['.', '?']) || !visited.insert(path.clone()) {
                continue;
            }
            let page = browser.exchange("GET", &path, &[], &[]).unwrap();
            if page.status == 303 {
                waiting.push(page.header("Location").to_owned());
            } else if page.status == 200 {
                found.extend(check(&page).then(|| path.replace(&case, "CASE")));
                waiting.extend(page.links().into_iter().map(|(_, path)| path));
            }
        }
    }
    let expected = "/register /organisation /admin/people/invite /cases/new /cases/for-client /licences/new \
        /licences/import CASE/actions/share CASE/actions/write CASE/actions/add-note CASE/actions/record-agreement";
    for path in expected.split(' ').chain([invitation.as_str()]) {
        assert!(found.contains(path), "{path} is not among {found:?}");
    }
    assert_eq!(visitor.exchange("GET", "/privacy", &[], &[]).unwrap().header("Location"), ADDRESS);

    let program = Program::new();
    let mut command = program.command(&["serve"]);
    command.env("QUIETZONE_PRIVACY_NOTICE", ADDRESS).stderr(std::process::Stdio::null());
    let server = Server::start(command, "No terrain");
    let set_up = server.greeting.lines().find_map(|line| Some(&line[line.find("/welcome/")?..])).unwrap();
    assert!(check(&Browser::new(&server.url).get(set_up)));
}

#[test]
fn a_text_file_is_shown_as_text_and_service_says_when_there_is_no_notice_to_show() {
    let mut world = World::new();
    world.admin.get("/admin").shows("There is no privacy notice");
    world.visitor().get("/register").lacks("/privacy");
    world.visitor().get("/privacy").shows("has not yet supplied one");

    let file = world.folder.path().join("notice.txt");
    world.set("privacy_notice", file.to_str().unwrap());
    world.restart();
    world.admin.get("/admin").shows("The privacy notice cannot be shown").shows("notice.txt cannot be used");
    for (content, cause) in [
        (&b" \n"[..], "it is empty"),
        (b"%PDF-1.7", "not plain text"),
        (b"\xff\xfeW\0e\0", "not plain text"),
        (&[b'a'; 200_001], "over 200 kB"),
    ] {
        std::fs::write(&file, content).unwrap();
        world.admin.get("/admin").shows(cause);
        world.visitor().get("/privacy").with_status(500).lacks("notice.txt");
    }
    std::fs::write(&file, "\u{feff}We keep <b>your name</b>.\r\n \r\nAsk us & we answer.\r\n").unwrap();
    world.admin.get("/admin").shows("A privacy notice is linked");
    let notice = world.visitor().get("/register").click("privacy notice").titled("Privacy notice");
    let notice =
        notice.shows_in("main p", "We keep <b>your name</b>.").shows_in("main p + p", "Ask us & we answer.");
    assert!(!notice.source().contains("<b>your"));
}
