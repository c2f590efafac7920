"""The grammar language: text in, rules out."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput

from sspjax import _limits
from sspjax._errors import InputError, refuse, suggestion
from sspjax._typing import REST

_SYNTAX = r"""
start: (rule? _NEWLINE)*
rule: SYMBOL _ARROW [span] alternative ("|" alternative)*
span: "[" [NUMBER] "," [NUMBER] "]"
alternative: (SYMBOL | ACTIVITY)+ ["@" NUMBER]
_ARROW: "->"
SYMBOL: /[^\W\d]\w*/
ACTIVITY: /"(\\.|[^"\\\n])*"/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
_NEWLINE: /\n/
%ignore /[ \t\r]+/
%ignore /#[^\n]*/
"""
_TOKEN_NAMES = {
    "SYMBOL": "a symbol",
    "ACTIVITY": 'a "quoted" activity',
    "NUMBER": "a number of 0 or more",
    "_NEWLINE": "the end of the line",
    "_ARROW": "->",
    "VBAR": "|",
    "LSQB": "[",
    "RSQB": "]",
    "COMMA": "a comma",
    "AT": "@",
}


@dataclass(frozen=True)
class Rule:
    """One alternative. A part is a symbol's name, an activity's index, or REST."""

    symbol: str
    parts: tuple[str | int, ...]
    shortest: int
    longest: float
    cost: float
    place: str


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr", maybe_placeholders=True)


@lru_cache(maxsize=64)
def parse_grammar(text: str, activities: tuple[str, ...]) -> tuple[Rule, ...]:
    """The rules in the order written, so the first holds the start symbol."""
    try:
        lines: list[Any] = _parser().parse(text + "\n").children
    except UnexpectedInput as error:
        raise InputError(_syntax_problem(error)) from None
    if not lines:
        raise InputError("line 1, column 1: there is no rule")
    defined = {str(line.children[0]) for line in lines}
    problems: list[str] = []
    rules = [rule for line in lines for rule in _rules_of(line, defined, activities, problems)]
    refuse(problems)
    symbols_by_unit_rules(tuple(rules))
    return tuple(rules)


def symbols_by_unit_rules(rules: tuple[Rule, ...]) -> list[str]:
    """All symbols, each after those that it derives without growing."""
    units: dict[str, dict[str, Rule]] = {rule.symbol: {} for rule in rules}
    for rule in rules:
        if len(rule.parts) == 1 and isinstance(rule.parts[0], str):
            units[rule.symbol][rule.parts[0]] = rule
    try:
        return list(TopologicalSorter(units).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise InputError(f"{units[cycle[0]][cycle[1]].place}: a cycle of unit rules: {' -> '.join(cycle)}") from None


def _place(token: Token) -> str:
    return f"line {token.line}, column {token.column}"


def _syntax_problem(error: UnexpectedInput) -> str:
    if isinstance(error, UnexpectedCharacters):
        found, allowed = error.char, error.allowed
    else:
        found, allowed = str(getattr(error, "token", "")), getattr(error, "expected", set())
    expected = " or ".join(sorted({_TOKEN_NAMES[name] for name in allowed if name in _TOKEN_NAMES}))
    shown = repr(found[:40]) if found.strip() else "the end of the line"
    return f"line {error.line}, column {error.column}: expected {expected}, found {shown}"


def _rules_of(line: Any, defined: set[str], activities: tuple[str, ...], problems: list[str]) -> list[Rule]:
    def part(token: Token) -> str | int:
        if token.type == "ACTIVITY":
            name = token[1:-1].replace("\\\\", "\0").replace('\\"', '"').replace("\0", "\\")
            if name in activities:
                return activities.index(name)
            problems.append(f"{_place(token)}: unknown activity {name!r}{suggestion(name, activities)}")
        elif token != "rest" and token not in defined:
            hint = "; an activity needs quotes" if token in activities else suggestion(token, [*defined, "rest"])
            problems.append(f"{_place(token)}: undefined symbol {str(token)!r}{hint}")
        return REST if token == "rest" else str(token)

    def number(token: Token | None, default: float, whole: bool = False) -> float:
        if token is not None and (float(token) > _limits.NUMBER or (whole and not token.isdecimal())):
            problems.append(f"{_place(token)}: expected a {'whole ' * whole}number up to {_limits.NUMBER:g}")
            return default
        return default if token is None else float(token)

    symbol, span, *alternatives = line.children
    low, high = span.children if span else (None, None)
    shortest, longest = int(number(low, 0, whole=True)), number(high, math.inf, whole=True)
    if symbol == "rest":
        problems.append(f"{_place(symbol)}: `rest` is a period not worked, and cannot have a rule")
    if shortest > longest:
        problems.append(f"{_place(symbol)}: the span [{low},{high}] ends before it begins")
    return [
        Rule(str(symbol), tuple(map(part, parts)), shortest, longest, number(cost, 0.0), _place(parts[0]))
        for *parts, cost in (alternative.children for alternative in alternatives)
    ]
