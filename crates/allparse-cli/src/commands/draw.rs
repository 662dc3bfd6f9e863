//! `allparse draw`

use std::num::NonZeroU64;
use std::path::Path;

use allparse::Pick;
use allparse::automata::picture_of_rules;
use allparse::cfg_core::{Diagnostic, Engine, Severity};
use allparse::cfg_draw::Picture;
use clap::{Args, ValueEnum};

use crate::automaton_file::{self, Description};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::inputs::InputArgs;
use crate::output::OutputArgs;

use crate::dash::is_dash;
use crate::settings::Settings;
use crate::terminal;

#[derive(Args)]
#[command(after_help = "\
With an input, the picture is its tree, or its forest if it has several. Without one, it is the automaton in the file,
or the grammar's transition networks.

Examples:
  allparse draw fixtures/english.cfg 'she saw the man with the telescope' -o forest.svg
  allparse draw fixtures/textbook/cyk.cfg baaba --kind table -o table.svg
  allparse draw fixtures/automata/anbn.pda -o automaton.dot")]
pub struct Draw {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// What to draw of the input
    #[arg(long, value_name = "KIND")]
    kind: Option<Kind>,
    /// Draw the input's N-th tree, counting from 1
    #[arg(long, value_name = "N", conflicts_with = "kind")]
    tree: Option<NonZeroU64>,
    /// The picture's format [default: by the extension of -o, else svg]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,
    #[command(flatten)]
    out: OutputArgs,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The first tree
    Tree,
    /// All trees, shared, with the ambiguous nodes marked
    Forest,
    /// The CYK table
    #[value(alias = "cyk")]
    Table,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Format {
    Svg,
    #[value(alias = "gv")]
    Dot,
    #[value(alias = "tex")]
    Latex,
}

/// Infers the format from the extension of the output path. The default is SVG.
fn format_from_path(path: Option<&Path>) -> Result<Format, Failure> {
    let Some(extension) = path.filter(|path| !is_dash(path)).and_then(Path::extension) else {
        return Ok(Format::Svg);
    };
    Format::from_str(&extension.to_string_lossy(), true).map_err(|_| {
        let error = Diagnostic::error(format!("cannot draw a .{} file", extension.display()));
        error
            .with_help("use .svg, .dot or .tex, or name one of them with --format")
            .into()
    })
}

impl Draw {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let format = self
            .format
            .map_or_else(|| format_from_path(self.out.path.as_deref()), Ok)?;
        let has_input = self.input.is_given() || self.kind.is_some() || self.tree.is_some();
        let (picture, status) = if has_input {
            self.draw_input(format, settings)?
        } else {
            (self.draw_file(settings)?, Status::Success)
        };
        let text = match format {
            Format::Svg => picture.to_svg(),
            Format::Dot => picture
                .to_dot()
                .ok_or_else(|| Failure::invalid("a table is drawn only as SVG"))?,
            Format::Latex => picture
                .to_latex()
                .ok_or_else(|| Failure::invalid("only a tree is drawn as LaTeX"))?,
        };
        self.out.write(&text)?;
        if let Some(note) = picture.note().filter(|_| !settings.quiet) {
            terminal::print_stderr(&terminal::render(
                &Diagnostic::new(Severity::Note, note),
                None,
            ));
        }
        Ok(status)
    }

    /// Draws the automaton in the file, or the grammar's transition networks.
    fn draw_file(&self, settings: &Settings) -> Result<Picture, Failure> {
        let GrammarArgs { grammar, options } = &self.grammar;
        let (description, _) = automaton_file::load(grammar, options, None, settings)?;
        match description {
            Description::Grammar(grammar) => Ok(picture_of_rules(&grammar, &settings.limits())?),
            Description::Automaton(automaton) => Ok(automaton.picture()),
        }
    }

    /// Draws the input's tree, forest or CYK table. The status says whether the input is accepted.
    fn draw_input(
        &self,
        format: Format,
        settings: &Settings,
    ) -> Result<(Picture, Status), Failure> {
        let (loaded, limits) = (self.grammar.load_for_input(settings)?, settings.limits());
        let source = self.input.open_one(&self.grammar.grammar, settings)?;
        let language = loaded.language()?;
        let input = language.tokenize(source.text(), &limits)?;
        if self.kind == Some(Kind::Table) {
            let machine = allparse::cyk::textbook::Machine::new(&loaded.grammar)
                .map_err(|error| loaded.failure(error))?;
            let table = machine.table(&input)?;
            let tokens: Vec<_> = (0..input.len())
                .map(|token| input.token_text(token))
                .collect();
            let set = |i, k| {
                table
                    .set(i, k)
                    .iter()
                    .map(|&member| table.grammar().name(member).to_owned())
                    .collect()
            };
            return Ok((
                Picture::of_table(&tokens, set),
                if table.accepts() {
                    Status::Success
                } else {
                    Status::Rejected
                },
            ));
        }
        let forest = language
            .parse_input(&input)
            .map_err(|error| language.explain(error, &input, &source))?;
        let prefers_forest =
            forest.is_ambiguous() && self.tree.is_none() && format != Format::Latex;
        if self
            .kind
            .map_or(prefers_forest, |kind| kind == Kind::Forest)
        {
            return Ok((Picture::of_forest(&forest), Status::Success));
        }
        let tree = match self.tree {
            None => language.pick().unwrap_or(Pick::First).tree_of(&forest)?,
            Some(number) => forest.nth_tree(number.get() - 1)?.ok_or_else(|| {
                Failure::invalid(format!(
                    "there is no tree {number}: the input has only {}",
                    forest.count()
                ))
            })?,
        };
        Ok((Picture::of_tree(&tree), Status::Success))
    }
}
