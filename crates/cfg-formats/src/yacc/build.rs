//! Builds a grammar from a Yacc file's declarations and rules, with the same rules that Bison makes.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cfg_core::{GrammarBuilder, Symbol, Terminal, TerminalDef};

use super::declarations::Declarations;
use super::rules::Rule;
use super::scan::{Kind, Token, Word};
use crate::extended::{Directives, end_of_input, escape_pattern};
use crate::report::{Report, SpanMessage};

/// Under `%no-default-prec`, the `%prec` token of a rule that has none. It has no precedence level, and no real token
/// has this spelling.
const NO_LEVEL: &str = "no level";

pub(super) fn build<'t>(
    declarations: &'t Declarations<'t>,
    rules: &'t [Rule<'t>],
    directives: &'t Directives,
    report: &mut Report<'_>,
) -> GrammarBuilder {
    let mut yacc = YaccBuilder {
        declarations,
        defined: rules.iter().map(|rule| rule.lhs).collect(),
        characters: HashSet::new(),
        used_names: HashSet::new(),
        terminals: HashMap::new(),
        builder: GrammarBuilder::new(),
        actions: 0,
    };
    // How a token is spelled depends on which other tokens exist, so collect them all first.
    let operators = declarations.levels.iter().flat_map(|level| &level.1);
    let written = rules.iter().flat_map(|rule| &rule.rhs).copied();
    for word in written
        .filter_map(Token::word)
        .chain(operators.map(|pair| pair.0))
    {
        match yacc.token_of(word) {
            Word::Character(text) => yacc.characters.insert(text),
            Word::Name(name) => yacc.used_names.insert(name),
            Word::String(_) => false,
        };
    }
    let with_precedence = yacc.tokens_with_precedence(report);
    for rule in rules {
        yacc.add_rule(rule, &with_precedence, report);
    }
    yacc.add_levels(report);

    let names: Vec<&str> = rules.iter().map(|rule| rule.lhs).collect();
    let tokens: HashMap<&str, TerminalDef> = (declarations.token_names.iter())
        .map(|&name| (name, yacc.definition(&Word::Name(name))))
        .collect();
    let mut builder = yacc.builder;
    if let Some(first) = (directives.start.as_deref()).or(declarations.starts.first().copied()) {
        let first = builder.nonterminal(first);
        builder.start(first);
    }
    for start in declarations
        .starts
        .iter()
        .filter(|_| declarations.starts.len() > 1)
    {
        let start = builder.nonterminal(start);
        builder.other_start(start);
    }
    directives.mark_leaves_and_hidden(&mut builder, &names, |name| tokens.get(name).cloned());
    builder
}

/// The grammar under construction.
struct YaccBuilder<'t> {
    declarations: &'t Declarations<'t>,
    /// The names that have rules.
    defined: HashSet<&'t str>,
    /// The characters that are tokens.
    characters: HashSet<&'t str>,
    /// The names that occur in a right side or a precedence declaration.
    used_names: HashSet<&'t str>,
    terminals: HashMap<&'t Word<'t>, Terminal>,
    builder: GrammarBuilder,
    /// The number of mid-rule actions so far.
    actions: usize,
}

impl<'t> YaccBuilder<'t> {
    fn add_rule(
        &mut self,
        rule: &'t Rule<'t>,
        with_precedence: &HashSet<&Word<'_>>,
        report: &mut Report<'_>,
    ) {
        if self.declarations.token_names.contains(rule.lhs) {
            let message = format!("`{}` is a token, and has a rule too", rule.lhs);
            report.error(
                SpanMessage::new(rule.at.clone(), message).help("remove it from the declarations"),
            );
        }
        let lhs = self.builder.nonterminal(rule.lhs);
        let mut written = &rule.rhs[..];
        // A final end-of-input token is redundant in a rule that no other rule uses.
        while let [before @ .., last] = written
            && last.word().is_some_and(|word| self.is_end(word))
            && !self.used_names.contains(rule.lhs)
        {
            written = before;
        }
        let rhs: Vec<Symbol> = (written.iter())
            .map(|token| self.symbol(token, report))
            .collect();
        let mut words = written.iter().filter_map(|token| token.word());
        let precedence = match rule
            .precedence
            .and_then(|token| Some((token.word()?, &token.at)))
        {
            Some((word, at)) => {
                if !with_precedence.contains(self.token_of(word)) {
                    let message = format!("`{}` has no level, so this rule has none", word.text());
                    let help = "declare it with `%left`, `%right`, `%nonassoc` or `%precedence`";
                    report.warn_once(SpanMessage::new(at.clone(), message).help(help));
                }
                Some(self.terminal(word))
            }
            None if self.declarations.needs_explicit_precedence
                && words.any(|word| with_precedence.contains(self.token_of(word))) =>
            {
                Some(self.builder.literal(NO_LEVEL))
            }
            None => None,
        };
        self.builder
            .rule(lhs, rhs)
            .precedence(precedence)
            .at(report.position(&rule.at));
    }

    fn symbol(&mut self, token: &'t Token<'t>, report: &mut Report<'_>) -> Symbol {
        match &token.kind {
            Kind::Word(word) if self.is_end(word) => end_of_input(&mut self.builder).into(),
            Kind::Word(Word::Name(name)) if !self.is_token(name) => {
                self.builder.nonterminal(name).into()
            }
            Kind::Word(word) => self.terminal(word).into(),
            Kind::Predicate => self.predicate(&token.at, report),
            // Bison reduces an empty rule at a mid-rule action, which affects its conflicts.
            _ => {
                self.actions += 1;
                let action = self.builder.nonterminal(&format!("$@{}", self.actions));
                self.builder.mark_helper(action);
                self.builder.rule(action, []).at(report.position(&token.at));
                action.into()
            }
        }
    }

    /// Returns a new approximate nonterminal that derives the empty string, and stands for a predicate.
    fn predicate(&mut self, at: &Range<usize>, report: &mut Report<'_>) -> Symbol {
        let position = report.position(at);
        let line = position.map_or(0, |position| position.line());
        // No Yacc name has a percent sign.
        let symbol = self.builder.fresh_nonterminal("predicate%");
        self.builder.mark_helper(symbol);
        self.builder
            .mark_approximate(symbol, format!("the predicate on line {line}"));
        self.builder.rule(symbol, []).at(position);
        let diagnostic = SpanMessage::new(
            at.clone(),
            "a context-free grammar cannot say this predicate",
        );
        report
            .warn(diagnostic.help("an input that depends on it gets an error, not a yes or a no"));
        symbol.into()
    }

    /// Returns the tokens that have a precedence level, and warns of any that has two.
    fn tokens_with_precedence(&self, report: &mut Report<'_>) -> HashSet<&'t Word<'t>> {
        let mut with_precedence = HashSet::new();
        for (word, at) in self.declarations.levels.iter().flat_map(|level| &level.1) {
            if !with_precedence.insert(self.token_of(word)) {
                let message = format!("`{}` has a level already, which it keeps", word.text());
                report.warn(SpanMessage::new(at.clone(), message));
            }
        }
        with_precedence
    }

    fn add_levels(&mut self, report: &mut Report<'_>) {
        let mut seen = HashSet::new();
        for (associativity, operators) in &self.declarations.levels {
            let mut terminals = Vec::new();
            for &(word, _) in operators {
                let terminal = match self.is_end(word) {
                    true => end_of_input(&mut self.builder),
                    false => self.terminal(word),
                };
                if seen.insert(terminal) {
                    terminals.push(terminal);
                }
            }
            self.builder.precedence_level(*associativity, terminals);
        }
        if let Some(at) = &self.declarations.other_automaton
            && !seen.is_empty()
        {
            let help = "precedence is applied as under `lalr`, which may keep more trees";
            report.warn(SpanMessage::new(at.clone(), "this `lr.type` is not applied").help(help));
        }
    }

    fn is_token(&self, name: &str) -> bool {
        let is_built_in = matches!(name, "error" | "YYerror" | "YYUNDEF");
        self.declarations.token_names.contains(name)
            || (is_built_in && !self.defined.contains(name))
    }

    /// Returns the token that a word stands for, resolving an alias.
    fn token_of(&self, word: &'t Word<'t>) -> &'t Word<'t> {
        match word {
            Word::String(alias) => self.declarations.token_of.get(&**alias).unwrap_or(&word),
            Word::Name("YYerror") => &Word::Name("error"),
            _ => word,
        }
    }

    fn is_end(&self, word: &'t Word<'t>) -> bool {
        matches!(self.token_of(word), Word::Name(name) if self.declarations.end_names.contains(name))
    }

    fn terminal(&mut self, word: &'t Word<'t>) -> Terminal {
        let token = self.token_of(word);
        if let Some(&known) = self.terminals.get(token) {
            return known;
        }
        let terminal = self.builder.terminal(self.definition(token));
        self.terminals.insert(token, terminal);
        terminal
    }

    /// Returns a token's definition. One with an alias gets a pattern, so that an input may use either spelling.
    fn definition(&self, token: &Word<'_>) -> TerminalDef {
        let name = self.spelling(token);
        match self.declarations.alias_of.get(token) {
            Some(&alias) if alias != name && !alias.is_empty() => {
                let alias = self.spelling(&Word::String(alias.into()));
                let pattern = format!("{}|{}", escape_pattern(&name), escape_pattern(&alias));
                TerminalDef::Token { name, pattern }
            }
            _ => TerminalDef::Literal(name),
        }
    }

    /// Returns how a word is typed in an input. `A`, `'A'` and `"A"` are three tokens to Bison, so where they would
    /// be typed alike, the later kind in that list keeps its quotes.
    fn spelling(&self, word: &Word<'_>) -> String {
        let text = word.text();
        let is_name = self.declarations.token_names.contains(text)
            || (self.used_names.contains(text) && self.is_token(text));
        match word {
            Word::Name(_) => text.into(),
            _ if self.declarations.is_grmtools => visible(text),
            // Bison has no multi-character literal in single quotes. In the tools that do, it is the token of that
            // name.
            Word::Character(_) if is_name && text.chars().count() == 1 => format!("'{text}'"),
            Word::String(_) if is_name || self.characters.contains(text) => {
                format!("\"{}\"", visible(text))
            }
            _ => visible(text),
        }
    }
}

/// Escapes white space, so that a literal is one word of the input: `'\n'` is typed as a backslash and an n.
fn visible(text: &str) -> String {
    let shown = text.chars().map(|character| match character {
        ' ' => "\\x20".into(),
        _ if character.is_whitespace() || character.is_control() => {
            character.escape_default().to_string()
        }
        _ => character.to_string(),
    });
    shown.collect()
}
