//! Whom to credit for the products that we know by their files' names.

const PRODUCTS: [(&str, &str); 3] = [
    (
        "copernicus_dsm",
        "Copernicus DEM © DLR e.V. and © Airbus Defence and Space GmbH, provided under Copernicus by the European \
         Union and ESA",
    ),
    ("dem-9s", "GEODATA DEM-9S, from Geoscience Australia"),
    (".hgt", "SRTM heights, from USGS and Geoscience Australia"),
];

pub fn by_name(files: impl Iterator<Item = String>) -> Option<String> {
    let files: Vec<String> = files.map(|name| name.to_lowercase()).collect();
    let used = PRODUCTS.iter().filter(|(mark, _)| files.iter().any(|name| name.contains(mark)));
    Some(used.map(|(_, credit)| *credit).collect::<Vec<_>>().join("; ")).filter(|credit| !credit.is_empty())
}
