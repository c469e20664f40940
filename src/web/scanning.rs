//! Whether uploads are being scanned, for the administrator.

use crate::app::{App, scanner};
use crate::output::text::{Block, Tone};

pub fn state(app: &App) -> [Block; 2] {
    let state = match scanner::check(&app.settings) {
        Ok(Some(version)) => Block::callout(
            Tone::Good,
            "Uploads are scanned",
            format!("{version} is answering at {}.", app.settings.clamd),
        ),
        Ok(None) => Block::callout(
            Tone::Neutral,
            "Uploads are not scanned",
            "They are once the clamd setting names ClamAV's scanner.",
        ),
        Err(cause) => Block::callout(Tone::Bad, "Every upload is being refused", cause.to_string()),
    };
    [Block::heading("Virus scanning"), state]
}
