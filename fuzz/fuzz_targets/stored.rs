#![no_main]

use cfg_core::{Forest, Tree};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    allparse_fuzz::check_reader(cfg_formats::Notation::Json, bytes);
    if let Ok(tree) = serde_json::from_slice::<Tree>(bytes) {
        let again: Tree = serde_json::from_str(&serde_json::to_string(&tree).unwrap()).unwrap();
        assert_eq!(again.to_string(), tree.to_string());
    }
    if let Ok(forest) = serde_json::from_slice::<Forest>(bytes) {
        assert!(!forest.count().is_zero());
        for tree in forest.trees().take(3) {
            assert!(tree.to_string().starts_with('('));
        }
        let _ = (forest.ambiguities(), forest.best());
    }
});
