//! Gives a reader enough call stack for how deeply its file nests, since brackets are walked recursively.

use cfg_core::{GrammarError, LimitExceeded, Limits, Resource};

/// The stack that one level of nesting may take, with room for an unoptimised build.
const STACK_PER_LEVEL: usize = 16 << 10;
/// Nesting up to here fits on any thread's stack.
const SHALLOW: usize = 64;

/// Runs `read` on a thread with enough stack for a text that has this many nesting operators. If no such thread can be
/// started, the nesting limit is lowered instead. So `read` must obey the limits that it is given.
pub(crate) fn with_stack_for<T: Send>(
    operators: usize,
    limits: &Limits,
    read: impl Fn(&Limits) -> Result<T, GrammarError> + Sync,
) -> Result<T, GrammarError> {
    let limit = limits.get(Resource::Nesting);
    let depth = usize::try_from(limit).map_or(operators, |limit| limit.min(operators));
    if depth <= SHALLOW {
        return read(limits);
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size((depth + SHALLOW).saturating_mul(STACK_PER_LEVEL));
        match thread.spawn_scoped(scope, || read(limits)) {
            Ok(running) => running
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) if limit > SHALLOW as u64 => read(&limits.clone().with_nesting(SHALLOW as u64)),
            Err(_) => Err(LimitExceeded::new(Resource::Nesting, limit).into()),
        }
    })
}
