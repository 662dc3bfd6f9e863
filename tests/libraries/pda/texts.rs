//! The automata and computations of Carvalho, Steels and the lecture.

use pda::pushdown::{Acceptance, Configuration, Construction, Pushdown};
use pda::textbook::{Event, Machine, tasks};
use pda::{Engine, Grammar, Input, Limits};

fn automaton(rows: &str) -> Pushdown {
    rows.replace(';', "\n").parse().unwrap()
}

fn input(automaton: &Pushdown, text: &str) -> Input {
    Input::from_text(automaton.alphabet(), text, &Limits::default()).unwrap()
}

fn stack(automaton: &Pushdown, at: &Configuration) -> String {
    at.stack
        .iter()
        .map(|&symbol| automaton.symbol_name(symbol))
        .collect()
}

fn computation(automaton: &Pushdown, text: &str) -> String {
    let run = automaton.run(&input(automaton, text)).unwrap().unwrap();
    let show = |at: Configuration| {
        format!(
            "{},{},{}",
            automaton.name(at.state),
            &text[at.position..],
            stack(automaton, &at)
        )
    };
    run.configurations().map(show).collect::<Vec<_>>().join(" ")
}

fn assert_language(automaton: &Pushdown, letters: &str, holds: impl Fn(&str) -> bool) {
    let mut words = vec![String::new()];
    for _ in 0..=6 {
        words
            .iter()
            .for_each(|word| assert_eq!(automaton.accepts(word).unwrap(), holds(word), "{word}"));
        words = words
            .iter()
            .flat_map(|word| letters.chars().map(move |letter| format!("{word}{letter}")))
            .collect();
    }
}

fn is_mirrored(word: &str) -> bool {
    word.chars().rev().eq(word.chars())
}

#[test]
fn carvalho_example_1_accepts_by_empty_stack() {
    let automaton = automaton(
        "%accept empty-stack; %stack Z; q0 a Z -> q0 a Z; q0 b Z -> q0 b Z; q0 a a -> q0 a a; q0 a b -> q0 a b; \
         q0 b a -> q0 b a; q0 b b -> q0 b b; q0 a a -> q1; q0 b b -> q1; q0 ε Z -> q1; q1 a a -> q1; q1 b b -> q1; q1 ε Z -> q1",
    );
    assert_eq!(
        computation(&automaton, "abbbba"),
        "q0,abbbba,Z q0,bbbba,aZ q0,bbba,baZ q0,bba,bbaZ q1,ba,baZ q1,a,aZ q1,,Z q1,,"
    );
    assert_language(&automaton, "ab", |word| {
        is_mirrored(word) && word.len() % 2 == 0
    });
    assert!(
        !automaton
            .judged_by(Acceptance::FinalState)
            .accepts("abbbba")
            .unwrap()
    );
}

#[test]
fn carvalho_example_2_is_the_automaton_of_theorem_2_1() {
    let grammar: Grammar = "S -> aa | bb | aSa | bSb".parse().unwrap();
    let automaton =
        Pushdown::from_grammar(&grammar, Construction::TopDown, &Limits::default()).unwrap();
    let moves: Vec<_> = automaton
        .moves()
        .iter()
        .map(|step| automaton.spell(step))
        .collect();
    let expected = "q ε S -> q a a; q ε S -> q b b; q ε S -> q a S a; q ε S -> q b S b; q a a -> q ε; q b b -> q ε";
    assert_eq!(moves.join("; "), expected);
    assert_eq!(
        Machine::new(&grammar)
            .unwrap()
            .parse("abbbba")
            .unwrap()
            .first_tree()
            .unwrap()
            .derivation(),
        [3, 4, 2]
    );
    for how in [
        Construction::TopDown,
        Construction::Greibach,
        Construction::ShiftReduce,
    ] {
        let automaton = Pushdown::from_grammar(&grammar, how, &Limits::default()).unwrap();
        assert_language(&automaton, "ab", |word| {
            is_mirrored(word) && word.len() % 2 == 0 && !word.is_empty()
        });
        assert_eq!(
            automaton.moves().iter().all(|step| step.read.is_some()),
            how == Construction::Greibach
        );
    }
}

#[test]
fn carvalho_prunes_left_recursion_by_length_and_other_branches_by_c() {
    let grammar: Grammar = "E -> E '+' T | T\nT -> 'n' | '(' E ')'".parse().unwrap();
    let machine = Machine::new(&grammar).unwrap();
    let (matrices, own) = (machine.matrices(), machine.matrices().grammar());
    let [e, t] = ["E", "T"].map(|name| own.find_nonterminal(name).unwrap());
    let [n, plus] = ["n", "+"].map(|text| own.find_literal(text).unwrap());
    assert!(matrices.a(t, n) && !matrices.a(e, n));
    assert!(matrices.b(e, e) && matrices.b(e, t) && !matrices.b(t, e));
    assert!(matrices.c(e, n) && !matrices.c(e, plus));
    let steps = |text| {
        machine
            .steps(&machine.tokenize(text, &Limits::default()).unwrap())
            .unwrap()
    };
    assert!(
        matches!(steps("n+n")[..2], [ref a, ref b] if matches!((a.event, b.event), (Event::Expand(_), Event::TooLong(_))))
    );
    assert!(
        steps("n+n")
            .iter()
            .all(|step| step.stack.len() <= 3 - step.position)
    );
    assert_eq!(
        steps("+n")
            .iter()
            .map(|step| step.event)
            .collect::<Vec<_>>(),
        [Event::CannotBegin]
    );
}

#[test]
fn steels_examples_2_3_and_2_4_have_their_tasks() {
    let automaton = automaton(
        "%accept empty-stack; %stack R; Q1 0 R -> Q1 B R; Q1 0 B -> Q1 B B; Q1 0 G -> Q1 B G; Q1 c R -> Q2 R; \
         Q1 c B -> Q2 B; Q1 c G -> Q2 G; Q2 0 B -> Q2 λ; Q2 λ R -> Q2 λ; Q1 1 R -> Q1 G R; Q1 1 B -> Q1 G B; \
         Q1 1 G -> Q1 G G; Q2 1 G -> Q2 λ",
    );
    let tasks = tasks(&automaton, &input(&automaton, "101c101")).unwrap();
    let show = |at: &Configuration| {
        format!(
            "{},{},{}",
            at.position + 1,
            automaton.name(at.state),
            stack(&automaton, at)
        )
    };
    assert_eq!(
        tasks
            .iter()
            .map(|task| show(&task.configuration))
            .collect::<Vec<_>>()
            .join(" "),
        "1,Q1,R 2,Q1,GR 3,Q1,BGR 4,Q1,GBGR 5,Q2,GBGR 6,Q2,BGR 7,Q2,GR 8,Q2,R 8,Q2,"
    );
    assert_eq!(tasks.iter().position(|task| task.is_valid_end), Some(8));
    assert_eq!(automaton.clashes().count(), 0);
    assert_language(&automaton, "01c", |word| {
        is_mirrored(word) && word.matches('c').count() == 1
    });
}

#[test]
fn steels_problem_2_1_accepts_a_word_and_its_reverse() {
    let automaton = automaton(
        "%accept empty-stack; %stack R; Q1 0 R -> Q1 B R; Q1 1 R -> Q1 G R; Q1 0 B -> Q1 B B; Q1 0 B -> Q2; \
         Q1 0 G -> Q1 B G; Q1 1 B -> Q1 G B; Q1 1 G -> Q1 G G; Q1 1 G -> Q2; Q2 0 B -> Q2; Q2 1 G -> Q2; Q1 λ R -> Q2; \
         Q2 λ R -> Q2",
    );
    for text in ["001100", "110011"] {
        assert_eq!(
            tasks(&automaton, &input(&automaton, text))
                .unwrap()
                .iter()
                .filter(|task| task.is_valid_end)
                .count(),
            1
        );
    }
    assert_eq!(automaton.clashes().count(), 4);
    assert_language(&automaton, "01", |word| {
        is_mirrored(word) && word.len() % 2 == 0
    });
}

#[test]
fn the_lectures_automaton_starts_with_an_empty_stack() {
    let automaton = automaton(
        "%final q0 q3; q0 a ε -> q1 Δ; q1 a ε -> q1 A; q1 b A -> q2; q1 b Δ -> q3; q2 b A -> q2; q2 b Δ -> q3",
    );
    assert_eq!(
        computation(&automaton, "aabb"),
        "q0,aabb, q1,abb,Δ q1,bb,AΔ q2,b,Δ q3,,"
    );
    assert_language(&automaton, "ab", |word| {
        word == "a".repeat(word.len() / 2) + &"b".repeat(word.len() / 2)
    });
}

#[test]
fn the_lectures_automaton_of_a_grammar_follows_its_derivations() {
    let automaton = automaton(
        "%final qf; q0 ε ε -> q S '#'; q ε S -> q a S b S; q ε S -> q b S a S; q ε S -> q; q a a -> q; q b b -> q; q ε '#' -> qf",
    );
    let tasks = tasks(&automaton, &input(&automaton, "abab")).unwrap();
    let stacks = |end: usize| {
        let path = std::iter::successors(Some(&tasks[end]), |task| {
            tasks.get(task.anchor.checked_sub(1)?)
        });
        let mut stacks: Vec<_> = path
            .map(|task| stack(&automaton, &task.configuration))
            .collect();
        stacks.reverse();
        stacks.join(" ")
    };
    let computations: Vec<_> = (0..tasks.len())
        .filter(|&task| tasks[task].is_valid_end)
        .map(stacks)
        .collect();
    assert_eq!(computations.len(), 2);
    assert!(
        computations.contains(&" S# aSbS# SbS# bSaSbS# SaSbS# aSbS# SbS# bS# S# # ".to_owned())
    );
    assert_language(&automaton, "ab", |word| {
        2 * word.matches('a').count() == word.len()
    });
    let forest = Machine::new(&"S -> aSbS | bSaS | ε".parse().unwrap())
        .unwrap()
        .parse("abab")
        .unwrap();
    let mut derivations: Vec<_> = forest.trees().map(|tree| tree.derivation()).collect();
    derivations.sort();
    assert_eq!(derivations, [[1, 2, 3, 3, 3], [1, 3, 1, 3, 3]]);
}

#[test]
fn the_lectures_three_state_automaton_makes_its_computation() {
    let grammar: Grammar = "S -> aSbS | bSaS | ε".parse().unwrap();
    let made =
        Pushdown::from_grammar(&grammar, Construction::ThreeState, &Limits::default()).unwrap();
    assert_eq!(made.states().count(), 3);
    assert_eq!(
        computation(&made, "ab"),
        "q0,ab, q,ab,S# q,ab,aSbS# q,b,SbS# q,b,bS# q,,S# q,,# qf,,"
    );
    assert_language(&made, "ab", |word| {
        2 * word.matches('a').count() == word.len()
    });
}
