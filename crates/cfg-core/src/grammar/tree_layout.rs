//! What each rule adds to a tree, computed once for a grammar.
//!
//! Each rule becomes a short list of [`TreeStep`]s, one for each symbol. The `tree` module follows them along a
//! derivation, and so never has to ask the grammar whether a symbol is a helper, a leaf, hidden or named.

use std::collections::HashMap;

use super::entry_tags::{EntryKind, EntryName};
use crate::grammar::lower::token_width;
use crate::{Form, Grammar, Lists, Nonterminal, Rule, Symbol, TerminalDef};

/// In a [`ChildRole`] or a [`NameContext`], the bit that marks a value. The other bits hold the name.
const VALUE: u32 = 1 << 31;

/// How a child gets its name and its value flag. It is kept as bit masks, since [`NameContext::resolve`] runs for every
/// entry of a tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChildRole {
    /// The child's own name, and whether it carries a value wherever its rule is used.
    own: u32,
    /// The mask of the bits that it inherits from the context.
    inherited_mask: u32,
}

impl ChildRole {
    pub(crate) const ROOT: Self = Self {
        own: VALUE,
        inherited_mask: 0,
    };

    /// Creates the role of a child.
    ///
    /// A child that *represents* its rule inherits the name of the rule's helper, unless it has its own, and is
    /// a value if the helper is. The children that carry a value represent their rule, and so do the literals of a rule
    /// that has nothing else.
    fn new(name: EntryName, is_value: bool, represents_rule: bool) -> Self {
        Self {
            own: NameContext::new(name, is_value).0,
            inherited_mask: match (represents_rule, name) {
                (false, _) => 0,
                (true, EntryName::NONE) => u32::MAX,
                (true, _) => VALUE,
            },
        }
    }
}

/// What a rule passes down to the children that represent it: a name, and whether they are values.
#[derive(Clone, Copy)]
pub(crate) struct NameContext(u32);

impl NameContext {
    /// The context that passes nothing down, as above the root.
    pub(crate) const EMPTY: Self = Self(0);

    #[inline]
    fn new(name: EntryName, passes_value: bool) -> Self {
        Self(name.bits() | if passes_value { VALUE } else { 0 })
    }

    #[inline]
    pub(crate) fn name(self) -> EntryName {
        EntryName::from_bits(self.0 & !VALUE)
    }

    /// Returns the context inside a rule. `name` and `is_value` are those of its nonterminal, and `inherits_value` is
    /// what [`passes_value_to`](Self::passes_value_to) returned for it.
    #[inline]
    pub(crate) fn inside_rule(
        rule: RuleLayout,
        name: EntryName,
        is_value: bool,
        inherits_value: bool,
    ) -> Self {
        match rule.kind {
            Some(EntryKind::Node) => Self::EMPTY,
            Some(kind) => Self::new(
                name.inherited(),
                matches!(kind, EntryKind::Option | EntryKind::List),
            ),
            None => Self::new(name, inherits_value || (rule.is_single_symbol && is_value)),
        }
    }

    /// Returns the context inside an item of this rule, which is a list's or an option's.
    #[inline]
    pub(crate) fn inside_item(self) -> Self {
        Self(self.0 & !VALUE)
    }

    /// Returns the name of a child, and whether it is a value.
    #[inline]
    pub(crate) fn resolve(self, role: ChildRole) -> (EntryName, bool) {
        let resolve = Self(self.0 & role.inherited_mask | role.own);
        (resolve.name(), resolve.0 & VALUE != 0)
    }

    /// Returns whether the children that represent a child are values, in case that child gets no entry of its own.
    #[inline]
    pub(crate) fn passes_value_to(self, role: ChildRole) -> bool {
        (role.own & !VALUE) | (self.0 & role.inherited_mask & VALUE) != 0
    }
}

/// What to do for one symbol of a rule. With `repr(u32)` the variant is an explicit tag, so a `match` needs one load.
#[repr(u32)]
#[derive(Clone, Copy, Debug)]
pub(crate) enum TreeStep {
    /// A terminal that covers `width` tokens.
    Token {
        terminal: u32,
        width: u32,
        role: ChildRole,
    },
    /// A hidden terminal.
    HiddenToken { width: u32 },
    /// A nonterminal that shows as a leaf.
    Phrase { nonterminal: u32, role: ChildRole },
    /// A hidden nonterminal.
    Hidden,
    /// Any other nonterminal. Its rule says what entry it gets.
    Call { role: ChildRole },
    /// The left-recursive symbol of a list's rule. Its items join those of this rule.
    EarlierItems,
    /// The rest of the rule is one item of a list or an option, and gets a group's entry.
    Item { rule: u32 },
    /// The end of the rule.
    Return,
}

/// The steps of one rule, and the entry that it gets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleLayout {
    pub(crate) first_step: u32,
    /// Its [`TreeStep::Return`].
    pub(crate) last_step: u32,
    /// Its [`TreeStep::Item`].
    pub(crate) item_step: Option<u32>,
    /// The kind of entry that the rule gets. With `None`, its children are spliced into its parent.
    pub(crate) kind: Option<EntryKind>,
    /// Whether it is a group's rule with one symbol, which can replace the group.
    pub(crate) is_single_symbol: bool,
    /// The tokens that its own terminals cover.
    pub(crate) width: u32,
}

/// The steps of all rules of a grammar.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) rules: Vec<RuleLayout>,
    pub(crate) steps: Vec<TreeStep>,
    /// The names of children, each once.
    pub(crate) names: Vec<String>,
    /// For each nonterminal, whether it carries a value.
    carriers: Vec<bool>,
}

impl Grammar {
    /// Returns the tree layout, which is computed on first use.
    pub(crate) fn layout(&self) -> &Layout {
        self.0.layout.get_or_init(|| Layout::new(self))
    }
}

/// Implements [`Rule::carries_value`].
pub(crate) fn carries_value(rule: Rule<'_>, position: usize) -> bool {
    position < rule.rhs().len() && carries(rule, position, &rule.grammar.layout().carriers)
}

/// Does the same as [`carries_value`], given for each nonterminal whether it is known to carry a value.
fn carries(rule: Rule<'_>, position: usize, carriers: &[bool]) -> bool {
    let (grammar, symbol) = (rule.grammar, rule.rhs()[position]);
    if grammar.is_hidden(symbol) || separator(rule) == Some(position) {
        return false;
    }
    rule.child_name(position).is_some()
        || match symbol {
            Symbol::Nonterminal(list) if is_list_of_no_items(rule, list) => {
                carriers[rule.lhs().index()]
            }
            Symbol::Nonterminal(nonterminal) => carriers[nonterminal.index()],
            Symbol::Terminal(terminal) if grammar.0.lexicon.end == Some(terminal) => false,
            Symbol::Terminal(terminal) => matches!(
                grammar.definition(terminal),
                TerminalDef::Token { .. } | TerminalDef::Class(_)
            ),
        }
}

/// Returns whether a rule is the empty one of the two that `x ** s` chooses between. It is a value exactly if the other
/// is, which it is not once `x` is hidden.
fn is_list_of_no_items(rule: Rule<'_>, list: Nonterminal) -> bool {
    let (grammar, chooser) = (rule.grammar, rule.lhs());
    let is_one_list = |rule: Rule<'_>| matches!(rule.rhs(), &[Symbol::Nonterminal(only)] if grammar.form(only) == Some(Form::SeparatedList));
    grammar.form(list) == Some(Form::SeparatedList)
        && grammar.is_helper(chooser)
        && grammar.form(chooser).is_none()
        && grammar.rules_of(list).all(|rule| rule.rhs().is_empty())
        && grammar.rules_of(chooser).len() == 2
        && grammar.rules_of(chooser).all(is_one_list)
}

/// Returns whether a list's rule is left-recursive: it starts with the earlier items.
fn extends_list(rule: Rule<'_>) -> bool {
    let grammar = rule.grammar;
    match (grammar.form(rule.lhs()), rule.rhs()) {
        (Some(Form::List), &[Symbol::Nonterminal(first), ..]) => first == rule.lhs(),
        (Some(Form::SeparatedList), &[Symbol::Nonterminal(first), _, _, ..]) => {
            grammar.form(first) == Some(Form::SeparatedList)
        }
        _ => false,
    }
}

/// Returns the position of the separator in a list's rule, if it has one.
fn separator(rule: Rule<'_>) -> Option<usize> {
    let is_separated = rule.grammar.form(rule.lhs()) == Some(Form::SeparatedList);
    (is_separated && extends_list(rule)).then_some(1)
}

/// Returns for each nonterminal whether it carries a value. A helper does if one of its rules has a label, or a symbol
/// that carries one.
fn find_carriers(grammar: &Grammar) -> Vec<bool> {
    let is_empty_form = |helper: Nonterminal| {
        grammar.form(helper).is_some() && grammar.rules_of(helper).all(|rule| rule.rhs().is_empty())
    };
    // A form that is always empty is there only to be a value.
    let is_carrier = |nonterminal| {
        !grammar.is_helper(nonterminal)
            || grammar.is_leaf(nonterminal)
            || is_empty_form(nonterminal)
    };
    let mut carriers: Vec<bool> = grammar.nonterminals().map(is_carrier).collect();
    let mut pending: Vec<Rule<'_>> = grammar.rules().collect();
    pending.retain(|rule| !carriers[rule.lhs().index()]);
    let uses = pending.iter().flat_map(|&rule| {
        let used = rule.rhs().iter().enumerate();
        used.filter_map(move |(position, symbol)| {
            Some((symbol.nonterminal()?.index(), (rule.id(), position)))
        })
    });
    let uses = Lists::grouped(grammar.nonterminal_count(), uses);
    pending.retain(|&rule| {
        rule.label().is_some()
            || (0..rule.rhs().len()).any(|position| carries(rule, position, &carriers))
    });
    while let Some(rule) = pending.pop() {
        if std::mem::replace(&mut carriers[rule.lhs().index()], true) {
            continue;
        }
        for &(user, position) in &uses[rule.lhs().index()] {
            if carries(grammar.rule(user), position, &carriers) {
                pending.push(grammar.rule(user));
            }
        }
    }
    carriers
}

impl Layout {
    fn new(grammar: &Grammar) -> Self {
        let mut layout = Self {
            rules: Vec::with_capacity(grammar.rule_count()),
            steps: Vec::with_capacity(grammar.size()),
            names: Vec::new(),
            carriers: find_carriers(grammar),
        };
        let mut name_indexes = HashMap::new();
        for rule in grammar.rules() {
            layout.add(rule, &mut name_indexes);
        }
        layout
    }

    /// Appends the steps of a rule. `name_indexes` maps each name in `names` to its index.
    fn add<'g>(&mut self, rule: Rule<'g>, name_indexes: &mut HashMap<&'g str, usize>) {
        let (grammar, rhs) = (rule.grammar, rule.rhs());
        let form = grammar.form(rule.lhs());
        let first_step = self.steps.len() as u32;
        let item_start = usize::from(extends_list(rule)) + usize::from(separator(rule).is_some());
        let item = rhs.get(item_start..).unwrap_or_default();
        // A single symbol that always produces one entry needs no entry around it.
        let is_single_symbol = form.is_some()
            && rule.naming().is_none()
            && matches!(item, &[only] if produces_one_entry(grammar, only));
        let has_items = form.is_some_and(|form| form != Form::Group);
        let has_value =
            (item_start..rhs.len()).any(|position| carries(rule, position, &self.carriers));

        let mut item_step = None;
        for (position, &symbol) in rhs.iter().enumerate() {
            if has_items && !is_single_symbol && position == item_start {
                item_step = Some(self.steps.len() as u32);
                self.steps.push(TreeStep::Item { rule: rule.id().0 });
            }
            let is_value = carries(rule, position, &self.carriers);
            let name = rule.child_name(position).map_or(EntryName::NONE, |name| {
                EntryName::own(*name_indexes.entry(name).or_insert_with(|| {
                    self.names.push(name.to_owned());
                    self.names.len() - 1
                }))
            });
            let role = ChildRole::new(
                name,
                is_value,
                position >= item_start && (is_value || !has_value),
            );
            self.steps.push(match symbol {
                _ if position == 0 && extends_list(rule) => TreeStep::EarlierItems,
                symbol => step_for(grammar, symbol, role),
            });
        }
        self.steps.push(TreeStep::Return);

        let terminals = rhs.iter().filter_map(|symbol| symbol.terminal());
        let width: usize = terminals
            .map(|terminal| token_width(grammar, terminal))
            .sum();
        let kind = match form {
            _ if !grammar.is_helper(rule.lhs()) => Some(EntryKind::Node),
            None => None,
            Some(Form::Group) => (!is_single_symbol).then_some(EntryKind::Group),
            Some(Form::Option) => Some(EntryKind::Option),
            Some(Form::List | Form::SeparatedList) => Some(EntryKind::List),
        };
        self.rules.push(RuleLayout {
            first_step,
            last_step: self.steps.len() as u32 - 1,
            item_step,
            kind,
            is_single_symbol,
            width: width as u32,
        });
    }
}

/// Returns whether a symbol always produces exactly one entry.
fn produces_one_entry(grammar: &Grammar, symbol: Symbol) -> bool {
    let is_spliced =
        |nonterminal| grammar.is_helper(nonterminal) && grammar.form(nonterminal).is_none();
    !grammar.is_hidden(symbol) && !symbol.nonterminal().is_some_and(is_spliced)
}

/// Returns the step for a symbol of a rule.
fn step_for(grammar: &Grammar, symbol: Symbol, role: ChildRole) -> TreeStep {
    match symbol {
        Symbol::Terminal(terminal) => {
            let width = token_width(grammar, terminal) as u32;
            if grammar.is_hidden(symbol) {
                TreeStep::HiddenToken { width }
            } else {
                TreeStep::Token {
                    terminal: terminal.0,
                    width,
                    role,
                }
            }
        }
        Symbol::Nonterminal(_) if grammar.is_hidden(symbol) => TreeStep::Hidden,
        Symbol::Nonterminal(nonterminal) if grammar.is_leaf(nonterminal) => TreeStep::Phrase {
            nonterminal: nonterminal.0,
            role,
        },
        Symbol::Nonterminal(_) => TreeStep::Call { role },
    }
}
