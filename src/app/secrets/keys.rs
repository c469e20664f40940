//! AES-256-GCM. An encrypted value reads `sealed:KEY:BASE64`, where KEY names the key without giving it away.

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};

use crate::store::checksum;

const MARK: &str = "sealed:";
pub const HOW_TO_MAKE: &str = "`openssl rand -hex 32`";

struct Key {
    id: String,
    cipher: LessSafeKey,
}

pub struct Keys {
    present: Option<Key>,
    old: Option<Key>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Unreadable {
    /// With the name of the key that it needs.
    OtherKey(String),
    /// It has been changed, or moved from another row.
    Damaged,
}

impl Key {
    fn parse(setting: &str, text: &str) -> Result<Option<Self>> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(None);
        }
        let bytes = hex::decode(text).ok().or_else(|| STANDARD.decode(text).ok()).unwrap_or_default();
        let key = UnboundKey::new(&AES_256_GCM, &bytes).ok().with_context(|| {
            format!(
                "{setting} must be 32 random bytes, in hexadecimal or base 64. Make one with {HOW_TO_MAKE}"
            )
        })?;
        let id = checksum(&[b"quietzone key ", &bytes[..]].concat())[..8].to_owned();
        Ok(Some(Self { id, cipher: LessSafeKey::new(key) }))
    }
}

/// The name of the key that `stored` was encrypted with, if it was.
pub fn key_of(stored: &str) -> Option<&str> {
    Some(stored.strip_prefix(MARK)?.split_once(':')?.0)
}

impl Keys {
    pub fn new(present: &str, old: &str) -> Result<Self> {
        let keys =
            Self { present: Key::parse("secret_key", present)?, old: Key::parse("old_secret_key", old)? };
        ensure!(
            keys.present.is_some() || keys.old.is_none(),
            "old_secret_key needs a new secret_key beside it"
        );
        Ok(keys)
    }

    pub fn present_id(&self) -> Option<&str> {
        self.present.as_ref().map(|key| key.id.as_str())
    }

    /// `binding` says what it is and whose, and must be given again to open it. With no key, it stays as it is.
    pub fn seal(&self, binding: &str, plain: &str) -> Result<String> {
        let Some(key) = &self.present else { return Ok(plain.to_owned()) };
        let mut nonce = [0; NONCE_LEN];
        getrandom::fill(&mut nonce)?;
        let mut bytes = plain.as_bytes().to_vec();
        key.cipher
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::from(binding), &mut bytes)
            .map_err(|_| anyhow!("a secret cannot be encrypted"))?;
        Ok(format!("{MARK}{}:{}", key.id, STANDARD.encode([&nonce[..], &bytes].concat())))
    }

    /// What was stored while there was no key comes back as it is.
    pub fn open(&self, binding: &str, stored: &str) -> Result<String, Unreadable> {
        let Some(sealed) = stored.strip_prefix(MARK) else { return Ok(stored.to_owned()) };
        let (id, text) = sealed.split_once(':').ok_or(Unreadable::Damaged)?;
        let key = self.present.iter().chain(&self.old).find(|key| key.id == id);
        let key = key.ok_or_else(|| Unreadable::OtherKey(id.to_owned()))?;
        let open = || {
            let mut bytes = STANDARD.decode(text).ok()?;
            let (nonce, rest) = bytes.split_first_chunk_mut::<NONCE_LEN>()?;
            let plain =
                key.cipher.open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::from(binding), rest);
            String::from_utf8(plain.ok()?.to_vec()).ok()
        };
        open().ok_or(Unreadable::Damaged)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_opens_only_whole_with_its_own_key_and_for_its_own_row() {
        let [first, second] = ["1a", "2b"].map(|byte| byte.repeat(32));
        let keys = Keys::new(&first, "").unwrap();
        let sealed = keys.seal("user 1", "hush").unwrap();
        assert_ne!(sealed, keys.seal("user 1", "hush").unwrap());
        assert_eq!(keys.open("user 1", &sealed).unwrap(), "hush");
        assert_eq!(keys.open("user 2", &sealed), Err(Unreadable::Damaged));
        for end in MARK.len()..sealed.len() {
            assert!(keys.open("user 1", &sealed[..end]).is_err());
        }
        let needed = Err(Unreadable::OtherKey(keys.present_id().unwrap().to_owned()));
        assert_eq!(Keys::new(&second, "").unwrap().open("user 1", &sealed), needed);
        assert_eq!(Keys::new("", "").unwrap().open("user 1", &sealed), needed);
        let in_base_64 = STANDARD.encode([0x1a; 32]);
        assert_eq!(Keys::new(&second, &in_base_64).unwrap().open("user 1", &sealed).unwrap(), "hush");
    }

    #[test]
    fn a_key_of_the_wrong_size_is_refused_without_being_quoted() {
        for text in ["swordfish", &"ab".repeat(16), &"ab".repeat(33)] {
            let error = Keys::new(text, "").err().unwrap().to_string();
            assert!(error.contains("32 random bytes") && !error.contains(text), "{error}");
        }
        assert!(Keys::new("", &"ab".repeat(32)).is_err());
    }
}
