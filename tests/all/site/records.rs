//! Proving the records, and copying them.

use crate::support::*;

/// A submitted case with an attachment, and its pack.
fn furnished(world: &World) -> (String, Page) {
    let case = world.consulting(&[TRENTON_HILL]);
    world
        .mro
        .action(&case, "write")
        .fill("Send a message", &[("text", "Our advice.")])
        .attach("files", "advice.pdf", pdf("Advice"))
        .send();
    world.agree(&case, &[]);
    world.submit(&case);
    world.settle();
    let pack = world.applicant.document(&case, "Submission pack");
    (case, pack)
}

fn run(world: &World, arguments: &[&str]) -> Run {
    Run::of(world.command(&Program::new(), arguments))
}

#[test]
fn verify_finds_any_changed_or_missing_entry_attachment_or_document() {
    let of_case = "subject = 'RQZ-2027-0001'";
    let smallest = "checksum = (SELECT checksum FROM files WHERE length(content) > 100 ORDER BY length(content) LIMIT 1)";
    for (tampering, finding) in [
        (
            "UPDATE timeline SET record = replace(record, 'Our advice', 'Our assent')".to_owned(),
            "of RQZ-2027-0001 has been changed",
        ),
        (
            format!("DELETE FROM timeline WHERE {of_case} AND position = 3"),
            "entry 4 of RQZ-2027-0001 follows a gap",
        ),
        (format!("DELETE FROM timeline WHERE {of_case}"), "the chain should end at"),
        (
            "DELETE FROM timeline WHERE sequence = (SELECT max(sequence) FROM timeline)".to_owned(),
            "the chain should end at",
        ),
        ("UPDATE timeline SET subject = 'RQZ-2027-0009' WHERE position = 9".to_owned(), "has been changed"),
        (format!("DELETE FROM files WHERE {smallest}"), "names advice.pdf"),
        (
            "UPDATE files SET content = substr(content, 2) WHERE checksum IN (SELECT checksum FROM issued)"
                .to_owned(),
            "submission-pack.pdf, but stored file",
        ),
        ("UPDATE issued SET checksum = 'forged'".to_owned(), "is not in the index"),
    ] {
        let world = World::new();
        furnished(&world);
        assert_eq!(run(&world, &["verify"]).status, Some(0));
        world.tamper(&tampering);
        let verified = run(&world, &["verify"]);
        assert!(verified.status == Some(1) && verified.errors.contains(finding), "{tampering}: {verified:?}");
    }
}

#[test]
fn an_earlier_hash_shows_whether_the_chain_has_been_rebuilt() {
    let world = World::new();
    let head = run(&world, &["verify"]).out.split_whitespace().last().unwrap().to_owned();
    furnished(&world);
    assert_eq!(run(&world, &["verify", "--since", &head]).status, Some(0));
    run(&world, &["verify", "--since", &"0".repeat(64)]).failed(1, "rebuilt");
    assert!(Program::new().refusal(&["verify"]).contains("holds no site"));
}

#[test]
fn anyone_can_check_a_document_and_learns_nothing_of_its_case() {
    let world = World::new();
    let (case, pack) = furnished(&world);
    let code = pack.text().split("Document code ").nth(1).unwrap()[..14].to_owned();
    let check = |content: &[u8], code: &str| {
        let form = world.visitor().get("/verify").fill("Check it", &[("document_code", code)]);
        form.attach("document", "copy.pdf", content)
            .send()
            .lacks("RQZ-")
            .lacks("Example Minerals")
            .lacks("Submission")
    };
    check(&pack.bytes, "").shows("exactly what was issued").shows(&code);
    check(&pack.bytes, &code.to_lowercase()).shows("exactly what was issued");
    let altered = [&pack.bytes[..], b"\n"].concat();
    check(&altered, &code).shows("not the file that was issued with that code");
    check(&altered, "").shows("not issued here");
    check(&world.applicant.document(&case, "Agreement").bytes, &code)
        .shows("not the file that was issued with that code");
    check(&pdf("Advice"), "").shows("not issued here");
}

#[test]
fn a_stored_assessment_is_run_again_on_the_terrain_that_it_used() {
    let world = World::with_terrain();
    world.assessed(&[TRENTON_HILL]);
    std::fs::remove_file(world.folder.path().join("terrain/current")).unwrap();
    let same = run(&world, &["rerun", "RQZ-2027-0001"]);
    assert!(
        same.status == Some(0)
            && same.out.contains("Trenton Hill UHF: Exceeds")
            && same.out.contains("the same"),
        "{same:?}"
    );
    run(&world, &["rerun", "RQZ-2027-0002"]).failed(2, "there is no case");
    world.tamper(r#"UPDATE timeline SET record = replace(record, '"power":35.8', '"power":3.58')"#);
    let different = run(&world, &["rerun", "RQZ-2027-0001"]);
    assert!(different.status == Some(1) && different.out.contains("DIFFERENT"), "{different:?}");
}

#[test]
fn a_backup_of_a_running_site_restores_whole_into_either_database() {
    let mut world = World::with_terrain();
    let (case, pack) = furnished(&world);
    world
        .applicant
        .get("/antennas/new")
        .complete(&[("name", "Panel"), ("table", "0 0\n90 10\n180 20\n270 10")]);
    let draft = world.draft(&[&changed(TRENTON_HILL, &[("name", "Unassessed")])]);
    let pages = [
        format!("{case}/timeline"),
        format!("{case}/results"),
        format!("{draft}/transmitters"),
        "/cases".into(),
        "/antennas".into(),
    ];
    let before = pages.clone().map(|path| world.applicant.get(&path).text());

    // From this run's database to SQLite, and back.
    let program = Program::new();
    for (number, database) in [String::new(), fresh_database()].into_iter().enumerate() {
        let archive = program.path(&format!("{number}.zip")).to_str().unwrap().to_owned();
        let made = run(&world, &["backup", &archive]);
        assert_eq!(made.status, Some(0), "{made:?}");
        assert!(run(&world, &["backup", &archive]).errors.contains("never replaces"));
        assert!(run(&world, &["restore", &archive]).errors.contains("not empty"));

        world.stop();
        (world.folder, world.database) = (tempfile::tempdir().unwrap(), database);
        let whole = std::fs::read(&archive).unwrap();
        program.write("cut.zip", &whole[..whole.len() / 2]);
        run(&world, &["restore", program.path("cut.zip").to_str().unwrap()]).failed(2, "it is cut short");
        let restored = run(&world, &["restore", &archive]);
        assert_eq!(restored.out.lines().last(), made.out.lines().last(), "{restored:?}");
        world.restart();
        world.sign_in("applicant", &world.applicant);
        assert_eq!(pages.clone().map(|path| world.applicant.get(&path).text()), before);
        assert_eq!(world.applicant.get(&pack.path).bytes, pack.bytes);
    }
    world.sign_in("officer", &world.officer);
    world.officer.act(&case, "decide", &[("outcome", "refuse"), ("reasons", "After the move.")]);
    assert_eq!(world.draft(&[]), "/cases/RQZ-2027-0003");
    assert_eq!(run(&world, &["verify"]).status, Some(0));
}

#[test]
fn a_database_from_a_newer_version_is_refused() {
    let world = World::new();
    world.tamper("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')");
    for arguments in
        [&["serve", "--listen", "127.0.0.1:0"][..], &["verify"], &["rebuild"], &["backup", "site.zip"]]
    {
        let refused = run(&world, arguments);
        assert!(refused.status == Some(1) && refused.errors.contains("newer version"), "{refused:?}");
    }
}

#[test]
fn the_console_can_reset_a_second_factor_and_that_is_logged() {
    let world = World::new();
    assert_eq!(run(&world, &["reset-second-factor", "admin@example.org"]).status, Some(0));
    world.admin.sign_in("admin@example.org", PASSWORD).diverted_to("/second-factor");
    world.manager.get("/access-log").shows("admin@example.org (Administrator) had their second factor reset");
}

#[test]
fn terrain_that_a_result_used_must_be_there_for_a_check_or_a_backup_to_pass() {
    let (world, program) = (World::with_terrain(), Program::new());
    world.assessed(&[TRENTON_HILL]);
    std::fs::remove_dir_all(world.folder.path().join("terrain")).unwrap();
    for arguments in [&["verify"][..], &["backup", program.path("site.zip").to_str().unwrap()]] {
        let found = run(&world, arguments);
        assert!(found.status == Some(1) && found.errors.contains(".grid"), "{found:?}");
    }
    run(&world, &["verify", "--since", "abc"]).failed(2, "--since");
}

#[test]
fn a_site_that_was_started_but_never_set_up_can_be_restored_into() {
    let (world, program) = (World::new(), Program::new());
    let archive = program.path("site.zip").to_str().unwrap().to_owned();
    run(&world, &["backup", &archive]);
    let mut command = program.command(&["serve"]);
    command.stderr(std::process::Stdio::null());
    let server = Server::start(command, "No terrain");
    Browser::new(&server.url).sign_in("admin@example.org", PASSWORD).refused(422, "or the password is wrong");
    drop(server);
    assert!(program.refusal(&["verify"]).contains("holds no site"));
    assert!(program.out(&["restore", &archive]).starts_with("Restored"));
}
