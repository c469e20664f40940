//! File fields. A file that passes its check is held, so it survives an error elsewhere in the form.

use super::{Control, Form};
use crate::casework;
use crate::intake::attachment::{self, LARGEST_BYTES};
use crate::units::file_size;
use crate::web::body::MOST_FILES;
use crate::workflow::StoredFile;

type Check = fn(&str, &[u8]) -> Result<&'static str, String>;

impl<'a> Form<'a> {
    pub fn attachments(&mut self, label: &str, optional: bool) -> Vec<StoredFile> {
        let hint = format!(
            "PDF, image, Office, ZIP, KML or text. Up to {MOST_FILES} at a time, each up to {} MB.",
            LARGEST_BYTES >> 20
        );
        self.files("files", label, &hint, optional, true, attachment::check)
    }

    /// One file that will be read and not kept: its name and content.
    pub fn data_file(
        &mut self,
        name: &str,
        label: &str,
        hint: &str,
        optional: bool,
    ) -> Option<(String, Vec<u8>)> {
        let check: Check = |name, content| match content.len() {
            0..=LARGEST_BYTES => Ok(DATA),
            _ => Err(format!("“{name}” is larger than {} MB.", LARGEST_BYTES >> 20)),
        };
        let file = self.files(name, label, hint, optional, false, check).pop()?;
        let user = self.request.signed_in()?.person.id;
        let content = self.request.db().and_then(|mut db| db.upload_content(user, &file.checksum));
        Some((file.name, self.or_fault(name, content)??))
    }

    /// Files that are read at once and not held.
    pub fn small_files(&mut self, name: &str, label: &str, hint: &str) -> Vec<(&'a str, &'a [u8])> {
        self.field(name, label, Control::Files { held: Vec::new(), many: true }).hint(hint).add();
        let uploads =
            self.request.body.iter().flat_map(|body| &body.uploads).filter(|upload| upload.field == name);
        uploads.map(|upload| (upload.name.as_str(), upload.content.as_slice())).collect()
    }

    /// A file that is only compared, whatever its size and whoever sends it.
    pub fn file_checksum(&mut self, name: &str, label: &str) -> Option<String> {
        self.field(name, label, Control::Files { held: Vec::new(), many: false }).add();
        let checksum = self.request.body.as_ref().and_then(|body| body.checksums.first().cloned());
        if checksum.is_none() {
            self.fault(name, format!("Choose a file for “{label}”."));
        }
        checksum
    }

    fn files(
        &mut self,
        name: &str,
        label: &str,
        hint: &str,
        optional: bool,
        many: bool,
        check: Check,
    ) -> Vec<StoredFile> {
        let request = self.request;
        let mut files: Vec<StoredFile> = Vec::new();
        if let (Some(body), Some(account), true) = (&request.body, request.signed_in(), self.is_sent()) {
            for checksum in body.values.all(&format!("held_{name}")) {
                let held = request.db().and_then(|mut db| db.upload(account.person.id, checksum));
                // A data file has had no check of its content, so it can never become an attachment.
                match self
                    .or_fault(name, held)
                    .flatten()
                    .filter(|file| !many || attachment::is_checked(&file.media_type))
                {
                    Some(file) => files.push(file),
                    None => self
                        .fault(name, "A file that you attached earlier is no longer held. Attach it again."),
                }
            }
            for upload in body.uploads.iter().filter(|upload| upload.field == name) {
                match check(&upload.name, &upload.content) {
                    Ok(media_type) => {
                        let held = casework::hold_upload(
                            request.service,
                            account.person.id,
                            &upload.name,
                            media_type,
                            &upload.content,
                        );
                        files.retain(|known| {
                            many && held.as_ref().is_ok_and(|file| file.checksum != known.checksum)
                        });
                        files.extend(self.or_fault(name, held));
                    }
                    Err(cause) => self.fault(name, cause),
                }
            }
            if body.dropped_files {
                self.fault(
                    name,
                    format!("Only {MOST_FILES} files can be sent at a time. Attach the rest now."),
                );
            }
        }
        if files.is_empty() && !optional && self.errors.iter().all(|(faulty, _)| faulty != name) {
            self.fault(name, format!("Choose a file for “{label}”."));
        }
        let held = files
            .iter()
            .map(|file| (file.checksum.clone(), format!("{} ({})", file.name, file_size(file.size))));
        let mut field = self
            .field(name, label, Control::Files { held: held.collect(), many })
            .hint(hint)
            .marked_optional(optional);
        field.input.values = files.iter().map(|file| file.checksum.clone()).collect();
        field.add();
        files
    }

    fn or_fault<T>(&mut self, name: &str, outcome: anyhow::Result<T>) -> Option<T> {
        let fault = |error: anyhow::Error| {
            tracing::error!("an upload could not be held: {error:#}");
            self.fault(name, "The service could not store the file. Try again shortly.");
        };
        outcome.map_err(fault).ok()
    }
}

const DATA: &str = "application/octet-stream";
