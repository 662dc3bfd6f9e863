//! EBNF as the W3C, ISO 14977, Wirth, REx and the manuals of languages write it.
//!
//! The operator that defines the rules selects the scanner, `w3c` or `iso`. What a scanner cannot decide locally is
//! then decided from the whole file, by `names`, `layout` and `rex`. Each warns where it had to guess.

mod brackets;
mod iso;
mod layout;
mod names;
mod rex;
mod signs;
mod w3c;

pub(crate) use brackets::is_plainly_a_class;

use super::comments;
use super::directives::Directives;
use super::parser::parse;
use super::syntax::Syntax;
use crate::detect::{Sign, defining_sign};
use crate::report::Report;

pub(super) fn read(text: &str, directives: &Directives, report: &mut Report<'_>) -> Syntax {
    let sign = defining_sign(text);
    if let Some(error) = layout::unsupported_notation(text, sign) {
        report.error(error);
        return Syntax::default();
    }
    let is_rex = rex::is_rex(text);
    let (mut tokens, mut comment_spans) = comments::take(match sign {
        Sign::Equals => iso::tokens(text, report),
        _ => w3c::tokens(text, sign, is_rex, report),
    });
    let options = rex::take_options(&mut comment_spans, text);
    if sign == Sign::Equals {
        tokens = names::join_names(tokens, text);
    }
    tokens = rex::drop_relations(names::split_differences(tokens), report);
    layout::read_dots(&mut tokens, sign, is_rex, report);
    layout::warn_of_slashes(&tokens, sign, report);
    layout::warn_of_bare_signs(&tokens, report);
    tokens = rex::inline_end(comments::read_as_bodies(tokens, &comment_spans, report));
    let mut split = None;
    if !is_rex {
        let is_declared = |name: &str| directives.tokens.contains_key(name);
        layout::read_leading_bars(&mut tokens, sign, report);
        names::read_empty_names(&mut tokens, is_declared);
        split = names::read_bare_keywords(&mut tokens, is_declared, report);
    }
    let mut syntax = parse(&tokens, report);
    syntax.split = split;
    syntax.is_contextual = is_rex;
    rex::apply_options(&mut syntax, &options);
    if is_rex && syntax.has_terminals_section && directives.skips.is_empty() {
        rex::skip_only_what_is_declared(&mut syntax, &tokens, report);
    }
    rex::drop_last_ends(&mut syntax);
    syntax
}
