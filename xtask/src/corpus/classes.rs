//! The folder of small grammars with known sets and classes.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cfg_core::analysis::TerminalSets;
use cfg_core::{Grammar, GrammarBuilder, Limits, Symbol};
use cfg_inspect::{Class, Classes};
use serde::Deserialize;

use super::{Run, expected_rows, read_text};

/// How the listed FOLLOW sets write the end of the input.
const END: &str = "Grammar.END";

/// A grammar and its sets, as they are listed. A set is given as pairs of a nonterminal and a member.
#[derive(Deserialize)]
struct Analysed {
    /// Each is a left side and then its right side. The first is a rule of the start symbol.
    productions: Vec<Vec<String>>,
    nullable: BTreeSet<String>,
    first: BTreeSet<(String, String)>,
    follow: BTreeSet<(String, String)>,
}

/// These work on the listed sets alone, and share nothing with the analyses that are checked.
impl Analysed {
    fn rules_of(&self, name: &str) -> impl Iterator<Item = &[String]> {
        let rules = self.productions.iter().filter(move |rule| rule[0] == name);
        rules.map(|rule| &rule[1..])
    }

    fn reachable(&self) -> BTreeSet<&str> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![self.productions[0][0].as_str()];
        while let Some(name) = pending.pop() {
            if reached.insert(name) {
                pending.extend(self.rules_of(name).flatten().map(String::as_str));
            }
        }
        reached
    }

    /// The lookaheads on which an LL(1) parser picks a rule.
    fn predictions<'a>(&'a self, lhs: &str, rhs: &'a [String]) -> BTreeSet<&'a String> {
        let mut tokens = BTreeSet::new();
        for symbol in rhs {
            if self.rules_of(symbol).next().is_none() {
                tokens.insert(symbol);
            }
            tokens.extend(set_of(&self.first, symbol));
            if !self.nullable.contains(symbol) {
                return tokens;
            }
        }
        tokens.extend(set_of(&self.follow, lhs));
        tokens
    }

    /// The nonterminals that have two rules for one lookahead.
    fn with_ll1_conflicts(&self) -> BTreeSet<&str> {
        let has_conflict = |name: &&str| {
            let mut taken = BTreeSet::new();
            let rules = self.rules_of(name);
            let mut tokens = rules.flat_map(|rhs| self.predictions(name, rhs));
            tokens.any(|token| !taken.insert(token))
        };
        let names = self.productions.iter().map(|rule| rule[0].as_str());
        names.filter(has_conflict).collect()
    }

    /// Returns the expected LL(1) verdict. The listing counts a conflict in any rule. LL(1) is defined by the
    /// derivations from the start symbol, so a conflict in an unreachable rule does not count.
    fn is_ll1(&self, listed: bool) -> bool {
        let conflicting = self.with_ll1_conflicts();
        listed || (!conflicting.is_empty() && conflicting.is_disjoint(&self.reachable()))
    }
}

fn set_of<'a>(sets: &'a BTreeSet<(String, String)>, name: &str) -> Vec<&'a String> {
    let pairs = sets.iter().filter(|(owner, _)| owner == name);
    pairs.map(|(_, member)| member).collect()
}

pub fn classes(folder: &Path, run: &mut Run) -> Result<()> {
    let path = folder.join("grammars.json");
    let grammars: HashMap<String, Analysed> = serde_json::from_str(&read_text(&path)?)?;
    run.file(&path, |run| {
        for [name, row @ ..] in expected_rows::<9>(folder)? {
            let known = grammars.get(&name).context("a grammar is missing")?;
            run.record(&name, check_classes(known, &row));
        }
        Ok(())
    });
    Ok(())
}

/// `row` has five verdicts and three numbers of states.
fn check_classes(known: &Analysed, row: &[String]) -> Result<()> {
    let mut builder = GrammarBuilder::new();
    let left_sides: Vec<_> = known
        .productions
        .iter()
        .map(|rule| builder.nonterminal(&rule[0]))
        .collect();
    for (lhs, rule) in left_sides.into_iter().zip(&known.productions) {
        let symbol = |name: &String| {
            builder
                .find_nonterminal(name)
                .map_or_else(|| builder.literal(name).into(), Symbol::from)
        };
        let rhs: Vec<_> = rule[1..].iter().map(symbol).collect();
        builder.rule(lhs, rhs);
    }
    let grammar = builder.build()?;
    let classes = Classes::of(&grammar, &Limits::default())?;
    let (verdicts, state_counts) = row.split_at(5);
    let columns = [
        Class::Ll1,
        Class::Lr0,
        Class::Slr1,
        Class::Lalr1,
        Class::Lr1,
    ];
    for (class, listed) in columns.into_iter().zip(verdicts) {
        let expected = match class {
            Class::Ll1 => known.is_ll1(listed.parse()?),
            _ => listed.parse()?,
        };
        let found = classes.get(class).is_member();
        ensure!(found == Some(expected), "{class} is {found:?}");
    }
    // The listed tables have further states for rules that derive nothing, which Bison drops as we do.
    let has_dropped_rules = grammar
        .nonterminals()
        .any(|name| grammar.is_reachable(name) && !grammar.is_productive(name));
    let columns = [Class::Lr0, Class::Lr1, Class::Lalr1];
    for (class, listed) in columns.into_iter().zip(state_counts) {
        let found = classes.get(class).state_count();
        let listed: usize = listed.parse()?;
        let is_right = match found {
            // With every rule dropped there is no table.
            None => !grammar.is_productive(grammar.start()),
            Some(found) if has_dropped_rules => found < listed,
            Some(found) => found == listed,
        };
        ensure!(
            is_right,
            "{class} has {found:?} states, and {listed} are listed"
        );
    }
    let nullable = grammar
        .nonterminals()
        .filter(|&n| grammar.is_nullable(n))
        .map(|n| grammar.name(n).to_owned());
    ensure!(
        nullable.collect::<BTreeSet<_>>() == known.nullable,
        "the nullable symbols differ"
    );
    ensure!(
        members(&grammar, &grammar.first_sets()?) == known.first,
        "FIRST differs"
    );
    let follow = members(&grammar, &grammar.follow_sets()?);
    ensure!(
        follow == known.follow,
        "FOLLOW differs in {:?}",
        &follow ^ &known.follow
    );
    Ok(())
}

fn members(grammar: &Grammar, sets: &TerminalSets) -> BTreeSet<(String, String)> {
    let pairs = grammar.nonterminals().flat_map(|nonterminal| {
        let names = sets
            .terminals(nonterminal)
            .map(|terminal| grammar.definition(terminal).to_string());
        let end = sets.contains_end(nonterminal).then(|| END.to_owned());
        names
            .chain(end)
            .map(move |name| (grammar.name(nonterminal).to_owned(), name))
    });
    pairs.collect()
}
