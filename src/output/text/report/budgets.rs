//! The link budgets of several transmitters side by side, with every line numbered so that a reader can redo the sums.

use super::Report;
use crate::engine::antenna::{self, Shape};
use crate::engine::assessment::{
    AreaMethod, AreaTest, Assessment, Equipment, Screening, SmoothEarth, Transmitter, Verdict,
};
use crate::engine::propagation::PathLoss;
use crate::engine::rules::Edition;
use crate::engine::units::{Dbi, Degrees, Kilometres, Margin, fixed, plain};
use crate::output::figures::shortened;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::assessment::{FIRST_ESTIMATE, grouped};
use crate::output::text::{Block, Span, Table};

/// As many as fit across a page.
const SIDE_BY_SIDE: usize = 5;
const LONGEST_TITLE: usize = 28;

pub(super) fn budgets(report: &Report) -> Vec<Block> {
    let by_site = report.network.sites.iter().flat_map(|site| &site.transmitters);
    let columns: Vec<Column> = by_site.filter_map(|index| Column::of(report, *index)).collect();
    if columns.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![
        Block::paragraph(
            "Each transmitter has a column, and a number in brackets stands for that line of it. A dash counts as \
             nothing, and a line is left out where it would have only dashes. Frequencies, distances and bandwidths go \
             into the sums in hertz and metres, and c is 299,792,458 m/s. By the every-cell method each cell had its \
             own profile, and by the bounded method each that could affect the figures.",
        ),
        Block::small_print(format!("A Smooth Earth estimate ends each budget. {FIRST_ESTIMATE}")),
    ];
    let mut rest = columns.as_slice();
    for tables_left in (1..=columns.len().div_ceil(SIDE_BY_SIDE)).rev() {
        let (own, later) = rest.split_at(rest.len().div_ceil(tables_left));
        blocks.push(Block::Table(table(report, own)));
        rest = later;
    }
    blocks
}

struct Column<'a> {
    index: usize,
    transmitter: &'a Transmitter,
    equipment: &'a Equipment,
    screening: &'a Screening,
    assessment: &'a Assessment,
}

impl<'a> Column<'a> {
    fn of(report: &'a Report, index: usize) -> Option<Self> {
        let (transmitter, finding) = (&report.transmitters[index], report.finding(index));
        let equipment = transmitter.equipment.as_ref()?;
        let assessment = finding.assessment.as_ref()?;
        Some(Self { index, transmitter, equipment, screening: &finding.screening, assessment })
    }
}

/// The way from a transmitter to the place that one test looks at.
#[derive(Clone, Copy)]
struct Way {
    distance: Kilometres,
    bearing: Degrees,
    gain: Dbi,
    loss: PathLoss,
}

/// The lines that every test starts from.
struct Source {
    frequency: Cited,
    bandwidth: Cited,
    fed: Cited,
}

/// A line's number in brackets. It is empty if the line was left out.
type Cited = String;

struct Sheet<'a> {
    table: Table,
    columns: &'a [Column<'a>],
    edition: &'a Edition,
    lines: usize,
}

fn table(report: &Report, columns: &[Column]) -> Table {
    let title = |column: &Column| shortened(&report.name(column.index), LONGEST_TITLE);
    let names: Vec<String> = columns.iter().map(title).collect();
    let mut titles = vec![Figures("Line"), Words("Term"), Words("Working")];
    titles.extend(names.iter().map(|name| Figures(name)));
    let at_site = |columns: &[Column]| {
        let numbers: Vec<String> = columns.iter().map(|column| (column.index + 1).to_string()).collect();
        let site = columns.iter().map(|column| &column.transmitter.site).find(|site| !site.is_empty());
        numbers.join(", ")
            + &site.map(|site| format!(" at {}", shortened(site, LONGEST_TITLE))).unwrap_or_default()
    };
    let sites = columns.chunk_by(|a, b| a.transmitter.position.is_at(b.transmitter.position));
    let sites: Vec<String> = sites.map(at_site).collect();
    let caption = format!("Link budgets: {}.{}", sites.join("; "), report.setting.proviso());
    let table = Table::with_figures(caption, &titles).ruled().dense();
    let mut sheet = Sheet { table, columns, edition: &report.results.edition, lines: 0 };
    sheet.text("Verdict", "", true, |own| {
        let verdict = own.assessment.verdict;
        Some(if verdict == Verdict::Indicative { "Indicative" } else { verdict.label() }.to_owned())
    });
    sheet.text("For information only", "", false, |own| {
        report.setting.is_for_information(own.index).then(|| "Yes".to_owned())
    });
    let source = sheet.source();
    sheet.centre(&source);
    sheet.area(&source);
    sheet.estimate(&source);
    sheet.table
}

impl Sheet<'_> {
    fn text(
        &mut self,
        term: &str,
        working: &str,
        is_total: bool,
        value: impl Fn(&Column) -> Option<String>,
    ) -> Cited {
        let values: Vec<Option<String>> = self.columns.iter().map(value).collect();
        if values.iter().all(Option::is_none) {
            return Cited::new();
        }
        self.lines += 1;
        let values = values.into_iter().map(|value| value.unwrap_or("–".to_owned()));
        let words = [self.lines.to_string(), term.to_owned(), working.to_owned()];
        self.table.row_emphasised_if(is_total, words.into_iter().chain(values));
        format!("({})", self.lines)
    }

    fn line(&mut self, term: &str, working: &str, value: impl Fn(&Column) -> Option<f64>) -> Cited {
        self.text(term, working, false, |own| value(own).map(|value| fixed(value, 2)))
    }

    fn margin(&mut self, limit: &str, level: &str, margin: impl Fn(&Column) -> Option<Margin>) {
        let shown = |own: &Column| Some(format!("{:.2}", margin(own)?).replace(" dB", ""));
        self.text("Margin (dB)", &format!("{limit} − {level}"), true, shown);
    }

    /// False, with no title, if no transmitter has the test.
    fn start(&mut self, title: &str, has: impl Fn(&Column) -> bool) -> bool {
        let any = self.columns.iter().any(has);
        if any {
            self.table.across(Span::Group, title);
        }
        any
    }

    fn source(&mut self) -> Source {
        let edition = self.edition;
        let frequency =
            self.text("Frequency (MHz)", "", false, |own| Some(plain(own.transmitter.frequency.0)));
        let bandwidth = self.text("Bandwidth", "", false, |own| Some(own.transmitter.bandwidth?.to_string()));
        self.text("Heights (m)", "Antenna, receiver", false, |own| {
            let receiver = edition.receiver_height(own.transmitter.frequency);
            Some(format!("{}, {}", plain(own.equipment.height.0), plain(receiver.0)))
        });
        let power = |is_eirp: bool| {
            move |own: &Column| (own.equipment.power_is_eirp == is_eirp).then(|| own.equipment.power.dbm().0)
        };
        let output = self.line("Transmitter power (dBm)", "The peak, if pulsed", power(false));
        let eirp = self.line("EIRP (dBm)", "The peak, if pulsed", power(true));
        let feeder = self.line("Feeder loss (dB)", "", |own| Some(own.equipment.feeder_loss.0));
        let working = format!("{} − {feeder}", joined(&[&output, &eirp], " + "));
        let fed =
            self.line("Into the antenna (dBm)", &working, |own| Some(own.equipment.power_into_antenna().0));
        Source { frequency, bandwidth, fed }
    }

    fn centre(&mut self, source: &Source) {
        if !self.start("Centre test", |own| own.assessment.centre.is_some()) {
            return;
        }
        let (gain, loss) = self.way(source, |own| {
            let Screening { distance, azimuth, .. } = *own.screening;
            let test = own.assessment.centre.as_ref()?;
            Some(Way { distance, bearing: azimuth, gain: test.gain, loss: test.loss })
        });
        let working = format!("{} − 10 log{} + {gain}", source.fed, source.bandwidth);
        let density =
            self.line("Power density (dBm/Hz)", &working, |own| Some(own.assessment.centre.as_ref()?.psd.0));
        let working = format!("{density} − {loss} − {}", plain(self.edition.level_offset.0));
        let level =
            self.line("Level (dBm/Hz)", &working, |own| Some(own.assessment.centre.as_ref()?.level.0));
        let limit = self.line("Threshold (dBm/Hz)", "Table 1, column 3", |own| {
            Some(own.assessment.centre.as_ref()?.threshold.0)
        });
        self.margin(&limit, &level, |own| Some(own.assessment.centre.as_ref()?.margin));
    }

    fn area(&mut self, source: &Source) {
        if !self.start("Area test, at the worst cell", |own| own.assessment.area.is_some()) {
            return;
        }
        let mut fact = |term: &str, value: fn(&AreaTest) -> String| {
            self.text(term, "", false, |own| own.assessment.area.as_ref().map(value));
        };
        fact("Method", |test| {
            if test.method == AreaMethod::Bounded { "Bounded" } else { "Every cell" }.into()
        });
        fact("Cells", |test| grouped(test.cells));
        fact("Cells over the threshold", |test| grouped(test.exceeding_cells));
        fact("Latitude (° S)", |test| fixed(-test.position.latitude, 6));
        fact("Longitude (° E)", |test| fixed(test.position.longitude, 6));
        let (gain, loss) = self.way(source, |own| {
            let AreaTest { distance, azimuth, gain, loss, .. } = *own.assessment.area.as_ref()?;
            Some(Way { distance, bearing: azimuth, gain, loss })
        });
        let working = self.level(source, &gain, &loss);
        let level = self.line("Level (dBm)", &working, |own| Some(own.assessment.area.as_ref()?.level.0));
        let limit = self.line("Threshold (dBm)", "Table 1, column 4", |own| {
            Some(own.assessment.area.as_ref()?.threshold.0)
        });
        self.margin(&limit, &level, |own| Some(own.assessment.area.as_ref()?.margin));
    }

    fn estimate(&mut self, source: &Source) {
        if !self.start("Smooth Earth estimate, which decides nothing", |own| {
            own.assessment.smooth_earth.is_some()
        }) {
            return;
        }
        let distance = self.text("Distance (km)", "To the nearest edge", false, |own| {
            Some(fixed(own.assessment.smooth_earth.as_ref()?.distance.0, 3))
        });
        let mut line = |term: &str, working: &str, value: fn(&SmoothEarth) -> f64| {
            self.line(term, working, |own| own.assessment.smooth_earth.as_ref().map(value))
        };
        let gain = line("Gain (dBi)", "Towards the centre", |own| own.gain.0);
        let free = line("Free-space loss (dB)", &free_space(source, &distance), |own| own.free_space.0);
        let sphere = line("Spherical-Earth loss (dB)", "Heights above ground", |own| own.spherical.0);
        let adjustment = line("Adjustment (dB)", "From the Annex", |own| own.adjustment.0);
        let loss =
            line("Path loss (dB)", &format!("{free} + {sphere} − {adjustment}"), |own| own.path_loss.0);
        let limit = line("Threshold (dBm)", "Table 1, column 4", |own| own.threshold.0);
        let working = self.level(source, &gain, &loss);
        let level =
            self.line("Level (dBm)", &working, |own| Some(own.assessment.smooth_earth.as_ref()?.level.0));
        self.margin(&limit, &level, |own| Some(own.assessment.smooth_earth.as_ref()?.margin));
    }

    fn level(&self, source: &Source, gain: &str, loss: &str) -> String {
        format!("{} + {gain} − {loss} − {}", source.fed, plain(self.edition.level_offset.0))
    }

    /// Returns the lines of the gain and the path loss.
    fn way(&mut self, source: &Source, way: impl Fn(&Column) -> Option<Way>) -> (Cited, Cited) {
        let distance = self.text("Distance (km)", "", false, |own| Some(fixed(way(own)?.distance.0, 3)));
        self.line("Bearing (° true)", "", |own| Some(way(own)?.bearing.0));
        let gain = self.gain(&way);
        let working = free_space(source, &distance);
        let free = self.line("Free-space loss (dB)", &working, |own| Some(way(own)?.loss.free_space_db.0));
        let mut obstructed = |term: &str, working: &str, value: fn(PathLoss) -> f64| {
            self.line(term, working, |own| {
                way(own).map(|way| way.loss).filter(|loss| loss.obstructed).map(value)
            })
        };
        let actual =
            obstructed("Bullington loss (dB)", "Over the terrain", |loss| loss.bullington_actual_db.0);
        let surface = "Over the smooth surface";
        let smooth = obstructed("Smooth Bullington (dB)", surface, |loss| loss.bullington_smooth_db.0);
        let sphere = obstructed("Spherical-Earth loss (dB)", surface, |loss| loss.spherical_db.0);
        let working = format!("{actual} + max({sphere} − {smooth}, 0)");
        let diffraction = obstructed("Diffraction loss (dB)", &working, |loss| loss.diffraction_db.0);
        let allowance = self.edition.clear_path_loss.0;
        let clear = self.line("Unobstructed path (dB)", "From the Annex", |own| {
            (!way(own)?.loss.obstructed).then_some(allowance)
        });
        let working = joined(&[&free, &diffraction, &clear], " + ");
        (gain, self.line("Path loss (dB)", &working, |own| Some(way(own)?.loss.path_loss_db.0)))
    }

    fn gain(&mut self, way: impl Fn(&Column) -> Option<Way>) -> Cited {
        let angle = self.line("Off the beam (°)", "Clockwise, for a pattern", |own| {
            let bearing = way(own)?.bearing;
            match own.equipment.antenna.shape {
                Shape::Omni => None,
                Shape::Envelope { azimuth, elevation, .. } => {
                    Some(antenna::off_axis(azimuth, elevation, bearing).0)
                }
                Shape::Pattern { azimuth, .. } => Some((bearing.0 - azimuth.0).rem_euclid(360.0)),
            }
        });
        let credit = |own: &Column| {
            let losses = own.equipment.antenna.pattern_losses(own.transmitter.frequency, way(own)?.bearing);
            Some(losses.credit.0)
        };
        let notch = |own: &Column| Some(own.equipment.antenna.notch_loss(way(own)?.bearing).0);
        let from =
            if angle.is_empty() { "The peak".to_owned() } else { format!("At {angle}, or an omni’s peak") };
        if self.columns.iter().flat_map(|own| [credit(own), notch(own)]).flatten().all(|loss| loss == 0.0) {
            return self.line("Gain (dBi)", &from, |own| Some(way(own)?.gain.0));
        }
        let shaped = self
            .line("Before claims (dBi)", &from, |own| Some(way(own)?.gain.0 + credit(own)? + notch(own)?));
        let credit =
            self.line("Vertical credit (dB)", "Claimed", |own| credit(own).filter(|loss| *loss != 0.0));
        let notch = self.line("Notch (dB)", "Claimed", |own| notch(own).filter(|loss| *loss != 0.0));
        self.line("Gain (dBi)", &joined(&[&shaped, &credit, &notch], " − "), |own| Some(way(own)?.gain.0))
    }
}

fn free_space(source: &Source, distance: &str) -> String {
    format!("20 log(4π × {distance} × {} / c)", source.frequency)
}

/// Without the lines that were left out.
fn joined(lines: &[&str], sign: &str) -> String {
    lines.iter().copied().filter(|line| !line.is_empty()).collect::<Vec<_>>().join(sign)
}
