//! File fields. A file that passes its check is held, so it survives an error elsewhere in the form.

use super::{Control, Form};
use crate::app::scanner::{self, Unclean};
use crate::app::{Failure, casework};
use crate::engine::units::file_size;
use crate::intake::attachment::{self, LARGEST_BYTES};
use crate::web::body::{MOST_FILES, Upload};
use crate::workflow::case::Reference;
use crate::workflow::{Person, Refusal, StoredFile};

type Check = fn(&str, &[u8]) -> Result<&'static str, String>;

impl<'a> Form<'a> {
    pub fn attachments(&mut self, label: &str, optional: bool) -> Vec<StoredFile> {
        self.attachments_named("files", label, optional)
    }

    pub fn attachments_named(&mut self, name: &str, label: &str, optional: bool) -> Vec<StoredFile> {
        let hint = format!(
            "PDF, picture, Office, email, map, pattern, text or ZIP. Up to {MOST_FILES} at a time, each up to {} MB.",
            LARGEST_BYTES >> 20
        );
        self.files(name, label, &hint, optional, true, attachment::check)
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
        let content =
            casework::held_content(self.request.app, &self.request.signed_in()?.person, &file.checksum);
        let content = self.or_fault(name, &format!("“{}”", file.name), content)??;
        Some((file.name, content))
    }

    /// Files that are read at once and not held.
    pub fn small_files(&mut self, name: &str, label: &str, hint: &str) -> Vec<(&'a str, &'a [u8])> {
        self.field(name, label, Control::Files { held: Vec::new(), many: true }).hint(hint).add();
        self.fault_dropped(name);
        let uploads =
            self.request.body.iter().flat_map(|body| &body.uploads).filter(|upload| upload.field == name);
        let mut files = Vec::new();
        for upload in uploads {
            match upload.in_memory() {
                Some(content) => files.push((upload.name.as_str(), content)),
                None => self.fault(name, format!("“{}” was not read: the files are too large.", upload.name)),
            }
        }
        files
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
        let mut files: Vec<StoredFile> = Vec::new();
        if let (Some(body), Some(account), true) =
            (&self.request.body, self.request.signed_in(), self.is_sent())
        {
            let person = &account.person;
            for checksum in body.values.all(&format!("held_{name}")) {
                files.extend(self.earlier_upload(name, person, checksum, many));
            }
            for upload in body.uploads.iter().filter(|upload| upload.field == name) {
                let Some(file) = self.hold(name, person, upload, check) else { continue };
                files.retain(|known| many && known.checksum != file.checksum);
                files.push(file);
            }
            self.fault_dropped(name);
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

    /// A file that came with an earlier sending of this form.
    fn earlier_upload(
        &mut self,
        name: &str,
        person: &Person,
        checksum: &str,
        is_attachment: bool,
    ) -> Option<StoredFile> {
        let upload = casework::held_upload(self.request.app, person, checksum);
        let Some(upload) = self.or_fault(name, "a file that you attached earlier", upload) else {
            // It may well be held still, so the form must go on naming it.
            self.hidden.push((format!("held_{name}"), checksum.to_owned()));
            return None;
        };
        // A data file has had no check of its content, so it can never become an attachment.
        let file = upload.filter(|file| !is_attachment || attachment::is_checked(&file.media_type));
        if file.is_none() {
            self.fault(name, "A file that you attached earlier is no longer held. Attach it again.");
        }
        file
    }

    fn hold(&mut self, name: &str, person: &Person, upload: &Upload, check: Check) -> Option<StoredFile> {
        let file = format!("“{}”", upload.name);
        let content = self.or_fault(name, &file, upload.content().map_err(Into::into))?;
        let media_type = check(&upload.name, &content).map_err(|cause| self.fault(name, cause)).ok()?;
        let app = self.request.app;
        if let Err(cause) =
            self.scanner_outage.clone().map_or_else(|| scanner::scan(&app.settings, &content), Err)
        {
            let is_down = matches!(cause, Unclean::Down(_));
            let next =
                if is_down { " Choose it again later, or tell this site's administrator." } else { "" };
            self.fault(name, format!("{file} was not accepted, because {cause}.{next}"));
            self.scanner_outage = is_down.then_some(cause);
            return None;
        }
        let case = Reference::parse(self.request.parameters.get("reference"));
        match casework::hold_upload(app, person.id, &upload.name, media_type, &content, case.as_ref()) {
            Err(Failure::Refused(Refusal::Blocked(why))) => {
                self.fault(name, format!("{file} was not kept. {why}"));
                None
            }
            stored => self.or_fault(name, &file, stored.map_err(Failure::into_error)),
        }
    }

    fn fault_dropped(&mut self, name: &str) {
        if let Some(body) = self.request.body.as_ref().filter(|body| !body.dropped_files.is_empty()) {
            let rest = body.dropped_files.join(", ");
            self.fault(
                name,
                format!("Only {MOST_FILES} files can be sent at a time. These were left out: {rest}."),
            );
        }
    }

    fn or_fault<T>(&mut self, name: &str, file: &str, outcome: anyhow::Result<T>) -> Option<T> {
        let fault = |error: anyhow::Error| {
            tracing::error!("an upload could not be held: {error:#}");
            self.fault(name, format!("The service could not store {file}. Try again shortly."));
            self.status = 503;
        };
        outcome.map_err(fault).ok()
    }
}

const DATA: &str = "application/octet-stream";
