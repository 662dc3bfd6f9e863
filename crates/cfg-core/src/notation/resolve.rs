//! Resolving the words of rules and directives to symbols.
//!
//! Symbols get their ids in the order in which a printed grammar names them, so that a printed grammar reads back
//! equal.

use hashbrown::HashSet;

use super::advice;
use super::directives::Directives;
use super::ebnf::{Lowering, Symbols};
use super::lexicon::Spelled;
use super::rules::WrittenRules;
use super::source::Source;
use super::words::{EMPTY_SIGNS, EMPTY_WORDS, Word};
use crate::base::sort::CompactSort;
use crate::grammar::symbol_table::SymbolTable;
use crate::{
    Diagnostic, GrammarBuilder, GrammarError, LimitExceeded, Limits, Resource, Symbol, Terminal,
    TerminalDef,
};

/// Fills a builder with the rules and directives of a file. `quoted` says whether terminals are in quotes.
pub(super) fn resolve<'t>(
    written: &WrittenRules<'t>,
    directives: &Directives<'t>,
    source: Source<'t>,
    quoted: bool,
    limits: &Limits,
) -> Result<GrammarBuilder, GrammarError> {
    let defined = std::cell::LazyCell::new(|| {
        written
            .alternatives
            .iter()
            .map(|alternative| &*alternative.lhs)
            .collect::<HashSet<_>>()
    });
    let has_rule = |name: &str| defined.contains(name);
    let mut resolver = Resolver {
        builder: GrammarBuilder::new(),
        directives,
        source,
        quoted,
        has_rule: &has_rule,
    };
    resolver.add_rules(written, limits)?;
    resolver.warn_of_missing_weights(written);
    resolver.add_precedence_levels(written);
    resolver.apply_declarations(written);
    resolver.apply_leaves_and_hidden(written);
    let Resolver {
        mut builder,
        mut source,
        ..
    } = resolver;
    if !source.errors.is_empty() {
        source.errors.compact_sort_by_key(Diagnostic::position);
        return Err(GrammarError::Invalid(source.errors));
    }
    if written.alternatives.is_empty() && directives.start.is_none() {
        let error = Diagnostic::error("the grammar is empty: it has no rule");
        return Err(error.with_help("write one such as S -> 'a' S 'b' |").into());
    }
    if directives.ebnf {
        advice::warn_of_options_in_brackets(written, directives, &mut source);
    }
    advice::advise_on_undefined(written, directives, &mut source, &mut builder);
    source
        .warnings
        .into_iter()
        .for_each(|warning| builder.warn(warning));
    Ok(builder)
}

struct Resolver<'r, 't> {
    builder: GrammarBuilder,
    directives: &'r Directives<'t>,
    source: Source<'t>,
    quoted: bool,
    has_rule: &'r dyn Fn(&str) -> bool,
}

impl Symbols for Resolver<'_, '_> {
    fn builder(&mut self) -> &mut GrammarBuilder {
        &mut self.builder
    }

    fn symbol_of(&mut self, word: &Word<'_>) -> Symbol {
        match word {
            Word::Bare(name) | Word::Name(name)
                if !self.directives.lexer.patterns.contains_key(name)
                    && (self.quoted || (self.has_rule)(name)) =>
            {
                self.builder.nonterminal(name).into()
            }
            _ => self.terminal(word).into(),
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        (self.has_rule)(name) || self.directives.lexer.patterns.contains_key(name)
    }

    fn has_precedence(&self, word: &Word<'_>) -> bool {
        let mut operators = self.directives.levels.iter().flat_map(|level| &level.1);
        operators.any(|(operator, _)| is_same_symbol(operator, word))
    }
}

/// Returns whether a word in a directive and a word in a rule are the same symbol.
fn is_same_symbol(listed: &Word<'_>, used: &Word<'_>) -> bool {
    match (listed, used) {
        (Word::Bare(left) | Word::Name(left), Word::Bare(right) | Word::Name(right))
        | (Word::Literal(left) | Word::Bare(left), Word::Literal(right))
        | (Word::Caseless(left), Word::Caseless(right)) => left == right,
        (Word::Class(left), Word::Class(right)) => left == right,
        _ => false,
    }
}

impl<'t> Resolver<'_, 't> {
    /// Adds the rules, those of helpers last, and then the rules of the EBNF forms that they use.
    fn add_rules(
        &mut self,
        written: &WrittenRules<'_>,
        limits: &Limits,
    ) -> Result<(), LimitExceeded> {
        let mut in_order: Vec<_> = written.alternatives.iter().enumerate().collect();
        if !self.directives.helpers.is_empty() {
            in_order.compact_sort_by_key(|(_, alternative)| {
                self.directives.helper_names.contains(&alternative.lhs)
            });
        }
        let mut lowering = Lowering::new(&written.forms, |word| {
            (self.directives.hidden.iter()).any(|(hidden, _)| is_same_symbol(hidden, word))
        });
        let (mut rhs, mut names) = (Vec::new(), Vec::new());
        for (index, alternative) in in_order {
            let lhs = self.builder.nonterminal(&alternative.lhs);
            let words = match &written.words[alternative.words.clone()] {
                [(Word::Bare(word), _)] if self.means_empty(word) => 0..0,
                _ => alternative.words.clone(),
            };
            let group = words
                .clone()
                .find_map(|at| Some((at, lowering.operators(&written.words[at].0, self)?)));
            let (group_at, operators) = group.unzip();
            // Add one rule, or one for each operator of a group.
            for operator_index in 0..operators.as_ref().map_or(1, Vec::len) {
                for at in words.clone() {
                    let (mut word, mut name) = (&written.words[at].0, written.names.get(&at));
                    if let Some(operators) = operators.as_ref().filter(|_| group_at == Some(at)) {
                        word = &operators[operator_index].word;
                        name = operators[operator_index].name.as_ref().or(name);
                    }
                    if !matches!(word, Word::Literal(text) | Word::Caseless(text) if text.is_empty())
                    {
                        if let Some(name) = name {
                            names.push((rhs.len(), name));
                        }
                        rhs.push(lowering.symbol(word, self));
                    }
                }
                let precedence = alternative
                    .precedence
                    .as_ref()
                    .map(|operator| self.terminal(&operator.0));
                let rule = self.builder.rule(lhs, rhs.drain(..));
                rule.weight(alternative.weight)
                    .at(alternative.position)
                    .precedence(precedence);
                for (position, name) in names.drain(..) {
                    rule.name_child(position, &**name);
                }
                if let Some(label) = written.labels.get(&index) {
                    rule.label(&**label);
                }
                limits.check(Resource::GrammarSize, self.builder.size() as u64)?;
            }
        }
        lowering.add_rules(self, limits)
    }

    /// Warns if only some rules have weights. A rule without one weighs 1 here, but 0 in NLTK.
    fn warn_of_missing_weights(&mut self, written: &WrittenRules<'_>) {
        let own = || {
            (written.alternatives.iter())
                .filter(|rule| !self.directives.helper_names.contains(&rule.lhs))
        };
        if own().any(|rule| rule.weight.is_some())
            && let Some(unweighted) = own().find(|rule| rule.weight.is_none())
        {
            let message = match own().filter(|rule| rule.weight.is_none()).count() {
                1 => format!(
                    "a rule of `{}` has no weight, so it weighs 1",
                    unweighted.lhs
                ),
                count => {
                    format!("{count} rules have no weight, so each weighs 1; this is the first")
                }
            };
            let warning = Diagnostic::warning(message).at(unweighted.position);
            self.builder.warn(
                warning.with_help("NLTK weighs such a rule 0; write [1.0] or [0.0] after it"),
            );
        }
    }

    /// Returns whether a word that is a whole alternative stands for the empty string.
    fn means_empty(&self, word: &str) -> bool {
        (EMPTY_SIGNS.contains(&word) || (!self.quoted && EMPTY_WORDS.contains(&word)))
            && !(self.has_rule)(word)
    }

    /// Returns the terminal for a word, and creates it if it is new.
    fn terminal(&mut self, word: &Word<'_>) -> Terminal {
        let definition = match word {
            Word::Literal(text) => return self.builder.literal(text),
            Word::Bare(name) | Word::Name(name) => match self.directives.lexer.patterns.get(name) {
                Some(pattern) => TerminalDef::Token {
                    name: name.to_string(),
                    pattern: pattern.clone(),
                },
                None => return self.builder.literal(name),
            },
            Word::Caseless(text) => TerminalDef::Caseless(text.to_string()),
            Word::Class(class) => TerminalDef::Class(class.clone()),
            Word::Form(_) => {
                unreachable!("a form occurs only on a right side, where it becomes a helper")
            }
        };
        self.builder.terminal(definition)
    }

    /// Adds the precedence levels, and checks them and each `%prec`.
    fn add_precedence_levels(&mut self, written: &WrittenRules<'_>) {
        let mut listed_operators = HashSet::new();
        for (associativity, operators) in &self.directives.levels {
            let mut terminals = Vec::new();
            for (word, spelled) in operators {
                let terminal = self.terminal(word);
                terminals.push(terminal);
                if matches!(word, Word::Bare(name) | Word::Name(name) if (self.has_rule)(name)) {
                    let error = Diagnostic::error(format!(
                        "`{spelled}` is a nonterminal, so it has no precedence"
                    ));
                    self.source.report(
                        spelled,
                        error.with_help(
                            "give the precedence to a new name, and end the rule with `%prec NAME`",
                        ),
                    );
                } else if !listed_operators.insert(terminal) {
                    let error =
                        Diagnostic::error(format!("the precedence of {spelled} is given twice"));
                    self.source.report(
                        spelled,
                        error.with_help("for a second use, end its rule with `%prec NAME`"),
                    );
                }
            }
            self.builder.precedence_level(*associativity, terminals);
        }
        for (word, spelled) in written
            .alternatives
            .iter()
            .filter_map(|alternative| alternative.precedence.as_deref())
        {
            if !listed_operators.contains(&self.terminal(word)) {
                let warning = Diagnostic::warning(format!("{spelled} has no precedence"));
                self.source.report(
                    spelled,
                    warning.with_help("list it after %left, %right or %nonassoc"),
                );
            }
        }
    }

    /// Applies `%leaf` and `%hide`. In a text that has only directives, every name is taken as a nonterminal.
    fn apply_leaves_and_hidden(&mut self, written: &WrittenRules<'_>) {
        let directives = self.directives;
        let has_rules = !written.alternatives.is_empty();
        let leaves = directives
            .leaves
            .iter()
            .map(|(name, spelled)| (Word::Name(name.clone()), *spelled, true));
        let hidden = directives
            .hidden
            .iter()
            .map(|(word, spelled)| (word.clone(), *spelled, false));
        for (word, spelled, is_leaf) in leaves.chain(hidden) {
            let counts =
                |symbols: &SymbolTable| (symbols.nonterminal_count(), symbols.terminals.len());
            let known = counts(&self.builder.symbols);
            let symbol = match &word {
                Word::Bare(name) | Word::Name(name) if !has_rules => {
                    self.builder.nonterminal(name).into()
                }
                other => self.symbol_of(other),
            };
            if has_rules && counts(&self.builder.symbols) != known && self.source.errors.is_empty()
            {
                let warning = Diagnostic::warning(format!("no rule names `{spelled}`"));
                self.source.report(
                    spelled,
                    warning.with_help("so this has no effect; check its spelling"),
                );
            }
            match symbol {
                _ if !is_leaf => self.builder.mark_hidden(symbol),
                Symbol::Nonterminal(nonterminal) => self.builder.mark_leaf(nonterminal),
                // A token is a leaf already.
                Symbol::Terminal(_) => {}
            }
        }
    }

    /// Applies the lexer's directives.
    fn apply_lexer_declarations(&mut self) {
        let lexer = &self.directives.lexer;
        let mut reported = HashSet::new();
        for (word, spelled) in lexer.defined.iter().chain(&lexer.declared) {
            if let Word::Bare(name) | Word::Name(name) = word
                && (self.has_rule)(name)
                && reported.insert(name)
            {
                let error = Diagnostic::error(format!("`{name}` is a token, and has a rule too"));
                self.source
                    .report(spelled, error.with_help("rename one of the two"));
            }
        }
        for (word, _) in &lexer.defined {
            self.terminal(word);
        }
        self.builder.lexicon = lexer.lexicon.map(|symbol| self.known_terminal(symbol));
        for (word, _) in &lexer.declared {
            self.terminal(word);
        }
        for pattern in &lexer.skips {
            self.builder.skip(pattern);
        }
        self.builder.pattern_locations.clone_from(&lexer.locations);
    }

    /// Returns the terminal for a word in one of the lexer's directives. An unknown name is an error there, since a
    /// misspelling must not pass for a new literal.
    fn known_terminal(&mut self, (word, spelled): &Spelled<'t>) -> Terminal {
        if let Word::Bare(name) | Word::Name(name) = word
            && !self.directives.lexer.patterns.contains_key(name)
            && self.builder.symbols.find_literal(name).is_none()
        {
            let error = Diagnostic::error(format!("`{name}` is not a token"));
            let help = format!("declare it with `%token`, or write '{name}' for the literal");
            self.source.report(spelled, error.with_help(help));
        }
        self.terminal(word)
    }

    /// Applies the directives that are not about precedence, leaves or hidden symbols.
    fn apply_declarations(&mut self, written: &WrittenRules<'_>) {
        let directives = self.directives;
        self.apply_lexer_declarations();
        self.builder.lark.clone_from(&directives.lark);
        for ((name, _), form) in &directives.helpers {
            let helper = self.builder.nonterminal(name);
            match *form {
                Some(form) => self.builder.mark_form(helper, form),
                None => self.builder.mark_helper(helper),
            }
        }
        for ((name, _), description) in &directives.approximations {
            let nonterminal = self.builder.nonterminal(name);
            self.builder.mark_approximate(nonterminal, description);
        }
        if let Some((name, spelled)) = &directives.start {
            let is_unknown =
                self.builder.find_nonterminal(name).is_none() && !written.alternatives.is_empty();
            if is_unknown && self.source.errors.is_empty() {
                let warning =
                    Diagnostic::warning(format!("no rule names the start symbol `{name}`"));
                self.source.report(
                    spelled,
                    warning.with_help("so every input is rejected; check its spelling"),
                );
            }
            let start = self.builder.nonterminal(name);
            self.builder.start(start);
        }
        self.builder.split(directives.split);
        self.builder.native_tool(directives.tool);
    }
}
