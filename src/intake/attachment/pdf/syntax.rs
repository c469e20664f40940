//! PDF's values (ISO 32000-1 §7.3), each charged to the budget before it is made.

use lopdf::{Dictionary, Object, ObjectId, StringFormat};

use super::Flaw;
use super::budget::{Budget, KEY_BYTES, VALUE_BYTES};

const DEEPEST: usize = 50;

pub struct Parser<'a> {
    bytes: &'a [u8],
    pub at: usize,
    budget: &'a Budget,
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, 0 | b'\t' | b'\n' | 0x0C | b'\r' | b' ')
}

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%')
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], at: usize, budget: &'a Budget) -> Self {
        Self { bytes, at: at.min(bytes.len()), budget }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// Every byte is passed here, so that reading the same ones again and again is paid for.
    fn run(&mut self, mut wanted: impl FnMut(u8) -> bool) -> Result<&'a [u8], Flaw> {
        let rest = self.rest();
        let length = rest.iter().position(|byte| !wanted(*byte)).unwrap_or(rest.len());
        self.at += length;
        self.budget.spend(length + 3)?;
        Ok(&rest[..length])
    }

    fn skip_space(&mut self) -> Result<(), Flaw> {
        self.run(is_space)?;
        while self.rest().starts_with(b"%") {
            self.run(|byte| byte != b'\n' && byte != b'\r')?;
            self.run(is_space)?;
        }
        Ok(())
    }

    /// Passes `mark` if it comes next.
    pub fn takes(&mut self, mark: &[u8]) -> Result<bool, Flaw> {
        self.skip_space()?;
        let is_next = self.rest().starts_with(mark);
        self.at += if is_next { mark.len() } else { 0 };
        Ok(is_next)
    }

    pub fn whole_number<T: std::str::FromStr>(&mut self) -> Result<T, Flaw> {
        self.skip_space()?;
        let digits = self.run(|byte| byte.is_ascii_digit())?;
        str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).ok_or(Flaw::Damaged)
    }

    /// Two numbers and then `keyword`, as in `12 0 obj`.
    pub fn id(&mut self, keyword: &[u8]) -> Result<ObjectId, Flaw> {
        let id = (self.whole_number()?, self.whole_number()?);
        if self.takes(keyword)? { Ok(id) } else { Err(Flaw::Damaged) }
    }

    pub fn value(&mut self) -> Result<Object, Flaw> {
        self.nested(0)
    }

    fn nested(&mut self, depth: usize) -> Result<Object, Flaw> {
        if depth > DEEPEST {
            return Err(Flaw::Damaged);
        }
        self.budget.hold(VALUE_BYTES)?;
        self.skip_space()?;
        let opening = self.rest();
        match opening {
            [b'<', b'<', ..] => self.at += 2,
            [b'<' | b'(' | b'[' | b'/', ..] => self.at += 1,
            _ => return self.word(),
        }
        Ok(match opening {
            [b'<', b'<', ..] => self.dictionary(depth)?.into(),
            [b'<', ..] => Object::String(self.hexadecimal()?, StringFormat::Hexadecimal),
            // lopdf writes hexadecimal in time that is in step with its length, and brackets in far more.
            [b'(', ..] => Object::String(self.literal()?, StringFormat::Hexadecimal),
            [b'/', ..] => Object::Name(self.name()?),
            _ => {
                let mut items = Vec::new();
                while !self.takes(b"]")? {
                    items.push(self.nested(depth + 1)?);
                }
                items.shrink_to_fit();
                items.into()
            }
        })
    }

    fn dictionary(&mut self, depth: usize) -> Result<Dictionary, Flaw> {
        let mut entries = Dictionary::new();
        while self.takes(b"/")? {
            self.budget.hold(KEY_BYTES)?;
            let key = self.name()?;
            self.skip_space()?;
            // Readers forgive a last key that has no value.
            if !self.rest().starts_with(b">>") {
                entries.set(key, self.nested(depth + 1)?);
            }
        }
        entries.as_hashmap_mut().shrink_to_fit();
        if self.takes(b">>")? { Ok(entries) } else { Err(Flaw::Damaged) }
    }

    fn word(&mut self) -> Result<Object, Flaw> {
        let start = self.at;
        // Only one generation of an object is in use, so references leave it out.
        if let Ok((number, _)) = self.id(b"R") {
            return Ok(Object::Reference((number, 0)));
        }
        self.at = start;
        let number = self.run(|byte| byte.is_ascii_digit() || matches!(byte, b'+' | b'-' | b'.'))?;
        if let Ok(number) = str::from_utf8(number)
            && !number.is_empty()
        {
            // Readers take a malformed number for zero.
            let real = || number.parse().ok().filter(|real: &f32| real.abs() < 1e15).unwrap_or(0.0);
            return Ok(number.parse().map_or_else(|_| Object::Real(real()), Object::Integer));
        }
        match self.run(is_regular)? {
            b"true" => Ok(true.into()),
            b"false" => Ok(false.into()),
            b"null" | b"endobj" => Ok(Object::Null),
            _ => Err(Flaw::Damaged),
        }
    }

    fn name(&mut self) -> Result<Vec<u8>, Flaw> {
        let mut rest = self.run(is_regular)?;
        self.budget.hold(rest.len())?;
        let mut name = Vec::with_capacity(rest.len());
        while let [first, after @ ..] = rest {
            let coded = match rest {
                [b'#', high, low, ..] => hex_digit(*high).zip(hex_digit(*low)),
                _ => None,
            };
            name.push(coded.map_or(*first, |(high, low)| high << 4 | low));
            rest = if coded.is_some() { &after[2..] } else { after };
        }
        Ok(name)
    }

    fn hexadecimal(&mut self) -> Result<Vec<u8>, Flaw> {
        let written = self.run(|byte| byte != b'>')?;
        self.budget.hold(written.len())?;
        let digits: Vec<u8> = written.iter().copied().filter_map(hex_digit).collect();
        let bytes = digits.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect();
        if self.takes(b">")? { Ok(bytes) } else { Err(Flaw::Damaged) }
    }

    fn literal(&mut self) -> Result<Vec<u8>, Flaw> {
        let mut depth = 1;
        let mut is_escaped = false;
        let written = self.run(|byte| {
            match byte {
                b'(' if !is_escaped => depth += 1,
                b')' if !is_escaped => depth -= 1,
                _ => {}
            }
            is_escaped = byte == b'\\' && !is_escaped;
            depth > 0
        })?;
        self.budget.hold(written.len())?;
        if self.takes(b")")? { Ok(unescaped(written)) } else { Err(Flaw::Damaged) }
    }
}

fn unescaped(mut rest: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(rest.len());
    loop {
        let (byte, length) = match rest {
            [] => return bytes,
            [b'\\', b'\r', b'\n', ..] => (None, 3),
            [b'\\', b'\r' | b'\n', ..] => (None, 2),
            [b'\\', b'0'..=b'7', ..] => {
                let digits = rest[1..].iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7'));
                let code = digits.clone().fold(0, |code: u8, digit| code << 3 | (digit - b'0'));
                (Some(code), 1 + digits.count())
            }
            [b'\\', letter, ..] => {
                let named = b"nrtbf".iter().position(|name| name == letter);
                (Some(named.map_or(*letter, |index| b"\n\r\t\x08\x0C"[index])), 2)
            }
            [byte, ..] => (Some(*byte), 1),
        };
        bytes.extend(byte);
        rest = &rest[length..];
    }
}
