//! Labels and names that are used twice where that cannot be meant.
//!
//! Twice is often right: two spellings of one operator share a label, and `items:x (',' items:x)*` collects a list.

use std::collections::{BTreeMap, HashMap};

use cfg_core::{Diagnostic, Form, Grammar, Nonterminal, Rule, Tool};

/// A warning for each, with the nonterminal whose rule it is in.
pub(crate) fn used_twice(grammar: &Grammar) -> Vec<(Nonterminal, Diagnostic)> {
    let mut warnings = Vec::new();
    // Lark spells an alternative out into several rules, and its aliases may be shared at will.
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
        // A name that is twice in one form is told at that form's own rule.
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

/// How often each name can stand, at the most, outside any repetition.
type Counts<'g> = BTreeMap<&'g str, usize>;

fn is_single_form(grammar: &Grammar, helper: Nonterminal) -> bool {
    matches!(grammar.form(helper), Some(Form::Group | Form::Option))
}

/// The counts of each group and option. Those inside one are made after it, so they are counted before it.
fn single_names_of_helpers(grammar: &Grammar) -> Vec<Counts<'_>> {
    let mut all = vec![Counts::new(); grammar.nonterminal_count()];
    for rule in grammar
        .rules()
        .rev()
        .filter(|rule| is_single_form(grammar, rule.lhs()))
    {
        for (name, count) in single_names_of(rule, &all) {
            let most = all[rule.lhs().index()].entry(name).or_default();
            *most = count.max(*most);
        }
    }
    all
}

fn single_names_of<'g>(rule: Rule<'g>, of_helpers: &[Counts<'g>]) -> Counts<'g> {
    let mut counts = Counts::new();
    for (place, symbol) in rule.rhs().iter().enumerate() {
        match (rule.child_name(place), symbol.nonterminal()) {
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

/// Why two alternatives cannot be one variant, as the end of a sentence.
fn difference(grammar: &Grammar, one: Rule<'_>, other: Rule<'_>) -> Option<&'static str> {
    // How many unnamed values it has, and the levels of precedence of the operators that it drops.
    let outline = |rule: Rule<'_>| {
        let places = 0..rule.rhs().len();
        let is_unnamed_value =
            |&place: &usize| rule.carries_value(place) && rule.child_name(place).is_none();
        let dropped = places.clone().filter(|&place| !rule.carries_value(place));
        let levels = dropped.filter_map(|place| {
            let operator = rule.rhs()[place].terminal()?;
            grammar
                .precedence_levels()
                .iter()
                .position(|level| level.terminals().contains(&operator))
        });
        (
            places.filter(is_unnamed_value).count(),
            levels.collect::<Vec<_>>(),
        )
    };
    let (one, other) = (outline(one), outline(other));
    if one.0 != other.0 {
        Some("have different numbers of values")
    } else if one.1 != other.1 && !one.1.is_empty() && !other.1.is_empty() {
        Some("have different operators, which the value would not tell apart")
    } else {
        None
    }
}
