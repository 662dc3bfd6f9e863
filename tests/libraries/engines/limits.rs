use allparse::cfg_core::Resource;
use allparse::{Cancel, Engine, Limits, ParseError};

use super::on_every_engine;

fn exceeded_resource(engine: &dyn Engine, text: &str, limits: &Limits) -> Option<Resource> {
    match engine
        .tokenize(text, limits)
        .and_then(|input| engine.count_input(&input))
    {
        Err(ParseError::Limit(over)) => Some(over.resource()),
        _ => None,
    }
}

#[test]
fn each_limit_is_told_apart_from_a_rejection_and_from_the_others() {
    let (text, cancel) = ("a".repeat(600), Cancel::new());
    cancel.cancel();
    on_every_engine("S -> S S | 'a'", |engine| {
        assert_eq!(
            exceeded_resource(engine, &text, &Limits::default().with_work(100_000)),
            Some(Resource::Work)
        );
        assert_eq!(
            exceeded_resource(engine, &text, &Limits::default().with_memory(1 << 20)),
            Some(Resource::Memory)
        );
        assert_eq!(
            exceeded_resource(engine, &text, &Limits::default().with_input_length(599)),
            Some(Resource::InputLength)
        );
        assert_eq!(
            exceeded_resource(
                engine,
                &text,
                &Limits::default().with_cancel(cancel.clone())
            ),
            Some(Resource::Cancelled)
        );
    });
}

#[test]
fn a_count_or_a_tree_of_exponential_size_is_refused() {
    let doubling: String = (0..80)
        .map(|level| format!("N{level} -> N{0} N{0}\n", level + 1))
        .collect();
    on_every_engine(&(doubling + "N80 -> A | B\nA ->\nB ->"), |engine| {
        let limits = Limits::default().with_work(1_000_000).with_memory(1 << 20);
        let forest = engine
            .parse_input(&engine.tokenize("", &limits).unwrap())
            .unwrap();
        assert!(
            forest.count().limit_exceeded().is_some()
                && forest.first_tree().is_err()
                && forest.best().is_err()
        );
        let mut trees = forest.trees();
        assert!(trees.next().is_none() && trees.limit_exceeded().is_some());
    });
}

#[test]
fn a_long_rule_of_nullable_symbols_is_answered_or_refused_within_the_work_limit() {
    on_every_engine(
        &format!("S ->{}\nA -> 'a' |", " A".repeat(20_000)),
        |engine| {
            let input = engine
                .tokenize("a a", &Limits::default().with_work(20_000_000))
                .unwrap();
            match engine.count_input(&input) {
                Ok(count) => assert_eq!(count, 20_000 * 19_999 / 2),
                Err(error) => assert!(matches!(error, ParseError::Limit(_)), "{error}"),
            }
        },
    );
}

#[test]
fn cyk_counts_the_fetches_from_a_chart_that_outgrows_the_cache() {
    let engine = allparse::find_engine("cyk")
        .unwrap()
        .prepare(&"S -> S S | 'a'".parse().unwrap())
        .unwrap();
    let input = engine
        .tokenize(
            &"a".repeat(20_000),
            &Limits::default().with_work(100_000_000),
        )
        .unwrap();
    assert!(
        matches!(engine.recognize_input(&input), Err(ParseError::Limit(over)) if over.resource() == Resource::Work)
    );
}

#[test]
fn a_cubic_job_far_over_the_limit_is_refused_long_before_it() {
    const LIMIT: u64 = 400_000_000;
    let limits = Limits::default().with_work(LIMIT);
    on_every_engine("S -> S S [0.5] | 'a' [0.5]", |engine| {
        let input = engine.tokenize(&"a".repeat(50_000), &limits).unwrap();
        let mut meter = input.meter_for(engine.grammar()).unwrap();
        let Err(ParseError::Limit(over)) = engine.run_inside(&input, &mut meter) else {
            panic!("it is not refused");
        };
        assert_eq!(over.resource(), Resource::Work);
        assert!(meter.spent() < LIMIT / 10, "{}", meter.spent());
    });
}

#[test]
fn a_costly_start_does_not_doom_an_input_whose_rest_is_easy() {
    let grammar = "T -> T 'b' | S\nS -> S S | 'a'".parse().unwrap();
    let engine = allparse::find_engine("rtn")
        .unwrap()
        .prepare(&grammar)
        .unwrap();
    let text = "a".repeat(200) + &"b".repeat(20_000);
    let input = engine.tokenize(&text, &Limits::default().with_work(100_000_000));
    assert_eq!(engine.recognize_input(&input.unwrap()), Ok(true));
}
