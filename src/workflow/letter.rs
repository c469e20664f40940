use serde::{Deserialize, Serialize};

/// An email that is owed to someone: what happened, what to do, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Letter {
    pub to: String,
    pub subject: String,
    pub paragraphs: Vec<String>,
    pub link_text: String,
    /// On this site. The base URL is added when the letter is sent.
    pub path: String,
    /// The hash of an invitation's link that this letter is sent in place of, and that lives as if it held it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub withheld_link: Option<String>,
}

/// The token of a single-use link, whose path is `/PAGE/TOKEN`.
pub fn token_in(path: &str) -> Option<&str> {
    let (_, token) = path.strip_prefix('/')?.split_once('/')?;
    (token.len() == 64 && token.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(token)
}
