//! Queues, owners, search, paging, exports and nearby cases.

use calamine::{Data, Reader};

use crate::support::*;

#[test]
fn a_queue_holds_only_ones_own_turns_with_the_soonest_due_first() {
    let world = World::new();
    let [later, sooner, answered] = [(); 3].map(|()| world.consulting(&[TRENTON_HILL]));
    world.applicant.act(&sooner, "propose-date", &[("date", "2027-03-10")]);
    world.mro.act(&sooner, "answer-date", &[("answer", "yes")]);
    world.mro.act(&answered, "write", &[("text", "Over to you.")]);
    let listed = |page: Page| {
        page.links()
            .into_iter()
            .map(|(_, path)| path)
            .filter(|path| path.starts_with("/cases/RQZ"))
            .collect::<Vec<_>>()
    };
    assert_eq!(listed(world.mro.get("/queue")), [sooner, later]);
    assert_eq!(listed(world.applicant.get("/queue")), [answered.as_str()]);
    assert_eq!(listed(world.mro.get("/cases?turn=applicant")), [answered]);
}

#[test]
fn an_owner_gets_their_sides_mail_and_can_be_changed() {
    let world = World::new();
    world.admin.get("/admin/people/invite").complete(&[("email", "second@example.org"), ("role", "mro")]);
    let second = world.visitor();
    world.accept(&second, "Second MRO");
    let case = world.consulting(&[TRENTON_HILL]);
    assert_eq!(world.told("Consultation requested"), ["mro", "second"]);
    world.mro.get("/queue?owner=none").shows("RQZ-2027-0001");

    world.mro.act(&case, "assign-owner", &[("owner", "7")]).shows("Assigned to Second MRO");
    assert_eq!(world.told("Assigned"), ["second"]);
    second.get("/queue?owner=me").shows("RQZ-2027-0001");
    world.mro.get("/queue?owner=me").lacks("RQZ-");
    world.applicant.act(&case, "write", &[("text", "Any news?")]).lacks("Second MRO");
    assert_eq!(world.told("New message from the applicant"), ["second"]);
    world
        .mro
        .action(&case, "assign-owner")
        .complete(&[("owner", "5")])
        .refused(422, "Choose an answer for “Owner”");

    world.admin.get("/admin/people").click("Second MRO").complete(&[("change", "deactivate")]);
    world.applicant.act(&case, "write", &[("text", "Still waiting.")]);
    assert_eq!(world.told("New message from the applicant"), ["mro"]);
}

#[test]
fn cases_are_searched_filtered_paged_and_exported() {
    let world = World::new();
    world.consulting(&[&changed(TRENTON_HILL, &[("name", "ÉCHO Ridge")])]);
    for number in 2..=30 {
        world.applicant.get("/cases/new").complete(&[("title", &format!("={number}+1"))]);
    }
    let first = world.applicant.get("/cases").shows("RQZ-2027-0030").lacks("RQZ-2027-0005");
    first.click("Next").shows("RQZ-2027-0005").shows("RQZ-2027-0001").lacks("RQZ-2027-0006");
    for filter in [("q", "écho RIDGE"), ("q", "468.6625"), ("q", "rqz-2027-0001"), ("stage", "consulting")] {
        let found = first.send("Filter", &[filter]).shows("RQZ-2027-0001").lacks("RQZ-2027-0030");
        assert_eq!(found.click("Export as CSV").source().lines().count(), 2);
    }
    assert_eq!(first.click("Export as CSV").source().lines().count(), 31);
    let mut book = calamine::Xlsx::new(std::io::Cursor::new(first.click("Export as XLSX").bytes)).unwrap();
    let sheet = book.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!((sheet.height(), &sheet[(1, 1)]), (31, &Data::String("=30+1".into())));
}

#[test]
fn mro_staff_see_nearby_and_same_frequency_cases_but_no_drafts() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.consulting(&[&changed(
        TRENTON_HILL,
        &[("name", "Neighbour"), ("latitude", "-27.4"), ("frequency_mhz", "160")],
    )]);
    world.consulting(&[&changed(
        TRENTON_HILL,
        &[("name", "Co-channel"), ("latitude", "-26.0"), ("frequency_mhz", "468.67")],
    )]);
    world.consulting(&[&changed(
        TRENTON_HILL,
        &[("name", "Unrelated"), ("latitude", "-26.0"), ("frequency_mhz", "468.675")],
    )]);
    world.assessed(&[&changed(TRENTON_HILL, &[("name", "Private")])]);
    let text = world.mro.get(&format!("{case}/nearby")).lacks("Unrelated").lacks("Private").text();
    let (near, same) = text.split_once("on the same frequency").unwrap();
    assert!(near.contains("Neighbour 160 MHz 8.5 km") && !near.contains("Co-channel"), "{near}");
    assert!(same.contains("Co-channel") && !same.contains("Neighbour"), "{same}");
    world.mro.get("/map").shows("4 transmitters").lacks("Private");
}
