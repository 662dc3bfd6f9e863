//! The trail against a table of all derivations, each written out.

use std::collections::HashMap;

use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::{TrailTuning, forest_from_trail};
use cfg_core::{
    Forest, Grammar, GrammarBuilder, Input, Limits, Nonterminal, Resource, RuleId, Symbol,
};
use fastrand::Rng;

/// The rules of a tree, in the order of its leftmost derivation.
type Derivation = Vec<RuleId>;
/// A nonterminal over `start..end`.
type Cell = (Nonterminal, usize, usize);

/// A case with more derivations in one cell than this is left out.
const MAX_DERIVATIONS: usize = 200;

/// Every derivation of every cell, for a grammar without cycles.
struct Model {
    input: Input,
    cells: HashMap<Cell, Vec<Derivation>>,
}

impl Model {
    fn new(input: Input) -> Option<Self> {
        let grammar = input.grammar().clone();
        let length = input.len();
        let mut model = Self {
            input,
            cells: HashMap::new(),
        };
        for (start, end) in
            (0..=length).flat_map(|width| (width..=length).map(move |end| (end - width, end)))
        {
            // Within one span, a chain of nonterminals is no longer than their number.
            for lhs in (0..grammar.nonterminal_count()).flat_map(|_| grammar.nonterminals()) {
                let mut all = Vec::new();
                for rule in grammar.rules_of(lhs) {
                    for children in model.of_symbols(rule.rhs(), start, end) {
                        all.push([vec![rule.id()], children].concat());
                    }
                }
                if all.len() > MAX_DERIVATIONS {
                    return None;
                }
                model.cells.insert((lhs, start, end), all);
            }
        }
        Some(model)
    }

    fn of_symbol(&self, symbol: Symbol, start: usize, end: usize) -> Vec<Derivation> {
        match symbol {
            Symbol::Terminal(terminal)
                if end == start + 1 && self.input.matches(start, terminal) =>
            {
                vec![vec![]]
            }
            Symbol::Terminal(_) => vec![],
            Symbol::Nonterminal(lhs) => self
                .cells
                .get(&(lhs, start, end))
                .cloned()
                .unwrap_or_default(),
        }
    }

    fn of_symbols(&self, symbols: &[Symbol], start: usize, end: usize) -> Vec<Derivation> {
        let Some((&last, earlier)) = symbols.split_last() else {
            return vec![vec![]; usize::from(start == end)];
        };
        let mut all = Vec::new();
        for split in start..=end {
            let rights = self.of_symbol(last, split, end);
            if rights.is_empty() {
                continue;
            }
            for left in self.of_symbols(earlier, start, split) {
                all.extend(rights.iter().map(|right| [&left[..], right].concat()));
            }
        }
        all
    }

    fn covers(&self, symbols: &[Symbol], start: usize, end: usize) -> bool {
        !self.of_symbols(symbols, start, end).is_empty()
    }

    fn root(&self) -> Cell {
        (self.input.grammar().start(), 0, self.input.len())
    }

    fn assert_is(&self, forest: &Forest) {
        let mut expected = self.cells[&self.root()].clone();
        let mut found: Vec<_> = forest.trees().map(|tree| tree.rules().to_vec()).collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{}", self.input.grammar());
        assert_eq!(forest.is_ambiguous(), expected.len() > 1);
    }
}

/// Returns random grammars, each with an input that it derives.
fn models() -> Vec<Model> {
    let models: Vec<_> = (0..1_500)
        .filter_map(|seed| model(&mut Rng::with_seed(seed)))
        .collect();
    let ambiguous = models
        .iter()
        .filter(|model| model.cells[&model.root()].len() > 1);
    assert!(ambiguous.count() > 50, "the cases are worth running");
    models
}

fn model(random: &mut Rng) -> Option<Model> {
    let mut builder = GrammarBuilder::new();
    let nonterminals = ["S", "A", "B"].map(|name| builder.nonterminal(name));
    let letters = ["a", "a", "a", "b"];
    let mut symbols = nonterminals.map(Symbol::from).to_vec();
    symbols.extend(letters.map(|letter| Symbol::from(builder.literal(letter))));
    for lhs in nonterminals {
        for _ in 0..random.usize(2..4) {
            let rhs: Vec<_> = (0..random.usize(..5))
                .map(|_| symbols[random.usize(..symbols.len())])
                .collect();
            builder.rule(lhs, rhs);
        }
    }
    let grammar = builder.build().unwrap();
    if nonterminals.iter().any(|&lhs| grammar.is_cyclic(lhs)) {
        return None;
    }
    let words: Vec<_> = (0..random.usize(..7))
        .map(|_| letters[random.usize(..4)])
        .collect();
    let input = Input::from_text(&grammar, &words.join(" "), &Limits::default()).unwrap();
    Model::new(input).filter(|model| !model.cells[&model.root()].is_empty())
}

/// Writes a model's cells on a trail, with the alternatives of each in a random order.
struct Recorder<'m> {
    model: &'m Model,
    random: Rng,
    trail: Trail,
    phrases: HashMap<Cell, Phrase>,
    steps: HashMap<(RuleId, usize, usize, usize), Step>,
    /// If it is set, some alternatives of phrases go here and not on the trail.
    deferred: Option<HashMap<Phrase, Vec<(RuleId, Step)>>>,
}

impl<'m> Recorder<'m> {
    fn new(model: &'m Model, seed: u64) -> Self {
        Self {
            model,
            random: Rng::with_seed(seed),
            trail: Trail::default(),
            phrases: HashMap::new(),
            steps: HashMap::new(),
            deferred: None,
        }
    }

    fn phrase(&mut self, cell: Cell) -> Phrase {
        let (lhs, start, end) = cell;
        if start == end {
            return Phrase::EMPTY;
        }
        if let Some(&known) = self.phrases.get(&cell) {
            return known;
        }
        let model = self.model;
        let mut rules: Vec<_> = model
            .input
            .grammar()
            .rules_of(lhs)
            .filter(|rule| model.covers(rule.rhs(), start, end))
            .collect();
        self.random.shuffle(&mut rules);
        let mut phrase = None;
        for rule in rules {
            let step = self.step(rule.id(), rule.rhs().len(), start, end);
            let is_deferred = self.random.bool();
            match (&mut self.deferred, phrase) {
                (Some(later), _) if is_deferred => {
                    let made = self.trail.defer_phrase(phrase, start as u32);
                    later.entry(made).or_default().push((rule.id(), step));
                    phrase = Some(made);
                }
                (_, Some(phrase)) => self.trail.add_to_phrase(phrase, rule.id(), step),
                (_, None) => phrase = Some(self.trail.phrase(start as u32, rule.id(), step)),
            }
        }
        *self.phrases.entry(cell).or_insert(phrase.unwrap())
    }

    /// Returns the step for the first `dot` symbols of a rule, which cover `start..end`.
    fn step(&mut self, rule: RuleId, dot: usize, start: usize, end: usize) -> Step {
        let model = self.model;
        let (last, earlier) = match model.input.grammar().rule(rule).rhs()[..dot].split_last() {
            None => return Step::START,
            Some((Symbol::Terminal(_), _)) => return self.step(rule, dot - 1, start, end - 1),
            Some((&Symbol::Nonterminal(last), earlier)) => (last, earlier),
        };
        if let Some(&known) = self.steps.get(&(rule, dot, start, end)) {
            return known;
        }
        let is_split = |&split: &usize| {
            model.covers(earlier, start, split) && model.covers(&[last.into()], split, end)
        };
        let mut splits: Vec<_> = (start..=end).filter(is_split).collect();
        self.random.shuffle(&mut splits);
        let is_first_call = earlier.iter().all(|symbol| symbol.terminal().is_some());
        let mut step = None;
        for split in splits {
            let before = self.step(rule, dot - 1, start, split);
            let phrase = self.phrase((last, split, end));
            match step {
                Some(step) => self.trail.add_to_step(step, before, phrase),
                // An engine may record a rule's first step or not.
                None if is_first_call && self.random.bool() => {
                    step = Some(Trail::first_step(phrase))
                }
                None => step = Some(self.trail.step(before, phrase)),
            }
        }
        *self
            .steps
            .entry((rule, dot, start, end))
            .or_insert(step.unwrap())
    }

    /// Records every phrase of the input, most of which the root does not reach.
    fn all_phrases(&mut self) {
        let filled = self.model.cells.iter().filter(|(_, all)| !all.is_empty());
        let mut cells: Vec<_> = filled.map(|(&cell, _)| cell).collect();
        cells.sort();
        self.random.shuffle(&mut cells);
        for cell in cells {
            self.phrase(cell);
        }
    }

    fn into_forest(mut self) -> Forest {
        let input = &self.model.input;
        let root = self.phrase(self.model.root());
        self.trail
            .into_forest(input, root, &mut input.meter().unwrap())
            .unwrap()
    }
}

#[test]
fn forest_has_just_the_recorded_derivations() {
    for model in models() {
        model.assert_is(&Recorder::new(&model, 1).into_forest());
    }
}

#[test]
fn unreachable_phrases_and_the_order_of_links_change_neither_the_trees_nor_their_order() {
    let rules =
        |forest: Forest| -> Vec<_> { forest.trees().map(|tree| tree.rules().to_vec()).collect() };
    for model in models() {
        let mut cluttered = Recorder::new(&model, 2);
        cluttered.all_phrases();
        assert_eq!(
            rules(cluttered.into_forest()),
            rules(Recorder::new(&model, 1).into_forest()),
            "{}",
            model.input.grammar()
        );
    }
}

#[test]
fn deferred_alternatives_can_be_added_while_the_forest_is_built() {
    for model in models() {
        let mut recorder = Recorder::new(&model, 3);
        recorder.deferred = Some(HashMap::new());
        let root = recorder.phrase(model.root());
        let mut later = recorder.deferred.unwrap();
        let mut ends: HashMap<_, _> = recorder
            .phrases
            .iter()
            .map(|(cell, &phrase)| (phrase, cell.2))
            .collect();
        let meter = &mut model.input.meter().unwrap();
        let forest = forest_from_trail(
            recorder.trail,
            &model.input,
            root,
            meter,
            |trail, phrase, end| {
                assert_eq!(
                    ends.remove(&phrase),
                    Some(end as usize),
                    "each phrase is seen once"
                );
                for (rule, step) in later.remove(&phrase).unwrap_or_default() {
                    trail.add_to_phrase(phrase, rule, step);
                }
            },
        );
        model.assert_is(&forest.unwrap());
    }
}

#[test]
fn phrase_that_is_made_of_itself_gives_an_infinite_forest() {
    let grammar: Grammar = "S -> S | 'a'".parse().unwrap();
    let input = Input::from_text(&grammar, "a", &Limits::default()).unwrap();
    let [again, letter] = [0, 1].map(RuleId::from_index);
    let mut trail = Trail::default();
    let root = trail.phrase(0, letter, Step::START);
    let over_itself = trail.step(Step::START, root);
    trail.add_to_phrase(root, again, over_itself);
    let forest = trail
        .into_forest(&input, root, &mut input.meter().unwrap())
        .unwrap();
    assert!(forest.is_infinite());
    let trees: Vec<_> = forest
        .trees()
        .take(3)
        .map(|tree| tree.to_string())
        .collect();
    assert_eq!(trees, ["(S a)", "(S (S a))", "(S (S (S a)))"]);
}

/// Returns the one derivation of `length` letters by right recursion.
fn deep_trail(length: u32) -> (Input, Trail, Phrase) {
    let grammar: Grammar = "S -> 'a' S | 'a'".parse().unwrap();
    let input =
        Input::from_text(&grammar, &"a ".repeat(length as usize), &Limits::default()).unwrap();
    let [more, last] = [0, 1].map(RuleId::from_index);
    let mut trail = Trail::default();
    let mut phrase = trail.phrase(length - 1, last, Step::START);
    for start in (0..length - 1).rev() {
        let step = trail.step(Step::START, phrase);
        phrase = trail.phrase(start, more, step);
    }
    (input, trail, phrase)
}

#[test]
fn deep_trail_needs_no_deep_stack() {
    let (input, trail, root) = deep_trail(200_000);
    let forest = trail
        .into_forest(&input, root, &mut input.meter().unwrap())
        .unwrap();
    assert_eq!(forest.first_tree().unwrap().rules().len(), 200_000);
}

#[test]
fn building_the_forest_stops_at_the_limits() {
    let (input, trail, root) = deep_trail(10_000);
    let refusal = |limits: Limits| {
        trail
            .clone()
            .into_forest(&input, root, &mut limits.meter())
            .unwrap_err()
            .resource()
    };
    assert_eq!(refusal(Limits::default().with_work(10_000)), Resource::Work);
    assert_eq!(
        refusal(Limits::default().with_memory(100_000)),
        Resource::Memory
    );
}
