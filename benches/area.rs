//! Times the area test, and prints the table of `docs/performance.md`. `cargo bench -- 1s` adds 1″ terrain.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use quietzone::harness::Bench;

fn main() -> Result<()> {
    let stand_in = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/terrain/stand-in-9s.tif");
    let file = stand_in.exists().then_some(stand_in.as_path());
    let ground = file.map_or("generated terrain", |_| "the stand-in terrain");
    println!("Trenton Hill UHF on {ground}, with {} threads.\n", std::thread::available_parallelism()?);
    println!(
        "| Terrain | Work | Best time | Median | Runs | Peak memory so far |\n| --- | --- | --- | --- | --- | --- |"
    );

    let bench = Bench::new(file)?;
    let (fast, found) = row("9″", "Both tests, bounded method", 50, || bench.tests(false));
    let (plain, reference) = row("9″", "Both tests, every-cell method", 3, || bench.tests(true));
    ensure!(found == reference, "the methods disagree: {found:?} against {reference:?}");
    advice("9″", &bench, 3);

    let bench = bench.resampled(3.0);
    let (finer, _) = row("3″", "Both tests, bounded method", 10, || bench.tests(false));
    advice("3″", &bench, 1);
    drop(bench);

    if std::env::args().any(|argument| argument == "1s") {
        let bench = Bench::new(file)?.resampled(1.0);
        row("1″", "Both tests, bounded method", 1, || bench.tests(false))
            .1
            .context("there is no area figure")?;
    }
    let (level, cells) = found.context("there is no area figure")?;
    println!(
        "\nBoth methods find {level:.4} dBm at the worst of {cells} cells. The bounded method is {:.0} times as fast, \
         and takes {:.1} times as long on 3″ terrain as on 9″.",
        plain.div_duration_f64(fast),
        finer.div_duration_f64(fast)
    );
    Ok(())
}

fn advice(terrain: &str, bench: &Bench, searches: usize) {
    bench.what_if();
    row(terrain, "Result and advice, with the path losses kept", 20, || bench.what_if());
    row(terrain, "Searches for a height and sites", searches, || bench.search());
}

/// Gives the best time, and the last result.
fn row<T>(terrain: &str, what: &str, runs: usize, work: impl Fn() -> T) -> (Duration, T) {
    let mut times = Vec::new();
    let result = loop {
        let start = Instant::now();
        let result = black_box(work());
        times.push(start.elapsed());
        if times.len() >= runs {
            break result;
        }
    };
    times.sort();
    let memory = peak_megabytes().map_or("–".to_owned(), |megabytes| format!("{megabytes} MB"));
    println!("| {terrain} | {what} | {:.1?} | {:.1?} | {runs} | {memory} |", times[0], times[runs / 2]);
    (times[0], result)
}

/// Only Linux says.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024 / 1_000_000)
}
