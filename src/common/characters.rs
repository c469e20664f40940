//! Users' text on its way out. What is stored is never changed, so every page, email and document passes through here.

use std::borrow::Cow;

use unicode_bidi::{BidiClass, bidi_class};
use unicode_script::{Script, UnicodeScript};

pub const LEFT_TO_RIGHT_MARK: char = '\u{200e}';
pub const RIGHT_TO_LEFT_MARK: char = '\u{200f}';

/// Well inside the 255 bytes of a name on Linux and macOS, and the 260 characters of a whole path on Windows.
const LONGEST_FILE_NAME_BYTES: usize = 150;
const LONGEST_ENDING_BYTES: usize = 16;

/// It has no look of its own, and either moves other text, is drawn by only some programs, or is not allowed in XML.
/// The joiners stay, because Persian and Indian spelling needs them.
pub fn is_hidden(character: char) -> bool {
    match character {
        // Direction marks, embeddings, overrides and isolates.
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{206f}' => true,
        // Hints on where to break a line.
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => true,
        '\u{fff9}'..='\u{fffb}' | '\u{fffe}' | '\u{ffff}' => true,
        other => other.is_control() && !other.is_whitespace(),
    }
}

fn is_rare_break(character: char) -> bool {
    matches!(character, '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Without hidden characters, and with a space for each rare kind of line break.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(|c| is_hidden(c) || is_rare_break(c)) {
        return text.into();
    }
    text.chars().filter(|c| !is_hidden(*c)).map(|c| if is_rare_break(c) { ' ' } else { c }).collect()
}

pub fn is_right_to_left(character: char) -> bool {
    character >= '\u{590}' && matches!(bidi_class(character), BidiClass::R | BidiClass::AL)
}

/// As [`visible`], for reading. A right-to-left name would draw the figures after it to its other side, and part
/// "5" from "W", so a mark of our own ends it.
pub fn readable(text: &str) -> Cow<'_, str> {
    let text = visible(text);
    if !text.contains(is_right_to_left) {
        return text;
    }
    let mut marked = String::new();
    for stretch in text.split_inclusive(|c| c == '\n' || bidi_class(c) == BidiClass::L) {
        let (name, after) = stretch.split_at(end_of_name(stretch));
        marked.push_str(name);
        if !name.is_empty() && after.contains(|c: char| c.is_ascii_digit()) {
            marked.push(LEFT_TO_RIGHT_MARK);
        }
        marked.push_str(after);
    }
    marked.into()
}

/// Past the last right-to-left letter, its vowel marks, and any number that is its own, as in "Tower 2".
fn end_of_name(stretch: &str) -> usize {
    let Some((_, after)) = stretch.rsplit_once(is_right_to_left) else { return 0 };
    let is_its_own = |c| matches!(bidi_class(c), BidiClass::NSM | BidiClass::AN) || c == ')';
    let after = after.trim_start_matches(is_its_own);
    let number = after.strip_prefix(' ').unwrap_or(after);
    let rest = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let goes_on = rest.chars().take(2).any(|c| c.is_alphanumeric() || "°%".contains(c));
    stretch.len() - if rest.len() == number.len() || goes_on { after.len() } else { rest.len() }
}

/// A whole page from our templates, made [`readable`]. They escape every `<` and `>` that is not part of a tag.
pub fn readable_html(html: String) -> String {
    // These values are not shown, and must come back as they are stored.
    const KEYS: [&str; 4] =
        ["<option ", "<input type=\"hidden\"", "<input type=\"radio\"", "<input type=\"checkbox\""];
    // Few pages do, and taking one apart is a tenth of the cost of serving it.
    if !unusual(&html).any(|c| is_hidden(c) || is_rare_break(c) || is_right_to_left(c)) {
        return html;
    }
    let mut page = String::with_capacity(html.len());
    let mut is_editable = false;
    for piece in html.split_inclusive('>') {
        let (words, tag) = piece.split_at(piece.find('<').unwrap_or(piece.len()));
        page.push_str(&if is_editable { visible(words) } else { readable(words) });
        page.push_str(&if KEYS.iter().any(|key| tag.starts_with(key)) { tag.into() } else { visible(tag) });
        is_editable = tag.starts_with("<textarea");
    }
    page
}

/// Every character that is not plain ASCII, and some that are. Plain stretches are passed over whole.
fn unusual(text: &str) -> impl Iterator<Item = char> {
    const STRETCH: usize = 64;
    let is_plain =
        |bytes: &[u8]| bytes.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~' | b'\n'));
    let stretches = (0..).step_by(STRETCH).zip(text.as_bytes().chunks(STRETCH));
    stretches.filter(move |(_, bytes)| !is_plain(bytes)).flat_map(|(start, bytes)| {
        text[text.ceil_char_boundary(start)..text.ceil_char_boundary(start + bytes.len())].chars()
    })
}

/// A name that Linux, macOS and Windows can all save a file under. A long one keeps its start and its ending.
pub fn file_name(name: &str) -> String {
    // macOS refuses a character that Unicode has not assigned.
    let is_refused = |c: char| c.is_control() || "<>:\"/\\|?*".contains(c) || c.script() == Script::Unknown;
    let name = visible(name).replace(is_refused, "_");
    let name = name.trim_start().trim_end_matches(['.', ' ']);
    let dot = name.rfind('.').filter(|dot| name.len() - dot <= LONGEST_ENDING_BYTES);
    let (stem, ending) = name.split_at(dot.unwrap_or(name.len()));
    let stem = &stem[..stem.floor_char_boundary(LONGEST_FILE_NAME_BYTES - ending.len())];
    let name = format!("{stem}{ending}");
    let name = name.trim_end_matches(['.', ' ']);
    if name.is_empty() || is_windows_device(name) { format!("_{name}") } else { name.to_owned() }
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or("").trim_end().to_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && number.starts_with(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_steers_direction_or_breaks_xml_is_left() {
        use BidiClass::*;
        let all: String = ('\0'..='\u{ffff}').collect();
        for left in visible(&all).chars() {
            let steers = matches!(bidi_class(left), LRE | RLE | LRO | RLO | PDF | LRI | RLI | FSI | PDI);
            assert!(!steers && matches!(left, '\t' | '\n' | '\r' | ' '..='\u{fffd}'), "{left:?}");
        }
        assert_eq!(
            readable("5\u{202e}01 W, 1\u{200f} 2\u{61c}\u{2029}می\u{200c}رود"),
            "501 W, 1 2 می\u{200c}رود"
        );
    }

    #[test]
    fn a_right_to_left_name_keeps_its_own_number_and_no_other() {
        // The bar stands for our mark.
        for expected in
            ["אתר|: 5 W", "אתר| 5 W", "אתר| 12.5", "אתר 2|, 450 MHz", "אתר 2", "אתר 2 צפון", "אתר\n5"]
        {
            let marked = readable(&expected.replace('|', "")).replace(LEFT_TO_RIGHT_MARK, "|");
            assert_eq!(marked, expected);
        }
    }

    #[test]
    fn a_page_keeps_only_the_values_that_name_what_is_stored() {
        let page =
            "<option value=\"a~\">a~</option><input type=\"text\" value=\"b~\"><textarea>א: 5~</textarea>";
        assert_eq!(
            readable_html(page.replace('~', "\u{202e}")),
            page.replace('~', "").replacen("\"a\"", "\"a\u{202e}\"", 1)
        );
    }

    #[test]
    fn a_hidden_character_is_found_wherever_it_falls_in_a_page() {
        for (before, hidden) in
            (0..140).flat_map(|before| ["\u{202e}", "\u{ad}", "\u{7}"].map(|c| (before, c)))
        {
            let start = "a".repeat(before);
            assert_eq!(readable_html(format!("{start}{hidden}−b")), format!("{start}−b"));
        }
    }

    #[test]
    fn a_file_name_can_be_saved_anywhere() {
        for (name, saved) in [
            ("Plan (2).pdf", "Plan (2).pdf"),
            ("../a:b*c?\t\u{378}.txt. .", ".._a_b_c___.txt"),
            ("cv\u{202e}fdp.txt", "cvfdp.txt"),
            ("nul.tar.gz", "_nul.tar.gz"),
            ("Com¹ .pdf", "_Com¹ .pdf"),
            ("company.pdf", "company.pdf"),
            ("..", "_"),
        ] {
            assert_eq!(file_name(name), saved);
        }
        assert_eq!(file_name(&format!("{}.pdf", "山".repeat(200))), format!("{}.pdf", "山".repeat(48)));
    }
}
