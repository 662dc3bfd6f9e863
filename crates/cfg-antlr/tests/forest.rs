//! The descent and the pick from a forest find the same tree, by different means.

use cfg_antlr::Descent;
use cfg_core::{Engine, Grammar, Input, Limits, Terminal};
use fastrand::Rng;

const NONTERMINALS: [&str; 4] = ["S", "A", "B", "H"];
const SYMBOLS: [&str; 8] = ["a", "b", "c", "a", "b", "A", "B", "H"];

/// `H` is a helper, and so a lazy loop if its first rule is no round.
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

#[test]
fn descent_gives_the_native_tree_of_the_forest() {
    let (mut random, mut picked) = (Rng::with_seed(0), 0);
    for _ in 0..1_500 {
        let grammar = random_grammar(&mut random);
        let Some(descent) = Descent::new(&grammar) else {
            continue;
        };
        let engine = rtn::Parser::new(&grammar).unwrap();
        let is_token = |&terminal: &Terminal| grammar.definition(terminal).text().is_none();
        let tokens: Vec<Terminal> = grammar.terminals().filter(is_token).collect();
        for number in 0..60 {
            let word: Vec<_> = (0..number / 7).map(|_| tokens[random.usize(..3)]).collect();
            let input = Input::from_terminals(&grammar, &word, &Limits::default()).unwrap();
            let forest = engine.parse_input(&input).ok();
            picked += usize::from(forest.as_ref().is_some_and(|forest| forest.is_ambiguous()));
            let expected = forest.map(|forest| forest.native_tree().unwrap());
            assert_eq!(
                descent.tree(&input).unwrap(),
                expected,
                "{grammar}\n{word:?}"
            );
        }
    }
    assert!(picked > 300, "only {picked} inputs were ambiguous");
}
