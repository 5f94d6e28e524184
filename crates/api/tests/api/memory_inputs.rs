//! Content in memory gives what the same file does.

use std::fs;

use planb_api::{
    Action, Backend, BaseSource, Cell, Control, Error, Input, KAdaptSource, KDeleteSource, MinMaxMinSource, NamedModel,
    Observation, Source,
};

use crate::{example, example_path, solved};

fn with_deviation(input: Input) -> BaseSource {
    let mut base = BaseSource::new(input);
    base.deviation = Some(50.0);
    base
}

#[test]
fn a_model_and_a_table_may_be_text_or_values() {
    let [model, table] = ["bakery.lp", "bakery.csv"].map(example_path);
    let from_files = KAdaptSource::new(&model, &table, 2);
    let named = Input::model("bakery", NamedModel::read(&model, None).unwrap());
    let from_memory = KAdaptSource::new(named, Input::bytes("days", fs::read(&table).unwrap()), 2);
    assert_eq!(from_memory.build().unwrap(), from_files.build().unwrap());
    assert_eq!((from_files.files(), from_memory.files()), (vec![model, table], vec![]));
}

#[test]
fn cells_are_read_as_a_sheet_is() {
    let cells = |last: f64| Input::cells("m", [[4.0, 6.0], [5.0, last]].map(|row| row.map(Cell::Number)));
    let build = |input| KDeleteSource::new(with_deviation(input), 1, 0).build();
    assert_eq!(build(cells(9.5)).unwrap(), build(Input::text("m", "4,6\n5,9.5")).unwrap());
    assert_eq!(build(cells(f64::INFINITY)).unwrap(), build(Input::text("m", "4,6\n5,")).unwrap());
    let Err(Error::Input(fault)) = build(cells(f64::NEG_INFINITY)) else { panic!("an infinite gain was taken") };
    assert!(fault.to_string().starts_with("m: line 2"), "{fault}");
}

#[test]
fn warnings_go_from_the_input_to_the_result() {
    let roads = Input::text("roads", "from,to,cost,colour\nA,B,1,red");
    let refusal = MinMaxMinSource::new(with_deviation(roads.clone()), 1.0, 2).build().unwrap_err();
    assert!(refusal.to_string().contains("give `source` and `target`"), "{refusal}");

    let mut base = with_deviation(roads);
    base.source = Some("A".into());
    base.target = Some("B".into());
    let instance = MinMaxMinSource::new(base, 1.0, 2).build().unwrap();
    assert!(matches!(&instance.warnings[..], [warning] if warning.contains("colour")), "{:?}", instance.warnings);
    assert_eq!(solved(&instance).warnings, instance.warnings);
}

#[test]
fn an_observation_may_be_values_by_name() {
    let decide = |name: &str, values: &[(&str, f64)]| {
        solved(&example(name)).decide(&Observation::values(values.to_vec()), &Backend::default(), &Control::new())
    };
    let overrun = decide("crew.json", &[("x[Ada,bridge]", 900.0)]).unwrap();
    assert!(matches!(&overrun.action, Action::Cancel { deleted, .. } if deleted == &["x[Ada,bridge]"]));
    assert!(overrun.surprise.is_some() && overrun.warnings.len() == 1);

    let calm = decide("depots.json", &[]).unwrap();
    assert!(decide("depots.json", &[("rush", 1.0)]).unwrap().value > calm.value);
    for wrong in [("x[Ada,brigde]", 1.0), ("x[Ada,bridge]", f64::NAN)] {
        assert!(matches!(decide("crew.json", &[wrong]), Err(Error::Input(_))), "{wrong:?}");
    }
}
