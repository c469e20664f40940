//! Numbers as binary files store them.

#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    U8,
    I16,
    U16,
    I32,
    U32,
    U64,
    F32,
    F64,
}

impl Number {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_whole(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    #[inline]
    pub fn value(self, bytes: &[u8], big_endian: bool) -> f64 {
        let bits = unsigned(bytes, big_endian);
        match self {
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => bits as f64,
            Self::I16 => f64::from(bits as i16),
            Self::I32 => f64::from(bits as i32),
            Self::F32 => f64::from(f32::from_bits(bits as u32)),
            Self::F64 => f64::from_bits(bits),
        }
    }
}

/// From 1, 2, 4 or 8 bytes. Each length is written out, because this runs for every cell.
#[inline]
pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let little = match *bytes {
        [a] => u64::from(a),
        [a, b] => u64::from(u16::from_le_bytes([a, b])),
        [a, b, c, d] => u64::from(u32::from_le_bytes([a, b, c, d])),
        _ => bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)),
    };
    if big_endian { little.swap_bytes() >> (64 - 8 * bytes.len()) } else { little }
}
