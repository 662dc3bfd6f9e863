//! What a search has tried already.
//!
//! Two tables keep backtracking polynomial. Once the search has backtracked out of a call, all positions where that call
//! can end are known, so a later call of the same callee at the same position just takes them in turn. And if two paths
//! reach the same instruction of one call at the same token, the later one is pruned, since the earlier has failed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Address, ChoiceId};

/// An index into [`Memo::returns`].
pub(crate) type ReturnId = u32;
pub(crate) const NO_RETURN: ReturnId = ReturnId::MAX;

/// One return of a call. A call's returns form a linked list, in the order in which they were found.
#[derive(Clone, Copy)]
pub(crate) struct Return {
    pub token: u32,
    /// The length of the event log at the return.
    pub log: u32,
    /// The call's next return, or [`NO_RETURN`].
    pub next: ReturnId,
}

/// All returns of one call.
#[derive(Clone, Copy)]
pub(crate) struct CallResult {
    /// The length of the event log at the start of the call.
    pub log: u32,
    pub first_return: ReturnId,
}

#[derive(Default)]
pub(crate) struct Memo {
    returns: Vec<Return>,
    /// Keyed by the callee's loop choice, which identifies it, and its first token.
    results: FxHashMap<(ChoiceId, u32), CallResult>,
    /// No memoized call starts at this token or later, so a search that has never backtracked does no lookup.
    first_unmemoized_token: usize,
    /// Each is a call (identified by the log's length at its start), an address in it, and a token.
    visited: FxHashSet<(u32, Address, u32)>,
}

impl Memo {
    pub fn clear(&mut self) {
        /// Clearing a table takes as long as it is large, which a short input should not pay for.
        const MAX_KEPT_CAPACITY: usize = 1 << 14;
        self.returns.clear();
        self.results.clear();
        self.results.shrink_to(MAX_KEPT_CAPACITY);
        self.visited.clear();
        self.visited.shrink_to(MAX_KEPT_CAPACITY);
        self.first_unmemoized_token = 0;
    }

    pub fn bytes(&self) -> usize {
        self.returns.capacity() * size_of::<Return>()
            + self.results.capacity() * size_of::<(ChoiceId, u32, CallResult)>()
            + self.visited.capacity() * size_of::<(u32, Address, u32)>()
    }

    #[inline]
    pub fn get_return(&self, id: ReturnId) -> Return {
        self.returns[id as usize]
    }

    /// Appends a return after a call's `last` one, and returns its id. Returns `None` if the last one was at the same
    /// token, since the caller has then been tried from there.
    #[inline]
    pub fn add_return(&mut self, last: ReturnId, token: u32, log: u32) -> Option<ReturnId> {
        let id = self.returns.len() as ReturnId;
        if let Some(earlier) = self.returns.get_mut(last as usize) {
            if earlier.token == token {
                return None;
            }
            earlier.next = id;
        }
        let next = NO_RETURN;
        self.returns.push(Return { token, log, next });
        Some(id)
    }

    pub fn memoize(&mut self, loop_choice: ChoiceId, token: u32, result: CallResult) {
        self.results.insert((loop_choice, token), result);
        self.first_unmemoized_token = self.first_unmemoized_token.max(token as usize + 1);
    }

    #[inline]
    pub fn result(&self, loop_choice: ChoiceId, token: usize) -> Option<CallResult> {
        if token >= self.first_unmemoized_token {
            return None;
        }
        self.results.get(&(loop_choice, token as u32)).copied()
    }

    /// Records that a path has reached an instruction of a call at a token. Returns `true` if none was recorded before.
    pub fn visit(&mut self, call: u32, address: Address, token: usize) -> bool {
        self.visited.insert((call, address, token as u32))
    }
}
