//! Writes a random grammar in one notation, with a random mix of what that notation adds to plain rules.

use allparse::{Language, LanguageBuilder, Limits, Notation, Pick};
use fastrand::Rng;

use super::spec::{Features, Item, NAMES, Repetition, Spec, Token};

/// The notations take turns in this order. Those with the most routes come most often.
const ROTATION: [Notation; 14] = [
    Notation::Cfg,
    Notation::Antlr,
    Notation::Lark,
    Notation::Yacc,
    Notation::Abnf,
    Notation::Cfg,
    Notation::Antlr,
    Notation::Lark,
    Notation::Ebnf,
    Notation::Cfg,
    Notation::Antlr,
    Notation::Lark,
    Notation::Bnf,
    Notation::Gbnf,
];

const LARK_PARSERS: [&str; 5] = [
    "parser=lalr,lexer=basic",
    "parser=lalr,lexer=contextual",
    "parser=earley,lexer=basic",
    "parser=earley,lexer=dynamic",
    "parser=earley,lexer=dynamic_complete",
];

/// Enough for any generated case that ends, and little enough that one which explodes is skipped at once.
const MAX_WORK: u64 = 20_000_000;

/// A grammar file, and the options to read it with.
pub struct GrammarFile {
    pub spec: Spec,
    pub notation: Notation,
    pub text: String,
    /// A rule that no other rule uses. It may be appended to `text`.
    pub unused_rule: String,
    pub lark_options: Option<&'static str>,
    pub leaves: Vec<&'static str>,
    pub pick: Option<Pick>,
}

impl GrammarFile {
    /// The grammar with this number in its series.
    pub fn random(number: u64, random: &mut Rng) -> Self {
        let notation = ROTATION[number as usize % ROTATION.len()];
        let features = Features {
            has_patterns: matches!(
                notation,
                Notation::Cfg | Notation::Antlr | Notation::Lark | Notation::Yacc
            ),
            has_repetitions: !matches!(notation, Notation::Yacc | Notation::Bnf),
        };
        let spec = Spec::random(features, random);
        let mut writer = Writer {
            spec: &spec,
            notation,
            has_weights: notation == Notation::Cfg && random.u32(..4) == 0,
            has_predicates: notation == Notation::Antlr && random.u32(..4) == 0,
            has_end_tokens: notation == Notation::Antlr && random.u32(..3) == 0,
            operators: Vec::new(),
            random,
        };
        let (text, unused_rule) = (writer.grammar(), writer.unused_rule());
        let leaves = NAMES[1..spec.rules.len()].iter().copied();
        Self {
            leaves: leaves.filter(|_| random.u32(..8) == 0).collect(),
            lark_options: (notation == Notation::Lark).then(|| LARK_PARSERS[random.usize(..5)]),
            pick: [None, Some(Pick::First), Some(Pick::Native)][random.usize(..3)],
            spec,
            notation,
            text,
            unused_rule,
        }
    }

    /// A builder with the options that a grammar's printed form does not hold.
    pub fn plain_builder(&self) -> LanguageBuilder {
        let builder = Language::builder().limits(Limits::default().with_work(MAX_WORK));
        self.pick.into_iter().fold(builder, LanguageBuilder::pick)
    }

    /// A builder with all options, to read `text` with.
    pub fn builder(&self) -> LanguageBuilder {
        self.builder_without_leaves()
            .leaves(self.leaves.iter().copied())
    }

    pub fn builder_without_leaves(&self) -> LanguageBuilder {
        let builder = self.plain_builder().notation(self.notation).start(NAMES[0]);
        match self.lark_options {
            Some(options) => builder.lark(options.parse().expect("they are Lark's options")),
            None => builder,
        }
    }

    /// What stands between two tokens of a text: a space, unless the grammar reads characters.
    pub fn separator(&self) -> &'static str {
        if reads_characters(self.notation) {
            ""
        } else {
            " "
        }
    }

    /// Whether a text gives tokens by their names, as one for a Yacc file does.
    pub fn uses_token_names(&self) -> bool {
        self.notation == Notation::Yacc
    }
}

fn reads_characters(notation: Notation) -> bool {
    matches!(
        notation,
        Notation::Abnf | Notation::Ebnf | Notation::Bnf | Notation::Gbnf
    )
}

struct Writer<'a> {
    spec: &'a Spec,
    notation: Notation,
    has_weights: bool,
    has_predicates: bool,
    /// Whether `EOF` also stands inside rules, and may be absent from the start rule.
    has_end_tokens: bool,
    /// The tokens that have a precedence.
    operators: Vec<Token>,
    random: &'a mut Rng,
}

impl Writer<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn choose(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn grammar(&mut self) -> String {
        let mut text = match self.notation {
            Notation::Cfg => self.cfg_directives(),
            Notation::Yacc => self.yacc_declarations(),
            Notation::Antlr => "grammar G;\n".into(),
            _ => String::new(),
        };
        for (name, alternatives) in NAMES.iter().zip(&self.spec.rules) {
            text += &self.rule(name, alternatives);
        }
        match self.notation {
            Notation::Antlr => text + &self.antlr_lexer(),
            Notation::Lark => text + &self.lark_terminals(),
            _ => text,
        }
    }

    /// The rule is left-recursive or cyclic at times, and under ANTLR's notation it has a predicate. It uses no new
    /// token, since that would change the lexer.
    fn unused_rule(&mut self) -> String {
        let start = self.item(&Item::Nonterminal(0));
        let name = self.name("unused");
        let mut alternatives = vec![match self.notation {
            Notation::Antlr => format!("{{flag}}? {start}"),
            _ => start.clone(),
        }];
        if self.one_in(2) {
            alternatives.push(format!("{name} {start}"));
        }
        self.join_rule(&name, &alternatives)
    }

    fn named_tokens(&self) -> Vec<(&'static str, &'static str)> {
        let tokens = self.spec.tokens.iter();
        tokens
            .filter_map(|token| Some((token.name?, token.pattern)))
            .collect()
    }

    fn cfg_directives(&mut self) -> String {
        let mut text = String::from("%ebnf\n%style quoted\n");
        for (name, pattern) in self.named_tokens() {
            text += &format!("%token {name} /{pattern}/\n");
            if self.one_in(8) {
                text += &format!("%priority 1 {name}\n");
            }
        }
        let strategy = self.choose(&["", "", "", "contextual", "dynamic", "complete", "guided"]);
        let choice = self.choose(&["", "", "first", "ordered"]);
        if !(strategy.is_empty() && choice.is_empty()) {
            text += &format!("%lexer {strategy} {choice}\n");
        }
        text += self.choose(&["", "", "%reserved\n"]);
        text += self.choose(&["", "", "", "", "%hide one\n"]);
        text += self.choose(&["", "", "", "%native antlr\n"]);
        text + &self.precedence_declarations()
    }

    fn yacc_declarations(&mut self) -> String {
        let mut text = String::new();
        for (name, _) in self.named_tokens() {
            text += &format!("%token {name}\n");
        }
        text + &self.precedence_declarations() + "%%\n"
    }

    fn precedence_declarations(&mut self) -> String {
        let mut text = String::new();
        if self.one_in(3) {
            return text;
        }
        for &token in &self.spec.tokens {
            if !self.one_in(4) {
                let kind = self.choose(&["left", "left", "right", "nonassoc", "precedence"]);
                text += &format!("%{kind} {}\n", self.token(token));
                self.operators.push(token);
            }
        }
        text
    }

    fn antlr_lexer(&mut self) -> String {
        let mut text = String::new();
        for (name, pattern) in self.named_tokens() {
            text += &format!("{name} : {pattern} ;\n");
        }
        text + "WS : ' '+ -> " + self.choose(&["skip", "channel(HIDDEN)"]) + " ;\n"
    }

    fn lark_terminals(&mut self) -> String {
        let mut text = String::new();
        for (name, pattern) in self.named_tokens() {
            text += &format!("{name}{}: /{pattern}/\n", self.lark_priority());
        }
        text + "%ignore \" \"\n"
    }

    fn lark_priority(&mut self) -> &'static str {
        self.choose(&["", "", "", "", "", ".1", ".2", ".-1"])
    }

    fn name(&self, name: &str) -> String {
        match self.notation {
            Notation::Bnf => format!("<{name}>"),
            _ => name.into(),
        }
    }

    fn rule(&mut self, name: &str, alternatives: &[Vec<Item>]) -> String {
        // ANTLR wants a label on every alternative of a rule, or on none.
        let has_labels = self.one_in(3);
        let is_start = name == NAMES[0];
        let ends_input = is_start && !(self.has_end_tokens && self.one_in(2));
        let mut written = Vec::new();
        for (index, items) in alternatives.iter().enumerate() {
            let mut text = self.sequence(items);
            match self.notation {
                Notation::Cfg => {
                    if !self.operators.is_empty() && !items.is_empty() && self.one_in(3) {
                        let operator = self.operators[self.random.usize(..self.operators.len())];
                        text += &format!(" %prec {}", self.token(operator));
                    }
                    if has_labels {
                        text += &format!(" => Label{index}");
                    }
                    if self.has_weights {
                        text += self.choose(&[" [0.25]", " [0.5]", " [0.5]", " [0.125]"]);
                    }
                }
                Notation::Antlr => {
                    if items.len() > 1 && self.one_in(5) {
                        text.insert_str(0, "<assoc=right> ");
                    }
                    if ends_input {
                        text += " EOF";
                    }
                    if has_labels {
                        text += &format!(" # {name}Label{index}");
                    }
                }
                Notation::Lark if has_labels && index % 2 == 0 => {
                    text += &format!(" -> alias{index}");
                }
                _ => {}
            }
            written.push(text);
        }
        let head = match self.notation {
            Notation::Lark => {
                let mark = self.choose(&["", "", "?", "!"]);
                format!("{mark}{name}{}", self.lark_priority())
            }
            _ => self.name(name),
        };
        self.join_rule(&head, &written)
    }

    fn join_rule(&self, head: &str, alternatives: &[String]) -> String {
        let body = alternatives.join(self.bar());
        match self.notation {
            Notation::Cfg => format!("{head} -> {body}\n"),
            Notation::Antlr | Notation::Yacc => format!("{head} : {body} ;\n"),
            Notation::Lark => format!("{head}: {body}\n"),
            Notation::Abnf => format!("{head} = {body}\n"),
            _ => format!("{head} ::= {body}\n"),
        }
    }

    fn bar(&self) -> &'static str {
        match self.notation {
            Notation::Abnf => " / ",
            _ => " | ",
        }
    }

    fn sequence(&mut self, items: &[Item]) -> String {
        let mut written: Vec<String> = items.iter().map(|item| self.item(item)).collect();
        if self.has_predicates && self.one_in(6) {
            written.insert(self.random.usize(..=written.len()), "{flag}?".into());
        }
        if self.has_end_tokens && self.one_in(5) {
            written.push(self.choose(&["EOF", "EOF?", "(EOF | )"]).into());
        }
        if written.is_empty() && reads_characters(self.notation) {
            return "\"\"".into();
        }
        written.join(" ")
    }

    fn item(&mut self, item: &Item) -> String {
        match item {
            Item::Token(token) => self.token(*token),
            Item::Nonterminal(index) => self.name(NAMES[*index]),
            Item::Group(alternatives) => {
                let written = alternatives.iter().map(|items| self.sequence(items));
                format!("({})", written.collect::<Vec<_>>().join(self.bar()))
            }
            Item::Repeated(item, repetition) => {
                let item = self.item(item);
                self.repeated(&item, *repetition)
            }
        }
    }

    fn repeated(&mut self, item: &str, repetition: Repetition) -> String {
        let suffix = match repetition {
            Repetition::Optional => "?",
            Repetition::Star => "*",
            Repetition::Plus => "+",
        };
        let varies = self.one_in(3);
        match (self.notation, repetition) {
            (Notation::Abnf, Repetition::Optional) => format!("[{item}]"),
            (Notation::Abnf, Repetition::Star) => format!("*{item}"),
            (Notation::Abnf, Repetition::Plus) => format!("1*{item}"),
            (Notation::Lark, Repetition::Optional) if varies => format!("[{item}]"),
            (Notation::Antlr, _) if varies => format!("{item}{suffix}?"),
            _ => format!("{item}{suffix}"),
        }
    }

    fn token(&self, token: Token) -> String {
        let text = token.texts[0];
        match (token.name, self.notation) {
            (Some(name), _) => name.into(),
            (None, Notation::Cfg | Notation::Antlr) => format!("'{text}'"),
            (None, _) => format!("\"{text}\""),
        }
    }
}
