//! No module of the command imports itself by way of others.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The text of a module, which is a file or a folder.
fn source(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// The first name of each path from `crate::`, also in a list.
fn imports(source: &str) -> BTreeSet<String> {
    let paths = source.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    let in_name = |c: &char| c.is_alphanumeric() || *c == '_';
    paths.map(|path| path.trim_start().chars().take_while(in_name).collect()).collect()
}

#[test]
fn imports_only_lead_downwards() {
    let paths = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap();
    let module =
        |path: &Path| (path.file_stem().unwrap().display().to_string(), imports(&source(path)));
    let mut left: BTreeMap<_, _> = paths.map(|entry| module(&entry.unwrap().path())).collect();
    assert!(left["run"].contains("job") && left["run"].contains("signals"));
    while let Some(lowest) = left
        .keys()
        .find(|&name| left[name].iter().all(|import| import == name || !left.contains_key(import)))
    {
        left.remove(&lowest.clone());
    }
    assert!(left.is_empty(), "some of these form a circle: {left:#?}");
}
