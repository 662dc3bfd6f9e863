//! Parses a contestant's output, checks the targets, and prints the results.

use num_bigint::BigUint;
use serde::Serialize;

use super::workloads::{Reference, Workload};

/// One contestant on one workload. Times are in seconds.
#[derive(Debug, Default, Serialize)]
pub struct Row {
    pub workload: String,
    pub contestant: String,
    pub median: Option<f64>,
    /// Half the distance between the quartiles, as a share of the median.
    pub spread: Option<f64>,
    pub runs: usize,
    /// The time for preparation and one run.
    pub cold: Option<f64>,
    pub peak_bytes: Option<u64>,
    /// Why it has no time.
    pub note: Option<String>,
    pub is_wrong: bool,
    /// The figures of each sample.
    #[serde(skip)]
    pub samples: Vec<Row>,
}

fn quantile(sorted: &[f64], quarters: usize) -> Option<f64> {
    sorted.get(sorted.len() * quarters / 4).copied()
}

/// Whether an answer matches the expected one. If either is only `yes` or `no`, just the acceptance is compared.
fn agrees(actual: &str, expected: &str) -> bool {
    let is_sentence = |answer: &str| match answer {
        "no" | "0" => Some(false),
        "yes" | "infinite" => Some(true),
        count => count.parse::<BigUint>().ok().map(|_| true),
    };
    match (actual.parse::<f64>(), expected.parse::<f64>()) {
        (Ok(actual), Ok(expected)) if expected < 0.0 => (actual - expected).abs() < 1e-6,
        _ if [actual, expected]
            .iter()
            .any(|answer| ["yes", "no"].contains(answer)) =>
        {
            is_sentence(actual) == is_sentence(expected)
        }
        _ => actual == expected,
    }
}

impl Row {
    pub fn find<'r>(rows: &'r [Self], workload: &str, contestant: &str) -> Option<&'r Self> {
        rows.iter()
            .find(|row| row.workload == workload && row.contestant == contestant)
    }

    pub fn cold_or_median(&self) -> Option<f64> {
        self.cold.or(self.median)
    }

    /// Divides a figure of this row by that of another. The result is the median of the ratios of their paired samples,
    /// which cancels the machine's drift. With fewer than three pairs, it is the ratio of the whole rows.
    pub fn over(&self, other: &Self, figure: impl Fn(&Self) -> Option<f64>) -> Option<f64> {
        let ratio = |(over, under): (&Self, &Self)| Some(figure(over)? / figure(under)?);
        let whole = ratio((self, other))?;
        let mut ratios: Vec<f64> = self
            .samples
            .iter()
            .zip(&other.samples)
            .filter_map(ratio)
            .collect();
        ratios.sort_by(f64::total_cmp);
        if ratios.len() < 3 {
            Some(whole)
        } else {
            quantile(&ratios, 2)
        }
    }

    pub fn time_over(&self, other: &Self) -> Option<f64> {
        self.over(other, |row| row.median)
    }

    /// Parses what a contestant printed in each sample.
    pub fn read(outputs: &[String], expected_answers: &[String]) -> Self {
        let samples = outputs
            .iter()
            .map(|output| Self::read_lines(output, expected_answers))
            .collect();
        Self {
            samples,
            ..Self::read_lines(&outputs.concat(), expected_answers)
        }
    }

    /// Reads lines of a label and a value. A run whose answer is wrong has no time.
    fn read_lines(output: &str, expected_answers: &[String]) -> Self {
        let values = |label| {
            output
                .lines()
                .filter_map(move |line| line.strip_prefix(label))
                .map(str::trim)
        };
        let times = |label| {
            let mut times: Vec<f64> = values(label).filter_map(|time| time.parse().ok()).collect();
            times.sort_by(f64::total_cmp);
            times
        };
        if let Some(limit) = values("limit ").next() {
            return Self {
                note: Some(limit.to_owned()),
                ..Self::default()
            };
        }
        let actual = values("answer ").count();
        let expected = values("answer ")
            .zip(expected_answers.iter().cycle())
            .filter(|(actual, expected)| agrees(actual, expected))
            .count();
        if expected != actual || actual == 0 || !actual.is_multiple_of(expected_answers.len()) {
            let note = Some(format!(
                "wrong: {expected} of its {actual} answers to {} inputs are right",
                expected_answers.len()
            ));
            return Self {
                note,
                is_wrong: true,
                ..Self::default()
            };
        }
        let runs = times("run ");
        let median = quantile(&runs, 2);
        let between_quartiles = quantile(&runs, 3)
            .zip(quantile(&runs, 1))
            .map(|(high, low)| high - low);
        let peak = values("VmHWM:")
            .next()
            .and_then(|size| size.trim_end_matches(" kB").parse::<u64>().ok());
        Self {
            median,
            spread: between_quartiles
                .zip(median)
                .map(|(range, median)| range / 2.0 / median)
                .filter(|_| runs.len() > 1),
            runs: runs.len(),
            cold: quantile(&times("cold "), 2)
                .or_else(|| Some(times("prepare ").first()? + median?)),
            peak_bytes: peak.map(|kilobytes| kilobytes * 1024),
            ..Self::default()
        }
    }
}

pub fn duration(seconds: f64) -> String {
    let (amount, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{} {unit}", significant(amount))
}

pub fn significant(amount: f64) -> String {
    format!(
        "{amount:.*}",
        usize::from(amount < 100.0) + usize::from(amount < 10.0)
    )
}

pub fn print_rows(rows: &[Row]) {
    let ours = rows.iter().find(|row| row.contestant == "auto");
    println!(
        "\n{:<24}{:>10}{:>8}{:>10}{:>10}{:>10}",
        rows[0].workload, "median", "spread", "cold", "peak", "÷ auto"
    );
    for row in rows {
        let Some(median) = row.median else {
            println!(
                "  {:<24}{}",
                row.contestant,
                row.note.as_deref().unwrap_or("no time")
            );
            continue;
        };
        let spread = row
            .spread
            .map(|spread| format!("±{:.0}%", 100.0 * spread))
            .unwrap_or_default();
        let peak = row
            .peak_bytes
            .map(|bytes| format!("{} MB", bytes / 1_000_000))
            .unwrap_or_default();
        let (cold, ratio) = (
            row.cold.map(duration).unwrap_or_default(),
            ours.and_then(|ours| row.time_over(ours)).map(significant),
        );
        let (name, median) = (&row.contestant, duration(median));
        println!(
            "  {name:<22}{median:>10}{spread:>8}{cold:>10}{peak:>10}{:>10}",
            ratio.unwrap_or_default()
        );
    }
}

/// A ratio that must reach the minimum `must`. The ratio is `None` if one of its sides has no time.
#[derive(Debug, Serialize)]
pub struct Verdict {
    pub workload: String,
    pub claim: String,
    pub ratio: Option<f64>,
    pub must: f64,
    pub aim: Option<f64>,
    /// Whether `--only` left out one of its sides.
    pub is_left_out: bool,
}

impl Verdict {
    /// Whether the target is missed. So it is if a side ran but has no time: it was wrong, over a limit or missing.
    pub fn has_failed(&self) -> bool {
        !self.is_left_out && self.holds() != Some(true)
    }

    fn holds(&self) -> Option<bool> {
        self.ratio.map(|ratio| ratio >= self.must)
    }
}

/// Evaluates a workload's targets. If all engines take part, `auto` must also be close to the best of them.
pub fn verdicts(workload: &Workload, rows: &[Row]) -> Vec<Verdict> {
    let row = |workload: &str, name: &str| Row::find(rows, workload, name);
    let mut verdicts = Vec::new();
    let mut add_verdict = |claim: String, was_run: bool, ratio, must, aim| {
        verdicts.push(Verdict {
            workload: workload.name.clone(),
            claim,
            ratio,
            must,
            aim,
            is_left_out: !was_run,
        });
    };
    let peak = |row: &Row| Some(row.peak_bytes? as f64);
    for target in &workload.targets {
        let engine = target.engine;
        let (reference, theirs) = match target.reference {
            Reference::Peer(peer) => (peer.name(), row(&workload.name, peer.name())),
            Reference::Workload(other) => (other, row(other, engine)),
        };
        let both = theirs.zip(row(&workload.name, engine));
        let time = both.and_then(|(theirs, ours)| theirs.time_over(ours));
        add_verdict(
            format!("time: {reference} ÷ {engine}"),
            both.is_some(),
            time,
            target.must,
            target.aim,
        );
        if matches!(target.reference, Reference::Workload(_)) && target.must < 1.0 {
            let memory = both.and_then(|(theirs, ours)| theirs.over(ours, peak));
            add_verdict(
                format!("memory: {reference} ÷ {engine}"),
                both.is_some(),
                memory,
                target.must,
                None,
            );
        }
    }
    let auto = row(&workload.name, "auto");
    if let Some(bytes) = workload.max_bytes {
        let ratio = auto.and_then(peak).map(|peak| bytes as f64 / peak);
        add_verdict(
            format!("memory: {} MB ÷ auto", bytes / 1_000_000),
            auto.is_some(),
            ratio,
            1.0,
            None,
        );
    }
    if workload.engines.is_empty() {
        let engines = allparse::engines()
            .iter()
            .filter_map(|entry| row(&workload.name, entry.name()));
        let was_run = auto.is_some() && engines.clone().next().is_some();
        let ratios = engines.filter_map(|engine| engine.over(auto?, Row::cold_or_median));
        add_verdict(
            "cold time: best engine ÷ auto".to_owned(),
            was_run,
            ratios.min_by(f64::total_cmp),
            0.8,
            None,
        );
    }
    verdicts
}

pub fn print_verdicts(verdicts: &[Verdict]) {
    println!(
        "\n{:<25}{:<46}{:>9}{:>9}{:>9}",
        "workload", "ratio", "is", "must", "aim"
    );
    let shown = |ratio: Option<f64>| {
        ratio.map(|ratio| {
            if ratio < 0.2 {
                format!("{ratio:.3}")
            } else {
                significant(ratio)
            }
        })
    };
    for verdict in verdicts {
        let [is, must, aim] = [verdict.ratio, Some(verdict.must), verdict.aim]
            .map(|ratio| shown(ratio).unwrap_or_default());
        let mark = match verdict.holds() {
            Some(true) => "",
            Some(false) => "  MISSED",
            None if verdict.is_left_out => "  left out",
            None => "  NOT MEASURED",
        };
        println!(
            "{:<25}{:<46}{is:>9}{must:>9}{aim:>9}{mark}",
            verdict.workload, verdict.claim
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(times: &[f64], answer: &str) -> Row {
        let outputs: Vec<_> = times
            .iter()
            .map(|time| format!("run {time}\nanswer {answer}\n"))
            .collect();
        Row::read(&outputs, &["2".to_owned()])
    }

    #[test]
    fn a_slowdown_that_ends_between_two_samples_leaves_the_ratio() {
        let (slow, quick) = (
            row(&[6.0, 6.0, 6.0, 2.0, 2.0], "2"),
            row(&[3.0, 3.0, 1.0, 1.0, 1.0], "2"),
        );
        assert_eq!(slow.time_over(&quick), Some(2.0));
    }

    #[test]
    fn only_a_count_or_a_yes_agrees_with_yes() {
        assert!(agrees("14", "yes") && agrees("yes", "14"));
        assert!(!agrees("0", "yes") && !agrees("undecided", "yes") && !agrees("", "yes"));
    }

    #[test]
    fn a_target_fails_if_a_side_ran_and_has_no_time() {
        let workloads = crate::bench::workloads::all();
        let atis = workloads
            .iter()
            .find(|workload| workload.name == "atis")
            .unwrap();
        let named = |contestant: &str, row| Row {
            workload: atis.name.clone(),
            contestant: contestant.to_owned(),
            ..row
        };
        let over_a_limit = Row::read(&["limit of work".to_owned()], &[]);
        let rows = [
            named("auto", over_a_limit),
            named("gearley", row(&[1.0], "2")),
        ];
        let fails = |rows| verdicts(atis, rows).iter().any(Verdict::has_failed);
        assert!(fails(&rows) && !fails(&rows[1..]));
    }

    #[test]
    fn a_wrong_answer_has_no_ratio() {
        assert_eq!(row(&[1.0; 5], "3").time_over(&row(&[1.0; 5], "2")), None);
    }
}
