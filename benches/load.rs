//! The queue and case pages under 50 clients, at 10,000 and then 100,000 cases.
//!
//! It uses SQLite, or the empty database that `QUIETZONE_DATABASE_URL` names.
#![allow(clippy::unwrap_used)]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use quietzone::harness::Crowd;

const CLIENTS: usize = 50;
const RUN: Duration = Duration::from_secs(8);

struct Site {
    process: Child,
    url: String,
}

impl Site {
    fn start(folder: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quietzone"));
        command
            .args(["demo", "--listen", "127.0.0.1:0", "--data-dir"])
            .arg(folder)
            .env("QUIETZONE_CALCULATIONS_PER_MINUTE", "100000");
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let first = BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { url: first.rsplit(' ').next().unwrap().to_owned(), process }
    }

    fn get(&self, agent: &ureq::Agent, path: &str, session: &str) -> Duration {
        let started = Instant::now();
        let mut reply = agent
            .get(format!("{}{path}", self.url))
            .header("Cookie", format!("quietzone={session}"))
            .call()
            .unwrap();
        assert_eq!(reply.status(), 200, "{path}");
        reply.body_mut().read_to_vec().unwrap();
        started.elapsed()
    }

    fn resident_megabytes(&self) -> String {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<f64>().ok());
        kilobytes.map_or("unknown".to_owned(), |kilobytes| format!("{:.0} MB", kilobytes / 1024.0))
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().max_redirects(0).proxy(None).build().into()
}

/// Each client asks for its queue and then a case, again and again, with no pause.
fn measure(label: &str, site: &Site, crowd: &Crowd, assessing: bool) {
    let stopping = &AtomicBool::new(false);
    let running = || (0..).take_while(|_| !stopping.load(Ordering::Relaxed));
    let (times, assessments) = thread::scope(|scope| {
        let client = |number: usize| {
            let (agent, (session, cases)) = (agent(), &crowd.people[number % crowd.people.len()]);
            let case = |turn: usize| format!("/cases/{}", cases[(number + turn * 7919) % cases.len()]);
            running()
                .map(|turn| [site.get(&agent, "/queue", session), site.get(&agent, &case(turn), session)])
                .collect::<Vec<_>>()
        };
        let clients: Vec<_> = (0..CLIENTS).map(|number| scope.spawn(move || client(number))).collect();
        let assessor = scope.spawn(|| {
            let site_of = |turn: usize| format!("/what-if?latitude=-27.{:04}&longitude=117.8&frequency_mhz=468&bandwidth_khz=25&power_w=5&height_m=30&gain_dbi=5", 4000 + turn);
            running().take_while(|_| assessing).inspect(|turn| _ = site.get(&agent(), &site_of(*turn), &crowd.people[0].0)).count()
        });
        thread::sleep(RUN);
        stopping.store(true, Ordering::Relaxed);
        (
            clients.into_iter().flat_map(|client| client.join().unwrap()).collect::<Vec<_>>(),
            assessor.join().unwrap(),
        )
    });
    let [queue, case] = [0, 1].map(|page| {
        let mut sorted: Vec<Duration> = times.iter().map(|pair| pair[page]).collect();
        sorted.sort();
        sorted[sorted.len() * 95 / 100].as_secs_f64() * 1000.0
    });
    let rate = 2.0 * times.len() as f64 / RUN.as_secs_f64();
    println!(
        "  {label}: 95th percentile {queue:.1} ms queue, {case:.1} ms case; {rate:.0} pages/s; {assessments} assessments; no errors"
    );
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    drop(Site::start(folder.path()));
    for size in [10_000, 100_000] {
        let crowd = Crowd::grow(folder.path(), size).unwrap();
        let site = Site::start(folder.path());
        let (session, case) = (&crowd.people[0].0, &crowd.people[0].1[0]);
        site.get(&agent(), &format!("/cases/{case}"), session);
        println!("{size} cases\n  idle, with no terrain loaded: {}", site.resident_megabytes());
        measure("pages alone", &site, &crowd, false);
        println!("  after that: {}", site.resident_megabytes());
        measure("with assessments", &site, &crowd, true);
        let pack = (0..5).map(|_| {
            site.get(&agent(), &format!("/cases/{}/drafts/submission-pack.pdf", crowd.agreed), session)
        });
        println!("  submission pack, slowest of 5: {:.0} ms", pack.max().unwrap().as_secs_f64() * 1000.0);
    }
}
