use scraper::{Html, Selector};

use super::projection::Projection;
use super::scene::Rect;
use super::*;
use crate::engine::rules::built_in;
use crate::engine::terrain;
use crate::engine::units::{Degrees, Kilometres};

fn site(bearing: f64, distance: f64, label: &str) -> Marker {
    let position = built_in().centre.travel(Degrees(bearing), Kilometres(distance));
    Marker { position, label: label.into(), link: None }
}

fn texts(figure: &Figure, selector: &str) -> Vec<String> {
    let page = Html::parse_fragment(&figure.svg());
    page.select(&Selector::parse(selector).unwrap()).map(|element| element.text().collect()).collect()
}

#[test]
fn an_empty_map_has_its_circles_towns_scale_and_north() {
    let words = texts(&zone_map(&built_in(), None, &[], Some(Kilometres(260.0))), "text");
    for expected in ["50 km", "70 km", "150 km", "Table 1 radius, 260 km", "Cue", "Yalgoo", "N"] {
        assert!(words.iter().any(|word| word == expected), "{expected} in {words:?}");
    }
}

#[test]
fn names_and_links_stay_text() {
    let name = r#"<b>"Bore" & 'Mill'"#;
    let sites = [Marker { link: Some("/cases/1?a=\"b\"".into()), ..site(90.0, 100.0, name) }];
    let figure = zone_map(&built_in(), None, &sites, None);
    assert_eq!(texts(&figure, r#"svg[role=group] a[href='/cases/1?a="b"'] title"#), [name]);
    assert!(texts(&figure, "b, style, [style], [id]").is_empty());
}

#[test]
fn sites_are_labelled_only_when_few() {
    let labelled = |count: u16| {
        let sites: Vec<Marker> = (0..count).map(|n| site(f64::from(n) * 97.0, 120.0, "Mast")).collect();
        let figure = zone_map(&built_in(), None, &sites, None);
        assert_eq!(texts(&figure, "title").len(), sites.len());
        texts(&figure, "text").iter().filter(|word| *word == "Mast").count()
    };
    assert_eq!((labelled(3), labelled(2000)), (3, 0));
}

#[test]
fn a_far_site_is_said_to_be_off_the_map() {
    let caption = |distance| zone_map(&built_in(), None, &[site(0.0, distance, "Far")], None).caption;
    assert!(caption(3000.0).contains("off the map, 3000 km away"));
    assert!(!caption(320.0).contains("off the map"));
}

#[test]
fn relief_keeps_the_map_small() {
    let terrain = terrain::generate(built_in().terrain_window());
    let svg = zone_map(&built_in(), Some(&terrain), &[], None).svg();
    assert!(svg.contains("data:image/png") && svg.len() < 60_000, "{} bytes", svg.len());
}

#[test]
fn each_pixel_projects_back_to_its_own_place() {
    let projection = Projection::new(built_in().centre, Rect::new(0.0, 0.0, 200.0, 100.0), Kilometres(300.0));
    for (index, position) in projection.pixels(200, 100).into_iter().enumerate().step_by(37) {
        let (x, y) = projection.point(position);
        assert!((x - (index % 200) as f64 - 0.5).hypot(y - (index / 200) as f64 - 0.5) < 0.05);
    }
    let (x, y) = projection.point(site(90.0, 150.0, "").position);
    assert!((x - 125.0).hypot(y - 50.0) < 1e-6);
}

#[test]
fn a_pattern_is_drawn_with_the_cuts_that_it_has() {
    use crate::engine::antenna::{Cut, Pattern};
    let cut = Cut::new([(0.0, 0.0), (120.0, 25.0), (240.0, 25.0)]).unwrap();
    for (vertical, dials) in [(None, 1), (Some(cut.clone()), 2)] {
        let figure = pattern_plot(&Pattern::new("Yagi".into(), cut.clone(), vertical));
        assert_eq!(texts(&figure, "text").iter().filter(|word| *word == "−20").count(), dials);
        assert!(figure.description.contains("25.0 dB down at 180°"));
    }
}

#[test]
fn the_area_map_shows_the_most_exposed_ground_however_far_it_is_from_the_limit() {
    use crate::engine::assessment::Workbench;
    use crate::engine::assessment::tests::{PLAIN, transmitter};
    let (edition, bench) = (built_in(), Workbench::default());
    for (margin, first) in [
        (-42.0, "Over by more than 35 dB"),
        (-3.0, "Over by more than 10 dB"),
        (47.0, "Under by 45 to 55 dB"),
        (131.0, "Under by 130 to 140 dB"),
    ] {
        let mut source = transmitter(120.0, 450.0);
        let now = bench.assess(&source, &edition, Some(&PLAIN)).0.area().unwrap().margin;
        source.equipment.as_mut().unwrap().feeder_loss.0 = margin - now.0;
        let (finding, plots) = bench.assess(&source, &edition, Some(&PLAIN));
        let figure = area_map(&plots.area.unwrap(), finding.area().unwrap(), source.position, &edition);
        assert_eq!(texts(&figure, "text").iter().find(|words| words.contains(" by ")).unwrap(), first);
        let scene::Shape::Image(_, raster) = &figure.scene.shapes[0] else { panic!("no image") };
        assert!(raster.pixels.contains(&1) && (margin == -3.0 || raster.pixels.contains(&0)), "{margin}");
    }
}

#[test]
fn the_picture_on_a_screen_can_be_read_on_a_phone_and_names_every_radius() {
    let radii = [100.0, 120.0, 140.0, 145.0, 165.0, 180.0, 190.0, 260.0].map(Kilometres);
    let edition = built_in();
    let sites = vec![(site(90.0, 80.0, "Mast"), Mark::Exceeds)];
    let map = ZoneMap {
        edition: &edition,
        terrain: None,
        sites,
        links: Vec::new(),
        registered: &[],
        radii: radii.into(),
        shading: None,
    };
    let figure = map.for_screen();
    let words = texts(&figure, "text");
    for expected in radii.iter().map(Kilometres::to_string).chain(["Over a threshold".into()]) {
        assert!(words.contains(&expected), "{expected} in {words:?}");
    }
    // A phone 375 pixels wide leaves 335 for it.
    for shape in &figure.scene.shapes {
        assert!(
            !matches!(shape, scene::Shape::Text(text) if text.size * 335.0 / scene::WIDTH < 10.0),
            "{shape:?}"
        );
    }
}

#[test]
fn a_relief_tile_puts_sea_land_and_gaps_where_they_are() {
    use crate::engine::geo::Bounds;
    use crate::engine::terrain::{Lattice, Terrain};
    // Tile 8/210/147 runs from 115.3125° to 116.71875° east, and from 25.80° to 27.06° south.
    let lattice = Lattice::over(Bounds { north: -25.0, south: -26.5, west: 115.0, east: 117.0 }, 30.0);
    let terrain = Terrain::from_fn("Shore", lattice, |at| (100.0 * (at.longitude - 116.0)) as f32);
    let png = relief_tile(&terrain, Tile::new(8, 210, 147).unwrap()).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; 256 * 256];
    reader.next_frame(&mut pixels).unwrap();
    let sea = pixels[0];
    assert_eq!(pixels[..256].iter().position(|pixel| *pixel != sea), Some(125));
    assert_eq!(pixels.chunks(256).position(|row| row.iter().all(|pixel| *pixel == 0)), Some(143));
    assert!(Tile::new(8, 256, 0).is_none() && Tile::new(18, 0, 0).is_none());
}
