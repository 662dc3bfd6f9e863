//! `allparse check`

mod columns;
mod json;
mod table;
mod text;

use allparse::cfg_core::analysis::TerminalSets;
use allparse::cfg_core::{Grammar, LimitExceeded, Meter, Nonterminal, Resource};
use allparse::cfg_inspect::{Class, Classes, LanguageSize, Lint, LintKind, ParseTable, lints};
use clap::Args;

use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::output::OutputArgs;
use crate::report::ReportKind;
use crate::settings::Settings;

/// A grammar with more nonterminals than this has its sets shown only on request.
const MAX_NONTERMINALS_WITH_SETS: usize = 10;
const MAX_SET_BYTES: u64 = 400 << 20;

#[derive(Args)]
#[command(after_help = "\
Exit status: 0 checked, 1 a warning under --strict, 2 bad grammar, 3 a class is undecided within the limits.

Example:
  allparse check fixtures/english.cfg")]
pub struct Check {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Show every warning, the conflicts of every class, and the sets
    #[arg(long)]
    all: bool,
    /// Show nullable, FIRST and FOLLOW for a grammar of any size
    #[arg(long)]
    sets: bool,
    /// Print this parser's table, with the numbered rules and the LR states, instead of the report
    #[arg(long, value_name = "CLASS", value_parser = table::classes(), conflicts_with_all = ["all", "sets", "strict", "output"])]
    table: Option<Class>,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    strict: bool,
    /// Print the full report as JSON
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    out: OutputArgs,
}

/// The results of all the analyses.
struct Findings<'a> {
    grammar: &'a Grammar,
    lints: Vec<Lint>,
    size: LanguageSize,
    classes: Classes,
    sets: Vec<Sets>,
}

/// The FIRST and FOLLOW sets of one nonterminal, as terminal names.
struct Sets {
    nonterminal: Nonterminal,
    first: Vec<String>,
    follow: Vec<String>,
    /// Whether FOLLOW contains the end of the input.
    can_end: bool,
}

impl Check {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let limits = settings.limits();
        let loaded = self.grammar.options.read(&self.grammar.grammar, settings)?;
        // Reports errors in the token patterns, which are found only when they are compiled.
        loaded.language()?;
        let grammar = &loaded.grammar;
        if let Some(class) = self.table
            && let Some(table) = ParseTable::new(grammar, class, &limits)?
        {
            settings.warn(grammar.warnings(), loaded.file());
            self.out.write(&table::render(&table))?;
            return Ok(Status::Success);
        }
        let classes = Classes::of(grammar, &limits)?;
        let wants_sets = self.all
            || self.sets
            || self.output.is_some()
            || grammar.nonterminal_count() <= MAX_NONTERMINALS_WITH_SETS;
        let meter = &mut limits
            .clone()
            .with_memory(limits.get(Resource::Memory).min(MAX_SET_BYTES))
            .meter();
        let sets = if wants_sets {
            sets(grammar, meter).map_err(Failure::table_over_limit)?
        } else {
            Vec::new()
        };
        let findings = Findings {
            grammar,
            lints: lints(grammar),
            size: LanguageSize::of(grammar),
            classes,
            sets,
        };
        let output = self.out.open()?;
        let report = match self.output {
            Some(ReportKind::Json) => json::render(&findings),
            None if output.has_colour() => text::render(&findings, loaded.file(), self.all),
            None => anstream::adapter::strip_str(&text::render(&findings, loaded.file(), self.all))
                .to_string(),
        };
        output.write(&report)?;
        output.finish()?;
        let undecided = Class::ALL
            .iter()
            .map(|&class| findings.classes.get(class))
            .find(|membership| membership.is_member().is_none());
        if let Some(limit) = undecided.and_then(|membership| membership.limit_exceeded()) {
            return Err(Failure::table_over_limit(limit));
        }
        let has_warning = findings
            .lints
            .iter()
            .any(|lint| lint.kind() != LintKind::LeftRecursion);
        Ok(if self.strict && has_warning {
            Status::Rejected
        } else {
            Status::Success
        })
    }
}

/// Computes the sets of each nonterminal that is not a helper, and charges their size to `meter`.
fn sets(grammar: &Grammar, meter: &mut Meter) -> Result<Vec<Sets>, LimitExceeded> {
    meter.fits((grammar.nonterminal_count() * grammar.terminal_count() / 2) as u64)?;
    let (first, follow) = (grammar.first_sets()?, grammar.follow_sets()?);
    let mut names = |sets: &TerminalSets, nonterminal| {
        let names: Vec<_> = sets
            .terminals(nonterminal)
            .map(|terminal| grammar.definition(terminal).to_string())
            .collect();
        meter
            .hold(names.iter().map(|name| 64 + 3 * name.len() as u64).sum())
            .map(|()| names)
    };
    let written = grammar
        .nonterminals()
        .filter(|&nonterminal| !grammar.is_helper(nonterminal));
    let sets = written.map(|nonterminal| {
        let can_end = follow.contains_end(nonterminal);
        Ok(Sets {
            nonterminal,
            first: names(&first, nonterminal)?,
            follow: names(&follow, nonterminal)?,
            can_end,
        })
    });
    sets.collect()
}

fn size_name(size: LanguageSize) -> &'static str {
    match size {
        LanguageSize::Empty => "empty",
        LanguageSize::Finite => "finite",
        LanguageSize::Infinite => "infinite",
    }
}
