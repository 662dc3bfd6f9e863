//! The notations whose right sides are expressions: ABNF, the EBNFs, BNF and GBNF.
//!
//! Each notation's scanner produces `token`s, and `parser` builds their `syntax` tree. `difference` and `regular`
//! evaluate `A - B`, `lexical` turns token rules into patterns, and `lower` makes plain rules of the rest.

mod abnf;
mod bnf;
mod comments;
mod difference;
mod directives;
mod ebnf;
mod gbnf;
mod lexical;
mod lower;
mod numbers;
mod parser;
mod regular;
mod repetition;
mod rfc;
mod syntax;
pub(crate) mod token;

pub(crate) use bnf::has_quoted_terminal;
use cfg_core::{Diagnostic, Grammar, GrammarError, Limits};
pub(crate) use directives::{Directives, PRAGMA};
pub(crate) use ebnf::is_plainly_a_class;
pub(crate) use lexical::escape_pattern;
pub(crate) use lower::end_of_input;

use crate::Notation;
use crate::nesting::with_stack_for;
use crate::report::Report;

pub(crate) fn read(
    notation: Notation,
    text: &str,
    limits: &Limits,
) -> Result<Grammar, GrammarError> {
    // 0xE2 is the first byte of the Unicode minus sign.
    let operators = text
        .bytes()
        .filter(|byte| b"([{*+?-\xE2".contains(byte))
        .count();
    with_stack_for(operators, limits, |limits| {
        read_on_this_stack(notation, text, limits)
    })
}

fn read_on_this_stack(
    notation: Notation,
    text: &str,
    limits: &Limits,
) -> Result<Grammar, GrammarError> {
    let (rules, directives) = Directives::take(text, notation == Notation::Ebnf, limits)?;
    let (rules, skipped_lines) = match notation == Notation::Abnf && crate::detect::is_rfc(&rules) {
        true => rfc::rules_in(&rules, limits),
        false => (rules, Vec::new()),
    };
    let mut report = Report::new(&rules, limits);
    for warning in skipped_lines {
        report.warn(warning);
    }
    let mut syntax = match notation {
        Notation::Abnf => abnf::read(&rules, &directives, &mut report),
        Notation::Bnf => bnf::read(&rules, &mut report),
        Notation::Gbnf => gbnf::read(&rules, &mut report),
        _ => ebnf::read(&rules, &directives, &mut report),
    };
    report.check()?;
    let definitions = &syntax.definitions;
    let root = definitions
        .iter()
        .find(|definition| notation == Notation::Gbnf && definition.name == "root");
    let Some(first) = root.or(definitions.first()) else {
        return Err(Diagnostic::error("the grammar is empty: it has no rule").into());
    };
    if notation == Notation::Gbnf && root.is_none() {
        let message = format!("there is no rule `root`, so the start is `{}`", first.name);
        report.warn(crate::report::SpanMessage::new(first.at.clone(), message));
    }
    let start = directives
        .start
        .clone()
        .unwrap_or_else(|| first.name.clone());
    let order = syntax.dependency_order();
    difference::simplify(&mut syntax, &order);
    let tokens = lexical::find_tokens(&syntax, &order, &start, &directives, limits, &mut report);
    let builder = lower::lower(&syntax, &start, &directives, &tokens, limits, &mut report);
    report.build(builder)
}
