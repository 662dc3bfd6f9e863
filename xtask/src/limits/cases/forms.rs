//! The forms of `%ebnf`, precedence, and differences.

use super::{Case, SIZE, grammar, joined, lines, many, nested};

fn ebnf(body: &str) -> String {
    format!("%ebnf\nS -> {body}")
}

fn levels(count: usize) -> String {
    let rules = joined(count, " | ", |n| format!("E 'o{n}' E"));
    lines(count, |n| format!("%left 'o{n}'")) + "E -> 'a' | " + &rules
}

/// The texts whose character at this distance from the end is `b`. Their automaton doubles with each step of it.
fn late_b(distance: usize) -> String {
    format!("([ab]* 'b' {})", "[ab] ".repeat(distance))
}

/// A grammar by character, whose input ends with a line end.
fn line(body: &str) -> String {
    format!("line ::= s #xA\ns ::= {body}")
}

pub const CASES: &[Case] = &[
    grammar("too-deep.cfg", || ebnf(&nested(SIZE, "(", "'a'", ")"))),
    grammar("deep-loops.cfg", || ebnf(&nested(490, "(", "'a'", ")+"))),
    grammar("deep-separators.cfg", || {
        ebnf(&nested(240, "(", "'a'", " ++ ',')"))
    }),
    grammar("deep-options.cfg", || {
        ebnf(&nested(240, "('b'? ", "'a'?", " 'c'*)*"))
    }),
    grammar("suffixes.cfg", || ebnf(&format!("'a'{}", "?".repeat(SIZE)))),
    grammar("options.cfg", || ebnf(&"'a'? ".repeat(SIZE))),
    grammar("loop-of-options.cfg", || {
        ebnf(&format!("({})*", "'a'? ".repeat(SIZE)))
    }),
    grammar("names.cfg", || {
        ebnf(&joined(SIZE, " ", |n| format!("n{n}:'a'")))
    })
    .on(many),
    grammar("labels.cfg", || {
        ebnf(&format!(
            "('a' | {})*",
            joined(SIZE, " | ", |n| format!("'k{n}' => L{n}"))
        ))
    }),
    grammar("operator-groups.cfg", || {
        format!(
            "%left '+' '-'\n{}",
            ebnf(&format!("'a' | S {}", "('+' | '-') S ".repeat(60)))
        )
    }),
    grammar("levels.cfg", || levels(150)).on(|| joined(150, " ", |n| format!("a o{n}")) + " a"),
    grammar("too-many-levels.cfg", || levels(SIZE)).on(|| "a o7 a o3 a".into()),
    grammar("difference.ebnf", || {
        line(&format!("[ab]* - {}", late_b(60)))
    }),
    grammar("differences.ebnf", || {
        let rules = lines(1_000, |n| {
            format!("d{n} ::= ('a' | [ab]* 'c{n}') - ({} 'c{n}')", late_b(12))
        });
        line(&format!(
            "{}\n{rules}",
            joined(1_000, " | ", |n| format!("d{n}"))
        ))
    }),
    grammar("difference-chain.ebnf", || {
        let links = lines(SIZE, |n| format!("d{n} ::= d{} - 'b{n}'", n + 1));
        line(&format!("d0\n{links}d{SIZE} ::= [a-z]+"))
    }),
    grammar("difference-doubling.ebnf", || {
        let links = lines(60, |n| format!("d{n} ::= d{next} d{next}", next = n + 1));
        line(&format!("'a'* - d0\n{links}d60 ::= 'a'"))
    }),
    grammar("difference-of-words.ebnf", || {
        line(&format!(
            "[a-z0-9]+ - ({})",
            joined(SIZE, " | ", |n| format!("'k{n}'"))
        ))
    }),
    grammar("differences-in-a-row.ebnf", || {
        line(&format!("[a-z]+{}", " - 'b'".repeat(SIZE)))
    }),
];
