"""Every problem type keeps the same things under the same names."""

from pathlib import Path

import pytest

from paretoplan.solvers.problems import registry

REQUIRED = {"definition", "schema", "check", "details", "repair", "encoding", "auto"}
OPTIONAL = {"fields", "faults", "scaled", "instance", "kernels", "formats", "sheets", "handout"}


@pytest.mark.parametrize("type_name", registry.TYPE_NAMES)
def test_a_types_folder_holds_only_the_usual_names(type_name):
    names = {path.stem for path in (Path(registry.__file__).parent / type_name).glob("[a-z]*")}
    assert REQUIRED <= names <= REQUIRED | OPTIONAL
