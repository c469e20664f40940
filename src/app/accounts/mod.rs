//! Use cases for accounts. Every account starts from a link that proves its owner reads that address.

mod access_log;
mod administration;
mod api_tokens;
mod attempts;
mod directory;
mod invitations;
mod issued_links;
mod links;
mod password;
mod second_factor;
mod sessions;
mod ties;
mod uses;
mod visits;

pub use access_log::access_log;
pub use administration::{Adjustment, adjust, reset_second_factor_from_console};
pub use api_tokens::{API_TOKEN_DAYS, api_tokens, bearer, create_api_token};
pub use directory::{members, search, view_account};
pub(super) use invitations::invite_to_take_over;
pub use invitations::{Place, invitations, invite, invite_consultant, withdraw_invitation};
pub(super) use issued_links::renew_link;
pub use links::{
    Typed, follow_link, invitation_to, is_link_for_an_account, open_link, register, request_reset,
    set_up_link,
};
pub use password::{SHORTEST_PASSWORD, hash_password};
pub use second_factor::{Offer, enrol, give_code, recovery_codes_left, withdraw_second_factor};
pub use sessions::{
    Client, Presence, change_password, live_sessions, must_have_second_factor, presence, revoke, sign_in,
    sign_out,
};
pub use ties::{Followed, provider_of, provider_of_link, reset_sign_in_from_console, tie_of};
pub(super) use uses::{Uses, write_uses};
pub use visits::{Answer, Outcome, come_back, go_to_make_token, go_to_sign_in, go_to_tie, go_with_link};

use crate::store::checksum;
pub use crate::store::{Account, ApiToken, Purpose, Session, Tie};

/// Crockford's, which has no letters that look like digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/// 256 random bits. Only its hash is ever stored.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    pub fn generate() -> anyhow::Result<Self> {
        Ok(Self(hex::encode(random_bytes(32)?)))
    }

    pub fn parse(text: &str) -> Option<Self> {
        (text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())).then(|| Self(text.to_owned()))
    }

    /// The one that a link's path ends in.
    pub fn ending(path: &str) -> Option<Self> {
        Self::parse(crate::workflow::token_in(path)?)
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }

    pub fn hash(&self) -> String {
        checksum(self.0.as_bytes())
    }

    /// What forms must carry to show that they came from our own pages.
    pub fn csrf(&self) -> String {
        checksum(format!("csrf {}", self.0).as_bytes())
    }
}

fn random_bytes(count: usize) -> anyhow::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    getrandom::fill(&mut bytes)?;
    Ok(bytes)
}

/// A code for people to read and type: groups of four characters, with 20 random bits in each.
pub fn random_code(groups: usize) -> anyhow::Result<String> {
    let letters: String =
        random_bytes(4 * groups)?.iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect();
    Ok(tidy_code(&letters))
}

/// A typed code as it was printed.
pub fn tidy_code(typed: &str) -> String {
    let read = typed.to_uppercase().replace('O', "0").replace(['I', 'L'], "1");
    let letters: Vec<char> = read.chars().filter(char::is_ascii_alphanumeric).collect();
    letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-")
}
