//! The machine's steps as text.

use std::fmt::Write;

use cfg_core::{Frames, Grammar, Input, Meter, ParseError, Textbook};
use cfg_transform::Transformed;

use super::interpret::SearchMode;
use super::tape::write_marks;
use super::{Action, Loop, Machine, Run, Step, verdict};

/// Returns the title and the text of the frame for one step.
fn describe(step: Step<'_>) -> Result<(String, String), std::fmt::Error> {
    let plain = step.input.grammar().plain();
    let levels = step.levels();
    let top = levels[levels.len() - 1];
    let definition = plain.rules_of(top.phrase).nth(top.definition - 1);
    let tried = definition.map_or_else(
        || format!("{}, which has no definition", plain.name(top.phrase)),
        |rule| rule.to_string(),
    );
    let title = match step.action() {
        Action::Descend | Action::Retry(0) => format!("try {tried}"),
        Action::Read => format!("read {:?}", step.input.token_text(top.input_marker - 2)),
        Action::Ascend => format!("go on with {tried}"),
        Action::Retry(words) => format!("back up by {words}, and try {tried}"),
        Action::Parsed => "a parse".to_owned(),
    };
    let width = levels
        .iter()
        .map(|level| plain.name(level.phrase).chars().count())
        .max()
        .unwrap_or(1);
    let mut text = format!(
        "{:>3} {:>3}  {:width$} {:>2} {:>2}\n",
        "A", "B", "C", "D", "E"
    );
    for level in levels {
        let input = level.input_marker;
        let output = level.output_marker;
        let name = plain.name(level.phrase);
        writeln!(
            text,
            "{input:>3} {output:>3}  {name:width$} {:>2} {:>2}",
            level.definition, level.position
        )?;
    }
    if !step.tape().is_empty() {
        text.push_str("tape: ");
        write_marks(&mut text, step.input, step.tape())?;
    }
    Ok((title, text))
}

impl Machine {
    fn show_run(
        &self,
        input: &Input,
        mode: SearchMode,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<Run, ParseError> {
        let mut number = 0;
        let run = self.run(input, mode, meter, |step, meter| {
            let (title, text) = describe(step).unwrap_or_default();
            number += 1;
            Ok(frames.push(format!("{number}. {title}"), &text, meter)?)
        })?;
        let tapes: String = run
            .tapes()
            .iter()
            .map(|tape| format!("tape: {tape}\n"))
            .collect();
        let outcome = match (mode, run.tapes().is_empty()) {
            (SearchMode::FirstDefinition, true) => {
                "The first-parse machine finds no parse, but it can miss one: now every definition is tried"
            }
            (SearchMode::FirstDefinition, false) => "The first-parse machine finds a parse",
            (_, true) => "The all-parses machine finds no parse",
            (_, false) => "The all-parses machine finds these parses",
        };
        frames.push(
            outcome,
            &format!("{tapes}back-ups: {}", run.back_ups()),
            meter,
        )?;
        Ok(run)
    }
}

impl Textbook for Machine {
    fn running_grammar(&self) -> &Grammar {
        self.transformed
            .as_ref()
            .map_or(self.grammar.plain(), Transformed::grammar)
    }

    fn run_trace(
        &self,
        input: &Input,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<(), ParseError> {
        if let Some(found) = Loop::find(&self.grammar) {
            let rules: String = found
                .rules()
                .iter()
                .map(|&rule| format!("{}\n", self.grammar.rule(rule)))
                .collect();
            frames.push("The machine would loop on these rules", &rules, meter)?;
        }
        if self
            .transformed
            .as_ref()
            .is_some_and(|transformed| transformed.is_changed())
        {
            frames.push(
                "The grammar after prevention",
                &self.running_grammar().to_string(),
                meter,
            )?;
        }
        verdict(
            &self.show_run(input, SearchMode::FirstDefinition, meter, frames)?,
            input,
        )
        .or_else(|_| {
            verdict(
                &self.show_run(input, SearchMode::AllTapes, meter, frames)?,
                input,
            )
        })
    }
}
