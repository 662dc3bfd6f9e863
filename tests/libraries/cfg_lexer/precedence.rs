//! Precedence, against an operator-precedence parser and against the grammar without it.

use cfg_core::Engine;
use fastrand::Rng;

use super::engine;
use crate::support::shape;

fn shapes(grammar: &str, text: &str) -> Vec<String> {
    engine(grammar).parse(text).map_or(Vec::new(), |forest| {
        forest
            .trees()
            .map(|tree| shape(&tree, ['(', ')']))
            .collect()
    })
}

const BINARY: &str = "+*^<";
const PREFIX: &str = "-~";
const POSTFIX: &str = "!?";

/// The precedence level of each operator, and the associativity of each level.
struct OperatorTable(Vec<(char, usize)>, Vec<&'static str>);

impl OperatorTable {
    fn random(random: &mut Rng, kinds: &[&'static str]) -> Self {
        let operators = [BINARY, PREFIX, POSTFIX]
            .concat()
            .chars()
            .map(|c| (c, random.usize(..4)))
            .collect();
        Self(
            operators,
            (0..4).map(|_| kinds[random.usize(..kinds.len())]).collect(),
        )
    }

    fn level(&self, operator: char) -> usize {
        self.0.iter().find(|entry| entry.0 == operator).unwrap().1
    }

    fn declarations(&self) -> String {
        let members = |level| {
            self.0
                .iter()
                .filter(move |entry| entry.1 == level)
                .map(|entry| format!(" '{}'", entry.0))
        };
        (0..4)
            .map(|level| {
                format!(
                    "%{} L{level}{}\n",
                    self.1[level],
                    members(level).collect::<String>()
                )
            })
            .collect()
    }

    /// Parses an operand of an operator at level `waiting`, by precedence climbing. Returns `None` on a `%nonassoc`
    /// error.
    fn operand(
        &self,
        text: &mut std::iter::Peekable<std::str::Chars<'_>>,
        waiting: Option<usize>,
    ) -> Option<String> {
        let mut left = match text.next()? {
            'n' => "n".to_owned(),
            prefix => format!(
                "({prefix}{})",
                self.operand(text, Some(self.level(prefix)))?
            ),
        };
        while let Some(&operator) = text.peek() {
            let level = self.level(operator);
            match (waiting.map(|waiting| waiting.cmp(&level)), self.1[level]) {
                (Some(std::cmp::Ordering::Equal), "nonassoc") => return None,
                (Some(std::cmp::Ordering::Equal), "left")
                | (Some(std::cmp::Ordering::Greater), _) => break,
                _ => text.next(),
            };
            let right = if POSTFIX.contains(operator) {
                String::new()
            } else {
                self.operand(text, Some(level))?
            };
            left = format!("({left}{operator}{right})");
        }
        Some(left)
    }
}

fn operator_rules() -> String {
    let binary = BINARY.chars().map(|c| format!("E '{c}' E"));
    let unary = PREFIX
        .chars()
        .map(|c| format!("'{c}' E"))
        .chain(POSTFIX.chars().map(|c| format!("E '{c}'")));
    binary.chain(unary).collect::<Vec<_>>().join(" | ")
}

fn expression(random: &mut Rng, depth: usize, with_if: bool) -> String {
    let one_of = |random: &mut Rng, operators: &str| {
        operators
            .chars()
            .nth(random.usize(..operators.len()))
            .unwrap()
    };
    let inner = |random: &mut Rng| expression(random, depth - 1, with_if);
    match if depth == 0 {
        0
    } else {
        random.usize(..if with_if { 8 } else { 5 })
    } {
        0 => "n".into(),
        1 => format!("{}{}", one_of(random, PREFIX), inner(random)),
        2 => format!("{}{}", inner(random), one_of(random, POSTFIX)),
        3 | 4 => format!(
            "{}{}{}",
            inner(random),
            one_of(random, BINARY),
            inner(random)
        ),
        5 => format!("i{}", inner(random)),
        _ => format!("i{}e{}", inner(random), inner(random)),
    }
}

#[test]
fn the_one_tree_is_that_of_a_shift_reduce_parser() {
    let mut random = Rng::with_seed(8);
    for iteration in 0..150 {
        let table =
            OperatorTable::random(&mut random, &["left", "right", "left", "right", "nonassoc"]);
        let rules = if iteration % 2 == 0 {
            "E -> 'n' |"
        } else {
            "E -> 'n' | Compound\nCompound ->"
        };
        let grammar = format!("{}{rules} {}", table.declarations(), operator_rules());
        for _ in 0..20 {
            let text = expression(&mut random, 4, false);
            let expected = Vec::from_iter(table.operand(&mut text.chars().peekable(), None));
            assert_eq!(shapes(&grammar, &text), expected, "{text} under\n{grammar}");
        }
    }
}

#[test]
fn only_nonassoc_loses_a_sentence() {
    let mut random = Rng::with_seed(9);
    for _ in 0..200 {
        let mut table = OperatorTable::random(&mut random, &["left", "right", "precedence"]);
        table
            .0
            .extend(['i', 'e'].map(|keyword| (keyword, random.usize(..4))));
        table.0.retain(|_| random.usize(..8) > 0);
        let grammar = format!(
            "{}E -> 'n' | 'i' E | 'i' E 'e' E | {}",
            table.declarations(),
            operator_rules()
        );
        let engine = engine(&grammar);
        for _ in 0..40 {
            let text = expression(&mut random, 4, true);
            assert!(engine.recognize(&text).unwrap(), "{text} under\n{grammar}");
        }
    }
}

#[test]
fn else_goes_with_the_nearest_if_through_other_rules() {
    let grammar = "%nonassoc 'i'\n%nonassoc 'e'\nS -> If | Loop | 'x'\nIf -> 'i' S | 'i' S 'e' S\nLoop -> 'w' S";
    assert_eq!(shapes(grammar, "iwixex"), ["(i(w(ixex)))"]);
    assert_eq!(shapes(grammar, "iixexex"), ["(i(ixex)ex)"]);
}

#[test]
fn prec_and_ternary_operators_rank_and_undeclared_ones_stay_ambiguous() {
    let grammar = "%right '?'\n%left '-'\n%left '*'\n%right NEG\nE -> E '-' E | E '*' E | '-' E %prec NEG | E '?' E ':' E | E '&' E | 'n'";
    assert_eq!(shapes(grammar, "-n*n-n"), ["(((-n)*n)-n)"]);
    assert_eq!(shapes(grammar, "n?n-n:n?n:n"), ["(n?(n-n):(n?n:n))"]);
    assert_eq!(shapes(grammar, "n&n*n").len(), 2);
}
