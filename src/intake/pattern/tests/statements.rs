//! Whatever a file says that bears on the gain is used, or stops the run.

use super::*;

fn refusal(text: &str) -> String {
    read_pattern("file", text.as_bytes()).unwrap_err()
}

#[track_caller]
fn assert_set_aside(text: &str, cause: &str) {
    let pattern = read(text);
    assert_losses(&pattern.horizontal, &[(0.0, 0.0), (100.0, 0.0), (180.0, 0.0)]);
    assert!(pattern.vertical.is_none());
    assert!(pattern.warnings[0].contains(cause) && pattern.warnings[0].contains("every direction"));
}

fn peak(text: &str) -> f64 {
    (read(text).peak.unwrap().0 * 100.0).round() / 100.0
}

#[test]
fn nsma_tolerances_and_phases_are_not_gains() {
    for gain in ["16.8,0.5", "16.8, 1", "16.8 0.5", "16,8", "16,8;0,5", "16.8 +/- 0.5", "16.8 dBi,0.5"] {
        assert_eq!(
            peak(&nsma().replace("DBD/", "DBI/").replace("N:,7.85", &format!("N:,{gain}"))),
            16.8,
            "{gain}"
        );
    }
    assert_eq!(peak(&nsma().replace("MDGAIN:,7.85", "MDGAIN:,8,0.5")), 10.15);
    for phase in [",-45.5\n", ", 170\n", ",0,\n"] {
        assert_eq!(read(&nsma().replace(",\n", phase)), read(&nsma()), "{phase}");
    }
    assert!(refusal(&nsma().replace("\n90,-9.00,", "\n90, ,-45")).contains("not an angle and one value"));
}

#[test]
fn absolute_cuts_raise_a_gain_and_never_lower_it() {
    let file = |units: &str, stated: &str| {
        let (h, v) = (nsma_cut("H", "V/V", |a| 12.0 - across(a)), nsma_cut("V", "V/V", |a| 15.0 - down(-a)));
        format!("GUNITS:,{units}\nMDGAIN:,{stated}\n{h}{v}")
    };
    for (units, stated, expected, warnings) in [
        ("DBI/DBI", "10", 15.0, 1),
        ("DBI/DBD", "15", 17.15, 1),
        ("DBI/DBI", "18", 18.0, 0),
        ("DBD/DBI", "", 15.0, 0),
    ] {
        let text = file(units, stated);
        assert_panel(&read(&text));
        assert_eq!((peak(&text), read(&text).warnings.len()), (expected, warnings), "{units} {stated}");
    }
}

#[test]
fn a_cross_polar_cut_counts_where_it_is_the_stronger() {
    let pattern = read(&nsma().replace("-40.00", "-12.00"));
    assert_losses(&pattern.horizontal, &[(90.0, 9.0), (180.0, 12.0)]);
    assert!(pattern.warnings[0].contains("6.0 dB stronger"), "{:?}", pattern.warnings);
}

#[test]
fn an_nsma_file_holds_one_whole_antenna() {
    for (more, cause) in [
        ("GUNITS:,DBI/LIN", "earlier GUNITS"),
        ("MODNUM:,Other", "earlier MODNUM"),
        ("NOFREQ:,2", "2 frequencies"),
        ("PATFRE:,470\nNUMCUT:,2", "5 cuts"),
    ] {
        assert!(refusal(&(nsma() + more)).contains(cause), "{more}");
    }
    assert!(refusal(&nsma().replace("PATCUT:,AZ", "PATCUT:,45")).contains("H or AZ"));
    assert!(read(&(nsma() + "PATFRE:,2600")).warnings[0].contains("between 450.5 MHz and 2600 MHz"));
    assert!(read(&nsma().replace("450.5", "UHF")).warnings[0].contains("not a frequency"));
    let wide = read(&nsma().replace("PATFRE:,450.5", "LOWFRQ:,700\nHGHFRQ:,2700"));
    assert_eq!((wide.frequency.unwrap().to_string(), wide.warnings.len()), ("700 to 2700 MHz".into(), 0));
}

#[test]
fn a_stated_tilt_can_put_the_vertical_cut_in_doubt() {
    let upside_down = format!("GUNITS:,DBI/DBR\nELTILT:,4.0,0.5\n{}", nsma_cut("H", "V/V", |a| -across(a)))
        + &nsma_cut("V", "V/V", |angle| -down(angle));
    for (text, cause) in [(upside_down, "4° above"), (msi() + "TILT MECHANICAL 6", "mechanical tilt of 6°")]
    {
        let pattern = read(&text);
        assert!(!pattern.earns_credit() && pattern.warnings[0].contains(cause), "{cause}");
    }
    assert_eq!(read(&(msi() + "ELECTRICAL_TILT 4\nMECHANICAL_TILT 0")), read(&msi()));
}

#[test]
fn msi_keys_are_heeded_under_other_names() {
    for key in ["Gain(dBi) 17", "GAIN_DBI 17", "MAX_GAIN 14.85", "Peak gain = 17 dBi"] {
        assert_eq!(peak(&(msi() + key)), 17.0, "{key}");
    }
    assert_eq!(read(&(msi() + "FREQ(MHz) 470")).frequency.unwrap().to_string(), "450.5 to 470 MHz");
    assert!(refusal(&(msi() + "ROTATION 30")).contains("rotate"));
    assert!(refusal(&(msi() + "COMMENT counter-clockwise")).contains("anticlockwise"));
    assert_set_aside(
        &format!("HORIZONTAL 360\n{}", rows(0..360, |a| format!("{a} {}", 20.0 - across(a)))),
        "gains",
    );
}

#[test]
fn splat_files_may_lack_their_first_lines() {
    let [az, el] = splat(20.0);
    let bare = [&az, &el].map(|text| text.split_once('\n').unwrap().1.as_bytes());
    let whole = read_pattern_files(&[("a.az", az.as_bytes()), ("a.el", el.as_bytes())]).unwrap();
    assert_eq!(read_pattern_files(&[("a.az", bare[0]), ("a.el", bare[1])]).as_ref(), Ok(&whole));
    assert_eq!(read_pattern("A.AZ", bare[0]).unwrap().horizontal, whole.horizontal);
}

#[test]
fn a_field_too_weak_to_measure_counts_as_the_weakest_that_was() {
    assert_losses(&read("0\n0 1\n90 0.1\n180 1e-320\n270 0").horizontal, &[(180.0, 20.0), (270.0, 20.0)]);
}

pub fn titled_column() -> String {
    let (across, down) = (radio_mobile(360), rows(0..360, |angle| format!("{:.2}", -down(angle))));
    format!("Test panel\n800 MHz, 960 MHz\nAzimuth\n{across}Elevation\n{down}").replace('.', ",")
}

#[test]
fn one_column_may_have_titles_and_decimal_commas() {
    let text = titled_column();
    let (first, second) = text.split_at(text.find("Elevation").unwrap());
    for text in [text.clone(), text.replace("Elevation", "VERTICAL"), format!("{second}{first}")] {
        let pattern = read(&text.replace("Azimuth", "Horizontal"));
        assert_losses(&pattern.horizontal, &[(90.0, 9.0), (270.0, 13.5)]);
        assert_eq!(
            (pattern.frequency.unwrap().to_string(), pattern.vertical),
            ("800 to 960 MHz".into(), None)
        );
    }
    assert!(refusal(second).contains("vertical cut"));
    assert!(refusal(&text.replace('-', "")).contains("negative dB"));
    assert!(refusal(&text.replace("Elevation", "Port B")).contains("Port B"));
}

#[test]
fn one_column_whose_angles_are_in_doubt_lowers_no_gain() {
    assert_set_aside(&rows(0..720, |half| format!("{:.2}", -across(half / 2))), "one for each degree");
    assert_set_aside(&rows(-180..180, |angle| format!("{:.2}", -across(angle))), "from behind");
}

#[test]
fn a_table_s_titles_are_heeded() {
    let under = |titles: &str| format!("{titles}\n0 0\n90 10\n180 25\n270 12");
    for title in ["Gain: 15 dBi", "# Peak gain (dBd), 12.85", "15dBi panel", "Max gain 12.85 dB"] {
        assert_eq!(peak(&under(&format!("{title}\nangle loss"))), 15.0, "{title}");
    }
    for title in ["806-960 MHz", "Panel for 806 to 960MHz", "0.806 GHz, 0.96 GHz", "Frequency (MHz): 806-960"]
    {
        assert_eq!(read(&under(title)).frequency.unwrap().to_string(), "806 to 960 MHz", "{title}");
    }
    assert_eq!(read(&under("80010465 vertical dipole\nangle loss")), read(&under("")));
    for (title, cause) in [
        ("Elevation pattern\nangle loss", "vertical cut"),
        ("# angle, gain (dBi)", "look like gains"),
        ("angle, relative field %", "look like gains"),
        ("angle (CCW), loss", "anticlockwise"),
        ("True bearing, Loss (dB)", "from north"),
        ("VRP", "vertical"),
        ("angle, cross-polar loss", "cross-polar"),
    ] {
        assert!(refusal(&under(title)).contains(cause), "{title}");
    }
    assert!(refusal("0 8\n90 15\n180 8\n270 4").contains("look like gains"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_files_that_were_misread_give_their_right_gains() {
    let bytes = |name: &str| std::fs::read(format!("../shared/inputs/faults/{name}")).unwrap();
    let nsma = read_pattern("", &bytes("tolerance-and-phase.adf")).unwrap();
    assert_eq!(nsma.peak, Some(Dbi(16.8)));
    assert_losses(&nsma.horizontal, &[(40.0, 10.0)]);
    // Their tables give 15 dBi at 900 MHz, pointed away from the centre.
    for name in ["splat-no-rotation.az", "one-column.txt"] {
        let pattern = read_pattern(name, &bytes(name)).unwrap();
        let behind = pattern.losses(Megahertz(900.0), Degrees(180.0), None).horizontal;
        assert!((15.0 - behind.0 + 5.0).abs() < 0.01, "{name}: {behind}");
    }
}
