//! The secret key: setting it, changing it, losing it, and restoring without it.

use super::mail::{reset, wait_for_service};
use crate::support::*;

const FIRST: &str = "1111111111111111111111111111111111111111111111111111111111111111";
const SECOND: &str = "2222222222222222222222222222222222222222222222222222222222222222";

/// All that a thief would get from a backup and, for SQLite, from the database's files.
fn stored(world: &World) -> String {
    let program = Program::new();
    let backed_up = Run::of(world.command(&program, &["backup", "site.zip"]));
    assert_eq!(backed_up.status, Some(0), "{backed_up:?}");
    let mut zip = zip::ZipArchive::new(std::fs::File::open(program.path("site.zip")).unwrap()).unwrap();
    let mut bytes = Vec::new();
    for index in 0..zip.len() {
        std::io::copy(&mut zip.by_index(index).unwrap(), &mut bytes).unwrap();
    }
    // Read by another process, since closing a file here would drop the site's own locks on it.
    for name in ["quietzone.sqlite", "quietzone.sqlite-wal"] {
        let copied = std::process::Command::new("cat").arg(world.folder.path().join(name)).output();
        bytes.extend(copied.unwrap().stdout);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn token(mail: &Mail) -> String {
    mail.link().rsplit('/').next().unwrap().to_owned()
}

fn refusal_to_start(world: &World, key: &str) -> Run {
    let program = Program::new();
    let mut command = world.command(&program, &["serve", "--listen", "127.0.0.1:0"]);
    command.env("QUIETZONE_SECRET_KEY", key);
    Run::of(command)
}

#[test]
fn setting_a_key_leaves_no_secret_in_the_clear_and_it_can_be_changed() {
    let mut world = World::new();
    world.admin.get("/admin").shows("are not encrypted");
    let case = world.draft(&[]);
    world.applicant.act(&case, "share", &[("email", "adviser@example.org")]);
    let sent = world.mail().remove(0);
    world.mailbox.behave(Manner::Down);
    let register = |world: &World, who: &str| {
        let fields = [("name", who), ("email", &format!("{who}@example.org")), ("organisation", "Advice")];
        world.visitor().get("/register").complete(&fields);
    };
    register(&world, "adviser");
    reset(&world, "applicant");
    let mut secrets =
        ["admin", "mro", "officer", "manager"].map(|who| world.authenticator.secret(who)).to_vec();
    let before = stored(&world);
    assert!(secrets.iter().all(|secret| before.contains(secret)));
    secrets.push(token(&sent));

    world.settings = vec![("secret_key", FIRST)];
    world.restart();
    world.admin.get("/admin").shows("queued links are encrypted");
    register(&world, "assistant");
    reset(&world, "other");
    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "mro")]);
    world.applicant.get("/organisation").send("Send the invitation", &[("email", "colleague@example.org")]);
    world.applicant.act(&case, "share", &[("email", "second@example.org")]);
    world.authenticator.pass("other", world.other.get("/second-factor"), world.now());
    secrets.push(world.authenticator.secret("other"));
    let after = stored(&world);

    world.stop();
    refusal_to_start(&world, "").failed(1, "secret_key is not set");
    refusal_to_start(&world, SECOND).failed(1, "secret_key is another key");
    world.settings = vec![("secret_key", SECOND), ("old_secret_key", FIRST)];
    world.restart();
    world.admin.get("/admin").shows("Nothing needs old_secret_key");
    world.stop();
    world.mailbox.behave(Manner::Plain);
    world.settings = vec![("secret_key", SECOND)];
    world.restart();
    let mail: Vec<Mail> = world.mail().into_iter().filter(|mail| token(mail).len() == 64).collect();
    assert_eq!(mail.len(), 7);
    secrets.extend(mail.iter().map(token));
    for secret in &secrets {
        assert!(!after.contains(secret), "{secret} is stored in the clear");
    }
    let confirmation = mail.iter().find(|mail| mail.to == "adviser@example.org").unwrap();
    world.visitor().get(&confirmation.link()).complete(&[("password", PASSWORD)]).signed_in();
    world.sign_in("mro", &world.visitor());

    // One person's secret is of no use in another's row.
    world.tamper(
        "UPDATE users SET totp_secret = (SELECT totp_secret FROM users WHERE email = 'manager@example.org')
         WHERE email = 'officer@example.org'",
    );
    let code = world.authenticator.code("manager", world.now());
    let asked = world.visitor().sign_in("officer@example.org", PASSWORD);
    asked.complete(&[("code", &code)]).refused(422, "cannot check");
}

#[test]
fn a_site_that_has_lost_its_key_goes_on_and_lets_nobody_in_on_a_password_alone() {
    let (mut world, program) = (World::new(), Program::new());
    world.mailbox.behave(Manner::Down);
    world.settings = vec![("secret_key", FIRST)];
    world.restart();
    reset(&world, "applicant");
    world.stop();
    for arguments in [&["verify"][..], &["backup", "site.zip"]] {
        assert_eq!(Run::of(world.command(&program, arguments)).status, Some(0));
    }
    let restored = program.run(&["restore", "site.zip", "--data-dir", "restored"]);
    assert!(restored.status == Some(0) && restored.errors.contains("secret_key is not set"), "{restored:?}");

    let checked = Run::of(world.command(&program, &["check"]));
    assert!(checked.status == Some(1) && checked.out.contains("secret_key is not set"), "{checked:?}");
    refusal_to_start(&world, SECOND).failed(1, "give-up-secret-key");
    let give_up = || Run::of(world.command(&program, &["give-up-secret-key"]));
    assert!(give_up().out.contains("4 second factors cannot be read"));
    give_up().failed(2, "no key is missing");
    world.mailbox.behave(Manner::Plain);
    world.settings = vec![("secret_key", SECOND)];
    world.restart();
    wait_for_service(&world, "its link cannot be decrypted").shows("4 second factors cannot be decrypted");
    let browser = world.visitor();
    let asked = browser.sign_in("mro@example.org", PASSWORD);
    let code = world.authenticator.code("mro", world.now());
    let refused = asked.complete(&[("code", &code)]).refused(422, "Give a recovery code");
    browser.get("/queue").diverted_to("/sign-in/code");
    browser.get("/second-factor").diverted_to("/sign-in/code");
    refused.complete(&[("code", &world.authenticator.recovery_code("mro"))]).signed_in();

    // It turns up after all.
    world.settings.push(("old_secret_key", FIRST));
    world.restart();
    world.sign_in("officer", &world.visitor());
    world.admin.get("/admin").lacks("second factors cannot").send("Retry", &[]);
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn an_invitation_accepted_after_a_time_out_is_kept_without_its_token() {
    let mut world = World::new();
    world.settings = vec![("secret_key", FIRST)];
    world.restart();
    let case = world.draft(&[]);
    world.applicant.act(&case, "share", &[("email", "other@example.org")]);
    let invitation = world.mail().remove(0);
    let form = world.other.get(&invitation.link());
    world.set_clock("2027-03-01T04:00:00Z");
    form.send("Accept", &[]).diverted_to("/sign-in");
    assert!(!stored(&world).contains(&token(&invitation)));
}
