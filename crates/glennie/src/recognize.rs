//! The machine with all definitions tried, and each question asked once.
//!
//! All threads of the machine move over the input together. A phrase that covers nothing is passed over at once, so a
//! question is answered only at later positions, when all who ask it are known.
//!
//! This is generalised LL parsing (Scott and Johnstone's GLL). A *thread* is their descriptor, a *question* a node of
//! their graph-structured stack, an *asker* an edge of it, and an *answer* a pop.

use cfg_chart::{Guard, Lookahead, Lookaheads, Merger, RuleTrie, StateId, index_type};
use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::{HugePages, TrailTuning, TrialMeter};
use cfg_core::{Input, LimitExceeded, Meter, Nonterminal, RuleId, Terminal};

/// The steps of work that the meter is charged, beside one for each call that is looked at.
const WORK_PER_THREAD: u64 = 6;
const WORK_PER_ASKER: u64 = 4;
const WORK_BETWEEN_REPORTS: u64 = 1 << 15;
/// With more askers than this, 32-bit indices are about to run out.
const MOST_ASKERS: usize = 3 << 30;
/// As the position of a question: there has been none.
const NEVER: u32 = u32::MAX;

index_type! {
    /// A place among the questions. Those of a later position come later.
    struct QuestionId;
}

index_type! {
    /// A place among the askers.
    struct AskerId;
}

/// A place in the definitions of a phrase, on behalf of a question.
#[derive(Clone, Copy, Debug)]
struct Thread {
    state: StateId,
    question: QuestionId,
    step: Step,
}

/// "Which strings from `position` are this phrase?"
#[derive(Clone, Copy, Debug)]
struct Question {
    position: u32,
    last_asker: AskerId,
    /// Where its latest answer ends; its own position until it has one.
    answered_at: u32,
    answer: Phrase,
}

/// A thread that goes on with each answer to a question.
#[derive(Clone, Copy, Debug)]
struct Asker {
    thread: Thread,
    guard: Guard,
    earlier: AskerId,
}

/// With `RECORD`, it leaves a trail for the forest.
struct Machine<'t, const RECORD: bool> {
    trie: &'t RuleTrie,
    position: u32,
    questions: Vec<Question>,
    askers: Vec<Asker>,
    /// For each phrase: the position of the latest question about it, and that question.
    latest: Vec<(u32, QuestionId)>,
    /// For each earlier position that has questions: where they start, and where their askers start.
    marks: Vec<(QuestionId, AskerId)>,
    /// The first question of the present position.
    first_here: QuestionId,
    threads: Vec<Thread>,
    /// The threads that have read the present token.
    onward: Vec<Thread>,
    answered: Vec<QuestionId>,
    merged: Merger<QuestionId>,
    trail: Trail,
    huge_pages: [HugePages; 2],
    work: u64,
}

/// The trail and the start symbol's phrase, if an input of one or more tokens is a sentence.
pub(crate) fn run<const RECORD: bool>(
    trie: &RuleTrie,
    input: &Input,
    meter: &mut Meter,
) -> Result<Option<(Trail, Phrase)>, LimitExceeded> {
    let plain = input.grammar().plain();
    let mut lookaheads = Lookaheads::new(trie);
    let mut machine = Machine::<RECORD> {
        trie,
        position: 0,
        questions: Vec::new(),
        askers: Vec::new(),
        latest: vec![(NEVER, QuestionId::NONE); plain.nonterminal_count()],
        marks: Vec::new(),
        first_here: QuestionId::from_index(0),
        threads: Vec::new(),
        onward: Vec::new(),
        answered: Vec::new(),
        merged: Merger::default(),
        trail: if RECORD {
            Trail::for_length(input.len())
        } else {
            Trail::default()
        },
        huge_pages: Default::default(),
        work: 0,
    };
    let whole = machine.question(plain.start());
    for position in 0..=input.len() {
        let first_asker = AskerId::from_index(machine.askers.len());
        machine.run_position(
            input.terminals_at(position),
            lookaheads.at(input, position),
            meter,
        )?;
        if machine.onward.is_empty() {
            break;
        }
        machine.drop_closed_questions(first_asker);
        std::mem::swap(&mut machine.threads, &mut machine.onward);
        machine.position = position as u32 + 1;
        machine.first_here = QuestionId::from_index(machine.questions.len());
    }
    machine.report(meter)?;
    let Question {
        answered_at,
        answer,
        ..
    } = machine.questions[whole.index()];
    Ok((answered_at as usize == input.len()).then_some((machine.trail, answer)))
}

impl<const RECORD: bool> Machine<'_, RECORD> {
    #[inline]
    fn run_position(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        self.merged.clear();
        loop {
            while let Some(thread) = self.threads.pop() {
                self.run_thread(thread, terminals, next);
            }
            if self.work > WORK_BETWEEN_REPORTS {
                self.report(meter)?;
                meter.report_progress(self.position as usize)?;
            }
            let Some(question) = self.answered.pop() else {
                return Ok(());
            };
            let Question {
                mut last_asker,
                answer,
                ..
            } = self.questions[question.index()];
            while let Some(&asker) = self.askers.get(last_asker.index()) {
                last_asker = asker.earlier;
                self.work += WORK_PER_ASKER;
                if next.allows(asker.guard) {
                    self.go_on(asker.thread, answer);
                }
            }
        }
    }

    /// Drops the positions after the last one that a thread still works for. Askers never belong to later positions,
    /// so on deterministic input the questions are as few as a parser's stack holds.
    #[inline]
    fn drop_closed_questions(&mut self, first_asker: AskerId) {
        if self.questions.len() > self.first_here.index() {
            self.marks.push((self.first_here, first_asker));
        }
        let needed = self
            .onward
            .iter()
            .fold(QuestionId::from_index(0), |needed, thread| {
                needed.max(thread.question)
            });
        while let Some((questions, askers)) = self.marks.pop_if(|mark| mark.0 > needed) {
            self.questions.truncate(questions.index());
            self.askers.truncate(askers.index());
        }
    }

    #[cold]
    fn report(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(std::mem::take(&mut self.work))?;
        self.huge_pages[0].advise(&self.questions);
        self.huge_pages[1].advise(&self.askers);
        let stacks =
            size_of_val(&self.questions[..]) + size_of_val(&self.askers[..]) + self.merged.bytes();
        meter.fits(if self.askers.len() > MOST_ASKERS {
            u64::MAX
        } else {
            2 * (stacks as u64 + self.trail.bytes())
        })
    }

    #[inline]
    fn run_thread(&mut self, thread: Thread, terminals: &[Terminal], next: Lookahead<'_>) {
        let trie = self.trie;
        let state = trie.state(thread.state);
        let calls = trie.calls(thread.state);
        self.work += WORK_PER_THREAD + calls.len() as u64;
        if let Some(rule) = state.rule.filter(|_| next.allows(trie.follows(state.lhs))) {
            self.answer(thread, rule);
        }
        trie.for_each_scan(thread.state, terminals, |scan| {
            self.onward.push(Thread {
                state: scan.target,
                ..thread
            })
        });
        for call in calls {
            let after = Thread {
                state: call.target,
                ..thread
            };
            if next.allows(trie.starts(call.symbol)) {
                let question = self.question(call.symbol);
                let asker = AskerId::from_index(self.askers.len());
                let earlier =
                    std::mem::replace(&mut self.questions[question.index()].last_asker, asker);
                self.askers.push(Asker {
                    thread: after,
                    guard: call.guard,
                    earlier,
                });
            }
            if call.is_nullable && next.allows(call.guard) {
                if thread.question >= self.first_here {
                    self.threads.push(after)
                } else {
                    self.go_on(after, Phrase::EMPTY)
                }
            }
        }
    }

    /// The question about a phrase at the present position. A new one starts a thread on the phrase's definitions.
    #[inline]
    fn question(&mut self, phrase: Nonterminal) -> QuestionId {
        let (asked_at, latest) = &mut self.latest[phrase.index()];
        if *asked_at != self.position {
            *asked_at = self.position;
            *latest = QuestionId::from_index(self.questions.len());
            let position = self.position;
            self.questions.push(Question {
                position,
                last_asker: AskerId::NONE,
                answered_at: position,
                answer: Phrase::EMPTY,
            });
            self.threads.push(Thread {
                state: StateId::root(phrase),
                question: *latest,
                step: Step::START,
            });
        }
        *latest
    }

    /// Starts the thread that has read `phrase` after its step, or merges it with its equal.
    #[inline(always)]
    fn go_on(&mut self, thread: Thread, phrase: Phrase) {
        let state = self.trie.state(thread.state);
        let key = (thread.state, thread.question);
        let Some(step) =
            self.merged
                .advance::<RECORD>(&mut self.trail, state, key, thread.step, phrase)
        else {
            return;
        };
        let thread = Thread { step, ..thread };
        match state.rule {
            Some(rule) if state.is_leaf => self.answer(thread, rule),
            _ => self.threads.push(thread),
        }
    }

    #[inline(always)]
    fn answer(&mut self, thread: Thread, rule: RuleId) {
        let question = &mut self.questions[thread.question.index()];
        if question.answered_at != self.position {
            question.answered_at = self.position;
            self.answered.push(thread.question);
            if RECORD {
                question.answer = self.trail.phrase(question.position, rule, thread.step);
            }
        } else if RECORD && question.position != self.position {
            self.trail.add_to_phrase(question.answer, rule, thread.step);
        }
    }
}
