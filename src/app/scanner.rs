//! Has ClamAV's `clamd` scan an upload, if the settings name one. Only a clear "OK" lets a file in.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use clamav_client::TransportProtocol;

use crate::app::settings::Settings;
use crate::common::characters::visible;

const CHUNK_BYTES: usize = 64 << 10;
const LONGEST_REPLY_BYTES: usize = 300;
/// Someone waits for the check on a page.
const LONGEST_CHECK: Duration = Duration::from_secs(5);

/// Each finishes the sentence "The file was not accepted, because".
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unclean {
    #[error("the virus scanner found {0} in it")]
    Infected(String),
    /// It could not scan this file, and may yet scan the next.
    #[error("the virus scanner could not scan it, and said “{0}”")]
    Unscanned(String),
    #[error("the virus scanner is not answering: {0}")]
    Down(String),
}

/// It may take until the time-out, so the caller must not hold the write lock.
pub fn scan(settings: &Settings, content: &[u8]) -> Result<(), Unclean> {
    if settings.clamd.is_empty() {
        return Ok(());
    }
    Clamd::new(settings, Duration::MAX).scan(content).inspect_err(|cause| {
        tracing::warn!("an upload was refused, because {cause}");
    })
}

/// Scans a few harmless words. Gives the scanner's version, or `None` if scanning is off.
pub fn check(settings: &Settings) -> Result<Option<String>> {
    if settings.clamd.is_empty() {
        return Ok(None);
    }
    let clamd = Clamd::new(settings, LONGEST_CHECK);
    clamd.scan(b"quietzone is checking its virus scanner.").map_err(|cause| {
        anyhow!(
            "A test file was refused, because {cause}. Start clamd, and check that it listens at {} and lets this \
             account connect. The clamd setting is HOST:PORT or a socket's full path, or empty for no scanning.",
            settings.clamd
        )
    })?;
    // An operator can switch this command off.
    let version = clamav_client::get_version(&clamd).map(|reply| words(&reply)).ok();
    Ok(Some(version.filter(|text| text.starts_with("ClamAV")).unwrap_or("ClamAV".to_owned())))
}

fn words(reply: &[u8]) -> String {
    let text = String::from_utf8_lossy(reply).replace(char::is_control, " ");
    visible(text.trim()).into_owned()
}

struct Clamd<'a> {
    address: &'a str,
    /// For the whole exchange, so that a trickle cannot prolong it.
    deadline: Instant,
}

impl<'a> Clamd<'a> {
    fn new(settings: &'a Settings, at_most: Duration) -> Self {
        let wait = Duration::from_millis(settings.clamd_timeout_ms.get().into()).min(at_most);
        Self { address: &settings.clamd, deadline: Instant::now() + wait }
    }

    fn scan(&self, content: &[u8]) -> Result<(), Unclean> {
        let reply = clamav_client::scan_buffer(content, self, Some(CHUNK_BYTES)).map_err(|error| {
            Unclean::Down(match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock => "it took too long".to_owned(),
                ErrorKind::ConnectionRefused | ErrorKind::NotFound => "it is not running".to_owned(),
                _ => error.to_string(),
            })
        })?;
        // The crate's own test would pass any reply that has "OK" in it.
        if reply == CLEAN {
            return Ok(());
        }
        let said = words(&reply);
        Err(match said.strip_prefix("stream: ").and_then(|rest| rest.strip_suffix(" FOUND")) {
            Some(signature) => Unclean::Infected(signature.to_owned()),
            None if said.is_empty() => Unclean::Down("it hung up".to_owned()),
            None => Unclean::Unscanned(said),
        })
    }
}

const CLEAN: &[u8] = b"stream: OK\0";

trait Socket: Read + Write + Send {
    fn wait_at_most(&self, time: Duration) -> io::Result<()>;
}

macro_rules! socket {
    ($type:ty) => {
        impl Socket for $type {
            fn wait_at_most(&self, time: Duration) -> io::Result<()> {
                self.set_read_timeout(Some(time)).and(self.set_write_timeout(Some(time)))
            }
        }
    };
}
socket!(TcpStream);
#[cfg(unix)]
socket!(std::os::unix::net::UnixStream);

fn open(address: &str) -> io::Result<Box<dyn Socket>> {
    #[cfg(unix)]
    if address.starts_with('/') {
        return Ok(Box::new(std::os::unix::net::UnixStream::connect(address)?));
    }
    let stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    Ok(Box::new(stream))
}

fn time_left(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.saturating_duration_since(Instant::now());
    if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
}

impl TransportProtocol for Clamd<'_> {
    type Stream = Exchange;

    /// On a thread of its own, since neither looking up a name nor a full socket can be given a time-out.
    fn connect(&self) -> io::Result<Exchange> {
        let (opened, opening) = mpsc::channel();
        let address = self.address.to_owned();
        thread::Builder::new().spawn(move || drop(opened.send(open(&address))))?;
        let socket = opening.recv_timeout(time_left(self.deadline)?).map_err(|_| ErrorKind::TimedOut)??;
        Ok(Exchange { socket, deadline: self.deadline, reply: Vec::new(), was_cut_off: false })
    }
}

/// One command and its reply.
struct Exchange {
    socket: Box<dyn Socket>,
    deadline: Instant,
    reply: Vec<u8>,
    /// `clamd` hangs up on a file that is over its limit, but first says why.
    was_cut_off: bool,
}

impl Write for Exchange {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.was_cut_off {
            self.socket.wait_at_most(time_left(self.deadline)?)?;
            match self.socket.write(bytes) {
                Err(error) if matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) => {
                    self.was_cut_off = true;
                }
                outcome => return outcome,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Exchange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.reply.contains(&0) || self.reply.len() >= LONGEST_REPLY_BYTES {
            return Ok(0);
        }
        self.socket.wait_at_most(time_left(self.deadline)?)?;
        let room = buffer.len().min(LONGEST_REPLY_BYTES - self.reply.len());
        let count = self.socket.read(&mut buffer[..room])?;
        self.reply.extend_from_slice(&buffer[..count]);
        if self.was_cut_off && self.reply == CLEAN {
            return Err(io::Error::other("it hung up before it had the whole file"));
        }
        Ok(count)
    }
}
