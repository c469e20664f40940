use super::*;
use crate::engine::assessment::{CautionCode, screen};
use crate::engine::rules::built_in;
use crate::intake::tests::{CLEAN, faults, rows, table_of};
use crate::intake::{MOST_FAULTS, no_patterns};

/// The clean table with more columns, and with those in `without` taken out.
fn with(without: &[&str], headers: &str, values: &str) -> String {
    let [header, row] = [0, 1].map(|line| CLEAN.lines().nth(line).unwrap().split(','));
    let (header, row): (Vec<_>, Vec<_>) = header.zip(row).filter(|(name, _)| !without.contains(name)).unzip();
    format!("{},{headers}\n{},{values}\n", header.join(","), row.join(","))
}

fn site(headers: &str, values: &str) -> Result<String, String> {
    let mut table =
        table_of(with(&["latitude", "longitude"], headers, values).as_bytes(), Purpose::Screening);
    table.rows.pop().map(|(_, own)| own.position.to_string()).ok_or(format!("{:?}", table.faults))
}

fn cautions(text: &str) -> Vec<CautionCode> {
    let all = rows(text).into_iter().flat_map(|own| screen(&own, &built_in()).cautions);
    all.map(|caution| caution.code).collect()
}

#[test]
fn a_quantity_is_found_under_its_usual_names() {
    for (standard, header, value) in [
        ("height_m", "AGL (m)", "30"),
        ("height_m", "Ant. Ht AGL (m)", "30"),
        ("height_m", "Antenna centreline height (m AGL)", "30"),
        ("height_m", "Height above ground level in metres", "30"),
        ("gain_dbi", "Max Gain (dBi)", "5.15"),
        ("gain_dbi", "TxAntennaGain_dBi", "5.15"),
        ("power_w", "Max. Tx output power [dBm]", "40"),
        ("power_w", "RF power (mW)", "10000"),
        ("frequency_mhz", "Assigned Frequency (kHz)", "1842500"),
        ("bandwidth_khz", "Necessary bandwidth (Hz)", "12500"),
        ("latitude", "LAT (dd mm ss.ss)", "27 30 00.00 S"),
        ("latitude", "Site latitude GDA2020 (dd.ddddd)", "-27.5"),
    ] {
        assert_eq!(rows(with(&[standard], header, value)), rows(CLEAN), "{header}");
    }
    let loss = |headers, values| rows(with(&[], headers, values)).remove(0).equipment.unwrap().feeder_loss.0;
    assert_eq!((loss("System Loss (dB)", "3"), loss("System Loss (dB),Feeder loss", "3,2")), (3.0, 2.0));
    let radiated = rows(with(&["power_w", "gain_dbi"], "Maximum ERP (W),Antenna Pattern", "10,OD")).remove(0);
    assert!((radiated.equipment.unwrap().eirp().0 - 42.15).abs() < 1e-9);
}

#[test]
fn every_match_that_is_offered_is_a_header_that_is_known() {
    for (name, _) in MATCH_CHOICES {
        assert_eq!(check_match(name).as_deref(), Ok(name));
    }
    assert!(check_match("volume").is_err());
    assert_eq!(
        [0, 25, 26, 701, 702].map(|index| matching::unnamed(index).replace(" (no header)", "")),
        ["A", "Z", "AA", "ZZ", "AAA"]
    );
}

#[test]
fn coordinates_are_read_as_their_headers_say() {
    let expected = Ok("25.916667° S, 115.833333° E".to_owned());
    for (headers, values) in [
        ("Latitude (DMS),Longitude (DMS)", "-25.5500,115.5000"),
        ("Lat (DD.MMSS),Long (DDD.MMSS)", "25.55 S,115.5E"),
        ("Lat ddmmss,Lon dddmmss", "-255500,1155000.0"),
        ("Lat (ddmm.mmm S),Lon (dddmm.mmm)", "2555.000,11550"),
        ("Lat (deg min sec),Long (deg min sec)", "25 55 00 S,115.50"),
        ("Lat Deg,Lat Min,Lat Sec,N/S,Long Deg,Long Min,Long Sec,E/W", "25,55,0,S,115,50,0,E"),
        ("Latitude,Min,Sec,Longitude,Min,Sec", "-25,55,00,115,50,00"),
        ("Lat D,Lat M,Lat S,Lon D,Lon M,Lon S", "-25,55,0,115,50,0"),
        ("Lat (HP),Long (HP)", "-25.55,115.5"),
        ("Lat,Lat units,Long,Long units", "-25.55,DMS,115.5,DMS"),
        ("Lat (DMS),Long (DMS),Lat,Long", "-25.55,115.5,-25.916667,115.833333"),
    ] {
        assert_eq!(site(headers, values), expected, "{headers}");
    }
    for (headers, values, cause) in [
        ("Lat (DMS),Long (DMS)", "-27.476556,117.832928", "must be under 60"),
        ("Lat,Long,Datum", "-27.5,117.75,AGD84", "200 m off"),
        ("Lat,Long,EPSG", "-27.5,117.75,4202", "200 m off"),
        ("Lat (DMS),Long", "-25.55,115.5", "Only the other"),
        ("Lat,Long", "272836S,1174958E", "run together"),
        ("Lat,Long,SRID", "-27.5,117.75,4202", "200 m off"),
        ("Easting,Northing,Zone,EPSG", "582300,6960400,51,28350", "disagrees with the zone"),
        ("Easting,Northing,Zone,Datum", "582300,6960400,51,GDA94 / MGA zone 50", "disagrees with the zone"),
        ("Lat,Long,Datum", "-27.5,117.75,Local", "not a datum"),
        ("Lat (AGD66),Long (AGD66)", "-27.5,117.75", "200 m off"),
        ("Lat,Long,Format", "-27.5,117.5,DMS", "DMS"),
        ("Lat,Long,Lat minutes", "-27,117,30", "looks like a coordinate"),
        ("Lat,Min,Sec,Long", "-27,,30,117", "minutes are missing"),
    ] {
        assert!(site(headers, values).unwrap_err().contains(cause), "{headers}: {:?}", site(headers, values));
    }
    let on_the_grid = Ok("27.477494° S, 117.833041° E".to_owned());
    assert_eq!(site("Easting,Northing,Projection", "582300,6960400,MGA50"), on_the_grid);
    assert_eq!(site("Lat,Long,Easting,Northing", "-27.477494,117.833041,582300,6960400"), on_the_grid);
    assert!(site("Lat,Long,Datum,Zone,Easting,Northing", "-27.5,117.75,GDA2020 (EPSG:7844),0,0,0").is_ok());
}

#[test]
fn plain_decimals_that_could_all_be_minutes_and_seconds_get_a_caution() {
    let table = |headers: &str, sites: &[&str]| {
        let lines: String = sites.iter().map(|site| format!("{site},900,25,1,9,0\n")).collect();
        format!("{headers},freq,bw_khz,power_w,height,gain\n{lines}")
    };
    let packed = table("Lat,Long", &["-25.5500,115.5000"]);
    assert_eq!(cautions(&packed), [CautionCode::CheckSite]);
    let transmitter = rows(&packed).remove(0);
    assert!(transmitter.input_cautions.site.contains("25.916667° S, 115.833333° E"));
    let headline = crate::output::text::screening::headline(&screen(&transmitter, &built_in())).1;
    assert_eq!(headline, "Check the coordinates first");
    assert_eq!(cautions(&table("Lat,Long", &["-25.55,115.5", "-25.41,115.32"])).len(), 2);
    for plain in [
        table("Lat (decimal),Long (decimal)", &["-25.5500,115.5000"]),
        table("Lat,Long", &["-25.5500,115.5000", "-25.5570,115.5000"]),
        table("Lat,Long", &["-25.5,115.25"]),
    ] {
        assert_eq!(cautions(&plain), [], "{plain}");
    }
}

#[test]
fn a_height_above_the_sea_is_converted_with_the_ground_or_refused() {
    let table = |headers, values| with(&["height_m"], headers, values);
    for (headers, values) in [
        ("Height,Height type,Ground elevation (m)", "480,AMSL,450"),
        ("Antenna height (m AHD),Site elevation", "480,450"),
        ("Height (mAHD),Ground RL", "480,450"),
        ("Height AGL (m),Site RL (m AHD)", "30,450"),
        ("Antenna height (m),Ground height (m)", "30,450"),
        ("Height,AMSL", "30,No"),
        ("Height,Height type", "30,AGL"),
        ("Height AGL,Height AMSL", "30,480"),
        ("Height AGL,Vertical datum,Elevation (m)", "30,AHD,450"),
    ] {
        assert_eq!(rows(table(headers, values)), rows(CLEAN), "{headers}");
    }
    for (headers, values, cause) in [
        ("Height,Height type", "480,AMSL", "above sea level"),
        ("Height,AMSL", "480,Yes", "above sea level"),
        ("Height ASL (m)", "480", "above sea level"),
        ("Height,Measured from", "480,AMSL", "holds “AMSL”"),
        ("Height,Height ref", "3,roof", "not AGL or AMSL"),
        ("Height AMSL,Ground level", "30,450", "not above the ground"),
        ("AGL,Height AMSL,Ground level", "3,480,450", "disagrees"),
    ] {
        let found = faults(table(headers, values));
        assert!(found.len() == 1 && found[0].contains(cause), "{headers}: {found:?}");
        assert_eq!(table_of(table(headers, values).as_bytes(), Purpose::Screening).faults, []);
    }
    assert_eq!(
        cautions(&table("Antenna height (m),Ground elevation (m)", "470,450")),
        [CautionCode::CheckEquipment]
    );
}

#[test]
fn an_unknown_column_that_could_change_the_answer_is_never_just_a_note() {
    for (header, value, cause) in [
        ("PA output", "50", "a power"),
        ("TPO", "500", "a power"),
        ("EIRP after loss (W)", "500", "a power"),
        ("In-band power (dBm)", "50", "a power"),
        ("Expected ERP", "50", "a power"),
        ("Gain offset", "3", "a gain"),
        ("HAAT (m)", "90", "a height"),
        ("AvgPwr2", "50", "a power"),
        ("EIRP density (dBm/MHz)", "50", "a power"),
        ("Amplifier gain (dB)", "20", "a gain"),
        ("Effective height", "90", "a height"),
        ("Freq 2 (MHz)", "900", "a frequency"),
        ("Tx/Rx frequency", "900", "a frequency"),
        ("Non-conforming", "yes", "a declaration"),
        ("Power is", "EIRP", "holds “EIRP”"),
        (",Spare", "dBd,", "holds “dBd”"),
        ("Booster", "50 W", "holds “50 W”"),
    ] {
        let found = faults(with(&[], header, value));
        assert!(
            found.len() == 1 && found[0].starts_with("row 1") && found[0].contains(cause),
            "{header}: {found:?}"
        );
    }
    for (header, value) in
        [("Tower height (m)", "45"), ("Power basis", "mean"), ("Comments", "gain is in dBd")]
    {
        assert_eq!(cautions(&with(&[], header, value)), [CautionCode::CheckEquipment], "{header}");
    }
    let harmless =
        "Rx Freq (MHz),Rx level (dBm),Band (MHz),Tx/Rx spacing (MHz),Combiner loss,Long name,Owner,PA output";
    let table = table_of(with(&[], harmless, "1747,-80,1800,95,2,The hill,Us,").as_bytes(), Purpose::Update);
    assert_eq!(
        (table.ignored_columns.join(","), &table.rows[0].1.input_cautions),
        (harmless.into(), &Default::default())
    );
    assert_eq!(
        table_of(with(&[], "PA output", "50").as_bytes(), Purpose::Screening).ignored_columns,
        ["PA output"]
    );
}

#[test]
fn a_match_names_a_column_or_leaves_it_out() {
    let text = with(&["power_w", "latitude"], "PA out,Y,Spare gain", "40,-27.5,3");
    let read = |matches: Matches| {
        read_table(
            text.as_bytes(),
            Reading { purpose: Purpose::Update, patterns: &no_patterns, matches, sites: &[], most_rows: 1 },
        )
    };
    let offered: Vec<_> =
        read(&|_| None).matchable.into_iter().map(|own| (own.header, own.first_value)).collect();
    assert_eq!(
        offered,
        [("PA out", "40"), ("Y", "-27.5"), ("Spare gain", "3")].map(|(a, b)| (a.into(), b.into()))
    );
    let pairs = [("PA out", "power_dbm"), ("Y", "latitude_deg"), ("Spare gain", IGNORE)];
    let mut table =
        read(&|header| pairs.iter().find(|(own, _)| *own == header).map(|(_, ours)| ours.to_string()));
    assert!(table.rows.remove(0).1.is_like(&rows(CLEAN)[0]));
}

#[test]
fn units_are_taken_from_a_row_or_a_column_and_a_title_cannot_overrule_them() {
    let header = "Name,Lat,Long,Frequency,Bandwidth,Power,Height,Gain,Pol,Azimuth";
    let row = "Café hill,-27.5,117.75,1.8425,12.5,40,30,5.15,-,n/a";
    for units in ["-,deg,deg,GHz,kHz,dBm,m AGL,dBi,H/V,–", "–,–,–,(GHz),(kHz),(dBm),-,-,,\n---,---,---"]
    {
        assert_eq!(rows(format!("{header}\n{units}\n{row}\n")), rows(CLEAN), "{units}");
    }
    assert_eq!(rows(CLEAN.replacen('\n', "\n,-,-,-,-,-,m,-\n", 1)), rows(CLEAN));
    assert_eq!(rows(with(&["power_w"], "Power,Unit", "40,dBm")), rows(CLEAN));
    assert!(faults(format!("{header}\nBore,-,-,-,-,-,-,-\n"))[0].starts_with("row 2"));
    let bare = CLEAN.replace("height_m,gain_dbi", "Height,Gain,Azimuth");
    for title in [
        "Gains in dBd",
        "Heights in feet",
        "All heights AMSL",
        "Datum: AGD66",
        "DD.MMSS",
        "Magnetic bearings",
    ] {
        assert!(faults(format!("{title}\n{bare}"))[0].contains("This row mentions"), "{title}");
        assert!(faults(format!("{bare}Note: {title}\n"))[0].starts_with("row 3"), "{title}");
    }
}

#[test]
fn a_header_in_two_rows_is_read_as_one() {
    let row = "Café hill,-27.5,117.75,1842.5,12.5,10,5.15,30\n";
    for header in [
        "Name,Lat,Long,Tx,Tx,Tx,Antenna,Antenna\n,,,Freq (MHz),Bandwidth (kHz),Power (W),Gain (dBi),Height (m)",
        "Name,Lat,Long,Freq (MHz),Bandwidth (kHz),Power (W),Antenna,\n,,,,,,Gain (dBi),Height (m)",
        "Name,Lat,Long,Freq,Bandwidth,Power,Gain,Height\nUnits,deg,deg,MHz,kHz,W,dBi,m",
    ] {
        assert_eq!(rows(format!("{header}\n{row}")), rows(CLEAN), "{header}");
    }
    let above = |group: &str| format!(",,,,,{group}\n{CLEAN}");
    assert!((rows(above("ERP")).remove(0).equipment.unwrap().eirp().0 - 42.15).abs() < 1e-9);
    assert!(faults(above("Per carrier"))[0].contains("looks like a power"));
    assert!(faults(above(",Ground"))[0].contains("Give the antenna's height"));
}

#[test]
fn a_title_or_another_sheet_that_puts_a_column_in_doubt_stops_the_run() {
    let table = "Lat (deg),Long (deg),Frequency,BW kHz,Power (W),Height,Gain\n-27.55,117.5,900,25,1,30,0\n";
    for title in [
        "Coordinates in DD.MMSS",
        "Coordinates are degrees minutes seconds",
        "Frequencies in kHz",
        "Heights (mAHD)",
        "Heights a.s.l.",
        "Australian Geodetic Datum 1966",
        "Coordinate system: EPSG:20350",
        "Gains relative to a half-wave dipole",
        "All powers are ERP",
    ] {
        assert!(faults(format!("{title}\n{table}"))[0].contains("This row mentions"), "{title}");
    }
    assert_eq!(rows(format!("7.5 GHz links for Sea View by AMG Consulting\n{table}* Draft\n")).len(), 1);
    let grid = "MGA zone 50\nEasting,Northing,Zone,Freq\n582300,6960400,51,450\n";
    assert!(faults(grid)[0].contains("zone 50, and a row gives another"));

    let beside = |other: &str| {
        let mut book = rust_xlsxwriter::Workbook::new();
        for text in [table, other] {
            book.add_worksheet().write_row_matrix(0, 0, text.lines().map(|line| line.split(','))).unwrap();
        }
        table_of(&book.save_to_buffer().unwrap(), Purpose::Update)
    };
    assert!(beside("Site,Y,X,MHz\nB,-26.9,116.8,150").faults[0].cause.contains("also has a site, in row 2"));
    assert!(beside("All coordinates are AGD66").faults[0].cause.contains("“Sheet2” mentions an old datum"));
    assert_eq!(beside("Rev A").ignored_sheets, ["Sheet2"]);
}

#[test]
fn the_registers_table_gives_its_higher_level_and_its_zeros_are_unknown() {
    let header = "LICENCE_NO,DEVICE_TYPE,LATITUDE,LONGITUDE,FREQUENCY,BANDWIDTH,CARRIER_FREQ,TRANSMITTER_POWER,\
                  TRANSMITTER_POWER_UNIT,EIRP,EIRP_UNIT,HEIGHT,GAIN";
    let table = |equipment: &str| {
        format!(
            "{header}\n1/1,T,-27.45,117.8,99100000,200000,99100000,{equipment}\n1/1,R,-27.4,117.8,9e7,0,0,0,,0,,0,0\n"
        )
    };
    let found = rows(table("1E-06,W,5000,W,40,2.2"));
    assert!(
        found.len() == 1 && (found[0].equipment.as_ref().unwrap().eirp().watts().0 - 5000.0).abs() < 1e-6
    );
    assert!(["1 µW", "5 kW"].iter().all(|level| found[0].input_cautions.equipment.contains(level)));
    let unknown = table("20,W,0,,0,0");
    assert_eq!(table_of(unknown.as_bytes(), Purpose::Screening).receivers, 1);
    let asked = faults(unknown);
    assert!(
        asked[0].contains("Give the antenna's height") && asked[1].contains("Give the antenna's peak gain")
    );
}

#[test]
fn reading_stops_at_the_limits_of_rows_and_faults() {
    let found = faults(format!("{CLEAN}{}", "x,y\n".repeat(10_000)));
    assert!(found.len() < MOST_FAULTS + 10 && found.last().unwrap().contains("reading stopped here"));
    let reading = Reading {
        purpose: Purpose::Update,
        patterns: &no_patterns,
        matches: &|_| None,
        sites: &[],
        most_rows: 2,
    };
    let table = read_table(format!("{CLEAN}a\nb\n").as_bytes(), reading);
    assert_eq!(table.faults[0].cause, "the file has 3 rows of transmitters, and the limit is 2");
}

#[test]
fn a_damaged_table_is_read_or_refused() {
    let samples = [
        format!("Sites\n{}Notes: none\n", with(&["height_m"], "Height,Height type,Elevation,Comments", "480,AMSL,450,ok")),
        "Lat (DMS);Long Deg;Min;Sec;Freq;Emission;EIRP;Unit;AGL\n;;;;GHz;-;;;ft\n-27,2836;117;49;58,5;7,5;28M0D7W;40;dBW;90\n".into(),
        "LICENCE_NO,LATITUDE,LONGITUDE,FREQUENCY,BANDWIDTH,TRANSMITTER_POWER,EIRP,EIRP_UNIT,HEIGHT,EMISSION\n\
         1/1,26d 02m 42.36s S,117.8,99100000,200000,1E-06,5000,W,40,16K0F3E\n".into(),
    ];
    let edition = built_in();
    crate::common::mutation::survives("table", &samples, 600, |bytes| {
        let table = table_of(bytes, Purpose::Assessment(&edition));
        assert_ne!(table.rows.is_empty(), table.faults.is_empty());
        table.faults.is_empty()
    });
}
