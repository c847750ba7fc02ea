//! One plot, as SVG.

use plotters::prelude::*;

use crate::axis::Axis;
use crate::html::digits;

/// The label of every axis that counts evaluations.
pub const EVALUATIONS: &str = "evaluations";

// Okabe and Ito's, which stay apart under colour blindness.
pub const MAIN: RGBColor = RGBColor(0, 114, 178);
pub const ANSWER: RGBColor = RGBColor(0, 158, 115);
pub const ALARM: RGBColor = RGBColor(213, 94, 0);
pub const FAINT: RGBColor = RGBColor(150, 156, 164);

pub const FULL: (u32, u32) = (960, 340);
pub const HALF: (u32, u32) = (474, 320);
pub const THIRD: (u32, u32) = (312, 210);

pub type Point = (f64, f64);

#[derive(Clone)]
pub enum Mark {
    Dots(Vec<Point>, RGBColor),
    Line(Vec<Point>, RGBColor),
    /// Each x with the low and the high end there.
    Band(Vec<(f64, Point)>),
    /// Points with the half lengths of their error bars.
    Estimates(Vec<(Point, f64)>, RGBColor),
    /// A level across the whole plot.
    Rule(f64, RGBColor),
    /// Opposite corners.
    Boxes(Vec<[Point; 2]>, RGBColor),
}

pub struct Chart<'a> {
    pub size: (u32, u32),
    pub title: &'a str,
    pub x: (&'a str, Axis),
    pub y: (&'a str, Axis),
    pub marks: Vec<Mark>,
}

/// A run's progress alone, as a file of its own.
pub fn plot(title: &str, name: &str, points: Vec<(f64, f64)>) -> String {
    let x = Axis::counting(0.0, points.last().map_or(1.0, |point| point.0));
    let y = Axis::fitting(points.iter().map(|point| point.1));
    let name = if y.is_log { format!("{name} (log scale)") } else { name.into() };
    let marks = vec![Mark::Line(points, MAIN)];
    Chart { size: (720, 440), title, x: (EVALUATIONS, x), y: (&name, y), marks }.svg()
}

impl Chart<'_> {
    pub fn svg(self) -> String {
        let mut svg = String::new();
        // Drawing to memory cannot fail.
        let _ = self.draw(&mut svg);
        svg
    }

    fn draw(self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let Self { size, title, x: (x_name, x), y: (y_name, y), marks } = self;
        let area = SVGBackend::with_string(svg, size).into_drawing_area();
        area.fill(&WHITE)?;
        let mut builder = ChartBuilder::on(&area);
        if !title.is_empty() {
            builder.caption(title, ("sans-serif", 18));
        }
        let room = |name: &str| if name.is_empty() { 0 } else { 18 };
        builder.margin(8).margin_right(22).x_label_area_size(24 + room(x_name));
        let mut chart = builder
            .y_label_area_size(62 + room(y_name))
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(232, 234, 237))
            .axis_style(FAINT)
            .label_style(("sans-serif", 14))
            .x_desc(x_name)
            .y_desc(y_name)
            .x_labels(size.0 as usize / 150 + 3)
            .y_labels(size.1 as usize / 100 + 4)
            .x_label_formatter(&|&tick| digits(tick, 10))
            .y_label_formatter(&|&tick| digits(tick, 10))
            .draw()?;
        let inside = |point: &Point| x.holds(point.0) && y.holds(point.1);
        let finite = |point: &Point| point.1.is_finite();
        let stroke = |points: Vec<_>, color: RGBColor, width| {
            [PathElement::new(points, color.stroke_width(width))]
        };
        for mark in marks {
            match mark {
                Mark::Dots(points, color) => {
                    let dot = |point| Circle::new(point, 2, color.mix(0.6).filled());
                    chart.draw_series(points.into_iter().filter(inside).map(dot))?
                }
                Mark::Line(points, color) => chart.draw_series(stroke(
                    points.into_iter().filter(finite).collect(),
                    color,
                    2,
                ))?,
                Mark::Band(band) => {
                    let lows = band.iter().map(|&(x, (low, _))| (x, low));
                    let outline: Vec<_> =
                        lows.chain(band.iter().rev().map(|&(x, (_, high))| (x, high))).collect();
                    chart.draw_series([Polygon::new(outline, MAIN.mix(0.18))])?
                }
                Mark::Estimates(mut estimates, color) => {
                    estimates.retain(|(point, _)| inside(point));
                    let floor = |low: f64| if y.is_log { low.max(0.0) } else { low };
                    let bar = |&((x, y), half): &(Point, f64)| {
                        stroke(vec![(x, floor(y - half)), (x, y + half)], color, 2)
                    };
                    chart.draw_series(estimates.iter().flat_map(bar))?;
                    chart.draw_series(
                        estimates.iter().map(|&(point, _)| Circle::new(point, 4, color.filled())),
                    )?
                }
                Mark::Rule(level, color) if y.holds(level) => {
                    let ends = x.range();
                    chart.draw_series(stroke(
                        vec![(ends.start, level), (ends.end, level)],
                        color,
                        1,
                    ))?
                }
                Mark::Rule(..) => continue,
                Mark::Boxes(boxes, color) => chart.draw_series(
                    boxes.into_iter().map(|corners| Rectangle::new(corners, color.filled())),
                )?,
            };
        }
        Ok(area.present()?)
    }
}
