//! `cargo xtask crosscheck`: runs `cfg-crosscheck` on every engine, and then the checks that have their own generators.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use algebraic_semiring::Division;
use allparse::EngineEntry;
use anyhow::{Context, Result, bail, ensure};
use cfg_core::{Engine, Grammar};
use cfg_core::{GrammarError, Symbol};
use cfg_crosscheck::{Contender, Crosscheck};

const DEFAULT_GRAMMARS: u64 = 2_000;
const DEFAULT_CASES_OF_ONE_GRAMMAR: u64 = 20;
const TRANSFORMS: &str = "transforms";
const AUTOMATA: &str = "automata";
/// One automaton is generated for this many grammars.
const GRAMMARS_PER_AUTOMATON: u64 = 2;

/// Checks the grammars of a seed that have these numbers, and says whether all passed.
type SeriesCheck = fn(u64, std::ops::Range<u64>) -> bool;

/// The parts that generate grammars of their own, by name.
const SERIES_CHECKS: [(&str, SeriesCheck); 6] = [
    ("forms", crate::forms::check),
    ("formats", crate::formats::check),
    ("differences", crate::differences::check),
    ("lexer", crate::lexing::check),
    ("repair", crate::repair::check),
    ("routes", crate::routes::check),
];

#[derive(clap::Args)]
pub struct Args {
    /// Which series of grammars to generate
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many grammars to try [default: 2000; with --grammar, 20 sets of inputs; with --seconds, no limit]
    #[arg(long, value_name = "N")]
    grammars: Option<u64>,
    /// The number in the series to start at
    #[arg(long, value_name = "N", default_value_t = 0)]
    first: u64,
    /// Stop after about this long
    #[arg(long, value_name = "N")]
    seconds: Option<u64>,
    /// Check only these: an engine, NAME-textbook, `parsers`, `textbook`, `auto`, `transforms`, `automata`, `forms`, `formats`, `differences`, `lexer`, `repair` or `routes`
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    engine: Vec<String>,
    /// Generate inputs for this `.cfg` file, instead of generating grammars
    #[arg(long, value_name = "FILE")]
    grammar: Option<PathBuf>,
}

/// Returns every engine, variant and textbook machine, with its own name and that of its group.
fn contenders() -> Vec<([String; 2], Contender)> {
    let parser = |entry: &'static EngineEntry, group: &str| {
        (
            [entry.name().to_owned(), group.to_owned()],
            Contender::new(entry.name(), |grammar| entry.prepare(grammar)),
        )
    };
    let textbook = |entry: &'static EngineEntry| {
        let name = format!("{}-textbook", entry.name());
        let prepare = |grammar: &Grammar| {
            Ok(entry
                .prepare_textbook(grammar)
                .expect("it has a textbook machine")? as Box<dyn Engine>)
        };
        (
            [name.clone(), "textbook".to_owned()],
            Contender::new(name, prepare).with_textbook(true),
        )
    };
    let variant =
        |name: &str,
         engine: &str,
         prepare: fn(&Grammar) -> Result<Box<dyn Engine>, GrammarError>| {
            (
                [name.to_owned(), engine.to_owned()],
                Contender::new(name, prepare),
            )
        };
    (allparse::engines()
        .iter()
        .map(|entry| parser(entry, "parsers")))
    .chain([
        variant("pda-on-demand", "pda", |grammar| {
            Ok(Box::new(pda::Parser::with_table_budget(grammar, 0)?))
        }),
        variant("algebraic-divided", "algebraic", |grammar| {
            Ok(Box::new(algebraic_semiring::Parser::with_division(
                grammar,
                &random_division(grammar),
            )?))
        }),
    ])
    .chain(allparse::find_engine("auto").map(|entry| parser(entry, "auto")))
    .chain(
        allparse::engines()
            .iter()
            .filter(|entry| entry.has_textbook())
            .map(textbook),
    )
    .collect()
}

pub fn run(args: Args) -> Result<ExitCode> {
    let all = contenders();
    let mut known: Vec<&str> = all
        .iter()
        .flat_map(|(names, _)| names)
        .map(String::as_str)
        .chain([TRANSFORMS, AUTOMATA])
        .chain(SERIES_CHECKS.map(|(name, _)| name))
        .collect();
    known.sort_unstable();
    known.dedup();
    for name in &args.engine {
        ensure!(
            known.contains(&name.as_str()),
            "no engine is named `{name}`; there are {}",
            known.join(", ")
        );
    }
    let is_chosen =
        |name: &str| args.engine.is_empty() || args.engine.iter().any(|chosen| chosen == name);
    let chosen = all
        .into_iter()
        .filter(|(names, _)| names.iter().any(|name| is_chosen(name)));
    let mut check = Crosscheck::new(chosen.map(|(_, contender)| contender))
        .with_transforms(is_chosen(TRANSFORMS))
        .with_seed(args.seed)
        .with_first(args.first);

    let mut command = "cargo xtask crosscheck".to_owned();
    let mut grammars = DEFAULT_GRAMMARS;
    if !args.engine.is_empty() {
        command += &format!(" --engine {}", args.engine.join(","));
    }
    if let Some(path) = &args.grammar {
        let read = || -> Result<Grammar> { Ok(cfg_core::decode(&std::fs::read(path)?)?.parse()?) };
        check =
            check.with_grammar(&read().with_context(|| format!("cannot read {}", path.display()))?);
        command += &format!(
            " --grammar '{}'",
            path.display().to_string().replace('\'', r"'\''")
        );
        grammars = DEFAULT_CASES_OF_ONE_GRAMMAR;
    }
    if let Some(seconds) = args.seconds {
        check = check.with_time(Duration::from_secs(seconds));
        grammars = u64::MAX;
    }
    show_only_the_first_panics();
    let report = check
        .with_grammars(args.grammars.unwrap_or(grammars))
        .with_command(command)
        .run();
    println!("{report}");
    let mut has_passed = report.failed() == 0;
    let has_only_other_checks = !args.engine.is_empty()
        && args
            .engine
            .iter()
            .all(|name| name == AUTOMATA || SERIES_CHECKS.iter().any(|(part, _)| part == name));
    if has_passed && report.passed() == 0 && !(has_only_other_checks && args.grammar.is_none()) {
        bail!("no case was answered, so nothing is shown");
    }
    if is_chosen(AUTOMATA) && args.grammar.is_none() {
        let count = args
            .grammars
            .unwrap_or(DEFAULT_GRAMMARS)
            .div_ceil(GRAMMARS_PER_AUTOMATON);
        has_passed &=
            crate::automata::check(args.seed, args.first..args.first.saturating_add(count));
    }
    let numbers = args.first
        ..args
            .first
            .saturating_add(args.grammars.unwrap_or(DEFAULT_GRAMMARS));
    for (name, check) in SERIES_CHECKS {
        if is_chosen(name) && args.grammar.is_none() {
            has_passed &= check(args.seed, numbers.clone());
        }
    }
    Ok(if has_passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// Returns a random division, whose two sets usually overlap. It is seeded by the grammar, so that a case reproduces.
fn random_division(grammar: &Grammar) -> Division {
    let plain = grammar.plain();
    let mut random = fastrand::Rng::with_seed((plain.size() * 64 + plain.terminal_count()) as u64);
    let mut half = || -> Vec<Symbol> {
        let symbols = plain
            .nonterminals()
            .map(Symbol::from)
            .chain(plain.terminals().map(Symbol::from));
        symbols.filter(|_| random.bool()).collect()
    };
    Division::new(half(), half())
}

/// Silences all but the first two panics. The report has each panic's message, and those two also give their locations.
fn show_only_the_first_panics() {
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if SEEN.fetch_add(1, Ordering::Relaxed) < 2 {
            default_hook(panic);
        }
    }));
}
