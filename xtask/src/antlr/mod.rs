//! `cargo xtask antlr`: compares the reader of `.g4` files with real ANTLR.
//!
//! Each text that ANTLR accepts must have ANTLR's tree: from the language, and as the pick from each engine's forest.
//! Each that it rejects must be rejected.

mod lexers;
mod parsers;
mod peer;
pub mod speed;
mod texts;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use allparse::{ErrorKind, Language};
use anyhow::{Context, Result, bail, ensure};
use cfg_formats::tree_to_antlr;
use fastrand::Rng;
use peer::{Answer, Job};

use crate::corpus::antlr::{listed, same_tree};

const MAX_FAILURES_SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of real grammars with an `index.tsv`, such as ../shared/data/antlr, to check too
    corpus: Option<PathBuf>,
    /// How many small parsers to generate, and how many small lexers
    #[arg(long, value_name = "N", default_value_t = 300)]
    grammars: u64,
    /// Which series of grammars and texts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Default)]
struct Tally {
    grammars: usize,
    /// Generated grammars that ANTLR rejects.
    refused: usize,
    trees: usize,
    /// Those of the trees whose text has other derivations.
    picked: usize,
    rejections: usize,
    /// Those of the rejections that ANTLR reports at another token.
    at_other_token: usize,
    /// Texts on which ANTLR gives no verdict.
    undecided: usize,
    failures: Vec<String>,
}

/// Generates the names and texts of a grammar's files, the parser's first.
type GrammarGenerator = fn(&mut Rng) -> Vec<(&'static str, String)>;

pub fn run(args: Args) -> Result<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let mut random = Rng::with_seed(args.seed);
    let mut has_passed = true;
    let families: [(&str, GrammarGenerator, &str); 2] = [
        ("parsers", parsers::generate, parsers::LETTERS),
        ("lexers", lexers::generate, lexers::LETTERS),
    ];
    for (family, generate, letters) in families.into_iter().filter(|_| args.grammars > 0) {
        let mut jobs = Vec::new();
        for number in 0..args.grammars {
            let folder = scratch.path().join(format!("{family}-{number}"));
            fs::create_dir(&folder)?;
            let mut files = Vec::new();
            for (name, text) in generate(&mut random) {
                fs::write(folder.join(name), text)?;
                files.push(folder.join(name));
            }
            let mut texts = texts::random_strings(letters, &mut random);
            // Under a lexer's grammar nearly any text is a sentence.
            texts.extend(match Language::open(&files[0]) {
                Ok(language) if family == "parsers" => {
                    texts::random_sentences(language.grammar(), &mut random)
                }
                _ => texts::random_strings(letters, &mut random),
            });
            jobs.push(Job {
                folder,
                files,
                start: "s".into(),
                texts,
            });
        }
        has_passed &= compare(family, &jobs, true)?;
    }
    if let Some(corpus) = &args.corpus {
        let jobs = real_jobs(corpus, scratch.path(), &mut random)?;
        has_passed &= compare("real grammars", &jobs, false)?;
    }
    Ok(ExitCode::from(u8::from(!has_passed)))
}

/// Prepares a job for each grammar of the corpus, with texts that are generated from it.
fn real_jobs(corpus: &Path, scratch: &Path, random: &mut Rng) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for grammar in listed(corpus)? {
        let folder = scratch.join(&grammar.name);
        fs::create_dir(&folder)?;
        let files = peer::copy_for_interpreter(&grammar.files, &folder)?;
        let language = Language::builder().start(&grammar.start).open(&files[0]);
        let texts = language.map(|language| texts::random_sentences(language.grammar(), random));
        jobs.push(Job {
            folder,
            files,
            start: grammar.start,
            texts: texts.unwrap_or_default(),
        });
    }
    Ok(jobs)
}

/// Runs ANTLR on the jobs, and prints a summary. Returns whether all results agree.
fn compare(family: &str, jobs: &[Job], is_generated: bool) -> Result<bool> {
    let mut tally = Tally::default();
    for (job, answers) in jobs.iter().zip(peer::answers(jobs)?) {
        let outcome = match answers {
            Some(answers) => tally.check(job, &answers, is_generated),
            None => {
                tally.refused += 1;
                continue;
            }
        };
        if let Err(error) = outcome {
            let grammar = match is_generated {
                true => job
                    .files
                    .iter()
                    .map(fs::read_to_string)
                    .collect::<Result<_, _>>()?,
                false => job
                    .folder
                    .file_name()
                    .unwrap_or_default()
                    .display()
                    .to_string(),
            };
            tally.failures.push(format!("{grammar}\n  {error:#}"));
        }
    }
    for failure in tally.failures.iter().take(MAX_FAILURES_SHOWN) {
        println!("FAILED {failure}");
    }
    println!(
        "{family}: {} grammars agree, {} differ, and ANTLR refuses {}; {} trees, {} of them picked from several; \
             {} rejections, {} of which ANTLR reports at another token; {} texts with no verdict",
        tally.grammars,
        tally.failures.len(),
        tally.refused,
        tally.trees,
        tally.picked,
        tally.rejections,
        tally.at_other_token,
        tally.undecided,
    );
    Ok(tally.failures.is_empty() && tally.trees > 0)
}

impl Tally {
    fn check(&mut self, job: &Job, answers: &[Answer], tries_all_engines: bool) -> Result<()> {
        let builder = Language::builder().start(&job.start);
        let mut languages = vec![builder.open(&job.files[0])?];
        for engine in allparse::engines().iter().filter(|_| tries_all_engines) {
            languages.push(builder.clone().engine(engine.name()).open(&job.files[0])?);
        }
        for (text, answer) in job.texts.iter().zip(answers) {
            (self.check_text(&languages, text, answer)).with_context(|| format!("on {text:?}"))?;
        }
        self.grammars += 1;
        Ok(())
    }

    fn check_text(&mut self, languages: &[Language], text: &str, answer: &Answer) -> Result<()> {
        match (languages[0].tree(text), answer) {
            (_, Answer::NoVerdict) => self.undecided += 1,
            (ours, Answer::Tree(expected)) => {
                same_tree(&tree_to_antlr(&ours?), expected)?;
                for language in languages {
                    let picked = tree_to_antlr(&language.parse(text)?.native_tree()?);
                    let engine = allparse::Engine::name(language);
                    same_tree(&picked, expected).with_context(|| format!("{engine}'s forest"))?;
                }
                self.trees += 1;
                self.picked += usize::from(languages[0].parse(text)?.is_ambiguous());
            }
            (Ok(tree), _) => bail!("ANTLR says {answer:?}, and we {}", tree_to_antlr(&tree)),
            (Err(error), _) => {
                let ErrorKind::Rejected(rejection) = error.kind() else {
                    return Err(error.into());
                };
                self.rejections += 1;
                if let &Answer::Rejected(token) = answer {
                    ensure!(rejection.token().is_some(), "our rejection has no position");
                    self.at_other_token += usize::from(rejection.token() != Some(token));
                }
            }
        }
        Ok(())
    }
}
