//! What the REx parser generator adds to the W3C's notation.

use std::collections::HashSet;

use cfg_core::Split;

use super::signs::is_name_character;
use crate::extended::syntax::{Alternative, Expr, Span, Syntax};
use crate::extended::token::{Cursor, Kind, Token, ends_body, starts_item};
use crate::report::{Report, SpanMessage};

/// The operators that control REx's lexer: preference in both directions, delimiters, and equivalent characters.
pub(super) const RELATIONS: [&str; 4] = ["<<", ">>", r"\\", "=="];

const TOKENS: &str = "<?TOKENS?>";
const ENCORE: &str = "<?ENCORE?>";

/// What a comment such as `/* ws: explicit */` says about the rule before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum WhiteSpace {
    /// The rule matches the text that is skipped between tokens.
    Definition,
    /// Nothing is skipped within the rule.
    Explicit,
}

pub(super) fn is_rex(text: &str) -> bool {
    text.contains(TOKENS) || text.contains(ENCORE)
}

/// Skips code for the generated parser, a token's context (`Name^token`), or the `?` of a shortest-match rule. Returns
/// whether it skipped anything.
pub(super) fn skip_annotation(
    cursor: &mut Cursor<'_>,
    is_rex: bool,
    report: &mut Report<'_>,
) -> Result<bool, SpanMessage> {
    let start = cursor.at;
    if !cursor.rest().starts_with(TOKENS) && cursor.eat("<?") {
        cursor.close_comment("?>")?;
    } else if is_rex && cursor.eat("^") {
        cursor.take_while(is_name_character);
    } else if is_rex
        && cursor
            .rest()
            .strip_prefix('?')
            .is_some_and(|rest| rest.trim_start().starts_with("::="))
    {
        cursor.bump();
        let diagnostic = cursor.message_since(
            start,
            "this token takes its longest match, where REx takes the shortest",
        );
        report.warn(diagnostic.help("write it so that it cannot run past its end"));
    }
    Ok(cursor.at > start)
}

/// Removes the white-space options from the comments, and returns them.
pub(super) fn take_options(comments: &mut Vec<Span>, text: &str) -> Vec<(WhiteSpace, Span)> {
    let mut options = Vec::new();
    comments.retain(|at| {
        let option = match &*text[at.clone()].replace(char::is_whitespace, "") {
            "/*ws:definition*/" => WhiteSpace::Definition,
            "/*ws:explicit*/" => WhiteSpace::Explicit,
            _ => return true,
        };
        options.push((option, at.clone()));
        false
    });
    options
}

/// Removes each relation, from its left operand to the next rule or relation.
pub(super) fn drop_relations(tokens: Vec<Token>, report: &mut Report<'_>) -> Vec<Token> {
    let (mut result, mut in_relation) = (Vec::with_capacity(tokens.len()), false);
    for (index, token) in tokens.iter().enumerate() {
        in_relation &= !starts_item(&tokens[index..]);
        if let Some(relation) = tokens
            .get(index + 1)
            .filter(|next| matches!(next.kind, Kind::Relation))
        {
            in_relation = true;
            let sign = &report.text[relation.at.clone()];
            let help = match sign {
                "==" => "each character matches only itself",
                "<<" | ">>" => "a text that is both tokens is read as either",
                _ => "any token may follow this one directly",
            };
            let diagnostic = SpanMessage::new(
                relation.at.clone(),
                format!("REx's `{sign}` is not applied"),
            );
            report.warn_once(diagnostic.help(help));
        }
        if !in_relation {
            result.push(token.clone());
        }
    }
    result
}

/// Inlines and removes each rule whose body is just `$`, such as `EOF ::= $`.
pub(super) fn inline_end(mut tokens: Vec<Token>) -> Vec<Token> {
    let is_end_rule = |rest: &[Token]| {
        starts_item(rest)
            && matches!(rest.get(2), Some(body) if matches!(body.kind, Kind::Atom(Expr::End)))
            && ends_body(&rest[3..])
    };
    // The first rule is the start, and stays.
    let heads: HashSet<usize> = (1..tokens.len())
        .filter(|&index| is_end_rule(&tokens[index..]))
        .collect();
    let names: HashSet<String> = (heads.iter())
        .filter_map(|&index| tokens[index].name().map(String::from))
        .collect();
    for index in 0..tokens.len() {
        if !starts_item(&tokens[index..])
            && tokens[index]
                .name()
                .is_some_and(|name| names.contains(name))
        {
            tokens[index].kind = Kind::Atom(Expr::End);
        }
    }
    let is_dropped =
        |index: usize| (index.saturating_sub(2)..=index).any(|head| heads.contains(&head));
    let kept = tokens
        .into_iter()
        .enumerate()
        .filter(|(index, _)| !is_dropped(*index));
    kept.map(|(_, token)| token).collect()
}

/// Drops `$` from the end of each rule that no other uses, where it is redundant.
pub(super) fn drop_last_ends(syntax: &mut Syntax) {
    let mut used = HashSet::new();
    for alternative in syntax
        .definitions
        .iter()
        .flat_map(|rule| &rule.alternatives)
    {
        alternative
            .body
            .names(&mut |name| used.extend([name.to_owned()]));
    }
    let unused = syntax
        .definitions
        .iter_mut()
        .filter(|rule| !rule.lexical && !used.contains(&rule.name));
    for alternative in unused.flat_map(|rule| &mut rule.alternatives) {
        if let Expr::Sequence(items) = &mut alternative.body {
            items.pop_if(|last| matches!(last, Expr::End));
        }
    }
}

/// Applies each white-space option to the rule before it.
pub(super) fn apply_options(syntax: &mut Syntax, options: &[(WhiteSpace, Span)]) {
    // In a file without tokens these comments belong to a specification, which defines white space in its prose.
    if !syntax.has_terminals_section {
        return;
    }
    for (option, at) in options {
        let before = syntax
            .definitions
            .partition_point(|rule| rule.at.start < at.start);
        let Some(rule) = syntax.definitions[..before].last_mut() else {
            continue;
        };
        if *option == WhiteSpace::Definition {
            rule.lexical = true;
            syntax.pass = Some(Alternative {
                body: Expr::Name(rule.name.clone()),
                at: rule.at.clone(),
            });
        } else if !rule.lexical {
            syntax
                .without_skipping
                .insert(rule.name.clone(), at.clone());
        }
    }
    // `space ::= space^token` only refers to the token of its own name, so it is dropped.
    syntax.definitions.retain(|rule| {
        !matches!(&rule.alternatives[..], [Alternative { body: Expr::Name(name), .. }] if *name == rule.name)
    });
}

/// REx skips nothing unless a rule is marked for it. A file that is meant only for railroad diagrams has neither that
/// mark nor `$`, and gets a warning.
pub(super) fn skip_only_what_is_declared(
    syntax: &mut Syntax,
    tokens: &[Token],
    report: &mut Report<'_>,
) {
    if syntax.pass.is_some() {
        return;
    }
    syntax.split = Some(Split::Chars);
    if !tokens
        .iter()
        .any(|token| matches!(token.kind, Kind::Atom(Expr::End)))
        && let Some(section) = tokens
            .iter()
            .find(|token| matches!(token.kind, Kind::Terminals))
    {
        let diagnostic = SpanMessage::new(
            section.at.clone(),
            "no white space is skipped between these tokens, as in REx",
        );
        report.warn(diagnostic.help("put /* ws: definition */ after the rule for white space"));
    }
}
