//! The descent and the pick from a forest find the same tree, by different means.

use cfg_antlr::Descent;
use cfg_core::{Engine, Grammar, Input, Limits, Symbol, Terminal};
use fastrand::Rng;

const NONTERMINALS: [&str; 4] = ["S", "A", "B", "H"];
const SYMBOLS: [&str; 8] = ["a", "b", "c", "a", "b", "A", "B", "H"];

/// `H` is a helper, and so a lazy loop if its first rule is not left-recursive.
fn random_grammar(random: &mut Rng) -> Grammar {
    let mut text = String::from("%style quoted\n%native antlr\n%declare a b c\n%helper H\n");
    text += "%left 'low'\n%right 'middle'\n%left 'high'\n";
    for lhs in NONTERMINALS {
        for _ in 0..random.usize(1..5) {
            let mut rhs: Vec<&str> = (0..random.usize(..3))
                .map(|_| SYMBOLS[random.usize(..8)])
                .collect();
            if !rhs.is_empty() && random.u32(..3) == 0 {
                rhs.insert(0, lhs);
            }
            if !rhs.is_empty() && random.u32(..3) == 0 {
                rhs.push(lhs);
            }
            if !rhs.is_empty() && lhs != "H" {
                rhs.extend(["%prec", ["'low'", "'middle'", "'high'"][random.usize(..3)]]);
            }
            text += &format!("{lhs} -> {}\n", rhs.join(" "));
        }
    }
    text.parse().unwrap()
}

/// Whether a nonterminal is left-recursive other than by the first symbol of its own rule, or has a rule that adds
/// nothing to itself.
fn has_hidden_recursion(grammar: &Grammar) -> bool {
    let is_nullable = |symbol: &Symbol| {
        symbol
            .nonterminal()
            .is_some_and(|it| grammar.is_nullable(it))
    };
    let mut edges = Vec::new();
    for rule in grammar.rules() {
        let (lhs, mut rhs) = (rule.lhs(), rule.rhs());
        if let Some(rest) = rhs.strip_prefix(&[lhs.into()]) {
            if rest.iter().all(is_nullable) {
                return true;
            }
            rhs = if grammar.is_nullable(lhs) { rest } else { &[] };
        }
        let leading = rhs.iter().take_while(|symbol| is_nullable(symbol)).count() + 1;
        edges.extend(
            rhs.iter()
                .take(leading)
                .filter_map(|symbol| Some((lhs, symbol.nonterminal()?))),
        );
    }
    // Drop the edges that lead to no other edge. Only cycles, and the paths to them, are left.
    for _ in NONTERMINALS {
        let sources: Vec<_> = edges.iter().map(|edge| edge.0).collect();
        edges.retain(|edge| sources.contains(&edge.1));
    }
    !edges.is_empty()
}

#[test]
fn descent_gives_the_native_tree_of_the_forest() {
    let (mut random, mut picked, mut declined) = (Rng::with_seed(0), 0, 0);
    for _ in 0..1_500 {
        let grammar = random_grammar(&mut random);
        let descent = Descent::new(&grammar).unwrap();
        let engine = rtn::Parser::new(&grammar).unwrap();
        let is_token = |&terminal: &Terminal| grammar.definition(terminal).text().is_none();
        let tokens: Vec<Terminal> = grammar.terminals().filter(is_token).collect();
        for number in 0..60 {
            let word: Vec<_> = (0..number / 7).map(|_| tokens[random.usize(..3)]).collect();
            let input = Input::from_terminals(&grammar, &word, &Limits::default()).unwrap();
            let forest = engine.parse_input(&input).ok();
            let Some(tree) = descent.tree(&input).unwrap() else {
                // The descent may decline a sentence only if the grammar can recurse without reading.
                assert!(
                    forest.is_none() || has_hidden_recursion(&grammar),
                    "{grammar}\n{word:?}"
                );
                declined += usize::from(forest.is_some());
                continue;
            };
            let forest = forest.unwrap();
            picked += usize::from(forest.is_ambiguous());
            assert_eq!(tree, forest.native_tree().unwrap(), "{grammar}\n{word:?}");
        }
    }
    assert!(picked > 300, "only {picked} inputs were ambiguous");
    assert!(declined > 0);
}
