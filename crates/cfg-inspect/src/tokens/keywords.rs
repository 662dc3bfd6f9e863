//! Keywords that are names too, where that gives a sentence two derivations.
//!
//! Sentences are made up through each use of such a keyword. If one is still a sentence with a name in the keyword's
//! place, then its text has both derivations. So each finding is certain, though some may be missed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use cfg_auto::Parser;
use cfg_core::{
    Diagnostic, Engine, Grammar, Input, Limits, Nonterminal, Rule, RuleId, Symbol, Terminal,
};
use cfg_scan::survey::{Reading, Sample};
use fastrand::Rng;

/// The sentences for each use of a keyword, and for the whole grammar.
const TRIES_PER_USE: usize = 40;
const MOST_TRIES: usize = 20_000;
/// A longer sentence would be no help in a message.
const LONGEST_SENTENCE: usize = 60;
const STEPS_PER_SENTENCE: u64 = 1_000_000;

pub(super) fn ambiguous_keywords(
    grammar: &Grammar,
    samples: &[(Sample, Reading)],
) -> Vec<Diagnostic> {
    let is_keyword = |terminal: &Terminal| grammar.definition(*terminal).text().is_some();
    let (mut texts, mut names_of) = (BTreeMap::new(), BTreeMap::new());
    for (sample, reading) in samples {
        for token in &reading.tokens {
            let names: Vec<_> = token
                .iter()
                .copied()
                .filter(|one| !is_keyword(one))
                .collect();
            for terminal in token
                .iter()
                .filter(|one| is_keyword(one) || names.len() == token.len())
            {
                texts.entry(*terminal).or_insert(sample.text.as_str());
                if is_keyword(terminal) && !names.is_empty() {
                    names_of.insert(*terminal, names.clone());
                }
            }
        }
    }
    let Some(parser) = Parser::new(grammar).ok().filter(|_| !names_of.is_empty()) else {
        return Vec::new();
    };
    let (plain, limits) = (
        grammar.plain(),
        Limits::default().with_work(STEPS_PER_SENTENCE),
    );
    let is_sentence = |tokens: &[Terminal]| {
        Input::from_terminals(grammar, tokens, &limits)
            .and_then(|input| parser.recognize_input(&input))
            == Ok(true)
    };
    let uses = plain.useful_rules().flat_map(|rule| {
        (rule.rhs().iter().enumerate())
            .filter_map(move |(place, symbol)| Some((rule, place, symbol.terminal()?)))
    });
    let uses: Vec<_> = uses.filter(|one| names_of.contains_key(&one.2)).collect();
    let (mut writer, mut told, mut warnings) = (Writer::new(plain), BTreeSet::new(), Vec::new());
    let tries = (0..TRIES_PER_USE).flat_map(|round| uses.iter().map(move |&one| (round, one)));
    for (round, (rule, place, keyword)) in tries.take(MOST_TRIES) {
        let Some((mut tokens, at)) = (!told.contains(&keyword))
            .then(|| writer.sentence(rule, place, round))
            .flatten()
        else {
            continue;
        };
        let spell = |one: &Terminal| {
            texts
                .get(one)
                .map_or_else(|| grammar.definition(*one).to_string(), |&text| text.into())
        };
        let text = tokens.iter().map(spell).collect::<Vec<_>>().join(" ");
        let Some(&name) = names_of[&keyword].iter().find(|&&name| {
            tokens[at] = name;
            is_sentence(&tokens)
        }) else {
            continue;
        };
        told.insert(keyword);
        let (keyword, name) = (grammar.definition(keyword), grammar.definition(name));
        let warning = Diagnostic::warning(format!(
            "'{keyword}' is also a token `{name}`, which makes the grammar ambiguous"
        ))
        .at(rule.position())
        .with_note(format!("{text:?} can be read either way"))
        .with_help(format!(
            "add `%reserved '{keyword}'`, or `%reserved` alone for every literal"
        ));
        warnings.push(warning);
    }
    warnings
}

/// Makes up short sentences.
struct Writer<'g> {
    plain: &'g Grammar,
    /// For each productive nonterminal, the first rule of its smallest tree.
    smallest: Vec<Option<RuleId>>,
    /// For each useful nonterminal but the start, a use of it on a shortest way down from the start.
    parents: Vec<Option<(RuleId, usize)>>,
    random: Rng,
}

fn nonterminals(rule: Rule<'_>) -> impl Iterator<Item = (usize, Nonterminal)> {
    (rule.rhs().iter().enumerate())
        .filter_map(|(place, symbol)| Some((place, symbol.nonterminal()?)))
}

impl<'g> Writer<'g> {
    fn new(plain: &'g Grammar) -> Self {
        let mut parents = vec![None; plain.nonterminal_count()];
        let mut queue = VecDeque::from([plain.start()]);
        while let Some(lhs) = queue.pop_front() {
            for rule in plain
                .rules_of(lhs)
                .filter(|rule| plain.is_useful(rule.id()))
            {
                for (place, child) in nonterminals(rule) {
                    if child != plain.start() && parents[child.index()].is_none() {
                        parents[child.index()] = Some((rule.id(), place));
                        queue.push_back(child);
                    }
                }
            }
        }
        Self {
            plain,
            smallest: smallest_rules(plain),
            parents,
            random: Rng::with_seed(0),
        }
    }

    /// A sentence that uses a rule, and the index of the token at a place in that rule. Up to `freedom` rules on each
    /// side of that token are picked at random.
    fn sentence(
        &mut self,
        rule: Rule<'g>,
        place: usize,
        freedom: usize,
    ) -> Option<(Vec<Terminal>, usize)> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let mut next = Some((rule.id(), place));
        while let Some((id, place)) = next {
            let rule = self.plain.rule(id);
            before.extend(rule.rhs()[..place].iter().rev());
            after.extend(&rule.rhs()[place + 1..]);
            next = self.parents[rule.lhs().index()];
        }
        after.reverse();
        let mut tokens = self.derive(before, freedom)?;
        let at = tokens.len();
        tokens.extend(rule.rhs()[place].terminal());
        tokens.extend(self.derive(after, freedom)?);
        Some((tokens, at))
    }

    /// The terminals that some symbols come to. The first symbol is the last of `pending`.
    fn derive(&mut self, mut pending: Vec<Symbol>, mut freedom: usize) -> Option<Vec<Terminal>> {
        let (plain, mut tokens) = (self.plain, Vec::new());
        for _ in 0..LONGEST_SENTENCE * LONGEST_SENTENCE {
            match pending.pop() {
                None => return (tokens.len() <= LONGEST_SENTENCE).then_some(tokens),
                Some(Symbol::Terminal(terminal)) => tokens.push(terminal),
                Some(Symbol::Nonterminal(lhs)) => {
                    let any = self.random.choice(plain.rules_of(lhs));
                    let free = any.filter(|rule| freedom > 0 && plain.is_useful(rule.id()));
                    freedom = freedom.saturating_sub(1);
                    let rule = free.unwrap_or(plain.rule(self.smallest[lhs.index()]?));
                    pending.extend(rule.rhs().iter().rev());
                }
            }
        }
        None
    }
}

/// Knuth's generalisation of Dijkstra's algorithm, on the sizes of trees.
fn smallest_rules(plain: &Grammar) -> Vec<Option<RuleId>> {
    let mut uses = vec![Vec::new(); plain.nonterminal_count()];
    // For each rule, its nonterminals whose smallest trees are not yet known, and its size without those.
    let (mut progress, mut ready) = (Vec::new(), BinaryHeap::new());
    for rule in plain.rules() {
        nonterminals(rule).for_each(|(_, child)| uses[child.index()].push(rule.id()));
        progress.push((nonterminals(rule).count(), rule.rhs().len()));
        if nonterminals(rule).next().is_none() {
            ready.push(Reverse((rule.rhs().len(), rule.id())));
        }
    }
    let mut smallest = vec![None; plain.nonterminal_count()];
    while let Some(Reverse((size, id))) = ready.pop() {
        let lhs = plain.rule(id).lhs().index();
        smallest[lhs].get_or_insert(id);
        for user in std::mem::take(&mut uses[lhs]) {
            let (unknown, total) = &mut progress[user.index()];
            (*unknown, *total) = (*unknown - 1, total.saturating_add(size));
            if *unknown == 0 {
                ready.push(Reverse((*total, user)));
            }
        }
    }
    smallest
}
