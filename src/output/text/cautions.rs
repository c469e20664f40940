//! Cautions, as they are shown with one result or above many.

use super::{Block, Tone};
use crate::engine::assessment::{Caution, CautionCode, Screening, Transmitter};
use crate::engine::units::counted;

const MOST_CAUTIONS_LISTED: usize = 12;

pub fn caution_title(code: CautionCode) -> &'static str {
    match code {
        CautionCode::SpansRows => "The emission reaches another row of Table 1",
        CautionCode::NearBoundary => "The site is close to a boundary",
        CautionCode::NonUniformEmission => "The emission is not uniform",
        CautionCode::Marginal => "The margin is thin",
        CautionCode::CheckUnit => "The frequency has no unit",
        CautionCode::CheckBandwidth => "Check the bandwidth’s unit",
        CautionCode::AntennaPattern => "Check the antenna’s pattern",
        CautionCode::VerticalCredit => "Vertical credit claimed by the applicant",
        CautionCode::CheckSite => "Check how the coordinates were read",
        CautionCode::CheckEquipment => "Check how the equipment was read",
    }
}

/// For a list or a summary: the cautions on how transmitters were given, each once, with the names that it is on.
pub fn input_cautions<'a>(screened: impl Iterator<Item = (&'a Transmitter, &'a Screening)>) -> Vec<Block> {
    let mut raised: Vec<(&Caution, Vec<&str>)> = Vec::new();
    let mut unlisted = 0;
    for (transmitter, screening) in screened {
        for caution in screening.cautions.iter().filter(|caution| caution.code.is_about_input()) {
            match raised.iter().position(|(known, _)| *known == caution) {
                Some(place) => raised[place].1.push(&transmitter.name),
                None if raised.len() < MOST_CAUTIONS_LISTED => {
                    raised.push((caution, vec![&transmitter.name]))
                }
                None => unlisted += 1,
            }
        }
    }
    let mut codes: Vec<CautionCode> = raised.iter().map(|(caution, _)| caution.code).collect();
    codes.sort_by_key(|code| caution_title(*code));
    codes.dedup();
    let callout = |code: CautionCode| {
        let lines = raised.iter().filter(|(caution, _)| caution.code == code).map(|(caution, names)| {
            let whose = if names.len() > 4 { counted(names.len(), "transmitter") } else { names.join(", ") };
            format!("{whose}: {}", caution.message)
        });
        Block::callout(Tone::Caution, caution_title(code), lines.collect::<Vec<_>>().join("\n"))
    };
    let more = (unlisted > 0).then(|| {
        Block::paragraph(format!(
            "{} like these will be found with each result.",
            counted(unlisted, "more caution")
        ))
    });
    codes.into_iter().map(callout).chain(more).collect()
}

pub(super) fn cautions(screening: &Screening) -> impl Iterator<Item = Block> {
    let callout =
        |caution: &Caution| Block::callout(Tone::Caution, caution_title(caution.code), &caution.message);
    screening.cautions.iter().map(callout)
}
