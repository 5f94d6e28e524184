//! Tests of the LP reader.

use super::*;
use crate::read::mps::tests::{assert_refused, assert_survives_damage, describe};

fn parse(text: &str) -> Result<NamedModel, Error> {
    super::parse(text, Path::new("model"))
}

const SAMPLE: &str = r"\* two
lines *\
MAXIMISE
 gain: 3x + 2 e1 - x[1,-2] + 1e1x#1 + x + 5
s.t. \ the rows
 a: x + 2 + x =< 10
 b: -5 <= x(1,_2) - - x_1.0 <= 10
 e1 => -1
 c: -inf < 2 x
  + 1 < 3
 d: 0 >= -1
Bounds
 x free
 4 >= e1 >= -Infinity
 x[1,-2] = 2
 1 <= x_1.0
 x_1.0 <= 8
 x#1 <= 1
Generals
 x x#1
Binaries
 x(1,_2)
Semi-Continuous
 x_1.0
SOS
End
";

fn read(text: &str) -> Vec<String> {
    describe(&parse(text).unwrap())
}

#[test]
fn every_construct_is_read() {
    let expected = [
        "max 5",
        "4 x Integer -inf..inf",
        "2 e1 Continuous -inf..4",
        "-1 x[1,-2] Continuous 2..2",
        "10 x#1 Binary 0..1",
        "0 x(1,_2) Binary 0..1",
        "0 x_1.0 Continuous 0..8",
        "0 x_1.0_on Integer 0..1",
        "a: 2 x -inf..8",
        "b: 1 x(1,_2) 1 x_1.0 -5..10",
        ": 1 e1 -1..inf",
        "c: 2 x -inf..2",
        "d: -1..inf",
        ": 1 x_1.0 -8 x_1.0_on -inf..0",
        ": 1 x_1.0 -1 x_1.0_on 0..inf",
    ];
    assert_eq!(read(SAMPLE), expected);
    assert!(recognises(SAMPLE) && !recognises("NAME x\nROWS") && !recognises("{}"));
}

#[test]
fn sections_may_be_empty_and_banners_hide_nothing() {
    let text = "\\****\nmin\nst\n\\** rows\n x >= 1\n\\* note *\\\nbounds\nbin\ngen\nsemi\nend";
    assert_eq!(read(text), ["min 0", "0 x Continuous 0..inf", ": 1 x 1..inf"]);
}

#[test]
fn variables_may_be_named_like_keywords() {
    for name in ["st", "bin", "end", "bounds", "free", "max", "gen", "inf", "subject", "sos"] {
        let text = "min\n x + 2 y\nst\n x + y >= 1\n x: y +\n x <= 4\nbounds\n x <= 3\ngeneral\n x\nbinary\n y\nend";
        let expected: Vec<_> = read(text).iter().map(|line| line.replace('x', name)).collect();
        assert_eq!(read(&text.replace('x', name)), expected);
    }
    let unclear = "min\nx + bin\nst\ngeneral\nx\nbin\nx\nend";
    assert!(parse(unclear).unwrap_err().cause.contains("a heading or a name"));
}

#[test]
fn faults_are_reported_with_their_line() {
    let cases = [
        ("SOS\nEnd", "", 24, "cut off"),
        ("End", "End\nx", 27, "after `End`"),
        ("3x + 2", "3x 2", 4, "expected `+`"),
        ("x + 2 + x", "x x", 6, "expected `+`"),
        ("x + 2 + x", "2(x+e1)", 6, "brackets"),
        ("x + 2 + x", "x + 3/4", 6, "no meaning"),
        ("x + 2 + x", "x +", 6, "a number or a variable"),
        ("=< 10", "<= e1", 6, "right-hand side"),
        ("=< 10", "<= 2 e1", 6, "right-hand side"),
        ("=< 10", "<= 2 + e1", 6, "right-hand side"),
        ("=< 10", "<= nan", 6, "right-hand side"),
        ("e1 => -1", "1 <= e1", 8, "right-hand side"),
        ("-5 <=", "-5 >=", 7, "both"),
        ("Bounds", "Bounds:", 12, "a heading or a name"),
        ("+ 5", "+ [ x^2 ] / 2", 4, "quadratic"),
        ("a: x", "a: e1 = 1 -> x", 6, "indicator"),
        ("SOS", "SOS\n s: S1:: x:1", 26, "SOS"),
        (" x_1.0 <= 8", "", 24, "finite upper bound"),
    ];
    assert_refused(parse, SAMPLE, &cases);
}

#[test]
fn damaged_files_never_panic() {
    assert_survives_damage(parse, SAMPLE);
}
