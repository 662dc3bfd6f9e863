//! Warnings and notes about a grammar's rules.

use cfg_core::internal::{CompactSort, nearest};
use cfg_core::{Diagnostic, DiagnosticKind, Grammar, Nonterminal, Position, Rule, RuleId, Symbol};
use rustc_hash::FxHashSet;

/// Each suggestion scans all names, so only the first lints get one.
const MAX_SUGGESTIONS: usize = 50;
/// NLTK's tolerance, which lets three rules of 0.33 pass.
const WEIGHT_TOLERANCE: f64 = 0.01 + 1e-9;

/// What a [`Lint`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LintKind {
    /// A nonterminal has no rule.
    Undefined,
    /// No rule leads from the start symbol to a nonterminal.
    Unreachable,
    /// A nonterminal has rules, and derives no string.
    Unproductive,
    /// A rule is written twice.
    Repeated,
    /// A nonterminal derives itself and nothing else.
    Cycle,
    /// A nonterminal derives a string that starts with itself. This is a problem only for a top-down parser.
    LeftRecursion,
    /// The weights of a nonterminal's rules do not sum to 1.
    Weights,
    /// Another warning from reading the file.
    Notation,
    /// A label or a name is used twice by mistake.
    UsedTwice,
    /// A skip matches the text of a token, and swallows it where that gives a longer match.
    SwallowedToken,
    /// The lexer never produces a token that the rules use.
    NeverWins,
    /// A keyword is also a name, and that gives some sentence two derivations.
    AmbiguousKeyword,
    /// Lark's LALR parser has a conflict that no priority resolves.
    LarkConflict,
}

impl LintKind {
    /// A name for programs, such as `left-recursion`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Undefined => "undefined",
            Self::Unreachable => "unreachable",
            Self::Unproductive => "unproductive",
            Self::Repeated => "repeated",
            Self::Cycle => "cycle",
            Self::LeftRecursion => "left-recursion",
            Self::Weights => "weights",
            Self::UsedTwice => "used-twice",
            Self::SwallowedToken => "swallowed-token",
            Self::NeverWins => "never-wins",
            Self::AmbiguousKeyword => "ambiguous-keyword",
            Self::LarkConflict => "lark-conflict",
            Self::Notation => "notation",
        }
    }
}

/// One finding about a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lint {
    kind: LintKind,
    nonterminal: Option<Nonterminal>,
    diagnostic: Diagnostic,
}

impl Lint {
    /// What it is about.
    pub fn kind(&self) -> LintKind {
        self.kind
    }

    /// The nonterminal that it is about, if any.
    pub fn nonterminal(&self) -> Option<Nonterminal> {
        self.nonterminal
    }

    /// Its message, position and advice.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

/// Returns every finding about a grammar, including its own [warnings](Grammar::warnings), in the order of its text.
pub fn lints(grammar: &Grammar) -> Vec<Lint> {
    let mut linter = Linter {
        grammar,
        lints: Vec::new(),
        suggestions: 0,
        reachable_from_other_starts: reachable_from_other_starts(grammar),
    };
    linter.adopt_warnings();
    for nonterminal in grammar
        .nonterminals()
        .filter(|&nonterminal| grammar.rules_of(nonterminal).len() > 0)
    {
        linter.check(nonterminal);
    }
    for (kind, findings) in [
        (LintKind::UsedTwice, crate::naming::used_twice(grammar)),
        (LintKind::LarkConflict, crate::lark::conflicts(grammar)),
    ] {
        linter
            .lints
            .extend(findings.into_iter().map(|(nonterminal, diagnostic)| Lint {
                kind,
                nonterminal: Some(nonterminal),
                diagnostic,
            }));
    }
    let token_lints = crate::tokens::token_lints(grammar);
    for (kind, diagnostics) in [
        (LintKind::SwallowedToken, token_lints.swallowed),
        (LintKind::NeverWins, token_lints.never_winning),
        (LintKind::AmbiguousKeyword, token_lints.keywords),
    ] {
        linter
            .lints
            .extend(diagnostics.into_iter().map(|diagnostic| Lint {
                kind,
                nonterminal: None,
                diagnostic,
            }));
    }
    linter
        .lints
        .compact_sort_by_key(|lint| lint.diagnostic.position());
    linter.lints
}

struct Linter<'g> {
    grammar: &'g Grammar,
    lints: Vec<Lint>,
    suggestions: usize,
    reachable_from_other_starts: FxHashSet<Nonterminal>,
}

/// Returns the nonterminals that are reachable from the grammar's additional start symbols.
fn reachable_from_other_starts(grammar: &Grammar) -> FxHashSet<Nonterminal> {
    let mut pending: Vec<_> = grammar.other_starts().collect();
    let mut reached = FxHashSet::default();
    while let Some(nonterminal) = pending.pop() {
        if reached.insert(nonterminal) {
            let used = grammar.rules_of(nonterminal).flat_map(|rule| rule.rhs());
            pending.extend(used.filter_map(|symbol| symbol.nonterminal()));
        }
    }
    reached
}

impl<'g> Linter<'g> {
    /// Turns the grammar's own warnings into lints, with a suggestion for an undefined name.
    fn adopt_warnings(&mut self) {
        let grammar = self.grammar;
        let defined = grammar
            .nonterminals()
            .filter(|&nonterminal| grammar.rules_of(nonterminal).len() > 0)
            .map(|nonterminal| grammar.name(nonterminal));
        for warning in grammar.warnings() {
            let (kind, nonterminal) = match warning.kind() {
                Some(DiagnosticKind::Undefined(missing)) => (LintKind::Undefined, Some(missing)),
                Some(DiagnosticKind::Repeated(_)) => (LintKind::Repeated, None),
                _ => (LintKind::Notation, None),
            };
            let mut diagnostic = warning.clone();
            if let Some(missing) = nonterminal
                && let Some(near) = self.nearest(grammar.name(missing), defined.clone())
            {
                diagnostic = diagnostic.with_help(format!("did you mean `{near}`?"));
            }
            self.lints.push(Lint {
                kind,
                nonterminal,
                diagnostic,
            });
        }
    }

    /// Runs the lints for one nonterminal that has rules.
    fn check(&mut self, nonterminal: Nonterminal) {
        let (grammar, name) = (self.grammar, self.grammar.name(nonterminal));
        let first = grammar
            .rules_of(nonterminal)
            .next()
            .and_then(Rule::position);
        let is_written = !grammar.is_helper(nonterminal);
        // A rule that the reader adds, such as one of ABNF's core rules, has no position in the file.
        let is_added = first.is_none() && grammar.rules().next().and_then(Rule::position).is_some();
        if is_written
            && !is_added
            && !grammar.is_reachable(nonterminal)
            && !self.reachable_from_other_starts.contains(&nonterminal)
        {
            // Without quotes, a misspelled nonterminal is read as a terminal.
            let undefined = grammar
                .nonterminals()
                .filter(|&other| grammar.rules_of(other).len() == 0);
            let literals = grammar
                .terminals()
                .filter_map(|terminal| grammar.definition(terminal).text());
            let help = match self.nearest(
                name,
                undefined.map(|other| grammar.name(other)).chain(literals),
            ) {
                Some(near) => format!("did you mean `{name}` where a rule has `{near}`?"),
                None => "use it in a rule, or remove it".into(),
            };
            let message = format!(
                "`{name}` cannot be reached from `{}`",
                grammar.name(grammar.start())
            );
            self.add(LintKind::Unreachable, nonterminal, first, message, help);
        }
        if is_written && !grammar.is_productive(nonterminal) {
            let help = "each of its rules needs itself, or another symbol that derives nothing";
            self.add(
                LintKind::Unproductive,
                nonterminal,
                first,
                format!("`{name}` derives no string"),
                help.into(),
            );
        }
        if grammar.is_cyclic(nonterminal) {
            let recursion_position =
                self.recursion_position(nonterminal, Grammar::unit_children, Grammar::is_cyclic);
            let help = "an input that uses it has infinitely many derivations";
            self.add(
                LintKind::Cycle,
                nonterminal,
                recursion_position,
                format!("`{name}` derives itself"),
                help.into(),
            );
        } else if is_written && grammar.is_left_recursive(nonterminal) {
            let recursion_position = self.recursion_position(
                nonterminal,
                Grammar::left_corners,
                Grammar::is_left_recursive,
            );
            let help = "every engine takes it, but no LL parser does";
            self.add(
                LintKind::LeftRecursion,
                nonterminal,
                recursion_position,
                format!("`{name}` is left-recursive"),
                help.into(),
            );
        }
        let sum: f64 = grammar.rules_of(nonterminal).map(Rule::weight).sum();
        if is_written && grammar.is_weighted() && (sum - 1.0).abs() > WEIGHT_TOLERANCE {
            let message = format!("the weights of `{name}` sum to {}, not 1", sum as f32);
            self.add(
                LintKind::Weights,
                nonterminal,
                first,
                message,
                "they are not probabilities".into(),
            );
        }
    }

    /// Returns the position of the rule through which a nonterminal reaches itself, or else another recursive one.
    fn recursion_position(
        &self,
        nonterminal: Nonterminal,
        targets: fn(&Grammar, RuleId) -> &[Symbol],
        is_recursive: fn(&Grammar, Nonterminal) -> bool,
    ) -> Option<Position> {
        let first_to = |is_target: &dyn Fn(Nonterminal) -> bool| {
            let leads = |rule: &Rule<'_>| {
                targets(self.grammar, rule.id())
                    .iter()
                    .any(|s| s.nonterminal().is_some_and(is_target))
            };
            self.grammar.rules_of(nonterminal).find(leads)
        };
        first_to(&|other| other == nonterminal)
            .or_else(|| first_to(&|other| is_recursive(self.grammar, other)))?
            .position()
    }

    fn add(
        &mut self,
        kind: LintKind,
        nonterminal: Nonterminal,
        at: Option<Position>,
        message: String,
        help: String,
    ) {
        let diagnostic = Diagnostic::warning(message).at(at).with_help(help);
        self.lints.push(Lint {
            kind,
            nonterminal: Some(nonterminal),
            diagnostic,
        });
    }

    /// Returns the candidate that `name` is most likely a misspelling of.
    fn nearest(
        &mut self,
        name: &str,
        candidates: impl Iterator<Item = &'g str>,
    ) -> Option<&'g str> {
        self.suggestions += 1;
        // A name of one letter is near every other.
        if self.suggestions > MAX_SUGGESTIONS || name.chars().nth(1).is_none() {
            return None;
        }
        nearest(name, candidates)
    }
}
