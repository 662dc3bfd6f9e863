//! Random operator grammars, as Yacc files.

use fastrand::Rng;

/// The kinds of rule, each with the other rules that it needs. `@` is a random operator, and `#` a random operand.
const SHAPES: [(&str, &str); 22] = [
    ("e: e @ e", ""),
    ("e: e @ e", ""),
    ("e: e @ e", ""),
    ("e: @ e", ""),
    ("e: e @", ""),
    ("e: '(' e ')'", ""),
    ("e: e '[' e ']'", ""),
    ("e: e '?' e ':' e", ""),
    ("e: e e", ""),
    ("e: e arg", "arg: N ;\narg: '(' e ')' ;\n"),
    ("e: e op e", "op: '+' ;\nop: '*' ;\n"),
    ("e: op e", "op: '+' ;\nop: '*' ;\n"),
    ("e: IF #", ""),
    ("e: IF # ELSE e", ""),
    ("e: IF e rest", "rest: %empty %prec Q ;\nrest: ELSE e ;\n"),
    ("e: e sign @ e", "sign: %empty %prec Q ;\nsign: '!' ;\n"),
    ("e: wrapped", "wrapped: e '^' e ;\n"),
    ("e: e '<' other", "other: N ;\nother: other '+' other ;\n"),
    ("e: name", "name: KEY ;\nname: name '(' e ')' ;\n"),
    ("e: KEY '(' e ')'", ""),
    ("e: e @ @ e", ""),
    ("e: '[' e @ e ']'", ""),
];
const OPERATORS: [&str; 6] = ["'+'", "'-'", "'*'", "'<'", "'!'", "'^'"];
const OTHER_TOKENS: [&str; 10] = [
    "N", "'('", "'['", "'?'", "':'", "IF", "ELSE", "KEY", "P", "Q",
];
const KEYWORDS: [&str; 7] = [
    "%left",
    "%left",
    "%left",
    "%right",
    "%right",
    "%nonassoc",
    "%precedence",
];

pub fn operators(rng: &mut Rng) -> String {
    let mut text = String::from("%token N IF ELSE KEY P Q\n%start e\n");
    let mut levels = vec![Vec::new(); rng.usize(1..=6)];
    // Most grammars give every token a precedence, so that Bison has no unresolved conflict.
    let ranks_all = rng.usize(..4) > 0;
    for token in OPERATORS.into_iter().chain(OTHER_TOKENS) {
        if ranks_all || rng.usize(..5) > 0 {
            let level = rng.usize(..levels.len());
            levels[level].push(token);
        }
    }
    for level in levels.iter().filter(|level| !level.is_empty()) {
        text += &format!(
            "{} {}\n",
            KEYWORDS[rng.usize(..KEYWORDS.len())],
            level.join(" ")
        );
    }
    let mut rules = vec![("e: N".to_owned(), "")];
    for _ in 0..rng.usize(2..=6) {
        let (shape, needed) = SHAPES[rng.usize(..SHAPES.len())];
        let fill = |word| match word {
            "@" => OPERATORS[rng.usize(..OPERATORS.len())],
            "#" => ["e", "N e"][rng.usize(..2)],
            other => other,
        };
        let rule = shape.split(' ').map(fill).collect::<Vec<_>>().join(" ");
        if rules.iter().all(|known| known.0 != rule) {
            rules.push((rule, needed));
        }
    }
    rng.shuffle(&mut rules);
    text += "%%\n";
    for (rule, _) in &rules {
        let has_terminal = rule.contains(|c: char| c == '\'' || c.is_uppercase());
        let is_named = rng.usize(..8) < if has_terminal { 2 } else { 7 };
        let level = ["P", "Q", "'+'", "'*'"][rng.usize(..4)];
        text += &if is_named {
            format!("{rule} %prec {level} ;\n")
        } else {
            format!("{rule} ;\n")
        };
    }
    let mut needed: Vec<_> = rules.iter().map(|rule| rule.1).collect();
    needed.sort_unstable();
    needed.dedup();
    text + &needed.concat()
}
