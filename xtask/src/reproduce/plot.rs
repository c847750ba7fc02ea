//! One panel as an SVG picture.

use anyhow::Result;
use plotters::prelude::*;

use super::curve::{Ending, Figure};
use super::experiment::Contender;

/// Exponents of ten beyond which a curve runs along the frame.
const FLOOR: f64 = -16.0;
const CEILING: f64 = 2.0;

/// Okabe and Ito's colours, which stay apart under colour blindness. The 2-norm is the lighter.
fn style(contender: Contender) -> ShapeStyle {
    match contender {
        Contender::Ardfds2 => RGBColor(86, 180, 233).stroke_width(2),
        Contender::Ardfds1 => RGBColor(0, 114, 178).stroke_width(2),
        Contender::Rdfds2 => RGBColor(230, 159, 0).stroke_width(2),
        Contender::Rdfds1 => RGBColor(213, 94, 0).stroke_width(2),
        Contender::Rsgf => RGBColor(0, 158, 115).stroke_width(2),
        Contender::Auto => BLACK.stroke_width(3),
    }
}

fn title(figure: &Figure) -> String {
    let name = figure.setting.experiment().name();
    let problem = if name.starts_with("logistic") { name } else { "Nesterov's function" };
    let cut = if figure.is_whole() { "" } else { " (cut short)" };
    format!("{problem}, {}{cut}", figure.setting)
}

pub fn svg(figure: &Figure) -> Result<String> {
    // Exponents go on linear axes, which gives whole decades at any range of sizes.
    let lines = figure.curves.each_ref().map(|curve| {
        let log = |&(values, gap): &(u64, f64)| {
            ((values.max(1) as f64).log10(), gap.log10().clamp(FLOOR, CEILING))
        };
        curve.points.iter().map(log).collect::<Vec<_>>()
    });
    let points = || lines.iter().flatten();
    let right = points().map(|point| point.0).fold(2.0, f64::max) + 0.05;
    let low = points().map(|point| point.1).fold(-1.0, f64::min).floor();
    let high = points().map(|point| point.1).fold(0.0, f64::max) - 0.03 * low;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (720, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title(figure), ("sans-serif", 22))
        .margin(14)
        .margin_right(24)
        .x_label_area_size(48)
        .y_label_area_size(76)
        .build_cartesian_2d(0.0..right, low..high)?;
    let decade = |exponent: &f64| {
        if exponent.fract() == 0.0 { format!("1e{}", *exponent as i32) } else { String::new() }
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 17))
        .x_desc("function values")
        .x_labels(right as usize + 2)
        .x_label_formatter(&decade)
        .y_desc("relative gap, (f − f*) / (f₀ − f*)")
        .y_labels(((high - low) as usize + 2).min(10))
        .y_label_formatter(&decade)
        .draw()?;

    for (contender, line) in Contender::ALL.into_iter().zip(&lines) {
        let (style, ending) = (style(contender), figure.curve(contender).ending);
        let label = match ending {
            Ending::Diverged | Ending::Converged => {
                format!("{} ({})", contender.name(), ending.name())
            }
            Ending::Finished | Ending::Cut => contender.name().to_owned(),
        };
        chart
            .draw_series(LineSeries::new(line.iter().copied(), style))?
            .label(label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 22, y)], style.stroke_width(4)));
        if ending == Ending::Diverged {
            chart.draw_series(line.last().map(|&end| Cross::new(end, 6, style)))?;
        }
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerLeft)
        .label_font(("sans-serif", 17))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
