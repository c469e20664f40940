//! The queue and case pages under 50 clients, of whose requests one in ten is a write.
//!
//! `cargo bench --bench load -- 100000` runs one size. The default is 10,000 and then 100,000 cases. It uses SQLite,
//! or the database that `QUIETZONE_DATABASE_URL` names. That, or `QUIETZONE_DATA_DIR`, keeps the cases for another run.
#![allow(clippy::unwrap_used)]

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection};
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

    /// A GET, or with a form a POST that must be accepted.
    fn ask(
        &self,
        agent: &ureq::Agent,
        path: &str,
        session: &str,
        form: &[(&str, &str)],
    ) -> (Duration, Vec<u8>) {
        let (url, cookie) = (format!("{}{path}", self.url), format!("quietzone={session}"));
        let started = Instant::now();
        let (reply, status) = match form {
            [] => (agent.get(url).header("Cookie", cookie).call(), 200),
            _ => (agent.post(url).header("Cookie", cookie).send_form(form.iter().copied()), 303),
        };
        let mut reply = reply.unwrap();
        assert_eq!(reply.status(), status, "{path}");
        let body = reply.body_mut().read_to_vec().unwrap();
        (started.elapsed(), body)
    }

    fn get(&self, agent: &ureq::Agent, path: &str, session: &str) -> Duration {
        self.ask(agent, path, session, &[]).0
    }

    /// Opens the form for a note, and sends it. Returns the time of each.
    fn add_note(&self, agent: &ureq::Agent, case: &str, session: &str) -> [Duration; 2] {
        let path = format!("/cases/{case}/actions/add-note");
        let (opening, page) = self.ask(agent, &path, session, &[]);
        let page = String::from_utf8(page).unwrap();
        let hidden = |name| {
            let (_, rest) = page.split_once(&format!("name=\"{name}\" value=\"")).unwrap();
            (name, rest.split_once('"').unwrap().0)
        };
        let form = [hidden("csrf"), hidden("once"), hidden("seen"), ("text", "Spoke to them by telephone.")];
        [opening, self.ask(agent, &path, session, &form).0]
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

#[derive(Clone, Copy, PartialEq)]
enum Asked {
    Queue,
    Case,
    Form,
    Write,
}

/// With no pause, each client asks for its queue and a case four times, and then opens and sends a form.
fn measure(label: &str, site: &Site, crowd: &Crowd, assessing: bool) {
    let stopping = &AtomicBool::new(false);
    let running = || (0..).take_while(|_| !stopping.load(Ordering::Relaxed));
    let started = Instant::now();
    let (times, assessments) = thread::scope(|scope| {
        let client = |number: usize| {
            let (agent, (session, cases)) = (agent(), &crowd.people[number % crowd.people.len()]);
            let step = |turn: usize| {
                if (number + turn) % 5 == 4 {
                    // No two clients write to one case, since the later would be told that its page is stale.
                    let own = &cases[number + turn * 7919 % (cases.len() / CLIENTS) * CLIENTS];
                    return [Asked::Form, Asked::Write].into_iter().zip(site.add_note(&agent, own, session));
                }
                let case = format!("/cases/{}", cases[(number + turn * 7919) % cases.len()]);
                let times = ["/queue", &case].map(|path| site.get(&agent, path, session));
                [Asked::Queue, Asked::Case].into_iter().zip(times)
            };
            running().flat_map(step).collect::<Vec<_>>()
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
    let rate = times.len() as f64 / started.elapsed().as_secs_f64();
    let kinds = [Some(Asked::Queue), Some(Asked::Case), Some(Asked::Write), None];
    let [queue, case, write, all] = kinds.map(|kind| {
        let own = times.iter().filter(|(asked, _)| kind.is_none_or(|kind| kind == *asked));
        let mut sorted: Vec<Duration> = own.map(|(_, time)| *time).collect();
        sorted.sort();
        sorted[sorted.len() * 95 / 100].as_secs_f64() * 1000.0
    });
    println!(
        "  {label}: 95th percentile {queue:.1} ms queue, {case:.1} ms case, {write:.1} ms write, {all:.1} ms all; \
         {rate:.0} requests/s; {assessments} assessments; no errors"
    );
}

/// Does now what PostgreSQL would otherwise do by itself, in the middle of the measurement.
fn settle_postgres() {
    let Some(url) = std::env::var("QUIETZONE_DATABASE_URL").ok().filter(|url| url.starts_with("postgres"))
    else {
        return;
    };
    let mut connection = PgConnection::establish(&url).unwrap();
    connection.batch_execute("VACUUM ANALYZE").unwrap();
    // Only a superuser may.
    connection.batch_execute("CHECKPOINT").ok();
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = &std::env::var_os("QUIETZONE_DATA_DIR").map_or(scratch.path().to_owned(), PathBuf::from);
    let mut sizes: Vec<i64> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = vec![10_000, 100_000];
    }
    assert!(sizes.iter().all(|size| *size >= 5000), "with under 5000 cases, the applicants have too few");
    drop(Site::start(folder));
    for size in sizes {
        let started = Instant::now();
        // PostgreSQL's plans for a small table would be slow on a large one.
        Crowd::grow(folder, 1000).unwrap();
        settle_postgres();
        let crowd = Crowd::grow(folder, size).unwrap();
        settle_postgres();
        println!("{size} cases, ready in {:.0} s", started.elapsed().as_secs_f64());
        let site = Site::start(folder);
        let (session, case) = (&crowd.people[0].0, &crowd.people[0].1[0]);
        site.get(&agent(), &format!("/cases/{case}"), session);
        println!("  idle, with no terrain loaded: {}", site.resident_megabytes());
        measure("pages and writes", &site, &crowd, false);
        println!("  after that: {}", site.resident_megabytes());
        measure("with assessments", &site, &crowd, true);
        let pack = (0..5).map(|_| {
            site.get(&agent(), &format!("/cases/{}/drafts/submission-pack.pdf", crowd.agreed), session)
        });
        println!("  submission pack, slowest of 5: {:.0} ms", pack.max().unwrap().as_secs_f64() * 1000.0);
    }
}
