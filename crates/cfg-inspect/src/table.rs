//! A parser's table, in the form in which textbooks print it.

use std::collections::HashSet;

use cfg_core::{
    Grammar, GrammarBuilder, GrammarError, LimitExceeded, Limits, Meter, Rule, RuleId, Symbol,
    Terminal,
};
use pda::lr::{Automaton, State};

use crate::classes::FirstSets;
use crate::language::table_limits;
use crate::{Class, InspectError};

const BYTES_PER_CELL: u64 = 100;

/// The LL(1), LR(0), SLR(1) or LALR(1) table of a grammar's useful rules, before precedence is applied, as text to
/// print.
///
/// ```
/// use cfg_core::{Grammar, Limits};
/// use cfg_inspect::{Class, ParseTable};
///
/// let grammar: Grammar = "S -> 'a' S | 'b'".parse()?;
/// let table = ParseTable::new(&grammar, Class::Ll1, &Limits::default())?.expect("LL(1) has a table");
/// assert_eq!(table.rules, ["(1) S -> a S", "(2) S -> b"]);
/// assert_eq!(table.cells, [["", "a", "b", "$"], ["S", "1", "2", ""]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct ParseTable {
    /// Each rule, with its number.
    pub rules: Vec<String>,
    /// The items of each LR state, its kernel first. It is empty for LL(1).
    pub states: Vec<Vec<String>>,
    /// The rows of the table. The first row and the first column are headings, and `$` is the end of the input. An LL
    /// cell has rule numbers. An LR cell has `s3` (shift), `r2` (reduce), `acc` (accept) or a goto state. A cell with a
    /// conflict has a `/` between its actions.
    pub cells: Vec<Vec<String>>,
}

type Rows = Vec<Vec<String>>;
/// A terminal, or the end of the input.
type Lookahead = Option<Terminal>;

/// An LR(0) item.
#[derive(Clone, Copy)]
struct Lr0Item {
    rule: RuleId,
    /// The number of symbols before the dot.
    dot: usize,
}

impl ParseTable {
    /// Builds the table of a class. Returns `None` for [`Class::Lr1`], whose table is not available.
    ///
    /// # Errors
    /// If the table is over a limit.
    pub fn new(
        grammar: &Grammar,
        class: Class,
        limits: &Limits,
    ) -> Result<Option<Self>, InspectError> {
        let (written, limits) = (grammar.without_precedence()?, table_limits(limits));
        let (grammar, meter) = (written.plain(), &mut limits.meter());
        let (states, cells) = match class {
            Class::Ll1 => (Vec::new(), ll_cells(grammar, meter)?),
            Class::Lr1 => return Ok(None),
            _ => lr_table(grammar, class, &Automaton::new(grammar, &limits)?, meter)?,
        };
        let numbered =
            |rule: Rule<'_>| format!("({}) {}", rule.number(), spell(grammar, rule, None));
        let rules = grammar.useful_rules().map(numbered).collect();
        Ok(Some(Self {
            rules,
            states,
            cells,
        }))
    }
}

/// Returns a symbol's name, in quotes if it could be mistaken for the end marker or for two symbols.
fn name(grammar: &Grammar, symbol: Symbol) -> String {
    match symbol {
        Symbol::Nonterminal(nonterminal) => grammar.name(nonterminal).into(),
        Symbol::Terminal(terminal) => match grammar.definition(terminal).to_string() {
            text if text == "$" || text.contains(' ') => format!("'{text}'"),
            text => text,
        },
    }
}

/// Formats a rule, or with `dot` an item.
fn spell(grammar: &Grammar, rule: Rule<'_>, dot: Option<usize>) -> String {
    let mut words: Vec<_> = rule
        .rhs()
        .iter()
        .map(|&symbol| name(grammar, symbol))
        .collect();
    match dot {
        Some(dot) => words.insert(dot, "•".into()),
        None if words.is_empty() => words.push("ε".into()),
        None => {}
    }
    format!("{} -> {}", grammar.name(rule.lhs()), words.join(" "))
}

/// Returns the terminals in order of their first use in a useful rule, and then the end of the input.
fn lookaheads(grammar: &Grammar) -> Vec<Lookahead> {
    let mut seen = HashSet::new();
    let used = grammar.useful_rules().flat_map(|rule| rule.rhs());
    let terminals = used
        .filter_map(|symbol| symbol.terminal())
        .filter(|&symbol| seen.insert(symbol));
    terminals.map(Some).chain([None]).collect()
}

/// The nonterminals in the order of their first useful rules.
fn left_sides(grammar: &Grammar) -> Vec<Symbol> {
    let mut seen = HashSet::new();
    let lefts = grammar.useful_rules().map(|rule| Symbol::from(rule.lhs()));
    lefts.filter(|&lhs| seen.insert(lhs)).collect()
}

/// Returns the first row of a table: an empty corner, and the name of each lookahead.
fn heading(grammar: &Grammar, columns: &[Lookahead]) -> Vec<String> {
    let names = columns
        .iter()
        .map(|column| column.map_or("$".into(), |symbol| name(grammar, symbol.into())));
    [String::new()].into_iter().chain(names).collect()
}

/// Returns the rows of the LL(1) table.
fn ll_cells(grammar: &Grammar, meter: &mut Meter) -> Result<Rows, LimitExceeded> {
    // A useless rule would add terminals to FIRST and FOLLOW that no sentence has there.
    let useful = only_useful(grammar)?;
    let (firsts, follow) = (FirstSets::new(&useful, meter)?, useful.follow_sets()?);
    let columns = lookaheads(grammar);
    let mut rows = vec![heading(grammar, &columns)];
    for lhs in left_sides(grammar)
        .into_iter()
        .filter_map(Symbol::nonterminal)
    {
        meter.hold(columns.len() as u64 * BYTES_PER_CELL)?;
        let mut cells = vec![Vec::new(); columns.len()];
        for rule in grammar.rules_of(lhs).filter(|rule| {
            rule.rhs()
                .iter()
                .all(|&symbol| grammar.is_productive(symbol))
        }) {
            meter.work(10 * columns.len() as u64)?;
            let first = firsts.of_sequence(rule.rhs(), meter)?;
            let mut predicting = first.terminals;
            if first.is_nullable {
                follow
                    .lookaheads(lhs)
                    .for_each(|after| predicting.insert(after));
            }
            for (cell, _) in cells
                .iter_mut()
                .zip(&columns)
                .filter(|(_, column)| predicting.contains(**column))
            {
                cell.push(rule.number().to_string());
            }
        }
        let cells = cells.iter().map(|numbers| numbers.join("/"));
        rows.push(
            [grammar.name(lhs).into()]
                .into_iter()
                .chain(cells)
                .collect(),
        );
    }
    Ok(rows)
}

/// Returns a grammar with the same symbols, but only the useful rules.
fn only_useful(grammar: &Grammar) -> Result<Grammar, LimitExceeded> {
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    for rule in grammar.useful_rules() {
        builder.rule(rule.lhs(), rule.rhs().iter().copied());
    }
    match builder.build() {
        Err(GrammarError::Limit(limit)) => Err(limit),
        built => Ok(built.unwrap_or_else(|_| grammar.clone())),
    }
}

/// Returns a state's kernel and then its predicted items, in the order in which the textbook algorithm adds them.
fn closure(grammar: &Grammar, state: State<'_>, useful: &HashSet<RuleId>) -> Vec<Lr0Item> {
    let kernel = state.kernel().into_iter();
    let mut items: Vec<_> = kernel.map(|(rule, dot)| Lr0Item { rule, dot }).collect();
    let mut predicted = HashSet::new();
    let mut predict = |items: &mut Vec<Lr0Item>, nonterminal| {
        if predicted.insert(nonterminal) {
            let rules = grammar.rules_of(nonterminal).map(Rule::id);
            items.extend(
                rules
                    .filter(|rule| useful.contains(rule))
                    .map(|rule| Lr0Item { rule, dot: 0 }),
            );
        }
    };
    if state.index() == 0 {
        predict(&mut items, grammar.start());
    }
    let mut done = 0;
    while let Some(&Lr0Item { rule, dot }) = items.get(done) {
        if let Some(&Symbol::Nonterminal(next)) = grammar.rule(rule).rhs().get(dot) {
            predict(&mut items, next);
        }
        done += 1;
    }
    items
}

/// Returns the states with their items, numbered as in textbooks: breadth first, with each state's transitions in the
/// order of its items.
fn in_textbook_order<'a>(
    grammar: &Grammar,
    automaton: &'a Automaton,
    meter: &mut Meter,
) -> Result<Vec<(State<'a>, Vec<Lr0Item>)>, LimitExceeded> {
    let useful = grammar.useful_rules().map(Rule::id).collect();
    let (mut order, mut seen, mut states) = (vec![0], HashSet::from([0]), Vec::new());
    while let Some(state) = order
        .get(states.len())
        .and_then(|&index| automaton.state(index))
    {
        let items = closure(grammar, state, &useful);
        let symbols: usize = items
            .iter()
            .map(|item| 1 + grammar.rule(item.rule).rhs().len())
            .sum();
        meter.hold(symbols as u64 * BYTES_PER_CELL)?;
        let start = (state.index() == 0).then(|| Symbol::from(grammar.start()));
        let next = items
            .iter()
            .filter_map(|item| grammar.rule(item.rule).rhs().get(item.dot).copied());
        let targets = start
            .into_iter()
            .chain(next)
            .filter_map(|symbol| state.target(symbol));
        order.extend(targets.filter(|&target| seen.insert(target)));
        states.push((state, items));
    }
    Ok(states)
}

/// Returns the items of each state, and the rows of the ACTION and GOTO tables.
fn lr_table(
    grammar: &Grammar,
    class: Class,
    automaton: &Automaton,
    meter: &mut Meter,
) -> Result<(Rows, Rows), LimitExceeded> {
    let states = in_textbook_order(grammar, automaton, meter)?;
    let mut numbers = vec![0; automaton.states().len()];
    for (number, (state, _)) in states.iter().enumerate() {
        numbers[state.index()] = number;
    }
    let (useful, columns, gotos) = (
        only_useful(grammar)?,
        lookaheads(grammar),
        left_sides(grammar),
    );
    let follow = useful.follow_sets()?;
    let mut top = heading(grammar, &columns);
    top.extend(gotos.iter().map(|&symbol| name(grammar, symbol)));
    let (mut listed, mut rows) = (Vec::new(), vec![top]);
    for (number, (state, items)) in states.iter().enumerate() {
        meter.hold(rows[0].len() as u64 * BYTES_PER_CELL)?;
        let reductions: Vec<(RuleId, Vec<Lookahead>)> = (state.reductions())
            .map(|(rule, lalr_lookaheads)| match class {
                Class::Lr0 => (rule, columns.clone()),
                Class::Slr1 => (rule, follow.lookaheads(grammar.rule(rule).lhs()).collect()),
                _ => (rule, lalr_lookaheads),
            })
            .collect();
        meter.work((reductions.len() * columns.len() * columns.len()) as u64)?;
        let target = |symbol| state.target(symbol).map(|index| numbers[index]);
        let actions = columns.iter().map(|column| {
            let first = match *column {
                Some(terminal) => target(terminal.into()).map(|next| format!("s{next}")),
                None => state.accepts().then(|| "acc".into()),
            };
            let reduced = reductions
                .iter()
                .filter(|(_, before)| before.contains(column));
            let reduced = reduced.map(|&(rule, _)| format!("r{}", grammar.rule(rule).number()));
            first
                .into_iter()
                .chain(reduced)
                .collect::<Vec<_>>()
                .join("/")
        });
        let next_states = gotos
            .iter()
            .map(|&symbol| target(symbol).map_or(String::new(), |next| next.to_string()));
        rows.push(
            [number.to_string()]
                .into_iter()
                .chain(actions)
                .chain(next_states)
                .collect(),
        );

        let start = grammar.name(grammar.start());
        let added = match (number, state.accepts()) {
            (0, _) => Some(format!("{start}′ -> • {start}")),
            (_, true) => Some(format!("{start}′ -> {start} •")),
            _ => None,
        };
        let spelled = items
            .iter()
            .map(|item| spell(grammar, grammar.rule(item.rule), Some(item.dot)));
        listed.push(added.into_iter().chain(spelled).collect());
    }
    Ok((listed, rows))
}
