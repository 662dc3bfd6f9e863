//! Compiles the token rules after `@terminals`, and `@pass`, to regular expressions.

use std::collections::HashMap;

use cfg_core::Limits;

use super::directives::Directives;
use super::regular::Differences;
use super::syntax::{Bounds, Expr, Syntax};
use crate::report::{Report, SpanMessage};

/// The bytes that all patterns together may take. Rules that use each other can double in size at each step.
const PATTERN_BUDGET: usize = 8 << 20;
/// The lexer's regular expressions may nest up to 250 deep, and one level here can become two.
const MAX_PATTERN_DEPTH: usize = 100;

#[derive(Clone)]
pub(super) struct Pattern {
    pub text: String,
    pub matches_empty: bool,
    depth: usize,
}

/// How the grammar's input is tokenized.
pub(super) enum Tokens {
    /// It has no `@terminals`; directives may still declare tokens.
    Declared,
    /// These rules are tokens with these patterns, and `skip` matches the text between them.
    Rules {
        patterns: HashMap<String, Pattern>,
        skip: Option<String>,
    },
    /// Some token is not regular. All rules read characters, and the syntax rules match the skipped text themselves.
    Characters,
}

/// Returns a regular expression that matches exactly this text.
pub(crate) fn escape_pattern(text: &str) -> String {
    let mut pattern = String::new();
    for character in text.chars() {
        match character {
            _ if character.is_ascii_alphanumeric() || "<>_'\"".contains(character) => {
                pattern.push(character)
            }
            _ if character.is_ascii_punctuation() => pattern.extend(['\\', character]),
            _ => pattern += &format!("\\x{{{:X}}}", u32::from(character)),
        }
    }
    pattern
}

/// Decides how the input is tokenized, and compiles the token rules that the syntax rules use.
pub(super) fn find_tokens(
    syntax: &Syntax,
    order: &[Vec<usize>],
    start: &str,
    directives: &Directives,
    limits: &Limits,
    report: &mut Report<'_>,
) -> Tokens {
    let starts_with_token = syntax
        .definitions
        .iter()
        .any(|rule| rule.lexical && rule.name == start);
    if starts_with_token || (!syntax.has_terminals_section && syntax.pass.is_none()) {
        return Tokens::Declared;
    }
    if let Some(at) = syntax.without_skipping.values().min_by_key(|at| at.start)
        && syntax.pass.is_some()
        && !directives.need_lexer()
    {
        let message =
            "this rule skips no white space, so input is read by character, with no longest match";
        report.warn(SpanMessage::new(at.clone(), message));
        return Tokens::Characters;
    }
    let declared = directives.tokens.iter().map(|(name, pattern)| {
        (
            name.as_str(),
            Pattern {
                text: format!("(?:{pattern})"),
                matches_empty: false,
                depth: 1,
            },
        )
    });
    let mut compiler = Compiler {
        known: declared.collect(),
        budget: PATTERN_BUDGET,
        differences: Differences::new(syntax, false, limits),
    };
    // Compile every non-recursive rule, each after the rules that it uses.
    for group in order {
        let alternatives = group
            .iter()
            .flat_map(|&index| &syntax.definitions[index].alternatives);
        if let Some(pattern) = compiler.choice(alternatives.map(|alternative| &alternative.body)) {
            compiler
                .known
                .insert(&syntax.definitions[group[0]].name, pattern);
        }
    }
    // A token rule that a syntax rule uses must have a pattern by now, or it is not regular.
    let lexical = syntax.definitions.iter().filter(|rule| rule.lexical);
    let lexical: HashMap<&str, _> = lexical.map(|rule| (rule.name.as_str(), &rule.at)).collect();
    let (mut patterns, mut irregular) = (HashMap::new(), None);
    for alternative in syntax
        .definitions
        .iter()
        .filter(|rule| !rule.lexical)
        .flat_map(|rule| &rule.alternatives)
    {
        alternative.body.names(
            &mut |name| match (lexical.get(name), compiler.known.get(name)) {
                (Some(_), Some(pattern)) => {
                    patterns
                        .entry(name.to_owned())
                        .or_insert_with(|| pattern.clone());
                }
                (Some(&at), None) => irregular = irregular.or(Some((name, at))),
                (None, _) => {}
            },
        );
    }
    let skip = syntax.pass.as_ref().and_then(|pass| {
        let pattern = compiler.pattern(&pass.body);
        irregular = irregular.or(pattern.is_none().then_some(("@pass", &pass.at)));
        pattern.map(|pattern| pattern.text)
    });
    let Some((name, at)) = irregular else {
        return Tokens::Rules { patterns, skip };
    };
    let cause = "it is recursive or very large, or holds prose, a look-ahead, an irregular difference or a name with no rule";
    if directives.need_lexer() {
        report
            .error(SpanMessage::new(at.clone(), format!("`{name}` cannot be a token")).help(cause));
    } else {
        let message = format!(
            "`{name}` cannot be a token, so input is read by character, with no longest match"
        );
        report.warn(SpanMessage::new(at.clone(), message).help(cause));
    }
    Tokens::Characters
}

struct Compiler<'s> {
    known: HashMap<&'s str, Pattern>,
    budget: usize,
    differences: Differences<'s>,
}

impl Compiler<'_> {
    /// Joins the patterns of some items: as a sequence if `between` is empty, and else as a choice.
    fn joined<'e>(
        &mut self,
        items: impl Iterator<Item = &'e Expr>,
        between: &str,
    ) -> Option<Pattern> {
        let mut parts = items
            .map(|item| self.pattern(item))
            .collect::<Option<Vec<_>>>()?;
        if parts.len() == 1 {
            return parts.pop();
        }
        let texts: Vec<&str> = parts.iter().map(|part| part.text.as_str()).collect();
        let mut empties = parts.iter().map(|part| part.matches_empty);
        Some(Pattern {
            text: format!("(?:{})", texts.join(between)),
            matches_empty: if between.is_empty() {
                empties.all(|empty| empty)
            } else {
                empties.any(|empty| empty)
            },
            depth: 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0),
        })
    }

    fn choice<'e>(&mut self, items: impl Iterator<Item = &'e Expr>) -> Option<Pattern> {
        self.joined(items, "|")
    }

    /// Compiles an expression to a pattern that can be concatenated without brackets. Returns `None` if it is not
    /// regular, or is too large.
    fn pattern(&mut self, expr: &Expr) -> Option<Pattern> {
        let non_nullable = |text| Pattern {
            text,
            matches_empty: false,
            depth: 1,
        };
        let pattern = match expr {
            Expr::Name(name) => self
                .known
                .get(name.as_str())
                .filter(|known| known.text.len() <= self.budget)?
                .clone(),
            Expr::Text {
                text,
                caseless: false,
            } => non_nullable(escape_pattern(text)),
            Expr::Text {
                text,
                caseless: true,
            } => non_nullable(format!("(?i:{})", escape_pattern(text))),
            Expr::Set(class) if class.is_empty() => non_nullable(r"[^\s\S]".into()),
            Expr::Set(class) => {
                let end = |character: &char| escape_pattern(&character.to_string());
                let ranges = class
                    .ranges()
                    .map(|range| match range.start() == range.end() {
                        true => end(range.start()),
                        false => format!("{}-{}", end(range.start()), end(range.end())),
                    });
                non_nullable(format!("[{}]", ranges.collect::<String>()))
            }
            Expr::Sequence(items) => self.joined(items.iter(), "")?,
            Expr::Choice(items) => self.choice(items.iter())?,
            Expr::Repeat(item, bounds) => {
                let once = self.pattern(item)?;
                let count = match *bounds {
                    Bounds::OPTIONAL => "?".into(),
                    Bounds::ANY => "*".into(),
                    Bounds::SOME => "+".into(),
                    Bounds { min, max } => format!(
                        "{{{min},{}}}",
                        max.map_or(String::new(), |max| max.to_string())
                    ),
                };
                let is_atom = matches!(**item, Expr::Set(_)) || once.text.len() == 1;
                let text = if is_atom {
                    once.text + &count
                } else {
                    format!("(?:{}){count}", once.text)
                };
                Pattern {
                    text,
                    matches_empty: once.matches_empty || bounds.min == 0,
                    depth: once.depth + 1,
                }
            }
            Expr::Minus(.., at) => {
                let automaton = self.differences.automaton(at).ok()?;
                self.pattern(&automaton.expression()?)?
            }
            Expr::Prose(..) | Expr::Predicate(_) | Expr::End => return None,
        };
        self.budget = self.budget.saturating_sub(pattern.text.len());
        (self.budget > 0 && pattern.depth <= MAX_PATTERN_DEPTH).then_some(pattern)
    }
}
