//! Cuts what a call streams to the server into parts.

use std::{iter, sync::Arc};

/// Well under the 4 MiB that gRPC proxies allow a message by default.
pub(crate) const PART_BYTES: usize = 1 << 20;

/// The data is shared, so that a retry can cut it again.
pub(crate) fn byte_parts(data: Arc<Vec<u8>>) -> impl Iterator<Item = Vec<u8>> {
    let starts = (0..data.len()).step_by(PART_BYTES);
    starts.map(move |from| data[from..data.len().min(from + PART_BYTES)].to_vec())
}

/// The same, but never within a character.
pub(crate) fn text_parts(text: Arc<String>) -> impl Iterator<Item = String> {
    let mut from = 0;
    iter::from_fn(move || {
        let to = text.floor_char_boundary(from + PART_BYTES);
        let part = text[from..to].to_owned();
        from = to;
        (!part.is_empty()).then_some(part)
    })
}
