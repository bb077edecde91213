//! The JSON forms of what several commands print.

use std::{ops::Range, time::SystemTime};

use entweave_sdk::{End, Hit, Link, Revision, Written};
use jiff::Timestamp;
use serde_json::{Value, json};

pub fn list<T>(items: &[T], form: impl Fn(&T) -> Value) -> Value {
    items.iter().map(form).collect()
}

pub fn strings(items: &[impl ToString]) -> Value {
    list(items, |item| item.to_string().into())
}

pub fn written(written: &Written) -> Value {
    json!({
        "work": written.work,
        "revision": written.revision,
        "edition": written.edition.as_str(),
        "weft": written.weft.to_string(),
        "length": written.length,
        "changed": written.changed,
    })
}

pub fn revision(revision: &Revision) -> Value {
    json!({
        "revision": revision.revision,
        "edition": revision.edition.as_str(),
        "author": revision.author,
        "time": time(revision.time),
        "message": revision.message,
        "length": revision.length,
        "parents": list(&revision.parents, |p| json!({"work": p.work, "revision": p.revision})),
        "labels": revision.labels,
        "endorsements": strings(&revision.endorsements),
    })
}

pub fn hit(hit: &Hit) -> Value {
    json!({
        "work": hit.work,
        "revision": hit.revision,
        "edition": hit.edition.as_str(),
        "ranges": list(&hit.ranges, |range| json!([range.start, range.end])),
        "indirect": hit.indirect,
    })
}

pub fn link(link: &Link) -> Value {
    let end = |end: &End| json!({"name": end.name, "made_on": list(&end.made_on, hit), "links": strings(&end.links)});
    json!({
        "link": link.id.as_str(),
        "revision": link.revision,
        "author": link.author,
        "time": time(link.time),
        "ends": list(&link.ends, end),
        "endorsements": strings(&link.endorsements),
        "removed": link.removed,
    })
}

/// `{from, to}`, followed by the fields of `rest`.
pub fn ranged(range: &Range<u64>, rest: Value) -> Value {
    joined(json!({"from": range.start, "to": range.end}), rest)
}

/// The fields of two objects.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut first, second) {
        fields.extend(more);
    }
    first
}

fn time(time: SystemTime) -> String {
    Timestamp::try_from(time).unwrap_or_default().to_string()
}
