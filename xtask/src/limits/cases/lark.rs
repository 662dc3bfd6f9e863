//! Grammars that are hard for the reader of `.lark` files.

use super::{Case, SIZE, grammar, joined, lines, many, nested};

pub const LALR: &str = "--lark parser=lalr";

/// A grammar that skips white space.
pub fn lark(rules: &str) -> String {
    format!("%ignore /[ \\n]+/\n{rules}")
}

fn start(body: &str) -> String {
    lark(&format!("start: {body}"))
}

fn rule_chain(last: &str) -> String {
    let links = lines(SIZE, |n| format!("r{n}: r{}", n + 1));
    start(&format!("r0\n{links}r{SIZE}: {last}"))
}

/// Each terminal is made of the next, which `NEXT` stands for.
fn terminals(count: usize, body: &str, last: &str) -> String {
    let link = |n: usize| body.replace("NEXT", &format!("T{}", n + 1));
    let links = lines(count, |n| format!("T{n}: {}", link(n)));
    start(&format!("T0\n{links}T{count}: {last}"))
}

fn keywords() -> String {
    start(&format!(
        "\"a\" | {}",
        joined(SIZE, " | ", |n| format!("\"k{n}\""))
    ))
}

fn levels() -> String {
    let level = |n: usize| format!("?e{n}: e{n} \"o{n}\" e{next} | e{next}", next = n + 1);
    start(&format!("e0\n{}e1000: \"a\"", lines(1_000, level)))
}

fn operators() -> String {
    joined(1_000, " ", |n| format!("a o{n}")) + " a"
}

/// The files `NAME0.lark` and so on. Each has a rule `x`, made of those of the files that `imports` gives.
fn files(name: &str, count: usize, imports: fn(usize) -> Vec<usize>) -> Vec<(String, String)> {
    let file = |n: usize| {
        let (mut text, mut rule) = (String::new(), String::from("x: \"a\""));
        for other in imports(n).into_iter().filter(|&other| other < count) {
            text += &format!("%import .{name}{other}.x -> x{other}\n");
            rule += &format!(" | \"b\" x{other}");
        }
        (format!("{name}{n}.lark"), format!("{text}{rule}\n"))
    };
    (0..count).map(file).collect()
}

pub const CASES: &[Case] = &[
    grammar("rule-chain.lark", || rule_chain("\"a\"")),
    grammar("rule-chain-lalr.lark", || rule_chain("\"a\"")).with(LALR),
    grammar("rule-cycle.lark", || rule_chain("\"a\" | r0")),
    grammar("rule-cycle-lalr.lark", || rule_chain("\"a\" | r0")).with(LALR),
    grammar("long-rule.lark", || start(&"\"a\" ".repeat(SIZE))).on(many),
    grammar("keywords.lark", keywords),
    grammar("keywords-lalr.lark", keywords).with(LALR),
    grammar("options.lark", || {
        start(&format!(
            "\"a\" {}",
            joined(60, " ", |n| format!("\"k{n}\"?"))
        ))
    }),
    grammar("same-options.lark", || start(&"\"a\"? ".repeat(SIZE))),
    grammar("too-deep.lark", || start(&nested(SIZE, "(", "\"a\"", ")"))).refused_with("deep"),
    grammar("deep-loops.lark", || start(&nested(95, "(", "\"a\"", ")+"))),
    grammar("deep-placeholders.lark", || {
        start(&nested(95, "[", "/a/", " /b/?]"))
    }),
    grammar("deep-regex.lark", || {
        start(&format!("/{}/", nested(SIZE, "(", "a", ")")))
    })
    .refused_with("deep"),
    grammar("counted.lark", || start("\"a\" ~ 1..4000000000")),
    grammar("counted-exactly.lark", || start("\"a\" ~ 100000")).on(many),
    grammar("counted-nested.lark", || {
        start(&nested(8, "(", "\"a\"", ") ~ 1..49"))
    }),
    grammar("counted-terminal.lark", || {
        start("A\nA: (\"a\" ~ 1..60000) ~ 1..60000")
    })
    .refused_with("too large"),
    grammar("terminal-chain.lark", || terminals(SIZE, "NEXT", "\"a\"")).refused_with("deep"),
    grammar("terminal-cycle.lark", || terminals(50, "NEXT", "T0")).refused_with("itself"),
    grammar("terminal-doubling.lark", || {
        terminals(60, "NEXT NEXT?", "\"a\"")
    })
    .refused_with("long"),
    grammar("terminal-copies.lark", || {
        let copies = lines(SIZE, |n| format!("C{n}: T0"));
        terminals(16, "NEXT NEXT", "\"bcdefgh\"").replace("start: T0", "start: \"a\"")
            + "\n"
            + &copies
    })
    .refused_with("long"),
    grammar("template-growing.lark", || {
        start("t{\"a\"}\nt{x}: x | t{t{x}}")
    })
    .refused_with("template"),
    grammar("template-branching.lark", || {
        start("t{\"a\"}\nt{x}: x | t{l{x}} | t{r{x}}\nl{x}: x\nr{x}: x")
    })
    .refused_with("template"),
    grammar("template-wide.lark", || {
        let uses = joined(9_000, " | ", |n| format!("t{{\"k{n}\"}}"));
        start(&format!("\"a\" | {uses}\nt{{x}}: {}", "x ".repeat(SIZE)))
    }),
    grammar("template-parameters.lark", || {
        let parameters = joined(SIZE, ", ", |n| format!("p{n}"));
        start(&format!(
            "\"a\"\nt{{{parameters}}}: {}",
            parameters.replace(',', "")
        ))
    }),
    grammar("extensions.lark", || {
        start("\"a\"\n") + &lines(SIZE, |n| format!("%extend start: \"b\" r{n}\nr{n}: \"c\""))
    }),
    grammar("levels.lark", levels).on(operators),
    grammar("levels-lalr.lark", levels).on(operators).with(LALR),
    grammar("import-chain.lark", || start("x\n%import .chain0.x"))
        .importing(|| files("chain", 1_000, |n| vec![n + 1]))
        .refused_with("imports"),
    grammar("import-cycle.lark", || start("x\n%import .cycle0.x"))
        .importing(|| files("cycle", 40, |n| vec![(n + 1) % 40]))
        .refused_with("cycle"),
    grammar("import-diamonds.lark", || start("x\n%import .diamond0.x"))
        .importing(|| files("diamond", 45, |n| vec![n + 1, n + 2]))
        .refused_with("imports"),
    grammar("import-again.lark", || {
        start("\"a\"\n") + &lines(900, |n| format!("%import .again{n}.x -> x{n}"))
    })
    .importing(|| {
        let large = lines(SIZE, |n| format!("r{n}: \"a\""));
        let importer = |n| {
            (
                format!("again{n}.lark"),
                "%import .large.r0\nx: r0\n".to_owned(),
            )
        };
        (0..900)
            .map(importer)
            .chain([("large.lark".into(), large)])
            .collect()
    })
    .refused_with("more than once"),
    grammar("import-lines.lark", || {
        start("\"a\"\n") + &lines(SIZE, |n| format!("%import .absent{n}.x"))
    })
    .refused_with("cannot import"),
];
