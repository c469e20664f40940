//! Attachments that are text. Only a format with a closing mark can show that it is cut short.

use serde::de::IgnoredAny;

use super::Flaw;
use crate::intake::decode;

pub fn plain(ending: &str, bytes: &[u8]) -> Result<(), Flaw> {
    let text = decode(bytes).map_err(|_| Flaw::Misnamed)?;
    let is_cut = match ending {
        "kml" | "gpx" => text.contains(&format!("<{ending}")) && !text.contains(&format!("</{ending}")),
        "json" | "geojson" => serde_json::from_str::<IgnoredAny>(&text).is_err_and(|error| error.is_eof()),
        _ => false,
    };
    if is_cut { Err(Flaw::CutShort) } else { Ok(()) }
}

/// The group that opens the file must close.
pub fn rtf(bytes: &[u8]) -> Result<(), Flaw> {
    let mut depth = 0;
    let mut at = 0;
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'{' => depth += 1,
            b'}' if depth <= 1 => return Ok(()),
            b'}' => depth -= 1,
            b'\\' => at += raw_length(&bytes[at..]).unwrap_or(1),
            _ => {}
        }
        at += 1;
    }
    Err(Flaw::CutShort)
}

/// `\binN` is followed by a space and N bytes that may look like braces.
fn raw_length(control: &[u8]) -> Option<usize> {
    let rest = control.strip_prefix(b"\\bin")?;
    let digits = rest.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
    Some(4 + digits + str::from_utf8(&rest[..digits]).ok()?.parse::<usize>().ok()?)
}
