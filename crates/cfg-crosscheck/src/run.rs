//! Runs the cases on rayon's threads, and shrinks the failures.

use std::time::{Duration, Instant};

use cfg_core::Grammar;
use cfg_transform::Transform;
use rayon::prelude::*;

use crate::expectation::Expectation;
use crate::generate::{self, Scale};
use crate::report::{Failure, Outcome, Report, Tally};
use crate::shrink::{Case, shrink};
use crate::spec::GrammarSpec;
use crate::subject::{Contender, Subject};

/// The time limit and failures are checked only between batches, so that a report does not depend on the thread count.
const BATCH_SIZE: u64 = 250;

/// A run of the cross-check. It stops early once something has failed.
#[derive(Clone, Debug)]
pub struct Crosscheck {
    contenders: Vec<Contender>,
    transforms: bool,
    seed: u64,
    first: u64,
    grammars: u64,
    time: Option<Duration>,
    grammar: Option<GrammarSpec>,
    command: Option<String>,
}

/// A failure before it is shrunk.
struct Finding<'a> {
    row: usize,
    number: u64,
    subject: Subject<'a>,
    problem: String,
    grammar: Grammar,
    tokens: Vec<String>,
}

impl Crosscheck {
    /// Checks these engines on 1,000 grammars from seed 0.
    pub fn new(contenders: impl IntoIterator<Item = Contender>) -> Self {
        let contenders = contenders.into_iter().collect();
        Self {
            contenders,
            transforms: false,
            seed: 0,
            first: 0,
            grammars: 1000,
            time: None,
            grammar: None,
            command: None,
        }
    }

    /// Whether each grammar also goes through one transform, and through a random chain of them.
    #[must_use]
    pub fn with_transforms(self, transforms: bool) -> Self {
        Self { transforms, ..self }
    }

    /// Sets the seed, which selects the series of grammars.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Starts at the grammar with this number in the series.
    #[must_use]
    pub fn with_first(self, first: u64) -> Self {
        Self { first, ..self }
    }

    /// Sets how many grammars to try.
    #[must_use]
    pub fn with_grammars(self, grammars: u64) -> Self {
        Self { grammars, ..self }
    }

    /// Stops soon after this time, even if grammars are left.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self {
            time: Some(time),
            ..self
        }
    }

    /// Uses this grammar for every case, with new inputs each time, instead of generated grammars.
    #[must_use]
    pub fn with_grammar(self, grammar: &Grammar) -> Self {
        Self {
            grammar: Some(GrammarSpec::from_grammar(grammar)),
            ..self
        }
    }

    /// Sets the command that a failure prints to reproduce it, with `--seed`, `--first` and `--grammars` appended.
    #[must_use]
    #[doc(hidden)]
    pub fn with_command(self, command: impl Into<String>) -> Self {
        Self {
            command: Some(command.into()),
            ..self
        }
    }

    /// Runs the cases, and shrinks the smallest failure of each engine and transform.
    pub fn run(&self) -> Report {
        let started = Instant::now();
        let mut names: Vec<String> = self
            .contenders
            .iter()
            .map(|contender| contender.name.clone())
            .collect();
        if self.transforms {
            names.extend(
                Transform::ALL
                    .iter()
                    .map(|transform| format!("to {transform}"))
                    .chain(["chains".to_owned()]),
            );
        }
        let rows = names
            .into_iter()
            .map(|name| (name, Tally::default()))
            .collect();
        let mut report = Report {
            grammars: 0,
            rows,
            failures: Vec::new(),
        };
        let fixed = self.grammar.as_ref().map(build);
        let batch = if fixed.is_some() {
            2 * rayon::current_num_threads() as u64
        } else {
            BATCH_SIZE
        };
        let mut findings = Vec::new();
        while findings.is_empty()
            && report.grammars < self.grammars
            && self.time.is_none_or(|t| started.elapsed() < t)
        {
            let offsets: Vec<u64> = (report.grammars..self.grammars)
                .take(batch as usize)
                .collect();
            let run = |&offset: &u64| self.run_one(self.first.wrapping_add(offset), fixed.as_ref());
            for (outcomes, found) in offsets
                .par_iter()
                .with_max_len(1)
                .map(run)
                .collect::<Vec<_>>()
            {
                report.grammars += 1;
                outcomes
                    .into_iter()
                    .for_each(|(row, outcome)| report.rows[row].1[outcome as usize] += 1);
                findings.extend(found);
            }
        }
        // The smallest failure of each row is the best start for shrinking.
        findings
            .sort_by_key(|finding| (finding.row, finding.grammar.size() + finding.tokens.len()));
        findings.dedup_by_key(|finding| finding.row);
        report.failures = findings
            .into_par_iter()
            .map(|finding| self.shrink_finding(finding))
            .collect();
        report
    }

    /// Checks every subject on the grammar with this number. Returns each case's report row and outcome, and the failures.
    fn run_one(
        &self,
        number: u64,
        fixed: Option<&Grammar>,
    ) -> (Vec<(usize, Outcome)>, Vec<Finding<'_>>) {
        let random = &mut generate::random_for(self.seed, number);
        let scale = if fixed.is_some() {
            Scale::Small
        } else {
            generate::scale(number)
        };
        let grammar = fixed
            .cloned()
            .unwrap_or_else(|| build(&generate::grammar(random, scale)));
        let inputs = generate::inputs(random, &grammar, scale);
        let expectations: Vec<Expectation> = inputs
            .into_iter()
            .map(|tokens| Expectation::new(&grammar, tokens))
            .collect();

        let mut subjects: Vec<_> = self
            .contenders
            .iter()
            .map(Subject::Engine)
            .enumerate()
            .collect();
        if self.transforms {
            let all: Vec<Transform> = Transform::ALL.to_vec();
            let turn = (number % all.len() as u64) as usize;
            let (chain, row) = (generate::chain(random, &all), self.contenders.len());
            subjects.push((
                row + turn,
                Subject::Transforms {
                    chain: vec![all[turn]],
                    textbook: random.bool(),
                },
            ));
            subjects.push((
                row + all.len(),
                Subject::Transforms {
                    chain,
                    textbook: random.bool(),
                },
            ));
        }
        let (mut outcomes, mut findings) = (Vec::new(), Vec::new());
        for (row, subject) in subjects {
            for (result, expectation) in subject
                .examine(&grammar, &expectations)
                .into_iter()
                .zip(&expectations)
            {
                let outcome = result.unwrap_or_else(|problem| {
                    let (subject, grammar, tokens) =
                        (subject.clone(), grammar.clone(), expectation.tokens.clone());
                    findings.push(Finding {
                        row,
                        number,
                        subject,
                        problem,
                        grammar,
                        tokens,
                    });
                    Outcome::Failed
                });
                outcomes.push((row, outcome));
            }
        }
        (outcomes, findings)
    }

    /// Shrinks a finding to a minimal failing case.
    fn shrink_finding(&self, finding: Finding<'_>) -> Failure {
        let Finding {
            number,
            subject,
            problem,
            grammar,
            tokens,
            ..
        } = finding;
        let failure = |case: &Case| {
            let grammar = case.spec.build().ok()?;
            let expectations = [Expectation::new(&grammar, case.tokens.clone())];
            if expectations[0].count.is_none() {
                // The oracle has no count, so run the first engine to obtain the reference.
                self.contenders
                    .first()
                    .map(|first| Subject::Engine(first).examine(&grammar, &expectations));
            }
            Some((
                subject.examine(&grammar, &expectations).pop()?.err()?,
                grammar,
                case.tokens.clone(),
            ))
        };
        let case = Case {
            spec: GrammarSpec::from_grammar(&grammar),
            tokens: tokens.clone(),
        };
        let case = shrink(case, |case| failure(case).is_some());
        // A bug that depends on earlier inputs, or on chance, may not reproduce. The original case is then reported.
        let (problem, grammar, tokens) = failure(&case).unwrap_or((problem, grammar, tokens));
        let seed = self.seed;
        let repeat = match &self.command {
            Some(command) => format!("{command} --seed {seed} --first {number} --grammars 1"),
            None => format!(
                "Crosscheck::new(..).with_seed({seed}).with_first({number}).with_grammars(1).run()"
            ),
        };
        Failure {
            subject: subject.to_string(),
            problem,
            grammar,
            tokens,
            number,
            repeat,
        }
    }
}

fn build(spec: &GrammarSpec) -> Grammar {
    spec.build()
        .expect("a specification that is generated, or taken from a grammar, is valid")
}
