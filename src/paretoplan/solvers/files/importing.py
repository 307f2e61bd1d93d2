"""A file's bytes as a problem document."""

from collections.abc import Mapping

from paretoplan.solvers.faults import Fault, InvalidInput, listed, quoted
from paretoplan.solvers.files.format import FileFormat, Imported, unreadable
from paretoplan.solvers.files.text import decode_text
from paretoplan.solvers.problems.registry import problem_types

__all__ = ["Imported", "file_formats", "import_problem"]


def file_formats() -> dict[str, FileFormat]:
    return {each.name: each for kind in problem_types() for each in kind.formats}


def import_problem(
    content: bytes, format: str | None = None, *, filename: str = "", options: Mapping[str, str] | None = None
) -> Imported:
    """Reads a file, detecting its format unless it is given. Raises `InvalidInput` with the cause."""
    formats, text = file_formats(), decode_text(content)
    if format is not None and format not in formats:
        message = f"There is no format {quoted(format)}. Choose from {listed(formats, 20)}."
        raise InvalidInput([Fault("/format", "unknown_format", message)])
    chosen = formats[format] if format else _detect(text, filename, formats)
    for name in (options or {}).keys() - chosen.options.keys():
        message = f"The {chosen.name} format has no option {quoted(name)}. It takes {listed(chosen.options) or 'none'}."
        raise InvalidInput([Fault(f"/{name}", "unknown_option", message)])
    return chosen.read(text, options or {})


def _detect(text: str, filename: str, formats: Mapping[str, FileFormat]) -> FileFormat:
    by_content = [each for each in formats.values() if each.recognises(text)]
    by_name = [each for each in by_content or formats.values() if filename.lower().endswith(each.suffixes)]
    for matches in (by_content, by_name):
        if len(matches) == 1:
            return matches[0]
    names = [each.name for each in by_content] or list(formats)
    raise unreadable(f"The file's format cannot be told from its content. Name one of {listed(names, 20)}.")
