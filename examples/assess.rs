//! Assesses one transmitter through the library: `cargo run --example assess -- [TERRAIN]`.

use quietzone::engine::{self, Error, Polarisation, Terrain, Transmitter};

fn main() -> Result<(), Error> {
    let transmitter = Transmitter::from_columns([
        ("latitude", -27.476556),
        ("longitude", 117.832928),
        ("frequency_mhz", 468.6625),
        ("bandwidth_khz", 12.5),
        ("power_w", 35.8),
        ("height_m", 30.0),
        ("gain_dbi", 5.15),
    ])?;
    let screening = engine::screen(&transmitter);
    println!("{:?}, {:.3} km from the centre", screening.outcome, screening.distance_km);

    let terrain = std::env::args_os().nth(1).map(Terrain::read).transpose()?;
    let assessment = engine::assess(&transmitter, terrain.as_ref())?;
    if let Some(verdict) = assessment.verdict {
        println!("{verdict:?}. {}", assessment.doubts.join(" "));
    }
    if let Some(margin) = assessment.centre_margin_db {
        println!("The margin at the centre is {margin:.1} dB");
    }

    let over_a_ridge = [(0.0, 400.0), (20.0, 520.0), (50.0, 380.0)];
    let loss = engine::path_loss(&over_a_ridge, 468.6625, 30.0, 15.0, Polarisation::Vertical)?;
    println!("The loss over a ridge is {:.1} dB", loss.path_loss_db);
    Ok(())
}
