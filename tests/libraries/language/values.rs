use std::collections::BTreeMap;

use allparse::{Language, Notation, Spanned, Tree};
use serde::Deserialize;

use super::{language, value};

#[derive(Debug, Deserialize)]
enum Expr {
    Add(Box<Expr>, Box<Expr>),
    Neg(Box<Expr>),
    Call { name: String, arguments: Vec<Expr> },
    Number(u32),
    Nil,
}

const EXPR: &str = "%left '+'\n%right '-'
    Expr -> Expr '+' Expr => Add | '-' Expr => Neg | name:W '(' arguments:(Expr ** ',') ')' => Call
          | N => Number | '!' => Nil | '(' Expr ')'";

#[test]
fn labels_pick_variants_and_brackets_stand_for_their_child() {
    assert_eq!(
        value::<Expr>(EXPR, "((1)) + -f() + g(!, 2)"),
        r#"Add(Add(Number(1), Neg(Call { name: "f", arguments: [] })), Call { name: "g", arguments: [Nil, Number(2)] })"#
    );
}

#[test]
fn without_labels_the_names_of_rules_and_tokens_pick_variants() {
    #[derive(Debug, Deserialize)]
    enum Term {
        Sum(Box<Term>, Box<Term>),
        Neg(Box<Term>),
        List(Vec<Term>),
        N(u8),
        Null,
    }
    let rules = "Sum -> Sum '+' Term | Term
        Term -> Neg | List | N | 'null' | '(' Sum ')'
        Neg -> '-' Term
        List -> '[' (Sum ** ',') ']'";
    assert_eq!(
        value::<Term>(rules, "-(1) + [null, [2]]"),
        "Sum(Neg(N(1)), List([Null, List([N(2)])]))"
    );
}

#[test]
fn an_enum_can_wrap_a_node_that_has_a_label_of_another_enum() {
    #[derive(Debug, Deserialize)]
    enum Statement {
        Expr(Expr),
        Return(Option<Expr>),
    }
    let rules =
        format!("Program -> Statement*\nStatement -> Expr ';' | '<' Expr? ';' => Return\n{EXPR}");
    assert_eq!(
        value::<Vec<Statement>>(&rules, "1; <; <2;"),
        "[Expr(Number(1)), Return(None), Return(Some(Number(2)))]"
    );
}

#[test]
fn names_inside_options_and_repetitions_fill_the_fields_of_the_rule() {
    #[derive(Debug, Deserialize)]
    struct Query {
        all: bool,
        columns: Vec<String>,
        limit: Option<u32>,
        order: Vec<u8>,
        direction: Option<String>,
    }
    let rules = "Query -> all:'*'? columns:W (',' columns:W)* ('<' limit:N)? ('^' order:N+ direction:('+' | '-'))?";
    assert_eq!(
        value::<Query>(rules, "a"),
        r#"Query { all: false, columns: ["a"], limit: None, order: [], direction: None }"#
    );
    assert_eq!(
        value::<Query>(rules, "* a, b < 7 ^ 1 2 -"),
        r#"Query { all: true, columns: ["a", "b"], limit: Some(7), order: [1, 2], direction: Some("-") }"#
    );
}

#[test]
fn children_fill_fields_by_name_and_else_in_order() {
    #[derive(Debug, Deserialize)]
    struct Triple {
        first: u8,
        second: String,
        third: Option<u8>,
    }
    let expected = r#"Triple { first: 1, second: "a", third: Some(2) }"#;
    assert_eq!(value::<Triple>("T -> N ',' W ',' N?", "1, a, 2"), expected);
    assert_eq!(
        value::<Triple>("T -> third:N? ',' N second:W", "2, 1 a"),
        expected
    );
    assert_eq!(
        value::<Triple>("S -> T ';'\nT -> (N W N?)", "1 a 2;"),
        expected
    );
}

#[test]
fn a_struct_with_one_field_wraps_its_child_unless_it_is_that_child() {
    #[derive(Debug, Deserialize)]
    struct Outer {
        only: Inner,
    }
    #[derive(Debug, Deserialize)]
    struct Inner {
        numbers: Vec<u8>,
    }
    let rules = "Top -> Outer '.'\nOuter -> Inner\nInner -> '[' N* ']'";
    assert_eq!(
        value::<Outer>(rules, "[1 2]."),
        "Outer { only: Inner { numbers: [1, 2] } }"
    );
    assert_eq!(value::<Inner>(rules, "[1 2]."), "Inner { numbers: [1, 2] }");
}

#[test]
fn every_way_to_write_a_list_is_a_sequence() {
    for rules in [
        "L -> N ++ ','",
        "L -> N ** C\nC -> ','",
        "L -> N (',' N)*",
        "L -> (N (',' N)*)?",
        "L -> (N ',')* N",
        "L -> L ',' N | N",
        "L -> N ',' L | N",
        "L -> N R\nR -> ',' N R |",
        "S -> L?\nL -> N ++ ','",
    ] {
        assert_eq!(value::<Vec<u8>>(rules, "1, 2, 3"), "[1, 2, 3]", "{rules}");
        assert_eq!(value::<Vec<u8>>(rules, "1"), "[1]", "{rules}");
    }
}

#[test]
fn lists_nest_and_their_items_can_be_tuples_options_or_pairs_of_a_map() {
    assert_eq!(
        value::<Vec<Vec<u8>>>("M -> (N ++ ',') ++ ';'", "1,2;3"),
        "[[1, 2], [3]]"
    );
    assert_eq!(
        value::<Vec<Vec<u8>>>("M -> (N ** ',') ++ ';'", ";3;"),
        "[[], [3], []]"
    );
    assert_eq!(
        value::<Vec<Option<u8>>>("M -> N? ** ','", ",1,"),
        "[None, Some(1), None]"
    );
    assert_eq!(value::<Vec<Option<u8>>>("M -> N? ** ','", ""), "[]");
    assert_eq!(
        value::<Vec<(Option<u8>, Option<char>)>>("M -> ((N? W?) ';')*", "1;a;"),
        "[(Some(1), None), (None, Some('a'))]"
    );
    assert_eq!(
        value::<BTreeMap<String, u8>>("M -> (W '=' N) ** ','", "b=2, a=1"),
        r#"{"a": 1, "b": 2}"#
    );
    assert_eq!(value::<[u8; 3]>("M -> N+", "1 2 3"), "[1, 2, 3]");
}

#[test]
fn literals_give_their_text_when_named_or_alone() {
    #[derive(Debug, Deserialize)]
    enum Op {
        #[serde(rename = "+")]
        Plus,
        Minus,
    }
    assert_eq!(
        value::<(u8, Op, u8)>("E -> N op:('+' | 'minus') N", "1 + 2"),
        "(1, Plus, 2)"
    );
    assert_eq!(
        value::<(u8, Op, u8)>("E -> N ('+' => `+` | '-' => Minus) N", "1 - 2"),
        "(1, Minus, 2)"
    );
    assert_eq!(
        value::<(u8, String)>("E -> N O\nO -> '<' | '>' '='", "1 >="),
        r#"(1, ">=")"#
    );
    assert_eq!(value::<bool>("B -> 'true' | 'false'", "false"), "false");
}

#[test]
fn a_choice_of_words_is_no_flag() {
    let tree = language("S -> ok:('yes' | 'no') N").tree("no 1").unwrap();
    #[derive(Debug, Deserialize)]
    struct Answer {
        ok: bool,
    }
    assert!(tree.deserialize::<Answer>().is_err());
}

#[test]
fn strings_borrow_from_the_tree_and_spans_are_bytes() {
    let tree = language("S -> '→' W+").tree("→ ab  c").unwrap();
    let words: Spanned<Vec<Spanned<&str>>> = tree.deserialize().unwrap();
    let found: Vec<_> = words.iter().map(|word| (**word, word.span())).collect();
    assert_eq!(
        (found, words.span()),
        (vec![("ab", 4..6), ("c", 8..9)], 0..9)
    );
}

#[test]
fn a_type_that_describes_nothing_gets_labels_and_names_as_keys() {
    let tree = language(EXPR).tree("f(1, !)").unwrap();
    let value: serde_json::Value = tree.deserialize().unwrap();
    let expected =
        serde_json::json!({"Call": {"name": "f", "arguments": [{"Number": "1"}, {"Nil": "!"}]}});
    assert_eq!(value, expected);
}

#[test]
fn by_character_a_number_keeps_its_literal_digits_and_its_sign() {
    let abnf = "pair = number \",\" name [ \"?\" rest ]\nnumber = [\"-\"] \"1\" 2DIGIT\nname = \"/\" *ALPHA\nrest = *DIGIT\n";
    let language = Language::builder()
        .notation(Notation::Abnf)
        .read(abnf)
        .unwrap();
    let tree = language.tree("-123,/ab?7").unwrap();
    assert_eq!(
        tree.deserialize::<(i32, &str, Option<u8>)>().unwrap(),
        (-123, "/ab", Some(7))
    );

    #[derive(Debug, PartialEq, Deserialize)]
    struct Some2 {
        rest: Option<String>,
        number: i32,
    }
    let tree = language.tree("100,/").unwrap();
    assert_eq!(
        tree.deserialize::<Some2>().unwrap(),
        Some2 {
            rest: None,
            number: 100
        }
    );
}

#[test]
fn the_path_tree_deserialize_still_reads_a_stored_tree() {
    let tree = language("S -> N").tree("1").unwrap();
    let stored = serde_json::to_value(&tree).unwrap();
    assert_eq!(Tree::deserialize(stored).unwrap(), tree);
}

#[test]
fn an_enum_never_passes_over_a_rule_of_its_own_that_adds_to_its_one_value() {
    #[derive(Debug, serde::Deserialize)]
    enum Value {
        Array(Vec<Value>),
        Negated(Box<Value>),
        N(u8),
    }
    let rules = "%helper Items\nValue -> Array | Negated\nNegated -> '-' Negated | N\n\
                 Array -> '[' ']' | '[' Items ']'\nItems -> Value | Items ',' Value";
    for (text, expected) in [
        ("[1]", "Array([N(1)])"),
        (
            "[[], [[1, 2]]]",
            "Array([Array([]), Array([Array([N(1), N(2)])])])",
        ),
        ("[[[]]]", "Array([Array([Array([])])])"),
        ("--1", "Negated(Negated(N(1)))"),
    ] {
        assert_eq!(super::value::<Value>(rules, text), expected);
    }
}

const LET: &str = "S -> 'let' mutable:'mut'? name:W (':' ty:W)? '=' value:N";

#[test]
fn a_named_child_in_an_option_fills_no_field_of_another_name() {
    #[derive(Debug, Deserialize)]
    struct Let {
        name: String,
        doc: Option<String>,
    }
    assert_eq!(
        value::<Let>(LET, "let x: int = 1"),
        r#"Let { name: "x", doc: None }"#
    );
}

#[test]
fn values_do_not_slide_past_an_option_of_a_tuple() {
    for text in ["let mut x = 1", "let x: int = 1"] {
        let tree = language(LET).tree(text).unwrap();
        assert!(tree.deserialize::<(String, String, u8)>().is_err());
    }
}

#[test]
fn an_enum_says_when_it_needs_a_vec_or_an_option() {
    for (rules, text, wanted) in [
        ("S -> E*\nE -> 'nil' => Nil", "nil", "`Vec`"),
        ("S -> E? ';'\nE -> 'nil' => Nil", ";", "`Option`"),
    ] {
        let error = language(rules)
            .tree(text)
            .unwrap()
            .deserialize::<Expr>()
            .unwrap_err();
        assert!(error.to_string().contains(wanted), "{error}");
    }
}

#[test]
fn a_missing_token_has_a_value_all_the_same() {
    let repaired = |rules| language(rules).recover("! = ;").unwrap().tree().unwrap();
    let tree = repaired("S -> '!' W '=' N ';'");
    assert_eq!(
        tree.root().deserialize_repaired::<(&str, u8)>().unwrap(),
        ("", 0)
    );
    let tree = repaired("S -> '!' '=' Truth ';'\nTruth -> 'true'");
    assert!(tree.root().deserialize_repaired::<bool>().unwrap());
}
