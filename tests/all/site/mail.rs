//! Drills for mail: a server that refuses, stalls or wants OAuth, links that wait, and bursts of messages.

use std::collections::BTreeSet;

use crate::support::*;

pub fn wait_until(what: &str, done: impl Fn() -> bool) {
    for _ in 0..6000 {
        if done() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    panic!("{what} never happened");
}

pub fn wait_for_service(world: &World, words: &str) -> Page {
    wait_until(words, || world.admin.get("/admin").text().contains(words));
    world.admin.get("/admin")
}

pub fn reset(world: &World, who: &str) {
    world.visitor().get("/reset").complete(&[("email", &format!("{who}@example.org"))]);
}

fn restart_with(world: &mut World, settings: &[(&'static str, &str)]) {
    world.settings = settings.iter().map(|(name, value)| (*name, &*value.to_string().leak())).collect();
    world.restart();
}

fn metric(world: &World, name: &str) -> String {
    let text = world.visitor().get("/metrics").source();
    text.lines().find_map(|line| line.strip_prefix(&format!("quietzone_{name} "))).unwrap().to_owned()
}

#[test]
fn a_fault_of_the_sites_spends_no_try_and_the_letter_goes_once_it_is_mended() {
    let mut world = World::new();
    restart_with(&mut world, &[("mail_retry_ms", "10")]);
    for (command, reply, advice) in [
        ("greeting", "554 No service here", "whoever runs the mail server"),
        ("MAIL", "530 5.7.0 Must issue a STARTTLS command first", "?tls=required"),
        ("RCPT", "554 5.7.1 Relay access denied", "send to any address"),
        ("DATA", "550 5.4.5 Daily sending quota exceeded", "limit to pass"),
        (".", "554 5.2.252 SendAsDenied", "Set mail_from"),
    ] {
        world.mailbox.answer(command, Some(reply));
        reset(&world, "applicant");
        world.stop();
        // With one try left, a fault that spent it would end the letter.
        world.tamper("UPDATE jobs SET attempts = 79");
        let so_far = world.mailbox.heard(command).len();
        world.restart();
        wait_until("two more tries", || world.mailbox.heard(command).len() > so_far + 1);
        let page = world.admin.get("/admin").shows("Mail is not being sent").shows(reply).shows(advice);
        page.shows("Since").shows("1 letter").lacks("Failed");
        assert_eq!([metric(&world, "mail_up"), metric(&world, "mail_late")], ["0", "1"]);
        world.mailbox.answer(command, None);
        assert_eq!(world.told("Reset your password"), ["applicant"], "{reply}");
        world.admin.get("/admin").shows("Mail is being sent").lacks(reply);
        assert_eq!([metric(&world, "mail_up"), metric(&world, "mail_fault_since_seconds")], ["1", "0"]);
    }
}

#[test]
fn a_wrong_password_is_tried_once_for_all_the_letters_and_they_go_straight_after_a_restart() {
    let mut world = World::new();
    let authority = world.folder.path().join("authority.der");
    std::fs::write(&authority, &world.mailbox.certificate_der).unwrap();
    world.mailbox.behave(Manner::StartTls);
    let start = |world: &mut World, password: &str| {
        let url = format!("smtp://quietzone:{password}@localhost:{}?tls=opportunistic", world.mailbox.port);
        let authority = authority.to_str().unwrap();
        restart_with(
            world,
            &[("smtp_url", &url), ("smtp_authority", authority), ("mail_retry_ms", "3600000")],
        );
    };
    start(&mut world, "mistyped");
    // Service knows before any letter has been written.
    wait_for_service(&world, "535 Wrong password").shows("Mail is not being sent").lacks("mistyped");
    let readers = ["applicant", "manager", "mro", "officer", "other"];
    readers.iter().for_each(|who| reset(&world, who));
    world.admin.get("/admin").shows("5 letters");
    assert_eq!(world.mailbox.heard("AUTH").len(), 1);
    let tested = world.admin.get("/admin").send("Send me a test message", &[]);
    tested.shows("The test failed").shows("535 Wrong password").shows("Check the user in smtp_url");
    let invited =
        world.applicant.get("/organisation").send("Send the invitation", &[("email", "new@example.org")]);
    invited.shows("waiting to be sent").lacks("Invitation sent").lacks("535");

    start(&mut world, "p%40ss%20word");
    assert_eq!(world.told("Reset your password"), readers);
    world.admin.get("/admin").send("Send me a test message", &[]).shows("The mail server took the message");
    assert_eq!(world.told("A test message"), ["admin"]);
}

#[test]
fn one_bad_letter_holds_up_no_other_and_a_test_message_ends_the_wait() {
    let mut world = World::new();
    restart_with(&mut world, &[("mail_retry_ms", "3600000")]);
    world.mailbox.answer("RCPT TO:<mro@", Some("550 5.1.1 No such user"));
    world.mailbox.answer("RCPT TO:<other@", Some("554 5.7.1 Not for that one"));
    ["mro", "applicant", "other"].iter().for_each(|who| reset(&world, who));
    wait_for_service(&world, "Will be retried").shows("Failed").shows("No such user");
    assert_eq!(world.mailbox.take()[0].to, "applicant@example.org");

    // The same letter fails again, and the hour's rest after that does not hold up a new one.
    world.restart();
    wait_until("a second try", || world.mailbox.heard("RCPT TO:<other@").len() == 3);
    reset(&world, "officer");
    wait_until("the new letter", || world.mailbox.take().iter().any(|mail| mail.to == "officer@example.org"));
    wait_until("a third try", || world.mailbox.heard("RCPT TO:<other@").len() == 4);
    wait_for_service(&world, "Mail is not being sent");
    world.mailbox.answer("RCPT TO:<other@", None);
    world.admin.get("/admin").send("Send me a test message", &[]).shows("took the message");
    assert_eq!(world.told("Reset your password"), ["other"]);
    world.admin.get("/admin").shows("Mail is being sent").shows("Given up");
    reset(&world, "mro");
    world.settle();
    world.admin.get("/admin").shows("1 letter not delivered").lacks("Mail is being sent");
}

#[test]
fn a_letter_that_will_never_be_taken_can_be_discarded() {
    let mut world = World::new();
    restart_with(&mut world, &[("mail_retry_ms", "3600000")]);
    world.mailbox.answer("RCPT TO:<other@", Some("554 5.7.1 Not for that one"));
    reset(&world, "other");
    let asked = wait_for_service(&world, "Will be retried").click("Discard").shows("other@example.org");
    asked.send("Discard the letter", &[]).shows("has been discarded").shows("No job is waiting");
    world.mailbox.answer("RCPT TO:<other@", None);
    world.admin.get("/admin").send("Send me a test message", &[]).shows("took the message");
    world.admin.get("/admin").shows("Mail is being sent");
    assert_eq!(world.told("Reset your password"), [""; 0]);
}

#[test]
fn a_server_that_never_confirms_gets_three_copies_and_does_not_hold_up_a_shutdown() {
    let mut world = World::new();
    restart_with(&mut world, &[("mail_retry_ms", "1"), ("smtp_timeout_seconds", "2")]);
    world.mailbox.answer(".", Some(SILENCE));
    reset(&world, "applicant");
    let copies = world.mail();
    assert_eq!(copies.len(), 3);
    assert_eq!(copies.iter().map(|mail| &mail.id).collect::<BTreeSet<_>>().len(), 1);
    world.admin.get("/admin").shows("Failed").shows("in time").shows("may have been delivered");

    // At the usual time-outs it would wait five minutes for this answer.
    restart_with(&mut world, &[]);
    world.mailbox.answer("DATA", Some(SILENCE));
    let so_far = world.mailbox.heard("DATA").len();
    reset(&world, "other");
    wait_until("the letter", || world.mailbox.heard("DATA").len() > so_far);
    world.stop();
    world.mailbox.answer("DATA", None);
    world.mailbox.answer(".", None);
    world.restart();
    assert_eq!(world.told("Reset your password"), ["other"]);
}

#[test]
fn oauth_tokens_are_kept_renewed_and_never_shown() {
    let mut world = World::new();
    let (relay, issuer) = (Mailbox::start_on("[::1]:0").unwrap_or_else(Mailbox::start), Issuer::start());
    world.stop();
    world.mailbox = relay;
    world.mailbox.admit_token("token-1");
    let url = world.mailbox.url.replace("://", "://site%40example.org@");
    let start = |world: &mut World, secret: &str| {
        let settings = [
            ("smtp_url", url.as_str()),
            ("smtp_oauth_token_url", &issuer.url),
            ("smtp_oauth_client_id", "site"),
            ("smtp_oauth_client_secret", secret),
            ("smtp_oauth_scope", "https://example.org/.default"),
        ];
        restart_with(world, &settings);
    };
    start(&mut world, "out-of-date");
    reset(&world, "applicant");
    wait_for_service(&world, "401 invalid_client").shows("has not expired").lacks("out-of-date");

    start(&mut world, Issuer::SECRET);
    reset(&world, "other");
    assert_eq!(world.told("Reset your password"), ["applicant", "other"]);
    assert_eq!(issuer.issued(), 1);
    // The first is revoked, and those after it expire at once.
    world.mailbox.admit_token("token-2");
    issuer.set_lifetime(0);
    reset(&world, "mro");
    assert_eq!(world.told("Reset your password"), ["mro"]);
    reset(&world, "officer");
    wait_for_service(&world, "535 5.7.3").shows("Mail is not being sent").lacks("token-3");
    assert_eq!(issuer.issued(), 3);
}

#[test]
fn a_link_lives_from_when_its_letter_goes_and_an_ended_one_is_not_sent() {
    let mut world = World::new();
    world.mailbox.behave(Manner::Down);
    reset(&world, "applicant");
    for who in ["withdrawn", "new", "other"] {
        world
            .applicant
            .get("/organisation")
            .send("Send the invitation", &[("email", &format!("{who}@example.org"))]);
        if who == "withdrawn" {
            world.applicant.get("/organisation").send("Withdraw", &[]);
        }
    }
    world.travel_to("2027-04-01T02:00:00Z");
    // The address that has an account is listed like the one that has none.
    let listed = world.applicant.get("/organisation").lacks("Expired").text();
    assert_eq!(listed.matches("8 April 2027").count(), 2, "{listed}");
    world.mailbox.behave(Manner::Plain);
    world.restart();
    let mut mail = world.mail();
    mail.sort_by(|a, b| a.to.cmp(&b.to));
    assert_eq!(mail.iter().map(|mail| &mail.to[..3]).collect::<Vec<_>>(), ["app", "new", "oth"]);
    world.visitor().get(&mail[0].link()).shows("new password").with_status(200);
    world.visitor().get(&mail[1].link()).shows("Accept your invitation");
    world.set_clock("2027-04-01T03:01:00Z");
    world.visitor().get(&mail[0].link()).with_status(410);
}

#[test]
fn an_invitation_is_sent_again_only_by_its_own_side_even_once_it_has_expired() {
    let mut world = World::new();
    let case = world.draft(&[]);
    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "mro")]);
    let link = |world: &World| {
        world.mail().into_iter().find(|mail| mail.subject.contains("invited")).unwrap().link()
    };
    let first = link(&world);
    let mut theirs = world.other.get("/organisation").fill("Sign out", &[]);
    theirs.path = world.admin.get("/admin/people").fill("Send again", &[]).path;
    theirs.send().lacks("Invitation sent");
    assert!(world.mail().is_empty());
    world.admin.get("/admin/people").send("Send again", &[]).shows("Invitation sent");
    world.visitor().get(&link(&world)).shows("Accept your invitation");
    world.visitor().get(&first).with_status(410);

    world.applicant.act(&case, "share", &[("email", "other@example.org"), ("may_bind", "yes")]);
    world.mail();
    world.travel_to("2027-03-10T02:00:00Z");
    world.applicant.get("/organisation").shows("Expired").send("Send again", &[]).lacks("Expired");
    world.other.get(&link(&world)).shows("You may also").send("Accept", &[]).with_status(200);
}

#[test]
fn a_burst_of_messages_makes_one_email_at_once_and_one_for_the_rest() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.mail();
    restart_with(&mut world, &[("mail_burst_seconds", "3600")]);
    let write = |world: &World, count: usize| {
        (0..count).for_each(|n| drop(world.mro.act(&case, "write", &[("text", &format!("Point {n}."))])));
    };
    let subjects = |world: &World| -> Vec<String> {
        let mail = world.mailbox.all().into_iter().filter(|mail| mail.subject.starts_with("RQZ"));
        mail.filter(|mail| mail.to == "applicant@example.org").map(|mail| mail.subject).collect()
    };
    write(&world, 1);
    assert_eq!(world.told("New message"), ["applicant"]);
    let before = subjects(&world).len();
    write(&world, 8);
    world.mro.act(&case, "record-agreement", &[("solution", "As assessed."), ("impact", "Slight.")]);
    wait_until("news of the agreement", || subjects(&world).len() > before);
    assert!(subjects(&world)[before].contains("greement"), "{:?}", subjects(&world));

    let let_the_hour_pass = || world.tamper("UPDATE jobs SET run_at = 0 WHERE attempts = 0");
    let_the_hour_pass();
    assert_eq!(world.told("More messages"), ["applicant"]);
    write(&world, 2);
    let_the_hour_pass();
    assert_eq!(world.told("More messages"), ["applicant"]);
    world.tamper("UPDATE bursts SET ends_at = 0");
    write(&world, 1);
    assert_eq!(world.told("New message"), ["applicant"]);
    assert_eq!(subjects(&world).len(), before + 4);
}

#[test]
fn a_consultant_who_is_removed_does_not_get_the_letter_that_was_held() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.share(&case);
    restart_with(&mut world, &[("mail_burst_seconds", "3600")]);
    world.mro.act(&case, "write", &[("text", "One point.")]);
    assert_eq!(world.told("New message"), ["applicant", "other"]);
    world.mro.act(&case, "write", &[("text", "Another.")]);
    world.admin.get("/admin").shows("Held for more messages");
    let form = world.applicant.action(&case, "unshare");
    let source = form.source();
    let id = source.split(r#"name="consultant" value=""#).nth(1).unwrap().split('"').next().unwrap();
    form.complete(&[("consultant", id)]);
    world.tamper("UPDATE jobs SET run_at = 0 WHERE attempts = 0");
    assert_eq!(world.told("More messages"), ["applicant"]);
}

#[test]
fn check_signs_in_and_sends_nothing() {
    let (mailbox, program) = (Mailbox::start(), Program::new());
    mailbox.behave(Manner::Tls);
    program.write("authority.der", &mailbox.certificate_der);
    let check = |password: &str, authority: &str| {
        let url = format!("smtps://quietzone:{password}@localhost:{}", mailbox.port);
        program.write("quietzone.toml", format!("smtp_url = '{url}'\nsmtp_authority = '{authority}'"));
        program.run(&["check"])
    };
    for (run, status, said) in [
        (check("p%40ss%20word", ""), 1, "give it as smtp_authority"),
        (check("mistyped", "authority.der"), 1, "535 Wrong password. Check the user"),
        (check("p%40ss%20word", "authority.der"), 0, "accepts this site as a sender"),
    ] {
        assert!(run.status == Some(status) && run.out.contains(said), "{run:?}");
        assert!(run.out.contains("are not encrypted") && !run.out.contains("mistyped"), "{run:?}");
    }
    assert!(mailbox.heard("RCPT").is_empty());
}

#[test]
fn a_fault_on_one_server_shows_on_another_and_does_not_stop_it() {
    let (world, program, refusing) = (World::new(), Program::new(), Mailbox::start());
    refusing.answer("greeting", Some("554 Not from that machine"));
    let mut command = world.command(&program, &["serve"]);
    command.env("QUIETZONE_SMTP_URL", &refusing.url).env("QUIETZONE_MAIL_RETRY_MS", "3600000");
    command.stderr(std::process::Stdio::null());
    let _second = Server::start(command, "listening");
    wait_for_service(&world, "554 Not from that machine");
    reset(&world, "applicant");
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}
