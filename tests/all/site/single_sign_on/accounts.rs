//! Which account a sign-in opens, and what becomes of passwords.

use super::*;

const THROUGH_MRO: &str = "Sign in through the observatory";
const WRONG: &str = "or the password is wrong";

#[test]
fn an_invitation_is_accepted_through_the_provider_by_its_owner_with_no_password() {
    let agency = Agency::with_the_officer_tied();
    let world = &agency.world;
    let invite = |who: &str, role: &str| {
        world
            .admin
            .get("/admin/people/invite")
            .complete(&[("email", &format!("{who}@example.org")), ("role", role)]);
        agency.link("You are invited")
    };
    let name = [("name", "Test newcomer")];
    let link = invite("new", "mro");
    agency.sign_in(THROUGH_MRO, "new", json!({})).refused(409, NOT_TIED);
    agency.follow(&link, &name, "colleague").refused(409, "but you signed in as colleague@example.org");
    agency.follow(&link, &name, "new").titled("Waiting for you").shows_in(".who", "Test newcomer MRO staff");
    world.visitor().get(&link).with_status(410);
    agency.sign_in(THROUGH_MRO, "new", json!({})).signed_in();
    world.visitor().sign_in("new@example.org", "").refused(422, WRONG);
    world
        .mro
        .get("/access-log")
        .shows("new@example.org took up")
        .shows("new@example.org (MRO staff) was tied");

    let link = invite("second", "manager");
    let browser = world.visitor();
    let leaving = || browser.get(&link).complete(&name);
    assert!(leaving().destination().query().unwrap().contains("prompt=login"));
    let nameless = || json!({ "preferred_username": null });
    agency.visit(&browser, &leaving(), "officer", nameless()).refused(409, "tied to another account");
    let under_way = leaving();
    world.admin.get("/admin/people").send("Withdraw", &[]);
    agency.visit(&browser, &under_way, "second", nameless()).refused(409, "used or withdrawn");

    let by_password = browser.get(&invite("third", "officer")).click("Use a password instead");
    by_password.complete(&[name[0], ("password", PASSWORD)]).diverted_to("/second-factor");
}

#[test]
fn a_tie_replaces_the_password_and_whatever_asked_for_it_still_works() {
    let agency = Agency::new();
    let world = &agency.world;
    let (officer, elsewhere) = (&world.officer, world.visitor());
    world.sign_in("officer", &elsewhere);
    let old_token = officer.api_token();
    let ask_for_reset = || world.visitor().get("/reset").complete(&[("email", "officer@example.org")]);
    ask_for_reset();
    let reset = agency.link("Reset your password");
    officer.get("/account/tie").complete(&[("current", "not the password")]).refused(422, "not your present");
    agency.tie(officer, "officer").lacks("Change your password").lacks("Second factor");
    assert_eq!(world.told("Access changed"), ["admin", "manager", "mro"]);
    elsewhere.get("/cases").diverted_to("/sign-in");
    elsewhere.sign_in("officer@example.org", PASSWORD).refused(422, WRONG);
    elsewhere.get(&reset).with_status(410);
    assert_eq!(officer.api(&old_token, "/cases", None).status, 401);
    ask_for_reset();
    assert_eq!(agency.link("You sign in through your organisation"), "/sign-in");
    for path in ["/account/password", "/second-factor", "/account/second-factor-off", "/account/tie"] {
        officer.get(path).titled("You sign in through ACMA");
    }

    let confirm = |who: &str, claims: Value| {
        let leaving = officer.get("/account/token").send("Confirm through ACMA", &[("name", "Reports")]);
        assert!(leaving.destination().query().unwrap().contains("max_age=0"));
        agency.visit(officer, &leaving, who, claims)
    };
    agency.tie(&world.manager, "manager");
    confirm("manager", json!({})).refused(409, "as someone else");
    for auth_time in [json!(null), json!(world.now().timestamp() - 121)] {
        confirm("officer", json!({ "auth_time": auth_time })).refused(409, "just signed in again");
    }
    officer.get("/account").shows("You have none");
    let shown = confirm("officer", json!({})).text();
    let token = shown.split(' ').find(|word| word.len() == 64).unwrap();
    officer.api(token, "/cases", None).with_status(200);

    agency.adjust("officer", "deactivate");
    assert_eq!(officer.api(token, "/cases", None).status, 401);
    officer.get("/cases").diverted_to("/sign-in");
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).refused(409, NOT_TIED);
    agency.adjust("officer", "reactivate");
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).signed_in();
}

#[test]
fn neither_provider_opens_the_others_accounts_or_an_applicants() {
    let mut agency = Agency::with_the_officer_tied();
    agency.tie(&agency.world.mro, "mro").shows("Through the observatory");
    agency.world.applicant.get("/account").lacks("Sign in through");
    for (button, who) in [
        (THROUGH_MRO, "officer"),
        (THROUGH_ACMA, "mro"),
        (THROUGH_ACMA, "applicant"),
        (THROUGH_ACMA, "manager"),
    ] {
        let claims = json!({ "email": format!("{who}@example.org"), "email_verified": true });
        agency.sign_in(button, who, claims).refused(409, NOT_TIED);
    }
    agency.adjust("officer", "manager").shows("Through ACMA");
    agency.adjust("mro", "officer").shows("Not until it is tied");
    agency.sign_in(THROUGH_MRO, "mro", json!({})).refused(409, NOT_TIED);
    agency.world.admin.get("/access-log").shows("mro@example.org (ACMA officer) was untied");

    // Even where one issuer serves both.
    agency.change("mro_oidc_issuer", &agency.acma.issuer.clone());
    agency.sign_in(THROUGH_MRO, "officer", json!({})).refused(409, NOT_TIED);
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).signed_in();
    // A subject means nothing at another issuer.
    agency.change("acma_oidc_issuer", &agency.mro.issuer.clone());
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).refused(409, NOT_TIED);
    agency.world.admin.get("/admin/people").click("Test officer").shows("no longer serves this role");
}

#[test]
fn an_administrator_unties_an_account_and_sends_a_link_and_ties_are_backed_up() {
    let mut agency = Agency::with_the_officer_tied();
    let world = &agency.world;
    let under_way = world.manager.get("/account/tie").complete(&[("current", PASSWORD)]);
    agency.adjust("manager", "tie");
    agency
        .visit(&world.manager, &under_way, "manager", json!({}))
        .refused(409, "Your session here has ended");

    agency.adjust("officer", "untie");
    world.officer.get("/cases").diverted_to("/sign-in");
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).refused(409, NOT_TIED);
    world.mro.get("/access-log").shows("officer@example.org (ACMA officer) was untied");
    agency.adjust("officer", "tie");
    let link = agency.link("Sign in through your organisation");
    world.visitor().get(&format!("{link}?with=password")).lacks("name=\"password\"");
    agency.follow(&link, &[], "manager").refused(409, "The link is for officer@example.org");
    agency.follow(&link, &[], "officer").shows_in(".who", "Test officer");
    world.visitor().get(&link).with_status(410);

    let program = Program::new();
    let run = |world: &World, words: &[&str]| {
        let run = Run::of(world.command(&program, words));
        assert_eq!(run.status, Some(0), "{run:?}");
    };
    world.settle();
    run(world, &["backup", "site.zip"]);
    agency.world.stop();
    agency.world.folder = tempfile::tempdir().unwrap();
    agency.world.database = fresh_database();
    run(&agency.world, &["restore", "site.zip"]);
    agency.world.restart();
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).shows_in(".who", "Test officer");
}

#[test]
fn once_it_is_required_nothing_that_began_with_a_password_lets_staff_in() {
    let mut agency = Agency::with_the_officer_tied();
    let world = &agency.world;
    let token = world.manager.api_token();
    let halfway = world.visitor();
    halfway.sign_in("manager@example.org", PASSWORD).diverted_to("/sign-in/code");
    world.visitor().get("/reset").complete(&[("email", "manager@example.org")]);
    let reset = agency.link("Reset your password");
    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "officer")]);
    let invitation = agency.link("You are invited");
    agency.change("acma_oidc_required", "true");

    let world = &agency.world;
    halfway.move_to(world.url());
    halfway.get("/sign-in/code").diverted_to("/sign-in");
    for browser in [&world.manager, &world.admin] {
        browser.get("/account").diverted_to("/sign-in");
    }
    for browser in [&world.officer, &world.mro, &world.applicant] {
        browser.get("/account").signed_in();
    }
    assert_eq!(world.manager.api(&token, "/cases", None).status, 401);
    world.visitor().get(&reset).with_status(410);
    world.visitor().get(&format!("{invitation}?with=password")).lacks("name=\"password\"");
    let [untied, tied, unknown] = ["manager", "officer", "nobody"].map(|who| {
        let (browser, email) = (world.visitor(), format!("{who}@example.org"));
        [
            browser.sign_in(&email, PASSWORD).refused(422, WRONG),
            browser.get("/reset").complete(&[("email", &email)]),
        ]
        .map(|page| page.text())
    });
    assert_eq!([&untied, &tied], [&unknown; 2]);
    assert_eq!(world.told("You sign in through your organisation"), ["manager", "officer"]);
    world.sign_in("applicant", &world.visitor());
}

#[test]
fn the_only_administrator_gets_back_in_from_the_command_line() {
    let mut agency = Agency::new();
    let program = Program::new();
    let reset = |world: &World, email: &str| {
        let mut command = world.command(&program, &["reset-sign-in", email]);
        command.envs(
            world.settings.iter().map(|(name, value)| (format!("QUIETZONE_{}", name.to_uppercase()), value)),
        );
        Run::of(command)
    };
    let links = |world: &World| -> Vec<String> {
        let printed = reset(world, "Admin@example.org").out;
        printed.lines().filter_map(|line| Some(line[line.find("/welcome/")?..].to_owned())).collect()
    };
    // The command dates its links by the real clock.
    agency.world.set_clock(&chrono::Utc::now().to_rfc3339());
    agency.change("acma_oidc_required", "true");
    reset(&agency.world, "applicant@example.org").failed(2, "that is an applicant");
    reset(&agency.world, "nobody@example.org").failed(2, "no account has that address");
    let [tie] = &links(&agency.world)[..] else { panic!("a password is offered while it is refused") };
    let service = agency.follow(tie, &[], "known-otherwise").titled("Service");
    service.click("Access log").shows("admin@example.org (Administrator) was given a link");

    agency.acma.state().conduct = Conduct::Down;
    agency.change("acma_oidc_required", "false");
    let world = &agency.world;
    let page = world.admin.get(&links(world)[1]).complete(&[("password", PASSWORD)]);
    world.authenticator.pass("admin", page.diverted_to("/second-factor"), world.now()).titled("Service");
}
