//! Single values. The whole text is parsed, and what is ambiguous is refused with the cause.

use chrono::{Datelike, NaiveDate};

use super::quote;
use crate::engine::antenna::Notch;
use crate::engine::assessment::Service;
use crate::engine::propagation::Polarisation;
use crate::engine::units::{
    DIPOLE_DBI, Dbi, Dbm, Decibels, Degrees, Kilohertz, Megahertz, Metres, Watts, plain,
};

pub type Parsed<T> = Result<T, String>;

/// Undoes what word processors and spreadsheets do to signs and spaces.
pub(super) fn tidy(text: &str) -> String {
    let swapped =
        text.chars().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}' | '\u{200e}')).map(|c| match c {
            '−' | '–' | '‐' | '‑' => '-',
            c if c.is_whitespace() => ' ',
            c => c,
        });
    swapped.collect::<String>().trim().to_owned()
}

/// A number as it was written, so that a unit's power of ten can be applied without rounding.
struct Amount {
    digits: String,
    exponent: i32,
    unit: String,
}

impl Amount {
    fn read(typed: &str) -> Parsed<Self> {
        let not_a_number = || format!("{} is not a number.", quote(typed));
        let text = tidy(typed);
        let text = text.strip_prefix('\'').unwrap_or(&text);
        let body = text.strip_prefix(['-', '+']).unwrap_or(text);
        let end = body.find(|c: char| !matches!(c, '0'..='9' | '.' | ',' | ' ')).unwrap_or(body.len());
        let (figures, mut rest) = (body[..end].trim(), &body[end..]);
        if !figures.contains(|c: char| c.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let digits = ungrouped(figures).ok_or_else(|| {
            format!("{} is unclear. Write one number, with a point for decimals.", quote(typed))
        })?;
        let mut exponent = 0;
        // A lone E is for east.
        if let Some(after) = rest.strip_prefix(['e', 'E']).filter(|after| !after.is_empty()) {
            let end = after.find(|c: char| !matches!(c, '0'..='9' | '+' | '-')).unwrap_or(after.len());
            exponent = i32::from(after[..end].parse::<i8>().map_err(|_| not_a_number())?);
            rest = &after[end..];
        }
        if rest.contains(|c: char| c.is_ascii_digit()) {
            return Err(format!("{} looks like a range or a list. Give one value.", quote(typed)));
        }
        digits.parse::<f64>().ok().filter(|value| *value < 1e100).ok_or_else(not_a_number)?;
        let sign = if text.starts_with('-') { "-" } else { "" };
        Ok(Self { digits: format!("{sign}{digits}"), exponent, unit: rest.trim().to_owned() })
    }

    fn scaled(&self, power_of_ten: i32) -> f64 {
        format!("{}e{}", self.digits, self.exponent + power_of_ten).parse().unwrap_or(f64::NAN)
    }

    fn value(&self) -> f64 {
        self.scaled(0)
    }

    fn unit(&self) -> String {
        self.unit.to_lowercase()
    }

    fn unknown_unit(&self, known: &str) -> String {
        format!("{} is not a unit for this value. Use {known}.", quote(&self.unit))
    }

    /// In the unit of 10^`base` Hz, which is also what no unit means.
    fn hertz(&self, base: i32) -> Parsed<f64> {
        let power = match self.unit().as_str() {
            "" => base,
            "hz" => 0,
            "khz" => 3,
            "mhz" => 6,
            "ghz" => 9,
            _ => return Err(self.unknown_unit("Hz, kHz, MHz or GHz")),
        };
        Ok(self.scaled(power - base))
    }
}

/// Drops thousands separators, if they are where thousands separators go.
fn ungrouped(figures: &str) -> Option<String> {
    let (whole, fraction) = figures.split_at(figures.find('.').unwrap_or(figures.len()));
    let groups: Vec<&str> = whole.split([',', ' ']).collect();
    let grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    ((groups.len() == 1 || grouped) && !fraction.contains([',', ' '])).then(|| groups.concat() + fraction)
}

/// Whether the text is a number with no unit of its own.
pub(super) fn is_bare(text: &str) -> bool {
    Amount::read(text).is_ok_and(|amount| amount.unit.is_empty())
}

/// A number with no unit, or with one of `units`.
pub fn number(text: &str, units: &[&str]) -> Parsed<f64> {
    let amount = Amount::read(text)?;
    if amount.unit.is_empty() || units.iter().any(|unit| unit.eq_ignore_ascii_case(&amount.unit)) {
        Ok(amount.value())
    } else {
        Err(amount.unknown_unit(units.first().unwrap_or(&"a plain number")))
    }
}

fn within(value: f64, low: f64, high: f64, what: &str, unit: &str) -> Parsed<f64> {
    if (low..=high).contains(&value) {
        Ok(value)
    } else {
        Err(format!(
            "{what} must be from {} to {}{unit}, not {}{unit}.",
            plain(low),
            plain(high),
            plain(value)
        ))
    }
}

fn above_zero(value: f64, what: &str) -> Parsed<f64> {
    if value > 0.0 { Ok(value) } else { Err(format!("{what} must be above 0.")) }
}

pub fn frequency(text: &str) -> Parsed<Megahertz> {
    let lowered = text.to_lowercase();
    let mut words = lowered.split(|c: char| !c.is_alphabetic());
    if words.any(|word| matches!(word, "ch" | "chan" | "channel" | "cb")) {
        return Err(format!(
            "{} looks like a channel. Give its frequency: UHF CB is from 476.4 to 477.4 MHz.",
            quote(text)
        ));
    }
    if super::bands::named(text).is_some() {
        return Err(format!("{} is a band. Give a frequency in it, such as 468.6625 MHz.", quote(text)));
    }
    let amount = Amount::read(text).map_err(|cause| match cause.contains("a range") {
        true => format!(
            "{} looks like a range. Give the centre frequency, and the bandwidth separately.",
            quote(text)
        ),
        false => cause,
    })?;
    let value = above_zero(amount.hertz(6)?, "The frequency")?;
    // A bare number up to this could be a Table 1 frequency in kHz, and screening queries it.
    if amount.unit.is_empty() && value > 25_250_000.0 {
        return Err(format!("{} looks like hertz. Give it in MHz, or add the unit.", quote(text)));
    }
    let could_be_khz = amount.unit.is_empty() && value > 70_000.0;
    if !could_be_khz && !(0.003..=300_000.0).contains(&value) {
        return Err(format!("{} is not from 3 kHz to 300 GHz. Check the unit.", quote(text)));
    }
    Ok(Megahertz(value))
}

pub fn bandwidth(text: &str) -> Parsed<Kilohertz> {
    let value = match designator(&tidy(text).to_uppercase()) {
        Some(value) => value,
        None => Amount::read(text)?.hertz(3)?,
    };
    within(above_zero(value, "The bandwidth")?, 1e-6, 1e7, "The bandwidth", " kHz").map(Kilohertz)
}

pub fn check_emission(frequency: Megahertz, bandwidth: Kilohertz) -> Parsed<()> {
    if bandwidth.0 >= 2000.0 * frequency.0 {
        return Err(format!(
            "An emission {bandwidth} wide cannot be centred on {frequency}. Check both units."
        ));
    }
    Ok(())
}

/// The kHz of an ITU emission designator such as `16K0F3E`, whose letter stands for the decimal point.
fn designator(text: &str) -> Option<f64> {
    let (width, class) = text.split_at_checked(4)?;
    let class = class.trim_end_matches('-').as_bytes();
    let is_class =
        matches!(class, [b'A'..=b'X', b'0'..=b'9' | b'X', b'A'..=b'X', more @ ..] if more.len() <= 2);
    let (letter, power) =
        [('H', -3), ('K', 0), ('M', 3), ('G', 6)].into_iter().find(|(c, _)| width.contains(*c))?;
    // "250K" alone is not taken, since "100M" and the like could be a cut-off unit.
    let shaped = width.bytes().filter(u8::is_ascii_digit).count() == 3
        && (is_class || (class.is_empty() && !width.ends_with(letter)));
    shaped.then(|| format!("{}e{power}", width.replace(letter, ".")).parse().ok())?
}

pub fn power(text: &str) -> Parsed<Watts> {
    let amount = Amount::read(text)?;
    let watts = match (amount.unit.as_str(), amount.unit().as_str()) {
        ("mW", _) | (_, "milliwatts") => amount.scaled(-3),
        ("MW", _) => amount.scaled(6),
        (_, "mw") => return Err("Write mW for milliwatts or MW for megawatts.".into()),
        (_, "" | "w" | "watt" | "watts") => amount.value(),
        (_, "kw") => amount.scaled(3),
        (_, "uw" | "µw" | "μw") => amount.scaled(-6),
        (_, "dbm") => Dbm(amount.value()).watts().0,
        (_, "dbw") => Dbm(amount.value() + 30.0).watts().0,
        _ => return Err(amount.unknown_unit("W, mW, kW, dBm or dBW")),
    };
    if watts <= 0.0 && !amount.unit().starts_with("db") {
        return Err("The power must be above 0 W. For a level in dBm or dBW, add the unit.".into());
    }
    let (least, most) = Watts::USABLE_DBM.into_inner();
    within(Watts(watts).dbm().0, least, most, "The power", " dBm").map(|_| Watts(watts))
}

/// Two statements of one gain or loss may differ by this much, from rounding.
pub const ROUNDED_DB: f64 = 0.051;

pub fn gain(text: &str) -> Parsed<Dbi> {
    let amount = Amount::read(text)?;
    let value = match amount.unit().as_str() {
        "" | "dbi" => amount.value(),
        "dbd" => amount.value() + DIPOLE_DBI,
        "db" => {
            return Err("“dB” does not say which unit it is. Use dBi or dBd. If the antenna's label says only dB, dBd is the safer.".into());
        }
        _ => return Err(amount.unknown_unit("dBi or dBd")),
    };
    within(value, -30.0, 85.0, "An antenna's gain", " dBi").map(Dbi)
}

pub fn length(text: &str) -> Parsed<Metres> {
    let amount = Amount::read(text)?;
    match amount.unit().trim_end_matches("agl").trim() {
        "" | "m" | "metre" | "metres" | "meter" | "meters" => Ok(Metres(amount.value())),
        "km" => Ok(Metres(amount.scaled(3))),
        "ft" | "feet" | "foot" | "'" | "′" => Ok(Metres(amount.value() * 0.3048)),
        unit if ["asl", "msl", "ahd", "sea"].iter().any(|word| unit.contains(word)) => {
            Err(format!("{} is above sea level. Give the height above the ground.", quote(text)))
        }
        _ => Err(amount.unknown_unit("m or ft")),
    }
}

pub fn height(text: &str) -> Parsed<Metres> {
    let what = "The antenna's height above the ground";
    within(above_zero(length(text)?.0, what)?, 0.001, 2000.0, what, " m").map(Metres)
}

pub fn feeder_loss(text: &str) -> Parsed<Decibels> {
    within(number(text, &["dB"])?, 0.0, 50.0, "The feeder loss", " dB").map(Decibels)
}

fn degrees(text: &str) -> Parsed<f64> {
    number(text, &["°", "º", "deg", "degrees", "°T", "T", "° true"])
}

pub fn azimuth(text: &str) -> Parsed<Degrees> {
    within(degrees(text)?, 0.0, 360.0, "A bearing", "°").map(Degrees)
}

pub fn elevation(text: &str) -> Parsed<Degrees> {
    within(degrees(text)?, -90.0, 90.0, "The angle", "°").map(Degrees)
}

pub(super) fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// Lower case, with everything but letters and digits taken out.
pub(super) fn keyword(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn yes_or_no(text: &str) -> Parsed<bool> {
    match tidy(text).to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(format!("{} is not yes or no.", quote(text))),
    }
}

pub fn polarisation(text: &str) -> Parsed<Polarisation> {
    const OTHERS: [&str; 27] = [
        "s",
        "slant",
        "sl",
        "sr",
        "45",
        "slant45",
        "c",
        "circular",
        "cl",
        "cr",
        "lhcp",
        "rhcp",
        "d",
        "dual",
        "hv",
        "vh",
        "x",
        "xpol",
        "cross",
        "m",
        "mixed",
        "l",
        "linear",
        "elliptical",
        "other",
        "unknown",
        "notgiven",
    ];
    match keyword(text).as_str() {
        "h" | "hor" | "horiz" | "horizontal" | "hpol" => Ok(Polarisation::Horizontal),
        "v" | "vert" | "vertical" | "vpol" => Ok(Polarisation::Vertical),
        word if OTHERS.contains(&word) => Ok(Polarisation::Other),
        _ => Err(format!("{} is not a polarisation. Use H, V, slant, circular or dual.", quote(text))),
    }
}

pub fn service(text: &str) -> Parsed<Service> {
    let name = tidy(text).to_lowercase().replace([' ', '-'], "_");
    name.parse().map_err(|_| {
        format!(
            "{} is not a service. Use terrestrial, earth_station, itinerant, space, existing, spectrum, class or \
             annotated.",
            quote(text)
        )
    })
}

pub fn notches(text: &str) -> Parsed<Vec<Notch>> {
    let notch = |part: &str| {
        let unclear =
            || format!("{} is not a notch. Write bearings clockwise, then dB: 280-320:15.", quote(part));
        let (sector, loss) = part.split_once(':').ok_or_else(unclear)?;
        let (from, to) = sector.split_once('-').ok_or_else(unclear)?;
        let (from, to) = (azimuth(from)?, azimuth(to)?);
        if from.0 % 360.0 == to.0 % 360.0 {
            return Err(format!("The notch {} must start and end on different bearings.", quote(part)));
        }
        let loss = within(number(loss, &["dB"])?, 0.1, 60.0, "A notch's loss", " dB")?;
        Ok(Notch { from, to, loss: Decibels(loss) })
    };
    tidy(text).split([';', ',']).map(str::trim).filter(|part| !part.is_empty()).map(notch).collect()
}

/// Year first, or day first as Australians write it.
pub fn date(text: &str) -> Parsed<NaiveDate> {
    let text = tidy(text);
    ["%Y-%m-%d", "%d/%m/%Y", "%d %B %Y"]
        .iter()
        .find_map(|format| NaiveDate::parse_from_str(&text, format).ok())
        .filter(|date| (1950..=2200).contains(&date.year()))
        .ok_or_else(|| format!("{} is not a date. Write it like 2027-03-31 or 31/3/2027.", quote(&text)))
}

/// An Australian Business Number, spaced as the register prints it.
pub fn abn(text: &str) -> Parsed<String> {
    let digits = tidy(text).replace(' ', "");
    if digits.len() != 11 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err("An ABN has 11 digits.".into());
    }
    let weights = [10, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19];
    let sum: i32 = digits.bytes().zip(weights).map(|(digit, weight)| i32::from(digit - b'0') * weight).sum();
    if digits.starts_with('0') || (sum - weights[0]) % 89 != 0 {
        return Err("That is not a valid ABN. Check each digit.".into());
    }
    Ok(format!("{} {} {} {}", &digits[..2], &digits[2..5], &digits[5..8], &digits[8..]))
}
