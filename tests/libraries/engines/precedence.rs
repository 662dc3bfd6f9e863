//! Precedence in every engine, against a parser that resolves each conflict by Yacc's rule. The operators are binary,
//! prefix, postfix, ternary, an index, and `if` with and without `else`.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::iter::Peekable;
use std::str::Chars;

use allparse::ParseError;
use fastrand::Rng;

use super::on_every_engine;
use crate::support::shape;

/// The right sides. `-` is both binary and prefix, and the last two are `if` and `else`.
const RIGHT_SIDES: [&str; 12] = [
    "n", "(E)", "E+E", "E-E", "E*E", "-E", "~E", "E!", "E[E]", "E?E:E", "iE", "iEeE",
];
/// The symbols that have a precedence level. `P` is the name after `%prec` on `-E` and on `E*E`.
const RANKED: &str = "+-*~![?:iP";
const LEVELS: usize = 5;

struct PrecedenceTable {
    levels: HashMap<char, usize>,
    kinds: Vec<&'static str>,
    has_prec: [bool; 2],
}

impl PrecedenceTable {
    fn random(random: &mut Rng) -> Self {
        let mut levels: HashMap<_, _> = RANKED
            .chars()
            .map(|symbol| (symbol, random.usize(..LEVELS - 1)))
            .collect();
        levels.insert('e', random.usize(levels[&'i'] + 1..LEVELS));
        let kinds = (0..LEVELS)
            .map(|_| ["left", "right", "left", "right", "nonassoc"][random.usize(..5)])
            .collect();
        Self {
            levels,
            kinds,
            has_prec: [random.bool(), random.bool()],
        }
    }

    fn has_prec(&self, right_side: &str) -> bool {
        (right_side == "-E" && self.has_prec[0]) || (right_side == "E*E" && self.has_prec[1])
    }

    /// Returns a rule's precedence level: that of its `%prec`, or else that of its last terminal.
    fn rule_level(&self, right_side: &str) -> usize {
        self.levels[&if self.has_prec(right_side) {
            'P'
        } else {
            right_side.chars().rfind(|&symbol| symbol != 'E').unwrap()
        }]
    }

    /// Writes the grammar. With `wrapped`, the rules are in turn behind zero, one and two unit rules.
    fn grammar(&self, wrapped: bool) -> String {
        let mut text = String::from("%start E\n");
        for (level, kind) in self.kinds.iter().enumerate() {
            let members = RANKED
                .chars()
                .chain(['e'])
                .filter(|symbol| self.levels[symbol] == level);
            text += &format!(
                "%{kind} L{level}{}\n",
                members
                    .map(|symbol| format!(" '{symbol}'"))
                    .collect::<String>()
            );
        }
        for (index, right_side) in RIGHT_SIDES.iter().enumerate() {
            let lhs = if wrapped {
                ["E", "Outer", "Inner"][index.min(10) % 3]
            } else {
                "E"
            };
            let rhs = right_side.chars().map(|symbol| {
                if symbol == 'E' {
                    " E".into()
                } else {
                    format!(" '{symbol}'")
                }
            });
            let prec = if self.has_prec(right_side) {
                " %prec 'P'"
            } else {
                ""
            };
            text += &format!("{lhs} ->{}{prec}\n", rhs.collect::<String>());
        }
        text + if wrapped {
            "E -> Outer\nOuter -> Inner\n"
        } else {
            ""
        }
    }

    /// Parses the next expression. `waiting` is the precedence level of the rule that could be reduced after it.
    fn expression(&self, text: &mut Peekable<Chars<'_>>, waiting: Option<usize>) -> Option<String> {
        let first = *text.peek()?;
        let mut tree = self.rest_of(
            RIGHT_SIDES
                .iter()
                .find(|right_side| right_side.starts_with(first))?,
            String::new(),
            text,
        )?;
        while let Some(right_side) = text.peek().and_then(|next| {
            RIGHT_SIDES
                .iter()
                .find(|right_side| right_side.starts_with(&format!("E{next}")))
        }) {
            let level = self.levels[text.peek()?];
            match (
                waiting.map(|waiting| waiting.cmp(&level)),
                self.kinds[level],
            ) {
                (Some(Ordering::Equal), "nonassoc") => return None,
                (Some(Ordering::Equal), "left") | (Some(Ordering::Greater), _) => break,
                _ => tree = self.rest_of(right_side, tree, text)?,
            }
        }
        Some(tree)
    }

    /// Reads a rule whose left operand, if it has one, is `parts`.
    fn rest_of(
        &self,
        right_side: &str,
        mut parts: String,
        text: &mut Peekable<Chars<'_>>,
    ) -> Option<String> {
        for (index, symbol) in right_side
            .char_indices()
            .skip(usize::from(!parts.is_empty()))
        {
            match symbol {
                'E' => {
                    parts += &self.expression(
                        text,
                        (index + 1 == right_side.len()).then(|| self.rule_level(right_side)),
                    )?
                }
                _ => parts.push(text.next_if_eq(&symbol)?),
            }
        }
        // `else` ranks above `if`, so it is shifted.
        if right_side == "iE" && text.next_if_eq(&'e').is_some() {
            parts += &format!("e{}", self.expression(text, Some(self.rule_level("iEeE")))?);
        }
        Some(if right_side == "n" {
            parts
        } else {
            format!("<{parts}>")
        })
    }

    fn tree(&self, text: &str) -> Option<String> {
        let mut rest = text.chars().peekable();
        self.expression(&mut rest, None)
            .filter(|_| rest.next().is_none())
    }
}

fn sentence(random: &mut Rng, depth: usize) -> String {
    let right_side = if depth == 0 {
        "n"
    } else {
        RIGHT_SIDES[random.usize(..RIGHT_SIDES.len())]
    };
    right_side
        .chars()
        .map(|symbol| {
            if symbol == 'E' {
                sentence(random, depth - 1)
            } else {
                symbol.into()
            }
        })
        .collect()
}

#[test]
fn each_engine_gives_the_one_tree_that_yacc_builds() {
    let mut random = Rng::with_seed(11);
    let (mut accepted, mut rejected) = (0, 0);
    for iteration in 0..60 {
        let table = PrecedenceTable::random(&mut random);
        let texts = (0..25).map(|_| sentence(&mut random, 3));
        // Yacc can close an `if` before it sees the `else`, and so lose a sentence that is kept here.
        let cases = texts
            .map(|text| (table.tree(&text), text))
            .filter(|(tree, text)| tree.is_some() || !text.contains('e'));
        let (cases, grammar) = (cases.collect::<Vec<_>>(), table.grammar(iteration % 2 == 1));
        on_every_engine(&grammar, |engine| {
            for (expected, text) in &cases {
                let found: Vec<_> = match engine.parse(text) {
                    Err(ParseError::Rejected(_)) => Vec::new(),
                    forest => forest
                        .unwrap()
                        .trees()
                        .take(3)
                        .map(|tree| shape(&tree, ['<', '>']))
                        .collect(),
                };
                assert_eq!(found, expected.as_slice(), "{text} under\n{grammar}");
            }
        });
        accepted += cases.iter().filter(|case| case.0.is_some()).count();
        rejected += cases.iter().filter(|case| case.0.is_none()).count();
    }
    assert!(
        accepted > 500 && rejected > 20,
        "{accepted} accepted, {rejected} rejected"
    );
}
