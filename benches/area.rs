//! Times the area test and the siting map, and prints the tables of `docs/performance.md`.
//!
//! `cargo bench --bench area -- slow` adds the every-cell method at 3″, and gives pycraf every radial.
//! `PYTHON` names the interpreter that has pycraf.

use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use quietzone::harness::Bench;

/// pycraf is given one radial in this many, and its time is scaled up.
const ONE_RADIAL_IN: usize = 20;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, word, folder] = &arguments[..]
        && word == "installed"
    {
        return installed(Path::new(folder));
    }
    let slow = arguments.iter().any(|argument| argument == "slow");
    println!("With {} threads.\n", std::thread::available_parallelism()?);
    let grounds = [("9″ stand-in", "stand-in-9s", 9.0), ("3″ stand-in", "stand-in-3s", 3.0)];
    let grounds = grounds.into_iter().chain([("3″ mountains", "mountains-3s", 3.0)]);
    let mut benches = Vec::new();
    for (name, file, cell) in grounds {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../shared/terrain/{file}.tif"));
        if !file.exists() {
            println!(
                "{} is not there, so generated terrain takes the place of the {name}.\n",
                file.display()
            );
        }
        benches.push((name, Bench::new(file.exists().then_some(&file), cell)?));
    }

    heading(&["Terrain", "Work", "Best time", "Median", "Runs"]);
    let mut notes = Vec::new();
    for (index, (name, bench)) in benches.iter().enumerate() {
        notes.extend(area_test(name, bench, slow || index == 0, if slow { 1 } else { ONE_RADIAL_IN })?);
    }
    println!("\n{}\n", notes.join("\n"));

    heading(&["Terrain", "Siting map", "Time", "Median error", "95th percentile"]);
    for (name, bench) in &benches {
        for (what, values) in
            [("150 MHz, to 260 km", Bench::VHF), ("469 MHz, to 165 km", Bench::TRENTON_HILL)]
        {
            let bench = bench.with(values)?;
            let (times, map) = timed(1, || bench.siting());
            let [median, high] = percentiles(bench.siting_errors(&map.context("there is no siting map")?))?;
            println!("| {name} | {what} | {:.1?} | {median:.2} dB | {high:.2} dB |", times[0]);
        }
    }

    // In a process of its own, so that making the terrain does not count towards its memory.
    let folder = tempfile::tempdir()?;
    benches[0].1.resampled(1.0)?.install(folder.path())?;
    let status = Command::new(std::env::current_exe()?).arg("installed").arg(folder.path()).status()?;
    ensure!(status.success(), "the 1″ run failed");
    Ok(())
}

/// Prints one terrain's rows, and gives what there is to say after the table.
fn area_test(name: &str, bench: &Bench, every_cell: bool, one_radial_in: usize) -> Result<Vec<String>> {
    let (fast, found) = row(name, "Trenton Hill UHF, both tests", 15, || bench.tests(false));
    let ([.., level], [cells, _]) = found.area().context("there is no area figure")?;
    let mut notes = vec![format!("{name}: {level:.4} dBm at the worst of {cells} cells.")];
    if every_cell {
        let (_, reference) = row(name, "The same by the every-cell method", 1, || bench.tests(true));
        ensure!(found.area() == reference.area(), "the methods disagree on the {name}");
        let gaps = found.understatements(&reference);
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let [median, high] = percentiles(gaps)?;
        notes.push(format!(
            "  The methods agree. The map understates by {median} dB at the median, {mean:.2} dB on average \
             and {high} dB at the 95th percentile."
        ));
    }
    row(name, "The same for the record, with its advice", 5, || bench.record(false));
    let narrow = bench.with(Bench::NARROW_PASS)?;
    row(name, "The narrow pass, for the record", 5, || narrow.record(false));
    row(name, "Trenton Hill UHF with `--advise`", 3, || bench.record(true));
    bench.what_if();
    row(name, "What-if, with the path losses kept", 15, || bench.what_if());
    notes.push(match pycraf(bench, one_radial_in) {
        Ok((what, seconds)) => {
            format!(
                "  {what} takes {seconds:.1} s, which is {:.0} times as long.",
                seconds / fast.as_secs_f64()
            )
        }
        Err(error) => format!("  pycraf was not run: {error:#}."),
    });
    Ok(notes)
}

/// What was run, and the seconds that the whole area would take.
fn pycraf(bench: &Bench, one_in: usize) -> Result<(String, f64)> {
    let (step, radials) = bench.radials();
    let given: Vec<&Vec<f64>> = radials.iter().skip(one_in / 2).step_by(one_in).collect();
    let python = std::env::var("PYTHON").unwrap_or("python3".to_owned());
    let mut child = Command::new(&python)
        .args(["-c", include_str!("pycraf_area.py"), "468.6625", "30", "15", &step.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .with_context(|| format!("{python} cannot be started"))?;
    let mut input = child.stdin.take().context("it has no input")?;
    let line = |heights: &Vec<f64>| heights.iter().map(|height| format!("{height:.2} ")).collect::<String>();
    let sent = given.iter().try_for_each(|heights| writeln!(input, "{}", line(heights)));
    drop(input);
    let output = child.wait_with_output()?;
    ensure!(
        sent.is_ok() && output.status.success(),
        "{python} cannot import or run it; set PYTHON to one that can"
    );
    let text = String::from_utf8(output.stdout)?;
    let (version, seconds) = text.trim().rsplit_once(' ').context("it gave no time")?;
    let what = format!("pycraf {version}, scaled from {} of {} radials,", given.len(), radials.len());
    Ok((what, seconds.parse::<f64>()? * radials.len() as f64 / given.len() as f64))
}

fn installed(folder: &Path) -> Result<()> {
    println!();
    heading(&["1″ over the whole zone, installed", "Time", "Peak memory so far"]);
    let print = |what: &str, time: Duration| {
        let memory = peak_megabytes().map_or("–".to_owned(), |megabytes| format!("{megabytes} MB"));
        println!("| {what} | {time:.1?} | {memory} |");
    };
    let start = Instant::now();
    let bench = Bench::installed(folder)?;
    print("Opening it, and checking its checksum", start.elapsed());
    bench.record(false);
    print("That, and then Trenton Hill UHF for the record", start.elapsed());
    print("The siting map at 469 MHz", timed(1, || bench.siting()).0[0]);
    Ok(())
}

fn heading(titles: &[&str]) {
    println!("| {} |\n|{}", titles.join(" | "), " --- |".repeat(titles.len()));
}

/// Gives the median time, and the last result.
fn row<T>(terrain: &str, what: &str, runs: usize, work: impl Fn() -> T) -> (Duration, T) {
    let (times, result) = timed(runs, work);
    println!("| {terrain} | {what} | {:.1?} | {:.1?} | {runs} |", times[0], times[runs / 2]);
    (times[runs / 2], result)
}

/// The times, shortest first, and the last result.
fn timed<T>(runs: usize, work: impl Fn() -> T) -> (Vec<Duration>, T) {
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let result = black_box(work());
        times.push(start.elapsed());
        if times.len() >= runs {
            times.sort();
            return (times, result);
        }
    }
}

/// The median and the 95th.
fn percentiles(mut values: Vec<f64>) -> Result<[f64; 2]> {
    ensure!(!values.is_empty(), "there is nothing to compare");
    values.sort_by(f64::total_cmp);
    Ok([50, 95].map(|percent| values[values.len() * percent / 100]))
}

/// Only Linux says.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024 / 1_000_000)
}
