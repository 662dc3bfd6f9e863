use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use cfg_core::{Engine, Forest, Grammar, Input, LimitExceeded, Meter, ParseError, Resource};
use cfg_crosscheck::{Contender, Crosscheck};

/// An engine that records the kinds of case that it is given, and answers none.
struct Witness(Grammar, Arc<Mutex<BTreeSet<&'static str>>>);

fn kinds(input: &Input) -> [(&'static str, bool); 14] {
    let grammar = input.grammar();
    let is_hidden = |rule: cfg_core::Rule<'_>| {
        grammar
            .left_corners(rule.id())
            .iter()
            .skip(1)
            .any(|&s| s == rule.lhs().into())
    };
    let is_direct = |name| {
        grammar
            .rules_of(name)
            .any(|rule| rule.rhs().first() == Some(&name.into()))
    };
    [
        ("empty input", input.is_empty()),
        ("long input", input.len() > 512),
        (
            "many symbols",
            grammar.nonterminal_count().min(grammar.terminal_count()) > 512,
        ),
        ("unknown word", input.first_unknown_token().is_some()),
        (
            "overlap",
            (0..input.len()).any(|token| input.terminals_at(token).len() > 1),
        ),
        (
            "literal of several tokens",
            grammar.plain().size() > grammar.size(),
        ),
        (
            "helper",
            grammar.nonterminals().any(|name| grammar.is_helper(name)),
        ),
        ("weights", grammar.is_weighted()),
        ("empty language", !grammar.is_productive(grammar.start())),
        (
            "useless rule",
            grammar.rules().any(|rule| !grammar.is_useful(rule.id())),
        ),
        (
            "long rule",
            grammar.rules().any(|rule| rule.rhs().len() > 6),
        ),
        (
            "empty cycle",
            grammar
                .nonterminals()
                .any(|name| grammar.is_cyclic(name) && grammar.is_nullable(name)),
        ),
        ("hidden left recursion", grammar.rules().any(is_hidden)),
        (
            "indirect left recursion",
            grammar
                .nonterminals()
                .any(|name| grammar.is_left_recursive(name) && !is_direct(name)),
        ),
    ]
}

impl Engine for Witness {
    fn name(&self) -> &str {
        "witness"
    }

    fn grammar(&self) -> &Grammar {
        &self.0
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.run_parse(input, meter).map(drop)
    }

    fn run_parse(&self, input: &Input, _: &mut Meter) -> Result<Forest, ParseError> {
        self.1.lock().unwrap().extend(
            kinds(input)
                .into_iter()
                .filter(|kind| kind.1)
                .map(|kind| kind.0),
        );
        Err(LimitExceeded::new(Resource::Work, 0).into())
    }
}

#[test]
fn a_hundred_grammars_reach_every_kind_of_case() {
    let seen = Arc::new(Mutex::new(BTreeSet::new()));
    let notes = Arc::clone(&seen);
    let witness = Contender::new("witness", move |grammar| {
        Ok(Witness(grammar.clone(), notes.clone()))
    });
    Crosscheck::new([witness.with_textbook(true)])
        .with_grammars(100)
        .run();
    let seen = seen.lock().unwrap();
    assert_eq!(seen.len(), 14, "only {seen:?}");
}
