//! Repetitions, differences, prose and tokens.

use cfg_core::{Engine, ParseError};
use cfg_formats::Notation::{Abnf, Bnf, Ebnf, Gbnf};

use super::{assert_counts, engine, first_tree, read};

#[test]
fn each_count_within_the_bounds_has_one_tree() {
    for (min, max) in [
        (0, 0),
        (0, 1),
        (2, 2),
        (1, 32),
        (0, 33),
        (33, 33),
        (5, 69),
        (40, 104),
        (37, 111),
    ] {
        let engine = engine(&read(Abnf, &format!("a = {min}*{max}\"x\"")));
        for length in 0..120 {
            assert_eq!(
                engine.count(&"x".repeat(length)).unwrap(),
                u64::from((min..=max).contains(&length)),
                "{min}*{max}"
            );
        }
    }
    assert!(read(Abnf, "a = 1000000*4000000000%x0-10FFFF").size() < 600);
}

#[test]
fn operators_that_match_nothing_add_no_ambiguity() {
    for body in [
        "('a'?)*",
        "('a'*)?",
        "('a' | '')+",
        "('a'? | 'b'?) 'c'?",
        "('a'? 'b'? 'c'?)?",
        "('a' | 'a')*",
        "(('a'?)?)?",
    ] {
        assert_counts(
            &read(Ebnf, &format!("s ::= 'x' {body}")),
            &[("x", 1), ("xa", 1)],
        );
    }
    assert_counts(
        &read(Ebnf, "s ::= ('a'? 'b'? 'c'?)?"),
        &[("abc", 1), ("ac", 1), ("c", 1), ("ba", 0)],
    );
}

#[test]
fn trees_show_only_the_users_names_and_whole_literals() {
    let grammar = read(
        Abnf,
        "Pair = key *( \", \" KEY )\nkey = 1*alpha / \"to be\"",
    );
    assert_eq!(
        first_tree(&grammar, "ab, to be"),
        r"(Pair (key (ALPHA a) (ALPHA b)) ,\s (key to\sbe))"
    );
}

#[test]
fn abnf_strings_match_any_case_unless_marked_and_core_rules_can_be_replaced() {
    let grammar = read(
        Abnf,
        "a = \"ab\" / %s\"Cd\" / %d13.10 / \"\\\" DIGIT\nDIGIT = \"7\"",
    );
    assert_counts(
        &grammar,
        &[
            ("aB", 1),
            ("Cd", 1),
            ("cd", 0),
            ("\r\n", 1),
            ("\\7", 1),
            ("\\1", 0),
        ],
    );
}

#[test]
fn a_difference_of_characters_is_exact() {
    let grammar = read(
        Ebnf,
        "s ::= (char - ('q' | vowel | 'xy'))+\nchar ::= [a-z]\nvowel ::= 'a' | [eiou]",
    );
    assert_eq!(grammar.warnings(), []);
    assert_counts(&grammar, &[("xyz", 1), ("xq", 0), ("e", 0)]);
    assert_counts(&read(Ebnf, "s = {'a'}-;"), &[("", 0), ("aa", 1)]);
}

#[test]
fn a_difference_of_regular_languages_is_exact() {
    let text = read(Ebnf, "s ::= '<' ([^<]* - ([^<]* '?>' [^<]*)) '?>'");
    assert_eq!(text.warnings(), []);
    assert_counts(&text, &[("<?>", 1), ("<a?b>??>", 1), ("<a?>b?>", 0)]);
    let token = read(
        Ebnf,
        "s ::= NAME+\n@terminals\nNAME ::= WORD - ('if' | 'in')\nWORD ::= [a-z]+",
    );
    assert_eq!(first_tree(&token, "i iff x"), "(s i iff x)");
    let recursive = read(Ebnf, "s ::= n - '00'\nn ::= n [0-9] | [0-9]");
    assert_counts(&recursive, &[("0", 1), ("00", 0), ("000", 1)]);
    assert_counts(
        &read(Ebnf, "s ::= 'ab' - ('a' 'b') | 'c'"),
        &[("ab", 0), ("c", 1)],
    );
}

#[test]
fn a_difference_whose_automaton_is_huge_is_a_limit() {
    // The automaton must remember the last 41 letters.
    let text = format!("s ::= [ab]* - ([ab]* 'a' {})", "[ab] ".repeat(40));
    let limits = cfg_core::Limits::default().with_grammar_size(100_000);
    let error = Ebnf.read_within(&text, &limits).unwrap_err();
    assert!(matches!(error, cfg_core::GrammarError::Limit(_)), "{error}");
}

#[test]
fn what_is_not_context_free_is_a_warning_and_never_a_plain_answer() {
    for (notation, text, construct) in [
        (
            Ebnf,
            "s ::= '1' |\n '2' ([a-z]+ - p)\np ::= 'x' p? 'l'",
            "[a-z]+ - p",
        ),
        (Ebnf, "s = '1' |\n '2', ? letters ?;", "? letters ?"),
        (Ebnf, "s ::= '1' |\n '2' !'x' [a-z]+", "!'x'"),
        (Abnf, "s = \"1\" /\n \"2\" <letters>", "<letters>"),
        (Gbnf, "root ::= \"1\" |\n \"2\" <[17]>", "<[17]>"),
    ] {
        let grammar = read(notation, text);
        assert_eq!(grammar.warnings()[0].position().unwrap().line(), 2);
        assert_counts(&grammar, &[("1", 1), ("3", 0)]);
        let error = engine(&grammar).recognize("2xml").unwrap_err();
        assert!(
            matches!(error, ParseError::Undecidable { .. })
                && error.to_string().contains(construct),
            "{error}"
        );
    }
    assert!(!read(Abnf, "s = \"1\" 0<nothing>").is_approximate());
}

#[test]
fn a_recursive_token_is_read_by_character_with_a_warning() {
    let grammar = read(
        Ebnf,
        "s ::= 'a' NEST 'b'\n@terminals\nNEST ::= '(' NEST* ')'",
    );
    assert!(grammar.warnings()[0].message().contains("NEST"));
    assert_counts(&grammar, &[(" a (()) b ", 1), ("a ( ) b", 0)]);
}

#[test]
fn ebnf_takes_tokens_and_precedence() {
    let grammar = read(
        Ebnf,
        "%token N /[0-9]+/\n%left '+' '-'\n%left '*'\nE ::= E ('+' | '-' | '*') E | N",
    );
    assert_counts(&grammar, &[("1+2*3-4", 1)]);
    assert_eq!(
        first_tree(&grammar, "1 + 2*30"),
        "(E (E 1) + (E (E 2) * (E 30)))"
    );
}

#[test]
fn the_dialects_of_manuals_and_courses_read() {
    let bare = read(
        Bnf,
        "<a sum> ::= <a sum>+<digit> | (<digit>) <empty>\n<digit> ::= 0 | 1 | <",
    );
    assert_counts(&bare, &[("(1)+0+<", 1), ("1", 0)]);
    assert_counts(
        &read(
            Ebnf,
            "Sum = Digit { \"+\" Digit } .\nDigit = \"0\" … \"9\" .",
        ),
        &[("1+9", 1), ("1+", 0)],
    );
    assert_counts(
        &read(Ebnf, "s ::= [ sign ] { 'a' | ... | 'd' }\nsign ::= '-'"),
        &[("-abcd", 1), ("s", 0)],
    );
}
