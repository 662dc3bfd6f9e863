//! Inputs that are far from any sentence.

use super::antlr::g4;
use super::lark::{LALR, lark};
use super::{Case, Runs, SIZE, case, line_of, lines, many, one};

const fn broken(file: &'static str, description: fn() -> String, input: fn() -> String) -> Case {
    case(file, Runs::Repairs, description, input)
}

fn lists() -> String {
    "%ebnf\n%token N /[0-9]+/\nV -> N | '[' (V ** ',') ']' | '{' ((N ':' V) ** ',') '}'".into()
}

/// Tokens of `lists` at random.
fn nonsense(length: usize) -> String {
    const TOKENS: [&str; 7] = ["1 ", "[", "]", "{", "}", ",", ":"];
    let mut random = fastrand::Rng::with_seed(1);
    (0..length)
        .map(|_| TOKENS[random.usize(..TOKENS.len())])
        .collect()
}

fn missing_commas() -> String {
    format!("[{}1]", "1, 2, 3 4,\n".repeat(SIZE / 5))
}

fn cubic() -> String {
    "S -> S S | 'a' | '(' S ')'".into()
}

/// The shortest sentence has 2⁶⁰ tokens.
fn doubling() -> String {
    lines(60, |n| format!("N{n} -> N{next} N{next}", next = n + 1)) + "N60 -> 'a'"
}

pub const CASES: &[Case] = &[
    broken("nonsense.cfg", lists, || nonsense(SIZE)),
    broken("short-nonsense.cfg", lists, || nonsense(900)),
    broken("many-errors.cfg", lists, missing_commas),
    broken("errors-in-a-line.cfg", lists, || {
        missing_commas().replace('\n', " ")
    }),
    broken(
        "plain-errors.cfg",
        || "%ebnf\nS -> ('a' '=' 'b' ';')*".into(),
        || "a = b ; a = b\n".repeat(SIZE / 5),
    ),
    broken("unclosed.cfg", lists, || "[".repeat(SIZE)),
    broken("unopened.cfg", lists, || "]".repeat(SIZE)),
    broken("unreadable.cfg", lists, || "@ ".repeat(SIZE)),
    broken("unreadable-line.cfg", lists, || line_of("@")),
    broken("late-error.cfg", lists, || {
        format!("[{}]", "1,".repeat(20 * SIZE))
    }),
    broken("cubic.cfg", cubic, || many() + ")"),
    broken("short-cubic.cfg", cubic, || "a a ) ".repeat(300)),
    broken("doubling.cfg", doubling, one),
    broken(
        "long-insertion.cfg",
        || format!("S -> {}", "'a' ".repeat(SIZE)),
        one,
    ),
    broken(
        "unclosed-comments.cfg",
        || "%ebnf\n%skip /\\s+/\n%skip nested '(*' '*)'\nS -> 'a'*".into(),
        || "a (* ".repeat(SIZE),
    ),
    broken(
        "unclosed-strings.cfg",
        || "%ebnf\n%token Q /<[^>]*>/\nS -> ('a' | Q)*".into(),
        || "a < ".repeat(10 * SIZE),
    ),
    broken(
        "many-errors.g4",
        || g4("v : N | '[' v (',' v)* ']' ;\nN : [0-9]+ ;"),
        missing_commas,
    ),
    broken(
        "many-errors.lark",
        || lark("start: /[0-9]+/ | \"[\" start (\",\" start)* \"]\""),
        missing_commas,
    )
    .with(LALR),
];
