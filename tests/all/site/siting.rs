//! The siting map, without scripts.

use super::map::tile;
use crate::support::*;

const LINK: Fields = &[("frequency", "7500"), ("bandwidth", "28 MHz"), ("height", "10")];

fn draw(browser: &Browser, changes: Fields) -> Page {
    browser.get("/siting").send("Draw the map", &changed(LINK, changes))
}

/// The colour at a place, as the key names it, or `None` where the map is clear.
fn shade_at(browser: &Browser, page: &Page, latitude: f64, longitude: f64) -> Option<String> {
    let siting = &page.map()["siting"];
    let north = latitude.to_radians().tan().asinh().to_degrees();
    let [x, y] = [longitude, -north].map(|degrees| ((degrees / 360.0 + 0.5) * f64::from(256 << 14)) as u32);
    let png = browser.get(&tile(siting, [14, x / 256, y / 256])).with_status(200).bytes;
    let mut decoder = png::Decoder::new(std::io::Cursor::new(png));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut pixels = vec![0; 256 * 256 * 4];
    decoder.read_info().unwrap().next_frame(&mut pixels).unwrap();
    let pixel = &pixels[(y % 256 * 256 + x % 256) as usize * 4..][..4];
    let colour = format!("#{}", hex::encode(&pixel[..3]));
    let shades = siting["shades"].as_array().unwrap();
    let shade = shades.iter().find(|shade| shade["colour"] == colour).unwrap_or(shades.last().unwrap());
    (pixel[3] > 0).then(|| shade["words"].as_str().unwrap().to_owned())
}

#[test]
fn the_shading_agrees_with_the_exact_test_and_leaves_the_inner_zone_clear() {
    let world = World::with_terrain();
    let visitor = world.visitor();
    let site = [("latitude", "-27.30125"), ("longitude", "117.20125")];
    let at = |eirp: &str| draw(&visitor, &changed(&site, &[("eirp", eirp)]));
    let text = at("0 dBm").text().replace('−', "-");
    let margin = text.split("Margin at the centre ").nth(1).unwrap().split(' ').next().unwrap();
    let highest: f64 = margin.parse().unwrap();
    for (margin, shade) in [(-1.5, "Would exceed"), (1.5, "Too close to call"), (4.5, "Would pass")] {
        let page = at(&format!("{} dBm", highest - margin)).shows("a guide to the centre test alone");
        let page = page.shows("Terrain Generated");
        assert!(shade_at(&visitor, &page, -27.30125, 117.20125).unwrap().starts_with(shade), "{margin}");
    }

    // Due south of the centre, 70 km is at 27.33592° and 100 km at 27.6067°.
    let page = draw(&visitor, &[("eirp", "-90 dBm")]).shows_in("svg text", "Would pass the centre test");
    let is_shaded = |latitude| shade_at(&visitor, &page, latitude, 116.658889).is_some();
    assert_eq!([-26.7, -27.3357, -27.34, -27.6, -27.607].map(is_shaded), [false, false, true, true, false]);
}

#[test]
fn a_site_is_assessed_at_the_highest_power_that_passes_and_filed_with_its_values() {
    let world = World::with_terrain();
    let visitor = world.visitor();
    let site = [("latitude", "-27.3"), ("longitude", "117.2"), ("polarisation", "H")];
    let page = draw(&visitor, &site).shows("EIRP passes both tests here");
    assert!(page.shows("consultation is still required").map()["area"].is_null());
    draw(&visitor, &[("latitude", "-26.9"), ("longitude", "117.2")]).shows("inner zone").lacks("passes both");
    draw(&world.mro, &site).lacks("Start a case for this site");
    draw(&visitor, &[("frequency", "520"), ("bandwidth", "200")]).shows("The emission reaches into");

    let page = draw(&visitor, &changed(&site, &[("eirp", "2 mW")]));
    let page = page.click("Start a case for this site").diverted_to("/sign-in");
    let page = page.send("Sign in", &[("email", "applicant@example.org"), ("password", PASSWORD)]);
    let form = page.complete(&[("title", "Camp link")]);
    let fields = ["latitude", "frequency_mhz", "bandwidth_khz", "height_m", "eirp_w", "polarisation"];
    assert_eq!(fields.map(|name| form.value(name)), ["-27.3", "7500", "28 MHz", "10", "2 mW", "H"]);
}

#[test]
fn what_cannot_be_drawn_is_explained() {
    let world = World::new();
    let visitor = world.visitor();
    assert!(draw(&visitor, &[]).shows("No terrain is installed").map()["siting"].is_null());
    draw(&visitor, &[("latitude", "-27.3"), ("longitude", "117.2")])
        .shows("Indicative only")
        .lacks("passes both");
    draw(&visitor, &[("frequency", "50")]).refused(422, "Table 1 covers");
    draw(&visitor, &[("height", "")]).refused(422, "height");
    draw(&visitor, &[("latitude", "-27.3")]).refused(422, "longitude");
    visitor.get("/siting/8/210/147.png?frequency=soon").with_status(404);
}

#[test]
fn only_a_map_that_is_not_in_memory_counts_against_the_limit() {
    let mut world = World::with_terrain();
    world.settings.extend([("siting_maps_per_minute", "1"), ("siting_checks_per_minute", "1")]);
    world.restart();
    let visitor = world.visitor();
    let page = draw(&visitor, &[]);
    draw(&visitor, &[("height", "11")]).with_status(429);
    let other = tile(&page.map()["siting"], [8, 210, 147]).replace("height=10", "height=12");
    visitor.get(&other).with_status(429);
    draw(&visitor, &[("bandwidth", "14 MHz"), ("eirp", "1")]).with_status(200);
    let check = || draw(&visitor, &[("latitude", "-26.7"), ("longitude", "116.7")]).status;
    assert_eq!(check(), 200);
    assert!((0..3).any(|_| check() == 429));
}
