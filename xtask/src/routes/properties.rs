//! What must hold between the routes, for any grammar and text.

use std::collections::BTreeSet;

use allparse::cfg_core::internal::lexicon::{Strategy, lexicon};
use allparse::cfg_core::{TerminalDef, Tool};
use allparse::{
    Engine, Error, ErrorKind, Expected, Input, Language, Notation, Pick, Terminal, Tree,
};

use super::answer::Answer;
use super::notations::GrammarFile;

/// One grammar file, prepared in every way that must not change an answer.
pub struct Languages<'f> {
    file: &'f GrammarFile,
    /// As a user would prepare it, and so free to take any route.
    default: Language,
    /// Each is bound to one engine.
    by_engine: Vec<Language>,
    /// The same grammar from another text, with a description of that.
    rewritten: Vec<(&'static str, Language)>,
    /// The grammar with its leaves shown as nodes, if it is ANTLR's and has any.
    without_leaves: Option<Language>,
}

impl<'f> Languages<'f> {
    /// Returns `None` for a Lark grammar that Lark would refuse, or from which it would drop one of the leaves.
    pub fn new(file: &'f GrammarFile) -> Result<Option<Self>, String> {
        let failed = |error: Error| format!("it cannot be prepared: {error}");
        let default = match file.builder().read(&*file.text) {
            Err(error) if file.notation == Notation::Lark && is_known_refusal(&error) => {
                return Ok(None);
            }
            other => other.map_err(failed)?,
        };
        let grammar = default.grammar();
        let mut by_engine = Vec::new();
        for entry in allparse::engines() {
            let builder = file.plain_builder().engine(entry.name());
            by_engine.push(builder.build(grammar).map_err(failed)?);
        }
        let extended = format!("{}{}", file.text, file.unused_rule);
        let extended = file.builder().read(&*extended).map_err(failed)?;
        let mut rewritten = vec![("the grammar with an unused rule", extended)];
        for (description, notation) in [
            ("the grammar printed as .cfg", Notation::Cfg),
            ("the grammar printed as JSON", Notation::Json),
        ] {
            let text = notation.write(grammar).map_err(|error| error.to_string())?;
            let builder = file.plain_builder().notation(notation);
            rewritten.push((description, builder.read(&*text).map_err(failed)?));
        }
        let without_leaves = (!file.leaves.is_empty() && grammar.native_tool() == Tool::Antlr)
            .then(|| file.builder_without_leaves().read(&*file.text))
            .transpose();
        Ok(Some(Self {
            file,
            by_engine,
            rewritten,
            without_leaves: without_leaves.map_err(failed)?,
            default,
        }))
    }

    /// Checks every property on one text, and describes the first that fails.
    pub fn check(&self, text: &str) -> Result<(), String> {
        let tree = self.default.tree(text);
        let answer = Answer::new(&tree);
        self.check_engines(text, &answer)?;
        self.check_rewritten(text, &answer)?;
        self.check_recovery(text, &answer)?;
        self.check_expected(text, &tree)?;
        match &tree {
            Ok(tree) => self.check_tokens_alone(tree),
            Err(_) => Ok(()),
        }
    }

    /// `tree` agrees with each engine's own tree, and with the pick from its forest.
    fn check_engines(&self, text: &str, answer: &Answer) -> Result<(), String> {
        for language in &self.by_engine {
            let name = language.name();
            answer.expect_same(&Answer::of_tree(language, text), name)?;
            let picked = Answer::of_forest(language, text);
            // A predicate in a later derivation leaves the forest undecided, but not ANTLR's tree.
            let only_forest_is_undecided =
                picked == Answer::Undecided && language.pick() == Some(Pick::Native);
            // One inside a leaf, which the forest has dropped, can leave the tree alone undecided.
            let only_tree_is_undecided =
                *answer == Answer::Undecided && !self.file.leaves.is_empty();
            if !only_forest_is_undecided && !only_tree_is_undecided {
                answer.expect_same(&picked, &format!("the pick from the forest of {name}"))?;
            }
        }
        Ok(())
    }

    /// Neither an unused rule nor printing the grammar changes the answer. Leaves change only how ANTLR's tree
    /// is shown.
    fn check_rewritten(&self, text: &str, answer: &Answer) -> Result<(), String> {
        let shown = answer.clone().without_rules();
        for (description, language) in &self.rewritten {
            shown.expect_same(
                &Answer::of_tree(language, text).without_rules(),
                description,
            )?;
        }
        if let Some(language) = &self.without_leaves
            && language.pick() == Some(Pick::Native)
        {
            let other = Answer::of_tree(language, text).without_json();
            // A predicate inside a leaf may not matter to the tree that is shown.
            if other != Answer::Undecided {
                (answer.clone().without_json())
                    .expect_same(&other, "the grammar without leaves")?;
            }
        }
        Ok(())
    }

    /// `recover` gives the tree of a sentence, and for any other text the tree of the repaired text.
    fn check_recovery(&self, text: &str, answer: &Answer) -> Result<(), String> {
        let recovered = self.default.recover(text);
        if !matches!(answer, Answer::Rejected(_)) {
            return match recovered {
                Ok(recovered) => answer.expect_same(&Answer::new(&recovered.tree()), "`recover`"),
                Err(error) => self.excuse_recovery_of_sentence(text, &error),
            };
        }
        let recovered = match recovered {
            Ok(recovered) => recovered,
            Err(error) => return self.excuse_repair(&error),
        };
        let repaired = recovered.forest().input();
        let repaired_text = self.spell(repaired);
        // An edit can change how the text around it is tokenized. The two trees are then of different inputs.
        let tokens = self.default.tokenize(&repaired_text, self.default.limits());
        if !tokens.is_ok_and(|tokens| terminals(&tokens) == terminals(repaired))
            || self.scans_overlapping_tokens(&repaired_text)
        {
            return Ok(());
        }
        let of_text = Answer::new(&self.default.tree(&*repaired_text)).without_json();
        let tree = recovered.tree();
        // A text cannot spell an inserted `EOF`, without which a derivation with a predicate may come first.
        if of_text == Answer::Undecided && tree.as_ref().is_ok_and(has_inserted_end) {
            return Ok(());
        }
        let of_recovery = Answer::new(&tree).without_json();
        of_text
            .expect_same(&of_recovery, "`recover`")
            .map_err(|problem| format!("repaired to {repaired_text:?}, {problem}"))
    }

    /// `recover` returns a forest, so on a text that is not rejected it may be undecided exactly where `parse` is.
    fn excuse_recovery_of_sentence(&self, text: &str, error: &Error) -> Result<(), String> {
        let is_undecided = |error: &Error| matches!(error.kind(), ErrorKind::Undecided(_));
        let parse_is_undecided = || self.default.parse(text).is_err_and(|e| is_undecided(&e));
        match error.kind() {
            ErrorKind::Limit(_) => Ok(()),
            _ if is_undecided(error) && parse_is_undecided() => Ok(()),
            _ => Err(format!("`recover` fails where `parse` does not: {error}")),
        }
    }

    /// A rejected text may go unrepaired only past a limit, on a predicate, or if the grammar has no sentence.
    fn excuse_repair(&self, error: &Error) -> Result<(), String> {
        let grammar = self.default.grammar();
        let plain = grammar.plain();
        match error.kind() {
            ErrorKind::Limit(_) => Ok(()),
            _ if grammar.is_approximate() || !plain.is_productive(plain.start()) => Ok(()),
            _ => Err(format!("`recover` fails: {error}")),
        }
    }

    /// Writes a repaired input as text. An inserted token gets a text that its pattern matches.
    fn spell(&self, input: &Input) -> String {
        let plain = input.grammar().plain();
        let spell_terminal = |terminal: Terminal| match plain.definition(terminal) {
            TerminalDef::Token { name, .. } => {
                let mut tokens = self.file.spec.tokens.iter();
                let token = tokens.find(|token| token.name == Some(name));
                token.map_or("", |token| token.texts[0]).to_owned()
            }
            other => other.text().unwrap_or_default().to_owned(),
        };
        let words = (0..input.len()).map(|token| match input.token_text(token) {
            text if text.is_empty() => spell_terminal(input.terminals_at(token)[0]),
            text => text.into_owned(),
        });
        let words: Vec<String> = words.filter(|word| !word.is_empty()).collect();
        words.join(self.file.separator())
    }

    /// `expected` agrees with the parser: on whether the text is a sentence, on each token of a sentence, and on what
    /// could have stood in place of the first wrong token.
    fn check_expected(&self, text: &str, tree: &Result<Tree, Error>) -> Result<(), String> {
        let can_end = match self.expected(text) {
            Ok(expected) => expected.is_some_and(|expected| expected.can_end()),
            Err(_) => return Ok(()),
        };
        if self.default.recognize(text) == Ok(!can_end) {
            return Err(format!(
                "`expected` says that it can end: {can_end}, but `recognize` disagrees"
            ));
        }
        match tree.as_ref().map_err(Error::kind) {
            Ok(tree) => self.check_tokens_are_expected(text, tree.input()),
            Err(ErrorKind::Ambiguous(forest)) => {
                self.check_tokens_are_expected(text, forest.input())
            }
            Err(ErrorKind::Rejected(rejection)) => {
                let input = self.default.tokenize(text, self.default.limits());
                let (Ok(input), Some(token), Some(of_parser)) =
                    (input, rejection.token(), rejection.expected())
                else {
                    return Ok(());
                };
                let Some(prefix) = self.prefix_before(text, &input, token) else {
                    return Ok(());
                };
                let Ok(expected) = self.expected(prefix) else {
                    return Ok(());
                };
                let terminals = expected.as_ref().map_or(&[][..], Expected::terminals);
                // Where the rules choose among tokenizations, `expected` covers all, and a rejection only one.
                let agrees = match lexicon(input.grammar()).strategy {
                    Strategy::Alone if lexicon(input.grammar()).end.is_none() => {
                        terminals == of_parser
                    }
                    _ => of_parser
                        .iter()
                        .all(|terminal| terminals.contains(terminal)),
                };
                match agrees {
                    true => Ok(()),
                    false => Err(format!(
                        "after {prefix:?} the parser expects {of_parser:?}, and `expected` {terminals:?}"
                    )),
                }
            }
            Err(_) => Ok(()),
        }
    }

    fn check_tokens_are_expected(&self, text: &str, input: &Input) -> Result<(), String> {
        for token in 0..input.len() {
            if let Some(prefix) = self.prefix_before(text, input, token)
                && let Ok(expected) = self.expected(prefix)
            {
                let terminals = expected.as_ref().map_or(&[][..], Expected::terminals);
                if !terminals
                    .iter()
                    .any(|&terminal| input.matches(token, terminal))
                {
                    return Err(format!(
                        "after {prefix:?}, `expected` lacks the next token: {terminals:?}"
                    ));
                }
            }
        }
        Ok(())
    }

    /// Returns `Ok(None)` if no sentence starts with `prefix`.
    fn expected(&self, prefix: &str) -> Result<Option<Expected>, Error> {
        self.default.expected(prefix).into_accepted()
    }

    /// Returns the text before a token, or `None` if on its own that might be tokenized differently.
    fn prefix_before<'t>(&self, text: &'t str, input: &Input, token: usize) -> Option<&'t str> {
        let prefix = &text[..input.byte_span(token..token + 1)?.start];
        (prefix.is_empty() || prefix.ends_with(self.file.separator())).then_some(prefix)
    }

    /// The tokens of a sentence give the same tree without their text. Lark's tree, which no forest can pick by itself,
    /// is one that Lark's rules prefer.
    fn check_tokens_alone(&self, tree: &Tree) -> Result<(), String> {
        let grammar = self.default.grammar();
        if !self.scans_overlapping_tokens(tree.input().text().unwrap_or_default()) {
            // Translating an input drops what the lexer stored with it.
            let tokens = tree.input().for_grammar(grammar);
            let of_tokens = Answer::new(&self.default.tree_input(&tokens));
            Answer::new(&Ok(tree.clone())).expect_same(&of_tokens, "`tree_input`")?;
        }
        if self.default.pick() == Some(Pick::Native) {
            cfg_crosscheck::lark::check_tree(tree, rtn::Parser::new)?;
        }
        Ok(())
    }

    /// Whether a dynamic lexer of Lark's scans two tokens that overlap. Lark breaks ties by its order of work, which
    /// both of them change even if one leads nowhere, so the tokens of the sentence do not determine its tree.
    fn scans_overlapping_tokens(&self, text: &str) -> bool {
        let (grammar, limits) = (self.default.grammar(), self.default.limits());
        let is_dynamic = matches!(
            lexicon(grammar).strategy,
            Strategy::Dynamic | Strategy::Complete
        );
        let Some(lark) = self.default.lexer().lark().filter(|_| is_dynamic) else {
            return false;
        };
        let Ok(sppf) = lark.forest(text, grammar.start(), limits) else {
            return false;
        };
        let tokens: BTreeSet<_> = (sppf.scanned_tokens())
            .map(|token| (token.start, token.end, token.kind))
            .collect();
        let mut neighbours = tokens.iter().zip(tokens.iter().skip(1));
        neighbours.any(|((_, end, _), (start, ..))| start < end)
    }
}

fn has_inserted_end(tree: &Tree) -> bool {
    let end = lexicon(tree.grammar()).end;
    (tree.leaves()).any(|leaf| leaf.is_missing() && Some(leaf.terminal()) == end)
}

fn is_known_refusal(error: &Error) -> bool {
    let message = error.to_string();
    message.contains("is defined twice") || message.contains("which is no rule or token")
}

/// The terminals of each token, without those for the end of the input.
fn terminals(input: &Input) -> Vec<&[Terminal]> {
    let end = lexicon(input.grammar()).end;
    let mut terminals: Vec<_> = (0..input.len())
        .map(|token| input.terminals_at(token))
        .collect();
    while terminals.pop_if(|last| *last == end.as_slice()).is_some() {}
    terminals
}
