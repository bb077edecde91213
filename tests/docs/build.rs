//! Wraps each Rust example of `docs/api.md` in the lines that give it a server and a `client`.
//! In the page itself they would show, since only rustdoc hides lines.

use std::{env, error::Error, fs, path::Path};

const PAGE: &str = "../../docs/api.md";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed={PAGE}");
    let mut examples = String::new();
    for block in fs::read_to_string(PAGE)?.split("\n```rust").skip(1) {
        let (attributes, rest) = block.split_once('\n').ok_or("an example has no lines")?;
        let (code, _) = rest.split_once("\n```").ok_or("an example has no end")?;
        examples += &format!(
            "```rust{attributes}\n\
             entweave_test_docs::run(async |client| {{\n{code}\nOk(())\n}});\n\
             ```\n"
        );
    }
    if examples.is_empty() {
        return Err(format!("{PAGE} has no Rust example").into());
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("api.md"), examples)?)
}
