//! The bounded method is held to the every-cell method.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::engine::antenna::{Antenna, Cut, Envelope, Notch, Pattern, Shape};
use crate::engine::assessment::tests::{PLAIN, small_edition, transmitter, with_centre_margin};
use crate::engine::assessment::verdicts::Engine;
use crate::engine::assessment::{Equipment, Finding, Transmitter, Verdict, Workbench, assess_all, assess_by};
use crate::engine::geo::Bounds;
use crate::engine::propagation::{Polarisation, Side};
use crate::engine::rules::Edition;
use crate::engine::terrain::{Cover, Lattice};
use crate::engine::units::*;

#[derive(Clone, Debug)]
struct Trial {
    edition: Edition,
    transmitter: Transmitter,
    lattice: Lattice,
    seed: f64,
    /// The height of hills, of the differences between neighbouring cells, and of rare spikes.
    roughness: [f64; 3],
    holes: Vec<(Position, f64)>,
}

impl Trial {
    fn terrain(&self) -> Terrain {
        Terrain::from_fn("rough", self.lattice, |Position { latitude: y, longitude: x }| {
            if self.holes.iter().any(|(at, reach)| (at.latitude - y).hypot(at.longitude - x) < *reach) {
                return f32::NAN;
            }
            let jitter = ((x * 1291.7 + y * 7823.3 + self.seed).sin() * 43758.5453).rem_euclid(1.0);
            let hills = (x * 31.0 + self.seed).sin() * (y * 23.0).cos() + 0.4 * (x * 170.0 + y * 210.0).sin();
            let [hill, cell, spike] = self.roughness;
            (400.0 + hill * hills + cell * jitter + if jitter > 0.997 { spike } else { 0.0 }) as f32
        })
    }
}

fn spread(least: f64, most: f64) -> impl Strategy<Value = f64> {
    (least.ln()..most.ln()).prop_map(f64::exp)
}

/// A notch's start, from the centre's bearing, its width and its loss.
fn notches() -> impl Strategy<Value = Vec<(f64, f64, f64)>> {
    prop::collection::vec((-4.0..4.0, spread(0.001, 4.0), 1.0..60.0), 0..3)
}

prop_compose! {
    fn trials()(
        (bearing, distance) in (0.0..360.0, prop_oneof![spread(5.1, 70.0), 70.0..125.0]),
        (frequency, height) in (spread(100.0, 25000.0).prop_union(spread(70.1, 300.0)), spread(0.3, 600.0)),
        polarisation in prop::sample::select(&[Polarisation::Horizontal, Polarisation::Vertical, Polarisation::Other]),
        (beam, spike, notches) in (prop::option::of((15.0..85.0, -5.0..5.0)), prop::option::of(spread(0.0005, 2.0)), notches()),
        (cell, stretch, radius) in prop::sample::select(&[(9.0, 1.0, 4.0), (6.0, 1.5, 3.0), (3.0, 1.0, 1.2), (2.0, 1.0, 1.0), (30.0, 1.0, 4.0)]),
        seed in 0.0..100.0,
        roughness in [spread(1.0, 250.0), spread(0.01, 40.0), spread(1.0, 400.0)],
        holes in prop::collection::vec((0.0..1.0, 0.0..4.0, spread(0.004, 0.03)), 0..3),
        (holed, fringe) in (prop::bool::weighted(0.25), prop_oneof![5 => Just(6.0), 1 => 0.5..4.5]),
    ) -> Trial {
        let edition = Edition { area_radius: Kilometres(radius), inner_radius: Kilometres(radius), ..small_edition() };
        let position = edition.centre.travel(Degrees(bearing), Kilometres(distance));
        let path = position.path_to(edition.centre);
        let turned = |by: f64| Degrees((path.azimuth.0 + by).rem_euclid(360.0));
        let notches = notches.into_iter().map(|(from, width, loss)| {
            Notch { from: turned(from), to: turned(from + width), loss: Decibels(loss) }
        });
        let shape = beam.map_or(Shape::Omni, |(_, off)| {
            let azimuth = turned(off);
            let Some(width) = spike else {
                return Shape::Envelope { envelope: Envelope::F699, azimuth, elevation: Degrees(0.0) };
            };
            let teeth = (0..80).map(|tooth| (f64::from(tooth) * width, f64::from(tooth % 2) * 35.0));
            let vertical = Cut::new([(0.0, 0.0), (9.0, 25.0), (180.0, 25.0), (351.0, 25.0)]);
            let pattern = Pattern::new("Comb".into(), Cut::new(teeth).unwrap(), vertical);
            Shape::Pattern { pattern, azimuth, tilt: Degrees(8.0), vertical_credit: true }
        });
        let antenna = Antenna { peak: Dbi(beam.map_or(0.0, |(peak, _)| peak)), shape, notches: notches.collect() };
        let mut transmitter = Transmitter { position, conforms: false, ..transmitter(100.0, frequency) };
        transmitter.equipment =
            transmitter.equipment.map(|usual| Equipment { height: Metres(height), polarisation, antenna, ..usual });
        let [a, b] = [edition.centre, position].map(|place| Bounds::around(place, Kilometres(fringe)));
        let (north, south, west, east) =
            (a.north.max(b.north), a.south.min(b.south), a.west.min(b.west), a.east.max(b.east));
        let square = Lattice::over(Bounds { north, south, west, east }, cell);
        let holes = holes.into_iter().filter(|_| holed).map(|(along, aside, reach): (f64, f64, f64)| {
            let place = position.travel(path.azimuth, Kilometres(distance * along.sqrt()));
            (place.travel(turned(90.0), Kilometres(aside)), reach)
        });
        let lattice = Lattice { column_step: square.column_step * stretch, ..square };
        Trial { edition, transmitter, lattice, seed, roughness, holes: holes.collect() }
    }
}

fn relabelled(mut finding: Finding) -> Finding {
    if let Some(area) = finding.assessment.as_mut().and_then(|assessment| assessment.area.as_mut()) {
        area.method = AreaMethod::EveryCell;
    }
    finding
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96, rng_seed: RngSeed::Fixed(32), failure_persistence: None, max_shrink_iters: 0, ..Default::default()
    })]

    #[test]
    fn every_cells_loss_and_gain_lie_within_their_bounds(trial in trials()) {
        let terrain = trial.terrain();
        let source = Source::new(&trial.transmitter, &trial.edition, trial.edition.rows[0]).unwrap();
        let area = Area::new(&source, &terrain, &Cache::default());
        let fan = area.losses.fan(&source, &terrain);
        let gains = gains::by_slice(&source, fan);
        let [least, most] = [Side::Least, Side::Most].map(|side| area.losses.bounds(side, &source, &terrain));
        for cell in 0..area.cells() {
            let path = area.path(cell);
            let loss = area.loss(&path).map(|(loss, _)| loss.path_loss_db.0);
            for (bound, sign) in [(least[cell].loss(), 1.0), (most[cell].loss(), -1.0)] {
                match bound {
                    Cover::Known(bound) => prop_assert!(sign * (loss.unwrap() - bound) >= 0.0, "{loss:?}, {bound}"),
                    Cover::Missing => prop_assert_eq!(loss, None),
                    Cover::Doubtful => {}
                }
            }
            let gains = gains[usize::from(fan.slices[cell])];
            prop_assert!((gains.least..=gains.most).contains(&source.gain(path.azimuth).0));
        }
        if trial.holes.is_empty() && least.iter().all(|bound| bound.loss() != Cover::Missing) {
            prop_assert!(least.iter().filter(|bound| bound.loss() == Cover::Doubtful).count() < area.cells() / 2);
        }
    }

    #[test]
    fn every_path_lies_within_its_wedge(trial in trials(), width in 0.05..0.95f64, across in [0.0..=1.0f64, 0.0..=1.0]) {
        let (terrain, path) = (trial.terrain(), trial.transmitter.position.path_to(trial.edition.centre));
        let (step, angle) = (step(&terrain), (width * trial.lattice.shortest_side().0 / path.length.0).to_degrees());
        let bearing = |across: f64| Degrees(path.azimuth.0 + across * angle);
        let steps = Profile::steps(path.length, step);
        let radials = [0.0, 1.0].map(|edge| terrain.radial(path.start, bearing(edge), step, steps));
        let wedge = terrain.wedges(&radials, 400.0).remove(0);
        for across in across {
            for index in 0..steps {
                let height = terrain.height(path.start.travel(bearing(across), Kilometres(step.0 * (index + 1) as f64)));
                prop_assert!(wedge.cut_at != Some(index + 1) || height.is_none());
                if let Some(tilt) = wedge.ground.tilt.get(index) {
                    let level = height.unwrap() - 400.0 - across * f64::from(*tilt);
                    prop_assert!((wedge.ground.low[index].into()..=wedge.ground.high[index].into()).contains(&level));
                }
            }
        }
    }

    #[test]
    fn both_methods_give_the_same_finding(trial in trials(), margin in prop_oneof![-0.1..0.1, -40.0..10.0]) {
        let Trial { edition, mut transmitter, .. } = trial.clone();
        let terrain = trial.terrain();
        let by = |method, transmitter: &Transmitter| assess_by(method, transmitter, &edition, &terrain);
        let now = by(AreaMethod::Bounded, &transmitter).0.area().map_or(margin, |area| area.margin.0);
        transmitter.equipment.as_mut().unwrap().power.0 *= 10f64.powf((now - margin) / 10.0);
        let ((fast, fast_plots), (plain, plots)) =
            (by(AreaMethod::Bounded, &transmitter), by(AreaMethod::EveryCell, &transmitter));
        prop_assert_eq!(&relabelled(fast), &plain);

        let source = Source::new(&transmitter, &edition, plain.screening.row.unwrap()).unwrap();
        let area = Area::new(&source, &terrain, &Cache::default());
        let passes = plain.area().is_some_and(|test| test.margin.passes() && test.cells == area.cells());
        prop_assert_eq!(area.passes(), passes);
        for position in (0..area.cells()).map(|cell| area.losses.disc.position(cell)) {
            let [shown, exact] = [&fast_plots, &plots].map(|plots| plots.area.as_ref()?.margin_at(position));
            prop_assert!(shown <= exact && shown.map(i16::is_negative) == exact.map(i16::is_negative));
        }
    }

    #[test]
    fn the_disc_is_every_cell_within_the_radius(radius in spread(1.0, 70.0), cells in 2.0..30.0, shift in 0.0..1.0) {
        let edition = Edition { area_radius: Kilometres(radius), ..small_edition() };
        let mut lattice = Lattice::over(edition.terrain_window(), 33.0 * radius / cells);
        lattice.west += shift;
        let disc = disc::Disc::new(&edition, &lattice);
        let Lattice { rows, columns, .. } = disc.lattice;
        let all = (0..rows * columns).map(|index| disc.lattice.centre((index / columns) as i64, (index % columns) as i64));
        let within = all.filter(|position| edition.centre.path_to(*position).length.0 <= radius);
        prop_assert!(within.eq((0..disc.cells()).map(|cell| disc.position(cell))));
    }
}

#[test]
fn a_recorded_complies_gives_its_own_profile_to_every_cell_that_is_close() {
    let mut edition = small_edition();
    edition.rows.iter_mut().for_each(|row| row.centre_threshold.0 += 50.0);
    // The share of the cells within `close` of the threshold that had their own profiles, and of the others.
    let profiled = |frequency: f64, margin: f64, close: f64| {
        // So wide a channel leaves the area test to decide.
        let mut wide = Transmitter { bandwidth: Some(Kilohertz(100_000.0)), ..transmitter(80.0, frequency) };
        let now = Workbench::default().assess(&wide, &edition, Some(&PLAIN)).0.area().unwrap().margin.0;
        wide.equipment.as_mut().unwrap().power.0 *= 10f64.powf((now - margin) / 10.0);
        let (cache, progress) = (&Cache::default(), &Progress::default());
        let engine = Engine { edition: &edition, terrain: Some(&PLAIN), cache, progress, confirms: true };
        let (finding, _) = engine.test(&wide);
        assert_eq!(finding.verdict(), Some(Verdict::Complies));
        let source = Source::new(&wide, &edition, finding.screening.row.unwrap()).unwrap();
        let [used, fresh] = [cache, &Cache::default()].map(|cache| Area::new(&source, &PLAIN, cache));
        let (near, far): (Vec<_>, Vec<_>) =
            (0..used.cells()).partition(|cell| fresh.margin(*cell).unwrap().0 < close);
        [near, far].map(|cells| {
            let known = cells.iter().filter(|cell| used.losses.exact(**cell, || None).is_some());
            known.count() as f64 / cells.len() as f64
        })
    };
    // The second reaches the next row, whose area threshold is 5 dB lower.
    for [near, far] in [profiled(1500.0, 3.0, 10.0), profiled(200.0, 12.0, 15.0)] {
        assert!(near == 1.0 && far < 0.1, "{near}, {far}");
    }
}

#[test]
fn losses_are_shared_until_the_path_or_the_terrain_changes() {
    let (edition, cache, first) = (small_edition(), Cache::default(), transmitter(80.0, 450.0));
    let losses = |transmitter: &Transmitter, terrain: &Terrain| {
        cache.losses(&Source::new(transmitter, &edition, edition.rows[0]).unwrap(), terrain)
    };
    let kept = losses(&first, &PLAIN);
    let shares = |terrain: &Terrain, edit: &dyn Fn(&mut Equipment)| {
        let mut other = first.clone();
        edit(other.equipment.as_mut().unwrap());
        Arc::ptr_eq(&kept, &losses(&other, terrain))
    };
    assert!(shares(&PLAIN, &|equipment| (equipment.power, equipment.antenna.peak) = (Watts(1.0), Dbi(9.0))));
    assert!(!shares(&PLAIN, &|equipment| equipment.height = Metres(31.0)));
    assert!(!shares(&PLAIN, &|equipment| equipment.polarisation = Polarisation::Horizontal));
    assert!(!shares(&Terrain::from_fn("test", *PLAIN.lattice(), |_| 401.0), &|_| {}));
    assert!(shares(&PLAIN, &|_| {}));
    for distance in 81..120 {
        losses(&transmitter(distance.into(), 450.0), &PLAIN);
    }
    assert!(!shares(&PLAIN, &|_| {}), "the cache is not bounded");
}

#[test]
fn a_table_keeps_its_order_when_some_rows_share_a_site() {
    let table = [(80.0, 5.0), (90.0, 6.0), (80.0, 7.0)]
        .map(|(distance, margin)| with_centre_margin(transmitter(distance, 450.0), margin));
    let progress = Progress::default();
    let (results, _) = assess_all(&table, &small_edition(), Some(&PLAIN), &progress);
    let margins: Vec<f64> =
        results.findings.iter().map(|finding| finding.centre().unwrap().margin.0.round()).collect();
    assert_eq!((margins, progress.percent()), (vec![5.0, 6.0, 7.0], 100));
}
