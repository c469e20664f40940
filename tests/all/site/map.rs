//! The map: its tiles, what is on it and for whom, and what an administrator adds.

use serde_json::{Value, json};

use crate::support::*;

pub const BORES: &str = r#"{"type": "Feature", "properties": {"name": "Ölmühle <b>bore</b> 100%"},
    "geometry": {"type": "Point", "coordinates": [117.62, -27.3]}}"#;

pub fn import(world: &World, name: &str, content: &str) -> Page {
    let form = world.admin.get("/admin/map/import");
    let form = form.fill("Import the layer", &[("name", name), ("credit", "Example Pastoral, CC0")]);
    form.attach("file", "layer.geojson", content).send()
}

pub fn set_service(world: &World, url: &str) -> Page {
    let fields = [("name", "Imagery"), ("url", url), ("credit", "Example Imagery")];
    world.admin.get("/admin/map/service").send("Save the service", &fields)
}

/// The address of one tile of a layer in [`Page::map`].
pub fn tile(layer: &Value, [z, x, y]: [u32; 3]) -> String {
    layer["url"].as_str().unwrap().replace("{z}/{x}/{y}", &format!("{z}/{x}/{y}"))
}

fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|one| one[field].clone()).collect()
}

#[test]
fn a_map_has_every_radius_until_a_frequency_says_which_apply() {
    let world = World::new();
    let radii = |path: &str| each(&world.visitor().get(path).map()["rings"], "km");
    assert_eq!(
        radii("/"),
        json!([50.0, 70.0, 150.0, 100.0, 120.0, 140.0, 145.0, 165.0, 180.0, 190.0, 260.0])
    );
    world.visitor().get("/").shows_in("svg text", "260 km").shows("260 km for 70–230 MHz");
    let site = "/screen?latitude=-27.4&longitude=117.8&frequency=519";
    assert_eq!(radii(site), json!([50.0, 70.0, 150.0, 165.0]));
    assert_eq!(radii(&format!("{site}&bandwidth=7000")), json!([50.0, 70.0, 150.0, 165.0, 190.0]));
}

#[test]
fn tiles_are_kept_by_browsers_only_under_their_version_and_have_a_limit_of_their_own() {
    let mut world = World::with_terrain();
    world.settings.push(("tiles_per_minute", "3"));
    world.restart();
    let visitor = world.visitor();
    let relief = &visitor.get("/").map()["relief"];
    let first = visitor.get(&tile(relief, [8, 210, 147])).with_status(200);
    assert!(first.bytes.starts_with(b"\x89PNG") && first.header("Cache-Control").contains("immutable"));
    let stale = visitor.get("/map/relief/8/210/147.png?v=old");
    assert!(stale.bytes == first.bytes && stale.header("Cache-Control") == "no-store");
    visitor.get(&tile(relief, [8, 256, 147])).with_status(404);
    assert!((0..20).any(|_| visitor.get(&tile(relief, [8, 210, 147])).status == 429));
    visitor.get("/").with_status(200);
}

#[test]
fn sites_are_marked_by_result_filtered_and_shown_only_to_those_who_may_see_them() {
    let world = World::with_terrain();
    let loud = world.consulting(&[TRENTON_HILL]);
    world.assessed(&[&changed(TRENTON_HILL, &[("frequency_mhz", "160"), ("power_w", "-80 dBm")])]);
    let marks = |browser: &Browser, query: &str| -> Value {
        let map = browser.get(&format!("/map{query}")).map();
        map["sites"].as_array().unwrap().iter().map(|site| site["items"][0]["mark"].clone()).collect()
    };
    assert_eq!(marks(&world.applicant, ""), json!(["exceeds", "complies"]));
    assert_eq!(marks(&world.applicant, "?band=100-230"), json!(["complies"]));
    assert_eq!(marks(&world.applicant, "?stage=consulting"), json!(["exceeds"]));
    assert_eq!(marks(&world.applicant, "?band=100-230&stage=consulting"), json!([]));
    assert_eq!(marks(&world.mro, ""), json!(["exceeds"]));
    assert_eq!(marks(&world.other, ""), json!([]));
    world.applicant.get("/map.geojson?stage=draft").shows("RQZ-2027-0002").lacks("RQZ-2027-0001");
    world.applicant.get("/map?band=1-2").refused(422, "Choose a band");
    for browser in [&world.visitor(), &world.other, &world.admin] {
        for path in ["/screen", "/siting", "/map/places?q=trenton", "/map/places?q=RQZ"] {
            browser.get(path).lacks("Trenton").lacks("RQZ-");
        }
    }

    let map = world.mro.get(&format!("{loud}/results")).shows_in("svg text", "Over a threshold").map();
    assert!(map["area"]["plot"]["margins"].as_array().unwrap().len() > 10_000);
    assert_eq!(map["stations"], "/map/stations");
    assert_eq!(world.officer.get("/map").map()["stations"], Value::Null);
}

#[test]
fn a_layer_is_imported_searched_replaced_backed_up_and_removed() {
    let world = World::new();
    let visitor = world.visitor();
    import(&world, "Bores", "{}").refused(422, "“layer.geojson” cannot be imported: it is not sound GeoJSON");
    import(&world, "Bores", &BORES.replace("117.62", "117")).shows("It has 1 feature, 1 with a name.");
    import(&world, "bores", BORES).shows("bores is on the map");
    let layers = &visitor.get("/").lacks("<b>bore").map()["layers"];
    assert_eq!(each(layers, "credit"), json!(["Example Pastoral, CC0"]));
    let url = layers[0]["url"].as_str().unwrap();
    assert_eq!(visitor.get(url).json()["features"][0]["geometry"]["coordinates"], json!([117.62, -27.3]));

    let found = |words: &str| each(&visitor.get(&format!("/map/places?q={words}")).json(), "source");
    assert_eq!(found("BORE+%C3%96L"), json!(["bores"]));
    assert_eq!(found("%25%25"), json!([]));
    assert_eq!(found("magnet"), json!(["Town"]));
    assert_eq!(found("-27.3,+117.62"), json!(["Coordinates"]));

    set_service(&world, "https://tiles.example.org/{z}/{x}/{y}").shows("Anyone can switch on Imagery");
    let program = Program::new();
    assert!(world.command(&program, &["backup", "site.zip"]).status().unwrap().success());
    let mut restored = World::new();
    restored.stop();
    restored.folder = tempfile::tempdir().unwrap();
    restored.database = fresh_database();
    assert!(restored.command(&program, &["restore", "site.zip"]).status().unwrap().success());
    restored.restart();
    assert_eq!(restored.visitor().get(url).bytes, visitor.get(url).bytes);
    restored.visitor().get("/map/places?q=bore").shows("100%");
    assert_eq!(restored.visitor().get("/").map()["service"]["name"], "Imagery");

    world.admin.get("/admin/map").click("Remove").complete(&[]).shows("No layer has been imported");
    visitor.get(url).with_status(404);
    assert_eq!(found("bore"), json!([]));
    (1..=12).for_each(|number| drop(import(&world, &number.to_string(), BORES).with_status(200)));
    import(&world, "One more", BORES).refused(409, "There can be 12 layers");
}

#[test]
fn only_a_page_with_a_map_may_load_pictures_from_the_tile_service_and_only_while_one_is_set() {
    let world = World::new();
    let policy = |path: &str| world.visitor().get(path).header("Content-Security-Policy").to_owned();
    let strict = policy("/");
    assert!(!strict.contains("http"));
    set_service(&world, "http://tiles.example.org/{z}/{x}/{y}").refused(422, "https://");
    set_service(&world, "https://tiles.example.org:8443/a/{z}/{x}/{y}").with_status(200);
    assert_eq!(policy("/"), strict.replace("data:", "data: https://tiles.example.org:8443"));
    assert_eq!(policy("/sign-in"), strict);
    world.admin.get("/admin/map/service").send("Stop using it", &[]).shows("None is set");
    assert_eq!(policy("/"), strict);
}
