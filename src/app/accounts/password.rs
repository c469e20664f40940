//! Argon2id at OWASP's figures: 19 MiB, two passes, one lane.

use std::sync::LazyLock;

use anyhow::anyhow;
use argon2::{Algorithm, Argon2, Params, PasswordHasher, PasswordVerifier, Version};

use crate::app::{AppResult, Failure};

pub const SHORTEST_PASSWORD: usize = 15;
const LONGEST_PASSWORD: usize = 256;

/// Checked for an unknown address, so that the answer takes as long as for a known one.
static DECOY: LazyLock<String> = LazyLock::new(|| hash_password("").unwrap_or_default());

pub fn hash_password(password: &str) -> anyhow::Result<String> {
    let params = Params::new(19 * 1024, 2, 1, None).map_err(|error| anyhow!("{error}"))?;
    let hash = Argon2::new(Algorithm::Argon2id, Version::V0x13, params).hash_password(password.as_bytes());
    Ok(hash.map_err(|error| anyhow!("{error}"))?.to_string())
}

pub fn verify(password: &str, hash: Option<&str>) -> bool {
    Argon2::default().verify_password(password.as_bytes(), hash.unwrap_or(&DECOY)).is_ok() && hash.is_some()
}

/// The hash of a password that is good enough to use. `known` is what a guesser would know of its owner.
pub fn accept(password: &str, known: &[&str]) -> AppResult<String> {
    let length = password.chars().count();
    if !(SHORTEST_PASSWORD..=LONGEST_PASSWORD).contains(&length) {
        let cause =
            format!("The password must be from {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters long.");
        return Err(Failure::invalid("password", cause));
    }
    let known = [known, &["quietzone", "quiet", "zone", "murchison", "acma", "csiro", "demo"]].concat();
    if zxcvbn::zxcvbn(password, &known).score() < zxcvbn::Score::Four {
        let cause = "That password is too common or too easy to guess. Try a few unrelated words.";
        return Err(Failure::invalid("password", cause));
    }
    Ok(hash_password(password)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_common_and_patterned_passwords_are_refused() {
        let known = ["someone@example.org"];
        for weak in [
            "kettle window",
            "passwordpassword",
            "123456789012345",
            "qwertyuiopasdfgh",
            "aaaaaaaaaaaaaaaaaaaa",
            "1qaz2wsx3edc4rfv",
            "Password1234567!",
            known[0],
        ] {
            assert!(accept(weak, &known).is_err(), "{weak}");
        }
        assert!(accept("kettle window gravel", &known).is_ok());
    }

    #[test]
    fn a_hash_is_salted_argon2id_and_matches_only_its_password() {
        let hash = hash_password("a long enough phrase").unwrap();
        assert!(hash.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
        assert_ne!(hash, hash_password("a long enough phrase").unwrap());
        assert!(verify("a long enough phrase", Some(&hash)));
        assert!(!verify("a long enough phrase ", Some(&hash)));
        assert!(!verify("", None));
    }
}
