//! The JSON forms of what several commands print.

use std::{ops::Range, time::SystemTime};

use entweave_sdk::{End, Hit, Link, Revision, Written};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Value, json};

pub fn list<T>(items: &[T], form: impl Fn(&T) -> Value) -> Value {
    items.iter().map(form).collect()
}

/// The API has an empty name or revision 0 where there is none, and our JSON has null.
pub fn or_null<T: Default + PartialEq + Serialize>(value: T) -> Value {
    json!((value != T::default()).then_some(value))
}

pub fn strings(items: &[impl ToString]) -> Value {
    list(items, |item| item.to_string().into())
}

/// Each as `[from, to]`.
pub fn ranges(ranges: &[Range<u64>]) -> Value {
    list(ranges, |range| json!([range.start, range.end]))
}

/// A write that merged, with the places that both sides changed.
pub fn merged(result: &Written, conflicts: &[Range<u64>]) -> Value {
    let conflicts = list(conflicts, |range| ranged(range, json!({})));
    joined(written(result), json!({"conflicts": conflicts}))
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
        "work": or_null(hit.work.as_str()),
        "revision": or_null(hit.revision),
        "edition": or_null(hit.edition.as_str()),
        "ranges": ranges(&hit.ranges),
        "indirect": hit.indirect,
    })
}

pub fn link(link: &Link) -> Value {
    let end = |End { name, made_on, links, .. }: &End| {
        let made_on = list(made_on, hit);
        json!({"name": name, "made_on": made_on, "links": strings(links)})
    };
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

pub fn time(time: SystemTime) -> String {
    Timestamp::try_from(time).unwrap_or_default().to_string()
}
