"""Reads YAML without guessing types: `no`, `010` and `1e-3` stay text until their declarations are known."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from ..errors import InputError
from ..limits import check_limit
from ..text import read_text


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Refuse a repeated key, of which PyYAML would keep the last without a word."""
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value!r} is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def load_yaml(path: Path) -> dict[str, Any]:
    """The mapping that a file holds. Its leaves are text, lists or None."""
    check_limit("bytes in a config", path.stat().st_size if path.is_file() else 0, path)
    text = read_text(path)
    check_limit("aliases in a config", len(re.findall(r"(?:^|[\s\[{,:])\*[\w-]", text)), path)
    try:
        document = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line} is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if document is None:
        raise InputError(f"{path} is empty. Write settings into it, or leave it out to use the defaults.")
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold lines of the form `name: value`, with a space after the colon.")
    return document
