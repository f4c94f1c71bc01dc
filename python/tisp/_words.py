"""Turns keywords into a command's own arguments, so that one parser checks both."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from . import _native


def keywords_of(command: str) -> dict[str, tuple[str, str]]:
    """The flag of each keyword, and how it takes values."""
    return {keyword: (flag, arity) for keyword, flag, arity in _native.keywords(command)}


def flag_words(command: str, keywords: Mapping[str, object]) -> list[str]:
    known = keywords_of(command)
    words = []
    for keyword, value in keywords.items():
        if keyword not in known:
            near = difflib.get_close_matches(keyword, known, n=1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            raise TypeError(f"tisp {command} has no keyword {keyword!r}{hint}")
        flag, arity = known[keyword]
        if value is None or value is False:
            continue
        if arity == "switch":
            if value not in (True, False):
                raise TypeError(f"{keyword} takes True or False, not {value!r}")
            words += [f"--{flag}"] if value else []
        elif value is True:
            raise TypeError(f"{keyword} takes a value, not True")
        else:
            texts = [_spelled(item) for item in listed(value)]
            if arity == "single":
                texts = [",".join(texts)]
            # With `=`, a value that starts with a dash is still a value.
            words += [f"--{flag}={text}" for text in texts]
    return words


def path_words(trace: object) -> list[str]:
    """The arguments for a path or a list of them, and none for anything else."""
    paths: Sequence[Any] = trace if isinstance(trace, list | tuple) else [trace]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        return []
    texts = [os.fsdecode(path) for path in paths]
    return ["--", *texts] if any(text.startswith("-") for text in texts) else texts


def listed(value: object) -> list[object]:
    """The items of a collection, or else the one value."""
    is_single = isinstance(value, str | bytes | os.PathLike) or hasattr(value, "decide")
    return list(value) if isinstance(value, Iterable) and not is_single else [value]


def _spelled(value: object) -> str:
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    if isinstance(value, timedelta):
        return f"{Decimal(value // timedelta(microseconds=1)) / 1_000_000:f}s"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def name_selectors(selectors: object) -> tuple[list[str], dict[str, object]]:
    """The name of each selector, and those that are written in Python, by name."""
    names = []
    in_python: dict[str, object] = {}
    for selector in listed(selectors):
        if isinstance(selector, str):
            names.append(selector)
            continue
        if not callable(getattr(selector, "decide", None)):
            raise TypeError(f"a selector is a name, or has a method `decide`; not {selector!r}")
        instance = selector() if isinstance(selector, type) else selector
        name = label = _label(instance)
        copies = 1
        while name in in_python:
            copies += 1
            name = f"{label}-{copies}"
        names.append(name)
        in_python[name] = instance
    return names, in_python


def _label(selector: object) -> str:
    """`python-` and its name, which explains its slow timings and hides no built-in selector."""
    name = str(getattr(selector, "name", type(selector).__name__))
    words = re.findall("[a-z0-9]+", re.sub("(?<=[a-z0-9])(?=[A-Z])", " ", name).lower())
    return "-".join(["python", *words])
