//! The interpreter of §1.18.

use cfg_core::{Input, Meter, Nonterminal, ParseError, Symbol};

use super::{Mark, Tape};

/// The entries at one level of the five stacks, which the paper calls cards. Numbers count from 1, as in the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// Stack A: the next word.
    pub input_marker: usize,
    /// Stack B: the next position on the tape, where a phrase name and its count take one each.
    pub output_marker: usize,
    /// Stack C: the phrase that is tested for.
    pub phrase: Nonterminal,
    /// Stack D: which of its definitions is tried.
    pub definition: usize,
    /// Stack E: which symbol of that definition is tested for.
    pub position: usize,
    /// The index of the level below among those that are kept.
    below: Option<usize>,
}

/// What the machine has just done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// It pushed the stacks, to test for a phrase.
    Descend,
    /// It matched a word, and copied it to the tape.
    Read,
    /// It found a phrase, wrote its name and count, and popped the stacks.
    Ascend,
    /// It went on to a later definition, moving the input marker back by this many words.
    Retry(usize),
    /// The sentence symbol covers the whole input.
    Parsed,
}

/// The machine just after an [`Action`].
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    action: Action,
    top: Level,
    kept: &'a [Level],
    pub(super) input: &'a Input,
    tape: &'a [Mark],
}

impl Step<'_> {
    /// Returns what was done.
    pub fn action(&self) -> Action {
        self.action
    }

    /// Returns the stacks, from the bottom up.
    pub fn levels(&self) -> Vec<Level> {
        let mut levels: Vec<_> =
            std::iter::successors(Some(self.top), |level| Some(self.kept[level.below?])).collect();
        levels.reverse();
        levels
    }

    /// Returns the tape so far.
    pub fn tape(&self) -> &[Mark] {
        self.tape
    }
}

/// The result of one run of the machine.
#[derive(Clone, Debug)]
pub struct Run {
    tapes: Vec<Tape>,
    back_ups: u64,
}

impl Run {
    /// Returns the parses that were found.
    pub fn tapes(&self) -> &[Tape] {
        &self.tapes
    }

    /// Returns how often the input marker moved back.
    pub fn back_ups(&self) -> u64 {
        self.back_ups
    }
}

/// How far the machine backtracks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SearchMode {
    /// As published: a phrase that is found is never tried again.
    FirstDefinition,
    /// Every definition is tried, until the first parse.
    OneTape,
    /// Every definition is tried, for all parses.
    AllTapes,
}

/// A point to backtrack to: a level as it was pushed, and the lengths of `kept` and the tape at that time.
struct ChoicePoint {
    level: Level,
    kept: usize,
    tape: usize,
}

/// Runs the machine. The grammar must have no loop. Levels below the top are kept in a list that popping leaves alone,
/// so that the machine of §1.23 can return into a phrase that it has left.
pub(super) fn interpret(
    input: &Input,
    mode: SearchMode,
    meter: &mut Meter,
    mut watch: impl FnMut(Step<'_>, &mut Meter) -> Result<(), ParseError>,
) -> Result<Run, ParseError> {
    let plain = input.grammar().plain();
    let definitions: Vec<Vec<_>> = plain
        .nonterminals()
        .map(|phrase| plain.rules_of(phrase).collect())
        .collect();
    let mut top = Level {
        input_marker: 1,
        output_marker: 1,
        phrase: plain.start(),
        definition: 1,
        position: 1,
        below: None,
    };
    let mut kept = Vec::new();
    let mut tape = Vec::new();
    let mut choice_points = vec![ChoicePoint {
        level: top,
        kept: 0,
        tape: 0,
    }];
    let mut run = Run {
        tapes: Vec::new(),
        back_ups: 0,
    };
    // The last action, or `None` if the last test failed.
    let mut last_action = Some(Action::Descend);
    loop {
        meter.work(10)?;
        meter.fits(
            2 * (size_of_val(&kept[..]) + size_of_val(&tape[..]) + size_of_val(&choice_points[..]))
                as u64,
        )?;
        if let Some(action) = last_action {
            watch(
                Step {
                    action,
                    top,
                    kept: &kept,
                    input,
                    tape: &tape,
                },
                meter,
            )?;
        }
        if last_action == Some(Action::Parsed) {
            meter.hold((size_of_val(&tape[..]) + 2 * size_of::<Tape>()) as u64)?;
            meter.work(10 * tape.len() as u64)?;
            run.tapes.push(Tape {
                input: input.clone(),
                marks: tape.clone(),
            });
            if mode != SearchMode::AllTapes {
                return Ok(run);
            }
        }
        // There is no rule to go on with after a failure or a parse, and the machine then backtracks.
        let rule = definitions[top.phrase.index()]
            .get(top.definition - 1)
            .filter(|_| last_action.is_some_and(|d| d != Action::Parsed));
        last_action = match rule.map(|rule| (rule, rule.rhs().get(top.position - 1))) {
            Some((_, Some(&Symbol::Terminal(word)))) => {
                input.matches(top.input_marker - 1, word).then(|| {
                    tape.push(Mark::Word(top.input_marker - 1));
                    top.input_marker += 1;
                    top.output_marker += 1;
                    top.position += 1;
                    Action::Read
                })
            }
            Some((_, Some(&Symbol::Nonterminal(phrase)))) => {
                kept.push(top);
                top = Level {
                    phrase,
                    definition: 1,
                    position: 1,
                    below: Some(kept.len() - 1),
                    ..top
                };
                choice_points.push(ChoicePoint {
                    level: top,
                    kept: kept.len(),
                    tape: tape.len(),
                });
                Some(Action::Descend)
            }
            Some((rule, None)) => {
                tape.push(Mark::Phrase {
                    rule: rule.id(),
                    count: rule.rhs().len(),
                });
                top.output_marker += 2;
                if mode == SearchMode::FirstDefinition {
                    choice_points.pop();
                }
                match top.below.map(|below| kept[below]) {
                    Some(below) => {
                        top = Level {
                            input_marker: top.input_marker,
                            output_marker: top.output_marker,
                            position: below.position + 1,
                            ..below
                        };
                        Some(Action::Ascend)
                    }
                    None => (top.input_marker > input.len()).then_some(Action::Parsed),
                }
            }
            None => {
                // Go back to the latest phrase that has a definition left.
                while choice_points
                    .pop_if(|last| {
                        last.level.definition >= definitions[last.level.phrase.index()].len()
                    })
                    .is_some()
                {}
                let Some(choice_point) = choice_points.last_mut() else {
                    return Ok(run);
                };
                choice_point.level.definition += 1;
                let words = top.input_marker - choice_point.level.input_marker;
                run.back_ups += u64::from(words > 0);
                kept.truncate(choice_point.kept);
                tape.truncate(choice_point.tape);
                top = choice_point.level;
                Some(Action::Retry(words))
            }
        };
    }
}
