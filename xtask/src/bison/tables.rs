//! Reads Bison's own tables from its XML report, and runs them as its parser does.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;
use std::process::Command;

use allparse::cfg_core::Associativity;
use allparse::{Grammar, RuleId, Symbol, Terminal};
use anyhow::{Context, Result};
use roxmltree::Node;

use crate::tools::succeed;

/// A parser that reduces this often with no shift is in a loop of unit or empty rules.
const MAX_CONSECUTIVE_REDUCTIONS: usize = 1_000;

/// A node of Bison's tree, with the nodes of its nonterminals.
pub struct Reduction {
    pub rule: RuleId,
    pub span: Range<usize>,
    pub children: Vec<Reduction>,
}

#[derive(Clone, Copy)]
enum Action {
    /// A shift or a goto.
    Goto(usize),
    Reduce(RuleId),
    Accept,
    Error,
}

pub struct BisonTables<'g> {
    grammar: &'g Grammar,
    /// Each state's actions, keyed by a symbol's name or by `$default`.
    actions: Vec<HashMap<String, Action>>,
    pub has_conflicts: bool,
}

fn name(symbol: Symbol) -> String {
    match symbol {
        Symbol::Nonterminal(nonterminal) => format!("n{}", nonterminal.index()),
        Symbol::Terminal(terminal) => format!("T{}", terminal.index()),
    }
}

/// Writes the grammar as a Yacc file, with generated symbol names, and with the rules in their source order.
fn yacc_file(grammar: &Grammar) -> Result<String> {
    let mut text = format!("%start {}\n", name(grammar.start().into()));
    for terminal in grammar.terminals() {
        writeln!(text, "%token {}", name(terminal.into()))?;
    }
    for level in grammar.precedence_levels() {
        let keyword = match level.associativity() {
            Associativity::Left => "%left",
            Associativity::Right => "%right",
            Associativity::NonAssociative => "%nonassoc",
            _ => "%precedence",
        };
        let names: Vec<_> = level
            .terminals()
            .iter()
            .map(|&terminal| name(terminal.into()))
            .collect();
        writeln!(text, "{keyword} {}", names.join(" "))?;
    }
    text += "%%\n";
    let mut rules: Vec<_> = grammar.rules().collect();
    rules.sort_by_key(|rule| rule.position());
    for rule in rules {
        let rhs: Vec<_> = rule.rhs().iter().map(|&symbol| name(symbol)).collect();
        let level = rule
            .precedence()
            .map(|terminal| format!(" %prec {}", name(terminal.into())));
        writeln!(
            text,
            "{}: {}{} ;",
            name(rule.lhs().into()),
            rhs.join(" "),
            level.unwrap_or_default()
        )?;
    }
    Ok(text)
}

fn elements<'a, 'x>(node: Node<'a, 'x>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.descendants()
        .filter(move |inner| inner.has_tag_name(tag))
}

impl<'g> BisonTables<'g> {
    /// Runs Bison on the grammar.
    pub fn build(grammar: &'g Grammar) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("g.y"), yacc_file(grammar)?)?;
        succeed(
            Command::new("bison")
                .args(["--xml", "-Wnone", "g.y"])
                .current_dir(&folder),
        )?;
        let xml = std::fs::read_to_string(folder.path().join("g.xml"))?;
        let report = roxmltree::Document::parse(&xml)?;

        // Bison numbers the rules in its own way, so they are matched with ours by their symbols.
        let symbol_names = |rule: allparse::Rule<'_>| {
            let symbols = [rule.lhs().into()]
                .into_iter()
                .chain(rule.rhs().iter().copied());
            (symbols.map(name).collect::<Vec<_>>(), rule.id())
        };
        let ours: HashMap<Vec<String>, RuleId> = grammar.rules().map(symbol_names).collect();
        let mut rules = HashMap::new();
        for rule in elements(report.root(), "rules").flat_map(|rules| elements(rules, "rule")) {
            let symbols = elements(rule, "lhs").chain(elements(rule, "symbol"));
            let names: Vec<String> = symbols
                .filter_map(|symbol| symbol.text())
                .map(String::from)
                .collect();
            rules.extend(rule.attribute("number").zip(ours.get(&names).copied()));
        }

        let mut tables = Self {
            grammar,
            actions: Vec::new(),
            has_conflicts: false,
        };
        for state in elements(report.root(), "state") {
            let mut actions = HashMap::new();
            for entry in elements(state, "actions").flat_map(|all| all.descendants()) {
                let Some(symbol) = entry.attribute("symbol") else {
                    continue;
                };
                let action = match (entry.tag_name().name(), entry.attribute("rule")) {
                    ("transition", _) => {
                        Action::Goto(entry.attribute("state").context("no state")?.parse()?)
                    }
                    ("error", _) => Action::Error,
                    _ if entry.attribute("enabled") == Some("false") => {
                        tables.has_conflicts = true;
                        continue;
                    }
                    (_, Some("accept")) => Action::Accept,
                    (_, rule) => Action::Reduce(
                        *rule
                            .and_then(|rule| rules.get(rule))
                            .context("no such rule")?,
                    ),
                };
                // An error comes before the reductions, and overrides them.
                actions.entry(symbol.to_owned()).or_insert(action);
            }
            tables.actions.push(actions);
        }
        Ok(tables)
    }

    /// Returns Bison's tree, or `None` if its parser rejects the tokens or never ends.
    pub fn parse(&self, tokens: &[Terminal]) -> Option<Reduction> {
        // Each state, the token where the symbol that led to it starts, and that symbol's node.
        let mut stack: Vec<(usize, usize, Option<Reduction>)> = vec![(0, 0, None)];
        let (mut at, mut in_a_row) = (0, 0);
        while in_a_row < MAX_CONSECUTIVE_REDUCTIONS {
            let actions = &self.actions[stack.last()?.0];
            let next = tokens
                .get(at)
                .map_or("$end".into(), |&terminal| name(terminal.into()));
            match *actions.get(&next).or_else(|| actions.get("$default"))? {
                Action::Error => return None,
                Action::Accept => return stack.swap_remove(1).2,
                Action::Goto(state) => {
                    stack.push((state, at, None));
                    (at, in_a_row) = (at + 1, 0);
                }
                Action::Reduce(rule) => {
                    let (lhs, length) = (
                        self.grammar.rule(rule).lhs(),
                        self.grammar.rule(rule).rhs().len(),
                    );
                    let popped = stack.split_off(stack.len() - length);
                    let start = popped.first().map_or(at, |first| first.1);
                    let children = popped.into_iter().filter_map(|entry| entry.2).collect();
                    let &Action::Goto(state) =
                        self.actions[stack.last()?.0].get(&name(lhs.into()))?
                    else {
                        return None;
                    };
                    stack.push((
                        state,
                        start,
                        Some(Reduction {
                            rule,
                            span: start..at,
                            children,
                        }),
                    ));
                    in_a_row += 1;
                }
            }
        }
        None
    }
}
