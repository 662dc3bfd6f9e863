//! The edges that a run has taken, run-length encoded.

use cfg_core::internal::HugePages;

use super::automaton::EdgeId;

/// A log of up to this many bytes is reused for the next run, which saves page faults.
const MAX_KEPT_BYTES: u64 = 16 << 20;

/// Consecutive steps along one edge.
#[derive(Clone, Copy, Debug)]
struct Record {
    edge: EdgeId,
    /// The total number of steps in the log, up to the last of these.
    steps: u32,
}

/// The first record, a sentinel that stands for no step.
const SENTINEL: Record = Record {
    edge: EdgeId::NONE,
    steps: 0,
};

#[derive(Debug, Default)]
pub(super) struct Log {
    /// The records after `last` are spare capacity.
    records: Vec<Record>,
    last: usize,
    pages: HugePages,
}

/// Adds a bounded number of steps to a log.
pub(super) struct Writer<'a> {
    records: &'a mut [Record],
    last: usize,
    /// A copy of the last record.
    record: Record,
    last_of_log: &'a mut usize,
}

impl Writer<'_> {
    /// Logs one step. The processor cannot predict whether an edge repeats, so this has no branch.
    #[inline(always)]
    pub(super) fn push(&mut self, edge: EdgeId) {
        self.last += usize::from(edge != self.record.edge);
        let steps = self.record.steps + 1;
        self.record = Record { edge, steps };
        self.records[self.last] = self.record;
    }

    #[inline(always)]
    pub(super) fn finish(self) {
        *self.last_of_log = self.last;
    }
}

impl Log {
    /// Forgets all steps.
    pub(super) fn clear(&mut self) {
        if size_of_val(&self.records[..]) as u64 > MAX_KEPT_BYTES {
            *self = Self::default();
        }
        self.last = 0;
    }

    /// Returns a writer for up to `steps` steps.
    #[inline]
    pub(super) fn writer(&mut self, steps: usize) -> Writer<'_> {
        if self.records.len() <= self.last + steps {
            self.grow(steps);
        }
        Writer {
            record: self.records[self.last],
            records: &mut self.records,
            last: self.last,
            last_of_log: &mut self.last,
        }
    }

    #[cold]
    fn grow(&mut self, steps: usize) {
        self.records
            .reserve(self.last + steps + 1 - self.records.len());
        self.pages.advise(&self.records);
        self.records.resize(self.last + steps + 1, SENTINEL);
    }

    pub(super) fn push(&mut self, edge: EdgeId) {
        let mut writer = self.writer(1);
        writer.push(edge);
        writer.finish();
    }

    pub(super) fn bytes(&self) -> u64 {
        (self.last * size_of::<Record>()) as u64
    }

    /// Returns each edge in order, with the number of consecutive times that it was taken.
    pub(super) fn runs(
        &self,
    ) -> impl DoubleEndedIterator<Item = (EdgeId, u32)> + ExactSizeIterator {
        let pairs = self.records[..=self.last].windows(2);
        pairs.map(|pair| (pair[1].edge, pair[1].steps - pair[0].steps))
    }
}
