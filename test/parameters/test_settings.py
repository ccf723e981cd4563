from pathlib import Path

import numpy as np
import pytest

from imu_kinematics.errors import InputError
from imu_kinematics.parameters.config_file import read_config
from imu_kinematics.parameters.declaration import Parameter
from imu_kinematics.parameters.settings import group, parse_assignments, resolve

DECLARED = (
    Parameter("model", "path", "hoap3", ""),
    Parameter("method", "str", "filter", "", choices=("filter", "wflc")),
    Parameter("link", "str", None, ""),
    Parameter("joints", "strs", None, ""),
    Parameter("xyz", "floats", (0.0, 0.0, 0.0), "", "m", length=3),
    Parameter("filter.noise", "float", 0.1, "", "m/s^2", (0.0, 5.0)),
    Parameter("filter.passes", "int", 1, ""),
    Parameter("filter.limits", "bool", True, ""),
    Parameter("start.<joint>", "float", None, "", "rad"),
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
        return read_config(tmp_path / "config.yaml", DECLARED)

    return read


def test_nested_and_dotted_names_mean_the_same():
    nested = resolve(DECLARED, {"filter": {"noise": 2}, "start": {"l.knee": 1}})
    assert nested == resolve(DECLARED, {"filter.noise": 2.0, "start.l.knee": 1.0})
    assert group(nested, "start") == {"l.knee": 1.0}


def test_complete_settings_resolve_to_themselves():
    settings = resolve(DECLARED, {"xyz": np.arange(3), "model": Path("a.urdf"), "method": None})
    assert (settings["xyz"], settings["model"], settings["method"]) == ((0, 1, 2), "a.urdf", "filter")
    assert resolve(DECLARED, settings) == settings


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("xyz=1,2,3e-1", (1, 2, 0.3)),
        ("xyz=[1, 2, 3]", (1, 2, 3)),
        ("joints=['a', b]", ("a", "b")),
        ("joints=knee", ("knee",)),
        ("filter.limits=False", False),
        ("link=a=b", "a=b"),
    ],
)
def test_an_assignment_takes_its_declared_type(word, value):
    assert resolve(DECLARED, parse_assignments([word]))[word.partition("=")[0]] == value


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"filter.nois": 1}, "Did you mean 'filter.noise'"),
        ({"filter.noise": 6}, r"from 0 to 5 m/s\^2"),
        ({"filter.noise": "0,1"}, "finite number"),
        ({"filter.noise": True}, "finite number"),
        ({"start.knee": float("nan")}, "'start.knee' must be a finite number in rad"),
        ({"filter.passes": 1.5}, "whole number"),
        ({"filter.limits": "perhaps"}, "true or false"),
        ({"method": "filtre"}, "Did you mean 'filter'"),
        ({"xyz": [1, 2]}, "list of 3"),
        ({"start": [1, 2]}, "group of parameters"),
        ({"filter.noise": 1, "filter": {"noise": 2}}, "given twice"),
    ],
)
def test_a_wrong_value_is_explained(given, message):
    with pytest.raises(InputError, match=message):
        resolve(DECLARED, given)


def test_yaml_does_not_guess_types(read):
    settings = read("link: no\njoints: [1, 010]\nfilter: {noise: 1e-3, passes: 010}\nstart:\nformat_version: 1")
    assert settings == {"link": "no", "joints": ("1", "010"), "filter.noise": 0.001, "filter.passes": 10}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_followed(read, encoding):
    assert read("link: Fuß\r\n", encoding) == {"link": "Fuß"}


@pytest.mark.parametrize("value", ["hoap3", "package://robot/urdf/a.urdf", "/robots/a.urdf"])
def test_presets_addresses_and_absolute_paths_stay_as_given(read, value):
    assert read(f"model: {value}")["model"] == value


def test_a_relative_path_starts_at_the_file(read, tmp_path):
    assert read("model: a.urdf")["model"] == str(tmp_path / "a.urdf")


@pytest.mark.parametrize("owner", ["estimator_node", "/robot/estimator_node", "/**/estimator_node"])
def test_the_nodes_own_section_overrides_the_wildcard(read, owner):
    text = f"""
        {owner}: {{ros__parameters: {{link: own, tf_rate: 10.0, filter: {{noise: 2}}}}}}
        /**: {{ros__parameters: {{link: any, method: wflc, use_sim_time: true}}}}
        other_node: {{ros__parameters: {{colour: red}}}}
    """
    assert read(text) == {"link": "own", "method": "wflc", "filter.noise": 2.0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version: 2\nnew_name: 1", "upgrade"),
        ("link: a\nlink: b", "line 2.*given twice"),
        ("", "is empty"),
        ("link: [a", "not valid YAML"),
        ("link:a", "space after the colon"),
        ("filter: &loop {again: *loop}", "nested too deeply"),
        ("other_node: {ros__parameters: {link: a}}", "found: other_node"),
        ("estimator_node: {ros__parameters: {link: a}}\nmethod: wflc", "'method' is outside"),
        ("metod: wflc", "config.yaml: .*Did you mean 'method'"),
    ],
)
def test_a_wrong_file_is_explained(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
