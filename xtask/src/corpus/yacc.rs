//! Compares the sizes and conflict counts of large Yacc grammars with Bison's.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use cfg_core::Limits;
use cfg_inspect::{Class, Classes};

use super::{Run, files, read_grammar};

#[derive(Debug, PartialEq)]
struct Figures {
    rules: usize,
    /// The states of the LALR(1) automaton, including the one that follows the end marker.
    states: usize,
    /// The conflicts before precedence is applied.
    conflicts: usize,
}

/// What Bison 3.8.2 reports.
const BISON: [(&str, Figures); 2] = [
    (
        "c11.y",
        Figures {
            rules: 290,
            states: 504,
            conflicts: 2,
        },
    ),
    (
        "postgresql.y",
        Figures {
            rules: 3401,
            states: 6451,
            conflicts: 1455,
        },
    ),
];

pub fn figures(folder: &Path, run: &mut Run) -> Result<()> {
    for (name, expected) in BISON {
        let path = folder.join(name);
        run.file(&path, |_| {
            let found = measure(&path)?;
            ensure!(found == expected, "{found:?}, and Bison has {expected:?}");
            Ok(())
        });
    }
    for path in files(folder)? {
        if !BISON.iter().any(|(name, _)| path.ends_with(name)) {
            run.file(&path, |_| bail!("Bison's figures for it are not known"));
        }
    }
    Ok(())
}

fn measure(path: &Path) -> Result<Figures> {
    let grammar = read_grammar(path)?;
    let classes = Classes::of(&grammar.without_precedence()?, &Limits::default())?;
    let table = classes.get(Class::Lalr1);
    let Some(states) = table.state_count() else {
        bail!("its LALR(1) table was not built");
    };
    Ok(Figures {
        rules: grammar.rule_count(),
        states: states + 1,
        conflicts: table.conflict_count(),
    })
}
