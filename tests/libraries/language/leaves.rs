use allparse::{Child, Engine, Language, Notation, engines};

use super::{json, language};

#[test]
fn derivations_that_differ_only_inside_a_leaf_count_once_in_every_engine() {
    // `A` is ambiguous both inside the leaf and outside it, and `C` derives itself.
    let grammar = "%leaf L\nS -> L ';' A\nL -> A | C\nC -> C | A\nA -> A A | 'a'";
    for engine in engines() {
        let language = Language::builder()
            .engine(engine.name())
            .read(grammar)
            .unwrap();
        assert_eq!(language.count("aaaa;aaa").unwrap(), 2, "{}", engine.name());
        let tree = language.tree("aaaa;a").unwrap();
        assert_eq!(tree.to_string(), "(S aaaa ; (A a))");
        let forest = language.parse("aaa;aaa").unwrap();
        let spans: Vec<_> = forest
            .ambiguities()
            .iter()
            .map(|node| node.span())
            .collect();
        assert_eq!(spans, vec![4..7]);
        assert!(
            forest
                .nodes()
                .iter()
                .all(|node| node.name() == "S" || node.span().start >= 4)
        );
        let alternative = forest.root().alternatives().next().unwrap();
        assert!(
            matches!(alternative.children()[0], Child::Leaf(leaf) if leaf.name() == "L" && leaf.text() == "aaa")
        );
    }
}

#[test]
fn a_leaf_weighs_as_its_heaviest_derivation() {
    let language: Language =
        "%leaf L\nS -> L [1.0]\nL -> A [0.25] | B [0.5]\nA -> 'a' [1.0]\nB -> 'a' [1.0]"
            .parse()
            .unwrap();
    assert_eq!(language.best("a").unwrap().ln_weight(), 0.5_f64.ln());
    assert!((language.inside("a").unwrap() - 0.5_f64.ln()).abs() < 1e-12);
}

#[test]
fn hidden_symbols_leave_the_tree_and_the_values_but_still_count() {
    let language = language("%hide Gap W ';'\nS -> N Gap W N ';'\nGap -> '-' N?");
    let tree = language.tree("1 - 2 a 3;").unwrap();
    assert_eq!(
        (tree.to_string(), tree.deserialize().unwrap()),
        ("(S 1 3)".into(), (1, 3))
    );
    assert_eq!(
        super::language("%hide G\nS -> G G\nG -> N?")
            .count("1")
            .unwrap(),
        2
    );
}

#[test]
fn a_start_symbol_that_is_a_leaf_or_hidden_is_still_the_root() {
    assert_eq!(
        language("%leaf S\nS -> N N")
            .tree("1 2")
            .unwrap()
            .to_string(),
        r"(S 1\s2)"
    );
    assert_eq!(
        language("%hide S\nS -> N S?")
            .tree("1 2")
            .unwrap()
            .to_string(),
        "(S 1)"
    );
}

#[test]
fn other_notations_take_leaves_from_options_or_from_comments() {
    let rules = "pair = number ws \",\" number\nnumber = 1*DIGIT\nws = *SP\n";
    let builder = Language::builder().notation(Notation::Abnf);
    let by_options = builder
        .clone()
        .leaves(["Number"])
        .hide(["ws"])
        .read(rules)
        .unwrap();
    let by_comments = builder
        .read(format!(
            "; allparse: %leaf Number\n; allparse: %hide ws\n{rules}"
        ))
        .unwrap();
    let expected = r#"{"rule":"pair","span":[0,5],"children":[{"token":"number","text":"12","span":[0,2]},{"token":",","text":",","span":[3,4]},{"token":"number","text":"3","span":[4,5]}]}"#;
    assert_eq!(
        [json(&by_options, "12 ,3"), json(&by_comments, "12 ,3")],
        [expected; 2]
    );
}

#[test]
fn a_list_of_hidden_items_is_no_value_even_with_no_item() {
    let rules = "%ebnf\n%token N /[0-9]+/\nS -> N (Mark ** ',') N\nMark -> '!'\n";
    let by_directive: Language = format!("%hide Mark\n{rules}").parse().unwrap();
    let by_option = Language::builder().hide(["Mark"]).read(rules).unwrap();
    for language in [by_directive, by_option] {
        for text in ["1 2", "1 !, ! 2"] {
            let tree = language.tree(text).unwrap();
            let fields: serde_json::Value = tree.deserialize().unwrap();
            assert_eq!(fields, serde_json::json!(["1", "2"]), "{text}");
        }
    }
}
