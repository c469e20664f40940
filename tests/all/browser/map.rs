//! The moving map.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::json;

use super::chromium::{Chromium, ENTER, TAB};
use crate::site::map::{BORES, import, set_service};
use crate::support::*;

const RIGHT: &str = "\u{e014}";
const MAP: &str = "const { view, canvas, scene } = document.querySelector('zone-map').map;";

fn drawn(browser: &Chromium) -> &Chromium {
    browser.find("//*[@data-state = 'drawn']");
    browser
}

fn ask<T: serde::de::DeserializeOwned>(browser: &Chromium, script: &str) -> T {
    serde_json::from_value(drawn(browser).evaluate(&format!("{MAP} {script}"))).unwrap()
}

/// In the window, once the map has been scrolled into it.
fn middle(browser: &Chromium) -> [f64; 2] {
    let script = "canvas.scrollIntoView({ block: 'center' }); const box = canvas.getBoundingClientRect();
        return [box.left + box.width / 2, box.top + box.height / 2]";
    ask(browser, script)
}

fn site(browser: &Chromium) -> [f64; 2] {
    ask(browser, "return ['latitude', 'longitude'].map((name) => +document.getElementsByName(name)[0].value)")
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_visitor_picks_a_passing_site_from_the_siting_map_and_files_it() {
    let world = World::with_terrain();
    let browser = Chromium::start(world.url(), true);
    browser.open("/").press("Siting map").fill("Frequency", "468.6625").fill("Bandwidth", "12.5");
    browser.fill("Height", "10").fill("EIRP (optional)", "100 mW").press("Draw the map");
    browser.shows("a guide to the centre test alone");
    // By eye: the first patch of the key's blue that is 15 pixels across.
    let script = "canvas.scrollIntoView();
        const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const isBlue = (x, y) => data[4 * (y * width + x) + 2] - data[4 * (y * width + x)] > 60;
        const around = [-7, -3, 0, 3, 7], box = canvas.getBoundingClientRect();
        for (let y = height >> 1; y < height - 7; y++) for (let x = 7; x < width - 7; x++)
            if (around.every((a) => around.every((b) => isBlue(x + a, y + b)))) return [box.left + x, box.top + y];";
    let patch: [f64; 2] = ask(&browser, script);
    browser.drag("mouse", &[[patch, patch]]).shows("Complies by").shows("Least margin in the area");
    browser.find("//*[@role = 'status'][contains(., 'Complies by')]");
    let picked = site(&browser);
    // An answer never stands beside other values than its own.
    browser.fill("EIRP (optional)", "1 MW").find("//*[@data-answer][@aria-busy]/section[@inert]");
    browser
        .type_keys(TAB)
        .shows("Exceeds")
        .fill("EIRP (optional)", "100 mW")
        .type_keys(TAB)
        .shows("Complies by");

    browser.press("Start a case for this site").fill("Email address", "applicant@example.org");
    browser.fill("Password", PASSWORD).click("//main//button").fill("Title", "Bore telemetry");
    browser.press("Start the case").shows("Click the map");
    assert_eq!(site(&browser), picked);
    browser.press("Save").press("Assess the transmitters");
    browser.shows("Result of revision 1").shows("Complies");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn it_moves_by_mouse_touch_and_keyboard_and_a_site_is_placed_dragged_found_and_located() {
    let world = World::with_terrain();
    import(&world, "Bores", BORES).with_status(200);
    let browser = Chromium::start(world.url(), true);
    browser.open("/");
    let [x, y] = middle(&browser);
    let state = || ask::<[f64; 2]>(&browser, "return [view.middle[0] * view.scale, view.zoom]");
    let [left, zoom] = state();
    browser.drag("mouse", &[[[x, y], [x - 100.0, y]]]);
    assert!((state()[0] - left - 100.0).abs() < 1.5 && site(&browser) == [0.0, 0.0]);
    browser.type_keys(RIGHT);
    assert!((state()[0] - left - 164.0).abs() < 1.5);
    browser.type_keys("++-").drag("touch", &[[[x - 30.0, y], [x - 60.0, y]], [[x + 30.0, y], [x + 60.0, y]]]);
    assert!((state()[1] - zoom - 2.0).abs() < 0.05, "{:?}", state());

    browser.fill_search("mühle").type_keys(ENTER).shows("Ölmühle <b>bore</b>").press("Put the site here");
    assert_eq!(site(&browser), [-27.3, 117.62]);
    // At zoom 12, 100 pixels are 0.0343° of longitude.
    let [x, y] = middle(&browser);
    browser.drag("mouse", &[[[x, y - 24.0], [x + 100.0, y - 24.0]]]);
    let [latitude, longitude] = site(&browser);
    assert!((latitude + 27.3).abs() < 1e-4 && (longitude - 117.6543).abs() < 4e-4, "{latitude} {longitude}");

    browser.devtools("Browser.grantPermissions", json!({ "permissions": ["geolocation"] }));
    let place = json!({ "latitude": -27.1, "longitude": 117.9, "accuracy": 20 });
    browser.devtools("Emulation.setGeolocationOverride", place);
    browser.press("➤").shows("Your location, within 20 m").press("Put the site here");
    assert_eq!(site(&browser), [-27.1, 117.9]);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn its_circles_are_where_screening_says_that_they_are() {
    let world = World::new();
    let browser = Chromium::start(world.url(), true);
    let script = "return [0, 200, 500, 900].map((step) => scene.rings.at(-1).points[step]).map(([x, y]) =>
        [Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180 / Math.PI, x * 360 - 180])";
    for [latitude, longitude] in ask::<Vec<[f64; 2]>>(browser.open("/"), script) {
        let path = format!("/screen?latitude={latitude:.7}&longitude={longitude:.7}&frequency=160");
        world.visitor().get(&path).shows("Distance to the centre 260.000 km");
    }
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_tile_service_is_asked_for_nothing_until_it_is_switched_on() {
    let world = World::with_terrain();
    let service = TcpListener::bind("127.0.0.1:0").unwrap();
    set_service(&world, &format!("http://{}/{{z}}/{{x}}/{{y}}.png", service.local_addr().unwrap()))
        .with_status(200);
    let png = world.visitor().get("/map/relief/8/210/147.png").bytes;
    let (tell, asked) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for mut stream in service.incoming().flatten() {
            let lines =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
            tell.send(lines.collect::<Vec<_>>().join("\n")).ok();
            let head =
                format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", png.len());
            stream.write_all(&[head.as_bytes(), &png].concat()).ok();
        }
    });
    let browser = Chromium::start(world.url(), true);
    drawn(browser.open("/screen?latitude=-27.4&longitude=117.8&frequency=468"));
    assert!(asked.try_recv().is_err());
    browser.click("//summary[. = 'Layers and controls']").click("//label[contains(., 'Imagery')]");
    browser.shows("Example Imagery");
    assert_eq!(ask::<String>(&browser, "return document.querySelector('.map-warning').textContent"), "");
    let request = asked.try_recv().unwrap();
    assert!(request.contains(".png HTTP") && !request.contains("latitude"), "{request}");
}
