//! The stored forms of transmitters, editions, results and advice.

use super::Stored;
use super::form::Form::{self, *};
use crate::engine::antenna::Pattern;
use crate::engine::assessment::Plots;
use crate::workflow::case::Found;

pub const POSITION: Form = record! { latitude: Number, longitude: Number };

const ROW: Form = record! {
    lower_mhz: Number, upper_mhz: Number, radius_km: Number, centre_dbm_hz: Number, area_dbm: Number,
};
pub const EDITION: Form = record! {
    name: Text, effective: Date, centre: POSITION, area_radius_km: Number, inner_radius_km: Number,
    outer_radius_km: Number, level_offset_db: Number, clear_path_loss_db: Number, split_mhz: Number,
    low_receiver_height_m: Number, high_receiver_height_m: Number, low_smooth_earth_adjustment_db: Number,
    high_smooth_earth_adjustment_db: Number, rows: List(&ROW),
};

const FIELD: Form = choice! {
    name, latitude, longitude, easting, northing, zone, frequency_mhz, bandwidth_khz, power_w, eirp_w, erp_w,
    pulsed, feeder_loss_db, height_m, gain_dbi, polarisation, antenna, azimuth_deg, elevation_deg, tilt_deg,
    vertical_credit, notches, service, conforms, uniform_emission, site_caution: Since(2, &Nothing),
    equipment_caution: Since(2, &Nothing), site: Since(4, &Nothing), far_site: Since(4, &Nothing),
    far_latitude: Since(4, &Nothing), far_longitude: Since(4, &Nothing), assumed: Since(4, &Nothing),
};
pub const ENTRY: Form = Map(&FIELD, &Text);

const CUT: Form = record! { angles: Omissible(&List(&Number)), losses: List(&Number) };
const PATTERN: Form = record! {
    name: Text, warnings: List(&Text), peak: Maybe(&Number),
    frequency: Maybe(&record! { low: Number, high: Number }),
    horizontal: CUT, vertical: Maybe(&CUT), earns_credit: Flag,
};
const SHAPE: Form = choice! {
    omni,
    envelope: record! { envelope: choice! { f699, s465 }, azimuth: Number, elevation: Number },
    pattern: record! { pattern: Shared(5, &PATTERN), azimuth: Number, tilt: Number, vertical_credit: Flag },
};
const NOTCH: Form = record! { from: Number, to: Number, loss: Number };
const EQUIPMENT: Form = record! {
    power: Number, power_is_eirp: Flag, pulsed: Flag, feeder_loss: Number, height: Number,
    polarisation: choice! { horizontal, vertical, other },
    antenna: record! { peak: Number, shape: SHAPE, notches: List(&NOTCH) },
};
pub const TRANSMITTER: Form = record! {
    name: Text, position: POSITION, frequency: Number, unit_assumed: Flag, bandwidth: Maybe(&Number),
    service: choice! { terrestrial, earth_station, annotated, itinerant, space, existing, spectrum, class },
    conforms: Flag, uniform_emission: Flag, equipment: Maybe(&EQUIPMENT),
    input_cautions: Since(2, &Omissible(&record! { site: Text, equipment: Text })),
    site: Since(4, &Omissible(&Text)),
    far_end: Since(4, &Omissible(&record! { site: Text, position: POSITION, elevation: Number })),
};

const CAUTION_CODE: Form = choice! {
    spans_rows, near_boundary, non_uniform_emission, marginal, check_unit, check_bandwidth, antenna_pattern,
    vertical_credit, check_site: Since(2, &Nothing), check_equipment: Since(2, &Nothing),
};
const SCREENING: Form = record! {
    distance: Number, azimuth: Number, row: Maybe(&ROW),
    outcome: choice! {
        out_of_scope, outside_frequency_range, beyond_radius, assessment_required, consultation_required,
        inner_zone,
    },
    cautions: List(&record! { code: CAUTION_CODE, message: Text, must_consult: Flag }),
};

const VERDICT: Form = choice! { complies, indicative, exceeds };
const PATH_LOSS: Form = record! {
    obstructed: Flag, free_space_db: Number, bullington_actual_db: Number, bullington_smooth_db: Number,
    spherical_db: Number, diffraction_db: Number, path_loss_db: Number,
};
const CENTRE_TEST: Form = record! {
    gain: Number, psd: Number, loss: PATH_LOSS, level: Number, threshold: Number, margin: Number,
};
const AREA_TEST: Form = record! {
    position: POSITION, distance: Number, azimuth: Number, gain: Number, loss: PATH_LOSS, level: Number,
    threshold: Number, margin: Number, cells: Whole, exceeding_cells: Whole,
    method: choice! { bounded, every_cell },
};
const SMOOTH_EARTH: Form = record! {
    distance: Number, gain: Number, free_space: Number, spherical: Number, adjustment: Number,
    path_loss: Number, level: Number, threshold: Number, margin: Number,
};
const MEASURE: Form = choice! {
    power: Number, height: Number, azimuth: Number, notch: NOTCH,
    site: record! { position: POSITION, distance: Number, bearing: Number },
    directional: Since(4, &record! { gain: Number, azimuth: Number }),
};
const SUGGESTION: Form = record! {
    kind: choice! { power, height, azimuth, notch, site, directional: Since(4, &Nothing) },
    measure: MEASURE, also: Since(4, &List(&MEASURE)), cost: Since(4, &Number),
    changes: List(&Pair(&FIELD, &Text)), centre_margin: Maybe(&Number), area_margin: Maybe(&Number),
    must_consult: Flag, power_is_eirp: Flag,
};
const GOAL: Form = record! {
    margin: Number, least_power: Maybe(&Number), least_height: Maybe(&Number), furthest_move: Maybe(&Number),
    keeps_antenna: Flag,
};
const ADVICE: Form = record! {
    headroom: Number, max_power: Maybe(&Number), max_eirp: Maybe(&Number), suggestions: List(&SUGGESTION),
    goal: Since(4, &Omissible(&GOAL)),
};
const ASSESSMENT: Form = record! {
    verdict: VERDICT, doubts: List(&Text), centre: Maybe(&CENTRE_TEST), area: Maybe(&AREA_TEST),
    smooth_earth: Maybe(&SMOOTH_EARTH), advice: Maybe(&ADVICE),
};
const TERRAIN: Form = record! {
    name: Text, cell_size_arcsec: Number, checksum: Text, missing_cells: Whole, filled_cells: Whole,
    credit: Omissible(&Text),
};
pub const FINDING: Form = record! { screening: SCREENING, assessment: Maybe(&ASSESSMENT) };
pub const RESULTS: Form = record! {
    edition: EDITION, engine_version: Text, terrain: Maybe(&TERRAIN),
    findings: List(&FINDING),
};
pub const CHANGE: Form = choice! {
    none, added, outside_channel, not_computable, levels: record! { centre: Number, area: Number },
};
pub const CLAIMED_LEVELS: Form = record! {
    losses: record! { centre: Number, area: Number }, centre_level: Number, centre_margin: Number,
    area_gain: Number, area_level: Number, area_margin: Number, verdict: VERDICT,
};

const PROFILE_PLOT: Form = record! {
    ground: List(&Pair(&Number, &Number)), transmitter_height: Number, receiver_height: Number,
};
const AREA_PLOT: Form = record! {
    lattice: record! {
        north: Number, west: Number, row_step: Number, column_step: Number, rows: Whole, columns: Whole,
    },
    block: Whole, margins: List(&Maybe(&Whole)),
};

impl Stored for Pattern {
    const FORM: Form = PATTERN;
}

impl Stored for Plots {
    const FORM: Form = record! {
        centre_path: Maybe(&PROFILE_PLOT), area_path: Maybe(&PROFILE_PLOT), area: Maybe(&AREA_PLOT),
    };
}

impl Stored for Found {
    const FORM: Form = record! {
        searched: record! {
            suggestions: List(&SUGGESTION), azimuths: Maybe(&List(&record! { from: Number, to: Number })),
            map: Maybe(&record! { margins: AREA_PLOT, exhaustive: Flag }),
            combined: Since(4, &List(&SUGGESTION)), partial: Since(4, &Maybe(&SUGGESTION)),
        },
        in_use: List(&record! {
            frequency: Number, verdict: VERDICT, centre_margin: Number, area_margin: Number, registered: Flag,
        }),
    };
}
