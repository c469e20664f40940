//! The folders of `src` are layers, and imports point down.

use std::path::{Path, PathBuf};

/// Each folder, and those that it may import. `docs/architecture.md` has the same table.
const LAYERS: [(&str, &str); 11] = [
    ("harness", "web demo app store output workflow intake engine common"),
    ("cli", "web demo app output workflow intake engine common"),
    ("web", "app output workflow intake engine common"),
    ("demo", "app output workflow intake engine common"),
    ("app", "store output workflow intake engine common"),
    ("store", "workflow intake engine common"),
    ("output", "workflow intake engine common"),
    ("workflow", "engine common"),
    ("intake", "engine common"),
    ("engine", "common"),
    ("common", ""),
];

/// What only some folders may do, by the words that show it.
const POWERS: [(&str, &str); 5] = [
    ("diesel::", "store"),
    ("actix_web::", "web harness"),
    ("lettre::", "app"),
    ("std::fs", "cli app store intake output harness web"),
    ("Utc::now", "common"),
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The folders that `code` names. It is `depth` modules down, and so that many `super`s reach the crate.
fn imports(code: &str, depth: usize) -> Vec<&str> {
    let up = "super::".repeat(depth);
    let mut found = Vec::new();
    for rest in code.split("crate::").skip(1).chain(code.split(&up).skip(1)) {
        let mut nesting = 0;
        for item in rest.split_inclusive(['{', ',', '}']) {
            let name = item.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap();
            found.extend(Some(name).filter(|_| nesting <= 1 && !name.is_empty()));
            nesting += i32::from(item.ends_with('{')) - i32::from(item.ends_with('}'));
            if nesting == 0 || !rest.starts_with('{') {
                break;
            }
        }
    }
    found
}

#[test]
fn an_import_is_found_however_it_is_written() {
    let code = "use crate::{web, app::{a, b}, store};\nuse crate::cli::{x, y};\nfn f() { super::super::demo::g(1, z) }";
    assert_eq!(imports(code, 2), ["web", "app", "store", "cli", "demo"]);
}

#[test]
fn no_folder_imports_one_above_it_or_does_the_work_of_another() {
    let mut faults = Vec::new();
    for path in files(Path::new("src")) {
        let parts: Vec<&str> = path.iter().skip(1).map(|part| part.to_str().unwrap()).collect();
        let is_a_test = parts.iter().any(|part| part.contains("tests") || *part == "mutation.rs");
        if is_a_test || ["lib.rs", "main.rs"].contains(&parts[0]) {
            continue;
        }
        let (layer, below) =
            LAYERS.into_iter().find(|(name, _)| *name == parts[0]).expect("a folder that is no layer");
        let source = std::fs::read_to_string(&path).unwrap();
        let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let depth = parts.len() - usize::from(parts.ends_with(&["mod.rs"]));
        let is_in = |list: &str, name: &str| list.split(' ').any(|own| own == name);
        for name in imports(code, depth).into_iter().filter(|name| *name != layer && !is_in(below, name)) {
            faults.push(format!("{} imports {name}", path.display()));
        }
        for (words, _) in
            POWERS.into_iter().filter(|(words, layers)| code.contains(words) && !is_in(layers, layer))
        {
            faults.push(format!("{} uses {words}", path.display()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
