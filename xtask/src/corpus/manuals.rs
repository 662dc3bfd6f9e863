//! The grammars of Go's specification and Lua's manual, on texts whose answers follow from those documents.

use std::path::Path;

use anyhow::{Result, ensure};
use cfg_core::{Engine, ParseError};

use super::{Run, read_grammar};

/// A start symbol, a text, and whether it is a sentence. That is `None` if it depends on a rule that is given in prose.
type Case = (&'static str, &'static str, Option<bool>);

const GO: &[Case] = &[
    ("int_lit", "0x_67_7a", Some(true)),
    ("int_lit", "0_xBad", Some(false)),
    ("float_lit", "0x1.Fp+0", Some(true)),
    ("float_lit", "1_.5", Some(false)),
    ("rune_lit", r"'\U00101234'", Some(true)),
    ("rune_lit", "''", None),
    ("rune_lit", "'a'", None),
    ("identifier", "_", Some(true)),
    ("identifier", "main", None),
];

const LUA: &[Case] = &[
    ("chunk", "", Some(true)),
    ("chunk", "while true do break end", Some(true)),
    ("chunk", "if not nil then ; else return ... end", Some(true)),
    (
        "chunk",
        "local Name < Name > = { [ Numeral ] = LiteralString , }",
        Some(true),
    ),
    ("chunk", "function Name . Name ( ) return end", Some(true)),
    ("chunk", "while true do", Some(false)),
    ("chunk", "return return", Some(false)),
    ("chunk", "if nil then e end", Some(false)),
];

pub fn sentences(folder: &Path, run: &mut Run) -> Result<()> {
    for (name, cases) in [("go.ebnf", GO), ("lua.ebnf", LUA)] {
        let path = folder.join(name);
        run.file(&path, |run| {
            let grammar = read_grammar(&path)?;
            ensure!(
                !grammar.warnings().is_empty(),
                "no warning says how it was read"
            );
            for &(start, text, expected) in cases {
                let engine = run.prepare(&grammar.with_start(start)?)?;
                run.record(text, check(&engine, text, expected));
            }
            Ok(())
        });
    }
    Ok(())
}

fn check(engine: &dyn Engine, text: &str, expected: Option<bool>) -> Result<()> {
    let found = match engine.recognize(text) {
        Err(ParseError::Undecidable { .. }) => None,
        answer => Some(answer?),
    };
    ensure!(
        found == expected,
        "the answer is {found:?}, not {expected:?}"
    );
    Ok(())
}
