//! Lowering: from what the user wrote to the plain rules that engines see.
//!
//! Every plain rule is a copy of one of the user's rules, with the same nonterminals (or copies of them) in the same
//! order, and the plain rules of one left side keep the order of their originals. That is all that trees need in
//! order to be shown in the user's terms, and in the user's order.

mod climbing;
mod first_levels;
mod operators;
mod precedence;

use crate::{
    CharClass, Grammar, GrammarBuilder, GrammarError, Limits, Nonterminal, Resource, RuleId, Split,
    Symbol, Terminal, TerminalDef,
};

/// The plain grammar of a grammar that is not plain itself.
pub(crate) struct Lowering {
    pub(crate) plain: Grammar,
    /// For each plain rule, the user's rule that it is a copy of.
    pub(crate) rule_origins: Vec<RuleId>,
}

/// A rule of the user's, with some of its nonterminals replaced by copies.
pub(crate) struct RuleCopy {
    pub(crate) origin: RuleId,
    pub(crate) lhs: Nonterminal,
    pub(crate) rhs: Vec<Symbol>,
}

/// Builds the plain grammar. Returns `None` if the grammar is already plain.
pub(crate) fn lower(grammar: &Grammar, limits: &Limits) -> Result<Option<Lowering>, GrammarError> {
    if grammar.precedence_levels().is_empty()
        && grammar.terminals().all(|t| token_width(grammar, t) == 1)
    {
        return Ok(None);
    }
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    builder.is_plain = true;
    builder.precedence.clear();
    let copies = if grammar.precedence_levels().is_empty() {
        grammar
            .rules()
            .map(|rule| RuleCopy {
                origin: rule.id(),
                lhs: rule.lhs(),
                rhs: rule.rhs().to_vec(),
            })
            .collect()
    } else {
        precedence::rewrite(grammar, &mut builder, limits)?
    };

    let mut rule_origins = Vec::new();
    let mut rhs = Vec::new();
    for copy in copies {
        for &symbol in &copy.rhs {
            push_expanded(grammar, symbol, &mut builder, &mut rhs);
            limits.check(Resource::GrammarSize, (builder.size() + rhs.len()) as u64)?;
        }
        let origin = grammar.rule(copy.origin);
        let weight = grammar.is_weighted().then_some(origin.weight());
        builder
            .rule(copy.lhs, rhs.drain(..))
            .weight(weight)
            .at(origin.position());
        rule_origins.push(copy.origin);
    }
    Ok(Some(Lowering {
        plain: builder.build_within(limits)?,
        rule_origins,
    }))
}

/// Returns the number of tokens that one of the user's terminals covers. It is more than 1 only for a long literal in a
/// grammar that splits text into characters.
#[inline]
pub(crate) fn token_width(grammar: &Grammar, terminal: Terminal) -> usize {
    if grammar.split() == Split::Words || grammar.needs_lexer() {
        return 1;
    }
    grammar
        .definition(terminal)
        .text()
        .map_or(1, |text| text.chars().count().max(1))
}

/// Appends a symbol, or the single characters of a literal that covers several tokens.
fn push_expanded(
    grammar: &Grammar,
    symbol: Symbol,
    builder: &mut GrammarBuilder,
    rhs: &mut Vec<Symbol>,
) {
    let Some(terminal) = symbol
        .terminal()
        .filter(|&terminal| token_width(grammar, terminal) > 1)
    else {
        return rhs.push(symbol);
    };
    rhs.extend(
        characters_of(grammar.definition(terminal))
            .map(|part| Symbol::from(builder.terminal(part))),
    );
}

/// Returns a terminal for each character of a literal.
pub(crate) fn characters_of(literal: &TerminalDef) -> impl Iterator<Item = TerminalDef> {
    literal
        .text()
        .unwrap_or_default()
        .chars()
        .map(move |character| match literal {
            TerminalDef::Caseless(_) if character.is_ascii_alphabetic() => {
                TerminalDef::Class(CharClass::either_case(character))
            }
            _ => TerminalDef::Literal(character.to_string()),
        })
}
