use allparse::{Engine, Forest, Parser, Tree};
use serde_json::{Value, json};

use super::on_every_engine;

const TREE: &str = include_str!("../../../fixtures/stored/tree-1.json");
const FOREST: &str = include_str!("../../../fixtures/stored/forest-1.json");

fn printed(forest: &Forest) -> Vec<String> {
    forest
        .trees()
        .take(30)
        .map(|tree| tree.to_string())
        .collect()
}

#[test]
fn stored_samples_open() {
    let tree: Tree = serde_json::from_str(TREE).unwrap();
    assert_eq!(tree.to_string(), "(E (E (E one) + (E one)) + (E one))");
    let forest: Forest = serde_json::from_str(FOREST).unwrap();
    assert_eq!(
        printed(&forest),
        [
            tree.to_string(),
            "(E (E one) + (E (E one) + (E one)))".to_owned()
        ]
    );
}

#[test]
fn the_sample_of_version_2_opens_with_its_labels_names_forms_and_leaves() {
    let sample = include_str!("../../../fixtures/stored/grammar-2.json");
    let written = "%ebnf\n%leaf Word\n%hide ';'\nS -> words:(Word ++ ',') ('!' | '?')? ';' => Said\nWord -> [a-z]+\n";
    assert_eq!(
        serde_json::from_str::<allparse::Grammar>(sample)
            .unwrap()
            .to_string(),
        written
    );
}

#[test]
fn forests_and_trees_read_back_the_same() {
    let cases = [
        ("S -> S S S | S S | 'k' |", "k k"),
        ("%split chars\nS -> S 'ab' S S | 'a' | 'b'", "aabaabaab"),
        ("%left '+'\nE -> E '+' E | 'n'", "n+n+n"),
    ];
    for (grammar, text) in cases {
        on_every_engine(grammar, |engine| {
            let forest = engine.parse(text).unwrap();
            let again: Forest =
                serde_json::from_str(&serde_json::to_string(&forest).unwrap()).unwrap();
            assert_eq!(
                (again.count(), printed(&again)),
                (forest.count(), printed(&forest))
            );
            let tree = forest.first_tree().unwrap();
            assert_eq!(
                serde_json::from_str::<Tree>(&serde_json::to_string(&tree).unwrap()).unwrap(),
                tree
            );
        });
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let newer = |sample: &str| sample.replacen("\"version\":1", "\"version\":2", 1);
    assert!(
        serde_json::from_str::<Tree>(&newer(TREE))
            .unwrap_err()
            .to_string()
            .contains("format version 2")
    );
    assert!(
        serde_json::from_str::<Forest>(&newer(FOREST))
            .unwrap_err()
            .to_string()
            .contains("format version 2")
    );
}

#[test]
fn a_forest_that_does_not_derive_its_input_is_refused() {
    let forest = Parser::new(&"S -> S | 'a' | 'b'".parse().unwrap())
        .unwrap()
        .parse("a")
        .unwrap();
    for edges in [
        json!([[2, []]]),
        json!([[0, [0]]]),
        json!([[0, [7]]]),
        json!([[9, []]]),
        json!([[null, []]]),
        json!([]),
    ] {
        let mut stored: Value = serde_json::to_value(&forest).unwrap();
        stored["nodes"][0]["edges"] = edges;
        assert!(
            serde_json::from_value::<Forest>(stored)
                .unwrap_err()
                .to_string()
                .contains("node 0")
        );
    }
}
