//! Large values, read and written a piece at a time so that none is ever whole in memory.

use std::io::{self, Read, Write};

use anyhow::{Context, Result, ensure};
use diesel::dsl::sql;
use diesel::pg::CopyFormat;
use diesel::prelude::*;
use diesel::result::Error::SerializationError;
use diesel::sql_types::{BigInt, Binary};
use sha2::{Digest, Sha256};

use super::Db;
use super::connection::AnyConnection;
use super::schema::{files, prepared_packs};
use crate::common::calendar::Moment;
use crate::workflow::case::Reference;

const PIECE_BYTES: usize = 1 << 20;
/// What the rows of one query may weigh, when a whole table is walked.
const STRETCH_BYTES: i64 = 4 << 20;
/// PostgreSQL's binary COPY: its signature, no flags and no extension, and then a row of two values.
const COPY_START: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0\0\x02";
const COPY_END: &[u8] = b"\xff\xff";
/// Only the newest are kept, so that asking for drafts cannot fill the disk.
const MOST_PREPARED_PACKS: usize = 20;

/// How many rows of these sizes make one stretch.
pub(super) fn rows_that_fit(sizes: &[i64]) -> i64 {
    let mut total = 0;
    let fitting = sizes.iter().take_while(|size| {
        total += **size;
        total <= STRETCH_BYTES
    });
    fitting.count() as i64
}

/// SQL for the bytes that a row has in these columns.
pub(super) fn size_of_row<'a>(columns: impl IntoIterator<Item = &'a str>) -> String {
    let size = |column| format!("COALESCE(octet_length(CAST(\"{column}\" AS TEXT)), 0)");
    format!("CAST({} AS BIGINT)", columns.into_iter().map(size).collect::<Vec<_>>().join(" + "))
}

impl Db {
    /// A changed file shows only at its end, so `sink` must not be passed on unless this succeeds.
    pub fn copy_file(&mut self, expected: &str, sink: &mut impl Write) -> Result<()> {
        let unreadable = || format!("stored file {expected} is missing or cannot be read");
        let row = files::table.find(expected);
        let mut hash = Sha256::new();
        let mut take = |piece: &[u8]| {
            hash.update(piece);
            sink.write_all(piece)
        };
        match self.sql() {
            // Its `substr` would load the whole value for each piece.
            AnyConnection::Sqlite(connection) => {
                let id = row.select(sql::<BigInt>("rowid")).first(connection).with_context(unreadable)?;
                let mut blob = connection.get_read_only_blob(files::content, id).with_context(unreadable)?;
                let mut piece = vec![0; blob.len().min(PIECE_BYTES)];
                let mut left = blob.len();
                while left > 0 {
                    let piece = &mut piece[..left.min(PIECE_BYTES)];
                    blob.read_exact(piece).with_context(unreadable)?;
                    take(piece)?;
                    left -= piece.len();
                }
            }
            AnyConnection::Postgres(connection) => {
                for start in (1_i64..).step_by(PIECE_BYTES) {
                    let part = sql::<Binary>(&format!("substr(content, {start}, {PIECE_BYTES})"));
                    let piece = row.select(part).first::<Vec<u8>>(connection).with_context(unreadable)?;
                    take(&piece)?;
                    if piece.len() < PIECE_BYTES {
                        break;
                    }
                }
            }
        }
        ensure!(hex::encode(hash.finalize()) == expected, "stored file {expected} has been changed");
        Ok(())
    }

    pub(super) fn insert_file(&mut self, checksum: &str, content: &[u8]) -> Result<()> {
        let AnyConnection::Postgres(connection) = self.sql() else {
            let row = (files::checksum.eq(checksum), files::content.eq(content));
            return Ok(diesel::insert_into(files::table).values(row).execute(self.sql()).map(drop)?);
        };
        // An INSERT would copy it twice, once into a buffer that each connection then keeps for good.
        let send = |sink: &mut dyn Write| {
            sink.write_all(COPY_START)?;
            for value in [checksum.as_bytes(), content] {
                sink.write_all(&i32::try_from(value.len()).map_err(io::Error::other)?.to_be_bytes())?;
                value.chunks(64 << 10).try_for_each(|piece| sink.write_all(piece))?;
            }
            sink.write_all(COPY_END)
        };
        let send = |sink: &mut dyn Write| send(sink).map_err(|error| SerializationError(error.into()));
        let copy = diesel::copy_from(files::table).from_raw_data((files::checksum, files::content), send);
        Ok(copy.with_format(CopyFormat::Binary).execute(connection).map(drop)?)
    }

    pub fn check_file(&mut self, expected: &str) -> Result<()> {
        self.copy_file(expected, &mut io::sink())
    }

    /// Takes the place of any earlier draft of the case. `state` stands for all that it was drawn from.
    pub fn add_prepared_pack(
        &mut self,
        case: &Reference,
        state: &str,
        pdf: &[u8],
        now: Moment,
    ) -> Result<()> {
        use super::schema::prepared_packs::dsl::*;
        diesel::delete(prepared_packs.filter(reference.eq(case.as_str()))).execute(self.sql())?;
        let newest_first = prepared_packs.filter(position.eq(0)).order(prepared_at.desc()).select(reference);
        for old in newest_first.load::<String>(self.sql())?.iter().skip(MOST_PREPARED_PACKS - 1) {
            diesel::delete(prepared_packs.filter(reference.eq(old))).execute(self.sql())?;
        }
        for (index, piece) in (0_i64..).zip(pdf.chunks(PIECE_BYTES)) {
            let row = (
                reference.eq(case.as_str()),
                position.eq(index),
                drawn_from.eq(state),
                prepared_at.eq(now.timestamp_micros()),
                content.eq(piece),
            );
            diesel::insert_into(prepared_packs).values(row).execute(self.sql())?;
        }
        Ok(())
    }

    /// 0 unless the case has a draft that was drawn from `state`.
    pub fn prepared_pieces(&mut self, case: &Reference, state: &str) -> Result<i64> {
        use super::schema::prepared_packs::dsl::*;
        let pieces = prepared_packs.filter(reference.eq(case.as_str()).and(drawn_from.eq(state)));
        Ok(pieces.count().get_result(self.sql())?)
    }

    pub fn prepared_piece(&mut self, case: &Reference, index: i64) -> Result<Vec<u8>> {
        let piece = prepared_packs::table.find((case.as_str(), index));
        Ok(piece.select(prepared_packs::content).first(self.sql())?)
    }

    pub fn forget_packs_before(&mut self, moment: Moment) -> Result<()> {
        let old = prepared_packs::table.filter(prepared_packs::prepared_at.lt(moment.timestamp_micros()));
        diesel::delete(old).execute(self.sql())?;
        Ok(())
    }
}
