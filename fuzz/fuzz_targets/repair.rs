#![no_main]

use allparse::{Engine, Language};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allparse_fuzz::with_language(
    allparse::Notation::Cfg,
    bytes,
    check
));

/// Checks that each repair is a sentence, and has as many edits as it reports.
fn check(language: &Language, text: &str) {
    let Ok(repairs) = language.repair(text, Default::default()) else {
        return;
    };
    for repair in repairs.iter() {
        assert_eq!(repair.changes().len(), repairs.edits());
        assert_ne!(language.recognize_input(&repair.repaired()), Ok(false));
    }
    if let Ok(recovered) = language.recover(text) {
        let _ = recovered.errors().map(ToString::to_string);
    }
}
