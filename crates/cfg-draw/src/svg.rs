//! An SVG document that grows downwards, one part at a time.

use crate::text::{escaped, width};

pub(crate) const FOREGROUND: &str = "#1f2933";
pub(crate) const MUTED: &str = "#66737f";
pub(crate) const TERMINAL_COLOUR: &str = "#0b6b4f";
pub(crate) const BACKGROUND: &str = "#ffffff";
pub(crate) const FILL: &str = "#eef2f6";
pub(crate) const HIGHLIGHT: &str = "#b4480b";
pub(crate) const HIGHLIGHT_FILL: &str = "#ffe8d1";
/// The height of a line of text.
pub(crate) const LINE_HEIGHT: f64 = 18.0;
const MARGIN: f64 = 16.0;

pub(crate) type Point = (f64, f64);

/// Returns the attribute that stops a run of spaces from collapsing, if the text has such a run.
fn spacing(text: &str) -> &'static str {
    if text.contains("  ") {
        " xml:space=\"preserve\""
    } else {
        ""
    }
}

#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
    width: f64,
    /// The y coordinate at which the current part starts. Its points are relative to that.
    top: f64,
}

impl Canvas {
    /// Ends the current part, which has this size, and starts the next one below it.
    pub(crate) fn advance(&mut self, width: f64, height: f64) {
        self.width = self.width.max(width);
        self.top += height + MARGIN;
    }

    /// Adds one line of text as a part of its own.
    pub(crate) fn caption(&mut self, text: &str, colour: &str) {
        let (y, shown) = (self.top + 13.0, escaped(text));
        self.body += &format!(
            "<text x=\"0\" y=\"{y:.1}\" fill=\"{colour}\" text-anchor=\"start\"{}>{shown}</text>\n",
            spacing(text)
        );
        self.advance(width(text), LINE_HEIGHT - MARGIN / 2.0);
    }

    /// Draws lines of text centred on a point.
    pub(crate) fn text(&mut self, (x, y): Point, text: &str, colour: &str) {
        let first = self.top + y + 5.0 - LINE_HEIGHT * (text.lines().count() as f64 - 1.0) / 2.0;
        for (index, line) in text.lines().enumerate() {
            let y = first + LINE_HEIGHT * index as f64;
            self.body += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{colour}\"{}>{}</text>\n",
                spacing(line),
                escaped(line)
            );
        }
    }

    /// Draws a rectangle centred on a point.
    pub(crate) fn frame(
        &mut self,
        (x, y): Point,
        (width, height): Point,
        radius: f64,
        fill: &str,
        stroke: &str,
    ) {
        let (x, y) = (x - width / 2.0, self.top + y - height / 2.0);
        self.body += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius:.1}\" \
             fill=\"{fill}\" stroke=\"{stroke}\"/>\n"
        );
    }

    /// Draws a path. `points` is either the two ends of a line, or a start and then three points for each Bézier curve.
    pub(crate) fn path(&mut self, points: &[Point], colour: &str, has_arrow: bool) {
        let kind = if points.len() == 2 { 'L' } else { 'C' };
        let (start, rest) = (self.points(&points[..1]), self.points(&points[1..]));
        self.body +=
            &format!("<path d=\"M{start} {kind}{rest}\" fill=\"none\" stroke=\"{colour}\"/>\n");
        let (x, y) = points[points.len() - 1];
        // The arrowhead points away from the last point that is distinct from the end.
        let before = points
            .iter()
            .rev()
            .find(|point| (point.0 - x).hypot(point.1 - y) > 0.5)
            .filter(|_| has_arrow);
        if let Some(before) = before {
            let angle = (before.1 - y).atan2(before.0 - x);
            let corner = |turn: f64| {
                (
                    x + 9.0 * (angle + turn).cos(),
                    y + 9.0 * (angle + turn).sin(),
                )
            };
            let corners = self.points(&[(x, y), corner(0.4), corner(-0.4)]);
            self.body += &format!("<polygon points=\"{corners}\" fill=\"{colour}\"/>\n");
        }
    }

    fn points(&self, points: &[Point]) -> String {
        points
            .iter()
            .map(|(x, y)| format!("{x:.1},{:.1}", self.top + y))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn finish(self) -> String {
        let (width, height) = (
            (self.width + 2.0 * MARGIN).ceil(),
            (self.top + MARGIN).ceil(),
        );
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"{BACKGROUND}\"/>\n\
             <g transform=\"translate({MARGIN} {MARGIN})\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" \
             font-size=\"14\" text-anchor=\"middle\" stroke-width=\"1.4\">\n{}</g>\n</svg>\n",
            self.body
        )
    }
}
