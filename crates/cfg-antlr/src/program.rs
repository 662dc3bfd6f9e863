//! Compiles a grammar's rules to instructions for the search.
//!
//! A left-recursive rule is an *iteration* of its nonterminal's loop, and its first symbol has no instruction. Any other
//! rule is a *primary*. A *choice* is either among the primaries of a nonterminal, or among the iterations of a loop and
//! its exit. Each option of a choice is an *alternative*.

use cfg_core::internal::antlr::{
    RulePrecedence, is_lazy, is_left_recursive, iteration_order, rule_precedences,
};
use cfg_core::internal::lexicon::lexicon;
use cfg_core::internal::{CompactSort, Components, Lists};
use cfg_core::{Grammar, Nonterminal, Rule, Symbol, Terminal};
use rustc_hash::FxHashMap;

use crate::log::Event;

/// An index into the instructions.
pub(crate) type Address = u32;
/// A terminal's index. Two more values stand for the end of the input, and for a token that no rule takes.
pub(crate) type Token = u32;
/// An index into the choices. The choice among a nonterminal's primaries has that nonterminal's index.
pub(crate) type ChoiceId = u32;
/// An index into the alternatives. A rule's alternative has that rule's index, and the loop exit comes last.
pub(crate) type AlternativeId = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    /// Matches one token.
    Read(Token),
    /// Matches `EOF`: succeeds at the end of the input, and does not advance.
    ReadEnd,
    Call(Callee),
    /// Ends a rule of a nonterminal that has a loop. The choice has all of the loop's iterations; the search uses the
    /// subset that the caller's minimum precedence allows.
    Loop(ChoiceId),
    Return,
    /// Follows the start symbol.
    Finish,
    /// Stops the search with no answer. It takes the place of an alternative that could recurse without reading a token.
    Decline,
}

/// A nonterminal, with the loop iterations that the minimum precedence at the call site allows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Callee {
    pub primaries: ChoiceId,
    /// Equal to `primaries` if the nonterminal has no loop. So this field alone identifies the callee.
    pub loop_choice: ChoiceId,
}

/// One option of a choice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    /// What the search logs when it takes this alternative.
    pub event: Event,
    /// Its first instruction.
    pub start: Address,
    /// Where the search enters it: `start`, or else the [`Instruction::Decline`].
    pub entry: Address,
    pub fast_path: FastPath,
}

/// The primaries that the search can take with no stack frame, since prediction has checked all there is to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FastPath {
    /// It returns after `width` tokens, which is 0 or 1.
    Trivial {
        width: u8,
    },
    /// It goes straight to its loop, as that of `x*` does.
    BareLoop,
    None,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub instructions: Vec<Instruction>,
    /// For each instruction, the nonterminal whose rule it belongs to.
    pub owners: Vec<ChoiceId>,
    pub alternatives: Vec<Alternative>,
    /// The alternatives of each choice, in the order in which they are tried.
    pub choices: Lists<AlternativeId>,
    /// For each choice, its nonterminal.
    pub choice_owners: Vec<ChoiceId>,
    pub nonterminal_count: usize,
    /// The token that stands at the end of the input, and at every position after it.
    pub end: Token,
    /// The number of token values. The last one is the token that no rule takes.
    pub token_count: usize,
    /// Whether all sentences have the same number of `EOF` tokens.
    pub has_fixed_end_count: bool,
}

/// The instruction that calls the start symbol.
pub(crate) const ENTRY: Address = 0;
/// The `Return` that a loop's exit leads to.
const EXIT: Address = 2;
/// The one `Decline`.
const DECLINE: Address = 3;

impl Program {
    pub fn new(grammar: &Grammar) -> Self {
        let end = lexicon(grammar).end;
        let mut compiler = Compiler {
            grammar,
            rule_precedences: rule_precedences(grammar),
            end,
            loops: FxHashMap::default(),
            has_loop: vec![false; grammar.nonterminal_count()],
            program: Self {
                instructions: Vec::with_capacity(grammar.size()),
                owners: Vec::with_capacity(grammar.size()),
                alternatives: Vec::with_capacity(grammar.rule_count() + 1),
                choices: Lists::default(),
                choice_owners: (0..grammar.nonterminal_count() as u32).collect(),
                nonterminal_count: grammar.nonterminal_count(),
                end: end.map_or(grammar.terminal_count(), Terminal::index) as Token,
                token_count: grammar.terminal_count() + 2,
                has_fixed_end_count: end.is_none_or(|end| has_fixed_end_count(grammar, end)),
            },
        };
        compiler.compile();
        let mut program = compiler.program;
        program.guard_endless_recursion();
        program
    }

    /// The alternative that exits any loop.
    #[inline]
    pub fn exit(&self) -> AlternativeId {
        self.alternatives.len() as AlternativeId - 1
    }

    /// The first instruction of each alternative of a choice.
    pub fn starts(&self, choice: ChoiceId) -> impl Iterator<Item = Address> {
        let alternatives = self.choices[choice as usize].iter();
        alternatives.map(|&alternative| self.alternatives[alternative as usize].start)
    }

    /// Returns, for each instruction, whether it can reach the end of its rule without reading a token; and after those,
    /// for each nonterminal, whether it is nullable. With `counts_end`, matching `EOF` counts as reading.
    pub fn nullability(&self, counts_end: bool) -> Vec<bool> {
        let first_nonterminal = self.instructions.len();
        // A worklist algorithm. `missing` counts each entry's unmet conditions, and `dependents` pairs a condition with an
        // entry that depends on it. A call needs both its callee and the rest of its rule; a nonterminal, any one rule.
        let mut missing = vec![1u8; first_nonterminal + self.nonterminal_count];
        let (mut dependents, mut met) = (Vec::new(), Vec::new());
        for (address, instruction) in self.instructions.iter().enumerate() {
            match instruction {
                Instruction::ReadEnd if !counts_end => {
                    dependents.push((address + 1, address as u32))
                }
                Instruction::Call(callee) => {
                    missing[address] = 2;
                    let called = first_nonterminal + callee.primaries as usize;
                    dependents.extend([(called, address as u32), (address + 1, address as u32)]);
                }
                Instruction::Loop(_) | Instruction::Return => met.push(address as u32),
                Instruction::Read(_)
                | Instruction::ReadEnd
                | Instruction::Finish
                | Instruction::Decline => {}
            }
        }
        for nonterminal in 0..self.nonterminal_count {
            let dependent = (first_nonterminal + nonterminal) as u32;
            let starts = self.starts(nonterminal as ChoiceId);
            dependents.extend(starts.map(|start| (start as usize, dependent)));
        }
        let dependents = Lists::grouped(missing.len(), dependents);
        while let Some(index) = met.pop() {
            let count = &mut missing[index as usize];
            if *count == 1 {
                met.extend(&dependents[index as usize]);
            }
            *count = count.saturating_sub(1);
        }
        missing.into_iter().map(|count| count == 0).collect()
    }

    /// Redirects to [`Instruction::Decline`] each alternative that can lead back to itself without reading a token:
    /// indirect left recursion, or a loop whose body is nullable. ANTLR refuses such a grammar, and the engines parse it.
    fn guard_endless_recursion(&mut self) {
        // The graph has a vertex for each instruction and each choice, and an edge for each move that reads nothing.
        let nullability = self.nullability(false);
        let first_choice = self.instructions.len();
        let mut successors = Lists::default();
        for (next, instruction) in (1..).zip(&self.instructions) {
            let of_choice = |choice: ChoiceId| first_choice as u32 + choice;
            match *instruction {
                Instruction::ReadEnd => successors.push([next]),
                Instruction::Call(callee) => {
                    let can_pass = nullability[first_choice + callee.primaries as usize];
                    let passed = can_pass.then_some(next);
                    successors.push(passed.into_iter().chain([of_choice(callee.primaries)]));
                }
                Instruction::Loop(loop_choice) => successors.push([of_choice(loop_choice)]),
                Instruction::Read(_)
                | Instruction::Return
                | Instruction::Finish
                | Instruction::Decline => {
                    successors.push([]);
                }
            }
        }
        for choice in 0..self.choices.len() {
            successors.push(self.starts(choice as ChoiceId));
        }
        let components = Components::new(&successors);
        for alternative in &mut self.alternatives {
            if components.is_cyclic(components.component_of(alternative.start as usize)) {
                alternative.entry = DECLINE;
                alternative.fast_path = FastPath::None;
            }
        }
    }
}

/// Whether all sentences have the same number of `end` tokens. This test is sufficient, not necessary: either no rule
/// has one, or only the start symbol's rules do, once each, and no rule uses the start symbol.
fn has_fixed_end_count(grammar: &Grammar, end: Terminal) -> bool {
    let start = grammar.start();
    let count = |rule: Rule<'_>, wanted: Symbol| {
        let symbols = rule.rhs().iter();
        symbols.filter(|&&symbol| symbol == wanted).count()
    };
    let rules = || grammar.useful_rules();
    let ends_each = |rule: Rule<'_>| {
        count(rule, end.into()) == usize::from(rule.lhs() == start)
            && count(rule, start.into()) == 0
    };
    rules().all(ends_each) || rules().all(|rule| count(rule, end.into()) == 0)
}

struct Compiler<'g> {
    grammar: &'g Grammar,
    rule_precedences: Vec<Option<RulePrecedence>>,
    end: Option<Terminal>,
    /// The choice of each loop, by its nonterminal and minimum precedence.
    loops: FxHashMap<(Nonterminal, u32), ChoiceId>,
    has_loop: Vec<bool>,
    program: Program,
}

impl Compiler<'_> {
    fn compile(&mut self) {
        let grammar = self.grammar;
        for nonterminal in grammar.nonterminals() {
            let useful = || {
                grammar
                    .rules_of(nonterminal)
                    .filter(|rule| grammar.is_useful(rule.id()))
            };
            let primaries = useful().filter(|&rule| !is_left_recursive(rule));
            self.program.choices.push(primaries.map(alternative_of));
            self.has_loop[nonterminal.index()] = useful().any(is_left_recursive);
        }
        let start = Instruction::Call(self.callee(grammar.start(), 0));
        // These four are at the fixed addresses from `ENTRY` to `DECLINE`.
        for instruction in [
            start,
            Instruction::Finish,
            Instruction::Return,
            Instruction::Decline,
        ] {
            self.push(instruction, grammar.start());
        }
        for rule in grammar.rules() {
            self.add_rule(rule);
        }
        self.program.alternatives.push(Alternative {
            event: Event::EXIT,
            start: EXIT,
            entry: EXIT,
            fast_path: FastPath::None,
        });
    }

    fn push(&mut self, instruction: Instruction, owner: Nonterminal) {
        self.program.instructions.push(instruction);
        self.program.owners.push(owner.index() as ChoiceId);
    }

    fn add_rule(&mut self, rule: Rule<'_>) {
        let (lhs, rhs) = (rule.lhs(), rule.rhs());
        let (start, has_loop) = (self.program.instructions.len(), self.has_loop[lhs.index()]);
        // No choice leads to a useless rule.
        if self.grammar.is_useful(rule.id()) {
            for (index, &symbol) in rhs
                .iter()
                .enumerate()
                .skip(usize::from(is_left_recursive(rule)))
            {
                let instruction = self.instruction(rule, symbol, index + 1 == rhs.len());
                self.push(instruction, lhs);
            }
        }
        let last = match has_loop {
            true => Instruction::Loop(self.callee(lhs, 0).loop_choice),
            false => Instruction::Return,
        };
        self.push(last, lhs);
        self.program.alternatives.push(Alternative {
            event: match (is_left_recursive(rule), has_loop) {
                (true, _) => Event::iteration(rule.id()),
                (false, true) => Event::looping(rule.id()),
                (false, false) => Event::plain(rule.id()),
            },
            start: start as Address,
            entry: start as Address,
            fast_path: match self.program.instructions[start..] {
                [Instruction::Return] => FastPath::Trivial { width: 0 },
                [Instruction::Read(_), Instruction::Return] => FastPath::Trivial { width: 1 },
                [Instruction::Loop(_)] => FastPath::BareLoop,
                _ => FastPath::None,
            },
        });
    }

    fn instruction(&mut self, rule: Rule<'_>, symbol: Symbol, is_last: bool) -> Instruction {
        match symbol {
            Symbol::Terminal(terminal) if Some(terminal) == self.end => Instruction::ReadEnd,
            Symbol::Terminal(terminal) => Instruction::Read(terminal.index() as Token),
            Symbol::Nonterminal(called) => {
                let precedence = self.rule_precedences[rule.id().index()].filter(|_| is_last);
                let min_precedence =
                    precedence.and_then(|precedence| precedence.operand_min_precedence);
                Instruction::Call(self.callee(called, min_precedence.unwrap_or(0)))
            }
        }
    }

    /// Returns the callee for a nonterminal under a minimum precedence, and compiles its loop if that is new.
    fn callee(&mut self, nonterminal: Nonterminal, min_precedence: u32) -> Callee {
        let primaries = nonterminal.index() as ChoiceId;
        let loop_choice = match self.loops.get(&(nonterminal, min_precedence)) {
            Some(&known) => known,
            None if self.has_loop[nonterminal.index()] => {
                self.add_loop(nonterminal, min_precedence)
            }
            None => primaries,
        };
        Callee {
            primaries,
            loop_choice,
        }
    }

    /// Adds the choice among a loop's exit and those of its iterations that bind at least as tightly as `min_precedence`.
    fn add_loop(&mut self, nonterminal: Nonterminal, min_precedence: u32) -> ChoiceId {
        let grammar = self.grammar;
        let is_allowed = |&rule: &Rule<'_>| {
            let precedence = self.rule_precedences[rule.id().index()];
            is_left_recursive(rule)
                && grammar.is_useful(rule.id())
                && precedence.is_none_or(|precedence| precedence.level >= min_precedence)
        };
        let mut iterations: Vec<_> = grammar.rules_of(nonterminal).filter(is_allowed).collect();
        iterations.compact_sort_by_key(|&rule| iteration_order(rule));
        let mut alternatives: Vec<AlternativeId> =
            iterations.into_iter().map(alternative_of).collect();
        let exit_index = if is_lazy(grammar, nonterminal) {
            0
        } else {
            alternatives.len()
        };
        alternatives.insert(exit_index, grammar.rule_count() as AlternativeId);
        let choice = self.program.choices.len() as ChoiceId;
        self.program.choices.push(alternatives);
        self.program
            .choice_owners
            .push(nonterminal.index() as ChoiceId);
        self.loops.insert((nonterminal, min_precedence), choice);
        choice
    }
}

fn alternative_of(rule: Rule<'_>) -> AlternativeId {
    rule.id().index() as AlternativeId
}
