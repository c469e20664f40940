//! Registering, inviting, signing in and resetting.

use crate::support::*;

#[test]
fn an_account_exists_only_once_its_address_is_verified() {
    let world = World::new();
    let browser = world.visitor();
    let fields = [
        ("name", "Test owner"),
        ("email", "Owner@Example.org"),
        ("organisation", "Example Station"),
        ("abn", "51 824 753 557"),
    ];
    browser.get("/register").complete(&fields).refused(422, "not a valid ABN");
    browser.get("/register").complete(&changed(&fields, &[("abn", "51824753556")]));
    browser.sign_in("owner@example.org", PASSWORD).refused(422, "or the password is wrong");

    let link = world.mail()[0].link();
    browser.get(&link).complete(&[("password", "too short")]).refused(422, "from 15 to 256 characters");
    browser.get(&link).complete(&[("password", PASSWORD)]).titled("Waiting for you");
    browser.get("/organisation").shows("Example Station").shows("51 824 753 556");
    world.visitor().get(&link).with_status(410);
}

#[test]
fn no_reply_tells_whether_an_address_has_an_account() {
    let world = World::new();
    let [known, unknown] = ["applicant@example.org", "nobody@example.org"].map(|email| {
        let browser = world.visitor();
        let registered = browser.get("/register").complete(&[
            ("name", "Test"),
            ("email", email),
            ("organisation", "Example"),
        ]);
        let pages = [
            browser.sign_in(email, "not the right password").refused(422, "or the password is wrong"),
            browser.get("/reset").complete(&[("email", email)]),
            registered,
        ];
        pages.map(|page| page.text())
    });
    assert_eq!(known, unknown);
    assert_eq!(world.told("already have an account"), ["applicant"]);
}

#[test]
fn a_reset_link_works_once_for_an_hour_and_ends_other_sessions() {
    let mut world = World::new();
    let browser = world.visitor();
    let ask = |world: &World| {
        browser.get("/reset").complete(&[("email", "applicant@example.org")]);
        world.mail()[0].link()
    };
    let old = ask(&world);
    world.travel_to("2027-03-01T03:00:01Z");
    browser.get(&old).with_status(410);

    let link = ask(&world);
    browser.get(&link).complete(&[("password", "another long passphrase")]).titled("Waiting for you");
    assert_eq!(world.told("password was changed"), ["applicant"]);
    browser.get(&link).with_status(410);
    world.applicant.get("/cases").diverted_to("/sign-in");
    world.applicant.sign_in("applicant@example.org", PASSWORD).refused(422, "or the password is wrong");
    world.applicant.sign_in("applicant@example.org", "another long passphrase").signed_in();
}

#[test]
fn a_session_is_new_at_sign_in_and_dead_after_sign_out() {
    let world = World::new();
    let browser = world.visitor();
    let form = browser.get("/cases?q=radio");
    let before = browser.cookie();
    assert_eq!(
        form.send("Sign in", &[("email", "applicant@example.org"), ("password", PASSWORD)]).path,
        "/cases?q=radio"
    );
    let during = browser.cookie();
    assert_ne!(before, during);
    browser.get("/cases").signed_in().send("Sign out", &[]);
    for cookie in [before, during] {
        browser.set_cookie(&cookie);
        browser.get("/cases").diverted_to("/sign-in");
    }
}

#[test]
fn signing_in_never_leads_to_another_site() {
    let world = World::new();
    for next in ["//example.org", "https://example.org", "/%5Cexample.org", "/%09/example.org"] {
        let form = world.visitor().get(&format!("/sign-in?next={next}"));
        let reply = form
            .fill("Sign in", &[("email", "applicant@example.org"), ("password", PASSWORD)])
            .exchange()
            .unwrap();
        assert_eq!(reply.header("Location"), "/");
    }
}

#[test]
fn an_invited_colleague_shares_the_organisations_cases() {
    let world = World::new();
    let case = world.draft(&[]);
    world
        .applicant
        .get("/organisation")
        .complete(&[("email", "colleague@example.org")])
        .shows("Invitation sent");
    let colleague = world.visitor();
    world.accept(&colleague, "Test colleague");
    colleague.get(&case).shows("Haul road radio");
    // The same name founds another organisation, and joins nothing.
    let stranger = world.visitor();
    world.register(&stranger, "stranger", "Example Minerals");
    stranger.get(&case).with_status(404);
}

#[test]
fn deactivating_someone_ends_their_access_and_invitations_and_keeps_their_history() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.applicant.get("/organisation").complete(&[("email", "colleague@example.org")]);
    let invitation = world.mail().last().unwrap().link();
    world
        .admin
        .get("/admin/people")
        .click("Test applicant")
        .complete(&[("change", "deactivate")])
        .shows("Deactivated");
    world.applicant.get(&case).diverted_to("/sign-in");
    world.applicant.sign_in("applicant@example.org", PASSWORD).refused(422, "or the password is wrong");
    world.visitor().get(&invitation).with_status(410);
    world.mro.get(&format!("{case}/timeline")).shows("Test applicant");
    assert_eq!(world.told("Access changed"), ["applicant"]);
    world.admin.get("/admin/people").click("Test applicant").complete(&[("change", "reactivate")]);
    world.visitor().get(&invitation).with_status(410);
}

#[test]
fn an_invitation_can_be_withdrawn_and_a_new_one_replaces_it() {
    let world = World::new();
    let invite = |role: &str| {
        world.admin.get("/admin/people/invite").complete(&[("email", "new@example.org"), ("role", role)]);
        world.mail().pop().unwrap().link()
    };
    let (first, second) = (invite("manager"), invite("mro"));
    world.visitor().get(&first).with_status(410);
    world.applicant.get("/organisation").lacks("new@example.org");
    world.visitor().get(&second).with_status(200);
    world
        .admin
        .get("/admin/people")
        .shows("new@example.org MRO staff")
        .send("Withdraw", &[])
        .lacks("new@example.org");
    world.visitor().get(&second).with_status(410);
}

#[test]
fn sharing_a_case_tells_nothing_of_an_address_and_only_its_owner_can_accept() {
    let world = World::new();
    let case = world.draft(&[]);
    let [known, unknown] = ["other", "later"].map(|who| {
        let page = world.applicant.act(&case, "share", &[("email", &format!("{who}@example.org"))]);
        let text = page.text().replace(&format!("{who}@"), "@");
        let link = world.mail().pop().unwrap().link();
        if who == "other" {
            page.send("Withdraw", &[]);
        }
        (text, link)
    });
    assert_eq!(known.0, unknown.0);
    for link in [&known.1, &unknown.1] {
        world.other.get(link).with_status(404);
    }
    let newcomer = world.visitor();
    world.register(&newcomer, "later", "Example Engineering");
    newcomer.get(&case).with_status(404);
    newcomer.get(&unknown.1).send("Accept", &[]).shows("Haul road radio");
    newcomer.get(&unknown.1).with_status(404);
}

#[test]
fn a_screened_site_is_kept_through_registration() {
    let world = World::new();
    let visitor = world.visitor();
    let screened = visitor.get("/screen?latitude=-27.476556&longitude=117.832928&frequency=468.6625+MHz");
    let fields =
        [("name", "Test owner"), ("email", "owner@example.org"), ("organisation", "Example Station")];
    let sign_in = screened
        .click("Start a case for this site")
        .diverted_to("/sign-in")
        .shows("the site that you screened is kept");
    sign_in.click("Register as an applicant").complete(&fields);
    // Another browser, as when the email is opened on a phone.
    let new_case =
        world.visitor().get(&world.mail().pop().unwrap().link()).complete(&[("password", PASSWORD)]);
    assert_eq!(new_case.complete(&[("title", "Homestead repeater")]).value("latitude"), "-27.476556");
}

#[test]
fn without_a_mail_server_an_invitation_is_not_said_to_be_sent() {
    let mut world = World::new();
    world.settings = vec![("smtp_url", "")];
    world.restart();
    let fields = [("email", "new@example.org"), ("role", "mro")];
    let by_administrator = world.admin.get("/admin/people/invite").complete(&fields);
    let by_applicant = world.applicant.get("/organisation").complete(&fields[..1]);
    for page in [by_administrator, by_applicant] {
        page.shows("was not sent").lacks("Invitation sent");
    }
}
