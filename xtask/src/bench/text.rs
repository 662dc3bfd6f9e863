//! Times a `Language` on a text in memory, lexing included. The answer is the number of JSON values, or of the nodes
//! of some other rule.

use std::hint::black_box;
use std::time::Instant;

use allparse::{Child, Engine, Language, Pick, Tree};
use anyhow::{Result, ensure};
use serde::Deserialize;

use super::jobs::{DataSource, Job};
use super::workloads::{Task, Workload};

/// The same type that the lalrpop peer builds.
#[derive(Deserialize)]
#[expect(dead_code, reason = "the values are only counted")]
enum Json<'t> {
    #[serde(borrow)]
    Object(Vec<(&'t str, Json<'t>)>),
    Array(Vec<Json<'t>>),
    String(&'t str),
    Number(f64),
    True,
    False,
    Null,
}

fn count_values(value: &Json<'_>) -> usize {
    1 + match value {
        Json::Object(members) => members.iter().map(|member| count_values(&member.1)).sum(),
        Json::Array(items) => items.iter().map(count_values).sum(),
        _ => 0,
    }
}

fn count_nodes(tree: &Tree, rule: &str) -> usize {
    let mut cursor = tree.cursor();
    let mut count = 0;
    loop {
        if let Child::Node(node) = cursor.current() {
            count += usize::from(node.name().eq_ignore_ascii_case(rule));
        }
        if !cursor.goto_next() {
            return count;
        }
    }
}

/// Prints the times of one sample, the peak memory and the answer.
pub fn measure(job: &Job, engine: &str, workload: &Workload) -> Result<()> {
    let mut builder = Language::builder().engine(engine).pick(Pick::First);
    if workload.task == Task::TextToLeaves {
        builder = builder.leaves(["string", "number"]).hide(["ws"]);
    }
    let language = builder.build(&job.read_grammar()?)?;
    let text = &job.texts[0];
    let run = || -> Result<()> {
        match workload.task {
            Task::TextToVerdict => ensure!(language.recognize(text)?, "it is rejected"),
            Task::TextToCount => drop(black_box(language.count(text)?)),
            Task::TextToValues => drop(black_box(language.tree(text)?.deserialize::<Json<'_>>()?)),
            _ => drop(black_box(language.tree(text)?)),
        }
        Ok(())
    };
    // The first run prepares the engine.
    run()?;
    let sample_start = Instant::now();
    while sample_start.elapsed().as_secs_f64() < super::SAMPLE_SECONDS {
        let began = Instant::now();
        run()?;
        println!("run {}", began.elapsed().as_secs_f64());
    }
    print!(
        "{}",
        std::fs::read_to_string("/proc/self/status").unwrap_or_default()
    );
    let rule = match workload.source {
        DataSource::Specified(document) => document.counted_rule(),
        _ => "value",
    };
    let answer = match workload.task {
        Task::TextToCount => language.count(text)?.to_string(),
        Task::TextToValues => count_values(&language.tree(text)?.deserialize()?).to_string(),
        _ => count_nodes(&language.tree(text)?, rule).to_string(),
    };
    println!("answer {answer}");
    Ok(())
}
