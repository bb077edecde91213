//! What this release does with the records of a later one.

use super::*;
use crate::{
    OpenError,
    error::Reason,
    schema::{
        FORMAT, Table,
        tables::{ALL, About, Names},
        with_checksum,
    },
};

fn raise_format(bench: &Bench) {
    // Nothing but its first field is as this release writes it.
    let (key, record) = (About::key(&()), vec![FORMAT as u8 + 1, 0xFF, 0xFF]);
    bench.set([(key.clone(), Some(with_checksum(&key, record)))]);
}

fn everything(bench: &Bench) -> Vec<(Bytes, Bytes)> {
    ALL.iter().flat_map(|table| bench.rows(table.tag)).collect()
}

#[test]
fn a_store_of_a_later_format_is_refused_untouched() {
    let bench = Bench::new();
    put(&bench.server(), "a", "the sea");
    raise_format(&bench);
    let before = everything(&bench);

    let store = Faulty { store: bench.store.clone(), faults: bench.faults.clone() };
    let refusal = Domain::open(Box::new(store), 1 << 20).err().unwrap();
    assert!(matches!(refusal, OpenError::NewerFormat { found: 2, known: 1 }), "{refusal}");
    assert_eq!(everything(&bench), before);
}

#[test]
fn a_running_server_stops_serving_a_store_that_another_has_upgraded() {
    let bench = Bench::new();
    let domain = bench.server();
    put(&domain, "a", "the sea");
    let before = std::cell::OnceCell::new();
    let overtaken = write(&domain, "", |view, options| {
        let edited = view.edit(&work("a"), &[insert(0, "by ")], &At::Head, options);
        raise_format(&bench);
        before.get_or_init(|| everything(&bench));
        edited
    });

    for error in [overtaken.unwrap_err(), text(&domain, "a").unwrap_err()] {
        assert_eq!(error.reason, Reason::Unavailable);
        assert!(error.message.contains("format 2"), "{error}");
    }
    assert_eq!(Some(&everything(&bench)), before.get());
}

#[test]
fn a_record_with_bytes_to_spare_is_unreadable() {
    let key = Names::key(&"a".to_owned());
    assert_eq!(Names::decode(&key, &with_checksum(&key, vec![7])).unwrap().0, 7);
    let error = Names::decode(&key, &with_checksum(&key, vec![7, 0])).unwrap_err();
    assert_eq!(error.reason, Reason::Damaged);
}
