//! The calculations of RALI MS 32, December 2014: screening, the Annex's two tests, and path loss.
//!
//! ```
//! use quietzone::engine::{self, Outcome, Transmitter, Verdict};
//!
//! let transmitter = Transmitter::from_columns([
//!     ("latitude", "-27.476556"),
//!     ("longitude", "117.832928"),
//!     ("frequency_mhz", "468.6625"),
//!     ("bandwidth_khz", "12.5"),
//!     ("power_w", "45.5 dBm"),
//!     ("height_m", "30"),
//!     ("gain_dbi", "5.15"),
//! ])?;
//! assert_eq!(engine::screen(&transmitter).outcome, Outcome::ConsultationRequired);
//!
//! // A final verdict needs terrain, from `Terrain::read`.
//! let assessment = engine::assess(&transmitter, None)?;
//! assert_eq!(assessment.verdict, Some(Verdict::Indicative));
//! # Ok::<(), engine::Error>(())
//! ```

pub(crate) mod antenna;
pub(crate) mod assessment;
pub(crate) mod geo;
pub(crate) mod propagation;
mod public;
pub(crate) mod rules;
pub(crate) mod terrain;
pub(crate) mod units;

pub use public::{
    Assessment, Caution, Error, Outcome, PathLoss, Polarisation, Screening, Terrain, Transmitter, Verdict,
    assess, path_loss, screen,
};
