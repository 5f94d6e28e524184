//! Tests of the MPS reader, and the helpers that the LP reader's tests share.

use planb_core::internal::Random;

use super::*;

type Parse = fn(&str) -> Result<NamedModel, Error>;

fn parse(text: &str) -> Result<NamedModel, Error> {
    super::parse(text, Path::new("model"))
}

/// The objective, then each variable, then each row, on a line each.
pub(crate) fn describe(named: &NamedModel) -> Vec<String> {
    let (model, names) = (named.model(), named.variable_names());
    let mut lines = vec![format!("{} {}", model.sense.name(), model.constant)];
    for (v, name) in model.variables.iter().zip(names) {
        lines.push(format!("{} {name} {:?} {}..{}", v.cost, v.kind, v.lower, v.upper));
    }
    for (row, name) in model.rows.iter().zip(named.row_names()) {
        let terms: String = row.terms.iter().map(|&(at, value)| format!("{value} {} ", names[at])).collect();
        lines.push(format!("{}: {terms}{}..{}", name.as_deref().unwrap_or(""), row.lower, row.upper));
    }
    lines
}

/// Each case replaces a piece of the sample, and gives the line and a part of the cause.
pub(crate) fn assert_refused(parse: Parse, sample: &str, cases: &[(&str, &str, usize, &str)]) {
    for (old, new, line, cause) in cases {
        let error = parse(&sample.replacen(old, new, 1)).expect_err(new);
        assert!(error.place == format!("line {line}") && error.cause.contains(cause), "{new}: {error}");
    }
}

/// Every cut is refused, and no mangling panics.
pub(crate) fn assert_survives_damage(parse: Parse, sample: &str) {
    for (cut, _) in sample.trim_end().char_indices() {
        assert!(parse(&sample[..cut]).is_err(), "{}", &sample[..cut]);
    }
    let pieces: Vec<_> = "\n| |é|-|+|:|<=|=|\\*|*\\|\\|[|(|.|e|0|1e999|nan|inf|\nend\n|\nRHS\n".split('|').collect();
    let mut random = Random::new(1);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut text: Vec<char> = sample.chars().collect();
        for _ in 0..=random.below(3) {
            let start = random.below(text.len());
            let end = text.len().min(start + random.below(6));
            let piece = if random.chance(0.7) { pieces[random.below(pieces.len())] } else { "" };
            text.splice(start..end, piece.chars());
        }
        refused += usize::from(parse(&String::from_iter(text)).is_err());
    }
    assert!((1..3000).contains(&refused));
}

const FREE: &str = "* a comment
NAME sample
OBJSENSE
 MAX
OBJNAME gain
ROWS
 N other
 N gain
 L l
 G g
 E up
 E down
COLUMNS
 m 'MARKER' 'INTORG'
 a gain 1 l 2
 b other 5 g 1D1
 m 'MARKER' 'INTEND'
 c up 1 down -1
 d gain 2
 e gain 0
 f gain 0
 h gain 0
 i gain 0
 s gain 3
RHS
 r gain 7 l 4
 g 1
 second l 99
RANGES
 l -3 g -2
 up 5 down -5
BOUNDS
 LO B b 1
 UP B c -2
 FR B d
 BV e
 LI f -1
 UI f 1
 MI B h
 PL B h
 FX B i 2.5
 LO B s 2
 SC B s 6
 UP second a 9
ENDATA
";

const FIXED: &str = "NAME          two words
ROWS
 N  my cost
 G  row é
COLUMNS
    x 1       my cost   1.5            row é     2
RHS
              row é     4
BOUNDS
 UP           x 1       3
ENDATA
";

#[test]
fn the_free_layout_is_read_with_every_convention() {
    let expected = [
        "max -7",
        "1 a Binary 0..1",
        "0 b Integer 1..inf",
        "0 c Continuous -inf..-2",
        "2 d Continuous -inf..inf",
        "0 e Binary 0..1",
        "0 f Integer -1..1",
        "0 h Continuous -inf..inf",
        "0 i Continuous 2.5..2.5",
        "3 s Continuous 0..6",
        "0 s_on Integer 0..1",
        "l: 2 a 1..4",
        "g: 10 b 1..3",
        "up: 1 c 0..5",
        "down: -1 c -5..0",
        ": 1 s -6 s_on -inf..0",
        ": 1 s -2 s_on 0..inf",
    ];
    assert_eq!(describe(&parse(FREE).unwrap()), expected);
    assert_eq!(parse(&FREE.replace("OBJSENSE\n", "OBJSENSE")), parse(FREE));
    assert_eq!(parse(&FREE.replace("\n ", "\n")), parse(FREE));
    assert!(recognises(FREE) && recognises(FIXED) && !recognises("Minimize\n x") && !recognises("name,cost"));
}

#[test]
fn the_fixed_layout_allows_spaces_in_names() {
    assert_eq!(describe(&parse(FIXED).unwrap()), ["min 0", "1.5 x 1 Continuous 0..3", "row é: 2 x 1 4..inf"]);
    assert_refused(parse, FIXED, &[("x 1       3", "x 2       3", 10, "did you mean `x 1`")]);
}

#[test]
fn faults_are_reported_with_their_line() {
    let cases = [
        ("ENDATA", "", 44, "cut off"),
        ("OBJNAME gain", "OBJNAME l", 5, "not an N row"),
        (" G g", " G l", 10, "twice"),
        ("d gain 2", "d gain 2 gain 2", 19, "twice"),
        ("d gain 2", "d gian 2", 19, "did you mean `gain`"),
        ("d gain 2", "d gain NaN", 19, "not a number"),
        ("d gain 2", "d gain inf", 19, "finite"),
        ("\n g 1\n", "\n l 1\n", 27, "twice"),
        ("PL B h", "MI B h", 40, "twice"),
        ("c -2", "c", 34, "needs a number"),
        ("s 6", "s 1e30", 43, "finite upper bound"),
        ("ENDATA", "SOS\nENDATA", 45, "SOS"),
        ("ENDATA", "INDICATORS\nENDATA", 45, "indicator"),
        ("ENDATA", "ENDATA\nQUADOBJ", 46, "quadratic"),
    ];
    assert_refused(parse, FREE, &cases);
}

#[test]
fn damaged_files_never_panic() {
    assert_survives_damage(parse, FREE);
    assert_survives_damage(parse, FIXED);
}
