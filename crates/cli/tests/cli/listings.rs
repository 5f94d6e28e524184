//! `planb methods`.

use crate::support::Folder;

#[test]
fn every_family_lists_an_exact_auto_first() {
    let folder = Folder::new();
    let (families, text) = (folder.run("methods --json").exits(0).json(), folder.run("methods").exits(0).stdout);
    assert!(
        ["k-delete", "min-max-min", "k-adapt", "adjustable", "recoverable"]
            .iter()
            .all(|&family| families[family].is_array())
    );
    for (family, methods) in families.as_object().unwrap() {
        assert!(text.contains(family));
        assert_eq!((methods[0]["name"].as_str(), methods[0]["exact"].as_bool()), (Some("auto"), Some(true)));
        for method in methods.as_array().unwrap() {
            assert!(method["exact"].is_boolean());
            assert!(["name", "description"].iter().all(|&field| text.contains(method[field].as_str().unwrap())));
        }
    }
}
