//! Guessing the start symbol. The first rule is often not the top one, least of all in an RFC.

use cfg_core::internal::CompactSort;
use cfg_core::{Diagnostic, Grammar, Nonterminal};

/// How many other start symbols are worth a try.
const MAX_CANDIDATES: usize = 8;

/// Returns a warning if some nonterminal reaches more of the grammar than its start symbol does.
pub fn start_symbol_warning(grammar: &Grammar) -> Option<Diagnostic> {
    let wider = start_candidates(grammar)
        .into_iter()
        .next()
        .filter(|&root| {
            reachable_count(grammar, root) > reachable_count(grammar, grammar.start())
        })?;
    let (start, wider) = (grammar.name(grammar.start()), grammar.name(wider));
    let warning = Diagnostic::warning(format!(
        "this answer is about `{start}`, from which many rules cannot be reached"
    ));
    Some(warning.with_help(format!(
        "did you mean --start {wider}? `allparse check` lists the rules that are left out"
    )))
}

/// Counts the nonterminals that `root` reaches, itself included.
pub(super) fn reachable_count(grammar: &Grammar, root: Nonterminal) -> usize {
    let mut seen = std::collections::HashSet::from([root]);
    let mut pending = vec![root];
    while let Some(next) = pending.pop() {
        let used = grammar
            .rules_of(next)
            .flat_map(|rule| rule.rhs())
            .filter_map(|symbol| symbol.nonterminal());
        pending.extend(used.filter(|&nonterminal| seen.insert(nonterminal)));
    }
    seen.len()
}

/// Returns the likeliest other start symbols: nonterminals that the start symbol does not reach. Those that no rule
/// uses come first, and then those that reach the most.
pub(super) fn start_candidates(grammar: &Grammar) -> Vec<Nonterminal> {
    /// Each candidate costs a walk of the grammar.
    const MAX_STEPS: usize = 20_000_000;
    let mut is_used = vec![false; grammar.nonterminal_count()];
    for rule in grammar.rules() {
        let others = rule
            .rhs()
            .iter()
            .filter_map(|symbol| symbol.nonterminal())
            .filter(|&used| used != rule.lhs());
        others.for_each(|used| is_used[used.index()] = true);
    }
    let is_candidate = |&nonterminal: &Nonterminal| {
        !grammar.is_reachable(nonterminal)
            && !grammar.is_helper(nonterminal)
            && grammar.rules_of(nonterminal).len() > 0
    };
    let mut candidates: Vec<_> = grammar.nonterminals().filter(is_candidate).collect();
    candidates.compact_sort_by_key(|candidate| is_used[candidate.index()]);
    candidates.truncate(MAX_STEPS / grammar.size().max(1));
    candidates.compact_sort_by_cached_key(|&nonterminal| {
        (
            is_used[nonterminal.index()],
            std::cmp::Reverse(reachable_count(grammar, nonterminal)),
        )
    });
    candidates.truncate(MAX_CANDIDATES.min(1 + MAX_STEPS / 100 / grammar.size().max(1)));
    candidates
}
