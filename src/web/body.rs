//! Reads what a browser sent, within limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, Write};

use actix_multipart::Multipart;
use actix_web::{HttpMessage, HttpRequest, web};
use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};

use crate::intake::attachment::{LARGEST_BYTES, clean_name};

const TEXT_BYTES: usize = 8 << 20;
const SPOOL_AFTER_BYTES: usize = 10 << 20;
const MOST_FIELDS: usize = 5000;
pub const MOST_FILES: usize = 10;
/// Past this the connection is dropped. A pack with many attachments can be large, and must be checkable.
const FILE_BYTES: u64 = 1 << 30;
/// Never shown back, and never kept.
pub const SECRET_FIELDS: [&str; 6] = ["csrf", "once", "password", "current", "code", "secret"];

/// Names and values, in the order sent.
#[derive(Clone, Default)]
pub struct Values(pub Vec<(String, String)>);

impl Values {
    pub fn parse(encoded: &[u8]) -> Self {
        let mut values = Self::default();
        form_urlencoded::parse(encoded).take(MOST_FIELDS).for_each(|(name, value)| values.add(&name, &value));
        values
    }

    /// PostgreSQL cannot hold a NUL.
    fn add(&mut self, name: &str, value: &str) {
        self.0.push((name.to_owned(), value.replace('\0', "")));
    }

    /// Empty when it was not sent.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str()).collect()
    }

    /// As a query with its `?`, and with `name` set to `value`. Empty values are left out.
    pub fn query_with(&self, name: &str, value: &str) -> String {
        let kept =
            self.0.iter().map(|(key, value)| (key.as_str(), value.as_str())).filter(|(key, _)| *key != name);
        let pairs = kept.chain([(name, value)]).filter(|(_, value)| !value.is_empty());
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
        if query.is_empty() { query } else { format!("?{query}") }
    }
}

pub struct Upload {
    pub field: String,
    pub name: String,
    /// Cut off one byte past the limit, which is enough to refuse it.
    content: Vec<u8>,
    /// Holds the content instead, when a request has brought more than should wait in memory.
    spool: Option<File>,
}

impl Upload {
    pub fn in_memory(&self) -> Option<&[u8]> {
        self.spool.is_none().then_some(&self.content)
    }

    pub fn content(&self) -> std::io::Result<Cow<'_, [u8]>> {
        let Some(mut file) = self.spool.as_ref() else { return Ok(Cow::Borrowed(&self.content)) };
        let mut content = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut content)?;
        Ok(Cow::Owned(content))
    }

    /// With no room on disk it stays in memory, sooner than be lost.
    fn spooled(self) -> Self {
        match tempfile::tempfile().and_then(|mut file| file.write_all(&self.content).map(|()| file)) {
            Ok(file) => Self { content: Vec::new(), spool: Some(file), ..self },
            Err(_) => self,
        }
    }
}

#[derive(Default)]
pub struct Body {
    pub values: Values,
    pub uploads: Vec<Upload>,
    /// Of every file that was sent, kept or not.
    pub checksums: Vec<String>,
    /// The body itself, unless it is multipart.
    pub raw: web::Bytes,
    /// The names of files that were not kept, because there were too many or nobody is signed in.
    pub dropped_files: Vec<String>,
}

/// `None` if it is malformed, or holds more text than any form could.
pub async fn read(http: &HttpRequest, payload: web::Payload, keep_files: bool) -> Option<Body> {
    if http.content_type() != "multipart/form-data" {
        let bytes = payload.to_bytes_limited(TEXT_BYTES).await.ok()?.ok()?;
        return Some(Body { values: Values::parse(&bytes), raw: bytes, ..Body::default() });
    }
    let mut body = Body::default();
    let mut parts = Multipart::new(http.headers(), payload);
    let mut text_left = TEXT_BYTES;
    let mut left = FILE_BYTES;
    for _ in 0..MOST_FIELDS {
        let Some(mut part) = parts.try_next().await.ok()? else { return Some(body) };
        let field = part.name()?.to_owned();
        let file_name =
            part.content_disposition().and_then(|header| header.get_filename()).map(str::to_owned);
        let wanted = keep_files && body.uploads.len() < MOST_FILES;
        let room = match file_name {
            Some(_) if wanted => LARGEST_BYTES + 1,
            Some(_) => 0,
            None => text_left + 1,
        };
        // The rest of an oversized file is read and thrown away, so that the typed text can be sent back.
        let mut content = Vec::new();
        let mut hash = Sha256::new();
        while let Some(chunk) = part.try_next().await.ok()? {
            left = left.checked_sub(chunk.len() as u64)?;
            hash.update(&chunk);
            content.extend_from_slice(&chunk[..chunk.len().min(room - content.len())]);
        }
        content.shrink_to_fit();
        if file_name.as_ref().is_some_and(|name| !name.is_empty()) {
            body.checksums.push(hex::encode(hash.finalize()));
        }
        match file_name {
            Some(name) if name.is_empty() => {}
            Some(name) if wanted => {
                let mut upload = Upload { field, name: clean_name(&name), content, spool: None };
                if body.uploads.iter().map(|earlier| earlier.content.len()).sum::<usize>() > SPOOL_AFTER_BYTES
                {
                    upload = web::block(|| upload.spooled()).await.ok()?;
                }
                body.uploads.push(upload);
            }
            Some(name) => body.dropped_files.push(clean_name(&name)),
            None => {
                text_left = text_left.checked_sub(content.len())?;
                body.values.add(&field, &String::from_utf8_lossy(&content));
            }
        }
    }
    None
}
