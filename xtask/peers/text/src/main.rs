//! Times lalrpop, pest or serde_json on a JSON text: `text-peers FOLDER PEER`.
//!
//! It prints the time of each run, its peak memory, and the number of JSON values as its answer.

use std::hint::black_box;
use std::time::Instant;

use pest::Parser;

lalrpop_util::lalrpop_mod!(json);

/// The duration of one sample. It equals `SAMPLE_SECONDS` in `cargo xtask bench`.
const SAMPLE_SECONDS: f64 = 0.15;

pub enum Json<'t> {
    Object(Vec<(&'t str, Json<'t>)>),
    Array(Vec<Json<'t>>),
    String(&'t str),
    Number(f64),
    True,
    False,
    Null,
}

#[derive(pest_derive::Parser)]
#[grammar = "json.pest"]
struct Pest;

fn count_own(value: &Json<'_>) -> usize {
    1 + match value {
        Json::Object(members) => members.iter().map(|member| count_own(&member.1)).sum(),
        Json::Array(items) => items.iter().map(count_own).sum(),
        _ => 0,
    }
}

fn count_serde(value: &serde_json::Value) -> usize {
    1 + match value {
        serde_json::Value::Object(members) => members.values().map(count_serde).sum(),
        serde_json::Value::Array(items) => items.iter().map(count_serde).sum(),
        _ => 0,
    }
}

fn count_pairs(pairs: pest::iterators::Pairs<'_, Rule>) -> usize {
    // The key of a member is a string, and no value.
    let share = |rule: Rule| match rule {
        Rule::member => -1,
        Rule::EOI => 0,
        _ => 1,
    };
    pairs
        .flatten()
        .map(|pair| share(pair.as_rule()))
        .sum::<isize>() as usize
}

/// A time includes dropping the result, as ours does.
fn measure<T>(parse: impl Fn() -> T, count: impl Fn(T) -> usize) {
    let sample_start = Instant::now();
    while sample_start.elapsed().as_secs_f64() < SAMPLE_SECONDS {
        let began = Instant::now();
        black_box(parse());
        println!("run {}", began.elapsed().as_secs_f64());
    }
    print!(
        "{}",
        std::fs::read_to_string("/proc/self/status").unwrap_or_default()
    );
    println!("answer {}", count(parse()));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, peer] = &arguments[..] else {
        return Err("give a folder and the name of a peer".into());
    };
    let texts = std::fs::read_to_string(format!("{folder}/texts.json"))?;
    let [text]: [String; 1] = serde_json::from_str(&texts)?;
    drop(texts);
    match peer.as_str() {
        "lalrpop" => {
            let parser = json::ValueParser::new();
            measure(
                || parser.parse(&text).expect("it is JSON"),
                |value| count_own(&value),
            );
        }
        "pest" => measure(
            || Pest::parse(Rule::json, &text).expect("it is JSON"),
            count_pairs,
        ),
        _ => measure(
            || serde_json::from_str(&text).expect("it is JSON"),
            |value| count_serde(&value),
        ),
    }
    Ok(())
}
