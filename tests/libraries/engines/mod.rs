//! Behaviour that every engine, and `auto`, must have.

mod forests;
mod inputs;
mod limits;
mod misuse;
mod precedence;
mod stored;
mod stream;
mod training;
mod weights;

use allparse::{Engine, Grammar};

/// Runs a check on every engine and on `auto`. A failure names the engine.
fn on_every_engine(grammar: &str, check: impl Fn(&dyn Engine)) {
    let grammar: Grammar = grammar.parse().unwrap();
    for entry in allparse::engines()
        .iter()
        .chain(allparse::find_engine("auto"))
    {
        println!("{}", entry.name());
        check(&*entry.prepare(&grammar).unwrap());
    }
}

/// The engines that are linear on a long deterministic input.
fn on_linear_engines(grammar: &str, check: impl Fn(&dyn Engine)) {
    on_every_engine(grammar, |engine| {
        if ["rtn", "pda", "dpda", "glennie", "auto"].contains(&engine.name()) {
            check(engine);
        }
    });
}
