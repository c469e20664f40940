//! TIFF's compression methods as streams, and the predictors that go with them.

use std::io::{self, BufRead, Read};

use anyhow::{Result, bail};
use flate2::bufread::ZlibDecoder;
use weezl::BitOrder;

use crate::intake::terrain::formats::REWRITE;
use crate::intake::terrain::formats::number::unsigned;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
}

impl Compression {
    pub fn of(code: u32) -> Result<Self> {
        Ok(match code {
            1 => Self::None,
            5 => Self::Lzw,
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            50000 => Self::Zstd,
            34887 => bail!("its encoding is not supported (LERC). {REWRITE}"),
            _ => bail!("its encoding is not supported (compression method {code}). {REWRITE}"),
        })
    }

    pub fn decoder<'a>(self, stored: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::None => Box::new(stored),
            Self::Lzw => {
                let decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
                Box::new(Lzw { stored, decoder, has_failed: false })
            }
            Self::Deflate => Box::new(ZlibDecoder::new(stored)),
            Self::PackBits => Box::new(PackBits { stored, run: io::Cursor::default() }),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(stored)?.single_frame()),
        })
    }
}

struct Lzw<R> {
    stored: R,
    decoder: weezl::decode::Decoder,
    has_failed: bool,
}

impl<R: BufRead> Read for Lzw<R> {
    /// The decoder may hold output after it has taken all its input, so only its silence ends the stream.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_failed {
            let step = self.decoder.decode_bytes(self.stored.fill_buf()?, buffer);
            self.stored.consume(step.consumed_in);
            // Some writers leave out the end code, so a bad code matters only if more is wanted.
            self.has_failed = step.status.is_err();
            if step.consumed_out > 0 || (step.consumed_in == 0 && !self.has_failed) {
                return Ok(step.consumed_out);
            }
        }
        Err(io::Error::other("an LZW code is invalid"))
    }
}

struct PackBits<R> {
    stored: R,
    run: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.run.fill_buf()?.is_empty() {
            let mut byte = [0];
            self.stored.read_exact(&mut byte)?;
            self.run.set_position(0);
            let run = self.run.get_mut();
            run.clear();
            match usize::from(byte[0]) {
                128 => {}
                count @ ..128 => {
                    run.resize(count + 1, 0);
                    self.stored.read_exact(run)?;
                }
                count => {
                    self.stored.read_exact(&mut byte)?;
                    run.resize(257 - count, byte[0]);
                }
            }
        }
        self.run.read(buffer)
    }
}

/// Predictor 2: each sample of `size` bytes is stored less the one in the cell before.
pub fn add_samples(row: &mut [u8], size: usize, bands: usize, big_endian: bool) {
    let mut sums = vec![0_u64; bands];
    for (sample, band) in row.chunks_exact_mut(size).zip((0..bands).cycle()) {
        sums[band] = sums[band].wrapping_add(unsigned(sample, big_endian));
        sample.copy_from_slice(&sums[band].to_le_bytes()[..size]);
        if big_endian {
            sample.reverse();
        }
    }
}

/// Predictor 3: a row's bytes are grouped by significance, and then differenced. The result is big-endian.
pub fn add_bytes(row: &mut [u8], size: usize, bands: usize) {
    let mut groups = row.to_vec();
    for index in bands..groups.len() {
        groups[index] = groups[index].wrapping_add(groups[index - bands]);
    }
    for (place, group) in groups.chunks_exact(row.len() / size).enumerate() {
        for (sample, byte) in row.chunks_exact_mut(size).zip(group) {
            sample[place] = *byte;
        }
    }
}
