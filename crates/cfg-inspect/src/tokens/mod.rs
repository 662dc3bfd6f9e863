//! Warnings about a grammar's token patterns. Each comes with a text that shows the problem.

mod keywords;

use std::collections::{BTreeMap, BTreeSet};

use cfg_core::internal::CollectByInsertion;
use cfg_core::internal::lexicon::{LexerAction, SourceLocation, Strategy, is_declared, lexicon};
use cfg_core::{Diagnostic, Grammar, Terminal};
use cfg_lexer::Lexer;
use cfg_scan::sampling::{Coverage, PreferredMatch, RuleInfo, Sample, Sampler, TextMatches};

/// The findings, by their kinds.
#[derive(Default)]
pub(crate) struct TokenLints {
    pub swallowed: Vec<Diagnostic>,
    pub never_winning: Vec<Diagnostic>,
    pub keywords: Vec<Diagnostic>,
}

/// Runs all token lints. There are no findings if a pattern is invalid, since that is reported as an error elsewhere.
pub(crate) fn token_lints(grammar: &Grammar) -> TokenLints {
    let lexer = Lexer::new(grammar).ok();
    let Some(mut sampler) = lexer.as_ref().and_then(Lexer::sampler) else {
        return TokenLints::default();
    };
    let (samples, coverage) = sampler.samples();
    let read = |sample: Sample| {
        let matches = sampler.scan(sample.mode, &sample.text);
        (sample, matches)
    };
    let samples = samples.into_iter().map(read).collect();
    let in_rules = grammar.rules().flat_map(|rule| rule.rhs());
    let linter = TokenLinter {
        grammar,
        lexer_rules: sampler.rules(),
        samples,
        used: in_rules.filter_map(|symbol| symbol.terminal()).collect(),
    };
    TokenLints {
        swallowed: linter.swallowed(&mut sampler),
        never_winning: linter.never_winning(coverage),
        keywords: keywords::ambiguous_keywords(grammar, &linter.samples),
    }
}

struct TokenLinter<'g> {
    grammar: &'g Grammar,
    lexer_rules: Vec<RuleInfo>,
    samples: Vec<(Sample, TextMatches)>,
    /// The terminals that occur in the grammar's rules.
    used: BTreeSet<Terminal>,
}

impl TokenLinter<'_> {
    fn terminal_of(&self, rule: usize) -> Option<Terminal> {
        match self.lexer_rules[rule].action {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    /// Returns whether the parser takes part in choosing among the matches.
    fn consults_parser(&self) -> bool {
        lexicon(self.grammar).strategy != Strategy::Alone
    }

    /// Warns of each token whose text a skip matches too, and swallows when more skipped text is next to it. A comment
    /// that merely contains a token's text does not count.
    fn swallowed(&self, sampler: &mut Sampler<'_>) -> Vec<Diagnostic> {
        let is_skip = |rule: usize| self.lexer_rules[rule].action == LexerAction::Skip;
        let skipped = (self.samples.iter())
            .filter(|(_, matches)| matches.winner.is_some_and(|winner| is_skip(winner.rule)));
        let mut neighbours: Vec<&str> = skipped.map(|(sample, _)| sample.text.as_str()).collect();
        neighbours.insert(0, " ");
        let mut found = BTreeMap::new();
        for (Sample { mode, text }, matches) in &self.samples {
            let skip = matches.whole.iter().copied().find(|&rule| is_skip(rule));
            let terminal = matches
                .tokens
                .iter()
                .flatten()
                .find(|terminal| self.used.contains(terminal));
            let (Some(skip), Some(&terminal)) = (skip, terminal) else {
                continue;
            };
            let before = neighbours.iter().map(|other| format!("{other}{text}"));
            // If the parser chooses, a token that starts where the skip does is still a candidate.
            let after = (neighbours
                .iter()
                .copied()
                .chain([text.as_str()])
                .filter(|_| !self.consults_parser()))
            .map(|other| format!("{text}{other}"));
            let is_swallowed = |longer: &String| {
                let matches = sampler.scan(*mode, longer);
                matches.winner
                    == Some(PreferredMatch {
                        rule: skip,
                        length: longer.len(),
                    })
                    && !matches.tokens.concat().contains(&terminal)
            };
            if let Some(longer) = before.chain(after).find(is_swallowed) {
                found.entry(terminal).or_insert((skip, longer));
            }
        }
        let warn = |(terminal, (skip, text)): (Terminal, (usize, String))| {
            let name = self.grammar.definition(terminal).to_string();
            let warning =
                Diagnostic::warning(format!("this skip can swallow `{}`", name.escape_debug()))
                    .with_note(format!(
                        "all of {text:?} is skipped, since that is the longer match"
                    ))
                    .with_help("leave the token's characters out of the skip");
            self.lexer_rules[skip].location.mark(warning)
        };
        found.into_iter().map(warn).collect()
    }

    /// Warns of each used terminal that the lexer never produces. It reports only what is certain.
    fn never_winning(&self, coverage: Coverage) -> Vec<Diagnostic> {
        let mut may_win: BTreeSet<Terminal> = lexicon(self.grammar)
            .synthetic_tokens()
            .copied()
            .collect_by_insertion();
        let mut locations = BTreeMap::<Terminal, SourceLocation>::new();
        for (index, rule) in self.lexer_rules.iter().enumerate() {
            if let Some(terminal) = self.terminal_of(index) {
                locations.entry(terminal).or_insert(rule.location);
                // The samples prove nothing about such a rule.
                if coverage == Coverage::Partial || !rule.is_regular || rule.is_nullable {
                    may_win.insert(terminal);
                }
            }
        }
        let mut losses = BTreeMap::new();
        for (sample, matches) in &self.samples {
            let Some(PreferredMatch {
                rule: winner,
                length,
            }) = matches.winner
            else {
                continue;
            };
            let matching = matches
                .whole
                .iter()
                .filter_map(|&rule| self.terminal_of(rule));
            if self.consults_parser() || !self.lexer_rules[winner].is_regular {
                may_win.extend(matching.clone());
            } else if length == sample.text.len() && self.terminal_of(winner).is_some() {
                may_win.extend(matches.tokens.first().into_iter().flatten());
            }
            for terminal in matching {
                losses.entry(terminal).or_insert((&sample.text, winner));
            }
        }
        let warn = |&terminal: &Terminal| {
            let definition = self.grammar.definition(terminal);
            let cause = match (losses.get(&terminal), locations.contains_key(&terminal)) {
                (Some(&(text, winner)), _) => match self.terminal_of(winner) {
                    Some(preferred) => format!(
                        "on {text:?}, `{}` comes before it",
                        self.grammar.definition(preferred)
                    ),
                    None => format!("on {text:?}, a skip comes before it"),
                },
                (None, false) if is_declared(definition) => "it has no pattern".into(),
                (None, _) => "it matches no text, or only reserved words".into(),
            };
            let first_use = self
                .grammar
                .rules()
                .find(|rule| rule.rhs().contains(&terminal.into()));
            let warning = Diagnostic::warning(format!("the token `{definition}` can never win"))
                .at(first_use.and_then(|rule| rule.position()))
                .with_note(cause)
                .with_help("so no input can use the rules that have it");
            locations
                .get(&terminal)
                .copied()
                .unwrap_or_default()
                .mark(warning)
        };
        self.used.difference(&may_win).map(warn).collect()
    }
}
