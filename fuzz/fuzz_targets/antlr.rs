#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allparse_fuzz::check_reader_and_native_tree(
    cfg_formats::Notation::Antlr,
    bytes
));
