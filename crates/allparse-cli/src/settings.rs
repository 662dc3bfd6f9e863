//! The options that every command takes.

use std::io;
use std::num::NonZeroUsize;

use allparse::cfg_core::{Diagnostic, Limits, Source};
use allparse::files::CodePage;
use clap::Args;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::failure::Failure;
use crate::terminal;

#[derive(Args, Clone, Debug)]
pub struct Settings {
    /// Log the plan, and each phase with its time, to standard error
    #[arg(short, long, global = true, help_heading = "General")]
    pub verbose: bool,
    /// Show no warnings and no progress bar
    #[arg(short, long, global = true, help_heading = "General")]
    pub quiet: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    threads: Option<NonZeroUsize>,
    /// The encoding of files that are not UTF-8 or UTF-16, such as windows-1251; or `bytes`, for input to a grammar of octets [default: latin1, with a warning]
    #[arg(long, global = true, value_name = "NAME", value_parser = str::parse::<CodePage>, help_heading = "General")]
    pub encoding: Option<CodePage>,
    /// Steps of work for one input, about 2 ns each [default: 30G]
    #[arg(long, global = true, value_name = "STEPS", value_parser = parse_amount::<1000>, help_heading = "Limits")]
    max_work: Option<u64>,
    /// Memory for one input, and the size of a file, such as 500M [default: 2G]
    #[arg(long, global = true, value_name = "BYTES", value_parser = parse_amount::<1024>, help_heading = "Limits")]
    max_memory: Option<u64>,
    /// Tokens in one input [default: 50M]
    #[arg(long, global = true, value_name = "TOKENS", value_parser = parse_amount::<1000>, help_heading = "Limits")]
    max_input_length: Option<u64>,
    /// Rules plus right-side symbols in a grammar [default: 5M]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_amount::<1000>, help_heading = "Limits")]
    max_grammar_size: Option<u64>,
    /// Depth of brackets in a grammar file [default: 500]
    #[arg(long, global = true, value_name = "DEPTH", value_parser = parse_amount::<1000>, help_heading = "Limits")]
    max_nesting: Option<u64>,
}

/// More warnings than this would bury the results; `allparse check` lists them all.
const MAX_WARNINGS: usize = 3;
/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;
/// Under a cap on the address space, stacks should take a small part of it.
const CAP_PER_THREAD: u64 = 64 << 20;

/// Parses a number with an optional suffix K, M, G or T. Each suffix is `BASE` times the one before.
fn parse_amount<const BASE: u32>(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_uppercase().replace(['_', ','], "");
    let text = text.trim_end_matches("IB").trim_end_matches('B');
    let exponent = "KMGT"
        .find(|unit| text.ends_with(unit))
        .map_or(0, |index| index + 1);
    let number = text[..text.len() - exponent.min(1)].trim().parse::<f64>();
    match number {
        Ok(number) if number >= 0.0 => Ok((number * f64::from(BASE).powi(exponent as i32)) as u64),
        _ => Err("write a number such as 5000, 500M or 1.5G".into()),
    }
}

/// Returns the number of threads that rayon would start by default.
fn default_threads() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|number| number.parse().ok());
    asked
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
}

impl Settings {
    /// Returns the default limits, overridden by the `--max-*` flags.
    pub fn limits(&self) -> Limits {
        type Setter = fn(Limits, u64) -> Limits;
        let flags: [(_, Setter); 5] = [
            (self.max_work, Limits::with_work),
            (self.max_memory, Limits::with_memory),
            (self.max_input_length, Limits::with_input_length),
            (self.max_grammar_size, Limits::with_grammar_size),
            (self.max_nesting, Limits::with_nesting),
        ];
        let mut limits = Limits::default();
        for (value, set) in flags {
            if let Some(value) = value {
                limits = set(limits, value);
            }
        }
        limits
    }

    /// Prints the first warnings of a file: none with `-q`, and all with `-v`.
    pub fn warn(&self, warnings: &[Diagnostic], file: &Source<'_>) {
        if self.quiet {
            return;
        }
        let max_shown = if self.verbose {
            usize::MAX
        } else {
            MAX_WARNINGS
        };
        for warning in warnings.iter().take(max_shown) {
            terminal::print_stderr(&terminal::render(warning, Some(file)));
        }
        if warnings.len() > max_shown {
            let more = format!(
                "{} more in {}; -v shows them",
                warnings.len() - max_shown,
                file.name()
            );
            terminal::print_stderr(&terminal::render(&Diagnostic::warning(more), None));
        }
    }

    /// Starts the thread pool, and the log if `-v` was given.
    pub fn apply(&self) -> Result<(), Failure> {
        if self.verbose {
            let log = tracing_subscriber::fmt()
                .with_max_level(tracing::Level::DEBUG)
                .with_writer(io::stderr);
            log.with_span_events(FmtSpan::CLOSE)
                .with_target(false)
                .with_level(false)
                .with_timer(tracing_subscriber::fmt::time::uptime())
                .init();
        }
        let threads = match (self.threads, crate::memory::adapt_to_address_cap()) {
            (Some(threads), _) => threads.get().min(MAX_THREADS),
            (None, Some(cap)) => default_threads().min((cap / CAP_PER_THREAD).max(1) as usize),
            (None, None) => default_threads(),
        };
        crate::threads::start(threads)
            .map_err(|error| Failure::invalid(format!("cannot start {threads} threads: {error}")))
    }
}
