//! What version 2 of a stored grammar holds beyond version 1.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::StoredSymbol;
use crate::grammar::lark::Notes;
use crate::grammar::lexicon::Lexicon;
use crate::grammar::shaping::Naming;
use crate::{Form, Grammar, GrammarBuilder, Nonterminal, Terminal, Tool};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Additions {
    /// Helpers, by their indexes.
    forms: Vec<(u32, StoredForm)>,
    leaves: Vec<u32>,
    hidden: Vec<StoredSymbol>,
    namings: Vec<StoredNaming>,
    /// With terminals by their indexes.
    lexicon: Option<Lexicon<u32>>,
    native: Tool,
    lark: Option<Notes>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredForm {
    Group,
    Option,
    List,
    SeparatedList,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredNaming {
    rule: usize,
    label: Option<String>,
    /// The names of the children, by their positions on the right side.
    children: Vec<(usize, String)>,
}

impl Additions {
    /// Collects the additions of a grammar. Returns `None` if version 1 can hold it.
    pub(super) fn from_grammar(grammar: &Grammar) -> Option<Self> {
        let shaping = grammar.shaping();
        let forms = shaping.forms.iter().map(|(helper, form)| {
            let stored = match form {
                Form::Group => StoredForm::Group,
                Form::Option => StoredForm::Option,
                Form::List => StoredForm::List,
                Form::SeparatedList => StoredForm::SeparatedList,
            };
            (helper.0, stored)
        });
        let namings = grammar.rules().filter_map(|rule| {
            let Naming { label, children } = rule.naming()?.clone();
            Some(StoredNaming {
                rule: rule.id().index(),
                label,
                children: children.into_iter().collect(),
            })
        });
        let lexicon = Some(&grammar.0.lexicon).filter(|lexicon| !lexicon.is_empty());
        let native = grammar.native_tool();
        (grammar.is_shaped() || lexicon.is_some() || native != Tool::default()).then(|| Self {
            native,
            lexicon: lexicon.map(|lexicon| lexicon.map(|terminal| terminal.0)),
            lark: grammar.lark_notes().cloned(),
            forms: forms.collect(),
            leaves: shaping.leaves.keys().map(|leaf| leaf.0).collect(),
            hidden: shaping.hidden.iter().map(|&symbol| symbol.into()).collect(),
            namings: namings.collect(),
        })
    }

    /// Applies everything but the namings to a builder that already has the symbols.
    pub(super) fn restore_symbols(&self, builder: &mut GrammarBuilder) -> Result<(), String> {
        let count = builder.symbols.nonterminal_count();
        let known = |index: u32| {
            let is_known = (index as usize) < count;
            is_known
                .then_some(Nonterminal(index))
                .ok_or_else(|| format!("there is no nonterminal {index}"))
        };
        for &(helper, stored) in &self.forms {
            let form = match stored {
                StoredForm::Group => Form::Group,
                StoredForm::Option => Form::Option,
                StoredForm::List => Form::List,
                StoredForm::SeparatedList => Form::SeparatedList,
            };
            builder.mark_form(known(helper)?, form);
        }
        for &leaf in &self.leaves {
            builder.mark_leaf(known(leaf)?);
        }
        for &symbol in &self.hidden {
            builder.mark_hidden(symbol);
        }
        builder.native_tool(self.native);
        if let Some(lexicon) = &self.lexicon {
            builder.lexicon = lexicon.map(|&index| Terminal(index));
        }
        builder.lark.clone_from(&self.lark);
        Ok(())
    }

    /// Returns the namings, by the indexes of their rules.
    pub(super) fn namings(&self) -> BTreeMap<usize, Box<Naming>> {
        let naming = |stored: &StoredNaming| Naming {
            label: stored.label.clone(),
            children: stored.children.iter().cloned().collect(),
        };
        self.namings
            .iter()
            .map(|stored| (stored.rule, Box::new(naming(stored))))
            .collect()
    }
}
