use std::path::{Path, PathBuf};
use std::process::Command;

use cfg_crosscheck::{Contender, Crosscheck, Outcome};
use glennie::cfg_core::Meter;
use glennie::{
    CompileError, Engine, Forest, Grammar, Input, ParseError, Rejection, RuleId, to_rust,
};

/// Each grammar, and whether it is LL(1) as it stands, so that the module keeps its rules.
const GRAMMARS: [(&str, bool); 5] = [
    ("S -> '(' S ')' S | '[' S ']' S |", true),
    ("S -> O 'go\"\\' T\nO -> '*/' |\nT -> 'x' T |", true),
    (
        "%extended\n%split chars\nS -> [a-c] S | 'xy' | [^a-z]",
        true,
    ),
    (
        "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'n'",
        false,
    ),
    (
        "S -> Mα | Nβ\nM -> TM | x\nN -> LN | y\nL -> TM\nT -> m",
        false,
    ),
];

const MAIN: &str = r#"
fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let tokens: Vec<&str> = arguments[2..].iter().map(|token| &token[1..]).collect();
    let outcomes = [CALLS];
    print!("{}", outcomes[arguments[1].parse::<usize>().unwrap()]);
    assert_eq!(m0::parse_text(&"()".repeat(100_000)).map(|rules| rules.len()), Ok(200_001));
    assert_eq!(m0::parse_text(&"(".repeat(100_000)), Err(m0::Error::TooDeep { token: 1000 }));
}"#;

fn build_program() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (mut main, mut calls) = (String::new(), String::new());
    for (index, (grammar, _)) in GRAMMARS.iter().enumerate() {
        std::fs::write(
            folder.join(format!("m{index}.rs")),
            to_rust(&grammar.parse().unwrap()).unwrap(),
        )
        .unwrap();
        main += &format!("pub mod m{index};\n");
        calls += &format!(
            "m{index}::parse(&tokens).map_or_else(|error| error.to_string(), |rules| format!(\"{{rules:?}}\")),"
        );
    }
    std::fs::write(
        folder.join("compiled.rs"),
        main + &MAIN.replace("CALLS", &calls),
    )
    .unwrap();
    let rustc = std::env::var("RUSTC").unwrap_or("rustc".into());
    let arguments = [
        "--edition=2021",
        "-Dwarnings",
        "-Copt-level=1",
        "compiled.rs",
    ];
    assert!(
        Command::new(rustc)
            .args(arguments)
            .current_dir(folder)
            .status()
            .unwrap()
            .success()
    );
    folder.join("compiled")
}

struct Compiled {
    program: PathBuf,
    index: usize,
    reference: glennie::Parser,
}

impl Compiled {
    /// The derivation, or the token of the error.
    fn run(&self, input: &Input) -> Result<Vec<RuleId>, usize> {
        let tokens = (0..input.len())
            .map(|token| format!("={}", input.token_text(token).replace('\0', "\u{1}")));
        let output = Command::new(&self.program)
            .arg(self.index.to_string())
            .args(tokens)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let text = String::from_utf8(output.stdout).unwrap();
        let mut numbers = text
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|number| number.parse::<usize>().ok());
        if text.starts_with('[') {
            Ok(numbers
                .map(|number| RuleId::from_index(number - 1))
                .collect())
        } else {
            Err(numbers.next().unwrap())
        }
    }
}

impl Engine for Compiled {
    fn name(&self) -> &str {
        "compiled"
    }
    fn grammar(&self) -> &Grammar {
        self.reference.grammar()
    }
    fn run_recognize(&self, input: &Input, _: &mut Meter) -> Result<(), ParseError> {
        self.run(input)
            .map(drop)
            .map_err(|_| Rejection::new(input).into())
    }
    /// After prevention the module's rules are not the grammar's, so only its verdict is put to the oracle.
    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        if GRAMMARS[self.index].1 {
            Forest::from_derivations(input, self.run(input))
        } else {
            self.reference.run_parse(input, meter)
        }
    }
}

#[test]
fn compiled_modules_build_without_warnings_and_agree_with_the_oracle() {
    let program = build_program();
    let compiled = move |index, grammar: &Grammar| Compiled {
        program: program.clone(),
        index,
        reference: glennie::Parser::new(grammar).unwrap(),
    };
    for (index, (grammar, _)) in GRAMMARS.iter().enumerate() {
        let compiled = compiled.clone();
        let contender = Contender::new("compiled", move |grammar| Ok(compiled(index, grammar)));
        let report = Crosscheck::new([contender])
            .with_grammar(&grammar.parse().unwrap())
            .with_grammars(8)
            .run();
        let met = [Outcome::Rejected, Outcome::Unambiguous]
            .map(|outcome| report.cases("compiled", outcome));
        assert!(report.failed() == 0 && !met.contains(&0), "{report}");
    }
    let arithmetic = compiled(3, &GRAMMARS[3].0.parse().unwrap());
    for (text, token) in [("n + * n", 2), ("( n", 2), ("n )", 1)] {
        assert_eq!(
            arithmetic.run(&arithmetic.tokenize(text, &Default::default()).unwrap()),
            Err(token)
        );
    }
}

#[test]
fn a_conflict_names_its_token_and_rules() {
    let grammar: Grammar = "S -> 'a' S 'a' | 'b' |".parse().unwrap();
    let Err(CompileError::Conflict {
        lookahead, first, ..
    }) = to_rust(&grammar)
    else {
        panic!("it is not LL(1)")
    };
    assert_eq!((&*lookahead, &*first), ("`a`", "S -> 'a' S 'a'"));
}
