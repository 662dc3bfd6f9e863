//! `allparse ambiguity`

use std::time::Duration;

use allparse::cfg_core::Diagnostic;
use allparse::cfg_draw::side_by_side;
use allparse::cfg_inspect::{AmbiguitySearch, Proof, Verdict, Witness};
use clap::Args;
use indicatif::ProgressBar;
use serde_json::{Value, json};

use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::output::OutputArgs;
use crate::report::{self, ReportKind, counted, shortened};
use crate::settings::Settings;

#[derive(Args)]
#[command(after_help = "\
Exit status: 1 ambiguous, 0 unambiguous or unknown, 2 bad grammar, 3 over a limit.

Example:
  allparse ambiguity fixtures/english.cfg")]
pub struct Ambiguity {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Look only at sentences of at most N tokens
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Give up after this long
    #[arg(long, value_name = "N", default_value = "10", value_parser = seconds)]
    seconds: Duration,
    /// Print the verdict as JSON
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    out: OutputArgs,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .ok_or("write a number such as 10 or 0.5")
}

impl Ambiguity {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let (loaded, _) = self
            .grammar
            .options
            .load_language(&self.grammar.grammar, settings)?;
        if !loaded.grammar.is_productive(loaded.grammar.start()) {
            let warning = Diagnostic::warning("the language is empty, so no sentence is ambiguous");
            settings.warn(&[warning], loaded.file());
        }
        let search = AmbiguitySearch::new(&loaded.grammar)
            .with_limits(settings.limits())
            .with_time(self.seconds);
        let search = match self.max_length {
            Some(length) => search.with_max_length(length),
            None => search,
        };
        let bar = if settings.quiet {
            ProgressBar::hidden()
        } else {
            ProgressBar::new_spinner().with_message("searching")
        };
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        let verdict = search.run_with_progress(|length| {
            bar.set_message(format!("searching; none up to {length} tokens"))
        });
        bar.finish_and_clear();
        let verdict = verdict?;
        self.out.write(&if self.output.is_some() {
            as_json(&verdict)
        } else {
            as_text(&verdict)
        })?;
        Ok(if matches!(verdict, Verdict::Ambiguous(_)) {
            Status::Rejected
        } else {
            Status::Success
        })
    }
}

fn as_json(verdict: &Verdict) -> String {
    let fields = match verdict {
        Verdict::Ambiguous(witness) => {
            let others: Vec<_> = witness
                .others()
                .iter()
                .map(|other| format!("{{{}}}", witness_fields(other)))
                .collect();
            format!(
                r#""ambiguous",{},"others":[{}]"#,
                witness_fields(witness),
                others.join(",")
            )
        }
        Verdict::Unambiguous(Proof::Table(class)) => {
            format!(r#""unambiguous","proof":"{}""#, class.name())
        }
        Verdict::Unambiguous(_) => r#""unambiguous","proof":"exhaustion""#.into(),
        other => format!(
            r#""unknown","searched_length":{}"#,
            json!(searched_length(other))
        ),
    };
    format!("{{\"verdict\":{fields}}}\n")
}

/// Formats the JSON fields of a witness, without the braces.
fn witness_fields(witness: &Witness) -> String {
    let (tokens, text) = (
        json!(witness.sentence().tokens()),
        json!(witness.sentence().text()),
    );
    let trees = Value::from_iter(witness.trees().iter().map(ToString::to_string));
    let phrases = witness.phrases();
    let (span, rules) = (
        phrases[0].span(),
        phrases.map(|phrase| phrase.rule().number()),
    );
    let phrase =
        json!({"symbol": phrases[0].name(), "start": span.start, "end": span.end, "rules": rules});
    format!(r#""witness":{tokens},"trees":{trees},"text":{text},"phrase":{phrase}"#)
}

fn searched_length(verdict: &Verdict) -> Option<usize> {
    if let Verdict::Unknown {
        searched_length, ..
    } = verdict
    {
        *searched_length
    } else {
        None
    }
}

fn as_text(verdict: &Verdict) -> String {
    match (verdict, searched_length(verdict)) {
        (Verdict::Ambiguous(witness), _) => {
            let others = witness
                .others()
                .iter()
                .map(|other| format!("\nalso {}", heading(other)));
            format!(
                "{}\n{}\n{}",
                heading(witness),
                picture(witness),
                others.collect::<String>()
            )
        }
        (Verdict::Unambiguous(Proof::Table(class)), _) => {
            format!("unambiguous: its {class} table has no conflict\n")
        }
        (Verdict::Unambiguous(_), _) => {
            "unambiguous: its language is finite, and every sentence was tried\n".into()
        }
        (_, Some(length)) => format!(
            "unknown: no sentence of up to {} is ambiguous\n",
            counted(length, "token")
        ),
        (_, None) => "unknown: no length was searched in full\n".into(),
    }
}

/// Describes a witness: its sentence, the ambiguous phrase, and the two rules that derive it.
fn heading(witness: &Witness) -> String {
    let (phrases, input) = (witness.phrases(), witness.trees()[0].input());
    let covered = input
        .text()
        .zip(phrases[0].byte_span())
        .map_or("", |(text, span)| &text[span]);
    let mut text = format!("ambiguous: {}\n", report::sentence(witness.sentence()));
    text += &format!(
        "{} derives \"{}\" in two ways",
        shortened(phrases[0].name()),
        shortened(covered)
    );
    let [first, second] = phrases.map(|phrase| report::rule(input.grammar(), phrase.rule().id()));
    text += &if first == second {
        format!(", both by\n  {first}\n")
    } else {
        format!(", by\n  {first}\n  {second}\n")
    };
    if phrases[0].to_string() == phrases[1].to_string() {
        text += "The trees look alike: they differ inside a repetition or a group, or where a token matches two terminals.\n";
    }
    text
}

/// Draws the two subtrees side by side, or prints them in brackets if they are too large.
fn picture(witness: &Witness) -> String {
    let phrases = witness.phrases();
    side_by_side(phrases).unwrap_or_else(|| {
        phrases
            .map(|phrase| shortened(&phrase.to_string()))
            .join("\n")
    })
}
