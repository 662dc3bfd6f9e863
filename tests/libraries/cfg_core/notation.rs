//! The `.cfg` notation, the decoding of files, and a grammar's stored form.

use cfg_core::{
    Associativity, CharClass, DecodeError, Grammar, GrammarBuilder, Symbol, TerminalDef, decode,
};
use proptest::prelude::*;

use crate::support::assert_error_at;

fn read(text: &str) -> Grammar {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn warnings(text: &str) -> String {
    read(text)
        .warnings()
        .iter()
        .map(|warning| format!("{warning}\n"))
        .collect()
}

#[test]
fn each_style_reads_as_its_quoted_form_without_a_warning() {
    for (text, quoted) in [
        (
            "S -> NP VP [1.0]\nNP -> 'she' [.6]| [0.4]\nVP->\"o'clock\"[1]",
            "S -> NP VP [1.0]\nNP -> 'she' [0.6] | [0.4]\nVP -> \"o'clock\" [1.0]\n",
        ),
        (
            "E → E + T | T\nT --> ( E ) | id",
            "E -> E '+' T | T\nT -> '(' E ')' | 'id'\n",
        ),
        ("S -> aSb | ε", "S -> 'a' S 'b' |\n"),
        (
            "S -> 0S1 | S'\nS' -> aS' | eps",
            "S -> '0' S '1' | S'\nS' -> 'a' S' |\n",
        ),
        ("E -> λ x . E | λ", "E -> 'λ' 'x' '.' E |\n"),
        (
            "S ::= 'a' # why\n  | 'b' \\\n  'c' | ''",
            "S -> 'a' | 'b' 'c' |\n",
        ),
        ("A -> [ A ] | [ 0 ]", "A -> '[' A ']' | '[' '0' ']'\n"),
        (
            "S -> aS[0.25] | b [0.75]",
            "S -> 'a' S [0.25] | 'b' [0.75]\n",
        ),
        ("S -> S'and'S|'a'", "S -> S 'and' S | 'a'\n"),
        (
            "\u{feff}S\u{a0}->\t‘o’clock’ “b”\r\nS -> 'c'\rS -> 'd'",
            "S -> \"o'clock\" 'b' | 'c' | 'd'\n",
        ),
        (
            "% start you\nS -> you\nyou -> 'you'",
            "%start you\nS -> you\nyou -> 'you'\n",
        ),
        ("S -> Cafe\u{301}\nCafé -> 'x'", "S -> Café\nCafé -> 'x'\n"),
        ("%style spaced\nS -> Go | Stop", "S -> 'Go' | 'Stop'\n"),
        (
            "%style unspaced\nS -> aSb | a b",
            "S -> 'a' S 'b' | 'a' 'b'\n",
        ),
        ("S -> '\\'", "S -> '\\'\n"),
    ] {
        assert_eq!(read(text).to_string(), quoted, "{text}");
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn an_uncertain_guess_of_the_style_gets_a_warning() {
    for text in [
        "S -> Go | Stop",
        "S -> ab | ba",
        "E -> E + E | NUMBER",
        "Expr -> (Expr) | x",
    ] {
        assert!(warnings(text).contains("%style"), "{text}");
    }
    assert!(warnings("S -> a S b | a # b").contains("read as a terminal"));
    assert!(warnings("S -> a S b | a # the base case").contains("read as the start of a comment"));
    assert!(warnings("S -> 'a' b").contains("write 'b'"));
}

#[test]
fn errors_name_their_cause_and_position() {
    for (text, line, column, cause) in [
        ("S -> 'a'\nNP 'b'", 2, 4, "arrow is missing"),
        ("S -> 'é' 'b", 1, 10, "never closed"),
        ("S -> aSb | a b", 1, 6, "%style"),
        ("A B -> 'a'", 1, 1, "more than one symbol"),
        ("S -> 'a' [x]", 1, 10, "not a weight"),
        ("S -> 'a' [0.5] 'b'", 1, 16, "after the weight"),
        ("S -> 'a' T -> 'b'", 1, 12, "second arrow"),
        ("%strat S\nS -> 'a'", 1, 1, "not a directive"),
        ("%token N [0-9]\nS -> N", 1, 10, "between slashes"),
        ("%extended\nS -> '\\q'", 2, 7, "not an escape"),
        ("%extended\nS -> 'a' [1]", 2, 10, "weight or a class"),
        ("| 'a'", 1, 1, "no rule comes before"),
    ] {
        let error = text.parse::<Grammar>().expect_err(text);
        assert_error_at(&error, text, (line, column), cause);
    }
    assert_eq!(
        "S 'a'\nT -> 'b\nU -> ["
            .parse::<Grammar>()
            .unwrap_err()
            .diagnostics()
            .len(),
        3
    );
    assert!(
        "# nothing\n"
            .parse::<Grammar>()
            .unwrap_err()
            .to_string()
            .contains("empty")
    );
}

const EVERYTHING: &str = r#"%extended
%split chars
%token N /[0-9/]+/
%skip /#.*/
%left '+' 'minus'i
%nonassoc 'UP'
%helper `a list`
%approximate Prose 'any "text"'
S -> S '+' S [0.5] | 'minus'i S %prec 'UP' [2.0] | `a list` Prose [1.0]
Prose -> N '\n' [^a-z] [\x2E05] [1.0]
`a list` -> [1.0]
"#;

#[test]
fn every_extension_prints_as_it_was_read() {
    assert_eq!(read(EVERYTHING).to_string(), EVERYTHING);
}

#[test]
fn stored_sample_opens_and_other_versions_and_bad_ids_are_refused() {
    let sample = include_str!("../../../fixtures/stored/grammar-1.json");
    assert_eq!(
        serde_json::from_str::<Grammar>(sample).unwrap(),
        read(EVERYTHING)
    );
    let refusal = |from, to| {
        serde_json::from_str::<Grammar>(&sample.replacen(from, to, 1))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("\"version\":1", "\"version\":3").contains("format version 3"));
    assert!(refusal("{\"n\":0}", "{\"n\":99}").contains("invalid"));
    assert!(refusal("\"lhs\":0", "\"lhs\":99").contains("invalid"));
    assert!(refusal("\"Prose\"", "\"S\"").contains("twice"));
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "S -> 'café' | “ü”\r\n";
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for text_with_mark in [text.to_owned(), format!("\u{feff}{text}")] {
        assert_eq!(decode(text_with_mark.as_bytes()).unwrap(), text);
        assert_eq!(
            decode(&wide(&text_with_mark, u16::to_le_bytes)).unwrap(),
            text
        );
        assert_eq!(
            decode(&wide(&text_with_mark, u16::to_be_bytes)).unwrap(),
            text
        );
    }
    assert_eq!(decode(b"S -> 'caf\xe9' | \x93\xfc\x94\r\n").unwrap(), text);
    assert_eq!(decode(b"one\0two").unwrap(), "one\0two");
    assert_eq!(
        decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        Err(DecodeError::Binary)
    );
    assert!(matches!(
        decode(b"\xc3\xa9\xc3\xa9\n\xc3"),
        Err(DecodeError::Damaged { line: 2, .. })
    ));
}

/// Rules as text that does not depend on ids or on the printer.
fn described(grammar: &Grammar) -> Vec<String> {
    let symbol = |symbol: &Symbol| match *symbol {
        Symbol::Nonterminal(nonterminal) => {
            format!(
                "{:?} {}",
                grammar.name(nonterminal),
                grammar.is_helper(nonterminal)
            )
        }
        Symbol::Terminal(terminal) => format!("{:?}", grammar.definition(terminal)),
    };
    let rules = grammar.rules().map(|rule| {
        let symbols: Vec<_> = [&rule.lhs().into()]
            .into_iter()
            .chain(rule.rhs())
            .map(symbol)
            .collect();
        format!("{symbols:?} {}", rule.weight())
    });
    rules.chain([symbol(&grammar.start().into())]).collect()
}

const AWKWARD: &str = r#"[Sab0'"‘’“`\\|#%\[\]>:=.ε \n\u{301}-]{1,3}|eps|i|->|%prec"#;

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_grammar_prints_and_stores_and_reads_back(
        names in prop::collection::vec(AWKWARD, 4),
        rules in prop::collection::vec((0..4usize, prop::collection::vec((0..8u8, 0..4usize), 0..3)), 0..4),
        weight in prop::option::of(0.0..1e30),
        has_precedence: bool,
    ) {
        let mut builder = GrammarBuilder::new();
        let start = builder.nonterminal(&names[0]);
        builder.start(start);
        for (lhs, rhs) in rules {
            let lhs = builder.nonterminal(&names[lhs]);
            let rhs: Vec<Symbol> = rhs.into_iter().map(|(kind, name)| match (kind, &names[name]) {
                (0, text) => builder.terminal(TerminalDef::Caseless(text.clone())).into(),
                (1, text) => builder.terminal(TerminalDef::Class(CharClass::new(text.chars().map(|c| c..=c)))).into(),
                (2 | 3, text) => builder.literal(text).into(),
                (_, name) => builder.nonterminal(name).into(),
            }).collect();
            builder.rule(lhs, rhs).weight(weight);
        }
        if has_precedence {
            let operator = builder.literal(&names[1]);
            builder.precedence_level(Associativity::Right, [operator]);
        }
        let grammar = builder.build().unwrap();
        prop_assert_eq!(described(&read(&grammar.to_string())), described(&grammar), "{}", grammar);
        prop_assert_eq!(serde_json::from_str::<Grammar>(&serde_json::to_string(&grammar).unwrap()).unwrap(), grammar);
    }
}

#[test]
fn a_quoted_arrow_alone_makes_a_file_quoted() {
    let grammar: Grammar = "S -> 'a->b c' T".parse().unwrap();
    assert!(grammar.find_literal("a->b c").is_some() && grammar.find_nonterminal("T").is_some());
}

#[test]
fn an_operator_on_two_levels_is_refused_by_the_builder_as_by_the_notation() {
    let grammar: Grammar = "%left '+'\nE -> E '+' E | 'n'".parse().unwrap();
    let mut builder = grammar.to_builder();
    builder.precedence_level(cfg_core::Associativity::Right, grammar.find_literal("+"));
    assert!(
        builder
            .build()
            .unwrap_err()
            .to_string()
            .contains("precedence twice")
    );
}

#[test]
fn a_word_that_is_seldom_meant_as_a_terminal_gets_a_warning() {
    for (text, warning) in [
        ("S -> aSb | ɛ", "not read as the empty string"),
        ("S -> a S b | \\epsilon", "not read as the empty string"),
        (
            "S -> Det N\nDet -> the, a\nN -> dog",
            "`the,` is read with its comma",
        ),
        ("S -> NP sees Np\nNP -> she", "`Np` has no rule"),
        ("S -> a S 0.4 | b 0.6", "last number"),
        ("S -> AB,\nA -> a,\nB -> b.", "end of each rule"),
        ("S -> A B ;\nA -> a | c ;\nB -> b ;", "end of each rule"),
        (
            "S -> aSBC | abC\nCB -> BC\nbB -> bb\nbC -> bc",
            "holds the name of a nonterminal",
        ),
        ("<S> -> a<S>b | ab", "holds the name of a nonterminal"),
    ] {
        assert!(
            warnings(text).contains(warning),
            "{text}: {}",
            warnings(text)
        );
        assert_eq!(warnings(&format!("%style spaced\n{text}")), "", "{text}");
    }
    for text in [
        "S -> x ∈ S | y",
        "Sum -> Num | Sum + Num\nNum -> NUM | 0.5",
        "Block -> Stmt ;\nStmt -> go , go",
        "Root -> Det Detroit\nDet -> det\nOne -> Rooted",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}
