//! The built program, serving on a free loopback port.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

pub struct Server {
    child: Child,
    pub url: String,
    /// What it printed as it started.
    pub greeting: String,
}

impl Server {
    /// Returns once the program has printed a line that holds `last`.
    pub fn start(mut command: Command, last: &str) -> Self {
        let mut child = command.args(["--listen", "127.0.0.1:0"]).stdout(Stdio::piped()).spawn().unwrap();
        let mut greeting = String::new();
        let mut output = BufReader::new(child.stdout.as_mut().unwrap());
        while !greeting.contains(last) {
            assert!(output.read_line(&mut greeting).unwrap() > 0, "it stopped after printing:\n{greeting}");
        }
        let url = greeting.split_whitespace().find(|word| word.starts_with("http://")).unwrap().to_owned();
        Self { child, url, greeting }
    }

    /// The most memory that it has had at once.
    pub fn peak_megabytes(&self) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<usize>().unwrap()
            >> 10
    }

    /// Asks it to stop, as a service manager would.
    pub fn terminate(&mut self) -> ExitStatus {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
        self.child.wait().unwrap()
    }
}

/// Kills it with no warning.
impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}
