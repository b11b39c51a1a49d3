"""One line of progress, which appears only once the work has taken a while."""

import threading
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY = 0.7  # Seconds. Quick commands neither flicker nor pay for importing Rich.


class ProgressBar:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._display: Progress | None = None
        self._latest: tuple[str, float | None, float | None] = ("", None, None)

    def show(self, activity: str, done: float | None, total: float | None) -> None:
        with self._lock:
            self._latest = (activity, done, total)
            if self._display:
                self._update(self._display)
            elif not self._timer:
                self._timer = threading.Timer(_DELAY, self._appear)
                self._timer.daemon = True
                self._timer.start()

    def clear(self) -> None:
        """Wipe the line, so that other text can be printed. The next `show` brings it back."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._display:
                self._display.stop()
            self._timer = self._display = None

    def _appear(self) -> None:
        from rich import progress
        from rich.console import Console

        with self._lock:
            if self._timer is not threading.current_thread():
                return
            self._display = progress.Progress(
                progress.SpinnerColumn("line"),
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(bar_width=20),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
                console=Console(file=self._stream),
                refresh_per_second=5,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._display.add_task("")
            self._update(self._display)
            self._display.start()

    def _update(self, display: "Progress") -> None:
        activity, done, total = self._latest
        task = display.tasks[0]
        task.description, task.completed, task.total = activity, done or 0, total
