//! Signing in through a real provider, npm's `oidc-provider`, in a real browser.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use super::accessibility::faults_of;
use super::chromium::Chromium;
use crate::support::*;

/// As `tests/oidc-provider.mjs` has it.
const SECRET: &str = "the site's secret: 100% ~ +";

struct RealProvider(Child);

impl RealProvider {
    /// Starts it as ACMA's, with these demands, and restarts the site on the real clock.
    fn start(world: &mut World, demands: &str) -> Self {
        let mut command = Command::new("node");
        command.args(["tests/oidc-provider.mjs", &std::env::var("TEST_OIDC_PROVIDER").unwrap()]);
        let mut provider = Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        world.trust("acma", &provider.line_with("http://"), SECRET);
        world.set("acma_oidc_demands", demands);
        world.restart();
        writeln!(provider.0.stdin.as_ref().unwrap(), "{}/sign-in/acma/callback", world.url()).unwrap();
        provider.line_with("ready");
        world.travel_to(&chrono::Utc::now().to_rfc3339());
        provider
    }

    fn line_with(&mut self, start: &str) -> String {
        let mut lines = BufReader::new(self.0.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        lines.find(|line| line.starts_with(start)).unwrap()
    }
}

impl Drop for RealProvider {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
#[ignore = "needs Chromium, chromedriver, Node.js, and TEST_OIDC_PROVIDER: the folder of npm's oidc-provider"]
fn without_scripts_staff_join_sign_in_and_make_a_token_through_a_real_provider() {
    let mut world = World::new();
    let provider = RealProvider::start(&mut world, "acr=phr");
    world.admin.get("/admin").shows("ACMA's provider answers");
    world.admin.get("/admin/people/invite").complete(&[("email", "pat@example.org"), ("role", "officer")]);
    let link = world.mail().pop().unwrap().link();
    let browser = Chromium::start(world.url(), false);
    for (factor, result) in
        [("Use a password", "was told acr=pwd"), ("Use a security key", "Waiting for you")]
    {
        browser.open(&link).fill("Your name", "Pat Example").press("Continue through ACMA");
        browser.fill("User name", "pat").press(factor).shows(result);
    }
    // The provider remembers them, and asks nothing.
    browser.press("Sign out").shows("Staff");
    browser.open("/account").press("Sign in through ACMA").shows("Through ACMA, as pat@example.org");
    browser.press("Make a token").fill("What it is for", "Reports").press("Confirm through ACMA");
    browser.fill("User name", "pat").press("Use a security key").shows("Your new API token");

    // It now remembers a weak sign-in, which must not be a dead end.
    browser.open("/account/token").fill("What it is for", "More").press("Confirm through ACMA");
    browser.fill("User name", "pat").press("Use a password").shows("Nothing was changed");
    browser
        .press("Sign out")
        .press("Sign in through ACMA")
        .shows("was told acr=pwd")
        .press("Sign in there afresh");
    browser.fill("User name", "pat").press("Use a security key").shows("Waiting for you");

    drop(provider);
    world.admin.get("/admin").shows("Staff cannot sign in through ACMA");
    browser.press("Sign out").press("Sign in through ACMA").shows("cannot be reached");
}

#[test]
#[ignore = "needs Chromium, chromedriver, Node.js, TEST_AXE, and TEST_OIDC_PROVIDER: the folder of npm's oidc-provider"]
fn an_account_is_tied_through_a_real_provider_on_pages_that_are_accessible() {
    let axe = std::fs::read_to_string(std::env::var("TEST_AXE").unwrap()).unwrap();
    let mut world = World::new();
    let notice = world.folder.path().join("notice.txt");
    std::fs::write(&notice, "We keep your name.\n\nAsk us about it.").unwrap();
    world.set("privacy_notice", notice.to_str().unwrap());
    let _provider = RealProvider::start(&mut world, "amr=hwk");
    world.admin.get("/admin/people/invite").complete(&[("email", "pat@example.org"), ("role", "officer")]);
    let link = world.mail().pop().unwrap().link();
    let browser = Chromium::start(world.url(), true);
    let check = |paths: &[&str]| {
        for path in paths {
            assert_eq!(faults_of(browser.open(path), &axe, path), [""; 0]);
        }
    };
    check(&["/sign-in", "/privacy", &link, "/sign-in/acma/callback"]);
    browser.adopt(&world.admin.cookie());
    check(&["/admin", "/account/tie"]);
    browser.fill("Present password", PASSWORD).press("Continue through ACMA");
    browser
        .fill("User name", "admin")
        .press("Use a security key")
        .shows("Through ACMA, as admin@example.org");
    check(&["/account", "/account/password"]);
}
