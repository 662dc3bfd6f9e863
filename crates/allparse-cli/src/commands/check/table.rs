//! `allparse check --table`

use allparse::cfg_inspect::{Class, ParseTable};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::columns;
use crate::terminal::printable;

/// The classes that have a table to print.
const CLASSES: [Class; 4] = [Class::Ll1, Class::Lr0, Class::Slr1, Class::Lalr1];

/// Returns the parser for the value of `--table`.
pub fn classes() -> impl TypedValueParser<Value = Class> {
    PossibleValuesParser::new(CLASSES.map(Class::name)).try_map(|name| {
        let class = CLASSES.into_iter().find(|class| class.name() == name);
        class.ok_or("there is no such table")
    })
}

/// Formats the numbered rules, the LR states and the table's cells.
pub fn render(table: &ParseTable) -> String {
    let mut text = String::new();
    for rule in &table.rules {
        text += &format!("{}\n", printable(rule.chars()));
    }
    for (number, items) in table.states.iter().enumerate() {
        text += &format!("\nstate {number}\n");
        for item in items {
            text += &format!("  {}\n", printable(item.chars()));
        }
    }
    let shown = |row: &Vec<String>| row.iter().map(|cell| printable(cell.chars())).collect();
    let rows: Vec<Vec<String>> = table.cells.iter().map(shown).collect();
    text.push('\n');
    text += &columns::align(&rows, usize::MAX);
    text
}
