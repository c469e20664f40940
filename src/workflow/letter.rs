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
}
