use entweave_sdk::{Client, Ends, Span};
use serde_json::json;

use crate::harness::{Local, Store, quoting, type_after};

#[tokio::test]
async fn connections_lie_in_the_text_asked_about_and_only_readable_ones_count() {
    let local = Local::start().await;
    let alice = local.user("alice").await;
    local.put("fable", "The fox saw grapes.").await.unwrap();
    quoting(&local, "digest", Span::words("fable", "fox saw")).await;
    local.fork("fable", "variant").await.unwrap();
    local.put("diary", "").private(true).await.unwrap();
    let quote = entweave_sdk::Edits::new().quote(0, [Span::words("fable", "The")]);
    local.edit("diary", quote).await.unwrap();
    let open = Ends::new().span("about", Span::words("fable", "grapes"));
    local.create_link(open, &["gloss"]).await.unwrap();
    let hidden = Ends::new().span("about", Span::words("fable", "saw")).span("note", "diary");
    local.create_link(hidden, &[]).await.unwrap();
    type_after(&local, "fable", "admin", "fox", " never").await;

    let found = alice.connections("fable").await.unwrap();
    let works: Vec<_> = found.works.iter().map(|it| (&*it.holder.work, &it.ranges[..])).collect();
    assert_eq!(works, [("digest", &[4..7, 13..17][..])]);
    let ends: Vec<_> = found.links.iter().map(|it| (&*it.end, &it.ranges[..])).collect();
    assert_eq!(ends, [("about", &[18..24][..])]);
    assert!(!found.incomplete);

    let all = local.connections("fable").await.unwrap();
    assert_eq!((all.works.len(), all.links.len()), (2, 3));
    let glosses = local.connections("fable").filter("type:gloss").await.unwrap();
    assert_eq!((glosses.works.len(), glosses.links.len()), (0, 1));
}

#[tokio::test]
async fn recent_works_come_latest_first_and_once_each() {
    let local = Local::start().await;
    let alice = local.user("alice").await;
    for (name, text) in [("a", "1"), ("b", "1"), ("c", "1"), ("d", "1"), ("b", "2")] {
        local.put(name, text).await.unwrap();
    }
    local.retire("c").await.unwrap();
    // More than is read of the log at a time.
    for count in 0..260 {
        local.put("secret", count.to_string()).private(true).await.unwrap();
    }
    let names = async |client: &Client, count| {
        let works = client.recent_works(count).await.unwrap();
        works.into_iter().map(|work| work.name).collect::<Vec<_>>()
    };
    assert_eq!(names(&alice, 10).await, ["b", "d", "a"]);
    assert_eq!(names(&local, 2).await, ["secret", "b"]);
}

#[test]
fn the_command_lists_connections_and_recent_works() {
    let store = Store::new();
    store.put("notes", "");
    store.put("essay", "an old man");
    store.ok(&["quote", "essay:3..6", "--into", "notes", "--at", "0"]);
    let works = json!([{"work": "notes", "ranges": [[3, 6]]}]);
    assert_eq!(store.json(&["connections", "essay"])["works"], works);
    let table = store.ok(&["connections", "essay"]);
    assert!(table.contains("also in notes") && table.contains("old"), "{table}");
    assert_eq!(store.json(&["ls", "--recent", "2"])["works"][0]["work"], "notes");
}
