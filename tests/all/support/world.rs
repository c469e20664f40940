//! A site with its own database, mail server and clock, and one person in each role.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection, SqliteConnection};
use quietzone::harness::{self, RunningSite};
use tempfile::TempDir;

use super::authenticator::Moment;

use super::{Authenticator, Browser, Mail, Mailbox, Page, Program, Tiles};

pub const PASSWORD: &str = "correct paddock windmill";
/// 10:00 on Monday 1 March 2027 in Perth.
pub const START: &str = "2027-03-01T02:00:00Z";

pub type Fields<'a> = &'a [(&'a str, &'a str)];

/// Inside 150 km, so it must consult.
pub const TRENTON_HILL: Fields = &[
    ("name", "Trenton Hill UHF"),
    ("latitude", "-27.476556"),
    ("longitude", "117.832928"),
    ("frequency_mhz", "468.6625"),
    ("bandwidth_khz", "12.5"),
    ("power_w", "35.8"),
    ("height_m", "30"),
    ("gain_dbi", "5.15"),
    ("polarisation", "V"),
];

/// `base` with some fields replaced or added.
pub fn changed<'a>(base: &[(&'a str, &'a str)], changes: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
    base.iter()
        .filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name))
        .chain(changes)
        .copied()
        .collect()
}

pub fn shared(path: &str) -> String {
    format!("{}/../shared/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A new, empty database: a PostgreSQL address, or nothing for SQLite.
pub fn fresh_database() -> String {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let Ok(server) = std::env::var("TEST_POSTGRES_URL") else { return String::new() };
    let name = format!("test_{}_{}", std::process::id(), MADE.fetch_add(1, Ordering::Relaxed));
    let mut connection = PgConnection::establish(&server).unwrap();
    connection.batch_execute(&format!("DROP DATABASE IF EXISTS {name}")).unwrap();
    connection.batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
    format!("{}/{name}", server.rsplit_once('/').unwrap().0)
}

/// A PDF that says `words`.
pub fn pdf(words: &str) -> Vec<u8> {
    use lopdf::{Object, Stream, dictionary};
    let mut document = lopdf::Document::with_version("1.5");
    let pages = document.new_object_id();
    let font = document
        .add_object(dictionary! { "Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Helvetica" });
    let content = document.add_object(Stream::new(
        dictionary! {},
        format!("BT /F1 12 Tf 72 700 Td ({words}) Tj ET").into_bytes(),
    ));
    let page = document.add_object(dictionary! {
        "Type" => "Page", "Parent" => pages, "Contents" => content,
        "MediaBox" => [0, 0, 612, 792].map(Object::from).to_vec(),
        "Resources" => dictionary! { "Font" => dictionary! { "F1" => font } },
    });
    document.set_object(pages, dictionary! { "Type" => "Pages", "Kids" => vec![page.into()], "Count" => 1 });
    let catalog = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => pages });
    document.trailer.set("Root", catalog);
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub struct World {
    site: Option<RunningSite>,
    pub folder: TempDir,
    pub database: String,
    now: String,
    /// Stand over the defaults, from the next start.
    pub settings: Vec<(&'static str, &'static str)>,
    pub authenticator: Authenticator,
    pub mailbox: Mailbox,
    /// Stands in for the public source of terrain, which no test may reach.
    pub tiles: Tiles,
    pub applicant: Browser,
    /// Of another organisation.
    pub other: Browser,
    pub mro: Browser,
    pub officer: Browser,
    pub manager: Browser,
    pub admin: Browser,
}

impl World {
    /// With no terrain, so that every assessment is quick and indicative.
    pub fn new() -> Self {
        let [applicant, other, mro, officer, manager, admin] = [(); 6].map(|()| Browser::new(""));
        let (folder, database, mailbox) = (tempfile::tempdir().unwrap(), fresh_database(), Mailbox::start());
        let mut world = Self {
            site: None,
            folder,
            database,
            now: START.to_owned(),
            settings: Vec::new(),
            authenticator: Authenticator::default(),
            mailbox,
            tiles: Tiles::start(60),
            applicant,
            other,
            mro,
            officer,
            manager,
            admin,
        };
        world.restart();
        let link = world.site().set_up_link().unwrap().unwrap().replace(world.url(), "");
        let page = world.admin.get(&link).complete(&[
            ("name", "Test admin"),
            ("email", "admin@example.org"),
            ("password", PASSWORD),
        ]);
        world.authenticator.pass("admin", page, world.now()).titled("Service");
        for (browser, role) in [(&world.mro, "mro"), (&world.officer, "officer"), (&world.manager, "manager")]
        {
            world
                .admin
                .get("/admin/people/invite")
                .complete(&[("email", &format!("{role}@example.org")), ("role", role)]);
            world.accept(browser, &format!("Test {role}"));
        }
        world.register(&world.applicant, "applicant", "Example Minerals");
        world.register(&world.other, "other", "Example Pastoral");
        world
    }

    /// With generated ground.
    pub fn with_terrain() -> Self {
        static SHELF: LazyLock<PathBuf> = LazyLock::new(|| {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated-terrain");
            harness::install_generated_terrain(&folder).unwrap();
            folder
        });
        let world = Self::new();
        let shelf = world.folder.path().join("terrain");
        std::fs::create_dir(&shelf).unwrap();
        for file in SHELF.read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), shelf.join(file.file_name())).unwrap();
        }
        world
    }

    pub fn register(&self, browser: &Browser, who: &str, organisation: &str) {
        let fields = [
            ("name", &*format!("Test {who}")),
            ("email", &format!("{who}@example.org")),
            ("organisation", organisation),
        ];
        browser.get("/register").complete(&fields).shows("Check your email");
        self.accept(browser, fields[0].1);
    }

    /// Follows the link in the last email.
    pub fn accept(&self, browser: &Browser, name: &str) {
        let mail = self.mail().pop().unwrap();
        let page = browser.get(&mail.link()).complete(&[("name", name), ("password", PASSWORD)]);
        self.authenticator.pass(mail.to.split('@').next().unwrap(), page, self.now()).signed_in();
        self.mail();
    }

    /// The other organisation's applicant accepts an invitation to the case.
    pub fn share(&self, case: &str) {
        self.applicant.act(case, "share", &[("email", "other@example.org")]);
        self.other.get(&self.mail().pop().unwrap().link()).send("Accept", &[]).with_status(200);
    }

    pub fn people(&self) -> [(&'static str, &Browser); 6] {
        [
            ("applicant", &self.applicant),
            ("other", &self.other),
            ("mro", &self.mro),
            ("officer", &self.officer),
            ("manager", &self.manager),
            ("admin", &self.admin),
        ]
    }

    pub fn site(&self) -> &RunningSite {
        self.site.as_ref().unwrap()
    }

    pub fn url(&self) -> &str {
        self.site().url()
    }

    pub fn visitor(&self) -> Browser {
        Browser::new(self.url())
    }

    pub fn stop(&mut self) {
        self.site = None;
    }

    pub fn restart(&mut self) {
        self.stop();
        let mut flags = vec![
            ("sign_ins_per_minute", "1000".to_owned()),
            ("mail_requests_per_hour", "1000".to_owned()),
            ("calculations_per_minute", "10000".to_owned()),
            ("listen", "127.0.0.1:0".to_owned()),
            ("data_dir", self.folder.path().to_str().unwrap().to_owned()),
            ("database_url", self.database.clone()),
            ("smtp_url", self.mailbox.url.clone()),
            ("mail_burst_seconds", "0".to_owned()),
            ("terrain_url", self.tiles.url.clone()),
        ];
        flags.extend(self.settings.iter().map(|(name, value)| (*name, value.to_string())));
        self.site = Some(RunningSite::start(flags, self.now.parse().unwrap()).unwrap());
        self.people().iter().for_each(|(_, browser)| browser.move_to(self.url()));
    }

    /// Moves the clock and leaves sessions to lapse.
    pub fn set_clock(&mut self, moment: &str) {
        self.now = moment.to_owned();
        self.site().set_clock(moment.parse().unwrap()).unwrap();
    }

    /// Moves the clock, and signs everyone in again.
    pub fn travel_to(&mut self, moment: &str) {
        self.set_clock(moment);
        for (who, browser) in self.people() {
            self.sign_in(who, browser);
        }
    }

    pub fn now(&self) -> Moment {
        self.now.parse().unwrap()
    }

    #[track_caller]
    pub fn sign_in(&self, who: &str, browser: &Browser) -> Page {
        self.authenticator
            .pass(who, browser.sign_in(&format!("{who}@example.org"), PASSWORD), self.now())
            .signed_in()
    }

    /// The program, aimed at this site's data.
    pub fn command(&self, program: &Program, arguments: &[&str]) -> Command {
        let mut command = program.command(arguments);
        command.env("QUIETZONE_DATA_DIR", self.folder.path()).env("QUIETZONE_DATABASE_URL", &self.database);
        command
    }

    /// Changes the database behind the site's back.
    pub fn tamper(&self, sql: &str) {
        match self.database.as_str() {
            "" => SqliteConnection::establish(self.folder.path().join("quietzone.sqlite").to_str().unwrap())
                .unwrap()
                .batch_execute(&format!("PRAGMA busy_timeout = 9000; {sql}")),
            url => PgConnection::establish(url).unwrap().batch_execute(sql),
        }
        .unwrap();
    }

    pub fn settle(&self) {
        self.site().settle().unwrap();
    }

    /// What has been delivered since the last look.
    pub fn mail(&self) -> Vec<Mail> {
        self.settle();
        self.mailbox.take()
    }

    /// Who has had mail with this in its subject since the last look, in alphabetical order.
    pub fn told(&self, subject: &str) -> Vec<String> {
        let about = self.mail().into_iter().filter(|mail| mail.subject.contains(subject));
        let mut readers: Vec<String> = about.map(|mail| mail.to.replace("@example.org", "")).collect();
        readers.sort();
        readers
    }

    /// The applicant's new case with these transmitters, not yet assessed. Returns its path.
    pub fn draft(&self, transmitters: &[Fields]) -> String {
        let form = self.applicant.get("/cases/new").complete(&[("title", "Haul road radio")]);
        let case = form.path.strip_suffix("/transmitters/new").unwrap().to_owned();
        for fields in transmitters {
            self.applicant.get(&form.path).send("Save", fields).with_status(200);
        }
        case
    }

    pub fn assessed(&self, transmitters: &[Fields]) -> String {
        let case = self.draft(transmitters);
        self.assess(&case, &[]);
        case
    }

    #[track_caller]
    pub fn assess(&self, case: &str, fields: Fields) -> Page {
        self.applicant.act(case, "add-revision", fields);
        self.settle();
        self.applicant.get(case)
    }

    /// Changes the first transmitter.
    pub fn edit(&self, case: &str, changes: Fields) {
        self.applicant.get(&format!("{case}/transmitters/1")).send("Save", changes).with_status(200);
    }

    pub fn consulting(&self, transmitters: &[Fields]) -> String {
        let case = self.assessed(transmitters);
        self.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
        case
    }

    /// `terms` adds to the least that an agreement holds.
    pub fn agree(&self, case: &str, terms: Fields) {
        self.mro.act(
            case,
            "record-agreement",
            &changed(&[("solution", "As assessed."), ("impact", "One channel is flagged.")], terms),
        );
        self.applicant.act(case, "confirm-agreement", &[]);
    }

    /// Gives reasons for taking no measure, where the form asks for them.
    #[track_caller]
    pub fn submit(&self, case: &str) -> Page {
        let asks =
            self.applicant.get(&format!("{case}/actions/submit")).source().contains("no_measure_reasons");
        self.applicant.act(
            case,
            "submit",
            if asks { &[("no_measure_reasons", "No other site reaches the road.")] } else { &[] },
        )
    }
}

impl Browser {
    /// The form for an action on the case or licence at `path`.
    pub fn action(&self, path: &str, action: &str) -> Page {
        self.get(&format!("{path}/actions/{action}"))
    }

    /// Takes the action, and fails the test if it is refused.
    #[track_caller]
    pub fn act(&self, path: &str, action: &str, fields: Fields) -> Page {
        let page = self.action(path, action).with_status(200).complete(fields).with_status(200);
        assert!(!page.path.contains("/actions/"), "{action} was not done:\n{}", page.text());
        page
    }

    /// The same, by staff for an applicant or a holder that has no account.
    #[track_caller]
    pub fn act_for(&self, path: &str, action: &str, fields: Fields) -> Page {
        let whom = if path.starts_with("/cases") { "for-applicant" } else { "for-holder" };
        let page =
            self.get(&format!("{path}/{whom}/{action}")).with_status(200).complete(fields).with_status(200);
        assert!(!page.path.contains(whom), "{action} was not done:\n{}", page.text());
        page
    }

    /// The latest issued document with this title.
    #[track_caller]
    pub fn document(&self, case: &str, title: &str) -> Page {
        let document = self.get(&format!("{case}/documents")).click(title);
        let document = document.with_status(200);
        assert!(document.path.starts_with(case) && document.path.ends_with(".pdf"));
        assert_eq!(document.header("Content-Type"), "application/pdf");
        document
    }
}
