//! The `tntp` and `hkw-paths` layouts.

use serde_json::json;

use crate::support::Folder;

/// Nodes 1 to 3 are zones. The quickest way from 1 to 2 leads through zone 3; those through 4 and 5 take 10.
pub(crate) const TNTP: &str = "\
<NUMBER OF NODES> 5
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 6
<END OF METADATA>

~ tail head capacity length time
4 2 900 1 0 0.15 4 0 0 1 ;
1 4 900 1 10 0.15 4 0 0 1 ;
1 5 900 1 10 0.15 4 0 0 1 ;
5 2 900 1 0 0.15 4 0 0 1 ;
1 3 900 1 1 0.15 4 0 0 1 ;
3 2 900 1 1 0.15 4 0 0 1 ;
";
/// Two arcs of length 5 lead to the target, and a shorter one leads back.
const HKW: &str = "InstanceID\nbend\nNumNodes\n3\nNumEdges\n3\nCoords\n0 0\n3 4\n6 0\n\
                   Incidencematrix\n1 -1 0\n0 1 -1\n-1 0 1\nStartNode\n1\nTargetNode\n3\n";
const RULES: &str = "--gamma 1 --deletions 0";

#[test]
fn an_hkw_file_is_directed_and_deviates_by_half_unless_told() {
    let folder = Folder::new();
    let result = folder.write("net", HKW).solve(&format!("k-delete net {RULES} --save-instance i.json"));
    assert_eq!((&result["objective"], &result["plans"]), (&json!(12.5), &json!([{"x[0,1]": 1, "x[1,2]": 1}])));
    assert_eq!(folder.read_json("i.json")["base"]["coordinates"], json!([[0, 0], [3, 4], [6, 0]]));
    assert_eq!(folder.solve(&format!("k-delete net {RULES} --deviation 100%"))["objective"], 15.0);
}

#[test]
fn a_tntp_path_may_end_at_a_zone_but_not_cross_one() {
    let folder = Folder::new();
    let solve = |ends| folder.write("net", TNTP).solve(&format!("k-delete net {RULES} --deviation 50% {ends}"));
    assert_eq!(solve("--source 1 --target 2")["objective"], 15.0);
    assert_eq!(solve("--source 1 --target 3")["plans"], json!([{"x[1,3]": 1}]));
}

#[test]
fn tntp_coordinates_are_taken_if_they_are_whole() {
    let folder = Folder::new();
    let coordinates = |nodes: &str| {
        folder.write("town_net.tntp", TNTP).write("town_node.tntp", nodes);
        let flags = "--deviation 50% --source 1 --target 2 --save-instance i.json";
        folder.solve(&format!("k-delete town_net.tntp {RULES} {flags}"));
        folder.read_json("i.json")["base"]["coordinates"].clone()
    };
    assert_eq!(coordinates("node X Y ;\n2 9 0 ;\n1 0 0 ;\n3 4 0 ;\n4 4 3 ;\n5 4 -3 ;\n")[1], json!([9, 0]));
    assert_eq!(coordinates("node X Y ;\n1 0 0 ;\n"), json!(null));
}

#[test]
fn the_ends_of_a_path_are_checked() {
    let run = |text, ends| Folder::new().write("net", text).run(&format!("k-delete net {RULES} --deviation 5% {ends}"));
    run(TNTP, "--source 1").is_refused(&["net: ", "--target"]);
    run(TNTP, "--source 1 --target 77").is_refused(&["net: ", "--target", "`77`"]);
    run(HKW, "--source 1").is_refused(&["net: ", "--source", "hkw-paths"]);
}

#[test]
fn faults_in_networks_name_their_line() {
    let ends = "--source 1 --target 2";
    let cases = [
        (TNTP.replace("LINKS> 6", "LINKS> 7"), ends, "line 12", "cut off"),
        (TNTP.replace("3 2 900 1 1 0.15 4 0 0 1 ;\n", "3 2 900 1 1"), ends, "line 12", "cut off"),
        (TNTP.replace("1 5 900 1 10", "1 5 900 1 -10"), ends, "line 9", "negative"),
        (TNTP.replace("1 5 900", "1 6 900"), ends, "line 9", "`6`"),
        (HKW.replace("0 1 -1", "0 1 1"), "", "line 13", "incidence"),
        (HKW.replace("TargetNode\n3", "TargetNode\n4"), "", "line 18", "no node 4"),
        (HKW.replace("TargetNode\n3\n", ""), "", "line 16", "cut off"),
    ];
    for (text, ends, place, cause) in cases {
        let run = Folder::new().write("net", text).run(&format!("k-delete net {RULES} --deviation 5% {ends}"));
        run.is_refused(&["net: ", place, cause]);
    }
}
