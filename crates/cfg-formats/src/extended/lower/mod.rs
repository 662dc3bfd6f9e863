//! From expressions to rules. Each alternative at the top of a definition is one rule, and all else is helpers.

mod difference;

use std::collections::{BTreeSet, HashMap, HashSet};

use cfg_core::{
    CharClass, Diagnostic, GrammarBuilder, LexerOption, Limits, Nonterminal, Resource, Split,
    Symbol, Terminal, TerminalDef,
};

use super::directives::Directives;
use super::lexical::Tokens;
use super::regular::Differences;
use super::repetition::{Helpers, Side};
use super::syntax::{At, Bounds, Definition, Expr, Syntax, class_of};
use crate::report::{Fault, Report};

pub(super) fn lower(
    syntax: &Syntax,
    start: &str,
    directives: &Directives,
    tokens: &Tokens,
    limits: &Limits,
    report: &mut Report<'_>,
) -> GrammarBuilder {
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
    let ranked = directives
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
        ranked,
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
        // The directives' lexer has just taken the place of the builder's own.
        end_of_input(&mut builder);
    }
    // Only a lexer finds the end. Where there was to be none, its longest match must not lose a sentence.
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
    directives.mark_shown(&mut builder, &names, |name| {
        let &(pattern, _) = lowering.patterns.get(name)?;
        Some(TerminalDef::Token {
            name: name.into(),
            pattern: pattern.into(),
        })
    });
    builder
}

/// What an expression matches: these right sides, each of which leaves something in a tree, and maybe nothing.
#[derive(Default)]
struct Ways {
    sides: Vec<Side>,
    or_nothing: bool,
}

struct Lowering<'s, 'r> {
    helpers: Helpers,
    differences: Differences<'s>,
    /// Each token's pattern, and whether that matches the empty string.
    patterns: HashMap<&'s str, (&'s str, bool)>,
    ranked: HashSet<&'s str>,
    report: &'s mut Report<'r>,
    /// In an upper rule of a grammar whose tokens are read by character: what follows each token, and the tokens.
    between: Option<(Symbol, HashSet<&'s str>)>,
    any_token: Option<Nonterminal>,
    /// The terminals that text can be read as.
    used: BTreeSet<Terminal>,
    has_end: bool,
}

fn is_unspaced(syntax: &Syntax, definition: &Definition) -> bool {
    definition.lexical || syntax.unspaced.contains_key(&definition.name)
}

/// The terminal for the end of the input, which trees do not show.
pub(crate) fn end_of_input(builder: &mut GrammarBuilder) -> Terminal {
    let end = builder.declare_token("$end");
    builder.end_token(end);
    builder.mark_hidden(end);
    end
}

/// Whether an expression can match with no symbol at all.
fn can_vanish(expr: &Expr) -> bool {
    match expr {
        Expr::Sequence(items) => items.iter().all(can_vanish),
        Expr::Choice(items) => items.iter().any(can_vanish),
        Expr::Repeat(item, bounds) => bounds.min == 0 || can_vanish(item),
        _ => false,
    }
}

impl<'s> Lowering<'s, '_> {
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
                    Fault::new(definition.at.clone(), message).help("rename one of the two"),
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
            matches!(tokens, Tokens::Characters).then(|| self.pass_between_tokens(syntax, start));
        for definition in kept() {
            let lhs = self.helpers.builder.nonterminal(&definition.name);
            self.between = between.take_if(|_| !is_unspaced(syntax, definition));
            for alternative in &definition.alternatives {
                let position = self.report.position(&alternative.at);
                self.helpers.owner = (definition.name.clone(), position);
                for side in self.rule_sides(&alternative.body) {
                    self.helpers.builder.rule(lhs, side).at(position);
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

    /// Makes the symbol for what lies between tokens, and a start symbol that passes it before the first one.
    fn pass_between_tokens(
        &mut self,
        syntax: &'s Syntax,
        start: Nonterminal,
    ) -> (Symbol, HashSet<&'s str>) {
        self.helpers.owner = ("pass".into(), None);
        let space = match syntax.split {
            Some(Split::Chars) => Expr::EMPTY,
            _ => Expr::Set(class_of([(0x09, 0x0A), (0x0D, 0x0D), (0x20, 0x20)])),
        };
        let sides = self
            .ways(syntax.pass.as_ref().map_or(&space, |pass| &pass.body))
            .sides;
        let side = self.helpers.repeat(sides, Bounds::ANY);
        let between = self.helpers.group(vec![side]);
        let text = self.helpers.builder.fresh_nonterminal("text");
        self.helpers.builder.rule(text, [between, start.into()]);
        self.helpers.builder.start(text);
        (
            between,
            syntax
                .definitions
                .iter()
                .filter(|rule| is_unspaced(syntax, rule))
                .map(|rule| &*rule.name)
                .collect(),
        )
    }

    /// One right side; but for `E ('+' | '-') E` one for each ranked operator, since precedence goes by rule.
    fn rule_sides(&mut self, body: &Expr) -> Vec<Side> {
        let is_operator =
            |item: &Expr| matches!(item, Expr::Text { text, .. } if self.ranked.contains(&**text));
        if let Expr::Sequence(items) = body
            && let Some(place) = items
                .iter()
                .position(|i| matches!(i, Expr::Choice(c) if c.iter().any(is_operator)))
            && let Expr::Choice(operators) = &items[place]
        {
            let (before, after) = (
                self.sequence(&items[..place]),
                self.sequence(&items[place + 1..]),
            );
            if !self.report.allows(
                Resource::GrammarSize,
                operators.len() * (before.len() + after.len()),
            ) {
                return Vec::new();
            }
            return operators
                .iter()
                .map(|operator| [&before[..], &self.side(operator), &after].concat())
                .collect();
        }
        vec![self.side(body)]
    }

    fn sequence(&mut self, items: &[Expr]) -> Side {
        items.iter().flat_map(|item| self.side(item)).collect()
    }

    /// The symbols that stand for an expression within a right side.
    fn side(&mut self, expr: &Expr) -> Side {
        match expr {
            Expr::Name(name) => match self.patterns.get(name.as_str()) {
                Some(&(pattern, matches_empty)) => {
                    let token = self.terminal(TerminalDef::Token {
                        name: name.clone(),
                        pattern: pattern.into(),
                    });
                    // An option needs no search for an empty token, and leaves no leaf.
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
            Expr::Choice(_) => match self.ways(expr) {
                Ways { sides, .. } if sides.is_empty() => Side::new(),
                Ways {
                    sides,
                    or_nothing: true,
                } => vec![self.helpers.optional(sides)],
                Ways {
                    sides,
                    or_nothing: false,
                } => vec![self.helpers.group(sides)],
            },
            Expr::Repeat(item, bounds) => match self.ways(item) {
                Ways { sides, .. } if sides.is_empty() => Side::new(),
                Ways { sides, or_nothing } => self.helpers.repeat(
                    sides,
                    Bounds {
                        min: if or_nothing { 0 } else { bounds.min },
                        ..*bounds
                    },
                ),
            },
            Expr::Minus(kept, _, at) => self.difference(kept, at),
            Expr::Prose(kind, at) => {
                let any_token = *self
                    .any_token
                    .get_or_insert_with(|| self.helpers.fresh("any"));
                let side = self
                    .helpers
                    .repeat(vec![vec![any_token.into()]], Bounds::ANY);
                self.approximate(kind, at, side)
            }
            Expr::Predicate(at) => self.approximate("predicate", at, Side::new()),
            Expr::End => {
                self.has_end = true;
                vec![end_of_input(&mut self.helpers.builder).into()]
            }
        }
    }

    fn terminal(&mut self, definition: TerminalDef) -> Side {
        let terminal = self.helpers.builder.terminal(definition);
        self.used.insert(terminal);
        [terminal.into()]
            .into_iter()
            .chain(self.between.as_ref().map(|between| between.0))
            .collect()
    }

    /// Parts matching nothing from the rest, so that `(a?)*` and `[a*]` have one way to match nothing.
    fn ways(&mut self, expr: &Expr) -> Ways {
        match expr {
            Expr::Choice(items) => {
                let mut all = Ways::default();
                for item in items {
                    let ways = self.ways(item);
                    all.sides.extend(ways.sides);
                    all.or_nothing |= ways.or_nothing;
                }
                self.drop_repeated(&mut all.sides);
                all
            }
            _ if !can_vanish(expr) => Ways {
                sides: vec![self.side(expr)],
                or_nothing: false,
            },
            Expr::Repeat(item, bounds) => {
                let mut sides = self.ways(item).sides;
                if !sides.is_empty() && bounds.max != Some(1) {
                    sides = vec![self.helpers.repeat(sides, Bounds { min: 1, ..*bounds })];
                }
                Ways {
                    sides,
                    or_nothing: true,
                }
            }
            Expr::Sequence(items) => {
                // Something of the items so far, and then maybe the next; or the next alone.
                let mut sides = Vec::new();
                for item in items {
                    let next = self.ways(item).sides;
                    if !sides.is_empty() && !next.is_empty() {
                        sides = vec![vec![
                            self.helpers.group(sides),
                            self.helpers.optional(next.clone()),
                        ]];
                    }
                    sides.extend(next);
                }
                Ways {
                    sides,
                    or_nothing: true,
                }
            }
            _ => Ways::default(),
        }
    }

    fn drop_repeated(&mut self, sides: &mut Vec<Side>) {
        let (count, mut seen) = (sides.len(), HashSet::new());
        sides.retain(|side| seen.insert(side.clone()));
        if sides.len() < count {
            let (name, position) = &self.helpers.owner;
            let message = format!("an alternative is repeated within a group of `{name}`");
            let warning = Diagnostic::warning(message).at(*position);
            self.helpers
                .builder
                .warn(warning.with_help("it counts once"));
        }
    }

    /// A symbol for what no context-free grammar can say, whose rule matches at least as much.
    fn approximate(&mut self, kind: &str, at: &At, side: Side) -> Side {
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
        self.helpers.builder.rule(symbol, side).at(position);
        let fault = Fault::new(
            at.clone(),
            format!("a context-free grammar cannot say this {kind}"),
        );
        self.report
            .warn(fault.help("an input that depends on it gets an error, not a yes or a no"));
        vec![symbol.into()]
    }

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
