"""A chart parser that finds the cost of a word's cheapest derivation, straight from the rules as written."""

from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.model.grammar import Rule, symbols_by_unit_rules


def derivation_costs(rules: tuple[Rule, ...], words: Annotated[Ints, "word period"]) -> Annotated[Floats, "word"]:
    """Infinite for a word that is not in the language."""
    count, length = words.shape
    # By symbol or by tail of a rule, then by span; a span that nothing derives has no entry.
    chart: dict[object, dict[int, Annotated[Floats, "word start"]]] = {}
    for letter in {part for rule in rules for part in rule.parts if isinstance(part, int)}:
        chart[letter] = {1: np.where(words == letter, 0.0, np.inf)} if (words == letter).any() else {}

    def sequence(parts: tuple, span: int) -> Floats | None:
        if len(parts) == 1:
            return chart.get(parts[0], {}).get(span)
        tails, starts = chart.get(parts[1] if len(parts) == 2 else parts[1:], {}), length - span + 1
        ways = [
            head[:, :starts] + tails[span - cut][:, cut:]
            for cut, head in chart.get(parts[0], {}).items()
            if span - cut in tails
        ]
        return np.min(ways, 0) if ways else None

    def enter(key: object, span: int, costs: Floats | None) -> None:
        if costs is not None and np.isfinite(costs).any():
            cell = chart.setdefault(key, {})
            cell[span] = np.minimum(cell.get(span, np.inf), costs)

    rank = {symbol: index for index, symbol in enumerate(symbols_by_unit_rules(rules))}
    usable = sorted((rule for rule in rules if len(rule.parts) <= length), key=lambda rule: rank[rule.symbol])
    tails = {rule.parts[first:] for rule in usable for first in range(1, len(rule.parts) - 1)}
    for span in range(1, length + 1):
        for tail in tails:
            enter(tail, span, sequence(tail, span))
        for rule in usable:
            if rule.shortest <= span <= rule.longest and (costs := sequence(rule.parts, span)) is not None:
                enter(rule.symbol, span, costs + rule.cost)
    return chart.get(rules[0].symbol, {}).get(length, np.full((count, 1), np.inf))[:, 0]
