//! A grammar's rules as instructions.
//!
//! A rule that starts with its own left side is a *round* of that nonterminal's loop, and its first symbol has no
//! instruction. Any other rule is a *primary*. A *choice* is among the primaries of a nonterminal, or among the rounds of
//! a loop and its exit.

use cfg_core::internal::antlr::{
    RulePrecedence, is_lazy, is_left_recursive, iteration_order, rule_precedences,
};
use cfg_core::internal::lexicon::lexicon;
use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, Nonterminal, Rule, Symbol, Terminal};
use rustc_hash::FxHashMap;

use crate::trail::Event;

/// An index among the instructions.
pub(crate) type Address = u32;
/// A terminal's index; or that of the end of the input, or of a token that no rule takes.
pub(crate) type Token = u32;
/// An index among the choices. That of a nonterminal's primaries is the nonterminal's own.
pub(crate) type ChoiceId = u32;
/// An index among the ways. That of a rule is the rule's own.
pub(crate) type WayId = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Read(Token),
    /// Matches at the end of the input, and stays there.
    ReadEnd,
    Call(Callee),
    /// Ends a rule of a nonterminal that has a loop. The choice has all its rounds.
    Loop(ChoiceId),
    Return,
    /// Follows the start symbol.
    Finish,
}

/// A nonterminal, with the rounds that its place lets it take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Callee {
    pub primaries: ChoiceId,
    /// The same as `primaries`, if it has no loop. So this alone tells callees apart.
    pub rounds: ChoiceId,
}

/// One way to go on at a choice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Way {
    pub event: Event,
    pub start: Address,
    pub shape: Shape,
}

/// Prediction has checked all there is to the simplest primaries, so they need no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// It returns after no token or one.
    Trivial {
        width: u8,
    },
    /// It goes straight to its loop, as that of `x*` does.
    BareLoop,
    Other,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub instructions: Vec<Instruction>,
    /// For each instruction, the nonterminal whose rule it is of.
    pub owners: Vec<ChoiceId>,
    pub ways: Vec<Way>,
    /// The ways of each choice, in the order in which they are tried.
    pub choices: Lists<WayId>,
    /// For each choice, its nonterminal.
    pub choosers: Vec<ChoiceId>,
    pub nonterminal_count: usize,
    /// The token that stands at the end of the input, and for ever after.
    pub end: Token,
    /// Tokens are below this. The last is the one that no rule takes.
    pub token_count: usize,
    /// Whether all sentences have the same number of tokens for the end.
    pub has_one_ending: bool,
}

/// Calls the start symbol.
pub(crate) const ENTRY: Address = 0;
/// Where a loop's exit goes on.
const EXIT: Address = 2;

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
                ways: Vec::with_capacity(grammar.rule_count() + 1),
                choices: Lists::default(),
                choosers: (0..grammar.nonterminal_count() as u32).collect(),
                nonterminal_count: grammar.nonterminal_count(),
                end: end.map_or(grammar.terminal_count(), Terminal::index) as Token,
                token_count: grammar.terminal_count() + 2,
                has_one_ending: end.is_none_or(|end| has_one_ending(grammar, end)),
            },
        };
        compiler.compile();
        compiler.program
    }

    /// The way that leaves any loop.
    #[inline]
    pub fn exit(&self) -> WayId {
        self.ways.len() as WayId - 1
    }

    pub fn starts(&self, choice: ChoiceId) -> impl Iterator<Item = Address> {
        let ways = self.choices[choice as usize].iter();
        ways.map(|&way| self.ways[way as usize].start)
    }

    /// For each instruction, whether it can get to the end of its rule without reading; and then, for each nonterminal,
    /// whether it can be empty.
    pub fn vanishing(&self, counts_end: bool) -> Vec<bool> {
        let first_nonterminal = self.instructions.len();
        // What each waits for: how many of its conditions are still to be met, and who waits for it in turn.
        let mut missing = vec![1u8; first_nonterminal + self.nonterminal_count];
        let (mut waiters, mut met) = (Vec::new(), Vec::new());
        for (address, instruction) in self.instructions.iter().enumerate() {
            match instruction {
                Instruction::ReadEnd if !counts_end => waiters.push((address + 1, address as u32)),
                Instruction::Call(callee) => {
                    missing[address] = 2;
                    let called = first_nonterminal + callee.primaries as usize;
                    waiters.extend([(called, address as u32), (address + 1, address as u32)]);
                }
                Instruction::Loop(_) | Instruction::Return => met.push(address as u32),
                Instruction::Read(_) | Instruction::ReadEnd | Instruction::Finish => {}
            }
        }
        for nonterminal in 0..self.nonterminal_count {
            let waiter = (first_nonterminal + nonterminal) as u32;
            let starts = self.starts(nonterminal as ChoiceId);
            waiters.extend(starts.map(|start| (start as usize, waiter)));
        }
        let waiters = Lists::grouped(missing.len(), waiters);
        while let Some(index) = met.pop() {
            let count = &mut missing[index as usize];
            if *count == 1 {
                met.extend(&waiters[index as usize]);
            }
            *count = count.saturating_sub(1);
        }
        missing.into_iter().map(|count| count == 0).collect()
    }

    /// Whether a descent reads a token before it comes to the same instruction again.
    pub fn always_reads(&self) -> bool {
        let vanishing = self.vanishing(false);
        let first_choice = self.instructions.len();
        let mut successors = Lists::default();
        for (next, instruction) in (1..).zip(&self.instructions) {
            let of_choice = |choice: ChoiceId| first_choice as u32 + choice;
            match *instruction {
                Instruction::ReadEnd => successors.push([next]),
                Instruction::Call(callee) => {
                    let can_pass = vanishing[first_choice + callee.primaries as usize];
                    let passed = can_pass.then_some(next);
                    successors.push(passed.into_iter().chain([of_choice(callee.primaries)]));
                }
                Instruction::Loop(rounds) => successors.push([of_choice(rounds)]),
                Instruction::Read(_) | Instruction::Return | Instruction::Finish => {
                    successors.push([]);
                }
            }
        }
        for choice in 0..self.choices.len() {
            successors.push(self.starts(choice as ChoiceId));
        }
        let components = Components::of(&successors);
        (0..components.count()).all(|component| !components.is_cyclic(component))
    }
}

/// That is so if the end stands only once in each rule of the start symbol, which no rule uses; or in no rule.
fn has_one_ending(grammar: &Grammar, end: Terminal) -> bool {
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
    /// The choice of each loop, by its floor.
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
            self.program.choices.push(primaries.map(way_of));
            self.has_loop[nonterminal.index()] = useful().any(is_left_recursive);
        }
        let start = Instruction::Call(self.callee(grammar.start(), 0));
        for instruction in [start, Instruction::Finish, Instruction::Return] {
            self.push(instruction, grammar.start());
        }
        for rule in grammar.rules() {
            self.add_rule(rule);
        }
        self.program.ways.push(Way {
            event: Event::EXIT,
            start: EXIT,
            shape: Shape::Other,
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
            for (place, &symbol) in rhs
                .iter()
                .enumerate()
                .skip(usize::from(is_left_recursive(rule)))
            {
                let instruction = self.instruction(rule, symbol, place + 1 == rhs.len());
                self.push(instruction, lhs);
            }
        }
        let last = match has_loop {
            true => Instruction::Loop(self.callee(lhs, 0).rounds),
            false => Instruction::Return,
        };
        self.push(last, lhs);
        self.program.ways.push(Way {
            event: match (is_left_recursive(rule), has_loop) {
                (true, _) => Event::round(rule.id()),
                (false, true) => Event::looping(rule.id()),
                (false, false) => Event::plain(rule.id()),
            },
            start: start as Address,
            shape: match self.program.instructions[start..] {
                [Instruction::Return] => Shape::Trivial { width: 0 },
                [Instruction::Read(_), Instruction::Return] => Shape::Trivial { width: 1 },
                [Instruction::Loop(_)] => Shape::BareLoop,
                _ => Shape::Other,
            },
        });
    }

    fn instruction(&mut self, rule: Rule<'_>, symbol: Symbol, is_last: bool) -> Instruction {
        match symbol {
            Symbol::Terminal(terminal) if Some(terminal) == self.end => Instruction::ReadEnd,
            Symbol::Terminal(terminal) => Instruction::Read(terminal.index() as Token),
            Symbol::Nonterminal(called) => {
                let rank = self.rule_precedences[rule.id().index()].filter(|_| is_last);
                let floor = rank.and_then(|rank| rank.operand_min_precedence);
                Instruction::Call(self.callee(called, floor.unwrap_or(0)))
            }
        }
    }

    fn callee(&mut self, nonterminal: Nonterminal, floor: u32) -> Callee {
        let primaries = nonterminal.index() as ChoiceId;
        let rounds = match self.loops.get(&(nonterminal, floor)) {
            Some(&known) => known,
            None if self.has_loop[nonterminal.index()] => self.add_loop(nonterminal, floor),
            None => primaries,
        };
        Callee { primaries, rounds }
    }

    fn add_loop(&mut self, nonterminal: Nonterminal, floor: u32) -> ChoiceId {
        let grammar = self.grammar;
        let is_allowed = |&rule: &Rule<'_>| {
            let rank = self.rule_precedences[rule.id().index()];
            is_left_recursive(rule)
                && grammar.is_useful(rule.id())
                && rank.is_none_or(|rank| rank.level >= floor)
        };
        let mut rounds: Vec<_> = grammar.rules_of(nonterminal).filter(is_allowed).collect();
        rounds.sort_by_key(|&rule| iteration_order(rule));
        let mut ways: Vec<WayId> = rounds.into_iter().map(way_of).collect();
        let exit_place = if is_lazy(grammar, nonterminal) {
            0
        } else {
            ways.len()
        };
        ways.insert(exit_place, grammar.rule_count() as WayId);
        let choice = self.program.choices.len() as ChoiceId;
        self.program.choices.push(ways);
        self.program.choosers.push(nonterminal.index() as ChoiceId);
        self.loops.insert((nonterminal, floor), choice);
        choice
    }
}

fn way_of(rule: Rule<'_>) -> WayId {
    rule.id().index() as WayId
}
