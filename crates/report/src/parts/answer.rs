//! What the run found, and what to know about it.

use ardfds_store::report::Measured;

use crate::Summary;
use crate::html::{digits, estimate, name, note, table};

const MOST_NOTES: usize = 50;

pub fn part(summary: &Summary) -> String {
    let what = if summary.method == "least-squares" || !summary.residuals.is_empty() {
        "Sum of squares"
    } else {
        "Value"
    };
    let value = summary.value.filter(|value| value.is_finite());
    let mut page = match value {
        Some(value) => format!("<h1>{what} {}</h1>\n", estimate(value, summary.standard_error)),
        None => "<h1>No final value</h1>\n".into(),
    };
    if summary.infeasible {
        page += "<p class=\"alarm\">This point is not feasible.</p>\n";
    }
    let mut message = summary.message.chars();
    let message: String =
        message.next().into_iter().flat_map(char::to_uppercase).chain(message).collect();
    page += &format!("<p>{}.<br>{}.</p>\n", note(&message), work(summary));
    let outputs = summary.outputs.iter().map(|(label, x)| [name(label), estimate(*x, None)]);
    let known = summary.known.iter().map(|label| [name(label)]);
    page += &format!(
        "<div class=\"row\">\n{}{}{}{}</div>\n",
        table(
            ["Parameter", "Result", "Bounds", ""],
            (0..summary.x.len()).map(|i| parameter(summary, i))
        ),
        table(["Constraint", "Level, at most 0", ""], summary.constraints.iter().map(constraint)),
        table(["Known constraints, which hold"], known),
        table(["Output", "At the result"], outputs),
    );
    let notes =
        summary.notes.iter().take(MOST_NOTES).map(|text| format!("<li>{}</li>\n", note(text)));
    if !summary.notes.is_empty() {
        page += &format!("<ul>\n{}</ul>\n", notes.collect::<String>());
    }
    page
}

fn work(summary: &Summary) -> String {
    let Summary { method, evaluations, non_finite, .. } = summary;
    let goal = if summary.maximize { "Maximised" } else { "Minimised" };
    let by = (!method.is_empty()).then(|| format!(" by {}", name(method)));
    let time = summary.seconds.map(|seconds| format!(" and {} s", digits(seconds, 3)));
    let failed = (*non_finite > 0).then(|| format!("; {non_finite} had no finite value"));
    let [by, time, failed] = [by, time, failed].map(Option::unwrap_or_default);
    format!("{goal}{by} in {evaluations} evaluations{time}{failed}")
}

fn parameter(summary: &Summary, i: usize) -> [String; 4] {
    let (x, error, bounds) = (summary.x[i], summary.x_error.get(i).copied(), summary.bounds(i));
    let range = match bounds.map(|side| side.map(|side| digits(side, 7))) {
        [Some(low), Some(high)] => format!("{low} to {high}"),
        [Some(low), None] => format!("from {low}"),
        [None, Some(high)] => format!("up to {high}"),
        [None, None] => String::new(),
    };
    let remark = match bounds.map(|side| side == Some(x)) {
        [true, true] => "fixed",
        [true, _] | [_, true] => "on a bound",
        _ if error == Some(f64::INFINITY) => "<span class=\"alarm\">not determined</span>",
        _ => "",
    };
    [name(&summary.name(i)), estimate(x, error), range, remark.into()]
}

fn constraint(measured: &Measured) -> [String; 3] {
    let state = match (measured.level <= 0.0, measured.binds) {
        (false, _) => "<span class=\"alarm\">broken</span>",
        (true, true) => "binds",
        (true, false) => "holds",
    };
    [name(&measured.name), estimate(measured.level, measured.standard_error), state.into()]
}
