//! `cargo xtask bison`: compares precedence with real Bison.
//!
//! For each grammar, Bison writes its tables, and [`tables`] runs them. On each sentence that they accept:
//!
//! 1. we must accept, with Bison's tree among ours;
//! 2. that must be our only tree, if Bison reports no unresolved conflict;
//! 3. it must be our native tree.
//!
//! A sentence that they reject must stay accepted, unless the grammar has a `%nonassoc`.

mod grammars;
mod tables;

use std::ops::AddAssign;
use std::path::PathBuf;
use std::process::ExitCode;

use allparse::cfg_core::Associativity;
use allparse::cfg_inspect::RandomSentences;
use allparse::{
    Child, Engine, Forest, Grammar, Language, Limits, Node, Notation, RuleId, Terminal,
};
use anyhow::{Context, Result, anyhow, ensure};
use fastrand::Rng;
use rayon::prelude::*;
use tables::{BisonTables, Reduction};

const MAX_FAILURES_SHOWN: usize = 3;
/// The lengths of the sentences of a generated grammar and of a file, and how many are drawn of each length.
const SHORT_SENTENCES: (std::ops::Range<usize>, usize) = (1..10, 5);
const LONG_SENTENCES: (std::ops::Range<usize>, usize) = (3..30, 100);

#[derive(clap::Args)]
pub struct Args {
    /// Yacc files to check too, such as those of C11 and PostgreSQL
    files: Vec<PathBuf>,
    /// How many operator grammars to generate
    #[arg(long, value_name = "N", default_value_t = 200)]
    grammars: u64,
    /// Which series of grammars and sentences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    grammars_without_conflicts: usize,
    /// Sentences that Bison accepts.
    accepted: usize,
    /// Those of them that are ambiguous without precedence.
    disambiguated: usize,
    /// Sentences that Bison rejects, and we accept.
    kept: usize,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.grammars_without_conflicts += other.grammars_without_conflicts;
        self.accepted += other.accepted;
        self.disambiguated += other.disambiguated;
        self.kept += other.kept;
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    crate::tools::bison()?;
    let generated = |number: u64| {
        let seed = args.seed.rotate_left(32) ^ number;
        let text = grammars::operators(&mut Rng::with_seed(seed));
        let grammar = Notation::Yacc.read(&text)?;
        check(&grammar, seed, SHORT_SENTENCES).with_context(|| format!("grammar {number}:\n{text}"))
    };
    let outcomes: Vec<_> = (0..args.grammars).into_par_iter().map(generated).collect();
    let mut is_sound = report(&format!("{} generated grammars", args.grammars), outcomes);
    for path in &args.files {
        let grammar = Language::open(path)?.grammar().clone();
        is_sound &= report(
            &path.display().to_string(),
            vec![check(&grammar, args.seed, LONG_SENTENCES)],
        );
    }
    Ok(ExitCode::from(u8::from(!is_sound)))
}

/// Prints a summary and the first failures. Returns whether all passed, with at least one sentence accepted.
fn report(name: &str, outcomes: Vec<Result<Tally>>) -> bool {
    let (mut total, mut failed) = (Tally::default(), 0);
    let is_empty = outcomes.is_empty();
    for outcome in outcomes {
        match outcome {
            Ok(tally) => total += tally,
            Err(problem) => {
                failed += 1;
                if failed <= MAX_FAILURES_SHOWN {
                    println!("FAILED {problem:#}");
                }
            }
        }
    }
    let Tally {
        grammars_without_conflicts,
        accepted,
        disambiguated,
        kept,
    } = total;
    println!("{name}: {grammars_without_conflicts} with no unresolved conflict");
    println!(
        "  Bison accepts {accepted} sentences, of which {disambiguated} are ambiguous without precedence; {kept} more stay accepted"
    );
    println!("bison: {} passed, {failed} failed", accepted + kept);
    failed == 0 && (is_empty || accepted > 0)
}

/// Compares one engine with Bison's tables, on `count` random sentences of each length.
fn check(
    grammar: &Grammar,
    seed: u64,
    (lengths, count): (std::ops::Range<usize>, usize),
) -> Result<Tally> {
    let tables = BisonTables::build(grammar)?;
    let without_precedence = Language::builder().no_precedence().build(grammar)?;
    let engines = allparse::engines();
    let engine = if grammar.rule_count() < 100 {
        engines[seed as usize % engines.len()].name()
    } else {
        "auto"
    };
    let language = Language::builder().engine(engine).build(grammar)?;
    let levels = grammar.precedence_levels().iter();
    let may_reject = levels
        .clone()
        .any(|level| level.associativity() == Associativity::NonAssociative);
    let mut tally = Tally {
        grammars_without_conflicts: usize::from(!tables.has_conflicts),
        ..Tally::default()
    };
    let limits = Limits::default();
    for length in lengths {
        let Ok(sentences) =
            RandomSentences::uniform(without_precedence.grammar(), length, seed, &limits)
        else {
            continue;
        };
        for sentence in sentences.take(count) {
            let text = sentence?.text();
            let input = language.tokenize(&text, &limits)?;
            // An alias can make one word match two terminals, and Bison's parser takes only one.
            let only = |token| {
                <[Terminal; 1]>::try_from(input.terminals_at(token))
                    .ok()
                    .map(|[terminal]| terminal)
            };
            let Some(terminals) = (0..input.len()).map(only).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let forest = language.parse_input(&input);
            match tables.parse(&terminals) {
                Some(reductions) => {
                    let forest =
                        forest.map_err(|error| anyhow!("{engine} on `{text}`: {error}"))?;
                    compare(&forest, &reductions, tables.has_conflicts)
                        .with_context(|| format!("{engine} on `{text}`"))?;
                    tally.accepted += 1;
                    tally.disambiguated +=
                        usize::from(without_precedence.parse(&text)?.is_ambiguous());
                }
                None => {
                    ensure!(
                        forest.is_ok() || may_reject,
                        "{engine} rejects `{text}`, with no %nonassoc to blame"
                    );
                    tally.kept += usize::from(forest.is_ok());
                }
            }
        }
    }
    Ok(tally)
}

/// Checks the three conditions of this module's header for one sentence.
fn compare(forest: &Forest, bisons: &Reduction, has_conflicts: bool) -> Result<()> {
    let mut rules = Vec::new();
    leftmost(bisons, &mut rules);
    let native = forest.native_tree()?;
    ensure!(
        native.rules() == rules,
        "the native tree is {native}, and Bison's is {}",
        allparse::Tree::from_rules(forest.input(), &rules)?
    );
    ensure!(
        has_conflicts || forest.count() == 1,
        "it has {} trees, and Bison no conflict",
        forest.count()
    );
    let has_helpers = rules.iter().any(|&rule| {
        forest
            .grammar()
            .is_helper(forest.grammar().rule(rule).lhs())
    });
    ensure!(
        has_helpers || contains_tree(forest.root(), bisons),
        "Bison's tree is not in the forest"
    );
    Ok(())
}

/// Appends the rules of Bison's tree in pre-order.
fn leftmost(reduction: &Reduction, rules: &mut Vec<RuleId>) {
    rules.push(reduction.rule);
    for child in &reduction.children {
        leftmost(child, rules);
    }
}

/// Whether the forest below `node` contains Bison's tree.
fn contains_tree(node: Node<'_>, reduction: &Reduction) -> bool {
    let matches = |alternative: allparse::cfg_core::Alternative<'_>| {
        let nodes = alternative
            .children()
            .iter()
            .filter_map(|child| match child {
                Child::Node(node) => Some(*node),
                Child::Leaf(_) => None,
            });
        alternative.rule().id() == reduction.rule
            && nodes
                .zip(&reduction.children)
                .all(|(node, child)| contains_tree(node, child))
    };
    node.span() == reduction.span && node.alternatives().any(matches)
}
