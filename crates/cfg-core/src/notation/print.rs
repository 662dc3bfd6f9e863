//! Printing a grammar in quoted style, with no more directives than it needs.

use std::fmt::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::directives::{FORMS, LEVELS};
use super::lexicon::{self, LexiconPrinter};
use super::spelling::{self, is_bare, needs_escapes};
use super::words::EMPTY_WORDS;
use crate::grammar::tool::TOOLS;
use crate::{Grammar, Nonterminal, Rule, Split, Symbol, Terminal, TerminalDef, Tool};

/// Alternatives share a line up to this width.
const LINE_WIDTH: usize = 100;

/// Prints the `.cfg` notation, which reads back with the same rules under the same numbers.
impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A helper that is named after its form can be printed as that form, unless its rules or weights have changed.
        // Reading the text back shows whether they have.
        if self.lark_notes().is_none()
            && self
                .nonterminals()
                .any(|nonterminal| is_spelled_form(self, nonterminal))
        {
            let mut text = String::new();
            Printer::new(self, true).write(&mut text)?;
            if Grammar::read_within(&text, self.limits()).is_ok_and(|read| read == *self) {
                return f.write_str(&text);
            }
        }
        Printer::new(self, false).write(f)
    }
}

/// Returns whether a nonterminal looks like a helper that `%ebnf` makes, whose name holds the spelling of its form.
fn is_spelled_form(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    grammar.is_helper(nonterminal) && grammar.name(nonterminal).contains(['(', '?', '*', '+'])
}

/// Prints the rule alone, as in `S -> NP 'and' NP`, with its weight in a weighted grammar.
impl fmt::Display for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut terminals = self.rhs().iter().filter_map(|symbol| symbol.terminal());
        let extended = terminals.any(|terminal| needs_extension(self.grammar.definition(terminal)));
        let printer = Printer {
            grammar: self.grammar,
            extended,
            is_ebnf: self.naming().is_some(),
            spells_forms: true,
            renamed: HashMap::new(),
        };
        write!(f, "{} ->", printer.nonterminal(self.lhs()))?;
        printer.alternative(f, *self)
    }
}

struct Printer<'g> {
    grammar: &'g Grammar,
    extended: bool,
    /// Whether the output needs `%ebnf`, for names, labels or forms.
    is_ebnf: bool,
    /// Whether a helper of `%ebnf` is printed as its form, and not by its rules.
    spells_forms: bool,
    /// New names for the tokens whose own name is taken. Only a builder can make such tokens.
    renamed: HashMap<Terminal, String>,
}

/// Returns whether a terminal can be written only under `%extended`.
fn needs_extension(definition: &TerminalDef) -> bool {
    match definition {
        TerminalDef::Literal(text) => needs_escapes(text),
        TerminalDef::Token { name, .. } => !is_bare(name),
        TerminalDef::Caseless(_) | TerminalDef::Class(_) => true,
    }
}

impl<'g> Printer<'g> {
    fn new(grammar: &'g Grammar, spells_forms: bool) -> Self {
        let is_ebnf = spells_forms || grammar.rules().any(|rule| rule.naming().is_some());
        let extended = is_ebnf
            || lexicon::needs_escapes(grammar)
            || grammar
                .terminals()
                .any(|terminal| needs_extension(grammar.definition(terminal)))
            || grammar.nonterminals().any(|nonterminal| {
                !is_bare(grammar.name(nonterminal))
                    || grammar
                        .approximation(nonterminal)
                        .is_some_and(needs_escapes)
            });
        let (mut taken, mut renamed) = (HashSet::new(), HashMap::new());
        for terminal in grammar.terminals() {
            let TerminalDef::Token { name, .. } = grammar.definition(terminal) else {
                continue;
            };
            let mut free = name.clone();
            while grammar.find_nonterminal(&free).is_some() || !taken.insert(free.clone()) {
                free = format!("{free}_{}", terminal.index());
                renamed.insert(terminal, free.clone());
            }
        }
        Self {
            grammar,
            extended,
            is_ebnf,
            spells_forms,
            renamed,
        }
    }

    fn write(&self, out: &mut impl Write) -> fmt::Result {
        self.directives(out)?;
        let (mut line, mut alternative) = (String::new(), String::new());
        let mut line_lhs = None;
        for rule in self
            .grammar
            .rules()
            .filter(|rule| !self.is_form(rule.lhs()))
        {
            alternative.clear();
            self.alternative(&mut alternative, rule)?;
            let has_room = line.len() + alternative.len() < LINE_WIDTH && rule.label().is_none();
            if line_lhs == Some(rule.lhs()) && has_room {
                write!(line, " |{alternative}")?;
                continue;
            }
            if line_lhs.replace(rule.lhs()).is_some() {
                writeln!(out, "{line}")?;
            }
            line = format!("{} ->{alternative}", self.nonterminal(rule.lhs()));
        }
        line_lhs.map_or(Ok(()), |_| writeln!(out, "{line}"))
    }

    fn is_form(&self, nonterminal: Nonterminal) -> bool {
        self.spells_forms && is_spelled_form(self.grammar, nonterminal)
    }

    fn name(&self, name: &str) -> String {
        if self.is_ebnf {
            spelling::name_among_forms(name)
        } else {
            spelling::name(name)
        }
    }

    fn nonterminal(&self, nonterminal: Nonterminal) -> String {
        let name = self.grammar.name(nonterminal);
        if self.is_form(nonterminal) {
            name.to_owned()
        } else {
            self.name(name)
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Nonterminal(nonterminal) => self.nonterminal(nonterminal),
            Symbol::Terminal(terminal) => self.terminal(terminal),
        }
    }

    fn literal(&self, text: &str) -> String {
        spelling::literal(text, self.extended)
    }

    fn terminal(&self, terminal: Terminal) -> String {
        match self.grammar.definition(terminal) {
            TerminalDef::Literal(text) => self.literal(text),
            TerminalDef::Caseless(text) => self.literal(text) + "i",
            TerminalDef::Token { name: given, .. } => {
                self.name(self.renamed.get(&terminal).unwrap_or(given))
            }
            TerminalDef::Class(class) => spelling::class(class),
        }
    }

    /// Prints the right side of a rule, with its label, `%prec` and weight.
    fn alternative(&self, out: &mut impl Write, rule: Rule<'_>) -> fmt::Result {
        for (position, &symbol) in rule.rhs().iter().enumerate() {
            match rule.child_name(position) {
                Some(name) => write!(out, " {}:{}", self.name(name), self.symbol(symbol))?,
                None => write!(out, " {}", self.symbol(symbol))?,
            }
        }
        if let Some(label) = rule.label() {
            write!(out, " => {}", self.name(label))?;
        }
        if let Some(operator) = rule.precedence() {
            write!(out, " %prec {}", self.terminal(operator))?;
        }
        if self.grammar.is_weighted() {
            write!(
                out,
                " [{}{}]",
                rule.weight(),
                if rule.weight().fract() == 0.0 {
                    ".0"
                } else {
                    ""
                }
            )?;
        }
        Ok(())
    }

    /// Returns whether the output needs `%style quoted`: its rules have no quote, and would be misread in textbook
    /// style.
    fn needs_style(&self) -> bool {
        let grammar = self.grammar;
        let symbols = || grammar.rules().flat_map(|rule| rule.rhs());
        let is_quoted = |symbol: &Symbol| {
            symbol
                .terminal()
                .is_some_and(|t| grammar.definition(t).text().is_some())
        };
        let could_be_misread = |nonterminal: Nonterminal| {
            grammar.rules_of(nonterminal).len() == 0
                || EMPTY_WORDS.contains(&grammar.name(nonterminal))
        };
        !self.extended
            && !symbols().any(is_quoted)
            && symbols()
                .filter_map(|s| s.nonterminal())
                .any(could_be_misread)
    }

    /// Prints a directive that lists symbols, in as many lines as it takes.
    fn listing(
        &self,
        out: &mut impl Write,
        keyword: &str,
        symbols: impl Iterator<Item = Symbol>,
    ) -> fmt::Result {
        const SYMBOLS_PER_LINE: usize = 6;
        let symbols: Vec<_> = symbols.map(|symbol| self.symbol(symbol)).collect();
        for chunk in symbols.chunks(SYMBOLS_PER_LINE) {
            writeln!(out, "{keyword} {}", chunk.join(" "))?;
        }
        Ok(())
    }

    fn directives(&self, f: &mut impl Write) -> fmt::Result {
        let grammar = self.grammar;
        if self.is_ebnf {
            writeln!(f, "%ebnf")?;
        } else if self.extended {
            writeln!(f, "%extended")?;
        }
        if self.needs_style() {
            writeln!(f, "%style quoted")?;
        }
        if grammar.split() == Split::Chars {
            writeln!(f, "%split chars")?;
        }
        for &(name, tool) in TOOLS {
            if tool == grammar.native_tool() && tool != Tool::default() {
                writeln!(f, "%native {name}")?;
            }
        }
        if grammar.rules().next().map(Rule::lhs) != Some(grammar.start()) {
            writeln!(f, "%start {}", self.nonterminal(grammar.start()))?;
        }
        let lexer = LexiconPrinter {
            grammar,
            is_extended: self.extended,
            spell: &|terminal| self.terminal(terminal),
        };
        lexer.write(f)?;
        if let Some(notes) = grammar.lark_notes() {
            super::lark::write(f, notes)?;
        }
        for level in grammar
            .precedence_levels()
            .iter()
            .filter(|level| !level.terminals().is_empty())
        {
            let keyword = LEVELS
                .iter()
                .find(|known| known.1 == level.associativity())
                .map_or("", |known| known.0);
            let operators: Vec<_> = level
                .terminals()
                .iter()
                .map(|&operator| self.terminal(operator))
                .collect();
            writeln!(f, "{keyword} {}", operators.join(" "))?;
        }
        let helpers = grammar
            .nonterminals()
            .filter(|&nonterminal| grammar.is_helper(nonterminal) && !self.is_form(nonterminal));
        for (keyword, form) in FORMS {
            let of_form = helpers
                .clone()
                .filter(|&helper| grammar.form(helper) == form);
            self.listing(f, keyword, of_form.map(Symbol::from))?;
        }
        self.listing(
            f,
            "%leaf",
            grammar.shaping().leaves.keys().map(|&leaf| leaf.into()),
        )?;
        self.listing(f, "%hide", grammar.shaping().hidden.iter().copied())?;
        for nonterminal in grammar.nonterminals() {
            if let Some(description) = grammar.approximation(nonterminal) {
                writeln!(
                    f,
                    "%approximate {} {}",
                    self.nonterminal(nonterminal),
                    self.literal(description)
                )?;
            }
        }
        Ok(())
    }
}
