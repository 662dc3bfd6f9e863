//! Compares grammars with those that the texts print.

use std::collections::BTreeSet;

use cfg_core::{Grammar, Symbol};
use cfg_transform::{Options, Transform, Transformed, transform};

/// Reads a grammar in textbook style, with `;` for a line end.
pub fn grammar(text: &str) -> Grammar {
    format!("%style spaced\n{}", text.replace("; ", "\n"))
        .parse()
        .unwrap()
}

pub fn textbook_transform(text: &str, step: Transform) -> Transformed {
    transform(
        &grammar(text),
        &[step],
        &Options::default().with_textbook(true).with_steps(true),
    )
    .unwrap()
}

/// Asserts that the start symbols and the rules are the same in any order, once new names are `renamed` to the text's.
#[track_caller]
pub fn assert_as_printed(found: &Grammar, printed: &str, renamed: &[(&str, &str)]) {
    let spell = |grammar: &Grammar| {
        let spell = |symbol: Symbol| match symbol {
            Symbol::Terminal(terminal) => format!("'{}'", grammar.definition(terminal)),
            Symbol::Nonterminal(nonterminal) => {
                let name = grammar.name(nonterminal);
                renamed
                    .iter()
                    .find(|pair| pair.0 == name)
                    .map_or(name, |pair| pair.1)
                    .to_owned()
            }
        };
        let rules = grammar.rules().map(|rule| {
            (
                spell(rule.lhs().into()),
                rule.rhs().iter().map(|&s| spell(s)).collect(),
            )
        });
        (
            spell(grammar.start().into()),
            rules.collect::<BTreeSet<(String, Vec<String>)>>(),
        )
    };
    assert_eq!(spell(found), spell(&grammar(printed)), "\n{found}");
}
