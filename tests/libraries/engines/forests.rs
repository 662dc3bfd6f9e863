use std::collections::HashSet;

use allparse::{Child, Count, ParseError, Semiring};

use super::{on_every_engine, on_linear_engines};

#[test]
fn forty_operands_have_the_catalan_number_of_trees_and_the_first_leans_left() {
    on_every_engine("E -> E 'o' E | 'n'", |engine| {
        let forest = engine.parse(&["n"; 40].join(" o ")).unwrap();
        assert_eq!(forest.count().to_string(), "680425371729975800390");
        let leaning_left = [vec![1; 39], vec![2; 40]].concat();
        assert_eq!(forest.trees().next().unwrap().derivation(), leaning_left);
        let last = forest
            .nth_tree("680425371729975800389".parse::<Count>().unwrap())
            .unwrap()
            .unwrap();
        assert_eq!(last.derivation(), [[1, 2].repeat(39), vec![2]].concat());
        assert_eq!(forest.nth_tree(forest.count()).unwrap(), None);
    });
}

#[test]
fn an_infinite_forest_yields_as_many_different_trees_as_are_asked_for() {
    on_every_engine("S -> S S | 'k' |", |engine| {
        let forest = engine.parse("k k").unwrap();
        assert!(forest.count().is_infinite());
        let trees: HashSet<_> = forest.trees().take(2_000).collect();
        assert_eq!(trees.len(), 2_000);
        assert!(
            trees
                .iter()
                .all(|tree| allparse::Tree::from_rules(forest.input(), tree.rules()).is_ok())
        );
        assert_eq!(forest.sample_uniformly(1).err(), Some(ParseError::Infinite));
        assert_eq!(forest.evaluate(|_| true), Err(ParseError::Infinite));
        assert_eq!(forest.solve(|_| true), Ok(true));
    });
}

/// Sets of rule sequences: a semiring whose product does not commute.
#[derive(Clone, Debug, PartialEq)]
struct Derivations(std::collections::BTreeSet<Vec<usize>>);

impl Semiring for Derivations {
    fn zero() -> Self {
        Self([].into())
    }
    fn one() -> Self {
        Self([vec![]].into())
    }
    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }
    fn times(&self, other: &Self) -> Self {
        Self(
            self.0
                .iter()
                .flat_map(|a| other.0.iter().map(move |b| [&a[..], b].concat()))
                .collect(),
        )
    }
}

#[test]
fn a_semiring_multiplies_in_leftmost_order() {
    let grammar = "S -> 'a' S 'b' S | 'b' S 'a' S |";
    let number = |rule: allparse::Rule<'_>| Derivations([vec![rule.number()]].into());
    let expected = Derivations([vec![1, 2, 3, 3, 3], vec![1, 3, 1, 3, 3]].into());
    on_every_engine(grammar, |engine| {
        assert_eq!(
            engine.parse("abab").unwrap().evaluate(number).unwrap(),
            expected
        )
    });
    let grammar = grammar.parse().unwrap();
    let input = allparse::Input::from_text(&grammar, "abab", &Default::default()).unwrap();
    assert_eq!(
        algebraic_semiring::Parser::new(&grammar)
            .unwrap()
            .evaluate(&input, number)
            .unwrap(),
        expected
    );
}

#[test]
fn ambiguities_are_the_nodes_where_derivations_differ() {
    on_every_engine(
        "S -> 'x' P 'y'\nP -> L R Z\nL -> 'p' | 'p' 'q'\nR -> 'q' 'r' | 'r'\nZ -> 'z'",
        |engine| {
            let forest = engine.parse("x p q r z y").unwrap();
            let [node] = forest.ambiguities()[..] else {
                panic!("one node is ambiguous")
            };
            assert_eq!(
                (node.name(), node.span(), node.byte_span()),
                ("P", 1..5, Some(2..9))
            );
            let spans = node
                .alternatives()
                .map(|alternative| match alternative.children()[1] {
                    Child::Node(middle) => middle.span(),
                    Child::Leaf(_) => panic!("R is a nonterminal"),
                });
            assert_eq!(spans.collect::<Vec<_>>(), [3..4, 2..4]);
        },
    );
}

#[test]
fn a_deep_tree_is_built_printed_folded_compared_and_dropped_without_recursion() {
    on_linear_engines("S -> '(' S ')' |", |engine| {
        let depth = 200_000;
        let forest = engine
            .parse(&("(".repeat(depth) + &")".repeat(depth)))
            .unwrap();
        let tree = forest.first_tree().unwrap();
        assert_eq!((forest.count(), &tree), (1.into(), &tree.clone()));
        assert_eq!(
            tree.to_string().len(),
            depth * "(S -LRB-  -RRB-)".len() + "(S)".len()
        );
        assert_eq!(
            tree.fold(|_| 0, |_, below| 1 + below.into_iter().max().unwrap_or(0)),
            depth + 1
        );
    });
}

#[test]
fn a_long_chain_of_unit_rules_and_a_long_rule_parse() {
    let chain: String = (0..20_000)
        .map(|index| format!("N{index} -> N{}\n", index + 1))
        .collect();
    on_every_engine(&(chain + "N20000 -> 'a'"), |engine| {
        assert_eq!(
            engine
                .parse("a")
                .unwrap()
                .first_tree()
                .unwrap()
                .rules()
                .len(),
            20_001
        )
    });
    on_linear_engines(
        &format!("S ->{}\nA -> 'a'", " A".repeat(20_000)),
        |engine| assert_eq!(engine.count(&"a".repeat(20_000)).unwrap(), 1),
    );
}

#[test]
fn right_recursion_that_lookahead_cannot_resolve_takes_rtn_linear_work_and_keeps_its_derivations() {
    use allparse::{Engine, Input, Limits};
    let grammar = "T -> S 'a' 'b' | S 'b'\nS -> 'a' U | 'a' | 'a' 'a'\nU -> S"
        .parse()
        .unwrap();
    let input = Input::from_text(
        &grammar,
        &("a".repeat(30_000) + "b"),
        &Limits::default().with_work(30_000 * 400),
    )
    .unwrap();
    assert_eq!(
        rtn::Parser::new(&grammar)
            .unwrap()
            .count_input(&input)
            .unwrap(),
        4
    );
}

#[test]
fn a_batch_keeps_its_order() {
    on_every_engine("S -> S S | 'a'", |engine| {
        let inputs: Vec<_> = (0..7)
            .map(|n| {
                engine
                    .tokenize(&"a".repeat(n), &Default::default())
                    .unwrap()
            })
            .collect();
        let counts = engine
            .parse_batch(&inputs)
            .into_iter()
            .map(|forest| forest.ok().and_then(|f| f.count().to_u64()));
        assert_eq!(
            counts.collect::<Vec<_>>(),
            [None, Some(1), Some(1), Some(2), Some(5), Some(14), Some(42)]
        );
    });
}
