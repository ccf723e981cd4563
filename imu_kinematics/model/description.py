"""From a URDF or xacro file, or its text, to plain URDF text."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lxml import etree

from ..errors import InputError
from ..limits import check_limit
from .resources import package_folder

_log = logging.getLogger(__name__)
_UNDEFINED = re.compile(r"Undefined substitution argument '?([\w.-]+)")


class _Arguments(dict[str, str]):
    """Notes which arguments xacro asks for, in whichever included file."""

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.asked: set[object] = set()

    def __contains__(self, name: object) -> bool:
        self.asked.add(name)
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.asked.add(name)
        return super().__getitem__(name)


def parse_xml(content: str | bytes, source: str = "The robot description") -> Any:
    """The root element. libxml2 bounds nesting and entity expansion, and nothing outside the document is read."""
    check_limit("bytes in a model", len(content), source)
    encoding = None
    if isinstance(content, str):  # already decoded, whatever its declaration says
        content, encoding = content.lstrip("\ufeff").encode(), "utf-8"
    parser = etree.XMLParser(encoding=encoding, resolve_entities=False, no_network=True, remove_comments=True)
    try:
        return etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{source} is not valid XML: {error.msg}. A URDF or xacro model is needed.") from None


def read_description(path: Path, arguments: Mapping[str, str] | None = None) -> str:
    """The URDF in a file. `arguments` are the values of its `xacro:arg` elements."""
    try:
        check_limit("bytes in a model", path.stat().st_size, path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from None
    return expand_description(content, path, arguments)


def expand_description(
    content: str | bytes, path: Path | None = None, arguments: Mapping[str, str] | None = None
) -> str:
    """Plain URDF without an encoding declaration."""
    source = str(path or "The robot description")
    root = parse_xml(content, source)
    if root.tag != "robot" and not str(root.tag).endswith("}robot"):
        raise InputError(f"{source} starts with <{root.tag}>, not <robot>. Convert SDF or MJCF to URDF first.")
    text = str(etree.tostring(root, encoding="unicode"))
    mappings = _Arguments(arguments or {})
    if _needs_xacro(root, text, path):
        text = _expanded(text, path, source, mappings)
    for name in sorted(set(arguments or ()) - mappings.asked):
        known = ", ".join(sorted(map(str, mappings.asked))) or "(none)"
        _log.warning("xacro_args.%s has no effect. The arguments of %s are: %s.", name, source, known)
    return text


def _expanded(text: str, path: Path | None, source: str, mappings: _Arguments) -> str:
    import xacro

    try:
        with _finding_packages(path):
            xacro.init_stacks(str(path) if path else None)
            document = xacro.parse(text)
            xacro.process_doc(document, mappings=mappings)
    except Exception as error:  # xacro evaluates the model's own expressions, which may raise anything
        cause = str(error).replace(f"{InputError}: ", "")[:400].rstrip(".")
        if missing := _UNDEFINED.search(cause):
            raise InputError(f"{source} needs the argument {missing[1]}. Set xacro_args.{missing[1]}.") from None
        raise InputError(f"{source} cannot be expanded by xacro: {' '.join(cause.split())}.") from None
    return str(document.documentElement.toxml())


def _needs_xacro(root: Any, text: str, path: Path | None) -> bool:
    """Plain URDF often keeps xacro's namespace, beside a `$(find ...)` that is meant for a simulator."""
    named_so = path is not None and path.suffix == ".xacro"
    return named_so or ("xacro" in root.nsmap and ("<xacro:" in text or "${" in text))


@contextmanager
def _finding_packages(near: Path | None) -> Iterator[None]:
    """Let `$(find package)` work without ROS too. xacro has no option for that."""
    from xacro import substitution_args

    original = substitution_args._eval_find
    substitution_args._eval_find = lambda package: str(package_folder(package, near))
    try:
        yield
    finally:
        substitution_args._eval_find = original
