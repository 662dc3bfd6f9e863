//! The manual is complete.

#[test]
fn every_page_has_its_programs_run_and_is_in_the_readme() {
    let (pages, readme) = (include_str!("../../src/pages.rs"), include_str!("../../../README.md"));
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().to_string_lossy());
        assert!(!page.ends_with(".md") || (pages.contains(&page) && readme.contains(&page)), "{page}");
    }
}
