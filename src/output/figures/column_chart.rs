//! Up to three series of amounts, side by side in each of some groups.

use super::Figure;
use super::legend::Legend;
use super::scene::{
    Anchor, MUTED, NAVY, PALE_BLUE, Paint, Pen, RULE, RUST, Rect, Scene, Shape, Text, WIDTH, round_step,
};
use crate::engine::units::trimmed;

const PLOT: Rect = Rect::new(52.0, 34.0, WIDTH - 60.0, 150.0);
const WIDEST_COLUMN: f64 = 44.0;
/// Dark, light and middling, so that they differ in grey too.
const PAINTS: [Paint; 3] =
    [Paint::fill(NAVY), Paint::both(PALE_BLUE, Pen::solid(NAVY, 0.8)), Paint::fill(RUST)];

pub struct Series {
    pub name: String,
    /// One for each group.
    pub amounts: Vec<f64>,
}

/// `unit` heads the axis.
pub fn column_chart(caption: &str, unit: &str, groups: &[String], series: &[Series]) -> Figure {
    let most = series.iter().flat_map(|own| &own.amounts).copied().fold(1.0, f64::max);
    let step = round_step(most / 4.0).max(1.0);
    let steps = (most / step).ceil();
    let y = |amount: f64| PLOT.bottom() - PLOT.height * amount / (steps * step);
    let mut shapes = vec![Text::new((0.0, 13.0), unit).coloured(MUTED).shape()];
    for amount in (0..=steps as u32).map(|index| f64::from(index) * step) {
        let pen = Pen::solid(if amount == 0.0 { MUTED } else { RULE }, 0.7);
        shapes.push(Shape::Line(vec![(PLOT.x, y(amount)), (PLOT.right(), y(amount))], pen));
        let label = Text::new((PLOT.x - 6.0, y(amount) + 4.0), trimmed(amount, 0));
        shapes.push(label.anchored(Anchor::End).coloured(MUTED).shape());
    }

    let room = PLOT.width / groups.len() as f64;
    let width = (0.8 * room / series.len() as f64).min(WIDEST_COLUMN);
    let middle = |group: usize| PLOT.x + (group as f64 + 0.5) * room;
    let name = |group: usize| {
        Text::new((middle(group), PLOT.bottom() + 17.0), &groups[group]).anchored(Anchor::Middle)
    };
    let widest = (0..groups.len()).map(|group| name(group).extent().width).fold(1.0, f64::max);
    shapes
        .extend((0..groups.len()).step_by((widest / room).ceil() as usize).map(|group| name(group).shape()));

    let mut legend = Legend::new((PLOT.x, PLOT.bottom() + 28.0), PAINTS.len(), 150.0);
    let mut figures = Vec::new();
    for (place, (own, paint)) in series.iter().zip(PAINTS).enumerate() {
        legend.patch(&own.name, paint);
        for (group, amount) in own.amounts.iter().enumerate().filter(|(_, amount)| **amount > 0.0) {
            let left = middle(group) + (place as f64 - series.len() as f64 / 2.0) * width;
            let column = Rect::new(left + 0.5, y(*amount), width - 1.0, PLOT.bottom() - y(*amount));
            let name = format!("{}, {}: {}", groups[group], own.name, trimmed(*amount, 1));
            shapes.push(Shape::Named { name, link: None, shape: Box::new(column.painted(paint)) });
            let figure = Text::new((column.middle().0, column.y - 4.0), trimmed(*amount, 1));
            figures.push(figure.anchored(Anchor::Middle).haloed());
        }
    }
    if figures.iter().all(|figure| figure.extent().width <= width) {
        shapes.extend(figures.into_iter().map(Text::shape));
    }
    let height = legend.bottom() + 2.0;
    shapes.extend(legend.shapes);
    let described = series.iter().map(|own| {
        let amounts =
            groups.iter().zip(&own.amounts).map(|(group, amount)| format!("{group} {}", trimmed(*amount, 1)));
        format!(" {}: {}.", own.name, amounts.collect::<Vec<_>>().join(", "))
    });
    let description = format!("Column chart. {caption}{}", described.collect::<String>());
    Figure { caption: caption.to_owned(), description, scene: Scene { height, shapes } }
}
