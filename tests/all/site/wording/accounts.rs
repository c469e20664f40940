//! The emails about accounts and access.

use super::transcript::{Transcript, compare, redacted};
use crate::support::*;

fn link_for(mail: &[Mail], who: &str) -> String {
    mail.iter().find(|mail| mail.to == format!("{who}@example.org")).unwrap().link()
}

#[test]
fn an_account_from_registration_to_deactivation() {
    let world = World::new();
    let mut sent = Transcript::default();
    let owner = world.visitor();
    let fields =
        [("name", "Test owner"), ("email", "owner@example.org"), ("organisation", "Example Station")];
    owner.get("/register").complete(&fields);
    let mail = sent.after(&world, "Registering");
    let whole = format!("{}\n{}", mail[0].text, mail[0].html).replace('\r', "");
    compare("one_email_in_full", &redacted(&world, &whole));
    owner.get(&mail[0].link()).complete(&[("password", PASSWORD)]).signed_in();
    world.visitor().get("/register").complete(&fields);
    sent.after(&world, "Registering again");
    owner.get("/organisation").complete(&[("email", "colleague@example.org")]);
    sent.after(&world, "Inviting a colleague");

    owner.api_token();
    sent.after(&world, "Making an API token");
    world.authenticator.pass("owner", owner.get("/second-factor"), world.now());
    sent.after(&world, "Setting up a second factor");
    let code = world.authenticator.recovery_code("owner");
    world.visitor().sign_in("owner@example.org", PASSWORD).complete(&[("code", &code)]);
    sent.after(&world, "Using a recovery code");
    owner.get("/account/second-factor-off").complete(&[("current", PASSWORD)]);
    sent.after(&world, "Removing the second factor");
    for _ in 0..5 {
        world.visitor().sign_in("owner@example.org", "a wrong guess");
    }
    sent.after(&world, "Five wrong passwords");
    let browser = world.visitor();
    browser.get("/reset").complete(&[("email", "owner@example.org")]);
    let link = link_for(&sent.after(&world, "Asking for a reset"), "owner");
    browser.get(&link).complete(&[("password", "another long passphrase")]);
    sent.after(&world, "Choosing a new password");

    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "officer")]);
    let link = link_for(&sent.after(&world, "Inviting staff"), "new");
    world.visitor().get(&link).complete(&[("name", "Test newcomer"), ("password", PASSWORD)]);
    sent.after(&world, "Accepting the invitation");
    for (name, change) in [
        ("Test newcomer", "manager"),
        ("Test officer", "reset"),
        ("Test owner", "deactivate"),
        ("Test owner", "reactivate"),
    ] {
        world.admin.get("/admin/people").click(name).complete(&[("change", change)]).with_status(200);
        sent.after(&world, &format!("The administrator chooses “{change}” for {name}"));
    }
    let reset = Run::of(world.command(&Program::new(), &["reset-second-factor", "admin@example.org"]));
    assert_eq!(reset.status, Some(0), "{reset:?}");
    // The command runs on the machine's clock, so its moment is redacted.
    let mail = sent.after(&world, "Resetting a second factor from the command line");
    let moment = mail.iter().find_map(|mail| mail.text.split_once("command line, ")?.1.split_once(" AWST"));
    let (earlier, last) = sent.text.rsplit_once("\n# ").unwrap();
    sent.text = format!("{earlier}\n# {}", last.replace(moment.unwrap().0, "[moment]"));
    compare("emails_of_accounts", &sent.text);
}
