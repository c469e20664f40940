//! Uploads on their way in, and stored files on their way out.

use super::view_licence;
use crate::app::spool::{IN_MEMORY_BYTES, Spool};
use crate::app::{App, AppResult, Failure, quotas};
use crate::engine::assessment::Plots;
use crate::store::{Db, checksum};
use crate::workflow::case::{Assessed, Case, Reference};
use crate::workflow::licence::LicenceId;
use crate::workflow::{Person, StoredFile, UserId};

/// Keeps a checked file until the form that it came with is finished, so that it survives an error.
/// `case` is the one that the form is for.
pub fn hold_upload(
    app: &App,
    user: UserId,
    name: &str,
    media_type: &str,
    content: &[u8],
    case: Option<&Reference>,
) -> AppResult<StoredFile> {
    let name = name.to_owned();
    let media_type = media_type.to_owned();
    let file = StoredFile { name, media_type, size: content.len(), checksum: checksum(content) };
    app.store.write(|db| {
        let person = db.account(user)?.ok_or(Failure::NotFound)?.person;
        let holding = quotas::admit_upload(app, db, &person, &file, |db| {
            let case = case.map(|reference| db.case(reference)).transpose()?.flatten();
            Ok(case.is_some_and(|case| case.is_open_renewal() && case.side_of(&person).is_some()))
        })?;
        AppResult::Ok(db.add_upload(user, &file, content, holding, app.clock.now())?)
    })?;
    Ok(file)
}

/// A file that `person` uploaded, while it is still held.
pub fn held_upload(app: &App, person: &Person, checksum: &str) -> anyhow::Result<Option<StoredFile>> {
    app.store.db()?.upload(person.id, checksum)
}

pub fn held_content(app: &App, person: &Person, checksum: &str) -> anyhow::Result<Option<Vec<u8>>> {
    app.store.db()?.upload_content(person.id, checksum)
}

/// The files that an action brings, with its evidence. Those that are `known` on the record need no upload.
pub(super) fn new_among(person: &Person, attached: &[StoredFile], known: &[&StoredFile]) -> Vec<StoredFile> {
    attached.iter().chain(person.evidence()).filter(|file| !known.contains(file)).cloned().collect()
}

/// Nobody can attach a file by knowing its checksum: `person` must have uploaded it.
pub(super) fn ensure_held(app: &App, person: &Person, files: &[StoredFile]) -> AppResult<()> {
    let mut db = app.store.db()?;
    files
        .iter()
        .try_for_each(|file| db.upload(person.id, &file.checksum)?.map(drop).ok_or_else(|| gone(file)))
}

/// Keeps held files for good.
pub(super) fn keep(db: &mut Db, person: &Person, files: &[StoredFile]) -> AppResult<()> {
    for file in files {
        if !db.keep_upload(person.id, &file.checksum)? {
            return Err(gone(file));
        }
    }
    Ok(())
}

fn gone(file: &StoredFile) -> Failure {
    Failure::invalid("files", format!("“{}” is no longer held. Attach it again.", file.name))
}

/// A file on the part of the case's timeline that `person` may see.
pub fn case_file(app: &App, person: &Person, case: &Case, checksum: &str) -> AppResult<(StoredFile, Spool)> {
    let side = case.side_of(person).ok_or(Failure::NotFound)?;
    read(app, case.files_for(side), checksum)
}

/// The same, into an archive that is thrown away if this fails.
pub fn copy_case_file(
    app: &App,
    person: &Person,
    case: &Case,
    file: &StoredFile,
    sink: &mut impl std::io::Write,
) -> anyhow::Result<()> {
    let is_visible = case.side_of(person).is_some_and(|side| case.files_for(side).any(|own| own == file));
    anyhow::ensure!(is_visible, "stored file {} is not this person's to see", file.checksum);
    app.store.db()?.copy_file(&file.checksum, sink)
}

pub fn licence_file(
    app: &App,
    person: &Person,
    id: LicenceId,
    checksum: &str,
) -> AppResult<(StoredFile, Spool)> {
    let (licence, side) = view_licence(app, person, id)?;
    read(app, licence.files_for(side), checksum)
}

fn read<'a>(
    app: &App,
    mut visible: impl Iterator<Item = &'a StoredFile>,
    checksum: &str,
) -> AppResult<(StoredFile, Spool)> {
    let file = visible.find(|file| file.checksum == checksum).ok_or(Failure::NotFound)?;
    let mut db = app.store.db()?;
    let content = match file.size {
        0..=IN_MEMORY_BYTES => db.file(checksum)?.into(),
        _ => Spool::written(&app.settings.data_dir, |spool| db.copy_file(checksum, spool))?,
    };
    Ok((file.clone(), content))
}

/// One transmitter's plots.
pub fn plots(app: &App, assessed: &Assessed, index: usize) -> anyhow::Result<Plots> {
    let Some(checksum) = assessed.plots.get(index) else { return Ok(Plots::default()) };
    app.store.db()?.plots(checksum)
}
