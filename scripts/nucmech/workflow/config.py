"""The user's config over the defaults, tidied and checked against the schema."""

import difflib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from nucmech.errors import InputError
from nucmech.workflow.limits import check_values
from nucmech.workflow.samples import read_sample_sheet

Config = dict[str, Any]

_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_NULLS = ("null", "none")
_MOST_PROBLEMS = 20
_LONGEST_PROBLEM = 400  # characters; jsonschema quotes the whole value that it refuses


def load_config(given: Mapping[str, Any], defaults_path: str, schema_path: str) -> Config:
    """The whole config, or an InputError that lists what is wrong with it."""
    check_values(given)
    defaults = _read_yaml(defaults_path)
    schema = _read_yaml(schema_path)
    config = _merge(defaults, _tidy(given, schema))
    _check(config, schema, "the config")
    if config["samples"]:
        config["datasets"] = config["datasets"] + _from_sample_sheet(config["samples"], schema)
    return config


def checked_options(given: Mapping[str, Any], schema_path: str) -> Config:
    """Some keys of a data set's entry, tidied, for a caller who wrote no config."""
    of_entry = _read_yaml(schema_path)["properties"]["datasets"]["items"] | {"required": []}
    options = _tidy_mapping(given, of_entry["properties"])
    _check(options, of_entry, "the options")
    return options


def _check(value: Any, schema: Mapping[str, Any], what: str) -> None:
    errors = Draft202012Validator(schema).iter_errors(value)
    problems = (problem for error in errors for problem in _explain(error))
    if lines := [f"  {_shortened(problem)}" for problem in islice(problems, _MOST_PROBLEMS)]:
        raise InputError("\n".join([f"{what} cannot be used:", *lines]))


def _from_sample_sheet(path: str, schema: Mapping[str, Any]) -> list[Config]:
    """Entries as those of `datasets`, each with its `replicates` besides."""
    of_entry = schema["properties"]["datasets"]["items"]
    entries = []
    for name, (given, replicates) in read_sample_sheet(path, of_entry["properties"]).items():
        entry = _tidy(given, of_entry)
        _check(entry, of_entry, f"{path}: the data set '{name}'")
        entries.append(entry | {"replicates": replicates})
    return entries


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint for a name that is not among `choices`."""
    choices = list(choices)
    if close := difflib.get_close_matches(word, choices, n=1, cutoff=0.5):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(choices)}." if choices else "There is none to choose from."


def refuse_repeats(names: Iterable[str], what: str) -> None:
    # Some file systems ignore case.
    for name, count in Counter(name.lower() for name in names).items():
        if count > 1:
            raise InputError(f"{count} {what} are called '{name}'. Give each its own name.")


def _read_yaml(path: str) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(Path(path).read_text(encoding="utf-8"), loader)


def _merge(defaults: Any, given: Any) -> Any:
    if not isinstance(defaults, dict):
        return given
    if given is None:
        return defaults
    if not isinstance(given, dict):
        return given
    return defaults | {key: _merge(defaults.get(key), value) for key, value in given.items()}


def _tidy(value: Any, schema: Mapping[str, Any]) -> Any:
    """Read a value as the type the schema asks for, where only one reading is possible.

    Snakemake's --config gives nested values as text, and YAML takes 1e6 for text, a chromosome
    called 2 for a number, and a run called 2024-05-01 for a date.
    """
    types = schema.get("type", [])
    types = [types] if isinstance(types, str) else types
    if isinstance(value, date):
        value = str(value)
    if isinstance(value, str):
        if "pattern" in schema:
            value = value.rstrip("\n")  # A pattern's `$` would let a line end into a name.
        value = _from_text(value, types, schema.get("enum", []))
    if "array" in types:
        if value is None:
            return None if "null" in types else []
        items = value if isinstance(value, list | tuple) else [value]
        return [_tidy(item, schema.get("items", {})) for item in items]
    if isinstance(value, Mapping):
        if isinstance(of_any_key := schema.get("additionalProperties"), Mapping):
            return {str(key): _tidy(item, of_any_key) for key, item in value.items()}
        return _tidy_mapping(value, schema.get("properties", {}))
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # As text it is refused. As a number, NaN would pass every limit.
    if isinstance(value, float) and "integer" in types and value.is_integer():
        return int(value)
    if "string" in types and (type(value) is int or isinstance(value, Path)):
        return value if "integer" in types else str(value)
    return value


def _tidy_mapping(mapping: Mapping[Any, Any], properties: Mapping[str, Any]) -> Config:
    """A known key may be written in any case."""
    tidied = {}
    for key, value in mapping.items():
        lower = str(key).lower()
        name = lower if lower in properties and lower not in mapping else str(key)
        tidied[name] = _tidy(value, properties.get(name, {}))
    return tidied


def _from_text(text: str, types: list[str], choices: list[Any]) -> Any:
    word = text.strip().lower()
    if (choice := word.replace(" ", "_").replace("-", "_")) in choices:
        return choice
    if word in _NULLS and "null" in types:
        return None
    if word in _BOOLEANS and "boolean" in types:
        return _BOOLEANS[word]
    if {"number", "integer"} & set(types):
        try:
            return float(word)
        except ValueError:
            return text
    return text


def _place(keys: Iterable[str | int]) -> str:
    """As in datasets[0].signal."""
    steps = [f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys]
    return "".join(steps).lstrip(".")


def _explain(error: ValidationError) -> Iterator[str]:
    place = _place(error.path)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for key in error.instance:
            if key not in known:
                yield f"unknown key '{_place([*error.path, key])}'. {nearest(key, known)}"
    elif error.validator == "enum":
        choices = map(str, error.validator_value)
        yield f"{place}: {error.instance!r} is unknown. {nearest(str(error.instance), choices)}"
    elif error.validator == "pattern":
        yield f"{place}: {error.instance!r} should be {error.schema['description']}."
    elif _is_misread_text(error):
        yield f"{place}: {error.message}. If it is a name, put it in quotes."
    else:
        yield f"{place}: {error.message}."


def _is_misread_text(error: ValidationError) -> bool:
    """YAML reads 1.10 as 1.1 and `no` as false, so what was written cannot be told."""
    wants_text = error.validator == "type" and "string" in error.validator_value
    return wants_text and isinstance(error.instance, bool | float)


def _shortened(problem: str) -> str:
    if len(problem) <= _LONGEST_PROBLEM:
        return problem
    half = _LONGEST_PROBLEM // 2
    return f"{problem[:half]} … {problem[-half:]}"
