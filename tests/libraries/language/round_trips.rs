//! Labels, names, leaves and repetitions are preserved by printing, serialization, transforms and every engine.

use allparse::cfg_formats::tree_to_json;
use allparse::cfg_transform::{Options, Transform, transform};
use allparse::{Forest, Grammar, Language, Notation, Tree, engines};

use super::language;

const RULES: &str = "%leaf Path\n%hide ';'\n%left '+'
    Block -> statements:(Expr ';')* (last:Expr)?
    Expr -> Expr '+' Expr => Add | name:Path '(' arguments:(Expr? ** ',') ')' => Call | N => Number
    Path -> W | Path '.' Path";
const TEXT: &str = "a.b.c(1, , 2 + 3 + 4); 5";

fn outline(tree: &Tree) -> (String, serde_json::Value) {
    (tree_to_json(tree), tree.deserialize().unwrap())
}

fn outline_under(grammar: &Grammar) -> (String, serde_json::Value) {
    outline(
        &Language::builder()
            .build(grammar)
            .unwrap()
            .tree(TEXT)
            .unwrap(),
    )
}

#[test]
fn a_grammar_prints_its_forms_as_they_were_written() {
    let grammar = language(RULES).grammar().clone();
    let printed = grammar.to_string();
    assert!(
        printed.contains("Block -> statements:(Expr ';')* (last:Expr)?\n"),
        "{printed}"
    );
    assert_eq!(printed.parse::<Grammar>().unwrap(), grammar);
}

#[test]
fn forms_with_weights_of_their_own_print_as_helpers() {
    let grammar = language(RULES).grammar().clone();
    let weighted = allparse::train::normalized(&grammar).unwrap();
    let printed = weighted.to_string();
    assert!(printed.contains("%list "), "{printed}");
    assert_eq!(printed.parse::<Grammar>().unwrap(), weighted);
    assert_eq!(outline_under(&weighted), outline_under(&grammar));
}

#[test]
fn the_repetitions_of_an_abnf_file_survive_its_conversion() {
    let grammar = Notation::Abnf
        .read("list = *( DIGIT \";\" ) [ ALPHA ]\n")
        .unwrap();
    let language: Language = grammar.to_string().parse().unwrap();
    let tree = language.tree("1;2;").unwrap();
    assert_eq!(
        tree.deserialize::<(Vec<u8>, Option<char>)>().unwrap(),
        (vec![1, 2], None)
    );
}

#[test]
fn the_serde_forms_keep_everything() {
    let language = language(RULES);
    let expected = outline_under(language.grammar());
    fn again<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
    }
    assert_eq!(&again(language.grammar()), language.grammar());
    assert_eq!(outline(&again(&language.tree(TEXT).unwrap())), expected);
    let forest: Forest = again(&language.parse(TEXT).unwrap());
    assert_eq!(
        (forest.count(), outline(&forest.first_tree().unwrap())),
        (1_u64.into(), expected)
    );
}

#[test]
fn only_a_grammar_that_needs_it_is_stored_in_version_2() {
    let version = |rules: &str| {
        serde_json::to_value(rules.parse::<Grammar>().unwrap()).unwrap()["version"].clone()
    };
    assert_eq!([version("S -> 'a'"), version("%leaf S\nS -> 'a'")], [1, 2]);
}

#[test]
fn every_engine_gives_the_same_tree() {
    let grammar = language(RULES).grammar().clone();
    for engine in engines() {
        let language = Language::builder()
            .engine(engine.name())
            .build(&grammar)
            .unwrap();
        assert_eq!(
            outline(&language.tree(TEXT).unwrap()),
            outline_under(&grammar),
            "{}",
            engine.name()
        );
    }
}

#[test]
fn the_inverse_mapping_of_a_transform_gives_the_same_tree() {
    let grammar = language(RULES).grammar().clone();
    let changed = transform(&grammar, &[Transform::Cnf], &Options::default()).unwrap();
    let language = Language::builder().build(changed.grammar()).unwrap();
    let forest = changed.restore(&language.parse(TEXT).unwrap()).unwrap();
    assert_eq!(
        (forest.count(), outline(&forest.first_tree().unwrap())),
        (1_u64.into(), outline_under(&grammar))
    );
}
