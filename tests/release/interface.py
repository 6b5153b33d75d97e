"""Prints the public interface of the installed Sayable, one fact a line. It runs on the release too.

A line that starts with "requires" is a demand on callers, so a later version may drop one but add none to
what existed. Every other line is an offer, which a later version must still make.
"""

import dataclasses
import inspect
import typing
from importlib import import_module
from types import FunctionType

import typer
from pydantic_settings import BaseSettings


def python_facts():
    module = import_module("engine")
    for name in module.__all__:
        yield f"python {name}"
        public = getattr(module, name)
        if inspect.isclass(public):
            yield from _class_facts(name, public)
        elif callable(public):
            yield from parameter_facts(name, public)


def _class_facts(name, public):
    """The release declared the fields that a `repr` leaves out to be the engine's own."""
    fields = dataclasses.fields(public) if dataclasses.is_dataclass(public) else ()
    internal = {field.name for field in fields if not field.repr}
    yield from (f"python {name} is a {base.__name__}" for base in public.__mro__[1:-1])
    if isinstance(public.__init__, FunctionType):
        yield from parameter_facts(name, public, without=internal)
    for field in fields:
        if typing.get_origin(field.type) is typing.Literal:
            yield from (f"python {name}.{field.name} may be {each}" for each in field.type.__args__)
    for member in {*dir(public), *(field.name for field in fields)} - internal:
        if not member.startswith("_") and not hasattr(Exception, member):
            yield f"python {name}.{member}"
            if callable(function := getattr(public, member, None)) and inspect.isroutine(function):
                yield from parameter_facts(f"{name}.{member}", function)


def parameter_facts(owner, function, without=("self",)):
    yield f"python {owner} is callable"
    parameters = (
        each for each in inspect.signature(function).parameters.values() if each.name not in without
    )
    for position, parameter in enumerate(parameters):
        where = f"python {owner} takes {parameter.name}"
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"{where} by name"
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.POSITIONAL_ONLY):
            yield f"{where} at position {position}"
        if parameter.default is parameter.empty:
            yield f"requires python {owner}: {parameter.name}"
        elif isinstance(parameter.default, str | bool | tuple | None):
            yield f"{where} with the default {parameter.default!r}"


def command_facts(command=None, name="sayable"):
    if command is None:
        command = typer.main.get_command(import_module("app.cli").cli)
    yield f"command {name}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for parameter in command.params:
        is_argument = parameter in arguments
        flags = parameter.opts + parameter.secondary_opts
        for label in [f"argument {arguments.index(parameter)}"] if is_argument else flags:
            where = f"command {name} takes {label}"
            yield f"{where} {'alone' if getattr(parameter, 'is_flag', False) else 'with a value'}"
            yield from (f"{where} as {choice}" for choice in parameter.type_descriptor.choices or ())
            if parameter.multiple or parameter.nargs == -1:
                yield f"{where} many times"
            if parameter.required:
                yield f"requires command {name}: {label}"
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from command_facts(subcommand, f"{name} {child}")


def setting_facts():
    import_module("app.server")
    (settings,) = (each for each in BaseSettings.__subclasses__() if each.__module__.startswith("app."))
    yield "setting"
    for name, field in settings.model_fields.items():
        variable = (settings.model_config["env_prefix"] + name).upper()
        yield f"setting {variable}"
        if field.is_required():
            yield f"requires setting: {variable}"
        elif isinstance(field.default, str | bool | None):
            yield f"setting {variable} has the default {field.default!r}"


def http_facts(schema):
    """The operations, form fields and result fields of an OpenAPI schema."""
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            name = f"http {method.upper()} {path}"
            yield name
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                form = _resolved(body["schema"], schema)
                yield from (f"{name} takes {field} in {kind}" for field in form["properties"])
                yield from (f"requires {name}: {field}" for field in form.get("required", ()))
            for status, response in operation["responses"].items():
                yield f"{name} gives {status}"
                for body in response.get("content", {}).values() if status == "200" else ():
                    yield from (
                        f"{name} gives {field}" for field in _fields(body["schema"], schema, "result")
                    )


def _resolved(part, schema):
    return schema["components"]["schemas"][part["$ref"].rpartition("/")[2]] if "$ref" in part else part


def _fields(part, schema, path):
    part = _resolved(part, schema)
    if "type" in part:
        yield f"{path} as {part['type']}"
    for option in part.get("anyOf", ()):
        yield from _fields(option, schema, path)
    if "items" in part:
        yield from _fields(part["items"], schema, f"{path}[]")
    for name, field in part.get("properties", {}).items():
        yield from _fields(field, schema, f"{path}.{name}")


def breaks(released, current):
    """The offers that were withdrawn, and the new demands on what the release already offered."""
    lost = {fact for fact in released - current if not fact.startswith("requires ")}
    demands = {fact for fact in current - released if fact.startswith("requires ")}
    return sorted(lost | {fact for fact in demands if fact[len("requires ") :].split(":")[0] in released})


if __name__ == "__main__":
    print(*sorted({*python_facts(), *command_facts(), *setting_facts()}), sep="\n")
