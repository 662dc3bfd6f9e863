//! Lowers expressions to plain rules. Each top-level alternative of a definition becomes one rule, and everything
//! nested in it becomes helpers.

mod difference;

use std::collections::{BTreeSet, HashMap, HashSet};

use cfg_core::{
    CharClass, Diagnostic, GrammarBuilder, LexerOption, Limits, Nonterminal, Resource, Split,
    Symbol, Terminal, TerminalDef,
};

use super::directives::Directives;
use super::lexical::Tokens;
use super::regular::Differences;
use super::repetition::{Helpers, Rhs};
use super::syntax::{Bounds, Definition, Expr, Span, Syntax, class_of};
use crate::report::{Report, SpanMessage};

pub(super) fn lower(
    syntax: &Syntax,
    start: &str,
    directives: &Directives,
    tokens: &Tokens,
    limits: &Limits,
    report: &mut Report<'_>,
) -> GrammarBuilder {
    // Collect the token patterns and the skips, which decide how the input is split.
    let mut patterns: HashMap<&str, (&str, bool)> = directives
        .tokens
        .iter()
        .map(|(name, pattern)| (&**name, (&**pattern, false)))
        .collect();
    let mut helpers = Helpers::default();
    let mut skips = directives.skips.clone();
    if let Tokens::Rules {
        patterns: found,
        skip,
    } = tokens
    {
        patterns.extend(
            found
                .iter()
                .map(|(name, pattern)| (&**name, (&*pattern.text, pattern.matches_empty))),
        );
        let skips_spaces = skips.is_empty() && syntax.split != Some(Split::Chars);
        skips.extend(
            skip.clone()
                .or_else(|| skips_spaces.then(|| r"[ \t\r\n]+".into())),
        );
    }
    let by_character = patterns.is_empty() && skips.is_empty() && !directives.need_lexer();
    let split = directives
        .split
        .or(syntax.split)
        .unwrap_or(if by_character {
            Split::Chars
        } else {
            Split::Words
        });
    helpers.builder.split(split);
    skips
        .into_iter()
        .for_each(|pattern| helpers.builder.skip(pattern));
    let operators_with_precedence = directives
        .levels
        .iter()
        .flat_map(|level| &level.1)
        .filter_map(TerminalDef::text)
        .collect();
    let by_words = !(by_character && split == Split::Chars);
    let mut differences = Differences::new(syntax, by_words, limits);
    patterns.keys().for_each(|token| differences.forget(token));
    let mut lowering = Lowering {
        differences,
        helpers,
        patterns,
        operators_with_precedence,
        report,
        between: None,
        any_token: None,
        used: BTreeSet::new(),
        has_end: false,
    };
    lowering.rules(syntax, start, directives, tokens);
    lowering.define_any_token(!by_words);
    let mut builder = lowering.helpers.builder;
    if let Some(declared) = &directives.lexer {
        builder.copy_lexer(declared, |terminal| declared.definition(terminal).clone());
    }
    if lowering.has_end {
        // `copy_lexer` has just replaced the builder's lexer, including its end token.
        end_of_input(&mut builder);
    }
    // Only a lexer can emit the end token. A grammar that would otherwise need no lexer gets a contextual one, so that
    // longest match cannot lose a sentence.
    if (syntax.is_contextual && !by_character) || (lowering.has_end && by_character) {
        builder.lexer_option(LexerOption::Contextual);
    }
    for (associativity, operators) in &directives.levels {
        let terminals: Vec<_> = operators
            .iter()
            .map(|operator| builder.terminal(operator.clone()))
            .collect();
        builder.precedence_level(*associativity, terminals);
    }
    let names: Vec<_> = syntax.definitions.iter().map(|rule| &*rule.name).collect();
    directives.mark_leaves_and_hidden(&mut builder, &names, |name| {
        let &(pattern, _) = lowering.patterns.get(name)?;
        Some(TerminalDef::Token {
            name: name.into(),
            pattern: pattern.into(),
        })
    });
    builder
}

/// What an expression matches: some non-empty right sides, and perhaps the empty string.
#[derive(Default)]
struct Alternatives {
    right_sides: Vec<Rhs>,
    is_nullable: bool,
}

/// The state of lowering one file.
struct Lowering<'s, 'r> {
    helpers: Helpers,
    differences: Differences<'s>,
    /// Each token's pattern, and whether that matches the empty string.
    patterns: HashMap<&'s str, (&'s str, bool)>,
    /// The literals that have a precedence level.
    operators_with_precedence: HashSet<&'s str>,
    report: &'s mut Report<'r>,
    /// Set while a syntax rule is lowered in a grammar whose tokens are read by character: the symbol for the skipped
    /// text after each token, and the names of the token rules.
    between: Option<(Symbol, HashSet<&'s str>)>,
    /// The helper that matches any one token. Prose is a repetition of it.
    any_token: Option<Nonterminal>,
    /// The terminals that the rules use.
    used: BTreeSet<Terminal>,
    has_end: bool,
}

/// Returns whether nothing is skipped inside a definition.
fn skips_nothing(syntax: &Syntax, definition: &Definition) -> bool {
    definition.lexical || syntax.without_skipping.contains_key(&definition.name)
}

/// Declares the terminal for the end of the input, which trees do not show.
pub(crate) fn end_of_input(builder: &mut GrammarBuilder) -> Terminal {
    let end = builder.declare_token("$end");
    builder.end_token(end);
    builder.mark_hidden(end);
    end
}

/// Returns whether an expression can match without any symbol. Names count as symbols, even nullable ones.
fn can_be_empty(expr: &Expr) -> bool {
    match expr {
        Expr::Sequence(items) => items.iter().all(can_be_empty),
        Expr::Choice(items) => items.iter().any(can_be_empty),
        Expr::Repeat(item, bounds) => bounds.min == 0 || can_be_empty(item),
        _ => false,
    }
}

impl<'s> Lowering<'s, '_> {
    /// Lowers all definitions, except those that have become token patterns.
    fn rules(&mut self, syntax: &'s Syntax, start: &str, directives: &Directives, tokens: &Tokens) {
        let are_tokens = matches!(tokens, Tokens::Rules { .. });
        let kept = || {
            syntax
                .definitions
                .iter()
                .filter(move |rule| !(rule.lexical && are_tokens))
        };
        // All of the user's names come first, so that no helper takes one.
        for definition in kept() {
            if self.patterns.contains_key(definition.name.as_str()) {
                let message = format!("`{}` is a token, and has a rule too", definition.name);
                self.report.error(
                    SpanMessage::new(definition.at.clone(), message).help("rename one of the two"),
                );
            }
            let lhs = self.helpers.builder.nonterminal(&definition.name);
            if directives.helpers.contains(&definition.name) {
                self.helpers.builder.mark_helper(lhs);
            }
        }
        for alternative in kept().flat_map(|definition| &definition.alternatives) {
            alternative.body.names(&mut |name| {
                if !self.patterns.contains_key(name) {
                    self.helpers.builder.nonterminal(name);
                }
            });
        }
        let start = self.helpers.builder.nonterminal(start);
        self.helpers.builder.start(start);
        let mut between =
            matches!(tokens, Tokens::Characters).then(|| self.add_skipping(syntax, start));
        for definition in kept() {
            let lhs = self.helpers.builder.nonterminal(&definition.name);
            self.between = between.take_if(|_| !skips_nothing(syntax, definition));
            for alternative in &definition.alternatives {
                let position = self.report.position(&alternative.at);
                self.helpers.owner = (definition.name.clone(), position);
                for rhs in self.top_level_right_sides(&alternative.body) {
                    self.helpers.builder.rule(lhs, rhs).at(position);
                    if !self
                        .report
                        .allows(Resource::GrammarSize, self.helpers.builder.size())
                    {
                        return;
                    }
                }
            }
            between = between.or(self.between.take());
        }
    }

    /// Creates the symbol for skipped text, and a new start symbol that allows it before the first token. Returns that
    /// symbol and the names of the token rules.
    fn add_skipping(
        &mut self,
        syntax: &'s Syntax,
        start: Nonterminal,
    ) -> (Symbol, HashSet<&'s str>) {
        self.helpers.owner = ("pass".into(), None);
        let space = match syntax.split {
            Some(Split::Chars) => Expr::EMPTY,
            _ => Expr::Set(class_of([(0x09, 0x0A), (0x0D, 0x0D), (0x20, 0x20)])),
        };
        let right_sides = self
            .alternatives_of(syntax.pass.as_ref().map_or(&space, |pass| &pass.body))
            .right_sides;
        let rhs = self.helpers.repeat(right_sides, Bounds::ANY);
        let between = self.helpers.group(vec![rhs]);
        let text = self.helpers.builder.fresh_nonterminal("text");
        self.helpers.builder.rule(text, [between, start.into()]);
        self.helpers.builder.start(text);
        (
            between,
            syntax
                .definitions
                .iter()
                .filter(|rule| skips_nothing(syntax, rule))
                .map(|rule| &*rule.name)
                .collect(),
        )
    }

    /// Returns the right sides for a top-level alternative. There is one, except that `E ('+' | '-') E` gives one for
    /// each operator if any has a precedence level, since precedence applies to whole rules.
    fn top_level_right_sides(&mut self, body: &Expr) -> Vec<Rhs> {
        let is_operator = |item: &Expr| matches!(item, Expr::Text { text, .. } if self.operators_with_precedence.contains(&**text));
        if let Expr::Sequence(items) = body
            && let Some(index) = items
                .iter()
                .position(|i| matches!(i, Expr::Choice(c) if c.iter().any(is_operator)))
            && let Expr::Choice(operators) = &items[index]
        {
            let (before, after) = (
                self.sequence(&items[..index]),
                self.sequence(&items[index + 1..]),
            );
            if !self.report.allows(
                Resource::GrammarSize,
                operators.len() * (before.len() + after.len()),
            ) {
                return Vec::new();
            }
            return operators
                .iter()
                .map(|operator| [&before[..], &self.rhs(operator), &after].concat())
                .collect();
        }
        vec![self.rhs(body)]
    }

    fn sequence(&mut self, items: &[Expr]) -> Rhs {
        items.iter().flat_map(|item| self.rhs(item)).collect()
    }

    /// Returns the symbols that stand for an expression inside a right side.
    fn rhs(&mut self, expr: &Expr) -> Rhs {
        match expr {
            Expr::Name(name) => match self.patterns.get(name.as_str()) {
                Some(&(pattern, matches_empty)) => {
                    let token = self.terminal(TerminalDef::Token {
                        name: name.clone(),
                        pattern: pattern.into(),
                    });
                    // An option spares the lexer the search for an empty token, and leaves no empty leaf.
                    if matches_empty {
                        vec![self.helpers.optional(vec![token])]
                    } else {
                        token
                    }
                }
                None => {
                    let between = self
                        .between
                        .as_ref()
                        .filter(|between| between.1.contains(name.as_str()));
                    [self.helpers.builder.nonterminal(name).into()]
                        .into_iter()
                        .chain(between.map(|b| b.0))
                        .collect()
                }
            },
            Expr::Text {
                text,
                caseless: false,
            } => self.terminal(TerminalDef::Literal(text.clone())),
            Expr::Text {
                text,
                caseless: true,
            } => self.terminal(TerminalDef::Caseless(text.clone())),
            Expr::Set(class) => self.terminal(TerminalDef::Class(class.clone())),
            Expr::Sequence(items) => self.sequence(items),
            Expr::Choice(_) => match self.alternatives_of(expr) {
                Alternatives { right_sides, .. } if right_sides.is_empty() => Rhs::new(),
                Alternatives {
                    right_sides,
                    is_nullable: true,
                } => vec![self.helpers.optional(right_sides)],
                Alternatives {
                    right_sides,
                    is_nullable: false,
                } => vec![self.helpers.group(right_sides)],
            },
            Expr::Repeat(item, bounds) => match self.alternatives_of(item) {
                Alternatives { right_sides, .. } if right_sides.is_empty() => Rhs::new(),
                Alternatives {
                    right_sides,
                    is_nullable,
                } => self.helpers.repeat(
                    right_sides,
                    Bounds {
                        min: if is_nullable { 0 } else { bounds.min },
                        ..*bounds
                    },
                ),
            },
            Expr::Minus(kept, _, at) => self.difference(kept, at),
            Expr::Prose(kind, at) => {
                let any_token = *self
                    .any_token
                    .get_or_insert_with(|| self.helpers.fresh("any"));
                let rhs = self
                    .helpers
                    .repeat(vec![vec![any_token.into()]], Bounds::ANY);
                self.approximate(kind, at, rhs)
            }
            Expr::Predicate(at) => self.approximate("predicate", at, Rhs::new()),
            Expr::End => {
                self.has_end = true;
                vec![end_of_input(&mut self.helpers.builder).into()]
            }
        }
    }

    /// Returns a terminal, followed by the symbol for skipped text if the current rule needs it.
    fn terminal(&mut self, definition: TerminalDef) -> Rhs {
        let terminal = self.helpers.builder.terminal(definition);
        self.used.insert(terminal);
        [terminal.into()]
            .into_iter()
            .chain(self.between.as_ref().map(|between| between.0))
            .collect()
    }

    /// Separates an expression's empty match from its others, so that `(a?)*` and `[a*]` derive the empty string only
    /// once.
    fn alternatives_of(&mut self, expr: &Expr) -> Alternatives {
        match expr {
            Expr::Choice(items) => {
                let mut all = Alternatives::default();
                for item in items {
                    let nested = self.alternatives_of(item);
                    all.right_sides.extend(nested.right_sides);
                    all.is_nullable |= nested.is_nullable;
                }
                self.drop_repeated(&mut all.right_sides);
                all
            }
            _ if !can_be_empty(expr) => Alternatives {
                right_sides: vec![self.rhs(expr)],
                is_nullable: false,
            },
            Expr::Repeat(item, bounds) => {
                let mut right_sides = self.alternatives_of(item).right_sides;
                if !right_sides.is_empty() && bounds.max != Some(1) {
                    right_sides = vec![
                        self.helpers
                            .repeat(right_sides, Bounds { min: 1, ..*bounds }),
                    ];
                }
                Alternatives {
                    right_sides,
                    is_nullable: true,
                }
            }
            Expr::Sequence(items) => {
                // Every item is optional here. A non-empty match is a non-empty match of the earlier items, optionally
                // followed by the next item, or else the next item alone.
                let mut right_sides = Vec::new();
                for item in items {
                    let next = self.alternatives_of(item).right_sides;
                    if !right_sides.is_empty() && !next.is_empty() {
                        right_sides = vec![vec![
                            self.helpers.group(right_sides),
                            self.helpers.optional(next.clone()),
                        ]];
                    }
                    right_sides.extend(next);
                }
                Alternatives {
                    right_sides,
                    is_nullable: true,
                }
            }
            _ => Alternatives::default(),
        }
    }

    /// Removes duplicate right sides, with a warning.
    fn drop_repeated(&mut self, right_sides: &mut Vec<Rhs>) {
        let (count, mut seen) = (right_sides.len(), HashSet::new());
        right_sides.retain(|rhs| seen.insert(rhs.clone()));
        if right_sides.len() < count {
            let (name, position) = &self.helpers.owner;
            let message = format!("an alternative is repeated within a group of `{name}`");
            let warning = Diagnostic::warning(message).at(*position);
            self.helpers
                .builder
                .warn(warning.with_help("it counts once"));
        }
    }

    /// Returns an approximate nonterminal for something that is not context-free. `rhs` must match at least as much.
    fn approximate(&mut self, kind: &str, at: &Span, rhs: Rhs) -> Rhs {
        let words = self.report.text[at.clone()]
            .split_whitespace()
            .take(20)
            .collect::<Vec<_>>()
            .join(" ");
        let position = self.report.position(at);
        let line = position.map_or(0, |position| position.line());
        let symbol = self.helpers.fresh("unknown");
        self.helpers
            .builder
            .mark_approximate(symbol, format!("the {kind} `{words}` on line {line}"));
        self.helpers.builder.rule(symbol, rhs).at(position);
        let diagnostic = SpanMessage::new(
            at.clone(),
            format!("a context-free grammar cannot say this {kind}"),
        );
        self.report
            .warn(diagnostic.help("an input that depends on it gets an error, not a yes or a no"));
        vec![symbol.into()]
    }

    /// Adds the rules of the helper for any one token, if prose has used it.
    fn define_any_token(&mut self, by_character: bool) {
        let Some(any_token) = self.any_token else {
            return;
        };
        let builder = &mut self.helpers.builder;
        let character = builder.terminal(TerminalDef::Class(CharClass::default().complement()));
        builder.rule(any_token, [character.into()]);
        for &terminal in self
            .used
            .iter()
            .filter(|&&terminal| !by_character && terminal != character)
        {
            builder.rule(any_token, [terminal.into()]);
        }
    }
}
