//! Answers inputs and writes the results in input order.
//!
//! A parallel batch is a pipeline. A reader thread collects lines into groups and gives each group to a rayon worker.
//! The calling thread waits for the groups in the order they were read, and writes their results. The number of groups
//! in flight and their total size are bounded, so memory does not grow with the length of the file.

use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use allparse::cfg_core::{LimitExceeded, Limits, ParseError, Resource, Source};
use allparse::{Error, ErrorKind};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Status};
use crate::inputs::Inputs;
use crate::inputs::lines::{Line, Lines};
use crate::output::Output;
use crate::settings::Settings;
use crate::terminal;

/// The target time for one group of lines. Grouping spreads the cost of scheduling over lines that parse quickly.
const GROUP_TIME: Duration = Duration::from_micros(500);
const MAX_GROUP_LINES: usize = 1024;
const MAX_GROUP_BYTES: usize = 1 << 16;
const GROUPS_PER_THREAD: usize = 8;
/// The progress bar appears only after this time.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// The result for one input.
#[derive(Default)]
pub struct Answer {
    /// Complete lines for the output.
    pub text: String,
    /// Text for standard error.
    pub stderr: String,
    pub status: Status,
    /// The limit that was exceeded, if any.
    pub limit: Option<LimitExceeded>,
}

/// Computes a command's result for one input.
pub trait Answerer: Send + Sync + 'static {
    fn answer(&self, input: &Source<'_>, limits: &Limits) -> Answer;

    /// Whether each line of results is a JSON object.
    fn is_json(&self) -> bool {
        false
    }

    /// Returns the line to print for an input with no result. `word` is the short reason, and `cause` the full one.
    fn placeholder(&self, word: &str, cause: &dyn Display) -> String {
        placeholder(self.is_json(), word, cause)
    }

    /// Returns the answer for an input that is over a limit or undecided.
    fn unanswered(&self, error: Error) -> Answer {
        let (text, limit) = match error.kind() {
            ErrorKind::Limit(limit) => (self.placeholder("limit", limit), Some(*limit)),
            ErrorKind::Undecided(cause) => (self.placeholder("undecided", cause), None),
            _ => (self.placeholder("undecided", &error), None),
        };
        let Failure {
            status,
            text: stderr,
        } = error.into();
        Answer {
            text,
            stderr,
            status,
            limit,
        }
    }

    /// Like [`unanswered`](Self::unanswered), for an error that is not yet located in its input.
    fn failed(&self, input: &Source<'_>, error: ParseError) -> Answer {
        self.unanswered(Error::in_input(error, input))
    }
}

/// Formats the line for an input with no result: `word` alone, or the JSON object `{word: cause}`.
pub fn placeholder(is_json: bool, word: &str, cause: &dyn Display) -> String {
    if is_json {
        format!("{}\n", serde_json::json!({ word: cause.to_string() }))
    } else {
        format!("{word}\n")
    }
}

#[derive(Args, Clone, Copy)]
pub struct StatusArgs {
    /// Exit with status 0 when inputs are rejected
    #[arg(long)]
    allow_rejected: bool,
}

impl StatusArgs {
    /// Turns a rejection into success if `--allow-rejected` was given.
    pub fn apply(self, status: Status) -> Status {
        if self.allow_rejected && status == Status::Rejected {
            Status::Success
        } else {
            status
        }
    }
}

/// Writes the answer to each input, and returns the worst status.
pub fn run(
    inputs: Inputs,
    answerer: impl Answerer,
    output: Output,
    settings: &Settings,
) -> Result<Status, Failure> {
    let limits = settings.limits();
    let size = match &inputs {
        Inputs::Lines(lines) => lines.size,
        Inputs::One(_) => None,
    };
    let shows_progress = !settings.quiet && !settings.verbose && !output.is_terminal();
    let progress = Progress {
        started: shows_progress.then(Instant::now),
        size,
        lines: 0,
        bar: None,
    };
    let mut writer = Writer {
        output,
        status: Status::Success,
        progress,
    };
    match inputs {
        Inputs::One(input) => writer.write(answerer.answer(&input, &limits))?,
        Inputs::Lines(lines) if rayon::current_num_threads() == 1 => {
            run_sequentially(*lines, &answerer, &limits, &mut writer)?
        }
        Inputs::Lines(lines) => run_in_parallel(*lines, answerer, limits, &mut writer)?,
    }
    writer.output.finish()?;
    Ok(writer.status)
}

fn answer_line(answerer: &impl Answerer, line: &Line, limits: &Limits) -> Answer {
    match line.is_too_long {
        true => answerer.failed(
            &line.source,
            LimitExceeded::new(Resource::Memory, limits.get(Resource::Memory)).into(),
        ),
        false => answerer.answer(&line.source, limits),
    }
}

/// Answers the lines on the calling thread.
fn run_sequentially(
    mut lines: Lines,
    answerer: &impl Answerer,
    limits: &Limits,
    writer: &mut Writer,
) -> Result<(), Failure> {
    let mut flushed = Instant::now();
    while let Some(line) = lines.next_line()? {
        writer.write(answer_line(answerer, &line, limits))?;
        writer.progress.advance(1, lines.bytes_read);
        if !lines.is_ready() || flushed.elapsed() > GROUP_TIME {
            writer.output.flush()?;
            flushed = Instant::now();
        }
    }
    Ok(())
}

/// The state that the reader, the workers and the writer of a batch share.
struct Shared<A> {
    answerer: A,
    /// The limits for one worker, which gets an equal share of the memory.
    worker_limits: Limits,
    /// The number of lines for the next group. Workers adjust it towards [`GROUP_TIME`].
    group_size: AtomicUsize,
    load: Mutex<Load>,
    load_decreased: Condvar,
}

/// The work in flight.
#[derive(Default)]
struct Load {
    /// The groups that were submitted to the workers and are not finished.
    running_groups: usize,
    /// The size of the submitted lines whose results are not written yet.
    unwritten_bytes: usize,
}

impl<A> Shared<A> {
    /// Blocks until the load satisfies `condition`. No group is submitted while the returned guard is held.
    fn wait_until(&self, condition: impl Fn(&Load) -> bool) -> MutexGuard<'_, Load> {
        let load = self.load.lock().unwrap_or_else(PoisonError::into_inner);
        self.load_decreased
            .wait_while(load, |load| !condition(load))
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Subtracts finished groups and written bytes from the load, and wakes the threads that wait on it.
    fn release(&self, groups: usize, bytes: usize) {
        let mut load = self.load.lock().unwrap_or_else(PoisonError::into_inner);
        load.running_groups -= groups;
        load.unwritten_bytes -= bytes;
        self.load_decreased.notify_all();
    }
}

/// A group of lines that was submitted to a worker.
struct PendingGroup {
    /// Receives all the group's answers in one message.
    answers: Receiver<Vec<(Line, Answer)>>,
    /// The offset of the group's end in the file, for the progress bar.
    bytes_read: u64,
}

/// Starts the reader thread, and writes the results of each group in order.
fn run_in_parallel(
    lines: Lines,
    answerer: impl Answerer,
    limits: Limits,
    writer: &mut Writer,
) -> Result<(), Failure> {
    let threads = rayon::current_num_threads();
    let worker_limits = limits
        .clone()
        .with_memory(limits.get(Resource::Memory) / threads as u64);
    let shared = Arc::new(Shared {
        answerer,
        worker_limits,
        group_size: 1.into(),
        load: Mutex::default(),
        load_decreased: Condvar::new(),
    });
    let (sender, groups) = mpsc::sync_channel(threads * GROUPS_PER_THREAD);
    // The reader is never joined, because it may be blocked on a pipe when the output closes. It receives the lines
    // through a channel, so that they come back to this thread if the reader cannot be spawned.
    let (lines_sender, lines_receiver) = mpsc::channel();
    let reader_state = Arc::clone(&shared);
    let read = move || {
        lines_receiver
            .recv()
            .map(|lines| submit_groups(lines, &reader_state, &sender))
    };
    drop(std::thread::Builder::new().spawn(read));
    if let Err(mpsc::SendError(lines)) = lines_sender.send(lines) {
        return run_sequentially(lines, &shared.answerer, &limits, writer);
    }
    while let Some(group) = receive(&groups, &writer.output)? {
        let PendingGroup {
            answers,
            bytes_read,
        } = group?;
        let answers = receive(&answers, &writer.output)?.unwrap_or_default();
        writer.progress.advance(answers.len(), bytes_read);
        let bytes = answers
            .iter()
            .map(|(line, _)| line.source.text().len())
            .sum();
        for (line, mut answer) in answers {
            // An input that exceeded a worker's share of the memory is retried with all of it, while no worker runs.
            if answer
                .limit
                .is_some_and(|limit| limit.resource() == Resource::Memory)
            {
                let _exclusive = shared.wait_until(|load| load.running_groups == 0);
                answer = answer_line(&shared.answerer, &line, &limits);
            }
            writer.write(answer)?;
        }
        shared.release(0, bytes);
    }
    Ok(())
}

/// Receives the next message, or `None` if the channel is closed. Flushes the output before it blocks.
fn receive<T>(receiver: &Receiver<T>, output: &Output) -> Result<Option<T>, Failure> {
    if let Ok(message) = receiver.try_recv() {
        return Ok(Some(message));
    }
    output.flush()?;
    Ok(receiver.recv().ok())
}

/// The reader thread: submits groups of lines to the workers, and queues them for the writer in input order.
fn submit_groups<A: Answerer>(
    mut lines: Lines,
    shared: &Arc<Shared<A>>,
    queue: &SyncSender<Result<PendingGroup, Failure>>,
) {
    let max_unwritten_bytes = (shared.worker_limits.get(Resource::Memory) / 8) as usize;
    loop {
        let (mut group, mut bytes) = (Vec::new(), 0);
        // Fill a group. `end` is `Some` if the file ended or could not be read. A group is also closed when the next
        // line would block, so that an interactive caller gets each answer before it sends the next line.
        let end = loop {
            match lines.next_line() {
                Ok(Some(line)) => {
                    bytes += line.source.text().len();
                    group.push(line);
                }
                Ok(None) => break Some(Ok(())),
                Err(failure) => break Some(Err(failure)),
            }
            if group.len() >= shared.group_size.load(Relaxed)
                || bytes > MAX_GROUP_BYTES
                || !lines.is_ready()
            {
                break None;
            }
        };
        let mut load = shared.wait_until(|load| load.unwritten_bytes <= max_unwritten_bytes);
        load.running_groups += 1;
        load.unwritten_bytes += bytes;
        drop(load);
        let (sender, answers) = mpsc::sync_channel(1);
        let worker_state = Arc::clone(shared);
        rayon::spawn_fifo(move || drop(sender.send(answer_group(group, &worker_state))));
        if queue
            .send(Ok(PendingGroup {
                answers,
                bytes_read: lines.bytes_read,
            }))
            .is_err()
        {
            return;
        }
        match end {
            Some(Ok(())) => return,
            Some(Err(failure)) => return drop(queue.send(Err(failure))),
            None => {}
        }
    }
}

/// A worker's task: answers one group, and sets the size of later groups from the time that it took.
fn answer_group<A: Answerer>(group: Vec<Line>, shared: &Shared<A>) -> Vec<(Line, Answer)> {
    let started = Instant::now();
    let answers: Vec<_> = group
        .iter()
        .map(|line| answer_line(&shared.answerer, line, &shared.worker_limits))
        .collect();
    let lines_in_target_time =
        GROUP_TIME.as_nanos() * group.len() as u128 / started.elapsed().as_nanos().max(1);
    shared.group_size.store(
        (lines_in_target_time as usize)
            .min(2 * group.len())
            .clamp(1, MAX_GROUP_LINES),
        Relaxed,
    );
    shared.release(1, 0);
    group.into_iter().zip(answers).collect()
}

/// Writes answers, and tracks the worst status so far.
struct Writer {
    output: Output,
    status: Status,
    progress: Progress,
}

impl Writer {
    fn write(&mut self, answer: Answer) -> Result<(), Failure> {
        self.status = self.status.max(answer.status);
        self.output.write(&answer.text)?;
        if !answer.stderr.is_empty() {
            self.output.flush()?;
            match &self.progress.bar {
                Some(bar) => bar.suspend(|| terminal::print_stderr(&answer.stderr)),
                None => terminal::print_stderr(&answer.stderr),
            }
        }
        Ok(())
    }
}

/// A progress bar on standard error. It appears only on a terminal, and only after [`PROGRESS_DELAY`].
struct Progress {
    /// When the batch started. `None` if no bar is wanted, or once it has been created.
    started: Option<Instant>,
    size: Option<u64>,
    lines: usize,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn advance(&mut self, lines: usize, bytes_read: u64) {
        self.lines += lines;
        if self
            .started
            .take_if(|started| started.elapsed() > PROGRESS_DELAY)
            .is_some()
        {
            let template = if self.size.is_some() {
                "{wide_bar} {msg}, {eta} left"
            } else {
                "{spinner} {msg}"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(self.size.unwrap_or(u64::MAX)).with_style(style);
            self.bar = Some(bar).filter(|bar| !bar.is_hidden());
        }
        if let Some(bar) = &self.bar {
            bar.set_message(format!("{} lines", self.lines));
            bar.set_position(bytes_read);
        }
    }
}
