//! A progress bar on standard error, drawn only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output;
use crate::engine::assessment::Progress;

const STEPS: u64 = 1000;

/// It is cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(label: &'static str) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
        let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self(bar.with_message(label).with_finish(ProgressFinish::AndClear))
    }

    /// `share` runs from 0 to 1.
    pub fn set(&self, share: f64) {
        self.0.set_position((share * STEPS as f64) as u64);
    }

    pub fn note(&self, message: String) {
        self.0.suspend(|| output::tell("note", message));
    }
}

/// Runs `work`, with a bar that follows its progress.
pub fn while_showing<T>(label: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
    let bar = Bar::new(label);
    let progress = Progress::default();
    progress.watched(Duration::from_millis(100), |percent| bar.set(percent as f64 / 100.0), work)
}
