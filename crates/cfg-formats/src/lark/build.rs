//! From plain rules and terminals to a grammar, with its lexer and its notes.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use cfg_core::internal::lark::{Notes, Parser, Remark, RuleNote, Slot, TokenNote, annotate};
use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, LexerOption, Limits, Pattern, Split, Symbol,
    Terminal, TerminalDef,
};

use super::expansion::Compiled;
use super::options::{Indenter, LarkOptions};
use super::regex::Translated;
use super::rules::Rules;
use super::terminals::{self, Terminals, translated};

pub(super) fn build(
    rules: &Rules,
    terminals: &Terminals,
    options: &LarkOptions,
    limits: &Limits,
) -> Result<Grammar, GrammarError> {
    let mut assembly = Assembly {
        builder: GrammarBuilder::new(),
        notes: Notes {
            parser: options.parser,
            ..Notes::default()
        },
        options,
        terminals: HashMap::new(),
        taken_literals: HashSet::new(),
    };
    let starts = assembly.starts(rules)?;
    let used = used_nonterminals(rules, &starts);
    assembly.lexer(terminals, &used_terminals(&used, rules))?;
    for nonterminal in used {
        assembly.rules(nonterminal, rules, &starts);
    }
    if let Some(indenter) = &options.indenter {
        assembly.indenter(indenter)?;
    }
    let Assembly {
        mut builder, notes, ..
    } = assembly;
    for (index, name) in starts.iter().enumerate() {
        let start = builder.nonterminal(name);
        match index {
            0 => builder.start(start),
            _ => builder.other_start(start),
        }
    }
    annotate(&mut builder, notes);
    builder.build_within(limits)
}

/// The numbers of the symbols in a nonterminal's rules.
fn symbols_of(nonterminal: &Compiled) -> impl Iterator<Item = usize> {
    let items = nonterminal
        .expansions
        .iter()
        .flat_map(|expansion| &expansion.items);
    items
        .filter(|item| item.0.is_symbol())
        .map(|item| item.1 as usize)
}

/// Lark drops a nonterminal once no other uses it. So those that use each other stay, and so do their terminals,
/// which its basic lexer then finds.
fn used_nonterminals<'r>(rules: &'r Rules, starts: &[String]) -> Vec<&'r Compiled> {
    let all = &rules.nonterminals;
    let indexes: HashMap<&str, usize> = all
        .iter()
        .map(|one| one.name.text.as_str())
        .zip(0..)
        .collect();
    let of_symbols: Vec<Option<usize>> = (rules.symbols.iter())
        .map(|name| indexes.get(name.text.as_str()).copied())
        .collect();
    let used_by = |user: usize| {
        let used = symbols_of(&all[user]).filter_map(|symbol| of_symbols[symbol]);
        used.filter(move |&used| used != user)
    };
    let mut uses: Vec<usize> = all
        .iter()
        .map(|one| usize::from(starts.contains(&one.name.text)))
        .collect();
    (0..all.len())
        .flat_map(used_by)
        .for_each(|used| uses[used] += 1);
    let mut dropped: Vec<usize> = (0..all.len()).filter(|&index| uses[index] == 0).collect();
    while let Some(user) = dropped.pop() {
        for used in used_by(user) {
            uses[used] -= 1;
            dropped.extend((uses[used] == 0).then_some(used));
        }
    }
    all.iter()
        .zip(uses)
        .filter(|one| one.1 > 0)
        .map(|one| one.0)
        .collect()
}

fn used_terminals<'r>(used: &[&Compiled], rules: &'r Rules) -> HashSet<&'r str> {
    let names = used
        .iter()
        .flat_map(|one| symbols_of(one))
        .map(|symbol| &rules.symbols[symbol]);
    names
        .filter(|name| name.is_terminal)
        .map(|name| name.text.as_str())
        .collect()
}

struct Assembly<'a> {
    builder: GrammarBuilder,
    notes: Notes,
    options: &'a LarkOptions,
    /// Those that the lexer finds, by Lark's names.
    terminals: HashMap<&'a str, Terminal>,
    /// The literals among those.
    taken_literals: HashSet<Terminal>,
}

impl<'a> Assembly<'a> {
    fn starts(&mut self, rules: &Rules) -> Result<Vec<String>, Diagnostic> {
        let has = |name: &str| rules.nonterminals.iter().any(|one| one.name.text == name);
        let names = rules.nonterminals.iter().map(|one| &one.name);
        let mut own = names.filter(|name| {
            name.place
                .position
                .is_some_and(|position| position.file() == 0)
        });
        if let Some(missing) = self.options.starts.iter().find(|name| !has(name)) {
            let first: Vec<&str> = own.take(5).map(|name| name.text.as_str()).collect();
            let error = Diagnostic::error(format!(
                "the start symbol `{missing}` has no rule in this grammar"
            ));
            return Err(error.with_help(format!("its first rules are {}", first.join(", "))));
        }
        if !self.options.starts.is_empty() {
            return Ok(self.options.starts.clone());
        }
        if has("start") {
            return Ok(vec!["start".into()]);
        }
        let first = own
            .next()
            .ok_or_else(|| Diagnostic::error("the grammar is empty: it has no rule"))?;
        let warning = Diagnostic::warning(format!(
            "there is no rule `start`, so the start is `{}`",
            first.text
        ));
        self.builder.warn(
            warning
                .at(first.place.position)
                .with_help("name another with --start"),
        );
        Ok(vec![first.text.clone()])
    }

    /// Declares the patterns in the order in which Lark tries them.
    fn lexer(&mut self, terminals: &'a Terminals, used: &HashSet<&str>) -> Result<(), Diagnostic> {
        let options = self.options;
        let strategy = options.strategy()?;
        self.builder.split(Split::Chars);
        for option in strategy
            .into_iter()
            .chain([LexerOption::Ordered, LexerOption::Perl])
        {
            self.builder.lexer_option(option);
        }
        let newline = options.indenter.iter().map(|indenter| &indenter.newline);
        let kept: Vec<&String> = options.always_accepted.iter().chain(newline).collect();
        let is_token = |one: &terminals::Terminal| {
            used.contains(one.name.as_str()) || kept.contains(&&one.name)
        };
        let mut patterns = Vec::new();
        for terminal in terminals
            .all
            .iter()
            .filter(|one| one.is_ignored || is_token(one))
        {
            let translated =
                translated(&terminal.pattern, &terminal.name, terminal.place, options)?;
            if translated.width.least == 0 {
                let error = terminal
                    .place
                    .error("this terminal can match the empty text, which Lark does not allow");
                return Err(error.with_help(
                    "make it match one character at least, and make its uses optional",
                ));
            }
            patterns.push((terminal, translated));
        }
        patterns.sort_by_cached_key(|(one, translated)| {
            let rank = (one.priority, translated.width.most, one.pattern.length());
            (Reverse(rank), &one.name)
        });
        // Only a dynamic lexer can give a rule a terminal that is ignored too.
        let is_dynamic = options.parser == Parser::Earley && strategy.is_some();
        for (terminal, translated) in patterns {
            let is_found = is_token(terminal) && (is_dynamic || !terminal.is_ignored);
            self.lexemes(terminal, translated, is_found);
        }
        Ok(())
    }

    fn lexemes(
        &mut self,
        terminal: &'a terminals::Terminal,
        translated: Translated,
        is_found: bool,
    ) {
        for (name, regex) in translated.fragments {
            self.builder.fragment(name, regex, terminal.place.position);
        }
        let written = &terminal.pattern;
        let text = written.is_string.then(|| written.value.clone());
        let ignores_case = written.flags.contains('i') || self.options.global_flags.contains('i');
        let (pattern, literal) = match text.clone() {
            Some(text) if !ignores_case => {
                (Pattern::literal(&text), Some(TerminalDef::Literal(text)))
            }
            Some(text) if text.is_ascii() => {
                (Pattern::caseless(&text), Some(TerminalDef::Caseless(text)))
            }
            _ => (Pattern::regex(translated.regex), None),
        };
        let pattern = pattern.at(terminal.place.position);
        let note = TokenNote {
            name: terminal.name.clone(),
            priority: terminal.priority,
            text,
            flags: written.flags.clone(),
            source: Remark(written.value.clone()),
        };
        if is_found {
            // An anonymous string is a literal, so that messages quote it. Two strings may be the same literal.
            let literal = literal.filter(|_| terminal.is_anonymous);
            let own = (literal.map(|literal| self.builder.terminal(literal)))
                .filter(|&own| self.taken_literals.insert(own))
                .unwrap_or_else(|| self.builder.declare_token(&terminal.name));
            self.terminals.insert(&terminal.name, own);
            self.builder.token_pattern(own, pattern.clone());
            self.notes.tokens.push(note.clone());
        }
        if terminal.is_ignored {
            self.builder.skip_pattern(pattern);
            self.notes.tokens.push(note);
        }
    }

    fn terminal(&mut self, name: &str) -> Terminal {
        let found = self.terminals.get(name).copied();
        found.unwrap_or_else(|| self.builder.declare_token(name))
    }

    fn rules(&mut self, nonterminal: &Compiled, rules: &Rules, starts: &[String]) {
        let name = &nonterminal.name;
        let lhs = self.builder.nonterminal(&name.text);
        if name.text.starts_with('_') && !starts.contains(&name.text) {
            self.builder.mark_helper(lhs);
        }
        let mut children = Vec::new();
        for expansion in &nonterminal.expansions {
            let symbols = expansion.items.iter().filter(|item| item.0.is_symbol());
            let rhs: Vec<Symbol> = (symbols.map(|item| &rules.symbols[item.1 as usize]))
                .map(|name| match name.is_terminal {
                    true => self.terminal(&name.text).into(),
                    false => self.builder.nonterminal(&name.text).into(),
                })
                .collect();
            let rule = self.builder.rule(lhs, rhs).at(name.place.position);
            if let Some(alias) = &expansion.alias {
                rule.label(alias);
            }
            let slots = expansion.items.iter().map(|item| item.0);
            let shown = slots
                .filter(|&slot| !(slot == Slot::Placeholder && self.options.omits_placeholders));
            children.push(shown.map(Slot::sign).collect());
        }
        let note = RuleNote {
            children,
            ..nonterminal.note.clone()
        };
        self.notes.rules.insert(name.text.clone(), note);
    }

    fn indenter(&mut self, indenter: &Indenter) -> Result<(), Diagnostic> {
        let Some(&newline) = self.terminals.get(indenter.newline.as_str()) else {
            let message = format!(
                "the indenter needs a terminal `{}` for line ends",
                indenter.newline
            );
            return Err(Diagnostic::error(message).with_help("name the grammar's own with NL_type"));
        };
        let (indent, dedent) = (
            self.terminal(&indenter.indent),
            self.terminal(&indenter.dedent),
        );
        self.builder
            .lark_indentation(newline, indent, dedent, indenter.tab);
        let found = |names: &[String]| -> Vec<Terminal> {
            names
                .iter()
                .filter_map(|name| self.terminals.get(name.as_str()).copied())
                .collect()
        };
        // Any closing bracket ends any opening one, so the shorter list may be gone through again.
        let (opening, closing) = (found(&indenter.opening), found(&indenter.closing));
        let pairs = opening.iter().cycle().zip(closing.iter().cycle());
        for (&open, &close) in pairs.take(opening.len().max(closing.len())) {
            self.builder.brackets(open, close);
        }
        Ok(())
    }
}
