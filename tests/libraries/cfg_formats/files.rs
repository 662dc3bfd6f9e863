//! Whole files: detection, the ways that people save them, errors, limits, and writing.

use cfg_core::{Engine, GrammarError, Limits, Resource};
use cfg_formats::Notation::{self, Abnf, Bnf, Cfg, Ebnf, Gbnf, Jflap, Json, Yacc};

use super::{assert_counts, engine, fixture, read};
use crate::support::assert_error_at;

const LISTS: &[(&str, u64)] = &[
    ("[]", 1),
    ("[1,[-20,nil],345]", 1),
    ("[1234]", 0),
    ("[1,]", 0),
    ("[NIL]", 0),
    ("[:]", 0),
];

type File = (&'static str, Notation, &'static [(&'static str, u64)]);

const FILES: &[File] = &[
    ("notations/list.abnf", Abnf, LISTS),
    ("notations/list.ebnf", Ebnf, LISTS),
    ("notations/list.isoebnf", Ebnf, LISTS),
    ("notations/list.bnf", Bnf, LISTS),
    ("notations/list.gbnf", Gbnf, LISTS),
    (
        "notations/tokens.ebnf",
        Ebnf,
        &[
            ("width=80 ; # why\non = 1;", 1),
            ("a = on;", 2),
            ("a = 1 2;", 0),
        ],
    ),
    (
        "notations/calculator.y",
        Yacc,
        &[
            (r"NUMBER + - number ** NUMBER \n", 1),
            (r"NUMBER NUMBER \n", 0),
        ],
    ),
    (
        "notations/palindromes.jff",
        Jflap,
        &[("abba", 1), ("", 1), ("ab", 0)],
    ),
    (
        "english.cfg",
        Cfg,
        &[
            ("she saw the man with the telescope", 2),
            ("shesaw the man", 0),
        ],
    ),
    ("json.cfg", Cfg, &[(r#"{"a": [1, true]}"#, 1), ("[1 2]", 0)]),
    (
        "language.cfg",
        Cfg,
        &[("print 1 + 2 * 3;", 1), ("print 1 < 2 < 3;", 0)],
    ),
];

#[test]
fn each_notation_is_detected_from_its_text_however_it_is_saved() {
    for &(name, notation, counts) in FILES {
        let clean = fixture(name);
        let indented: String = clean.lines().map(|line| format!("\t  {line}\n")).collect();
        let wide: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let decoded = cfg_core::decode(&wide).unwrap().into_owned();
        for text in [
            format!("\u{feff}{clean}"),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            indented,
            decoded,
        ] {
            assert_eq!(
                (
                    Notation::detect(name, &text),
                    Notation::detect("grammar.txt", &text)
                ),
                (notation, notation),
                "{name}"
            );
            let grammar = read(notation, &text);
            assert_eq!(grammar.warnings(), [], "{name}");
            assert_counts(&grammar, counts);
        }
    }
}

#[test]
fn what_is_written_reads_back_with_the_same_answers() {
    for &(name, notation, counts) in FILES {
        for target in [Cfg, Abnf, Ebnf, Bnf, Json] {
            let text = target.write(&read(notation, &fixture(name))).unwrap();
            assert_counts(&read(target, &text), counts);
        }
    }
}

#[test]
fn awkward_names_and_terminals_survive_writing() {
    let text = r#"%extended
        %split chars
        %start `a b`
        A -> 'x'
        `a b` -> a A DIGIT | `9` '"\'\n' | 'Hi'i [^a-z\]] | [ ;#-] | [] | '<A>' '|'
        a -> 'y'
        `9` -> | A"#;
    let counts = [
        ("yx", 0),
        ("yx1", 0),
        ("x\"'\n", 1),
        ("\"'\n", 1),
        ("hI!", 1),
        ("hi]", 0),
        (";", 1),
        ("$", 0),
        ("<A>|", 1),
    ];
    for target in [Cfg, Abnf, Ebnf, Bnf, Json] {
        assert_counts(
            &read(target, &target.write(&read(Cfg, text)).unwrap()),
            &counts,
        );
    }
}

#[test]
fn a_literal_like_a_name_and_a_token_named_as_a_core_rule_survive_writing() {
    for (text, sentence) in [
        ("%split chars\nS -> '<S> ::= b'", "<S> ::= b"),
        ("%token octet /[0-9]+/\nS -> octet", "12"),
    ] {
        for target in [Abnf, Ebnf, Bnf] {
            assert_counts(
                &read(target, &target.write(&read(Cfg, text)).unwrap()),
                &[(sentence, 1), ("x", 0)],
            );
        }
    }
}

#[test]
fn prose_stays_undecided_when_it_is_written() {
    for target in [Cfg, Abnf, Ebnf, Bnf, Json] {
        let grammar = read(
            target,
            &target
                .write(&read(Abnf, "a = \"x\" / \"y\" <a name>"))
                .unwrap(),
        );
        assert_counts(&grammar, &[("x", 1), ("z", 0)]);
        assert!(
            engine(&grammar)
                .recognize("yz")
                .unwrap_err()
                .to_string()
                .contains("a name"),
            "{target}"
        );
    }
}

#[test]
fn errors_name_their_cause_and_position() {
    for (notation, text, line, column, cause) in [
        (Abnf, "a = b\nb = ( \"x\"", 2, 5, "never closed"),
        (Abnf, "a = %x39-30", 1, 5, "ends before it starts"),
        (Abnf, "a = 3*2b", 1, 5, "at least 3"),
        (Abnf, "a = 1#b", 1, 6, "HTTP"),
        (Abnf, "a = 99999999999b", 1, 5, "too large"),
        (Ebnf, "a ::= 'é' 'x", 1, 11, "never closed"),
        (Ebnf, "a ::= b )", 1, 9, "closes nothing"),
        (Ebnf, "a = b; c", 1, 8, "must start here"),
        (Ebnf, "%token N [0-9]\na ::= N", 1, 10, "between slashes"),
        (Gbnf, "root ::= \"\\q\"", 1, 11, "escape"),
        (Bnf, "\"x\" <a> ::= \"y\"", 1, 1, "must start here"),
        (Yacc, "%%\na : b { {\n}", 2, 7, "never closed"),
        (Yacc, "%token a\n%%\na : ;", 3, 1, "is a token"),
        (Json, "{\"version\": 7}", 1, 14, "version 7"),
    ] {
        let error = notation.read(text).expect_err(text);
        assert_error_at(&error, text, (line, column), cause);
    }
    assert_eq!(
        Abnf.read("a = (\nb = ]\nc = \"")
            .unwrap_err()
            .diagnostics()
            .len(),
        3
    );
    assert!(
        Notation::ALL
            .iter()
            .all(|notation| notation.read("").is_err())
    );
}

#[test]
fn nesting_is_refused_past_its_limit_and_read_up_to_it() {
    let nested = |depth| format!("a ::= {}\"x\"{}", "(".repeat(depth), ")?".repeat(depth));
    let exceeds = |result, resource| matches!(result, Err(GrammarError::Limit(limit)) if limit.resource() == resource);
    assert!(exceeds(Ebnf.read(&nested(100_000)), Resource::Nesting));
    assert!(exceeds(
        Gbnf.read(&format!("root ::= \"x\"{}", "*".repeat(100_000))),
        Resource::Nesting
    ));
    assert!(exceeds(
        Jflap.read(&"<a>".repeat(100_000)),
        Resource::Nesting
    ));
    assert!(exceeds(
        Abnf.read_within("a = 30b 30c", &Limits::default().with_grammar_size(50)),
        Resource::GrammarSize
    ));
    assert_counts(
        &Ebnf
            .read_within(&nested(3000), &Limits::default().with_nesting(6000))
            .unwrap(),
        &[("x", 1), ("", 1)],
    );
}

#[test]
fn a_long_chain_of_rules_reads() {
    let chain: String = (0..20_000)
        .map(|index| format!("r{index} ::= r{}\n", index + 1))
        .collect();
    assert_counts(
        &read(Ebnf, &format!("s ::= r0 - 'b'\n{chain}r20000 ::= [a-c]")),
        &[("a", 1), ("b", 0)],
    );
}

#[test]
fn the_page_breaks_of_an_rfc_are_skipped_inside_a_rule_too() {
    let page_break = "\nAuthor, et al.    Standards Track    [Page 7]\n\u{c}\nRFC 9999    A Title: Part 2    June 2030\n\n";
    let grammar = read(
        Abnf,
        &format!(
            "   s = \"a\"\n{page_break}     / t [Page]\n{page_break}   t = \"b\"\n   Page = \"p\"\n"
        ),
    );
    assert_counts(&grammar, &[("a", 1), ("b", 1), ("bp", 1), ("ap", 0)]);
}
