//! Maps and plots, described once and drawn twice: as SVG here, and as PDF operations in `documents`.

mod antenna_plot;
mod area_map;
mod bands;
mod column_chart;
mod dial;
mod labels;
mod legend;
mod marks;
mod network_map;
mod path_profile;
mod pattern_plot;
mod projection;
mod relief;
mod relief_tile;
pub mod scene;
mod site_map;
mod siting;
mod spectrum_plot;
mod svg;
mod tile;
mod zone_drawing;
mod zone_map;

pub use antenna_plot::antenna_plot;
pub use area_map::area_map;
pub use column_chart::{Series, column_chart};
pub use labels::shortened;
pub use marks::Mark;
pub use network_map::network_map;
pub use path_profile::path_profile;
pub use pattern_plot::pattern_plot;
pub use relief_tile::{RELIEF_NOTE, relief_tile};
pub use site_map::site_map;
pub use siting::Shading;
pub use spectrum_plot::{Plotted, spectrum_plot};
pub use tile::Tile;
pub use zone_map::{Marker, TOWNS, ZoneMap, zone_map};

#[derive(Clone, Debug)]
pub struct Figure {
    pub caption: String,
    /// What it shows, for someone who cannot see it.
    pub description: String,
    pub scene: scene::Scene,
}

impl Figure {
    /// An element to put in a page as it is: all its text is escaped.
    pub fn svg(&self) -> String {
        svg::draw(&self.scene, &self.description)
    }
}

#[cfg(test)]
mod tests;
