//! Staff signing in through their own organisation, against a small provider of our own.

mod accounts;
mod protocol;

use serde_json::{Value, json};

use crate::support::*;

const THROUGH_ACMA: &str = "Sign in through ACMA";
const NOT_TIED: &str = "no active account here is tied";

struct Agency {
    world: World,
    acma: Provider,
    mro: Provider,
}

impl Agency {
    /// Both providers are set up, and everyone still has a password.
    fn new() -> Self {
        let mut agency = Self { world: World::new(), acma: Provider::start(), mro: Provider::start() };
        agency.world.trust("acma", &agency.acma.issuer, CLIENT_SECRET);
        agency.world.trust("mro", &agency.mro.issuer, CLIENT_SECRET);
        agency.world.restart();
        agency
    }

    fn with_the_officer_tied() -> Self {
        let agency = Self::new();
        agency.tie(&agency.world.officer, "officer").shows("Through ACMA, as officer@example.org");
        agency
    }

    fn change(&mut self, name: &str, value: &str) {
        self.world.set(name, value);
        self.world.restart();
    }

    /// Goes on from the page that leaves the site, signs in at whichever provider it leads to, and comes back.
    #[track_caller]
    fn visit(&self, browser: &Browser, leaving: &Page, who: &str, claims: Value) -> Page {
        let is_acma = leaving.destination().as_str().starts_with(&self.acma.issuer);
        let provider = if is_acma { &self.acma } else { &self.mro };
        browser.get(&provider.admit(leaving, who, self.world.now(), claims))
    }

    #[track_caller]
    fn tie(&self, browser: &Browser, who: &str) -> Page {
        let leaving = browser.get("/account").click("Sign in through").complete(&[("current", PASSWORD)]);
        self.visit(browser, &leaving, who, json!({}))
    }

    /// In a new browser.
    #[track_caller]
    fn sign_in(&self, button: &str, who: &str, claims: Value) -> Page {
        let browser = self.world.visitor();
        self.visit(&browser, &browser.get("/sign-in").send(button, &[]), who, claims)
    }

    #[track_caller]
    fn follow(&self, link: &str, fields: Fields, who: &str) -> Page {
        let browser = self.world.visitor();
        self.visit(&browser, &browser.get(link).complete(fields), who, json!({}))
    }

    #[track_caller]
    fn adjust(&self, who: &str, change: &str) -> Page {
        self.world.admin.get("/admin/people").click(&format!("Test {who}")).complete(&[("change", change)])
    }

    /// The link in the last email with this subject.
    #[track_caller]
    fn link(&self, subject: &str) -> String {
        self.world.mail().iter().rfind(|mail| mail.subject.contains(subject)).unwrap().link()
    }
}
