//! Wording a rejection: its position, what was expected there, and the likely cause.

use std::sync::OnceLock;

use cfg_auto::Parser;
use cfg_core::internal::antlr::with_end_tokens;
use cfg_core::internal::lexicon::{Strategy, lexical_error_at, lexicon};
use cfg_core::{
    Diagnostic, Engine, Grammar, Input, Limits, Rejection, Resource, Severity, Source, Split,
};

use cfg_repair::{Options, RepairError, Repairer};

use super::advice::{layout_advice, missing_indenter, spelling_suggestion, undefined_name};
use super::edits::describe_repair;
use super::expectation::{MIN_TERMINALS_PER_RULE, expectation, quoted};
use super::lexing::{ContextualLexer, unclosed_comment};
use super::predictions::Predictor;
use super::start_symbol::{reachable_count, start_candidates};

/// A guess at the start symbol or at the lexer is not worth more work than this.
const MAX_GUESS_WORK: u64 = 500_000_000;

/// A rejection suggests a repair only if it takes no more work than this to find, and no more edits.
const MAX_SUGGESTION_WORK: u64 = 10_000_000;
const MAX_SUGGESTION_EDITS: usize = 2;

fn guess_limits(input: &Input) -> Limits {
    let limits = input.limits().clone();
    let work = limits.get(Resource::Work).min(MAX_GUESS_WORK);
    limits.with_work(work)
}

/// Words the rejections of one grammar.
#[derive(Debug)]
pub(crate) struct Explainer {
    grammar: Grammar,
    /// Whether the user left the start symbol to the file.
    may_guess_start: bool,
    /// Whether every sentence has the token for the end of the input.
    needs_end_token: bool,
    /// A parser for each other start symbol that is worth a try.
    other_starts: OnceLock<Vec<Parser>>,
    predictor: OnceLock<Option<Predictor>>,
    contextual: OnceLock<Option<ContextualLexer>>,
    repairer: OnceLock<Result<Repairer, RepairError>>,
}

impl Explainer {
    pub(crate) fn new(grammar: &Grammar, may_guess_start: bool, needs_end_token: bool) -> Self {
        Self {
            grammar: grammar.clone(),
            may_guess_start,
            needs_end_token,
            other_starts: OnceLock::new(),
            predictor: OnceLock::new(),
            contextual: OnceLock::new(),
            repairer: OnceLock::new(),
        }
    }

    /// Returns the repairer. It is built on first use, so a program whose inputs are all valid never pays for it.
    pub(crate) fn repairer(&self) -> Result<&Repairer, RepairError> {
        let repairer = self
            .repairer
            .get_or_init(|| Repairer::new(&self.grammar, &Limits::default()));
        repairer.as_ref().map_err(Clone::clone)
    }

    /// Adds the end-of-input token to a rejected input that lacks it, so that a repair does not count that as an edit.
    pub(crate) fn with_end_token(&self, input: &Input) -> Input {
        let last = input.len().checked_sub(1);
        let is_ended =
            (last.zip(lexicon(&self.grammar).end)).is_some_and(|(at, end)| input.matches(at, end));
        match self.needs_end_token && !is_ended {
            true => with_end_tokens(input, 1),
            false => input.clone(),
        }
    }

    /// Words a located rejection of `input`, with any advice that applies.
    pub(crate) fn diagnose(
        &self,
        rejection: &Rejection,
        input: &Input,
        source: &Source<'_>,
    ) -> Diagnostic {
        let grammar = &self.grammar;
        if let Some(lexical_error) = rejection
            .token()
            .and_then(|token| lexical_error_at(input, token))
        {
            let first_word = rejection
                .found()
                .and_then(|found| found.split_whitespace().next());
            return Diagnostic::new(Severity::Rejection, lexical_error.kind.to_string())
                .at(rejection.position())
                .with_width(first_word.map_or(1, |word| word.chars().count()));
        }
        // Where the rules choose the tokens, those after the error are only a guess.
        let later_word = rejection
            .unknown_word()
            .filter(|_| lexicon(grammar).strategy == Strategy::Alone)
            .filter(|&word| grammar.split() == Split::Words && Some(word) != rejection.found());
        let advice = [
            undefined_name(grammar),
            missing_indenter(grammar),
            unclosed_comment(rejection, input, source),
            self.suggest_contextual_lexer(input),
            spelling_suggestion(grammar, rejection),
            later_word.map(|word| format!("the grammar also lacks {}", quoted(word))),
            layout_advice(grammar, rejection, input, source),
            self.suggest_start_symbol(input),
        ];
        let mut advice: Vec<String> = advice.into_iter().flatten().collect();
        if advice.is_empty() {
            advice.extend(self.suggest_repair(input, source));
        }
        let mut diagnostic = Diagnostic::new(Severity::Rejection, self.cause(rejection, input))
            .at(rejection.position())
            .with_width(rejection.found().map_or(1, |found| found.chars().count()));
        let has_many = rejection
            .expected()
            .is_some_and(|expected| expected.len() >= MIN_TERMINALS_PER_RULE);
        let predictor = has_many.then(|| {
            self.predictor
                .get_or_init(|| Predictor::new(grammar))
                .as_ref()
        });
        let predictions = predictor
            .flatten()
            .map(|predictor| predictor.at_rejection(input));
        if let Some(expected) = expectation(grammar, rejection, &predictions.unwrap_or_default()) {
            diagnostic = diagnostic.with_note(expected);
        }
        if !advice.is_empty() {
            diagnostic = diagnostic.with_help(advice.join("\n"));
        }
        diagnostic
    }

    /// The first line of the message.
    fn cause(&self, rejection: &Rejection, input: &Input) -> String {
        let is_unknown_word = self.grammar.split() == Split::Words
            && rejection.token() == input.first_unknown_token();
        match (rejection.token(), rejection.found().map(quoted)) {
            (None, _) => "the input is not in the language".into(),
            (_, None) if input.is_empty() => "the input is empty".into(),
            (_, None) => "the input ends too soon".into(),
            (_, Some(found)) if !is_unknown_word => format!("unexpected {found}"),
            (_, Some(found)) if self.grammar.needs_lexer() => {
                format!("the grammar has no token for {found}")
            }
            (_, Some(found)) => format!("the grammar has no word {found}"),
        }
    }

    fn suggest_repair(&self, input: &Input, source: &Source<'_>) -> Option<String> {
        let work = input.limits().get(Resource::Work).min(MAX_SUGGESTION_WORK);
        let input = self
            .with_end_token(input)
            .with_limits(input.limits().clone().with_work(work))
            .named_after(source);
        let options = Options::default()
            .with_max_repairs(1)
            .with_max_edits(MAX_SUGGESTION_EDITS);
        let repairs = self.repairer().ok()?.repair(&input, options).ok()?;
        (repairs.edits() > 0).then(|| format!("to repair it, {}", describe_repair(repairs.best())))
    }

    fn suggest_contextual_lexer(&self, input: &Input) -> Option<String> {
        // A `.g4` file has no way to ask for it.
        if self.grammar.native_tool() == cfg_core::Tool::Antlr {
            return None;
        }
        let contextual = self
            .contextual
            .get_or_init(|| ContextualLexer::new(&self.grammar));
        let advice = "with `%lexer contextual` in the grammar, the input is tokenized differently, and accepted";
        (contextual
            .as_ref()?
            .accepts(input.text()?, &guess_limits(input)))
        .then(|| advice.into())
    }

    /// Suggests a start symbol under which the input is accepted, or else one that reaches more of the grammar.
    fn suggest_start_symbol(&self, input: &Input) -> Option<String> {
        if !self.may_guess_start {
            return None;
        }
        let parsers = self.other_starts.get_or_init(|| {
            let variants = start_candidates(&self.grammar)
                .into_iter()
                .map(|root| self.grammar.with_start(self.grammar.name(root)));
            variants
                .filter_map(|variant| Parser::new(&variant.ok()?).ok())
                .collect()
        });
        let limits = guess_limits(input);
        let accepts = |parser: &&Parser| {
            parser.recognize_input(
                &input
                    .for_grammar(parser.grammar())
                    .with_limits(limits.clone()),
            ) == Ok(true)
        };
        let start_of = |parser: &Parser| parser.grammar().name(parser.grammar().start()).to_owned();
        if let Some(parser) = parsers.iter().find(accepts) {
            return Some(format!(
                "the input is accepted with --start {}",
                start_of(parser)
            ));
        }
        let reached = self
            .grammar
            .nonterminals()
            .filter(|&nonterminal| self.grammar.is_reachable(nonterminal))
            .count();
        let wider = parsers.first().filter(|parser| {
            reachable_count(parser.grammar(), parser.grammar().start()) > reached
        })?;
        let start = self.grammar.name(self.grammar.start());
        Some(format!(
            "many rules cannot be reached from `{start}`; did you mean --start {}?",
            start_of(wider)
        ))
    }
}
