//! What follows from the timelines is checked against them, and can be made again.

use crate::support::*;

fn run(world: &World, arguments: &[&str]) -> Run {
    Run::of(world.command(&Program::new(), arguments))
}

/// RQZ-2027-0001 is licensed as licence-1, and RQZ-2027-0002 is consulting. Returns the second's path.
fn furnished(world: &World) -> String {
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    let term = [("starts", "2027-03-01"), ("expires", "2028-02-28")];
    let grant = changed(&term, &[("outcome", "grant"), ("reasons", "Agreed."), ("number", "1234/1")]);
    world.officer.act(&case, "decide", &grant);
    let open = world.consulting(&[TRENTON_HILL]);
    world.settle();
    open
}

#[test]
fn verify_finds_an_edit_to_any_derived_table_and_rebuild_undoes_it() {
    let world = World::new();
    furnished(&world);
    let lists = || ["/cases", "/licences"].map(|path| world.mro.get(path).with_status(200).text());
    let before = lists();
    let intact = run(&world, &["verify"]);
    assert_eq!(intact.status, Some(0), "{intact:?}");
    for (edit, finding) in [
        (
            "UPDATE licences SET expires = '2099-01-01'",
            "licences differs from the timeline of licence-1 in expires",
        ),
        ("UPDATE licences SET organisation_id = 2", "licence-1 in organisation_id"),
        ("UPDATE licences SET id = 7", "hold licence-7, which has no timeline"),
        ("DELETE FROM licences", "licence-1 in its number of rows"),
        ("UPDATE listings SET stage = 'agreed' WHERE viewer = 'mro'", "RQZ-2027-0002 in stage"),
        ("UPDATE listings SET task = 'submit'", "RQZ-2027-0002 in task"),
        ("UPDATE listings SET viewer = 'organisation-2' WHERE viewer = 'mro'", "viewer"),
        ("DELETE FROM listings WHERE viewer = 'officer'", "RQZ-2027-0001 in its number of rows"),
        ("UPDATE sites SET latitude = -30", "sites differs from the timeline of licence-1 in latitude"),
        ("UPDATE sites SET reference = 'RQZ-2027-0009' WHERE reference = 'licence-1'", "hold RQZ-2027-0009"),
        ("UPDATE deadlines SET date = '2099-01-01' WHERE kind = 'expiry'", "licence-1 in date"),
        ("UPDATE deadlines SET live = false", "deadlines differs from the timeline of RQZ-2027-0002"),
        ("INSERT INTO issued VALUES ('FORGED', 'forged', 0, '')", "index of issued documents"),
        ("DELETE FROM issued", "index of issued documents"),
    ] {
        world.tamper(edit);
        let found = run(&world, &["verify"]);
        assert!(found.status == Some(1) && found.errors.contains(finding), "{edit}: {found:?}");
        let rebuilt = run(&world, &["rebuild"]);
        assert_eq!(rebuilt.status, Some(0), "{edit}: {rebuilt:?}");
        assert_eq!(rebuilt.out.lines().last(), intact.out.lines().last(), "the chain is untouched");
    }
    assert_eq!(lists(), before);
    assert!(Program::new().refusal(&["rebuild"]).contains("holds no site"));
}

#[test]
fn verify_finds_an_edit_to_an_account_and_rebuild_does_not_hide_it() {
    let world = World::new();
    let set = |change: &str, who: &str| format!("UPDATE users SET {change} WHERE name = 'Test {who}'");
    let slipped_in =
        "INSERT INTO users VALUES (99, 'x@example.org', 'X', 'applicant', 1, true, '', NULL, 0, 0, 0)";
    for (edit, finding, repair) in [
        (
            set("role = 'manager'", "officer"),
            "officer@example.org has the role ACMA manager, but the chain gives it ACMA officer",
            set("role = 'officer'", "officer"),
        ),
        (set("role = 'mro'", "other"), "has the role MRO staff", set("role = 'applicant'", "other")),
        (set("role = 'chief'", "mro"), "mro@example.org has an unknown role", set("role = 'mro'", "mro")),
        (
            set("organisation_id = 1", "other"),
            "which is Example Pastoral",
            set("organisation_id = 2", "other"),
        ),
        (set("active = false", "mro"), "is deactivated, but not by", set("active = true", "mro")),
        (
            set("email = 'x@example.org'", "other"),
            "x@example.org was enrolled as other@example.org",
            set("email = 'other@example.org'", "other"),
        ),
        (
            "UPDATE organisations SET name = 'Forged' WHERE id = 2".to_owned(),
            "which is Example Pastoral",
            "UPDATE organisations SET name = 'Example Pastoral' WHERE id = 2".to_owned(),
        ),
        (
            format!("{slipped_in}; DELETE FROM counters WHERE name = 'derivation'"),
            "x@example.org is not on the chain",
            "DELETE FROM users WHERE id = 99".to_owned(),
        ),
    ] {
        world.tamper(&edit);
        for command in ["verify", "rebuild"] {
            let found = run(&world, &[command]);
            assert!(found.status == Some(1) && found.errors.contains(finding), "{edit}: {found:?}");
        }
        world.tamper(&repair);
        assert_eq!(run(&world, &["verify"]).status, Some(0), "{repair}");
    }
    world.tamper("DELETE FROM sessions; DELETE FROM users WHERE name = 'Test other'");
    run(&world, &["verify"]).failed(1, "Test other (Example Pastoral) is missing");
}

#[test]
fn an_entry_slipped_in_before_the_chain_is_never_replayed_or_intact() {
    let world = World::new();
    furnished(&world);
    world.tamper(
        "INSERT INTO timeline SELECT 0, subject, 2, replace(record, '2028-02-28', '2035-02-28'), 'x' FROM timeline
         WHERE subject = 'licence-1'",
    );
    for command in ["verify", "rebuild", "verify"] {
        run(&world, &[command]).failed(1, "entry 2 of licence-1 is not on the chain");
    }
    world.mro.get("/licences").shows("2028").lacks("2035");
    if world.database.is_empty() {
        world.tamper("UPDATE timeline SET record = CAST(x'ff00fe' AS TEXT) WHERE subject = 'RQZ-2027-0002'");
        run(&world, &["verify"]).failed(1, "entry 1 of RQZ-2027-0002 cannot be read");
    }
}

#[test]
fn a_lowered_counter_never_gives_a_new_case_the_reference_of_another() {
    let world = World::new();
    let first = world.draft(&[TRENTON_HILL]);
    world.tamper("UPDATE counters SET value = 0 WHERE name = 'cases of 2027'");
    assert_eq!(world.draft(&[]), "/cases/RQZ-2027-0002");
    world.applicant.get(&format!("{first}/transmitters")).shows("Trenton Hill UHF");
    assert_eq!(run(&world, &["verify"]).status, Some(0));
}

#[test]
fn an_unreadable_case_is_reported_and_holds_up_nothing_else() {
    let mut world = World::new();
    let [_, readable] = [(); 2].map(|()| world.consulting(&[TRENTON_HILL]));
    world.mail();
    world.tamper(
        r#"UPDATE timeline SET record = replace(record, '{"format":', '{"format":9')
           WHERE subject = 'RQZ-2027-0001' AND position = 2;
           DELETE FROM listings WHERE reference = 'RQZ-2027-0002'"#,
    );
    for command in ["verify", "rebuild"] {
        let found = run(&world, &[command]);
        let finding =
            "RQZ-2027-0001 does not open: entry 2 of RQZ-2027-0001 cannot be read: it is in format 9";
        assert!(found.status == Some(1) && found.errors.contains(finding), "{found:?}");
        assert!(found.errors.contains("needs a newer version of quietzone"));
        assert_eq!(found.errors.contains("RQZ-2027-0002"), command == "verify", "{found:?}");
    }
    world.mro.get("/cases").shows("RQZ-2027-0001").shows("RQZ-2027-0002");

    world.set_clock("2027-04-05T02:00:00Z");
    let reminded = world.mail();
    assert_eq!(reminded.len(), 2);
    assert!(reminded.iter().all(|mail| mail.link() == readable && mail.subject.contains("was due to end")));
    // It fails if a row is left, since a counter needs a value.
    world.tamper("INSERT INTO counters SELECT fingerprint, NULL FROM receipts");

    // Its own reminder was kept for it, and the other's is not sent again.
    world.tamper(r#"UPDATE timeline SET record = replace(record, '{"format":9', '{"format":')"#);
    assert_eq!(run(&world, &["rebuild"]).status, Some(0));
    world.set_clock("2027-04-06T02:00:00Z");
    let reminded = world.mail();
    assert_eq!(reminded.len(), 2);
    assert!(reminded.iter().all(|mail| mail.subject.contains("RQZ-2027-0001")));
}
