//! Repairs short, broken Python snippets, and compares the results with their authors' fixes.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use allparse::cfg_repair::{Options, Repair};
use allparse::train::{normalized, reestimate};
use allparse::{Engine, Grammar, Input, Language, Limits};
use anyhow::{Context, Result, ensure};

use super::enumeration::distance;
use super::{milliseconds, quantile};

/// This share of the snippets must be proven minimal within this time.
const PROVEN_SHARE: f64 = 0.99;
const PROVEN_MILLISECONDS: f64 = 500.0;
const TRAINING_ITERATIONS: usize = 3;
/// A fix is looked for in ever longer lists, since a few edits can give more repairs than fit in memory.
const LIST_LENGTHS: [usize; 3] = [10, 2_000, 200_000];

struct Snippet<'a> {
    fewest_edits: usize,
    broken: &'a str,
    fixed: Vec<&'a str>,
}

impl<'a> Snippet<'a> {
    fn read(row: &'a str) -> Option<Self> {
        let [fewest_edits, _, broken, fixed] = row.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(Self {
            fewest_edits: fewest_edits.parse().ok()?,
            broken,
            fixed: fixed.split(' ').collect(),
        })
    }

    fn is_fixed_by(&self, repair: &Repair) -> bool {
        let grammar = repair.input().grammar();
        repair
            .terminals()
            .into_iter()
            .map(Some)
            .eq(self.fixed.iter().map(|word| grammar.find_literal(word)))
    }

    fn has_minimal_fix(&self) -> bool {
        distance(&self.broken.split(' ').collect::<Vec<_>>(), &self.fixed) == self.fewest_edits
    }
}

/// Prints the figures, and says whether every answer was right and soon enough.
pub fn measure(folder: &Path, with_lrpar: bool) -> Result<bool> {
    let language = Language::open(folder.join("python.cfg"))?;
    let table = fs::read_to_string(folder.join("repairs.tsv"))?;
    let snippets: Option<Vec<Snippet<'_>>> = table.lines().skip(1).map(Snippet::read).collect();
    let snippets = snippets.context("a row of repairs.tsv lacks a column")?;

    let (mut times, mut proven, mut wrong) = (Vec::new(), 0, 0);
    for snippet in &snippets {
        let began = Instant::now();
        let repairs = language.repair(snippet.broken, Options::default())?;
        let time = milliseconds(began);
        times.push(time);
        proven += usize::from(repairs.is_minimal() && time <= PROVEN_MILLISECONDS);
        let is_right = language.recognize_input(&repairs.best().repaired())?
            && (!repairs.is_minimal() || repairs.edits() == snippet.fewest_edits);
        wrong += usize::from(!is_right);
    }
    println!(
        "snippets: {proven} of {} proven minimal in time, {wrong} wrong",
        snippets.len()
    );
    print_times("allparse, ten repairs", &times);
    let mut keeps_up = true;
    if with_lrpar {
        let theirs = lrpar_times(language.grammar(), &snippets)?;
        print_times("lrpar's CPCT+", &theirs);
        keeps_up = quantile(&times, 0.5) <= quantile(&theirs, 0.5);
    }

    let trained =
        Language::builder().build(&train(language.grammar(), &folder.join("correct.txt"))?)?;
    let lost = rank_fixes("without weights", &language, &snippets)?
        + rank_fixes("with trained weights", &trained, &snippets)?;
    Ok(wrong + lost == 0 && keeps_up && proven as f64 >= PROVEN_SHARE * snippets.len() as f64)
}

fn print_times(name: &str, times: &[f64]) {
    let [median, percentile_99, all] = [0.5, PROVEN_SHARE, 1.0].map(|share| quantile(times, share));
    println!(
        "  {name}: median {median:.3} ms, 99% within {percentile_99:.1} ms, all within {all:.1} ms"
    );
}

/// Prints where the authors' minimal fixes rank among all repairs, and returns the number that are not among them.
fn rank_fixes(name: &str, language: &Language, snippets: &[Snippet<'_>]) -> Result<usize> {
    let (mut ranks, mut lost, mut beyond) = (Vec::new(), 0, 0);
    'snippets: for snippet in snippets.iter().filter(|snippet| snippet.has_minimal_fix()) {
        for length in LIST_LENGTHS {
            let repairs =
                language.repair(snippet.broken, Options::default().with_max_repairs(length))?;
            let rank = repairs
                .iter()
                .position(|repair| snippet.is_fixed_by(repair));
            if rank.is_some() || repairs.iter().len() < length {
                lost += usize::from(rank.is_none());
                ranks.extend(rank);
                continue 'snippets;
            }
        }
        beyond += 1;
    }
    let within = |count: usize| ranks.iter().filter(|&&rank| rank < count).count();
    println!(
        "  {name}: of {} minimal fixes, {} come first, {} in the first ten, {beyond} past the longest list, {lost} lost",
        ranks.len() + lost + beyond,
        within(1),
        within(10),
    );
    Ok(lost)
}

/// Weights from the correct snippets alone, as `allparse train` gives them.
fn train(grammar: &Grammar, path: &Path) -> Result<Grammar> {
    let (text, limits) = (fs::read_to_string(path)?, Limits::default());
    let sentences: Result<Vec<Input>, _> = text
        .lines()
        .map(|line| Input::from_text(grammar, line, &limits))
        .collect();
    let (sentences, mut trained) = (sentences?, normalized(grammar)?);
    for _ in 0..TRAINING_ITERATIONS {
        trained = reestimate(&trained, &sentences)?.grammar;
    }
    Ok(trained)
}

/// lrpar reads the grammar as Yacc with a token for each terminal, and each snippet as the names of those tokens.
fn lrpar_times(grammar: &Grammar, snippets: &[Snippet<'_>]) -> Result<Vec<f64>> {
    let symbol = |&symbol: &cfg_core::Symbol| match symbol {
        cfg_core::Symbol::Terminal(terminal) => format!(" 'T{}'", terminal.index()),
        cfg_core::Symbol::Nonterminal(nonterminal) => format!(" N{}", nonterminal.index()),
    };
    let mut yacc = format!("%start N{}\n%%\n", grammar.start().index());
    for rule in grammar.rules() {
        yacc += &format!(
            "N{}:{};\n",
            rule.lhs().index(),
            rule.rhs().iter().map(symbol).collect::<String>()
        );
    }
    // It has no way to take a token that the grammar lacks, so the grammar gets one that no sentence has.
    yacc += "Unreached: 'UNKNOWN';\n";
    let token = |word| {
        grammar
            .find_literal(word)
            .map_or("UNKNOWN ".into(), |terminal| {
                format!("T{} ", terminal.index())
            })
    };
    let lines = snippets
        .iter()
        .map(|snippet| snippet.broken.split(' ').map(token).collect::<String>() + "\n");

    let folder = crate::root().join("target/bench/tools/repair");
    fs::create_dir_all(&folder)?;
    let files = [folder.join("grammar.y"), folder.join("snippets.txt")];
    fs::write(&files[0], yacc)?;
    fs::write(&files[1], lines.collect::<String>())?;
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--release", "--manifest-path"])
        .arg(crate::root().join("xtask/peers/repair/Cargo.toml"))
        .arg("--target-dir")
        .arg(&folder)
        .arg("--")
        .args(files)
        .output()?;
    ensure!(
        output.status.success(),
        "lrpar failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let times: Result<Vec<f64>, _> = String::from_utf8(output.stdout)?
        .lines()
        .map(str::parse)
        .collect();
    Ok(times?)
}
