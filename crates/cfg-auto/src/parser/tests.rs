use super::*;

const SUMS: &str = "E -> E '+' E | '(' E ')' | 'n'";

fn parser(grammar: &str) -> Parser {
    Parser::new(&grammar.parse().unwrap()).unwrap()
}

fn prepared(auto: &Parser) -> Vec<&str> {
    let all = [
        ("dpda", auto.dpda.is_prepared()),
        ("pda", auto.pda.get().is_some()),
        ("rtn", auto.rtn.get().is_some()),
        ("cyk", auto.cyk.get().is_some()),
    ];
    all.into_iter()
        .filter(|engine| engine.1)
        .map(|engine| engine.0)
        .collect()
}

/// The counted steps of some inputs, which must all be sentences.
fn steps(engine: &dyn Engine, query: Query, texts: &[String]) -> u64 {
    let mut meter = Limits::default().meter();
    for text in texts {
        let input = Input::from_text(engine.grammar(), text, &Limits::default()).unwrap();
        match query {
            Query::Accept => engine.run_recognize(&input, &mut meter).unwrap(),
            Query::Weight => drop(engine.run_best(&input, &mut meter).unwrap()),
            Query::Forest => drop(engine.run_parse(&input, &mut meter).unwrap()),
        }
    }
    meter.spent()
}

fn assert_wastes_little(auto: &Parser, best: &dyn Engine, query: Query, texts: &[String]) {
    let (of_auto, of_best) = (steps(auto, query, texts), steps(best, query, texts));
    assert!(
        of_auto <= of_best + of_best / 4,
        "{of_auto} steps against {of_best} of {}",
        best.name()
    );
}

#[test]
fn only_the_engine_that_is_used_is_prepared() {
    for (length, engine) in [(5, "rtn"), (5_000, "pda")] {
        let auto = parser("S -> S 'a' | 'a'");
        assert_eq!(auto.parse(&"a".repeat(length)).unwrap().count(), 1);
        assert_eq!(prepared(&auto), [engine]);
    }
    for (length, engine) in [(5, "rtn"), (5_000, "dpda")] {
        let auto = parser("S -> S 'a' | 'a'");
        assert_eq!(auto.count(&"a".repeat(length)).unwrap(), 1);
        assert_eq!(prepared(&auto), [engine]);
    }
}

#[test]
fn one_sentence_under_a_large_grammar_is_recognised_without_the_dearer_tables() {
    let words: String = (0..300).map(|word| format!("W -> 'w{word}'\n")).collect();
    let auto = parser(&format!("S -> W W W\n{words}"));
    assert!(auto.recognize("w1 w2 w3").unwrap() && !auto.recognize("w1 w2").unwrap());
    assert_eq!(prepared(&auto), ["cyk"]);
    assert!((0..100).all(|_| auto.recognize("w4 w5 w6").unwrap()));
    assert_eq!(prepared(&auto), ["rtn", "cyk"]);
}

#[test]
fn a_long_input_that_is_linear_for_rtn_alone_never_goes_to_the_chart() {
    let mirrored: String = (0..4_000u32)
        .map(|at| if at.count_ones() % 2 == 0 { 'a' } else { 'b' })
        .collect();
    for (grammar, text) in [
        ("T -> S 'a' 'b'\nS -> 'a' S | 'a'", "a".repeat(8_000) + "b"),
        (
            "S -> 'a' S 'a' | 'b' S 'b' |",
            mirrored.chars().chain(mirrored.chars().rev()).collect(),
        ),
    ] {
        let auto = parser(grammar);
        assert_wastes_little(&auto, auto.rtn(), Query::Forest, &[text]);
        assert_eq!(prepared(&auto), ["pda", "rtn"]);
    }
}

#[test]
fn a_rare_conflict_does_not_end_the_table_walk() {
    let auto = parser(&format!("L -> L ';' E | E\n{SUMS}"));
    let text = ("(n+n);".repeat(200) + "n+n+n;").repeat(10) + "n";
    assert_eq!(auto.parse(&text).unwrap().count(), 1 << 10);
    assert_eq!(prepared(&auto), ["pda"]);
}

#[test]
fn dense_ambiguity_leaves_the_linear_engines_early() {
    let auto = parser("S -> S S | 'a'");
    assert_wastes_little(&auto, auto.cyk(), Query::Forest, &["a".repeat(150)]);
}

#[test]
fn a_dense_grammar_is_weighed_on_the_chart_however_few_rules_a_symbol_has() {
    let rules = |at: usize| {
        format!(
            "N{at} -> N{} N{} [0.3] | N{at} N{} [0.2] | 'a' [0.5]\n",
            (at + 1) % 40,
            at / 2,
            at / 3
        )
    };
    let auto = parser(&(0..40).map(rules).collect::<String>());
    let sentences = vec!["a".repeat(20); 50];
    assert!(
        steps(&auto, Query::Weight, &sentences) < steps(auto.rtn(), Query::Weight, &sentences) / 3
    );
}

#[test]
fn a_batch_stops_trying_an_engine_that_keeps_failing() {
    let auto = parser(SUMS);
    assert_wastes_little(
        &auto,
        auto.rtn(),
        Query::Forest,
        &vec!["n+".repeat(8) + "n"; 500],
    );
    let dense = vec!["n+".repeat(30) + "n"; 500];
    let of_rtn = steps(auto.rtn(), Query::Accept, &dense);
    assert!(
        steps(&auto, Query::Accept, &dense)
            < steps(auto.cyk(), Query::Accept, &dense) + of_rtn / 10
    );
}

#[test]
fn a_skipped_engine_is_tried_again() {
    let backoff = Backoff::default();
    (0..20).for_each(|_| backoff.record(false, 9));
    assert!(!backoff.should_skip(1_000_000));
    assert_eq!(
        (0..1_000).take_while(|_| backoff.should_skip(9)).count(),
        64
    );
}

#[test]
fn a_work_limit_that_ends_a_trial_is_reported_as_the_users() {
    let auto = parser("S -> S S | 'a'");
    let input = Input::from_text(
        auto.grammar(),
        &"a".repeat(200),
        &Limits::default().with_work(5_000),
    )
    .unwrap();
    assert!(
        matches!(auto.parse_input(&input), Err(ParseError::Limit(over)) if over.limit() == 5_000)
    );
}
