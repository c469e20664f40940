//! The queue outlasts outages and restarts, and a job that fails blocks nothing.

use crate::support::*;

#[test]
fn mail_that_could_not_be_sent_is_sent_after_a_restart() {
    let mut world = World::new();
    world.mailbox.refuse_with(Some("451 Try later"));
    ask_for_a_reset(&world);
    wait_for_job(&world, "Will be retried");
    world.stop();
    world.mailbox.refuse_with(None);
    world.restart();
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn mail_that_is_refused_for_good_is_shown_to_the_administrator_who_can_retry_it() {
    let world = World::new();
    world.mailbox.refuse_with(Some("550 No such mailbox"));
    ask_for_a_reset(&world);
    assert!(world.mail().is_empty());
    let page = world
        .admin
        .get("/admin")
        .shows("Email to applicant@example.org")
        .shows("No such mailbox")
        .lacks("/welcome/");
    world.mailbox.refuse_with(None);
    page.send("Retry", &[]);
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn an_assessment_that_keeps_failing_gives_no_verdict_and_can_be_run_again() {
    let world = World::new();
    let shelf = world.folder.path().join("terrain");
    std::fs::create_dir(&shelf).unwrap();
    std::fs::write(shelf.join("current"), "missing").unwrap();
    let case = world.draft(&[TRENTON_HILL]);
    world.applicant.act(&case, "add-revision", &[]).shows("Assessing revision 1");
    assert!(world.applicant.get(&format!("{case}/progress")).source().contains(r#""done":false"#));
    assert_eq!(world.told("failed"), ["applicant"]);
    world.admin.get("/admin").shows("The terrain cannot be read").shows("Failed").lacks("Haul road");
    world.applicant.action(&case, "request-consultation").refused(409, "must be run again");

    std::fs::remove_dir_all(shelf).unwrap();
    world.assess(&case, &[("measures", "correction")]).shows("Result of revision 2");
}

#[test]
fn a_job_or_link_that_cannot_be_read_blocks_nothing() {
    let world = World::new();
    world.tamper(
        "INSERT INTO jobs VALUES (9999, 'mail', 'Email to lost@example.org', '{', 0, 0, false, 0, NULL, '');
         INSERT INTO links VALUES ('hash', 'lost@example.org', '{', 9000000000000000)",
    );
    ask_for_a_reset(&world);
    assert_eq!(world.told("Reset your password"), ["applicant"]);
    world.admin.get("/admin").shows("Email to lost@example.org").shows("cannot be read");
    world.admin.get("/admin/people").with_status(200);
}

#[test]
fn an_assessment_says_when_it_is_waiting_for_another() {
    let world = World::new();
    let shelf = world.folder.path().join("terrain");
    std::fs::create_dir(&shelf).unwrap();
    std::fs::write(shelf.join("current"), "missing").unwrap();
    let case = world.draft(&[TRENTON_HILL]);
    world.applicant.act(&case, "add-revision", &[]).lacks("waiting for another");
    world.settle();
    world.tamper(
        "DELETE FROM timeline WHERE record LIKE '%assessment_failed%';
         UPDATE jobs SET failed = false, attempts = 0, run_at = 9000000000000000;
         INSERT INTO jobs VALUES (9999, 'assessment', 'Another', '{', 1, 9000000000000000, false, 0, NULL, '')",
    );
    world.applicant.get(&case).shows("waiting for another assessment");
}

fn ask_for_a_reset(world: &World) {
    world.visitor().get("/reset").complete(&[("email", "applicant@example.org")]);
}

fn wait_for_job(world: &World, state: &str) {
    while !world.admin.get("/admin").text().contains(state) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

#[test]
fn mail_waits_out_an_outage_of_the_mail_server() {
    let world = World::new();
    world.mailbox.behave(Manner::Down);
    ask_for_a_reset(&world);
    wait_for_job(&world, "Mail is not being sent");
    world.mailbox.behave(Manner::Plain);
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn mail_goes_over_tls_and_starttls_with_a_password_and_only_to_a_trusted_server() {
    for (manner, scheme, options) in [(Manner::Tls, "smtps", ""), (Manner::StartTls, "smtp", "?tls=required")]
    {
        let mut world = World::new();
        let authority = world.folder.path().join("authority.pem");
        std::fs::write(&authority, &world.mailbox.certificate).unwrap();
        world.mailbox.behave(manner);
        let port = world.mailbox.port;
        let url = |password: &str| {
            ("smtp_url", &*format!("{scheme}://quietzone:{password}@localhost:{port}{options}").leak())
        };

        world.settings = vec![url("p%40ss%20word")];
        world.restart();
        ask_for_a_reset(&world);
        wait_for_job(&world, "certificate");
        world.settings =
            vec![url("mistyped"), ("smtp_authority", authority.to_str().unwrap().to_owned().leak())];
        world.restart();
        wait_for_job(&world, "Wrong password");
        world.admin.get("/admin").lacks("mistyped");
        world.settings[0] = url("p%40ss%20word");
        world.restart();
        assert_eq!(world.told("Reset your password"), ["applicant"]);
    }
}

#[test]
fn a_mail_password_is_never_sent_across_a_network_in_the_clear() {
    let program = Program::new();
    program.write("quietzone.toml", "smtp_url = 'smtp://me:secret@mail.example.org'");
    let refused = program.run(&["serve", "--listen", "127.0.0.1:0"]);
    assert!(
        refused.status != Some(0)
            && refused.errors.contains("in the clear")
            && !refused.errors.contains("secret"),
        "{refused:?}"
    );
}

#[test]
fn one_applicants_large_cases_do_not_hold_up_anothers() {
    let world = World::with_terrain();
    let site = |row: usize| &*changed(TRENTON_HILL, &[("latitude", format!("-27.{row:02}").leak())]).leak();
    let large = [(); 3].map(|()| world.draft(&(1..=8).map(site).collect::<Vec<_>>()));
    let form = world.other.get("/cases/new").complete(&[("title", "Homestead")]);
    let small = form.path.replace("/transmitters/new", "");
    form.send("Save", TRENTON_HILL);
    for case in &large {
        world.applicant.act(case, "add-revision", &[]);
    }
    world.other.act(&small, "add-revision", &[]);
    while !world.other.get(&small).text().contains("Result of revision 1") {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    world.applicant.get(&large[2]).shows("Assessing revision 1");
}
