//! Formats the results of `allparse check` as JSON.

use allparse::cfg_core::RuleId;
use allparse::cfg_inspect::{Class, Conflict, Membership};
use serde_json::{Value, json};

use super::{Findings, Sets, size_name};

pub fn render(findings: &Findings<'_>) -> String {
    let Findings {
        grammar, classes, ..
    } = findings;
    let by_class = |value: &dyn Fn(&Membership) -> Value| {
        object(
            Class::ALL
                .iter()
                .map(|&class| (class.name(), value(classes.get(class)))),
        )
    };
    let by_name = |value: &dyn Fn(&Sets) -> Value| {
        object(
            findings
                .sets
                .iter()
                .map(|sets| (grammar.name(sets.nonterminal), value(sets))),
        )
    };
    let lints = findings.lints.iter().map(|lint| {
        let diagnostic = lint.diagnostic();
        json!({
            "kind": lint.kind().name(),
            "symbol": lint.nonterminal().map(|nonterminal| grammar.name(nonterminal)),
            "line": diagnostic.position().map(|position| position.line()),
            "column": diagnostic.position().map(|position| position.column()),
            "message": diagnostic.message(),
            "help": diagnostic.help(),
        })
    });
    let nullable = findings
        .sets
        .iter()
        .map(|sets| sets.nonterminal)
        .filter(|&nonterminal| grammar.is_nullable(nonterminal));
    // `null` stands for the end of the input.
    let follow = |sets: &Sets| {
        sets.follow
            .iter()
            .map(|name| json!(name))
            .chain(sets.can_end.then_some(Value::Null))
            .collect()
    };
    let fields = [
        ("rules", grammar.rule_count().to_string()),
        ("language", json!(size_name(findings.size)).to_string()),
        ("regular", classes.is_regular().to_string()),
        (
            "classes",
            by_class(&|membership| json!(membership.is_member())),
        ),
        (
            "lalr1_with_precedence",
            json!(classes.is_lalr1_with_precedence()).to_string(),
        ),
        (
            "states",
            by_class(&|membership| json!(membership.state_count())),
        ),
        (
            "conflict_counts",
            by_class(&|membership| json!(membership.conflict_count())),
        ),
        (
            "conflicts",
            by_class(&|membership| membership.conflicts().iter().map(conflict).collect()),
        ),
        ("lints", Value::from_iter(lints).to_string()),
        (
            "nullable",
            Value::from_iter(nullable.map(|nonterminal| grammar.name(nonterminal))).to_string(),
        ),
        ("first", by_name(&|sets| json!(sets.first))),
        ("follow", by_name(&follow)),
    ];
    object(fields.into_iter()) + "\n"
}

/// Formats a JSON object with its keys in the given order. Each value must display as JSON.
fn object<'k>(fields: impl Iterator<Item = (&'k str, impl std::fmt::Display)>) -> String {
    format!(
        "{{{}}}",
        fields
            .map(|(key, value)| format!("{}:{value}", json!(key)))
            .collect::<Vec<_>>()
            .join(",")
    )
}

fn conflict(conflict: &Conflict) -> Value {
    let numbers = |rules: &[RuleId]| Value::from_iter(rules.iter().map(|rule| rule.number()));
    json!({
        "prefix": conflict.prefix().map(|prefix| prefix.tokens()),
        "lookahead": conflict.lookahead(),
        "rules": numbers(conflict.rules()),
        "shifts": numbers(conflict.shift_rules()),
        "accepts": conflict.accepts(),
    })
}
