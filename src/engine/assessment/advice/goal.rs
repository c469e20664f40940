//! What advice aims at, and what each measure costs the applicant.

use serde::{Deserialize, Serialize};

use super::{DEEPEST_CUT, Measure};
use crate::engine::antenna::signed;
use crate::engine::assessment::Transmitter;
use crate::engine::units::{Decibels, Kilometres, Metres, Watts};

/// A new site needs a mast, power and access, which costs about as much as a cut of 8 dB.
pub(super) const COST_OF_ANY_MOVE: f64 = 15.0;

/// The margin to leave, and what the applicant can give up for it. The default only has to comply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub margin: Decibels,
    pub least_power: Option<Watts>,
    pub least_height: Option<Metres>,
    /// Unless it is given, a move is offered only by itself.
    pub furthest_move: Option<Kilometres>,
    /// It cannot be made directional, turned or screened.
    pub keeps_antenna: bool,
}

impl Goal {
    /// The margin covers the method's sensitivity to how terrain is sampled.
    pub const USUAL: Self = Self {
        margin: Decibels(3.0),
        least_power: None,
        least_height: None,
        furthest_move: None,
        keeps_antenna: false,
    };
    pub const LARGEST_MARGIN: Decibels = Decibels(60.0);

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn allows(&self, measure: Measure) -> bool {
        match measure {
            Measure::Power(power) => self.least_power.is_none_or(|least| power >= least),
            Measure::Height(height) => self.least_height.is_none_or(|least| height >= least),
            Measure::Site { distance, .. } => self.furthest_move.is_none_or(|furthest| distance <= furthest),
            Measure::Azimuth(_) | Measure::Notch(_) | Measure::Directional { .. } => !self.keeps_antenna,
        }
    }

    /// In dB.
    pub(super) fn deepest_cut(&self, power: Watts) -> f64 {
        let lowest = self.least_power.map_or(*Watts::USABLE_DBM.start(), |least| least.dbm().0);
        (power.dbm().0 - lowest).clamp(0.0, DEEPEST_CUT.0)
    }
}

/// Of losing so many dB of range. Each costs more than the last, so two small measures beat one large one.
pub(super) fn cost_of_losing(decibels: f64) -> f64 {
    decibels + decibels * decibels / 10.0
}

impl Measure {
    /// In points, which only rank one way against another. `docs/method.md` lists them.
    pub(super) fn cost_to(self, transmitter: &Transmitter) -> f64 {
        let equipment = transmitter.equipment.as_ref();
        match self {
            Self::Power(to) => equipment.map_or(0.0, |own| cost_of_losing(own.power.dbm().0 - to.dbm().0)),
            // Over open ground, range falls with height as it does with the square root of power.
            Self::Height(to) => {
                equipment.map_or(0.0, |own| cost_of_losing(20.0 * (own.height.0 / to.0).log10()))
            }
            // A link's dish is directional already, and only has to be declared so.
            Self::Directional { .. } if transmitter.far_end.is_some() => 0.0,
            Self::Directional { .. } => 12.0,
            Self::Azimuth(to) => transmitter.aim().map_or(0.0, |now| 3.0 + signed(to.0 - now.0).abs() / 3.0),
            Self::Notch(notch) => 10.0 + 2.0 * notch.loss.0,
            Self::Site { distance, .. } => COST_OF_ANY_MOVE + 3.0 * distance.0,
        }
    }
}
