//! Use cases for accounts. Every account starts from a link that proves its owner reads that address.

mod administration;
mod links;
mod password;
mod sessions;

pub use administration::set_active;
pub use links::{Credentials, Purpose, follow_link, invite, open_link, register, request_reset, set_up_link};
pub use password::{SHORTEST_PASSWORD, hash_password};
pub use sessions::{change_password, sign_in, sign_out, signed_in};

use crate::store::checksum;

/// 256 random bits. Only its hash is ever stored.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    pub fn generate() -> anyhow::Result<Self> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes)?;
        Ok(Self(hex::encode(bytes)))
    }

    pub fn parse(text: &str) -> Option<Self> {
        (text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())).then(|| Self(text.to_owned()))
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }

    fn hash(&self) -> String {
        checksum(self.0.as_bytes())
    }

    /// What forms must carry to show that they came from our own pages.
    pub fn csrf(&self) -> String {
        checksum(format!("csrf {}", self.0).as_bytes())
    }
}
