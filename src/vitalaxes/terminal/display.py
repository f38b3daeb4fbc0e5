"""The progress of a run: bars in a terminal, and a few plain lines elsewhere."""

from typing import NamedTuple

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from vitalaxes.terminal.durations import exactly, roughly
from vitalaxes.terminal.forecast import Forecast, label
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.stages import STAGES

WIDEST_BAR, BESIDE_THE_BAR = 30, 46
# Beside a line for the end of each stage.
MOST_PLAIN_LINES, FEWEST_SECONDS_BETWEEN = 7, 15


class Stage(NamedTuple):
    name: str
    done: int
    failed: int
    total: int


def stages(forecast: Forecast) -> list[Stage]:
    members = {name: {task.id for task in forecast.tasks.values() if task.stage == name} for name in STAGES}
    return [
        Stage(name, len(own & forecast.took.keys()), len(own & forecast.failed.keys()), len(own))
        for name, own in members.items()
        if own
    ]


class Lines:
    """However long the run, there is a limit to their number. Times are seconds since it started."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self.ended: set[str] = set()
        self.spare, self.last = MOST_PLAIN_LINES, 0.0

    def status(self, text: str) -> None:
        self.screen.say(text)

    def failure(self, text: str) -> None:
        """The lines count failures, and the end of the run gives their causes."""

    def update(self, forecast: Forecast, now: float) -> None:
        left, all_stages = forecast.seconds_left(now), stages(forecast)
        unfinished = [stage for stage in all_stages if stage.done < stage.total]
        ended = [stage.name for stage in all_stages if stage not in unfinished and stage.name not in self.ended]
        # The spare lines are spread over the time that is left.
        due = self.spare and now - self.last >= max(FEWEST_SECONDS_BETWEEN, left / self.spare, now / 8)
        if not unfinished or not (ended or due):
            return
        self.ended.update(ended)
        self.spare -= not ended
        self.last = now
        parts = [f"{name} done" for name in ended]
        active = {forecast.tasks[number].stage for number in forecast.running}
        for stage in unfinished:
            if stage.done or stage.failed or stage.name in active:
                parts.append(
                    f"{stage.name} {stage.done} of {stage.total}" + f" ({stage.failed} failed)" * bool(stage.failed)
                )
        self.screen.say(f"[{exactly(now)}] {'; '.join(parts).capitalize()}; {roughly(left)} left.")

    def close(self) -> None:
        """Nothing is left to erase."""


class Bars:
    """They are erased at the end, which leaves the screen to the answer."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self.spinner = Spinner("line" if screen.console.options.ascii_only else "dots", Text("Planning"), style="cyan")
        self.latest_failure = ""
        self.live = Live(
            self.spinner, console=screen.console, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self.live.start()
        screen.console.show_cursor()  # or it would stay hidden after Ctrl-Z or a kill

    def status(self, text: str) -> None:
        self.spinner.update(text=self._line(text))

    def failure(self, text: str) -> None:
        self.latest_failure = text

    def _line(self, text: str, style: str = "") -> Text:
        line = Text(self.screen.safe(text), style)
        line.truncate(
            self.screen.console.width - 2, overflow="crop" if self.screen.console.options.ascii_only else "ellipsis"
        )
        return line

    def update(self, forecast: Forecast, now: float) -> None:
        width = min(WIDEST_BAR, self.screen.console.width - BESIDE_THE_BAR)
        grid = Table.grid(padding=(0, 2))
        for stage in stages(forecast):
            bar = ProgressBar(stage.total, stage.done, width, complete_style="cyan", finished_style="green")
            count = Text("done" if stage.done == stage.total else f"{stage.done} of {stage.total}")
            count.append(f", {stage.failed} failed" * bool(stage.failed), "red")
            grid.add_row(Text(stage.name), *[bar] * (width > 4), count)
        self.status(f"{roughly(forecast.seconds_left(now)).capitalize()} left ({exactly(now)} so far)")
        rows: list[RenderableType] = [grid, self.spinner]
        if forecast.running:
            rows.append(self._line("; ".join(label(forecast.tasks[number]) for number in forecast.running), "dim"))
        if forecast.failed:
            rows.append(self._line(self.latest_failure, "red"))
        self.live.update(Group(*rows))

    def close(self) -> None:
        self.live.stop()


def display_for(screen: Screen) -> Bars | Lines:
    return Bars(screen) if screen.console.is_interactive and screen.is_terminal else Lines(screen)
