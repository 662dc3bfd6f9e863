//! Warnings about labels and child names that are used twice by mistake.
//!
//! A repeat is often right: two spellings of one operator share a label, and `items:x (',' items:x)*` collects a list.

use std::collections::{BTreeMap, HashMap};

use cfg_core::{Diagnostic, Form, Grammar, Nonterminal, Rule, Tool};

/// Returns a warning for each such mistake, with the nonterminal in whose rule it is.
pub(crate) fn used_twice(grammar: &Grammar) -> Vec<(Nonterminal, Diagnostic)> {
    let mut warnings = Vec::new();
    // Lark expands one alternative into several rules, and lets any rules share an alias.
    if grammar.native_tool() == Tool::Lark {
        return warnings;
    }
    let mut first_with_label = HashMap::new();
    let single_names = single_names_of_helpers(grammar);
    for rule in grammar.rules() {
        let mut warn = |message: String, help: &str| {
            let warning = Diagnostic::warning(message)
                .at(rule.position())
                .with_help(help);
            warnings.push((rule.lhs(), warning));
        };
        let counts = single_names_of(rule, &single_names);
        // A name that occurs twice inside one form is reported at that form's own rule.
        let is_twice_inside = |name: &str| {
            let mut helpers = rule.rhs().iter().filter_map(|symbol| symbol.nonterminal());
            helpers.any(|helper| single_names[helper.index()].get(name) > Some(&1))
        };
        for (name, _) in counts
            .iter()
            .filter(|&(name, &count)| count > 1 && !is_twice_inside(name))
        {
            let message = format!("the name `{name}` is given to two children of one alternative");
            warn(
                message,
                "a field takes one child, or those of a repetition; rename one of the two",
            );
        }
        let Some(label) = rule.label() else { continue };
        let first: Rule<'_> = *first_with_label.entry((rule.lhs(), label)).or_insert(rule);
        if let Some(difference) = difference(grammar, first, rule) {
            let message =
                format!("the label `{label}` is used twice, on alternatives that {difference}");
            warn(message, "one label is one variant; rename one of the two");
        }
    }
    warnings
}

/// For each child name, the most times that it can occur outside any repetition.
type NameCounts<'g> = BTreeMap<&'g str, usize>;

/// Returns whether a helper stands for a form that occurs at most once.
fn is_single_form(grammar: &Grammar, helper: Nonterminal) -> bool {
    matches!(grammar.form(helper), Some(Form::Group | Form::Option))
}

/// Returns the name counts of each group and option. A nested form is created after its parent, so going through the
/// rules backwards counts it first.
fn single_names_of_helpers(grammar: &Grammar) -> Vec<NameCounts<'_>> {
    let mut all = vec![NameCounts::new(); grammar.nonterminal_count()];
    for rule in grammar
        .rules()
        .rev()
        .filter(|rule| is_single_form(grammar, rule.lhs()))
    {
        for (name, count) in single_names_of(rule, &all) {
            let max = all[rule.lhs().index()].entry(name).or_default();
            *max = count.max(*max);
        }
    }
    all
}

/// Returns the name counts of one rule, including those of its unnamed groups and options.
fn single_names_of<'g>(rule: Rule<'g>, of_helpers: &[NameCounts<'g>]) -> NameCounts<'g> {
    let mut counts = NameCounts::new();
    for (position, symbol) in rule.rhs().iter().enumerate() {
        match (rule.child_name(position), symbol.nonterminal()) {
            (Some(name), _) => *counts.entry(name).or_default() += 1,
            (None, Some(helper)) => {
                for (name, count) in &of_helpers[helper.index()] {
                    *counts.entry(name).or_default() += count;
                }
            }
            (None, None) => {}
        }
    }
    counts
}

/// Returns why two alternatives cannot be one enum variant, worded to end a message, or `None` if they can.
fn difference(grammar: &Grammar, first: Rule<'_>, other: Rule<'_>) -> Option<&'static str> {
    // Returns a rule's number of unnamed values, and the precedence levels of the operators that carry no value.
    let signature = |rule: Rule<'_>| {
        let positions = 0..rule.rhs().len();
        let is_unnamed_value =
            |&position: &usize| rule.carries_value(position) && rule.child_name(position).is_none();
        let dropped = positions
            .clone()
            .filter(|&position| !rule.carries_value(position));
        let levels = dropped.filter_map(|position| {
            let operator = rule.rhs()[position].terminal()?;
            grammar
                .precedence_levels()
                .iter()
                .position(|level| level.terminals().contains(&operator))
        });
        (
            positions.filter(is_unnamed_value).count(),
            levels.collect::<Vec<_>>(),
        )
    };
    let (first_values, first_levels) = signature(first);
    let (other_values, other_levels) = signature(other);
    if first_values != other_values {
        Some("have different numbers of values")
    } else if first_levels != other_levels && !first_levels.is_empty() && !other_levels.is_empty() {
        Some("have different operators, which the value would not tell apart")
    } else {
        None
    }
}
