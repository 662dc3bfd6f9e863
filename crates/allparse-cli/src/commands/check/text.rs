//! Formats the results of `allparse check` as human-readable text.

use allparse::Source;
use allparse::cfg_core::{Grammar, RuleId};
use allparse::cfg_inspect::{Class, Conflict, Lint, LintKind};

use super::{Findings, columns, size_name};
use crate::report::{self, counted, shortened};
use crate::terminal::{self, printable};

/// Without `--all`, the report shows this many warnings of one kind, left-recursive names, and rules of one action.
const MAX_WARNINGS: usize = 3;
const MAX_NAMES: usize = 8;
const MAX_RULES: usize = 3;
/// Quoting a source line scans the file up to it, so warnings after this many give only their line number.
const MAX_EXCERPTS: usize = 500;
const MAX_COLUMN_WIDTH: usize = 40;

/// Formats the report: warnings, sizes, sets, and the verdict for each class. `all` is the flag `--all`.
pub fn render(findings: &Findings<'_>, file: &Source<'_>, all: bool) -> String {
    let Findings {
        grammar, classes, ..
    } = findings;
    let (recursive, warnings): (Vec<_>, _) = findings
        .lints
        .iter()
        .partition(|lint| lint.kind() == LintKind::LeftRecursion);
    let mut text = render_warnings(&warnings, file, all);
    let sizes = [
        (grammar.rule_count(), "rule"),
        (grammar.nonterminal_count(), "nonterminal"),
        (grammar.terminal_count(), "terminal"),
    ];
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(", ");
    text += &format!(
        "{sizes}, {}\nthe language is {}\n",
        counted(warnings.len(), "warning"),
        size_name(findings.size)
    );
    if !recursive.is_empty() {
        let names = recursive.iter().filter_map(|lint| {
            let line = lint
                .diagnostic()
                .position()
                .map(|position| format!(" (line {})", position.line()));
            Some(shortened(grammar.name(lint.nonterminal()?)) + &line.unwrap_or_default())
        });
        text += &format!(
            "left-recursive: {}\n",
            truncate_list(names.collect(), if all { usize::MAX } else { MAX_NAMES }).join(", ")
        );
    }
    text += &render_sets(findings);
    if !grammar.precedence_levels().is_empty() {
        text += "\nbefore precedence:";
    }
    text += &format!(
        "\nregular  {}\n",
        if classes.is_regular() { "yes" } else { "no" }
    );
    // Classes often share their first conflict. Without `--all` it is not repeated.
    let mut last_shown = None;
    for &class in Class::ALL {
        let membership = classes.get(class);
        let mut facts = vec![
            membership
                .is_member()
                .map_or(
                    "undecided",
                    |is_member| if is_member { "yes" } else { "no" },
                )
                .to_owned(),
        ];
        facts.extend(
            membership
                .state_count()
                .map(|states| counted(states, "state")),
        );
        let at_least = if membership.limit_exceeded().is_some() {
            "at least "
        } else {
            ""
        };
        let count = membership.conflict_count();
        if count > 0 {
            facts.push(format!("{at_least}{}", counted(count, "conflict")));
        }
        text += &format!("{class:<8} {}\n", facts.join(", "));
        for conflict in membership
            .conflicts()
            .iter()
            .take(if all { usize::MAX } else { 1 })
        {
            if all || last_shown.replace(conflict) != Some(conflict) {
                text += &render_conflict(
                    grammar,
                    class,
                    conflict,
                    if all { usize::MAX } else { MAX_RULES },
                );
            }
        }
        if all && membership.conflicts().len() >= 2_000 {
            text += "  further conflicts are only counted\n";
        }
    }
    if !grammar.precedence_levels().is_empty() {
        let verdicts = |is_lalr1| if is_lalr1 { "LALR(1)" } else { "not LALR(1)" };
        text += &format!(
            "\nwith precedence: {}\n",
            classes
                .is_lalr1_with_precedence()
                .map_or("undecided", verdicts)
        );
    }
    if !all
        && Class::ALL
            .iter()
            .any(|&class| classes.get(class).conflicts().len() > 1)
    {
        text += "\n--all shows more conflicts.\n";
    }
    text
}

/// Keeps the first `max_items`, and replaces the rest with "and N more" if there are at least two.
fn truncate_list(mut items: Vec<String>, max_items: usize) -> Vec<String> {
    if items.len() > max_items.saturating_add(1) {
        let more = items.split_off(max_items).len();
        items.push(format!("and {more} more"));
    }
    items
}

fn render_warnings(warnings: &[&Lint], file: &Source<'_>, all: bool) -> String {
    let (mut text, mut counts) = (String::new(), std::collections::BTreeMap::new());
    for (index, lint) in warnings.iter().enumerate() {
        let count = counts
            .entry(lint.kind().name())
            .and_modify(|count| *count += 1)
            .or_insert(1);
        if all && index >= MAX_EXCERPTS {
            text += &format!(
                "warning: {}\n",
                printable(lint.diagnostic().to_string().chars())
            );
        } else if all || *count <= MAX_WARNINGS {
            text += &(terminal::render(lint.diagnostic(), Some(file)) + "\n");
        }
    }
    let hidden = counts.iter().filter(|kind| !all && *kind.1 > MAX_WARNINGS);
    let hidden: Vec<_> = hidden
        .map(|(kind, count)| format!("{} more {kind}", count - MAX_WARNINGS))
        .collect();
    if !hidden.is_empty() {
        text += &format!("--all shows {}.\n\n", hidden.join(", "));
    }
    text
}

fn render_sets(findings: &Findings<'_>) -> String {
    if findings.sets.is_empty() {
        return String::new();
    }
    let quoted = |name: &String| {
        if name == "$" || name.contains(' ') {
            format!("'{name}'")
        } else {
            name.clone()
        }
    };
    let mut rows = vec![["", "nullable", "FIRST", "FOLLOW"].map(String::from)];
    for sets in &findings.sets {
        let follow = sets
            .follow
            .iter()
            .map(quoted)
            .chain(sets.can_end.then(|| "$".into()));
        let row = [
            findings.grammar.name(sets.nonterminal).into(),
            if findings.grammar.is_nullable(sets.nonterminal) {
                "yes"
            } else {
                "no"
            }
            .into(),
            sets.first.iter().map(quoted).collect::<Vec<_>>().join(" "),
            follow.collect::<Vec<_>>().join(" "),
        ];
        rows.push(row.map(|cell: String| printable(cell.chars())));
    }
    format!("\n{}", columns::align(&rows, MAX_COLUMN_WIDTH))
}

/// Formats a conflict: an input that reaches it, and up to `max_items` rules for each competing action.
fn render_conflict(
    grammar: &Grammar,
    class: Class,
    conflict: &Conflict,
    max_items: usize,
) -> String {
    let prefix = conflict
        .prefix()
        .map_or("(a very long input)".into(), |prefix| {
            shortened(&prefix.text())
        });
    let next = conflict.lookahead().map_or(
        if class == Class::Lr0 {
            String::new()
        } else {
            "$".into()
        },
        shortened,
    );
    let mut text = format!("  at: {}\n", format!("{prefix} • {next}").trim());
    let mut add = |action: &str, rules: &[RuleId]| {
        for rule in truncate_list(
            rules
                .iter()
                .map(|&rule| report::rule(grammar, rule))
                .collect(),
            max_items,
        ) {
            text += &format!("    {action} {rule}\n");
        }
    };
    add(
        if class == Class::Ll1 {
            "expand"
        } else {
            "reduce"
        },
        conflict.rules(),
    );
    add("shift ", conflict.shift_rules());
    text + if conflict.accepts() {
        "    accept\n"
    } else {
        ""
    }
}
