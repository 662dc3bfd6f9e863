use glennie::textbook::{Action, Machine, MachineError, Prevention, Run};
use glennie::{Engine, Grammar, Input, Limits, Textbook};

const ENGLISH: &str = "%style spaced
S -> NP VP
NP -> the N''
N'' -> N' S' | A N'' | N'
S' -> NP V
VP -> V NP
N' -> dog | cat | mouse | malt
A -> old | gray
V -> killed | worried | ate";

fn first_parse(grammar: &str, text: &str, prevention: Prevention) -> (Machine, Input, Run) {
    let machine = Machine::with_prevention(&grammar.parse().unwrap(), prevention).unwrap();
    let input = machine.tokenize(text, &Limits::default()).unwrap();
    let run = machine.first_parse(&input).unwrap();
    (machine, input, run)
}

#[test]
fn the_papers_sentence_has_its_tape_and_23_rules() {
    let text = "the dog the old cat killed worried the gray malt the mouse ate";
    let (machine, input, run) = first_parse(ENGLISH, text, Prevention::Nothing);
    assert_eq!(
        run.tapes()[0].to_string(),
        "the dog N' 1 the old A 1 cat N' 1 N'' 1 N'' 2 NP 2 killed V 1 S' 2 N'' 2 NP 2 worried V 1 \
         the gray A 1 malt N' 1 the mouse N' 1 N'' 1 NP 2 ate V 1 S' 2 N'' 2 N'' 2 NP 2 VP 2 S 2"
    );
    let derivation = [
        1, 2, 3, 8, 6, 2, 4, 12, 5, 9, 14, 7, 15, 2, 4, 13, 3, 11, 6, 2, 5, 10, 16,
    ];
    assert_eq!(
        machine.tree(&input, &run.tapes()[0]).unwrap().derivation(),
        derivation
    );
    assert_eq!(machine.count(text).unwrap(), 1);
}

#[test]
fn the_first_back_up_is_to_cat_at_position_5() {
    let (machine, input, _) = first_parse(
        ENGLISH,
        "the dog the old cat killed worried the malt",
        Prevention::Nothing,
    );
    let mut back_ups = Vec::new();
    machine
        .watch_first_parse(&input, |step| {
            back_ups.extend((step.action() == Action::Retry(1)).then(|| step.levels()))
        })
        .unwrap();
    let top = back_ups[0].last().unwrap();
    assert_eq!(
        (
            top.input_marker,
            machine.running_grammar().name(top.phrase),
            top.definition,
            top.position
        ),
        (5, "N''", 2, 1)
    );
}

#[test]
fn the_grammar_of_3_1_backs_up_and_that_of_3_4_does_not() {
    let rest = "M -> TM | x\nL -> TM\nT -> m\n";
    let before = format!("S -> Mα | Nβ\nN -> LN | y\n{rest}");
    let after = format!("S -> TX | xα | yβ\nX -> MY\nY -> α | Nβ\nN -> TMN | y\n{rest}");
    let outcome = |grammar: &str, prevention| {
        let (machine, input, run) = first_parse(grammar, "mmmxmmxyβ", prevention);
        (
            run.back_ups(),
            machine.tree(&input, &run.tapes()[0]).unwrap(),
        )
    };
    let (plain, prevented) = (
        outcome(&before, Prevention::Nothing),
        outcome(&before, Prevention::BackUp),
    );
    assert_eq!(
        (plain.0, outcome(&after, Prevention::Nothing).0, prevented.0),
        (1, 0, 0)
    );
    assert_eq!(plain.1, prevented.1);
}

#[test]
fn a_loop_is_reported_as_its_cycle_of_rules_or_prevented() {
    let grammar: Grammar = "S -> Ab\nA -> b | SA".parse().unwrap();
    let Err(MachineError::Loop(found)) = Machine::with_prevention(&grammar, Prevention::Nothing)
    else {
        panic!("it loops")
    };
    assert_eq!(
        found
            .rules()
            .iter()
            .map(|rule| rule.number())
            .collect::<Vec<_>>(),
        [1, 3]
    );
    let tree = Machine::new(&grammar)
        .unwrap()
        .parse("bbbb")
        .unwrap()
        .first_tree()
        .unwrap();
    assert_eq!(tree.to_string(), "(S (A (S (A b) b) (A b)) b)");
}

/// The first-parse machine as an engine: a tree that it finds must be among those that the oracle then checks.
struct FirstParseIsADerivation(Machine);

impl Engine for FirstParseIsADerivation {
    fn name(&self) -> &str {
        "first-parse"
    }
    fn grammar(&self) -> &Grammar {
        self.0.grammar()
    }
    fn run_recognize(
        &self,
        input: &Input,
        meter: &mut glennie::cfg_core::Meter,
    ) -> Result<(), glennie::ParseError> {
        let Some(tape) = self.0.first_parse(input)?.tapes().first().cloned() else {
            return self.0.run_recognize(input, meter);
        };
        glennie::Tree::from_rules(input, self.0.tree(input, &tape)?.rules()).map(drop)
    }
    fn run_parse(
        &self,
        input: &Input,
        meter: &mut glennie::cfg_core::Meter,
    ) -> Result<glennie::Forest, glennie::ParseError> {
        self.0.run_parse(input, meter)
    }
}

#[test]
fn any_tree_of_the_first_parse_machine_is_a_derivation() {
    let machine = |grammar: &Grammar| {
        Ok(Box::new(FirstParseIsADerivation(Machine::new(grammar)?)) as Box<dyn Engine>)
    };
    let report =
        cfg_crosscheck::Crosscheck::new([
            cfg_crosscheck::Contender::new("first-parse", machine).with_textbook(true)
        ])
        .with_grammars(300)
        .run();
    assert!(report.failed() == 0 && report.passed() > 1_000, "{report}");
}
