//! Grammars that are hard for the reader of `.g4` files.

use super::{Case, SIZE, grammar, joined, lines, many, nested};

/// For tokens, modes and levels, each of which is a column or a set in some table.
const MANY: usize = 20_000;

/// A combined grammar that skips white space.
pub fn g4(rules: &str) -> String {
    format!("grammar G;\nWS : [ \\n]+ -> skip ;\n{rules}")
}

fn rule_chain(last: &str) -> String {
    let links = lines(SIZE, |n| format!("r{n} : r{} ;", n + 1));
    g4(&format!("{links}r{SIZE} : {last} ;"))
}

/// Each fragment is made of the next, which `NEXT` stands for.
fn fragments(count: usize, body: &str, last: &str) -> String {
    let link = |n: usize| body.replace("NEXT", &format!("F{}", n + 1));
    let links = lines(count, |n| format!("fragment F{n} : {} ;", link(n)));
    g4(&format!(
        "s : A ;\nA : F0 ;\n{links}fragment F{count} : {last} ;"
    ))
}

fn levels(count: usize) -> String {
    let operators = lines(count, |n| format!("| e 'o{n}' e"));
    g4(&format!("e : 'a'\n{operators};"))
}

/// The files `NAME0.g4` and so on, each with one rule. `imports` gives the numbers of those that one imports.
fn files(name: &str, count: usize, imports: fn(usize) -> Vec<usize>) -> Vec<(String, String)> {
    let file = |n: usize| {
        let others = imports(n).into_iter().filter(|&other| other < count);
        let heading: String = others
            .map(|other| format!("import {name}{other};\n"))
            .collect();
        let rules = lines(20, |rule| format!("r{n}_{rule} : 'a' ;"));
        let text = format!("parser grammar {name}{n};\n{heading}{rules}");
        (format!("{name}{n}.g4"), text)
    };
    (0..count).map(file).collect()
}

fn importer(names: &str) -> String {
    format!("grammar G;\nimport {names};\ns : r0_0 ;\nWS : '\\n' -> skip ;")
}

pub const CASES: &[Case] = &[
    grammar("rule-chain.g4", || rule_chain("'a'")),
    grammar("rule-cycle.g4", || rule_chain("'a' | r0")),
    grammar("long-rule.g4", || {
        g4(&format!("s : {};", "'a' ".repeat(SIZE)))
    })
    .on(many),
    grammar("options.g4", || {
        g4(&format!("s : {};", "'a'? ".repeat(SIZE)))
    }),
    grammar("ends.g4", || {
        let links = lines(SIZE, |n| {
            format!("r{n} : EOF | 'a' | 'b' r{} ;", (n + 1) % SIZE)
        });
        g4(&links)
    }),
    grammar("keywords.g4", || {
        g4(&format!(
            "s : 'a' | {} ;",
            joined(SIZE, " | ", |n| format!("'k{n}'"))
        ))
    }),
    grammar("wildcards.g4", || {
        let rules = lines(MANY, |n| format!("r{n} : ~K{n} ;\nK{n} : 'k{n}' ;"));
        g4(&format!("s : 'a' ;\n{rules}"))
    }),
    grammar("same-wildcards.g4", || {
        let tokens = lines(MANY, |n| format!("K{n} : 'k{n}' ;"));
        g4(&format!("s : 'a' | {} ;\n{tokens}", ". ".repeat(SIZE)))
    }),
    grammar("predicates.g4", || {
        g4(&format!("s : 'a' | 'b' {};", "{p}? ".repeat(SIZE)))
    }),
    grammar("too-deep.g4", || {
        g4(&format!("s : {} ;", nested(SIZE, "(", "'a'", ")")))
    }),
    grammar("deep-loops.g4", || {
        g4(&format!("s : {} ;", nested(490, "(", "'a'", ")+")))
    }),
    grammar("negations.g4", || {
        g4(&format!("s : {}'a' ;", "~".repeat(SIZE)))
    }),
    grammar("deep-action.g4", || {
        g4(&format!("s : 'a' {} ;", nested(SIZE, "{", "", "}")))
    }),
    grammar("deep-token.g4", || {
        g4(&format!("s : A ;\nA : {} ;", nested(490, "(", "'a'", ")+")))
    })
    .refused_with("nest"),
    grammar("fragment-chain.g4", || fragments(SIZE, "NEXT", "'a'")),
    grammar("fragment-cycle.g4", || fragments(SIZE, "'a' NEXT?", "F0")),
    grammar("fragment-left-cycle.g4", || {
        fragments(SIZE, "NEXT", "'a' | F0")
    })
    .refused_with("left-recursive"),
    grammar("fragment-doubling.g4", || {
        fragments(60, "NEXT | NEXT 'b'", "'a'")
    }),
    grammar("modes.g4", || {
        "parser grammar P;\noptions { tokenVocab = Modes; }\ns : A0 ;".into()
    })
    .importing(|| {
        let mode = |n: usize| {
            let next = (n + 1) % MANY;
            format!("A{n} : 'a' -> pushMode(M{next}) ;\nmode M{n};\nW{n} : '\\n' -> skip ;")
        };
        vec![(
            "Modes.g4".into(),
            format!("lexer grammar Modes;\n{}", lines(MANY, mode)),
        )]
    }),
    grammar("levels.g4", || levels(300)).on(|| joined(300, " ", |n| format!("a o{n}")) + " a"),
    grammar("too-many-levels.g4", || levels(SIZE)).on(|| "a o7 a o3 a".into()),
    grammar("import-chain.g4", || importer("Chain0"))
        .importing(|| files("Chain", 1_000, |n| vec![n + 1])),
    grammar("import-cycle.g4", || importer("Cycle0"))
        .importing(|| files("Cycle", 400, |n| vec![(n + 1) % 400]))
        .refused_with("cycle"),
    grammar("import-diamonds.g4", || importer("Diamond0"))
        .importing(|| files("Diamond", 400, |n| vec![n + 1, n + 2])),
    grammar("import-fan.g4", || {
        importer(&joined(5_000, ", ", |n| format!("Fan{n}")))
    })
    .importing(|| files("Fan", 5_000, |_| Vec::new())),
];
