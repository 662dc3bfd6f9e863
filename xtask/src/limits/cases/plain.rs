//! Plain rules and automata, under every command.

use super::{Case, LINE_BYTES, Runs, SIZE, case, line_of, lines, many, one};

fn chain(link: fn(usize, usize) -> String, end: &str) -> String {
    lines(SIZE, |n| link(n, n + 1)) + &end.replace("LAST", &SIZE.to_string())
}

fn unit_rule(from: usize, to: usize) -> String {
    format!("N{from} -> N{to}")
}

fn long_move() -> String {
    format!(
        "%accept empty-stack\n%stack S\nq ε S -> q {}\nq a A -> q ε",
        "A ".repeat(SIZE)
    )
}

pub const CASES: &[Case] = &[
    case("catalan.cfg", Runs::All, || "S -> S S | 'a'".into(), many),
    case(
        "chain.cfg",
        Runs::All,
        || chain(unit_rule, "NLAST -> 'a'"),
        one,
    ),
    Case {
        is_cyclic: true,
        ..case(
            "cycle.cfg",
            Runs::All,
            || chain(unit_rule, "NLAST -> 'a' | N0"),
            one,
        )
    },
    case(
        "long.cfg",
        Runs::All,
        || format!("S -> {}\nA -> 'a'", "A ".repeat(SIZE)),
        many,
    ),
    case(
        "nullable.cfg",
        Runs::All,
        || format!("S -> {}\nA -> 'a' |", "A ".repeat(SIZE)),
        || "a a a".into(),
    ),
    case(
        "letters.cfg",
        Runs::OnePerCommand,
        || "S -> S 'a' | 'a'".into(),
        || line_of("a "),
    ),
    case(
        "words.cfg",
        Runs::WithInput,
        || "S -> S 'abracadabra' | 'abracadabra'".into(),
        || line_of("abracadabra "),
    ),
    case(
        "token.cfg",
        Runs::WithInput,
        || "%token W /a+/\nS -> W".into(),
        || line_of("a"),
    ),
    case(
        "one-line.cfg",
        Runs::OnePerCommand,
        || format!("S -> {}", line_of("'a' ")),
        || "a ".repeat(LINE_BYTES / 4),
    ),
    case(
        "empty-arcs.fa",
        Runs::All,
        || chain(|from, to| format!("ε q{from} q{to}"), "a qLAST f\n%final f"),
        one,
    ),
    case(
        "loop.fa",
        Runs::WithInput,
        || "%final q\nabracadabra q q".into(),
        || line_of("abracadabra "),
    ),
    case(
        "pairs.rtn",
        Runs::All,
        || "%final S/3\nS/1 S/1 S/2\nS/1 S/2 S/3\na S/1 S/3".into(),
        many,
    ),
    case("long-move.pda", Runs::All, long_move, many),
    case(
        "push.pda",
        Runs::WithInput,
        || "%final q\nq abracadabra ε -> q A".into(),
        || line_of("abracadabra "),
    ),
];
