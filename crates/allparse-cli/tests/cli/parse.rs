//! What `allparse parse` prints.

use crate::run::{RunOutput, Scratch, allparse, allparse_with};

const CATALAN: &str = "S -> S S [0.25] | 'a' [0.5]";

fn parse(grammar: &str, arguments: &[&str]) -> RunOutput {
    allparse_with(&[&["parse", "-"], arguments].concat(), grammar)
}

#[test]
fn each_kind_of_output_has_its_line_for_a_sentence_and_for_a_rejection() {
    let weight = format!("{:.9}", 0.5_f64.ln());
    for (kind, accepted, rejected) in [
        ("accept", "yes".into(), "no"),
        ("count", "1".into(), "0"),
        ("tree", "(S a)".into(), ""),
        ("best", format!("{weight}\t(S a)"), "-inf"),
        ("inside", weight.clone(), "-inf"),
        (
            "json",
            r#"{"accepted":true,"count":"1","derivations":[[2]],"trees":["(S a)"]}"#.into(),
            r#"{"accepted":false,"count":"0","error":{"token":1,"line":1,"column":3,"expected":["a"]}}"#,
        ),
    ] {
        for engine in allparse::engines()
            .iter()
            .map(|engine| engine.name())
            .chain(["auto"])
        {
            parse(CATALAN, &["a", "--output", kind, "--engine", engine])
                .prints(0, &format!("{accepted}\n"));
            parse(CATALAN, &["a b", "--output", kind, "--engine", engine])
                .prints(1, &format!("{rejected}\n"));
        }
    }
}

#[test]
fn counts_are_exact_or_infinite() {
    parse(
        "E -> E 'o' E | 'n'",
        &[&["n"; 40].join(" o "), "--output", "count"],
    )
    .prints(0, "680425371729975800390\n");
    parse("S -> S S | 'k' |", &["k", "--output", "count"]).prints(0, "infinite\n");
    parse("S -> S S | 'k' |", &["k", "--output", "inside"]).prints(0, "inf\n");
    parse("S -> 'k' [0.0]", &["k", "--output", "inside"]).prints(0, "-inf\n");
}

#[test]
fn the_summary_shows_the_count_the_trees_and_the_ambiguous_nodes() {
    let shown = "accepted: 2 derivations

tree 1:
   S
 ┌─┴──┐
 S    S
┌┴─┐  │
S  S  a
│  │
a  a

--max-trees N shows more trees.

ambiguous at:
  S over \"aaa\" (line 1, column 1)
    rule 1: [S aa] [S a]
    rule 1: [S a] [S aa]
";
    parse("S -> S S | 'a'", &["aaa", "--max-trees", "1"]).prints(0, shown);
}

#[test]
fn text_may_start_with_a_hyphen() {
    parse("S -> '-' '1'", &["-1", "--output", "count"]).prints(0, "1\n");
    parse("S -> '-' '1'", &["--output", "count", "- 1"]).prints(0, "1\n");
}

#[test]
fn a_very_deep_tree_is_drawn_in_part() {
    parse("S -> 'a' S |", &[&"a".repeat(50_000)]).says(0, "--output tree prints all of it");
}

#[test]
fn the_best_trees_come_by_weight_and_a_seed_repeats_a_sample() {
    let grammar = "S -> A [0.25] | B [0.75]\nA -> 'x'\nB -> 'x'";
    parse(grammar, &["x", "--output", "tree", "--k-best", "5"]).prints(0, "(S (B x))\t(S (A x))\n");
    let sample = |more: &[&str]| {
        parse(
            grammar,
            &[&["x", "--output", "tree", "--sample", "1000"], more].concat(),
        )
        .stdout
    };
    assert_eq!(
        sample(&["--seed", "3"]),
        sample(&["--seed", "3", "--engine", "cyk"])
    );
    assert!((690..810).contains(&sample(&[]).matches('B').count()));
    assert!((440..560).contains(&sample(&["--uniform"]).matches('B').count()));
    parse(grammar, &["x", "--output", "count", "--k-best", "2"]).says(2, "this output has none");
}

#[test]
fn a_rejection_shows_its_position_and_a_suggestion() {
    let shown = "rejected: the grammar has no word 'teh'
 --> <input>:1:9
  |
1 | she saw teh man
  |         ^^^
  = expected an NP
  = an NP starts with 'I', 'a', 'he', 'her', 'my', 'she', 'the' or 'they'
  = help: did you mean 'the'?
";
    allparse(&[
        "parse",
        "fixtures/english.cfg",
        "she saw teh man",
        "--engine",
        "cyk",
    ])
    .prints(1, shown);
}

#[test]
fn a_rejection_names_its_likely_cause() {
    let scratch = Scratch::new();
    let date = scratch.file("date.abnf", "day = 2DIGIT\ndate = day \".\" day");
    allparse(&["parse", &date, "01.02"]).says(1, "accepted with --start date");
    allparse(&[
        "parse", &date, "01.02", "--start", "DATE", "--output", "count",
    ])
    .prints(0, "1\n");
    allparse_with(&["parse", &date, "--file", "-"], "01\n").says(1, "last line end");
    allparse(&["parse", "fixtures/arithmetic.cfg", "id+id"]).says(1, "--split chars");
    allparse(&[
        "parse",
        "fixtures/arithmetic.cfg",
        "id+id",
        "--split",
        "chars",
        "--output",
        "count",
    ])
    .prints(0, "1\n");
    allparse(&["parse", "fixtures/json.cfg", "fixtures/json.cfg"]).says(1, "--file");
}

#[test]
fn an_input_that_reaches_prose_is_an_error_that_names_it() {
    let outcome = parse("a = \"x\" <a name>", &["xy", "--output", "accept"]);
    outcome.prints(2, "undecided\n");
    outcome.says(2, "reaches the prose value `<a name>` on line 1");
}

#[test]
fn each_limit_has_a_flag_and_status_3() {
    for (flag, value) in [
        ("--max-work", "10"),
        ("--max-memory", "1K"),
        ("--max-input-length", "5"),
        ("--max-grammar-size", "2"),
    ] {
        parse(
            CATALAN,
            &[&"a".repeat(200), "--output", "count", flag, value],
        )
        .says(3, flag);
    }
    parse("s ::= ((('a')))*", &["a", "--max-nesting", "2"]).says(3, "--max-nesting");
}

#[test]
fn the_log_goes_to_standard_error_and_every_command_has_examples() {
    let outcome = parse(CATALAN, &["a", "--output", "accept", "-v"]);
    outcome.prints(0, "yes\n");
    outcome.says(0, "read grammar");
    let help = allparse(&["--help"]).stdout;
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help") {
        allparse(&[command, "--help"]).says(0, &format!("\n  allparse {command} "));
    }
    allparse(&["completions", "bash"]).says(0, "--max-trees");
}
