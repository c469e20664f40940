//! Uploads on their way in, and stored files on their way out.

use super::{view_case, view_licence};
use crate::assessment::Plots;
use crate::service::{Failure, Outcome, Service};
use crate::store::{Db, checksum};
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

/// Nobody can attach a file by knowing its checksum: `person` must have uploaded it.
pub(super) fn ensure_held(service: &Service, person: &Person, files: &[StoredFile]) -> Outcome<()> {
    let mut db = service.store.db()?;
    files
        .iter()
        .try_for_each(|file| db.upload(person.id, &file.checksum)?.map(drop).ok_or_else(|| gone(file)))
}

/// Stores held files for good. One is in memory at a time, because a form can gather any number.
pub(super) fn keep(db: &mut Db, person: &Person, files: &[StoredFile]) -> Outcome<()> {
    for file in files {
        let content = db.upload_content(person.id, &file.checksum)?.ok_or_else(|| gone(file))?;
        db.add_file(&content)?;
    }
    Ok(())
}

fn gone(file: &StoredFile) -> Failure {
    Failure::invalid("files", format!("“{}” is no longer held. Attach it again.", file.name))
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
