//! The rules of a Yacc file.

use std::ops::Range;

use super::declarations::Declarations;
use super::scan::{Kind, Token};
use crate::report::{Report, SpanMessage};

pub(super) struct Rule<'t> {
    pub lhs: &'t str,
    /// The symbols, predicates and mid-rule actions.
    pub rhs: Vec<&'t Token<'t>>,
    /// The word after `%prec`.
    pub precedence: Option<&'t Token<'t>>,
    pub at: Range<usize>,
}

/// Reads the rules section. Bison accepts declarations there too, each ended by a semicolon.
pub(super) fn read<'t>(
    mut tokens: &'t [Token<'t>],
    declarations: &mut Declarations<'t>,
    report: &mut Report<'_>,
) -> Vec<Rule<'t>> {
    let mut rules: Vec<Rule<'t>> = Vec::new();
    while let [first, rest @ ..] = tokens {
        let head = match first.kind {
            Kind::Bar => rules.last().map(|rule| (rule.lhs, rest)),
            _ => left_side(tokens).map(|lhs| (lhs, &rest[1..])),
        };
        if let Some((lhs, body)) = head {
            let mut rule = Rule {
                lhs,
                rhs: Vec::new(),
                precedence: None,
                at: first.at.clone(),
            };
            tokens = read_body(&mut rule, body, report);
            rules.push(rule);
            continue;
        }
        // This is not a rule. It extends to the next semicolon or rule.
        let is_over = |length: &usize| {
            tokens[*length].kind == Kind::Semicolon || left_side(&tokens[*length..]).is_some()
        };
        let length = (0..tokens.len()).find(is_over).unwrap_or(tokens.len());
        match first.kind {
            Kind::Semicolon => {}
            Kind::Directive(_) => declarations.read(&tokens[..length], report),
            _ => {
                let diagnostic = SpanMessage::new(first.at.clone(), "this does not belong here");
                report.error(diagnostic.help("a rule is written `name: symbols | symbols ;`"));
            }
        }
        tokens = &tokens[length.max(1)..];
    }
    rules
}

/// Returns the rule's name, if the tokens start with a name and a colon.
fn left_side<'t>(tokens: &[Token<'t>]) -> Option<&'t str> {
    match tokens {
        [name, colon, ..] if colon.kind == Kind::Colon => name.name(),
        _ => None,
    }
}

/// Reads one alternative, and returns what follows it.
fn read_body<'t>(
    rule: &mut Rule<'t>,
    mut tokens: &'t [Token<'t>],
    report: &mut Report<'_>,
) -> &'t [Token<'t>] {
    let mut empty_mark = None;
    while let [first, rest @ ..] = tokens
        && left_side(tokens).is_none()
    {
        let here = |message: &str| SpanMessage::new(first.at.clone(), message);
        let mut arguments = 0;
        match (&first.kind, rest.first()) {
            (Kind::Word(_) | Kind::Predicate | Kind::Action, _) => rule.rhs.push(first),
            (Kind::Directive("prec"), Some(operator)) if operator.word().is_some() => {
                arguments = 1;
                if rule.precedence.replace(operator).is_some() {
                    report
                        .error(here("this is the rule's second `%prec`").help("is a `|` missing?"));
                }
            }
            (Kind::Directive("prec"), _) => report.error(here("a token must follow `%prec`")),
            (Kind::Directive("empty"), _) => empty_mark = Some(first),
            // A `%merge` function is given every derivation, so ignoring it loses none.
            (Kind::Directive("merge"), _) => {}
            (Kind::Directive(name @ ("dprec" | "expect" | "expect-rr")), Some(count))
                if matches!(count.kind, Kind::Number(_)) =>
            {
                arguments = 1;
                if *name == "dprec" {
                    let help = "Bison keeps the derivation with the highest `%dprec`; here every derivation is kept";
                    report.warn_once(here("`%dprec` is not applied").help(help));
                }
            }
            _ => break,
        }
        tokens = &rest[arguments..];
    }
    rule.rhs.pop_if(|last| last.kind == Kind::Action);
    if let Some(mark) = empty_mark
        && rule.rhs.iter().any(|token| token.word().is_some())
    {
        let diagnostic = SpanMessage::new(
            mark.at.clone(),
            "`%empty` stands in a rule that has symbols",
        );
        report.error(diagnostic.help("is a `|` missing?"));
    }
    tokens
}
