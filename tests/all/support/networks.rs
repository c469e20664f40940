//! Tables of a small mine, which tests can use with no reference data.

/// Two sites with a link between them, three sectors on two carriers, and two repeaters.
pub const SMALL_MINE: &str =
    "Site,Name,Lat,Long,Freq (MHz),Emission,Power (dBm),Height (m),Gain (dBi),Antenna,Azimuth
Pit,Pit-Bore,-27.26,117.55,7452.5,14M0D7W,24,30,37,f699,322.1
Bore,Bore-Pit,-27.18,117.48,7613.5,14M0D7W,24,25,37,f699,142.1
Pit,LTE 1815,-27.26,117.55,1815,10M0W7D,43,30,17.5,f699,0/120/240
Pit,LTE 2140,-27.26,117.55,2140,10M0W7D,43,30,17.5,f699,0/120/240
Pit,Pit repeater,-27.26,117.55,463.225,10K1F3E,27,20,8.1,omni,
Bore,Bore repeater,-27.18,117.48,451.2,10K1F3E,20,20,8.1,omni,
";

pub const ONE_LINK: &str =
    "Site A,Site B,Lat A,Lat B,Long A,Long B,Height A,Height B,Gain A,Gain B,Power (dBm),\
Freq A (MHz),Freq B (MHz),Emission
Pit,Bore,-27.26,-27.18,117.55,117.48,30,25,37,37,24,5945.2,5990,29M6D7W
";

/// Each site is its name, latitude and longitude.
pub fn kml(sites: &[(&str, f64, f64)]) -> String {
    let placemark = |(name, south, east): &(&str, f64, f64)| {
        format!(
            "<Placemark><name>{name}</name><Point><coordinates>{east},{south},431</coordinates></Point></Placemark>"
        )
    };
    format!("<kml><Document>{}</Document></kml>", sites.iter().map(placemark).collect::<String>())
}
