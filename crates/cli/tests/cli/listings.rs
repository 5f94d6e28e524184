//! What planb says about itself: its methods, its help and its completions.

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

#[test]
fn every_help_has_an_example() {
    let folder = Folder::new();
    let mut commands = vec![String::new()];
    let mut seen = 0;
    while let Some(command) = commands.pop() {
        let help = folder.run(&format!("{command} --help")).exits(0).stdout;
        assert!(
            help.split_once("Example").is_some_and(|(_, rest)| rest.contains(&format!("planb{command} "))),
            "{help}"
        );
        let listed = help.lines().skip_while(|line| !["Commands:", "Kinds:"].contains(line)).skip(1);
        let names = listed.take_while(|line| !line.is_empty()).filter_map(|line| line[2..].split(' ').next());
        commands.extend(names.filter(|name| !["", "help"].contains(name)).map(|name| format!("{command} {name}")));
        seen += 1;
    }
    assert!(seen > 20);
}

#[test]
fn the_usual_shells_get_completions() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("min-max-min") && script.contains("observed"), "{shell}");
    }
}
