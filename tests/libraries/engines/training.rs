use allparse::train::{Treebank, TreebankStyle, normalized, reestimate};
use allparse::{Engine, Grammar, Input, Limits, Parser};

const PENN: &str = "*x* a header *x*
( (S (NP-SBJ-1 (DT the) (NN dog))
     (VP (VBD ran) (S (NP-SBJ (-NONE- *-1))))
     (. .)) )
( (S (NP-SBJ (PRP it)) (VP (VBD ran)) (. .)) )";

fn weights(grammar: &Grammar, lhs: &str) -> Vec<f64> {
    grammar
        .rules_of(grammar.find_nonterminal(lhs).unwrap())
        .map(|rule| rule.weight())
        .collect()
}

fn trained(text: &str, style: TreebankStyle) -> Result<Grammar, allparse::GrammarError> {
    let mut treebank = Treebank::new(style);
    treebank.read(text)?;
    treebank.grammar()
}

#[test]
fn a_treebank_gives_relative_frequencies_and_prints_a_grammar_that_reads_back() {
    let whole = trained(PENN, TreebankStyle::default()).unwrap();
    assert_eq!(
        (whole.name(whole.start()), weights(&whole, "VP")),
        ("TOP", vec![0.5, 0.5])
    );
    assert_eq!(
        whole.to_string().parse::<Grammar>().unwrap().rule_count(),
        whole.rule_count()
    );
    let bare = trained(
        PENN,
        TreebankStyle::default()
            .with_stripping(true)
            .with_tags_as_terminals(true),
    )
    .unwrap();
    assert_eq!(
        (weights(&bare, "VP"), weights(&bare, "NP")),
        (vec![1.0], vec![0.5, 0.5])
    );
    assert_eq!(
        Parser::new(&bare).unwrap().inside("PRP VBD .").unwrap(),
        0.5f64.ln()
    );
}

#[test]
fn a_displayed_tree_reads_back_with_its_leaves() {
    let grammar: Grammar = "%split chars\nS -> '(' E ' ' ')'\nE ->".parse().unwrap();
    let tree = Parser::new(&grammar)
        .unwrap()
        .parse("( )")
        .unwrap()
        .first_tree()
        .unwrap();
    let again = trained(&tree.to_string(), TreebankStyle::default()).unwrap();
    assert!(
        ["(", " ", ")"]
            .iter()
            .all(|leaf| again.find_literal(leaf).is_some())
            && again.rule_count() == 2
    );
}

#[test]
fn a_broken_tree_is_an_error_at_its_bracket() {
    for (text, expected_position) in [
        ("(S a)\n(S (A b)", (2, 1)),
        ("(S a))", (1, 6)),
        ("( (S a)\n( (S b) )", (2, 1)),
        ("word", (1, 1)),
    ] {
        let position = trained(text, TreebankStyle::default())
            .unwrap_err()
            .diagnostics()[0]
            .position()
            .unwrap();
        assert_eq!((position.line(), position.column()), expected_position);
    }
}

fn inputs(grammar: &Grammar, texts: impl Iterator<Item = String>) -> Vec<Input> {
    texts
        .map(|text| Input::from_text(grammar, &text, &Limits::default()).unwrap())
        .collect()
}

#[test]
fn no_iteration_lowers_the_likelihood_even_with_cycles_and_empty_rules() {
    let mut grammar = normalized(
        &"S -> S S | T | 'a' |\nT -> S | 'b' T | 'b'"
            .parse()
            .unwrap(),
    )
    .unwrap();
    let sentences = inputs(
        &grammar,
        ["a b", "b b b a", "", "a a b", "c"]
            .map(String::from)
            .into_iter(),
    );
    let mut likelihoods = Vec::new();
    for _ in 0..15 {
        let round = reestimate(&grammar, &sentences).unwrap();
        assert_eq!(round.left_out, [4]);
        likelihoods.push(round.ln_likelihood);
        grammar = round.grammar;
    }
    assert!(
        likelihoods.windows(2).all(|pair| pair[1] > pair[0] - 1e-9)
            && likelihoods[14] > likelihoods[0] + 0.5,
        "{likelihoods:?}"
    );
}

#[test]
fn training_recovers_the_weights_that_sentences_were_sampled_from() {
    let random = &mut fastrand::Rng::with_seed(3);
    let mut sample = |_| {
        let mut depth = 0;
        while random.f64() < 0.3 {
            depth += 1;
        }
        format!(
            "{}{}{}",
            "(".repeat(depth),
            if random.f64() < 0.8 { "x" } else { "y" },
            ")".repeat(depth)
        )
    };
    let grammar = normalized(&"S -> '(' S ')' | W\nW -> 'x' | 'y'".parse().unwrap()).unwrap();
    let learnt = reestimate(&grammar, &inputs(&grammar, (0..5_000).map(&mut sample)))
        .unwrap()
        .grammar;
    assert!(
        (weights(&learnt, "S")[0] - 0.3).abs() < 0.02
            && (weights(&learnt, "W")[0] - 0.8).abs() < 0.02
    );
}
