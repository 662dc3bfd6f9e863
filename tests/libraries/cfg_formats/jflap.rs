//! JFLAP files.

use cfg_formats::Notation::{Abnf, Cfg, Jflap};
use cfg_formats::jflap::{self, Automaton, Structure};

use super::{assert_counts, fixture, read};

fn automaton(text: &str) -> Automaton {
    match jflap::read(text).unwrap() {
        Structure::Automaton(automaton) => automaton,
        other => panic!("not an automaton: {other:?}"),
    }
}

#[test]
fn a_pushdown_automaton_reads_and_is_written_back() {
    let pushdown = automaton(&fixture("notations/anbn.jff"));
    let moves: Vec<_> = pushdown
        .transitions()
        .iter()
        .map(|t| (t.from(), t.to(), t.read(), t.pop(), t.push()))
        .collect();
    assert_eq!(
        moves,
        [
            (0, 0, "a", "", "A"),
            (0, 1, "", "", ""),
            (1, 1, "b", "A", ""),
            (1, 1, "", "Z", "")
        ]
    );
    assert!(pushdown.accepts_by_empty_stack());
    assert_eq!(automaton(&pushdown.to_jff().unwrap()), pushdown);
}

#[test]
fn old_files_ranges_and_commas_read_as_in_jflap() {
    let arc =
        |read| format!("<transition><from>0</from><to>0</to><read>{read}</read></transition>&#13;");
    let state = "<state id='0'><initial/><final/></state>";
    let finite = automaton(&format!(
        "<structure><type>fa</type>{state}{}{}</structure>",
        arc("[x-z]"),
        arc("&lt;,b")
    ));
    assert_eq!(
        finite
            .transitions()
            .iter()
            .map(|arc| arc.read())
            .collect::<Vec<_>>(),
        ["x", "y", "z", "<,b"]
    );
    assert!(finite.warnings()[0].message().contains("3 characters"));
    assert_eq!(
        automaton(&finite.to_jff().unwrap()).transitions(),
        finite.transitions()
    );
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let rule = "<production><left>aS</left><right>b</right></production>";
    for (text, cause) in [
        (
            "<structure><type>turing</type></structure>".into(),
            "Turing machine",
        ),
        (
            format!("<structure><type>grammar</type>{rule}</structure>"),
            "not context-free",
        ),
        (
            "<structure><type>fa</type><state id='1'/></structure>".into(),
            "no initial state",
        ),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><structure/>".into(), "entit"),
        ("<structure><type>".into(), "XML"),
    ] {
        assert!(
            jflap::read(&text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}

#[test]
fn a_grammar_is_written_with_capitals_for_its_names() {
    let grammar = read(
        Abnf,
        "sum = digit *( \"<\" digit ) [ %s\"ok\" ]\ndigit = %x30-32",
    );
    assert_counts(
        &read(Jflap, &Jflap.write(&grammar).unwrap()),
        &[("0<2ok", 1), ("3", 0), ("0 <2", 0)],
    );
    assert!(
        Jflap
            .write(&read(Cfg, "S -> 'word'"))
            .unwrap_err()
            .to_string()
            .contains("one character")
    );
    assert!(
        Jflap
            .write(&read(Cfg, "S -> 'W'"))
            .unwrap_err()
            .to_string()
            .contains("capitals")
    );
}

#[test]
fn a_label_with_a_bracket_reads_one_range_and_a_lone_bracket_is_written_as_one() {
    let with_label = |read: &str| {
        let arc = format!("<transition><from>0</from><to>0</to><read>{read}</read></transition>");
        automaton(&format!(
            "<structure><type>fa</type><state id='0'><initial/></state>{arc}</structure>"
        ))
    };
    let reads = |automaton: &Automaton| {
        Vec::from_iter(automaton.transitions().iter().map(|arc| arc.read())).join(" ")
    };
    for (label, expected) in [("[0,1]", "0 1"), ("x[a-cX-Z]", "a b c"), ("[", "[")] {
        let finite = with_label(label);
        assert_eq!((&*reads(&finite), finite.warnings().len()), (expected, 1));
        let again = automaton(&finite.to_jff().unwrap());
        assert_eq!((&*reads(&again), again.warnings().len()), (expected, 0));
    }
}

fn structure(kind: &str, inside: &str) -> String {
    format!("<structure type='{kind}'>{inside}</structure>")
}

#[test]
fn a_grammar_of_version_8_takes_its_symbols_from_its_alphabets() {
    let rule = |lhs, rhs| format!("<production><rhs>{rhs}</rhs><lhs>{lhs}</lhs></production>");
    let parts = [
        structure("terminal_alph", "<symbol>if</symbol><symbol>X</symbol>"),
        structure("variable_alph", "<symbol>stmt</symbol><symbol>s</symbol>"),
        structure(
            "production_set",
            &(rule("s", "X") + &rule("stmt", "if s stmt") + &rule("stmt", "")),
        ),
        structure("start_var", "<value>stmt</value>"),
    ];
    assert_counts(
        &read(Jflap, &structure("grammar", &parts.concat())),
        &[("if X if X", 1), ("X", 0)],
    );
    super::assert_refused(
        Jflap,
        &structure("editor_panel", &structure("moore_machine", "")),
        "Moore",
    );
}

#[test]
fn another_initial_stack_symbol_swaps_names_with_z_when_it_is_written() {
    let state = "<name>q</name><id>0</id>";
    let parts = [
        structure("state_set", &format!("<state>{state}</state>")),
        structure("start_state", &format!("<state>{state}</state>")),
        structure("BOS_symbol", "<value>B</value>"),
        structure(
            "transition_set",
            &format!(
                "<transition><from>{state}</from><to>{state}</to><pop>B</pop><push>ZX</push></transition>"
            ),
        ),
    ];
    let pushdown = automaton(&structure("pda", &parts.concat()));
    let again = automaton(&pushdown.to_jff().unwrap());
    let step = &again.transitions()[0];
    assert_eq!(
        (
            pushdown.initial_stack(),
            again.initial_stack(),
            step.pop(),
            step.push()
        ),
        ('B', 'Z', "Z", "BX")
    );
}
