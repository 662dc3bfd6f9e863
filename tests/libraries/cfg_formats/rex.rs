//! The notation of the REx parser generator.

use cfg_formats::Notation::Ebnf;

use super::{assert_counts, assert_warns, read};

const SPACE: &str = "Space ::= ' '+ /* ws: definition */";

#[test]
fn only_the_marked_rule_is_skipped() {
    let rules = "Sum ::= N ( '+' N^right )* EOF\n<?TOKENS?>\nN ::= [0-9]+\nEOF ::= $\n";
    assert_counts(&read(Ebnf, rules), &[("1+23", 1), ("1 + 23", 0)]);
    let spaced = read(Ebnf, &format!("{rules}{SPACE}"));
    assert_warns(&spaced, "");
    assert_counts(&spaced, &[(" 1 + 23 ", 1), ("1\t+ 2", 0), ("1 2", 0)]);
}

#[test]
fn nothing_is_skipped_in_an_explicit_rule() {
    let text = format!(
        "Tags ::= Tag Tag\nTag ::= '<' N '>' /* ws: explicit */\n<?TOKENS?>\nN ::= [a-z]\n{SPACE}"
    );
    let grammar = read(Ebnf, &text);
    assert_warns(&grammar, "by character");
    assert_counts(&grammar, &[("<a> <b>", 1), ("< a><b>", 0)]);
}

#[test]
fn lexer_control_operators_get_a_warning() {
    let grammar = read(
        Ebnf,
        &format!(
            "S ::= 'if' W\n<?TOKENS?>\nW << 'if'\n  'else'\nW \\\\ 'if'\nW ::= .\n. ::= [a-c]\n{SPACE}"
        ),
    );
    assert_warns(&grammar, "`<<`");
    assert_warns(&grammar, r"`\\`");
    assert_counts(&grammar, &[("if a", 1), ("if d", 0)]);
}

#[test]
fn the_end_of_the_input_may_stand_in_any_rule() {
    let grammar = read(
        Ebnf,
        "Text ::= Line+\nLine ::= W ( ';' | EOF )\n<?TOKENS?>\nW ::= [a-z]\nEOF ::= $",
    );
    assert_counts(&grammar, &[("a;b", 1), ("a;b;", 1), ("ab", 0)]);
}

#[test]
fn the_end_of_the_input_may_stand_in_a_token() {
    let grammar = read(
        Ebnf,
        "Text ::= Line+\n<?TOKENS?>\nLine ::= [a-z] ( ';' | $ )",
    );
    assert_counts(&grammar, &[("a;b", 1), ("ab", 0)]);
}

#[test]
fn a_token_is_looked_for_only_where_it_can_stand() {
    let grammar = read(
        Ebnf,
        "S ::= '<' N '>' '>' | N '>>' N\n<?TOKENS?>\nN ::= [0-9]",
    );
    assert_counts(&grammar, &[("<1>>", 1), ("1>>2", 1)]);
}
