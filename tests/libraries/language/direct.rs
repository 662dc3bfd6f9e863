//! A tree that is built without a forest equals the forest's first tree.

use allparse::cfg_formats::tree_to_json;
use allparse::{ErrorKind, Language, LanguageBuilder, Pick};

const LISTS: &str = "\
    text = ws value ws\n\
    value = word / \"[\" ws [value *(ws \",\" ws value)] ws \"]\" ws\n\
    word = 1*(ALPHA / %x80-10FFFF)\n\
    ws = *SP\n";

fn lists(builder: LanguageBuilder) -> Language {
    builder
        .notation(allparse::Notation::Abnf)
        .read(LISTS)
        .unwrap()
}

/// Returns a text that is long enough for `auto` to skip the forest, and has a run of more than 255 equal steps.
fn text() -> String {
    let item = format!("[ a , [  ] ,[é€𝄞b{}]  ]  ", "c".repeat(300));
    format!("\u{feff} [{}] ", vec![item; 30].join(","))
}

#[test]
fn its_nodes_spans_and_rules_are_those_of_the_forests_first() {
    let first = || Language::builder().pick(Pick::First);
    for builder in [first(), first().leaves(["word"]).hide(["ws"])] {
        let direct = lists(builder.clone()).tree(text()).unwrap();
        let of_forest = lists(builder.engine("rtn")).tree(text()).unwrap();
        assert_eq!(tree_to_json(&direct), tree_to_json(&of_forest));
        assert_eq!(direct.rules(), of_forest.rules());
    }
}

#[test]
fn the_leaves_of_a_text_beyond_ascii_spell_it() {
    let text = text();
    let tree = lists(Language::builder().pick(Pick::First))
        .tree(&text)
        .unwrap();
    let leaves: Vec<String> = tree.leaves().map(|leaf| leaf.text().into()).collect();
    let characters: Vec<String> = text.chars().skip(1).map(String::from).collect();
    assert_eq!(leaves, characters);
}

#[test]
fn it_neither_hides_an_ambiguity_nor_loses_the_position_of_an_error() {
    let language = lists(Language::builder());
    let ambiguous = language.tree(text()).unwrap_err();
    assert!(matches!(ambiguous.kind(), ErrorKind::Ambiguous(_)));
    let broken = text() + "]";
    let error = language.tree(&broken).unwrap_err();
    let ErrorKind::Rejected(rejection) = error.kind() else {
        panic!("{error}");
    };
    assert_eq!(rejection.token(), Some(broken.chars().count() - 2));
}
