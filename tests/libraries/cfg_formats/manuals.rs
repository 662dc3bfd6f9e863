//! EBNF and BNF as specifications and manuals print them.

use cfg_core::{Engine, ParseError};
use cfg_formats::Notation::{self, Abnf, Bnf, Ebnf};

use super::{assert_counts, assert_refused, assert_warns, engine, read};

/// A grammar, a part of its warning or "" for none, a sentence, and a text that is not a sentence.
type Case = (&'static str, &'static str, &'static str, &'static str);

#[track_caller]
fn assert_cases(notation: Notation, cases: &[Case]) {
    for &(text, warning, sentence, other) in cases {
        let grammar = read(notation, text);
        assert_warns(&grammar, warning);
        assert_counts(&grammar, &[(sentence, 1), (other, 0)]);
    }
}

#[test]
fn a_body_that_is_only_a_comment_is_prose() {
    for (notation, text) in [
        (Ebnf, "s = 'x' t .\nt = (* the null character *) ."),
        (Ebnf, "s ::= 'x' t\nt ::= // any letter\nu ::= 'y'"),
        (Ebnf, "s ::= 'x' t\nt ::=\n    /* any letter */\nu ::= 'y'"),
        (Ebnf, "s: 'x' <any letter but x>"),
        (Bnf, "<s> ::= x<t>\n<t> ::= !! See the Syntax Rules."),
        (Abnf, "s = \"x\" t\nt = ; any letter"),
    ] {
        let answer = engine(&read(notation, text)).recognize("xa");
        assert!(
            matches!(answer, Err(ParseError::Undecidable { .. })),
            "{text}"
        );
    }
    assert_cases(
        Ebnf,
        &[
            ("s = 'x', t; t = (* the empty string *);", "", "x", "xa"),
            ("s ::= 'x' | /* nothing */", "", "", "a"),
            ("s ::= 'x' | /* or a letter */", "only a comment", "", "a"),
            (
                "s ::= 'x' t\nt ::=\n/* Statements */\nu ::= 'y'",
                "only a comment",
                "x",
                "xa",
            ),
        ],
    );
}

#[test]
fn square_brackets_are_judged_by_their_content_and_their_file() {
    assert_cases(
        Ebnf,
        &[
            ("s ::= [e] {'x'}\ne ::= 'y'", "", "yx", "ex"),
            ("s ::= [op] 'x'\nop ::= 'y'", "as an option", "yx", "ox"),
            (
                "s ::= [ab] [0-9] ab\nab ::= 'y'",
                "as a class",
                "a1y",
                "y1y",
            ),
            ("s ::= [a-f]+ a-f\na-f ::= 'y'", "as a class", "cy", "yy"),
            (
                "s ::= [('x'|'y') 'z'] [a|b]\na ::= '1'\nb ::= '2'",
                "",
                "xz2",
                "xz|",
            ),
            ("s ::= ['[' t ']'] [\"]\"]\nt ::= 'x'", "", "[x]]", "[x"),
            ("s ::= [\"] [^\"]* [\"]", "", "\"x\"", "x"),
            ("s ::= [eE] [+-] {'x'}", "as a class", "E-", "E"),
            ("s ::= [lost ['in' t]]\nt ::= 'x'", "has no rule", "", "l"),
            ("s ::= [sign] [0-9]", "as a class", "g1", "1"),
            ("s ::= [ #x41 ] [ #x42]", "", " ", "A"),
            ("s ::= [t\n  t] 'x'\nt ::= 'y'", "", "yyx", "yx"),
            ("s = [0-9], [^a];", "", "7b", "7a"),
        ],
    );
}

#[test]
fn rule_numbers_are_told_from_classes() {
    assert_cases(
        Ebnf,
        &[
            ("[1] s ::= t [01] [2] t ::= 'x'", "", "x1", "x2"),
            ("s ::= t\n    [01]\nt ::= 'x'", "", "x1", "x"),
            ("[1] s ::= t\n[2] t ::=\n[01]\nu ::= 'x'", "", "1", ""),
            (
                "s ::= t\n[2]\nt ::= 'x'",
                "number of the next rule",
                "x",
                "x2",
            ),
            ("1. s ::= t\n2. t ::= 'x'", "", "x", ""),
            ("(1) s = t;\n[2] t = 'x';", "", "x", ""),
        ],
    );
}

#[test]
fn signs_with_two_meanings_say_which_was_taken() {
    assert_cases(
        Ebnf,
        &[
            ("s ::= 'x' #20 'y'", "comment", "x", "x y"),
            ("s = 'x', U+0020, 0x41; # a remark", "", "x A", "x"),
            ("s ::= 'x' / 'y'", "`/` is read as `|`", "y", ""),
            ("s ::= 'x' t\nt ::= .", "any character", "xé", "x"),
            ("s ::= t 'x' .\nt ::= .", "", "x", "ax"),
            ("s ::= '\\n'", "no escapes", "\\n", "\n"),
            ("s ::= [\\t]", "no escapes", "t", "\t"),
            ("s = 'x' || 'y';", "two bars", "", "z"),
            ("s = 'x' # 'y' ;", "comment", "x", "x#y"),
            (
                "s ::= one + two",
                "as an operator",
                "one one two",
                "one + two",
            ),
            ("s ::= {'x'}+", "", "xx", ""),
            ("s ::=\n  | 'x' s", "empty alternative", "", "y"),
            ("s:\n  | 'x'\n  | 'y'", "as layout", "x", ""),
            ("s → 'x' s | ε ;", "", "xx", "y"),
            ("s ::= ('x' | 'y' | 'x')", "repeated", "x", ""),
        ],
    );
}

#[test]
fn words_with_no_rule_are_keywords_only_where_none_is_quoted() {
    assert_cases(
        Ebnf,
        &[
            (
                "s = BEGIN {s ';'} END .",
                "BEGIN, END",
                "BEGIN BEGIN END ; END",
                "BEGIN",
            ),
            ("s ::= d d\nd ::= 0 | 1 | ... | 9", "0, 1, 9", "57", "5"),
            ("s ::= 'x' | digt", "has no rule", "x", "digt"),
        ],
    );
    assert_counts(&read(Ebnf, "s ::= 'if' | name | number"), &[("name", 0)]);
}

#[test]
fn gaps_have_no_effect_in_an_iso_name() {
    assert_cases(
        Ebnf,
        &[
            (
                "s = wholenumber, whole (* c *) number;\nwhole\nnumber = '1';",
                "",
                "11",
                "1",
            ),
            ("s = a b, ab; a b = 'x'; ab = 'y';", "", "xy", "yy"),
            ("s = cafe\u{301}; cafe\u{301} = 'x';", "", "x", ""),
            ("s = a b c .\na b = 'x' .\nc = 'y' .", "", "xy", "y"),
            ("s = a b .\na = 'x' .\nb = 'y' .\nab = 'z' .", "", "xy", "z"),
            (
                "(* '(*' opens, and \" *)\ns = '\"'; (* it's *)",
                "",
                "\"",
                "",
            ),
        ],
    );
}

#[test]
fn bare_bnf_says_how_it_took_brackets_and_remarks() {
    assert_cases(
        Bnf,
        &[
            ("<s> ::= a[<s>] | b", "as terminals", "a[b]", "a"),
            ("<s> ::= [ | ] | { | }", "", "{", ""),
            ("<s> ::= [+|-] 1 {0}", "as operators", "-100", "[+"),
            ("<s> ::= a [ { , a }... ]", "as operators", "a,a,a", "a,"),
            ("<s> ::= # <s> | a", "as a terminal", "#a", "#"),
            ("<s> ::= a // just one", "comment", "a", ""),
            ("<s> ::= a /* just one */ b", "comment", "ab", "a"),
            ("1. <s> ::= <t> 1.\n[2] <t> ::= a", "", "a1.", "a"),
            ("<s> ::= a | # | b", "", "#", ""),
        ],
    );
}

#[test]
fn notations_that_would_be_misread_are_refused_by_name() {
    for (text, cause) in [
        ("s ← 'a' / 'b'", "parsing expression"),
        (
            "statement:\n    block\n    if-statement\n",
            "each alternative a line",
        ),
        ("digit: one of\n    0 1", "each alternative a line"),
        ("s = /[0-9]+/ ;", "regular expression"),
        ("s: left:'a' 'b'", "no meaning"),
    ] {
        assert_refused(Ebnf, text, cause);
    }
}
