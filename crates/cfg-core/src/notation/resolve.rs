//! From written rules and directives to symbols.
//!
//! Symbols get their ids in the order in which a printed grammar names them, so that it reads back equal.

use hashbrown::HashSet;

use super::directives::Directives;
use super::ebnf::{Lowering, Symbols};
use super::lexicon::Spelled;
use super::misread;
use super::rules::Written;
use super::source::Source;
use super::words::{EMPTY_SIGNS, EMPTY_WORDS, Word};
use crate::grammar::symbol_table::SymbolTable;
use crate::{
    Diagnostic, GrammarBuilder, GrammarError, LimitExceeded, Limits, Resource, Symbol, Terminal,
    TerminalDef,
};

pub(super) fn resolve<'t>(
    written: &Written<'t>,
    directives: &Directives<'t>,
    source: Source<'t>,
    quoted: bool,
    limits: &Limits,
) -> Result<GrammarBuilder, GrammarError> {
    let defined = std::cell::LazyCell::new(|| {
        written
            .alternatives
            .iter()
            .map(|one| &*one.lhs)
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
    resolver.rules(written, limits)?;
    resolver.warn_of_bare_rules(written);
    resolver.operators(written);
    resolver.declarations(written);
    resolver.shown(written);
    let Resolver {
        mut builder,
        mut source,
        ..
    } = resolver;
    if !source.errors.is_empty() {
        source.errors.sort_by_key(Diagnostic::position);
        return Err(GrammarError::Invalid(source.errors));
    }
    if written.alternatives.is_empty() && directives.start.is_none() {
        let error = Diagnostic::error("the grammar is empty: it has no rule");
        return Err(error.with_help("write one such as S -> 'a' S 'b' |").into());
    }
    if directives.ebnf {
        misread::warn_of_options_in_brackets(written, directives, &mut source);
    }
    misread::advise_on_undefined(written, directives, &mut source, &mut builder);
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

    fn is_ranked(&self, word: &Word<'_>) -> bool {
        let mut operators = self.directives.levels.iter().flat_map(|level| &level.1);
        operators.any(|(operator, _)| is_same_symbol(operator, word))
    }
}

/// Whether a word of a directive and one of a rule are the same symbol.
fn is_same_symbol(listed: &Word<'_>, used: &Word<'_>) -> bool {
    match (listed, used) {
        (Word::Bare(one) | Word::Name(one), Word::Bare(other) | Word::Name(other))
        | (Word::Literal(one) | Word::Bare(one), Word::Literal(other))
        | (Word::Caseless(one), Word::Caseless(other)) => one == other,
        (Word::Class(one), Word::Class(other)) => one == other,
        _ => false,
    }
}

impl<'t> Resolver<'_, 't> {
    fn rules(&mut self, written: &Written<'_>, limits: &Limits) -> Result<(), LimitExceeded> {
        let mut in_order: Vec<_> = written.alternatives.iter().enumerate().collect();
        if !self.directives.helpers.is_empty() {
            in_order.sort_by_key(|(_, one)| self.directives.helper_names.contains(&one.lhs));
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
            // One rule, or one for each operator of a group.
            for turn in 0..operators.as_ref().map_or(1, Vec::len) {
                for at in words.clone() {
                    let (mut word, mut name) = (&written.words[at].0, written.names.get(&at));
                    if let Some(operators) = operators.as_ref().filter(|_| group_at == Some(at)) {
                        word = &operators[turn].word;
                        name = operators[turn].name.as_ref().or(name);
                    }
                    if !matches!(word, Word::Literal(text) | Word::Caseless(text) if text.is_empty())
                    {
                        names.extend(name.map(|name| (rhs.len(), name)));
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
                for (place, name) in names.drain(..) {
                    rule.name_child(place, &**name);
                }
                if let Some(label) = written.labels.get(&index) {
                    rule.label(&**label);
                }
                limits.check(Resource::GrammarSize, self.builder.size() as u64)?;
            }
        }
        lowering.add_rules(self, limits)
    }

    /// A rule with no weight among weighted ones weighs 1 here, and 0 to NLTK.
    fn warn_of_bare_rules(&mut self, written: &Written<'_>) {
        let own = || {
            (written.alternatives.iter())
                .filter(|one| !self.directives.helper_names.contains(&one.lhs))
        };
        if own().any(|one| one.weight.is_some())
            && let Some(bare) = own().find(|one| one.weight.is_none())
        {
            let message = match own().filter(|one| one.weight.is_none()).count() {
                1 => format!("a rule of `{}` has no weight, so it weighs 1", bare.lhs),
                count => {
                    format!("{count} rules have no weight, so each weighs 1; this is the first")
                }
            };
            let warning = Diagnostic::warning(message).at(bare.position);
            self.builder.warn(
                warning.with_help("NLTK weighs such a rule 0; write [1.0] or [0.0] after it"),
            );
        }
    }

    fn means_empty(&self, word: &str) -> bool {
        (EMPTY_SIGNS.contains(&word) || (!self.quoted && EMPTY_WORDS.contains(&word)))
            && !(self.has_rule)(word)
    }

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
                unreachable!("a form stands only on a right side, where it becomes a helper")
            }
        };
        self.builder.terminal(definition)
    }

    fn operators(&mut self, written: &Written<'_>) {
        let mut ranked = HashSet::new();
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
                        error.with_help("rank a new name, and end the rule with `%prec NAME`"),
                    );
                } else if !ranked.insert(terminal) {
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
            .filter_map(|one| one.precedence.as_deref())
        {
            if !ranked.contains(&self.terminal(word)) {
                let warning = Diagnostic::warning(format!("{spelled} has no precedence"));
                self.source.report(
                    spelled,
                    warning.with_help("list it after %left, %right or %nonassoc"),
                );
            }
        }
    }

    /// `%leaf` and `%hide`. In a text of directives alone, a name is a nonterminal's.
    fn shown(&mut self, written: &Written<'_>) {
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

    fn lexer(&mut self) {
        let lexer = &self.directives.lexer;
        let mut told = HashSet::new();
        for (word, spelled) in lexer.defined.iter().chain(&lexer.declared) {
            if let Word::Bare(name) | Word::Name(name) = word
                && (self.has_rule)(name)
                && told.insert(name)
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
        self.builder.pattern_places.clone_from(&lexer.places);
    }

    /// A terminal in one of the lexer's directives, where a misspelled name must not pass for a new literal.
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

    fn declarations(&mut self, written: &Written<'_>) {
        let directives = self.directives;
        self.lexer();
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
