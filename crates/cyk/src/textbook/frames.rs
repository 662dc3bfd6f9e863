//! Prints the table for a trace: each row with its back pointers, and then the whole table.

use cfg_core::{Frames, LimitExceeded, Meter};

use super::{BackPointer, Table};

pub(super) fn push_frames(
    table: &Table,
    frames: &mut Frames,
    meter: &mut Meter,
) -> Result<(), LimitExceeded> {
    let n = table.input.len();
    let start = table.grammar().name(table.grammar().start());
    if n == 0 {
        let has = if table.accepts() { "has an" } else { "has no" };
        return frames.push(
            "The empty input",
            &format!("{start} {has} empty rule."),
            meter,
        );
    }
    for k in 1..=n {
        let mut text = String::new();
        for i in 1..=n - k + 1 {
            let members = if table.set(i, k).is_empty() {
                set(table, i, k)
            } else {
                format!("{{{}}}", set(table, i, k))
            };
            text += &format!("N({i},{k}) = {members}\n");
            for &pointer in table.back_pointers(i, k) {
                text += &format_back_pointer(table, pointer, i, k);
                meter.fits(3 * text.len() as u64)?;
            }
        }
        frames.push(format!("Length {k}"), &text, meter)?;
    }
    let is = if table.accepts() { "is" } else { "is not" };
    let text = format!("{}\n{start} {is} in N(1,{n}).", grid(table, meter)?);
    frames.push("The table", &text, meter)
}

fn set(table: &Table, i: usize, k: usize) -> String {
    let names: Vec<_> = table
        .set(i, k)
        .iter()
        .map(|&name| table.grammar().name(name))
        .collect();
    if names.is_empty() {
        "∅".to_owned()
    } else {
        names.join(", ")
    }
}

fn format_back_pointer(table: &Table, pointer: BackPointer, i: usize, k: usize) -> String {
    let rule = table.grammar().rule(pointer.rule());
    match pointer.split() {
        Some(j) => format!("  {rule}  from N({i},{j}) and N({},{})\n", i + j, k - j),
        None => format!("  {rule}\n"),
    }
}

/// Formats the table with a column for each start, and a row for each length.
fn grid(table: &Table, meter: &Meter) -> Result<String, LimitExceeded> {
    let n = table.input.len();
    let visible = |c: char| {
        if c.is_whitespace() || c.is_control() {
            format!("{c:?}")
        } else {
            c.to_string()
        }
    };
    let heading = |i: usize| {
        format!(
            "{i}: {}",
            table
                .input
                .token_text(i - 1)
                .chars()
                .map(visible)
                .collect::<String>()
        )
    };
    let mut rows = vec![
        std::iter::once("k \\ i".to_owned())
            .chain((1..=n).map(heading))
            .collect::<Vec<_>>(),
    ];
    rows.extend((1..=n).map(|k| {
        std::iter::once(k.to_string())
            .chain((1..=n - k + 1).map(|i| set(table, i, k)))
            .collect()
    }));
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| Some(row.get(column)?.chars().count()))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..=n).map(width).collect();
    let mut text = String::new();
    for row in &rows {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count()));
        text += padded.collect::<Vec<_>>().join(" | ").trim_end();
        text.push('\n');
        meter.fits(3 * text.len() as u64)?;
    }
    Ok(text)
}
