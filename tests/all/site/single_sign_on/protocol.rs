//! What is believed of a provider, and what happens while it fails.

use super::*;

#[test]
fn a_token_is_believed_only_if_every_part_of_it_is_right() {
    let agency = Agency::with_the_officer_tied();
    let now = agency.world.now().timestamp();
    for (claims, cause) in [
        (json!({ "aud": "another" }), "Invalid audiences"),
        (json!({ "aud": ["quietzone", "another"] }), "Invalid audiences"),
        (json!({ "azp": "another" }), "issued to another application"),
        (json!({ "iss": agency.mro.issuer }), "Invalid issuer"),
        (json!({ "nonce": "another" }), "Invalid nonce"),
        (json!({ "nonce": null }), "Invalid nonce"),
        (json!({ "exp": now }), "Expired"),
        (json!({ "exp": null }), "cannot be read"),
        (json!({ "sub": "" }), "no usable subject"),
        (json!({ "sub": "a\u{0}b" }), "no usable subject"),
        (json!({ "sub": "another", "email": "officer@example.org", "email_verified": true }), NOT_TIED),
    ] {
        agency.sign_in(THROUGH_ACMA, "officer", claims).refused(409, cause).titled("You are not signed in");
    }
    for conduct in [Conduct::WrongKey, Conduct::Unsigned, Conduct::SignedWithTheSecret] {
        agency.acma.state().conduct = conduct;
        agency.sign_in(THROUGH_ACMA, "officer", json!({})).refused(409, "Signature verification failed");
    }
    agency.acma.state().conduct = Conduct::Sound;
    agency.acma.rotate_key();
    let claims =
        json!({ "preferred_username": "renamed@example.org", "roles": ["manager"], "role": "manager" });
    agency.sign_in(THROUGH_ACMA, "officer", claims).shows_in(".who", "Test officer ACMA officer");
}

#[test]
fn a_sign_in_finishes_once_and_soon_in_its_own_browser_on_any_server() {
    const GONE: &str = "has been used, took over 15 minutes, or began in another browser";
    let mut agency = Agency::with_the_officer_tied();
    let browser = agency.world.visitor();
    let set_off = |agency: &Agency, browser: &Browser| {
        let leaving = browser.get("/cases?q=radio").send(THROUGH_ACMA, &[]);
        agency.acma.admit(&leaving, "officer", agency.world.now(), json!({}))
    };
    let back = set_off(&agency, &browser);
    let before = browser.cookie();
    let other = agency.world.visitor();
    let others = set_off(&agency, &other);
    other.get(&back).refused(409, GONE);
    browser.get(&back.replace("/acma/", "/mro/")).refused(409, GONE);
    // PKCE: one browser's code is no use with another's state.
    let mixed = format!("{}&{}", back.split('&').next().unwrap(), others.split('&').nth(1).unwrap());
    other.get(&mixed).refused(409, "invalid_grant");
    other.get(&others).refused(409, GONE);
    other.get(&format!("{}&iss=another", set_off(&agency, &other))).refused(409, "another issuer");
    let declined =
        format!("{}&error=access_denied&error_description=Not+assigned.", set_off(&agency, &other));
    other.get(&declined).refused(409, "it answered access_denied Not assigned.");
    other
        .get("/sign-in/acma/callback?state=%00&error=Ring+this+number")
        .refused(409, GONE)
        .lacks("Ring this");

    // Nothing of it is in one server's memory.
    agency.world.restart();
    browser.move_to(agency.world.url());
    assert_eq!(browser.get(&back).signed_in().path, "/cases?q=radio");
    assert_ne!(browser.cookie(), before);
    browser.set_cookie(&before);
    browser.get(&back).refused(409, GONE);

    let late = set_off(&agency, &browser);
    agency.world.set_clock("2027-03-01T02:15:00Z");
    browser.get(&late).refused(409, GONE);
}

#[test]
fn a_demanded_factor_is_asked_for_and_must_be_shown() {
    let mut agency = Agency::with_the_officer_tied();
    agency.change("acma_oidc_demands", "acr=phr amr=hwk, acrs=c1");
    let address = agency.world.visitor().get("/sign-in").send(THROUGH_ACMA, &[]).destination();
    let asked: std::collections::HashMap<_, _> = address.query_pairs().collect();
    assert_eq!(asked["acr_values"], "phr");
    assert_eq!(asked["claims"], r#"{"id_token":{"acrs":{"essential":true,"value":"c1"}}}"#);
    for (claims, told) in [
        (json!({}), "was told nothing"),
        (
            json!({ "acr": "hwk", "amr": ["pwd", "phr"], "acrs": ["c10"] }),
            "acr=hwk, amr=pwd, amr=phr, acrs=c10",
        ),
    ] {
        agency
            .sign_in(THROUGH_ACMA, "officer", claims)
            .refused(409, "a stronger way of signing in")
            .shows(told);
    }
    for claims in [json!({ "acr": "phr" }), json!({ "amr": ["pin", "hwk"] }), json!({ "acrs": ["c2", "c1"] })]
    {
        agency.sign_in(THROUGH_ACMA, "officer", claims).signed_in();
    }
    agency.tie(&agency.world.manager, "manager").refused(409, "a stronger way of signing in");
    agency.tie(&agency.world.mro, "mro").shows("Through the observatory");
}

#[test]
fn while_a_provider_fails_the_site_starts_others_work_and_staff_get_the_cause() {
    let mut agency = Agency::with_the_officer_tied();
    agency.acma.state().conduct = Conduct::Down;
    let connections = agency.acma.state().connections;
    agency.change("oidc_timeout_seconds", "3");
    let Agency { world, acma, .. } = &agency;
    world.sign_in("applicant", &world.visitor());
    world.officer.get("/cases").signed_in();
    assert_eq!(acma.state().connections, connections);

    let press = || world.visitor().get("/sign-in").send(THROUGH_ACMA, &[]);
    let fails_with = |cause: &str| {
        press().refused(409, cause);
        let service = world.admin.get("/admin").shows("The observatory's provider answers");
        service.shows("Staff cannot sign in through ACMA").shows(cause).shows("Check acma_oidc_issuer");
    };
    for (conduct, cause) in [
        (Conduct::Down, "cannot be reached"),
        (Conduct::Redirecting, "a redirect, which is not followed"),
        (Conduct::Endless, "sent more than 1 MB"),
        (Conduct::Silent, "did not answer in time"),
    ] {
        acma.state().conduct = conduct;
        fails_with(cause);
    }
    acma.state().conduct = Conduct::Sound;
    let sound = acma.state().description.clone();
    for (name, value, cause) in [
        ("issuer", json!(format!("{}/", acma.issuer)), "unexpected issuer"),
        ("authorization_endpoint", json!(acma.issuer.replace("http", "ftp")), "must be https"),
        ("jwks_uri", json!(acma.issuer.replace("http", "ftp")), "must be https"),
        ("token_endpoint", json!(null), "no token endpoint"),
        ("jwks_uri", json!(7), "cannot be read"),
    ] {
        acma.state().description[name] = value;
        fails_with(cause);
        acma.state().description = sound.clone();
    }

    acma.state().secret = "a later secret";
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).refused(409, "The secret has expired").lacks("code-");
    world.admin.get("/admin").shows("acma_oidc_client_secret is current").lacks(CLIENT_SECRET);
    acma.state().secret = CLIENT_SECRET;
    agency.sign_in(THROUGH_ACMA, "officer", json!({})).signed_in();
    world
        .admin
        .get("/admin")
        .shows("ACMA's provider answers")
        .shows(&format!("{}/sign-in/acma/callback", world.url()));
}

#[test]
fn a_silent_provider_holds_only_a_few_of_the_sites_threads() {
    let mut agency = Agency::new();
    agency.change("oidc_timeout_seconds", "600");
    let Agency { world, acma, .. } = &agency;
    let press = || world.visitor().get("/sign-in").send(THROUGH_ACMA, &[]);
    acma.state().conduct = Conduct::Down;
    press().refused(409, "cannot be reached");
    acma.state().conduct = Conduct::Silent;
    let held = acma.state().connections + 3;
    std::thread::scope(|scope| {
        let waiting = [(); 3].map(|()| scope.spawn(press));
        while acma.state().connections < held {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        let [fourth, applicants] = [press(), world.applicant.get("/cases")];
        // The next connection makes it drop those that it holds.
        acma.state().conduct = Conduct::Down;
        std::net::TcpStream::connect(acma.issuer.split('/').nth(2).unwrap()).unwrap();
        waiting.into_iter().for_each(|one| drop(one.join().unwrap().refused(409, "cannot be reached")));
        fourth.refused(409, "it has yet to answer other sign-ins");
        applicants.signed_in();
    });
}

#[test]
fn a_provider_with_a_private_authority_is_trusted_only_once_that_is_named() {
    let (acma, certificate) = Provider::with_tls();
    acma.state().description["token_endpoint_auth_methods_supported"] = json!(["client_secret_post"]);
    let mut agency = Agency { world: World::new(), acma, mro: Provider::start() };
    agency.world.admin.get("/admin").shows("Staff do not sign in through ACMA");
    agency.world.visitor().get("/sign-in").lacks(THROUGH_ACMA);
    agency.world.trust("acma", &agency.acma.issuer, CLIENT_SECRET);
    agency.world.restart();
    agency.world.visitor().get("/sign-in").send(THROUGH_ACMA, &[]).refused(409, "certificate");
    let file = agency.world.folder.path().join("authority.pem");
    std::fs::write(&file, certificate).unwrap();
    agency.change("acma_oidc_authority", file.to_str().unwrap());
    agency.tie(&agency.world.officer, "officer").shows("Through ACMA");
}

#[test]
fn a_new_site_is_set_up_with_no_password_and_logs_no_code_or_token() {
    let (program, acma) = (Program::new(), Provider::start());
    let settings = "acma_oidc_required = true\nacma_oidc_client_id = 'quietzone'\nacma_oidc_client_secret";
    program.write(
        "quietzone.toml",
        format!("{settings} = '{CLIENT_SECRET}'\nacma_oidc_issuer = '{}'", acma.issuer),
    );
    let mut command = program.command(&["serve"]);
    command.stderr(std::fs::File::create(program.path("log")).unwrap());
    let server = Server::start(command, "No terrain");
    let link = server.greeting.split_whitespace().find(|word| word.contains("/welcome/")).unwrap();
    let browser = Browser::new(&server.url);
    let set_up = |claims: Value| {
        let form = browser.get(&link.replace(&server.url, "")).lacks("Use a password");
        let leaving = form.complete(&[("name", "Test admin"), ("email", "admin@example.org")]);
        browser.get(&acma.admit(&leaving, "admin", chrono::Utc::now(), claims))
    };
    set_up(json!({ "exp": "never" })).refused(409, "cannot be read");
    set_up(json!({ "nonce": "another" })).refused(409, "Invalid nonce");
    acma.state().secret = "a later secret";
    set_up(json!({})).refused(409, "invalid_client");
    let checked = program.run(&["check"]);
    assert!(
        checked.status == Some(1) && checked.out.contains("acma_oidc_client_secret is current"),
        "{checked:?}"
    );
    acma.state().secret = CLIENT_SECRET;
    let checked = program.out(&["check"]);
    for words in ["has not refused this site's secret", "acma_oidc_demands is empty", "Set privacy_notice"] {
        assert!(checked.contains(words), "{checked}");
    }
    set_up(json!({})).titled("Service");
    drop(server);
    let log = std::fs::read_to_string(program.path("log")).unwrap();
    assert!(log.contains("invalid_client") && log.contains("/sign-in/{employer}/callback"), "{log}");
    for secret in acma.state().issued.iter().flat_map(|own| own.split('.')).chain([CLIENT_SECRET]) {
        assert!(!log.contains(secret), "{secret} is in:\n{log}");
    }
}
