//! One zip of everything: `manifest.json`, `tables/*.jsonl`, `files/<checksum>`, and `data/` for the data directory.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::verify::{Verified, verify_in};
use crate::app::App;
use crate::store::{Db, FORMAT, checksum};

/// Neither database can hold a larger value, so a file that goes on past this is damaged.
const LARGEST_FILE_BYTES: u64 = 1 << 30;

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// The last migration, such as `0002`.
    schema: String,
    /// In the order that they load. A later version may have more, which start empty.
    tables: Vec<String>,
    /// The hash of the timeline's last entry.
    head: String,
}

#[derive(Debug, thiserror::Error)]
#[error("the database is not empty. Give a new --data-dir, or the database_url of an empty database")]
pub struct NotEmpty;

/// The site may keep running, and an older database gives a backup in its own format.
/// The archive appears at `path` only once it is whole.
pub fn backup(app: &App, path: &Path) -> Result<Verified> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = NamedTempFile::new_in(folder)?;
    let mut zip = ZipWriter::new(BufWriter::new(file.as_file()));
    let packed = SimpleFileOptions::default().large_file(true);
    let format = app.store.db()?.format()?;
    let verified = app.store.snapshot(|db| {
        let verified = verify_in(db, format, None)?;
        zip.start_file("manifest.json", packed)?;
        let manifest = Manifest {
            format,
            schema: format!("{format:04}"),
            tables: Db::dumped_tables(format).into_iter().map(str::to_owned).collect(),
            head: verified.head.clone(),
        };
        serde_json::to_writer(&mut zip, &manifest)?;
        for table in &manifest.tables {
            zip.start_file(format!("tables/{table}.jsonl"), packed)?;
            let mut buffered = BufWriter::new(&mut zip);
            db.dump_table(table, format, &mut buffered).with_context(|| {
                format!("the table {table} cannot be read. `quietzone verify` may say where")
            })?;
            buffered.flush()?;
        }
        // A damaged file is among the faults already, and the rest is still worth keeping.
        for name in db.file_checksums(format)? {
            if db.check_file(&name).is_ok() {
                zip.start_file(
                    format!("files/{name}"),
                    packed.compression_method(CompressionMethod::Stored),
                )?;
                db.copy_file(&name, &mut zip)?;
            }
        }
        Ok(verified)
    })?;
    // After the snapshot, so that every terrain that it names is here.
    for name in app.share.gather(&app.store)? {
        zip.start_file(format!("data/{name}"), packed.compression_level(Some(1)))?;
        io::copy(&mut File::open(app.settings.data_dir.join(&name))?, &mut zip)?;
    }
    zip.finish()?.flush()?;
    file.as_file().sync_all()?;
    file.persist_noclobber(path).map_err(|error| error.error)?;
    Ok(verified)
}

/// Loads all of it or none of it into an empty database of either kind.
pub fn restore(app: &App, path: &Path) -> Result<Verified> {
    let mut zip = ZipArchive::new(BufReader::new(File::open(path)?))
        .context("it is not a backup, or it is cut short")?;
    let manifest: Manifest =
        serde_json::from_reader(zip.by_name("manifest.json").context("it is not a backup")?)?;
    let names: Vec<String> =
        (0..zip.len()).map(|index| Ok(zip.by_index(index)?.name()?.into_owned())).collect::<Result<_>>()?;
    let verified = app.store.write(|db| {
        ensure!(
            manifest.format <= FORMAT && manifest.schema <= format!("{FORMAT:04}"),
            "it was made by a newer version of quietzone"
        );
        ensure!(db.clear_if_unused()?, NotEmpty);
        for table in &manifest.tables {
            let rows = zip.by_name(&format!("tables/{table}.jsonl"))?;
            db.load_table(table, manifest.format, BufReader::new(rows))
                .with_context(|| format!("its table {table} is damaged"))?;
        }
        for name in &names {
            if let Some(expected) = name.strip_prefix("files/") {
                let mut content = Vec::new();
                zip.by_name(name)?.take(LARGEST_FILE_BYTES).read_to_end(&mut content)?;
                ensure!(checksum(&content) == expected, "its file {expected} is damaged");
                db.add_file(&content)?;
            } else if let Some(path) = name.strip_prefix("data/") {
                app.share.put(path, |file| Ok(io::copy(&mut zip.by_name(name)?, file).map(drop)?))?;
            }
        }
        db.upgrade_rows()?;
        verify_in(db, FORMAT, Some(manifest.head.as_str()).filter(|head| !head.is_empty()))
    })?;
    app.share.publish(&app.store, app.shelf.current_checksum()?.as_deref())?;
    Ok(verified)
}
