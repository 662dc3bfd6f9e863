//! What is doubtful about a grammar's patterns. Each finding comes with a text that shows it.

mod keywords;

use std::collections::{BTreeMap, BTreeSet};

use cfg_core::internal::lexicon::{LexerAction, SourceLocation, Strategy, is_declared, lexicon};
use cfg_core::{Diagnostic, Grammar, Terminal};
use cfg_lexer::Lexer;
use cfg_scan::survey::{Facts, Reading, Sample, Survey};

/// The findings, by their kinds.
#[derive(Default)]
pub(crate) struct TokenLints {
    pub swallowed: Vec<Diagnostic>,
    pub never_winning: Vec<Diagnostic>,
    pub keywords: Vec<Diagnostic>,
}

/// There are none if the patterns are wrong, since that is an error of its own.
pub(crate) fn token_lints(grammar: &Grammar) -> TokenLints {
    let lexer = Lexer::new(grammar).ok();
    let Some(mut survey) = lexer.as_ref().and_then(Lexer::survey) else {
        return TokenLints::default();
    };
    let (samples, is_complete) = survey.samples();
    let read = |sample: Sample| {
        let reading = survey.read(sample.mode, &sample.text);
        (sample, reading)
    };
    let samples = samples.into_iter().map(read).collect();
    let in_rules = grammar.rules().flat_map(|rule| rule.rhs());
    let linter = Linter {
        grammar,
        lexemes: survey.lexemes(),
        samples,
        used: in_rules.filter_map(|symbol| symbol.terminal()).collect(),
    };
    TokenLints {
        swallowed: linter.swallowed(&mut survey),
        never_winning: linter.never_winning(is_complete),
        keywords: keywords::ambiguous_keywords(grammar, &linter.samples),
    }
}

struct Linter<'g> {
    grammar: &'g Grammar,
    lexemes: Vec<Facts>,
    samples: Vec<(Sample, Reading)>,
    /// The terminals that stand in rules.
    used: BTreeSet<Terminal>,
}

impl Linter<'_> {
    fn terminal_of(&self, lexeme: usize) -> Option<Terminal> {
        match self.lexemes[lexeme].outcome {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    fn asks_rules(&self) -> bool {
        lexicon(self.grammar).strategy != Strategy::Alone
    }

    /// The tokens whose text a skip matches too, and passes over when more of its kind stands beside it. A comment that
    /// merely holds a token's text is not meant.
    fn swallowed(&self, survey: &mut Survey<'_>) -> Vec<Diagnostic> {
        let is_skip = |lexeme: usize| self.lexemes[lexeme].outcome == LexerAction::Skip;
        let skipped = (self.samples.iter())
            .filter(|(_, reading)| reading.winner.is_some_and(|one| is_skip(one.0)));
        let mut neighbours: Vec<&str> = skipped.map(|(sample, _)| sample.text.as_str()).collect();
        neighbours.insert(0, " ");
        let mut found = BTreeMap::new();
        for (Sample { mode, text }, reading) in &self.samples {
            let skip = reading.whole.iter().copied().find(|&one| is_skip(one));
            let terminal = reading
                .tokens
                .iter()
                .flatten()
                .find(|one| self.used.contains(one));
            let (Some(skip), Some(&terminal)) = (skip, terminal) else {
                continue;
            };
            let before = neighbours.iter().map(|other| format!("{other}{text}"));
            // Where the rules choose, a token that starts where the skip does is still on offer.
            let after = (neighbours
                .iter()
                .copied()
                .chain([text.as_str()])
                .filter(|_| !self.asks_rules()))
            .map(|other| format!("{text}{other}"));
            let is_swallowed = |longer: &String| {
                let reading = survey.read(*mode, longer);
                reading.winner == Some((skip, longer.len()))
                    && !reading.tokens.concat().contains(&terminal)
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
            self.lexemes[skip].place.mark(warning)
        };
        found.into_iter().map(warn).collect()
    }

    /// The terminals of the rules that no text is cut into. It tells only what is certain.
    fn never_winning(&self, has_all_samples: bool) -> Vec<Diagnostic> {
        let mut may_win: BTreeSet<Terminal> =
            lexicon(self.grammar).synthetic_tokens().copied().collect();
        let mut places = BTreeMap::<Terminal, SourceLocation>::new();
        for (index, lexeme) in self.lexemes.iter().enumerate() {
            if let Some(terminal) = self.terminal_of(index) {
                places.entry(terminal).or_insert(lexeme.place);
                may_win.extend(
                    (!has_all_samples || !lexeme.is_regular || lexeme.is_nullable)
                        .then_some(terminal),
                );
            }
        }
        let mut losses = BTreeMap::new();
        for (sample, reading) in &self.samples {
            let Some((winner, length)) = reading.winner else {
                continue;
            };
            let matching = reading
                .whole
                .iter()
                .filter_map(|&one| self.terminal_of(one));
            if self.asks_rules() || !self.lexemes[winner].is_regular {
                may_win.extend(matching.clone());
            } else if length == sample.text.len() && self.terminal_of(winner).is_some() {
                may_win.extend(reading.tokens.first().into_iter().flatten());
            }
            for terminal in matching {
                losses.entry(terminal).or_insert((&sample.text, winner));
            }
        }
        let warn = |&terminal: &Terminal| {
            let definition = self.grammar.definition(terminal);
            let cause = match (losses.get(&terminal), places.contains_key(&terminal)) {
                (Some(&(text, winner)), _) => match self.terminal_of(winner) {
                    Some(rival) => format!(
                        "on {text:?}, `{}` comes before it",
                        self.grammar.definition(rival)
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
            places
                .get(&terminal)
                .copied()
                .unwrap_or_default()
                .mark(warning)
        };
        self.used.difference(&may_win).map(warn).collect()
    }
}
