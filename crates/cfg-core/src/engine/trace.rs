//! Traces: a textbook machine's work, as text for people.

use std::fmt;

use super::query::or_if_rejected;
use crate::{Engine, Grammar, Input, LimitExceeded, Meter, ParseError};

/// An engine that follows a published algorithm, and can show its work.
pub trait Textbook: Engine {
    /// Returns the grammar that its steps refer to: the plain one, or a rewrite of that if the algorithm needs one.
    fn running_grammar(&self) -> &Grammar {
        self.grammar().plain()
    }

    /// Runs the machine, and adds a frame for each step.
    ///
    /// # Errors
    /// Returns [`ParseError::Rejected`] for an input outside the language, and [`ParseError::Limit`] if the meter stops
    /// the machine.
    fn run_trace(
        &self,
        input: &Input,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<(), ParseError>;

    /// Runs the machine on an input, and returns its trace. If a limit stops it, the frames up to there are kept.
    fn trace(&self, input: &Input) -> Trace {
        let mut frames = Frames(Vec::new());
        let run = input
            .meter_for(self.grammar())
            .and_then(|mut meter| self.run_trace(input, &mut meter, &mut frames));
        let verdict = match or_if_rejected(run.map(|()| true), false) {
            Ok(true) if self.grammar().is_approximate() => self.recognize_input(input),
            verdict => verdict,
        };
        Trace {
            frames: frames.0,
            verdict,
        }
    }
}

impl fmt::Debug for dyn Textbook + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Textbook").field(&self.name()).finish()
    }
}

/// One step of a [`Trace`]: a title, and lines that are meant for a font of fixed width.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    title: String,
    text: String,
}

impl Frame {
    /// Returns a one-line description of the step.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Returns its lines, with no line end after the last. There may be none.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The frames that a machine has produced so far.
#[derive(Debug)]
pub struct Frames(Vec<Frame>);

impl Frames {
    /// Adds a frame with the numbered rules of the grammar that the steps refer to.
    ///
    /// # Errors
    /// Fails as [`push`](Self::push) does.
    #[doc(hidden)]
    pub fn push_rules(
        &mut self,
        title: &str,
        grammar: &Grammar,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let rules: String = grammar
            .rules()
            .map(|rule| format!("{}. {rule}\n", rule.number()))
            .collect();
        self.push(title, &rules, meter)
    }

    /// Adds a frame, and charges the meter for it.
    ///
    /// # Errors
    /// Returns an error if the frame takes the meter past its limit on work or memory, or the job is cancelled.
    pub fn push(
        &mut self,
        title: impl Into<String>,
        text: &str,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let frame = Frame {
            title: title.into(),
            text: text.trim_end_matches('\n').to_owned(),
        };
        let bytes = (frame.title.len() + frame.text.len() + 2 * size_of::<Frame>()) as u64;
        // Displaying the frames copies them into text that grows by doubling, so charge several times their size.
        meter.hold(5 * bytes)?;
        meter.work(5 * bytes)?;
        self.0.push(frame);
        Ok(())
    }
}

/// The frames of one run of a [`Textbook`] machine, and how it ended.
#[derive(Clone, Debug)]
pub struct Trace {
    frames: Vec<Frame>,
    verdict: Result<bool, ParseError>,
}

impl Trace {
    /// Returns the frames, in order.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Returns whether the input was accepted, or why the machine stopped before it knew.
    ///
    /// # Errors
    /// Returns [`ParseError::Limit`] if the machine was stopped, [`ParseError::OtherGrammar`] if the input was made for
    /// another grammar, and [`ParseError::Undecidable`] if the answer depends on a part of the grammar that is not
    /// context-free.
    pub fn verdict(&self) -> Result<bool, ParseError> {
        self.verdict.clone()
    }
}
