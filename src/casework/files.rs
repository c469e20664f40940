//! Uploads on their way in, and stored files on their way out.

use super::{view_case, view_licence};
use crate::assessment::Plots;
use crate::service::{Failure, Outcome, Service};
use crate::store::checksum;
use crate::workflow::case::{Assessed, Reference};
use crate::workflow::licence::LicenceId;
use crate::workflow::{Person, StoredFile, UserId};

/// Keeps a checked file until the form that it came with is finished, so that it survives an error.
pub fn hold_upload(
    service: &Service,
    user: UserId,
    name: &str,
    media_type: &str,
    content: &[u8],
) -> anyhow::Result<StoredFile> {
    let (name, media_type) = (name.to_owned(), media_type.to_owned());
    let file = StoredFile { name, media_type, size: content.len(), checksum: checksum(content) };
    service.store.write(|db| db.add_upload(user, &file, content, service.clock.now()))?;
    Ok(file)
}

/// The content of files that `person` has uploaded. Nobody can attach a file by knowing its checksum.
pub(super) fn held(service: &Service, person: &Person, files: &[StoredFile]) -> Outcome<Vec<Vec<u8>>> {
    let mut db = service.store.db()?;
    let read = |file: &StoredFile| {
        let gone =
            || Failure::invalid("files", format!("“{}” is no longer held. Attach it again.", file.name));
        db.upload_content(person.id, &file.checksum)?.ok_or_else(gone)
    };
    files.iter().map(read).collect()
}

/// A file on the part of the case's timeline that `person` may see.
pub fn case_file(
    service: &Service,
    person: &Person,
    reference: &Reference,
    checksum: &str,
) -> Outcome<(StoredFile, Vec<u8>)> {
    let (case, side) = view_case(service, person, reference)?;
    read(service, case.timeline_for(side).flat_map(|record| record.what.files()), checksum)
}

pub fn licence_file(
    service: &Service,
    person: &Person,
    id: LicenceId,
    checksum: &str,
) -> Outcome<(StoredFile, Vec<u8>)> {
    let (licence, side) = view_licence(service, person, id)?;
    read(service, licence.timeline_for(side).flat_map(|record| record.what.files()), checksum)
}

fn read<'a>(
    service: &Service,
    mut visible: impl Iterator<Item = &'a StoredFile>,
    checksum: &str,
) -> Outcome<(StoredFile, Vec<u8>)> {
    let file = visible.find(|file| file.checksum == checksum).ok_or(Failure::NotFound)?;
    Ok((file.clone(), service.store.db()?.file(checksum)?))
}

/// One transmitter's plots.
pub fn plots(service: &Service, assessed: &Assessed, index: usize) -> anyhow::Result<Plots> {
    let Some(checksum) = assessed.plots.get(index) else { return Ok(Plots::default()) };
    service.store.db()?.plots(checksum)
}
