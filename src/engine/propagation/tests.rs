use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use pulp::{Arch, Scalar, Simd, WithSimd};

use super::profile::ProfileError;
use super::*;

fn link(frequency: f64, transmitter: f64, receiver: f64, polarisation: Polarisation) -> Link {
    Link {
        frequency: Megahertz(frequency),
        transmitter_height: Metres(transmitter),
        receiver_height: Metres(receiver),
        polarisation,
        clear_path_loss: Decibels(10.0),
    }
}

fn ridge(height: f64) -> Profile {
    Profile::new(vec![(0.0, 0.0), (5.0, height), (10.0, 0.0)]).unwrap()
}

#[test]
fn free_space_loss_at_1_ghz_over_1_km_is_92_45_db() {
    let loss = link(1000.0, 1.0, 1.0, Polarisation::Other).free_space_loss(Kilometres(1.0));
    assert!((loss.0 - 92.4478).abs() < 1e-4);
}

#[test]
fn a_clear_path_loses_free_space_plus_10_db() {
    for profile in [ridge(0.0), Profile::new(vec![(0.0, 0.0), (10.0, 0.0)]).unwrap()] {
        let loss = link(1000.0, 100.0, 100.0, Polarisation::Horizontal).path_loss(&profile);
        assert!(!loss.obstructed);
        assert!((loss.path_loss_db.0 - 122.4478).abs() < 1e-4);
    }
}

#[test]
fn a_grazing_edge_is_obstructed_and_loses_more_than_a_clear_path() {
    let grazing = ridge(100.0 - bulge(5.0, 10.0) + 1e-9);
    let loss = link(1000.0, 100.0, 100.0, Polarisation::Horizontal).path_loss(&grazing);
    assert!(loss.obstructed);
    // J(0) = 6.033, and 6.033 + (1 − e^(−6.033/6)) × 10.2 = 12.501.
    assert!((loss.diffraction_db.0 - 12.501).abs() < 0.002);
}

#[test]
fn a_knife_edge_matches_the_textbook_parameter() {
    // 50 m above the ray, mid-path, at λ = 1 m: ν = 50 √(2 (1/5000 + 1/5000)) = √2, so J = 16.342.
    let edge = ridge(150.0 - bulge(5.0, 10.0));
    let loss = link(299.792458, 100.0, 100.0, Polarisation::Horizontal).path_loss(&edge);
    assert!((loss.bullington_actual_db.0 - 25.873).abs() < 0.002, "{loss:?}");
}

#[test]
fn sampling_drops_a_point_within_half_a_step_of_the_receiver() {
    let distances = |length| -> Vec<f64> {
        let profile =
            Profile::sample(Kilometres(length), Kilometres(1.0), |x| [x, 0.0], |_| Some(0.0)).unwrap();
        profile.points().iter().map(|point| point.0).collect()
    };
    assert_eq!(distances(2.4), [0.0, 1.0, 2.4]);
    assert_eq!(distances(2.6), [0.0, 1.0, 2.0, 2.6]);
    assert_eq!(distances(0.2), [0.0, 0.2]);
}

#[test]
fn a_profile_must_start_at_zero_and_rise() {
    let error = |points: &[(f64, f64)]| Profile::new(points.to_vec()).unwrap_err();
    assert_eq!(error(&[(0.0, 1.0)]), ProfileError::TooShort);
    assert_eq!(error(&[(1.0, 1.0), (2.0, 1.0)]), ProfileError::DoesNotStartAtZero);
    assert_eq!(error(&[(0.0, 1.0), (2.0, 1.0), (2.0, 1.0)]), ProfileError::DoesNotRise { index: 2 });
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default() })]

    #[test]
    fn loss_is_finite_reciprocal_and_least_for_an_unknown_polarisation(
        heights in prop::collection::vec(0.0..900.0f64, 2..60),
        step in 0.02..5.0f64,
        frequency in 70.0..25250.0f64,
        near in 0.01..500.0f64,
        far in 0.01..500.0f64,
    ) {
        let profile = |heights: &[f64]| {
            Profile::new(heights.iter().enumerate().map(|(i, z)| (i as f64 * step, *z)).collect()).unwrap()
        };
        let loss = |polarisation| link(frequency, near, far, polarisation).path_loss(&profile(&heights)).path_loss_db.0;
        let reversed: Vec<f64> = heights.iter().rev().copied().collect();
        let back = link(frequency, far, near, Polarisation::Vertical).path_loss(&profile(&reversed));
        prop_assert!((loss(Polarisation::Vertical) - back.path_loss_db.0).abs() < 1e-6);
        prop_assert_eq!(loss(Polarisation::Other), loss(Polarisation::Horizontal).min(loss(Polarisation::Vertical)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 50_000, rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn raising_the_antennas_adds_no_more_spherical_loss_than_is_allowed_for(
        frequency in 30f64.ln()..25250f64.ln(),
        polarisation in prop::sample::select(&[Polarisation::Horizontal, Polarisation::Vertical]),
        d in 0.0..400f64.ln(),
        heights in [-7.0..8.0f64, -1.0..8.0],
        rises in [0.0..2.0f64, 0.0..2.0],
    ) {
        let (sphere, d) = (Sphere::new(Megahertz(frequency.exp()), polarisation), d.exp());
        let [low1, low2] = heights.map(f64::exp);
        let [high1, high2] = [0, 1].map(|end| (heights[end] + rises[end].powi(3)).exp());
        let rise = sphere.loss(d, high1, high2) - sphere.loss(d, low1, low2);
        prop_assert!(rise <= sphere.greatest_rise(d, low1.min(low2), high1, high2));
    }
}

/// One path's terms by the formulas for several at once: the Bullington loss at `ν`, the greatest and least smooth
/// `ν`, and the spherical-Earth and free-space losses.
struct InBulk {
    link: Link,
    d: f64,
    nu: f64,
    step: f64,
}

impl WithSimd for &InBulk {
    type Output = [f32; 5];

    fn with_simd<S: Simd>(self, simd: S) -> [f32; 5] {
        let all = |value: f64| Lanes::all(simd, value as f32);
        let radio = Radio::new(self.link);
        let paths = radio.paths(simd, all(self.d));
        let heights = [all(self.link.transmitter_height.0), all(self.link.receiver_height.0)];
        let inner = Profile::steps(Kilometres(self.d), Kilometres(self.step)) - 1;
        [
            paths.bullington(all(self.nu)),
            paths.bullington(paths.smooth_nu_at_most(heights)),
            paths.bullington(paths.smooth_nu_at_least(heights, self.step as f32, all(inner as f64))),
            paths.spherical(heights, heights, heights).0,
            radio.free_space_loss(&paths),
        ]
        .map(Lanes::least)
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_formulas_for_several_paths_match_the_plain_ones(
        frequency in 70f64.ln()..25250f64.ln(),
        polarisation in prop::sample::select(&[Polarisation::Horizontal, Polarisation::Vertical, Polarisation::Other]),
        d in 0.0..400f64.ln(),
        heights in [-2.0..7.5f64, 0.0..7.5],
        nu in prop_oneof![-2.0..2.0, 2.0..900.0],
    ) {
        let (d, step) = (d.exp(), 0.225);
        let link = link(frequency.exp(), heights[0].exp(), heights[1].exp(), polarisation);
        let flat = Profile::sample(Kilometres(d), Kilometres(step), |x| [x, 0.0], |_| Some(0.0)).unwrap();
        let plain = link.path_loss(&flat);
        let path = InBulk { link, d, nu, step };
        for terms in [Arch::new().dispatch(&path), path.with_simd(Scalar::new())] {
            let [edge, most, least, spherical, free_space] = terms.map(f64::from);
            prop_assert!((edge - bullington::loss(nu, d)).abs() < 0.001);
            prop_assert!((least - 0.002..most + 0.002).contains(&plain.bullington_smooth_db.0));
            prop_assert!((spherical - plain.spherical_db.0).abs() < 0.001);
            prop_assert!((free_space - plain.free_space_db.0).abs() < 0.001);
        }
    }
}
