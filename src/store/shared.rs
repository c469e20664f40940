//! Files of the data directory that every server of one database needs.

use std::io::{Read, Write};

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::schema::shared_files::dsl::*;

/// The file that holds the checksum of the terrain in use.
pub const CURRENT_TERRAIN: &str = "terrain/current";
const PIECE_BYTES: u64 = 4 << 20;

impl Db {
    pub fn share_file(&mut self, file: &str, mut source: impl Read) -> Result<()> {
        diesel::delete(shared_files.filter(name.eq(file))).execute(self.sql())?;
        for index in 0_i64.. {
            let mut piece = Vec::new();
            if source.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)? == 0 && index > 0 {
                break;
            }
            diesel::insert_into(shared_files)
                .values((name.eq(file), position.eq(index), content.eq(piece)))
                .execute(self.sql())?;
        }
        Ok(())
    }

    /// Writes nothing if there is no such file.
    pub fn read_shared_file(&mut self, file: &str, sink: &mut impl Write) -> Result<()> {
        for index in 0_i64.. {
            let piece = shared_files.find((file, index)).select(content);
            let piece: Vec<u8> = directly!(self, |sql| piece.get_result(sql)).optional()?.unwrap_or_default();
            sink.write_all(&piece)?;
            if (piece.len() as u64) < PIECE_BYTES {
                break;
            }
        }
        Ok(())
    }

    pub fn shared_file_names(&mut self) -> Result<Vec<String>> {
        Ok(shared_files.filter(position.eq(0)).select(name).load(self.sql())?)
    }
}
