//! What all the parts of one `deserialize` share: the tree, the depth, and facts about the grammar.

use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::error::{DeserializeErrorKind, PendingError};
use super::part::find;
use crate::tree::syntax::Syntax;
use crate::{
    Form, Grammar, LimitExceeded, Nonterminal, Resource, Rule, Split, Symbol, TerminalDef,
};

/// The stack that each level of the nesting limit may take. The default limit then fits a thread's usual 2 MiB, even
/// where a type's frames are large, as they are in a debug build.
const STACK_PER_LEVEL: u64 = 3 << 10;

/// A name that the rules of a nonterminal give to a child, directly or in the unnamed forms inside them.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChildName<'t> {
    pub(super) text: &'t str,
    /// Whether it is inside a repetition, and so names any number of children.
    pub(super) is_repeated: bool,
    /// Whether it has a value even with no such child: an empty sequence, or `false` for a literal.
    pub(super) has_empty_value: bool,
    /// Whether it names literals that have only one spelling, so that all it tells is whether they are present.
    pub(super) is_flag: bool,
}

/// The children that the rules of a nonterminal can have, directly or in the unnamed forms inside them.
#[derive(Debug, Default)]
pub(super) struct Contents<'t> {
    pub(super) names: Vec<ChildName<'t>>,
    /// The names of the unnamed nonterminals and tokens, each once.
    pub(super) symbols: Vec<&'t str>,
}

pub(super) struct DeserializeContext<'t> {
    pub(super) tree: &'t Syntax,
    pub(super) grammar: &'t Grammar,
    /// Whether each character is a token, so that a node's text is more than its values.
    pub(super) is_by_character: bool,
    depth: Cell<u64>,
    nesting_limit: u64,
    stack_start: usize,
    contents: RefCell<FxHashMap<Nonterminal, Rc<Contents<'t>>>>,
    /// A small hash table of the latest results of [`find`](Self::find), with linear probing.
    found: [Slot; SEARCH_SLOTS],
}

const SEARCH_SLOTS: usize = 32;
const SLOTS_TRIED: usize = 4;

/// The key of a search: a type's names and a grammar's name, each by its address and length. Both outlive the context.
type Search = (usize, usize, usize, usize);
/// A key and its result. No address is 0, so a key that starts with 0 marks a free slot.
type Slot = Cell<(Search, Option<usize>)>;

/// Returns the approximate address of the top of the stack.
#[inline(always)]
fn stack_address() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl<'t> DeserializeContext<'t> {
    pub(super) fn new(tree: &'t Syntax) -> Self {
        let grammar = tree.input.grammar();
        Self {
            tree,
            grammar,
            is_by_character: grammar.split() == Split::Chars && !grammar.needs_lexer(),
            depth: Cell::new(0),
            nesting_limit: tree.input.limits().get(Resource::Nesting),
            stack_start: stack_address(),
            contents: RefCell::default(),
            found: Default::default(),
        }
    }

    /// Runs `make` for an entry that has values inside it, one nesting level deeper.
    #[inline]
    pub(super) fn nested<T>(
        &self,
        entry: usize,
        make: impl FnOnce() -> Result<T, PendingError>,
    ) -> Result<T, PendingError> {
        let depth = self.depth.get();
        if depth >= self.nesting_limit {
            return Err(self.too_deep(entry));
        }
        self.depth.set(depth + 1);
        let value = self.on_stack(entry, make);
        self.depth.set(depth);
        value
    }

    /// Runs `make` for an entry, if the stack has room. An error that has no entry yet gets this one.
    #[inline]
    pub(super) fn on_stack<T>(
        &self,
        entry: usize,
        make: impl FnOnce() -> Result<T, PendingError>,
    ) -> Result<T, PendingError> {
        let used = self.stack_start.abs_diff(stack_address()) as u64;
        // A small limit applies to the levels alone, since the first level also pays for the frames around it.
        if used > self.nesting_limit.max(100).saturating_mul(STACK_PER_LEVEL) {
            return Err(self.too_deep(entry));
        }
        make().map_err(|error| error.at(entry))
    }

    #[cold]
    fn too_deep(&self, entry: usize) -> PendingError {
        let limit = LimitExceeded::new(Resource::Nesting, self.nesting_limit);
        let message = format!("the tree is too deep to deserialize: its values are {limit}");
        PendingError::new(DeserializeErrorKind::Limit(limit), message).at(entry)
    }

    /// Does the same as [`find`], for a name of the grammar, with a cache: a tree repeats the same few searches many
    /// times.
    #[inline]
    pub(super) fn find(&self, names: &'static [&'static str], wanted: &'t str) -> Option<usize> {
        let search = (
            names.as_ptr().addr(),
            names.len(),
            wanted.as_ptr().addr(),
            wanted.len(),
        );
        let first = FxBuildHasher.hash_one(search.0 ^ search.2) as usize;
        for slot in
            (first..first.saturating_add(SLOTS_TRIED)).map(|at| &self.found[at % SEARCH_SLOTS])
        {
            match slot.get() {
                (known, answer) if known == search => return answer,
                ((0, ..), _) => return Self::search(slot, search, names, wanted),
                _ => {}
            }
        }
        Self::search(&self.found[first % SEARCH_SLOTS], search, names, wanted)
    }

    /// Runs a search, and caches its result in `slot`.
    #[cold]
    fn search(slot: &Slot, search: Search, names: &[&str], wanted: &str) -> Option<usize> {
        let answer = find(names, wanted);
        slot.set((search, answer));
        answer
    }

    /// Returns the contents of a nonterminal, which are computed on first use.
    pub(super) fn contents(&self, nonterminal: Nonterminal) -> Rc<Contents<'t>> {
        let mut known = self.contents.borrow_mut();
        let contents = known.entry(nonterminal);
        Rc::clone(contents.or_insert_with(|| Rc::new(contents_of(self.grammar, nonterminal))))
    }
}

fn is_list(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    matches!(
        grammar.form(nonterminal),
        Some(Form::List | Form::SeparatedList)
    )
}

/// Returns whether trees show a nonterminal's children instead of the nonterminal.
fn is_spliced(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    grammar.is_helper(nonterminal) && !grammar.is_leaf(nonterminal)
}

/// Returns the name of a nonterminal or a token, or `None` for a literal or a class.
#[inline]
pub(super) fn symbol_name(grammar: &Grammar, symbol: Symbol) -> Option<&str> {
    match symbol {
        Symbol::Nonterminal(nonterminal) => Some(grammar.shown_name(nonterminal)),
        Symbol::Terminal(terminal) => match grammar.definition(terminal) {
            TerminalDef::Token { name, .. } => Some(name),
            _ => grammar.lark_name(terminal),
        },
    }
}

/// Collects the children in the rules of `owner`, and in those of the unnamed helpers that they use.
fn contents_of(grammar: &Grammar, owner: Nonterminal) -> Contents<'_> {
    let mut contents = Contents::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(owner, is_list(grammar, owner))];
    while let Some((nonterminal, is_repeated)) = pending.pop() {
        for rule in grammar.rules_of(nonterminal) {
            for position in (0..rule.rhs().len()).filter(|&position| rule.carries_value(position)) {
                let symbol = rule.rhs()[position];
                match (rule.child_name(position), symbol) {
                    (Some(text), _) => contents.names.push(ChildName {
                        text,
                        is_repeated,
                        has_empty_value: is_repeated || has_empty_value(rule, symbol),
                        is_flag: has_one_spelling(grammar, symbol),
                    }),
                    (None, Symbol::Nonterminal(inner)) if is_spliced(grammar, inner) => {
                        let inner = (inner, is_repeated || is_list(grammar, inner));
                        if seen.insert((inner.0.into(), inner.1)) {
                            pending.push(inner);
                        }
                    }
                    (None, _) if seen.insert((symbol, false)) => {
                        contents.symbols.extend(symbol_name(grammar, symbol));
                    }
                    (None, _) => {}
                }
            }
        }
    }
    contents
}

/// Returns whether a named symbol is a list, or is made of literals alone.
fn has_empty_value(rule: Rule<'_>, symbol: Symbol) -> bool {
    let grammar = rule.grammar;
    let helper = match symbol {
        Symbol::Terminal(terminal) => return grammar.definition(terminal).text().is_some(),
        Symbol::Nonterminal(helper) if is_spliced(grammar, helper) => helper,
        Symbol::Nonterminal(_) => return false,
    };
    let has_value =
        |rule: Rule<'_>| (0..rule.rhs().len()).any(|position| rule.carries_value(position));
    // A helper with no form, such as that of `x ** sep`, stands for any number of children.
    grammar.form(helper).is_none()
        || is_list(grammar, helper)
        || !grammar.rules_of(helper).any(has_value)
}

/// Returns whether a symbol is a literal, or an option or a group that contains only one fixed sequence of literals.
pub(super) fn has_one_spelling(grammar: &Grammar, symbol: Symbol) -> bool {
    let (mut pending, mut seen) = (vec![symbol], FxHashSet::default());
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Terminal(terminal) if grammar.definition(terminal).text().is_some() => {}
            Symbol::Nonterminal(helper)
                if matches!(grammar.form(helper), Some(Form::Group | Form::Option)) =>
            {
                let mut filled = grammar
                    .rules_of(helper)
                    .filter(|rule| !rule.rhs().is_empty());
                let (Some(only), None) = (filled.next(), filled.next()) else {
                    return false;
                };
                if seen.insert(helper) {
                    pending.extend(only.rhs());
                }
            }
            _ => return false,
        }
    }
    true
}
