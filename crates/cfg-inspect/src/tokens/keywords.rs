//! Finds keywords that are also names, where that gives a sentence two derivations.
//!
//! It generates sentences through each use of such a keyword. If one is still a sentence with the name's terminal in
//! the keyword's position, then its text has both derivations. So every finding is certain, but some may be missed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use cfg_auto::Parser;
use cfg_core::{
    Diagnostic, Engine, Grammar, Input, Limits, Nonterminal, Rule, RuleId, Symbol, Terminal,
};
use cfg_scan::sampling::{Sample, TextMatches};
use fastrand::Rng;

/// The number of sentences tried for each use of a keyword, and for the whole grammar.
const TRIES_PER_USE: usize = 40;
const MAX_TRIES: usize = 20_000;
/// A longer sentence would be no help in a message.
const MAX_SENTENCE_TOKENS: usize = 60;
const STEPS_PER_SENTENCE: u64 = 1_000_000;

/// Returns a warning for each keyword that is shown to cause an ambiguity.
pub(super) fn ambiguous_keywords(
    grammar: &Grammar,
    samples: &[(Sample, TextMatches)],
) -> Vec<Diagnostic> {
    let is_keyword = |terminal: &Terminal| grammar.definition(*terminal).text().is_some();
    // Find a text for each terminal, and for each keyword the other terminals that match its text.
    let (mut texts, mut names_of) = (BTreeMap::new(), BTreeMap::new());
    for (sample, matches) in samples {
        for token in &matches.tokens {
            let names: Vec<_> = token
                .iter()
                .copied()
                .filter(|terminal| !is_keyword(terminal))
                .collect();
            for terminal in token
                .iter()
                .filter(|terminal| is_keyword(terminal) || names.len() == token.len())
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
            .filter_map(move |(position, symbol)| Some((rule, position, symbol.terminal()?)))
    });
    let uses: Vec<_> = uses
        .filter(|(_, _, terminal)| names_of.contains_key(terminal))
        .collect();
    let (mut generator, mut reported, mut warnings) =
        (SentenceGenerator::new(plain), BTreeSet::new(), Vec::new());
    let tries = (0..TRIES_PER_USE)
        .flat_map(|attempt| uses.iter().map(move |&keyword_use| (attempt, keyword_use)));
    for (attempt, (rule, position, keyword)) in tries.take(MAX_TRIES) {
        let Some((mut tokens, at)) = (!reported.contains(&keyword))
            .then(|| generator.sentence(rule, position, attempt))
            .flatten()
        else {
            continue;
        };
        let spell = |terminal: &Terminal| {
            texts.get(terminal).map_or_else(
                || grammar.definition(*terminal).to_string(),
                |&text| text.into(),
            )
        };
        let text = tokens.iter().map(spell).collect::<Vec<_>>().join(" ");
        let Some(&name) = names_of[&keyword].iter().find(|&&name| {
            tokens[at] = name;
            is_sentence(&tokens)
        }) else {
            continue;
        };
        reported.insert(keyword);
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

/// Generates short sentences that use a given rule.
struct SentenceGenerator<'g> {
    plain: &'g Grammar,
    /// For each productive nonterminal, the first rule of its smallest tree.
    smallest: Vec<Option<RuleId>>,
    /// For each useful nonterminal but the start, the rule and position that use it on a shortest path from the start.
    parents: Vec<Option<(RuleId, usize)>>,
    random: Rng,
}

/// Returns the nonterminals of a rule's right side, with their positions.
fn nonterminals(rule: Rule<'_>) -> impl Iterator<Item = (usize, Nonterminal)> {
    (rule.rhs().iter().enumerate())
        .filter_map(|(position, symbol)| Some((position, symbol.nonterminal()?)))
}

impl<'g> SentenceGenerator<'g> {
    fn new(plain: &'g Grammar) -> Self {
        let mut parents = vec![None; plain.nonterminal_count()];
        let mut queue = VecDeque::from([plain.start()]);
        while let Some(lhs) = queue.pop_front() {
            for rule in plain
                .rules_of(lhs)
                .filter(|rule| plain.is_useful(rule.id()))
            {
                for (position, child) in nonterminals(rule) {
                    if child != plain.start() && parents[child.index()].is_none() {
                        parents[child.index()] = Some((rule.id(), position));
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

    /// Returns a sentence that uses a rule, and the index of the token for the terminal at `position` in that rule.
    /// On each side of that token, up to `random_rules` rules are chosen at random.
    fn sentence(
        &mut self,
        rule: Rule<'g>,
        position: usize,
        random_rules: usize,
    ) -> Option<(Vec<Terminal>, usize)> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let mut next = Some((rule.id(), position));
        while let Some((id, position)) = next {
            let rule = self.plain.rule(id);
            before.extend(rule.rhs()[..position].iter().rev());
            after.extend(&rule.rhs()[position + 1..]);
            next = self.parents[rule.lhs().index()];
        }
        after.reverse();
        let mut tokens = self.derive(before, random_rules)?;
        let at = tokens.len();
        tokens.extend(rule.rhs()[position].terminal());
        tokens.extend(self.derive(after, random_rules)?);
        Some((tokens, at))
    }

    /// Expands the symbols of `pending`, last first, to terminals. Returns `None` if the result is too long.
    fn derive(
        &mut self,
        mut pending: Vec<Symbol>,
        mut random_rules: usize,
    ) -> Option<Vec<Terminal>> {
        let (plain, mut tokens) = (self.plain, Vec::new());
        for _ in 0..MAX_SENTENCE_TOKENS * MAX_SENTENCE_TOKENS {
            match pending.pop() {
                None => return (tokens.len() <= MAX_SENTENCE_TOKENS).then_some(tokens),
                Some(Symbol::Terminal(terminal)) => tokens.push(terminal),
                Some(Symbol::Nonterminal(lhs)) => {
                    let any = self.random.choice(plain.rules_of(lhs));
                    let random_rule =
                        any.filter(|rule| random_rules > 0 && plain.is_useful(rule.id()));
                    random_rules = random_rules.saturating_sub(1);
                    let rule = random_rule.unwrap_or(plain.rule(self.smallest[lhs.index()]?));
                    pending.extend(rule.rhs().iter().rev());
                }
            }
        }
        None
    }
}

/// Returns the root rule of each nonterminal's smallest tree, by Knuth's generalisation of Dijkstra's algorithm.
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
