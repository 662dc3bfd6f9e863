//! The cross-check of `%ebnf` forms, labels, names, leaves and hidden symbols.

mod oracle;
mod spec;

use std::ops::Range;

use allparse::{Child, Engine, Grammar, Tree};
use anyhow::{Result, ensure};
use oracle::{Oracle, Unlisted};
use spec::{GrammarSpec, LETTERS};

const MAX_WORD_LENGTH: u32 = 3;

/// Checks the grammars with these numbers on every short word, and says whether all passed.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    crate::tally::check_each("forms", numbers, |number| {
        let spec =
            GrammarSpec::random(&mut fastrand::Rng::with_seed(seed.rotate_left(32) ^ number));
        check_one(&spec, number).map_err(|problem| format!("{problem}\n{spec}"))
    })
}

fn words() -> impl Iterator<Item = String> {
    let word = |length: u32, bits: usize| (0..length).map(|at| LETTERS[bits >> at & 1]).collect();
    (0..=MAX_WORD_LENGTH)
        .flat_map(move |length| (0..1 << length).map(move |bits| word(length, bits)))
}

/// Checks one grammar, and returns the number of cases, each a word and an engine. The grammar as written goes to the
/// engine that `number` selects, and the grammar as printed and read back goes to `auto`.
fn check_one(spec: &GrammarSpec, number: u64) -> Result<usize> {
    let grammar: Grammar = format!("%split chars\n{spec}").parse()?;
    let stored: Grammar = serde_json::from_str(&serde_json::to_string(&grammar)?)?;
    ensure!(
        stored == grammar,
        "its stored form opens as another grammar"
    );
    let printed: Grammar = grammar.to_string().parse()?;
    let entry = allparse::engines()[number as usize % allparse::engines().len()];
    let engines: [Box<dyn Engine>; 2] = [
        entry.prepare(&grammar)?,
        Box::new(allparse::Parser::new(&printed)?),
    ];
    let mut cases = 0;
    for word in words() {
        let expected = match Oracle::new(spec, &word).trees() {
            Ok(trees) => Some(sorted(trees)),
            Err(Unlisted::Infinite) => None,
            Err(Unlisted::TooMany) => continue,
        };
        for engine in &engines {
            compare(engine, &word, expected.as_deref())
                .map_err(|problem| anyhow::anyhow!("{} on {word:?}: {problem}", engine.name()))?;
            cases += 1;
        }
    }
    Ok(cases)
}

/// Compares the count and the trees. `expected` is `None` if there are infinitely many.
fn compare(engine: &dyn Engine, word: &str, expected: Option<&[String]>) -> Result<()> {
    let count = engine.count(word)?;
    let Some(expected) = expected else {
        ensure!(
            count.is_infinite(),
            "it counts {count}, not infinitely many"
        );
        return Ok(());
    };
    ensure!(
        count == expected.len() as u64,
        "it counts {count}, not {}",
        expected.len()
    );
    if !expected.is_empty() {
        let trees = sorted(
            engine
                .parse(word)?
                .trees()
                .map(|tree| outline(&tree))
                .collect(),
        );
        ensure!(
            trees == expected,
            "its trees are {trees:?}, not {expected:?}"
        );
    }
    Ok(())
}

fn sorted(mut trees: Vec<String>) -> Vec<String> {
    trees.sort_unstable();
    trees
}

/// Formats a tree with its labels and names: `(S=Label name:a'a' :(A=))`.
fn outline(tree: &Tree) -> String {
    let mut cursor = tree.cursor();
    if tree.grammar().is_leaf(tree.grammar().start()) {
        cursor.goto_first_child();
    }
    outline_subtree(&mut cursor)
}

/// Formats the subtree at the cursor.
fn outline_subtree(cursor: &mut allparse::Cursor<'_>) -> String {
    let node = match cursor.current() {
        Child::Leaf(leaf) => return format!("{}'{}'", leaf.name(), leaf.text()),
        Child::Node(node) => node,
    };
    let mut text = format!("({}={}", node.name(), node.label().unwrap_or(""));
    if cursor.goto_first_child() {
        loop {
            text += &format!(
                " {}:{}",
                cursor.name().unwrap_or(""),
                outline_subtree(cursor)
            );
            if !cursor.goto_next_sibling() {
                break;
            }
        }
        cursor.goto_parent();
    }
    text + ")"
}
