//! What an automaton reads. Its *alphabet* is a grammar whose only use is to turn text into tokens.

use cfg_core::internal::CompactSort;
use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, Limits, Split, Terminal, TerminalDef,
    TokenKind,
};

/// Builds the grammar that turns text into an automaton's input. Also returns its terminal for each of `symbols`.
///
/// # Errors
/// If a symbol is not one token under `split`, or the symbols are more than `limits` allow a grammar.
pub fn alphabet(
    symbols: &[&TerminalDef],
    split: Split,
    limits: &Limits,
) -> Result<(Grammar, Vec<Terminal>), GrammarError> {
    let mut builder = GrammarBuilder::new();
    let start = builder.nonterminal("symbols");
    let mut terminals: Vec<_> = symbols
        .iter()
        .map(|&symbol| builder.terminal(symbol.clone()))
        .collect();
    terminals.compact_sort();
    terminals.dedup();
    builder.rule(start, terminals.into_iter().map(Into::into));
    builder.split(split);
    let grammar = builder.build_within(limits)?;
    let find = |&symbol: &&TerminalDef| {
        let terminal = grammar.plain().find_terminal(symbol);
        terminal
            .filter(|_| is_one_token(symbol, split))
            .ok_or_else(|| not_one_token(symbol))
    };
    let terminals = symbols.iter().map(find).collect::<Result<_, _>>()?;
    Ok((grammar, terminals))
}

/// Whether one move can read a symbol. Every symbol of an automaton passes this test.
fn is_one_token(symbol: &TerminalDef, split: Split) -> bool {
    let text = match symbol {
        TerminalDef::Literal(text) | TerminalDef::Caseless(text) => text,
        TerminalDef::Class(_) => return true,
        _ => return false,
    };
    match split {
        Split::Chars => text.chars().count() == 1,
        Split::Words => !text.is_empty() && !text.contains(char::is_whitespace),
        _ => false,
    }
}

fn not_one_token(symbol: &TerminalDef) -> Diagnostic {
    let help = "a move reads one word without white space, or under `%split chars` one character";
    Diagnostic::error(format!("the input symbol {symbol} is not one token")).with_help(help)
}

/// Whether some token matches both of these terminals of an alphabet.
pub fn overlap(alphabet: &Grammar, a: Terminal, b: Terminal) -> bool {
    let is_literal = |terminal| {
        matches!(
            alphabet.plain().definition(terminal),
            TerminalDef::Literal(_)
        )
    };
    let mut kinds = (0..alphabet.kind_count())
        .map(|kind| alphabet.terminals_of_kind(TokenKind::from_index(kind)));
    a == b
        || (!(is_literal(a) && is_literal(b))
            && kinds.any(|kind| kind.contains(&a) && kind.contains(&b)))
}

/// Returns the plain form of a grammar, after checking that it can be converted to an automaton.
///
/// # Errors
/// If the grammar needs a lexer, or has a part that is not context-free.
pub fn convertible(grammar: &Grammar) -> Result<&Grammar, GrammarError> {
    if grammar.needs_lexer() {
        return Err(Diagnostic::error(
            "an automaton has no lexer, so it cannot hold `%token` or `%skip`",
        )
        .into());
    }
    if grammar.is_approximate() {
        return Err(Diagnostic::error(
            "a part of this grammar is not context-free, so no automaton has it",
        )
        .into());
    }
    Ok(grammar.plain())
}
