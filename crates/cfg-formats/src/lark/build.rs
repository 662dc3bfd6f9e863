//! Builds the grammar from the expanded rules and the terminals, with its lexer and the notes that `cfg-lark` needs.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use cfg_core::internal::CompactSort;
use cfg_core::internal::lark::{Notes, Parser, Remark, RuleNote, Slot, TokenNote, annotate};
use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, LexerOption, Limits, Pattern, Split, Symbol,
    Terminal, TerminalDef,
};

use super::expansion::CompiledRule;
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
    let mut assembler = GrammarAssembler {
        builder: GrammarBuilder::new(),
        notes: Notes {
            parser: options.parser,
            ..Notes::default()
        },
        options,
        terminals: HashMap::new(),
        taken_literals: HashSet::new(),
    };
    let starts = assembler.starts(rules)?;
    let used = used_nonterminals(rules, &starts);
    assembler.lexer(terminals, &used_terminals(&used, rules))?;
    for nonterminal in used {
        assembler.rules(nonterminal, rules, &starts);
    }
    if let Some(indenter) = &options.indenter {
        assembler.indenter(indenter)?;
    }
    let GrammarAssembler {
        mut builder, notes, ..
    } = assembler;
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

/// Returns the numbers of the symbols in a nonterminal's rules.
fn symbols_of(nonterminal: &CompiledRule) -> impl Iterator<Item = usize> {
    let items = nonterminal
        .expansions
        .iter()
        .flat_map(|expansion| &expansion.items);
    items
        .filter(|item| item.0.is_symbol())
        .map(|item| item.1 as usize)
}

/// Returns the nonterminals that Lark keeps. It repeatedly drops those that no other uses, which is reference counting
/// and not reachability. So an unreachable cycle stays, and its basic lexer still finds that cycle's terminals.
fn used_nonterminals<'r>(rules: &'r Rules, starts: &[String]) -> Vec<&'r CompiledRule> {
    let all = &rules.nonterminals;
    let indexes: HashMap<&str, usize> = all
        .iter()
        .map(|nonterminal| nonterminal.name.text.as_str())
        .zip(0..)
        .collect();
    let nonterminal_of_symbol: Vec<Option<usize>> = (rules.symbols.iter())
        .map(|name| indexes.get(name.text.as_str()).copied())
        .collect();
    let used_by = |user: usize| {
        let used = symbols_of(&all[user]).filter_map(|symbol| nonterminal_of_symbol[symbol]);
        used.filter(move |&used| used != user)
    };
    let mut uses: Vec<usize> = all
        .iter()
        .map(|nonterminal| usize::from(starts.contains(&nonterminal.name.text)))
        .collect();
    (0..all.len())
        .flat_map(used_by)
        .for_each(|used| uses[used] += 1);
    let mut dropped: Vec<usize> = (0..all.len()).filter(|&index| uses[index] == 0).collect();
    while let Some(user) = dropped.pop() {
        for used in used_by(user) {
            uses[used] -= 1;
            if uses[used] == 0 {
                dropped.push(used);
            }
        }
    }
    all.iter()
        .zip(uses)
        .filter(|&(_, use_count)| use_count > 0)
        .map(|(nonterminal, _)| nonterminal)
        .collect()
}

fn used_terminals<'r>(used: &[&CompiledRule], rules: &'r Rules) -> HashSet<&'r str> {
    let names = used
        .iter()
        .flat_map(|nonterminal| symbols_of(nonterminal))
        .map(|symbol| &rules.symbols[symbol]);
    names
        .filter(|name| name.is_terminal)
        .map(|name| name.text.as_str())
        .collect()
}

/// The grammar under construction.
struct GrammarAssembler<'a> {
    builder: GrammarBuilder,
    notes: Notes,
    options: &'a LarkOptions,
    /// The terminals that the lexer emits, by Lark's names.
    terminals: HashMap<&'a str, Terminal>,
    /// The literal terminals that are in use already.
    taken_literals: HashSet<Terminal>,
}

impl<'a> GrammarAssembler<'a> {
    /// Returns the start symbols: those of the options, or else `start`, or else the file's first rule.
    fn starts(&mut self, rules: &Rules) -> Result<Vec<String>, Diagnostic> {
        let has = |name: &str| {
            rules
                .nonterminals
                .iter()
                .any(|nonterminal| nonterminal.name.text == name)
        };
        let names = rules
            .nonterminals
            .iter()
            .map(|nonterminal| &nonterminal.name);
        let mut own = names.filter(|name| {
            name.location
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
                .at(first.location.position)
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
        let is_token = |terminal: &terminals::Terminal| {
            used.contains(terminal.name.as_str()) || kept.contains(&&terminal.name)
        };
        let mut patterns = Vec::new();
        for terminal in terminals
            .all
            .iter()
            .filter(|terminal| terminal.is_ignored || is_token(terminal))
        {
            let translated = translated(
                &terminal.pattern,
                &terminal.name,
                terminal.location,
                options,
            )?;
            if translated.width.min == 0 {
                let error = terminal
                    .location
                    .error("this terminal can match the empty text, which Lark does not allow");
                return Err(error.with_help(
                    "make it match one character at least, and make its uses optional",
                ));
            }
            patterns.push((terminal, translated));
        }
        // Lark's order: by priority, maximum width and pattern length, all descending, and then by name.
        patterns.compact_sort_by_cached_key(|(terminal, translated)| {
            let rank = (
                terminal.priority,
                translated.width.max,
                terminal.pattern.length(),
            );
            (Reverse(rank), &terminal.name)
        });
        // Only a dynamic lexer can give a rule a terminal that is ignored too.
        let is_dynamic = options.parser == Parser::Earley && strategy.is_some();
        for (terminal, translated) in patterns {
            let is_emitted = is_token(terminal) && (is_dynamic || !terminal.is_ignored);
            self.declare_lexer_rules(terminal, translated, is_emitted);
        }
        Ok(())
    }

    /// Declares the lexer rules of one terminal: a token rule if it `is_emitted`, and a skip if it is ignored.
    fn declare_lexer_rules(
        &mut self,
        terminal: &'a terminals::Terminal,
        translated: Translated,
        is_emitted: bool,
    ) {
        for (name, regex) in translated.fragments {
            self.builder
                .fragment(name, regex, terminal.location.position);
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
        let pattern = pattern.at(terminal.location.position);
        let note = TokenNote {
            name: terminal.name.clone(),
            priority: terminal.priority,
            text,
            flags: written.flags.clone(),
            source: Remark(written.value.clone()),
        };
        if is_emitted {
            // An anonymous string becomes a literal, so that messages quote it, unless another has taken that literal.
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

    /// Returns the terminal with this name. One that the lexer does not emit is declared without a pattern.
    fn terminal(&mut self, name: &str) -> Terminal {
        let found = self.terminals.get(name).copied();
        found.unwrap_or_else(|| self.builder.declare_token(name))
    }

    /// Adds a nonterminal's rules, with the note that says how Lark shapes their nodes.
    fn rules(&mut self, nonterminal: &CompiledRule, rules: &Rules, starts: &[String]) {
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
            let rule = self.builder.rule(lhs, rhs).at(name.location.position);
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
        // In Lark any closing bracket ends any opening one, so the pairing is arbitrary and the shorter list may
        // repeat.
        let (opening, closing) = (found(&indenter.opening), found(&indenter.closing));
        let pairs = opening.iter().cycle().zip(closing.iter().cycle());
        for (&open, &close) in pairs.take(opening.len().max(closing.len())) {
            self.builder.brackets(open, close);
        }
        Ok(())
    }
}
