//! Where two features meet.

use serde_json::json;

use crate::harness::Store;

#[test]
fn a_specifier_resolves_when_no_weave_fits_the_cache() {
    let store = Store::new();
    let _served = store.serve_with(&["--cache", "0"]);
    store.put("hello", "Hallo");
    assert_eq!(store.json(&["show", "hello", "!-ad03"])["text"], "Ha");
}

#[test]
fn a_yarn_that_joins_has_a_code_at_once() {
    let store = Store::new();
    let _served = store.serve();
    store.put("hello", "Hallo");
    assert_eq!(store.json(&["ref", "hello:0..1"])["specifier"], "#ad01+ad01");
    store.ok(&["edit", "hello", "--at", "0", "--insert", "¡", "--as", "Bob"]);
    assert_eq!(store.json(&["ref", "hello:0..2"])["specifier"], "#Bo01+ad01");
}

#[test]
fn a_quote_in_a_branch_is_a_connection_under_the_name_of_the_branch() {
    let store = Store::new();
    store.put("source", "the sea");
    store.put("notes", "Seen: ");
    store.ok(&["quote", "source:4..7", "--into", "notes", "--branch", "more", "--at", "6"]);
    let works = &store.json(&["connections", "source"])["works"];
    assert_eq!(works[0]["work"], "notes=more");
    assert_eq!(works[0]["ranges"], json!([[4, 7]]));
}

#[test]
fn a_branch_that_becomes_a_work_can_take_its_old_label_again() {
    let store = Store::new();
    store.put("a", "the sea");
    store.ok(&["edit", "a", "--branch", "b", "--at", "0", "--insert", "by ", "--label", "done"]);
    store.ok(&["rename", "a=b", "c"]);
    store.ok(&["label", "c@2", "done"]);
    assert_eq!(store.json(&["log", "c"])["revisions"][1]["labels"], json!(["done"]));
    store.ok(&["check"]);
}

#[test]
fn a_date_that_the_api_cannot_tell_is_not_imported() {
    let store = Store::new();
    let file = r#"<!--{VTML NAME="old"}--><!--{ATTR ID=1 VERS=1 DATE="-000100-01-01T00:00:00Z"}-->
<!--{INS ATT=1}-->An oak.<!--{/INS}--><!--{/VTML}-->"#;
    store.write("old.vtml", file);
    let ran = store.run(&["import", "vtml", "old.vtml"]);
    assert!(ran.status == 1 && ran.stderr.contains("years 1 to 9999"), "{ran:?}");
}
