//! Aligns rows of text in columns.

use unicode_width::UnicodeWidthStr;

/// Formats each row as a line, with two spaces between columns. All rows must have the same number of cells.
///
/// A column is as wide as its widest cell, up to `max_width`. A wider cell is not truncated: it shifts the rest of its
/// row to the right.
pub fn align(rows: &[impl AsRef<[String]>], max_width: usize) -> String {
    let mut widths = vec![0; rows.first().map_or(0, |row| row.as_ref().len())];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row.as_ref()) {
            *width = cell.width().max(*width).min(max_width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (cell, width) in row.as_ref().iter().zip(&widths) {
            line += cell;
            line += &" ".repeat(width.saturating_sub(cell.width()) + 2);
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}
