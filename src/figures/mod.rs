//! Maps and plots, described once and drawn twice: as SVG here, and as PDF operations in `documents`.

#[derive(Clone, Debug)]
pub struct Figure {
    pub caption: String,
    /// What it shows, for someone who cannot see it.
    pub description: String,
}
