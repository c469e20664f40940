//! How the results are worked out, and how we read MS 32 where it is unclear.

use super::{Block, Table, glossary};
use crate::engine::antenna::{CREDIT_WINDOW, MOST_CREDIT};
use crate::engine::propagation::EARTH_RADIUS_KM;
use crate::engine::rules::{Edition, TERRAIN_FRINGE_KM};
use crate::engine::units::plain;
use crate::output::text::Title::{Figures, Words};

const NOT_OFFICIAL: &str = "This is not an official ACMA or CSIRO service. Only ACMA decides whether to issue a \
                            licence, and only the MRO entity speaks for the observatory.";

const BAND_PLANS: &str = "MS 32 cites the Radiocommunications (Mid-West Radio Quiet Zone) Frequency Band Plan 2011. \
    The Radiocommunications (Australian Radio Quiet Zone Western Australia) Frequency Band Plan 2023 replaced it on \
    1 April 2023. Secondary sources give both the same centre, radii and frequency range, and no supplementary \
    zones. We have not checked the text of either plan.";

/// The site's page on the method.
pub fn explain(edition: &Edition) -> Vec<Block> {
    let mut blocks = vec![
        Block::Paragraph(format!(
            "Radio telescopes in the Murchison, in Western Australia, listen for very faint signals. ACMA’s \
             instruction MS 32 says which new transmitters around them must be assessed, and who must consult the \
             observatory before applying for a licence. This page follows {}.",
            edition.name
        )),
        Block::paragraph(NOT_OFFICIAL),
        Block::heading("The zones"),
        Block::Paragraph(format!(
            "Every distance is measured to the centre at {} (GDA94). MS 32 protects radio astronomy within {} of \
             it. The first line below that fits a transmitter gives its outcome.",
            edition.centre, edition.area_radius
        )),
        outcomes(edition),
        Block::paragraph(BAND_PLANS),
        Block::heading("Radii and thresholds"),
        table_1(edition),
        Block::heading("The two tests"),
    ];
    blocks.extend(tests(edition));
    blocks.push(Block::heading("Path loss"));
    blocks.extend(path_loss(edition));
    blocks.push(Block::heading("Where MS 32 is unclear"));
    blocks.extend(readings(edition));
    blocks.extend([Block::heading("Terms"), glossary::all().block()]);
    blocks
}

/// What a report needs to stand alone, under a heading of its own.
pub(super) fn for_report(edition: &Edition) -> Vec<Block> {
    let mut blocks = tests(edition);
    blocks.push(Block::subheading("Path loss"));
    blocks.extend(path_loss(edition));
    blocks.push(Block::subheading("Where MS 32 is unclear"));
    blocks.extend(readings(edition));
    blocks.push(Block::small_print(BAND_PLANS));
    blocks
}

fn outcomes(edition: &Edition) -> Block {
    let mut table = Table::new("Screening", &["The transmitter is", "What MS 32 asks", "Section"]);
    for (condition, meaning, section) in [
        (
            "Itinerant, under a space licence, already licensed and unchanged, or under a spectrum or class licence \
             with no annotation"
                .to_owned(),
            "Nothing: it is out of scope",
            "2.2",
        ),
        (format!("Outside {}", edition.frequency_range()), "Nothing: it is outside the frequency range", "2.2"),
        (
            format!("Within {}, in the inner zone", edition.inner_radius),
            "Consult. It is secondary to radio astronomy, and a licence is unlikely",
            "3, 4.2",
        ),
        (
            "Beyond the radius for its frequency, and conforms to ACMA’s service models".to_owned(),
            "No assessment or consultation, even in the outer zone",
            "4.1, 4.3",
        ),
        (
            format!("Within {}, in the outer zone", edition.outer_radius),
            "Assess, and consult whatever the result",
            "3, 4.2",
        ),
        ("Anywhere else".to_owned(), "Assess, and consult if a threshold is exceeded", "4.2"),
    ] {
        table.row([condition, meaning.into(), section.into()]);
    }
    Block::Table(table)
}

fn table_1(edition: &Edition) -> Block {
    let area = format!("Threshold within {} (dBm)", edition.area_radius);
    let mut table = Table::with_figures(
        "Table 1 of MS 32. A row includes its upper limit but not its lower.",
        &[
            Words("Frequency"),
            Figures("Coordination radius (km)"),
            Figures("Threshold at the centre (dBm/Hz)"),
            Figures(&area),
        ],
    );
    for row in &edition.rows {
        table.row([
            row.to_string(),
            plain(row.radius.0),
            plain(row.centre_threshold.0),
            plain(row.area_threshold.0),
        ]);
    }
    Block::Table(table)
}

fn tests(edition: &Edition) -> Vec<Block> {
    let offset = plain(edition.level_offset.0);
    let area = edition.area_radius;
    let mut table = Table::new("The Annex’s sums", &["Test", "Level", "Threshold"]);
    table.row([
        "Centre".into(),
        format!("P − 10 log(bandwidth in Hz) + G − PPL − {offset}"),
        "Column 3, dBm/Hz".into(),
    ]);
    table.row([
        "Area".into(),
        format!("The highest P + G − PPL − {offset} at any terrain cell within {area} of the centre"),
        "Column 4, dBm".into(),
    ]);
    table.row([
        "Smooth Earth estimate".into(),
        format!("P + G − (FSL + S − adjustment) − {offset} at the area’s nearest edge"),
        "Column 4, as an indicator only".into(),
    ]);
    vec![
        Block::paragraph(
            "A transmitter complies when it passes both the centre test and the area test. The margin is the \
             threshold less the level, and a level equal to the threshold passes. Nothing is rounded before it is \
             compared, so printed lines may differ from their sum in the last digit.",
        ),
        Block::Table(table),
        Block::paragraph(
            "P is the power into the antenna in dBm, and the peak if it is pulsed. G is the antenna’s gain towards \
             the point. PPL is the path loss, FSL the free-space loss and S the loss over a smooth, spherical Earth.",
        ),
        Block::paragraph(format!(
            "With an antenna pattern, G is the peak less the horizontal cut’s loss. The vertical cut counts only at \
             the applicant’s request: its least loss within {CREDIT_WINDOW} of the horizon after any tilt, in front of \
             the antenna, and at most {MOST_CREDIT}. A pattern measured in another band earns no loss."
        )),
        Block::paragraph(
            "A result is only indicative if the site is in the inner zone, or if the terrain is absent, coarser \
             than 9″, or missing anywhere in the area or on a path to it. Missing terrain is never taken as sea level.",
        ),
    ]
}

fn path_loss(edition: &Edition) -> Vec<Block> {
    vec![
        Block::Paragraph(format!(
            "An unobstructed path loses FSL + {}. An obstructed path loses FSL plus the diffraction loss of \
             Recommendation ITU-R P.526, section 4.5: the Bullington loss over the terrain, plus any amount by which \
             the spherical-Earth loss exceeds the Bullington loss over a smooth surface fitted to that terrain.",
            edition.clear_path_loss
        )),
        Block::Paragraph(format!(
            "The Earth’s effective radius is {EARTH_RADIUS_KM} km (k = 4/3), and the ground is land with a relative \
             permittivity of 22 and a conductivity of 0.003 S/m. The receiver is {} above ground from {} up, and {} \
             below that. The path to the centre is sampled every 25 m. Paths into the area are sampled every 25 m for \
             each arc-second of the terrain’s cell size, and at least every 225 m. For a polarisation other than \
             horizontal or vertical, whichever of the two loses less is used.",
            edition.high_receiver_height_m, edition.split_mhz, edition.low_receiver_height_m
        )),
    ]
}

fn readings(edition: &Edition) -> [Block; 2] {
    let lowest = edition.rows.first().map(|row| row.lower).unwrap_or_default();
    let readings = vec![
        format!(
            "Section 4.3 clears only services that conform to ACMA’s service models. One that does not is assessed \
             even beyond the radius, and within {} it also consults.",
            edition.outer_radius
        ),
        format!(
            "Exactly {lowest} has no row in Table 1 (footnote 9). Its emission still reaches into the first row, and \
             is cautioned for that."
        ),
        "An emission whose edge only touches another row does not span it.".into(),
        "An emission of unknown bandwidth counts as a sliver either side of its frequency.".into(),
        "Section 4.2 speaks of exceeding “column 3 and 4”. Failing either test counts as exceeding.".into(),
        "A path is obstructed when the terrain, with the Earth’s bulge, reaches the straight ray. A Fresnel-zone \
         test would give a slightly obstructed path less loss than a clear one."
            .into(),
        "Section 4.5 of P.526 is taken to be the delta-Bullington method, as in its current edition and in ITU’s \
         validation examples. The text of edition 12, which MS 32 cites, has not been compared."
            .into(),
        format!(
            "The Smooth Earth adjustment is {} up to {} and {} above. The Annex gives both at exactly that \
             frequency, and we take the first.",
            edition.low_smooth_earth_adjustment_db, edition.split_mhz, edition.high_smooth_earth_adjustment_db
        ),
        "A notch is the applicant’s claim. Where notches overlap, only the deepest counts.".into(),
        format!(
            "Terrain is kept out to the largest radius plus {TERRAIN_FRINGE_KM} km. A site beyond the terrain gets \
             only an indicative result."
        ),
    ];
    [
        Block::paragraph("Where the instruction can be read in more than one way, we read it as follows."),
        Block::List(readings),
    ]
}
