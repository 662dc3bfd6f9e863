//! The CYK table: a row for each length, the longest on top, and the tokens under it.

use crate::svg::{BACKGROUND, Canvas, FILL, FOREGROUND, LINE_HEIGHT, MUTED, TERMINAL_COLOUR};
use crate::text::{label, width};

const MAX_TOKENS: usize = 24;
const MAX_NAMES: usize = 12;
/// A cell's names go on a new line past this width.
const WRAP_WIDTH: f64 = 130.0;
const PADDING: f64 = 16.0;
const HEADING_WIDTH: f64 = 50.0;

#[derive(Clone, Debug)]
pub(crate) struct CykTable {
    tokens: Vec<String>,
    /// The text of each cell, with the row of the longest span first.
    rows: Vec<Vec<String>>,
}

impl CykTable {
    /// Builds the table, and a note if it is truncated. See [`Picture::of_table`](crate::Picture::of_table) for `set`.
    pub(crate) fn new(
        all: &[impl AsRef<str>],
        mut set: impl FnMut(usize, usize) -> Vec<String>,
    ) -> (Self, Option<String>) {
        let tokens: Vec<_> = all
            .iter()
            .take(MAX_TOKENS)
            .map(|token| label(token.as_ref()))
            .collect();
        let (count, mut is_crowded) = (tokens.len(), false);
        let mut cell = |i, k| {
            let names = set(i, k);
            let more = names
                .len()
                .checked_sub(MAX_NAMES)
                .filter(|&more| more > 0)
                .map(|more| format!("+{more} more"));
            is_crowded |= more.is_some();
            wrapped(
                names
                    .iter()
                    .take(MAX_NAMES)
                    .map(|name| label(name))
                    .chain(more),
            )
        };
        let rows = (1..=count)
            .rev()
            .map(|k| (1..=count + 1 - k).map(|i| cell(i, k)).collect())
            .collect();
        let truncations = [
            (all.len() > count).then(|| format!("the first {count} of {} tokens", all.len())),
            is_crowded.then(|| format!("at most {MAX_NAMES} names in a cell")),
        ];
        let truncations: Vec<_> = truncations.into_iter().flatten().collect();
        (
            Self { tokens, rows },
            (!truncations.is_empty())
                .then(|| format!("Truncated to {}.", truncations.join(", and "))),
        )
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas) {
        if self.tokens.is_empty() {
            return canvas.caption("The empty input has no table.", MUTED);
        }
        let mut columns = Vec::new();
        let mut right = HEADING_WIDTH;
        for (index, token) in self.tokens.iter().enumerate() {
            let lines = self
                .rows
                .iter()
                .filter_map(|row| row.get(index))
                .chain([token])
                .flat_map(|cell| cell.lines());
            let column = lines.map(width).fold(36.0, f64::max) + PADDING;
            columns.push((right + column / 2.0, column));
            right += column;
        }
        let mut top = 0.0;
        for row in &self.rows {
            let height = row
                .iter()
                .map(|cell| cell.lines().count())
                .fold(1, usize::max) as f64
                * LINE_HEIGHT
                + PADDING;
            let y = top + height / 2.0;
            canvas.text(
                (HEADING_WIDTH / 2.0 - 4.0, y),
                &format!("k={}", self.tokens.len() + 1 - row.len()),
                MUTED,
            );
            for (cell, &(x, column)) in row.iter().zip(&columns) {
                canvas.frame(
                    (x, y),
                    (column, height),
                    0.0,
                    if cell.is_empty() { BACKGROUND } else { FILL },
                    MUTED,
                );
                canvas.text((x, y), cell, FOREGROUND);
            }
            top += height;
        }
        for (index, (token, &(x, _))) in self.tokens.iter().zip(&columns).enumerate() {
            canvas.text((x, top + LINE_HEIGHT), token, TERMINAL_COLOUR);
            canvas.text(
                (x, top + 2.2 * LINE_HEIGHT),
                &format!("i={}", index + 1),
                MUTED,
            );
        }
        canvas.advance(right, top + 2.7 * LINE_HEIGHT);
    }
}

/// Joins names with commas, and wraps the lines at [`WRAP_WIDTH`].
fn wrapped(names: impl Iterator<Item = String>) -> String {
    names.fold(String::new(), |text, name| match text.lines().last() {
        None => name,
        Some(line) if width(line) + width(&name) > WRAP_WIDTH => format!("{text},\n{name}"),
        Some(_) => format!("{text}, {name}"),
    })
}
