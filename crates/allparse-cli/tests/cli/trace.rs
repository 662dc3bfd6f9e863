//! `allparse trace`

use crate::run::allparse;

#[test]
fn every_machine_ends_its_trace_with_the_verdict() {
    for entry in allparse::engines()
        .iter()
        .filter(|entry| entry.has_textbook())
    {
        for (text, status, verdict) in [("a b b", 0, "\naccepted\n"), ("b a", 1, "\nrejected\n")] {
            let outcome = allparse(&[
                "trace",
                "fixtures/textbook/loop.cfg",
                text,
                "--engine",
                entry.name(),
            ]);
            assert!(
                outcome.status == status && outcome.stdout.ends_with(verdict),
                "{outcome:#?}"
            );
        }
    }
}

#[test]
fn a_machine_that_is_stopped_keeps_its_frames() {
    let outcome = allparse(&[
        "trace",
        "fixtures/textbook/cyk.cfg",
        "baaba",
        "--engine",
        "cyk",
        "--max-work",
        "4000",
    ]);
    assert!(
        outcome.status == 3
            && outcome.stdout.starts_with("Length 1\n")
            && outcome.stdout.ends_with("\nlimit\n"),
        "{outcome:#?}"
    );
}
