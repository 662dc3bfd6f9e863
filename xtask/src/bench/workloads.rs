//! The list of workloads, with their peers and their targets.

use super::jobs::DataSource;
use super::peers::Peer;
use super::specifications::{CANADA, CITM, Document};

/// What is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Accept,
    Forest,
    /// The forest, its count and its first tree, once in each process. Repeated in one process, a short input would
    /// reuse its memory where a long one gets fresh pages, and their ratio would measure the allocator.
    FirstTree,
    Best,
    /// From the grammar's text to the forest of one sentence.
    Prepare,
    /// The command-line tool, from its start to its last count.
    Process,
    /// The command-line tool, from its start to its verdict on a file of words.
    ProcessToVerdict,
    /// Forests through `parse_batch`.
    Batch,
    /// From a text in memory to its first tree, with the lexing.
    TextToTree,
    /// The same, and on to an enum.
    TextToValues,
    /// From a text in memory to its first tree, with `string` and `number` as leaves and `ws` hidden.
    TextToLeaves,
    TextToVerdict,
    TextToCount,
}

impl Task {
    pub fn is_process(self) -> bool {
        matches!(self, Self::Process | Self::ProcessToVerdict)
    }

    pub fn is_from_text(self) -> bool {
        use Task::{TextToCount, TextToLeaves, TextToTree, TextToValues, TextToVerdict};
        [
            TextToTree,
            TextToValues,
            TextToLeaves,
            TextToVerdict,
            TextToCount,
        ]
        .contains(&self)
    }
}

/// What a workload's time is compared with.
#[derive(Clone, Copy, Debug)]
pub enum Reference {
    Peer(Peer),
    /// The same engine on another workload.
    Workload(&'static str),
}

/// The reference's time divided by the engine's must reach `must`, and should reach `aim`.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub engine: &'static str,
    pub reference: Reference,
    pub must: f64,
    pub aim: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Workload {
    pub name: String,
    pub source: DataSource,
    pub task: Task,
    pub threads: usize,
    /// Empty for all engines and `auto`.
    pub engines: &'static [&'static str],
    pub peers: Vec<Peer>,
    pub targets: Vec<Target>,
    /// The limit on the peak memory of `auto`'s process.
    pub max_bytes: Option<u64>,
}

impl Workload {
    fn new(name: &str, source: DataSource, task: Task) -> Self {
        let (peers, targets) = (Vec::new(), Vec::new());
        Self {
            name: name.to_owned(),
            source,
            task,
            threads: 1,
            engines: &[],
            peers,
            targets,
            max_bytes: None,
        }
    }

    pub fn is_compared_with(&self, other: &Self) -> bool {
        self.targets.iter().any(
            |target| matches!(target.reference, Reference::Workload(name) if name == other.name),
        )
    }

    /// Also times `peer`, with no target.
    fn with_peer(mut self, peer: Peer) -> Self {
        if !self.peers.contains(&peer) {
            self.peers.push(peer);
        }
        self
    }

    /// Adds a target for `auto` against `peer`.
    fn against(mut self, peer: Peer, must: f64, aim: f64) -> Self {
        self.targets.push(Target {
            engine: "auto",
            reference: Reference::Peer(peer),
            must,
            aim: Some(aim),
        });
        self.with_peer(peer)
    }

    fn engine_against(mut self, engine: &'static str, peer: Peer, must: f64) -> Self {
        self.targets.push(Target {
            engine,
            reference: Reference::Peer(peer),
            must,
            aim: None,
        });
        self.with_peer(peer)
    }

    /// Each engine may take at most `factor` times as long as on a smaller workload.
    fn with_max_growth(
        mut self,
        engines: &[&'static str],
        smaller: &'static str,
        factor: f64,
    ) -> Self {
        let target = |&engine| Target {
            engine,
            reference: Reference::Workload(smaller),
            must: 1.0 / factor,
            aim: None,
        };
        self.targets.extend(engines.iter().map(target));
        self
    }

    fn with_max_bytes(self, bytes: u64) -> Self {
        Self {
            max_bytes: Some(bytes),
            ..self
        }
    }

    fn only(self, engines: &'static [&'static str]) -> Self {
        Self { engines, ..self }
    }

    /// Runs on two threads, with a speed-up of at least `must` over the workload called `alone`.
    fn on_two_threads(mut self, alone: &'static str, must: f64) -> Self {
        self.targets.push(Target {
            engine: self.engines[0],
            reference: Reference::Workload(alone),
            must,
            aim: Some(1.9),
        });
        Self { threads: 2, ..self }
    }
}

const LINEAR: &[&str] = &["rtn", "pda", "glennie"];
const MILLION: usize = 1_000_000;

pub fn all() -> Vec<Workload> {
    use Peer::{Baseline, Bison, Gearley, LarkEarley, LarkLalr, Nltk};
    use Task::{Accept, Batch, Best, FirstTree, Forest, Prepare, Process};
    let new = Workload::new;
    let (atis, commandtalk) = (
        DataSource::Sentences("atis", 1),
        DataSource::Sentences("commandtalk", 1),
    );
    let mut workloads = vec![
        new("atis", atis, Forest).against(Gearley, 1.5, 4.0),
        new("commandtalk", commandtalk, Forest).against(Gearley, 1.0, 2.0),
        new("prepare-atis", atis, Prepare)
            .against(Gearley, 50.0, 200.0)
            .engine_against("rtn", Gearley, 50.0),
        new("prepare-commandtalk", commandtalk, Prepare)
            .against(Gearley, 50.0, 200.0)
            .engine_against("rtn", Gearley, 50.0),
        new("file-to-counts", atis, Process).against(Nltk, 200.0, 500.0),
        new("kernel-words", DataSource::RandomWords(2048), Accept).against(Baseline, 100.0, 400.0),
        new("kernel-brackets", DataSource::RandomBrackets(2048), Accept)
            .against(Baseline, 100.0, 400.0),
        new("catalan", DataSource::Catalan(400), Forest)
            .against(Gearley, 5.0, 20.0)
            .with_max_bytes(150_000_000),
        new("json-accept", DataSource::Json(MILLION), Accept)
            .against(Bison, 0.8, 1.0 / 0.7)
            .with_peer(Gearley),
        new(
            "json-process",
            DataSource::Json(MILLION),
            Task::ProcessToVerdict,
        )
        .only(&["auto"])
        .against(Bison, 0.8, 1.0 / 0.7),
        new("json-forest", DataSource::Json(MILLION), Forest)
            .against(Bison, 0.5, 1.0)
            .engine_against("rtn", Gearley, 1.0)
            .engine_against("glennie", Gearley, 1.0)
            .with_peer(LarkLalr)
            .with_max_bytes(100 * MILLION as u64),
        new("c", DataSource::Program("c-gtb_src.tokens"), Forest)
            .against(Gearley, 2.0, 5.0)
            .engine_against("rtn", Gearley, 1.0),
        new(
            "pascal",
            DataSource::Program("pascal-treeview.tokens"),
            Forest,
        )
        .against(Gearley, 2.0, 5.0)
        .with_peer(LarkEarley),
        new("java", DataSource::Program("java-life.tokens"), Forest).with_peer(Gearley),
        new(
            "right-recursion-small",
            DataSource::Right(MILLION / 10),
            Forest,
        )
        .with_peer(Bison),
        new("right-recursion", DataSource::Right(MILLION), Forest).against(Bison, 0.5, 1.0),
        new(
            "threads-batch-alone",
            DataSource::Sentences("atis", 20),
            Batch,
        )
        .only(&["auto"]),
        new("threads-batch", DataSource::Sentences("atis", 20), Batch)
            .only(&["auto"])
            .on_two_threads("threads-batch-alone", 1.7),
        new("threads-cyk-alone", DataSource::RandomWords(8192), Accept).only(&["cyk"]),
        new("threads-cyk", DataSource::RandomWords(8192), Accept)
            .only(&["cyk"])
            .on_two_threads("threads-cyk-alone", 1.4),
        new("palindromes", DataSource::Palindrome(2000), Forest).with_peer(Gearley),
        new("triples-small", DataSource::Triples(100), Forest).with_peer(Gearley),
        new("triples", DataSource::Triples(200), Forest)
            .with_peer(Gearley)
            .with_max_growth(&["pda"], "triples-small", 10.0),
        new("toml", DataSource::Toml, Forest),
        new("rfc-json", DataSource::RfcJson, Accept).with_max_bytes(1_000_000_000),
    ];
    let shapes = [
        (
            "growth-left-small",
            DataSource::Left as fn(usize) -> DataSource,
            LINEAR,
        ),
        (
            "growth-right-small",
            DataSource::Right,
            &["auto", "rtn", "pda", "glennie"],
        ),
        // Only rtn has a shortcut for right recursion that lookahead cannot resolve.
        (
            "growth-right-late-small",
            DataSource::RightDecidedLate,
            &["rtn"],
        ),
        ("growth-json-small", DataSource::Json, LINEAR),
        ("growth-nested-small", DataSource::Nested, LINEAR),
    ];
    for (small, source, engines) in shapes {
        workloads.push(new(small, source(MILLION / 10), FirstTree).only(engines));
        let large = new(small.trim_end_matches("-small"), source(MILLION), FirstTree);
        workloads.push(large.only(engines).with_max_growth(engines, small, 13.0));
    }
    workloads.extend(from_text());
    // Last, since NLTK takes minutes.
    workloads.push(new("viterbi", DataSource::Treebank, Best).against(Nltk, 5_000.0, 20_000.0));
    workloads
}

/// The workloads whose clock starts at a text in memory.
fn from_text() -> Vec<Workload> {
    use Document::{PlainJson, RfcJson, RfcJsonCount, RfcJsonOfSize, Toml, Xml};
    use Peer::{Lalrpop, Pest, SerdeJson};
    use Task::{TextToCount, TextToLeaves, TextToTree, TextToValues, TextToVerdict};
    let new = |name: &str, source, task| Workload::new(name, source, task).only(&["auto"]);
    let mut workloads = Vec::new();
    for (name, file, characters, plain) in [
        ("citm", CITM, 1_727_030, "text-tree-citm"),
        ("canada", CANADA, 2_251_051, "text-tree-canada"),
    ] {
        let by_tokens =
            |kind: &str, source, task| new(&format!("text-{kind}-{name}"), source, task);
        let by_character = |kind: &str, document, task| {
            new(
                &format!("chars-{kind}-{name}"),
                DataSource::Specified(document),
                task,
            )
        };
        workloads.extend([
            by_tokens("values", DataSource::JsonText(file), TextToValues)
                .against(Lalrpop, 0.8, 1.0),
            by_tokens("tree", DataSource::JsonText(file), TextToTree)
                .engine_against("auto", Lalrpop, 1.5)
                .with_peer(SerdeJson),
            // It follows the workload that it is compared with, so that they are sampled together.
            by_tokens(
                "contextual",
                DataSource::ContextualJsonText(file),
                TextToTree,
            )
            .with_max_growth(&["auto"], plain, 1.3),
            by_character("accept", PlainJson(file), TextToVerdict).against(Pest, 1.0, 3.0),
            by_character("leaves", PlainJson(file), TextToLeaves).against(Pest, 1.0 / 1.5, 2.0),
            by_character("tree", PlainJson(file), TextToTree)
                .against(Pest, 0.25, 0.5)
                .with_max_bytes(64 * characters),
            by_character("rfc-accept", RfcJson(file), TextToVerdict).against(Pest, 1.0 / 3.0, 1.0),
            by_character("rfc-leaves", RfcJson(file), TextToLeaves).against(Pest, 0.2, 1.0 / 1.5),
            by_character("rfc-count", RfcJsonCount(file), TextToCount),
        ]);
    }
    for (small, document, task) in [
        (
            "chars-json-small",
            RfcJsonOfSize as fn(usize) -> Document,
            TextToLeaves,
        ),
        ("chars-toml-small", Toml, TextToTree),
        ("chars-xml-small", Xml, TextToTree),
    ] {
        // The short text reuses its memory from run to run, and the long one gets fresh pages.
        let max_growth = 15.0;
        let of_size = |name: &str, megabytes: usize| {
            let bytes = 100 * (megabytes * MILLION) as u64;
            new(name, DataSource::Specified(document(megabytes)), task).with_max_bytes(bytes)
        };
        workloads.push(of_size(small, 1));
        workloads.push(
            of_size(small.trim_end_matches("-small"), 10).with_max_growth(
                &["auto"],
                small,
                max_growth,
            ),
        );
    }
    workloads
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_target_can_be_missed() {
        for workload in super::all() {
            let has_minimums = workload.targets.iter().all(|target| target.must > 0.0);
            assert!(has_minimums, "{}", workload.name);
        }
    }
}
