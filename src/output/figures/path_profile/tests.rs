use super::*;
use crate::engine::propagation::{Link, Polarisation, Profile};
use crate::engine::units::Decibels;

fn link(frequency: f64) -> Link {
    Link {
        frequency: Megahertz(frequency),
        transmitter_height: Metres(30.0),
        receiver_height: Metres(30.0),
        polarisation: Polarisation::Vertical,
        clear_path_loss: Decibels(10.0),
    }
}

/// 20 km at sea level in 25 m steps, but for some `(step, height)`.
fn ground(hills: &[(usize, f64)]) -> Profile {
    let mut points: Vec<Point> = (0..=800).map(|step| (f64::from(step) / 40.0, 0.0)).collect();
    hills.iter().for_each(|&(step, height)| points[step].1 = height);
    Profile::new(points).unwrap()
}

fn drawn(profile: &Profile, link: &Link) -> Figure {
    path_profile(&ProfilePlot::new(profile, link), &link.path_loss(profile), link.frequency, "the centre")
}

// The bulge is 4.41 m at 5 km and 15 km, and 5.88 m at 10 km. The zone's radius is sqrt(1000 λ x (20 − x) / 20).
#[test]
fn the_caption_places_the_obstacle_against_the_ray_and_the_zone() {
    for (hills, frequency, expected) in [
        (&[(200, 10.0)][..], 150.0, "5.0 km from the transmitter and 16 m below the ray"),
        (&[(200, 10.0)], 150.0, "radius there is 87 m, so the ground reaches into the zone"),
        (&[(200, 10.0)], 7000.0, "radius there is 13 m, so the ground is clear of the zone"),
        (&[(200, 26.0)], 7000.0, "obstacle is 5.0 km from the transmitter and 0.4 m above the ray"),
        (&[(200, 25.6)], 7000.0, "and under 0.1 m above the ray"),
        (&[(798, 50.0)], 150.0, "obstacle is 50 m from the far end and 20 m above the ray"),
        (
            &[(200, 125.59), (600, 125.59)],
            150.0,
            "receiver’s is 15.0 km from the transmitter and 100 m above",
        ),
        // The highest hill is under both lines, and so controls nothing.
        (
            &[(200, 125.59), (400, 170.0), (600, 125.59)],
            150.0,
            "meet, 10.0 km from the transmitter and 200 m above the ray. The first Fresnel zone’s radius there is 100 m.",
        ),
    ] {
        let caption = drawn(&ground(hills), &link(frequency)).caption;
        assert!(caption.contains(expected), "{expected} in {caption}");
    }
}

#[test]
fn a_plot_keeps_the_obstacle_that_gives_the_loss_and_is_drawn_inside_its_frame() {
    let mut random = fastrand::Rng::with_seed(13);
    let mut obstructed = 0;
    for _ in 0..200 {
        let roughness = 10f64.powf(3.0 * random.f64() - 1.5);
        let mut height = 400.0;
        let points = (0..random.u32(3..4000)).map(|step| {
            height += roughness * (random.f64() - 0.5);
            (f64::from(step) / 40.0, height)
        });
        let profile = Profile::new(points.collect()).unwrap();
        let link = Link { receiver_height: Metres(1.0), ..link(70.0 * 300f64.powf(random.f64())) };
        let loss = link.path_loss(&profile);
        let obstacle = Obstacle::on(profile.points(), link.transmitter_height, link.receiver_height).unwrap();
        assert_eq!(obstacle.obstructs(), loss.obstructed);
        assert!((obstacle.loss(link.frequency).0 - loss.bullington_actual_db.0).abs() < 1e-6);
        obstructed += usize::from(loss.obstructed);

        let Figure { caption, scene, .. } = drawn(&profile, &link);
        assert!(!caption.contains("not marked"), "{caption}");
        assert_eq!(caption.contains("about"), loss.bullington_actual_db.0 == 0.0, "{caption}");
        for shape in scene.shapes {
            let (Shape::Line(points, _) | Shape::Polygon(points, _)) = shape else { continue };
            assert!(points.iter().all(|(_, y)| (FRAME.y - 8.0..scene.height).contains(y)), "{caption}");
        }
    }
    assert!((20..180).contains(&obstructed), "{obstructed}");
}

#[test]
fn an_older_plot_that_lost_the_obstacle_does_not_mark_another() {
    // Each pair shares a stretch, whose highest point is the second. The first is the horizon.
    for (hills, expected) in [
        ([(1, 50.0), (3, 51.0)], "not marked"),
        ([(1, 31.0), (3, 29.0)], "not marked"),
        ([(40, 300.0), (42, 301.0)], "obstacle is about 1.0 km"),
    ] {
        let (profile, link) = (ground(&hills), link(7000.0));
        let mut plot = ProfilePlot::new(&profile, &link);
        plot.ground.retain(|(_, z)| f64::from(*z) != hills[0].1);
        let figure = path_profile(&plot, &link.path_loss(&profile), link.frequency, "the centre");
        assert!(
            figure.caption.contains("is obstructed") && figure.caption.contains(expected),
            "{}",
            figure.caption
        );
        assert_eq!(figure.svg().contains(">Controlling obstacle<"), expected != "not marked");
        assert!(figure.svg().contains(">First Fresnel zone<"));
    }
}
