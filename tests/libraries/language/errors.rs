use allparse::{
    DeserializeErrorKind, Engine, Error, ErrorKind, Language, Limits, Pick, Resource, Source,
};
use serde::Deserialize;

use super::language;

const SUMS: &str = "E -> E '+' E => Add | N => Number | '(' E ')'";

#[derive(Debug, Deserialize)]
enum E {
    Add(Box<E>, Box<E>),
    Number(u8),
}

#[test]
fn a_number_out_of_range_names_its_file_line_rule_and_field() {
    #[derive(Debug, Deserialize)]
    struct Setting {
        key: String,
        size: u8,
    }
    let source = Source::new("sizes.txt", "a = 1\nb = 300\n");
    let tree = language("S -> Setting*\nSetting -> key:W '=' size:N")
        .tree(&source)
        .unwrap();
    let error = tree.deserialize::<Vec<Setting>>().unwrap_err();
    assert_eq!(
        (error.kind(), error.field(), error.byte_span()),
        (DeserializeErrorKind::OutOfRange, Some("size"), Some(10..13))
    );
    let expected = "\
error: `300` is out of range for u8
 --> sizes.txt:2:5
  |
2 | b = 300
  |     ^^^
  = in rule 2: Setting -> key:W '=' size:N
  = for the field `size`";
    assert_eq!(
        (error.to_string(), format!("{error:?}")),
        (expected.into(), expected.into())
    );
}

#[test]
fn a_type_that_does_not_fit_is_a_mismatch_at_its_position() {
    #[derive(Debug, Deserialize)]
    enum Other {
        Add(u8, u8, u8),
    }
    #[derive(Debug, Deserialize)]
    struct Few {
        one: u8,
    }
    #[derive(Debug, Deserialize)]
    struct Many {
        one: u8,
        two: u8,
        three: u8,
    }
    let language = language(SUMS);
    let (sum, number) = (
        language.tree("(1 + 2)").unwrap(),
        language.tree("(7)").unwrap(),
    );
    let errors = [
        (
            sum.deserialize::<Other>().unwrap_err(),
            "has 2 values, and the type needs 3",
            1..6,
        ),
        (
            number.deserialize::<Other>().unwrap_err(),
            "unknown variant `Number`",
            1..2,
        ),
        (
            sum.deserialize::<u32>().unwrap_err(),
            "is not a whole number",
            1..6,
        ),
        (
            sum.deserialize::<Many>().unwrap_err(),
            "no child fills the field `three`",
            1..6,
        ),
        (
            sum.deserialize::<Few>().unwrap_err(),
            "is not a whole number",
            1..6,
        ),
        (number.deserialize::<bool>().unwrap_err(), "neither", 1..2),
    ];
    for (error, cause, bytes) in errors {
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(
            (error.kind(), error.byte_span()),
            (DeserializeErrorKind::Mismatch, Some(bytes)),
            "{error}"
        );
    }
}

#[test]
fn a_tree_too_deep_for_serde_is_a_limit_and_deep_brackets_are_none() {
    let language = language(&format!("%left '+'\n{SUMS}"));
    let sum = |terms: usize| language.tree(vec!["1"; terms].join("+")).unwrap();
    assert!(sum(300).deserialize::<E>().is_ok());
    let error = Error::from(sum(100_000).deserialize::<E>().unwrap_err());
    assert!(
        matches!(error.kind(), ErrorKind::Limit(limit) if limit.resource() == Resource::Nesting)
    );
    let brackets = language
        .tree("(".repeat(100_000) + "1" + &")".repeat(100_000))
        .unwrap();
    assert!(matches!(brackets.deserialize(), Ok(E::Number(1))));
}

#[test]
fn a_type_that_recurs_without_taking_anything_is_a_limit() {
    #[derive(Debug, Deserialize)]
    struct Endless(Option<Box<Endless>>);
    let error = language(SUMS)
        .tree("1")
        .unwrap()
        .deserialize::<Endless>()
        .unwrap_err();
    assert!(matches!(error.kind(), DeserializeErrorKind::Limit(_)));
}

#[test]
fn an_ambiguous_input_is_an_error_unless_a_pick_is_set() {
    let error = language(SUMS).tree("(1 + 2 + 3)").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Ambiguous(forest) if forest.count() == 2));
    let shown = error.to_string();
    assert!(
        shown.contains("<input>:1:2") && shown.contains("  |  ^^^^^^^^^\n"),
        "{shown}"
    );
    assert!(
        shown.contains("rule 1: [E 1 + 2] + [E 3]") && shown.contains("rule 1: [E 1] + [E 2 + 3]"),
        "{shown}"
    );
    let picking = Language::builder()
        .pick(Pick::First)
        .build(language(SUMS).grammar())
        .unwrap();
    assert_eq!(
        picking.tree("1+2+3").unwrap().to_string(),
        "(E (E (E 1) + (E 2)) + (E 3))"
    );
}

#[test]
fn many_expected_terminals_are_named_by_the_rule_that_is_due() {
    let language = language(
        "Sum -> Sum '+' Product | Product\nProduct -> Product '*' Atom | Atom
        Atom -> N | W '(' (Sum ** ',') ')' | '(' Sum ')' | '[' ']'",
    );
    for (text, expected) in [
        ("f(", "expected a Sum or ')'\n"),
        ("1 + *", "expected a Product\n"),
        ("1 *", "expected an Atom\n"),
    ] {
        let shown = language.tree(text).unwrap_err().to_string();
        assert!(shown.contains(expected), "{shown}");
    }
}

#[test]
fn the_limits_of_a_language_hold_for_its_engine_methods_too() {
    let builder = Language::builder().limits(Limits::default().with_input_length(2));
    let language = builder.read("S -> S 'a' | 'a'").unwrap();
    assert!(matches!(
        language.tree("a a a").unwrap_err().kind(),
        ErrorKind::Limit(_)
    ));
    assert!(language.count("a a a").is_err() && language.count("a a").is_ok());
}

#[test]
fn a_bad_grammar_a_missing_file_and_a_wrong_option_each_say_so() {
    let bad = "S -> 'a".parse::<Language>().unwrap_err();
    assert!(matches!(bad.kind(), ErrorKind::Grammar) && bad.to_string().contains("<grammar>:1:6"));
    assert!(matches!(
        Language::open("no/such/file.cfg").unwrap_err().kind(),
        ErrorKind::File
    ));
    let option = Language::builder()
        .leaves(["Nmae"])
        .read("S -> Name\nName -> 'a'")
        .unwrap_err();
    assert!(option.to_string().contains("did you mean `Name`?"));
    assert!(
        Language::builder()
            .engine("earley")
            .read("S -> 'a'")
            .is_err()
    );
}

#[test]
fn a_language_and_its_errors_can_cross_threads() {
    fn can_cross<T: Send + Sync + 'static>() {}
    can_cross::<(Language, Error, allparse::DeserializeError)>();
    let language = language(SUMS);
    let count = std::thread::scope(|scope| scope.spawn(|| language.count("1+2")).join());
    assert_eq!(count.unwrap().unwrap(), 1);
}

#[test]
fn a_list_of_words_gets_the_tree_and_the_errors_of_its_text() {
    let language: Language = "E -> E 'and' E | 'tea'".parse().unwrap();
    let tree_of = |words: &[&str]| {
        let input = allparse::Input::from_words(language.grammar(), words, language.limits());
        language.tree_input(&input.unwrap())
    };
    let tree = tree_of(&["tea", "and", "tea"]).unwrap();
    assert_eq!(tree.to_string(), "(E (E tea) and (E tea))");
    let ambiguous = tree_of(&["tea", "and", "tea", "and", "tea"]).unwrap_err();
    assert!(matches!(ambiguous.kind(), ErrorKind::Ambiguous(_)));
    let rejected = tree_of(&["tea", "tea"]).unwrap_err().to_string();
    assert!(rejected.contains("1 | tea tea"), "{rejected}");
}
