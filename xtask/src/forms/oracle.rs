//! Lists the trees of a word under a generated grammar, following the manual's description of each form.
//!
//! It matches expressions against spans of the word, and creates no helper and no plain rule. The manual says:
//!
//! - Each way to match is a derivation, but a form has only one derivation with no symbol at all. So an option that
//!   is taken, and each iteration of a repetition, holds a symbol.
//! - A leaf has one derivation, if it has any. A hidden symbol keeps its derivations, and shows nothing.
//! - The name of a form goes to what carries a value in it, or to its literals if it has nothing else.

use std::collections::HashSet;
use std::ops::Range;

use super::spec::{Expr, GrammarSpec, RULE_NAMES, Sequence};

/// More trees than this are not listed.
const MAX_DERIVATIONS: usize = 2_000;

/// Why the trees cannot be listed.
pub enum Unlisted {
    Infinite,
    TooMany,
}

/// A visible child, as `super::outline` writes it.
#[derive(Clone)]
struct VisibleChild {
    text: String,
    name: Option<&'static str>,
    /// Whether it takes the name of an enclosing form.
    takes_name: bool,
}

/// One derivation of an expression.
#[derive(Clone, Default)]
struct Derivation {
    children: Vec<VisibleChild>,
    /// Whether it matched any symbol, even a hidden one.
    has_symbol: bool,
}

type Derivations = Result<Vec<Derivation>, Unlisted>;

pub struct Oracle<'a> {
    spec: &'a GrammarSpec,
    word: Vec<char>,
    /// Each rule with each span that it derives.
    derived: HashSet<(usize, Range<usize>)>,
    /// The phrases whose trees are being listed. Meeting one again inside itself makes them infinitely many.
    open: Vec<(usize, Range<usize>)>,
}

impl<'a> Oracle<'a> {
    /// Computes which rules derive which spans of `word`, by a fixed-point iteration.
    pub fn new(spec: &'a GrammarSpec, word: &str) -> Self {
        let word: Vec<char> = word.chars().collect();
        let length = word.len();
        let mut oracle = Self {
            spec,
            word,
            derived: HashSet::new(),
            open: Vec::new(),
        };
        loop {
            let known = oracle.derived.len();
            for span in (0..=length).flat_map(|start| (start..=length).map(move |end| start..end)) {
                for (index, rule) in spec.rules.iter().enumerate() {
                    if rule
                        .alternatives
                        .iter()
                        .any(|sequence| oracle.all_match(&sequence.items, span.clone()))
                    {
                        oracle.derived.insert((index, span.clone()));
                    }
                }
            }
            if oracle.derived.len() == known {
                return oracle;
            }
        }
    }

    /// Returns the outline of each tree.
    pub fn trees(&mut self) -> Result<Vec<String>, Unlisted> {
        let whole = 0..self.word.len();
        if !self.derived.contains(&(0, whole.clone())) {
            return Ok(Vec::new());
        }
        if self.spec.rules[0].is_leaf {
            return Ok(vec![self.leaf(RULE_NAMES[0], whole)]);
        }
        self.nodes(0, whole)
    }

    /// Whether the sequence `items` derives the span.
    fn all_match(&self, items: &[(Option<&str>, Expr)], span: Range<usize>) -> bool {
        let Some(((_, first), rest)) = items.split_first() else {
            return span.is_empty();
        };
        (span.start..=span.end).any(|split| {
            self.matches(first, span.start..split) && self.all_match(rest, split..span.end)
        })
    }

    fn matches(&self, expr: &Expr, span: Range<usize>) -> bool {
        match expr {
            Expr::Literal(letter) => self.word[span] == [*letter],
            Expr::AnyLetter => span.len() == 1,
            Expr::Rule(rule) => self.derived.contains(&(*rule, span)),
            Expr::Group(sequences) => sequences
                .iter()
                .any(|sequence| self.all_match(&sequence.items, span.clone())),
            Expr::Option(item) => span.is_empty() || self.matches(item, span),
            Expr::List {
                item,
                separator,
                may_be_empty,
            } => {
                let can_continue = |split| {
                    self.matches(item, span.start..split)
                        && self.iterations_match(item, separator.as_deref(), split..span.end)
                };
                (*may_be_empty && span.is_empty()) || (span.start..=span.end).any(can_continue)
            }
        }
    }

    /// Whether the iterations of a list after its first item can derive the span.
    fn iterations_match(&self, item: &Expr, separator: Option<&Expr>, span: Range<usize>) -> bool {
        let can_continue = |split| {
            self.item_starts(item, separator, span.start..split)
                .next()
                .is_some()
                && self.iterations_match(item, separator, split..span.end)
        };
        span.is_empty() || (span.start + 1..=span.end).any(can_continue)
    }

    /// Yields the positions at which the item can start, if one separator and one item are to derive the span.
    fn item_starts(
        &self,
        item: &Expr,
        separator: Option<&Expr>,
        span: Range<usize>,
    ) -> impl Iterator<Item = usize> {
        (span.start..=span.end).filter(move |&split| {
            separator.map_or(split == span.start, |separator| {
                self.matches(separator, span.start..split)
            }) && self.matches(item, split..span.end)
        })
    }

    fn leaf(&self, name: &str, span: Range<usize>) -> String {
        format!("{name}'{}'", String::from_iter(&self.word[span]))
    }

    /// Returns the outline of each tree of `rule` over the span.
    fn nodes(&mut self, rule: usize, span: Range<usize>) -> Result<Vec<String>, Unlisted> {
        if self.open.contains(&(rule, span.clone())) {
            return Err(Unlisted::Infinite);
        }
        self.open.push((rule, span.clone()));
        let mut nodes = Vec::new();
        for alternative in &self.spec.rules[rule].alternatives {
            let label = alternative.label.as_deref().unwrap_or("");
            for derivation in self.sequence(alternative, 0, span.clone())? {
                let named =
                    |child: &VisibleChild| format!(" {}:{}", child.name.unwrap_or(""), child.text);
                let children: String = derivation.children.iter().map(named).collect();
                nodes.push(format!("({}={label}{children})", RULE_NAMES[rule]));
            }
        }
        self.open.pop();
        Ok(nodes)
    }

    /// Whether an item carries a value, given its name.
    fn carries_value(&self, name: Option<&str>, expr: &Expr) -> bool {
        let has_value = |sequence: &Sequence| sequence.label.is_some() || self.has_value(sequence);
        match expr {
            Expr::Literal(letter) => name.is_some() && self.spec.hidden_letter != Some(*letter),
            Expr::AnyLetter => true,
            Expr::Rule(rule) => !self.spec.rules[*rule].is_hidden,
            _ if name.is_some() => true,
            Expr::Group(sequences) => sequences.iter().any(has_value),
            Expr::Option(item) | Expr::List { item, .. } => self.carries_value(None, item),
        }
    }

    fn has_value(&self, sequence: &Sequence) -> bool {
        sequence
            .items
            .iter()
            .any(|(name, expr)| self.carries_value(*name, expr))
    }

    /// Returns the derivations of a sequence from the item with index `from` on.
    fn sequence(&mut self, sequence: &Sequence, from: usize, span: Range<usize>) -> Derivations {
        let Some((name, first)) = sequence.items.get(from) else {
            return Ok(Vec::from_iter(span.is_empty().then(Derivation::default)));
        };
        let takes_name = self.carries_value(*name, first) || !self.has_value(sequence);
        let mut derivations = Vec::new();
        for split in span.start..=span.end {
            if self.matches(first, span.start..split)
                && self.all_match(&sequence.items[from + 1..], split..span.end)
            {
                let mut heads = self.derivations(first, span.start..split)?;
                for child in heads
                    .iter_mut()
                    .flat_map(|derivation| &mut derivation.children)
                {
                    child.name = child.name.or(name.filter(|_| child.takes_name));
                    child.takes_name &= takes_name;
                }
                derivations.extend(product(
                    &heads,
                    &self.sequence(sequence, from + 1, split..span.end)?,
                )?);
            }
        }
        Ok(derivations)
    }

    /// Returns the derivations of an expression over the span.
    fn derivations(&mut self, expr: &Expr, span: Range<usize>) -> Derivations {
        if !self.matches(expr, span.clone()) {
            return Ok(Vec::new());
        }
        let symbol = |text: String, is_hidden: bool| Derivation {
            children: Vec::from_iter((!is_hidden).then_some(VisibleChild {
                text,
                name: None,
                takes_name: true,
            })),
            has_symbol: true,
        };
        let empty = span.is_empty().then(Derivation::default);
        let mut derivations = match expr {
            Expr::Literal(letter) => {
                vec![symbol(
                    self.leaf(&letter.to_string(), span),
                    self.spec.hidden_letter == Some(*letter),
                )]
            }
            Expr::AnyLetter => vec![symbol(self.leaf("[ab]", span), false)],
            Expr::Rule(index) => {
                let rule = &self.spec.rules[*index];
                let trees = if rule.is_leaf {
                    vec![self.leaf(RULE_NAMES[*index], span)]
                } else {
                    self.nodes(*index, span)?
                };
                trees
                    .into_iter()
                    .map(|tree| symbol(tree, rule.is_hidden))
                    .collect()
            }
            Expr::Group(sequences) => {
                let each = sequences
                    .iter()
                    .map(|sequence| self.sequence(sequence, 0, span.clone()));
                each.collect::<Result<Vec<_>, _>>()?.concat()
            }
            Expr::Option(item) => empty
                .into_iter()
                .chain(self.derivations(item, span)?)
                .collect(),
            Expr::List {
                item,
                separator,
                may_be_empty,
            } => {
                let separator = separator.as_deref();
                let mut derivations = Vec::from_iter(empty.filter(|_| *may_be_empty));
                for split in span.start..=span.end {
                    if self.matches(item, span.start..split)
                        && self.iterations_match(item, separator, split..span.end)
                    {
                        let mut firsts = self.derivations(item, span.start..split)?;
                        // With no separator, a first item that holds no symbol is no item.
                        firsts.retain(|derivation| {
                            derivation.has_symbol || separator.is_some() || span.is_empty()
                        });
                        if !firsts.is_empty() {
                            derivations.extend(product(
                                &firsts,
                                &self.iterations(item, separator, split..span.end)?,
                            )?);
                        }
                    }
                }
                derivations
            }
        };
        // Keep only the first derivation that has no symbol.
        let mut has_empty = false;
        derivations
            .retain(|derivation| derivation.has_symbol || !std::mem::replace(&mut has_empty, true));
        Ok(derivations)
    }

    /// Returns the derivations of a list's iterations after its first item. They must be able to derive the span.
    fn iterations(
        &mut self,
        item: &Expr,
        separator: Option<&Expr>,
        span: Range<usize>,
    ) -> Derivations {
        if !self
            .iteration(item, separator, span.start..span.start)?
            .is_empty()
        {
            return Err(Unlisted::Infinite);
        }
        let mut derivations = Vec::from_iter(span.is_empty().then(Derivation::default));
        for split in span.start + 1..=span.end {
            if self.iterations_match(item, separator, split..span.end) {
                let heads = self.iteration(item, separator, span.start..split)?;
                if !heads.is_empty() {
                    derivations.extend(product(
                        &heads,
                        &self.iterations(item, separator, split..span.end)?,
                    )?);
                }
            }
        }
        Ok(derivations)
    }

    /// Returns the derivations of one iteration: a separator, if the list has one, and an item.
    fn iteration(
        &mut self,
        item: &Expr,
        separator: Option<&Expr>,
        span: Range<usize>,
    ) -> Derivations {
        let mut derivations = Vec::new();
        for split in self
            .item_starts(item, separator, span.clone())
            .collect::<Vec<_>>()
        {
            let mut separators = match separator {
                Some(separator) => self.derivations(separator, span.start..split)?,
                None => vec![Derivation::default()],
            };
            for child in separators
                .iter_mut()
                .flat_map(|derivation| &mut derivation.children)
            {
                child.takes_name = false;
            }
            derivations.extend(product(
                &separators,
                &self.derivations(item, split..span.end)?,
            )?);
        }
        derivations.retain(|derivation| derivation.has_symbol);
        Ok(derivations)
    }
}

/// Concatenates each of `heads` with each of `tails`.
fn product(heads: &[Derivation], tails: &[Derivation]) -> Derivations {
    if heads.len() * tails.len() > MAX_DERIVATIONS {
        return Err(Unlisted::TooMany);
    }
    let join = |head: &Derivation, tail: &Derivation| Derivation {
        children: [&head.children[..], &tail.children].concat(),
        has_symbol: head.has_symbol || tail.has_symbol,
    };
    Ok(heads
        .iter()
        .flat_map(|head| tails.iter().map(move |tail| join(head, tail)))
        .collect())
}
