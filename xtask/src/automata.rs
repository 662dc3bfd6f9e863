//! The `automata` part of the cross-check: compares generated automata with their grammars and their conversions.

use std::collections::HashSet;

use allparse::automata::{Acceptance, Automaton, Construction, Network, Pushdown};
use anyhow::{Context, Result, ensure};
use cfg_core::{Engine, Grammar, Input, Limits, ParseError};
use cfg_formats::jflap::{self, Structure};
use fastrand::Rng;
use rayon::prelude::*;
use rtn::network::{Label, Step};
use rtn::textbook::{Driver, Order};

const MAX_WORD_LENGTH: u32 = 4;

/// Checks the automata with these numbers, prints the outcome, and says whether all are right.
pub fn check(seed: u64, numbers: std::ops::Range<u64>) -> bool {
    let check_one = |number: u64| {
        let random =
            &mut Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(number).u64(..));
        let (text, check): (String, fn(&str) -> Result<usize>) = match number % 4 {
            0 => (network(random, false), check_network),
            1 => (network(random, true), check_network),
            _ => (pushdown(random), check_pushdown),
        };
        check(&text).with_context(|| {
            format!("--engine automata --seed {seed} --first {number} --grammars 1\n{text}")
        })
    };
    let count = numbers.end - numbers.start;
    let outcome = numbers
        .into_par_iter()
        .map(check_one)
        .try_reduce(|| 0, |a, b| Ok(a + b));
    match &outcome {
        Ok(accepted) => {
            println!(
                "automata: {count} agree on {} words each; {accepted} were accepted",
                words().len()
            );
        }
        Err(error) => println!("automata: FAILED {error:#}"),
    }
    outcome.is_ok()
}

fn pick<'a>(random: &mut Rng, items: &[&'a str]) -> &'a str {
    items[random.u32(..items.len() as u32) as usize]
}

fn network(random: &mut Rng, has_calls: bool) -> String {
    let states = &["p", "q", "r", "s", "t"][..random.u32(2..6) as usize];
    let labels = &["a", "b", "a", "b", "ε", "@'p'", "@'q'"][..if has_calls { 7 } else { 5 }];
    let mut text = format!(
        "%start 'p'\n%final '{}' '{}'\n",
        pick(random, states),
        pick(random, states)
    );
    for _ in 0..random.u32(2..10) {
        text += &format!(
            "{} {} {}\n",
            pick(random, labels),
            pick(random, states),
            pick(random, states)
        );
    }
    text
}

fn pushdown(random: &mut Rng) -> String {
    let states = &["p", "q", "r"][..random.u32(1..4) as usize];
    let strings = [
        "ε",
        "ε",
        "'X'",
        "'Y'",
        "'X'",
        "'Y'",
        "'X' 'Y'",
        "'Y' 'X'",
        "'X' 'X'",
        "'Y' 'X' 'Y'",
    ];
    let pops = if random.bool() {
        &strings[2..6]
    } else {
        &strings[..9]
    };
    let how = pick(random, &["final-state", "empty-stack"]);
    let mut text = format!(
        "%accept {how}\n%start 'p'\n%final '{}'\n",
        pick(random, states)
    );
    text += &format!("%stack {}\n", pick(random, &strings[1..7]));
    for _ in 0..random.u32(2..10) {
        let parts = [
            states,
            &["a", "b", "a", "b", "ε"],
            pops,
            &["->"],
            states,
            &strings,
        ];
        text += &(parts.map(|choices| pick(random, choices)).join(" ") + "\n");
    }
    text
}

/// Returns every word over `a` and `b` of up to [`MAX_WORD_LENGTH`] letters.
fn words() -> Vec<String> {
    let word = |length, bits: u32| {
        (0..length)
            .map(|at| if bits >> at & 1 == 0 { "a " } else { "b " })
            .collect()
    };
    (0..=MAX_WORD_LENGTH)
        .flat_map(|length| (0..1 << length).map(move |bits| word(length, bits)))
        .collect()
}

fn input(alphabet: &Grammar, word: &str) -> Result<Input> {
    Ok(Input::from_text(alphabet, word, &Limits::default())?)
}

/// Returns whether the automaton accepts each of [`words`].
fn language(automaton: &Automaton) -> Result<Vec<bool>> {
    words()
        .iter()
        .map(|word| Ok(automaton.accepts_input(&input(automaton.alphabet(), word)?)?))
        .collect()
}

fn require_same(what: &str, found: &[bool], expected: &[bool]) -> Result<()> {
    for (word, (found, expected)) in words().iter().zip(found.iter().zip(expected)) {
        ensure!(
            found == expected,
            "on `{word}` the automaton says {expected}, and {what} says {found}"
        );
    }
    Ok(())
}

/// Checks that `others` and the standard conversions have the automaton's language. Returns how many words it accepts.
fn check_conversions(automaton: &Automaton, mut others: Vec<(&str, Automaton)>) -> Result<usize> {
    let (limits, expected) = (&Limits::default(), language(automaton)?);
    let grammar = automaton.to_grammar(limits)?;
    let parser = allparse::Parser::new(&grammar.to_string().parse()?)?;
    let parsed = words()
        .iter()
        .map(|word| parser.recognize(word))
        .collect::<Result<Vec<_>, _>>()?;
    require_same("its grammar", &parsed, &expected)?;
    let Structure::Automaton(file) = jflap::read(&automaton.to_jflap(limits)?.to_jff()?)? else {
        unreachable!()
    };
    others.push(("its JFLAP file", Automaton::from_jflap(&file, limits)?));
    others.push((
        "its pushdown automaton",
        Automaton::Pushdown(automaton.to_pushdown(limits)?),
    ));
    // Larger grammars make these slow, and add nothing.
    if grammar.size() < 40 {
        others.push((
            "its grammar's network",
            Automaton::Network(Network::from_grammar(&grammar, limits)?),
        ));
        for how in [
            Construction::TopDown,
            Construction::Greibach,
            Construction::ShiftReduce,
            Construction::ThreeState,
        ] {
            others.push((
                "its grammar's automaton",
                Automaton::Pushdown(Pushdown::from_grammar(&grammar, how, limits)?),
            ));
        }
    }
    others
        .iter()
        .try_for_each(|(what, other)| require_same(what, &language(other)?, &expected))?;
    Ok(expected.iter().filter(|&&is_accepted| is_accepted).count())
}

/// Checks a network's conversions, its accepting paths, and Steels' parser in each task order.
fn check_network(text: &str) -> Result<usize> {
    let (network, limits) = (text.parse::<Network>()?, &Limits::default());
    let mut others = vec![
        ("its table", network.to_string().parse()?),
        (
            "its serde form",
            serde_json::from_str(&serde_json::to_string(&network)?)?,
        ),
        (
            "the network of its paths",
            Network::from_grammar(&network.to_grammar(limits)?, limits)?,
        ),
    ];
    if network.is_finite() {
        let (subsets, minimal) = (network.determinize(limits)?, network.minimize(limits)?);
        ensure!(
            subsets.is_deterministic() && minimal.is_deterministic(),
            "the result is not deterministic"
        );
        let again = Network::from_regular_grammar(&network.to_regular_grammar(limits)?, limits)?;
        ensure!(
            again.minimize(limits)?.states().len() == minimal.states().len(),
            "there are two minimal automata"
        );
        others.extend([
            ("its subsets", subsets),
            ("its minimal form", minimal),
            ("its regular grammar", again),
        ]);
    }
    let driver = Driver::network(&network);
    for word in words() {
        let input = input(network.alphabet(), &word)?;
        let steps = network.run(&input)?;
        ensure!(
            steps
                .as_ref()
                .is_none_or(|steps| is_a_path(&network, steps, &input)),
            "the path for `{word}` is wrong"
        );
        let (input, mut first) = (input.with_limits(Limits::default().with_work(10_000)), None);
        for order in [Order::BreadthFirst, Order::Backtracking, Order::BottomUp] {
            let tasks = match driver.run(&input, order) {
                // A cycle that reads nothing makes tasks without end.
                Err(ParseError::Limit(_)) => continue,
                outcome => outcome?,
            };
            let mut paths: Vec<_> = tasks
                .paths()
                .map(|path| (path.derivation(), path.bracketing()))
                .collect();
            paths.sort();
            ensure!(
                tasks.accepts() == steps.is_some(),
                "the tasks for `{word}` are wrong in the order {order:?}"
            );
            ensure!(
                *first.get_or_insert(paths.clone()) == paths,
                "the order {order:?} changes the paths of `{word}`"
            );
        }
    }
    let others = others
        .into_iter()
        .map(|(what, other)| (what, Automaton::Network(other)));
    check_conversions(&Automaton::Network(network), others.collect())
}

/// Whether `steps` is an accepting path for `input`, by replaying it.
fn is_a_path(network: &Network, steps: &[Step], input: &Input) -> bool {
    let (mut state, mut position, mut returns) = (Some(network.start()), 0, Vec::new());
    for &step in steps {
        state = match step {
            Step::Return => returns
                .pop()
                .filter(|_| state.is_some_and(|state| network.is_final(state))),
            Step::Take(arc) if Some(arc.from) != state => return false,
            Step::Take(arc) => match arc.label {
                Label::Empty => Some(arc.to),
                Label::Read(terminal) => {
                    position += 1;
                    input.matches(position - 1, terminal).then_some(arc.to)
                }
                Label::Call(called) => {
                    returns.push(arc.to);
                    Some(called)
                }
            },
        };
    }
    state.is_some_and(|state| network.is_final(state))
        && returns.is_empty()
        && position == input.len()
}

fn check_pushdown(text: &str) -> Result<usize> {
    let (pushdown, limits) = (text.parse::<Pushdown>()?, &Limits::default());
    let grammar = pushdown.to_grammar(limits)?;
    ensure!(
        grammar.useful_rules().count() == grammar.rule_count(),
        "its grammar has a useless rule"
    );
    for word in words() {
        check_by_definition(&pushdown, &input(pushdown.alphabet(), &word)?)
            .with_context(|| format!("on `{word}`"))?;
    }
    let others = [
        ("its table", pushdown.to_string().parse()?),
        (
            "its serde form",
            serde_json::from_str(&serde_json::to_string(&pushdown)?)?,
        ),
        (
            "its final-state form",
            pushdown.converted_to(Acceptance::FinalState, limits)?,
        ),
        (
            "its empty-stack form",
            pushdown.converted_to(Acceptance::EmptyStack, limits)?,
        ),
    ];
    check_conversions(
        &Automaton::Pushdown(pushdown),
        others
            .map(|(what, converted)| (what, Automaton::Pushdown(converted)))
            .into(),
    )
}

/// Checks one verdict. An accepting computation is replayed move by move. For a rejection, a search confirms that no
/// computation with a stack of at most `MAX_STACK_HEIGHT` accepts.
fn check_by_definition(pushdown: &Pushdown, input: &Input) -> Result<()> {
    const MAX_STACK_HEIGHT: usize = 5;
    let after = |(state, position, stack): &(_, usize, Vec<_>), step: &pda::pushdown::Move| {
        let is_allowed =
            step.from == *state && step.read.is_none_or(|read| input.matches(*position, read));
        let rest = stack.strip_prefix(&step.pop[..]).filter(|_| is_allowed)?;
        Some((
            step.to,
            position + usize::from(step.read.is_some()),
            [&step.push[..], rest].concat(),
        ))
    };
    let accepts = |(state, position, stack): &(_, usize, Vec<_>)| {
        let by_state = pushdown.acceptance() == Acceptance::FinalState;
        *position == input.len()
            && if by_state {
                pushdown.is_final(*state)
            } else {
                stack.is_empty()
            }
    };
    let first = (pushdown.start(), 0, pushdown.initial_stack().to_vec());
    if let Some(computation) = pushdown.run(input)? {
        let last = computation
            .moves()
            .iter()
            .try_fold(first, |now, &index| after(&now, &pushdown.moves()[index]));
        ensure!(
            last.is_some_and(|last| accepts(&last)),
            "its computation is wrong"
        );
        return Ok(());
    }
    let (mut pending, mut seen) = (vec![first], HashSet::new());
    while let Some(now) = pending.pop() {
        ensure!(!accepts(&now), "it rejects, though a computation accepts");
        if now.2.len() <= MAX_STACK_HEIGHT && seen.insert(now.clone()) {
            pending.extend(pushdown.moves().iter().filter_map(|step| after(&now, step)));
        }
    }
    Ok(())
}
