//! Whom to credit for the products that we know by their files' names.

/// What terrain that was installed in formats 1 to 4 says, which is less than the licence asks.
const SHORT_COPERNICUS: &str = "Copernicus DEM © DLR e.V. and © Airbus Defence and Space GmbH, provided under \
                                Copernicus by the European Union and ESA";
const OTHERS: [(&str, &str); 2] = [
    ("dem-9s", "GEODATA DEM-9S, from Geoscience Australia"),
    (".hgt", "SRTM heights, from USGS and Geoscience Australia"),
];

/// The two notices that Article 6 (b) and (c) of its licence prescribe for adapted data. The 30 m and 90 m
/// products have a licence each.
fn copernicus(cell_size_arcsec: f64) -> String {
    let product = if cell_size_arcsec < 2.0 { "Copernicus WorldDEM-30" } else { "Copernicus WorldDEM-90" };
    format!(
        "Produced using {product} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 provided under \
         COPERNICUS by the European Union and ESA; all rights reserved. The organisations in charge of the \
         Copernicus programme by law or by delegation do not incur any liability for any use of the {product}"
    )
}

pub fn by_name(files: impl Iterator<Item = String>, cell_size_arcsec: f64) -> Option<String> {
    let files: Vec<String> = files.map(|name| name.to_lowercase()).collect();
    let copernicus = copernicus(cell_size_arcsec);
    let products = [("copernicus_dsm", copernicus.as_str())].into_iter().chain(OTHERS);
    let used = products.filter(|(mark, _)| files.iter().any(|name| name.contains(mark)));
    Some(used.map(|(_, credit)| credit).collect::<Vec<_>>().join("; ")).filter(|credit| !credit.is_empty())
}

pub fn in_full(credit: &str, cell_size_arcsec: f64) -> String {
    credit.replace(SHORT_COPERNICUS, &copernicus(cell_size_arcsec))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copernicus_is_credited_in_its_licences_words_even_if_it_was_installed_with_fewer() {
        let credit =
            |size| by_name(["Copernicus_DSM_COG_30_S27_00_E116_00_DEM.tif".to_owned()].into_iter(), size);
        let notice = "using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH \
                      2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved";
        assert!(credit(3.0).unwrap().contains(notice));
        assert!(credit(1.0).unwrap().ends_with("any liability for any use of the Copernicus WorldDEM-30"));
        assert_eq!(Some(in_full(SHORT_COPERNICUS, 3.0)), credit(3.0));
        assert_eq!(in_full("Our own survey", 3.0), "Our own survey");
    }
}
