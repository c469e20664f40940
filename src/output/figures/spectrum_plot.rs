//! Levels at the centre against frequency, under Table 1's thresholds and the telescopes' bands.

use std::collections::{BTreeMap, BTreeSet};

use super::Figure;
use super::labels::shortened;
use super::legend::Legend;
use super::scene::{
    Anchor, Colour, INK, MUTED, NAVY, PALE_ORANGE, Paint, Pen, Point, RULE, RUST, Rect, Scene, Shape, Text,
    WHITE, WIDTH, round_step,
};
use crate::engine::assessment::{Channel, Summed};
use crate::engine::rules::Edition;
use crate::engine::units::{DbmPerHz, Megahertz, counted, plain};

const LEFT: f64 = 46.0;
const PLOT_WIDTH: f64 = WIDTH - 72.0;
const PLOT_HEIGHT: f64 = 240.0;
const LANE_HEIGHT: f64 = 18.0;
const MOST_TELESCOPES: usize = 8;
/// Anything further than this under every threshold is drawn at the foot.
const DEEPEST_DB: f64 = 50.0;
/// Marks closer than this are drawn as one, which bounds the figure's size.
const GRAIN: f64 = 3.0;
/// Beyond this, tooltips would only make the page slow to fetch.
const MOST_NAMED: usize = 500;
const THRESHOLD: Pen = Pen::dashed(INK, 1.6, &[6.0, 3.0]);
const SUM: Paint = Paint::fill(Colour(158, 190, 220));
const BAND: Paint = Paint::fill(PALE_ORANGE);

pub struct Plotted {
    pub name: String,
    pub frequency: Megahertz,
    /// `None` if it cannot be computed.
    pub level: Option<DbmPerHz>,
    pub is_over: bool,
}

struct Axes {
    frame: Rect,
    /// In MHz.
    low: f64,
    high: f64,
    /// In dBm/Hz.
    foot: f64,
    top: f64,
    step: f64,
}

impl Axes {
    fn is_logarithmic(&self) -> bool {
        self.high >= 8.0 * self.low
    }

    fn x(&self, frequency: Megahertz) -> f64 {
        let scale = |megahertz: f64| if self.is_logarithmic() { megahertz.ln() } else { megahertz };
        let along = scale(frequency.0.clamp(self.low, self.high)) - scale(self.low);
        self.frame.x + self.frame.width * along / (scale(self.high) - scale(self.low))
    }

    fn y(&self, level: DbmPerHz) -> f64 {
        self.frame.bottom()
            - self.frame.height * (level.0.max(self.foot) - self.foot) / (self.top - self.foot)
    }

    fn ticks(&self) -> Vec<f64> {
        if !self.is_logarithmic() {
            let step = round_step((self.high - self.low) / 7.0);
            let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
            return multiples.map(|multiple| multiple as f64 * step).collect();
        }
        let factors = if self.high > 1000.0 * self.low { &[1.0][..] } else { &[1.0, 2.0, 5.0] };
        let round = (-3..7).flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
        round.filter(|tick| (self.low..=self.high).contains(tick)).collect()
    }

    fn grid(&self) -> Vec<Shape> {
        let Self { frame, .. } = *self;
        let label =
            |at: Point, words: &str, anchor| Text::new(at, words).anchored(anchor).coloured(MUTED).shape();
        let mut shapes = Vec::new();
        for index in 0..=((self.top - self.foot) / self.step).round() as u32 {
            let level = self.foot + f64::from(index) * self.step;
            let y = self.y(DbmPerHz(level));
            shapes.push(Shape::Line(vec![(frame.x, y), (frame.right(), y)], Pen::solid(RULE, 0.6)));
            shapes.push(label((frame.x - 7.0, y + 4.0), &plain(level), Anchor::End));
        }
        for tick in self.ticks() {
            let x = self.x(Megahertz(tick));
            shapes.push(Shape::Line(vec![(x, frame.y), (x, frame.bottom() + 4.0)], Pen::solid(RULE, 0.6)));
            shapes.push(label((x, frame.bottom() + 29.0), &plain(tick), Anchor::Middle));
        }
        shapes.push(label((frame.middle().0, frame.bottom() + 46.0), "Frequency (MHz)", Anchor::Middle));
        shapes.push(label((2.0, frame.y - 10.0), "Level at the centre (dBm/Hz)", Anchor::Start));
        shapes
    }

    /// Each column of the figure shows the highest sum in it, so that no narrow channel is lost.
    fn sums(&self, sums: &[Summed]) -> Vec<Shape> {
        let mut columns: BTreeMap<i64, f64> = BTreeMap::new();
        for sum in sums {
            let (low, high) = sum.channel.edges();
            let first = self.x(low).round() as i64;
            for column in first..(self.x(high).round() as i64).max(first + 2) {
                let top = columns.entry(column).or_insert(f64::INFINITY);
                *top = top.min(self.y(sum.level));
            }
        }
        let columns: Vec<(i64, f64)> = columns.into_iter().collect();
        let runs = columns.chunk_by(|a, b| a.0 + 1 == b.0).map(|run| {
            let flats = run.chunk_by(|a, b| a.1 == b.1);
            let outline =
                flats.flat_map(|flat| [(flat[0].0, flat[0].1), (flat[0].0 + flat.len() as i64, flat[0].1)]);
            let foot = [run[0].0 + run.len() as i64, run[0].0].map(|x| (x, self.frame.bottom()));
            Shape::Polygon(outline.chain(foot).map(|(x, y)| (x as f64, y)).collect(), SUM)
        });
        runs.collect()
    }

    fn marks(&self, transmitters: &[Plotted]) -> Vec<Shape> {
        let mut drawn = BTreeSet::new();
        let marks = transmitters.iter().filter_map(|own| {
            let at =
                (self.x(own.frequency), own.level.map_or(self.frame.bottom() + 10.0, |level| self.y(level)));
            if !drawn.insert(((at.0 / GRAIN) as i64, (at.1 / GRAIN) as i64, own.is_over)) {
                return None;
            }
            let (shape, level) = match own.level {
                Some(level) if own.is_over => (over(at), format!("{level:.1}")),
                Some(level) => (under(at), format!("{level:.1}")),
                None => (unknown(at), "no level".to_owned()),
            };
            if transmitters.len() > MOST_NAMED {
                return Some(shape);
            }
            let name = format!("{}: {}, {level}", shortened(&own.name, 40), own.frequency);
            Some(Shape::Named { name, link: None, shape: Box::new(shape) })
        });
        marks.collect()
    }

    fn telescope(&self, lane: usize, name: &str, band: Channel) -> [Shape; 2] {
        let (low, high) = band.edges();
        let bar = Rect::new(self.x(low), 2.0 + lane as f64 * LANE_HEIGHT, self.x(high) - self.x(low), 15.0);
        let mut label = Text::new((bar.x + 4.0, bar.y + 11.5), format!("{}, {band}", shortened(name, 30)));
        label.at.0 -= (label.extent().right() - WIDTH).max(0.0);
        [bar.painted(BAND), label.shape()]
    }
}

fn over((x, y): Point) -> Shape {
    Shape::Polygon(
        vec![(x, y - 4.5), (x + 4.2, y + 3.0), (x - 4.2, y + 3.0)],
        Paint::both(RUST, Pen::solid(WHITE, 0.5)),
    )
}

fn under(at: Point) -> Shape {
    Shape::Circle(at, 3.0, Paint::both(NAVY, Pen::solid(WHITE, 0.5)))
}

fn unknown(at: Point) -> Shape {
    Rect::around(at, 3.0).painted(Paint::both(WHITE, Pen::solid(INK, 1.2)))
}

/// `telescopes` gives each one's name and band.
pub fn spectrum_plot(
    shown: Channel,
    transmitters: &[Plotted],
    sums: &[Summed],
    telescopes: &[(String, Channel)],
    edition: &Edition,
) -> Figure {
    let rows = edition.rows.iter().filter(|row| Channel::between(row.lower, row.upper).overlaps(shown));
    let thresholds = || rows.clone().map(|row| row.centre_threshold.0);
    let levels = || transmitters.iter().filter_map(|own| own.level).chain(sums.iter().map(|sum| sum.level));
    let all = || levels().map(|level| level.0).chain(thresholds());
    let highest = all().reduce(f64::max).unwrap_or(-200.0);
    let lowest = all().fold(highest, f64::min).max(thresholds().fold(highest, f64::min) - DEEPEST_DB);
    let step = round_step((highest - lowest).max(20.0) / 7.0);

    let observing: Vec<_> =
        telescopes.iter().filter(|(_, band)| band.overlaps(shown)).take(MOST_TELESCOPES).collect();
    let frame = Rect::new(LEFT, 26.0 + observing.len() as f64 * LANE_HEIGHT, PLOT_WIDTH, PLOT_HEIGHT);
    let (low, high) = shown.edges();
    let low = low.0.max(0.001);
    let axes = Axes {
        frame,
        low,
        high: high.0.max(low + 1e-4),
        foot: (lowest / step - 0.5).floor() * step,
        top: (highest / step + 0.1).ceil() * step,
        step,
    };

    let mut shapes = axes.grid();
    shapes.extend(
        observing.iter().enumerate().flat_map(|(lane, (name, band))| axes.telescope(lane, name, *band)),
    );
    shapes.extend(axes.sums(sums));
    shapes.extend(axes.marks(transmitters));
    let steps = rows
        .clone()
        .flat_map(|row| [row.lower, row.upper].map(|end| (axes.x(end), axes.y(row.centre_threshold))));
    shapes.push(Shape::Line(steps.collect(), THRESHOLD));

    let mut legend = Legend::new((4.0, frame.bottom() + 54.0), 3, WIDTH / 3.0);
    legend.add("Over its threshold", |at| [over(at)]);
    legend.add("Not over", |at| [under(at)]);
    legend.add("Level not known", |at| [unknown(at)]);
    legend.patch("Summed level", SUM);
    legend.line("Table 1's threshold", THRESHOLD);
    legend.patch("A telescope's band", BAND);
    let height = legend.bottom() + 2.0;
    shapes.extend(legend.shapes);

    let mut caption =
        format!("Levels at the centre over {shown}, for {}.", counted(transmitters.len(), "transmitter"));
    if levels().any(|level| level.0 < axes.foot) {
        caption += &format!(" Any under {} is drawn at the foot.", DbmPerHz(axes.foot));
    }
    let description = format!("{caption} The table below gives each of them.");
    Figure { caption, description, scene: Scene { height, shapes } }
}
