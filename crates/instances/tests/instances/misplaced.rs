//! A file that is given to the wrong reader is told where it goes.

use planb_instances::{NamedModel, ReadOptions};

use crate::support::{assert_refused, between, read, with_file};

#[test]
fn idols_files_are_no_base_and_no_model() {
    let stages = "@NUMVARS\n2\n@NUMCONSTRS\n0\n@VARSBEGIN\ny\t0\nz\t0\n@VARSEND\n";
    for (content, flag) in [(stages, "--aux"), ("@RHS\na\tu\t1\nb\tv\t2\n", "--par")] {
        let message = format!("planb adjustable MODEL {flag}");
        assert_refused(read(content, &ReadOptions::default()), &message);
        assert_refused(read(content, &between("a", "b")), &message);
        assert_refused(with_file(content, |path| NamedModel::read(path, None)), &message);
    }
}
