//! What `planb` writes, and what it refuses to write over.

use crate::k_delete::LP;
use crate::networks::TNTP;
use crate::support::{Folder, Run};

#[test]
fn a_saved_result_is_the_printed_one_with_its_instance() {
    let folder = Folder::new();
    let printed = folder.write("result.json", "an earlier result").solve("solve crew.json --output result.json");
    let mut saved = folder.read_json("result.json");
    assert_eq!(saved.as_object_mut().unwrap().remove("instance"), Some(folder.read_json("crew.json")));
    assert_eq!(saved, printed);
}

#[test]
fn a_saved_instance_solves_to_the_same_value() {
    let folder = Folder::new();
    let flags = "--first-stage 33% --deviation 17% --gamma 1 --deletions 1 --locked a --save-instance saved.json";
    let built = folder.write("m.lp", LP).solve(&format!("k-delete m.lp {flags}"));
    let read = folder.solve("solve saved.json");
    assert_eq!((&read["objective"], &read["plans"]), (&built["objective"], &built["plans"]));
}

#[test]
fn an_input_is_never_replaced() {
    let folder = Folder::new();
    folder.write("m.lp", LP).write("a.txt", "1\n5\n");
    folder.write("town_net.tntp", TNTP).write("town_node.tntp", "node X Y ;\n1 0 0 ;\n");
    let town = "min-max-min town_net.tntp --source 1 --target 2 --deviation 5% --gamma 1 --plans 1";
    for (command, input) in [
        ("solve crew.json --output ./crew.json", "crew.json"),
        ("solve crew.json --save-instance crew.json", "crew.json"),
        ("k-delete m.lp --deviation 5% --gamma 1 --deletions 1 --output m.lp", "m.lp"),
        ("generate k-delete-assignment --size 1 --from a.txt --output a.txt", "a.txt"),
        (&format!("{town} --output town_node.tntp"), "town_node.tntp"),
        (&format!("{town} --save-instance town_node.tntp"), "town_node.tntp"),
    ] {
        let before = folder.read(input);
        folder.run(command).is_refused(&[input, "uses that file"]);
        assert_eq!(folder.read(input), before);
    }
}

#[cfg(unix)]
#[test]
fn an_input_is_not_replaced_through_a_link() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("crew.json", folder.path("link.json")).unwrap();
    folder.run("solve crew.json --output link.json").is_refused(&["link.json", "uses that file"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused() {
    let folder = Folder::new();
    folder.run("solve crew.json --output absent/r.json").is_refused(&["absent/r.json", "folder does not exist"]);
    folder.run("solve crew.json --output r.json --save-instance r.json").is_refused(&["r.json", "uses that file"]);
}

#[test]
fn bad_input_leaves_an_earlier_result_alone() {
    let folder = Folder::new();
    folder.write("r.json", "earlier").run("solve absent.json --output r.json").exits(2);
    assert_eq!(folder.read("r.json"), "earlier");
}

#[test]
fn a_closed_pipe_is_an_error_that_loses_no_result() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let output = folder.command("solve crew.json --output r.json").stdout(writer).output().unwrap();
    assert!(Run::from(output).exits(1).stderr.contains("error: cannot write to standard output"));
    assert_eq!(folder.read_json("r.json")["status"], "optimal");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_leaves_the_earlier_file() {
    let folder = Folder::new();
    let run = folder.run("solve crew.json --output /dev/full").exits(1);
    assert!(run.stderr.contains("/dev/full: cannot write it") && run.stdout.contains("207"), "{}", run.stderr);

    // To a writer, a limit on the size of files is a disk that fills up half-way.
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", "ulimit -f 1; exec \"$0\" solve crew.json --output r.json", env!("CARGO_BIN_EXE_planb")]);
    let output = limited.current_dir(folder.write("r.json", "earlier").path(".")).output().unwrap();
    assert!(Run::from(output).exits(1).stderr.contains("r.json: cannot write it"));
    assert_eq!(folder.read("r.json"), "earlier");
}

#[test]
fn a_generated_instance_is_the_same_printed_or_saved() {
    let (folder, command) = (Folder::new(), "generate k-delete-facility --sites 3 --customers 5 --seed 4");
    folder.run(&format!("{command} --output g.json")).exits(0);
    assert_eq!(folder.run(command).exits(0).stdout, folder.read("g.json"));
    folder.solve("solve g.json");
}

#[test]
fn a_result_without_a_plan_keeps_the_one_that_had_a_plan() {
    let folder = Folder::new();
    let stop_at_once = || folder.run("solve crew.json --time-limit 0 --output r.json").exits(4).stderr;
    let first = folder.save("crew.json");
    assert!(stop_at_once().contains("r.previous.json"));
    assert_eq!(folder.read_json("r.json")["status"], "no-plan");
    assert!(folder.read_json("r.json")["warnings"][0].as_str().unwrap().contains("r.previous.json"));

    // Neither a result that has no plan nor one that gives way to a new plan is kept.
    assert!(!stop_at_once().contains("warning"));
    folder.save("routes.json");
    let second = folder.save("vans.json");
    assert!(!folder.path("r.previous-2.json").exists());

    assert!(stop_at_once().contains("r.previous-2.json"));
    assert_eq!(folder.read_json("r.previous.json"), first);
    assert_eq!(folder.read_json("r.previous-2.json"), second);
}

#[test]
fn a_plan_that_cannot_be_kept_is_not_replaced() {
    // The name has no room for a suffix.
    let (folder, name) = (Folder::new(), "r".repeat(250));
    folder.solve(&format!("solve crew.json --output {name}"));
    let run = folder.run(&format!("solve crew.json --time-limit 0 --json --output {name}")).exits(1);
    assert!(run.stderr.contains("left as it was"), "{}", run.stderr);
    assert_eq!(run.json()["status"], "no-plan");
    assert_eq!(folder.read_json(&name)["status"], "optimal");
}

#[test]
fn a_sweeps_default_chart_replaces_only_a_sweeps_chart() {
    let (folder, drawing) = (Folder::new(), "<svg>\n<circle/>\n</svg>");
    let run = folder.write("t.svg", drawing).run("sweep crew.json --gamma 0,1 --output t.csv --json").exits(0);
    assert!(run.stderr.contains("t-2.svg"), "{}", run.stderr);
    assert!(folder.read("t-2.svg").contains("gamma"));

    folder.run("sweep bakery.json --plans 1,2 --output t.csv").exits(0);
    assert!(folder.read("t-2.svg").contains("plans") && !folder.path("t-3.svg").exists());
    assert_eq!(folder.read("t.svg"), drawing);

    folder.run("sweep crew.json --gamma 0,1 --output t.csv --chart t.svg").exits(0);
    assert!(folder.read("t.svg").contains("gamma"));
}
