//! Grammars, their imports and their inputs, as people save them.

use std::fs;

use allparse::Language;
use allparse::cfg_formats::tree_to_antlr;
use allparse::files::TextReader;

/// A grammar's own file and then those that it imports, an input, and its tree without line ends.
struct Sample {
    files: &'static [(&'static str, &'static str)],
    input: &'static str,
    tree: &'static str,
}

const ANTLR: Sample = Sample {
    files: &[
        (
            "P.g4",
            "parser grammar P; // café\noptions { tokenVocab = L; }\n@members { // it's\n}\n\
             s : line (NL line)* NL? ;\nline : W (',' W)* ; // the end\n",
        ),
        (
            "L.g4",
            "lexer grammar L;\nimport F;\n/* two\nlines */\nW : (LETTER | 'é')+ ;\n\
             NL : '\\r'? '\\n' | '\\r' ;\nCOMMA : ',' ;\n",
        ),
        (
            "F.g4",
            "lexer grammar F;\n// letters\nfragment LETTER : [a-z€] ;\n",
        ),
    ],
    input: "café,€\nab\n",
    tree: "(s (line café , €) (line ab))",
};

const LARK: Sample = Sample {
    files: &[
        (
            "g.lark",
            "// café\nstart: line (_NL line)* _NL? # it's\nline: W \\\n  \",\" W\n  // between\n  | W -> lone\n\
             _NL: /[\\r][\\n]? # two\n  |[\\n]/x\n%import .w.W // the end\n",
        ),
        ("w.lark", "W: (/[a-z€]/\n  | \"é\")+\n"),
    ],
    input: "café,€\nab\n",
    tree: "(start (line café €) (lone ab))",
};

const DIRECTIVES: Sample = Sample {
    files: &[(
        "g.cfg",
        "%ebnf\n%lexer contextual\n%fragment L /[a-z€]/\n%token W /((?&L)|é)+/ # café\n\
         %skip nested '(*' '*)'\n%reserved 'if'\n%priority 1 W\n%indent NL IN OUT\n%brackets '[' ']'\n\
         %end EOF\n%hide NL IN OUT EOF\nS -> first:Block EOF => Top\nBlock -> (Line NL\n  (IN Block OUT)?)+\n\
         Line -> W ++ ',' | 'if' \\\n  '[' W ']'\n",
    )],
    input: "café,€ (* two\nlines *)\n\n  if [\nx]\nab\n",
    tree: "(S (Block (Line café , €) (Block (Line if [ x ])) (Line ab)))",
};

type Encoder = fn(&str) -> Vec<u8>;

const ENCODINGS: [(&str, Encoder); 7] = [
    ("UTF-8", |text| text.into()),
    ("UTF-8 with a mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16 BE", |text| utf16(text, u16::to_be_bytes)),
    ("UTF-16 LE with a mark", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)
    }),
    ("UTF-16 BE with a mark", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)
    }),
    ("Windows-1252", |text| {
        let byte = |c: char| {
            if c == '€' {
                0x80
            } else {
                u8::try_from(c).unwrap()
            }
        };
        text.chars().map(byte).collect()
    }),
];

type LineEndConverter = fn(&str) -> String;

const LINE_ENDS: [(&str, LineEndConverter); 5] = [
    ("LF", str::to_owned),
    ("CRLF", |text| text.replace('\n', "\r\n")),
    ("CR", |text| text.replace('\n', "\r")),
    ("mixed", |text| text.replacen('\n', "\r\n", 1)),
    ("no last one", |text| text.trim_end().to_owned()),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Rewrites each file in turn, and then the input, with every encoding and line end.
fn assert_same_however_saved(sample: &Sample) {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let all = [sample.files, &[("input.txt", sample.input)]].concat();
    for (name, text) in &all {
        fs::write(path(name), text).unwrap();
    }
    for (name, text) in &all {
        for (encoding, save) in ENCODINGS {
            for (line_ends, end_lines) in LINE_ENDS {
                fs::write(path(name), save(&end_lines(text))).unwrap();
                let case = format!("{name} in {encoding}, line ends: {line_ends}");
                let language = Language::open(path(all[0].0)).expect(&case);
                let input = TextReader::default().open(path("input.txt")).expect(&case);
                let tree = tree_to_antlr(&language.tree(input.source().text()).expect(&case));
                let tree = tree.replace(r"\r", r"\n").replace(r"\n\n", r"\n");
                assert_eq!(tree.replace(r" \n", ""), sample.tree, "{case}");
            }
        }
        fs::write(path(name), text).unwrap();
    }
}

#[test]
fn an_antlr_grammar_gives_one_tree_however_its_files_are_saved() {
    assert_same_however_saved(&ANTLR);
}

#[test]
fn a_lark_grammar_gives_one_tree_however_its_files_are_saved() {
    assert_same_however_saved(&LARK);
}

#[test]
fn the_directives_give_one_tree_however_their_file_is_saved() {
    assert_same_however_saved(&DIRECTIVES);
}
