"""An option that takes one value must not silently drop another."""

from typing import Any


def refuse_repeats(parameters: list[Any], arguments: list[str]) -> None:
    options = {
        flag: option
        for option in parameters
        for flag in (*option.opts, *option.secondary_opts)
        if flag.startswith("--")
    }
    given: dict[str, str] = {}
    words = iter(arguments)
    for word in words:
        if word == "--":
            return
        flag, joined, value = word.partition("=")
        if (option := options.get(flag)) is None:
            continue
        typed = flag if option.is_flag else f"{flag} {value if joined else next(words, '')}"
        if not option.multiple and given.setdefault(option.name, typed) != typed:
            raise ValueError(f"{given[option.name]} and {typed} were both given; keep one of them")
