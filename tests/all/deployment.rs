//! The site as the examples in `config/examples` deploy it.
#![cfg(unix)]

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::support::*;

const GRID: &str = "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3 4";

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}

/// The command with these words that an administrator's page prints, less the program's name.
fn printed(page: &Page, words: &str) -> Vec<String> {
    let text = page.text();
    let command = &text[text.find(&format!("quietzone {words}")).unwrap()..];
    let command = &command[..command.find("site.toml").unwrap() + "site.toml".len()];
    command.split(' ').skip(1).map(str::to_owned).collect()
}

#[test]
fn a_printed_command_finds_the_sites_database_and_one_without_its_settings_is_refused() {
    let (mut world, program) = (World::new(), Program::new());
    world.stop();
    let data = program.path("data");
    let database = match world.database.as_str() {
        "" => format!("sqlite://{}/quietzone.sqlite", world.folder.path().display()),
        url => url.to_owned(),
    };
    program.write("site.toml", format!("database_url = '{database}'"));
    let mut serve = program.command(&["serve", "--data-dir", "data", "--config", "site.toml"]);
    serve.stderr(Stdio::null());
    let server = Server::start(serve, "listening");
    world.admin.move_to(&server.url);

    let elsewhere = Program::new();
    elsewhere.write("FILE", GRID);
    let import = printed(&world.admin.get("/admin/terrain"), "terrain import");
    assert_eq!(printed(&world.admin.get("/admin"), "register import")[3..], import[3..]);
    let verify: Vec<&str> = ["verify"].into_iter().chain(import[3..].iter().map(String::as_str)).collect();
    assert!(elsewhere.out(&verify).contains("intact"));

    let data_dir = ["--data-dir", data.to_str().unwrap()];
    let commands: [&[&str]; 6] = [
        &["register", "import", "FILE"],
        &["terrain", "import", "FILE"],
        &["restore", "FILE"],
        &["backup", "new.zip"],
        &["reset-second-factor", "admin@example.org"],
        &["serve"],
    ];
    for command in commands {
        let refusal = elsewhere.refusal(&[command, &data_dir].concat());
        assert!(refusal.contains("has a database_url") && refusal.contains("site.toml"), "{refusal}");
    }
    assert!(!data.join("quietzone.sqlite").exists());
    assert!(
        elsewhere.run(&[&["terrain", "info"][..], &data_dir].concat()).errors.contains("may be out of date")
    );
}

#[test]
#[ignore = "needs to be root"]
fn what_root_makes_in_the_data_directory_is_given_to_the_sites_user() {
    const NOBODY: u32 = 65534;
    let (world, program) = (World::new(), Program::new());
    assert!(Run::of(world.command(&program, &["backup", "site.zip"])).out.contains("Backed up"));
    let data = program.path("data");
    fs::create_dir(&data).unwrap();
    std::os::unix::fs::chown(&data, Some(NOBODY), Some(NOBODY)).unwrap();
    program.write("ground.asc", GRID);
    program.out(&["restore", "site.zip", "--data-dir", "data"]);
    program.out(&["terrain", "import", "ground.asc", "--data-dir", "data"]);
    for made in ["quietzone.sqlite", "terrain", "terrain/current"] {
        assert_eq!(data.join(made).metadata().unwrap().uid(), NOBODY, "{made}");
    }

    // As an older version left it.
    std::os::unix::fs::chown(data.join("terrain/current"), Some(0), Some(0)).unwrap();
    set_mode(&data.join("terrain/current"), 0o600);
    let check = program.run(&["check", "--data-dir", "data"]);
    check.failed(1, "1 fault");
    let mend = check
        .out
        .lines()
        .find(|line| line.contains("terrain/current"))
        .unwrap()
        .split_once("Run: ")
        .unwrap()
        .1;
    assert!(Command::new("sh").args(["-c", mend]).status().unwrap().success());
    program.out(&["check", "--data-dir", "data"]);

    // The directory's group is not its owner's, and root can read what the site cannot.
    std::os::unix::fs::chown(&data, None, Some(0)).unwrap();
    program.write("notice.txt", "We keep your details.");
    set_mode(&program.path("notice.txt"), 0o640);
    program.write("quietzone.toml", "privacy_notice = 'notice.txt'");
    let check = program.run(&["check", "--data-dir", "data"]);
    check.failed(1, "1 fault");
    assert!(check.out.contains(&format!("chgrp {NOBODY} ")), "{check:?}");
}

#[test]
fn check_says_how_to_mend_each_fault_and_makes_nothing() {
    let program = Program::new();
    let fresh = program.out(&["check"]);
    for said in ["base_url is not set", "does not exist", "every assessment is indicative"] {
        assert!(fresh.contains(said), "{fresh}");
    }
    assert!(!program.path("quietzone-data").exists());

    program.write("ground.asc", GRID);
    program.out(&["terrain", "import", "ground.asc"]);
    assert!(program.out(&["check"]).contains("coarser than 9″"));
    program.write("quietzone-data/terrain/current", "missing");
    program.write("quietzone.toml", "base_url = 'https://example.org/quietzone'\ntrusted_proxies = 'nginx'");
    set_mode(&program.path("quietzone.toml"), 0o644);
    let mut command = program.command(&["check"]);
    command.env("QUIETZONE_DATABSE_URL", "postgres://");
    let broken = Run::of(command);
    broken.failed(1, "3 faults");
    for said in
        ["a site's root", "nginx is not an address", "QUIETZONE_DATABSE_URL", "chmod 640", "terrain import"]
    {
        assert!(broken.out.contains(said), "{broken:?}");
    }
}

#[test]
#[ignore = "takes 35 seconds"]
fn a_terminate_signal_lets_a_slow_request_finish() {
    let program = Program::new();
    let mut serve = program.command(&["serve"]);
    serve.stderr(Stdio::null());
    let mut server = Server::start(serve, "listening");
    let mut connection = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let head = "POST /api/v1/screen HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n";
    connection.write_all(head.as_bytes()).unwrap();
    connection.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    let stopping = thread::spawn(move || server.terminate());
    // Past the 30 s that the web framework allows by default.
    thread::sleep(Duration::from_secs(35));
    connection.write_all(b"{}").unwrap();
    let mut reply = String::new();
    connection.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 401"), "{reply}");
    assert!(stopping.join().unwrap().success());
}

#[test]
#[ignore = "needs TEST_VALIDATE_API, the validate-api program of npm's @seriousme/openapi-schema-validator"]
fn the_description_of_the_api_is_valid_openapi() {
    let (world, program) = (World::new(), Program::new());
    program.write("openapi.json", world.visitor().get("/api/v1/openapi.json").bytes);
    let mut command = Command::new(std::env::var("TEST_VALIDATE_API").unwrap());
    command.arg(program.path("openapi.json"));
    let run = Run::of(command);
    assert!(run.status == Some(0) && run.out.contains(r#""valid": true"#), "{run:?}");
}

/// The example, less its TLS, in front of a site.
struct Nginx {
    child: Child,
    url: String,
}

impl Nginx {
    fn start(program: &Program, site: &str) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let example = include_str!("../../config/examples/nginx.conf")
            .replace("127.0.0.1:8080", site.trim_start_matches("http://"))
            .replace("443 ssl", &address.to_string())
            .replace("ssl_certificate", "# ssl_certificate")
            .replace("/var/log/nginx/quietzone.log", "access.log");
        let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|use_| format!("{use_}_temp_path {use_};"));
        let main = "daemon off; master_process off; pid nginx.pid; error_log error.log; events {}";
        program.write(
            "nginx.conf",
            format!("{main} http {{ access_log access.log; {}\n{example} }}", folders.concat()),
        );
        let mut command = Command::new("/usr/sbin/nginx");
        command.arg("-p").arg(program.path("")).args(["-c", "nginx.conf", "-e", "error.log"]);
        let mut nginx = Self { child: command.spawn().unwrap(), url: format!("http://{address}") };
        while TcpStream::connect(address).is_err() {
            assert!(nginx.child.try_wait().unwrap().is_none(), "nginx refused the example");
            thread::sleep(Duration::from_millis(20));
        }
        nginx
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
#[ignore = "needs nginx"]
fn no_token_reaches_the_logs_of_the_nginx_example() {
    let (mut world, program) = (World::new(), Program::new());
    let case = world.draft(&[]);
    world.applicant.act(&case, "share", &[("email", "other@example.org")]);
    world.visitor().get("/reset").complete(&[("email", "applicant@example.org")]);
    let mut links: Vec<String> = world.mail().iter().map(Mail::link).collect();
    links.push(format!("/take-over/{}", "5".repeat(64)));
    let nginx = Nginx::start(&program, world.url());
    for link in &links {
        let (browser, referrer) = (Browser::new(&nginx.url), format!("{}{link}", nginx.url));
        browser.get(link);
        browser.exchange("GET", "/", &[("Referer", &referrer)], &[]).unwrap();
    }
    world.stop();
    for link in &links {
        assert_eq!(Browser::new(&nginx.url).exchange("GET", link, &[], &[]).unwrap().status, 502);
    }
    let down = Browser::new(&nginx.url).exchange("GET", "/api/v1/cases", &[], &[]).unwrap();
    assert!(down.with_status(502).json()["error"].is_string());
    drop(nginx);
    let logs =
        ["access.log", "error.log"].map(|name| fs::read_to_string(program.path(name)).unwrap()).concat();
    assert!(logs.contains("GET /welcome/-") && logs.contains("GET /sign-in"), "{logs}");
    for link in links {
        assert!(!logs.contains(link.rsplit('/').next().unwrap()), "{logs}");
    }
}

#[test]
fn a_links_token_goes_into_no_other_address() {
    let world = World::new();
    let case = world.draft(&[]);
    world.applicant.act(&case, "share", &[("email", "other@example.org")]);
    let shared = world.mail().pop().unwrap().link();
    let form = world.mro.get("/cases/new").complete(&[
        ("holder", "Example Pastoral Ltd"),
        ("email", "station@example.org"),
        ("title", "Homestead"),
        ("asked", "By telephone"),
    ]);
    world.mro.act(
        &form.path.replace("/transmitters/new", ""),
        "invite-applicant",
        &[("email", "other@example.org")],
    );
    let handed =
        world.mail().into_iter().find(|mail| mail.subject.contains("You are invited")).unwrap().link();
    for (link, button) in [(shared, "Accept"), (handed, "Take them over")] {
        let (browser, token) = (world.visitor(), link.rsplit('/').next().unwrap());
        let sign_in = browser.get(&link).diverted_to("/sign-in");
        assert_eq!(sign_in.header("Referrer-Policy"), "strict-origin");
        let expired = browser.exchange("POST", &link, &[], b"csrf=old").unwrap().refused(403, "has expired");
        assert!(!sign_in.path.contains(token) && !expired.source().contains(token));
        let offer = sign_in.send("Sign in", &[("email", "other@example.org"), ("password", PASSWORD)]);
        assert!(!offer.path.contains(token));
        world.applicant.get(&offer.path).with_status(404);
        offer.send(button, &[]).with_status(200);
        browser.get(&offer.path).with_status(404);
    }
    assert!(world.other.get("/cases").text().contains("Homestead"));
    world.other.get(&case).with_status(200);
}
