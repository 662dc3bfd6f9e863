//! What each rule adds to a tree, worked out once for a grammar.
//!
//! Each rule becomes a short list of [`Step`]s, one for each symbol. The `tree` module follows them along a
//! derivation, and so never has to ask the grammar whether a symbol is a helper, a leaf, hidden or named.

use std::collections::HashMap;

use super::entry_tags::{Kind, Name};
use crate::grammar::lower::token_width;
use crate::{Form, Grammar, Lists, Nonterminal, Rule, Symbol, TerminalDef};

/// In a [`Role`] or a [`Context`], the bit beside those of the name that says "a value".
const VALUE: u32 = 1 << 31;

/// How a child stands in its parent. It is kept as bits, since every entry of a tree is [cast](Context::cast) by one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Role {
    /// Its own name, and whether it carries a value wherever its rule is used.
    own: u32,
    /// The bits that it takes from the context.
    taken: u32,
}

impl Role {
    pub(crate) const ROOT: Self = Self {
        own: VALUE,
        taken: 0,
    };

    /// A child that stands for its rule has the name of the rule's helper, unless it has its own, and is a value if
    /// that is. Such are the children that carry a value, and the literals of a rule that has nothing else.
    fn new(name: Name, is_value: bool, stands_for_rule: bool) -> Self {
        Self {
            own: Context::new(name, is_value).0,
            taken: match (stands_for_rule, name) {
                (false, _) => 0,
                (true, Name::NONE) => u32::MAX,
                (true, _) => VALUE,
            },
        }
    }
}

/// What a rule hands down to the children that stand for it: a name, and whether they are values.
#[derive(Clone, Copy)]
pub(crate) struct Context(u32);

impl Context {
    /// Around the root.
    pub(crate) const OUTSIDE: Self = Self(0);

    #[inline]
    fn new(name: Name, lends_value: bool) -> Self {
        Self(name.bits() | if lends_value { VALUE } else { 0 })
    }

    #[inline]
    pub(crate) fn name(self) -> Name {
        Name::from_bits(self.0 & !VALUE)
    }

    /// Inside a rule whose nonterminal has this name, and is a value or not.
    #[inline]
    pub(crate) fn of_rule(rule: RuleLayout, name: Name, is_value: bool, is_lent: bool) -> Self {
        match rule.kind {
            Some(Kind::Node) => Self::OUTSIDE,
            Some(kind) => Self::new(name.inherited(), matches!(kind, Kind::Option | Kind::List)),
            None => Self::new(name, is_lent || (rule.is_lone && is_value)),
        }
    }

    /// Inside an item of this rule.
    #[inline]
    pub(crate) fn of_item(self) -> Self {
        Self(self.0 & !VALUE)
    }

    /// The name of a child, and whether it is a value.
    #[inline]
    pub(crate) fn cast(self, role: Role) -> (Name, bool) {
        let cast = Self(self.0 & role.taken | role.own);
        (cast.name(), cast.0 & VALUE != 0)
    }

    /// Whether those that stand for a child are values, if it gets no entry of its own.
    #[inline]
    pub(crate) fn lends_to(self, role: Role) -> bool {
        (role.own & !VALUE) | (self.0 & role.taken & VALUE) != 0
    }
}

/// With a tag of its own, it is told apart in one load.
#[repr(u32)]
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// A terminal that covers `width` tokens.
    Token {
        terminal: u32,
        width: u32,
        role: Role,
    },
    /// A hidden terminal.
    Pass { width: u32 },
    /// A nonterminal that shows as a leaf.
    Phrase { nonterminal: u32, role: Role },
    /// A hidden nonterminal.
    Hidden,
    /// Any other nonterminal. Its rule says what entry it gets.
    Call { role: Role },
    /// The list itself, at the start of one of its rules. Its items join those of this rule.
    Spine,
    /// The rest of the rule is one item of a list or an option, and gets a group's entry.
    Item { rule: u32 },
    /// The end of the rule.
    Return,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleLayout {
    pub(crate) first_step: u32,
    /// Its [`Step::Return`].
    pub(crate) last_step: u32,
    /// Its [`Step::Item`].
    pub(crate) item_step: Option<u32>,
    /// The entry that the rule gets. With none, its children stand in its place.
    pub(crate) kind: Option<Kind>,
    /// It is a group's rule with one symbol, which can stand for the group.
    pub(crate) is_lone: bool,
    /// The tokens that its own terminals cover.
    pub(crate) width: u32,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) rules: Vec<RuleLayout>,
    pub(crate) steps: Vec<Step>,
    /// The names of children, each once.
    pub(crate) names: Vec<String>,
    /// For each nonterminal, whether it carries a value.
    carriers: Vec<bool>,
}

impl Grammar {
    pub(crate) fn layout(&self) -> &Layout {
        self.0.layout.get_or_init(|| Layout::of(self))
    }
}

/// See [`Rule::carries_value`].
pub(crate) fn carries_value(rule: Rule<'_>, place: usize) -> bool {
    place < rule.rhs().len() && carries(rule, place, &rule.grammar.layout().carriers)
}

fn carries(rule: Rule<'_>, place: usize, carriers: &[bool]) -> bool {
    let (grammar, symbol) = (rule.grammar, rule.rhs()[place]);
    if grammar.is_hidden(symbol) || separator(rule) == Some(place) {
        return false;
    }
    rule.child_name(place).is_some()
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

/// Whether a rule is the empty one of the two that `x ** s` chooses between. It is a value just if the other is, which
/// it is not once `x` is hidden.
fn is_list_of_no_items(rule: Rule<'_>, list: Nonterminal) -> bool {
    let (grammar, chooser) = (rule.grammar, rule.lhs());
    let is_one_list = |way: Rule<'_>| matches!(way.rhs(), &[Symbol::Nonterminal(one)] if grammar.form(one) == Some(Form::SeparatedList));
    grammar.form(list) == Some(Form::SeparatedList)
        && grammar.is_helper(chooser)
        && grammar.form(chooser).is_none()
        && grammar.rules_of(list).all(|way| way.rhs().is_empty())
        && grammar.rules_of(chooser).len() == 2
        && grammar.rules_of(chooser).all(is_one_list)
}

/// Whether the rule of a list starts with its earlier items.
fn has_spine(rule: Rule<'_>) -> bool {
    let grammar = rule.grammar;
    match (grammar.form(rule.lhs()), rule.rhs()) {
        (Some(Form::List), &[Symbol::Nonterminal(first), ..]) => first == rule.lhs(),
        (Some(Form::SeparatedList), &[Symbol::Nonterminal(first), _, _, ..]) => {
            grammar.form(first) == Some(Form::SeparatedList)
        }
        _ => false,
    }
}

/// The place of the separator in the rule of a list.
fn separator(rule: Rule<'_>) -> Option<usize> {
    let is_separated = rule.grammar.form(rule.lhs()) == Some(Form::SeparatedList);
    (is_separated && has_spine(rule)).then_some(1)
}

/// A helper carries a value if one of its rules has a label, or a symbol that carries one.
fn find_carriers(grammar: &Grammar) -> Vec<bool> {
    let is_empty_form = |helper: Nonterminal| {
        grammar.form(helper).is_some() && grammar.rules_of(helper).all(|rule| rule.rhs().is_empty())
    };
    // A form that is always empty is there only to be a value.
    let is_carrier = |one| !grammar.is_helper(one) || grammar.is_leaf(one) || is_empty_form(one);
    let mut carriers: Vec<bool> = grammar.nonterminals().map(is_carrier).collect();
    let mut pending: Vec<Rule<'_>> = grammar.rules().collect();
    pending.retain(|rule| !carriers[rule.lhs().index()]);
    let uses = pending.iter().flat_map(|&rule| {
        let used = rule.rhs().iter().enumerate();
        used.filter_map(move |(place, symbol)| {
            Some((symbol.nonterminal()?.index(), (rule.id(), place)))
        })
    });
    let uses = Lists::grouped(grammar.nonterminal_count(), uses);
    pending.retain(|&rule| {
        rule.label().is_some() || (0..rule.rhs().len()).any(|place| carries(rule, place, &carriers))
    });
    while let Some(rule) = pending.pop() {
        if std::mem::replace(&mut carriers[rule.lhs().index()], true) {
            continue;
        }
        for &(user, place) in &uses[rule.lhs().index()] {
            if carries(grammar.rule(user), place, &carriers) {
                pending.push(grammar.rule(user));
            }
        }
    }
    carriers
}

impl Layout {
    fn of(grammar: &Grammar) -> Self {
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

    fn add<'g>(&mut self, rule: Rule<'g>, name_indexes: &mut HashMap<&'g str, usize>) {
        let (grammar, rhs) = (rule.grammar, rule.rhs());
        let form = grammar.form(rule.lhs());
        let first_step = self.steps.len() as u32;
        let item_start = usize::from(has_spine(rule)) + usize::from(separator(rule).is_some());
        let item = rhs.get(item_start..).unwrap_or_default();
        // One symbol that is sure to leave one entry needs no entry around it.
        let is_lone = form.is_some()
            && rule.naming().is_none()
            && matches!(item, &[only] if leaves_one_entry(grammar, only));
        let has_items = form.is_some_and(|form| form != Form::Group);
        let has_value = (item_start..rhs.len()).any(|place| carries(rule, place, &self.carriers));

        let mut item_step = None;
        for (place, &symbol) in rhs.iter().enumerate() {
            if has_items && !is_lone && place == item_start {
                item_step = Some(self.steps.len() as u32);
                self.steps.push(Step::Item { rule: rule.id().0 });
            }
            let is_value = carries(rule, place, &self.carriers);
            let name = rule.child_name(place).map_or(Name::NONE, |name| {
                Name::own(*name_indexes.entry(name).or_insert_with(|| {
                    self.names.push(name.to_owned());
                    self.names.len() - 1
                }))
            });
            let role = Role::new(
                name,
                is_value,
                place >= item_start && (is_value || !has_value),
            );
            self.steps.push(match symbol {
                _ if place == 0 && has_spine(rule) => Step::Spine,
                symbol => step_for(grammar, symbol, role),
            });
        }
        self.steps.push(Step::Return);

        let terminals = rhs.iter().filter_map(|symbol| symbol.terminal());
        let width: usize = terminals.map(|one| token_width(grammar, one)).sum();
        let kind = match form {
            _ if !grammar.is_helper(rule.lhs()) => Some(Kind::Node),
            None => None,
            Some(Form::Group) => (!is_lone).then_some(Kind::Group),
            Some(Form::Option) => Some(Kind::Option),
            Some(Form::List | Form::SeparatedList) => Some(Kind::List),
        };
        self.rules.push(RuleLayout {
            first_step,
            last_step: self.steps.len() as u32 - 1,
            item_step,
            kind,
            is_lone,
            width: width as u32,
        });
    }
}

fn leaves_one_entry(grammar: &Grammar, symbol: Symbol) -> bool {
    let is_spliced = |one| grammar.is_helper(one) && grammar.form(one).is_none();
    !grammar.is_hidden(symbol) && !symbol.nonterminal().is_some_and(is_spliced)
}

fn step_for(grammar: &Grammar, symbol: Symbol, role: Role) -> Step {
    match symbol {
        Symbol::Terminal(terminal) => {
            let width = token_width(grammar, terminal) as u32;
            if grammar.is_hidden(symbol) {
                Step::Pass { width }
            } else {
                Step::Token {
                    terminal: terminal.0,
                    width,
                    role,
                }
            }
        }
        Symbol::Nonterminal(_) if grammar.is_hidden(symbol) => Step::Hidden,
        Symbol::Nonterminal(nonterminal) if grammar.is_leaf(nonterminal) => Step::Phrase {
            nonterminal: nonterminal.0,
            role,
        },
        Symbol::Nonterminal(_) => Step::Call { role },
    }
}
