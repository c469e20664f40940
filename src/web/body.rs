//! Reads what a browser sent, within limits. All but a small request waits on disk until its handler runs.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use actix_multipart::Multipart;
use actix_web::{HttpMessage, HttpRequest, web};
use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};

use super::heavy::Transfer;
use crate::app::spool::{IN_MEMORY_BYTES, Spool};
use crate::intake::attachment::{LARGEST_BYTES, clean_name};

const TEXT_BYTES: usize = 8 << 20;
const TYPED_BYTES: usize = 1 << 20;
/// Of a file that a form reads together with others.
const SMALL_FILE_BYTES: usize = 4 << 20;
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
    spool: Arc<Spool>,
    /// Cut off one byte past the limit, which is enough to refuse it. `None` if there was no room to keep it.
    place: Option<Range<usize>>,
    small: OnceLock<Option<Vec<u8>>>,
}

impl Upload {
    /// `None` unless it is small.
    pub fn in_memory(&self) -> Option<&[u8]> {
        let is_small = self.place.as_ref().is_some_and(|place| place.len() <= SMALL_FILE_BYTES);
        self.small.get_or_init(|| is_small.then(|| self.content().ok())?).as_deref()
    }

    pub fn content(&self) -> io::Result<Vec<u8>> {
        self.spool.read(self.place.clone().ok_or(io::ErrorKind::StorageFull)?)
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

/// A body that has arrived whole, and is not yet read into memory.
pub struct Arrived {
    spool: Spool,
    /// `None` unless it is multipart.
    parts: Option<Vec<Part>>,
    checksums: Vec<String>,
    dropped_files: Vec<String>,
    text_bytes: usize,
    transfer: Transfer,
    /// The disk has failed it, or its sender has too much under way.
    is_out_of_room: bool,
}

struct Part {
    field: String,
    file_name: Option<String>,
    place: Option<Range<usize>>,
}

impl Arrived {
    /// `None` if it is malformed, or holds more text than any form could.
    pub async fn read(
        http: &HttpRequest,
        mut payload: web::Payload,
        keep_files: bool,
        folder: &Path,
        transfer: Transfer,
    ) -> Option<Self> {
        let mut body = Self {
            spool: Spool::default(),
            parts: None,
            checksums: Vec::new(),
            dropped_files: Vec::new(),
            text_bytes: 0,
            transfer,
            is_out_of_room: false,
        };
        if http.content_type() == "multipart/form-data" {
            body.parts =
                Some(body.read_parts(Multipart::new(http.headers(), payload), keep_files, folder).await?);
            return Some(body);
        }
        while let Some(chunk) = payload.try_next().await.ok()? {
            body.keep_text(&chunk, folder).await?;
        }
        Some(body)
    }

    async fn read_parts(
        &mut self,
        mut sent: Multipart,
        keep_files: bool,
        folder: &Path,
    ) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        let mut files_left = if keep_files { MOST_FILES } else { 0 };
        let mut names_left = IN_MEMORY_BYTES;
        let mut left = FILE_BYTES;
        for _ in 0..MOST_FIELDS {
            let Some(mut part) = sent.try_next().await.ok()? else { return Some(parts) };
            let field = part.name()?.to_owned();
            let file_name =
                part.content_disposition().and_then(|header| header.get_filename()).map(str::to_owned);
            names_left = names_left.checked_sub(field.len() + file_name.as_ref().map_or(0, String::len))?;
            let is_wanted = files_left > 0 && file_name.as_ref().is_some_and(|name| !name.is_empty());
            // The rest of an oversized file is read and thrown away, so that the typed text can be sent back.
            let mut room = if is_wanted { LARGEST_BYTES + 1 } else { 0 };
            let mut is_whole = true;
            let start = self.spool.size();
            let mut hash = Sha256::new();
            while let Some(chunk) = part.try_next().await.ok()? {
                left = left.checked_sub(chunk.len() as u64)?;
                if file_name.is_none() {
                    self.keep_text(&chunk, folder).await?;
                    continue;
                }
                hash.update(&chunk);
                let wanted = &chunk[..chunk.len().min(room)];
                room -= wanted.len();
                is_whole &= wanted.is_empty() || !self.is_out_of_room;
                if is_whole && !wanted.is_empty() {
                    self.keep(wanted, folder).await?;
                }
            }
            let place = is_whole.then(|| start..self.spool.size());
            match file_name {
                Some(name) if name.is_empty() => {}
                Some(name) => {
                    self.checksums.push(hex::encode(hash.finalize()));
                    if is_wanted {
                        files_left -= 1;
                        parts.push(Part { field, file_name: Some(clean_name(&name)), place });
                    } else {
                        self.dropped_files.push(clean_name(&name));
                    }
                }
                None => parts.push(Part { field, file_name: None, place }),
            }
        }
        None
    }

    /// What someone could have typed is kept even once there is no room for files: in memory, on a full disk.
    async fn keep_text(&mut self, bytes: &[u8], folder: &Path) -> Option<()> {
        self.text_bytes += bytes.len();
        let most = if self.is_out_of_room { TYPED_BYTES } else { TEXT_BYTES };
        if self.text_bytes > most { None } else { self.keep(bytes, folder).await }
    }

    async fn keep(&mut self, bytes: &[u8], folder: &Path) -> Option<()> {
        self.spool.push(bytes);
        if self.spool.should_spill() {
            let mut spool = std::mem::take(&mut self.spool);
            let folder = folder.to_owned();
            let spilled;
            (spilled, self.spool) = web::block(move || (spool.spill(&folder), spool)).await.ok()?;
            self.is_out_of_room |= spilled.is_err() || !self.transfer.has_room();
        }
        self.transfer.add(bytes.len());
        Some(())
    }

    /// It is large, or it brings files, or names ones that were held from an earlier sending.
    pub fn is_heavy(&self) -> bool {
        let size = self.spool.size();
        size > IN_MEMORY_BYTES
            || match &self.parts {
                Some(parts) => {
                    parts.iter().any(|part| part.file_name.is_some() || part.field.starts_with("held_"))
                }
                None => {
                    self.spool.read(0..size).is_ok_and(|sent| memchr::memmem::find(&sent, b"held_").is_some())
                }
            }
    }

    /// The transfer is to be kept for as long as the body is.
    pub fn open(self) -> io::Result<(Body, Transfer)> {
        let Self { spool, parts, checksums, dropped_files, transfer, .. } = self;
        let mut body = Body { checksums, dropped_files, ..Body::default() };
        let Some(parts) = parts else {
            body.raw = spool.read(0..spool.size())?.into();
            body.values = Values::parse(&body.raw);
            return Ok((body, transfer));
        };
        let spool = Arc::new(spool);
        for Part { field, file_name, place } in parts {
            match file_name {
                Some(name) => body.uploads.push(Upload {
                    field,
                    name,
                    spool: spool.clone(),
                    place,
                    small: OnceLock::new(),
                }),
                None => {
                    body.values.add(&field, &String::from_utf8_lossy(&spool.read(place.unwrap_or_default())?))
                }
            }
        }
        Ok((body, transfer))
    }
}
