//! The names of uploaded files.

const LONGEST_NAME: usize = 120;

/// A file name with no folders or control characters.
pub fn clean_name(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    // Direction overrides can disguise a name's ending.
    let hidden = |c: &char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let characters: Vec<char> = base.trim().chars().filter(|c| !hidden(c)).collect();
    match characters.len() {
        0 => "attachment".to_owned(),
        length => characters[length.saturating_sub(LONGEST_NAME)..].iter().collect(),
    }
}
