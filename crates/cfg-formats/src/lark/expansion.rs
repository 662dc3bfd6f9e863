//! Expands groups, options and repetitions into exactly the plain rules that Lark makes.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use cfg_core::internal::lark::{RuleNote, Slot};
use cfg_core::{GrammarError, Limits, Resource};

use super::syntax::{Expr, Name, Operator};

/// From this count on, Lark factors a counted repetition into helpers.
const SPLIT_FROM: u64 = 50;
/// The limit on the symbols in one rule of such a helper.
const MAX_FACTOR_SYMBOLS: u64 = 5;

/// One position of a rule: its role in the tree, and the number of its symbol, or 0 if it has none.
pub(super) type Item = (Slot, u32);

/// One plain rule.
#[derive(Debug)]
pub(super) struct Expansion {
    pub items: Vec<Item>,
    pub alias: Option<String>,
}

/// A nonterminal with its plain rules.
#[derive(Debug)]
pub(super) struct CompiledRule {
    pub name: Name,
    /// The note's `children` are filled in later, by `build`.
    pub note: RuleNote,
    pub expansions: Vec<Expansion>,
}

/// The structure of an expression, with its parts given by their keys. Repetitions of equal structures share a helper.
#[derive(PartialEq, Eq, Hash)]
enum Structure {
    Item(Item),
    Sequence(Vec<usize>),
    Choice(Vec<usize>),
}

/// What a helper derives. The `usize` fields are keys of structures.
#[derive(PartialEq, Eq, Hash)]
enum HelperKey {
    OneOrMore(usize),
    /// `(a, block, b, part)`: `a` blocks followed by `b` parts.
    Exactly(u64, usize, u64, usize),
    /// Any smaller number of parts than the `Exactly` with the same fields derives.
    Fewer(u64, usize, u64, usize),
}

/// An expression, expanded into its alternatives.
#[derive(Clone)]
struct Expanded {
    /// The id of its [`Structure`].
    key: usize,
    /// The number of tree children of its longest alternative. An absent `[…]` has that many placeholders.
    width: usize,
    alternatives: Rc<Vec<Vec<Item>>>,
}

pub(super) struct Expander<'a> {
    limits: &'a Limits,
    /// The number of items in all alternatives so far, including intermediate ones.
    size: u64,
    keys: HashMap<Structure, usize>,
    symbols: Vec<Name>,
    numbers: HashMap<String, u32>,
    helpers: Vec<CompiledRule>,
    by_purpose: HashMap<HelperKey, Expanded>,
    /// The rule being expanded, and whether it keeps all tokens.
    owner: Option<(Name, bool)>,
}

/// Returns the key by which Lark compares alternatives: their symbols, filtered or not, and optionally their
/// placeholders.
fn comparison_key(items: &[Item], with_placeholders: bool) -> Vec<Option<u32>> {
    let counts =
        |item: &&Item| item.0.is_symbol() || (with_placeholders && item.0 == Slot::Placeholder);
    let kept = items.iter().filter(counts);
    kept.map(|item| item.0.is_symbol().then_some(item.1))
        .collect()
}

/// Factors a count into steps `(a, b)`, so that applying `n → n·a + b` in turn, starting from 1, gives `count`.
fn factor_count(mut count: u64) -> Vec<(u64, u64)> {
    let original = count;
    let mut steps = Vec::new();
    while count > MAX_FACTOR_SYMBOLS {
        let mut factors = (2..=MAX_FACTOR_SYMBOLS).rev();
        let factor = factors
            .find(|factor| factor + count % factor <= MAX_FACTOR_SYMBOLS)
            .unwrap_or(2);
        steps.push((factor, count % factor));
        count /= factor;
    }
    steps.push((count, 0));
    steps.reverse();
    debug_assert_eq!(
        steps
            .iter()
            .fold(1, |total, (factor, rest)| total * factor + rest),
        original
    );
    steps
}

impl<'a> Expander<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            size: 0,
            keys: HashMap::new(),
            symbols: Vec::new(),
            numbers: HashMap::new(),
            helpers: Vec::new(),
            by_purpose: HashMap::new(),
            owner: None,
        }
    }

    /// Returns the helpers with their rules, and the symbols indexed by their numbers.
    pub fn finish(self) -> (Vec<CompiledRule>, Vec<Name>) {
        (self.helpers, self.symbols)
    }

    /// Expands a rule's body, in which literals and template uses have already been replaced by names.
    pub fn rule(
        &mut self,
        name: &Name,
        body: &Expr,
        keeps_all_tokens: bool,
    ) -> Result<Vec<Expansion>, GrammarError> {
        self.owner = Some((name.clone(), keeps_all_tokens));
        let (mut forms, mut pending) = (Vec::new(), vec![body]);
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Choice(alternatives) => pending.extend(alternatives.iter().rev()),
                Expr::Alias(_, alias) if name.text.starts_with('_') => {
                    let message =
                        format!("`{}` is always inlined, so it can have no alias", name.text);
                    return Err(alias.location.error(message).into());
                }
                Expr::Alias(sequence, alias) => {
                    forms.push((self.form(sequence)?, Some(alias.text.clone())))
                }
                sequence => forms.push((self.form(sequence)?, None)),
            }
        }
        self.expansions(name, &forms)
    }

    /// Removes duplicate alternatives. Two with the same symbols but different trees are an error, unless they are
    /// empty.
    fn expansions(
        &self,
        name: &Name,
        forms: &[(Expanded, Option<String>)],
    ) -> Result<Vec<Expansion>, GrammarError> {
        let (mut expansions, mut seen) = (Vec::<Expansion>::new(), HashMap::new());
        for (form, alias) in forms {
            for items in form.alternatives.iter() {
                let symbols = comparison_key(items, false);
                let Some(&first) = seen.get(&symbols) else {
                    seen.insert(symbols, expansions.len());
                    let (items, alias) = (items.clone(), alias.clone());
                    expansions.push(Expansion { items, alias });
                    continue;
                };
                let first = &expansions[first];
                let is_alike = first.alias == *alias
                    && comparison_key(&first.items, true) == comparison_key(items, true);
                if !is_alike && !symbols.is_empty() {
                    let names = symbols
                        .iter()
                        .flatten()
                        .map(|&symbol| self.symbols[symbol as usize].text.as_str());
                    let rule = format!("{}: {}", name.text, names.collect::<Vec<_>>().join(" "));
                    let error = name.location.error(format!(
                        "the rule `{rule}` is defined twice, with different trees"
                    ));
                    return Err(error
                        .with_help("two options in a row can come to the same symbols")
                        .into());
                }
            }
        }
        Ok(expansions)
    }

    fn form(&mut self, expr: &Expr) -> Result<Expanded, GrammarError> {
        match expr {
            Expr::Name(name) => Ok(self.symbol(name)),
            Expr::Sequence(parts) | Expr::Choice(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.form(part))
                    .collect::<Result<Vec<_>, _>>()?;
                match expr {
                    Expr::Sequence(_) => self.sequence(&parts),
                    _ => self.choice(&parts),
                }
            }
            Expr::Maybe(part) => {
                let part = self.form(part)?;
                let placeholders = vec![self.item((Slot::Placeholder, 0), 0); part.width];
                self.or_else(part, &placeholders)
            }
            Expr::Repeat(part, operator) => {
                let part = self.form(part)?;
                self.repeat(part, *operator)
            }
            Expr::Alias(_, alias) => Err(alias
                .location
                .error("an alias cannot stand inside brackets")
                .into()),
            Expr::Literal(..) | Expr::Use(..) | Expr::Body(_) => {
                unreachable!("all values are names by now")
            }
        }
    }

    /// Interns a structure, and returns its id.
    fn key(&mut self, structure: Structure) -> usize {
        let next = self.keys.len();
        *self.keys.entry(structure).or_insert(next)
    }

    /// Returns the expansion of a single item. Its key ignores whether a symbol is filtered from the tree.
    fn item(&mut self, item: Item, width: usize) -> Expanded {
        let slot = if item.0.is_symbol() {
            Slot::Kept
        } else {
            item.0
        };
        Expanded {
            key: self.key(Structure::Item((slot, item.1))),
            width,
            alternatives: Rc::new(vec![vec![item]]),
        }
    }

    fn symbol(&mut self, name: &Name) -> Expanded {
        let number = self.numbers.get(&name.text).copied().unwrap_or_else(|| {
            self.numbers
                .insert(name.text.clone(), self.symbols.len() as u32);
            self.symbols.push(name.clone());
            self.symbols.len() as u32 - 1
        });
        let keeps_all_tokens = self.owner.as_ref().is_some_and(|owner| owner.1);
        match name.is_terminal {
            true if name.has_underscore && !keeps_all_tokens => {
                self.item((Slot::Filtered, number), 0)
            }
            true => self.item((Slot::Kept, number), 1),
            false => self.item(
                (Slot::Kept, number),
                usize::from(!name.text.starts_with('_')),
            ),
        }
    }

    /// Counts more items against the limit on the grammar's size.
    fn grow(&mut self, items: u64) -> Result<(), GrammarError> {
        self.size = self.size.saturating_add(items);
        Ok(self.limits.check(Resource::GrammarSize, self.size)?)
    }

    /// Expands a sequence into the Cartesian product of its parts' alternatives.
    fn sequence(&mut self, parts: &[Expanded]) -> Result<Expanded, GrammarError> {
        let mut alternatives = vec![Vec::new()];
        for part in parts {
            let ends = &part.alternatives[..];
            let items = |all: &[Vec<Item>]| {
                all.iter()
                    .map(|alternative| alternative.len() as u64)
                    .sum::<u64>()
            };
            if let [only] = ends {
                self.grow(alternatives.len() as u64 * only.len() as u64)?;
                alternatives.iter_mut().for_each(|start| start.extend(only));
                continue;
            }
            debug_assert!(!ends.is_empty());
            // The product is counted before it is built, since it can be exponentially large.
            let (starts, count) = (alternatives.len() as u64, ends.len() as u64);
            self.grow((items(&alternatives) + starts) * (count - 1) + items(ends) * starts)?;
            let all = (alternatives.iter())
                .flat_map(|start| ends.iter().map(move |end| [&start[..], end].concat()));
            alternatives = distinct(all);
        }
        Ok(Expanded {
            key: self.key(Structure::Sequence(
                parts.iter().map(|part| part.key).collect(),
            )),
            width: parts.iter().map(|part| part.width).sum(),
            alternatives: Rc::new(alternatives),
        })
    }

    fn choice(&mut self, parts: &[Expanded]) -> Result<Expanded, GrammarError> {
        let all = parts.iter().flat_map(|part| part.alternatives.iter());
        self.grow(all.clone().count() as u64)?;
        Ok(Expanded {
            key: self.key(Structure::Choice(
                parts.iter().map(|part| part.key).collect(),
            )),
            width: parts.iter().map(|part| part.width).max().unwrap_or(0),
            alternatives: Rc::new(distinct(all.cloned())),
        })
    }

    /// Returns the choice between `form` and the sequence `otherwise`.
    fn or_else(
        &mut self,
        form: Expanded,
        otherwise: &[Expanded],
    ) -> Result<Expanded, GrammarError> {
        let otherwise = self.sequence(otherwise)?;
        self.choice(&[form, otherwise])
    }

    fn repeat(&mut self, part: Expanded, operator: Operator) -> Result<Expanded, GrammarError> {
        match operator {
            Operator::Optional => self.or_else(part, &[]),
            Operator::Plus => self.one_or_more(part, "plus"),
            Operator::Star => {
                let (helper, no_items) = (
                    self.one_or_more(part, "star")?,
                    self.item((Slot::NoItems, 0), 0),
                );
                self.or_else(helper, &[no_items])
            }
            Operator::Times(min, max) => self.counted(&part, min, max.unwrap_or(min)),
        }
    }

    /// Returns the helper for a purpose, creating it if it is new. `rules` gets the helper itself, for recursion.
    fn helper(
        &mut self,
        purpose: HelperKey,
        word: &str,
        rules: impl FnOnce(&Expanded) -> Vec<Vec<Expanded>>,
    ) -> Result<Expanded, GrammarError> {
        if let Some(known) = self.by_purpose.get(&purpose) {
            return Ok(known.clone());
        }
        let (mut name, keeps_all_tokens) = self.owner.clone().expect("a rule is being expanded");
        name.text = format!("__{}_{word}_{}", name.text, self.helpers.len());
        let helper = self.symbol(&name);
        let mut forms = Vec::new();
        for parts in rules(&helper) {
            forms.push((self.sequence(&parts)?, None));
        }
        let expansions = self.expansions(&name, &forms)?;
        let note = RuleNote {
            keeps_all_tokens,
            ..RuleNote::default()
        };
        self.helpers.push(CompiledRule {
            name,
            note,
            expansions,
        });
        self.by_purpose.insert(purpose, helper.clone());
        Ok(helper)
    }

    fn one_or_more(&mut self, part: Expanded, word: &str) -> Result<Expanded, GrammarError> {
        self.helper(HelperKey::OneOrMore(part.key), word, |helper| {
            vec![vec![part.clone()], vec![helper.clone(), part]]
        })
    }

    /// Expands `part ~ min..max`: into one alternative per count if `max` is small, and else into factored helpers.
    fn counted(&mut self, part: &Expanded, min: u64, max: u64) -> Result<Expanded, GrammarError> {
        if max < SPLIT_FROM {
            let each = (min..=max).map(|count| self.sequence(&times(part, count)));
            let each = each.collect::<Result<Vec<_>, _>>()?;
            return self.choice(&each);
        }
        let mut required = part.clone();
        for step in factor_count(min) {
            required = self.exactly(step, &required, part)?;
        }
        if min == max {
            return Ok(required);
        }
        // Now add from 0 to `max - min` optional parts. The invariant is that `fewer` derives every number of parts
        // below the number that `block` derives.
        let (mut block, mut fewer) = (part.clone(), self.sequence(&[])?);
        let mut steps = factor_count(max - min + 1).into_iter().peekable();
        while let Some((blocks, parts)) = steps.next() {
            let purpose = HelperKey::Fewer(blocks, block.key, parts, part.key);
            fewer = self.helper(purpose, "repeat_opt", |_| {
                let within =
                    (0..blocks).map(|count| [times(&block, count), vec![fewer.clone()]].concat());
                let beyond =
                    (0..parts).map(|count| [times(&block, blocks), times(part, count)].concat());
                within.chain(beyond).collect()
            })?;
            if steps.peek().is_some() {
                block = self.exactly((blocks, parts), &block, part)?;
            }
        }
        let both = self.sequence(&[required, fewer])?;
        self.choice(&[both])
    }

    fn exactly(
        &mut self,
        (blocks, parts): (u64, u64),
        block: &Expanded,
        part: &Expanded,
    ) -> Result<Expanded, GrammarError> {
        self.helper(
            HelperKey::Exactly(blocks, block.key, parts, part.key),
            "repeat",
            |_| vec![[times(block, blocks), times(part, parts)].concat()],
        )
    }
}

fn times(form: &Expanded, count: u64) -> Vec<Expanded> {
    vec![form.clone(); count as usize]
}

fn distinct(alternatives: impl Iterator<Item = Vec<Item>>) -> Vec<Vec<Item>> {
    let mut seen = HashSet::new();
    alternatives
        .filter(|items| seen.insert(comparison_key(items, true)))
        .collect()
}
