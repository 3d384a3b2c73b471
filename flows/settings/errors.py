"""Turns pydantic's errors into messages that name the key and the nearest valid one."""

from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from modelcore.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
Path = tuple[str | int, ...]


def validated(
    model: type[Model], values: Mapping[str, Any], place: str, name: Callable[[Path], str] | None = None
) -> Model:
    """`place` is the file or command that gave the values; `name` spells a key as its user wrote it."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems: dict[Path, str] = {}
        for problem in error.errors():
            path = _written_path(problem["loc"], values, missing=problem["type"] == "missing")
            problems.setdefault(path, f"{(name or dotted)(path)} {_explain(model, problem)}".strip())
        raise InputError(f"{place}: " + "\n  ".join(problems.values())) from None


def dotted(path: Path) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def as_flag(path: Path) -> str:
    """The option that stands for a key."""
    names = [part for part in path if isinstance(part, str)]
    singular = {"columns": "column", "sheets": "sheet", "blanks": "blank", "regions": "region"}
    if listed := next((name for name in names if name in singular), None):
        return " ".join([f"--{singular[listed]}", *names[names.index(listed) + 1 :]])
    renamed = {"fit": "The fit", "location": "--source", "first_day": "--from", "last_day": "--to"}
    return renamed.get(names[-1], f"--{names[-1].replace('_', '-')}") if names else ""


def _written_path(location: Path, values: Any, *, missing: bool) -> Path:
    """Drops the parts that pydantic adds for the members of a union."""
    path: list[str | int] = []
    for part in location:
        in_list = isinstance(values, list | tuple) and isinstance(part, int) and part < len(values)
        if in_list or (isinstance(values, Mapping) and part in values):
            path.append(part)
            values = values[part]
    return (*path, location[-1]) if missing else tuple(path)


def _explain(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "missing":
        return "is missing. Add it."
    if kind == "extra_forbidden":
        return f"is no setting. {_nearest_key(model, problem['loc'])}"
    if kind in ("literal_error", "union_tag_invalid"):
        context = problem["ctx"]
        listed = context.get("expected") or context["expected_tags"]
        choices = [choice.strip("' ") for choice in listed.replace(" or ", ", ").split(",")]
        given = context.get("tag", given)
        near = get_close_matches(str(given), choices, n=1)
        hint = f'Did you mean "{near[0]}"? ' if near else ""
        return f'cannot be "{given}". {hint}The choices are: {", ".join(choices)}.'
    if kind == "union_tag_not_found":
        return f"needs the key {problem['ctx']['discriminator']}. Add it."
    if kind == "value_error":
        return problem["msg"].removeprefix("Value error, ") + "."
    if kind.startswith("date_"):
        return f"should be a date such as 2021-03-04, not {given!r}."
    wanted = {
        "tuple_type": "should be a list, in [square brackets]",
        "model_type": "should be a [table] of keys",
    }
    message = wanted.get(kind) or problem["msg"].split(",")[0].removeprefix("Input ").removeprefix("String ")
    # A table or an address may hold a secret.
    return (
        f"{message}." if isinstance(given, Mapping) or "://" in str(given) else f"{message}, not {given!r}."
    )


def _nearest_key(model: type[BaseModel], location: Path) -> str:
    *parents, key = (part for part in location if isinstance(part, str))
    keys = list(_keys(model, ()))
    here = [path[-1] for path in keys if list(path[:-1]) == parents]
    elsewhere = [path for path in keys if path[-1] == key and list(path[:-1]) != parents]
    if near := get_close_matches(key, here, n=1, cutoff=0.75 if elsewhere else 0.5):
        return f'Did you mean "{near[0]}"?'
    if near := get_close_matches(key, [path[-1] for path in keys], n=1, cutoff=0.75):
        return f'Did you mean "{dotted(next(path for path in keys if path[-1] == near[0]))}"?'
    return f"The keys here are: {', '.join(here)}."


def _keys(model: type[BaseModel], parents: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        yield (*parents, name)
        for inner in _models_in(field.annotation):
            kind = inner.model_fields.get("kind")
            tag = get_args(kind.annotation) if kind and get_origin(kind.annotation) is Literal else ()
            yield from _keys(inner, (*parents, name, *tag))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
