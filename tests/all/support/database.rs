//! What stands beside or in front of a site's database: another writer, a relay that goes silent, and PgBouncer.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;

use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;
use url::Url;

use super::{World, wait_until};

/// A writer that holds the write lock until it is dropped.
pub struct LockHolder(Box<dyn SimpleConnection + Send>);

impl LockHolder {
    pub fn of(world: &World) -> Self {
        let (connection, take): (Box<dyn SimpleConnection + Send>, _) = match world.database.as_str() {
            "" => {
                let path = world.folder.path().join("quietzone.sqlite");
                let connection = SqliteConnection::establish(path.to_str().unwrap()).unwrap();
                (Box::new(connection), "PRAGMA busy_timeout = 60000; BEGIN IMMEDIATE")
            }
            url => (
                Box::new(PgConnection::establish(url).unwrap()),
                "SET application_name = 'a drill'; BEGIN; SELECT pg_advisory_xact_lock(20141219)",
            ),
        };
        let mut holder = Self(connection);
        holder.0.batch_execute(take).unwrap();
        holder
    }

    /// Shows that it is not silent, and says whether it is still connected.
    pub fn speak(&mut self) -> bool {
        self.0.batch_execute("SELECT 1").is_ok()
    }
}

fn at_port(database: &str, port: u16) -> Url {
    let mut url = Url::parse(database).unwrap();
    url.set_host(Some("127.0.0.1")).unwrap();
    url.set_port(Some(port)).unwrap();
    url
}

/// Passes bytes on to PostgreSQL. Once silent it still takes them, so TCP notices nothing.
pub struct Relay {
    pub url: String,
    state: Arc<Mutex<RelayState>>,
}

#[derive(Default)]
struct RelayState {
    cue: Option<&'static str>,
    is_silent: bool,
    /// A connection from before the latest silence stays silent for good.
    silences: usize,
}

impl Relay {
    pub fn to(database: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = at_port(database, listener.local_addr().unwrap().port()).into();
        let server = Url::parse(database).unwrap().socket_addrs(|| Some(5432)).unwrap();
        let state = Arc::<Mutex<RelayState>>::default();
        let shared = state.clone();
        thread::spawn(move || {
            for near in listener.incoming().map(Result::unwrap) {
                let far = TcpStream::connect(&server[..]).unwrap();
                let since = Some(shared.lock().unwrap()).filter(|now| !now.is_silent).map(|now| now.silences);
                for (from, to) in [(near.try_clone().unwrap(), far.try_clone().unwrap()), (far, near)] {
                    let state = shared.clone();
                    thread::spawn(move || pass_on(from, to, &state, since));
                }
            }
        });
        Self { url, state }
    }

    /// Goes silent when these words pass through it.
    pub fn fall_silent_at(&self, cue: &'static str) {
        self.state.lock().unwrap().cue = Some(cue);
    }

    /// For new connections only.
    pub fn set_silent(&self, is_silent: bool) {
        self.state.lock().unwrap().is_silent = is_silent;
    }
}

fn pass_on(mut from: TcpStream, mut to: TcpStream, state: &Mutex<RelayState>, since: Option<usize>) {
    to.set_nodelay(true).unwrap();
    let mut buffer = vec![0; 1 << 16];
    loop {
        let length = from.read(&mut buffer).unwrap_or(0);
        let mut state = state.lock().unwrap();
        if state
            .cue
            .take_if(|cue| memchr::memmem::find(&buffer[..length], cue.as_bytes()).is_some())
            .is_some()
        {
            state.is_silent = true;
            state.silences += 1;
        }
        let is_live = since == Some(state.silences);
        drop(state);
        if length == 0 {
            if is_live {
                to.shutdown(Shutdown::Both).ok();
            }
            return;
        }
        if is_live {
            to.write_all(&buffer[..length]).ok();
        }
    }
}

/// In transaction mode, with fewer sessions than a site has connections.
pub struct PgBouncer {
    process: Child,
    port: u16,
    _folder: TempDir,
}

impl PgBouncer {
    pub fn before(database: &str) -> Self {
        let server = Url::parse(database).unwrap();
        let folder = tempfile::tempdir().unwrap();
        std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o755)).unwrap();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let users = folder.path().join("users");
        std::fs::write(&users, format!("\"{}\" \"{}\"\n", server.username(), Self::password(&server)))
            .unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        let settings = format!(
            "[databases]\n* = host={} port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = md5\nauth_file = {}\npool_mode = transaction\ndefault_pool_size = 4\n\
             server_round_robin = 1\n{}",
            server.host_str().unwrap(),
            server.port().unwrap_or(5432),
            users.display(),
            if is_root { "user = nobody\n" } else { "" }
        );
        let file = folder.path().join("pgbouncer.ini");
        std::fs::write(&file, settings).unwrap();
        let process = Command::new("/usr/sbin/pgbouncer").arg(file).stderr(Stdio::null()).spawn().unwrap();
        let bouncer = Self { process, port, _folder: folder };
        wait_until("PgBouncer's start", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        bouncer
    }

    fn password(server: &Url) -> &str {
        server.password().unwrap_or("bouncer-password")
    }

    pub fn url(&self, database: &str) -> Url {
        let mut url = at_port(database, self.port);
        url.set_password(Some(Self::password(&url.clone()))).unwrap();
        url
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
