//! The public page.

use crate::support::*;

#[test]
fn a_visitor_is_answered_in_plain_words_with_the_clause_and_a_map() {
    let world = World::new();
    let screen = |query: &str| world.visitor().get(&format!("/screen?{query}")).with_status(200);
    let near = screen("latitude=-27.476556&longitude=117.832928&frequency=468.6625")
        .shows("consultation are required")
        .shows("4.2)")
        .shows("144.5");
    assert!(near.source().contains("<svg"));
    screen("latitude=-28.776&longitude=114.6&frequency=468").shows("4.3)");
    screen("latitude=-27.0&longitude=116.7&frequency=468").shows("In the inner zone");
    let typed =
        [("latitude", "27°28′35.6″S"), ("longitude", "117 49 58.5 E"), ("frequency", "0.4686625 GHz")];
    world.visitor().get("/").send("Screen this site", &typed).shows("Read as 468.6625 MHz").shows("144.5");
}

#[test]
fn bad_input_is_named_and_kept_and_gets_no_answer() {
    let world = World::new();
    for (query, cause) in [
        ("latitude=27.4N&longitude=117.8&frequency=468", "north"),
        ("latitude=-27.4&longitude=117.8", "Give the frequency"),
        ("latitude=-27.4&longitude=117.8&frequency=468&bandwidth=0", "bandwidth"),
        ("latitude=-27.4&longitude=117.8&frequency=NaN", "NaN"),
    ] {
        let page = world.visitor().get(&format!("/screen?{query}")).refused(422, cause).lacks("Start a case");
        assert_eq!(page.value("longitude"), "117.8");
    }
}
