"""What each neighbourhood has gained for its time, and the turns that it earns by that."""

import threading
from collections import defaultdict
from dataclasses import dataclass

from sspjax.tuning.search import SHARING


@dataclass
class _Account:
    gain: float = 0.0  # in shares of the gap. This and the seconds fade
    seconds: float = 0.0
    wasted: float = 0.0  # the seconds of all its fruitless turns


class Ledger:
    """All seeds of a block share one. Only a timed search may read it."""

    def __init__(self) -> None:
        self._accounts = defaultdict[str, _Account](_Account)
        self._lock = threading.Lock()

    def note(self, name: str, gain: float, seconds: float) -> None:
        """Of one turn, which closed this share of the gap."""
        with self._lock:
            account = self._accounts[name]
            account.gain = SHARING.memory * account.gain + gain
            account.seconds = SHARING.memory * account.seconds + seconds
            account.wasted += seconds * (gain < SHARING.least_gain)

    def wasted(self, name: str) -> float:
        with self._lock:
            return self._accounts[name].wasted

    def boost(self, name: str) -> float:
        """Its gain, over what its time would have gained at the pace of all. Where nothing gains, that is 1."""
        with self._lock:
            account, accounts = self._accounts[name], self._accounts.values()
            pace = sum(own.gain for own in accounts) / (sum(own.seconds for own in accounts) or 1)
            ratio = (account.gain + SHARING.least_gain) / (pace * account.seconds + SHARING.least_gain)
        return min(max(ratio, 1 / SHARING.most_boost), SHARING.most_boost)
