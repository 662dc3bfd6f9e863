//! Generates the source of a compiled parser. What the user wrote goes in only as escaped literals and comments.

use cfg_core::internal::CollectByInsertion;
use cfg_core::{Grammar, Nonterminal, Rule, Split, Symbol, Terminal, TerminalDef};

use super::lookahead_sets::LookaheadSets;

pub(super) fn module(grammar: &Grammar, lookahead_sets: &LookaheadSets) -> String {
    let rules: String = grammar
        .rules()
        .map(|rule| format!("    {:?},\n", rule.to_string()))
        .collect();
    let called = grammar
        .nonterminals()
        .filter(|&nonterminal| grammar.is_reachable(nonterminal));
    let functions: String = called
        .map(|nonterminal| function(grammar, nonterminal, lookahead_sets))
        .collect();
    format!(
        "//! A recursive-descent parser, written by `allparse convert --to rust`.\n\n\
         /// The rules, in the order of their numbers.\n#[allow(dead_code)]\npub const RULES: &[&str] = &[\n{rules}];\n\n\
         {}\nconst START: Phrase = Phrase({});\n\nfn split(text: &str) -> Vec<&str> {{\n    {}\n}}\n{functions}",
        include_str!("runtime.rs.txt"),
        name(grammar, grammar.start()),
        tokenizer_body(grammar),
    )
}

/// Returns the body of the generated function that tokenizes a text.
fn tokenizer_body(grammar: &Grammar) -> &'static str {
    let is_one_letter = |terminal| {
        grammar
            .definition(terminal)
            .text()
            .is_none_or(|text| text.parse::<char>().is_ok())
    };
    match grammar.split() {
        Split::Chars => "text.split_inclusive(|_: char| true).collect()",
        _ if grammar.terminals().all(is_one_letter) => {
            "text.split_whitespace().flat_map(|word| word.split_inclusive(|_: char| true)).collect()"
        }
        _ => "text.split_whitespace().collect()",
    }
}

/// Returns the name of a nonterminal's function. The index keeps apart names that differ only in what an identifier
/// cannot hold.
fn name(grammar: &Grammar, nonterminal: Nonterminal) -> String {
    let words = grammar
        .name(nonterminal)
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    format!(
        "phrase_{}{}",
        words
            .map(|word| word.to_ascii_lowercase() + "_")
            .collect::<String>(),
        nonterminal.index()
    )
}

/// Generates an expression that says whether the next token is one of `terminals`. `None` is the end of the input.
fn lookahead_test(
    grammar: &Grammar,
    terminals: impl IntoIterator<Item = Option<Terminal>>,
) -> String {
    let mut words = Vec::new();
    let mut letters = Vec::new();
    for definition in terminals
        .into_iter()
        .map(|terminal| terminal.map(|terminal| grammar.definition(terminal)))
    {
        match definition {
            None => words.push("None".to_owned()),
            Some(TerminalDef::Class(class)) => letters.extend(
                class
                    .ranges()
                    .map(|r| format!("{:?}..={:?}", r.start(), r.end())),
            ),
            Some(TerminalDef::Caseless(text)) => {
                words.extend(
                    [text.to_ascii_lowercase(), text.to_ascii_uppercase()]
                        .map(|text| format!("Some({text:?})")),
                );
            }
            Some(other) => words.push(format!("Some({:?})", other.to_string())),
        }
    }
    let words =
        (!words.is_empty()).then(|| format!("matches!(parser.peek(), {})", words.join(" | ")));
    let letters = (!letters.is_empty()).then(|| {
        format!(
            "matches!(parser.peek_char(), Some({}))",
            letters.join(" | ")
        )
    });
    words
        .into_iter()
        .chain(letters)
        .reduce(|a, b| format!("{a} || {b}"))
        .unwrap_or_else(|| "false".to_owned())
}

/// Generates the slice of expected terminals for an error.
fn expected_list(
    grammar: &Grammar,
    terminals: impl IntoIterator<Item = Option<Terminal>>,
) -> String {
    let name = |terminal: Option<Terminal>| {
        terminal
            .map(|t| grammar.definition(t).to_string())
            .unwrap_or_default()
    };
    format!("&{:?}", terminals.into_iter().map(name).collect::<Vec<_>>())
}

/// Generates the function of a nonterminal.
fn function(grammar: &Grammar, nonterminal: Nonterminal, lookahead_sets: &LookaheadSets) -> String {
    let arms: String = grammar
        .rules_of(nonterminal)
        .map(|rule| rule_branch(grammar, rule, lookahead_sets))
        .collect();
    let all: std::collections::BTreeSet<_> = grammar
        .rules_of(nonterminal)
        .flat_map(|rule| &lookahead_sets[rule.id().index()])
        .collect_by_insertion();
    format!(
        "\n#[allow(unreachable_patterns)]\nfn {}(parser: &mut Parser<'_>) -> Result<Option<Phrase>, Error> {{\n{arms}    \
         Err(parser.unexpected({}))\n}}\n",
        name(grammar, nonterminal),
        expected_list(grammar, all.into_iter().copied()),
    )
}

/// Generates the branch that parses one rule. A final nonterminal is returned and not called, so that lists are loops.
fn rule_branch(grammar: &Grammar, rule: Rule<'_>, lookahead_sets: &LookaheadSets) -> String {
    let comment = rule
        .to_string()
        .escape_debug()
        .to_string()
        .replace("\\'", "'")
        .replace("\\\"", "\"");
    let mut lines = vec![format!("parser.derivation.push({});", rule.number())];
    let last = rule.rhs().last().and_then(|symbol| symbol.nonterminal());
    lines.extend(
        rule.rhs()[..rule.rhs().len() - usize::from(last.is_some())]
            .iter()
            .map(|&symbol| match symbol {
                Symbol::Nonterminal(nonterminal) => {
                    format!("parser.descend(Phrase({}))?;", name(grammar, nonterminal))
                }
                Symbol::Terminal(word) => {
                    format!(
                        "parser.read({}, {})?;",
                        lookahead_test(grammar, [Some(word)]),
                        expected_list(grammar, [Some(word)])
                    )
                }
            }),
    );
    lines.push(last.map_or("return Ok(None);".to_owned(), |last| {
        format!("return Ok(Some(Phrase({})));", name(grammar, last))
    }));
    let body: String = lines
        .iter()
        .map(|line| format!("        {line}\n"))
        .collect();
    format!(
        "    // {comment}\n    if {} {{\n{body}    }}\n",
        lookahead_test(grammar, lookahead_sets[rule.id().index()].iter().copied())
    )
}
