//! Generates small lexers, with a parser that accepts any tokens and shows their kinds in its tree.

use fastrand::Rng;

pub const LETTERS: &str = "aaabbcAé";
const TOKENS: [&str; 5] = ["T", "U", "V", "W", "X"];
/// The rules from this one on are those of the second mode, if there is one.
const FIRST_OF_MODE: usize = 3;

/// Returns the names and texts of a parser grammar and its lexer grammar.
pub fn generate(random: &mut Rng) -> Vec<(&'static str, String)> {
    let has_mode = random.bool();
    let mut lexer = String::from("lexer grammar L;\n");
    if random.u32(..4) == 0 {
        lexer += "options { caseInsensitive = true; }\n";
    }
    lexer += &format!(
        "fragment F : 'a' {} | {} ;\n",
        sequence(random, 1, 0),
        atom(random)
    );
    for (index, token) in TOKENS.into_iter().enumerate() {
        if has_mode && index == FIRST_OF_MODE {
            lexer += "ANY : . ;\nmode M;\n";
        }
        let options = match random.u32(..12) {
            0 => " options { caseInsensitive = true; }",
            1 => " options { caseInsensitive = false; }",
            _ => "",
        };
        let mut body = format!("{} {}", atom(random), sequence(random, 2, index));
        if random.u32(..4) == 0 {
            body = format!("({body} | {} {})", atom(random), sequence(random, 1, index));
        }
        lexer += &format!(
            "{token}{options} : {body}{} ;\n",
            commands(random, has_mode)
        );
    }
    if random.u32(..4) == 0 {
        lexer += [
            "REST : EOF -> type(T) ;\n",
            "REST : 'c'? -> type(U), popMode ;\n",
        ][random.usize(..2)];
    }
    lexer += "LAST : . ;\n";
    let mut parser = String::from("parser grammar G;\noptions { tokenVocab = L; }\n");
    parser += "s : (t | u | v | w | x | .)* EOF ;\n";
    for token in TOKENS {
        parser += &format!("{} : {token} ;\n", token.to_lowercase());
    }
    vec![("G.g4", parser), ("L.g4", lexer)]
}

/// Returns random lexer commands, such as ` -> skip, popMode`, or an empty string.
fn commands(random: &mut Rng, has_mode: bool) -> String {
    let outcomes = ["skip", "more", "type(T)", "channel(HIDDEN)"];
    let changes = [
        "pushMode(M)",
        "pushMode(M)",
        "popMode",
        "mode(M)",
        "mode(DEFAULT_MODE)",
    ];
    let outcome = outcomes.get(random.usize(..12));
    let change = changes.get(random.usize(..9)).filter(|_| has_mode);
    let commands: Vec<&str> = outcome.into_iter().chain(change).copied().collect();
    match commands.is_empty() {
        true => String::new(),
        false => format!(" -> {}", commands.join(", ")),
    }
}

/// Returns an element that matches at least one character.
fn atom(random: &mut Rng) -> &'static str {
    let atoms = [
        "'a'",
        "'a'",
        "'b'",
        "'c'",
        "'ab'",
        "'A'",
        "[ab]",
        "[a-c]",
        "'b'..'c'",
        "~'a'",
        "~[bc]",
        "~('a' | 'A')",
        ".",
        ".",
        r"'\u00C9'",
        r"[\p{Ll}]",
        r"[\P{InBasic_Latin}c]",
    ];
    atoms[random.usize(..atoms.len())]
}

/// Returns a random sequence of elements. It may refer to the fragment, and to the rules up to `last_rule`.
fn sequence(random: &mut Rng, depth: u32, last_rule: usize) -> String {
    let length = [0, 1, 1, 2, 2, 3][random.usize(..6)];
    let element = |_| {
        let atom = match random.u32(..16) {
            0 => "F".into(),
            1 => TOKENS[random.usize(..=last_rule)].into(),
            2 => return format!("({} | EOF)", atom(random)),
            3..6 if depth > 0 => {
                let mut alternative = || {
                    format!(
                        "{} {}",
                        atom(random),
                        sequence(random, depth - 1, last_rule)
                    )
                };
                format!("({} | {})", alternative(), alternative())
            }
            _ => atom(random).to_owned(),
        };
        let suffixes = ["?", "*", "+", "??", "*?", "*?", "+?"];
        atom + suffixes.get(random.usize(..14)).unwrap_or(&"")
    };
    (0..length).map(element).collect::<Vec<_>>().join(" ")
}
