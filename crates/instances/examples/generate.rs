//! Generates a k-delete instance and prints it as a `planb/1` file, which `planb solve` takes.
#![allow(clippy::print_stdout)]

use planb_instances::generate::{KDeleteRecipe, k_delete_assignment};
use planb_instances::{Error, Instance};

fn main() -> Result<(), Error> {
    let (gamma_share, deletion_share, seed) = (0.5, 0.25, 1);
    let mut instance = Instance::from(k_delete_assignment(4, &KDeleteRecipe::new(gamma_share, deletion_share, seed))?);
    instance.name = Some("four crews".into());

    let file = instance.to_json();
    assert_eq!(Instance::from_json(&file)?, instance);
    print!("{file}");
    Ok(())
}
