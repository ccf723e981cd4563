"""When a launch ends, and whether it has failed."""

from pathlib import Path

_BAD_INPUT = 2


class Outcome:
    """Follows the exits of the processes that the launch cannot do without."""

    def __init__(self, results: Path | None) -> None:
        self.ending = False
        self._failure: str | None = None
        self._results, self._written = results, _written(results)

    def note_exit(self, name: str, status: int) -> None:
        """The first exit ends the launch. After it, a status may come from a signal during a process's start."""
        if status == _BAD_INPUT or (status and not self.ending):
            self._failure = self._failure or f"{name} ended with status {status}. Its own message is above."
        self.ending = True

    def failure(self) -> str | None:
        """Once all have ended."""
        if not self._failure and self._results and _written(self._results) == self._written:
            return f"Nothing was scored, so {self._results} is not written."
        return self._failure


def _written(path: Path | None) -> int | None:
    return path.stat().st_mtime_ns if path and path.exists() else None
