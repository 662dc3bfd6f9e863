//! Patterns and texts that are hard for the lexer.

use super::antlr::g4;
use super::lark::{LALR, lark};
use super::{Case, Runs, SIZE, case, grammar, line_of, lines, nested};

const DEPTH: usize = 1_000_000;

const fn text(file: &'static str, description: fn() -> String, sentence: fn() -> String) -> Case {
    case(file, Runs::Tokenizing, description, sentence)
}

fn letters() -> String {
    "a".repeat(SIZE)
}

/// The longest match is never right, so the whole text is searched.
fn generics(strategy: &str) -> String {
    format!(
        "%ebnf\n%lexer {strategy}\n%token N /[a-z]+/\nS -> (T ';' | N '>>' N '!')*\nT -> N ('<' T '>')?"
    )
}

/// A run of letters can be split anywhere, and only a multiple of three tokens is a sentence.
fn any_split() -> String {
    "%lexer complete\n%token A /a+/\nS -> S S | A A A".into()
}

fn blocks() -> String {
    "%ebnf\n%indent NL IN OUT\n%brackets '(' ')'\nS -> E NL (IN S OUT)?\nE -> 'a' | '(' E ')'"
        .into()
}

fn staircase() -> String {
    lines(10_000, |n| " ".repeat(n) + "a").trim_end().into()
}

fn quoted_line() -> String {
    format!("\"{}\"", line_of("a"))
}

pub const CASES: &[Case] = &[
    text("contextual.cfg", || generics("contextual"), || "a<b<c>>; ".repeat(SIZE)),
    text("contextual-deep.cfg", || generics("contextual"), || nested(SIZE, "a<", "a", ">") + ";"),
    text("guided.cfg", || generics("guided"), || nested(SIZE, "a<", "a", ">") + ";"),
    text("any-split.cfg", any_split, letters),
    text(
        "mode-stacks.cfg",
        || {
            let tokens = "%token A in(main,m) push(main) /a/\n%token B in(main,m) push(m) /a/";
            format!("%ebnf\n%lexer contextual\n%skip in(main,m) /\\n/\n{tokens}\nS -> (A | B)* B")
        },
        letters,
    ),
    text("backtracking.cfg", || "%ebnf\n%token A /(a+)+(?=b)|a/\nS -> A*".into(), letters),
    text("back-references.cfg", || "%ebnf\n%token A /(a*)(a*)\\1\\2b|a/\nS -> A*".into(), letters),
    text("look-behind.cfg", || "%ebnf\n%token A /(?<!ba*)a/\nS -> A*".into(), || "a".repeat(DEPTH)),
    text("rescanning.cfg", || "%ebnf\n%token A /a*b|a/\nS -> A*".into(), || "a".repeat(DEPTH)),
    text(
        "many-states.cfg",
        || "%token A /[01]*1[01]{40}0*/\nS -> A".into(),
        || (0..DEPTH).map(|n| format!("{n:b}")).collect::<String>() + "1" + &"0".repeat(40),
    ),
    text("backtracking.lark", || lark("start: /(a+)+(?=b)|a/*"), letters),
    text(
        "nested-comment.cfg",
        || "%skip /\\s+/\n%skip nested '(*' '*)'\nS -> 'a'".into(),
        || nested(10 * DEPTH, "(*", " ", "*)") + "a",
    ),
    text(
        "nested-comment.g4",
        || g4("s : 'a' ;\nC : '/*' (C | .)*? '*/' -> skip ;"),
        || nested(SIZE, "/* ", " ", " */") + "a",
    ),
    text(
        "recursive-token.g4",
        || g4("s : A ;\nA : '(' A* ')' | '(' A* ']' ;"),
        || nested(SIZE, "(", "", ")"),
    ),
    text(
        "recursive-token.cfg",
        || "%fragment P /\\((?&P)*\\)/\n%token A /(?&P)/\nS -> A".into(),
        || nested(DEPTH, "(", "", ")"),
    ),
    text("indentation.cfg", blocks, staircase),
    text("brackets.cfg", blocks, || nested(DEPTH, "(\n", "a", ")")),
    text(
        "indentation.lark",
        || "start: \"a\" _NEWLINE [_INDENT start _DEDENT]\n_NEWLINE: /\\n */\n%declare _INDENT _DEDENT".into(),
        staircase,
    )
    .with("--lark parser=lalr,postlex=PythonIndenter"),
    text(
        "pushes.cfg",
        || "%ebnf\n%token 'a' push(main)\nS -> 'a'*".into(),
        || "a".repeat(30 * DEPTH),
    ),
    text(
        "skipped-pushes.g4",
        || g4("s : 'b' ;\nA : 'a' -> pushMode(DEFAULT_MODE), skip ;"),
        || line_of("a") + "b",
    ),
    text(
        "empty-pushes.g4",
        || g4("s : 'a'* ;\nA : -> pushMode(DEFAULT_MODE), skip ;"),
        letters,
    ),
    text("more.g4", || g4("s : B ;\nA : 'a' -> more ;\nB : 'b' ;"), || line_of("a") + "b"),
    text("token.g4", || g4("s : S ;\nS : '\"' .*? '\"' ;"), quoted_line),
    text("token.lark", || lark("start: ESCAPED_STRING\n%import common.ESCAPED_STRING"), quoted_line),
    text("token-lalr.lark", || lark("start: /\".*?(?<!\\\\)\"/"), quoted_line).with(LALR),
    text("token-complete.lark", || lark("start: /a+/"), || line_of("a")).with("--lark lexer=dynamic_complete"),
    text("any-split.lark", || lark("start: /a+/+"), letters).with("--lark lexer=dynamic_complete"),
    grammar("counted-pattern.cfg", || "%token A /((a{1,1000}){1,1000}){1,1000}/\nS -> A".into())
        .refused_with("too large"),
    grammar("counted-nothing.cfg", || "%token A /a(((){4000000}){4000000}){4000000}/\nS -> A".into())
        .refused_with("too large"),
    grammar("deep-pattern.cfg", || format!("%token A /{}/\nS -> A", nested(SIZE, "(", "a", ")")))
        .refused_with("nest"),
    grammar("unicode-classes.cfg", || {
        lines(5_000, |n| format!("%token T{n} /\\w{{1,9}}{n}/")) + "S -> 'a' | T0"
    })
    .refused_with("too large"),
];
