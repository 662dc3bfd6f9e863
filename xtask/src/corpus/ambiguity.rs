//! The known ambiguities, and the grammars that are known to have none.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use cfg_core::{Engine, Grammar, Limits, Nonterminal, Symbol};
use cfg_inspect::{AmbiguitySearch, Class, Classes, Proof, Verdict, Witness};

use super::{Run, expected_rows, read_grammar};

/// The time for a search whose answer is known.
const SEARCH_TIME: Duration = Duration::from_secs(30);

/// What the table says of a grammar. A length is that of a phrase, which need not be a whole sentence.
#[derive(Clone, Copy, Debug)]
enum Listed {
    /// It has an ambiguous phrase of this length.
    AmbiguousAt(usize),
    /// It is ambiguous, but in no phrase of this length or less.
    AmbiguousBeyond(usize),
    /// It has no ambiguous phrase of this length or less, and no more is known.
    OpenBeyond(usize),
    Lalr1,
}

impl Listed {
    fn read(verdict: &str, length: &str) -> Result<Self> {
        let length = length.parse()?;
        Ok(match verdict {
            "ambiguous-at-length" => Self::AmbiguousAt(length),
            "ambiguous-beyond-length" => Self::AmbiguousBeyond(length),
            "none-found-up-to-length" => Self::OpenBeyond(length),
            "unambiguous-lalr1" => Self::Lalr1,
            other => bail!("`{other}` is no verdict"),
        })
    }

    /// Whether the search must reach a verdict.
    fn must_be_decided(self) -> bool {
        matches!(self, Self::AmbiguousAt(_) | Self::Lalr1)
    }
}

pub fn verdicts(folder: &Path, run: &mut Run) -> Result<()> {
    for [file, verdict, length, conflicts] in expected_rows(folder)? {
        run.file(Path::new(&file), |run| {
            let grammar = read_grammar(&folder.join(&file))?;
            let listed = Listed::read(&verdict, &length)?;
            run.record(
                &format!("the verdict on {file}"),
                check_verdict(&grammar, listed, run),
            );
            run.record(
                &format!("the conflicts of {file}"),
                check_conflicts(&grammar, conflicts.parse()?),
            );
            Ok(())
        });
    }
    Ok(())
}

fn check_verdict(grammar: &Grammar, listed: Listed, run: &Run) -> Result<()> {
    let time = if listed.must_be_decided() {
        SEARCH_TIME
    } else {
        run.open_search_time
    };
    let verdict = AmbiguitySearch::new(grammar).with_time(time).run()?;
    match &verdict {
        Verdict::Ambiguous(witness) => {
            println!(
                "  ambiguous at {} tokens:",
                witness.sentence().tokens().len()
            );
            let count = run
                .prepare(grammar)?
                .count(&witness.sentence().text())?
                .to_string();
            ensure!(
                count != "0" && count != "1",
                "its witness has {count} derivations"
            );
        }
        other => println!("  {other:?}:"),
    }
    let is_right = match (listed, &verdict) {
        (Listed::AmbiguousAt(length), Verdict::Ambiguous(witness)) => {
            is_short_enough(grammar, witness, length)?
        }
        (
            Listed::AmbiguousBeyond(length) | Listed::OpenBeyond(length),
            Verdict::Ambiguous(witness),
        ) => witness.phrases()[0].span().len() > length,
        (Listed::Lalr1, Verdict::Unambiguous(proof)) => *proof == Proof::Table(Class::Lalr1),
        (Listed::OpenBeyond(_), Verdict::Unambiguous(_)) => true,
        (_, Verdict::Unknown { .. }) => !listed.must_be_decided(),
        _ => false,
    };
    ensure!(is_right, "it is listed as {listed:?}");
    Ok(())
}

/// Whether some nonterminal has an ambiguous phrase of at most `length` tokens, and the witness is no longer than the
/// shortest sentence around that phrase.
fn is_short_enough(grammar: &Grammar, witness: &Witness, length: usize) -> Result<bool> {
    let contexts = shortest_contexts(grammar);
    let explains = |nonterminal: Nonterminal, phrase: usize| {
        let sentence = contexts[nonterminal.index()].map(|context| context + phrase);
        phrase <= length && Some(witness.sentence().tokens().len()) <= sentence
    };
    let [ambiguous_phrase, _] = witness.phrases();
    if explains(
        ambiguous_phrase.nonterminal(),
        ambiguous_phrase.span().len(),
    ) {
        return Ok(true);
    }
    // The shortest phrase need not be in the shortest sentence.
    for nonterminal in grammar
        .nonterminals()
        .filter(|&candidate| explains(candidate, length))
    {
        let search = AmbiguitySearch::new(&grammar.with_start(grammar.name(nonterminal))?);
        if let Verdict::Ambiguous(phrase) = search
            .with_max_length(length)
            .with_time(SEARCH_TIME)
            .run()?
            && explains(nonterminal, phrase.sentence().tokens().len())
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// For each nonterminal, returns the fewest tokens that a sentence has around it, or `None` if it is in no sentence.
fn shortest_contexts(grammar: &Grammar) -> Vec<Option<usize>> {
    let mut phrases = vec![None; grammar.nonterminal_count()];
    let mut contexts = phrases.clone();
    contexts[grammar.start().index()] = Some(0);
    loop {
        let (old_phrases, old_contexts) = (phrases.clone(), contexts.clone());
        let shortest = |symbol: &Symbol| match symbol.nonterminal() {
            Some(nonterminal) => old_phrases[nonterminal.index()],
            None => Some(1),
        };
        for rule in grammar.rules() {
            let Some(whole) = rule.rhs().iter().map(shortest).sum::<Option<usize>>() else {
                continue;
            };
            lower(&mut phrases[rule.lhs().index()], whole);
            for child in rule.rhs().iter().filter_map(|symbol| symbol.nonterminal()) {
                if let Some(around) = old_contexts[rule.lhs().index()]
                    && let Some(own) = old_phrases[child.index()]
                {
                    lower(&mut contexts[child.index()], around + whole - own);
                }
            }
        }
        if phrases == old_phrases && contexts == old_contexts {
            return contexts;
        }
    }
}

fn lower(minimum: &mut Option<usize>, candidate: usize) {
    *minimum = Some(minimum.map_or(candidate, |known| known.min(candidate)));
}

fn check_conflicts(grammar: &Grammar, bison_count: usize) -> Result<()> {
    let classes = Classes::of(grammar, &Limits::default())?;
    let count = classes.get(Class::Lalr1).conflict_count();
    ensure!(
        count == bison_count,
        "{count} conflicts, and Bison has {bison_count}"
    );
    Ok(())
}

pub fn dangling_else(folder: &Path, run: &mut Run) -> Result<()> {
    run.file(Path::new("c11.y: the dangling else"), |_| {
        let witness = witness(&read_grammar(&folder.join("c11.y"))?)?;
        let texts: Vec<_> = [&witness]
            .into_iter()
            .chain(witness.others())
            .map(|witness| witness.sentence().text())
            .collect();
        ensure!(
            texts.iter().any(|text| text.contains(" ELSE ")),
            "it finds only {texts:?}"
        );
        Ok(())
    });
    Ok(())
}

pub fn white_space_of_json(folder: &Path, run: &mut Run) -> Result<()> {
    run.file(Path::new("rfc8259-json.abnf: white space"), |_| {
        let text = witness(&read_grammar(&folder.join("rfc8259-json.abnf"))?)?
            .sentence()
            .text();
        ensure!(text.contains(char::is_whitespace), "it finds {text}");
        Ok(())
    });
    Ok(())
}

fn witness(grammar: &Grammar) -> Result<Witness> {
    match AmbiguitySearch::new(grammar).with_time(SEARCH_TIME).run()? {
        Verdict::Ambiguous(witness) => Ok(*witness),
        other => bail!("the verdict is {other:?}"),
    }
}
