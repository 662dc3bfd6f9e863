use allparse::Child;

use super::{json, language};

const CALLS: &str = "E -> name:W '(' arguments:(E ** ',') ')' => Call | N => Number";

#[test]
fn a_name_goes_to_the_values_of_its_list_and_not_to_the_separators() {
    let tree = language(CALLS).tree("f(1, g( 2 ))").unwrap();
    let root = tree.root();
    let arguments: Vec<_> = root.children_named("arguments").map(Child::text).collect();
    assert_eq!(
        (root.label(), root.child("name").unwrap().text(), arguments),
        (Some("Call"), "f", vec!["1", "g( 2 )"])
    );
    assert!(root.child("other").is_none());
}

#[test]
fn json_has_labels_and_names_only_where_there_are_some() {
    let expected = r#"{"rule":"E","label":"Call","span":[0,4],"children":[{"token":"W","name":"name","text":"f","span":[0,1]},{"token":"(","text":"(","span":[1,2]},{"rule":"E","label":"Number","name":"arguments","span":[2,3],"children":[{"token":"N","text":"1","span":[2,3]}]},{"token":")","text":")","span":[3,4]}]}"#;
    assert_eq!(json(&language(CALLS), "f(1)"), expected);
    assert_eq!(
        json(&language("S -> A\nA -> N?"), ""),
        r#"{"rule":"S","span":[0,0],"children":[{"rule":"A","span":[0,0],"children":[]}]}"#
    );
}

#[test]
fn a_cursor_visits_each_node_before_its_children_and_stays_below_its_start() {
    let tree = language(CALLS).tree("f(g(), 2)").unwrap();
    let walk = |mut cursor: allparse::Cursor<'_>| {
        let mut seen = Vec::new();
        while cursor.goto_next() {
            seen.push(format!("{}{}", cursor.depth(), cursor.current().text()));
        }
        seen.join(" ")
    };
    assert_eq!(walk(tree.cursor()), "1f 1( 1g() 2g 2( 2) 1, 12 22 1)");
    let Some(Child::Node(inner)) = tree.root().child("arguments") else {
        panic!()
    };
    assert_eq!(walk(inner.cursor()), "1g 1( 1)");
    assert!(!inner.cursor().goto_parent() && !inner.cursor().goto_next_sibling());
}

#[test]
fn a_fold_stops_at_its_first_error_and_does_not_recurse() {
    let language = language(CALLS);
    let sum = |text: &str| {
        language.tree(text).unwrap().try_fold(
            |leaf| {
                if leaf.name() == "N" {
                    leaf.text().parse::<u8>().map(u32::from)
                } else {
                    Ok(0)
                }
            },
            |_, values| Ok(values.into_iter().sum()),
        )
    };
    assert_eq!(sum("f(1, g(2, 3))"), Ok(6));
    assert!(sum("f(1, 300)").is_err());
    assert_eq!(
        sum(&("f(1,".repeat(50_000) + "0" + &")".repeat(50_000))),
        Ok(50_000)
    );
}
