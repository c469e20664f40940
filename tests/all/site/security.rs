//! Second factors, locks, limits, sessions, and what an administrator cannot hide.

use crate::support::*;

const MRO: &str = "mro@example.org";

fn is_signed_in(browser: &Browser) -> bool {
    browser.get("/account").path == "/account"
}

#[test]
fn staff_cannot_work_until_they_have_a_second_factor() {
    let world = World::new();
    world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", "officer")]);
    let (browser, link) = (world.visitor(), world.mail().pop().unwrap().link());
    let page = browser
        .get(&link)
        .complete(&[("name", "Test officer"), ("password", PASSWORD)])
        .diverted_to("/second-factor");
    browser.get("/cases").diverted_to("/second-factor");
    page.complete(&[("code", "000000")]).refused(422, "not the app's present code");
    world.authenticator.pass("new", page, world.now()).titled("Waiting for you");
    browser
        .get("/account/second-factor-off")
        .complete(&[("current", PASSWORD)])
        .refused(409, "must have a second factor");
}

#[test]
fn neither_a_code_nor_a_recovery_code_works_twice() {
    let world = World::new();
    for code in [
        world.authenticator.code("mro", world.now()),
        world.authenticator.recovery_code("mro").to_lowercase(),
    ] {
        let [first, second] = [(); 2].map(|()| world.visitor());
        first.sign_in(MRO, PASSWORD).complete(&[("code", &code)]).titled("Waiting for you");
        second.sign_in(MRO, PASSWORD).complete(&[("code", &code)]).refused(422, "That code is wrong");
        assert!(!is_signed_in(&second));
        // A password alone must not be able to replace the factor.
        second.get("/second-factor").diverted_to("/sign-in/code");
    }
    assert_eq!(world.told("recovery code was used"), ["mro"]);
    let stale = world.authenticator.code_at("officer", world.now().timestamp() as u64 / 30 + 5);
    world
        .visitor()
        .sign_in("officer@example.org", PASSWORD)
        .complete(&[("code", &stale)])
        .refused(422, "That code is wrong");
}

#[test]
fn a_password_reset_does_not_bypass_the_second_factor() {
    let world = World::new();
    let browser = world.visitor();
    browser.get("/reset").complete(&[("email", MRO)]);
    let page = browser
        .get(&world.mail()[0].link())
        .complete(&[("password", "another long passphrase")])
        .diverted_to("/sign-in/code");
    assert!(!is_signed_in(&browser));
    world.authenticator.pass("mro", page, world.now()).titled("Waiting for you");
}

#[test]
fn applicants_may_choose_a_second_factor_and_a_setting_requires_it() {
    let mut world = World::new();
    world.authenticator.pass("other", world.other.get("/second-factor"), world.now());
    world.visitor().sign_in("other@example.org", PASSWORD).diverted_to("/sign-in/code");
    world
        .other
        .get("/account/second-factor-off")
        .complete(&[("current", PASSWORD)])
        .shows("Second factor Off");
    let token = world.applicant.api_token();
    world.settings.push(("second_factor_for_all", "true"));
    world.restart();
    world.applicant.get("/cases").diverted_to("/second-factor");
    world.applicant.api(&token, "/cases", None).with_status(401);
}

#[test]
fn five_failures_lock_an_account_for_fifteen_minutes_and_the_reply_does_not_say_so() {
    let mut world = World::new();
    let browser = world.visitor();
    let reply_to = |password| {
        browser.sign_in("applicant@example.org", password).refused(422, "or the password is wrong").text()
    };
    let wrong: Vec<String> = (0..5).map(|_| reply_to("a wrong guess")).collect();
    assert_eq!(reply_to(PASSWORD), wrong[0]);
    assert_eq!(world.told("locked"), ["applicant"]);
    world.set_clock("2027-03-01T02:14:59Z");
    browser.sign_in("applicant@example.org", PASSWORD).refused(422, "or the password is wrong");
    world.set_clock("2027-03-01T02:15:00Z");
    browser.sign_in("applicant@example.org", PASSWORD).titled("Waiting for you");
}

#[test]
fn the_right_password_buys_no_more_guesses_at_the_code() {
    let world = World::new();
    let browser = world.visitor();
    for _ in 0..5 {
        browser.sign_in(MRO, PASSWORD).complete(&[("code", "000000")]).refused(422, "That code is wrong");
    }
    browser
        .get("/sign-in/code")
        .complete(&[("code", &world.authenticator.code("mro", world.now()))])
        .refused(409, "locked until");
    browser.sign_in(MRO, PASSWORD).refused(422, "or the password is wrong");
}

#[test]
fn a_common_password_is_refused() {
    let world = World::new();
    let form = world.applicant.get("/account/password");
    form.complete(&[("current", PASSWORD), ("password", "passwordpassword1")]).refused(422, "too common");
    form.complete(&[("current", "not it"), ("password", "kettle window gravel")])
        .refused(422, "not your present password");
    let page = form.complete(&[("current", PASSWORD), ("password", "kettle window gravel")]).shows("Done");
    assert!(!page.source().contains("kettle"));
}

#[test]
fn limits_count_the_client_behind_a_trusted_proxy_and_ignore_anyone_elses_claim() {
    let mut world = World::new();
    world.settings =
        vec![("calculations_per_minute", "2"), ("sign_ins_per_minute", "2"), ("mail_requests_per_hour", "1")];
    let statuses = |world: &World, clients: [&str; 4]| {
        clients.map(|client| {
            world.visitor().exchange("GET", "/screen", &[("X-Forwarded-For", client)], &[]).unwrap().status
        })
    };
    world.restart();
    assert_eq!(statuses(&world, ["192.0.2.1", "192.0.2.2", "192.0.2.3", "192.0.2.4"]), [200, 200, 429, 429]);
    assert_eq!([(); 3].map(|()| world.visitor().sign_in("nobody@example.org", "x").status), [422, 422, 429]);
    world.visitor().get("/reset").complete(&[("email", "nobody@example.org")]).with_status(200);
    world
        .visitor()
        .get("/register")
        .complete(&[("name", "Typed name")])
        .refused(429, "Too many requests")
        .shows("Typed name");

    world.settings.push(("trusted_proxies", "127.0.0.1"));
    world.restart();
    assert_eq!(
        statuses(&world, ["192.0.2.1", "192.0.2.9, 192.0.2.1", "192.0.2.8, 192.0.2.1", "192.0.2.2"]),
        [200, 200, 429, 200]
    );
}

#[test]
fn sessions_are_listed_and_can_be_ended() {
    let world = World::new();
    let second = world.visitor();
    world.sign_in("applicant", &second);
    world.applicant.get("/account").shows("This one").send("End it", &[]).lacks("End it");
    assert!(!is_signed_in(&second) && is_signed_in(&world.applicant));
}

#[test]
fn a_session_that_times_out_loses_no_half_written_form() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let (message, transmitter) =
        (world.mro.action(&case, "write"), world.applicant.get(&format!("{case}/transmitters/1")));
    world.set_clock("2027-03-01T03:00:00Z");

    let signing_in = message
        .complete(&[("text", "An hour's careful advice.")])
        .diverted_to("/sign-in")
        .shows("What you typed is kept");
    world.sign_in("officer", &world.officer);
    world.officer.get(signing_in.path.split("next=").nth(1).unwrap()).with_status(404);
    let page = signing_in.send("Sign in", &[("email", MRO), ("password", PASSWORD)]);
    let form = world.authenticator.pass("mro", page, world.now()).send("Go back to the form", &[]);
    assert_eq!(form.value("text"), "An hour's careful advice.");
    world.mro.get(&format!("{case}/consultation")).lacks("careful advice");
    form.complete(&[]).shows("Message sent");

    let page = transmitter
        .send("Save", &[("power_w", "7")])
        .send("Sign in", &[("email", "applicant@example.org"), ("password", PASSWORD)]);
    assert_eq!(page.send("Go back to the form", &[]).value("power_w"), "7");
    assert_eq!(world.applicant.get(&transmitter.path).value("power_w"), "35.8");
}

#[test]
fn an_administrator_cannot_gain_access_to_cases_unannounced() {
    let world = World::new();
    let people = world.admin.get("/admin/people");
    world.admin.get("/admin/people/1").shows("This is you").lacks("Make the change");
    let mut own = people.click("Test officer").fill("Make the change", &[("change", "mro")]);
    own.path = "/admin/people/1".to_owned();
    own.send().refused(409, "cannot change your own access");
    world.admin.get("/admin/people/invite").complete(&[("email", "alias@example.org"), ("role", "mro")]);
    assert_eq!(world.told("Access changed: alias@example.org"), ["manager", "mro", "officer"]);

    people.click("Test officer").complete(&[("change", "mro")]);
    assert_eq!(world.told("Access changed"), ["manager", "mro", "officer"]);
    assert!(!is_signed_in(&world.officer));
    people.click("Test manager").complete(&[("change", "reset")]);
    assert_eq!(world.told("second factor was removed"), ["manager"]);
    let log = world.mro.get("/access-log").shows("alias@example.org was invited to the role MRO staff");
    log.shows("from the role ACMA officer to MRO staff")
        .shows("had their second factor reset")
        .shows("Test admin");
    people
        .click("Test applicant")
        .complete(&[("change", "officer")])
        .refused(422, "Choose an answer for “Change”");
}

#[test]
fn pages_carry_a_strict_policy_and_a_secure_site_sets_secure_cookies() {
    let mut world = World::new();
    let page = world.visitor().get("/sign-in");
    let policy = page.header("Content-Security-Policy");
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
    assert!(
        page.header("Set-Cookie").contains("HttpOnly; SameSite=Lax")
            && !page.header("X-Request-Id").is_empty()
    );

    world.settings.push(("base_url", "https://quietzone.example.org"));
    world.restart();
    let page = world.visitor().get("/sign-in");
    assert!(page.header("Set-Cookie").starts_with("__Host-") && page.header("Set-Cookie").contains("Secure"));
    assert!(page.header("Strict-Transport-Security").starts_with("max-age"));
    page.click("I have forgotten").complete(&[("email", MRO)]);
    assert!(world.mail()[0].text.contains("https://quietzone.example.org/welcome/"));
}

#[test]
fn metrics_answer_this_machine_or_the_token() {
    let mut world = World::new();
    let ask = |world: &World, header: (&str, &str)| {
        world.visitor().exchange("GET", "/metrics", &[header], &[]).unwrap()
    };
    ask(&world, ("Accept", "*/*"))
        .shows(r#"quietzone_jobs{lane="mail",state="failed"} 0"#)
        .shows(r#"route="/welcome/{token}""#);
    ask(&world, ("X-Forwarded-For", "192.0.2.1")).with_status(404);
    world.settings.push(("metrics_token", "for-prometheus"));
    world.restart();
    ask(&world, ("Accept", "*/*")).with_status(404);
    ask(&world, ("Authorization", "Bearer for-prometheus")).with_status(200);
}

#[test]
fn logs_are_json_with_request_ids_and_hold_no_secret() {
    let program = Program::new();
    let mut command = program.command(&["serve"]);
    command.env("QUIETZONE_LOG_FORMAT", "json").stderr(std::fs::File::create(program.path("log")).unwrap());
    let server = Server::start(command, "No terrain");
    let link = server
        .greeting
        .split_whitespace()
        .find(|word| word.contains("/welcome/"))
        .unwrap()
        .replace(&server.url, "");
    let browser = Browser::new(&server.url);
    let page = browser.get(&link).complete(&[
        ("name", "Test admin"),
        ("email", "admin@example.org"),
        ("password", PASSWORD),
    ]);
    let (secret, id) = (page.value("secret"), page.header("X-Request-Id").to_owned());
    Authenticator::default().pass("admin", page, chrono::Utc::now());
    browser.sign_in(PASSWORD, "typed in the wrong box");

    let log = std::fs::read_to_string(program.path("log")).unwrap();
    let lines: Vec<serde_json::Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|line| line["span"]["id"] == id && line["status"] == 200));
    for secret in [&link[9..], PASSWORD, "wrong box", &secret, browser.cookie().split('=').nth(1).unwrap()] {
        assert!(!log.contains(secret), "{secret}");
    }
}
