//! Generates small combined grammars, with every feature that affects which tree ANTLR builds.

use fastrand::Rng;

pub const LETTERS: &str = "abcd";
const RULES: [&str; 3] = ["e", "p", "q"];

/// Returns the name and text of one grammar file.
pub fn generate(random: &mut Rng) -> Vec<(&'static str, String)> {
    let mut text = format!("grammar G;\ns : {} EOF ;\n", sequence(random, 1, 0));
    for (index, rule) in RULES.into_iter().enumerate() {
        let is_recursive = random.u32(..3) < if index == 0 { 2 } else { 1 };
        let mut alternatives = vec![sequence(random, 2, index + 1)];
        for _ in 0..random.usize(..if is_recursive { 6 } else { 3 }) {
            let alternative = match is_recursive {
                true => operator(random, rule, index),
                false => sequence(random, 2, index + 1),
            };
            alternatives.insert(random.usize(..=alternatives.len()), alternative);
        }
        text += &format!("{rule} : {} ;\n", alternatives.join("\n  | "));
    }
    text += "A : 'a' ;\nB : 'b' ;\nC : 'c' ;\nD : 'd' ;\n";
    vec![("G.g4", text)]
}

/// Returns an alternative of a left-recursive rule: a binary, prefix, postfix or ternary operator.
fn operator(random: &mut Rng, rule: &str, index: usize) -> String {
    let (operator_token, other) = (token(random), token(random));
    let associativity = if random.u32(..4) == 0 {
        "<assoc=right> "
    } else {
        ""
    };
    let body = match random.u32(..12) {
        0..4 => format!("{rule} {operator_token} {rule}"),
        4 | 5 => format!("{operator_token} {rule}"),
        6 => format!("{rule} {operator_token}"),
        7 => format!("{rule} {operator_token} {rule} {other} {rule}"),
        8 => format!("{rule} {}", sequence(random, 1, 0)),
        9 => format!("{rule} {} {rule}", sequence(random, 1, 0)),
        10 => format!("{rule} {rule}"),
        _ => format!("{} {rule}", sequence(random, 1, index + 1)),
    };
    format!("{associativity}{body}")
}

fn token(random: &mut Rng) -> &'static str {
    ["A", "B", "C", "D", "'a'", "'b'"][random.usize(..6)]
}

/// Returns a random sequence of elements. Before its first required element it uses only the rules from `first_rule`
/// on, so that few grammars have hidden left recursion. Most sequences have a required element, so that few loops
/// have a nullable body. ANTLR rejects both.
fn sequence(random: &mut Rng, depth: u32, mut first_rule: usize) -> String {
    let length = [1, 1, 1, 2, 2, 3][random.usize(..6)];
    let (mut elements, mut has_required_element) = (Vec::new(), false);
    for _ in 0..length {
        let element = element(random, depth, first_rule);
        if !element.contains(['?', '*', '(']) {
            (first_rule, has_required_element) = (0, true);
        }
        elements.push(element);
    }
    if !has_required_element && random.u32(..4) > 0 {
        elements.push(token(random).into());
    }
    elements.join(" ")
}

fn element(random: &mut Rng, depth: u32, first_rule: usize) -> String {
    let atom = match random.u32(..20) {
        0..7 if first_rule < RULES.len() => RULES[random.usize(first_rule..RULES.len())].into(),
        7..11 if depth > 0 => {
            let mut alternatives = vec![sequence(random, depth - 1, first_rule)];
            for _ in 0..random.u32(..3) {
                alternatives.push(match random.u32(..12) {
                    0 => String::new(),
                    1 => "EOF".into(),
                    _ => sequence(random, depth - 1, first_rule),
                });
            }
            format!("({})", alternatives.join(" | "))
        }
        11 => ".".into(),
        12 => format!("~{}", token(random)),
        _ => token(random).into(),
    };
    let suffixes = ["?", "?", "*", "+", "??", "*?", "+?"];
    atom + suffixes.get(random.usize(..22)).unwrap_or(&"")
}
